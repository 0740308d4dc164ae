//! A small two-tape automaton, as lists of edges in memory.

use super::{Letter, Pairs, State};
use crate::engine::Table;
use crate::error::Result;
use crate::store::{Reservation, Store};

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

impl PairGraph {
    /// Copies a table into memory.
    pub fn load(store: &Store, table: &Table, pairs: Pairs, what: &'static str) -> Result<PairGraph> {
        let (states, transitions) = (table.states() as usize, table.transitions as usize);
        let memory = store
            .reserve(if states < 1 << 31 { 12 * states + 8 * transitions } else { usize::MAX / 2 }, what)?;
        let (mut labels, mut ends) = (Vec::with_capacity(states), Vec::with_capacity(states + 1));
        let mut edges = Vec::with_capacity(transitions);
        ends.push(0);
        table.scan(store, |_, row| {
            labels.push(row.label);
            edges.extend(row.edges().map(|(pair, target)| {
                let (x, y) = pairs.split(pair);
                PairEdge { x, y, target: State(target as u32) }
            }));
            ends.push(edges.len());
            Ok(())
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

    /// The edges out of a state that read `x` on the first tape.
    #[inline(always)]
    pub fn edges_on(&self, state: State, x: Letter) -> impl Iterator<Item = &PairEdge> {
        let edges = self.edges(state);
        edges[edges.partition_point(|edge| edge.x < x)..].iter().take_while(move |edge| edge.x == x)
    }

    /// Where a pair leads in a deterministic automaton.
    pub fn step(&self, state: State, x: Letter, y: Letter) -> Option<State> {
        self.edges_on(state, x).find(|edge| edge.y == y).map(|edge| edge.target)
    }
}
