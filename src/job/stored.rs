//! Reading a run's folder without its lock. The run may still be going.

use std::path::Path;

use super::Description;
use super::claims::proved_thin;
use super::folder::{describe, replaced, state_folder};
use super::migration::{RunState, Upgrade};
use super::settings::Until;
use crate::automatic::Persistence;
use crate::engine::Engine;
use crate::error::{Result, ensure};
use crate::evidence::{Facts, FactsView, Verdict};
use crate::questions::{Geometry, Solved, not_hyperbolic};
use crate::results::Proofs;
use crate::words::{Order, Presentation};

/// What a question needs of a run.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// A solution of the word problem.
    Words,
    /// One by an automatic structure, and not only the rules of a finite group.
    Multiplier,
    /// That the group is finite, or has a δ.
    Geometry,
}

/// What a run's folder holds, read without its lock.
pub struct Stored {
    engine: Engine,
    given: Presentation,
    proved: Facts,
    /// Whether the last command could use any generators.
    any: bool,
    /// Whether only the user's own will do for the word problem.
    is_strict: bool,
    pub(super) upgrade: Upgrade,
}

impl Stored {
    /// Reads the newest checkpoint into an `engine` that has no journal, and tests again whatever an earlier version left in
    /// doubt. It fails unless the run is on `expected`.
    pub(super) fn read(
        engine: Engine,
        folder: &Path,
        expected: &Presentation,
        is_strict: bool,
    ) -> Result<Stored> {
        let described = || match describe(folder)? {
            Description::Run { group, goal, .. } => Ok((group.presentation()?, goal)),
            Description::Fsa { .. } => Err(replaced(folder)),
        };
        let (before, _) = described()?;
        let mut state: RunState = engine.peek(&state_folder(folder))?.unwrap_or_default();
        // The folder is not locked, so it could have been replaced between any two reads.
        let (own, goal) = described()?;
        ensure!(own == before && own.is_same_as(expected), replaced(folder));
        let given = Presentation { reading: expected.reading.clone(), ..own };
        let upgrade = state.settle(&engine, &given, Persistence::Bounded)?;
        Ok(Stored { engine, given, proved: state.facts, any: goal.any_generators(), is_strict, upgrade })
    }

    /// What the last command would claim now.
    pub(super) fn proofs(&self) -> Result<Proofs> {
        self.claims(self.any).proofs()
    }

    /// The set that meets a `need` for words: the user's own if that does, and otherwise the first that did. So a folder keeps to its
    /// normal forms, whatever set is later chosen for δ.
    fn solution(&self, need: Need) -> Option<FactsView<'_>> {
        let solves = |view: &FactsView| {
            view.stages.structure.is_some() || (need == Need::Words && view.has_finite_rules())
        };
        let first =
            FactsView { stages: self.proved.others.first().unwrap_or(&self.proved.own), ..self.claims(true) };
        [self.claims(false), first].into_iter().take(if self.is_strict { 1 } else { 2 }).find(solves)
    }

    /// The solution of the word problem there.
    pub fn solved(&self, need: Need) -> Result<Option<Solved>> {
        self.solution(need).map_or(Ok(None), |view| Solved::new(&view, view.set()?, view.proofs()?))
    }

    /// The set that has a δ, if any has.
    fn with_delta(&self) -> Option<FactsView<'_>> {
        [false, true].into_iter().map(|any| self.claims(any)).find(|it| proved_thin(it.stages).is_some())
    }

    /// The geometry of that set.
    pub fn geometry(&self) -> Result<Option<Geometry>> {
        self.with_delta().map_or(Ok(None), |view| Geometry::new(&view, view.set()?, view.proofs()?))
    }

    /// The next stage that the run must go on to for a `need`, if any. For a geometry it fails if the group is not hyperbolic.
    pub fn lacks(&self, need: Need) -> Result<Option<Until>> {
        if need != Need::Geometry {
            return Ok(self.solution(need).is_none().then_some(Until::Automatic));
        }
        if self.with_delta().is_some() {
            return Ok(None);
        }
        match self.claims(self.any).conclusions()? {
            (Some(Verdict::NotHyperbolic), _) => Err(not_hyperbolic()),
            (_, Some(Order::Finite(_))) => Ok(None),
            (None, _) => Ok(Some(Until::Verdict)),
            (Some(Verdict::Hyperbolic), _) => Ok(Some(Until::Delta)),
        }
    }

    fn claims(&self, any: bool) -> FactsView<'_> {
        self.proved.view(&self.engine, &self.given, any)
    }
}
