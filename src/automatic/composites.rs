//! What the check of the relators has built, kept so that a proof can show it to someone else.
//!
//! A *bound* says that the pairs (u, u·w), for some word w, all have one label in one automaton. Automaton 0 is the
//! multiplier, and the first bounds are those that it gives: one for each letter, and then one for the empty word.

use crate::automata::Letter;
use crate::engine::Table;
use crate::store::persist_struct;

/// The automata, and the chain of bounds that leads to each relation.
#[derive(Clone)]
pub struct Composites {
    /// The automata from number 1 on.
    pub tables: Vec<Table>,
    /// The bounds after the first ones, in order.
    pub products: Vec<ProductBounds>,
    /// For each relation, the bounds of its two sides. They have the same automaton and label.
    pub alike: Vec<(usize, usize)>,
    /// The number of letters.
    letters: usize,
}
persist_struct!(Composites { tables, products, alike, letters });

/// Bounds in the automaton `third`, each for the product of a word bounded in `first` and one bounded in `second`.
#[derive(Clone)]
pub struct ProductBounds {
    pub first: usize,
    pub second: usize,
    pub third: usize,
    /// The bounds of the two factors, and the label of their product.
    pub bounds: Vec<((usize, usize), u32)>,
}
persist_struct!(ProductBounds { first, second, third, bounds });

impl Composites {
    pub(super) fn new(letters: usize) -> Composites {
        Composites { tables: Vec::new(), products: Vec::new(), alike: Vec::new(), letters }
    }

    /// The bound of a letter, or else of the empty word.
    pub(super) fn bound_of(&self, letter: Option<&Letter>) -> usize {
        letter.map_or(self.letters, |letter| letter.index())
    }

    /// The number that the next bound will have.
    pub(super) fn next_bound(&self) -> usize {
        self.letters + 1 + self.products.iter().map(|product| product.bounds.len()).sum::<usize>()
    }
}
