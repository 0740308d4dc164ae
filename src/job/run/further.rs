//! Taking a run further than it was asked to go, for the sake of a question.

use super::{Ending, Run, own_presentation};
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::Effort;
use crate::job::folder::{Folder, not_ours};
use crate::job::settings::{GeneratorChoice, Goal, Proof, TriangleChoice, Until};
use crate::job::watcher::Watcher;
use crate::job::{Description, Need};
use crate::words::Presentation;

/// Takes the run on `expected` to the stage `until`, for a `need`. The folder keeps its own flags and, if this is stopped, its result.
pub(in crate::job) fn go_on_to(
    folder: &Folder,
    expected: &Presentation,
    (until, need): (Until, Need),
    generators: GeneratorChoice,
) -> Result<()> {
    let Some(description @ Description::Run { goal: own_goal, .. }) = &folder.previous else {
        return Err(not_ours(&folder.path));
    };
    let given = &own_presentation(&folder.path, Some(description), expected)?;
    let needs_a_multiplier = need == Need::Multiplier;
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
    folder.assign(description)?;
    let lack = match until {
        Until::Automatic if needs_a_multiplier => "this question may need a structure; the search for one",
        Until::Automatic if folder.path.join("result.json").exists() => {
            "the verdict needed no structure, but questions do; the search for one"
        }
        Until::Automatic => "this question needs a structure; the search for one",
        Until::Verdict => "this question needs a verdict; the search for one",
        _ => "this question needs δ; the work on it",
    };
    folder.engine.monitor.note(format!("{lack} goes on, and is kept"));
    let ending = match watcher.during(|| run.stages()) {
        Err(error) if error.is_limit() => {
            folder.suspend()?;
            if folder.engine.monitor.stop().is_some() {
                folder.engine.monitor.note("the work so far is kept; ask the same again to go on");
            }
            return Err(error);
        }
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
