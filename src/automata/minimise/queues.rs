//! Queues of records that wait on tapes, where they can spill.

use std::ops::Range;

use crate::engine::Engine;
use crate::error::Result;
use crate::store::bytes::{put_slice, put_varint, take_slice, take_varint};
use crate::store::{Tape, View, Writer};

/// Many queues are open at once, so their blocks are this many times smaller than usual.
const SMALLER: usize = 8;

/// First in, first out.
pub(super) struct Fifo {
    /// The oldest block, the offset of its next record, and how many are left in it.
    head: View,
    at: usize,
    left: u64,
    rest: Writer,
    block_size: usize,
}

impl Fifo {
    /// A queue of the records in a [`Fifo::snapshot`].
    pub(super) fn new(engine: &Engine, tape: Tape) -> Fifo {
        let block_size = (engine.block_size / SMALLER).min(1 << 16);
        let rest = Writer::extending(engine, tape).with_block_size(block_size);
        Fifo { head: View::Owned(Vec::new()), at: 0, left: 0, rest, block_size }
    }

    pub(super) fn len(&self) -> u64 {
        self.left + self.rest.items()
    }

    pub(super) fn push(&mut self, record: &[u8]) -> Result<()> {
        self.rest.push(|out| put_slice(out, record))
    }

    /// Takes the oldest record out.
    pub(super) fn pop(&mut self) -> Result<Option<&[u8]>> {
        if self.left == 0 {
            (self.head, self.left) = self.rest.take_oldest()?;
            self.at = 0;
        }
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        let mut bytes = &self.head[self.at..];
        let record = take_slice(&mut bytes);
        self.at = self.head.len() - bytes.len();
        self.left = left;
        Ok(Some(record))
    }

    pub(super) fn snapshot(&mut self, engine: &Engine) -> Result<Tape> {
        let mut head = Writer::new(engine);
        if self.left > 0 {
            head.push_block(&self.head[self.at..], self.left)?;
        }
        Ok(Tape::join([head.finish()?, self.rest.snapshot()?]))
    }

    pub(super) fn footprint(&self) -> usize {
        self.head.len() + 2 * self.block_size
    }
}

/// Records that each have a size. The small ones come out first, to within a half.
pub(super) struct SmallFirst {
    /// Two for each doubling of the size.
    queues: Vec<Fifo>,
    record: Vec<u8>,
}

/// How much to take from a [`SmallFirst`].
pub(super) struct BatchLimits {
    /// Larger records are taken only to make up this number.
    pub(super) least: usize,
    pub(super) most: usize,
    /// It ends with the record that passes this many bytes.
    pub(super) bytes: usize,
}

impl BatchLimits {
    /// The bytes of a batch for a method that has `room` in all. More would only leave the processor's cache.
    pub(super) fn bytes_within(engine: &Engine, room: usize) -> usize {
        engine.room_for_keys((room / 32).min(4 << 20))
    }
}

/// Some records from a [`SmallFirst`].
pub(super) struct SetBatch {
    bytes: Vec<u8>,
    records: Vec<(u64, Range<usize>)>,
}

impl SetBatch {
    /// In order of size.
    pub(super) fn records(&self) -> impl Iterator<Item = &[u8]> {
        self.records.iter().map(|(_, range)| &self.bytes[range.clone()])
    }
}

impl SmallFirst {
    /// A queue of the records in a [`SmallFirst::snapshot`].
    pub(super) fn new(engine: &Engine, tapes: Vec<Tape>) -> SmallFirst {
        let queues = tapes.into_iter().map(|tape| Fifo::new(engine, tape)).collect();
        SmallFirst { queues, record: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.queues.iter().all(|queue| queue.len() == 0)
    }

    /// Adds the record that `write` appends.
    pub(super) fn push(
        &mut self,
        engine: &Engine,
        size: usize,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<()> {
        let index = (size as u128 + 1).pow(2).ilog2() as usize;
        while self.queues.len() <= index {
            self.queues.push(Fifo::new(engine, Tape::default()));
        }
        self.record.clear();
        put_varint(&mut self.record, size as u64);
        write(&mut self.record);
        self.queues[index].push(&self.record)
    }

    /// Takes out some of the smallest records, and at least one if there is any.
    pub(super) fn take(&mut self, limits: BatchLimits) -> Result<SetBatch> {
        let mut bytes = Vec::new();
        let mut records = Vec::new();
        for queue in &mut self.queues {
            let most = if records.is_empty() { limits.most } else { limits.least.min(limits.most) };
            while records.len() < most
                && bytes.len() <= limits.bytes
                && let Some(mut record) = queue.pop()?
            {
                records.push((take_varint(&mut record), bytes.len()..bytes.len() + record.len()));
                bytes.extend_from_slice(record);
            }
        }
        records.sort_by_key(|&(size, _)| size);
        Ok(SetBatch { bytes, records })
    }

    pub(super) fn snapshot(&mut self, engine: &Engine) -> Result<Vec<Tape>> {
        self.queues.iter_mut().map(|queue| queue.snapshot(engine)).collect()
    }

    pub(super) fn footprint(&self) -> usize {
        self.queues.iter().map(Fifo::footprint).sum::<usize>() + self.record.capacity()
    }
}
