//! Duplicate detection for a search that keeps no edges, and so may take its states in any order.
//!
//! A Bloom filter has a few bits for every key. A key that it has not seen is certainly new, and becomes a state at once. Any
//! other that the cache has forgotten is a *doubt*, and waits until the states run out. One pass over the keys then finds the few
//! doubts that are new after all, and the search goes on from those. So the filter decides only when a key is compared, never whether.

use super::Engine;
use super::key::Key;
use super::wave::Visited;
use crate::error::Result;
use crate::store::bytes::{mix, put_slice, scale};
use crate::store::{Reservation, Tape, Writer, persist_struct, system};

pub(super) struct DoubtfulKeys {
    pub(super) visited: Visited,
    keys: Writer,
    /// A key has one bit in each word of a group.
    filter: Vec<[u32; 8]>,
    _memory: Reservation,
}

/// The doubts in a checkpoint.
pub(super) struct SavedDoubts {
    visited: Visited,
    keys: Tape,
}
persist_struct!(SavedDoubts { visited, keys });

impl DoubtfulKeys {
    /// Begins or continues, given the keys of the states so far.
    pub(super) fn new(engine: &Engine, states: &Tape, saved: Option<SavedDoubts>) -> Result<DoubtfulKeys> {
        let SavedDoubts { visited, keys } =
            saved.unwrap_or_else(|| SavedDoubts { visited: Visited::new(engine), keys: Tape::default() });
        let groups = engine.available().min(engine.cache_limit) / 3 / size_of::<[u32; 8]>() + 1;
        let mut doubts = DoubtfulKeys {
            _memory: engine.reserve(groups * size_of::<[u32; 8]>(), "the table of visited states")?,
            filter: system::huge_vec([0; 8], groups),
            keys: Writer::extending(engine, keys.clone()),
            visited,
        };
        // Any of the doubts may become a state.
        Tape::join([states.clone(), keys]).scan(engine, |bytes| {
            doubts.is_first_sight(engine.hash(Key::take(bytes)));
            Ok(())
        })?;
        Ok(doubts)
    }

    /// Adds a hash to the filter, and returns whether that changed it.
    #[inline(always)]
    fn is_first_sight(&mut self, hash: u64) -> bool {
        let index = scale(hash, self.filter.len());
        let mut added = 0;
        for (word, place) in self.filter[index].iter_mut().zip(mix(hash).to_le_bytes()) {
            added |= !*word & 1 << (place % 32);
            *word |= 1 << (place % 32);
        }
        added != 0
    }

    /// Starts to load the filter's bits for `hash`.
    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        system::prefetch(&self.filter, scale(hash, self.filter.len()));
    }

    /// Takes a key that the cache did not have, as one of the `states` or as a doubt.
    #[inline]
    pub(super) fn take(&mut self, hash: u64, key: &[u8], states: &mut Writer) -> Result<()> {
        if self.is_first_sight(hash) { states } else { &mut self.keys }.push(|out| put_slice(out, key))
    }

    /// The number of doubts.
    pub(super) fn count(&self) -> u64 {
        self.keys.items()
    }

    /// The bytes of their keys.
    pub(super) fn bytes(&self) -> u64 {
        self.keys.bytes()
    }

    pub(super) fn snapshot(&mut self) -> Result<SavedDoubts> {
        Ok(SavedDoubts { visited: self.visited.clone(), keys: self.keys.snapshot()? })
    }

    /// Settles as many doubts as memory can index. Those that are new join the `states`.
    pub(super) fn resolve(&mut self, engine: &Engine, states: &mut Writer) -> Result<()> {
        let mut first = self.keys.snapshot()?;
        let fitting = first.starts().partition_point(|&start| start < engine.capacity() as u64 / 2);
        let later = Tape { blocks: first.blocks.split_off(fitting.min(first.blocks.len())) };
        let (visited, numbering, _) = self.visited.clone().compare(engine, states, &first, false)?;
        numbering.keep_keys(engine, &first, states)?;
        self.visited = visited;
        self.keys = Writer::extending(engine, later);
        Ok(())
    }
}
