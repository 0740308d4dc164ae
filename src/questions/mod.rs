//! What a group with a solved word problem answers.
//!
//! Each question has a module, which adds methods to [`Solved`] or to [`HyperbolicGroup`]. None knows of folders: one that can take long
//! is given an engine that keeps its steps.

mod axis;
mod boundary;
mod calculator;
mod conjugacy;
mod dehn;
mod describe;
mod ends;
pub mod files;
mod geometry;
mod growth;
mod levels;
mod order;
mod solved;
pub mod subgroup;
mod torsion;
mod translation;
mod word_problem;
mod word_set;
mod words;

use crate::error::{Error, input_error};
pub use boundary::Boundary;
pub use conjugacy::Centraliser;
pub use files::answer_files;
pub use geometry::{Geometry, HyperbolicGroup};
pub use growth::{Rate, Series};
pub use order::ElementOrder;
pub use solved::Solved;
pub use translation::TranslationLength;
pub use word_problem::ByStructure;
pub use words::{Language, Words, check_length};

/// The refusal of a question that only a hyperbolic group answers.
pub fn not_hyperbolic() -> Error {
    input_error!(
        "the group is proved not hyperbolic, and conjugacy, torsion, ends and the boundary are found only for hyperbolic groups"
    )
}
