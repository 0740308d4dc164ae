//! Transition tables on tapes.
//!
//! A row is `varint(label)`, `varint(8·edges + width − 1)`, and then each edge as a `width`-byte integer
//! `target << bits | letter`. So state numbers take only the bytes that they need. Label 0 rejects. Edges are
//! in order of letter, and the letter one past the alphabet is the empty word. State 0 is the start.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Result, ensure};
use crate::store::bytes::{load, mask_of, put_varint, take_varint, width_of};
use crate::store::{Reservation, Store, Tape, Writer, persist_struct, system};

/// How edges are packed.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The size of the alphabet.
    pub letters: u32,
    /// The bits of an edge that hold its letter.
    bits: u32,
    /// The number under which state 0 is stored.
    origin: u64,
}
persist_struct!(Layout { letters, bits, origin });

impl Layout {
    /// The layout for an alphabet.
    pub fn new(letters: u32) -> Layout {
        Layout { letters, bits: u32::BITS - letters.leading_zeros(), origin: 0 }
    }

    pub(super) fn with_origin(self, origin: u64) -> Layout {
        Layout { origin, ..self }
    }

    /// The bits of an edge that hold its letter.
    pub fn letter_bits(self) -> u32 {
        self.bits
    }

    /// Packs an edge.
    #[inline(always)]
    pub fn edge(self, letter: u32, target: u64) -> u64 {
        target << self.bits | u64::from(letter)
    }

    /// Unpacks an edge into its letter and its target.
    #[inline(always)]
    pub fn split(self, edge: u64) -> (u32, u64) {
        ((edge & ((1 << self.bits) - 1)) as u32, edge >> self.bits)
    }

    /// Puts packed edges in order of letter and target, each once.
    #[inline]
    pub fn sort(self, edges: &mut Vec<u64>) {
        let key = |edge: &u64| edge.rotate_right(self.bits);
        if !edges.is_sorted_by(|a, b| key(a) < key(b)) {
            edges.sort_unstable_by_key(key);
            edges.dedup();
        }
    }

    /// Appends a row of packed edges.
    #[inline]
    pub fn put_row(self, out: &mut Vec<u8>, label: u32, edges: &[u64]) {
        let origin = self.origin << self.bits;
        let width = width_of(edges.iter().fold(0, |all, edge| all | (edge + origin)));
        put_varint(out, label.into());
        put_varint(out, (edges.len() * 8 + width - 1) as u64);
        let mut at = out.len();
        out.resize(at + edges.len() * width + 8, 0);
        for edge in edges {
            out[at..at + 8].copy_from_slice(&(edge + origin).to_le_bytes());
            at += width;
        }
        out.truncate(at);
    }

    /// Takes a row off the front of trusted bytes.
    #[inline(always)]
    pub fn take_row<'a>(self, bytes: &mut &'a [u8]) -> Row<'a> {
        let (label, shape) = match **bytes {
            [label, shape, ..] if (label | shape) < 0x80 => {
                *bytes = &bytes[2..];
                (label.into(), shape.into())
            }
            _ => (take_varint(bytes) as u32, take_varint(bytes) as usize),
        };
        let row = Row { label, count: shape / 8, width: shape % 8 + 1, bytes, layout: self };
        *bytes = &bytes[row.count * row.width..];
        row
    }

    /// The rows in a block.
    #[inline(always)]
    pub fn rows(self, mut block: &[u8]) -> impl Iterator<Item = Row<'_>> {
        std::iter::from_fn(move || (!block.is_empty()).then(|| self.take_row(&mut block)))
    }
}

/// One state of a table.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// Zero for a state that rejects.
    pub label: u32,
    /// The number of edges.
    pub count: usize,
    width: usize,
    /// The edges and whatever follows them, which lets whole words be loaded.
    bytes: &'a [u8],
    layout: Layout,
}

impl<'a> Row<'a> {
    /// Each edge's letter and target.
    #[inline(always)]
    pub fn edges(self) -> impl ExactSizeIterator<Item = (u32, u64)> + DoubleEndedIterator + 'a {
        let mask = mask_of(self.width);
        let origin = self.layout.origin << self.layout.bits;
        (0..self.count)
            .map(move |index| self.layout.split((load(self.bytes, index * self.width) & mask) - origin))
    }

    /// Folds each edge's letter and target, for the hottest loops. It checks the bounds once, and not for each edge.
    #[inline(always)]
    pub fn fold<T>(self, mut value: T, mut visit: impl FnMut(T, u32, u64) -> T) -> T {
        let Some(bytes) = self.bytes.get(..self.count * self.width + 8) else {
            return self.edges().fold(value, |value, (letter, target)| visit(value, letter, target));
        };
        let mask = mask_of(self.width);
        let origin = self.layout.origin << self.layout.bits;
        let mut at = 0;
        while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk::<9>) {
            let word = u64::from_le_bytes(*word.first_chunk().expect("nine bytes"));
            let (letter, target) = self.layout.split((word & mask) - origin);
            value = visit(value, letter, target);
            at += self.width;
        }
        value
    }
}

/// An automaton on a tape. With no rows it accepts nothing.
///
/// Record i of the tape is the row of state i, and every target has a row. A table never changes, and a clone shares its blocks.
/// A pass in order of state reads each block once, whereas one row alone may cost the reading of its whole block.
#[derive(Clone)]
pub struct Table {
    /// How the rows are packed.
    pub layout: Layout,
    /// The rows.
    pub tape: Tape,
    /// The number of edges.
    pub transitions: u64,
}
persist_struct!(Table { layout, tape, transitions });

impl Table {
    /// The automaton with no states.
    pub fn empty(layout: Layout) -> Table {
        Table { layout, tape: Tape::default(), transitions: 0 }
    }

    /// The rows of some tables, end to end.
    pub(super) fn join(layout: Layout, parts: Vec<Table>) -> Table {
        let transitions = parts.iter().map(|part| part.transitions).sum();
        Table { layout, transitions, tape: Tape::join(parts.into_iter().map(|part| part.tape)) }
    }

    /// The number of states.
    pub fn states(&self) -> u64 {
        self.tape.items()
    }

    /// Whether a deterministic table accepts a word. Each letter reads a block, so this is for a few words only.
    pub fn accepts(&self, word: &[u32]) -> Result<bool> {
        let starts = self.tape.starts();
        let mut state = 0;
        let mut letters = word.iter();
        while let Some((block, start)) =
            self.tape.blocks.iter().zip(&starts).rfind(|&(_, &start)| start <= state)
        {
            let view = block.view()?;
            let row = self.layout.rows(&view).nth((state - start) as usize).expect("the block has the state");
            let Some(&letter) = letters.next() else { return Ok(row.label != 0) };
            let Some((_, target)) = row.edges().find(|edge| edge.0 == letter) else { break };
            state = target;
        }
        Ok(false)
    }

    /// [`Table::scan`] for a visitor that cannot fail.
    #[inline]
    pub fn for_each(&self, store: &Store, mut visit: impl FnMut(u64, Row)) -> Result<()> {
        self.scan(store, |state, row| {
            visit(state, row);
            Ok(())
        })
    }

    /// Visits each state's number and row, in order.
    #[inline]
    pub fn scan(&self, store: &Store, mut visit: impl FnMut(u64, Row) -> Result<()>) -> Result<()> {
        let mut states = 0..;
        self.tape.scan(store, |bytes| visit(states.next().unwrap_or_default(), self.layout.take_row(bytes)))
    }
}

/// Builds a table row by row.
pub struct TableWriter {
    layout: Layout,
    writer: Writer,
    transitions: u64,
    /// The packed edges of the row being built.
    edges: Vec<u64>,
}

impl TableWriter {
    /// Starts an empty table.
    pub fn new(store: &Arc<Store>, layout: Layout) -> TableWriter {
        TableWriter::extending(store, Table::empty(layout))
    }

    /// Continues a table.
    pub fn extending(store: &Arc<Store>, table: Table) -> TableWriter {
        let Table { layout, tape, transitions } = table;
        TableWriter { layout, writer: Writer::extending(store, tape), transitions, edges: Vec::new() }
    }

    /// Appends a row of packed edges.
    #[inline]
    pub fn push_packed(&mut self, label: u32, edges: &[u64]) -> Result<()> {
        self.transitions += edges.len() as u64;
        self.writer.push(|out| self.layout.put_row(out, label, edges))
    }

    /// Appends a row of letters and targets, which come in order of letter.
    #[inline]
    pub fn push(&mut self, label: u32, edges: impl IntoIterator<Item = (u32, u64)>) -> Result<()> {
        let layout = self.layout;
        let mut packed = std::mem::take(&mut self.edges);
        packed.clear();
        packed.extend(edges.into_iter().map(|(letter, target)| layout.edge(letter, target)));
        let outcome = self.push_packed(label, &packed);
        self.edges = packed;
        outcome
    }

    /// Appends a table over no more letters, as states of their own, with each label passed through `relabel`.
    pub fn append(&mut self, store: &Store, table: &Table, relabel: impl Fn(u32) -> u32) -> Result<()> {
        let offset = self.states();
        let empty_word = self.layout.letters;
        let letter = |letter| if letter == table.layout.letters { empty_word } else { letter };
        table.scan(store, |_, row| {
            self.push(relabel(row.label), row.edges().map(|(x, to)| (letter(x), to + offset)))
        })
    }

    /// The number of rows so far.
    pub fn states(&self) -> u64 {
        self.writer.items()
    }

    /// The bytes of the rows so far.
    pub fn bytes(&self) -> u64 {
        self.writer.bytes()
    }

    /// The table so far.
    pub fn snapshot(&mut self) -> Result<Table> {
        Ok(Table { layout: self.layout, tape: self.writer.snapshot()?, transitions: self.transitions })
    }
}

/// Rows held in memory for random access. They take less than 4 GiB.
pub struct ResidentRows {
    layout: Layout,
    bytes: Vec<u8>,
    offsets: Vec<u32>,
    _memory: Reservation,
}

impl ResidentRows {
    /// The most that [`ResidentRows::footprint`] may be.
    pub const LIMIT: usize = u32::MAX as usize;

    /// The memory that `rows` rows of `bytes` bytes take.
    pub fn footprint(bytes: u64, rows: u64) -> usize {
        (bytes + 4 * rows + 8) as usize
    }

    /// Room for `rows` rows of `bytes` bytes in all.
    pub fn with_room(
        store: &Store,
        layout: Layout,
        bytes: u64,
        rows: u64,
        what: &'static str,
    ) -> Result<Self> {
        let memory = store.reserve(ResidentRows::footprint(bytes, rows), what)?;
        let bytes = Vec::with_capacity(bytes as usize);
        let offsets = Vec::with_capacity(rows as usize);
        system::prefer_huge_pages(&bytes);
        system::prefer_huge_pages(&offsets);
        Ok(ResidentRows { layout, bytes, offsets, _memory: memory })
    }

    /// Loads some of a table's blocks.
    pub fn load(store: &Store, table: &Table, blocks: Range<usize>, what: &'static str) -> Result<Self> {
        let part = Tape { blocks: table.tape.blocks[blocks].to_vec() };
        ensure!(part.bytes() <= ResidentRows::LIMIT as u64, "{what} must take less than 4 GiB");
        let mut rows = ResidentRows::with_room(store, table.layout, part.bytes(), part.items(), what)?;
        part.scan(store, |bytes| {
            rows.take_from(bytes);
            Ok(())
        })?;
        Ok(rows)
    }

    /// Forgets the rows and keeps the room.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.offsets.clear();
    }

    /// Moves one row here from the front of `bytes`, if there is room for it.
    #[inline]
    pub fn take_from(&mut self, bytes: &mut &[u8]) -> bool {
        let before = *bytes;
        self.layout.take_row(bytes);
        let row = &before[..before.len() - bytes.len()];
        let fits = row.len() <= self.bytes.capacity() - self.bytes.len()
            && self.offsets.len() < self.offsets.capacity();
        if fits {
            self.offsets.push(self.bytes.len() as u32);
            self.bytes.extend_from_slice(row);
        }
        fits
    }

    /// The bytes from the start of row `index` on.
    #[inline(always)]
    pub fn bytes_from(&self, index: usize) -> &[u8] {
        &self.bytes[self.offsets[index] as usize..]
    }

    /// Row `index`.
    #[inline(always)]
    pub fn row(&self, index: usize) -> Row<'_> {
        self.layout.take_row(&mut self.bytes_from(index))
    }

    /// Starts to load row `index` into the processor's cache.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        let at = self.offsets[index] as usize;
        system::prefetch(&self.bytes, at);
        system::prefetch(&self.bytes, at + 64);
    }
}
