//! The race for a structure, among the generating sets of a [`Portfolio`].
//!
//! To the scheduler it is one search. Inside, the work is only counted, so the set that wins does not depend on the clock. The turn
//! of each set has its own stack of steps, so that several can be under way, and none loses its work at a stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::searches::LEADERS_SHARE;
use super::{Advance, Facts, ForDelta, Objective, Origin, Problem, Searches, Stages};
use crate::automatic::{
    AutomaticGroup, LONGEST_SHORT_TURN, Observation, Portfolio, SetSearch, Structure, StructureSearch,
    StructureTurn, Wanted, denser_by_a_structure,
};
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::{Error, Result, unless_too_large};
use crate::store::persist_struct;
use crate::words::{GeneratingSet, Presentation, Recipe};
use crate::{automatic, labels};

pub(super) const BID: Bid = Bid { share: LEADERS_SHARE, ..Bid::new("structure", "automatic structure") };

/// The name of the search for a smaller structure.
pub(super) const FOR_DELTA: &str = "for delta";

/// While one generating set leads clearly, the turns of other searches are this many times shorter. One may be a whole race.
const BEHIND_A_CLEAR_LEADER: u64 = 4;

/// Turns run side by side only with this much memory for each, so that none spills for the sake of another.
const MEMORY_PER_LANE: usize = if cfg!(test) { 16 << 20 } else { 128 << 20 };

/// On a structure whose multiplier has more states than this, δ takes over half a minute. The second is for a set that is not
/// compact, on which each state costs far more.
const LARGE_MULTIPLIER: u64 = if cfg!(test) { 100 } else { 8_000 };
const LARGE_UNLESS_COMPACT: u64 = LARGE_MULTIPLIER / 8;

/// The numbers of generators that are added to its set, in turn. Each such set gets one short turn.
const DENSER_BY: [usize; 3] = [6, 4, 8];

/// What the searches for a structure have seen.
#[derive(Default)]
pub struct Histories {
    /// On the user's own set.
    pub own: Vec<Observation>,
    /// On the set that leads, if that is another.
    pub leading: Vec<Observation>,
}

/// The race between turns.
#[derive(Default)]
pub struct Race {
    /// The generating sets, with their searches.
    pub portfolio: Portfolio,
    /// The turns left in this round: the number of a set, and its work in all once the turn has ended.
    pub agenda: Vec<(usize, u64)>,
    /// The most work that the leading sets have been given.
    pub leading_work: u64,
    /// What other searches have earned once this round ends.
    pub earned: u64,
}
persist_struct!(Race { portfolio, agenda, leading_work, earned });

impl Race {
    /// The engine of the race within `engine`.
    pub fn within(engine: &Engine) -> Engine {
        engine.for_search(BID.name)
    }

    /// That race, as it was last saved.
    pub(super) fn open(engine: &Engine) -> Result<Race> {
        Race::within(engine).restore().map(Option::unwrap_or_default)
    }

    /// The engine for the turns of the set `number`, within that of the `race`.
    pub fn lane(&self, race: &Engine, number: usize) -> Result<Engine> {
        race.for_search_on(&[&self.portfolio[number].recipe])
    }

    /// Ends the searches on other sets, and that on the user's own too unless it `is_kept`.
    pub(super) fn end(engine: &Engine, is_kept: bool) -> Result<()> {
        let own = &Race::within(engine);
        let Some(mut race) = own.restore::<Race>()?.filter(|_| is_kept) else {
            own.forget();
            return Ok(());
        };
        for number in 1..race.portfolio.size() {
            race.lane(own, number)?.forget();
        }
        race.portfolio.drop_others();
        own.save(&Race { agenda: Vec::new(), earned: 0, ..race })
    }

    fn leader(&self, aim: Objective) -> usize {
        if aim.any_generators { self.portfolio.leader(aim.small) } else { 0 }
    }

    pub(super) fn histories(&self, aim: Objective) -> Histories {
        let history = |number: usize| self.portfolio[number].progress.history.clone();
        let leading = Some(self.leader(aim)).filter(|&number| number > 0).map_or(Vec::new(), history);
        Histories { own: history(0), leading }
    }

    /// The next turns: one, or several short ones that can run side by side. A new round is planned if need be.
    fn next_turns(
        &mut self,
        engine: &Engine,
        given: &Presentation,
        aim: Objective,
    ) -> Result<Vec<(usize, u64)>> {
        if !(aim.any_generators || aim.only_verdict || aim.has_a_hint) {
            // With no rival, one turn goes on until it has found a structure.
            self.agenda = vec![(0, u64::MAX)];
        } else {
            self.agenda.retain(|&(number, work)| (aim.any_generators || number == 0) && work < u64::MAX);
        }
        if self.agenda.is_empty() {
            let plan = self.portfolio.plan_round(&engine.branch(), given, aim.any_generators, aim.small)?;
            self.agenda = plan.turns;
            if let Some(work) = plan.leading_work.filter(|&work| work > self.leading_work) {
                self.leading_work = work;
                self.earned = if plan.is_led { work / BEHIND_A_CLEAR_LEADER } else { work };
            }
            engine.save(self)?;
        }
        let short = self.agenda.iter().take_while(|&&(_, work)| work <= LONGEST_SHORT_TURN);
        Ok(self.agenda[..short.count().max(1)].to_vec())
    }

    /// Takes a turn of the set `number` on its `lane`.
    fn run(
        &self,
        lane: &Engine,
        given: &Presentation,
        number: usize,
        wanted: Wanted,
        history: &mut Vec<Observation>,
    ) -> Result<StructureTurn> {
        let SetSearch { recipe, progress, .. } = &self.portfolio[number];
        if number == 0 {
            return automatic::take_turn(lane, given, progress, wanted, history);
        }
        lane.step(labels::ENTRANT, &[given, recipe], || {
            let set = GeneratingSet::new(lane, given, recipe)?;
            automatic::take_turn(lane, &set.presentation, progress, wanted, history)
        })
    }

    /// Takes several `turns`, and returns how they ended. One that proves something cuts short those after it, which are left out.
    /// So the earliest wins, however many run at once.
    fn side_by_side(
        &self,
        engine: &Engine,
        given: &Presentation,
        turns: &[(usize, u64)],
        finite: bool,
    ) -> Result<Vec<StructureTurn>> {
        let run = |lanes: usize| {
            let abandoned = Vec::from_iter(turns.iter().map(|_| Arc::new(AtomicBool::new(false))));
            engine.run_in_lanes(lanes, turns.iter().enumerate(), |engine, (place, &(number, work))| {
                let lane = &self.lane(&engine.on(engine.unless(abandoned[place].clone())), number)?;
                let wanted = Wanted { work, finite, notes: false };
                let turn = lane.poll().and_then(|()| self.run(lane, given, number, wanted, &mut Vec::new()));
                if matches!(turn, Ok(StructureTurn::Automatic(_) | StructureTurn::Finite(..))) {
                    abandoned[place + 1..].iter().for_each(|later| later.store(true, Relaxed));
                }
                match turn {
                    _ if abandoned[place].load(Relaxed) => Ok(None),
                    // Another set that does not fit even alone loses its work, which puts it last.
                    Err(Error::Memory { .. }) if lanes == 1 && number > 0 => {
                        Ok(Some(StructureTurn::Paused(StructureSearch::default())))
                    }
                    turn => turn.map(Some),
                }
            })
        };
        let lanes = engine.threads.min(engine.available() / MEMORY_PER_LANE).max(1);
        let endings = match run(lanes) {
            Err(Error::Memory { .. }) if lanes > 1 => run(1)?,
            endings => endings?,
        };
        Ok(endings.into_iter().map_while(|ending| ending).collect())
    }
}

/// Takes the next turns of the race. Even after an error, `histories` is left with what it has seen.
pub(super) fn take_turn(
    problem @ &Problem { given, aim, .. }: &Problem,
    proved: &mut Facts,
    turn: &mut Turn,
    histories: &mut Histories,
) -> Result<Event> {
    let engine = &turn.engine.clone();
    let mut race: Race = engine.restore()?.unwrap_or_default();
    let turns = race.next_turns(engine, given, aim)?;
    let finite = proved.finite.is_none();
    let endings = if let [(number, work)] = turns[..] {
        let leads = number == race.leader(aim);
        let notes = leads && aim.depth == 0 && (race.portfolio.is_long() || !aim.any_generators);
        let history = match number {
            0 => &mut histories.own,
            _ if leads => &mut histories.leading,
            _ => &mut Vec::new(),
        };
        vec![race.run(&race.lane(engine, number)?, given, number, Wanted { work, finite, notes }, history)?]
    } else {
        race.side_by_side(engine, given, &turns, finite)?
    };

    let mut event = Event::SetAside;
    for (&(number, _), ending) in turns.iter().zip(endings) {
        let recipe = race.portfolio[number].recipe.clone();
        race.portfolio[number].progress = match ending {
            StructureTurn::Paused(progress) => progress,
            StructureTurn::Finite(group, progress) => {
                (proved.finite, event) = (Some((recipe, group)), Event::Proved);
                progress
            }
            // The race is not saved, so that this ending stays on record until the facts are.
            StructureTurn::Automatic(structure) => {
                let is_large = aim.small && number > 0 && structure.multiplier.states() > LARGE_MULTIPLIER;
                let lane = &problem.engine.for_search(FOR_DELTA);
                let denser =
                    is_large.then(|| smaller(lane, given, &recipe, &structure)).transpose()?.flatten();
                let (recipe, structure) = denser.unwrap_or((recipe, structure));
                let for_delta = if aim.small { ForDelta::Weighed } else { ForDelta::Unweighed };
                proved.add_stages(recipe, structure, for_delta);
                return Ok(Event::Proved);
            }
        };
        race.agenda.remove(0);
    }
    turn.work = if race.agenda.is_empty() { std::mem::take(&mut race.earned) } else { 0 };
    turn.remark = race.portfolio.describe();
    engine.save(&race)?;
    for &(number, _) in &turns {
        race.lane(engine, number)?.forget();
    }
    *histories = race.histories(aim);
    if aim.depth == 0 {
        let standing = Observation::standing(&race.portfolio[race.leader(aim)].progress.history);
        engine.monitor.set_standing(standing, race.portfolio.is_long());
    }
    Ok(event)
}

impl Facts {
    fn add_stages(&mut self, recipe: Recipe, structure: Structure, for_delta: ForDelta) {
        let stages =
            Stages { recipe, structure: Some((structure, Origin::Searched)), for_delta, ..Stages::default() };
        if stages.recipe == self.own.recipe { self.own = stages } else { self.others.push(stages) }
    }
}

/// A denser set than that of `recipe`, with its structure, if one soon has a smaller acceptor. The cost of δ grows at least as the
/// square of the structure.
fn smaller(
    engine: &Engine,
    given: &Presentation,
    recipe: &Recipe,
    structure: &Structure,
) -> Result<Option<(Recipe, Structure)>> {
    let set = &GeneratingSet::new(engine, given, recipe)?;
    let group = &AutomaticGroup::new(engine, set.generators(), structure)?;
    for count in DENSER_BY {
        let denser = denser_by_a_structure(engine, set, group, count)?;
        let turn = engine.step(labels::DENSER_SET, &[given, &denser], || {
            let set = GeneratingSet::new(engine, given, &denser)?;
            let wanted = Wanted { work: LONGEST_SHORT_TURN, finite: false, notes: false };
            let lane = &engine.for_search("turn");
            let turn = unless_too_large(automatic::first_turn(lane, &set.presentation, wanted));
            turn.inspect(|_| lane.forget())
        })?;
        if let Some(StructureTurn::Automatic(other)) = turn
            && other.acceptor.states() < structure.acceptor.states()
        {
            return Ok(Some((denser, other)));
        }
    }
    Ok(None)
}

/// Weighs a structure that was found with no thought of δ. If it is large, a run for δ has a short race of its own, and a smaller
/// structure from that is added to the facts.
pub fn choose_for_delta(engine: &Engine, given: &Presentation, proved: &mut Facts) -> Result<()> {
    let Stages { recipe, structure: Some((structure, _)), .. } = proved.stages(true) else { return Ok(()) };
    let states = structure.multiplier.states();
    let is_compact = SetSearch::new(GeneratingSet::new(engine, given, recipe)?).is_compact;
    let engine = &engine.for_search(FOR_DELTA);
    let mut found = Facts::default();
    if states > if is_compact { LARGE_MULTIPLIER } else { LARGE_UNLESS_COMPACT } {
        let aim = Objective { only_verdict: false, small: true, depth: 1, ..Objective::VERDICT };
        let (problem, mut searches) =
            (Problem { engine, given, aim, solved: None }, Searches::open(engine, aim)?);
        while searches.advance(&problem, &mut found, LONGEST_SHORT_TURN / 2)? == Advance::GoesOn {}
    }
    let winner = found.others.pop().and_then(|stages| Some((stages.recipe, stages.structure?.0)));
    let denser = match winner.filter(|(_, other)| other.multiplier.states() < states) {
        None if states > LARGE_MULTIPLIER => smaller(engine, given, recipe, structure)?,
        winner => winner,
    };
    proved.stages_mut(true).for_delta = ForDelta::Weighed;
    if let Some((recipe, structure)) = denser.filter(|(recipe, _)| proved.stages_on(recipe).is_none()) {
        proved.add_stages(recipe, structure, ForDelta::Chosen);
    }
    Ok(())
}
