//! Reading and writing presentations and automata.

pub mod automaton;
pub mod certificate;
pub mod presentation;
pub mod text;
