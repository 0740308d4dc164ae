//! The subgroup's presentation on the chords of its graph, as in the method of Reidemeister and Schreier.

use hashbrown::{HashMap, HashSet};

use super::program::{Program, Term};
use super::triples::Triples;
use crate::actions::cosets::{CosetTable, Labels};
use crate::actions::graph::{Edge, Passage, SchreierGenerators, Vertex};
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;
use crate::words::{Presentation, root};

const WHAT: &str = "the subgroup's relators";

/// The chords along a path.
pub(super) type Chain = Vec<Passage>;

fn push(chain: &mut Chain, passage: Passage) {
    if chain.pop_if(|last| *last == passage ^ 1).is_none() {
        chain.push(passage);
    }
}

/// `one`⁻¹·`other`.
fn between(one: &[Passage], other: &[Passage]) -> Chain {
    let mut chain = Chain::new();
    let back = one.iter().rev().map(|passage| passage ^ 1);
    back.chain(other.iter().copied()).for_each(|it| push(&mut chain, it));
    chain
}

/// Chains that are trivial, with the memory for them.
pub(super) struct Relators {
    pub(super) chains: Vec<Chain>,
    memory: Reservation,
    bytes: usize,
}

impl Relators {
    fn new(engine: &Engine) -> Result<Relators> {
        Ok(Relators { chains: Vec::new(), memory: engine.reserve(0, WHAT)?, bytes: 0 })
    }

    fn add(&mut self, engine: &Engine, chain: Chain) -> Result<()> {
        // This also covers the lists of where each chord occurs, and one queue of them all.
        self.bytes += if chain.is_empty() { 0 } else { 96 + 16 * chain.len() };
        engine.poll_for_stop()?;
        engine.make_room(&mut self.memory, self.bytes)?;
        self.chains.extend(Some(chain).filter(|chain| !chain.is_empty()));
        Ok(())
    }
}

impl SchreierGenerators {
    /// The freely reduced chain of a path.
    pub(super) fn along(&self, vertex: Vertex, word: &[Letter]) -> Chain {
        let mut chain = Chain::new();
        self.read(vertex, word, |passage| push(&mut chain, passage));
        chain
    }

    /// The loop through each chord as a term, from the `table` of the graph and the row of each vertex.
    pub(super) fn terms(&self, table: &CosetTable<Program>, rows: &[u32]) -> (Program, Vec<Term>) {
        let mut program = table.labels.clone();
        let mut paths = vec![Term::ONE];
        for (parent, x) in self.graph.vertices().filter_map(|vertex| self.graph.parent(vertex)) {
            paths.push(program.product(paths[parent], table.label(rows[parent.index()], x)));
        }
        let terms = self.edges.iter().map(|&Edge { from, x, to }| {
            let there = program.product(paths[from], table.label(rows[from.index()], x));
            program.product(there, Program::inverse(paths[to]))
        });
        let terms = terms.collect();
        (program, terms)
    }

    /// Defining relators, if the graph has all cosets: each of the group's, at each vertex.
    pub(super) fn relators_of_cosets(&self, engine: &Engine, given: &Presentation) -> Result<Relators> {
        let mut relators = Relators::new(engine)?;
        for relator in given.with_squares() {
            let root = root(&relator);
            let mut is_done = vec![false; self.graph.size()];
            for start in self.graph.vertices() {
                if !is_done[start] {
                    relators.add(engine, self.along(start, &relator))?;
                }
                // From these vertices a power goes round the same loop.
                let mut vertex = Some(start);
                while let Some(at) = vertex.filter(|&at| !std::mem::replace(&mut is_done[at], true)) {
                    vertex = self.graph.walk(at, root);
                }
            }
        }
        Ok(relators)
    }

    /// Defining relators, if the graph has passed its test with these `triples`.
    ///
    /// Each triple stands for one element, between the chains of any two words that lead to it. These relators say so, and that
    /// a tested triple stands for its marked edge. So they rewrite any product of the generators into its short-lex word.
    pub(super) fn relators_of_triples(&self, engine: &Engine, triples: &Triples) -> Result<Relators> {
        let mut relators = Relators::new(engine)?;
        for &Edge { from, x, to } in &self.edges {
            if (from, x) == (to, self.graph.generators.inverse(x)) {
                relators.add(engine, self.along(from, &[x, x]))?;
            }
        }
        let is_live = live(engine, triples)?;
        let mut memory = engine.reserve(0, WHAT)?;
        let mut chains = HashMap::<usize, Chain>::from([(0, Chain::new())]);
        let mut seen = HashSet::new();
        let mut letters = 0;
        for (number, &triple) in triples.list.iter().enumerate().filter(|&(number, _)| is_live[number]) {
            let own = chains[&number].clone();
            letters += own.len();
            if number % 256 == 0 {
                engine.poll_for_stop()?;
                engine.resize(&mut memory, 128 * chains.len() + 8 * letters + relators.bytes)?;
            }
            let marked = triples.tests(triple).map(|x| between(&own, &self.along(triple.first, &[x])));
            let mut found = Vec::from_iter(marked);
            for step in triples.steps(triple).filter(|step| step.to.second != Vertex::OUTSIDE) {
                let to = triples.numbers[&step.to] as usize;
                if is_live[to] {
                    let mut chain = between(self.passage(triple.first, step.x).as_slice(), &own);
                    if let Some(second) = self.passage(triple.second, step.y) {
                        push(&mut chain, second);
                    }
                    match chains.get(&to) {
                        Some(known) => found.extend((*known != chain).then(|| between(known, &chain))),
                        None => drop(chains.insert(to, chain)),
                    }
                }
            }
            for chain in found {
                if !chain.is_empty() && seen.insert(chain.clone()) {
                    relators.add(engine, chain)?;
                }
            }
        }
        Ok(relators)
    }

    /// The chains of the subgroup's generators, which are words on the graph's letters.
    pub(super) fn of_generators(&self, generators: &[Word]) -> Vec<Chain> {
        generators.iter().map(|word| self.along(Vertex::BASE, word)).collect()
    }
}

/// For each triple, whether it leads to one that is tested.
fn live(engine: &Engine, triples: &Triples) -> Result<Vec<bool>> {
    let mut memory = engine.reserve(0, WHAT)?;
    let mut edges = Vec::new();
    let mut open = Vec::new();
    for (number, &triple) in (0u32..).zip(&triples.list).filter(|(_, it)| it.second != Vertex::OUTSIDE) {
        let inside = triples.steps(triple).filter(|step| step.to.second != Vertex::OUTSIDE);
        edges.extend(inside.map(|step| (triples.numbers[&step.to], number)));
        open.extend(triples.tests(triple).next().map(|_| number));
        if 8 * edges.capacity() > memory.bytes() {
            engine.poll_for_stop()?;
            engine.resize(&mut memory, 16 * edges.capacity() + 8 * triples.list.len())?;
        }
    }
    edges.sort_unstable();
    let mut is_live = vec![false; triples.list.len()];
    while let Some(number) = open.pop() {
        if !std::mem::replace(&mut is_live[number as usize], true) {
            let later = &edges[edges.partition_point(|edge| edge.0 < number)..];
            open.extend(later.iter().take_while(|edge| edge.0 == number).map(|edge| edge.1));
        }
    }
    Ok(is_live)
}
