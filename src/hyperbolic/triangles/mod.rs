//! Section 4 of the paper: the differences of short-lex triangles, D_T, whose greatest length is δ.
//! With other [`Sides`] the same code finds D_G, those of all geodesic triangles.
//!
//! Differences come only from real triangles, so the set is always too small or exactly right. The [`driver`] lets the
//! [`search`]es feed it and then tries one of the [`proofs`], or leaves the count to the checker. Both stand on [`corners`], and neither uses the other.

mod corners;
mod differences;
mod driver;
mod proofs;
mod search;
#[cfg(test)]
mod tests;
mod triangle;

pub use corners::Sides;
pub use differences::{TriangleDifferences, Witnessed};
pub use driver::{Findings, ProofMethod, Prover, SearchGoal, SecondProof, Thin, TriangleRow};
pub use proofs::count::CountData;
pub use search::sampling::Effort;
pub use triangle::Triangle;
