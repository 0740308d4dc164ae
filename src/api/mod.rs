//! The library's public face. All that is here keeps working in later releases, so it is kept small.

mod engine;
mod group;
mod jobs;
mod options;

pub use engine::{Automaton, AutomatonEngine as Engine, Implicit, OutEdges as Successors};
pub use group::presentation_in;
pub use jobs::{Checked, Report, check, read, run};
pub use options::{Cancel, Options, Progress};
