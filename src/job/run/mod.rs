//! A run: from a presentation through a structure and the [`verdict`] to the [`thinness`] constant.
//!
//! A stage adds to the [`Facts`] and says how it ended. Only a stop or a fault is an error.

mod further;
mod import;
mod proof;
mod thinness;
mod verdict;

use std::path::Path;
use std::sync::Arc;

use super::description::Recorded;
use super::folder::Folder;
use super::migration::{RunState, Upgrade};
use super::settings::{Goal, Resources, Until};
use super::watcher::Watcher;
use super::{Description, exports};
use crate::automatic::{AutomaticGroup, Persistence};
use crate::engine::Engine;
use crate::error::{Result, input_error};
use crate::evidence::proof::Checker;
use crate::evidence::{Facts, FactsView, Searches, Verdict};
use crate::hyperbolic::triangles::Effort;
use crate::results::sections::Section;
use crate::results::{
    FORMAT_VERSION, GeodesicRound, Outcome, Partial, Proofs, Status, StoppedBy, Unchecked, Usage, advice,
    report,
};
use crate::store::Monitor;
use crate::text::to_json;
use crate::words::{GeneratingSet, Presentation};
pub(super) use further::go_on_to;

/// How the stages ended, short of a stop or a fault.
enum Ending {
    /// What was asked for is proved.
    Reached,
    /// It cannot be, since the group has a flat.
    NotHyperbolic,
    /// The hyperbolicity loop gave up after these rounds.
    GaveUp(Vec<GeodesicRound>),
}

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
    let engine = &folder.engine;
    let _copies = presentation.reserve_copies(engine)?;
    let given = &own_presentation(&folder.path, folder.previous.as_ref(), presentation)?;
    let watcher = &Watcher::new(folder);
    let mut run = Run::new(folder, given, goal, effort, watcher)?;
    folder.recover()?;
    let group = Recorded::new(given);
    folder.assign(&Description::Run { group, goal: goal.clone(), resources: resources.clone() })?;

    let ending = watcher.during(|| run.stages());
    let mut outcome = run.outcome(None);
    match ending {
        Ok(ending) => {
            engine.final_checkpoint()?;
            ending.describe(&mut outcome);
        }
        Err(error) if error.is_limit() => {
            folder.suspend()?;
            outcome.reason = Some(error.to_string());
            outcome.stopped_by = Some(StoppedBy::of(&error, &engine.monitor));
            outcome.advice = Some(advice::after_a_stop(&outcome, &error, !goal.any_generators()));
        }
        Err(error) => return Err(error),
    }
    outcome.resources = Usage::of(engine);
    run.write(&outcome)?;
    Ok(outcome)
}

impl Ending {
    fn describe(self, outcome: &mut Outcome) {
        outcome.status =
            if matches!(self, Ending::Reached) { Status::Complete } else { Status::Inconclusive };
        match self {
            Ending::Reached => outcome.partial = None,
            Ending::NotHyperbolic => {
                outcome.reason =
                    Some("the group is not hyperbolic, so it has neither thin bigons nor a δ".into());
                outcome.advice = Some(advice::after_a_flat());
            }
            Ending::GaveUp(rounds) => {
                let [first, last] =
                    [rounds.first(), rounds.last()].map(|round| round.map_or(0, |round| round.width));
                let count = rounds.len();
                outcome.reason = Some(format!(
                    "the bigon width grew from {first} to {last} in {count} rounds, and did not settle"
                ));
                outcome.advice = Some(advice::after_giving_up(&rounds));
            }
        }
    }
}

/// The presentation to work with: the folder's own if it has an equivalent one, so that a replay sees the same words.
pub(super) fn own_presentation(
    folder: &Path,
    job: Option<&Description>,
    given: &Presentation,
) -> Result<Presentation> {
    let refuse =
        |owner: String| input_error!("{} belongs to {owner}; choose another --work-dir", folder.display());
    match job {
        None => Ok(given.clone()),
        Some(Description::Fsa { .. }) => Err(refuse("an `fsa` job".into())),
        Some(Description::Run { group, .. }) => match group.presentation()? {
            own if own.is_same_as(given) => Ok(Presentation { reading: given.reading.clone(), ..own }),
            own => Err(refuse(format!(
                "another presentation, {:.200} in the order {:.100}",
                own.to_string(),
                own.generators.show_order(",")
            ))),
        },
    }
}

struct Run<'a> {
    folder: &'a Folder,
    engine: &'a Engine,
    given: &'a Presentation,
    goal: &'a Goal,
    effort: Effort,
    watcher: &'a Watcher<'a>,
    proved: Facts,
    /// What is claimed, as of the last stage that was kept.
    proofs: Proofs,
    /// What the running stage has seen.
    partial: Option<Partial>,
    checker: Checker,
    /// Why this process has left the proof unchecked.
    unchecked: Option<Unchecked>,
    /// Whether a structure is wanted only for the word problem, which the rules of a finite group solve too.
    rules_will_do: bool,
    /// The start of the names of a structure's files, until this process has looked at them.
    unread_import: Option<&'a Path>,
}

impl<'a> Run<'a> {
    fn new(
        folder: &'a Folder,
        given: &'a Presentation,
        goal: &'a Goal,
        effort: Effort,
        watcher: &'a Watcher,
    ) -> Result<Run<'a>> {
        let mut run = Run {
            folder,
            engine: &folder.engine,
            given,
            goal,
            effort,
            watcher,
            proved: Facts::default(),
            proofs: Proofs::default(),
            partial: None,
            checker: Checker::for_run(&folder.engine),
            unchecked: None,
            rules_will_do: false,
            unread_import: goal.structure.as_deref(),
        };
        run.proofs = run.claims().proofs()?;
        Ok(run)
    }

    fn stages(&mut self) -> Result<Ending> {
        self.open()?;
        self.abelianise()?;
        let ending = self.reach_the_goal()?;
        self.catch_up().map(|()| ending)
    }

    fn reach_the_goal(&mut self) -> Result<Ending> {
        let until = self.goal.until.unwrap_or_default();
        self.structure()?;
        if until == Until::Automatic {
            return Ok(Ending::Reached);
        }
        if until == Until::Delta && self.goal.any_generators() {
            self.choose_for_delta()?;
        }
        match self.verdict()? {
            Ending::Reached if until == Until::Delta => self.thinness().map(|()| Ending::Reached),
            Ending::NotHyperbolic if until == Until::Verdict => Ok(Ending::Reached),
            ending => Ok(ending),
        }
    }

    /// Loads what is proved, and writes it out again, so that a lost or damaged output file comes back.
    fn open(&mut self) -> Result<()> {
        let engine = self.engine;
        let mut state: RunState = engine.restore()?.unwrap_or_default();
        let upgrade = state.settle(engine, self.given, Persistence::Endless)?;
        if upgrade == Upgrade::Withdrawn {
            // The claim goes from the result before it goes from the state, so that no crash leaves it unnoticed.
            engine.monitor.shield(|| exports::remove_answers(engine, &self.folder.path))?;
            std::mem::swap(&mut self.proved, &mut state.facts);
            self.export()?;
            self.publish()?;
            std::mem::swap(&mut self.proved, &mut state.facts);
        }
        self.proved = state.install(engine)?;
        let pending = self.proved.pending.take();
        self.checker.pieces.clone_from(&self.proved.pieces);
        if upgrade == Upgrade::Withdrawn {
            engine.save(&self.proved)?;
            return engine.final_checkpoint();
        }
        self.export()?;
        let Some(pending) = pending else { return Ok(()) };
        self.proved = *pending;
        self.prove_pending().and_then(|()| self.claim())
    }

    /// Finds the abelianisation, if the folder lacks it. It uses no journal, so work that is under way is not disturbed.
    fn abelianise(&mut self) -> Result<()> {
        if self.proved.abelianisation.is_some() {
            return Ok(());
        }
        let engine = &self.engine.branch();
        let is_order_wanted = self.proofs.order.is_none();
        self.proved.abelianise(engine, self.given, is_order_wanted)?;
        if is_order_wanted && self.proved.is_ahead_of_proof() {
            self.write_and_check(engine)?;
        }
        self.engine.amend(&self.proved)?;
        self.export()
    }

    fn claims(&self) -> FactsView<'_> {
        self.proved.view(self.engine, self.given, self.goal.any_generators())
    }

    /// Whether the verdict is all that was asked for, and is known.
    fn is_decided(&self) -> bool {
        self.goal.until == Some(Until::Verdict) && self.proofs.verdict.is_some()
    }

    fn is_not_hyperbolic(&self) -> bool {
        self.proofs.verdict == Some(Verdict::NotHyperbolic)
    }

    /// Runs `work` on the group of the set in use, which must have a structure.
    fn with_group<T>(
        &mut self,
        work: impl FnOnce(&mut Self, &GeneratingSet, &AutomaticGroup) -> Result<T>,
    ) -> Result<T> {
        let stages = self.proved.stages(self.goal.any_generators());
        let set = GeneratingSet::new(self.engine, self.given, &stages.recipe)?;
        let (structure, _) = stages.structure.clone().expect("the first stage has ended");
        work(self, &set, &AutomaticGroup::new(self.engine, set.generators(), &structure)?)
    }

    /// Keeps a stage that has just been proved, and claims it once its proof is through.
    fn keep(&mut self) -> Result<()> {
        if self.proved.is_ahead_of_proof() {
            self.hold_back()?;
            self.prove_pending()?;
        }
        self.claim()
    }

    /// Saves the state, and claims all that it has.
    fn claim(&mut self) -> Result<()> {
        self.partial = None;
        self.engine.save(&self.proved)?;
        let is_decided = self.engine.monitor.shield(|| self.claims().finding())?.is_some();
        Searches::retire(self.engine, &self.proved, is_decided)?;
        self.engine.checkpoint()?;
        self.export()
    }

    /// Brings the claims and the exported files up to date. No stop may leave out a stage that is already proved.
    fn export(&mut self) -> Result<()> {
        let engine = self.engine;
        engine.monitor.shield(|| {
            self.proofs = self.claims().proofs()?;
            exports::write_all(&self.folder.path, &self.claims(), &self.proofs, &self.folder.exported)
        })
    }

    /// The outcome of a run that has stopped, or else of one that is still going.
    fn outcome(&self, reason: Option<String>) -> Outcome {
        let mut proofs = self.proofs.clone();
        if let Some(why) = proofs.unchecked.as_mut().filter(|why| **why == Unchecked::NotYet) {
            *why = self.unchecked.clone().unwrap_or(Unchecked::NotYet);
        }
        let tried = proofs.verdict.is_none().then(|| Searches::tried(self.engine, &self.proved).ok());
        Outcome {
            format_version: FORMAT_VERSION,
            status: Status::Stopped,
            reason,
            stopped_by: None,
            advice: None,
            tried: tried.flatten().unwrap_or_default(),
            proofs,
            partial: self.partial.clone(),
            resources: Usage::of(self.engine),
        }
    }

    /// Writes the result so far, before work that may be long.
    fn publish(&self) -> Result<()> {
        self.write(&self.outcome(Some("the run has not ended: it is still going, or was killed".into())))
    }

    /// Writes `result.json` and the report, which keeps what questions have added as long as that stands.
    fn write(&self, outcome: &Outcome) -> Result<()> {
        let Folder { engine, path, .. } = self.folder;
        engine.disk.replace_with(&path.join("result.json"), to_json(outcome))?;
        let path = path.join("report.html");
        let mut page = report::page(outcome, &self.watcher.samples());
        if self.proofs.verdict.is_some() && self.proved.all_stages().all(|stages| stages.dispute.is_none()) {
            let earlier = std::fs::read_to_string(&path).unwrap_or_default();
            Section::all_in(&earlier).for_each(|section| section.put_into(&mut page));
        }
        engine.disk.replace_with(&path, page)
    }
}
