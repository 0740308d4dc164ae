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

impl Bits {
    /// The empty set. Its reservation also covers [`Bits::ranked`].
    pub fn new(store: &Store, length: u64, what: &'static str) -> Result<Bits> {
        let words = (length / 64 + 1) as usize;
        let memory = store.reserve((words + words / GROUP + 1).saturating_mul(8), what)?;
        Ok(Bits { words: (0..words).map(|_| AtomicU64::new(0)).collect(), _memory: memory })
    }

    /// Adds a number.
    #[inline]
    pub fn insert(&self, index: u64) {
        self.words[(index / 64) as usize].fetch_or(1 << (index % 64), Relaxed);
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
