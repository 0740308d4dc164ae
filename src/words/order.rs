//! The order of a group.

use std::fmt;

use num_bigint::BigUint;

use crate::automata::DenseAcceptor;
use crate::counting::language_size;
use crate::error::Result;
use crate::store::Store;

/// The number of elements. It is shown in decimal, or as `infinite`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    /// The number of elements.
    Finite(BigUint),
    /// Infinitely many.
    Infinite,
}

impl Order {
    /// That of a group whose elements have one word each in `words`.
    pub fn of(store: &Store, words: &DenseAcceptor) -> Result<Order> {
        Ok(language_size(store, words)?.map_or(Order::Infinite, Order::Finite))
    }
}

impl fmt::Display for Order {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Order::Finite(order) => order.fmt(out),
            Order::Infinite => out.write_str("infinite"),
        }
    }
}
