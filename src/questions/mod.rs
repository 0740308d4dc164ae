//! What a group with a solved word problem answers.

mod order;

pub use order::{ElementOrder, element_order};
