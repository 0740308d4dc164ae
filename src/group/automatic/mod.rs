//! Finding and proving the short-lex automatic structure.
//!
//! A [`search`] lets Knuth–Bendix completion take turns with an [`attempt`] to build the automata, which ends in the
//! check of the [`axioms`]. A structure that another program found comes in through [`import`](fn@import).

mod acceptor;
mod attempt;
mod axioms;
mod composites;
mod draft;
#[cfg(test)]
mod guess_tests;
mod halves;
mod import;
mod language;
mod levels;
mod machines;
mod multiplier;
mod neighbours;
mod partners;
mod probes;
mod rule_differences;
mod schedule;
mod search;
mod suspects;
#[cfg(test)]
mod tests;

pub(super) use axioms::Action;
pub use axioms::{composites, relations};
pub use composites::Composites;
pub(super) use import::by_multiplier;
pub use import::import;
pub(super) use rule_differences::RuleDifferences;
pub use schedule::Observation;
pub use search::{StructureSearch, Turn, Wanted, find, take_turn};
