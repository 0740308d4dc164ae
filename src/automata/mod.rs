//! Operations on automata, each built on the engine.
//!
//! An automaton is a [`Table`](crate::engine::Table), which may be on disk. [`DenseAcceptor`] and [`PairGraph`] are
//! copies in memory, for constructions that need random access to a small one.

mod acceptor;
mod alphabet;
mod bits;
mod compose;
mod determinise;
mod dominance;
mod endless;
mod equal;
pub mod files;
mod lists;
mod minimise;
mod nfa_rows;
mod paging;
mod pair_graph;
mod relabel;
mod reverse;
mod subsets;
#[cfg(test)]
mod tests;

pub use acceptor::{DenseAcceptor, State};
pub(crate) use alphabet::index_type;
pub use alphabet::{Letter, Pairs, Word, WordPairs, hash_word, pack, shortlex, unpack, word_of};
pub use bits::{add_member, each_member, has_member};
pub use compose::{Labelling, compose, composite_paths};
pub use determinise::{Nfa, determinise, minimal};
pub use endless::{Directions, Endless, endless_part};
pub use equal::{same_table, separating_words};
pub use lists::{Lists, each_pair, sort_distinct};
pub use minimise::{Difference, Method, compare, minimise, minimise_with};
pub use nfa_rows::NfaRows;
pub use paging::Needs;
pub use pair_graph::{PairEdge, PairGraph};
pub use relabel::{copy, project_first, relabel, transpose};
pub use reverse::Reversed;
pub use subsets::{SubsetBuilder, SubsetKeys};
