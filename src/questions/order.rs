//! The order of an element of a group with a solved word problem.
//!
//! It is finite if a power is the identity. It is infinite if the forms of the powers run along a ray, or if its image
//! in the rational abelianisation is not zero.

use num_bigint::BigInt;

use super::{Group, Solved};
use crate::automata::{Letter, Word};
use crate::counting::linear::Span;
use crate::error::Result;
use crate::evidence::ray_of;
use crate::store::Store;
use crate::words::{Order, Presentation};

/// The letters of all the powers that are kept, about a second's work. Beyond it the order is left open.
const MOST_LETTERS: usize = 1 << 24;

/// Rays are sought at this many powers, and again at each doubling up to the second.
const FIRST_LOOK: usize = 8;
const LAST_LOOK: usize = 1024;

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
        group.with_reduction(|reduce| element_order(group, reduce, word))
    }
}

fn element_order(
    group: &Solved,
    mut reduce: impl FnMut(&mut Word) -> Result<()>,
    mut word: Word,
) -> Result<ElementOrder> {
    let Solved { engine: store, words, .. } = group;
    let is_finite = group.order != Order::Infinite;
    reduce(&mut word)?;
    let mut memory = store.reserve(0, "the powers of an element")?;
    let mut power = word.clone();
    let mut powers = Vec::new();
    let mut letters = 0;
    let mut order = 1;
    while !power.is_empty() {
        store.poll()?;
        letters += power.len();
        if !is_finite && powers.len() < LAST_LOOK {
            store.resize(&mut memory, letters * size_of::<Letter>())?;
            powers.push(power.clone());
            let count = powers.len();
            if (count >= FIRST_LOOK && count.is_power_of_two() && ray_of(words, &powers, count / 2).is_some())
                || (count == 4 * FIRST_LOOK && survives_abelianising(store, &group.set.presentation, &word)?)
            {
                return Ok(ElementOrder::Infinite);
            }
        }
        if !is_finite && letters > MOST_LETTERS.max(64 * FIRST_LOOK * FIRST_LOOK * word.len()) {
            return Ok(ElementOrder::Unknown);
        }
        power.extend(&word);
        reduce(&mut power)?;
        order += 1;
    }
    Ok(ElementOrder::Finite(order))
}
