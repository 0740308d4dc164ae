//! Words in a subgroup's generators that need no dictionary, and the test of all such words.

use super::Found;
use super::folding::Folding;
use super::symbols::{Speller, append, too_long};
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::questions::calculator::Calculator;

/// A word is tested by reduction unless it has more of the group's letters than this.
const MOST_CHECKED: usize = 1 << 22;

impl Found {
    /// Tests that words in the symbols, which are the `generators` and the abbreviations with some `definitions`,
    /// equal words in the user's letters, if the word problem is solved. They do by
    /// construction.
    pub fn check<'w>(
        &self,
        generators: &[Word],
        definitions: &[Word],
        pairs: impl Iterator<Item = (&'w [Letter], &'w [Letter])>,
    ) -> Result<()> {
        let Some(solved) = &self.solved else { return Ok(()) };
        solved.calculate(|calculator| {
            let mut images = Vec::new();
            let image = |calculator: &mut Calculator, images: &[Word], word: &[Letter]| {
                let factors = Vec::from_iter(word.iter().map(|x| &images[x.index()][..]));
                let length: usize = factors.iter().map(|factor| factor.len()).sum();
                (length <= MOST_CHECKED).then(|| calculator.product(&factors)).transpose()
            };
            for word in generators {
                let word = solved.set.rename_given(word);
                images.extend([calculator.product(&[&word])?, calculator.inverse(&word)?]);
            }
            for definition in definitions {
                let Some(word) = image(calculator, &images, definition)? else { return Ok(()) };
                let inverse = calculator.generators.invert(&word);
                images.extend([word, inverse]);
            }
            for (word, element) in pairs {
                let element = calculator.product(&[&solved.set.rename_given(element)])?;
                if image(calculator, &images, word)?.is_some_and(|image| image != element) {
                    return Err(Error::internal("a word in a subgroup's generators failed its check"));
                }
            }
            Ok(())
        })
    }
}

impl Folding {
    /// The word that the edges of a loop carry, in a graph that is still growing.
    pub fn along(&self, engine: &Engine, path: &[Letter]) -> Result<Word> {
        let table = &self.table;
        let mut speller = Speller::new(engine, &table.labels)?;
        let mut word = Word::new();
        let mut row = 0;
        for &x in path {
            let factor = speller.word(table.label(row, x), None)?.filter(|_| word.len() < MOST_CHECKED);
            append(&mut word, &factor.ok_or_else(too_long)?, false);
            row = table.image(row, x).expect("it is a loop");
        }
        Ok(word)
    }
}
