//! Arithmetic on short-lex words.

use crate::automata::{DenseAcceptor, Letter, Word};
use crate::engine::Engine;
use crate::error::Result;
use crate::words::Generators;

/// One thread's arithmetic in a group. Every result is a short-lex word, and any step fails if the question should stop.
pub(super) struct Calculator<'a> {
    pub(super) engine: &'a Engine,
    pub(super) generators: &'a Generators,
    /// The acceptor of the short-lex words.
    pub(super) words: &'a DenseAcceptor,
    pub(super) reduce: &'a mut dyn FnMut(&mut Word) -> Result<()>,
}

impl Calculator<'_> {
    pub(super) fn product(&mut self, factors: &[&[Letter]]) -> Result<Word> {
        let mut word = factors.concat();
        (self.reduce)(&mut word).map(|()| word)
    }

    pub(super) fn inverse(&mut self, word: &[Letter]) -> Result<Word> {
        self.product(&[&self.generators.invert(word)])
    }

    /// `one`·`other`⁻¹.
    pub(super) fn quotient(&mut self, one: &[Letter], other: &[Letter]) -> Result<Word> {
        self.product(&[one, &self.generators.invert(other)])
    }

    /// `by`⁻¹·`word`·`by`.
    pub(super) fn conjugate(&mut self, word: &[Letter], by: &[Letter]) -> Result<Word> {
        self.product(&[&self.generators.invert(by), word, by])
    }

    pub(super) fn power(&mut self, word: &[Letter], exponent: i64) -> Result<Word> {
        self.product(&[&self.generators.power(word, exponent)])
    }
}
