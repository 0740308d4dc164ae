//! What a run keeps between stages: the top-level state of the journal.

use super::proof::{StoredPieces, Written};
use super::saved::Evidence;
use super::schedule::Schedule;
use super::{Import, Kind};
use crate::actions::Abelianisation;
use crate::automatic::{AutomaticGroup, Structure};
use crate::engine::Engine;
use crate::error::Result;
use crate::hyperbolic::bigons::{
    BigonRow, BigonSearch, Bigons, Candidate, Geodesics, measure, twice_papasoglu,
};
use crate::hyperbolic::triangles::Thin;
use crate::labels;
use crate::rewriting::FiniteGroup;
use crate::store::{Loader, Persist, Saver, Version, mismatch, persist_struct};
use crate::words::Recipe;

/// All that is proved, and the searches that are waiting.
#[derive(Default)]
pub struct Facts {
    /// The stages on the user's generators.
    pub own: Stages,
    /// Those on another set, if one has won a race.
    pub other: Option<Stages>,
    /// The confluent rules of a finite group, which solve its word problem as a structure would.
    pub finite: Option<(Recipe, FiniteGroup)>,
    /// The proofs that stand beside the stages.
    pub(super) saved: Vec<Evidence>,
    /// It is found before anything else, but earlier versions did not have it.
    pub abelianisation: Option<Abelianisation>,
    /// How far each kind of evidence has got without success.
    pub(super) tried: Vec<(&'static dyn Kind, String)>,
    /// The searches that are waiting.
    pub schedule: Schedule,
    /// A structure from another program, which claims nothing.
    pub import: Option<Import>,
    /// The proof of all this, as far as it is written.
    pub written: Written,
    /// What the checker has done of it, or of a proof that is to take its place.
    pub pieces: StoredPieces,
    /// The state that takes the place of this one once its proof has been checked. Until then it claims nothing.
    pub pending: Option<Box<Facts>>,
    /// What earlier versions stored as proved under checks that were too weak. It is tested again on opening.
    pub doubts: Doubts,
}

/// The stages on one generating set.
#[derive(Default)]
pub struct Stages {
    pub recipe: Recipe,
    pub structure: Option<(Structure, Origin)>,
    /// The hyperbolicity loop, until it has a proof.
    pub widening: Option<BigonSearch>,
    pub hyperbolic: Option<Hyperbolic>,
    pub thin: Option<Thin>,
    /// The same for geodesic triangles on vertices.
    pub all_thin: Option<Thin>,
    /// Why δ was withdrawn, if two proofs disagreed. No later run here may claim one.
    pub dispute: Option<String>,
}
persist_struct!(Stages { recipe, structure, widening, hyperbolic, thin, all_thin, dispute });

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

impl Persist for Origin {
    fn save(&self, out: &mut Saver) -> Result<()> {
        (*self as u8).save(out)
    }

    fn load(input: &mut Loader) -> Result<Origin> {
        [Origin::Searched, Origin::Assumed, Origin::Imported]
            .get(usize::load(input)?)
            .copied()
            .ok_or_else(mismatch)
    }
}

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

/// They are settled before the state is next saved, and so have no encoding of their own.
#[derive(Default)]
pub struct Doubts {
    pub geodesics: Option<(Candidate, Vec<BigonRow>)>,
    /// Whether it is from before equations were derived again, and before steps had fingerprints.
    pub underived: bool,
}

/// The bigons as version 1 stored them, with its Papasoglu constant. They are measured again.
type FirstBigons = (Bigons, usize);

impl Persist for Facts {
    fn save(&self, out: &mut Saver) -> Result<()> {
        assert!(!self.doubts.underived, "doubts are settled on opening");
        self.own.save(out)?;
        self.other.save(out)?;
        self.finite.save(out)?;
        self.saved.save(out)?;
        self.abelianisation.save(out)?;
        self.tried.save(out)?;
        self.schedule.save(out)?;
        self.written.save(out)?;
        self.pending.is_some().save(out)?;
        self.pending.iter().try_for_each(|pending| pending.save(out))?;
        self.import.save(out)?;
        self.pieces.save(out)
    }

    fn load(input: &mut Loader) -> Result<Facts> {
        if input.version == Version::FIRST {
            let structure: Option<(Structure, Origin)> = Persist::load(input)?;
            let geodesics: Option<(Candidate, (FirstBigons, Vec<BigonRow>))> = Persist::load(input)?;
            let doubts = Doubts {
                geodesics: geodesics.map(|(candidate, (_, rounds))| (candidate, rounds)),
                underived: true,
            };
            let own = Stages { structure, thin: Persist::load(input)?, ..Stages::default() };
            return Ok(Facts { own, doubts, ..Facts::default() });
        }
        Ok(Facts {
            own: Persist::load(input)?,
            other: Persist::load(input)?,
            finite: Persist::load(input)?,
            saved: if input.version == Version::SECOND {
                Evidence::load_second(input)?
            } else {
                Persist::load(input)?
            },
            abelianisation: input.since(3)?,
            tried: input.since(3)?,
            schedule: Persist::load(input)?,
            written: input.since(3)?,
            pending: input.since::<Option<Facts>>(3)?.map(Box::new),
            import: input.since(4)?,
            pieces: input.since(4)?,
            doubts: Doubts { underived: input.version == Version::SECOND, ..Doubts::default() },
        })
    }
}

impl Stages {
    /// How many stages are proved.
    fn reach(&self) -> usize {
        [self.structure.is_some(), self.hyperbolic.is_some(), self.thin.is_some()]
            .into_iter()
            .take_while(|&it| it)
            .count()
    }

    pub fn origin(&self) -> Option<Origin> {
        self.structure.as_ref().map(|&(_, origin)| origin)
    }
}

impl Facts {
    /// Whether a run that may use `any` generators goes on with the other set. It does if that is further along.
    fn prefers_other(&self, any: bool) -> bool {
        any && self.other.as_ref().is_some_and(|other| other.reach() > self.own.reach())
    }

    /// The stages that a run works on and shows.
    pub fn stages(&self, any: bool) -> &Stages {
        self.other.as_ref().filter(|_| self.prefers_other(any)).unwrap_or(&self.own)
    }

    pub fn stages_mut(&mut self, any: bool) -> &mut Stages {
        let prefers_other = self.prefers_other(any);
        self.other.as_mut().filter(|_| prefers_other).unwrap_or(&mut self.own)
    }

    pub fn all_stages(&self) -> impl Iterator<Item = &Stages> {
        [&self.own].into_iter().chain(&self.other)
    }

    /// Whether any set has a structure.
    pub fn has_a_structure(&self) -> bool {
        self.all_stages().any(|stages| stages.structure.is_some())
    }

    /// A sentence for each search that has run with no success.
    pub fn tried(&self) -> Vec<String> {
        let structures = self.schedule.field.describe().filter(|_| !self.has_a_structure());
        structures.into_iter().chain(self.tried.iter().map(|(_, sentence)| sentence.clone())).collect()
    }

    /// The stages on some set.
    pub(super) fn stages_on(&self, recipe: &Recipe) -> Option<&Stages> {
        self.all_stages().find(|stages| stages.recipe == *recipe)
    }
}

/// Runs steps that are for one set, so that they are not replayed for the other if the flags change.
pub fn on_set<T: Persist>(engine: &Engine, recipe: &Recipe, work: impl FnOnce() -> Result<T>) -> Result<T> {
    if *recipe == Recipe::default() { work() } else { engine.step(labels::OTHER_SET, &[recipe], work) }
}
