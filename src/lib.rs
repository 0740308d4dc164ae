//! thintri proves a finitely presented group word-hyperbolic and computes its thinness constant δ, by the
//! algorithms of Epstein and Holt, on an engine for automata that are larger than memory.
//!
//! - [`run`] takes a [`Presentation`] to a [`Report`], as the `thintri` program does.
//! - [`Engine`] explores your own [`Implicit`] automaton, and determinises, minimises and compares automata, within
//!   the memory budget in its [`Options`].
//!
//! Inside, each module uses only those before it: `store`, `engine`, `automata`, `group`, `hyperbolic`, `formats`,
//! `job`, `cli`.

#![warn(missing_docs)]

mod api;
mod automata;
mod cli;
mod engine;
mod error;
mod formats;
mod group;
mod hyperbolic;
mod job;
mod store;

pub use api::{Automaton, Engine, Implicit, Options, Report, Successors, run};
#[doc(hidden)]
pub use cli::main as command_line;
pub use error::{Error, Result};
pub use group::Presentation;
