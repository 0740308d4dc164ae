//! Exact arithmetic, and counting with it.
//!
//! The words of an acceptor are counted by [`Growth`] and listed by [`Listing`]. [`Walks`] gives the generating functions of a
//! graph: exactly, modulo many primes at once ([`Lanes`]), or from below ([`Digits`]). [`linear`], [`matrix`],
//! [`smith`] and [`laurent`] have the linear algebra.

mod digits;
mod growth;
mod lane_walks;
mod lanes;
pub mod laurent;
pub mod linear;
mod listing;
mod lumping;
pub mod matrix;
mod modular;
mod rate;
mod recurrence;
pub mod smith;
#[cfg(test)]
mod tests;
mod walks;

pub use digits::Digits;
pub use growth::{Growth, language_size, point_of_convergence, words_that_end_at};
pub use lane_walks::Recurrence;
pub use lanes::{Lanes, PRIME_BITS, PRODUCTS_PER_REDUCTION, Residues, combine_residues, lane_primes};
pub use listing::{Counts, Listing};
pub use modular::{Modulus, primes};
pub use rate::{RATE_UNIT, growth_rate, strongly_connected_parts};
pub use walks::Walks;
