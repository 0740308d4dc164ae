//! The minimal automaton of a nondeterministic one, by whichever method ends first.
//!
//! The subset construction can pass millions of sets that collapse to a few states. Double reversal never does: it
//! determinises the reverse, and the subset construction on the reverse of that is minimal as it stands. But its first
//! half can explode instead. So the two take turns, on an input that [`bisimulation`] has made smaller, and with
//! sets that [`simulation`] has. Every method
//! gives the same table.

mod bisimulation;
mod reversal;
mod simulation;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::determinise::{Dominance, determinise_from};
use super::{Nfa, minimal};
use crate::engine::{Bounds, Engine, Explored, Table};
use crate::error::Result;
use crate::labels;
use crate::store::persist_struct;
use reversal::reversed;

/// The states of a runner's first turn, which take well under a millisecond unless its sets are huge.
const FIRST_TURN: u64 = if cfg!(test) { 2 } else { 256 };

/// Reducing and reversing the input cost about this much work for each of its edges. The subset construction runs
/// alone until it has done four times as much, so that an easy input hardly pays.
const WORK_PER_EDGE: u64 = 100;

/// What numbering a set costs, in edges followed.
const WORK_PER_STATE: u64 = 32;

/// The runner that seems nearer its end gets this many times the other's work.
const FAVOUR: u64 = 8;

/// A way to minimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Let the others take turns
    #[default]
    Auto,
    /// The subset construction, and then minimisation
    Subsets,
    /// Brzozowski's double reversal
    Reversal,
}

/// A subset construction that can be taken further.
struct Runner {
    nfa: Nfa,
    dominance: Dominance,
    so_far: Option<Explored>,
}
persist_struct!(Runner { nfa, dominance, so_far });

impl Runner {
    fn new(nfa: Nfa) -> Runner {
        Runner { nfa, dominance: Dominance::default(), so_far: None }
    }

    fn with_simulation(engine: &Engine, nfa: Nfa) -> Result<Runner> {
        Ok(Runner { dominance: simulation::dominance(engine, &nfa)?, nfa, so_far: None })
    }

    /// About how many edges it has followed.
    fn work(&self) -> u64 {
        let degree = self.nfa.table.transitions / self.nfa.table.states().max(1) + 1;
        self.so_far.as_ref().map_or(0, |it| {
            let bytes = it.keys.bytes() / it.keys.items().max(1);
            it.table.states().saturating_mul(bytes * degree / 2) + it.table.transitions * WORK_PER_STATE
        })
    }

    /// The sets found, in thousandths of those expanded. It falls to 1,000 as the construction ends.
    fn frontier(&self) -> u64 {
        self.so_far.as_ref().map_or(0, |it| 1000 * it.keys.items() / it.table.states().max(1))
    }

    /// Goes about twice as far, and returns the table if that is the end.
    fn advance(&mut self, engine: &Engine) -> Result<Option<Table>> {
        let states = self.so_far.as_ref().map_or(FIRST_TURN, |it| 2 * it.table.states());
        let explored = determinise_from(
            engine,
            (&self.nfa, &self.dominance),
            Bounds { states, ..Bounds::KEEP_KEYS },
            self.so_far.take(),
        )?;
        let table = explored.exhaustive().map(|_| explored.table.clone());
        self.so_far = table.is_none().then_some(explored);
        Ok(table)
    }
}

/// The two methods between turns.
struct Race {
    subsets: Runner,
    reversal: Option<Runner>,
    /// Whether `reversal` is in its second half.
    is_returning: bool,
}
persist_struct!(Race { subsets, reversal, is_returning });

impl Race {
    /// Whether the next turn is the reversal's. A second half never has more sets than the other runner.
    fn is_turn_of(&self, reversal: &Runner) -> bool {
        match self.is_returning || reversal.frontier() < self.subsets.frontier() {
            true => reversal.work() / FAVOUR <= self.subsets.work(),
            false => reversal.work() <= self.subsets.work() / FAVOUR,
        }
    }

    fn take_turn(&mut self, engine: &Engine) -> Result<Option<Table>> {
        let is_reversals = self.reversal.as_ref().is_some_and(|reversal| self.is_turn_of(reversal));
        match &mut self.reversal {
            Some(reversal) if is_reversals => match reversal.advance(engine)? {
                Some(table) if !self.is_returning => {
                    *reversal = Runner::new(reversed(engine, &engine.refine(&table)?.into())?);
                    self.is_returning = true;
                }
                table => return Ok(table),
            },
            None if self.subsets.work() > 4 * WORK_PER_EDGE * self.subsets.nfa.table.transitions => {
                let reduced = bisimulation::reduced(engine, &self.subsets.nfa)?;
                self.reversal = Some(Runner::with_simulation(engine, reversed(engine, &reduced)?)?);
                let fresh = Runner::with_simulation(engine, reduced)?;
                // Starting again is worth it only with smaller sets.
                if !fresh.dominance.is_empty()
                    || 10 * fresh.nfa.table.states() < 9 * self.subsets.nfa.table.states()
                {
                    self.subsets = fresh;
                }
            }
            _ => return self.subsets.advance(engine)?.map(|table| engine.refine(&table)).transpose(),
        }
        Ok(None)
    }
}

/// The minimal deterministic automaton of the same language, as one step. Labels must be 0 or 1.
pub fn minimise(engine: &Engine, nfa: &Nfa, method: Method) -> Result<Table> {
    match method {
        Method::Subsets => minimal(engine, nfa),
        Method::Reversal => engine.step(labels::DOUBLE_REVERSAL, || {
            let backwards = minimal(engine, &reversed(engine, &bisimulation::reduced(engine, nfa)?)?)?;
            Ok(super::determinise(engine, &reversed(engine, &backwards.into())?, Bounds::NONE)?.table)
        }),
        Method::Auto => engine.step(labels::MINIMISING_RACE, || {
            let start = || Race { subsets: Runner::new(nfa.clone()), reversal: None, is_returning: false };
            let mut race = engine.restore()?.unwrap_or_else(start);
            loop {
                if let Some(table) = race.take_turn(engine)? {
                    return Ok(table);
                }
                engine.save(&race)?;
            }
        }),
    }
}
