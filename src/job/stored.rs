//! Reading a run's folder without its lock. The run may still be going.

use std::path::Path;

use super::folder::{describe, replaced, state_folder};
use super::migration::{RunState, Upgrade};
use super::settings::Until;
use super::{Description, claims};
use crate::automatic::Persistence;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::{Facts, FactsView, Verdict};
use crate::questions::{Geometry, Solved, not_hyperbolic};
use crate::results::Proofs;
use crate::words::{Order, Presentation};

/// What a run's folder holds, read without its lock.
pub(super) struct Stored {
    pub(super) engine: Engine,
    pub(super) given: Presentation,
    proved: Facts,
    /// Whether the last command could use any generators.
    pub(super) any: bool,
    pub(super) upgrade: Upgrade,
}

impl Stored {
    /// Reads the newest checkpoint into an `engine` that has no journal, and tests again whatever an earlier version left in
    /// doubt. It fails unless the run is on `expected`.
    pub(super) fn read(engine: Engine, folder: &Path, expected: &Presentation) -> Result<Stored> {
        let described = || match describe(folder)? {
            Description::Run { group, goal, .. } => Ok((group.presentation()?, goal)),
            Description::Fsa { .. } => Err(replaced(folder)),
        };
        let (before, _) = described()?;
        let mut state: RunState = engine.peek(&state_folder(folder))?.unwrap_or_default();
        // The folder is not locked, so it could have been replaced between any two reads.
        let (own, goal) = described()?;
        if own != before || !own.is_same_as(expected) {
            return Err(replaced(folder));
        }
        let given = Presentation { reading: expected.reading.clone(), ..own };
        let upgrade = state.settle(&engine, &given, Persistence::Bounded)?;
        Ok(Stored { engine, given, proved: state.facts, any: goal.any_generators(), upgrade })
    }

    /// What the last command would claim now.
    pub(super) fn proofs(&self) -> Result<Proofs> {
        self.claims(self.any).proofs()
    }

    /// The solution of the word problem, on the user's own set if that has one.
    pub(super) fn solved(&self) -> Result<Option<Solved>> {
        let Facts { own, finite, .. } = &self.proved;
        let own_finite = finite.as_ref().is_some_and(|(recipe, _)| *recipe == own.recipe);
        let view = self.claims(own.structure.is_none() && !own_finite);
        Solved::new(&view, view.set()?, view.proofs()?)
    }

    /// The same, but on any set that has a structure, if the user's own has only the rules of a finite group.
    pub(super) fn structured(&self) -> Result<Option<Solved>> {
        if self.proved.own.structure.is_some() || !self.proved.has_a_structure() {
            return self.solved();
        }
        let view = self.claims(true);
        Solved::new(&view, view.set()?, view.proofs()?)
    }

    /// The set that has a δ, if any has.
    fn with_delta(&self) -> Option<FactsView<'_>> {
        let has_delta = |view: &FactsView| claims::proved_thin(view.stages).is_some();
        [false, true].into_iter().map(|any| self.claims(any)).find(has_delta)
    }

    /// The stage that the run must go on to before conjugacy can be decided, if any. It fails if the group is not hyperbolic.
    pub(super) fn lacks_for_conjugacy(&self) -> Result<Option<Until>> {
        let proofs = self.proofs()?;
        let is_finite = proofs.order.is_some_and(|order| order != Order::Infinite.to_string());
        match proofs.verdict {
            Some(Verdict::NotHyperbolic) => Err(not_hyperbolic()),
            _ if is_finite || self.with_delta().is_some() => Ok(None),
            None => Ok(Some(Until::Verdict)),
            Some(Verdict::Hyperbolic) => Ok(Some(Until::Delta)),
        }
    }

    /// The geometry of a set that has a δ.
    pub(super) fn geometry(&self) -> Result<Option<Geometry>> {
        self.with_delta().map_or(Ok(None), |view| Geometry::new(&view, view.set()?, view.proofs()?))
    }

    fn claims(&self, any: bool) -> FactsView<'_> {
        self.proved.view(&self.engine, &self.given, any)
    }
}

pub(super) fn lacking(folder: &Path) -> Error {
    Error::Input(format!(
        "{} has no proved automatic structure yet; continue it with `thintri resume --until automatic`",
        folder.display()
    ))
}
