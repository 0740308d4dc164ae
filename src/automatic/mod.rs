//! Finding and proving the short-lex automatic structure.
//!
//! A [`search`] lets Knuth–Bendix completion take turns with an [`attempt`] to build the automata, which ends in the
//! check of the [`axioms`]. A structure that another program found comes in through [`import`](fn@import).
//!
//! See Epstein, Holt and Rees, *The use of Knuth–Bendix methods to solve the word problem in automatic groups* (1991), and Holt,
//! Eick and O'Brien, *Handbook of Computational Group Theory*, chapter 13.

mod acceptor;
mod attempt;
mod axioms;
mod composites;
mod derivation;
mod draft;
mod elements;
mod forecast;
#[cfg(test)]
mod guess_tests;
mod halves;
mod import;
mod label;
mod language;
mod levels;
mod machine;
mod machines;
mod multiplier;
mod neighbours;
mod partners;
mod portfolio;
mod probes;
mod proposals;
mod reducer;
mod rule_differences;
mod schedule;
mod search;
mod structure;
mod suspects;
#[cfg(test)]
mod tests;

use axioms::Verified;
pub use axioms::{composites, relations};
pub use composites::Composites;
pub use derivation::{BOUNDED_WORK, Derivation, Deriver, Persistence};
pub use elements::{Element, Elements, Move};
pub use forecast::SetSearch;
use import::by_multiplier;
pub use import::import;
pub use label::MultiplierLabel;
pub use machine::DifferenceMachine;
pub use portfolio::{HEAD_START, LONGEST_SHORT_TURN, Portfolio};
pub use proposals::denser_by_a_structure;
pub use reducer::{Learnt, Reducer, Reduction, until_stopped};
use rule_differences::RuleDifferences;
pub use schedule::Observation;
pub use search::{StructureSearch, StructureTurn, Wanted, find, first_turn, take_turn};
pub use structure::{AutomaticGroup, Differences, Structure};
