//! The short products of a subgroup's generators. They give short words where folding gave long ones, and the short relators.
//!
//! Any rewriting by true rules will do. If it does not solve the word problem, some elements are listed twice and others missed.

use super::symbols::append;
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::Result;
use crate::questions::word_set::SchreierTree;
use crate::words::Generators;

/// The most letters in the rewritten words of its elements, for each element that is wanted.
const LETTERS_PER_ELEMENT: usize = 64;

/// The most relators that are kept.
const MOST_RELATORS: usize = 256;

/// The letters of all the words that are looked up.
const MOST_LOOKED_UP: usize = if cfg!(test) { 1 << 8 } else { 1 << 23 };

/// Rewrites a word in the letters of the subgroup's graph.
pub(super) type Rewrite<'a> = &'a mut dyn FnMut(&mut Word) -> Result<()>;

pub(super) struct SubgroupBall<'a> {
    letters: &'a Generators,
    rewrite: Rewrite<'a>,
    /// Each element by its rewritten word, with a shortest word in the generators as its path.
    tree: SchreierTree,
    /// The first products that were found to be trivial.
    pub(super) relators: Vec<Word>,
    /// The length of the longest path.
    pub(super) radius: usize,
    /// The letters of the words that have been looked up.
    pub(super) looked_up: usize,
}

/// Whether it is worth looking up more words, after those of `looked_up` letters.
pub(super) fn has_work_left(looked_up: usize) -> bool {
    looked_up < MOST_LOOKED_UP
}

impl<'a> SubgroupBall<'a> {
    /// About `size` elements.
    pub(super) fn new(
        engine: &Engine,
        letters: &'a Generators,
        rewrite: Rewrite<'a>,
        generators: &[Word],
        size: usize,
    ) -> Result<SubgroupBall<'a>> {
        let factors = Vec::from_iter(generators.iter().flat_map(|word| [word.clone(), letters.invert(word)]));
        let mut tree = SchreierTree::new(engine, &[], "the short products of a subgroup's generators")?;
        let mut relators = Vec::new();
        let mut length = 0;
        let mut place = 0;
        let mut radius = 0;
        while let Some((member, word)) = tree.get(place) {
            let path = tree.path(member);
            radius = path.len() + 1;
            let back = path.last().map(|last| Letter(last.0 ^ 1));
            for (x, factor) in (0..).map(Letter).zip(&factors).filter(|&(x, _)| Some(x) != back) {
                let mut product = [&word[..], factor].concat();
                rewrite(&mut product)?;
                length += 4 + product.len();
                let known = tree.members.find(&product);
                if let Some(known) = known.filter(|_| relators.len() < MOST_RELATORS) {
                    let mut relator = [&path[..], &[x]].concat();
                    append(&mut relator, &tree.path(known), true);
                    relators.push(relator);
                }
                tree.add(member, x, &product)?;
            }
            if tree.members.count() >= size || length > LETTERS_PER_ELEMENT * size {
                break;
            }
            place += 1;
        }
        Ok(SubgroupBall { letters, rewrite, looked_up: 0, tree, relators, radius })
    }

    /// A short word in the generators for an element, if that is found inside.
    pub(super) fn word_of(&mut self, mut element: Word) -> Result<Option<Word>> {
        self.looked_up += 4 + element.len();
        (self.rewrite)(&mut element)?;
        Ok(self.tree.members.find(&element).map(|member| self.tree.path(member)))
    }

    /// One for it as a product of two elements, if that is found with the work that is left.
    pub(super) fn split(&mut self, element: &[Letter]) -> Result<Option<Word>> {
        for member in self.tree.members.all() {
            if !has_work_left(self.looked_up) {
                break;
            }
            let quotient = [element, &self.letters.invert(self.tree.members.word(member))].concat();
            if let Some(mut word) = self.word_of(quotient)? {
                append(&mut word, &self.tree.path(member), false);
                return Ok(Some(word));
            }
        }
        Ok(None)
    }
}
