//! How an element of a hyperbolic group moves the Cayley graph: it has finite order, or it translates an axis.

use num_rational::Ratio;

use super::calculator::Calculator;
use crate::automata::{DenseAcceptor, Letter, State, Word};
use crate::error::Result;

/// What an element does.
pub(super) enum Motion {
    /// It has this order.
    Finite(u64),
    Translation(Axis),
}

/// A line whose every part is short-lex, and which a power of an element u translates.
pub(super) struct Axis {
    /// A vertex on it, p.
    pub(super) base: Word,
    /// p⁻¹·u·p.
    pub(super) element: Word,
    /// The short-lex word of a power of `element`. The line reads it for ever.
    pub(super) cycle: Word,
    /// The exponent of that power.
    pub(super) exponent: u64,
}

impl Motion {
    /// The limit of |uⁿ|/n.
    pub(super) fn translation_length(&self) -> Ratio<u64> {
        match self {
            Motion::Finite(_) => Ratio::from_integer(0),
            Motion::Translation(axis) => Ratio::new(axis.cycle.len() as u64, axis.exponent),
        }
    }
}

/// Whether a word is not empty, and all its powers are accepted.
pub(super) fn is_straight(words: &DenseAcceptor, word: &[Letter]) -> bool {
    let mut seen = Vec::new();
    let mut state = State::START;
    while !seen.contains(&state) {
        seen.push(state);
        let Some(next) = word.iter().try_fold(state, |state, &x| words.step(state, x)) else { return false };
        state = next;
    }
    !word.is_empty()
}

impl Calculator<'_> {
    /// What the element of a short-lex word does, in a hyperbolic group.
    pub(super) fn motion(&mut self, word: &[Letter]) -> Result<Motion> {
        self.motion_within(word, usize::MAX).map(|motion| motion.expect("it has no bound"))
    }

    /// The same in any group, unless the powers that are tried have over `letters` letters in all. Either answer proves itself. In a
    /// hyperbolic group one is found in the end, since the middle of the word of a high power lies on an axis.
    pub(super) fn motion_within(&mut self, word: &[Letter], mut letters: usize) -> Result<Option<Motion>> {
        let mut memory = self.engine.reserve(0, "the powers of an element")?;
        let mut high_power = Word::new();
        let mut most = 1;
        loop {
            self.engine.resize(&mut memory, 16 * size_of::<Letter>() * (high_power.len() + word.len()))?;
            let base = high_power[..high_power.len() / 2].to_vec();
            let element = self.conjugate(word, &base)?;
            let mut cycle = Word::new();
            for exponent in 1..=most {
                cycle.extend(&element);
                (self.reduce)(&mut cycle)?;
                if cycle.is_empty() {
                    return Ok(Some(Motion::Finite(exponent)));
                }
                if is_straight(self.words, &cycle) {
                    return Ok(Some(Motion::Translation(Axis { base, element, cycle, exponent })));
                }
                let Some(left) = letters.checked_sub(cycle.len()) else { return Ok(None) };
                letters = left;
            }
            let half = if most == 1 { word } else { &high_power };
            high_power = self.product(&[half, half])?;
            most *= 2;
        }
    }
}
