//! Breadth-first search over the states of an implicit automaton.
//!
//! States are byte strings, *keys*. The keys found so far lie on a tape in order of number, and its unexpanded
//! end is the queue. Threads expand a batch of it and look the successors up in a [`Cache`]; those they miss
//! are then numbered in order, by one thread.
//!
//! While the cache holds every key, a miss is a new state. Once it has overflowed a miss is only a candidate,
//! and a [`Wave`] of candidates is compared with the keys on disk in one sequential pass. Either way states
//! get the numbers that a plain breadth-first search would give them. Only a search that keeps no edges, and so
//! needs no numbers, takes the cheaper way of [`doubts`].

mod batch;
mod cache;
mod doubts;
mod forecast;
mod key;
mod queue;
mod search;
mod wave;

pub use batch::Successors;
pub use queue::Keys;

use super::{Engine, Layout, Table};
use crate::error::Result;
use crate::labels::Label;
use crate::store::{Inputs, Tape, input_struct, persist_struct};

/// The label of a state that is a counterexample to whatever is being checked.
pub const FLAGGED: u32 = u32::MAX;

/// An automaton given by a start key and the labelled successors of any key.
pub trait Construction: Sync {
    /// Buffers of one thread.
    type Scratch: Default + Send;

    /// Whether the table is to have the edges. If not, it has the labels in no fixed order, and little is read from disk.
    const KEEPS_EDGES: bool = true;

    /// The size of the alphabet.
    fn letters(&self) -> u32;

    /// The key of the start state, which is empty by default.
    fn start(&self) -> Vec<u8> {
        Vec::new()
    }

    /// Gives `out` the successors of `key`, in order of letter if the edges are kept, and returns its label (0 to reject).
    fn expand(&self, key: &[u8], scratch: &mut Self::Scratch, out: &mut Successors) -> u32;

    /// Starts to load into the processor's cache what a few keys will need, just before they are expanded.
    fn anticipate(&self, _keys: Keys) {}

    /// Whether [`Construction::prepare`] reads the disk, so that it should be given many keys at once.
    fn is_paged(&self) -> bool {
        false
    }

    /// Loads what is needed to expand the first of `keys`, and returns how many of them it covers.
    fn prepare(&mut self, keys: Keys) -> Result<usize> {
        Ok(keys.len())
    }
}

/// When a search gives up, and what it keeps.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// The most states to expand.
    pub states: u64,
    /// The number of [`FLAGGED`] states that is enough.
    pub flagged: u64,
    /// Whether the result includes the keys.
    pub keep_keys: bool,
    /// A time on the monitor's clock before which `states` does not apply. With one, where the search ends varies.
    pub until: Option<u64>,
}
input_struct!(Bounds { states, flagged, keep_keys });

impl Bounds {
    /// Search to the end.
    pub const NONE: Bounds = Bounds { states: u64::MAX, flagged: u64::MAX, keep_keys: false, until: None };

    /// Search to the end, and keep the keys.
    pub const KEEP_KEYS: Bounds = Bounds { keep_keys: true, ..Bounds::NONE };

    /// Search until a state is flagged.
    pub const FIRST_FLAG: Bounds = Bounds { flagged: 1, ..Bounds::NONE };

    /// Expand at most `states` states.
    pub fn states(states: u64) -> Bounds {
        Bounds { states, ..Bounds::NONE }
    }

    fn reached(&self, states: u64, flagged: u64) -> bool {
        states > self.states || flagged >= self.flagged
    }
}

/// The outcome of [`Engine::explore`].
pub struct Explored {
    /// The states. An incomplete table has at least the rows up to its bound; how many more varies.
    pub table: Table,
    /// If they were asked for, the keys in order of state, each after its length.
    pub keys: Tape,
    /// Whether the search ended inside its bounds.
    pub(super) complete: bool,
    /// The number of [`FLAGGED`] rows.
    pub(super) flagged: u64,
}
persist_struct!(Explored { table, keys, complete, flagged });

/// Evidence that a search saw every reachable state and flagged none. Nothing else can make one, and it does not depend
/// on the bounds under which the search is read, which may differ from those that it ran under.
pub struct Exhaustive(());

impl Explored {
    /// The outcome for an automaton with no start state.
    pub fn nothing(layout: Layout) -> Explored {
        Explored { table: Table::empty(layout), keys: Tape::default(), complete: true, flagged: 0 }
    }

    /// The evidence that every reachable state was seen and none is flagged, if that is so.
    pub fn exhaustive(&self) -> Option<Exhaustive> {
        (self.complete && self.flagged == 0).then_some(Exhaustive(()))
    }
}

impl Engine {
    /// Builds the reachable part of `construction`, as one resumable step. `inputs` are what the construction is made
    /// from, and progress shows it as `task`.
    pub fn explore(
        &self,
        label: Label,
        inputs: Inputs,
        task: &'static str,
        construction: impl Construction,
        bounds: Bounds,
    ) -> Result<Explored> {
        self.explore_from(label, inputs, task, construction, bounds, None)
    }

    /// The table that [`Engine::explore`] builds of `source` with no bounds.
    pub fn build(
        &self,
        label: Label,
        inputs: Inputs,
        task: &'static str,
        source: impl Construction,
    ) -> Result<Table> {
        Ok(self.explore(label, inputs, task, source, Bounds::NONE)?.table)
    }

    /// As [`Engine::explore`], from where a search of the same construction met its bounds and kept its keys.
    pub fn explore_from(
        &self,
        label: Label,
        inputs: Inputs,
        task: &'static str,
        construction: impl Construction,
        bounds: Bounds,
        so_far: Option<Explored>,
    ) -> Result<Explored> {
        self.step(label, &[inputs, &[&bounds]].concat(), || {
            self.monitor.begin_task(task);
            search::Exploration::new(self, construction, bounds, so_far)?.run()
        })
    }

    #[inline(always)]
    fn hash(&self, key: key::Key) -> u64 {
        key.hash() & self.hash_mask
    }
}
