//! A pass over a table that sees a value for the target of every edge.
//!
//! Values that fit in memory are an array. Otherwise the states are cut into ranges that do fit. The targets in
//! each range are listed once, in the table's order; a pass loads each range in turn and writes down the listed
//! values, and the rows then draw them back in that same order. So every read is sequential.

use std::any::Any;
use std::ops::Range;

use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::store::bytes::{fixed_values, put_fixed};
use crate::store::{Reader, Reservation, Tape, Writer, system};

/// A value in an array or on a tape.
pub(super) trait Packed: Copy + Default + Send + Sync + Into<u64> + 'static {
    fn narrow(value: u64) -> Self;
}

macro_rules! values {
    ($($type:ty),*) => {$(
        impl Packed for $type {
            #[inline(always)]
            fn narrow(value: u64) -> Self {
                value as $type
            }
        }
    )*};
}
values!(u8, u16, u32, u64);

/// The values for the edges of one block.
#[derive(Clone, Copy)]
pub(super) struct Targets<'a, T> {
    values: &'a [T],
    by_state: bool,
}

impl<'a, T: Packed> Targets<'a, T> {
    /// The values of all states, if they are in memory.
    #[inline(always)]
    pub(super) fn by_state(self) -> Option<&'a [T]> {
        self.by_state.then_some(self.values)
    }

    /// The value for the block's edge number `edge`, which leads to `target`.
    #[inline(always)]
    pub(super) fn get(self, edge: usize, target: u64) -> u64 {
        self.values[if self.by_state { target as usize } else { edge }].into()
    }
}

/// For each span of the table and each range of `1 << shift` states, the targets' offsets in the range.
struct Requests {
    shift: u32,
    offsets: Vec<Vec<Tape>>,
}

pub(super) struct Gather<'a> {
    pub(super) engine: &'a Engine,
    pub(super) table: &'a Table,
    /// The number of the first state of each block.
    pub(super) starts: Vec<u64>,
    spans: Vec<Range<usize>>,
    requests: Option<Requests>,
    /// The array of the previous round, kept to save mapping a new one.
    spare: Option<Box<dyn Any + Send + Sync>>,
}

/// A value of `width` bytes for each state, cut into blocks like the table.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) column: &'a Tape,
    pub(super) width: usize,
}

impl<'a> Gather<'a> {
    pub(super) fn new(engine: &'a Engine, table: &'a Table) -> Gather<'a> {
        let starts = table.tape.starts();
        let spans = engine.spans(&table.tape);
        Gather { engine, table, starts, spans, requests: None, spare: None }
    }

    /// Gives back the memory kept between passes.
    pub(super) fn release(&mut self) {
        self.spare = None;
    }

    /// Whether `width` bytes for each state fit in memory.
    pub(super) fn has_room_for(&self, width: usize) -> bool {
        self.table.states() as usize * width <= self.engine.available() / 8 * 7
    }

    pub(super) fn span_count(&self) -> usize {
        self.spans.len()
    }

    /// As [`Gather::pass`] over every block, with the array kept for the next call.
    pub(super) fn repeated_pass<T: Packed, S: Send>(
        &mut self,
        source: Source,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, usize, &[u8], Targets<T>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let mut array = self.spare.take().and_then(|spare| spare.downcast().ok()).map(|spare| *spare);
        let results = self.pass(&mut array, source, |_| true, start, visit);
        self.spare = array.map(|array| Box::new(array) as _);
        results
    }

    /// Calls `visit` on each `wanted` block, in order within each span, with a state that `start` makes for the span.
    /// If the values fit in memory they go into `array`, which is made if there is none.
    pub(super) fn pass<T: Packed, S: Send>(
        &mut self,
        array: &mut Option<(Vec<T>, Reservation)>,
        source: Source,
        wanted: impl Fn(usize) -> bool + Sync,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, usize, &[u8], Targets<T>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let engine = self.engine;
        let table = self.table;
        let states = self.table.states() as usize;
        if array.is_none() && self.has_room_for(size_of::<T>()) {
            let memory = engine.reserve(states * size_of::<T>(), "the classes of the states")?;
            *array = Some((system::huge_vec(T::default(), states), memory));
        }
        if let Some((values, _)) = array {
            self.load(source, 0, values)?;
            return engine.run(self.spans.clone(), |span| {
                let mut state = start();
                for index in span.filter(|&index| wanted(index)) {
                    engine.poll()?;
                    let view = table.tape.blocks[index].view()?;
                    visit(&mut state, index, &view, Targets { values, by_state: true })?;
                }
                Ok(state)
            });
        }

        let (shift, answers) = self.answers::<T>(source)?;
        let _buffers = self.reserve_buffers(shift)?;
        engine.run(self.spans.iter().cloned().zip(answers), |(span, answers)| {
            let mut readers: Vec<Reader> = Vec::from_iter(answers.into_iter().map(Tape::into_reader));
            let mut state = start();
            let mut values = Vec::new();
            for index in span {
                engine.poll()?;
                let view = table.tape.blocks[index].view()?;
                values.clear();
                for row in table.layout.rows(&view) {
                    for (_, target) in row.edges() {
                        values.push(T::narrow(readers[(target >> shift) as usize].fixed(size_of::<T>())?));
                    }
                }
                if wanted(index) {
                    visit(&mut state, index, &view, Targets { values: &values, by_state: false })?;
                }
            }
            Ok(state)
        })
    }

    /// Fills `values` with those of the states from `first` on.
    fn load<T: Packed>(&self, source: Source, first: u64, values: &mut [T]) -> Result<()> {
        let share = values.len().div_ceil(self.spans.len().max(1)).max(1);
        let pieces = (first..).step_by(share).zip(values.chunks_mut(share));
        self.engine.run(pieces, |(mut state, mut values)| {
            let mut index = self.starts.partition_point(|&start| start <= state) - 1;
            while !values.is_empty() {
                let view = source.column.blocks[index].view()?;
                let words =
                    fixed_values(&view[source.width * (state - self.starts[index]) as usize..], source.width);
                let (now, later) = values.split_at_mut(words.len().min(values.len()));
                for (value, word) in now.iter_mut().zip(words) {
                    *value = T::narrow(word);
                }
                state += now.len() as u64;
                index += 1;
                values = later;
            }
            Ok(())
        })?;
        Ok(())
    }

    fn ranges(&self, shift: u32) -> usize {
        self.table.states().div_ceil(1 << shift) as usize
    }

    /// The block size of the tapes that are open together, one for each range in each span.
    fn block_size(&self, shift: u32) -> usize {
        let share = self.engine.capacity() / 4 / (self.ranges(shift) * self.spans.len());
        share.clamp(self.engine.block_size / 16, self.engine.block_size)
    }

    fn reserve_buffers(&self, shift: u32) -> Result<Reservation> {
        let bytes = self.ranges(shift) * self.spans.len() * self.block_size(shift);
        self.engine.reserve(bytes, "the buffers of a minimisation")
    }

    /// Lists the targets in ranges of `1 << shift` states.
    fn request(&self, shift: u32) -> Result<Requests> {
        let engine = self.engine;
        let table = self.table;
        let _buffers = self.reserve_buffers(shift)?;
        let offsets = engine.run(self.spans.clone(), |span| {
            let writer = |_| Writer::new(engine).with_block_size(self.block_size(shift));
            let mut writers: Vec<Writer> = (0..self.ranges(shift)).map(writer).collect();
            Tape { blocks: table.tape.blocks[span].to_vec() }.scan(engine, |bytes| {
                table.layout.take_row(bytes).edges().try_for_each(|(_, target)| {
                    let offset = (target & ((1 << shift) - 1)) as u32;
                    writers[(target >> shift) as usize]
                        .push(|out| out.extend_from_slice(&offset.to_le_bytes()))
                })
            })?;
            writers.into_iter().map(Writer::finish).collect()
        })?;
        Ok(Requests { shift, offsets })
    }

    /// The width of the ranges, and the requested values for each span and range.
    fn answers<T: Packed>(&mut self, source: Source) -> Result<(u32, Vec<Vec<Tape>>)> {
        let engine = self.engine;
        let widest = (engine.available() / 4 * 3 / size_of::<T>()).max(1).ilog2().min(32);
        let requests = match self.requests.take().filter(|requests| requests.shift <= widest) {
            Some(requests) => requests,
            None => self.request(widest)?,
        };
        let shift = requests.shift;
        let _memory = engine.reserve(size_of::<T>() << shift, "the classes of the states")?;
        let mut values = system::huge_vec(T::default(), 1 << shift);
        let mut answers = vec![Vec::new(); self.spans.len()];
        for range in 0..self.ranges(shift) {
            let first = (range as u64) << shift;
            self.load(source, first, &mut values[..(self.table.states() - first).min(1 << shift) as usize])?;
            engine.run(requests.offsets.iter().zip(&mut answers), |(offsets, answers)| {
                let mut writer = Writer::new(engine);
                let mut bytes = Vec::new();
                for block in &offsets[range].blocks {
                    engine.poll()?;
                    bytes.clear();
                    for offset in fixed_values(&block.view()?, 4) {
                        put_fixed(&mut bytes, values[offset as usize].into(), size_of::<T>());
                    }
                    for piece in bytes.chunks(self.block_size(shift).next_multiple_of(8)) {
                        writer.push_block(piece, (piece.len() / size_of::<T>()) as u64)?;
                    }
                }
                answers.push(writer.finish()?);
                Ok(())
            })?;
        }
        self.requests = Some(requests);
        Ok((shift, answers))
    }
}
