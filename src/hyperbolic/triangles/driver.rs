//! Rounds of searching and proving. A proof that fails gives triangles that are missing.

use super::Triangle;
use super::corners::{A, AcceptingTriples, Corners, Sides, SmallTriangles};
use super::differences::TriangleDifferences;
use super::proofs::count::Count;
use super::proofs::count::least_missing::Bound;
use super::proofs::determinise::{self, Determinised};
use super::proofs::factored::Factored;
use super::proofs::{Complete, Coverage};
use super::search::sampling::{Effort, Sampler};
use super::search::{exits, shortfall};
use crate::automata::Word;
use crate::engine::{Engine, Table};
use crate::error::{Error, Result};
use crate::group::{Elements, Group};
use crate::hyperbolic::bigons::Geodesics;
use crate::labels;
use crate::store::{Loader, Persist, Saver, persist_struct};

/// A way to prove that the differences are complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The exact count.
    Count,
    /// The paper's determinisation.
    Determinise,
}

/// A row of the paper's Table 2. The sizes of NGP and GP are absent from a round that only counted.
#[derive(Clone, Debug, Default)]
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

impl Round {
    /// The whole row, once NGP is determinised, and what that has shown.
    fn determinised(self, ngp_states: u64, gp: Determinised) -> (Round, Coverage) {
        let round = Round {
            ngp_states: Some(ngp_states),
            gp_states: Some(gp.states),
            gp_transitions: Some(gp.transitions),
            gp_minimal_states: Some(gp.minimal_states),
            ..self
        };
        (round, gp.coverage)
    }
}

/// What the search has so far.
#[derive(Clone, Default)]
pub struct Findings {
    /// The differences, with their witnesses.
    pub known: TriangleDifferences,
    /// The rounds.
    pub rounds: Vec<Round>,
}
persist_struct!(Findings { known, rounds });

/// Differences, and the proofs that have shown them complete. A proof is recorded only with its evidence.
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
    pub fn has(&self, method: Method) -> bool {
        match method {
            Method::Count => self.counted,
            Method::Determinise => self.determinised,
        }
    }

    fn with(mut self, method: Method, _: Complete) -> Thin {
        self.counted |= method == Method::Count;
        self.determinised |= method == Method::Determinise;
        self
    }

    /// What a faulty count would leave: the claim that the set is complete without its last witness.
    #[cfg(test)]
    pub fn without_a_witness(mut self, group: &Group) -> Thin {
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

impl Persist for SecondProof {
    fn save(&self, out: &mut Saver) -> Result<()> {
        match self {
            SecondProof::Agrees(thin) => true.save(out).and_then(|()| thin.save(out)),
            SecondProof::Lacks(w, v) => (false, (w.clone(), v.clone())).save(out),
        }
    }

    fn load(input: &mut Loader) -> Result<SecondProof> {
        match bool::load(input)? {
            true => Thin::load(input).map(SecondProof::Agrees),
            false => Ok(SecondProof::Lacks(Word::load(input)?, Word::load(input)?)),
        }
    }
}

/// The machinery of one group.
pub struct Prover<'a> {
    engine: &'a Engine,
    group: &'a Group<'a>,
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
        elements: &Elements,
        work: impl FnOnce(&AcceptingTriples) -> Result<T>,
    ) -> Result<T> {
        let readers = Corners::readers(self.engine, self.sides, elements)?;
        let small = SmallTriangles::new(self.engine, self.group, elements, &readers)?;
        work(&AcceptingTriples::new(self.engine, &readers, &small)?)
    }

    /// The first columns of a round. They are only for show.
    fn survey(&self, elements: &Elements, triples: &AcceptingTriples) -> Result<Round> {
        let round = Round {
            differences: elements.count(),
            longest: elements.longest(),
            frd_states: triples.readers[A].all().len(),
            triples: self.engine.step(labels::TRIPLE_COUNT, &[triples], || triples.count(self.engine))?,
            ..Round::default()
        };
        self.engine.monitor.note(format!(
            "{} differences of length up to {}: {} states of FRD, {} small triangles, {} triples",
            round.differences,
            round.longest,
            round.frd_states,
            triples.small.count(),
            round.triples
        ));
        Ok(round)
    }

    /// The NGP of some differences.
    pub fn ngp(&self, elements: &Elements) -> Result<(Round, Table)> {
        self.engine.step(labels::SURVEYED_NGP, &[self.sides, elements], || {
            self.with_triples(elements, |triples| {
                let round = self.survey(elements, triples)?;
                Ok((round, determinise::nondeterministic(self.engine, triples.readers, triples.small)?))
            })
        })
    }

    /// Tries one proof.
    pub(super) fn attempt(&self, method: Method, elements: &Elements) -> Result<(Round, Coverage)> {
        if method == Method::Count {
            return self.with_triples(elements, |triples| {
                Ok((self.survey(elements, triples)?, self.count(elements, triples)?))
            });
        }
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
    fn attempt_factored(&self, elements: &Elements) -> Result<Option<(Round, Coverage)>> {
        let Prover { engine, group, sides, .. } = *self;
        let build = |triples: &AcceptingTriples| {
            Ok((self.survey(elements, triples)?, Factored::new(engine, triples.readers, triples.small)?))
        };
        engine.step(labels::FACTORED_PROOF, &[sides, elements], || {
            let (round, ngp) = engine
                .step(labels::FACTORED_NGP, &[sides, elements], || self.with_triples(elements, build))?;
            let Some(ngp) = ngp else { return Ok(None) };
            let proved =
                ngp.prove(engine, group.generators.pairs(), &determinise::all_pairs(engine, sides)?)?;
            Ok(proved.map(|(ngp_states, gp)| round.determinised(ngp_states, gp)))
        })
    }

    /// A count that fails names no triangle, so a search for a shortfall follows it. For small readers the first search
    /// is the cheaper of the two, and goes first.
    fn count(&self, elements: &Elements, triples: &AcceptingTriples) -> Result<Coverage> {
        let Prover { engine, group, geodesics, .. } = *self;
        let search = |bits: u32| {
            let seed = self.seed ^ elements.count() as u64;
            let missing =
                engine.step(labels::MISSING_TRIANGLES.keyed(bits.into()), &[self.sides, elements], || {
                    shortfall::missing(
                        engine,
                        group,
                        triples,
                        &group.machine(engine, elements)?,
                        (bits, seed),
                    )
                });
            missing.map(|missing| (!missing.is_empty()).then_some(Coverage::Missing(missing)))
        };
        let mut depths = shortfall::DEPTHS.into_iter();
        let count = Count::new(engine, triples)?;
        let complete = if count.is_large() {
            count.closely(Bound::new(engine, group, geodesics, triples.readers)?)?
        } else if let Some(missing) = depths.next().map_or(Ok(None), search)? {
            return Ok(missing);
        } else {
            count.exactly()?
        };
        if let Some(complete) = complete {
            return Ok(Coverage::Complete(complete));
        }
        drop(count);
        for bits in depths {
            if let Some(missing) = search(bits)? {
                return Ok(missing);
            }
        }
        Err(Error::Stopped(format!(
            "a triangle is missing, but none with two sides below {} letters; use --proof determinise",
            shortfall::MAX_BITS
        )))
    }

    /// Finds the differences and proves them by `method`, as one step. It starts from the witnesses in `findings`,
    /// and on an error leaves those as far as the search got.
    ///
    /// The step may have ended under another method before a stop, so the result says which proof it has.
    pub fn find(&self, method: Method, effort: Effort, findings: &mut Findings) -> Result<Thin> {
        self.engine.step(labels::TRIANGLES, &[self.sides, self.geodesics], || {
            let restored = self.engine.restore()?;
            let saved = restored.is_some();
            let mut search = restored.unwrap_or_else(|| {
                let seeds = findings.known.witnesses.clone();
                let mut findings = Findings::default();
                let mut sampler = Sampler::default();
                let reduction = &mut self.group.reducer().start();
                seeds
                    .into_iter()
                    .for_each(|it| sampler.offer(self.group, effort, reduction, &mut findings.known, it));
                sampler.random(self.sides, effort, self.seed, &mut findings.known);
                (findings, sampler)
            });
            let complete = self.run_rounds(method, effort, &mut search, saved);
            *findings = search.0;
            let reverse_states = self.sides.reversed().words.size();
            let thin =
                Thin { findings: findings.clone(), reverse_states, counted: false, determinised: false };
            Ok(thin.with(method, complete?))
        })
    }

    /// Proves differences complete by another method, as one step.
    /// The sides, which are short-lex unless `all` triangles are meant, are made within that step.
    pub fn confirm(
        engine: &Engine,
        group: &Group,
        all: bool,
        geodesics: &Geodesics,
        method: Method,
        mut thin: Thin,
    ) -> Result<SecondProof> {
        let label = if method == Method::Count { labels::SECOND_COUNT } else { labels::SECOND_DETERMINISE };
        let elements = &thin.findings.known.elements;
        let attempt = || {
            let sides = Sides::new(engine, group, all.then_some(geodesics))?;
            Prover::new(engine, &sides, geodesics, 0).attempt(method, elements)
        };
        Ok(match engine.step(label, &[group, &all, geodesics, elements], attempt)? {
            (_, Coverage::Missing(mut sides)) => {
                let (w, v) = sides.swap_remove(0);
                SecondProof::Lacks(w, v)
            }
            (round, Coverage::Complete(complete)) => {
                if method == Method::Determinise {
                    thin.findings.rounds.pop();
                    thin.findings.rounds.push(round);
                }
                SecondProof::Agrees(thin.with(method, complete))
            }
        })
    }

    /// `saved` says whether the journal has `search` as it is now.
    fn run_rounds(
        &self,
        method: Method,
        effort: Effort,
        search: &mut (Findings, Sampler),
        mut saved: bool,
    ) -> Result<Complete> {
        let Prover { engine, group, .. } = *self;
        let mut reductions = group.reductions(engine);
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

            let (Findings { known, rounds }, sampler) = search;
            let elements = &known.elements;
            let count = elements.count();
            let extend = || {
                exits::one_step_out(engine, group, &Corners::readers(engine, self.sides, elements)?, elements)
            };
            let mut missing = if effort.contexts > 0 {
                engine.step(labels::ONE_STEP_OUT, &[self.sides, elements], extend)?
            } else {
                Vec::new()
            };
            if missing.is_empty() {
                let label =
                    if method == Method::Count { labels::COUNT_ROUND } else { labels::DETERMINISE_ROUND };
                let (round, coverage) =
                    engine.step(label, &[self.sides, self.geodesics, elements], || {
                        self.attempt(method, elements)
                    })?;
                rounds.push(round);
                match coverage {
                    Coverage::Missing(sides) => missing = sides,
                    Coverage::Complete(complete) => {
                        known.prune(group.generators, &mut reductions[0]);
                        return Ok(complete);
                    }
                }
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
