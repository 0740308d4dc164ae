//! Hyperbolicity and the thinness constant, after Epstein and Holt.
//!
//! [`geodesics`] proves that geodesic bigons are thin, and [`bigons`] measures them. [`triangles`] collects the
//! word differences of short-lex triangles, and two independent arguments show when they are complete: [`counting`]
//! and the determinisation in [`triangles::pairs`]. [`certificate`] repeats the first from a list of witnesses.

pub mod bigons;
pub mod certificate;
mod counting;
pub mod geodesics;
#[cfg(test)]
mod oracle_tests;
pub mod triangles;
