//! Subgroups. `docs/subgroups.md` gives the arguments.
//!
//! A [`search`] lets the [`folding`] of a graph, until it passes the test of [`triples`], take turns with coset enumeration and
//! with proofs of [`infinite`] index. Each edge carries a term of a [`program`] in the subgroup's generators, from which the
//! [`dictionary`] makes a presentation.

mod ball;
mod dictionary;
mod expression;
mod folding;
mod infinite;
mod language;
mod meet;
mod program;
mod schreier;
mod search;
mod symbols;
mod triples;
mod values;

pub use dictionary::Dictionary;
pub use language::SubgroupWords;
pub use search::{Found, SubgroupIndex, SubgroupSearch, SubgroupTurn, enumeration};
pub use symbols::{MOST_GENERATORS, is_a_refusal, spell};
pub use triples::MultiplierGraph;
