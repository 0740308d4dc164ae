//! Taking a run further than it was asked to go, for the sake of a question.

use std::path::Path;
use std::sync::Arc;

use super::{Ending, Run, own_presentation};
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::Effort;
use crate::job::Description;
use crate::job::folder::{Folder, describe, not_ours};
use crate::job::settings::{GeneratorChoice, Goal, Proof, Resources, TriangleChoice, Until};
use crate::job::watcher::Watcher;
use crate::store::Monitor;
use crate::words::Presentation;

/// Goes on to a stage that a question about `expected` needs. The folder keeps its own flags and, if this is stopped, its result. After a run for the
/// verdict, the rules of a finite group count as a structure unless the question `needs_a_multiplier`.
pub(in crate::job) fn go_on_to(
    until: Until,
    needs_a_multiplier: bool,
    (path, expected): (&Path, &Presentation),
    resources: &Resources,
    monitor: &Arc<Monitor>,
) -> Result<()> {
    let description = describe(path)?;
    let Description::Run { goal: own_goal, resources: own_resources, .. } = &description else {
        return Err(not_ours(path));
    };
    let folder = &Folder::claim(path, &resources.clone().or(own_resources.clone()), monitor)?;
    let given = &own_presentation(folder, expected)?;
    let generators = if own_goal.any_generators() { GeneratorChoice::Any } else { GeneratorChoice::Given };
    let goal = Goal {
        until: Some(until),
        generators: Some(generators),
        proof: own_goal.proof.filter(|&proof| proof == Proof::Determinise).or(Some(Proof::Count)),
        seed: own_goal.seed,
        max_bigon_width: own_goal.max_bigon_width.filter(|_| until == Until::Verdict),
        ..Goal::default()
    };
    let watcher = &Watcher::new(folder);
    let mut run = Run::new(folder, given, &goal, Effort::default(), watcher)?;
    run.rules_will_do =
        until == Until::Automatic && own_goal.until == Some(Until::Verdict) && !needs_a_multiplier;
    folder.recover()?;
    folder.assign(&description)?;
    let lack = match until {
        Until::Automatic if needs_a_multiplier => "this question may need a structure; the search for one",
        Until::Automatic => "the verdict needed no structure, but questions do; the search for one",
        Until::Verdict => "this question needs a verdict; the search for one",
        _ => "this question needs δ; the work on it",
    };
    monitor.note(format!("{lack} goes on, and is kept"));
    let ending = match watcher.during(|| run.stages()) {
        Err(error) if error.is_limit() => return folder.suspend().and(Err(error)),
        ending => ending?,
    };
    folder.engine.final_checkpoint()?;
    let mut outcome = run.outcome(None);
    let has_given_up = matches!(ending, Ending::GaveUp(_));
    let wants_no_more = own_goal.proof == goal.proof
        && own_goal.triangles != Some(TriangleChoice::All)
        && own_goal.save_ngp.is_none();
    match own_goal.until.unwrap_or_default() {
        _ if has_given_up => ending.describe(&mut outcome),
        Until::Automatic if run.proofs.automatic.is_some() => Ending::Reached.describe(&mut outcome),
        Until::Verdict if run.proofs.verdict.is_some() => Ending::Reached.describe(&mut outcome),
        Until::Hyperbolic | Until::Delta if run.is_not_hyperbolic() => {
            Ending::NotHyperbolic.describe(&mut outcome)
        }
        Until::Hyperbolic if until == Until::Delta => Ending::Reached.describe(&mut outcome),
        Until::Delta if until == Until::Delta && wants_no_more => Ending::Reached.describe(&mut outcome),
        _ => outcome.reason = Some("the run has gone only as far as a question needed".into()),
    }
    run.write(&outcome)?;
    outcome.reason.filter(|_| has_given_up).map_or(Ok(()), |reason| Err(Error::Stopped(reason)))
}
