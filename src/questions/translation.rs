//! Translation lengths.

use std::fmt;

use super::calculator::Calculator;
use super::word_problem::WordProblem;
use super::{ByStructure, Solved};
use crate::automata::Letter;
use crate::automatic::AutomaticGroup;
use crate::engine::Engine;
use crate::error::Result;
use crate::{automatic, labels};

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
        write!(out, "{}", num_rational::Ratio::new_raw(self.numerator, self.denominator))
    }
}

impl Calculator<'_> {
    fn translation_length(&mut self, word: &[Letter]) -> Result<TranslationLength> {
        let word = self.product(&[word])?;
        let (numerator, denominator) = self.motion(&word)?.translation_length().into_raw();
        Ok(TranslationLength { numerator, denominator })
    }
}

impl Solved {
    /// That of a word on its set, in a hyperbolic group, with lengths taken on that set.
    pub fn translation_length(&self, word: &[Letter]) -> Result<TranslationLength> {
        self.calculate(|calculator| calculator.translation_length(word))
    }

    /// Finds a structure on the user's own generators, which a hyperbolic group has.
    pub fn structure_without_added(&self, engine: &Engine) -> Result<ByStructure> {
        engine.monitor.begin_stage("automatic structure on the given generators");
        let structure = engine.step(labels::WITHOUT_ADDED, &[&self.given], || {
            let note = "a translation length needs a structure on the given generators; the search for one goes on, and is kept";
            engine.monitor.note(note);
            let mut structure = automatic::find(engine, &self.given)?;
            structure.composites = None;
            Ok(structure)
        })?;
        AutomaticGroup::new(engine, &self.given.generators, &structure).map(ByStructure::from)
    }

    /// As [`Solved::translation_length`], with lengths taken by `own`, which is such a structure.
    pub fn translation_length_by(&self, own: &ByStructure, word: &[Letter]) -> Result<TranslationLength> {
        let Solved { engine, given, set, .. } = self;
        let reduce = &mut own.reducer().expect("it is a structure").polling(engine);
        Calculator { engine, generators: &given.generators, words: &own.words, reduce }
            .translation_length(&set.to_given(word))
    }
}
