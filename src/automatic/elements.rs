//! Numbered sets of group elements, such as sets of word differences.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::automata::{Letter, Word, index_type};
use crate::error::Result;
use crate::store::{Loader, Persist, Saver, persist_struct};
use crate::words::Generators;

index_type! {
    /// The number of a group element in some [`Elements`].
    Element(u32)
}

impl Element {
    /// The identity, which every set has.
    pub const IDENTITY: Element = Element(0);
}

/// A true equation x⁻¹·from·y = to, in which x or y may be the padding symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    /// The difference before.
    pub from: Element,
    /// The letter of the first word.
    pub x: Letter,
    /// The letter of the second word.
    pub y: Letter,
    /// The difference after.
    pub to: Element,
}
persist_struct!(Move { from, x, y, to });

/// Distinct reduced words, numbered in order of arrival.
///
/// Element 0 is the identity, and a number never changes. Finding or inserting a word takes time in proportion to its length.
#[derive(Clone)]
pub struct Elements {
    words: Vec<Word>,
    numbers: HashTable<Element>,
    hasher: DefaultHashBuilder,
}

impl Default for Elements {
    fn default() -> Elements {
        let mut elements =
            Elements { words: Vec::new(), numbers: HashTable::new(), hasher: Default::default() };
        elements.insert(&[]);
        elements
    }
}

/// The identity comes first, whether or not it is among the words.
impl<W: AsRef<[Letter]>> FromIterator<W> for Elements {
    fn from_iter<I: IntoIterator<Item = W>>(words: I) -> Elements {
        let mut elements = Elements::default();
        words.into_iter().for_each(|word| _ = elements.insert(word.as_ref()));
        elements
    }
}

impl Elements {
    /// The number of elements, the identity included.
    pub fn count(&self) -> usize {
        self.words.len()
    }

    /// About how much memory the set takes.
    pub fn footprint(&self) -> usize {
        self.words.iter().map(|word| Elements::footprint_of(word)).sum()
    }

    /// About how much one element adds to that.
    pub fn footprint_of(word: &[Letter]) -> usize {
        96 + 2 * word.len()
    }

    /// All elements, in order.
    pub fn all(&self) -> impl Iterator<Item = Element> + Clone + use<> {
        (0..self.words.len() as u32).map(Element)
    }

    /// The words, in order.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// An element's word.
    #[inline]
    pub fn word(&self, element: Element) -> &[Letter] {
        &self.words[element]
    }

    /// The greatest length of a word.
    pub fn longest(&self) -> usize {
        self.words.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The element with this word.
    #[inline]
    pub fn find(&self, word: &[Letter]) -> Option<Element> {
        self.numbers.find(self.hasher.hash_one(word), |&element| self.words[element] == word).copied()
    }

    /// The element with this word, added if need be.
    pub fn insert(&mut self, word: &[Letter]) -> Element {
        self.find(word).unwrap_or_else(|| {
            let element = Element(self.words.len() as u32);
            self.words.push(word.to_vec());
            let hash = |element: &Element| self.hasher.hash_one(&self.words[*element][..]);
            self.numbers.insert_unique(hash(&element), element, hash);
            element
        })
    }

    /// The element x⁻¹·from·y, added if need be.
    pub fn step(
        &mut self,
        generators: &Generators,
        (x, from, y): (Letter, Element, Letter),
        reduce: impl FnOnce(&mut Word),
    ) -> Element {
        let mut word = generators.between(x, self.word(from), y);
        reduce(&mut word);
        self.insert(&word)
    }

    /// Adds the differences u(i)⁻¹·v(i) between the prefixes of two words, and their inverses.
    pub fn add_pair(
        &mut self,
        generators: &Generators,
        u: &[Letter],
        v: &[Letter],
        mut reduce: impl FnMut(&mut Word),
    ) {
        let mut difference = Element::IDENTITY;
        for (x, y) in generators.pairs().zip(u, v) {
            let known = self.count();
            difference = self.step(generators, (x, difference, y), &mut reduce);
            if self.count() > known {
                self.add_inverse(generators, difference, &mut reduce);
            }
        }
    }

    /// The inverse of an element, added if need be.
    pub fn add_inverse(
        &mut self,
        generators: &Generators,
        element: Element,
        reduce: impl FnOnce(&mut Word),
    ) -> Element {
        let mut inverse = generators.invert(self.word(element));
        reduce(&mut inverse);
        self.insert(&inverse)
    }
}

impl Persist for Elements {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.words.save(out)
    }

    fn load(input: &mut Loader) -> Result<Elements> {
        Vec::<Word>::load(input).map(Elements::from_iter)
    }
}
