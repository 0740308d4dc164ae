//! The test that a graph has the short-lex word of every element of its subgroup as a loop.
//!
//! The edges on the generators' own loops are *marked*. Suppose that, whenever a short-lex word u leads to the start of a marked
//! edge x, the short-lex word of u·x leads to its end. Then, by induction along any product of the generators, the short-lex word
//! of that product is a loop.

use hashbrown::HashMap;
use std::iter::successors;

use crate::actions::graph::{Graph, Vertex};
use crate::automata::{Letter, PairGraph, State, Word};
use crate::automatic::MultiplierLabel;
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;

/// About the bytes of a triple, with its place in the index, while both double.
const TRIPLE_BYTES: usize = 128;

/// The triples between two looks at the budget and the clock.
const STRIDE: usize = 1 << 10;

/// A test that has failed goes on until it has seen this many times as many triples, since each round starts afresh.
const BEYOND_A_FAILURE: usize = 3;

/// The general multiplier in memory.
pub struct MultiplierGraph {
    pub pairs: PairGraph,
    /// The label of the pairs for each letter.
    pub labels: Vec<MultiplierLabel>,
}

/// The multiplier's state on a pair of words, and where each of them leads. Only the second may have left the graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Triple {
    state: State,
    pub(super) first: Vertex,
    pub(super) second: Vertex,
}

/// A pair of letters that leads to a triple.
#[derive(Clone, Copy)]
pub(super) struct TripleStep {
    pub(super) x: Letter,
    pub(super) y: Letter,
    pub(super) to: Triple,
}

/// The triples that have been reached, in breadth-first order.
pub(super) struct Triples<'a> {
    multiplier: &'a MultiplierGraph,
    pub(super) graph: &'a Graph,
    /// The letters of the marked edges at each vertex.
    marked: Vec<Vec<Letter>>,
    pub(super) list: Vec<Triple>,
    pub(super) numbers: HashMap<Triple, u32>,
    /// For each, the number of the triple and the pair by which it was first reached.
    pub(super) parents: Vec<(u32, Letter, Letter)>,
    /// The number of those that have been expanded, and those among them that fail. If none does, that is all of them.
    expanded: usize,
    failing: Vec<usize>,
    /// The edges of the multiplier that have been tried.
    pub(super) work: u64,
    memory: Reservation,
}

impl<'a> Triples<'a> {
    /// Tests a graph in which each of `generators` is a loop.
    pub(super) fn explore(
        engine: &Engine,
        multiplier: &'a MultiplierGraph,
        graph: &'a Graph,
        generators: &[Word],
    ) -> Result<Triples<'a>> {
        let start = Triple { state: State::START, first: Vertex::BASE, second: Vertex::BASE };
        let pad = graph.generators.pairs().pad();
        let mut triples = Triples {
            multiplier,
            graph,
            marked: marked_edges(graph, generators),
            list: vec![start],
            numbers: [(start, 0)].into(),
            parents: vec![(0, pad, pad)],
            expanded: 0,
            failing: Vec::new(),
            work: 0,
            memory: engine.reserve(0, "the pairs of words in a subgroup's graph")?,
        };
        let mut end = usize::MAX;
        let mut number = 0;
        let mut steps = Vec::new();
        while let Some(&triple) = triples.list.get(number).filter(|_| number < end) {
            if number % STRIDE == 0 {
                engine.poll_for_stop()?;
                let bytes = TRIPLE_BYTES * (triples.list.len() + 4 * STRIDE) + 48 * graph.size();
                engine.resize(&mut triples.memory, bytes)?;
            }
            if triples.failure(triple).is_some() {
                triples.failing.push(number);
                end = end.min(BEYOND_A_FAILURE * (number + 1));
            }
            steps.extend(triples.steps(triple));
            for TripleStep { x, y, to } in steps.drain(..) {
                triples.numbers.entry(to).or_insert_with(|| {
                    triples.list.push(to);
                    triples.parents.push((number as u32, x, y));
                    triples.list.len() as u32 - 1
                });
            }
            triples.work += 4 + multiplier.pairs.edges(triple.state).len() as u64;
            number += 1;
        }
        Ok(Triples { expanded: number, ..triples })
    }

    /// The letters x of the marked edges at the end of the first word u for which the second word is that of u·x.
    pub(super) fn tests(&self, triple: Triple) -> impl Iterator<Item = Letter> {
        let MultiplierGraph { pairs, labels } = self.multiplier;
        let label = pairs.labels[triple.state];
        self.marked[triple.first].iter().copied().filter(move |x| labels[x.index()].0 == label)
    }

    /// Such a letter whose edge does not end where the second word does.
    fn failure(&self, triple: Triple) -> Option<Letter> {
        self.tests(triple).find(|&x| self.graph.step(triple.first, x) != Some(triple.second))
    }

    pub(super) fn steps(&self, triple: Triple) -> impl Iterator<Item = TripleStep> + use<'a> {
        let graph = self.graph;
        self.multiplier.pairs.edges(triple.state).iter().filter_map(move |edge| {
            let first = graph.step(triple.first, edge.x)?;
            let second = graph.step(triple.second, edge.y).unwrap_or(Vertex::OUTSIDE);
            Some(TripleStep { x: edge.x, y: edge.y, to: Triple { state: edge.target, first, second } })
        })
    }

    /// Whether no triple fails, which proves that the short-lex word of each element of the subgroup is a loop.
    pub(super) fn all_pass(&self) -> bool {
        self.failing.is_empty()
    }

    /// Pairs that fail, each as a path u·x and the short-lex word of the same element. The first is a shortest.
    ///
    /// Many words that leave the graph come to the same triple, so there is a pair for each way out, as well as for each triple.
    pub(super) fn failures(&self) -> impl Iterator<Item = (Word, Word)> {
        // For each triple outside, a step towards a failure.
        let mut onward = vec![None; self.list.len()];
        let mut exits = Vec::new();
        for (number, &triple) in self.list.iter().enumerate().take(self.expanded).rev() {
            let outside = self.steps(triple).filter(|step| step.to.second == Vertex::OUTSIDE);
            let mut failing = outside.filter(|step| {
                onward[self.numbers[&step.to] as usize].is_some() || self.failure(step.to).is_some()
            });
            if triple.second != Vertex::OUTSIDE {
                exits.extend(failing.map(|step| (number, Some(step))));
            } else if self.failure(triple).is_none() {
                let step = failing.next();
                drop(failing);
                onward[number] = step;
            }
        }
        let exits = exits.into_iter().rev().take(self.graph.size());
        self.failing.iter().map(|&number| (number, None)).chain(exits).map(move |(number, exit)| {
            let numbers = successors(Some(number), |&number| Some(self.parents[number].0 as usize));
            let back = numbers.take_while(|&number| number > 0).map(|number| self.parents[number]);
            let mut pairs = Vec::from_iter(back.map(|(_, x, y)| (x, y)));
            pairs.reverse();
            let mut last = self.list[number];
            for step in successors(exit, |step: &TripleStep| onward[self.numbers[&step.to] as usize]) {
                pairs.push((step.x, step.y));
                last = step.to;
            }
            let (mut path, mut word): (Word, Word) = pairs.into_iter().unzip();
            let pad = self.graph.generators.pairs().pad();
            path.retain(|&x| x != pad);
            word.retain(|&y| y != pad);
            path.push(self.failure(last).expect("the steps lead to a failure"));
            (path, word)
        })
    }
}

fn marked_edges(graph: &Graph, generators: &[Word]) -> Vec<Vec<Letter>> {
    let mut marked = vec![Vec::new(); graph.size()];
    for word in generators {
        let mut from = Vertex::BASE;
        for &x in word {
            let to = graph.step(from, x).expect("each generator is a loop");
            for (vertex, letter) in [(from, x), (to, graph.generators.inverse(x))] {
                if !marked[vertex].contains(&letter) {
                    marked[vertex].push(letter);
                }
            }
            from = to;
        }
    }
    marked
}
