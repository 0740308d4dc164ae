//! The labels of the general multiplier.

use crate::automata::{Letter, Word};
use crate::store::persist_struct;
use crate::words::Generators;

/// What a state of the general multiplier says of a pair (u, v): the short-lex form of u⁻¹v, if that is at most a letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MultiplierLabel(pub u32);
persist_struct!(MultiplierLabel { 0 });

impl MultiplierLabel {
    /// The pair is not accepted.
    pub const NONE: MultiplierLabel = MultiplierLabel(0);
    /// The words are equal.
    pub const IDENTITY: MultiplierLabel = MultiplierLabel(1);

    /// The label for a reduced word.
    pub fn of(word: &[Letter]) -> MultiplierLabel {
        match word {
            [] => MultiplierLabel::IDENTITY,
            [letter] => MultiplierLabel(2 + u32::from(letter.0)),
            _ => MultiplierLabel::NONE,
        }
    }

    /// The label for each letter.
    pub fn of_letters(generators: &Generators, mut reduce: impl FnMut(&mut Word)) -> Vec<MultiplierLabel> {
        let label = |letter| {
            let mut word = vec![letter];
            reduce(&mut word);
            MultiplierLabel::of(&word)
        };
        generators.letters().map(label).collect()
    }

    /// The letter that it stands for, if it is neither of the constants.
    #[inline(always)]
    pub fn letter(self) -> Option<Letter> {
        self.0.checked_sub(2).map(|letter| Letter(letter as u16))
    }
}
