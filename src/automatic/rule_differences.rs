//! The word differences of a rewriting system's rules.

use hashbrown::HashMap;

use super::{Element, Elements, Move, Reducer, Reduction};
use crate::automata::{Letter, Word, WordPairs};
use crate::error::Result;
use crate::rewriting::{Buffers, System};
use crate::store::{Pace, Store};
use crate::words::Generators;

/// Differences, and the moves that some rule makes among them.
#[derive(Default)]
pub(super) struct RuleDifferences {
    pub(super) elements: Elements,
    moves: HashMap<(Letter, Element, Letter), Element>,
    /// The places, among the rules in force, of those that first made some move.
    pub(super) sources: Vec<usize>,
    /// True equations that the system does not know, found on the way.
    pub(super) equations: WordPairs,
    /// The places of the rules that gave them.
    pub(super) unresolved: Vec<usize>,
}

impl RuleDifferences {
    /// Reads every rule afresh, so the differences of rules that have been displaced are dropped.
    pub(super) fn new(store: &Store, generators: &Generators, system: &System) -> Result<RuleDifferences> {
        RuleDifferences::guided(store, generators, system, None)
    }

    /// The same, with the help of a `guide` that may reduce more than the rules do. A rule that it shows not to be minimal
    /// gives way to the minimal ones inside it, since its own differences are spurious.
    pub(super) fn guided(
        store: &Store,
        generators: &Generators,
        system: &System,
        guide: Option<Reducer>,
    ) -> Result<RuleDifferences> {
        let mut found = RuleDifferences::default();
        let mut reducing = Reducing::new(system, guide);
        let mut memory = store.reserve(0, "the word differences")?;
        let mut pace = Pace::default();
        for (index, (left, right)) in system.sides().enumerate() {
            if index % 4096 == 0 {
                store.poll()?;
                store.resize(&mut memory, found.footprint())?;
            }
            if found.joins(generators, left, right) {
                continue;
            }
            found.sources.push(index);
            let inside = |word| guide.and_then(|guide| guide.first_left_side(word));
            let rule = match inside(left) {
                Some(part) if part.len() < left.len() => (part, part),
                _ => (left, right),
            };
            for (left, right) in [rule].into_iter().chain(inside(right).map(|part| (part, part))) {
                let mut right = right.to_vec();
                reducing.reduce(&mut right)?;
                let end = found.follow(generators, (left, &right), |word, found| {
                    reducing.reduce(word)?;
                    // One long rule has many long differences.
                    if pace.is_due(word.len()) {
                        store.resize(&mut memory, found.footprint())?;
                    }
                    Ok(())
                })?;
                if !end.is_empty() {
                    found.unresolved.push(index);
                    found.equations.push((end, Word::new()));
                }
            }
        }
        Ok(found)
    }

    fn joins(&self, generators: &Generators, left: &[Letter], right: &[Letter]) -> bool {
        let follow = |from, (x, y)| self.moves.get(&(x, from, y)).copied();
        generators.pairs().zip(left, right).try_fold(Element::IDENTITY, follow) == Some(Element::IDENTITY)
    }

    /// Adds the moves of a rule. Returns the word of its last difference, which is trivial but may not reduce to nothing.
    fn follow(
        &mut self,
        generators: &Generators,
        (left, right): (&[Letter], &[Letter]),
        mut reduce: impl FnMut(&mut Word, &Self) -> Result<()>,
    ) -> Result<Word> {
        let mut difference = Element::IDENTITY;
        let mut end = Word::new();
        for (position, (x, y)) in generators.pairs().zip(left, right).enumerate() {
            let step = (x, difference, y);
            let last = position + 1 == left.len();
            difference = match self.moves.get(&step) {
                Some(&to) if !last || to == Element::IDENTITY => to,
                _ => {
                    let mut word = generators.between(x, self.elements.word(difference), y);
                    reduce(&mut word, self)?;
                    if last {
                        end = word;
                        Element::IDENTITY
                    } else {
                        self.elements.insert(&word)
                    }
                }
            };
            self.moves.insert(step, difference);
        }
        Ok(end)
    }

    /// Whether some rule leaves a difference by this pair of letters.
    pub(super) fn has_move(&self, step: &Move) -> bool {
        self.moves.contains_key(&(step.x, step.from, step.y))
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

/// Reduction by the rules and by a guide together.
pub(super) struct Reducing<'a> {
    system: &'a System<'a>,
    buffers: Buffers,
    guide: Option<(Reducer<'a>, Reduction<'a>)>,
}

impl<'a> Reducing<'a> {
    pub(super) fn new(system: &'a System<'a>, guide: Option<Reducer<'a>>) -> Self {
        Reducing { system, buffers: Buffers::default(), guide: guide.map(|guide| (guide, guide.start())) }
    }

    /// Reduces a word until neither can.
    pub(super) fn reduce(&mut self, word: &mut Word) -> Result<()> {
        loop {
            self.system.rewrite(word, &mut self.buffers)?;
            match &mut self.guide {
                Some((guide, reduction)) if guide.acceptor.run(word).is_none() => reduction.reduce(word),
                _ => return Ok(()),
            }
        }
    }

    /// The same for short words. One that a stop interrupts is left as it was.
    pub(super) fn function(mut self) -> impl FnMut(&mut Word) + use<'a> {
        let mut copy = Word::new();
        move |word| {
            copy.clone_from(word);
            if self.reduce(word).is_err() {
                word.clone_from(&copy);
            }
        }
    }
}
