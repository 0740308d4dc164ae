//! The last stage: δ, and perhaps δ_G for geodesic triangles on vertices, by each proof that is asked for and lacking.

use super::Run;
use crate::automata::each_pair;
use crate::automatic::AutomaticGroup;
use crate::error::{Error, Result};
use crate::evidence::proof::{Text, sections};
use crate::evidence::{Stages, on_set};
use crate::hyperbolic::bigons::Geodesics;
use crate::hyperbolic::triangles::{
    CountData, Findings, ProofMethod, Prover, SearchGoal, SecondProof, Sides, Thin,
};
use crate::job::settings::{Proof, TriangleChoice};
use crate::job::{claims, exports};
use crate::labels;
use crate::results::{Partial, TriangleRound};
use crate::store::Persist;
use crate::words::GeneratingSet;

/// [`Proof::Auto`] determinises up to this many triples. Just below it that takes over ten times as long as the
/// count, and may spill.
const MOST_TRIPLES_TO_DETERMINISE: u64 = if cfg!(test) { 20_000 } else { 10_000_000 };

/// A triple costs about this many times more to determinise when the sides may be any geodesics.
const GEODESIC_COST: u64 = 10;

/// The triangles that a proof is about.
#[derive(Clone, Copy)]
struct Subject<'a> {
    set: &'a GeneratingSet,
    group: &'a AutomaticGroup<'a>,
    triangles: TriangleChoice,
}

impl Run<'_> {
    pub(super) fn thinness(&mut self) -> Result<()> {
        let proof = self.goal.proof.unwrap_or_default();
        let methods: &[ProofMethod] = match proof {
            Proof::Count => &[ProofMethod::Count],
            Proof::Determinise => &[ProofMethod::Determinise],
            Proof::Both | Proof::Auto => &[ProofMethod::Count, ProofMethod::Determinise],
        };
        let choices: &[TriangleChoice] = match self.goal.triangles.unwrap_or_default() {
            TriangleChoice::Shortlex => &[TriangleChoice::Shortlex],
            TriangleChoice::All => &[TriangleChoice::Shortlex, TriangleChoice::All],
        };
        self.with_group(|run, set, group| {
            for (&method, &triangles) in each_pair(methods, choices) {
                let thin = run.proved.stages(run.goal.any_generators()).thin(triangles);
                let triples = thin.filter(|thin| !thin.has(method)).map_or(0, Thin::triples);
                let cost = if triangles == TriangleChoice::All { GEODESIC_COST } else { 1 };
                let is_optional = proof == Proof::Auto && method == ProofMethod::Determinise;
                if is_optional && triples > MOST_TRIPLES_TO_DETERMINISE / cost {
                    run.engine.monitor.note(format!(
                        "{triples} triples are too many for a second proof; --proof both would try one"
                    ));
                    continue;
                }
                run.prove(Subject { set, group, triangles }, method)?;
            }
            run.save_ngp(set, group)
        })?;
        self.engine.save(&self.proved)
    }

    fn geodesics(&self) -> &Geodesics {
        let hyperbolic = self.proved.stages(self.goal.any_generators()).hyperbolic.as_ref();
        &hyperbolic.expect("the second stage has ended").geodesics
    }

    /// Runs steps that are for one subject.
    fn on_subject<T: Persist>(&self, subject: Subject, work: impl FnOnce() -> Result<T>) -> Result<T> {
        on_set(self.engine, &subject.set.recipe, || match subject.triangles {
            TriangleChoice::Shortlex => work(),
            TriangleChoice::All => self.engine.step(labels::GEODESIC_TRIANGLES, &[subject.group], work),
        })
    }

    /// Ends when the differences have a proof by `method`.
    fn prove(&mut self, subject: Subject, method: ProofMethod) -> Result<()> {
        let engine = self.engine;
        let any = self.goal.any_generators();
        let Subject { group, triangles, .. } = subject;
        let stage = match (triangles, method) {
            (TriangleChoice::Shortlex, ProofMethod::Count) => "thinness, by counting",
            (TriangleChoice::Shortlex, ProofMethod::Determinise) => "thinness, by determinising",
            (TriangleChoice::All, ProofMethod::Count) => "geodesic triangles on vertices, by counting",
            (TriangleChoice::All, ProofMethod::Determinise) => {
                "geodesic triangles on vertices, by determinising"
            }
        };
        loop {
            let stages = self.proved.stages(any);
            if let Some(reason) = stages.dispute.clone() {
                self.write(&self.outcome(Some(reason.clone())))?;
                return Err(Error::Rejected(reason));
            }
            let known = stages.thin(triangles).cloned();
            if known.as_ref().is_some_and(|thin| thin.has(method)) {
                return Ok(());
            }
            engine.monitor.begin_stage(stage);
            if stages.thin.is_some() {
                self.publish()?;
            }
            let found = match (known, method) {
                (None, _) => SecondProof::Agrees(self.search(subject, method)?),
                (Some(thin), ProofMethod::Count) => {
                    self.insist_on_the_check()?;
                    SecondProof::Agrees(thin.counted())
                }
                (Some(thin), ProofMethod::Determinise) => {
                    let all = triangles == TriangleChoice::All;
                    self.on_subject(subject, || Prover::confirm(engine, group, all, self.geodesics(), thin))?
                }
            };
            let stages = self.proved.stages_mut(any);
            let delta = match found {
                SecondProof::Agrees(thin) => {
                    let thin = stages.thin_mut(triangles).insert(thin);
                    thin.has(method).then(|| thin.findings().known.elements.longest())
                }
                SecondProof::Lacks(w, v) => {
                    let [w, v] = [w, v].map(|side| group.generators.spell(&side));
                    stages.dispute = Some(format!(
                        "THE TWO PROOFS DISAGREE: the second lacks the triangle with sides w = {w} and v = {v}. \
                         Do not use this δ; please report this"
                    ));
                    None
                }
            };
            if stages.dispute.is_some() { self.claim() } else { self.keep() }?;
            if let Some(delta) = delta {
                let how = if method == ProofMethod::Count { "counting" } else { "determinising" };
                let name = if triangles == TriangleChoice::All { "δ_G" } else { "δ" };
                let folder = self.folder.path.display();
                let note = format!("proved by {how}: {name} = {delta}; the result is saved in {folder}");
                engine.monitor.note(note);
            }
        }
    }

    fn search(&mut self, subject: Subject, method: ProofMethod) -> Result<Thin> {
        let engine = self.engine;
        let group = subject.group;
        let mut findings = Findings::default();
        match &self.proved.stages(self.goal.any_generators()).thin {
            Some(short_lex) => findings.known.clone_from(&short_lex.findings().known),
            None => engine.monitor.note("proved hyperbolic"),
        }
        let found = self.search_from(subject, method, &mut findings);
        let delta_lower_bound = findings.known.elements.longest();
        let differences = findings.known.elements.count();
        self.partial = found.as_ref().is_err_and(Error::is_limit).then(|| match subject.triangles {
            TriangleChoice::All => Partial::GeodesicTriangles { delta_lower_bound, differences },
            TriangleChoice::Shortlex => Partial::Triangles {
                delta_lower_bound,
                differences,
                witness: claims::widest_triangle(group, &findings, &mut self.proofs.pictures),
                rounds: TriangleRound::list(&findings.rounds),
            },
        });
        found
    }

    /// The differences, with a proof. What the search gives for a count is only a candidate, until the checker has accepted it.
    fn search_from(
        &mut self,
        subject: Subject,
        method: ProofMethod,
        findings: &mut Findings,
    ) -> Result<Thin> {
        let engine = self.engine;
        let group = subject.group;
        let geodesics = &self.geodesics().clone();
        let all = (subject.triangles == TriangleChoice::All).then_some(geodesics);
        let mut goal = SearchGoal { method, effort: self.effort, failed_counts: 0, refuted: 0 };
        loop {
            let mut data = None;
            let thin = self.on_subject(subject, || {
                let sides = Sides::new(engine, group, all)?;
                Prover::new(engine, &sides, geodesics, self.goal.seed.unwrap_or(0))
                    .find(goal, findings, &mut data)
            })?;
            findings.clone_from(thin.findings());
            if thin.is_proved() {
                return Ok(thin);
            }
            if method == ProofMethod::Count && !engine.is_next(labels::FAILED_COUNT) {
                let known = &findings.known;
                let section = |out: &mut Text| {
                    let unsaved = &engine.branch();
                    let afresh =
                        || CountData::of(unsaved, &Sides::new(unsaved, group, all)?, &known.elements);
                    sections::delta(out, all, &known.witnessed_delta(group), &data.map_or_else(afresh, Ok)?)
                };
                if self.count(subject.set, sections::DELTAS[usize::from(all.is_some())], section)? {
                    return Ok(thin.counted());
                }
                engine.monitor.note("the count falls short, so some triangle is still missing");
            }
            goal.failed_counts += 1;
            goal.refuted = if method == ProofMethod::Count { findings.known.elements.count() } else { 0 };
            if method == ProofMethod::Count || engine.is_next(labels::FAILED_COUNT) {
                engine.step(labels::FAILED_COUNT, &[], || Ok(()))?;
            }
        }
    }

    fn save_ngp(&self, set: &GeneratingSet, group: &AutomaticGroup) -> Result<()> {
        let engine = self.engine;
        let (Some(file), Some(thin)) = (&self.goal.save_ngp, &self.claims().stages.thin) else {
            return Ok(());
        };
        let elements = &thin.findings().known.elements;
        let build =
            || Prover::new(engine, &Sides::new(engine, group, None)?, self.geodesics(), 0).ngp(elements);
        let (_, ngp) =
            on_set(engine, &set.recipe, || engine.step(labels::SAVED_NGP, &[group, elements], build))?;
        exports::ngp(engine, file, group, ngp)
    }
}

impl Stages {
    fn thin(&self, triangles: TriangleChoice) -> Option<&Thin> {
        if triangles == TriangleChoice::All { &self.all_thin } else { &self.thin }.as_ref()
    }

    fn thin_mut(&mut self, triangles: TriangleChoice) -> &mut Option<Thin> {
        if triangles == TriangleChoice::All { &mut self.all_thin } else { &mut self.thin }
    }
}
