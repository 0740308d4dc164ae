//! Papasoglu's constant: the greatest distance between the sides of a geodesic bigon at equal times, where the ends may
//! be any points of the Cayley graph. `docs/algorithms.md` shows that three families reach it.
//!
//! 1. Bigons from a vertex, to a vertex or to the midpoint of an edge.
//! 2. Bigons between two midpoints.
//! 3. Bigons between two quarter points, in which one side runs half an edge behind the other.
//!
//! The last two start in an edge x from a to b, with a side u from a and a side v from b. Their automata read ($, x)
//! first, so that the difference starts at x.

use super::measure::{WHAT, differences};
use super::neighbouring::{Neighbouring, neighbouring};
use super::{Bigons, Geodesics};
use crate::automata::{
    DenseAcceptor, Labelling, Letter, PairGraph, State, SubsetKeys, composite_paths, pack, relabel,
    sort_distinct, unpack,
};
use crate::automatic::{
    AutomaticGroup, DifferenceMachine, Element, Elements, Move, MultiplierLabel, Reduction,
};
use crate::engine::{Construction, Engine, Successors, TableWriter};
use crate::error::Result;
use crate::labels;
use crate::store::Inputs;

/// The bigons of the first family.
struct FromVertices<'a> {
    /// Those that end at a vertex.
    closed: &'a PairGraph,
    /// Those and the others.
    all: &'a Neighbouring,
}

/// The distances between the ends of two edges, one of each side: `[i][j]` is from u's end i to v's end j.
fn distances(
    group: &AutomaticGroup,
    reduction: &mut Reduction,
    elements: &Elements,
    step: &Move,
) -> [[usize; 2]; 2] {
    let pad = group.generators.pairs().pad();
    let from = elements.word(step.from);
    let mut length = |x, y| reduction.product(&[&group.generators.between(x, from, y)]).len();
    [[from.len(), length(pad, step.y)], [length(step.x, pad), elements.word(step.to).len()]]
}

/// Twice the greatest distance while two sides cross their edges together. A shortest way leaves each edge by an end.
fn abreast([[before, ahead], [behind, after]]: [[usize; 2]; 2]) -> usize {
    if before + after == 0 { 0 } else { (before + after + 2).min(2 * ahead.min(behind) + 2) }
}

/// Twice the greatest distance from a vertex of one side to a midpoint of the other, when v is half an edge behind.
fn staggered([[before, _], [behind, after]]: [[usize; 2]; 2]) -> usize {
    2 * before.max(after).min(behind) + 1
}

/// Twice Papasoglu's constant, which may be half an odd number, as one step. The `bigons` must be minimal.
pub fn twice_papasoglu(
    engine: &Engine,
    group: &AutomaticGroup,
    geodesics: &Geodesics,
    bigons: &Bigons,
) -> Result<usize> {
    engine.step(labels::PAPASOGLU, &[group, geodesics, bigons], || {
        let pairs = group.generators.pairs();
        // The sides of a bigon that ends at the midpoint of an edge are equally long, and end at neighbours.
        let all = &neighbouring(engine, group, geodesics)?;
        let closed = &PairGraph::load(engine, &bigons.pairs, pairs, WHAT)?;
        let known = FromVertices { closed, all };
        widest_of_all(engine, group, geodesics, &known)
    })
}

fn widest_of_all(
    engine: &Engine,
    group: &AutomaticGroup,
    geodesics: &Geodesics,
    known: &FromVertices,
) -> Result<usize> {
    let pad = group.generators.pairs().pad();
    let mut reduction = group.reducer().start();
    let mut greatest = |elements: &Elements, moves: &[Move], measure: fn([[usize; 2]; 2]) -> usize| {
        let unpadded = moves.iter().filter(|step| step.x != pad && step.y != pad);
        unpadded.map(|step| measure(distances(group, &mut reduction, elements, step))).max().unwrap_or(0)
    };
    let mut twice = greatest(&known.all.elements, &known.all.moves, abreast);

    let all_geodesics = DenseAcceptor::load(engine, geodesics.acceptor(), "the geodesic acceptor")?;
    let elements = inner_differences(engine, group, &all_geodesics, known)?;
    let all_moves = group.moves(engine, &elements)?;
    let machine =
        DifferenceMachine::new(engine, group.generators.pairs(), elements.count(), all_moves.clone())?;
    let mut from_midpoints = None;
    for quarters in [false, true] {
        let measure = if quarters { staggered } else { abreast };
        if greatest(&elements, &all_moves, measure) <= twice {
            continue;
        }
        let first = match &mut from_midpoints {
            Some(known) => &*known,
            none => {
                none.insert(FromMidpoints { geodesics: &all_geodesics, closed: known.closed }.build(engine)?)
            }
        };
        let second = if quarters { &all_geodesics } else { first };
        let bigons = InnerBigons { group, elements: &elements, machine: &machine, first, second, quarters };
        let inputs: Inputs = &[group, &elements, first, second, &quarters];
        let table = engine.build(labels::MIDPOINT_BIGONS, inputs, "bigons inside edges", bigons)?;
        let (found, graph) = differences(engine, group, &engine.trim(&table)?)?;
        twice = twice.max(greatest(&found.elements, &found.moves(&graph), measure));
    }
    Ok(twice)
}

/// A set that has every difference u(i)⁻¹·x·v(i) of the last two families, up to exchanging the sides.
///
/// If x·v is a geodesic, these are differences of the first family, a letter out of step. Otherwise the short-lex
/// word w of x·v is as long as u and v, and each of them makes a bigon with it.
fn inner_differences(
    engine: &Engine,
    group: &AutomaticGroup,
    geodesics: &DenseAcceptor,
    known: &FromVertices,
) -> Result<Elements> {
    let generators = group.generators;
    let pairs = generators.pairs();
    let mut reduce = group.reducer().function();
    let mut elements = Elements::default();
    for step in &known.all.moves {
        let mut word = generators.between(pairs.pad(), known.all.elements.word(step.from), step.y);
        reduce(&mut word);
        elements.insert(&word);
    }
    let is_apart = |label| u32::from(MultiplierLabel(label).letter().is_some());
    let apart = engine.trim(&relabel(engine, &known.all.to_short_lex, pairs.count(), is_apart, Some)?)?;
    if apart.states() == 0 {
        return Ok(elements);
    }
    let apart = engine.refine(&apart)?;
    let mut first = TableWriter::new(engine, apart.layout);
    first.push(0, pairs.singles().map(|x| (pairs.join(pairs.pad(), x), 1)))?;
    apart
        .scan(engine, |_, row| first.push(row.label, row.edges().map(|(pair, target)| (pair, target + 1))))?;

    let machine = group.machine(engine, &known.all.elements)?;
    let merging =
        Converging { words: &group.words, geodesics, elements: &known.all.elements, machine: &machine };
    let inputs: Inputs = &[group, geodesics, &known.all.elements];
    let second = engine.build(labels::MIDPOINT_DIFFERENCES, inputs, "bigons inside edges", merging)?;
    let second = engine.refine(&engine.trim(&second)?)?;
    let paths = composite_paths(engine, (&first.snapshot()?, &second), pairs, &Labelling::Second)?;
    differences(engine, group, &paths)?.0.elements.words().iter().for_each(|word| _ = elements.insert(word));
    Ok(elements)
}

/// After (x, x), the pairs of a short-lex word from a and a geodesic from b that are equally long and end together.
///
/// States: W's on the first word, GW's on the second, and the difference.
struct Converging<'a> {
    words: &'a DenseAcceptor,
    geodesics: &'a DenseAcceptor,
    elements: &'a Elements,
    machine: &'a DifferenceMachine,
}

/// Gives `out` the moves that a machine makes on a word of each acceptor.
pub fn move_both(words: [&DenseAcceptor; 2], moves: &DifferenceMachine, key: [u32; 3], out: &mut Successors) {
    let [first, second, difference] = key;
    for (x, s) in words[0].edges(State(first)) {
        for &(y, to) in moves.on(Element(difference), x).iter().filter(|&&(y, _)| y != moves.pairs.pad()) {
            if let Some(t) = words[1].step(State(second), y) {
                out.push_with(moves.pairs.join(x, y), |bytes| pack(bytes, [s.0, t.0, to.0]));
            }
        }
    }
}

impl Construction for Converging<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.machine.pairs.count()
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let pairs = self.machine.pairs;
        if key.is_empty() {
            for (x, edge) in pairs.singles().filter_map(|x| Some((x, self.elements.find(&[x])?))) {
                out.push_with(pairs.join(x, x), |bytes| pack(bytes, [0, 0, edge.0]));
            }
            return 0;
        }
        let key = unpack(key);
        move_both([self.words, self.geodesics], self.machine, key, out);
        u32::from(key[2] == Element::IDENTITY.0)
    }
}

/// The words x·u in which u is a geodesic from the midpoint of x by way of a: no geodesic to its end starts with x.
///
/// States: GW's on u, and the states of the closed bigons whose other side starts with x. Just after x, only x.
struct FromMidpoints<'a> {
    geodesics: &'a DenseAcceptor,
    closed: &'a PairGraph,
}

impl FromMidpoints<'_> {
    fn build(self, engine: &Engine) -> Result<DenseAcceptor> {
        let inputs: Inputs = &[self.geodesics, self.closed];
        let table = engine.build(labels::MIDPOINT_GEODESICS, inputs, "geodesics from midpoints", self)?;
        DenseAcceptor::load(engine, &engine.refine(&table)?, "the geodesic acceptor")
    }
}

impl Construction for FromMidpoints<'_> {
    type Scratch = Vec<u64>;

    fn letters(&self) -> u32 {
        self.geodesics.letters().into()
    }

    fn expand(&self, key: &[u8], members: &mut Vec<u64>, out: &mut Successors) -> u32 {
        let keys = SubsetKeys::below(self.closed.size() as u64);
        let (own, first, others) = match *key {
            [] => {
                let firsts = self.geodesics.edges(State::START);
                firsts.for_each(|(x, _)| out.push(x.0.into(), &x.0.to_le_bytes()));
                return 1;
            }
            [low, high] => (State::START, Some(Letter(u16::from_le_bytes([low, high]))), &[][..]),
            _ => (State(unpack::<1>(key)[0]), None, &key[4..]),
        };
        for (y, next) in self.geodesics.edges(own) {
            let edges = keys.members(others).flat_map(|state| self.closed.edges_on(State(state as u32), y));
            let targets =
                edges.map(|edge| edge.target).chain(first.and_then(|x| self.closed.step(State::START, y, x)));
            members.clear();
            members.extend(targets.map(|state| u64::from(state.0)));
            if members.iter().all(|&state| self.closed.labels[state as usize] == 0) {
                sort_distinct(members);
                out.push_with(y.0.into(), |bytes| {
                    pack(bytes, [next.0]);
                    keys.write(members, bytes);
                });
            }
        }
        1
    }
}

/// The bigons of the second family, or with `quarters` of the third.
///
/// States: that of [`FromMidpoints`] on x·u; its state on x⁻¹·v, or with `quarters` GW's on x·v; and the difference.
struct InnerBigons<'a> {
    group: &'a AutomaticGroup<'a>,
    elements: &'a Elements,
    machine: &'a DifferenceMachine,
    first: &'a DenseAcceptor,
    second: &'a DenseAcceptor,
    quarters: bool,
}

impl Construction for InnerBigons<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.machine.pairs.count()
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let pairs = self.machine.pairs;
        if key.is_empty() {
            let start = |x| {
                let along = if self.quarters { x } else { self.group.generators.inverse(x) };
                let first = self.first.step(State::START, x)?;
                Some((x, [first.0, self.second.step(State::START, along)?.0, self.elements.find(&[x])?.0]))
            };
            for (x, key) in pairs.singles().filter_map(start) {
                out.push_with(pairs.join(pairs.pad(), x), |bytes| pack(bytes, key));
            }
            return 0;
        }
        let key @ [first, _, difference] = unpack(key);
        move_both([self.first, self.second], self.machine, key, out);
        let is_edge = |element| self.elements.word(element).len() == 1;
        // Between quarter points u may have one letter more than v.
        let ends_after = |(y, _)| self.machine.step(Element(difference), y, pairs.pad()).is_some_and(is_edge);
        let ends_inside = || self.quarters && self.first.edges(State(first)).any(ends_after);
        u32::from(is_edge(Element(difference)) || ends_inside())
    }
}
