//! Translation lengths.

use std::fmt;

use super::Group;
use super::calculator::Calculator;
use crate::error::Result;
use crate::evidence::Verdict;

/// The limit of |uⁿ|/n for an element u, as a fraction in its lowest terms. It is shown as `3/2`, or as `4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TranslationLength {
    /// It is 0 exactly when the element has finite order.
    pub numerator: u64,
    /// It is at least 1.
    pub denominator: u64,
}

impl fmt::Display for TranslationLength {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.denominator {
            1 => write!(out, "{}", self.numerator),
            denominator => write!(out, "{}/{denominator}", self.numerator),
        }
    }
}

impl Group {
    /// The exact translation length of a word, with lengths taken in the presentation's own generators. The group must be
    /// hyperbolic. If the run has added generators, this first finds a structure without them, which can take far longer than
    /// the run did. That work is kept in the folder, and goes on after a stop.
    pub fn translation_length(&self, word: &str) -> Result<TranslationLength> {
        let asked = self.ask()?;
        let word = asked.word(word)?;
        if self.verdict() != Some(Verdict::Hyperbolic) {
            self.hyperbolic()?;
        }
        let length = |calculator: &mut Calculator, word: &[_]| {
            let word = calculator.product(&[word])?;
            Ok(calculator.motion(&word)?.translation_length())
        };
        let mut found = asked.calculate(|calculator| length(calculator, &word))?;
        if !asked.set.recipe.added.is_empty() && *found.numer() > 0 {
            let annex = self.archive.annex("given");
            found = asked.calculate_without_added(annex.as_deref(), |calculator| {
                length(calculator, &asked.set.to_given(&word))
            })?;
        }
        Ok(TranslationLength { numerator: *found.numer(), denominator: *found.denom() })
    }
}
