//! Whole jobs: their folders, settings and stages. Nothing here knows about the terminal.
//!
//! [`run`] takes a presentation through the stages, [`fsa`] applies the engine to automaton files, [`check`] checks a
//! certificate, and an [`Opening`] opens a run's folder for questions.

mod archive;
mod certificate;
pub mod check;
mod claims;
mod description;
mod exports;
#[cfg(test)]
mod fault_tests;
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
#[cfg(test)]
pub mod question_tests;
pub mod run;
pub mod settings;
pub mod status;
mod stored;
#[cfg(test)]
mod subgroup_tests;
mod watcher;

pub use archive::{Opening, Purpose};
pub use description::{Description, Operation, Task};
pub use folder::{describe, presentation_in};
pub use machine::MIN_MEMORY;
pub use watcher::seconds_spent;
