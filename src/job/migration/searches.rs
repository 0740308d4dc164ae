//! Giving each search of version 3 or less a stack of its own.
//!
//! Those versions had one stack, whose steps under way were those of the first turn on the agenda, or else of the leader.

use super::records::Earlier;
use crate::engine::{Engine, Scheduler};
use crate::error::Result;
use crate::evidence::factors::{ByFactors, Factor};
use crate::evidence::{COSETS, Facts, Kind, Race, bigons_on};
use crate::labels::{self, Label};

/// Saves the searches of `earlier` within `engine`, and hands the steps of `old` to the one that they belong to.
pub(super) fn install(old: &Engine, engine: &Engine, facts: &Facts, earlier: Earlier) -> Result<()> {
    let Earlier { portfolio, agenda, earned, cosets, factors, bigons, import, .. } = earlier;
    let hand = |label: Label, search: &Engine| {
        if old.is_next(label) {
            old.hand_steps_to(search);
        }
    };
    let first = agenda.first().map(|(search, _)| search.clone());
    let by_factors = &engine.for_search(ByFactors.name());
    if let Some((mut all, searches)) = factors {
        // The factor that had had least work went first, so it is offered the steps first.
        let mut factors = Vec::from_iter(all.factors.iter_mut().zip(searches).enumerate());
        factors.sort_by_key(|(_, (factor, searches))| (factor.is_hyperbolic.is_some(), searches.earned));
        let steps = if first == Some(Err(ByFactors.name().into())) { old } else { &old.branch() };
        for (number, (factor, searches)) in factors {
            let own = &Factor::within(by_factors, number);
            install(steps, own, &factor.proved, searches)?;
            own.amend(factor)?;
            factor.proved = Facts::default();
        }
        by_factors.amend(&all)?;
    }

    let turns = agenda.into_iter().filter_map(|(search, work)| Some((search.ok()?, work)));
    let race = Race { portfolio, agenda: turns.collect(), leading_work: earned, earned };
    if facts.own.structure.is_none() {
        let own = &Race::within(engine);
        own.amend(&race)?;
        hand(labels::STRUCTURE, &race.lane(own, 0)?);
        if let Some(Ok(number)) = first {
            hand(labels::ENTRANT, &race.lane(own, number)?);
        }
    }
    engine.for_search(COSETS.name).amend(&cosets)?;
    hand(labels::COSETS, &engine.for_search(COSETS.name));
    for stages in
        facts.all_stages().filter(|stages| stages.structure.is_some() && stages.hyperbolic.is_none())
    {
        let own = &bigons_on(engine, &stages.recipe)?;
        if let Some((_, search)) = bigons.iter().find(|(recipe, _)| *recipe == stages.recipe) {
            own.amend(search)?;
        }
        hand(if stages.recipe == facts.own.recipe { labels::GEODESICS } else { labels::OTHER_SET }, own);
    }
    let mut scheduler = Scheduler::default();
    // A search that was in its turn is due it again.
    scheduler.begin_round(if matches!(first, Some(Err(_))) { earned } else { 0 });
    scheduler.save(engine)?;
    import.map_or(Ok(()), |import| import.enter(engine))
}
