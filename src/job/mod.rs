//! Whole jobs: their folders, stages and results. Nothing here knows about the terminal.
//!
//! [`run`] takes a presentation through the stages, [`fsa`] applies the engine to automaton files, [`certificate`]
//! checks a result, [`queries`] answers questions from a run's folder, and [`batch`] runs many groups.

mod advice;
pub mod batch;
pub mod certificate;
mod exports;
#[cfg(test)]
mod fault_tests;
mod folder;
pub mod fsa;
mod import;
pub mod machine;
pub mod outcome;
mod plots;
mod proved;
pub mod queries;
mod report;
pub mod run;
pub mod settings;
pub mod status;
pub mod tables;

pub use folder::{Description, describe};
