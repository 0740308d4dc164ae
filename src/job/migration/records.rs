//! Records as versions 1 to 3 saved them. Up to version 3, one record had both the facts and the searches.

use crate::actions::cosets::CosetSearch;
use crate::automata::{Letter, Word};
use crate::automatic::{Portfolio, Structure, StructureTurn};
use crate::error::Result;
use crate::evidence::cover::{Cover, InACover};
use crate::evidence::factors::{Factor, Factors};
use crate::evidence::rays::{Rays, ThreeRays};
use crate::evidence::{Facts, ForDelta, Import, Stages};
use crate::hyperbolic::bigons::{BigonRow, BigonSearch, BigonTurn, Bigons, Candidate};
use crate::store::{Loader, Migrate, Persist, Version, mismatch};
use crate::words::Recipe;

/// A turn that was due: of the set with some number, or else of the kind with some name. It has its work.
pub(super) type DueTurn = (Result<usize, String>, u64);

/// The bigons as version 1 stored them, with their constant. They are measured again.
type FirstBigons = (Bigons, usize);

/// What such a record had beside the facts.
#[derive(Default)]
pub(super) struct Earlier {
    pub(super) portfolio: Portfolio,
    pub(super) agenda: Vec<DueTurn>,
    /// The most work that a round had earned.
    pub(super) earned: u64,
    pub(super) cosets: CosetSearch,
    pub(super) factors: Option<(Factors, Vec<Earlier>)>,
    pub(super) bigons: Vec<(Recipe, BigonSearch)>,
    /// An import that is withdrawn, and is a hint again.
    pub(super) import: Option<Import>,
    /// The acceptor of geodesics that version 1 stored as proved.
    pub(super) untested: Option<(Candidate, Vec<BigonRow>)>,
    /// Whether it is from before equations were derived again, and before steps had fingerprints.
    pub(super) is_underived: bool,
}

fn list<T>(input: &mut Loader, mut item: impl FnMut(&mut Loader) -> Result<T>) -> Result<Vec<T>> {
    (0..usize::load(input)?).map(|_| item(input)).collect()
}

/// Reads such a record. If some facts were pending, the searches are theirs.
pub(super) fn facts(input: &mut Loader) -> Result<(Facts, Earlier)> {
    let mut facts = Facts::default();
    let mut earlier = Earlier { is_underived: input.version <= Version::SECOND, ..Earlier::default() };
    if input.version == Version::FIRST {
        facts.own.structure = Persist::load(input)?;
        let geodesics: Option<(Candidate, (FirstBigons, Vec<BigonRow>))> = Persist::load(input)?;
        earlier.untested = geodesics.map(|(candidate, (_, rounds))| (candidate, rounds));
        facts.own.thin = Persist::load(input)?;
        return Ok((facts, earlier));
    }
    facts.own = stages(input, &mut earlier)?;
    facts.others = list(input, |input| stages(input, &mut earlier))?;
    facts.finite = Persist::load(input)?;
    if input.version == Version::SECOND {
        if let Some((recipe, rays)) = Option::<(Recipe, Rays)>::load(input)? {
            facts.add(&ThreeRays, recipe, rays);
        }
        if let Some((recipe, cover)) = Option::<(Recipe, Cover)>::load(input)? {
            facts.add(&InACover, recipe, cover);
        }
        earlier.portfolio = Persist::load(input)?;
        earlier.agenda = list(input, |input| Ok((Ok(usize::load(input)?), u64::load(input)?)))?;
        return Ok((facts, earlier));
    }
    facts.saved = Persist::load(input)?;
    facts.abelianisation = Persist::load(input)?;
    let _tried: Vec<(String, String)> = Persist::load(input)?;
    earlier.portfolio = Persist::load(input)?;
    earlier.agenda = list(input, |input| {
        let search = if bool::load(input)? { Err(String::load(input)?) } else { Ok(usize::load(input)?) };
        Ok((search, u64::load(input)?))
    })?;
    (earlier.earned, earlier.cosets) = Persist::load(input)?;
    earlier.factors = list(input, factors)?.pop();
    facts.written = Persist::load(input)?;
    if let Some((pending, searches)) = list(input, self::facts)?.pop() {
        (facts.pending, earlier) = (Some(pending.into()), searches);
    }
    Ok((facts, earlier))
}

fn stages(input: &mut Loader, earlier: &mut Earlier) -> Result<Stages> {
    let (recipe, structure): (Recipe, _) = Persist::load(input)?;
    earlier.bigons.extend(Option::load(input)?.map(|search| (recipe.clone(), search)));
    let ((hyperbolic, thin), (all_thin, dispute)) = Persist::load(input)?;
    let mut stages = Stages { recipe, structure, hyperbolic, thin, all_thin, dispute, ..Stages::default() };
    // Unless the run was only for a verdict, it may have begun on δ.
    if stages.hyperbolic.as_ref().is_none_or(|proof| proof.twice_papasoglu.is_some()) {
        stages.for_delta = ForDelta::Weighed;
    }
    Ok(stages)
}

fn factors(input: &mut Loader) -> Result<(Factors, Vec<Earlier>)> {
    let eliminated: Vec<(Letter, usize)> = Persist::load(input)?;
    let factors = list(input, |input| {
        let (group, (proved, earlier)) = (Persist::load(input)?, facts(input)?);
        Ok((Factor { group, proved, is_hyperbolic: Persist::load(input)? }, earlier))
    })?;
    let (factors, searches) = factors.into_iter().unzip();
    let (cyclic, pace) = Persist::load(input)?;
    Ok((Factors { eliminated, factors, cyclic, pace }, searches))
}

/// The facts of a factor, inside a proof.
impl Migrate for Facts {
    fn migrate(input: &mut Loader) -> Result<Facts> {
        facts(input).map(|(facts, _)| facts)
    }
}

/// In version 1 a search ended only with a structure.
impl Migrate for StructureTurn {
    fn migrate(input: &mut Loader) -> Result<StructureTurn> {
        Structure::load(input).map(StructureTurn::Automatic)
    }
}

/// In version 1 a turn ended only with a claim. In version 2 it could end with rays, which are found again.
impl Migrate for BigonTurn {
    fn migrate(input: &mut Loader) -> Result<BigonTurn> {
        let ending = if input.version == Version::FIRST { 0 } else { u8::load(input)? };
        if ending == 2 {
            Vec::<(((Word, Word), (Word, Word)), (usize, usize))>::load(input)?;
        }
        match ending {
            0 => Ok(BigonTurn::Untested(Persist::load(input)?, Persist::load(input)?)),
            1 => Ok(BigonTurn::Hyperbolic(Persist::load(input)?, Persist::load(input)?)),
            2 | 3 => Ok(BigonTurn::SetAside(BigonSearch::load(input)?.between_rounds(), 0)),
            _ => Err(mismatch()),
        }
    }
}
