//! The library's public face. All that is here keeps working in later releases, so it is kept small.

mod acceptors;
mod engine;
mod group;
mod jobs;
mod options;
#[cfg(test)]
mod question_tests;
mod questions;
mod subgroup;

pub use acceptors::Acceptor;
pub use engine::{Automaton, AutomatonEngine as Engine, Implicit, OutEdges as Successors};
pub use group::{Group, presentation_in};
pub(crate) use jobs::check_and_save;
pub use jobs::{Checked, Report, check, read, run};
pub use options::{Cancel, Options, Progress};
pub use subgroup::{Subgroup, SubgroupPresentation};
