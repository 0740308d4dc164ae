//! The order of an element of a group with a solved word problem.
//!
//! It is finite if a power is the identity. It is infinite if a power translates an axis, or if its image in the rational
//! abelianisation is not zero.

use num_bigint::BigInt;

use super::axis::Motion;
use super::{Group, Solved};
use crate::automata::Letter;
use crate::counting::linear::Span;
use crate::error::Result;
use crate::store::Store;
use crate::words::{Order, Presentation};

/// The letters of all the powers that are tried, for each letter of the word: before the abelianisation is, and in all.
const FIRST_TRY: usize = 1 << 9;
const LAST_TRY: usize = 1 << 13;

/// A short word has this many all the same, about a second's work.
const LEAST_LETTERS: usize = 1 << 25;

/// The order of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ElementOrder {
    /// It is this number.
    Finite(u64),
    /// It is proved infinite.
    Infinite,
    /// Neither could be proved. In a finite group that never happens.
    Unknown,
}

impl std::fmt::Display for ElementOrder {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            ElementOrder::Finite(order) => write!(out, "{order}"),
            ElementOrder::Infinite => out.write_str("infinite"),
            ElementOrder::Unknown => out.write_str("unknown"),
        }
    }
}

/// Whether the exponent sums of a word lie outside the rational span of the relators'.
fn survives_abelianising(store: &Store, presentation: &Presentation, word: &[Letter]) -> Result<bool> {
    let mut span = Span::default();
    let mut is_new = |word: &[Letter]| {
        span.insert(presentation.generators.letter_counts(word).into_iter().map(BigInt::from).collect())
    };
    for relator in presentation.all_relators() {
        store.poll()?;
        is_new(&relator);
    }
    Ok(is_new(word))
}

impl Group {
    /// The order of a word in the presentation's generators.
    pub fn element_order(&self, word: &str) -> Result<ElementOrder> {
        let group = self.ask()?;
        let word = group.word(word)?;
        group.element_order(&word)
    }
}

impl Solved {
    /// The order of a word on its set.
    pub fn element_order(&self, word: &[Letter]) -> Result<ElementOrder> {
        self.calculate(|calculator| {
            let word = &calculator.product(&[word])?;
            let first = if self.order == Order::Infinite { FIRST_TRY * word.len() } else { usize::MAX };
            let motion = match calculator.motion_within(word, first)? {
                None if survives_abelianising(&self.engine, &self.set.presentation, word)? => {
                    return Ok(ElementOrder::Infinite);
                }
                None => calculator.motion_within(word, LEAST_LETTERS.max(LAST_TRY * word.len()))?,
                known => known,
            };
            Ok(match motion {
                Some(Motion::Finite(order)) => ElementOrder::Finite(order),
                Some(Motion::Translation(_)) => ElementOrder::Infinite,
                None => ElementOrder::Unknown,
            })
        })
    }
}
