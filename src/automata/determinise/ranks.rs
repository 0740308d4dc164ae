//! The subset construction for large automata whose sets have few edges.
//!
//! Sorting a few edges into a few letters is mostly mispredicted branches. Here an edge is one 32-bit number, with its
//! letter above its target, and its place in the order is the count of those below it. Vectors find that without a branch.

use super::Nfa;
use crate::automata::{SubsetBuilder, SubsetKeys};
use crate::engine::{Construction, Engine, Keys, Successors};
use crate::error::Result;
use crate::store::{Reservation, Vectors, system};

/// Ranking takes the square of the edges, so a set with more goes through buckets.
const MOST_EDGES: usize = 160;

/// The edges that are copied at once, and that are ranked at once.
const COPIED: usize = 16;
const RANKED: usize = 32;

/// Room for a set's edges and what is copied past them. Indices are taken modulo this, which spares checking them.
const ROOM: usize = 256;

/// It has the same keys as [`Subsets`](super::Subsets), so either may go on from the other.
pub(super) struct RankedSubsets<'a> {
    engine: &'a Engine,
    start: Vec<u8>,
    encoding: SubsetKeys,
    letters: u32,
    /// The bits of an edge that hold its target.
    bits: u32,
    /// For each state and the end: twice the index of its first edge, and one more if it accepts.
    starts: Vec<u32>,
    /// With [`COPIED`] spare ones at the end.
    edges: Vec<u32>,
    finish: fn(u32) -> u32,
    _memory: Reservation,
}

/// The edges of one set, the same in order, and what they become.
pub(super) struct RankBuffers {
    edges: [u32; ROOM],
    sorted: [u32; ROOM],
    keys: [u8; 4 * ROOM + 4],
    ends: [(u32, u32); ROOM],
    builder: SubsetBuilder,
}

impl Default for RankBuffers {
    fn default() -> RankBuffers {
        let builder = SubsetBuilder::default();
        RankBuffers { edges: [0; _], sorted: [0; _], keys: [0; _], ends: [(0, 0); _], builder }
    }
}

impl<'a> RankedSubsets<'a> {
    /// If the edges fit in memory and in their bits, and there are no empty moves and no labels.
    pub(super) fn new(engine: &'a Engine, nfa: &Nfa, finish: fn(u32) -> u32) -> Result<Option<Self>> {
        let table = &nfa.table;
        let letters = table.layout.letters;
        let bits = u32::BITS - table.layout.letter_bits().max(1);
        let states = table.states() as usize;
        let count = table.transitions as usize + COPIED;
        let bytes = 4 * (states + 1 + count);
        if states > 1 << bits || count >= 1 << 31 || bytes > engine.room_for_keys(engine.available() / 5 * 3)
        {
            return Ok(None);
        }
        let _memory = engine.reserve(bytes, "an automaton")?;
        let mut starts = Vec::with_capacity(states + 1);
        let mut edges = Vec::with_capacity(count);
        system::prefer_huge_pages(&starts);
        system::prefer_huge_pages(&edges);
        let mut is_plain = true;
        table.for_each(engine, |_, row| {
            // The empty word is the last letter of a row.
            is_plain &= row.label <= 1 && row.edges().next_back().is_none_or(|edge| edge.0 < letters);
            if is_plain {
                starts.push(2 * edges.len() as u32 + row.label);
                edges.extend(row.edges().map(|(letter, target)| letter << bits | target as u32));
            }
        })?;
        if !is_plain {
            return Ok(None);
        }
        starts.push(2 * edges.len() as u32);
        edges.resize(count, 0);
        let encoding = SubsetKeys::below(table.states());
        let start = encoding.key(nfa.initial.iter().copied());
        Ok(Some(RankedSubsets { engine, start, encoding, letters, bits, starts, edges, finish, _memory }))
    }

    /// Where a state's edges start and end, and its label.
    #[inline(always)]
    fn row(&self, state: u64) -> (usize, usize, u32) {
        let [start, end] = *self.starts[state as usize..].first_chunk().expect("a state has a row");
        (start as usize / 2, end as usize / 2, start % 2)
    }

    /// Copies the edges of a set, and returns their number and its label; unless they are too many.
    #[inline(always)]
    fn gather(&self, key: &[u8], edges: &mut [u32; ROOM]) -> Option<(usize, u32)> {
        let mut count = 0;
        let mut label = 0;
        for state in self.encoding.members(key) {
            let (start, end, own) = self.row(state);
            if count + end - start > MOST_EDGES {
                return None;
            }
            edges[count..][..COPIED].copy_from_slice(&self.edges[start..][..COPIED]);
            if end - start > COPIED {
                edges[count..][..end - start].copy_from_slice(&self.edges[start..end]);
            }
            count += end - start;
            label |= own;
        }
        Some((count, label))
    }

    /// Gives `out` the sets of the first `count` sorted edges.
    #[inline(always)]
    fn emit(&self, buffers: &mut RankBuffers, count: usize, out: &mut Successors) {
        let RankBuffers { sorted, keys, ends, .. } = buffers;
        let width = self.encoding.width();
        let mask = (1 << self.bits) - 1;
        let mut previous = u32::MAX;
        let mut last = usize::MAX;
        let mut at = 0;
        for &edge in &sorted[..count] {
            let letter = edge >> self.bits;
            last = last.wrapping_add(usize::from(letter != previous));
            keys[at % (4 * ROOM)..][..4].copy_from_slice(&(edge & mask).to_le_bytes());
            at += width;
            ends[last % ROOM] = (letter, at as u32);
            previous = letter;
        }
        out.push_many(&ends[..last.wrapping_add(1)], &keys[..at]);
    }

    fn expand_by_buckets(&self, key: &[u8], builder: &mut SubsetBuilder, out: &mut Successors) -> u32 {
        let mut count = 0;
        let mut label = 0;
        for (start, end, own) in self.encoding.members(key).map(|state| self.row(state)) {
            system::prefetch(&self.edges, start);
            count += end - start;
            label |= own;
        }
        let bytes = count * SubsetBuilder::EDGE_BYTES + count.min(self.letters as usize) * Successors::BYTES;
        if out.make_room(self.engine, bytes).is_some() {
            for (start, end, _) in self.encoding.members(key).map(|state| self.row(state)) {
                for &edge in &self.edges[start..end] {
                    builder.add(edge >> self.bits, (edge & ((1 << self.bits) - 1)).into());
                }
            }
            builder.emit(self.encoding, out, |_| {});
        }
        label
    }
}

/// Sorts the first `count` edges, and returns how many are left without repeats.
#[inline(always)]
fn rank(RankBuffers { edges, sorted, .. }: &mut RankBuffers, count: usize) -> usize {
    let groups = count.div_ceil(RANKED);
    // No edge is so large, as its letter would be the empty word or beyond.
    edges[count..][..RANKED].fill(u32::MAX);
    sorted.as_chunks_mut::<RANKED>().0[..groups].iter_mut().for_each(|group| *group = [0; RANKED]);
    let mut sum = 0;
    for group in &edges.as_chunks::<RANKED>().0[..groups] {
        let mut ranks = [0u32; RANKED];
        // With a known length, the compiler would vectorise this loop and not the inner one.
        for &other in edges.iter().take_while(|&&other| other != u32::MAX) {
            ranks.iter_mut().zip(group).for_each(|(rank, &edge)| *rank += u32::from(other < edge));
        }
        ranks.iter().zip(group).for_each(|(&rank, &edge)| sorted[rank as usize % ROOM] = edge);
        sum += ranks.iter().sum::<u32>() as usize;
    }
    // The padding has rank `count`. Equal edges share the least of their ranks, so the sum shows whether there are any.
    if sum + count * (count + 1) / 2 == count * groups * RANKED {
        return count;
    }
    // The ranks that they leave unused hold 0, which only the first edge can be.
    let mut kept = 1;
    for index in 1..count {
        let edge = sorted[index];
        sorted[kept % ROOM] = edge;
        kept += usize::from(edge != 0);
    }
    kept
}

impl Construction for RankedSubsets<'_> {
    type Scratch = RankBuffers;

    fn letters(&self) -> u32 {
        self.letters
    }

    fn start(&self) -> Vec<u8> {
        self.start.clone()
    }

    fn anticipate(&self, keys: Keys) {
        for key in keys.iter() {
            for (start, ..) in self.encoding.members(key).take(MOST_EDGES).map(|state| self.row(state)) {
                system::prefetch(&self.edges, start);
                system::prefetch(&self.edges, start + COPIED - 1);
            }
        }
    }

    #[inline]
    fn expand(&self, key: &[u8], scratch: &mut RankBuffers, out: &mut Successors) -> u32 {
        let label = Vectors::Widest.run(
            #[inline(always)]
            || {
                let (count, label) = self.gather(key, &mut scratch.edges)?;
                let count = rank(scratch, count);
                self.emit(scratch, count, out);
                Some(label)
            },
        );
        (self.finish)(label.unwrap_or_else(|| self.expand_by_buckets(key, &mut scratch.builder, out)))
    }
}
