//! Whole jobs: their folders, settings and stages. Nothing here knows about the terminal.
//!
//! [`run`] takes a presentation through the stages, [`fsa`] applies the engine to automaton files, [`check`] checks a
//! certificate, and a [`Workplace`] serves the questions on a run's group.

mod certificate;
pub mod check;
mod claims;
mod description;
mod exports;
#[cfg(test)]
pub mod fault_tests;
#[cfg(test)]
mod flag_tests;
mod folder;
pub mod fsa;
#[cfg(test)]
mod fsa_fault_tests;
mod machine;
pub mod migration;
#[cfg(test)]
mod proof_tests;
pub mod run;
pub mod settings;
pub mod status;
mod stored;
mod watcher;
mod workplace;

pub use description::{Description, Operation, Task};
pub use folder::{describe, presentation_in, replaced};
pub use machine::MIN_MEMORY;
pub use stored::{Need, Stored};
pub use watcher::seconds_spent;
pub use workplace::Workplace;
