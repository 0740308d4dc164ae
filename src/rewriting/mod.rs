//! Knuth–Bendix completion for groups, in any [`WordOrder`](crate::words::WordOrder).

mod completion;
mod finite;
mod index;
pub mod lemmas;
mod orient;
mod system;
#[cfg(test)]
mod tests;
mod tidying;

pub use completion::Sweep;
pub use finite::FiniteGroup;
pub use system::{Buffers, Rewriter, Rules, System};
pub use tidying::tidy;
