//! The axiom check: the multipliers are an action of the group on the accepted words.
//!
//! First every accepted word must have exactly one partner under each generator, so that each multiplier, and
//! each composite of them, is a function. Then for each relator r·s⁻¹, and for each x·x⁻¹, the composites along r
//! and s must be equal. Short relators are followed together, [level by level](super::levels), and long ones
//! [by halves](super::halves).

use std::collections::BTreeSet;

use super::partners::Partners;
use super::{halves, levels};
use crate::automata::{self, Acceptor, PairGraph, Word};
use crate::engine::{Bounds, Check, Engine, Exhaustive, Table};
use crate::error::Result;
use crate::group::{Generators, MultiplierLabel};
use crate::labels;
use crate::store::{Inputs, input_struct, persist_struct};

/// The search for counterexamples ends at this many, which is enough to mend most faults in one pass.
pub(super) const ENOUGH: Bounds = Bounds { flagged: 10_000, ..Bounds::NONE };

/// What a failed check found. Both lists are true of the group, and both may be empty if it was cut short.
#[derive(Default)]
pub(super) struct Failure {
    /// Accepted words that lack a partner under some generator.
    pub(super) unpartnered: Vec<Word>,
    /// Pairs of different words that are equal.
    pub(super) equations: Vec<(Word, Word)>,
}
persist_struct!(Failure { unpartnered, equations });

/// A check's evidence, or what it found instead.
pub(super) type Checked<T> = std::result::Result<T, Failure>;

/// Evidence that each multiplier is a function on the accepted words.
pub(super) struct Functions(Exhaustive);

/// Evidence that a candidate has passed both halves of the check.
pub struct Action(());

/// Two words that should act alike. The first is at least as long.
pub(super) type Relation = [Word; 2];

/// A candidate structure.
pub(super) struct Candidate<'a> {
    pub(super) engine: &'a Engine,
    pub(super) generators: &'a Generators,
    pub(super) words: &'a Acceptor,
    /// The general multiplier.
    pub(super) multiplier: &'a Table,
    /// The label of each letter.
    pub(super) labels: &'a [MultiplierLabel],
}
input_struct!(Candidate<'_> { generators, words, multiplier, labels });

impl Candidate<'_> {
    /// The first half of the check, within so many states. Also returns the states it took.
    pub(super) fn check_partners(&self, states: u64) -> Result<(Checked<Functions>, u64)> {
        let labels = self.labels.iter().chain([&MultiplierLabel::IDENTITY]).map(|label| label.0);
        self.partners(self.multiplier, labels.collect(), Bounds { states, ..ENOUGH })
    }

    /// Checks that a two-tape table is a function under each of `labels`.
    pub(super) fn partners(
        &self,
        table: &Table,
        labels: BTreeSet<u32>,
        bounds: Bounds,
    ) -> Result<(Checked<Functions>, u64)> {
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
    ) -> Result<Checked<Action>> {
        let generators = self.generators;
        let cancellations =
            generators.pairs().singles().map(|x| [vec![x, generators.inverse(x)], Word::new()]);
        let relations = relators.iter().map(|relator| {
            let relator = generators.cyclically_reduced(relator);
            let (left, rest) = relator.split_at(relator.len().div_ceil(2));
            [left.to_vec(), generators.invert(rest)]
        });
        let (short, long) = halves::divide(cancellations.chain(relations).collect());
        let words = |relations: &[Relation]| relations.as_flattened().to_vec();
        // Steps with no fingerprint were told apart by the number of long relations.
        let label =
            if long.is_empty() { labels::RELATIONS } else { labels::RELATIONS.keyed(long.len() as u64) };
        let mut failure =
            self.engine.step(label, &[self, &words(&short)], || levels::check(self, &short, reduce))?;
        if failure.is_none() && !long.is_empty() {
            let by_halves = || halves::check(self, &long);
            failure = self.engine.step(labels::LONG_RELATIONS, &[self, &words(&long)], by_halves)?;
        }
        Ok(failure.map_or(Ok(Action(())), Err))
    }
}
