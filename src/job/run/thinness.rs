//! The last stage: δ, by each proof that is asked for and still lacking.

use super::Run;
use crate::error::{Error, Result};
use crate::group::{GeneratingSet, Group};
use crate::hyperbolic::triangles::{Findings, Method, Prover, SecondProof, Thin};
use crate::job::settings::Proof;
use crate::job::{claims, exports};
use crate::labels;
use crate::results::{Partial, TriangleRound};

impl Run<'_> {
    pub(super) fn thinness(&mut self) -> Result<()> {
        let methods: &[Method] = match self.goal.proof.unwrap_or_default() {
            Proof::Count => &[Method::Count],
            Proof::Determinise => &[Method::Determinise],
            Proof::Both => &[Method::Count, Method::Determinise],
        };
        self.with_group(|run, set, group| {
            for &method in methods {
                run.prove(set, group, method)?;
            }
            run.save_ngp(set, group)
        })?;
        self.engine.save(&self.proved)
    }

    /// Ends when D_T has a proof by `method`.
    fn prove(&mut self, set: &GeneratingSet, group: &Group, method: Method) -> Result<()> {
        let engine = self.engine;
        let any = self.goal.any_generators();
        let (stage, how) = match method {
            Method::Count => ("thinness, by counting", "counting"),
            Method::Determinise => ("thinness, by determinising", "determinising"),
        };
        loop {
            let stages = self.proved.stages(any);
            if let Some(reason) = stages.dispute.clone() {
                self.write(&self.outcome(Some(reason.clone())))?;
                return Err(Error::Rejected(reason));
            }
            let known = stages.thin.clone();
            if known.as_ref().is_some_and(|thin| thin.has(method)) {
                return Ok(());
            }
            engine.monitor.begin_stage(stage);
            let found = match known {
                None => SecondProof::Agrees(self.search(set, group, method)?),
                Some(thin) => {
                    self.publish()?;
                    Run::on_set(engine, &set.recipe, || Prover::confirm(engine, group, method, thin))?
                }
            };
            let stages = self.proved.stages_mut(any);
            match found {
                SecondProof::Agrees(thin) => stages.thin = Some(thin),
                SecondProof::Lacks(w, v) => {
                    let [w, v] = [w, v].map(|side| group.generators.spell(&side));
                    stages.dispute = Some(format!(
                        "THE TWO PROOFS DISAGREE: the second lacks the triangle with sides w = {w} and v = {v}. \
                         Do not use this δ; please report this"
                    ));
                }
            }
            let proved = stages.thin.as_ref().is_some_and(|thin| thin.has(method));
            self.keep()?;
            if let Some(triangles) = self.proofs.triangles.as_ref().filter(|_| proved) {
                let folder = self.folder.path.display();
                engine.monitor.note(format!(
                    "proved by {how}: δ = {}; the result is saved in {folder}",
                    triangles.delta
                ));
            }
        }
    }

    fn search(&mut self, set: &GeneratingSet, group: &Group, method: Method) -> Result<Thin> {
        let engine = self.engine;
        engine.monitor.note("proved hyperbolic".into());
        let mut findings = Findings::default();
        let found = Run::on_set(engine, &set.recipe, || {
            Prover::new(engine, group, self.goal.seed.unwrap_or(0))?.find(method, self.effort, &mut findings)
        });
        self.partial = found.is_err().then(|| Partial::Triangles {
            delta_lower_bound: findings.known.elements.longest(),
            differences: findings.known.elements.count(),
            witness: claims::widest_triangle(group, &findings, &mut self.proofs.pictures),
            rounds: TriangleRound::list(&findings.rounds),
        });
        found
    }

    fn save_ngp(&self, set: &GeneratingSet, group: &Group) -> Result<()> {
        let engine = self.engine;
        let (Some(file), Some(thin)) =
            (&self.goal.save_ngp, &self.proved.stages(self.goal.any_generators()).thin)
        else {
            return Ok(());
        };
        let build = || Prover::new(engine, group, 0)?.ngp(&thin.findings().known.elements);
        let (_, ngp) = Run::on_set(engine, &set.recipe, || engine.step(labels::SAVED_NGP, build))?;
        exports::ngp(engine, file, group, ngp)
    }
}
