//! Equations together with the reasons for them, in the form that a proof needs.
//!
//! An [`Equation`] has the [`Step`]s that rewrite its left side into its right. Each step uses a numbered lemma of a [`Log`].
//! [`tietze`] leads from the user's presentation to that on another generating set, and back.

mod equation;
mod log;
#[cfg(test)]
mod tests;
pub mod tietze;

pub use equation::{Equation, Step};
pub use log::{Lemmas, Log};
