//! A run: from a presentation through the automatic structure and hyperbolicity to δ.

use std::path::Path;
use std::sync::Arc;

use super::advice::advice;
use super::folder::{Description, Folder};
use super::outcome::{Automatic, Geodesic, Outcome, Partial, Status, Triangles, Usage, Witness, to_json};
use super::proved::{Hyperbolic, Proved, Thin};
use super::settings::{Goal, Proof, Resources, Until};
use super::status::Watcher;
use super::{certificate, exports, import, report};
use crate::automata::language_size;
use crate::error::{Error, Result};
use crate::formats::presentation::{exportable, to_record};
use crate::group::{Group, Presentation, Structure, automatic};
use crate::hyperbolic::bigons;
use crate::hyperbolic::geodesics::{self, Geodesics};
use crate::hyperbolic::triangles::{Effort, Findings, Method, Prover, Triangle};
use crate::store::Monitor;

/// Runs or continues the job for a presentation in a folder. A stop at a limit is an outcome, not an error.
pub fn run(
    presentation: &Presentation,
    folder: &Path,
    goal: &Goal,
    resources: &Resources,
    monitor: &Arc<Monitor>,
) -> Result<Outcome> {
    run_in(&Folder::claim(folder, resources, monitor)?, presentation, goal, resources, Effort::default())
}

pub(super) fn run_in(
    folder: &Folder,
    presentation: &Presentation,
    goal: &Goal,
    resources: &Resources,
    effort: Effort,
) -> Result<Outcome> {
    let presentation = &own_presentation(folder, presentation)?;
    let (engine, watcher) = (&folder.engine, Watcher::new(folder));
    let outcome = Outcome {
        status: Status::Stopped,
        reason: Some("the run has not ended: it is still going, or was killed".into()),
        advice: None,
        presentation: presentation.to_string(),
        generators: presentation.generators.names.clone(),
        automatic: None,
        geodesic: None,
        triangles: None,
        partial: None,
        resources: Usage::of(engine),
    };
    let mut run = Run { folder, presentation, goal, effort, watcher: &watcher, outcome, distances: None };
    folder.recover()?;
    let (record, stored) = (to_record(presentation, &presentation.generators), resources.clone());
    folder.assign(&Description::Run { presentation: record, goal: goal.clone(), resources: stored })?;

    match watcher.during(|| run.stages()) {
        Ok(()) => {
            engine.final_checkpoint()?;
            (run.outcome.status, run.outcome.reason) = (Status::Complete, None);
        }
        Err(error) if error.is_limit() => {
            folder.suspend()?;
            run.outcome.reason = Some(error.to_string());
            run.outcome.advice = Some(advice(&run.outcome, &error));
        }
        Err(error) => return Err(error),
    }
    run.publish()?;
    Ok(run.outcome)
}

/// The presentation to work with: the folder's own if it has an equivalent one, so that a replay sees the same words.
fn own_presentation(folder: &Folder, given: &Presentation) -> Result<Presentation> {
    let refuse = |owner: String| {
        Error::Input(format!("{} belongs to {owner}; choose another --work-dir", folder.path.display()))
    };
    match &folder.previous {
        None => Ok(given.clone()),
        Some(Description::Fsa { .. }) => Err(refuse("an `fsa` job".into())),
        Some(Description::Run { presentation, .. }) => match presentation.parse::<Presentation>()? {
            own if own.is_same_as(given) => Ok(own),
            own => Err(refuse(format!(
                "another presentation, {:.200} in the order {:.100}",
                own.to_string(),
                own.generators().join(",")
            ))),
        },
    }
}

struct Run<'a> {
    folder: &'a Folder,
    presentation: &'a Presentation,
    goal: &'a Goal,
    effort: Effort,
    watcher: &'a Watcher<'a>,
    outcome: Outcome,
    /// For the report: the witness, and the distances between companions at each of its corners.
    distances: Option<(Triangle, [Vec<usize>; 3])>,
}

impl Run<'_> {
    /// Writes `result.json` and the report.
    fn publish(&mut self) -> Result<()> {
        let Folder { engine, path, .. } = self.folder;
        self.outcome.resources = Usage::of(engine);
        engine.disk.replace_with(&path.join("result.json"), to_json(&self.outcome))?;
        engine.disk.replace_with(
            &path.join("report.html"),
            report::page(&self.outcome, self.distances.as_ref(), &self.watcher.samples()),
        )
    }

    /// Keeps a stage that has just been proved.
    fn keep(&self, proved: &Proved) -> Result<()> {
        self.folder.engine.save(proved)?;
        self.folder.engine.checkpoint()
    }

    /// Every stage that is proved is reported and exported again, so a lost or damaged output file comes back.
    fn stages(&mut self) -> Result<()> {
        let (Folder { engine, path, .. }, generators) = (self.folder, &self.presentation.generators);
        let (until, mut proved) =
            (self.goal.until.unwrap_or_default(), engine.restore::<Proved>()?.unwrap_or_default());
        engine
            .disk
            .replace_with(&path.join("group"), to_record(self.presentation, &exportable(generators)))?;

        let (structure, imported) = match proved.structure.clone() {
            Some(known) => known,
            None => {
                let found = self.automatic()?;
                proved.structure = Some(found.clone());
                self.keep(&proved)?;
                found
            }
        };
        // A stop must not leave out of the result, or out of the folder, a stage that is already proved.
        let group = &engine.monitor.shield(|| Group::new(engine, generators, &structure))?;
        self.outcome.automatic = Some(Automatic {
            acceptor_states: structure.acceptor.states(),
            differences: structure.differences.count(),
            gamma: structure.differences.longest(),
            order: language_size(&group.words).map_or("infinite".into(), |order| order.to_string()),
            multiplier_states: structure.multiplier.states(),
            imported,
            rests_on: imported.then_some("the imported equations being consequences of the relators"),
        });
        self.report(group, &proved)?;
        engine.monitor.shield(|| exports::automatic(engine, path, group))?;
        if proved.hyperbolic.is_none() && until >= Until::Hyperbolic {
            engine
                .monitor
                .note(format!("proved automatic: the word acceptor has {} states", group.words.size()));
            proved.hyperbolic = Some(self.hyperbolic(group)?);
            self.keep(&proved)?;
            self.report(group, &proved)?;
        }
        if let Some(hyperbolic) = &proved.hyperbolic {
            engine.monitor.shield(|| exports::geodesic(engine, path, group, hyperbolic))?;
        }
        if until == Until::Delta { self.thin(group, &mut proved) } else { Ok(()) }
    }

    fn automatic(&mut self) -> Result<(Structure, bool)> {
        let engine = &self.folder.engine;
        engine.monitor.begin_stage("automatic structure");
        if let Some(prefix) = &self.goal.structure {
            return Ok((import::structure(engine, self.presentation, prefix)?, true));
        }
        let mut history = Vec::new();
        let found = automatic::find(engine, self.presentation, &mut history);
        self.outcome.partial = found.is_err().then_some(Partial::Automatic { history });
        Ok((found?, false))
    }

    fn hyperbolic(&mut self, group: &Group) -> Result<Hyperbolic> {
        let (engine, outcome, mut seen) = (&self.folder.engine, &mut self.outcome, Vec::new());
        engine.monitor.begin_stage("hyperbolicity");
        let found = engine.step("geodesics", || {
            match geodesics::find(engine, group, self.goal.max_bigon_width, &mut seen)? {
                Some(geodesics) => Ok((geodesics, seen.clone())),
                None => {
                    outcome.status = Status::Inconclusive;
                    let widths =
                        [seen.first(), seen.last()].map(|round| round.map_or(0, |round| round.width));
                    Err(Error::Stopped(format!(
                        "the bigon width grew from {} to {} in {} rounds, and did not settle",
                        widths[0],
                        widths[1],
                        seen.len()
                    )))
                }
            }
        });
        outcome.partial = Some(Partial::Geodesic { rounds: seen });
        let (geodesics, rounds): (Geodesics, Vec<geodesics::Round>) = found?;
        outcome.partial = Some(Partial::Geodesic { rounds: rounds.clone() });
        let bigons = engine.step("bigons", || bigons::measure(engine, group, &geodesics))?;
        outcome.partial = None;
        Ok(Hyperbolic { geodesics, bigons, rounds })
    }

    /// Gives each proof that is asked for and still lacking.
    fn thin(&mut self, group: &Group, proved: &mut Proved) -> Result<()> {
        let (Folder { engine, path, .. }, proof) = (self.folder, self.goal.proof.unwrap_or_default());
        let seed = self.goal.seed.unwrap_or(0);
        for method in [Method::Count, Method::Determinise] {
            let wanted = proof != if method == Method::Count { Proof::Determinise } else { Proof::Count };
            let done = proved
                .thin
                .as_ref()
                .is_some_and(|thin| if method == Method::Count { thin.counted } else { thin.determinised });
            if !wanted || done {
                continue;
            }
            engine.monitor.begin_stage(if method == Method::Count {
                "thinness, by counting"
            } else {
                "thinness, by determinising"
            });
            let mut thin = match proved.thin.take() {
                None => {
                    engine.monitor.note("proved hyperbolic".into());
                    self.search(group, method, seed)?
                }
                Some(thin) => {
                    self.publish()?;
                    self.confirm(group, method, thin)?
                }
            };
            (thin.counted, thin.determinised) =
                (thin.counted || method == Method::Count, thin.determinised || method != Method::Count);
            let how = if method == Method::Count { "counting" } else { "determinising" };
            let delta = thin.findings.known.elements.longest();
            proved.thin = Some(thin);
            self.keep(proved)?;
            self.report(group, proved)?;
            engine
                .monitor
                .note(format!("proved by {how}: δ = {delta}; the result is saved in {}", path.display()));
        }
        if let (Some(file), Some(thin)) = (&self.goal.save_ngp, &proved.thin) {
            let ngp = engine
                .step("NGP to save", || Prover::new(engine, group, seed)?.ngp(&thin.findings.known.elements))?
                .1;
            exports::ngp(engine, file, group, ngp)?;
        }
        engine.save(proved)
    }

    fn search(&mut self, group: &Group, method: Method, seed: u64) -> Result<Thin> {
        let (engine, mut findings) = (&self.folder.engine, Findings::default());
        let found = Prover::new(engine, group, seed).and_then(|prover| {
            engine.step("triangles", || {
                prover.complete(method, self.effort, &mut findings)?;
                Ok(Thin {
                    findings: findings.clone(),
                    reverse_states: prover.reversed.words.size(),
                    counted: false,
                    determinised: false,
                })
            })
        });
        self.outcome.partial = found.is_err().then(|| Partial::Triangles {
            delta_lower_bound: findings.known.elements.longest(),
            differences: findings.known.elements.count(),
            witness: self.witness(group, &findings),
            rounds: findings.rounds,
        });
        found
    }

    /// Proves differences complete a second time. The two proofs can disagree only through a fault.
    fn confirm(&mut self, group: &Group, method: Method, mut thin: Thin) -> Result<Thin> {
        let Folder { engine, path, .. } = self.folder;
        let label = if method == Method::Count {
            "second proof, by counting"
        } else {
            "second proof, by determinising"
        };
        let (round, missing) = engine
            .step(label, || Prover::new(engine, group, 0)?.attempt(method, &thin.findings.known.elements))?;
        if let Some((w, v)) = missing.first() {
            let (w, v) = (group.generators.spell(w), group.generators.spell(v));
            let reason = format!(
                "THE TWO PROOFS DISAGREE: the second lacks the triangle with sides w = {w} and v = {v}. Do not use this δ; please report this"
            );
            (self.outcome.triangles, self.distances, self.outcome.reason) =
                (None, None, Some(reason.clone()));
            let _ = std::fs::remove_file(path.join("certificate.json"));
            self.publish()?;
            return Err(Error::Rejected(reason));
        }
        if method == Method::Determinise {
            thin.findings.rounds.pop();
            thin.findings.rounds.push(round);
        }
        Ok(thin)
    }

    /// The widest witness. Its distances are kept for the report.
    fn witness(&mut self, group: &Group, findings: &Findings) -> Witness {
        let (generators, mut reduction) = (group.generators, group.reducer().start());
        let triangle = findings.known.widest(generators, &mut reduction);
        let distances = [0, 1, 2].map(|corner| {
            triangle.differences(generators, &mut reduction, corner).iter().map(Vec::len).collect()
        });
        Witness::new(generators, &self.distances.insert((triangle, distances)).0)
    }

    /// Puts the later stages that are proved into the outcome, and writes the certificate.
    fn report(&mut self, group: &Group, proved: &Proved) -> Result<()> {
        let Some(Hyperbolic { geodesics, bigons, rounds }) = &proved.hyperbolic else { return Ok(()) };
        let halves = serde_json::Number::from_f64(bigons.twice_papasoglu as f64 / 2.0)
            .filter(|_| bigons.twice_papasoglu % 2 == 1);
        self.outcome.geodesic = Some(Geodesic {
            acceptor_states: geodesics.acceptor.states(),
            bigon_differences: bigons.differences.count(),
            bigon_width: bigons.differences.longest(),
            gamma_prime: bigons.gamma_prime,
            papasoglu_constant: halves.unwrap_or((bigons.twice_papasoglu / 2).into()),
            rounds: rounds.clone(),
        });
        let Some(Thin { findings, reverse_states, counted, determinised }) = &proved.thin else {
            return Ok(());
        };
        let (delta, last) =
            (findings.known.elements.longest(), findings.rounds.last().cloned().unwrap_or_default());
        self.outcome.triangles = Some(Triangles {
            differences: findings.known.elements.count(),
            triples: last.triples,
            delta,
            thinness_shortlex: delta + 1,
            thinness_all: (delta + 1) + 2 * (group.structure.differences.longest() + bigons.gamma_prime) + 3,
            gp_minimal_states: last.gp_minimal_states,
            proofs: [counted.then_some("count"), determinised.then_some("determinise")]
                .into_iter()
                .flatten()
                .collect(),
            reverse_acceptor_states: *reverse_states,
            witness: self.witness(group, findings),
            rounds: findings.rounds.clone(),
        });
        let text = certificate::text(self.presentation, delta, &findings.known.witnesses);
        self.folder.engine.disk.replace_with(&self.folder.path.join("certificate.json"), text)
    }
}
