//! Knuth–Bendix completion for groups, in the short-lex order.

mod completion;
mod index;
mod system;
#[cfg(test)]
mod tests;

pub use completion::Sweep;
pub use system::{Buffers, Rules, System};
