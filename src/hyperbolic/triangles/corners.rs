//! The corner reader, FRD: it reads the two sides at a corner of a triangle as far as the meeting vertices.

use std::ops::Range;

use crate::automata::{Acceptor, Letter, PairEdge, PairGraph, State, SubsetKeys, pack, unpack};
use crate::engine::{Bounds, Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::group::{Element, Elements, Group, Moves};
use crate::store::Reservation;
use crate::store::bytes::take_slice;

/// Whether a state is in a bit vector.
#[inline(always)]
pub(super) fn has(set: &[u64], state: State) -> bool {
    set[state.index() / 64] >> (state.0 % 64) & 1 != 0
}

/// W^R: the reversed short-lex words. A state is the set of W's states from which what has been read is accepted.
pub struct Reversed {
    /// The automaton, which is minimal because W is deterministic and has no unreachable state.
    pub words: Acceptor,
    /// A bit vector for each state, `stride` words long.
    members: Vec<u64>,
    stride: usize,
    forward_states: usize,
    _memory: Reservation,
}

struct Reversal<'a>(&'a Acceptor);

impl Reversal<'_> {
    fn keys(&self) -> SubsetKeys {
        SubsetKeys::below(self.0.size() as u64)
    }
}

impl Construction for Reversal<'_> {
    type Scratch = (Vec<bool>, Vec<u64>);

    fn letters(&self) -> u32 {
        self.0.letters().into()
    }

    fn start(&self) -> Vec<u8> {
        self.keys().key(0..self.0.size() as u64)
    }

    fn expand(&self, key: &[u8], (inside, members): &mut Self::Scratch, out: &mut Successors) -> u32 {
        inside.clear();
        inside.resize(self.0.size(), false);
        self.keys().members(key).for_each(|state| inside[state as usize] = true);
        for letter in (0..self.0.letters()).map(Letter) {
            members.clear();
            let leads_inside = |state: &State| self.0.step(*state, letter).is_some_and(|next| inside[next]);
            members.extend(self.0.states().filter(leads_inside).map(|state| u64::from(state.0)));
            if !members.is_empty() {
                out.push_with(letter.0.into(), |bytes| self.keys().write(members, bytes));
            }
        }
        1
    }
}

impl Reversed {
    /// Reverses a word acceptor.
    pub fn new(engine: &Engine, words: &Acceptor) -> Result<Reversed> {
        const WHAT: &str = "the reversed word acceptor";
        let explored = engine.explore("reversing the word acceptor", Reversal(words), Bounds::KEEP_KEYS)?;
        let (stride, mut offset) = (words.size().div_ceil(64), 0);
        let memory = engine.reserve(8 * stride * explored.table.states() as usize, WHAT)?;
        let mut members = vec![0; stride * explored.table.states() as usize];
        explored.keys.scan(engine, |bytes| {
            for state in Reversal(words).keys().members(take_slice(bytes)) {
                members[offset + state as usize / 64] |= 1 << (state % 64);
            }
            offset += stride;
            Ok(())
        })?;
        Ok(Reversed {
            words: Acceptor::load(engine, &explored.table, WHAT)?,
            members,
            stride,
            forward_states: words.size(),
            _memory: memory,
        })
    }

    /// The number of states of W.
    pub fn forward_states(&self) -> usize {
        self.forward_states
    }

    /// The states of W in a state of W^R, as a bit vector.
    #[inline]
    pub fn members(&self, backward: State) -> &[u64] {
        &self.members[backward.index() * self.stride..][..self.stride]
    }

    /// Whether a word that takes W to `forward`, and then the reverse of one that takes W^R to `backward`, is accepted.
    #[inline(always)]
    pub fn joins(&self, forward: State, backward: State) -> bool {
        has(&self.members[backward.index() * self.stride..], forward)
    }
}

/// States: W's on the outgoing side, W^R's on the incoming side, and the corner's *kind*. On (x, y) the difference g
/// becomes x⁻¹·g·y⁻¹. The pair (x, $) makes the kind odd, and nothing follows it.
struct Reader<'a> {
    group: &'a Group<'a>,
    reversed: &'a Reversed,
    moves: &'a Moves,
}

/// A difference and the parity of the perimeter, as twice the one plus the other.
pub type Kind = u32;

impl Construction for Reader<'_> {
    type Scratch = Vec<(u32, [u32; 3])>;

    fn letters(&self) -> u32 {
        self.moves.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 12]
    }

    fn expand(&self, key: &[u8], found: &mut Self::Scratch, out: &mut Successors) -> u32 {
        let ([forward, backward, kind], pairs) = (unpack(key), self.moves.pairs);
        for (x, next) in self.group.words.edges(State(forward)).filter(|_| kind % 2 == 0) {
            for &(inverse, to) in self.moves.on(Element(kind / 2), x) {
                let y = self.group.generators.inverse(inverse);
                if y == pairs.pad() {
                    found.push((pairs.join(x, y), [next.0, backward, 2 * to.0 + 1]));
                } else if let Some(back) = self.reversed.words.step(State(backward), y) {
                    found.push((pairs.join(x, y), [next.0, back.0, 2 * to.0]));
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
    pub kind: Kind,
    /// W's state, σ.
    pub forward: State,
    /// W^R's state, Σ.
    pub backward: State,
    /// Its number in the reader.
    pub state: State,
}

/// The corner reader for a set of differences.
pub struct Corners<'a> {
    /// W^R.
    pub reversed: &'a Reversed,
    /// The transitions.
    pub graph: PairGraph,
    /// The states, sorted.
    sorted: Vec<Corner>,
    /// Where each state is in `sorted`, and where each kind starts.
    places: Vec<u32>,
    starts: Vec<u32>,
    _memory: Reservation,
}

impl<'a> Corners<'a> {
    /// Builds the reader.
    pub fn new(
        engine: &Engine,
        group: &Group,
        reversed: &'a Reversed,
        elements: &Elements,
    ) -> Result<Corners<'a>> {
        const WHAT: &str = "the corner reader FRD";
        let moves = group.machine(engine, elements)?;
        let explored =
            engine.explore("building FRD", Reader { group, reversed, moves: &moves }, Bounds::KEEP_KEYS)?;
        let table: &Table = &explored.table;
        let graph = PairGraph::load(engine, table, moves.pairs, WHAT)?;
        let memory = engine.reserve(20 * graph.size() + 8 * elements.count(), WHAT)?;
        let mut sorted = Vec::with_capacity(graph.size());
        explored.keys.scan(engine, |bytes| {
            let [forward, backward, kind] = unpack(take_slice(bytes));
            sorted.push(Corner {
                kind,
                forward: State(forward),
                backward: State(backward),
                state: State(sorted.len() as u32),
            });
            Ok(())
        })?;
        sorted.sort_unstable();
        let mut places = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(corner, place)| places[corner.state] = place);
        let starts = (0..=2 * elements.count() as Kind)
            .map(|kind| sorted.partition_point(|corner| corner.kind < kind) as u32);
        Ok(Corners { reversed, graph, starts: starts.collect(), sorted, places, _memory: memory })
    }

    /// All states, in order of kind and then of W's state.
    #[inline]
    pub fn all(&self) -> &[Corner] {
        &self.sorted
    }

    /// The number of kinds.
    pub fn kinds(&self) -> Kind {
        self.starts.len() as Kind - 1
    }

    /// Where the states of a kind are in [`Corners::all`].
    #[inline]
    pub fn range(&self, kind: Kind) -> Range<usize> {
        self.starts[kind as usize] as usize..self.starts[kind as usize + 1] as usize
    }

    /// The states of a kind.
    #[inline]
    pub fn of_kind(&self, kind: Kind) -> &[Corner] {
        &self.sorted[self.range(kind)]
    }

    /// What a state consists of.
    #[inline]
    pub fn corner(&self, state: State) -> Corner {
        self.sorted[self.places[state] as usize]
    }

    /// A function from each state to the least sequence of pairs that reaches it, last pair first.
    pub fn least_paths(&self) -> impl Fn(State) -> Vec<(Letter, Letter)> + Sync + use<> {
        let mut parents = vec![(State::START, Letter(0), Letter(0))];
        for (from, edge) in self.edges() {
            if edge.target.index() == parents.len() {
                parents.push((from, edge.x, edge.y));
            }
        }
        move |state| {
            let states = std::iter::successors(Some(state), |&state| Some(parents[state].0));
            states
                .take_while(|&state| state != State::START)
                .map(|state| (parents[state].1, parents[state].2))
                .collect()
        }
    }

    /// Every edge, with its source.
    pub fn edges(&self) -> impl Iterator<Item = (State, &PairEdge)> {
        self.graph.states().flat_map(|state| self.graph.edges(state).iter().map(move |edge| (state, edge)))
    }
}
