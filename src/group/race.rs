//! Searches on several generating sets, which take turns under one budget.
//!
//! The race goes in rounds, each with about twice the work of the last. Work is counted, and of two searches that end
//! in one round the earlier in the plan wins, so neither the threads nor the clock affect the result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::automatic::{Observation, Progress, Turn, Wanted, take_turn};
use super::{FiniteGroup, GeneratingSet, Presentation, Recipe, Structure, proposals};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::labels;
use crate::store::persist_struct;

/// The work of the user's own set before any other starts, in letters rewritten. Most easy groups need no more.
const HEAD_START: u64 = 2_000_000;

/// Turns up to this long, a few seconds, run side by side with no checkpoint inside. Longer ones go one at a time, on
/// all threads, and can stop anywhere.
const LONGEST_SHORT_TURN: u64 = 100_000_000;

/// Turns run side by side only with this much memory for each, so that none spills for the sake of another.
const MEMORY_PER_LANE: usize = 128 << 20;

/// A search on one generating set.
#[derive(Clone, Default)]
struct Entrant {
    recipe: Recipe,
    progress: Progress,
}
persist_struct!(Entrant { recipe, progress });

/// The searches between turns.
#[derive(Clone, Default)]
pub struct Race {
    /// The search on the user's own set, which is number 0.
    own: Entrant,
    others: Vec<Entrant>,
    /// The rounds that have been planned.
    rounds: u32,
    /// The turns left in this round: the number of a search, and its work in all once the turn has ended.
    plan: Vec<(usize, u64)>,
}
persist_struct!(Race { own, others, rounds, plan });

/// What a turn has proved, and on which set.
pub enum Found {
    /// The automatic structure.
    Automatic(Recipe, Structure),
    /// That the group is finite.
    Finite(Recipe, FiniteGroup),
}

/// What a race is for.
#[derive(Clone, Copy)]
pub struct Aim {
    /// Whether sets other than the user's may run.
    pub any_generators: bool,
    /// Whether the user's own set must hand back control between rounds, even with no other running.
    pub pauses: bool,
    /// Whether a proof of finiteness is wanted.
    pub finite: bool,
}

impl Race {
    /// The search on the user's own set.
    pub fn own(&self) -> &Progress {
        &self.own.progress
    }

    /// Between two rounds: the work that the leaders have had, in letters rewritten.
    pub fn finished_round(&self) -> Option<u64> {
        self.rounds.checked_sub(1).filter(|_| self.plan.is_empty()).map(Race::work_of_round)
    }

    /// Ends the searches on other sets. The user's own can still go on.
    pub fn drop_others(&mut self) {
        *self = Race { own: std::mem::take(&mut self.own), ..Race::default() };
    }

    fn work_of_round(round: u32) -> u64 {
        HEAD_START << round.min(40)
    }

    fn entrant(&mut self, number: usize) -> &mut Entrant {
        number.checked_sub(1).map_or(&mut self.own, |index| &mut self.others[index])
    }

    /// Takes the next turn, or the next round of short ones. The caller should then save the race.
    /// Even after an error, `history` is left with what the search on the user's own set has seen.
    pub fn advance(
        &mut self,
        engine: &Engine,
        given: &Presentation,
        aim: Aim,
        history: &mut Vec<Observation>,
    ) -> Result<Option<Found>> {
        history.clone_from(&self.own.progress.history);
        let wanted = |work, notes| Wanted { work, finite: aim.finite, notes };
        // A turn that began under other flags hands its work over before anything else is done.
        let interrupted =
            engine.is_under_way(labels::STRUCTURE) && self.plan.first().is_none_or(|turn| turn.0 != 0);
        if !aim.pauses || interrupted {
            let work = if aim.pauses { 0 } else { u64::MAX };
            let turn = take_turn(engine, given, &self.own.progress, wanted(work, true), history)?;
            return Ok(self.record(0, turn));
        }
        self.plan.retain(|turn| aim.any_generators || turn.0 == 0);
        if self.plan.is_empty() {
            self.plan_round(engine, given, aim.any_generators);
        }
        let short = self.plan.iter().take_while(|turn| turn.1 <= LONGEST_SHORT_TURN).count();
        if short > 1 && !engine.is_under_way(labels::STRUCTURE) {
            return self.side_by_side(engine, given, short, aim.finite);
        }
        let (number, work) = self.plan[0];
        let Entrant { recipe, progress } = self.entrant(number).clone();
        let turn = match number {
            0 => take_turn(engine, given, &progress, wanted(work, !aim.any_generators), history)?,
            _ => engine.keyed_step(labels::ENTRANT, number as u64, || {
                let set = GeneratingSet::new(given, &recipe)?;
                take_turn(engine, &set.presentation, &progress, wanted(work, false), &mut Vec::new())
            })?,
        };
        self.plan.remove(0);
        Ok(self.record(number, turn))
    }

    fn record(&mut self, number: usize, turn: Turn) -> Option<Found> {
        let entrant = self.entrant(number);
        let recipe = entrant.recipe.clone();
        let (found, progress) = match turn {
            Turn::Automatic(structure) => (Some(Found::Automatic(recipe, structure)), Progress::default()),
            Turn::Finite(group, progress) => (Some(Found::Finite(recipe, group)), progress),
            Turn::Paused(progress) => (None, progress),
        };
        entrant.progress = progress;
        found
    }

    /// Takes the first `count` turns of the plan. One that proves something cuts short those after it.
    fn side_by_side(
        &mut self,
        engine: &Engine,
        given: &Presentation,
        count: usize,
        finite: bool,
    ) -> Result<Option<Found>> {
        let plan = Vec::from_iter(
            self.plan[..count].to_vec().into_iter().map(|turn| (turn, self.entrant(turn.0).clone())),
        );
        let run = |lanes: usize| {
            let abandoned = Vec::from_iter(plan.iter().map(|_| Arc::new(AtomicBool::new(false))));
            engine.run_on(
                &mut vec![(); lanes],
                plan.iter().enumerate().collect(),
                |(), (place, ((_, work), entrant))| {
                    let branch = engine.branch(abandoned[place].clone());
                    let wanted = Wanted { work: *work, finite, notes: false };
                    let turn = branch
                        .poll()
                        .and_then(|()| GeneratingSet::new(given, &entrant.recipe))
                        .and_then(|set| {
                            take_turn(&branch, &set.presentation, &entrant.progress, wanted, &mut Vec::new())
                        });
                    if matches!(turn, Ok(Turn::Automatic(_) | Turn::Finite(..))) {
                        abandoned[place + 1..].iter().for_each(|later| later.store(true, Relaxed));
                    }
                    if abandoned[place].load(Relaxed) { Ok(None) } else { turn.map(Some) }
                },
            )
        };
        let lanes = engine.threads.min(engine.available() / MEMORY_PER_LANE).max(1);
        let turns = match run(lanes) {
            Err(Error::Memory { .. }) if lanes > 1 => run(1)?,
            turns => turns?,
        };
        for turn in turns.into_iter().map_while(|turn| turn) {
            let (number, _) = self.plan.remove(0);
            if let Some(found) = self.record(number, turn) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn plan_round(&mut self, engine: &Engine, given: &Presentation, any_generators: bool) {
        let work = Race::work_of_round(self.rounds);
        self.rounds += 1;
        self.plan = vec![(0, work)];
        if !any_generators || self.rounds == 1 {
            return;
        }
        if self.others.is_empty() {
            self.others = proposals::recipes(given)
                .into_iter()
                .map(|recipe| Entrant { recipe, ..Entrant::default() })
                .collect();
        }
        self.plan.extend((1..=self.others.len()).map(|number| (number, work)));
        engine.monitor.note(format!(
            "round {} of the race: {} generating sets",
            self.rounds,
            self.plan.len()
        ));
    }
}
