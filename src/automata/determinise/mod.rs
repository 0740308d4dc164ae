//! The subset construction.
//!
//! States: the non-empty sets of states that a word leads to, closed under empty moves. A set has the label of its
//! accepting members, or is flagged if they disagree.

mod masks;
mod ranks;
mod vectors;

use hashbrown::HashSet;

use super::dominance::Dominance;
use super::nfa_rows::{EmptyMoves, NfaRows};
use super::{Needs, SubsetBuilder, SubsetKeys, add_member, each_member, has_member};
use crate::engine::{Bounds, Construction, Engine, Explored, FLAGGED, Keys, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{Inputs, persist_struct};
use masks::BitSubsets;
use ranks::RankedSubsets;
use vectors::VectorSubsets;

/// A nondeterministic automaton.
#[derive(Clone)]
pub struct Nfa {
    /// The rows, which may repeat a letter and have empty moves.
    pub table: Table,
    /// The initial states.
    pub initial: Vec<u64>,
}
persist_struct!(Nfa { table, initial });

impl From<Table> for Nfa {
    /// The automaton that starts at state 0, if the table has one.
    fn from(table: Table) -> Nfa {
        Nfa { initial: Vec::from_iter(0..table.states().min(1)), table }
    }
}

/// The subset construction, within `bounds`.
pub fn determinise(engine: &Engine, nfa: &Nfa, bounds: Bounds) -> Result<Explored> {
    determinise_from(engine, (nfa, &Dominance::default()), bounds, None, |label| label)
}

/// The minimal deterministic automaton for the same language and labels.
pub fn minimal(engine: &Engine, nfa: &Nfa) -> Result<Table> {
    engine.step(labels::MINIMAL, &[nfa], || engine.refine(&determinise(engine, nfa, Bounds::NONE)?.table))
}

/// As [`determinise`], with each set's dominated members left out and its label passed through `finish`. It goes on from `so_far`,
/// if an earlier call met its bounds and kept its keys.
///
/// It takes the quickest inner loop that suits the automaton, and all have the same results. A set is one word if the automaton is
/// tiny, and a bit vector if it is small and dense. If it is large and fits in memory, a set's edges are sorted by rank. Plain
/// lists serve any other.
pub(super) fn determinise_from(
    engine: &Engine,
    (nfa, dominance): (&Nfa, &Dominance),
    bounds: Bounds,
    so_far: Option<Explored>,
    finish: fn(u32) -> u32,
) -> Result<Explored> {
    const TASK: &str = "determinising";
    if nfa.initial.is_empty() {
        return Ok(Explored::nothing(nfa.table.layout));
    }
    // No caller's `finish` tells greater labels apart.
    let finished = Vec::from_iter((0..4).map(finish));
    let inputs: Inputs = &[nfa, dominance, &finished, &bounds];
    // The outer step spares a replay from loading the rows.
    engine.step(labels::SUBSETS, inputs, || {
        let is_small = BitSubsets::suits(&nfa.table) || VectorSubsets::suits(engine, &nfa.table, dominance);
        // Ranks come first, since they alone are built without loading the rows.
        if !is_small
            && dominance.is_empty()
            && let Some(ranks) = RankedSubsets::new(engine, nfa, finish)?
        {
            return engine.explore_from(labels::DETERMINISE, inputs, TASK, ranks, bounds, so_far);
        }
        let lists = Subsets {
            engine,
            empty_moves: EmptyMoves::new(engine, &nfa.table)?,
            rows: NfaRows::new(engine, &nfa.table, ROWS_PERCENT)?,
            encoding: SubsetKeys::below(nfa.table.states()),
            stride: nfa.table.states().div_ceil(64) as usize,
            nfa,
            dominance,
            finish,
        };
        if let Some(masks) = BitSubsets::new(engine, &lists)? {
            drop(lists);
            return engine.explore_from(labels::DETERMINISE, inputs, TASK, masks, bounds, so_far);
        }
        if let Some(vectors) = VectorSubsets::new(engine, &lists)? {
            drop(lists);
            return engine.explore_from(labels::DETERMINISE, inputs, TASK, vectors, bounds, so_far);
        }
        engine.explore_from(labels::DETERMINISE, inputs, TASK, lists, bounds, so_far)
    })
}

/// The share of the memory for all rows of the automaton, or else for a page of them.
const ROWS_PERCENT: [usize; 2] = [60, 40];

/// From this many members on, a set is sorted through a bit vector if that has no more words than it has members.
const LARGE_SET: usize = 24;

struct Subsets<'a> {
    engine: &'a Engine,
    nfa: &'a Nfa,
    dominance: &'a Dominance,
    rows: NfaRows<'a>,
    empty_moves: EmptyMoves,
    encoding: SubsetKeys,
    /// The words in a bit vector of states.
    stride: usize,
    finish: fn(u32) -> u32,
}

impl Subsets<'_> {
    fn closure(&self, mut members: Vec<u64>) -> Vec<u64> {
        self.empty_moves.close(&mut members, &mut HashSet::new());
        members
    }

    /// Leaves out the dominated members, and perhaps sorts the rest. `present` is a bit vector that stays zero between calls.
    #[inline(always)]
    fn tidy(&self, members: &mut Vec<u64>, present: &mut Vec<u64>) {
        let is_large = members.len() >= self.stride.max(LARGE_SET);
        if !is_large && self.dominance.is_empty() {
            return;
        }
        present.resize(self.stride, 0);
        members.iter().for_each(|&member| add_member(present, member as usize));
        let is_needless =
            |member: u64| self.dominance.is_needless(member as u32, |it| has_member(present, it as usize));
        if is_large {
            members.clear();
            each_member(present.iter().copied(), |member| {
                members.extend((!is_needless(member as u64)).then_some(member as u64));
            });
            return present.fill(0);
        }
        let mut kept = 0;
        for index in 0..members.len() {
            members.swap(kept, index);
            kept += usize::from(!is_needless(members[kept]));
        }
        members.iter().for_each(|&member| present[member as usize / 64] = 0);
        members.truncate(kept);
    }
}

impl Construction for Subsets<'_> {
    type Scratch = (SubsetBuilder, HashSet<u64>, Vec<u64>);

    fn letters(&self) -> u32 {
        self.nfa.table.layout.letters
    }

    fn start(&self) -> Vec<u8> {
        self.encoding.key(self.closure(self.nfa.initial.clone()))
    }

    #[inline]
    fn expand(&self, key: &[u8], (builder, seen, present): &mut Self::Scratch, out: &mut Successors) -> u32 {
        let mut label = 0;
        let letters = self.letters();
        let mut members = self.encoding.members(key);
        let mut edges = 0;
        while members.len() > 0 {
            let mut places = [0; 16];
            let count = places
                .iter_mut()
                .zip(&mut members)
                .map(|(place, state)| *place = self.rows.locate(state))
                .count();
            for row in places[..count].iter().map(|&place| self.rows.row(place)) {
                edges += row.edges().len();
                let bytes =
                    edges * SubsetBuilder::EDGE_BYTES + edges.min(letters as usize) * Successors::BYTES;
                if out.make_room(self.engine, bytes).is_none() {
                    return 0;
                }
                if row.label != 0 {
                    label = if label == 0 || label == row.label { row.label } else { FLAGGED };
                }
                row.edges()
                    .filter(|&(letter, _)| letter < letters)
                    .for_each(|(letter, target)| builder.add(letter, target));
            }
        }
        builder.emit(self.encoding, out, |members| {
            self.empty_moves.close(members, seen);
            self.tidy(members, present);
        });
        (self.finish)(label)
    }

    fn is_paged(&self) -> bool {
        self.rows.is_paged()
    }

    fn prepare(&mut self, keys: Keys) -> Result<usize> {
        self.rows.prepare(Needs { offset: 0, encoding: self.encoding, states: self.nfa.table.states() }, keys)
    }
}
