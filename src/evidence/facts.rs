//! What is proved of one presentation. It is the top-level state of a run's journal, and holds no search.

use super::proof::{StoredPieces, Written};
use super::saved::Evidence;
use crate::actions::Abelianisation;
use crate::automatic::{AutomaticGroup, Structure};
use crate::engine::Engine;
use crate::error::Result;
use crate::hyperbolic::bigons::{BigonRow, Bigons, Geodesics, measure, twice_papasoglu};
use crate::hyperbolic::triangles::Thin;
use crate::labels;
use crate::rewriting::FiniteGroup;
use crate::store::{Persist, persist_enum, persist_struct};
use crate::words::{GeneratingSet, Recipe};

/// All that is proved. Nothing leaves it, unless a proof is rejected or an earlier version's claim fails its test.
#[derive(Default)]
pub struct Facts {
    /// The stages on the user's generators.
    pub own: Stages,
    /// Those on other sets, each of which has a structure: one that has won a race, and one that is chosen for δ.
    pub others: Vec<Stages>,
    /// The confluent rules of a finite group, which solve its word problem as a structure would.
    pub finite: Option<(Recipe, FiniteGroup)>,
    /// The proofs that stand beside the stages.
    pub saved: Vec<Evidence>,
    /// It is found before anything else, but earlier versions did not have it.
    pub abelianisation: Option<Abelianisation>,
    /// The proof of all this, as far as it is written.
    pub written: Written,
    /// What the checker has done of it, or of a proof that is to take its place.
    pub pieces: StoredPieces,
    /// The facts that take the place of these once their proof has been checked. Until then they claim nothing.
    pub pending: Option<Box<Facts>>,
}
persist_struct!(Facts { own, others, finite, saved, abelianisation, written, pieces, pending } migrated up to THIRD);

/// The stages on one generating set.
#[derive(Default)]
pub struct Stages {
    pub recipe: Recipe,
    pub structure: Option<(Structure, Origin)>,
    pub hyperbolic: Option<Hyperbolic>,
    pub thin: Option<Thin>,
    /// The same for geodesic triangles on vertices.
    pub all_thin: Option<Thin>,
    /// Why δ was withdrawn, if two proofs disagreed. No later run here may claim one.
    pub dispute: Option<String>,
    pub for_delta: ForDelta,
}
persist_struct!(Stages { recipe, structure, hyperbolic, thin, all_thin, dispute, for_delta });

/// Whether a set is the one on which to seek δ, where any may be used.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum ForDelta {
    /// Its structure was found with no thought of δ.
    #[default]
    Unweighed,
    /// No smaller one is to be sought.
    Weighed,
    /// It was found as a smaller one.
    Chosen,
}
persist_enum!(ForDelta { Unweighed, Weighed, Chosen });

/// Where a structure came from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The search found it.
    Searched,
    /// An earlier release imported it, and assumed its equations. That is settled on opening.
    Assumed,
    /// It was imported, and its equations have been derived from the relators.
    Imported,
}
persist_enum!(Origin { Searched, Assumed, Imported });

pub struct Hyperbolic {
    pub geodesics: Geodesics,
    pub bigons: Bigons,
    /// It costs as much as the proof, so a run for the verdict alone leaves it out, and the bigons unminimised.
    pub twice_papasoglu: Option<usize>,
    pub rounds: Vec<BigonRow>,
}
persist_struct!(Hyperbolic { geodesics, bigons, twice_papasoglu, rounds });

impl Hyperbolic {
    /// Measures the bigons, and if `fully` those with ends inside edges too.
    pub fn new(
        engine: &Engine,
        group: &AutomaticGroup,
        geodesics: Geodesics,
        rounds: Vec<BigonRow>,
        fully: bool,
    ) -> Result<Hyperbolic> {
        let bigons = measure(engine, group, &geodesics, fully)?;
        let twice_papasoglu =
            fully.then(|| twice_papasoglu(engine, group, &geodesics, &bigons)).transpose()?;
        Ok(Hyperbolic { geodesics, bigons, twice_papasoglu, rounds })
    }
}

impl Stages {
    /// Greater for a set that is further on the way to δ.
    fn rank(&self) -> [bool; 4] {
        let is_hyperbolic = self.structure.is_some() && self.hyperbolic.is_some();
        let has_delta = is_hyperbolic && self.thin.is_some();
        [has_delta, self.for_delta == ForDelta::Chosen, is_hyperbolic, self.structure.is_some()]
    }

    pub fn origin(&self) -> Option<Origin> {
        self.structure.as_ref().map(|&(_, origin)| origin)
    }

    /// The group, if it has a structure on `set`, which these stages' recipe makes.
    pub fn group<'a>(
        &'a self,
        engine: &Engine,
        set: &'a GeneratingSet,
    ) -> Result<Option<AutomaticGroup<'a>>> {
        self.structure.as_ref().map(|(it, _)| AutomaticGroup::new(engine, set.generators(), it)).transpose()
    }
}

impl Facts {
    /// The place in `others` of the set with which a run goes on, if it may use `any` and that is further along than the user's.
    fn preferred(&self, any: bool) -> Option<usize> {
        let best = (0..self.others.len()).max_by_key(|&place| self.others[place].rank());
        best.filter(|&place| any && self.others[place].rank() > self.own.rank())
    }

    /// The stages that a run works on and shows.
    pub fn stages(&self, any: bool) -> &Stages {
        self.preferred(any).map_or(&self.own, |place| &self.others[place])
    }

    pub fn stages_mut(&mut self, any: bool) -> &mut Stages {
        self.preferred(any).map_or(&mut self.own, |place| &mut self.others[place])
    }

    pub fn all_stages(&self) -> impl Iterator<Item = &Stages> {
        [&self.own].into_iter().chain(&self.others)
    }

    /// Whether any set has a structure.
    pub fn has_a_structure(&self) -> bool {
        self.all_stages().any(|stages| stages.structure.is_some())
    }

    /// The stages on some set.
    pub fn stages_on(&self, recipe: &Recipe) -> Option<&Stages> {
        self.all_stages().find(|stages| stages.recipe == *recipe)
    }
}

/// Runs steps that are for one set, so that they are not replayed for the other if the flags change.
pub fn on_set<T: Persist>(engine: &Engine, recipe: &Recipe, work: impl FnOnce() -> Result<T>) -> Result<T> {
    if *recipe == Recipe::default() { work() } else { engine.step(labels::OTHER_SET, &[recipe], work) }
}
