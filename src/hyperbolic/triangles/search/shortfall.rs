//! Finding missing triangles by counting.
//!
//! A pair of sides (w, v) weighs 2^(|w| + |v|), modulo 2^B. So the sums are finite, and the power of 2 in the
//! *shortfall*, the weight of all pairs less that of the accepted ones, is at least the size of the least missing
//! pair. The search extends w and v letter by letter, into prefixes whose shortfall is not zero. Each letter doubles
//! the weights, so within B letters it ends at a pair that is missing.
//!
//! After a prefix, an accepted pair is still inside corner a, or has passed the meeting vertices. Then the rest of w
//! is what corner b reads, backwards, and the rest of v what corner c reads. Those two are tied only through the
//! third side, so all that need be kept of them is a [`Remainder`].

use hashbrown::HashMap;

use crate::automata::{
    DenseAcceptor, Letter, Lists, PairEdge, PairGraph, State, Word, WordPairs, each_pair, sort_distinct,
};
use crate::automatic::{DifferenceMachine, Element};
use crate::engine::{Engine, Random};
use crate::error::Result;
use crate::hyperbolic::triangles::corners::wide::Wide;
use crate::hyperbolic::triangles::corners::{A, AcceptingTriples, B, C, Corner, CornerKind, Corners};

/// Each independent descent may give a new difference, and so save a round. There are this many, divided by the states
/// of the reader, within some limits: in a reader of a million states, eight cost as much as the sums that they share.
const DESCENT_STATES: usize = 8_000_000;
const FEWEST_DESCENTS: usize = 8;
const MOST_DESCENTS: usize = 64;

/// A kind of corner, and a state of W.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct KindState {
    kind: CornerKind,
    state: State,
}

impl KindState {
    /// That of a corner which has nothing left to read.
    const ENDED: KindState = KindState { kind: CornerKind::START, state: State::START };
}

/// A move of corner b, backwards, on a letter of w.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Retreat {
    from: KindState,
    letter: Letter,
    to: KindState,
}

/// The part of a triangle that is left: corner b's state of W and kind, then the state of W where the third side
/// enters corner c, and that corner's kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Remainder {
    c: KindState,
    b: KindState,
}

/// A pair of prefixes. A side that has ended has no state.
struct PrefixPair {
    w: Word,
    reversed_v: Word,
    forward: Option<State>,
    backward: Option<State>,
    corner: Option<State>,
    remainders: Vec<Remainder>,
}

/// Some pairs (w, v) whose triangle is not accepted: none only if there is none of size below `bits`, or by chance.
/// It saves its state in the running step, which must be its own.
pub fn missing(engine: &Engine, triples: &AcceptingTriples, bits: u32, seed: u64) -> Result<WordPairs> {
    engine.monitor.begin_task("searching for missing triangles");
    match bits {
        ..=128 => ShortfallSearch::<2>::run(engine, triples, seed),
        129..=256 => ShortfallSearch::<4>::run(engine, triples, seed),
        257..=1024 => ShortfallSearch::<16>::run(engine, triples, seed),
        _ => ShortfallSearch::<{ MAX_BITS as usize / 64 }>::run(engine, triples, seed),
    }
}

/// The greatest size of a missing pair that can be found.
pub const MAX_BITS: u32 = 4096;

/// The sizes to search up to, in turn. The first has been enough for every group tried, and the cost is quadratic.
pub const DEPTHS: [u32; 4] = [128, 256, 1024, MAX_BITS];

/// Solves x = constant + step(x), where `step` at least doubles, by repeating it.
fn solve<const N: usize>(
    engine: &Engine,
    constant: &[Wide<N>],
    step: impl Fn(&mut [Wide<N>], &[Wide<N>]),
) -> Result<Vec<Wide<N>>> {
    let mut values = constant.to_vec();
    let mut next = constant.to_vec();
    loop {
        engine.poll()?;
        step(&mut next, &values);
        if next == values {
            return Ok(values);
        }
        std::mem::swap(&mut values, &mut next);
        next.copy_from_slice(constant);
    }
}

/// The weight of the words that each state accepts.
fn cone_weights<const N: usize>(engine: &Engine, words: &DenseAcceptor) -> Result<Vec<Wide<N>>> {
    solve(engine, &vec![Wide::ONE; words.size()], |next, values| {
        for state in words.states() {
            next[state.index()] =
                words.edges(state).fold(Wide::ONE, |sum, (_, to)| sum.plus(values[to.index()].doubled()));
        }
    })
}

/// For each state of corner a, the weight of all that can follow it, from the `sums` of the triples that end there.
fn weights_after<const N: usize>(
    engine: &Engine,
    graph: &PairGraph,
    sums: &[Wide<N>],
) -> Result<Vec<Wide<N>>> {
    solve(engine, sums, |next, values| {
        for state in graph.states().rev() {
            let weight = |edge: &PairEdge| {
                let target = edge.target.index();
                // The odd step weighs nothing itself: those of b and c pay for the letters of w and v there.
                if edge.y == graph.pairs.pad() {
                    return sums[target];
                }
                let newest = if edge.target > state { next[target] } else { values[target] };
                newest.doubled().doubled()
            };
            next[state.index()] = graph.edges(state).iter().map(weight).fold(sums[state.index()], Wide::plus);
        }
    })
}

/// Weights split by a last letter, for each state of the corner reader.
struct Split<const N: usize> {
    parts: Lists<(Letter, Wide<N>)>,
}

impl<const N: usize> Split<N> {
    /// The `entries` are edges backwards: a target, a letter and a source.
    fn new(states: usize, mut entries: Vec<(State, Letter, State)>, paths: &[Wide<N>]) -> Split<N> {
        entries.sort_unstable();
        let part = |edges: &[(State, Letter, State)]| {
            let (target, letter, _) = edges[0];
            let weight =
                edges.iter().fold(Wide::default(), |sum, (_, _, source)| sum.plus(paths[source.index()]));
            (target.index(), (letter, weight.doubled()))
        };
        let parts = entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(part);
        Split { parts: Lists::from_sorted(states, parts) }
    }

    /// Adds a state's parts to `weights`. The start also has the empty path, which counts under the padding symbol.
    #[inline]
    fn add_to(&self, state: State, weights: &mut [Wide<N>]) {
        for &(letter, weight) in &self.parts[state.index()] {
            weights[letter.index()] = weights[letter.index()].plus(weight);
        }
        if let (State::START, Some(ended)) = (state, weights.last_mut()) {
            *ended = ended.plus(Wide::ONE);
        }
    }
}

struct ShortfallSearch<'a, const N: usize> {
    engine: &'a Engine,
    triples: &'a AcceptingTriples<'a>,
    moves: DifferenceMachine,
    /// The weight of the words that each state of W accepts, and each state of W^R.
    forward: Vec<Wide<N>>,
    backward: Vec<Wide<N>>,
    /// The weight of all that can follow each state of corner a.
    rest: Vec<Wide<N>>,
    /// The weights of the paths to each state, by the last letter of the second tape and by that of the first.
    by_second: Split<N>,
    by_first: Split<N>,
    /// In order.
    retreats: Vec<Retreat>,
}

impl<'a, const N: usize> ShortfallSearch<'a, N> {
    fn run(engine: &'a Engine, triples: &'a AcceptingTriples, seed: u64) -> Result<WordPairs> {
        let readers = triples.readers;
        let corners @ Corners { group, graph, elements, .. } = &readers[A];
        let moves = group.machine(engine, elements)?;
        let bytes = |it: &Corners| it.graph.size() * 10 * size_of::<Wide<N>>() + 24 * it.graph.transitions();
        let _memory =
            engine.reserve(readers.distinct().iter().map(bytes).sum(), "the weights of the triangles")?;
        let paths = readers.try_each(|at| {
            let mut start = vec![Wide::<N>::default(); readers[at].graph.size()];
            start[0] = Wide::ONE;
            solve(engine, &start, |next, values| {
                readers[at].graph.all_edges().for_each(|(from, edge)| {
                    next[edge.target.index()] = next[edge.target.index()].plus(values[from.index()].doubled())
                });
            })
        })?;
        let sums = triples.sums(engine, |at, state| &paths[at][state])?;
        let rest = weights_after(engine, graph, &sums)?;
        let forward = cone_weights(engine, corners.words)?;
        let backward = cone_weights(engine, &corners.reversed.words)?;
        let least = Wide::default().plus_product(forward[0], backward[0]).minus(rest[0]).twos();
        if least == Wide::<N>::BITS {
            return Ok(Vec::new());
        }

        let split = |at: usize, letter: fn(&PairEdge) -> Letter| {
            let entries = readers[at].graph.all_edges().map(|(from, edge)| (edge.target, letter(edge), from));
            Split::new(readers[at].graph.size(), entries.collect(), &paths[at])
        };
        let by_second = split(B, |edge| edge.y);
        let by_first = split(C, |edge| edge.x);
        let place = |state| {
            let Corner { kind, forward, .. } = readers[B].corner(state);
            KindState { kind, state: forward }
        };
        let retreat = |(source, edge): (State, &PairEdge)| Retreat {
            from: place(edge.target),
            letter: edge.y,
            to: place(source),
        };
        let mut retreats = Vec::from_iter(readers[B].graph.all_edges().map(retreat));
        sort_distinct(&mut retreats);
        let search = Self { engine, triples, moves, forward, backward, rest, by_second, by_first, retreats };
        // Different starts lead to different triangles. The first is the root, so that one is always found.
        let descents = (DESCENT_STATES / graph.size()).clamp(FEWEST_DESCENTS, MOST_DESCENTS) as u64;
        let mut randoms = Vec::from_iter((0..descents).map(|descent| Random::new(seed, descent)));
        let starts = randoms.iter_mut().enumerate().map(|(descent, random)| {
            let difference = Element(random.below(corners.kinds().len() / 2) as u32);
            let of_kind = corners.of_kind(CornerKind::new(difference, false));
            let corner = of_kind.get(random.below(of_kind.len())).filter(|_| descent > 0);
            corner.map_or(State::START, |corner| corner.state)
        });
        let prefixes = corners.least_paths(engine, starts)?;
        let found = engine.run(prefixes.into_iter().zip(randoms), |(prefix, mut random)| {
            search.descend(prefix, &mut random)
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    /// A missing pair that starts with `prefix`, if the shortfall shows one.
    fn descend(&self, prefix: Vec<(Letter, Letter)>, random: &mut Random) -> Result<Option<(Word, Word)>> {
        let corners = &self.triples.readers[A];
        let start = Some(State::START);
        let pad = self.moves.pairs.pad();
        let reversed = &corners.reversed.words;
        let mut prefix = prefix.into_iter();
        let mut node = PrefixPair {
            w: Word::new(),
            reversed_v: Word::new(),
            forward: start,
            backward: start,
            corner: start,
            remainders: Vec::new(),
        };
        let mut size = Wide::<N>::BITS;
        loop {
            self.engine.poll()?;
            node.remainders.extend(node.corner.map(|corner| self.jump(corner)).unwrap_or_default());
            let Some((x, y)) = prefix.next().or_else(|| self.choose(&mut node, &mut size, random)) else {
                return Ok(None);
            };
            if (x, y) == (pad, pad) {
                node.reversed_v.reverse();
                return Ok(Some((node.w, node.reversed_v)));
            }
            node.remainders = self.advance(&node, x, y);
            node.corner =
                node.corner.filter(|_| y != pad).and_then(|corner| corners.graph.step(corner, x, y));
            node.forward = node.forward.filter(|_| x != pad).and_then(|state| corners.words.step(state, x));
            node.backward = node.backward.filter(|_| y != pad).and_then(|state| reversed.step(state, y));
            node.remainders.retain(|remainder| {
                node.forward.is_none_or(|forward| self.b_corners(remainder.b, forward).next().is_some())
            });
            node.w.extend((x != pad).then_some(x));
            node.reversed_v.extend((y != pad).then_some(y));
        }
    }

    /// A random next pair of letters after which the shortfall is not zero modulo 2^`size`. It first lowers `size`
    /// to just above the least power of 2 that there is, which keeps the descent from wandering.
    fn choose(&self, node: &mut PrefixPair, size: &mut u32, random: &mut Random) -> Option<(Letter, Letter)> {
        let pairs = self.moves.pairs;
        let read = (node.w.len() + node.reversed_v.len()) as u32;
        node.remainders.sort_unstable();
        let accepted = self.accepted(node);
        let weight = |cones: &[Wide<N>], words: &DenseAcceptor, state: Option<State>, letter| {
            if letter == pairs.pad() {
                return Some(Wide::ONE);
            }
            words.step(state?, letter).map(|next| cones[next.index()].doubled())
        };
        let shortfall = |(x, y)| {
            let w = weight(&self.forward, self.triples.readers[A].words, node.forward, x)?;
            let v = weight(&self.backward, &self.triples.readers[A].reversed.words, node.backward, y)?;
            let twos = Wide::default().plus_product(w, v).minus(accepted[pairs.join(x, y) as usize]).twos();
            Some((read + twos, (x, y)))
        };
        let mut children = Vec::from_iter(each_pair(pairs.padded(), pairs.padded()).filter_map(shortfall));
        *size = children.iter().map(|&(twos, _)| twos + 1).fold(*size, u32::min);
        children.retain(|&(twos, _)| twos < *size);
        children.get(random.below(children.len())).map(|&(_, pair)| pair)
    }

    /// The remainders that start when corner a ends in `corner`.
    fn jump(&self, corner: State) -> Vec<Remainder> {
        let corners = &self.triples.readers[B];
        let Corner { forward, kind, .. } = self.triples.readers[A].corner(corner);
        let mut remainders = Vec::new();
        for (b, c) in self.triples.small.closing(kind) {
            for run in corners.of_kind(b).chunk_by(|one, other| one.forward == other.forward) {
                if run.iter().any(|b| corners.reversed.joins(forward, b.backward)) {
                    let state = run[0].forward;
                    remainders
                        .push(Remainder { c: KindState { kind: c, state }, b: KindState { kind: b, state } });
                }
            }
        }
        remainders
    }

    /// The remainders of the odd triangles whose corner a ends with the letter `x` of w, and the state of w after it.
    fn odd_jump(&self, node: &PrefixPair, x: Letter) -> Option<(Vec<Remainder>, State)> {
        let corners = &self.triples.readers[A];
        let corner = corners.corner(corners.graph.step(node.corner?, x, self.moves.pairs.pad())?);
        Some((self.jump(corner.state), corner.forward))
    }

    /// The states that corner b can be in, beside a w in state `forward`.
    fn b_corners(&self, KindState { kind, state }: KindState, forward: State) -> impl Iterator<Item = State> {
        let corners = &self.triples.readers[B];
        let of_kind = corners.of_kind(kind);
        let later = &of_kind[of_kind.partition_point(|b| b.forward < state)..];
        let run = later.iter().take_while(move |b| b.forward == state);
        run.filter(move |b| corners.reversed.joins(forward, b.backward)).map(|b| b.state)
    }

    /// Adds to `weights`, by next letter, what corner b can still read of a w in state `forward`.
    fn b_weights(&self, b: KindState, forward: Option<State>, weights: &mut [Wide<N>]) {
        match forward {
            Some(forward) => {
                self.b_corners(b, forward).for_each(|state| self.by_second.add_to(state, weights))
            }
            None => self.by_second.add_to(State::START, weights),
        }
    }

    /// Sets `weights`, by next letter, to what corner c can still read of a v in state `backward`.
    fn c_weights(&self, c: KindState, backward: Option<State>, weights: &mut [Wide<N>]) {
        let readers = self.triples.readers;
        let joins = |at: usize, forward, backward| readers[at].reversed.joins(forward, backward);
        weights.fill(Wide::default());
        let Some(backward) = backward else { return self.by_first.add_to(State::START, weights) };
        let KindState { kind, state } = c;
        let fits = |c: &&Corner| joins(A, c.forward, backward) && joins(C, state, c.backward);
        readers[C].of_kind(kind).iter().filter(fits).for_each(|c| self.by_first.add_to(c.state, weights));
    }

    /// The weight of the accepted pairs that extend `node`, by their next pair of letters.
    fn accepted(&self, node: &PrefixPair) -> Vec<Wide<N>> {
        let pairs = self.moves.pairs;
        let zero = Wide::default();
        let width = pairs.pad().index() + 1;
        let mut accepted = vec![zero; width * width];
        let mut b = vec![zero; width];
        let mut c = vec![zero; width];
        let mut add = |x: usize, b: Wide<N>, c: &[Wide<N>]| {
            accepted[x * width..].iter_mut().zip(c).for_each(|(sum, &c)| *sum = sum.plus_product(b, c));
        };
        for group in node.remainders.chunk_by(|one, other| one.c == other.c) {
            b.fill(zero);
            group.iter().for_each(|remainder| self.b_weights(remainder.b, node.forward, &mut b));
            self.c_weights(group[0].c, node.backward, &mut c);
            b.iter().enumerate().filter(|(_, b)| **b != zero).for_each(|(x, &b)| add(x, b, &c));
        }
        let mut known = HashMap::new();
        for x in pairs.singles() {
            let Some((remainders, forward)) = self.odd_jump(node, x) else { continue };
            for remainder in remainders {
                b[width - 1] = zero;
                self.b_weights(remainder.b, Some(forward), &mut b);
                let c = known.entry(remainder.c).or_insert_with(|| {
                    self.c_weights(remainder.c, node.backward, &mut c);
                    c.clone()
                });
                add(x.index(), b[width - 1], c);
            }
        }
        let edges = node.corner.into_iter().flat_map(|corner| self.triples.readers[A].graph.edges(corner));
        for edge in edges.filter(|edge| edge.y != pairs.pad()) {
            let sum = &mut accepted[pairs.join(edge.x, edge.y) as usize];
            *sum = sum.plus(self.rest[edge.target].doubled().doubled());
        }
        accepted
    }

    /// The remainders after the pair (x, y).
    fn advance(&self, node: &PrefixPair, x: Letter, y: Letter) -> Vec<Remainder> {
        let odd = self.odd_jump(node, x).filter(|_| y != self.moves.pairs.pad());
        let odd = odd.map(|(remainders, _)| remainders).unwrap_or_default();
        let mut later = Vec::new();
        for &remainder in node.remainders.iter().chain(&odd) {
            let at_b = self.b_after(remainder.b, x);
            for c in self.c_after(remainder, y) {
                later.extend(at_b.clone().map(|b| Remainder { c, b }));
            }
        }
        later
    }

    /// Where corner b can be once it has undone the letter `x` of w.
    fn b_after(&self, from: KindState, x: Letter) -> impl Iterator<Item = KindState> + Clone {
        let pad = self.moves.pairs.pad();
        let wanted = (from, if from.kind.is_odd() { pad } else { x });
        let first = self.retreats.partition_point(|retreat| (retreat.from, retreat.letter) < wanted);
        let retreats =
            self.retreats[first..].iter().take_while(move |retreat| (retreat.from, retreat.letter) == wanted);
        let ended = (x == pad && from == KindState::ENDED).then_some(KindState::ENDED);
        retreats.map(|retreat| retreat.to).chain(ended)
    }

    /// Where corner c can be once it has undone a pair (y, z), in which z is the next letter of the third side.
    fn c_after(&self, Remainder { b, c }: Remainder, y: Letter) -> impl Iterator<Item = KindState> {
        let pad = self.moves.pairs.pad();
        let is_odd = b.kind.is_odd();
        let group = self.triples.readers[C].group;
        let moves = self.moves.on(c.kind.difference(), group.generators.inverse(y)).iter();
        moves
            .filter(move |&&(z, _)| y != pad && (z == pad) == is_odd)
            .filter_map(move |&(z, to)| {
                let state = if is_odd { c.state } else { group.words.step(c.state, z)? };
                Some(KindState { kind: CornerKind::new(to, false), state })
            })
            .chain((y == pad && c.kind == CornerKind::START).then_some(KindState::ENDED))
            .filter(|c| !self.triples.readers[C].range(c.kind).is_empty())
    }
}
