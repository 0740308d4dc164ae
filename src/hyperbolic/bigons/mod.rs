//! Thin bigons: the proof that they are thin, by the acceptor of all [`geodesics`], and how thin they are.

mod fixed_point;
pub mod geodesics;
mod measure;
mod midpoints;
mod neighbouring;
mod rounds;
#[cfg(test)]
mod tests;

pub use geodesics::{BigonRow, Candidate, Geodesics, Tested};
pub use measure::{Bigons, measure};
pub use midpoints::{move_both, twice_papasoglu};
pub use rounds::{BigonSearch, BigonTurn, Patience, Widening};
