//! Testing again what earlier versions stored as proved.
//!
//! Version 1 could take a search that a changed flag had cut off for a proof of hyperbolicity, it accepted an imported
//! coset graph as a group, and its Papasoglu constant left out some bigons. Version 2 could hand the rules of one
//! generating set to the search on another, and so prove things of a quotient. Neither derived its equations again.
//! Up to version 3 the equations of an imported structure could be assumed.

use super::records::Earlier;
use crate::automatic::{AutomaticGroup, BOUNDED_WORK, Derivation, Deriver, Persistence};
use crate::engine::Engine;
use crate::error::Result;
use crate::evidence::rays::ThreeRays;
use crate::evidence::{Facts, Import, Kind, Origin, Stages, retest};
use crate::hyperbolic::bigons::{BigonRow, Candidate};
use crate::words::{GeneratingSet, Presentation, Recipe};

/// What became of the stored stages.
#[derive(Clone, Copy, PartialEq)]
pub enum Upgrade {
    /// None was in doubt.
    Needless,
    /// All have passed.
    Confirmed,
    /// One has failed, and has been removed with a warning.
    Withdrawn,
}

/// Settles the doubts that `earlier` leaves on `proved`.
///
/// No fault is known to have touched a search on the user's own set, so a run can give its derivation more
/// `persistence` than the others have.
pub(super) fn settle(
    engine: &Engine,
    given: &Presentation,
    proved: &mut Facts,
    earlier: &mut Earlier,
    persistence: Persistence,
) -> Result<Upgrade> {
    let is_assumed = proved.own.origin() == Some(Origin::Assumed);
    if !earlier.is_underived && !is_assumed {
        return Ok(Upgrade::Needless);
    }
    engine.monitor.begin_stage("testing the stored stages again");
    // A short time limit must not leave a false verdict in the folder.
    let import_stands =
        !is_assumed || engine.monitor.shield(|| derive_or_withdraw(engine, given, proved, earlier))?;
    if !import_stands {
        let warning = "A STORED RESULT IS WITHDRAWN: it assumed the equations of an imported structure. Do not cite its \
                       verdict, order or constants; `thintri resume` finds what is true";
        engine.monitor.warn(warning);
    }
    if !earlier.is_underived {
        return Ok(if import_stands { Upgrade::Confirmed } else { Upgrade::Withdrawn });
    }
    if earlier.portfolio.forget_rules_of_others() {
        let note =
            "an earlier thintri could mix up the rules of other generating sets, so those are found again";
        engine.monitor.note(note);
    }
    let first_stand = engine
        .monitor
        .shield(|| settle_the_first(engine, given, &mut proved.own, earlier.untested.take()))?;
    let equations_stand = Audit { engine, given, persistence }.settle(proved)?;
    Ok(if import_stands && first_stand && equations_stand { Upgrade::Confirmed } else { Upgrade::Withdrawn })
}

/// Makes a hint of an import that was assumed, and returns whether it is derived at once. If not, all that has no proof may rest on
/// it, and goes.
fn derive_or_withdraw(
    engine: &Engine,
    given: &Presentation,
    proved: &mut Facts,
    earlier: &mut Earlier,
) -> Result<bool> {
    let mut import = Import::new(Vec::new(), std::mem::take(&mut proved.own));
    if let Some(stages) = import.derive(engine, given, BOUNDED_WORK)? {
        proved.own = stages;
        return Ok(true);
    }
    earlier.import = Some(import);
    proved.saved.retain(|saved| proved.written.has(saved.kind.name(), &saved.recipe));
    proved.abelianisation = None;
    Ok(false)
}

/// Settles the doubts that only version 1 leaves, and returns whether its stages stand.
fn settle_the_first(
    engine: &Engine,
    given: &Presentation,
    own: &mut Stages,
    untested: Option<(Candidate, Vec<BigonRow>)>,
) -> Result<bool> {
    let (Some((structure, _)), Some((candidate, rounds))) = (&own.structure, untested) else {
        return Ok(true);
    };
    let group = &AutomaticGroup::new(engine, &given.generators, structure)?;
    own.hyperbolic = retest(engine, group, candidate, rounds)?;
    Ok(own.hyperbolic.is_some())
}

/// Derives the equations of all that is stored.
struct Audit<'a> {
    engine: &'a Engine,
    given: &'a Presentation,
    persistence: Persistence,
}

impl Audit<'_> {
    /// Removes what is not derived, with all that rests on it. Returns whether everything stands.
    fn settle(&self, proved: &mut Facts) -> Result<bool> {
        let mut fallen = Vec::new();
        for stages in [&mut proved.own].into_iter().chain(&mut proved.others) {
            let Some((structure, Origin::Searched)) = &stages.structure else { continue };
            if !self
                .stands(&stages.recipe, |deriver, persistence| deriver.structure(structure, persistence))?
            {
                fallen.push(std::mem::take(stages).recipe);
            }
        }
        proved
            .saved
            .retain(|saved| !(fallen.contains(&saved.recipe) && saved.kind.name() == ThreeRays.name()));
        let mut all_stand = fallen.is_empty();
        proved.others.retain(|other| other.structure.is_some());
        if let Some((recipe, group)) = &proved.finite
            && !self.stands(recipe, |deriver, persistence| deriver.rules(group, persistence))?
        {
            proved.finite = None;
            all_stand = false;
        }
        Ok(all_stand)
    }

    /// Whether a result on some generating set is derived. If it is not, there is a warning.
    fn stands(
        &self,
        recipe: &Recipe,
        derive: impl Fn(Deriver, Persistence) -> Result<Derivation>,
    ) -> Result<bool> {
        let monitor = &self.engine.monitor;
        let set = &monitor.shield(|| GeneratingSet::new(self.engine, self.given, recipe))?;
        let deriver = Deriver { engine: self.engine, given: self.given, set };
        let is_own = *recipe == Recipe::default();
        let mut derivation = monitor.shield(|| derive(deriver, Persistence::Bounded))?;
        if matches!(derivation, Derivation::Unfinished) && is_own && self.persistence == Persistence::Endless
        {
            derivation = derive(deriver, Persistence::Endless)?;
        }
        let warning = match derivation {
            Derivation::Derived(_) => return Ok(true),
            Derivation::Unfinished if is_own => {
                "a stored result is left out until its equations have been derived again; `thintri resume` does that"
            }
            Derivation::Unfinished | Derivation::Refuted => {
                "A STORED RESULT IS WITHDRAWN: an earlier thintri could mix up the work of two generating sets, and this \
                 result's equations could not be derived from the relators. Do not cite its verdict, order or constants"
            }
        };
        monitor.warn(warning);
        Ok(false)
    }
}
