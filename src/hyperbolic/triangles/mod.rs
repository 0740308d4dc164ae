//! Section 4 of the paper: the differences of short-lex triangles, D_T, whose greatest length is δ.
//!
//! Differences come only from real triangles, so the set is always too small or exactly right. Each round samples,
//! builds the corner reader, and tries a proof. A proof that fails gives triangles that are missing.

mod corners;
mod extension;
mod outline;
pub mod pairs;
mod sampling;
mod small;
mod triangle;
mod witnessed;

use serde::Serialize;

pub use corners::{Corner, Corners, Kind, Reversed};
pub use sampling::Effort;
pub use small::SmallTriangles;
pub use triangle::Triangle;
pub use witnessed::Witnessed;

use super::counting::{Closure, exact, search};
use crate::automata::Word;
use crate::engine::{Engine, Table};
use crate::error::{Error, Result};
use crate::group::{Elements, Group};
use crate::store::persist_struct;
use sampling::Sampler;

/// A way to prove that the differences are complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The exact count.
    Count,
    /// The paper's determinisation.
    Determinise,
}

/// A row of the paper's Table 2. The sizes of NGP and GP are absent from a round that only counted.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Round {
    /// The size of D_T.
    pub differences: usize,
    /// The greatest length in it.
    pub longest: usize,
    /// The states of FRD.
    pub frd_states: usize,
    /// The accepting triples of FRD³.
    pub triples: u64,
    /// The states of NGP.
    pub ngp_states: Option<u64>,
    /// The states of GP as built.
    pub gp_states: Option<u64>,
    /// Its transitions.
    pub gp_transitions: Option<u64>,
    /// Its states once minimised.
    pub gp_minimal_states: Option<u64>,
}
persist_struct!(Round {
    differences,
    longest,
    frd_states,
    triples,
    ngp_states,
    gp_states,
    gp_transitions,
    gp_minimal_states
});

/// What the search has so far.
#[derive(Clone, Default)]
pub struct Findings {
    /// The differences, with their witnesses.
    pub known: Witnessed,
    /// The rounds.
    pub rounds: Vec<Round>,
}
persist_struct!(Findings { known, rounds });

/// The machinery of one group.
pub struct Prover<'a> {
    engine: &'a Engine,
    group: &'a Group<'a>,
    /// W^R.
    pub reversed: Reversed,
    seed: u64,
}

impl<'a> Prover<'a> {
    /// Reverses the word acceptor. Random choices will come from `seed`.
    pub fn new(engine: &'a Engine, group: &'a Group<'a>, seed: u64) -> Result<Prover<'a>> {
        Ok(Prover { engine, group, reversed: Reversed::new(engine, &group.words)?, seed })
    }

    /// Builds the corner reader and the small triangles of some differences, for `work`.
    pub(super) fn with_closure<T>(
        &self,
        elements: &Elements,
        work: impl FnOnce(&Closure) -> Result<T>,
    ) -> Result<T> {
        let corners = Corners::new(self.engine, self.group, &self.reversed, elements)?;
        self.engine.monitor.begin_task("listing the small triangles");
        let small = SmallTriangles::new(self.engine, self.group, elements, &corners)?;
        work(&Closure::new(self.engine, &corners, &small)?)
    }

    /// The first columns of a round, and the triples of each state.
    fn survey(&self, elements: &Elements, closure: &Closure) -> Result<(Round, Vec<u64>)> {
        let triples: Vec<u64> = self.engine.step("triples", || closure.triples(self.engine))?;
        let (differences, longest, frd_states) = (elements.count(), elements.longest(), triples.len());
        let total = triples.iter().fold(0u64, |sum, &count| sum.saturating_add(count));
        let small = closure.small.count();
        self.engine.monitor.note(format!(
            "{differences} differences of length up to {longest}: {frd_states} states of FRD, {small} small triangles, {total} triples"
        ));
        Ok((Round { differences, longest, frd_states, triples: total, ..Round::default() }, triples))
    }

    /// The NGP of some differences.
    pub fn ngp(&self, elements: &Elements) -> Result<(Round, Table)> {
        self.engine.step("NGP of the differences", || {
            self.with_closure(elements, |closure| {
                let (round, triples) = self.survey(elements, closure)?;
                Ok((round, pairs::nondeterministic(self.engine, closure, &triples)?))
            })
        })
    }

    /// Tries one proof. It has succeeded if it returns no missing pair of sides (w, v).
    pub fn attempt(&self, method: Method, elements: &Elements) -> Result<(Round, Vec<(Word, Word)>)> {
        let (engine, group) = (self.engine, self.group);
        if method == Method::Determinise {
            let (round, ngp) = self.ngp(elements)?;
            let pairs::Comparison { states, transitions, minimal_states, missing } =
                pairs::compare(engine, group, &self.reversed.words, &ngp)?;
            let (ngp_states, gp_states, gp_transitions) =
                (Some(ngp.states()), Some(states), Some(transitions));
            return Ok((
                Round {
                    ngp_states,
                    gp_states,
                    gp_transitions,
                    gp_minimal_states: Some(minimal_states),
                    ..round
                },
                missing,
            ));
        }
        self.with_closure(elements, |closure| {
            let (round, _) = self.survey(elements, closure)?;
            let (moves, seed) = (group.machine(engine, elements)?, self.seed ^ elements.count() as u64);
            let search = |bits| engine.step("missing triangles", || search::missing(engine, group, closure, &moves, (bits, seed)));
            let mut missing = search(128)?;
            if missing.is_empty() && !exact::is_complete(engine, &group.words, closure)? {
                for bits in [256, 1024, search::MAX_BITS] {
                    if missing.is_empty() {
                        missing = search(bits)?;
                    }
                }
                if missing.is_empty() {
                    let size = search::MAX_BITS;
                    return Err(Error::Stopped(format!("a triangle is missing, but none with two sides below {size} letters; use --proof determinise")));
                }
            }
            Ok((round, missing))
        })
    }

    /// Extends `findings` until `method` proves them complete. On an error they are as far as the search got.
    /// It saves its state in the running step, which must be its own.
    pub fn complete(&self, method: Method, effort: Effort, findings: &mut Findings) -> Result<()> {
        let restored = self.engine.restore()?;
        let saved = restored.is_some();
        let mut search = restored.unwrap_or_else(|| {
            let (mut findings, mut sampler) = (findings.clone(), Sampler::default());
            sampler.random(self.group, effort, self.seed, &mut findings.known);
            (findings, sampler)
        });
        let outcome = self.run_rounds(method, effort, &mut search, saved);
        *findings = search.0;
        outcome
    }

    /// `saved` says whether the journal has `search` as it is now.
    fn run_rounds(
        &self,
        method: Method,
        effort: Effort,
        search: &mut (Findings, Sampler),
        mut saved: bool,
    ) -> Result<()> {
        let (engine, group) = (self.engine, self.group);
        let (mut reductions, mut memory) =
            (group.reductions(engine), engine.reserve(0, "the sample of triangles")?);
        loop {
            engine.monitor.begin_task("sampling triangles");
            while let (waiting @ 1.., middles) = search.1.counts() {
                engine.monitor.progress(middles.saturating_sub(waiting) as u64, waiting as u64);
                search.1.advance(engine, group, effort, &mut reductions, &mut search.0.known)?;
                engine.safe_point_at(search)?;
                engine.resize(&mut memory, search.1.footprint() + 3 * search.0.known.elements.footprint())?;
                saved = false;
            }
            if !std::mem::take(&mut saved) {
                engine.save(search)?;
            }

            let (Findings { known, rounds }, sampler) = search;
            let (elements, count) = (&known.elements, known.elements.count());
            let extend = || {
                extension::one_step_out(
                    engine,
                    group,
                    &Corners::new(engine, group, &self.reversed, elements)?,
                    elements,
                )
            };
            let mut missing =
                if effort.contexts > 0 { engine.step("one step out", extend)? } else { Vec::new() };
            if missing.is_empty() {
                let round;
                let label =
                    if method == Method::Count { "proof by counting" } else { "proof by determinising" };
                (round, missing) = engine.step(label, || self.attempt(method, elements))?;
                rounds.push(round);
            }
            if missing.is_empty() {
                known.prune(group.generators, &mut reductions[0]);
                return Ok(());
            }
            missing.sort_by_key(|(w, v)| w.len() + v.len());
            for (w, v) in missing {
                let triangle = Triangle::closing(group.generators, &mut reductions[0], w, v);
                sampler.offer(group, effort, &mut reductions[0], known, triangle);
            }
            if known.elements.count() == count {
                return Err(Error::Rejected(
                    "internal error: a triangle was reported missing, but has no new difference".into(),
                ));
            }
        }
    }
}
