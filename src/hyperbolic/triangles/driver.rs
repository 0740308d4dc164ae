//! Rounds of searching and proving. A proof that fails gives triangles that are missing.

use super::Triangle;
use super::corners::{A, AcceptingTriples, Corners, Products, Sides, SmallTriangles};
use super::differences::TriangleDifferences;
use super::proofs::count::CountData;
use super::proofs::determinise::Determinised;
use super::proofs::factored::Factored;
use super::proofs::{Missing, determinise};
use super::search::sampling::{Effort, Sampler};
use super::search::{exits, shortfall};
use crate::automata::Word;
use crate::automatic::{AutomaticGroup, Elements};
use crate::engine::{Engine, Table};
use crate::error::{Error, Result, ensure};
use crate::hyperbolic::bigons::Geodesics;
use crate::labels;
use crate::store::{Inputs, persist_struct, persist_variants};

/// Up to this many states in a corner reader, a search for missing triangles costs less than a count that fails.
const SMALL_READER: usize = if cfg!(test) { 300 } else { 20_000 };

/// A way to prove that the differences are complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProofMethod {
    /// The count, in the stand-alone checker.
    Count,
    /// The paper's determinisation.
    Determinise,
}

/// What a search for the differences is to do.
#[derive(Clone, Copy)]
pub struct SearchGoal {
    /// The proof that it leads to.
    pub method: ProofMethod,
    /// How hard it samples.
    pub effort: Effort,
    /// The counts that have fallen short, and the number of differences in the last of those.
    pub failed_counts: u64,
    /// See `failed_counts`.
    pub refuted: usize,
}

/// A row of the paper's Table 2. The sizes of NGP and GP are absent from a round that only counted.
#[derive(Clone, Debug, Default)]
pub struct TriangleRow {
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
persist_struct!(TriangleRow {
    differences,
    longest,
    frd_states,
    triples,
    ngp_states,
    gp_states,
    gp_transitions,
    gp_minimal_states
});

impl TriangleRow {
    /// The whole row, once NGP is determinised, and what that has shown.
    fn determinised(self, ngp_states: u64, gp: Determinised) -> (TriangleRow, Missing) {
        let round = TriangleRow {
            ngp_states: Some(ngp_states),
            gp_states: Some(gp.states),
            gp_transitions: Some(gp.transitions),
            gp_minimal_states: Some(gp.minimal_states),
            ..self
        };
        (round, gp.missing)
    }
}

/// What the search has so far.
#[derive(Clone, Default)]
pub struct Findings {
    /// The differences, with their witnesses.
    pub known: TriangleDifferences,
    /// The rounds.
    pub rounds: Vec<TriangleRow>,
}
persist_struct!(Findings { known, rounds });

/// Differences, and the proofs that have shown them complete. With none they are only a candidate for the count.
#[derive(Clone)]
pub struct Thin {
    findings: Findings,
    /// The states of W^R.
    pub reverse_states: usize,
    counted: bool,
    determinised: bool,
}
persist_struct!(Thin { findings, reverse_states, counted, determinised });

impl Thin {
    /// D_T, and the rounds that found it.
    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The accepting triples, which are a measure of the cost of determinising.
    pub fn triples(&self) -> u64 {
        self.findings.rounds.last().map_or(0, |round| round.triples)
    }

    /// Whether `method` has proved it.
    pub fn has(&self, method: ProofMethod) -> bool {
        match method {
            ProofMethod::Count => self.counted,
            ProofMethod::Determinise => self.determinised,
        }
    }

    /// Whether any method has.
    pub fn is_proved(&self) -> bool {
        self.counted || self.determinised
    }

    /// Records that the checker has accepted the count of these differences.
    pub fn counted(self) -> Thin {
        Thin { counted: true, ..self }
    }

    /// What a faulty count would leave: the claim that the set is complete without its last witness.
    #[cfg(test)]
    pub fn without_a_witness(mut self, group: &AutomaticGroup) -> Thin {
        let mut witnesses = std::mem::take(&mut self.findings.known).witnesses;
        witnesses.pop();
        let mut reduction = group.reducer().start();
        witnesses.into_iter().for_each(|it| self.findings.known.offer(group.generators, &mut reduction, it));
        self
    }
}

/// What a further proof showed.
pub enum SecondProof {
    /// It agrees.
    Agrees(Thin),
    /// It lacks the triangle with these sides w and v, which only a fault can bring about.
    Lacks(Word, Word),
}

persist_variants!(SecondProof { 0 => Lacks(w, v), 1 => Agrees(thin) });

/// The machinery of one group.
pub struct Prover<'a> {
    engine: &'a Engine,
    group: &'a AutomaticGroup<'a>,
    sides: &'a Sides<'a>,
    geodesics: &'a Geodesics,
    seed: u64,
}

impl<'a> Prover<'a> {
    /// Random choices will come from `seed`.
    pub fn new(engine: &'a Engine, sides: &'a Sides<'a>, geodesics: &'a Geodesics, seed: u64) -> Prover<'a> {
        Prover { engine, group: sides.group, sides, geodesics, seed }
    }

    /// Builds the corner reader and the small triangles of some differences, for `work`.
    pub(super) fn with_triples<T>(
        &self,
        (elements, products): (&Elements, Products),
        work: impl FnOnce(&AcceptingTriples) -> Result<T>,
    ) -> Result<T> {
        let readers = Corners::readers(self.engine, self.sides, elements)?;
        let small = SmallTriangles::new(self.engine, &readers, &products)?;
        drop(products);
        work(&AcceptingTriples::new(self.engine, &readers, &small)?)
    }

    /// The first columns of a round. They are only for show.
    fn survey(&self, triples: &AcceptingTriples) -> Result<TriangleRow> {
        let elements = triples.readers[A].elements;
        let round = TriangleRow {
            differences: elements.count(),
            longest: elements.longest(),
            frd_states: triples.readers[A].all().len(),
            triples: self.engine.step(labels::TRIPLE_COUNT, &[triples], || triples.count(self.engine))?,
            ..TriangleRow::default()
        };
        let TriangleRow { differences, longest, frd_states, triples: count, .. } = round;
        let sizes =
            format!("{frd_states} states of FRD, {} small triangles, {count} triples", triples.small.count());
        self.engine.monitor.note(format!("{differences} differences of length up to {longest}: {sizes}"));
        Ok(round)
    }

    /// The NGP of some differences.
    pub fn ngp(&self, elements: &Elements) -> Result<(TriangleRow, Table)> {
        self.engine.step(labels::SURVEYED_NGP, &[self.sides, elements], || {
            self.with_triples((elements, Products::default()), |triples| {
                let round = self.survey(triples)?;
                Ok((round, determinise::nondeterministic(self.engine, triples.readers, triples.small)?))
            })
        })
    }

    /// Tries the paper's proof, which has succeeded if nothing is missing.
    pub(super) fn determinise(&self, elements: &Elements) -> Result<(TriangleRow, Missing)> {
        // A folder from before there was a factored proof goes on with the tables that it began.
        if !self.engine.is_next(labels::SURVEYED_NGP)
            && let Some(proved) = self.attempt_factored(elements)?
        {
            return Ok(proved);
        }
        let (round, ngp) = self.ngp(elements)?;
        Ok(round.determinised(ngp.states(), determinise::compare(self.engine, self.sides, &ngp)?))
    }

    /// The paper's proof with no tables, unless it fails or does not fit.
    fn attempt_factored(&self, elements: &Elements) -> Result<Option<(TriangleRow, Missing)>> {
        let Prover { engine, group, sides, .. } = *self;
        let build = |triples: &AcceptingTriples| {
            Ok((self.survey(triples)?, Factored::new(engine, triples.readers, triples.small)?))
        };
        engine.step(labels::FACTORED_PROOF, &[sides, elements], || {
            let (round, ngp) = engine.step(labels::FACTORED_NGP, &[sides, elements], || {
                self.with_triples((elements, Products::default()), build)
            })?;
            let Some(ngp) = ngp else { return Ok(None) };
            let proved =
                ngp.prove(engine, group.generators.pairs(), &determinise::all_pairs(engine, sides)?)?;
            Ok(proved.map(|(ngp_states, gp)| round.determinised(ngp_states, gp)))
        })
    }

    /// Sides (w, v) of some missing triangles, by a search up to each of `depths` in turn. To find none proves nothing.
    pub(super) fn missing(&self, triples: &AcceptingTriples, depths: &[u32]) -> Result<Missing> {
        let Prover { engine, sides, .. } = *self;
        let elements = triples.readers[A].elements;
        let seed = self.seed ^ elements.count() as u64;
        for &bits in depths {
            let search = || shortfall::missing(engine, triples, bits, seed);
            let missing =
                engine.step(labels::MISSING_TRIANGLES.keyed(bits.into()), &[sides, elements], search)?;
            if !missing.is_empty() {
                return Ok(missing);
            }
        }
        Ok(Vec::new())
    }

    /// Finds the differences, as one step. It starts from the witnesses in `findings`, and leaves those as far as the search got.
    ///
    /// By [`ProofMethod::Determinise`] it proves them too. For a count it ends when it finds no more, and then may leave the `data`. The step
    /// may have ended under another method before a stop, so the result says which proof it has.
    pub fn find(
        &self,
        goal: SearchGoal,
        findings: &mut Findings,
        data: &mut Option<CountData>,
    ) -> Result<Thin> {
        let label = match goal.failed_counts {
            0 => labels::TRIANGLES,
            failed => labels::TRIANGLES.keyed(failed),
        };
        self.engine.step(label, &[self.sides, self.geodesics], || {
            let restored = self.engine.restore()?;
            let saved = restored.is_some();
            let mut search = restored.unwrap_or_else(|| {
                let seeds = findings.known.witnesses.clone();
                let mut findings = Findings { rounds: findings.rounds.clone(), ..Findings::default() };
                let mut sampler = Sampler::default();
                let reduction = &mut self.group.reducer().start();
                seeds.into_iter().for_each(|it| {
                    sampler.offer(self.group, goal.effort, reduction, &mut findings.known, it)
                });
                sampler.random(self.sides, goal.effort, self.seed, &mut findings.known);
                (findings, sampler)
            });
            let ended = self.run_rounds(goal, &mut search, saved, data);
            *findings = search.0;
            let reverse_states = self.sides.reversed().words.size();
            let determinised = ended.map(|()| goal.method == ProofMethod::Determinise)?;
            Ok(Thin { findings: findings.clone(), reverse_states, counted: false, determinised })
        })
    }

    /// Proves differences complete by determinising too, as one step.
    /// The sides, which are short-lex unless `all` triangles are meant, are made within that step.
    pub fn confirm(
        engine: &Engine,
        group: &AutomaticGroup,
        all: bool,
        geodesics: &Geodesics,
        mut thin: Thin,
    ) -> Result<SecondProof> {
        let elements = &thin.findings.known.elements;
        let attempt = || {
            let sides = Sides::new(engine, group, all.then_some(geodesics))?;
            Prover::new(engine, &sides, geodesics, 0).determinise(elements)
        };
        let (round, missing) =
            engine.step(labels::SECOND_DETERMINISE, &[group, &all, geodesics, elements], attempt)?;
        if let Some((w, v)) = missing.into_iter().next() {
            return Ok(SecondProof::Lacks(w, v));
        }
        thin.findings.rounds.pop();
        thin.findings.rounds.push(round);
        Ok(SecondProof::Agrees(Thin { determinised: true, ..thin }))
    }

    /// A round before a count, as one step: the triangles that are seen to be missing, and if there are none the `data`.
    fn prepare_count(
        &self,
        goal: SearchGoal,
        (findings, products): (&Findings, Products),
        data: &mut Option<CountData>,
    ) -> Result<(TriangleRow, Missing)> {
        let elements = &findings.known.elements;
        let is_refuted = goal.refuted == elements.count();
        let work = |triples: &AcceptingTriples| {
            let round = self.survey(triples)?;
            let is_worth_a_search = goal.failed_counts > 0 || round.frd_states <= SMALL_READER;
            let depths = if is_refuted { shortfall::DEPTHS.len() } else { is_worth_a_search.into() };
            let missing = self.missing(triples, &shortfall::DEPTHS[..depths])?;
            if missing.is_empty() && is_refuted {
                return Err(Error::Stopped(format!(
                    "a triangle is missing, but none with two sides below {} letters; use --proof determinise",
                    shortfall::MAX_BITS
                )));
            }
            if missing.is_empty() {
                *data = Some(CountData::new(self.engine, triples.readers, triples.small)?);
            }
            Ok((round, missing))
        };
        self.engine.step(labels::ROUND_BEFORE_A_COUNT, &[self.sides, elements], || {
            self.with_triples((elements, products), work)
        })
    }

    /// Ends when a round has found nothing to be missing. `saved` says whether the journal has `search` as it is now.
    fn run_rounds(
        &self,
        goal: SearchGoal,
        search: &mut (Findings, Sampler),
        mut saved: bool,
        data: &mut Option<CountData>,
    ) -> Result<()> {
        let Prover { engine, group, .. } = *self;
        let effort = goal.effort;
        let mut reductions = group.reductions(engine);
        let mut earlier = exits::ExitCache::default();
        let mut memory = engine.reserve(0, "the sample of triangles")?;
        loop {
            engine.monitor.begin_task("sampling triangles");
            while let (waiting @ 1.., middles) = search.1.counts() {
                engine.monitor.progress(middles.saturating_sub(waiting) as u64, waiting as u64);
                search.1.advance(engine, self.sides, effort, &mut reductions, &mut search.0.known)?;
                engine.safe_point_at(search)?;
                engine.resize(&mut memory, search.1.footprint() + 3 * search.0.known.elements.footprint())?;
                saved = false;
            }
            if !std::mem::take(&mut saved) {
                engine.save(search)?;
            }

            let (findings, sampler) = search;
            let elements = &findings.known.elements;
            let count = elements.count();
            let extend = || {
                exits::one_step_out(engine, &Corners::readers(engine, self.sides, elements)?, &mut earlier)
            };
            let mut missing = if effort.contexts > 0 && count != goal.refuted {
                engine.step(labels::ONE_STEP_OUT, &[self.sides, elements], extend)?
            } else {
                Vec::new()
            };
            if missing.is_empty() {
                let round;
                // A proof needs all the memory that there is.
                let products = std::mem::take(&mut earlier.products);
                (round, missing) = match goal.method {
                    ProofMethod::Count => self.prepare_count(goal, (findings, products), data)?,
                    ProofMethod::Determinise => {
                        drop(products);
                        let inputs: Inputs = &[self.sides, self.geodesics, elements];
                        engine.step(labels::DETERMINISE_ROUND, inputs, || self.determinise(elements))?
                    }
                };
                findings.rounds.pop_if(|last| last.differences == count);
                findings.rounds.push(round);
            }
            let known = &mut findings.known;
            if missing.is_empty() {
                known.prune(group.generators, &mut reductions[0]);
                return Ok(());
            }
            missing.sort_by_key(|(w, v)| w.len() + v.len());
            for (w, v) in missing {
                let triangle = Triangle::closing(group.generators, &mut reductions[0], w, v);
                sampler.offer(group, effort, &mut reductions[0], known, triangle);
            }
            let fault = "a triangle was reported missing, but has no new difference";
            ensure!(known.elements.count() > count, Error::internal(fault));
        }
    }
}
