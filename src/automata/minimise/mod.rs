//! The minimal automaton of a nondeterministic one, by whichever method ends first.
//!
//! The subset construction can pass millions of sets that collapse to a few states. [`merging`] explores only a few of
//! those. Brzozowski's double reversal passes none: it determinises the reverse, in either way, and the subset construction on the
//! reverse of that is minimal as it stands. But its first half can explode instead. So they [`race`], on an input that
//! [`bisimulation`] has made smaller, and with sets that [`simulation`] has. Every method gives the same table.

mod bisimulation;
mod compare;
mod graph;
mod inclusion;
mod merging;
mod queues;
mod race;
mod reversal;
mod runner;
mod shelf;
mod sieve;
mod simulation;
#[cfg(test)]
mod tests;
mod tree;
mod turn;

use serde::{Deserialize, Serialize};

use super::Nfa;
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{Inputs, Persist, persist_struct};
pub use compare::{Difference, compare};
use race::{MethodRace, TurnOptions};

/// A way to minimise. The numbers are the keys of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Let the others take turns
    #[default]
    Auto = 0,
    /// The subset construction, and then minimisation
    Subsets = 1,
    /// Brzozowski's double reversal
    Reversal = 2,
    /// Minimise during the subset construction
    Merging = 3,
}

/// The saved state of [`minimise_with`].
struct Minimising<T> {
    race: MethodRace,
    is_deterministic: bool,
    rest: T,
}

persist_struct!(@[T: Persist] Minimising<T> { race, is_deterministic, rest });

/// The minimal deterministic automaton of the same language, as one step. Labels must be 0 or 1.
pub fn minimise(engine: &Engine, nfa: &Nfa, method: Method) -> Result<Table> {
    Ok(minimise_with(engine, method, &[nfa], || Ok((nfa.clone(), false, ())))?.0)
}

/// As [`minimise`], for an `input` that is made from `source` within the step and let go of early. That gives the automaton, whether
/// it is known to be deterministic, and anything else that the caller needs.
pub fn minimise_with<T: Persist>(
    engine: &Engine,
    method: Method,
    source: Inputs,
    input: impl FnOnce() -> Result<(Nfa, bool, T)>,
) -> Result<(Table, T)> {
    engine.step(labels::MINIMISING_RACE.keyed(method as u64), source, || {
        let mut state = match engine.restore()? {
            Some(state) => state,
            None => {
                let (nfa, is_deterministic, rest) = input()?;
                let state = Minimising { race: MethodRace::new(nfa), is_deterministic, rest };
                engine.save(&state)?;
                state
            }
        };
        let method = if state.is_deterministic { Method::Subsets } else { method };
        let rules = TurnOptions { method, may_run_on: true };
        loop {
            if let Some(table) = state.race.take_turn(engine, rules)? {
                return Ok((table, state.rest));
            }
            engine.save(&state)?;
            engine.poll()?;
        }
    })
}
