//! The out-of-core engine under every automaton that this crate builds.
//!
//! - A [`Table`] is an automaton on a tape: one row of labelled edges for each state.
//! - [`Engine::explore`] turns a [`Construction`], a start key and a successor function, into a table.
//! - [`Engine::trim`] drops the states that lead to no acceptance, and [`Engine::refine`] minimises.
//!
//! Every table they make is numbered breadth-first, so it is the same for any budget and thread count.

mod annex;
pub mod edge_sort;
mod explore;
mod paths;
mod random;
mod refine;
mod scheduler;
mod table;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod threads;
mod trim;

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::AtomicIsize;

pub use annex::Afterwards;
pub use explore::{Bounds, Construction, Exhaustive, Explored, FLAGGED, Keys, Successors};
pub use paths::{Check, LeastPaths};
pub use random::Random;
pub use scheduler::{Bid, Event, Scheduler, Turn};
pub use table::{Layout, ResidentRows, Row, Table, TableWriter};

use crate::error::Result;
use crate::labels::Label;
use crate::store::{Inputs, Persist, Store};

/// The most letters that an alphabet may have.
pub const MAX_LETTERS: u32 = (1 << 24) - 1;

/// The most states that a table may have, so that an edge fits in 64 bits.
pub const MAX_STATES: u64 = 1 << 40;

/// A store and the threads that work on it.
#[derive(Clone)]
pub struct Engine {
    store: Arc<Store>,
    /// The number of worker threads.
    pub threads: usize,
    /// For an engine that runs beside others: how many of the threads none of them is using.
    idle: Option<Arc<AtomicIsize>>,
    /// The bits of each hash that are used. Tests clear most of them.
    hash_mask: u64,
    /// The stored number of state 0. Tests raise it past 2³².
    origin: u64,
    /// The most memory for the keys of a search. Tests make it tiny.
    cache_limit: usize,
}

impl Engine {
    /// An engine with `threads` threads, or as many as the budget has buffers for.
    pub fn new(store: Arc<Store>, threads: usize) -> Engine {
        let threads = threads.clamp(1, (store.capacity() >> 24).max(2));
        Engine { store, threads, idle: None, hash_mask: u64::MAX, origin: 0, cache_limit: usize::MAX }
    }

    /// The same threads on another `store`, which must share this one's budget.
    pub fn on(&self, store: Store) -> Engine {
        Engine { store: Arc::new(store), ..self.clone() }
    }

    /// An engine on a [`Store::branch`], which keeps no steps.
    pub fn branch(&self) -> Engine {
        self.on(self.store.branch())
    }

    /// The engine of one search. See [`Store::for_search`].
    pub fn for_search(&self, name: &str) -> Engine {
        self.on(self.store.for_search(name))
    }

    /// See [`Store::for_search_on`].
    pub fn for_search_on(&self, inputs: Inputs) -> Result<Engine> {
        self.store.for_search_on(inputs).map(|store| self.on(store))
    }

    /// Runs `work` as a step on a stack of its own, which has the name `label`. So it does not disturb the order of the caller's steps.
    pub fn apart<T: Persist>(
        &self,
        label: Label,
        inputs: Inputs,
        work: impl FnOnce(&Engine) -> Result<T>,
    ) -> Result<T> {
        if !self.keeps_steps() {
            return work(self);
        }
        let own = &self.for_search(&label.to_string()).for_search_on(inputs)?;
        own.step(label, &[], || work(own))
    }

    /// The memory for keys that could spill, out of the bytes that are `wanted` for them.
    pub fn room_for_keys(&self, wanted: usize) -> usize {
        wanted.min(self.cache_limit)
    }

    /// How many tapes one pass may scatter to, and the block size for them. Together they take 1/8 of the budget.
    fn fan_out(&self) -> (usize, usize) {
        let room = self.capacity() / 8;
        let parts = (room >> 17).clamp(8, 256);
        (parts, (room / parts).min(self.block_size))
    }
}

impl Deref for Engine {
    type Target = Arc<Store>;

    fn deref(&self) -> &Arc<Store> {
        &self.store
    }
}
