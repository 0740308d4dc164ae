//! The word differences of a rewriting system's rules.

use hashbrown::HashMap;

use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::group::rewriting::{Buffers, System};
use crate::group::{Element, Elements, Generators, Move};
use crate::store::{Pace, Store};

/// Differences, and the moves that some rule makes among them.
pub(in crate::group) struct RuleDifferences {
    pub(super) elements: Elements,
    moves: HashMap<(Letter, Element, Letter), Element>,
    /// The places, among the rules in force, of those that first made some move.
    pub(super) sources: Vec<usize>,
    /// True equations that the system does not know, found on the way.
    pub(super) equations: Vec<(Word, Word)>,
    /// The places of the rules that gave them.
    pub(in crate::group) unresolved: Vec<usize>,
}

impl RuleDifferences {
    /// Reads every rule afresh, so the differences of rules that have been displaced are dropped.
    pub(in crate::group) fn new(
        store: &Store,
        generators: &Generators,
        system: &System,
    ) -> Result<RuleDifferences> {
        let mut found = RuleDifferences {
            elements: Elements::default(),
            moves: HashMap::new(),
            sources: Vec::new(),
            equations: Vec::new(),
            unresolved: Vec::new(),
        };
        let pairs = generators.pairs();
        let mut buffers = Buffers::default();
        let mut right = Word::new();
        let mut memory = store.reserve(0, "the word differences")?;
        let mut pace = Pace::default();
        for (index, (left, stale)) in system.sides().enumerate() {
            if index % 4096 == 0 {
                store.poll()?;
                store.resize(&mut memory, found.footprint())?;
            }
            let follow = |from, (x, y)| found.moves.get(&(x, from, y)).copied();
            if pairs.zip(left, stale).try_fold(Element::IDENTITY, follow) == Some(Element::IDENTITY) {
                continue;
            }
            found.sources.push(index);
            right.clear();
            right.extend_from_slice(stale);
            system.rewrite(&mut right, &mut buffers)?;
            let mut difference = Element::IDENTITY;
            for (position, (x, y)) in pairs.zip(left, &right).enumerate() {
                let step = (x, difference, y);
                let last = position + 1 == left.len();
                difference = match found.moves.get(&step) {
                    Some(&to) if !last || to == Element::IDENTITY => to,
                    _ => {
                        let mut word = generators.between(x, found.elements.word(difference), y);
                        system.rewrite(&mut word, &mut buffers)?;
                        // One long rule has many long differences.
                        if pace.is_due(word.len()) {
                            store.resize(&mut memory, found.footprint())?;
                        }
                        if last {
                            found.unresolved.extend((!word.is_empty()).then_some(index));
                            found.equations.extend((!word.is_empty()).then_some((word, Word::new())));
                            Element::IDENTITY
                        } else {
                            found.elements.insert(&word)
                        }
                    }
                };
                found.moves.insert(step, difference);
            }
        }
        Ok(found)
    }

    fn footprint(&self) -> usize {
        self.elements.footprint() + 64 * self.moves.len()
    }

    /// The moves, in order.
    pub(super) fn moves(&self) -> Vec<Move> {
        let mut moves = Vec::from_iter(self.moves.iter().map(|(&(x, from, y), &to)| Move { from, x, y, to }));
        moves.sort_unstable();
        moves
    }
}
