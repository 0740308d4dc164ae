//! thintri decides whether a finitely presented group is word-hyperbolic and computes its thinness constant δ, by the
//! algorithms of Epstein and Holt, on an engine for automata that are larger than memory.
//!
//! - [`run`] takes a [`Presentation`] to a [`Report`], as the `thintri` program does. [`Options`] has its limits and goal.
//! - [`Group`] answers questions on a presentation or a run's folder, as a [`Subgroup`] does, and [`check`] checks a certificate.
//! - [`Engine`] explores your own [`Implicit`] automaton, and determinises, minimises and compares automata.
//!
//! The default feature `cli` adds the command line. Inside, each module uses only those before it: `store`, `engine`,
//! `automata`, `counting`, `words`, `rewriting`, `actions`, `automatic`, `hyperbolic`, `evidence`, `results`,
//! `questions`, `job`, `batch`, and then `api` and `cli`.

#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the command line uses some jobs")
)]

mod actions;
mod api;
mod automata;
mod automatic;
#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
mod cli;
mod counting;
mod engine;
mod error;
mod evidence;
mod hyperbolic;
mod job;
mod labels;
mod questions;
mod results;
mod rewriting;
mod store;
mod text;
mod words;

pub use api::{
    Acceptor, Automaton, Cancel, Checked, Engine, Group, Implicit, Options, Progress, Report, Subgroup,
    SubgroupPresentation, Successors, check, presentation_in, read, run,
};
pub use error::{Error, Result};
pub use evidence::Verdict;
pub use job::settings::{GeneratorChoice, Proof, TriangleChoice, Until};
pub use questions::{Boundary, Centraliser, ElementOrder, Language, Rate, Series, TranslationLength, Words};
pub use results::{Ends, Properties, Status, TorsionClass};
#[doc(hidden)]
pub use store::Scratch;
pub use words::Presentation;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use {cli::main as command_line, cli::run as embedded_command_line, store::system::Allocator};
