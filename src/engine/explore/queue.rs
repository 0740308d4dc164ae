//! The front of the breadth-first queue, copied from the end of a tape that is still being written.

use crate::error::Result;
use crate::store::Writer;
use crate::store::bytes::take_slice;

/// Some consecutive keys of the queue.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    bytes: &'a [u8],
    /// Where each key starts, at its length.
    starts: &'a [u32],
}

impl<'a> Keys<'a> {
    /// The number of keys.
    pub fn len(self) -> usize {
        self.starts.len()
    }

    /// The keys, in order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = &'a [u8]> {
        self.starts.iter().map(move |&start| take_slice(&mut &self.bytes[start as usize..]))
    }

    /// At most the first `count` keys.
    pub fn first(self, count: usize) -> Keys<'a> {
        Keys { starts: &self.starts[..count.min(self.len())], ..self }
    }

    /// All but the first `count` keys.
    pub fn after(self, count: usize) -> Keys<'a> {
        Keys { starts: &self.starts[count..], ..self }
    }

    /// Runs of at most `size` keys.
    pub(super) fn chunks(self, size: usize) -> impl Iterator<Item = Keys<'a>> {
        self.starts.chunks(size).map(move |starts| Keys { starts, ..self })
    }
}

#[derive(Default)]
pub(super) struct Queue {
    bytes: Vec<u8>,
    starts: Vec<u32>,
    /// How many of the copied keys are expanded.
    taken: usize,
    /// The block and the byte in it at which copying goes on.
    cursor: (usize, usize),
}

impl Queue {
    /// A queue that starts at record `index` of `source`.
    pub(super) fn at(source: &Writer, mut index: u64) -> Result<Queue> {
        let (blocks, tail) = source.written();
        let mut block = 0;
        while block < blocks.len() && index >= blocks[block].items {
            index -= blocks[block].items;
            block += 1;
        }
        let view = blocks.get(block).map(|block| block.view()).transpose()?;
        let bytes = view.as_deref().unwrap_or(tail);
        let mut rest = bytes;
        for _ in 0..index {
            take_slice(&mut rest);
        }
        Ok(Queue { cursor: (block, bytes.len() - rest.len()), ..Queue::default() })
    }

    /// The copied keys that are not yet expanded.
    pub(super) fn waiting(&self) -> Keys<'_> {
        Keys { bytes: &self.bytes, starts: &self.starts[self.taken..] }
    }

    pub(super) fn advance(&mut self, count: usize) {
        self.taken += count;
    }

    /// Drops the expanded keys, and copies whole blocks from `source` until `room` bytes are in use.
    pub(super) fn refill(&mut self, source: &Writer, room: usize) -> Result<()> {
        let dropped = self.starts.get(self.taken).map_or(self.bytes.len(), |&start| start as usize);
        self.bytes.drain(..dropped);
        self.starts.drain(..self.taken);
        self.starts.iter_mut().for_each(|start| *start -= dropped as u32);
        self.taken = 0;

        let (blocks, tail) = source.written();
        while self.bytes.len() + 4 * self.starts.len() < room {
            let (block, offset) = self.cursor;
            let Some(whole) = blocks.get(block) else {
                self.copy(&tail[offset..]);
                self.cursor.1 = tail.len();
                break;
            };
            self.copy(&whole.view()?[offset..]);
            self.cursor = (block + 1, 0);
        }
        Ok(())
    }

    fn copy(&mut self, mut records: &[u8]) {
        self.bytes.extend_from_slice(records);
        while !records.is_empty() {
            self.starts.push((self.bytes.len() - records.len()) as u32);
            take_slice(&mut records);
        }
    }
}
