//! Knuth–Bendix completion for groups, in the short-lex order.

mod completion;
mod finite;
mod index;
mod orient;
mod system;
#[cfg(test)]
mod tests;

pub use completion::Sweep;
pub use finite::FiniteGroup;
pub use system::{Buffers, Rewriter, Rules, System};
