//! The first stage: an automatic structure. A finite group or a flat may turn up before it, and may be enough.

use super::{Run, import};
use crate::error::Result;
use crate::evidence::{InACover, search_covers};
use crate::evidence::{Origin, Proved, Stages};
use crate::group::{Aim, Found, GeneratingSet, Recipe};
use crate::job::settings::Until;
use crate::labels;
use crate::results::{Look, Partial};

/// After each round of the race, the search for a flat in a cover gets the work of a leader divided by this.
const COVER_SHARE: u64 = 8;

impl Run<'_> {
    /// Ends when the set in use has a structure, or the goal no longer needs one.
    pub(super) fn structure(&mut self) -> Result<()> {
        let engine = self.engine;
        let until = self.goal.until.unwrap_or_default();
        let any = self.goal.any_generators();
        while self.proved.stages(any).structure.is_none()
            && !self.is_decided()
            && (until == Until::Automatic || !self.is_not_hyperbolic())
        {
            engine.monitor.begin_stage("automatic structure");
            if let Some(prefix) = &self.goal.structure {
                // No step is replayed here, because the files may have changed since.
                engine.save(&self.proved)?;
                let structure = import::structure(engine, self.given, prefix)?;
                let origin = import::origin(engine, self.given, &structure)?;
                self.proved.own.structure = Some((structure, origin));
                return self.keep();
            }
            let aim = Aim {
                any_generators: any,
                pauses: any || until == Until::Verdict,
                finite: self.proved.finite.is_none(),
                small: until == Until::Delta,
            };
            let mut history = Vec::new();
            let found = self.proved.race.advance(engine, self.given, aim, &mut history);
            self.partial = Some(Partial::Automatic { history: Look::list(&history) });
            match found? {
                Some(found) => {
                    found.derive(engine, self.given)?;
                    record(&mut self.proved, found);
                    self.keep()?;
                }
                None if until == Until::Verdict && self.search_covers()? => self.keep()?,
                None => engine.save(&self.proved)?,
            }
        }
        Ok(())
    }

    /// Between rounds, looks for a flat with the rules found so far. Returns whether there is one.
    fn search_covers(&mut self) -> Result<bool> {
        let Some(work) = self.proved.race.finished_round() else { return Ok(false) };
        let engine = self.engine;
        let cover = engine.step(labels::COVER.keyed(work), &[self.given, self.proved.race.own()], || {
            let rules = self.proved.race.own().rewriter(engine, &self.given.generators)?;
            search_covers(
                engine,
                self.given,
                &GeneratingSet::new(engine, self.given, &Recipe::default())?,
                rules.function(),
                work / COVER_SHARE,
            )
        })?;
        let Some(cover) = cover else { return Ok(false) };
        self.proved.add(&InACover, Recipe::default(), cover);
        self.proved.race.drop_others();
        Ok(true)
    }
}

fn record(proved: &mut Proved, found: Found) {
    match found {
        Found::Finite(recipe, group) => proved.finite = Some((recipe, group)),
        Found::Automatic(recipe, structure) if recipe == Recipe::default() => {
            proved.own.structure = Some((structure, Origin::Searched))
        }
        Found::Automatic(recipe, structure) => {
            proved.other =
                Some(Stages { recipe, structure: Some((structure, Origin::Searched)), ..Stages::default() });
        }
    }
    proved.race.drop_others();
}
