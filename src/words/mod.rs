//! Words, the orders on them, and presentations: their [`readers`], and the Tietze moves that give another [`GeneratingSet`] or a
//! [`Splitting`] into free factors.

mod generating_set;
mod order;
mod ordering;
mod presentation;
pub mod readers;
mod reading;
mod simplification;
mod symmetry;

pub use generating_set::{GeneratingSet, Recipe};
pub use order::Order;
pub use ordering::{ShortLex, WordOrder};
pub use presentation::{
    Generators, Presentation, common_ends, cyclic_form, inverse_name, least_shift, other_case, root,
    shift_between,
};
pub use reading::{Dialect, Meaning, Reading};
pub use simplification::{Elimination, FreeFactor, Splitting};
pub use symmetry::Symmetry;
