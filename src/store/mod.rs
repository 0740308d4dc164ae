//! Memory and disk: everything large lives here, under one budget.
//!
//! - A [`Reservation`] is memory that cannot spill.
//! - A [`Tape`] is an immutable sequence of blocks. A block stays in memory while there is room, and moves
//!   to a checksummed chunk file when there is not. [`Writer`] makes tapes and [`Reader`] streams them.
//! - The journal ([`Store::step`], [`Store::save`]) holds what a computation needs to continue, under a
//!   fingerprint of its [`Inputs`]. A checkpoint writes it out as a manifest. A [`Parked`] value waits on tapes in the same way.
//! - [`Monitor`] shows progress to other threads and carries stop requests back.

mod bits;
mod budget;
pub mod bytes;
mod checkpoint;
mod chunk;
mod disk;
mod file_set;
mod fingerprint;
pub mod helpers;
mod journal;
mod lease;
mod lock;
mod manifest;
mod monitor;
mod pace;
mod packing;
mod persist;
mod scratch;
mod stop;
pub mod system;
mod tape;
mod variants;
mod vectors;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

pub use bits::{Bits, RankedBits};
pub use budget::Reservation;
pub use checkpoint::copy_checkpoints;
#[cfg(test)]
pub use disk::FileChange;
pub use disk::{Disk, file_names, make_folder};
pub use file_set::FileSet;
pub(crate) use fingerprint::input_struct;
pub use fingerprint::{Input, Inputs};
pub use lock::FolderLock;
pub use manifest::{last_checkpoint, stored_job};
pub use monitor::{Monitor, Note, Standing};
pub use pace::Pace;
pub use persist::{Loader, Migrate, Parked, Persist, Saver, Version, mismatch};
pub(crate) use persist::{persist_enum, persist_struct};
pub use scratch::{Scratch, is_fit_for_spill, scratch_parent};
pub use stop::Stop;
pub use tape::{Block, Reader, Tape, View, Writer};
pub(crate) use variants::persist_variants;
pub use vectors::Vectors;

use budget::Budget;
use journal::Journal;

/// Where a store keeps its files.
#[derive(Clone, Debug)]
pub enum Home {
    /// A scratch folder below this one, made at the first spill and removed at the end. No checkpoints.
    Scratch(PathBuf),
    /// This folder, with checkpoints.
    Durable(PathBuf),
}

/// The limits that a [`Store`] works under.
#[derive(Clone, Debug)]
pub struct Limits {
    /// Bytes of memory.
    pub memory: usize,
    /// Whether `memory` bounds the whole process, or only what the store hands out.
    pub whole_process: bool,
    /// Bytes of chunk files.
    pub disk: Option<u64>,
    /// Time from the store's creation to a stop.
    pub time: Option<Duration>,
    /// Time between checkpoints.
    pub checkpoint_every: Duration,
}

#[cfg(test)]
impl Limits {
    /// Only a bound on what the store hands out.
    pub fn memory(memory: usize) -> Limits {
        Limits { memory, whole_process: false, disk: None, time: None, checkpoint_every: Duration::MAX }
    }
}

/// A block, and the disk that it would spill to.
type Spillable = (Weak<Block>, Arc<Disk>);

/// The budget, the chunk files and the journal of one job. Its clones share all of those.
#[derive(Clone)]
pub struct Store {
    budget: Arc<Budget>,
    /// The files, and the counts of bytes moved.
    pub disk: Arc<Disk>,
    /// Progress and stop requests.
    pub monitor: Arc<Monitor>,
    /// The usual size of a block, in bytes.
    pub block_size: usize,
    /// Blocks that are held in memory, oldest first.
    resident: Arc<Mutex<VecDeque<Spillable>>>,
    journal: Arc<Mutex<Journal>>,
    /// The name of the journal's stack that has this store's steps, if it keeps them.
    stack: Option<String>,
    /// Whether the journal goes into checkpoints.
    is_durable: bool,
    /// When a safe point next saves its state, whatever checkpoints other searches write.
    next_safe_point: Arc<AtomicU64>,
    /// The time by the monitor's clock at which work fails with [`Stop::Turn`].
    end_of_turn: u64,
    /// Set when the work is no longer wanted.
    abandoned: Arc<AtomicBool>,
}

impl Store {
    /// A store with nothing in it. A durable one goes on with [`Store::recover`].
    pub fn new(home: Home, limits: &Limits, monitor: Arc<Monitor>) -> Arc<Store> {
        monitor.set_limits(limits.time, limits.checkpoint_every);
        let is_durable = matches!(home, Home::Durable(_));
        Arc::new(Store {
            budget: Arc::new(Budget::new(limits.memory, limits.whole_process)),
            journal: Arc::default(),
            stack: is_durable.then(String::new),
            is_durable,
            next_safe_point: Arc::new(u64::MAX.into()),
            end_of_turn: u64::MAX,
            disk: Arc::new(Disk::new(home, limits.disk)),
            monitor,
            block_size: (limits.memory / 512).clamp(128, 1 << 20),
            resident: Arc::default(),
            abandoned: Arc::default(),
        })
    }

    /// A durable store in `folder` that shares this one's budget and monitor. It must save no tape of this one's.
    pub fn beside(&self, folder: PathBuf) -> Store {
        let disk = Arc::new(Disk::new(Home::Durable(folder), self.disk.limit));
        Store { disk, stack: Some(String::new()), is_durable: true, ..self.branch() }
    }

    /// Whether the store writes checkpoints.
    pub fn is_durable(&self) -> bool {
        self.is_durable
    }

    /// The same store, on which work fails with [`Stop::Turn`] once the monitor's clock shows `time`.
    pub fn until(&self, time: u64) -> Store {
        Store { end_of_turn: self.end_of_turn.min(time), ..self.clone() }
    }

    /// That time.
    pub fn end_of_turn(&self) -> u64 {
        self.end_of_turn
    }

    /// The same store, on which work fails once `abandoned` is set.
    pub fn unless(&self, abandoned: Arc<AtomicBool>) -> Store {
        Store { abandoned, ..self.clone() }
    }
}

/// Locks a mutex. A panic elsewhere ends the job anyway, so poisoning carries no information.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
