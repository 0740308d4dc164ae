//! The graph of an element's conjugates.
//!
//! It has an edge from e to s⁻¹·e·s for each *step* s. A loop at d spells an element that commutes with d. Along a flat the
//! conjugates stay short however long the loop is, so the shortest are explored first, and only d has to be guessed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use crate::automata::{Letter, Word};
use crate::automatic::{Element, Elements};
use crate::words::Generators;

/// Powers up to this are compared, to pass over elements of finite order and common roots. One that slips through only
/// wastes work.
pub(super) const POWERS: usize = 12;

/// The conjugates that every element gets, beside four for each of its letters, which take it round its own axis.
const LEAST_CONJUGATES: usize = 8;

/// More conjugates of one element have not been seen to help, and this bounds the memory.
const MOST_CONJUGATES: usize = 1 << 16;

/// A reduction need not be complete for this to be sound, as long as it replaces words by equal ones.
pub(super) struct Counted<'a, R> {
    pub(super) generators: &'a Generators,
    reduce: R,
    /// The letters reduced so far, with a charge for each word.
    pub(super) work: u64,
}

impl<'a, R: FnMut(&mut Word)> Counted<'a, R> {
    pub(super) fn new(generators: &'a Generators, reduce: R) -> Self {
        Counted { generators, reduce, work: 0 }
    }

    /// The reduced product of some words.
    pub(super) fn product(&mut self, factors: &[&[Letter]]) -> Word {
        let mut word = factors.concat();
        self.work += 8 + word.len() as u64;
        (self.reduce)(&mut word);
        word
    }

    pub(super) fn inverse(&mut self, word: &[Letter]) -> Word {
        self.product(&[&self.generators.invert(word)])
    }

    /// The powers of a word from the first on, up to `count` or to where they come round.
    pub(super) fn powers(&mut self, word: &[Letter], count: usize) -> Vec<Word> {
        let mut powers = vec![word.to_vec()];
        while let Some(last) = powers.last().filter(|last| !last.is_empty() && powers.len() < count) {
            let next = self.product(&[last, word]);
            powers.push(next);
        }
        powers
    }

    /// Whether a word is seen to have a small order.
    pub(super) fn is_torsion(&mut self, word: &[Letter]) -> bool {
        self.powers(word, POWERS).last().is_some_and(Vec::is_empty)
    }

    /// The identity, and the small powers of an element and of its inverse.
    pub(super) fn cyclic_subgroup(&mut self, element: &[Letter]) -> HashSet<Word> {
        let inverse = self.inverse(element);
        let powers = [element, &inverse].into_iter().flat_map(|word| self.powers(word, POWERS));
        powers.chain([Word::new()]).collect()
    }

    /// Whether no small power of `word` is among some `elements`.
    pub(super) fn avoids(&mut self, word: &[Letter], elements: &HashSet<Word>) -> bool {
        let mut power = word.to_vec();
        (0..POWERS).all(|_| {
            let fresh = !elements.contains(&power);
            power = self.product(&[&power, word]);
            fresh
        })
    }
}

/// The reduced words, by length.
#[derive(Default)]
pub(super) struct Ball {
    /// The words whose extensions are still to come.
    waiting: std::collections::VecDeque<Word>,
    stem: Word,
    next_letter: u16,
    pub(super) bytes: usize,
}

impl Ball {
    pub(super) fn next<R: FnMut(&mut Word)>(&mut self, counted: &mut Counted<R>) -> Option<Word> {
        loop {
            while self.next_letter == counted.generators.pairs().letters {
                self.stem = self.waiting.pop_front()?;
                self.next_letter = 0;
            }
            let word = [&self.stem[..], &[Letter(self.next_letter)]].concat();
            self.next_letter += 1;
            if counted.product(&[&word]) == word {
                self.bytes += 64 + 2 * word.len();
                self.waiting.push_back(word.clone());
                return Some(word);
            }
        }
    }
}

/// The words to conjugate by, each with the number of its inverse. The letters come first.
pub(super) struct Steps(Vec<(Word, usize)>);

impl Steps {
    /// The letters, and some longer `words` with their inverses.
    pub(super) fn new(generators: &Generators, words: impl IntoIterator<Item = Word>) -> Steps {
        let mut steps =
            Vec::from_iter(generators.letters().map(|x| (vec![x], generators.inverse(x).index())));
        for word in words {
            if steps.iter().all(|(other, _)| *other != word) {
                steps.extend([(generators.invert(&word), steps.len() + 1), (word, steps.len())]);
            }
        }
        Steps(steps)
    }
}

/// An edge: where it starts, the number of its step, and where it ends.
pub(super) type Conjugating = (Element, usize, Element);

/// Part of the graph of one element's conjugates.
pub(super) struct Conjugates<'a> {
    steps: &'a Steps,
    pub(super) elements: Elements,
    /// For each, the one that it was reached from and the step.
    parents: Vec<(Element, usize)>,
    pub(super) expanded: Vec<Element>,
    /// The edges outside that tree, each of which closes a loop.
    pub(super) chords: Vec<Conjugating>,
}

/// The element is number 1, as a set always has the identity.
pub(super) const ROOT: Element = Element(1);

impl<'a> Conjugates<'a> {
    /// Expands the shortest conjugates, with work of about `letters` beyond the least. Without `deep`, only a few.
    pub(super) fn explore<R: FnMut(&mut Word)>(
        counted: &mut Counted<R>,
        steps: &'a Steps,
        element: &[Letter],
        letters: u64,
        deep: bool,
    ) -> Self {
        let mut graph = Conjugates {
            steps,
            elements: Elements::default(),
            parents: vec![(ROOT, 0); 2],
            expanded: Vec::new(),
            chords: Vec::new(),
        };
        let mut queue = BinaryHeap::from([Reverse((element.len(), graph.elements.insert(element)))]);
        let least = if deep { LEAST_CONJUGATES + 4 * element.len() } else { 1 };
        let end = counted.work + letters;
        while let Some(Reverse((_, from))) = queue.pop() {
            let is_spent = counted.work >= end || graph.elements.count() >= MOST_CONJUGATES;
            if graph.expanded.len() >= least && is_spent {
                break;
            }
            graph.expanded.push(from);
            let (parent, entry) = graph.parents[from];
            let onwards = steps.0.iter().enumerate().filter(|(_, it)| from == ROOT || it.1 != entry);
            for (number, (step, back)) in onwards {
                let word = counted.product(&[&steps.0[*back].0, graph.elements.word(from), step]);
                let to = graph.elements.insert(&word);
                if to.index() == graph.parents.len() {
                    graph.parents.push((from, number));
                    queue.push(Reverse((word.len(), to)));
                } else if to != Element::IDENTITY && (to >= from || to == parent) {
                    graph.chords.push((from, number, to));
                }
            }
        }
        graph
    }

    /// The edges of the tree from a conjugate back to the element.
    fn way_back(&self, conjugate: Element) -> impl Iterator<Item = Conjugating> {
        let back = std::iter::successors(Some(conjugate), |&at| Some(self.parents[at].0));
        back.take_while(|&at| at != ROOT)
            .map(|at| (at, self.steps.0[self.parents[at].1].1, self.parents[at].0))
    }

    /// Those from the element to a conjugate.
    pub(super) fn path(&self, conjugate: Element) -> Vec<Conjugating> {
        let mut path =
            Vec::from_iter(self.way_back(conjugate).map(|(to, back, from)| (from, self.steps.0[back].1, to)));
        path.reverse();
        path
    }

    /// The loop through a chord.
    pub(super) fn loop_through(&self, chord: Conjugating) -> Vec<Conjugating> {
        self.path(chord.0).into_iter().chain([chord]).chain(self.way_back(chord.2)).collect()
    }

    /// The word of an edge's step.
    pub(super) fn step(&self, edge: &Conjugating) -> &[Letter] {
        &self.steps.0[edge.1].0
    }

    /// The reduced word along some edges.
    pub(super) fn spell<R: FnMut(&mut Word)>(&self, counted: &mut Counted<R>, edges: &[Conjugating]) -> Word {
        counted.product(&Vec::from_iter(edges.iter().map(|edge| self.step(edge))))
    }
}
