//! Sets of numbers as bit vectors, inside the budget.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Reservation, Store};
use crate::error::Result;

/// A subset of `0..length` that several threads may add to.
pub struct Bits {
    words: Vec<AtomicU64>,
    _memory: Reservation,
}

/// Words of a [`Bits`] for each stored rank.
const GROUP: usize = 4;

/// Words that are cleared between looks for a stop: some milliseconds' worth.
const CLEARED_AT_ONCE: usize = 1 << 22;

impl Bits {
    /// The empty set. Its reservation also covers [`Bits::ranked`].
    pub fn new(store: &Store, length: u64, what: &'static str) -> Result<Bits> {
        let words = (length / 64 + 1) as usize;
        let memory = store.reserve((words + words / GROUP + 1).saturating_mul(8), what)?;
        let mut zeros = Vec::with_capacity(words);
        while zeros.len() < words {
            if !zeros.is_empty() {
                store.poll_for_stop()?;
            }
            zeros.resize_with(words.min(zeros.len() + CLEARED_AT_ONCE), || AtomicU64::new(0));
        }
        Ok(Bits { words: zeros, _memory: memory })
    }

    /// Adds a number.
    #[inline]
    pub fn insert(&self, index: u64) {
        self.words[(index / 64) as usize].fetch_or(1 << (index % 64), Relaxed);
    }

    /// Adds the numbers in a range.
    pub fn insert_all(&self, range: std::ops::Range<u64>) {
        let mut next = range.start;
        while next < range.end {
            let count = (64 - next % 64).min(range.end - next);
            self.words[(next / 64) as usize].fetch_or(u64::MAX >> (64 - count) << (next % 64), Relaxed);
            next += count;
        }
    }

    /// Whether a number is in the set.
    #[inline(always)]
    pub fn contains(&self, index: u64) -> bool {
        self.words[(index / 64) as usize].load(Relaxed) >> (index % 64) & 1 != 0
    }

    /// Freezes the set and indexes it.
    pub fn ranked(self) -> RankedBits {
        let mut count = 0;
        let ranks = self.words.chunks(GROUP).map(|group| {
            let before = count;
            count += ones(group);
            before
        });
        RankedBits { ranks: ranks.collect(), count, bits: self }
    }
}

#[inline]
fn ones(words: &[AtomicU64]) -> u64 {
    words.iter().map(|word| u64::from(word.load(Relaxed).count_ones())).sum()
}

/// A frozen [`Bits`] that numbers its members.
pub struct RankedBits {
    bits: Bits,
    ranks: Vec<u64>,
    count: u64,
}

impl RankedBits {
    /// The number of members.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether a number is in the set.
    #[inline(always)]
    pub fn contains(&self, index: u64) -> bool {
        self.bits.contains(index)
    }

    /// The number of members below `index`.
    #[inline]
    pub fn rank(&self, index: u64) -> u64 {
        let word = (index / 64) as usize;
        let partial = self.bits.words[word].load(Relaxed) & ((1 << (index % 64)) - 1);
        self.ranks[word / GROUP]
            + ones(&self.bits.words[word - word % GROUP..word])
            + u64::from(partial.count_ones())
    }
}
