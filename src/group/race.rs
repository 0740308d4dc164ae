//! Searches on several generating sets, which take turns under one budget.
//!
//! The race goes in rounds, which the [`Field`] plans. Work is counted, and of two searches that end in one round the
//! earlier in the plan wins, so neither the threads nor the clock affect the result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::automatic::{Observation, Progress, Turn, Wanted, take_turn};
use super::field::{Entrant, Field};
use super::{FiniteGroup, GeneratingSet, Persistence, Presentation, Recipe, Structure};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::labels;
use crate::store::persist_struct;

/// Turns up to this long, a few seconds, run side by side with no checkpoint inside. Longer ones go one at a time, on
/// all threads, and can stop anywhere.
const LONGEST_SHORT_TURN: u64 = if cfg!(test) { 20_000 } else { 100_000_000 };

/// Turns run side by side only with this much memory for each, so that none spills for the sake of another.
const MEMORY_PER_LANE: usize = if cfg!(test) { 16 << 20 } else { 128 << 20 };

/// The searches between turns.
#[derive(Clone, Default)]
pub struct Race {
    field: Field,
    /// The turns left in this round: the number of a search, and its work in all once the turn has ended.
    plan: Vec<(usize, u64)>,
}
persist_struct!(Race { field, plan });

/// What a turn has proved, and on which set.
pub enum Found {
    /// The automatic structure.
    Automatic(Recipe, Structure),
    /// That the group is finite.
    Finite(Recipe, FiniteGroup),
}

impl Found {
    /// Derives its equations again from the presentation alone. Only a fault can make that fail.
    pub fn derive(&self, engine: &Engine, given: &Presentation) -> Result<()> {
        let (Found::Automatic(recipe, _) | Found::Finite(recipe, _)) = self;
        let presentation = &GeneratingSet::new(engine, given, recipe)?.presentation;
        match self {
            Found::Automatic(_, structure) => structure.derive(engine, presentation, Persistence::Endless),
            Found::Finite(_, group) => group.derive(engine, presentation, Persistence::Endless),
        }?
        .insist()
    }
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
    /// Whether δ is wanted, which costs far less on a small structure.
    pub small: bool,
}

impl Race {
    /// The search on the user's own set.
    pub fn own(&self) -> &Progress {
        &self.field.own.progress
    }

    /// Between two rounds: the work that the leaders have had, in letters rewritten.
    pub fn finished_round(&self) -> Option<u64> {
        self.field.leading_work().filter(|_| self.plan.is_empty())
    }

    /// Ends the searches on other sets. The user's own can still go on.
    pub fn drop_others(&mut self) {
        self.field.drop_others();
        self.plan.clear();
    }

    /// Makes the searches on other sets start again, in their present places. Returns whether any had begun.
    pub fn forget_rules_of_others(&mut self) -> bool {
        self.field.forget_rules_of_others()
    }

    /// Plans a round, or takes the next turn, or the next run of short ones. The caller should then save the race.
    /// Even after an error, `history` is left with what the search on the user's own set has seen.
    pub fn advance(
        &mut self,
        engine: &Engine,
        given: &Presentation,
        aim: Aim,
        history: &mut Vec<Observation>,
    ) -> Result<Option<Found>> {
        history.clone_from(&self.field.own.progress.history);
        let wanted = |work, notes| Wanted { work, finite: aim.finite, notes };
        // A turn that began under other flags hands its work over before anything else is done.
        let interrupted =
            engine.is_under_way(labels::STRUCTURE) && self.plan.first().is_none_or(|turn| turn.0 != 0);
        if !aim.pauses || interrupted {
            let work = if aim.pauses { 0 } else { u64::MAX };
            let turn = take_turn(engine, given, &self.field.own.progress, wanted(work, true), history)?;
            return Ok(self.record(0, turn));
        }
        self.plan.retain(|turn| aim.any_generators || turn.0 == 0);
        if self.plan.is_empty() {
            self.plan = self.field.plan_round(engine, given, aim.any_generators, aim.small)?;
            // The plan depends on the aim. Once it is saved, a turn that is cut short goes on under any other.
            return Ok(None);
        }
        let short = self.plan.iter().take_while(|turn| turn.1 <= LONGEST_SHORT_TURN).count();
        if short > 1 && !engine.is_under_way(labels::STRUCTURE) {
            return self.side_by_side(engine, given, short, aim.finite);
        }
        let (number, work) = self.plan[0];
        let Entrant { recipe, progress, .. } = self.field.entrant(number).clone();
        let turn = match number {
            0 => take_turn(engine, given, &progress, wanted(work, !aim.any_generators), history)?,
            _ => engine.step(labels::ENTRANT, &[given, &recipe], || {
                let set = GeneratingSet::new(engine, given, &recipe)?;
                take_turn(engine, &set.presentation, &progress, wanted(work, false), &mut Vec::new())
            })?,
        };
        self.plan.remove(0);
        Ok(self.record(number, turn))
    }

    fn record(&mut self, number: usize, turn: Turn) -> Option<Found> {
        let entrant = self.field.entrant(number);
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
            self.plan[..count].iter().copied().map(|turn| (turn, self.field.entrant(turn.0).clone())),
        );
        let run = |lanes: usize| {
            let abandoned = Vec::from_iter(plan.iter().map(|_| Arc::new(AtomicBool::new(false))));
            engine.run_in_lanes(
                lanes,
                plan.iter().enumerate(),
                |engine, (place, ((number, work), entrant))| {
                    let branch = engine.branch(abandoned[place].clone());
                    let wanted = Wanted { work: *work, finite, notes: false };
                    let turn = branch
                        .poll()
                        .and_then(|()| GeneratingSet::new(&branch, given, &entrant.recipe))
                        .and_then(|set| {
                            take_turn(&branch, &set.presentation, &entrant.progress, wanted, &mut Vec::new())
                        });
                    if matches!(turn, Ok(Turn::Automatic(_) | Turn::Finite(..))) {
                        abandoned[place + 1..].iter().for_each(|later| later.store(true, Relaxed));
                    }
                    match turn {
                        _ if abandoned[place].load(Relaxed) => Ok(None),
                        // Another set that does not fit even alone loses its work, which puts it last.
                        Err(Error::Memory { .. }) if lanes == 1 && *number > 0 => {
                            Ok(Some(Turn::Paused(Progress::default())))
                        }
                        turn => turn.map(Some),
                    }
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
}
