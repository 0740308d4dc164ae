//! Reading a run's folder without its lock. The run may still be going.

use std::path::Path;
use std::sync::Arc;

use super::folder::{describe, state_folder};
use super::settings::Resources;
use super::upgrade::{self, Upgrade};
use super::{Description, run};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::{Proved, View};
use crate::group::{Persistence, Presentation};
use crate::questions::{Group, Solved};
use crate::results::Proofs;
use crate::store::{Home, Monitor};

/// What a run's folder holds, read without its lock.
pub(super) struct Stored {
    engine: Engine,
    given: Presentation,
    proved: Proved,
    /// Whether the last command could use any generators.
    any: bool,
    pub(super) upgrade: Upgrade,
}

impl Stored {
    /// Reads the newest checkpoint, and tests again whatever an earlier version left in doubt.
    pub(super) fn read(
        folder: &Path,
        resources: &Resources,
        spill: &Path,
        monitor: &Arc<Monitor>,
    ) -> Result<Stored> {
        let Description::Run { presentation, goal, .. } = describe(folder)? else {
            return Err(lacking(folder));
        };
        let given = presentation.parse()?;
        let engine = resources.engine(Home::Scratch(spill.into()), monitor);
        let mut proved = engine.peek(&state_folder(folder))?.unwrap_or_default();
        let upgrade = upgrade::settle(&engine, &given, &mut proved, Persistence::Bounded)?;
        Ok(Stored { engine, given, proved, any: goal.any_generators(), upgrade })
    }

    /// What the last command would claim now.
    pub(super) fn proofs(&self) -> Result<Proofs> {
        self.claims(self.any).proofs()
    }

    /// The solution of the word problem, on the user's own set if that has one.
    fn solved(&self) -> Result<Option<Solved>> {
        let Proved { own, finite, .. } = &self.proved;
        let own_finite = finite.as_ref().is_some_and(|(recipe, _)| *recipe == own.recipe);
        let view = self.claims(own.structure.is_none() && !own_finite);
        Solved::new(&view, view.set()?, view.proofs()?)
    }

    fn claims(&self, any: bool) -> View<'_> {
        View { engine: &self.engine, given: &self.given, proved: &self.proved, any }
    }
}

fn lacking(folder: &Path) -> Error {
    Error::Input(format!(
        "{} has no proved automatic structure yet; continue it with `thintri resume --until automatic`",
        folder.display()
    ))
}

/// The group in a run's folder. If that has a verdict but no solution of the word problem, `attend` is given the search
/// for one, to run with whatever shows its progress.
pub fn open_group(
    folder: &Path,
    resources: &Resources,
    spill: &Path,
    monitor: &Arc<Monitor>,
    attend: impl FnOnce(&dyn Fn() -> Result<()>) -> Result<()>,
) -> Result<Group> {
    let read = || Stored::read(folder, resources, spill, monitor);
    let stored = read()?;
    let mut solved = stored.solved()?;
    if solved.is_none() && stored.proofs()?.verdict.is_some() {
        drop(stored);
        attend(&|| run::solve_word_problem(folder, resources, monitor))?;
        solved = read()?.solved()?;
    }
    Ok(Group::new(solved.ok_or_else(|| lacking(folder))?, resources.embedded))
}
