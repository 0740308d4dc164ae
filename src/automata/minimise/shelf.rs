//! Sets of states on a tape that is read again and again, always in order.

use crate::engine::Engine;
use crate::error::Result;
use crate::store::bytes::{put_slice, put_varint, take_slice};
use crate::store::{Tape, Writer, system};

/// A set starts to load this many places before it is visited.
const AHEAD: usize = 8;

/// A stop within a pass loses the turn, so one is looked for only each time that this many blocks have passed.
const LONG_PASS: usize = 512;

/// A set of states within a record, in no particular order.
#[derive(Clone, Copy)]
pub(super) struct Set<'a>(pub(super) &'a [[u8; 4]]);

impl<'a> Set<'a> {
    /// Appends a set of these states.
    pub(super) fn put_states(out: &mut Vec<u8>, states: &[u32]) {
        put_varint(out, 4 * states.len() as u64);
        out.extend(states.iter().flat_map(|state| state.to_le_bytes()));
    }

    pub(super) fn put(self, out: &mut Vec<u8>) {
        put_slice(out, self.0.as_flattened());
    }

    /// Takes a set off the front of trusted bytes.
    #[inline(always)]
    pub(super) fn take(bytes: &mut &'a [u8]) -> Set<'a> {
        Set(take_slice(bytes).as_chunks().0)
    }

    pub(super) fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(super) fn states(self) -> impl Iterator<Item = u32> + Clone + 'a {
        self.0.iter().map(|&bytes| u32::from_le_bytes(bytes))
    }
}

/// Where a set starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SetStart {
    block: u32,
    offset: u32,
}

/// The tape, with a copy of its beginning, which then stays in memory whatever else is spilling.
pub(super) struct SetTape {
    writer: Writer,
    held: Vec<Vec<u8>>,
    held_bytes: usize,
    room: usize,
}

impl SetTape {
    /// The sets of a [`SetTape::snapshot`]. It holds as many as fit in a quarter of its method's `room`.
    pub(super) fn new(engine: &Engine, tape: Tape, room: usize) -> SetTape {
        let room = engine.room_for_keys(room / 4);
        SetTape { writer: Writer::extending(engine, tape), held: Vec::new(), held_bytes: 0, room }
    }

    /// The number of records.
    pub(super) fn len(&self) -> u64 {
        self.writer.items()
    }

    /// Adds the record that `write` appends.
    pub(super) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<SetStart> {
        let (blocks, tail) = self.writer.written();
        let place = SetStart { block: blocks.len() as u32, offset: tail.len() as u32 };
        self.writer.push(write).map(|()| place)
    }

    /// The number of bytes that a pass may have to read from disk.
    pub(super) fn loose_bytes(&self) -> usize {
        self.writer.written().0[self.held.len()..].iter().map(|block| block.length).sum()
    }

    fn with_block<T>(&self, engine: &Engine, index: u32, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let (blocks, tail) = self.writer.written();
        let index = index as usize;
        let Some(block) = blocks.get(index) else { return Ok(read(tail)) };
        if let Some(bytes) = self.held.get(index) {
            return Ok(read(bytes));
        }
        if (index + 1).is_multiple_of(LONG_PASS) {
            engine.poll_for_stop()?;
        }
        Ok(read(&block.view()?))
    }

    /// Copies the next blocks, while there is room.
    fn hold(&mut self) -> Result<()> {
        while let Some(block) = self.writer.written().0.get(self.held.len())
            && self.held_bytes + block.length <= self.room
        {
            self.held.push(block.view()?.to_vec());
            self.held_bytes += block.length;
        }
        Ok(())
    }

    /// Lets `record` take each record in turn off the front.
    #[inline]
    pub(super) fn scan(
        &mut self,
        engine: &Engine,
        mut record: impl FnMut(SetStart, &mut &[u8]),
    ) -> Result<()> {
        self.hold()?;
        (0..=self.writer.written().0.len() as u32).try_for_each(|block| {
            self.with_block(engine, block, |bytes| {
                let mut rest = bytes;
                while !rest.is_empty() {
                    record(SetStart { block, offset: (bytes.len() - rest.len()) as u32 }, &mut rest);
                }
            })
        })
    }

    /// One pass, which shows `visit` the sets of some sorted lists, each after the index of its list. A list is dropped
    /// once `visit` returns false.
    #[inline]
    pub(super) fn pick(
        &mut self,
        engine: &Engine,
        lists: &[impl AsRef<[SetStart]>],
        mut visit: impl FnMut(usize, SetStart, Set) -> bool,
    ) -> Result<()> {
        self.hold()?;
        let mut open = Vec::from_iter(lists.iter().map(AsRef::as_ref).enumerate());
        loop {
            open.retain(|(_, places)| !places.is_empty());
            let Some(first) = open.iter().map(|(_, places)| places[0]).min() else { return Ok(()) };
            self.with_block(engine, first.block, |bytes| {
                for (index, places) in &mut open {
                    while let Some(&place) = places.first().filter(|place| place.block == first.block) {
                        if let Some(ahead) = places.get(AHEAD) {
                            system::prefetch(bytes, ahead.offset as usize);
                        }
                        let goes_on = visit(*index, place, Set::take(&mut &bytes[place.offset as usize..]));
                        *places = if goes_on { &places[1..] } else { &[] };
                    }
                }
            })?;
        }
    }

    pub(super) fn snapshot(&mut self) -> Result<Tape> {
        self.writer.snapshot()
    }

    /// What it holds, and a block each for writing and reading.
    pub(super) fn footprint(&self, engine: &Engine) -> usize {
        self.held_bytes + 3 * engine.block_size
    }
}
