//! All that opens what earlier releases have stored.
//!
//! - [`records`] reads the values whose encoding has changed, and [`searches`] gives each search that waited among them its own stack.
//! - [`audit`] tests again what was stored as proved under checks that were too weak.
//! - [`results`] does the same for an old `result.json`, and names the kinds in an old certificate.
//!
//! A field that was only added needs nothing here: `persist_struct!` gives it its default.

mod audit;
mod records;
pub mod results;
mod searches;

use crate::automatic::Persistence;
use crate::engine::Engine;
use crate::error::Result;
use crate::evidence::Facts;
use crate::store::{Loader, Persist, Saver, Version};
use crate::words::Presentation;
pub(super) use audit::Upgrade;
use records::Earlier;

/// The top-level state of a run, in any version.
#[derive(Default)]
pub(super) struct RunState {
    pub(super) facts: Facts,
    /// What version 3 or less kept beside those.
    earlier: Option<Earlier>,
}

impl Persist for RunState {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.facts.save(out)
    }

    fn load(input: &mut Loader) -> Result<RunState> {
        if input.version > Version::THIRD {
            return Ok(RunState { facts: Facts::load(input)?, earlier: None });
        }
        records::facts(input).map(|(facts, earlier)| RunState { facts, earlier: Some(earlier) })
    }
}

impl RunState {
    /// Tests again the facts that are in doubt. It uses no journal, so work that was under way is not disturbed.
    pub(super) fn settle(
        &mut self,
        engine: &Engine,
        given: &Presentation,
        persistence: Persistence,
    ) -> Result<Upgrade> {
        let Some(earlier) = &mut self.earlier else { return Ok(Upgrade::Needless) };
        audit::settle(&engine.branch(), given, &mut self.facts, earlier, persistence)
    }

    /// Puts a state that has been settled into the journal in the present form, unless it is there already.
    pub(super) fn install(self, engine: &Engine) -> Result<Facts> {
        if let Some(earlier) = self.earlier {
            engine.monitor.shield(|| {
                let facts = self.facts.pending.as_deref().unwrap_or(&self.facts);
                searches::install(engine, engine, facts, earlier)?;
                engine.amend(&self.facts)
            })?;
        }
        Ok(self.facts)
    }
}
