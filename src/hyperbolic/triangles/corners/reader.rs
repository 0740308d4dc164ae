//! The corner reader, FRD: it reads the two sides at a corner of a triangle as far as the meeting vertices.

use std::ops::Range;

use super::{CornerKind, PerCorner, Sides};
use crate::automata::{DenseAcceptor, Letter, PairGraph, Reversed, State, pack, unpack};
use crate::automatic::{AutomaticGroup, DifferenceMachine, Elements};
use crate::engine::{Bounds, Construction, Engine, LeastPaths, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::bytes::take_slice;
use crate::store::{Inputs, Reservation, input_struct, persist_struct};

/// States: the acceptor's on the outgoing side, the reversed acceptor's on the incoming side, and the corner's *kind*. On (x, y) the difference g
/// becomes x⁻¹·g·y⁻¹. The pair (x, $) makes the kind odd, and nothing follows it.
struct CornerStates<'a> {
    group: &'a AutomaticGroup<'a>,
    words: &'a DenseAcceptor,
    reversed: &'a Reversed,
    moves: &'a DifferenceMachine,
}

impl Construction for CornerStates<'_> {
    type Scratch = Vec<(u32, [u32; 3])>;

    fn letters(&self) -> u32 {
        self.moves.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 12]
    }

    fn expand(&self, key: &[u8], found: &mut Self::Scratch, out: &mut Successors) -> u32 {
        let [forward, backward, kind] = unpack(key);
        let kind = CornerKind(kind);
        let pairs = self.moves.pairs;
        for (x, next) in self.words.edges(State(forward)).filter(|_| !kind.is_odd()) {
            for &(inverse, to) in self.moves.on(kind.difference(), x) {
                let y = self.group.generators.inverse(inverse);
                if y == pairs.pad() {
                    found.push((pairs.join(x, y), [next.0, backward, CornerKind::new(to, true).0]));
                } else if let Some(back) = self.reversed.words.step(State(backward), y) {
                    found.push((pairs.join(x, y), [next.0, back.0, CornerKind::new(to, false).0]));
                }
            }
        }
        found.sort_unstable_by_key(|&(pair, _)| pair);
        found.drain(..).for_each(|(pair, target)| out.push_with(pair, |bytes| pack(bytes, target)));
        1
    }
}

/// A state of the corner reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Corner {
    /// Its difference and parity.
    pub kind: CornerKind,
    /// W's state, σ.
    pub forward: State,
    /// W^R's state, Σ.
    pub backward: State,
    /// Its number in the reader.
    pub state: State,
}
persist_struct!(Corner { kind, forward, backward, state });

/// The corner reader for a set of differences.
///
/// States are numbered breadth-first, and each has just one difference. It is in memory, at 32 bytes for a state and 8 for an edge.
pub struct Corners<'a> {
    /// The group.
    pub group: &'a AutomaticGroup<'a>,
    /// The differences.
    pub elements: &'a Elements,
    /// The acceptor of the outgoing side, and the reverse of that of the incoming one.
    pub words: &'a DenseAcceptor,
    /// See `words`.
    pub reversed: &'a Reversed,
    /// The transitions.
    pub graph: PairGraph,
    /// The same, on a tape.
    table: Table,
    /// The states, sorted.
    sorted: Vec<Corner>,
    /// Where each state is in `sorted`, and where each kind starts.
    places: Vec<u32>,
    starts: Vec<u32>,
    _memory: Reservation,
}
input_struct!(Corners<'_> { words, reversed, table, sorted });

/// The reader at each corner.
pub type Readers<'a> = PerCorner<Corners<'a>>;

impl<'a> Corners<'a> {
    /// Builds the readers.
    pub fn readers(engine: &Engine, sides: &'a Sides, elements: &'a Elements) -> Result<Readers<'a>> {
        let moves = sides.group.machine(engine, elements)?;
        let languages = sides.at_corners();
        languages.try_each(|corner| Corners::new(engine, (sides.group, elements), languages[corner], &moves))
    }

    fn new(
        engine: &Engine,
        (group, elements): (&'a AutomaticGroup, &'a Elements),
        (words, reversed): (&'a DenseAcceptor, &'a Reversed),
        moves: &DifferenceMachine,
    ) -> Result<Corners<'a>> {
        const WHAT: &str = "the corner reader FRD";
        let inputs: Inputs = &[group, words, reversed, moves];
        let states = CornerStates { group, words, reversed, moves };
        let explored =
            engine.explore(labels::CORNER_READER, inputs, "building FRD", states, Bounds::KEEP_KEYS)?;
        let table = explored.table;
        let graph = PairGraph::load(engine, &table, moves.pairs, WHAT)?;
        let _memory = engine.reserve(20 * graph.size() + 8 * moves.elements(), WHAT)?;
        let mut sorted = Vec::with_capacity(graph.size());
        explored.keys.scan(engine, |bytes| {
            let [forward, backward, kind] = unpack(take_slice(bytes));
            let [forward, backward, state] = [forward, backward, sorted.len() as u32].map(State);
            sorted.push(Corner { kind: CornerKind(kind), forward, backward, state });
            Ok(())
        })?;
        sorted.sort_unstable();
        let mut places = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(corner, place)| places[corner.state] = place);
        let start = |kind| sorted.partition_point(|corner| corner.kind.0 < kind) as u32;
        let starts = (0..=2 * moves.elements() as u32).map(start).collect();
        Ok(Corners { group, elements, words, reversed, graph, table, starts, sorted, places, _memory })
    }

    /// All states, in order of kind and then of W's state.
    #[inline]
    pub fn all(&self) -> &[Corner] {
        &self.sorted
    }

    /// All kinds, in order.
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = CornerKind> + use<> {
        (0..self.starts.len() as u32 - 1).map(CornerKind)
    }

    /// Where the states of a kind are in [`Corners::all`].
    #[inline]
    pub fn range(&self, kind: CornerKind) -> Range<usize> {
        self.starts[kind] as usize..self.starts[kind.index() + 1] as usize
    }

    /// The states of a kind.
    #[inline]
    pub fn of_kind(&self, kind: CornerKind) -> &[Corner] {
        &self.sorted[self.range(kind)]
    }

    /// What a state consists of.
    #[inline]
    pub fn corner(&self, state: State) -> Corner {
        self.sorted[self.places[state] as usize]
    }

    /// The least sequence of pairs that reaches each of some states.
    pub fn least_paths(
        &self,
        engine: &Engine,
        states: impl Iterator<Item = State>,
    ) -> Result<Vec<Vec<(Letter, Letter)>>> {
        let states = Vec::from_iter(states.map(|state| u64::from(state.0)));
        let last = states.iter().copied().max().unwrap_or(0);
        let paths = LeastPaths::new(engine, &self.table, last)?.words(&states)?;
        Ok(paths.iter().map(|path| path.iter().map(|&pair| self.graph.pairs.split(pair)).collect()).collect())
    }
}
