//! A small two-tape automaton, as lists of edges in memory.

use super::{Letter, Pairs, State, Word};
use crate::engine::Table;
use crate::error::Result;
use crate::store::{Reservation, Store, input_struct, persist_struct};

/// An edge that reads `x` on the first tape and `y` on the second.
#[derive(Clone, Copy, Debug)]
pub struct PairEdge {
    /// The letter or padding symbol on the first tape.
    pub x: Letter,
    /// The one on the second.
    pub y: Letter,
    /// Where the edge leads.
    pub target: State,
}
persist_struct!(PairEdge { x, y, target });

/// The rows of a two-tape table.
pub struct PairGraph {
    /// The alphabet.
    pub pairs: Pairs,
    /// Each state's label, zero where it rejects.
    pub labels: Vec<u32>,
    ends: Vec<usize>,
    edges: Vec<PairEdge>,
    _memory: Reservation,
}
input_struct!(PairGraph { labels, ends, edges });

impl PairGraph {
    /// Copies a table into memory.
    pub fn load(store: &Store, table: &Table, pairs: Pairs, what: &'static str) -> Result<PairGraph> {
        let states = table.states() as usize;
        let transitions = table.transitions as usize;
        let memory = store
            .reserve(if states < 1 << 31 { 12 * states + 8 * transitions } else { usize::MAX / 2 }, what)?;
        let mut labels = Vec::with_capacity(states);
        let mut ends = Vec::with_capacity(states + 1);
        let mut edges = Vec::with_capacity(transitions);
        ends.push(0);
        table.for_each(store, |_, row| {
            labels.push(row.label);
            edges.extend(row.edges().map(|(pair, target)| {
                let (x, y) = pairs.split(pair);
                PairEdge { x, y, target: State(target as u32) }
            }));
            ends.push(edges.len());
        })?;
        Ok(PairGraph { pairs, labels, ends, edges, _memory: memory })
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.labels.len()
    }

    /// The number of edges.
    pub fn transitions(&self) -> usize {
        self.edges.len()
    }

    /// All states, in order.
    pub fn states(&self) -> impl DoubleEndedIterator<Item = State> + Clone + use<> {
        (0..self.size() as u32).map(State)
    }

    /// The edges out of a state, in order of pair.
    #[inline(always)]
    pub fn edges(&self, state: State) -> &[PairEdge] {
        &self.edges[self.ends[state]..self.ends[state.index() + 1]]
    }

    /// Every edge, with its source.
    pub fn all_edges(&self) -> impl Iterator<Item = (State, &PairEdge)> {
        self.states().flat_map(|state| self.edges(state).iter().map(move |edge| (state, edge)))
    }

    /// The edges out of a state that read `x` on the first tape.
    #[inline(always)]
    pub fn edges_on(&self, state: State, x: Letter) -> impl Iterator<Item = &PairEdge> {
        let edges = self.edges(state);
        edges[edges.partition_point(|edge| edge.x < x)..].iter().take_while(move |edge| edge.x == x)
    }

    /// A second word that is accepted under `label` with the first word `u`. No word may have infinitely many.
    pub fn partner(&self, u: &[Letter], label: u32) -> Option<Word> {
        let pad = self.pairs.pad();
        // Each track is a state, the letter of the second word that led to it, and the track before.
        let mut tracks = Vec::from_iter(self.states().take(1).map(|start| (start, pad, 0)));
        let mut level = 0;
        let extend = |tracks: &mut Vec<(State, Letter, usize)>, track: usize, x| {
            tracks.extend(self.edges_on(tracks[track].0, x).map(|edge| (edge.target, edge.y, track)));
        };
        for &x in u {
            let end = tracks.len();
            (std::mem::replace(&mut level, end)..end).for_each(|track| extend(&mut tracks, track, x));
        }
        while self.labels[tracks.get(level)?.0] != label {
            extend(&mut tracks, level, pad);
            level += 1;
        }
        let chain = std::iter::successors(Some(level), |&track| (track > 0).then(|| tracks[track].2));
        let mut v = Word::from_iter(chain.map(|track| tracks[track].1).filter(|&y| y != pad));
        v.reverse();
        Some(v)
    }

    /// Where a pair leads in a deterministic automaton.
    pub fn step(&self, state: State, x: Letter, y: Letter) -> Option<State> {
        self.edges_on(state, x).find(|edge| edge.y == y).map(|edge| edge.target)
    }
}
