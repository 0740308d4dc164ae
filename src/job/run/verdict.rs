//! The second stage: thin bigons, or a flat.

use super::{Ending, Run};
use crate::error::Result;
use crate::evidence::Hyperbolic;
use crate::evidence::Verdict;
use crate::evidence::verdict::{self, Patience, Progress};
use crate::group::{GeneratingSet, Group};
use crate::job::settings::Until;
use crate::job::upgrade;
use crate::results::{GeodesicRound, Partial};

impl Run<'_> {
    /// Ends with thin bigons, or with a verdict if that is all that is asked for, or says why it cannot.
    pub(super) fn verdict(&mut self) -> Result<Ending> {
        let any = self.goal.any_generators();
        loop {
            let stages = self.proved.stages(any);
            match &stages.hyperbolic {
                _ if self.is_decided() => return Ok(Ending::Reached),
                Some(Hyperbolic { twice_papasoglu: Some(_), .. }) => return Ok(Ending::Reached),
                Some(_) => return self.with_group(Run::papasoglu).map(|()| Ending::Reached),
                None => {}
            }
            // Someone who names a width is shown the bigons up to it, even beside a flat.
            let to_a_width = self.goal.max_bigon_width.is_some() && stages.structure.is_some();
            if self.is_not_hyperbolic() && !to_a_width {
                self.partial = stages.widening.as_ref().map(partial);
                return Ok(Ending::NotHyperbolic);
            }
            if let Some(ending) = self.with_group(Run::bigons_or_flat)? {
                return Ok(ending);
            }
        }
    }

    /// Adds the measurements that a run for the verdict alone has left out.
    fn papasoglu(&mut self, set: &GeneratingSet, group: &Group) -> Result<()> {
        let engine = self.engine;
        engine.monitor.begin_stage("hyperbolicity");
        if let Some(proof) = &mut self.proved.stages_mut(self.goal.any_generators()).hyperbolic {
            let Hyperbolic { geodesics, rounds, .. } = &*proof;
            let measure = || Hyperbolic::new(engine, group, geodesics.clone(), rounds.clone(), true);
            *proof = Run::on_set(engine, &set.recipe, measure)?;
        }
        self.keep()
    }

    /// Runs the loop until it hands back control, and keeps what it has. Returns an ending only if it gave up.
    fn bigons_or_flat(&mut self, set: &GeneratingSet, group: &Group) -> Result<Option<Ending>> {
        let engine = self.engine;
        let any = self.goal.any_generators();
        engine.monitor.note(format!("proved automatic: the word acceptor has {} states", group.words.size()));
        engine.monitor.begin_stage("hyperbolicity");
        let patience = match self.goal.max_bigon_width {
            Some(width) => Patience::Width(width),
            None if self.proofs.verdict == Some(Verdict::Hyperbolic) => Patience::Endless,
            None if self.goal.until == Some(Until::Verdict) => Patience::Endless,
            None => Patience::Usual,
        };
        let fully = self.goal.until != Some(Until::Verdict);
        let flats = self.proofs.verdict.is_none();
        // On the user's generators the rounds are those of the paper.
        let start = if set.recipe.added.is_empty() { Progress::new } else { Progress::with_a_guess };
        let mut progress = self.proved.stages(any).widening.clone().unwrap_or_else(|| start(group));
        let found = Run::on_set(engine, &set.recipe, || {
            let ending = verdict::find(engine, group, patience, flats, &mut progress)?;
            let hyperbolic = match &ending {
                verdict::Ending::Hyperbolic(geodesics, rounds) => {
                    progress.rounds.clone_from(rounds);
                    Some(Hyperbolic::new(engine, group, geodesics.clone(), rounds.clone(), fully)?)
                }
                verdict::Ending::Untested(candidate, rounds) => {
                    upgrade::retest(engine, group, candidate.clone(), rounds.clone())?
                }
                verdict::Ending::Flat(..) | verdict::Ending::GaveUp(_) => None,
            };
            Ok((ending, hyperbolic))
        });
        self.partial = Some(partial(&progress));
        let (ending, hyperbolic) = found?;

        let gave_up = matches!(ending, verdict::Ending::GaveUp(_));
        let widening = match ending {
            verdict::Ending::Flat(rays, progress) => {
                engine
                    .monitor
                    .note("proved not hyperbolic: three rays in a flat have passed their check".into());
                self.proved.add(&crate::evidence::ThreeRays, set.recipe.clone(), rays);
                Some(progress)
            }
            verdict::Ending::GaveUp(progress) => Some(progress),
            verdict::Ending::Hyperbolic(..) | verdict::Ending::Untested(..) => None,
        };
        let rounds = widening.as_ref().map_or(Vec::new(), |progress| GeodesicRound::list(&progress.rounds));
        let stages = self.proved.stages_mut(any);
        stages.hyperbolic = hyperbolic;
        stages.widening = widening;
        self.keep()?;
        if !gave_up {
            return Ok(None);
        }
        self.partial = Some(Partial::Geodesic { rounds: rounds.clone() });
        Ok(Some(if self.is_not_hyperbolic() { Ending::NotHyperbolic } else { Ending::GaveUp(rounds) }))
    }
}

fn partial(progress: &Progress) -> Partial {
    Partial::Geodesic { rounds: GeodesicRound::list(&progress.rounds) }
}
