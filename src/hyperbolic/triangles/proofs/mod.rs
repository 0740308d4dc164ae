//! The proofs that a set of differences is complete: the [`count`], which the stand-alone checker makes, and the paper's, which has
//! to [`determinise`] an automaton, stored or [`factored`]. They share the list of small triangles, and nothing else.

pub mod count;
pub mod determinise;
pub mod factored;
mod legs;

use crate::automata::WordPairs;

/// The sides (w, v) of some triangles that have a difference outside the set.
pub type Missing = WordPairs;
