//! A hash table from keys to numbers that grows as far as the budget lets it. Keys are compared in full.

use super::Engine;
use super::key::Key;
use crate::error::Result;
use crate::store::bytes::{load, mask_of, put_fixed, put_slice, scale};
use crate::store::{Reservation, system};

/// Bytes of an entry's number.
const NUMBER: usize = 5;

/// A slot is 24 bits of the hash above 40 bits that hold the entry's offset plus one. Zero is empty.
const OFFSET_BITS: u32 = 40;

/// What an entry takes beside its key, at most.
const ENTRY_OVERHEAD: usize = NUMBER + 5;

/// A hash table from keys to state numbers, by open addressing. At most four slots in five are taken.
pub(super) struct Cache {
    slots: Vec<u64>,
    /// The entries: each a number, then a key after its length.
    entries: Vec<u8>,
    count: usize,
    /// The most memory to take, if the budget has that much.
    limit: usize,
    memory: Reservation,
}

/// Slots for `count` entries at the greatest load.
fn slots_for(count: usize) -> usize {
    count + count / 4 + 1
}

impl Cache {
    pub(super) fn new(engine: &Engine, limit: usize) -> Result<Cache> {
        let memory = engine.reserve(0, "the table of visited states")?;
        Ok(Cache { slots: vec![0], entries: Vec::new(), count: 0, limit, memory })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(super) fn holds_memory(&self) -> bool {
        self.memory.bytes() > 0
    }

    /// Forgets the entries and keeps the memory.
    pub(super) fn clear(&mut self) {
        self.slots.fill(0);
        self.entries.clear();
        self.count = 0;
    }

    /// Makes room for `count` more keys of `bytes` bytes in all, and returns whether it could.
    #[inline]
    pub(super) fn make_room(&mut self, engine: &Engine, count: usize, bytes: usize) -> Result<bool> {
        let bytes = self.entries.len() + bytes + count * ENTRY_OVERHEAD;
        let count = self.count + count;
        if slots_for(count) <= self.slots.len() && bytes <= self.entries.capacity() {
            return Ok(true);
        }
        // A cache that is merely full is emptied, but one that cannot even start may end the job.
        Ok(self.grow(engine, count, bytes)?
            || (!self.holds_memory() && engine.finds_more_room() && self.grow(engine, count, bytes)?))
    }

    fn grow(&mut self, engine: &Engine, count: usize, bytes: usize) -> Result<bool> {
        let limit = self.limit.min(self.memory.bytes() + engine.available() - engine.available() / 64);
        let mut slots = self.slots.len();
        if slots_for(count) > slots {
            // Leave the keys their share of what is left, so that both parts fill up together.
            let share =
                (limit as f64 * slots_for(count) as f64 / (8 * slots_for(count) + bytes) as f64) as usize;
            let room = limit.saturating_sub(self.entries.capacity()) / 8;
            let factor = if count < 1 << 20 { 4 } else { 2 };
            slots = (factor * slots_for(count)).min(share).min(room);
            if slots < slots_for(count + self.count / 16) {
                return Ok(false);
            }
        }
        let mut capacity = self.entries.capacity();
        if bytes > capacity {
            capacity = (bytes + bytes / 4).min(limit.saturating_sub(8 * slots));
        }
        if capacity < bytes {
            return Ok(false);
        }
        match engine.resize(&mut self.memory, 8 * slots + capacity) {
            Err(crate::Error::Memory { .. }) => return Ok(false),
            other => other?,
        }
        self.entries.reserve_exact(capacity - self.entries.len());
        system::prefer_huge_pages(&self.entries);
        if slots != self.slots.len() {
            self.rehash(engine, slots);
        }
        Ok(true)
    }

    /// The slots are rebuilt from the entries, so the old ones can go first.
    fn rehash(&mut self, engine: &Engine, slots: usize) {
        self.slots = Vec::new();
        self.slots = system::huge_vec(0, slots);
        let mut rest = &self.entries[..];
        let mut group = Vec::with_capacity(32);
        while !rest.is_empty() {
            while !rest.is_empty() && group.len() < 32 {
                let offset = self.entries.len() - rest.len();
                rest = &rest[NUMBER..];
                let hash = engine.hash(Key::take(&mut rest));
                system::prefetch(&self.slots, scale(hash, slots));
                group.push((hash, offset));
            }
            for (hash, offset) in group.drain(..) {
                let mut index = scale(hash, slots);
                while self.slots[index] != 0 {
                    index = if index + 1 == slots { 0 } else { index + 1 };
                }
                self.slots[index] = hash << OFFSET_BITS | (offset as u64 + 1);
            }
        }
    }

    /// Starts to load the first slot for `hash`.
    #[inline(always)]
    pub(super) fn prefetch_slot(&self, hash: u64) {
        system::prefetch(&self.slots, scale(hash, self.slots.len()));
    }

    /// From slot `index` on, the first slot that is empty or agrees with `hash`, and its entry.
    #[inline(always)]
    fn probe(&self, hash: u64, mut index: usize) -> (usize, Option<usize>) {
        loop {
            if index == self.slots.len() {
                index = 0;
            }
            let slot = self.slots[index];
            if slot == 0 {
                return (index, None);
            }
            if (slot ^ hash << OFFSET_BITS) >> OFFSET_BITS == 0 {
                return (index, Some((slot & ((1 << OFFSET_BITS) - 1)) as usize - 1));
            }
            index += 1;
        }
    }

    /// The first entry that may have a key with this hash. It starts to load.
    #[inline(always)]
    pub(super) fn guess(&self, hash: u64) -> Option<usize> {
        let entry = self.probe(hash, scale(hash, self.slots.len())).1?;
        system::prefetch(&self.entries, entry);
        system::prefetch(&self.entries, entry + 32);
        Some(entry)
    }

    #[inline(always)]
    pub(super) fn has_key(&self, entry: usize, key: Key) -> bool {
        key.starts(&self.entries[entry + NUMBER..])
    }

    /// The key's entry, or else the slot where it would go.
    #[inline]
    pub(super) fn find(&self, hash: u64, key: Key) -> Result<usize, usize> {
        let mut index = scale(hash, self.slots.len());
        loop {
            match self.probe(hash, index) {
                (vacant, None) => return Err(vacant),
                (_, Some(entry)) if self.has_key(entry, key) => return Ok(entry),
                (taken, _) => index = taken + 1,
            }
        }
    }

    /// The key's number. A key that is absent gets `number`, and needs room made for it beforehand.
    #[inline]
    pub(super) fn find_or_insert(&mut self, hash: u64, key: Key, number: u64) -> u64 {
        match self.find(hash, key) {
            Ok(entry) => self.number(entry),
            Err(vacant) => {
                self.slots[vacant] = hash << OFFSET_BITS | (self.entries.len() as u64 + 1);
                // The spare bytes that `put_fixed` writes are inside `ENTRY_OVERHEAD`.
                put_fixed(&mut self.entries, number, NUMBER);
                put_slice(&mut self.entries, key.bytes());
                self.count += 1;
                number
            }
        }
    }

    #[inline(always)]
    pub(super) fn number(&self, entry: usize) -> u64 {
        load(&self.entries, entry) & mask_of(NUMBER)
    }

    /// Changes an entry's number.
    pub(super) fn renumber(&mut self, entry: usize, number: u64) {
        self.entries[entry..entry + NUMBER].copy_from_slice(&number.to_le_bytes()[..NUMBER]);
    }
}
