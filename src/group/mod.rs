//! Finitely presented groups and their short-lex automatic structures.
//!
//! A [`Presentation`] goes through Knuth–Bendix completion ([`rewriting`]), whose rules give word differences
//! ([`Elements`], [`Moves`]). From those [`automatic`] builds and proves a [`Structure`], which solves the word
//! problem through a [`Reducer`].

pub mod automatic;
mod elements;
mod moves;
mod presentation;
mod random;
mod reducer;
mod rewriting;
mod structure;

pub use elements::{Element, Elements, Move};
pub use moves::Moves;
pub use presentation::{Generators, Presentation};
pub use random::Random;
pub use reducer::{Reducer, Reduction};
pub use structure::{Differences, Group, Structure};
