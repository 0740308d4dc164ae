//! Sets of elements that grow inside the budget.

use std::ops::Deref;

use crate::automata::{Letter, Word};
use crate::automatic::{Element, Elements};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Loader, Persist, Reservation, Saver, persist_struct};

/// The least step by which the reservation grows.
const STEP: usize = 1 << 12;

/// Short-lex words, numbered in order of arrival. The identity is always the first.
#[derive(Default)]
pub(super) struct WordSet {
    elements: Elements,
    bytes: usize,
    /// A set that is read from a checkpoint, or is the default, has none until it is [charged](WordSet::charge).
    memory: Option<(Engine, Reservation)>,
}

impl Persist for WordSet {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.elements.save(out)
    }

    fn load(input: &mut Loader) -> Result<WordSet> {
        Elements::load(input).map(|elements| WordSet { bytes: elements.footprint(), elements, memory: None })
    }
}

impl WordSet {
    /// `what` names it if it outgrows the budget.
    pub(super) fn new(engine: &Engine, what: &'static str) -> Result<WordSet> {
        let mut set = WordSet::default();
        set.charge(engine, what).map(|()| set)
    }

    /// Makes it count against the budget of `engine` from now on.
    pub(super) fn charge(&mut self, engine: &Engine, what: &'static str) -> Result<()> {
        self.memory = None;
        self.memory = Some((engine.clone(), engine.reserve(self.bytes, what)?));
        Ok(())
    }

    /// Adds a word, and returns whether it is new.
    pub(super) fn add(&mut self, word: &[Letter]) -> Result<bool> {
        let count = self.count();
        self.number(word).map(|number| number.index() == count)
    }

    /// The number of a word, which is added if it is new.
    pub(super) fn number(&mut self, word: &[Letter]) -> Result<Element> {
        let count = self.count();
        let number = self.elements.insert(word);
        self.bytes += if number.index() == count { Elements::footprint_of(word) } else { 0 };
        if let Some((engine, memory)) = self.memory.as_mut().filter(|(_, memory)| self.bytes > memory.bytes())
        {
            engine.resize(memory, self.bytes + STEP.max(self.bytes / 16))?;
        }
        Ok(number)
    }

    pub(super) fn contains(&self, word: &[Letter]) -> bool {
        self.find(word).is_some()
    }

    /// A copy of the word with some number, if the set has grown so far.
    pub(super) fn get(&self, index: usize) -> Option<Word> {
        self.words().get(index).cloned()
    }
}

impl Deref for WordSet {
    type Target = Elements;

    fn deref(&self) -> &Elements {
        &self.elements
    }
}

/// Elements that have been reached from the first of them letter by letter, each with the word that led there.
#[derive(Default)]
pub(super) struct SchreierTree {
    pub(super) members: WordSet,
    root: Element,
    /// For each member after the root, the one before it and the letter between.
    parents: Vec<(Element, Letter)>,
}
persist_struct!(SchreierTree { members, root, parents });

impl SchreierTree {
    pub(super) fn new(engine: &Engine, root: &[Letter], what: &'static str) -> Result<SchreierTree> {
        let mut members = WordSet::new(engine, what)?;
        let root = Element(members.add(root)?.into());
        Ok(SchreierTree { members, root, parents: Vec::new() })
    }

    /// The member with some place in the order of arrival, in which the root has 0.
    pub(super) fn get(&self, place: usize) -> Option<(Element, Word)> {
        let index = self.root.index() + place;
        self.members.get(index).map(|word| (Element(index as u32), word))
    }

    /// Adds what a letter leads to from a member, and returns whether that is new.
    pub(super) fn add(&mut self, from: Element, letter: Letter, word: &[Letter]) -> Result<bool> {
        let is_new = self.members.add(word)?;
        self.parents.extend(is_new.then_some((from, letter)));
        Ok(is_new)
    }

    /// The letters from the root to a member.
    pub(super) fn path(&self, mut member: Element) -> Word {
        let mut path = Word::new();
        while member > self.root {
            let (parent, letter) = self.parents[member.index() - self.root.index() - 1];
            path.push(letter);
            member = parent;
        }
        path.reverse();
        path
    }
}
