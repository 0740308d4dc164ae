//! Sorting edges that may not fit in memory: sorted runs on tapes, then a merge.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Engine, Layout, Table, TableWriter};
use crate::error::Result;
use crate::store::bytes::{put_varint, take_varint};
use crate::store::{Reader, Reservation, Tape, Writer};

/// A source, a letter and a target.
pub type Transition = (u64, u32, u64);

/// In place of a letter: the source accepts, or merely exists.
pub const FINAL: u32 = u32::MAX;
/// See [`FINAL`].
pub const PRESENT: u32 = u32::MAX - 1;

/// The most runs that are merged at once.
const FAN_IN: usize = 32;

/// Takes edges in any order.
pub struct EdgeSorter<'a> {
    engine: &'a Engine,
    buffer: Vec<Transition>,
    room: usize,
    runs: Vec<Tape>,
    /// The run being written and its last source. Edges that come in order of source go straight to it.
    current: (Writer, u64),
    _memory: Reservation,
}

fn put(writer: &mut Writer, (source, letter, target): Transition) -> Result<()> {
    writer.push(|out| [source, letter.into(), target].into_iter().for_each(|number| put_varint(out, number)))
}

#[inline(always)]
fn take(reader: &mut Reader) -> Result<Option<Transition>> {
    let edge = |bytes: &mut &[u8]| (take_varint(bytes), take_varint(bytes) as u32, take_varint(bytes));
    reader.has_more()?.then(|| reader.take(edge)).transpose()
}

impl<'a> EdgeSorter<'a> {
    /// A sorter with no edge.
    pub fn new(engine: &'a Engine) -> Result<EdgeSorter<'a>> {
        let room = (engine.available() / 4).min(64 << 20) / size_of::<Transition>() + 1;
        let bytes = room * size_of::<Transition>() + FAN_IN * engine.block_size;
        let _memory = engine.reserve(bytes, "the buffers of a file")?;
        let current = (Writer::new(engine), 0);
        Ok(EdgeSorter { engine, buffer: Vec::new(), room, runs: Vec::new(), current, _memory })
    }

    /// Adds an edge.
    #[inline]
    pub fn push(&mut self, edge: Transition) -> Result<()> {
        if edge.0 >= self.current.1 {
            self.current.1 = edge.0;
            return put(&mut self.current.0, edge);
        }
        self.buffer.reserve_exact(self.room - self.buffer.len());
        self.buffer.push(edge);
        if self.buffer.len() == self.room { self.end_run() } else { Ok(()) }
    }

    /// Makes a run of the buffer, and lets the direct run start again from any source.
    fn end_run(&mut self) -> Result<()> {
        let mut writer = Writer::new(self.engine);
        self.buffer.sort_unstable_by_key(|edge| edge.0);
        self.buffer.drain(..).try_for_each(|edge| put(&mut writer, edge))?;
        let (direct, _) = std::mem::replace(&mut self.current, (Writer::new(self.engine), 0));
        self.runs.extend([writer.finish()?, direct.finish()?].into_iter().filter(|run| run.items() > 0));
        Ok(())
    }

    /// The edges in order of source, as runs that [`merge`] can take at once.
    pub fn finish(mut self) -> Result<Vec<Tape>> {
        self.end_run()?;
        while self.runs.len() > FAN_IN {
            let mut writer = Writer::new(self.engine);
            merge(self.engine, self.runs.drain(..FAN_IN).collect(), |edge| put(&mut writer, edge))?;
            self.runs.push(writer.finish()?);
        }
        Ok(self.runs)
    }
}

/// Visits the edges of sorted runs in order of source.
pub fn merge(
    engine: &Engine,
    runs: Vec<Tape>,
    mut visit: impl FnMut(Transition) -> Result<()>,
) -> Result<()> {
    let _memory = engine.reserve(runs.len() * engine.block_size, "the buffers of a file")?;
    let mut readers = Vec::from_iter(runs.into_iter().map(Tape::into_reader));
    let mut heads = BinaryHeap::new();
    for (run, reader) in readers.iter_mut().enumerate() {
        heads.extend(take(reader)?.map(|edge| Reverse((edge, run))));
    }
    let mut count = 0u32;
    while let Some(Reverse((first, run))) = heads.pop() {
        let limit = heads.peek().map_or(u64::MAX, |Reverse((edge, _))| edge.0);
        let mut next = Some(first);
        while let Some(edge) = next.filter(|edge| edge.0 <= limit) {
            visit(edge)?;
            next = take(&mut readers[run])?;
            count = count.wrapping_add(1);
            if count.is_multiple_of(1 << 16) {
                engine.poll()?;
            }
        }
        heads.extend(next.map(|edge| Reverse((edge, run))));
    }
    Ok(())
}

/// The table of sorted runs, with each edge passed through `translate`, which must keep the sources in order.
pub fn into_table(
    engine: &Engine,
    runs: Vec<Tape>,
    letters: u32,
    states: u64,
    translate: impl Fn(Transition) -> Transition,
) -> Result<Table> {
    let layout = Layout::new(letters);
    let mut out = TableWriter::new(engine, layout);
    let mut edges = Vec::new();
    let mut label = 0;
    let mut finish_rows = |until: u64, label: &mut u32, edges: &mut Vec<u64>| {
        while out.states() < until {
            layout.sort(edges);
            out.push_packed(std::mem::take(label), edges)?;
            edges.clear();
        }
        Ok(())
    };
    merge(engine, runs, |edge| {
        let (source, letter, target) = translate(edge);
        finish_rows(source, &mut label, &mut edges)?;
        match letter {
            FINAL => label = 1,
            PRESENT => {}
            _ => edges.push(layout.edge(letter, target)),
        }
        Ok(())
    })?;
    finish_rows(states, &mut label, &mut edges)?;
    out.snapshot()
}
