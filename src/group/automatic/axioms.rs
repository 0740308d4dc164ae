//! The axiom check: the multipliers are an action of the group on the accepted words.
//!
//! First every accepted word must have exactly one partner under each generator, so that each multiplier, and
//! each composite of them, is a function. Then for each relator r·s⁻¹, and for each x·x⁻¹, the composites along r
//! and s must be equal. Two functions are equal when their union is a function, and that is what is checked.
//!
//! The multipliers share nearly all their states, so all relators are followed together. Level j is one labelled
//! automaton that holds the composites along the first j letters of every r and s, with one label for those that
//! should be equal. It is the composite of level j − 1 with the general multiplier.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::partners::Partners;
use crate::automata::{self, Acceptor, Letter, PairGraph, State, Word, composite_paths, determinise};
use crate::engine::{Bounds, Engine, Table};
use crate::error::Result;
use crate::group::{Elements, Presentation};
use crate::store::persist_struct;

/// The search for counterexamples ends at this many.
const ENOUGH: Bounds = Bounds { flagged: 10_000, ..Bounds::NONE };

/// What a failed check found. Both lists are true of the group.
#[derive(Default)]
pub(super) struct Failure {
    /// Accepted words that lack a partner under some generator.
    pub(super) lonely: Vec<Word>,
    /// Pairs of different words that are equal.
    pub(super) equations: Vec<(Word, Word)>,
}
persist_struct!(Failure { lonely, equations });

/// A candidate structure.
pub(super) struct Candidate<'a> {
    pub(super) engine: &'a Engine,
    pub(super) presentation: &'a Presentation,
    pub(super) words: &'a Acceptor,
    /// The general multiplier, labelled as [`crate::group::Structure::label`] says. Label 1 holds the pairs (u, u).
    pub(super) multiplier: &'a Table,
    /// The label of each letter.
    pub(super) labels: &'a [u32],
}

/// One side of a relation, and how far it has been followed.
struct Side {
    letters: Word,
    /// The label of the part so far, in the current level, and its reduced word.
    label: u32,
    word: Word,
}

impl Candidate<'_> {
    /// The first half of the check: one partner under each generator. Also returns the states it took.
    /// If it needs more than `states`, it fails with nothing to show.
    pub(super) fn check_partners(&self, states: u64) -> Result<(Option<Failure>, u64)> {
        self.partners(
            self.multiplier,
            self.labels.iter().copied().chain([1]).collect(),
            Bounds { states, ..ENOUGH },
        )
    }

    fn partners(
        &self,
        table: &Table,
        labels: BTreeSet<u32>,
        bounds: Bounds,
    ) -> Result<(Option<Failure>, u64)> {
        let graph =
            PairGraph::load(self.engine, table, self.presentation.generators.pairs(), "a multiplier")?;
        let labels = Vec::from_iter(labels);
        let partners = || Partners { words: self.words, graph: &graph, labels: &labels };
        let explored = self.engine.explore("checking the partners", partners(), bounds)?;
        let (found, states) = explored.counterexamples(self.engine, bounds)?;
        let mut failure = Failure::default();
        for word in found.iter().map(|path| automata::word_of(path)) {
            match partners().surplus(&word) {
                Some(equation) => failure.equations.push(equation),
                None => failure.lonely.push(word),
            }
        }
        Ok(((!explored.complete || !found.is_empty()).then_some(failure), states))
    }

    /// The second half of the check: the relations. `reduce` only sorts the sides into labels, so a wrong one
    /// can make the check fail but never pass.
    pub(super) fn check_relations(&self, mut reduce: impl FnMut(&mut Word)) -> Result<Option<Failure>> {
        self.engine.step("relations", || self.follow_relations(&mut reduce))
    }

    fn follow_relations(&self, mut reduce: impl FnMut(&mut Word)) -> Result<Option<Failure>> {
        let (engine, generators) = (self.engine, &self.presentation.generators);
        let pairs = generators.pairs();
        let label_of = |letter: Option<&Letter>| letter.map_or(1, |&letter| self.labels[letter.index()]);
        let word_of = |label: u32| Word::from_iter(label.checked_sub(2).map(|letter| Letter(letter as u16)));
        let side = |letters: Word| Side {
            label: label_of(letters.first()),
            word: word_of(label_of(letters.first())),
            letters,
        };
        let cancellations = pairs.singles().map(|x| (vec![x, generators.inverse(x)], Word::new()));
        let halves = self.presentation.relators.iter().map(|relator| {
            let relator = generators.cyclically_reduced(relator);
            let (left, rest) = relator.split_at(relator.len().div_ceil(2));
            (left.to_vec(), generators.invert(rest))
        });
        let mut relations =
            Vec::from_iter(cancellations.chain(halves).map(|(left, right)| [side(left), side(right)]));

        let (mut level, mut table) = engine.restore()?.unwrap_or((1, self.multiplier.clone()));
        for length in 1.. {
            let (mut elements, mut products) = (Elements::default(), HashMap::new());
            for side in relations.iter_mut().flatten().filter(|_| length > 1) {
                let letter = label_of(side.letters.get(length - 1));
                side.word.extend(word_of(letter));
                reduce(&mut side.word);
                side.label = *products
                    .entry((side.label, letter))
                    .or_insert_with(|| elements.insert(&side.word).0 + 1);
            }
            let labels = BTreeSet::from_iter(relations.iter().flatten().map(|side| side.label));
            let ended = Vec::from_iter(relations.extract_if(.., |[left, _]| left.letters.len() <= length));
            let unequal = ended.iter().filter(|[left, right]| left.label != right.label);
            let equations =
                Vec::from_iter(unequal.map(|[left, right]| (left.word.clone(), right.word.clone())));
            if !equations.is_empty() {
                return Ok(Some(Failure { equations, ..Failure::default() }));
            }
            if length > level {
                let label = |first, second| products.get(&(first, second)).copied().unwrap_or(0);
                let paths = composite_paths(engine, (&table, self.multiplier), pairs, label)?;
                let explored = determinise(engine, &paths.clone().into(), ENOUGH)?;
                let (clashes, _) = explored.counterexamples(engine, ENOUGH)?;
                if !clashes.is_empty() {
                    return self.clashes(&paths, &clashes, &elements).map(Some);
                }
                (level, table) = (length, engine.refine(&explored.table)?);
                if !ended.is_empty()
                    && let (Some(failure), _) = self.partners(&table, labels, ENOUGH)?
                {
                    return Ok(Some(failure));
                }
                engine.save(&(level, table.clone()))?;
            }
            if relations.is_empty() {
                break;
            }
        }
        Ok(None)
    }

    /// The equations between the elements whose labels some pair of words has at once.
    fn clashes(&self, paths: &Table, words: &[Vec<u32>], elements: &Elements) -> Result<Failure> {
        let pairs = self.presentation.generators.pairs();
        let (graph, mut failure) =
            (PairGraph::load(self.engine, paths, pairs, "a composite")?, Failure::default());
        for word in words {
            let mut reached = BTreeSet::from([State::START]);
            let step = |reached: &BTreeSet<State>, (x, y)| {
                let edges = reached.iter().flat_map(|&state| graph.edges_on(state, x));
                BTreeSet::from_iter(edges.filter(|edge| edge.y == y).map(|edge| edge.target))
            };
            word.iter().for_each(|&pair| reached = step(&reached, pairs.split(pair)));
            let mut labels = BTreeSet::new();
            while !reached.is_empty() {
                labels.extend(reached.iter().filter_map(|&state| graph.labels[state].checked_sub(1)));
                reached = step(&reached, (pairs.pad(), pairs.pad()));
            }
            let equal =
                Vec::from_iter(labels.iter().map(|&element| elements.words()[element as usize].clone()));
            failure.equations.extend(equal.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())));
        }
        Ok(failure)
    }
}
