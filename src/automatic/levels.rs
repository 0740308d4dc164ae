//! Checking relations together, one letter at a time.
//!
//! The multipliers share nearly all their states. So level j is one labelled automaton that holds the composites along
//! the first j letters of every side, with one label for those that should be equal. It is the composite of level
//! j − 1 with the general multiplier. Two functions are equal when their union is a function, and that is what is checked.

use std::collections::{BTreeMap, BTreeSet};

use super::axioms::{CandidateStructure, CheckResult, ENOUGH, Failure, Relation};
use super::composites::{Composites, ProductBounds};
use super::{Elements, MultiplierLabel};
use crate::automata::{
    Labelling, Letter, PairGraph, State, Word, composite_paths, determinise, pack, unpack,
};
use crate::engine::{Bounds, Check, Construction, FLAGGED, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::Inputs;

/// One side of a relation, and how far it has been followed.
struct RelationSide<'a> {
    letters: &'a [Letter],
    /// The label of the part so far, in the current level, with its reduced word and its bound.
    label: u32,
    word: Word,
    bound: usize,
}

/// The levels, or what is wrong. It saves its state in the running step, which must be its own.
pub(super) fn check(
    candidate: &CandidateStructure,
    relations: &[Relation],
    mut reduce: impl FnMut(&mut Word),
) -> Result<CheckResult<Composites>> {
    let engine = candidate.engine;
    let mut composites = Composites::new(candidate.labels.len());
    composites.tables = engine.restore()?.unwrap_or_default();
    composites.alike = vec![(0, 0); relations.len()];
    let label_at = |letters: &[Letter], index: usize| {
        letters.get(index).map_or(MultiplierLabel::IDENTITY, |letter| candidate.labels[letter.index()])
    };
    let side = |letters| {
        let first = label_at(letters, 0);
        let bound = composites.bound_of(letters.first());
        RelationSide { letters, label: first.0, word: first.letter().into_iter().collect(), bound }
    };
    let mut open =
        Vec::from_iter(relations.iter().map(|[left, right]| [side(left), side(right)]).enumerate());

    let mut length = 0;
    while !open.is_empty() {
        length += 1;
        let mut elements = Elements::default();
        let mut products = BTreeMap::new();
        let mut bounds = Vec::new();
        let mut numbers = BTreeMap::new();
        let first_bound = composites.next_bound();
        for side in open.iter_mut().flat_map(|(_, sides)| sides).filter(|_| length > 1) {
            let next = label_at(side.letters, length - 1);
            side.word.extend(next.letter());
            reduce(&mut side.word);
            side.label =
                *products.entry((side.label, next.0)).or_insert_with(|| elements.insert(&side.word).0 + 1);
            let factors = (side.bound, composites.bound_of(side.letters.get(length - 1)));
            side.bound = *numbers.entry(factors).or_insert_with(|| {
                bounds.push((factors, side.label));
                first_bound + bounds.len() - 1
            });
        }
        let labels = BTreeSet::from_iter(open.iter().flat_map(|(_, sides)| sides).map(|side| side.label));
        let ended = Vec::from_iter(open.extract_if(.., |(_, [left, _])| left.letters.len() <= length));
        let unequal = ended.iter().filter(|(_, [left, right])| left.label != right.label);
        let equations =
            Vec::from_iter(unequal.map(|(_, [left, right])| (left.word.clone(), right.word.clone())));
        if !equations.is_empty() {
            return Ok(Err(Failure { equations, ..Failure::default() }));
        }
        ended.iter().for_each(|(index, [left, right])| composites.alike[*index] = (left.bound, right.bound));
        if length == 1 {
            continue;
        }
        let mut product = ProductBounds { first: length - 2, second: 0, third: length - 1, bounds };
        if composites.tables.len() < product.third {
            let before = composites.tables.last().unwrap_or(candidate.multiplier);
            let labelling = &Labelling::Products(&products);
            let pairs = candidate.generators.pairs();
            let paths = composite_paths(engine, (before, candidate.multiplier), pairs, labelling)?;
            if open.is_empty() && ends_in_multipliers(candidate, &paths, &elements)? {
                product.third = 0;
                for (_, label) in &mut product.bounds {
                    *label = MultiplierLabel::of(&elements.words()[*label as usize - 1]).0;
                }
            } else {
                let functions = (!ended.is_empty()).then_some(labels);
                match level(candidate, &paths, &elements, functions)? {
                    Ok(table) => composites.tables.push(table),
                    Err(failure) => return Ok(Err(failure)),
                }
                engine.save(&composites.tables)?;
            }
        }
        composites.products.push(product);
    }
    Ok(Ok(composites))
}

/// The minimal automaton of `paths`, which must be a function under each of the labels `functions`.
fn level(
    candidate: &CandidateStructure,
    paths: &Table,
    elements: &Elements,
    functions: Option<BTreeSet<u32>>,
) -> Result<CheckResult<Table>> {
    let engine = candidate.engine;
    let explored = determinise(engine, &paths.clone().into(), ENOUGH)?;
    let table = match explored.check(engine, ENOUGH)?.0 {
        Check::Passed(_) => engine.refine(&explored.table)?,
        Check::Failed(words) => return clashes(candidate, paths, &words, elements).map(Err),
        Check::CutShort => return Ok(Err(Failure::default())),
    };
    let Some(labels) = functions else { return Ok(Ok(table)) };
    Ok(candidate.partners(&table, labels, ENOUGH)?.0.map(|_| table))
}

/// Whether each label of `paths` is for a letter or the identity, and has only pairs of that multiplier. The composites
/// are total functions, so they then equal it. This spares the subset construction when all relators are triangles.
fn ends_in_multipliers(candidate: &CandidateStructure, paths: &Table, elements: &Elements) -> Result<bool> {
    if elements.longest() > 1 || paths.states() == 0 {
        return Ok(false);
    }
    let engine = candidate.engine;
    let load = |table| PairGraph::load(engine, table, candidate.generators.pairs(), "a composite");
    let inclusion = Inclusion {
        paths: load(paths)?,
        multiplier: load(candidate.multiplier)?,
        labels: elements.words().iter().map(|word| MultiplierLabel::of(word)).collect(),
    };
    let inputs: Inputs = &[paths, candidate, elements];
    let all =
        engine.explore(labels::INCLUSION, inputs, "checking the relators", inclusion, Bounds::FIRST_FLAG)?;
    Ok(all.exhaustive().is_some())
}

/// Flags the pairs of words of a trim automaton that the multiplier does not have under the matching label.
///
/// States: one of each. The edges have no letters, since only the flags matter.
struct Inclusion {
    paths: PairGraph,
    multiplier: PairGraph,
    labels: Vec<MultiplierLabel>,
}

impl Construction for Inclusion {
    type Scratch = ();

    fn letters(&self) -> u32 {
        1
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 8]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [path, own] = unpack(key).map(State);
        let pad = self.paths.pairs.pad();
        for edge in self.paths.edges(path) {
            let is_idle = (edge.x, edge.y) == (pad, pad);
            let next = if is_idle { Some(own) } else { self.multiplier.step(own, edge.x, edge.y) };
            let Some(next) = next else { return FLAGGED };
            out.push_with(0, |bytes| pack(bytes, [edge.target.0, next.0]));
        }
        let expected = self.paths.labels[path].checked_sub(1).map(|element| self.labels[element as usize].0);
        if expected.is_some_and(|label| label != self.multiplier.labels[own]) { FLAGGED } else { 0 }
    }
}

/// The equations between the elements whose labels some pair of words has at once.
fn clashes(
    candidate: &CandidateStructure,
    paths: &Table,
    words: &[Vec<u32>],
    elements: &Elements,
) -> Result<Failure> {
    let pairs = candidate.generators.pairs();
    let graph = PairGraph::load(candidate.engine, paths, pairs, "a composite")?;
    let step = |reached: &BTreeSet<State>, (x, y)| {
        let edges = reached.iter().flat_map(|&state| graph.edges_on(state, x));
        BTreeSet::from_iter(edges.filter(|edge| edge.y == y).map(|edge| edge.target))
    };
    let mut failure = Failure::default();
    for word in words {
        let mut reached = BTreeSet::from([State::START]);
        word.iter().for_each(|&pair| reached = step(&reached, pairs.split(pair)));
        let mut labels = BTreeSet::new();
        while !reached.is_empty() {
            labels.extend(reached.iter().filter_map(|&state| graph.labels[state].checked_sub(1)));
            reached = step(&reached, (pairs.pad(), pairs.pad()));
        }
        let equal = Vec::from_iter(labels.iter().map(|&element| elements.words()[element as usize].clone()));
        failure.equations.extend(equal.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())));
    }
    Ok(failure)
}
