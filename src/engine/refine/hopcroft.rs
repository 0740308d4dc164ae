//! Hopcroft's O(m log n) refinement in memory, for partial transition functions.
//!
//! See Hopcroft, *An n log n algorithm for minimizing states in a finite automaton* (1971). It takes 28 bytes for each of the n
//! states, and 8 or 12 for each of the m edges.

use super::gather::Packed;
use super::signatures::{Weights, column};
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::store::bytes::mix;
use crate::store::{RankedBits, Tape};

/// The block of a state from which nothing is accepted.
const DEAD: u32 = u32::MAX;

/// Refines `signatures` to the end, or returns how many more bytes of memory that would take.
///
/// With `members`, only those states are loaded. Each of the others must be live and alone in its class.
pub(super) fn signatures(
    engine: &Engine,
    table: &Table,
    signatures: &Tape,
    members: Option<&RankedBits>,
    round: u64,
) -> Result<Result<Tape, u64>> {
    let part = Part { engine, table, members };
    let mut states = table.states();
    let mut edges = table.transitions;
    if let Some(members) = members {
        states = members.count();
        edges = 0;
        part.edges(|_, _, _| edges += 1)?;
    }
    let narrow = states << table.layout.letter_bits() <= u32::MAX.into();
    let bytes = 28 * states + edges * if narrow { 8 } else { 12 } + 8 * u64::from(table.layout.letters);
    if bytes > engine.available() as u64 || states.max(edges) >= DEAD.into() {
        return Ok(Err(bytes.saturating_sub(engine.available() as u64)));
    }
    let _memory = engine.reserve(bytes as usize, "Hopcroft's algorithm")?;
    let sorted = part.sorted_by_signature(signatures, round)?;
    let states = states as usize;
    let blocks =
        if narrow { part.refine::<u32>(sorted, states)? } else { part.refine::<u64>(sorted, states)? };

    let mut old = signatures.reader();
    let salt = mix(round + 1) << 32;
    let refined = column(engine, table, 0..table.tape.blocks.len(), |state, _| {
        let old = old.fixed(8)?;
        Ok(match part.index(state).map(|index| blocks[index as usize]) {
            Some(DEAD) => 0,
            Some(block) => mix(salt | (u64::from(block) + 1)),
            None => old,
        })
    })?;
    Ok(Ok(refined))
}

/// The states that are loaded, and the edges among them.
struct Part<'a> {
    engine: &'a Engine,
    table: &'a Table,
    members: Option<&'a RankedBits>,
}

impl Part<'_> {
    #[inline(always)]
    fn index(&self, state: u64) -> Option<u32> {
        match self.members {
            None => Some(state as u32),
            Some(members) => members.contains(state).then(|| members.rank(state) as u32),
        }
    }

    /// Visits each edge's source, letter and target.
    fn edges(&self, mut visit: impl FnMut(u32, u32, u32)) -> Result<()> {
        self.table.scan(self.engine, |state, row| {
            if let Some(source) = self.index(state) {
                row.edges()
                    .filter_map(|(letter, target)| Some((letter, self.index(target)?)))
                    .for_each(|(letter, target)| visit(source, letter, target));
            }
            Ok(())
        })
    }

    /// The members with their signatures, sorted. An edge that leaves the part is folded into the signature: its
    /// target is alone in its class, so the state's number stands for the class.
    fn sorted_by_signature(&self, signatures: &Tape, round: u64) -> Result<Vec<(u64, u32)>> {
        let mut reader = signatures.reader();
        let weights = Weights::new(round);
        let mut sorted =
            Vec::with_capacity(self.members.map_or(self.table.states(), RankedBits::count) as usize);
        self.table.scan(self.engine, |state, row| {
            let mut signature = reader.fixed(8)?;
            if let Some(index) = self.index(state) {
                for (letter, target) in row.edges().filter(|&(_, target)| self.index(target).is_none()) {
                    signature = signature.wrapping_add(mix(target + 1).wrapping_mul(weights.of(letter)));
                }
                sorted.push((signature, index));
            }
            Ok(())
        })?;
        sorted.sort_unstable();
        Ok(sorted)
    }

    /// Each member's block in the coarsest stable refinement. Edges into a state are packed as `E`.
    fn refine<E: Packed>(&self, sorted: Vec<(u64, u32)>, states: usize) -> Result<Vec<u32>> {
        let layout = self.table.layout;
        let unsure = sorted.partition_point(|&(signature, _)| signature == 0);
        let mut block_of = vec![DEAD; states];
        let mut count = 0;
        for group in sorted[unsure..].chunk_by(|a, b| a.0 == b.0) {
            group.iter().for_each(|&(_, state)| block_of[state as usize] = count);
            count += 1;
        }
        let mut members = Vec::with_capacity(states);
        members.extend(sorted[unsure..].iter().map(|&(_, state)| state));
        drop(sorted);

        let mut ends = vec![0u32; states + 1];
        self.edges(|_, _, target| ends[target as usize + 1] += 1)?;
        (0..states).for_each(|state| ends[state + 1] += ends[state]);
        let mut incoming = vec![E::default(); ends[states] as usize];
        self.edges(|source, letter, target| {
            incoming[ends[target as usize] as usize] = E::narrow(layout.edge(letter, source.into()));
            ends[target as usize] += 1;
        })?;
        ends.rotate_right(1);
        ends[0] = 0;
        let edges_into = |state: u32| {
            let edges = &incoming[ends[state as usize] as usize..ends[state as usize + 1] as usize];
            edges.iter().map(|&edge| layout.split(edge.into()))
        };

        // The states with signature zero that can reach another make one more block. The rest are dead.
        let mut next = 0;
        while let Some(&state) = members.get(next) {
            for (_, source) in edges_into(state) {
                if block_of[source as usize] == DEAD {
                    block_of[source as usize] = count;
                    members.push(source as u32);
                }
            }
            next += 1;
        }

        // A split gives the new number to the smaller part, so the blocks not yet used as splitters are the last.
        let mut partition = Partition::new(members, block_of);
        let mut places = vec![0u32; layout.letters as usize];
        let mut letters = Vec::new();
        let mut sources = Vec::new();
        let mut splitter = 0;
        while let Some(&Cell { start, end, .. }) = partition.blocks.get(splitter) {
            if splitter % 4096 == 0 {
                self.engine.poll()?;
            }
            let edges = || {
                partition.members[start as usize..end as usize].iter().flat_map(|&state| edges_into(state))
            };
            edges().for_each(|(letter, _)| {
                if places[letter as usize] == 0 {
                    letters.push(letter);
                }
                places[letter as usize] += 1;
            });
            let mut total = 0;
            for &letter in &letters {
                total += std::mem::replace(&mut places[letter as usize], total);
            }
            sources.clear();
            sources.reserve_exact(total as usize);
            sources.resize(total as usize, 0);
            edges().for_each(|(letter, source)| {
                sources[places[letter as usize] as usize] = source as u32;
                places[letter as usize] += 1;
            });
            let mut from = 0;
            for letter in letters.drain(..) {
                let to = std::mem::take(&mut places[letter as usize]) as usize;
                partition.split(&sources[from..to]);
                from = to;
            }
            splitter += 1;
        }
        Ok(partition.block_of)
    }
}

/// A range of [`Partition::members`], whose marked members come before `marked`.
#[derive(Clone, Copy)]
struct Cell {
    start: u32,
    marked: u32,
    end: u32,
}

struct Partition {
    /// The live states, block by block.
    members: Vec<u32>,
    position: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Cell>,
}

impl Partition {
    fn new(members: Vec<u32>, block_of: Vec<u32>) -> Partition {
        let mut position = vec![0; block_of.len()];
        let mut blocks = Vec::<Cell>::with_capacity(members.len());
        for (at, &state) in (0..).zip(&members) {
            position[state as usize] = at;
            match blocks.get_mut(block_of[state as usize] as usize) {
                Some(block) => block.end += 1,
                None => blocks.push(Cell { start: at, marked: at, end: at + 1 }),
            }
        }
        Partition { members, position, block_of, blocks }
    }

    /// Splits every block that has members both among `states` and outside.
    #[inline]
    fn split(&mut self, states: &[u32]) {
        for &state in states {
            let block = &mut self.blocks[self.block_of[state as usize] as usize];
            let from = self.position[state as usize];
            let to = block.marked;
            let other = self.members[to as usize];
            self.members.swap(from as usize, to as usize);
            (self.position[state as usize], self.position[other as usize]) = (to, from);
            block.marked += 1;
        }
        for &state in states {
            let fresh = self.blocks.len() as u32;
            let block = &mut self.blocks[self.block_of[state as usize] as usize];
            let Cell { start, marked, end } = *block;
            block.marked = start;
            if marked == start || marked == end {
                continue;
            }
            let marked_part = Cell { start, marked: start, end: marked };
            let rest = Cell { start: marked, marked, end };
            let (smaller, larger) =
                if marked - start <= end - marked { (marked_part, rest) } else { (rest, marked_part) };
            *block = larger;
            for &member in &self.members[smaller.start as usize..smaller.end as usize] {
                self.block_of[member as usize] = fresh;
            }
            self.blocks.push(smaller);
        }
    }
}
