//! The first two stages, in which the searches take turns: a structure, and then thin bigons or other evidence.

use super::{Ending, Run};
use crate::automatic::AutomaticGroup;
use crate::error::Result;
use crate::evidence::{Event, Histories, Hyperbolic, Objective, Problem, Verdict, measure_fully, on_set};
use crate::hyperbolic::bigons::Patience;
use crate::job::settings::Until;
use crate::results::{GeodesicRound, Partial, Snapshot};
use crate::words::GeneratingSet;

impl Run<'_> {
    /// Ends when the set in use has a structure, or the goal no longer needs one.
    pub(super) fn structure(&mut self) -> Result<()> {
        let engine = self.engine;
        while self.proved.stages(self.goal.any_generators()).structure.is_none()
            && !self.is_decided()
            && !(self.rules_will_do && self.proved.finite.is_some())
            && (self.goal.until == Some(Until::Automatic) || !self.is_not_hyperbolic())
        {
            engine.monitor.begin_stage("automatic structure");
            self.import()?;
            match self.proved.work_for_the_hint() {
                None => _ = self.take_turns(None)?,
                Some(work) if self.proved.derive_the_hint(engine, self.given, work)? => self.keep()?,
                Some(_) => engine.save(&self.proved)?,
            }
        }
        Ok(())
    }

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
                self.partial = stages.widening.is_some().then(|| Partial::Geodesic { rounds: self.rounds() });
                return Ok(Ending::NotHyperbolic);
            }
            if self.with_group(Run::bigons)? == Event::GaveUp {
                self.partial = Some(Partial::Geodesic { rounds: self.rounds() });
                return Ok(if self.is_not_hyperbolic() {
                    Ending::NotHyperbolic
                } else {
                    Ending::GaveUp(self.rounds())
                });
            }
        }
    }

    /// Adds the measurements that a run for the verdict alone has left out.
    fn papasoglu(&mut self, set: &GeneratingSet, group: &AutomaticGroup) -> Result<()> {
        let engine = self.engine;
        engine.monitor.begin_stage("hyperbolicity");
        if let Some(proof) = &mut self.proved.stages_mut(self.goal.any_generators()).hyperbolic {
            let Hyperbolic { geodesics, rounds, .. } = &*proof;
            let measure = || measure_fully(engine, set, group, geodesics.clone(), rounds.clone());
            *proof = on_set(engine, &set.recipe, measure)?;
        }
        self.keep()
    }

    fn bigons(&mut self, set: &GeneratingSet, group: &AutomaticGroup) -> Result<Event> {
        let monitor = &self.engine.monitor;
        monitor.note(format!("proved automatic: the word acceptor has {} states", group.words.size()));
        monitor.begin_stage("hyperbolicity");
        self.take_turns(Some((set, group)))
    }

    /// Lets the searches take turns until one proves something, the leader gives up or an import is due, and keeps what they have.
    fn take_turns(&mut self, solved: Option<(&GeneratingSet, &AutomaticGroup)>) -> Result<Event> {
        let scene = Problem { engine: self.engine, given: self.given, aim: self.aim(), solved };
        loop {
            let mut seen = Histories::default();
            let event = self.proved.advance(&scene, &mut seen);
            self.partial = Some(match solved {
                None => Partial::Automatic {
                    history: Snapshot::list(&seen.own),
                    leading: Snapshot::list(&seen.leading),
                },
                Some(_) => Partial::Geodesic { rounds: self.rounds() },
            });
            match event? {
                event @ Event::SetAside(_) => {
                    self.engine.save(&self.proved)?;
                    if solved.is_none() && self.proved.work_for_the_hint().is_some() {
                        return Ok(event);
                    }
                }
                event => return self.keep().map(|()| event),
            }
        }
    }

    fn aim(&self) -> Objective {
        let until = self.goal.until.unwrap_or_default();
        let verdict = self.proofs.verdict;
        Objective {
            any_generators: self.goal.any_generators(),
            only_verdict: until == Until::Verdict,
            small: until == Until::Delta,
            has_a_hint: self.proved.has_a_hint(),
            is_decided: verdict.is_some(),
            patience: match self.goal.max_bigon_width {
                Some(width) => Patience::Width(width),
                None if verdict == Some(Verdict::Hyperbolic) || until == Until::Verdict => Patience::Endless,
                None => Patience::Usual,
            },
            depth: 0,
        }
    }

    /// The rounds of a search for thin bigons that has not ended in a proof.
    fn rounds(&self) -> Vec<GeodesicRound> {
        let search = self.proved.stages(self.goal.any_generators()).widening.as_ref();
        search.map_or(Vec::new(), |search| GeodesicRound::list(&search.rounds))
    }
}
