//! The first two stages, in which the searches take turns: a structure, and then thin bigons or other evidence.

use super::{Ending, Run};
use crate::automatic::AutomaticGroup;
use crate::error::Result;
use crate::evidence::{
    Advance, ForDelta, Hyperbolic, Import, Objective, Problem, Searches, Verdict, bigon_search,
    choose_for_delta, measure_fully, on_set,
};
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
            && !(self.rules_will_do && self.claims().has_finite_rules())
            && (self.goal.until == Some(Until::Automatic) || !self.is_not_hyperbolic())
        {
            engine.monitor.begin_stage("automatic structure");
            self.import()?;
            self.take_turns(None)?;
        }
        Ok(())
    }

    /// Before δ on any generators, seeks a smaller structure than one that was found with no thought of δ. A set on which
    /// δ is known, or under way, stays.
    pub(super) fn choose_for_delta(&mut self) -> Result<()> {
        let stages = self.proved.stages(true);
        let has_begun = stages.thin.is_some() || self.engine.next_label().is_some();
        if stages.for_delta != ForDelta::Unweighed || has_begun || self.is_not_hyperbolic() {
            return Ok(());
        }
        self.engine.monitor.begin_stage("automatic structure");
        choose_for_delta(self.engine, self.given, &mut self.proved)?;
        self.keep()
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
                self.partial = self.rounds()?.map(|rounds| Partial::Geodesic { rounds });
                return Ok(Ending::NotHyperbolic);
            }
            if self.with_group(Run::bigons)? == Advance::GaveUp {
                let rounds = self.rounds()?.unwrap_or_default();
                let is_refuted = self.is_not_hyperbolic();
                return Ok(if is_refuted { Ending::NotHyperbolic } else { Ending::GaveUp(rounds) });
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

    fn bigons(&mut self, set: &GeneratingSet, group: &AutomaticGroup) -> Result<Advance> {
        let monitor = &self.engine.monitor;
        monitor.note(format!("proved automatic: the word acceptor has {} states", group.words.size()));
        monitor.begin_stage("hyperbolicity");
        self.take_turns(Some((set, group)))
    }

    /// Lets the searches take turns until one proves something, which is kept, or the leader gives up.
    fn take_turns(&mut self, solved: Option<(&GeneratingSet, &AutomaticGroup)>) -> Result<Advance> {
        let problem = Problem { engine: self.engine, given: self.given, aim: self.aim()?, solved };
        let mut searches = Searches::open(self.engine, problem.aim)?;
        let mut advance = Ok(Advance::GoesOn);
        while let Ok(Advance::GoesOn) = advance {
            advance = searches.advance(&problem, &mut self.proved, u64::MAX);
        }
        if let Ok(Advance::Proved) = advance {
            return self.keep().and(advance);
        }
        let seen = searches.histories;
        self.partial = Some(match solved {
            None => Partial::Automatic {
                history: Snapshot::list(&seen.own),
                leading: Snapshot::list(&seen.leading),
            },
            Some(_) => Partial::Geodesic { rounds: self.rounds()?.unwrap_or_default() },
        });
        advance
    }

    fn aim(&self) -> Result<Objective> {
        let until = self.goal.until.unwrap_or_default();
        let verdict = self.proofs.verdict;
        Ok(Objective {
            any_generators: self.goal.any_generators(),
            only_verdict: until == Until::Verdict,
            small: until == Until::Delta,
            has_a_hint: Import::open(self.engine)?.is_some_and(|import| import.stages.is_some()),
            is_decided: verdict.is_some(),
            patience: match self.goal.max_bigon_width {
                Some(width) => Patience::Width(width),
                None if verdict == Some(Verdict::Hyperbolic) || until == Until::Verdict => Patience::Endless,
                None => Patience::Usual,
            },
            depth: 0,
        })
    }

    /// The rounds of a search for thin bigons that has begun, and has not ended in a proof.
    fn rounds(&self) -> Result<Option<Vec<GeodesicRound>>> {
        let search = bigon_search(self.engine, &self.proved.stages(self.goal.any_generators()).recipe)?;
        Ok(search.map(|search| GeodesicRound::list(&search.rounds)))
    }
}
