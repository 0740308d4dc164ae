//! The axiom check: the multipliers are an action of the group on the accepted words.
//!
//! First every accepted word must have exactly one partner under each generator, so that each multiplier, and
//! each composite of them, is a function. Then for each relator r·s⁻¹, and for each x·x⁻¹, the composites along r
//! and s must be equal. Short relators are followed together, [level by level](super::levels), and long ones
//! [by halves](super::halves).

use std::collections::BTreeSet;

use super::partners::Partners;
use super::{AutomaticGroup, Composites, MultiplierLabel, halves, levels};
use crate::automata::{DenseAcceptor, PairGraph, Word, WordPairs};
use crate::engine::{Bounds, Check, Engine, Exhaustive, Table};
use crate::error::{Error, Result};
use crate::store::{Inputs, input_struct, persist_struct, persist_variants};
use crate::words::Generators;
use crate::{automata, labels};

/// The search for counterexamples ends at this many, which is enough to mend most faults in one pass.
pub(super) const ENOUGH: Bounds = Bounds { flagged: 10_000, ..Bounds::NONE };

/// What a failed check found. Both lists are true of the group, and both may be empty if it was cut short.
#[derive(Default)]
pub(super) struct Failure {
    /// Accepted words that lack a partner under some generator.
    pub(super) unpartnered: Vec<Word>,
    /// Pairs of different words that are equal.
    pub(super) equations: WordPairs,
}
persist_struct!(Failure { unpartnered, equations });

/// A check's evidence, or what it found instead.
pub(super) type CheckResult<T> = Result<T, Failure>;

persist_variants!(CheckResult<Composites> { 0 => Err(failure), 1 => Ok(composites) });

/// Evidence that each multiplier is a function on the accepted words.
pub(super) struct Functions(Exhaustive);

/// Evidence that a candidate has passed both halves of the check.
pub struct Verified(Composites);

impl Verified {
    /// What the second half has built.
    pub fn into_composites(self) -> Composites {
        self.0
    }
}

/// Two words that should act alike. The first is at least as long.
pub(super) type Relation = [Word; 2];

/// Each x·x⁻¹ with the empty word, and then the first half of each relator with the inverse of the second.
pub fn relations(generators: &Generators, relators: &[Word]) -> Vec<Relation> {
    let cancellations = generators.letters().map(|x| [vec![x, generators.inverse(x)], Word::new()]);
    let halves = relators.iter().map(|relator| {
        let relator = generators.cyclically_reduced(relator);
        let (left, rest) = relator.split_at(relator.len().div_ceil(2));
        [left.to_vec(), generators.invert(rest)]
    });
    cancellations.chain(halves).collect()
}

/// The composites of a structure. If it no longer has them, it goes through the check again.
pub fn composites(engine: &Engine, group: &AutomaticGroup, relators: &[Word]) -> Result<Composites> {
    let AutomaticGroup { generators, structure, words, .. } = group;
    if let Some(composites) = &structure.composites {
        return Ok(composites.clone());
    }
    let labels = &MultiplierLabel::of_letters(generators, group.reducer().function());
    let candidate =
        CandidateStructure { engine, generators, words, multiplier: &structure.multiplier, labels };
    let checked = match candidate.check_partners(u64::MAX)?.0 {
        Ok(functions) => candidate.check_relators(&functions, relators, group.reducer().function())?,
        Err(failure) => Err(failure),
    };
    let fault = "a stored structure fails the axiom check; please report this";
    checked.map(Verified::into_composites).map_err(|_| Error::internal(fault))
}

/// A candidate structure.
pub(super) struct CandidateStructure<'a> {
    pub(super) engine: &'a Engine,
    pub(super) generators: &'a Generators,
    pub(super) words: &'a DenseAcceptor,
    /// The general multiplier.
    pub(super) multiplier: &'a Table,
    /// The label of each letter.
    pub(super) labels: &'a [MultiplierLabel],
}
input_struct!(CandidateStructure<'_> { generators, words, multiplier, labels });

impl CandidateStructure<'_> {
    /// The first half of the check, within `states` states. Also returns the states it took.
    pub(super) fn check_partners(&self, states: u64) -> Result<(CheckResult<Functions>, u64)> {
        let labels = self.labels.iter().chain([&MultiplierLabel::IDENTITY]).map(|label| label.0);
        self.partners(self.multiplier, labels.collect(), Bounds { states, ..ENOUGH })
    }

    /// Checks that a two-tape table is a function under each of `labels`.
    pub(super) fn partners(
        &self,
        table: &Table,
        labels: BTreeSet<u32>,
        bounds: Bounds,
    ) -> Result<(CheckResult<Functions>, u64)> {
        let engine = self.engine;
        let graph = PairGraph::load(engine, table, self.generators.pairs(), "a multiplier")?;
        let labels = Vec::from_iter(labels);
        let partners = || Partners { words: self.words, graph: &graph, labels: &labels };
        let inputs: Inputs = &[self.words, table, &labels];
        let explored =
            engine.explore(labels::PARTNERS, inputs, "checking the partners", partners(), bounds)?;
        let (check, states) = explored.check(engine, bounds)?;
        let mut failure = Failure::default();
        match check {
            Check::Passed(evidence) => return Ok((Ok(Functions(evidence)), states)),
            Check::CutShort => {}
            Check::Failed(paths) => {
                for word in paths.iter().map(|path| automata::word_of(path)) {
                    match partners().surplus(&word) {
                        Some(equation) => failure.equations.push(equation),
                        None => failure.unpartnered.push(word),
                    }
                }
            }
        }
        Ok((Err(failure), states))
    }

    /// The second half of the check: each of `relators`, and each x·x⁻¹, acts as the identity. `reduce` only sorts
    /// words into labels, so a wrong one can make the check fail but never pass.
    pub(super) fn check_relators(
        &self,
        _: &Functions,
        relators: &[Word],
        reduce: impl FnMut(&mut Word),
    ) -> Result<CheckResult<Verified>> {
        let all = relations(self.generators, relators);
        let longest_short = halves::longest_short(&all);
        let is_short = |[left, _]: &Relation| left.len() <= longest_short;
        let (short, long): (Vec<_>, Vec<_>) = all.iter().cloned().partition(is_short);
        let words = |relations: &[Relation]| relations.as_flattened().to_vec();
        let by_levels = || levels::check(self, &short, reduce);
        let mut checked = self.engine.step(labels::LEVELS, &[self, &words(&short)], by_levels)?;
        if let Some(composites) = checked.as_ref().ok().filter(|_| !long.is_empty()) {
            let by_halves = || halves::check(self, &long, composites.clone());
            checked = self.engine.step(labels::HALVES, &[self, &words(&all)], by_halves)?;
        }
        Ok(checked.map(|mut composites| {
            let mut of_long = composites.alike.split_off(short.len()).into_iter();
            let mut of_short = std::mem::take(&mut composites.alike).into_iter();
            let next = |relation| if is_short(relation) { of_short.next() } else { of_long.next() };
            composites.alike = all.iter().filter_map(next).collect();
            Verified(composites)
        }))
    }
}
