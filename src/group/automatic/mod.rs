//! Finding and proving the short-lex automatic structure.
//!
//! Knuth–Bendix completion and attempts to build the automata take turns. Wrong candidates are far larger than
//! right ones, so an attempt has an allowance of states and is abandoned beyond it. Whatever it learns goes back:
//! equations into the rewriting system, and differences into the next attempt. The schedule counts work and never
//! looks at the clock, so a run repeats exactly.

mod acceptor;
mod attempt;
mod axioms;
mod harvest;
mod import;
mod multiplier;
mod partners;
#[cfg(test)]
mod tests;
mod witnesses;

pub use import::import;

use super::rewriting::{Rules, Sweep, System};
use super::{Presentation, Structure};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::persist_struct;
use harvest::Harvest;
use witnesses::Witnesses;

/// The letters that completion rewrites before the first look at its differences. Each look adds half as many again.
const FIRST_LOOK: u64 = 20_000;

/// For so many letters rewritten, one multiplier may have one more state.
const LETTERS_PER_ALLOWED_STATE: u64 = 3;

/// For so many letters rewritten, all attempts together may spend one more state.
const LETTERS_PER_SPENT_STATE: u64 = 5;

/// The state of the search at one look.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Observation {
    /// The length up to which overlaps are being resolved.
    pub overlap_length: u32,
    /// The rules in force.
    pub rules: usize,
    /// Their word differences.
    pub differences: usize,
    /// The states of the candidate word acceptor, or 0 if none was built.
    pub acceptor_states: u64,
}
persist_struct!(Observation { overlap_length, rules, differences, acceptor_states });

/// All that the search needs to go on, beside the rules.
#[derive(Clone, Default)]
struct Schedule {
    sweep: Sweep,
    /// The work of completion at which the next look is due.
    next_look: u64,
    /// The work of all attempts.
    spent: u64,
    /// Whether the last attempt made progress, so that the next need not wait for the differences to settle.
    promising: bool,
    witnesses: Witnesses,
    history: Vec<Observation>,
}
persist_struct!(Schedule { sweep, next_look, spent, promising, witnesses, history });

/// The proved structure. It never returns for a group that has none. `history` is left with what it saw.
pub fn find(
    engine: &Engine,
    presentation: &Presentation,
    history: &mut Vec<Observation>,
) -> Result<Structure> {
    engine.step("automatic structure", || {
        let fresh = || (Rules::default(), Schedule { next_look: FIRST_LOOK, ..Schedule::default() });
        let restored = engine.restore()?;
        let resumed = restored.is_some();
        let (rules, schedule): (Rules, Schedule) = restored.unwrap_or_else(fresh);
        history.clone_from(&schedule.history);
        let system = System::new(engine, &presentation.generators, rules)?;
        let mut search = Search { engine, presentation, system, schedule, saved: resumed };
        let structure = search.run();
        *history = search.schedule.history;
        structure
    })
}

struct Search<'a> {
    engine: &'a Engine,
    presentation: &'a Presentation,
    system: System<'a>,
    schedule: Schedule,
    /// Whether the journal has the present state.
    saved: bool,
}

impl Search<'_> {
    fn run(&mut self) -> Result<Structure> {
        loop {
            // The rules are sound at every moment, so a stop in the middle of completion keeps them.
            let harvest = self.complete().or_else(|error| match error.is_limit() {
                true => self.save().and(Err(error)),
                false => Err(error),
            })?;
            if let Some(structure) = self.look(&harvest)? {
                return Ok(structure);
            }
        }
    }

    fn save(&mut self) -> Result<()> {
        if self.engine.is_durable() && !std::mem::replace(&mut self.saved, true) {
            self.engine.save(&(self.system.rules().clone(), self.schedule.clone()))?;
        }
        Ok(())
    }

    /// Runs completion up to the next look, and returns the differences.
    fn complete(&mut self) -> Result<Harvest> {
        let Search { engine, presentation, system, schedule, saved } = self;
        engine.monitor.begin_task("Knuth-Bendix");
        *saved &= !system.add_relations(presentation)?;
        while schedule.sweep.work < schedule.next_look && !schedule.sweep.confluent {
            *saved = false;
            system.advance(&mut schedule.sweep)?;
            engine.monitor.progress(system.size() as u64, 0);
            engine.safe_point(|| Ok((system.rules().clone(), schedule.clone())))?;
        }
        loop {
            let mut harvest = Harvest::new(engine, &presentation.generators, system)?;
            if !system.equate_all(std::mem::take(&mut harvest.equations))? {
                return Ok(harvest);
            }
            (*saved, schedule.sweep.confluent) = (false, false);
        }
    }

    /// Makes an attempt, if the differences have settled and attempts have not had more than their share of work.
    fn look(&mut self, harvest: &Harvest) -> Result<Option<Structure>> {
        let (rules, differences) = (self.system.size(), harvest.elements.count());
        let mut seen =
            Observation { overlap_length: self.schedule.sweep.bound, rules, differences, acceptor_states: 0 };
        let Schedule { sweep, next_look, spent, promising, history, .. } = &self.schedule;
        let settled =
            history.last().is_some_and(|last| differences <= last.differences + last.differences / 10);
        let allowance = next_look / LETTERS_PER_ALLOWED_STATE;
        let affordable = *spent < next_look / LETTERS_PER_SPENT_STATE;
        let mut progress = false;
        if affordable && (settled || *promising || sweep.confluent) {
            self.save()?;
            let outcome = attempt::run(
                self.engine,
                self.presentation,
                harvest,
                self.schedule.witnesses.clone(),
                allowance,
            )?;
            if outcome.structure.is_some() {
                return Ok(outcome.structure);
            }
            (self.saved, seen.acceptor_states) = (false, outcome.acceptor_states);
            self.schedule.spent += outcome.spent;
            self.schedule.witnesses = outcome.witnesses;
            progress = self.system.equate_all(outcome.equations)?;
            self.schedule.sweep.confluent &= !progress;
        }
        let schedule = &mut self.schedule;
        (self.saved, schedule.promising) = (false, progress);
        if !progress {
            schedule.next_look = schedule.next_look.saturating_add(schedule.next_look / 2);
        }
        if rules >= 1000 {
            let acceptor = (seen.acceptor_states > 0)
                .then(|| format!("; a candidate acceptor has {} states", seen.acceptor_states));
            self.engine.monitor.note(format!(
                "{rules} rules, {differences} word differences{}",
                acceptor.unwrap_or_default()
            ));
        }
        schedule.history.push(seen);
        Ok(None)
    }
}
