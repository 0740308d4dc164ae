//! Verdicts and constants, after Epstein and Holt.
//!
//! [`bigons`] proves a group hyperbolic, and [`flats`] proves that it is not. [`verdict`] lets the two take turns.
//! [`triangles`] finds the thinness constant.

pub mod bigons;
mod element_order;
pub mod flats;
#[cfg(test)]
mod oracle;
pub mod triangles;
pub mod verdict;

pub use element_order::{ElementOrder, element_order};
