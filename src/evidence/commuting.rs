//! Finding elements that commute.
//!
//! The conjugates of an element d are the vertices of a graph, with an edge from e to x⁻¹·e·x for each letter x. A loop
//! at d spells an element that commutes with it. Along a flat the conjugates stay short however long the loop is, so the
//! search explores the shortest conjugates first, and only d has to be guessed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use crate::automata::{Letter, Word, hash_word, shortlex};
use crate::engine::Engine;
use crate::error::Result;
use crate::group::{Element, Elements, Generators};

/// Powers up to this are compared, to pass over elements of finite order and common roots. One that slips through only
/// wastes work.
const POWERS: usize = 12;

/// The n-th element tried gets this share of all the work, divided by n. A search can then go deep on a short element,
/// as a cusp needs, and still try thousands.
const FIRST_SHARE: u64 = 16;

/// The conjugates that every element gets, beside four for each of its letters, which take it round its own axis.
const LEAST_CONJUGATES: usize = 8;

/// More conjugates of one element have not been seen to help, and this bounds the memory.
const MOST_CONJUGATES: usize = 1 << 16;

/// The partners of one element that are offered, the shortest first.
const PARTNERS: usize = 3;

/// A reduction need not be complete for this to be sound, as long as it replaces words by equal ones.
pub(super) struct Counted<'a, R> {
    pub(super) generators: &'a Generators,
    reduce: R,
    /// The letters reduced so far, with a charge for each word.
    work: u64,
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
}

/// Whether `reduce` shows two words to commute: in one go, or by conjugating one along the other letter by letter.
pub fn commute(
    generators: &Generators,
    mut reduce: impl FnMut(&mut Word),
    u: &[Letter],
    v: &[Letter],
) -> bool {
    let mut counted = Counted::new(generators, &mut reduce);
    let direct = counted.product(&[u, v]) == counted.product(&[v, u]);
    let mut fixes = |moved: &[Letter], along: &[Letter]| {
        let start = counted.product(&[moved]);
        along.iter().fold(start.clone(), |word, &x| counted.product(&[&[generators.inverse(x)], &word, &[x]]))
            == start
    };
    direct || fixes(u, v) || fixes(v, u)
}

/// Offers commuting pairs that may have rank two, until `accept` takes one or about so many `letters` are reduced.
/// The elements tried are, in turns, all reduced words by length, the shortest `seeds`, and the last.
pub(super) fn search<R: FnMut(&mut Word), T>(
    engine: &Engine,
    counted: &mut Counted<R>,
    seeds: &[Word],
    letters: u64,
    mut accept: impl FnMut(&mut Counted<R>, &[Letter], &[Letter]) -> Option<T>,
) -> Result<Option<T>> {
    let mut seeds = Vec::from_iter(seeds.iter().filter(|seed| !seed.is_empty()));
    let mut latest = seeds.clone();
    seeds.sort_by(|a, b| shortlex(b, a));
    let mut ball = Ball::default();
    // Hashes of the conjugates already met. A collision only passes an element over.
    let mut met = HashSet::new();
    let mut memory = engine.reserve(0, "the search for a flat")?;
    let mut tried = 0;
    while counted.work < letters {
        engine.poll()?;
        let seed = match tried % 3 {
            0 => None,
            1 => seeds.pop().cloned(),
            _ => latest.pop().cloned(),
        };
        let Some(element) = seed.or_else(|| ball.next(counted)) else { break };
        if met.contains(&hash_word(&element)) || met.contains(&hash_word(&counted.inverse(&element))) {
            continue;
        }
        tried += 1;
        let finite = counted.powers(&element, POWERS).last().is_some_and(Vec::is_empty);
        let share = if finite { 0 } else { letters / FIRST_SHARE / tried };
        let conjugates = Conjugates::explore(counted, &element, share, !finite);
        engine.resize(&mut memory, 24 * met.len() + ball.bytes + conjugates.elements.footprint())?;
        met.extend(
            conjugates.expanded.iter().map(|&conjugate| hash_word(conjugates.elements.word(conjugate))),
        );
        for (u, v) in conjugates.pairs(counted).into_iter().filter(|_| !finite) {
            if let Some(found) = accept(counted, &u, &v) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

/// The reduced words, by length.
#[derive(Default)]
struct Ball {
    /// The words whose extensions are still to come.
    waiting: std::collections::VecDeque<Word>,
    stem: Word,
    next_letter: u16,
    bytes: usize,
}

impl Ball {
    fn next<R: FnMut(&mut Word)>(&mut self, counted: &mut Counted<R>) -> Option<Word> {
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

/// Part of the graph of one element's conjugates. The element is number 1, as a set always has the identity.
struct Conjugates {
    elements: Elements,
    /// For each, the one that it was reached from and the letter.
    parents: Vec<(Element, Letter)>,
    expanded: Vec<Element>,
    /// The edges outside that tree, each of which closes a loop.
    chords: Vec<(Element, Letter, Element)>,
}

const ROOT: Element = Element(1);

impl Conjugates {
    /// Expands the shortest conjugates, for about so many `letters` beyond the least. Without `deep`, only a few.
    fn explore<R: FnMut(&mut Word)>(
        counted: &mut Counted<R>,
        element: &[Letter],
        letters: u64,
        deep: bool,
    ) -> Self {
        let generators = counted.generators;
        let mut graph = Conjugates {
            elements: Elements::default(),
            parents: vec![(ROOT, Letter(0)); 2],
            expanded: Vec::new(),
            chords: Vec::new(),
        };
        let mut queue = BinaryHeap::from([Reverse((element.len(), graph.elements.insert(element)))]);
        let least = if deep { LEAST_CONJUGATES + 4 * element.len() } else { 1 };
        let end = counted.work + letters;
        while let Some(Reverse((_, from))) = queue.pop() {
            if graph.expanded.len() >= least
                && (counted.work >= end || graph.elements.count() >= MOST_CONJUGATES)
            {
                break;
            }
            graph.expanded.push(from);
            let (parent, entry) = graph.parents[from];
            for x in generators.pairs().singles().filter(|&x| from == ROOT || x != generators.inverse(entry))
            {
                let word = counted.product(&[&[generators.inverse(x)], graph.elements.word(from), &[x]]);
                let to = graph.elements.insert(&word);
                if to.index() == graph.parents.len() {
                    graph.parents.push((from, x));
                    queue.push(Reverse((word.len(), to)));
                } else if to != Element::IDENTITY && (to >= from || to == parent) {
                    graph.chords.push((from, x, to));
                }
            }
        }
        graph
    }

    /// The word that conjugates the element to `conjugate`.
    fn path(&self, conjugate: Element) -> Word {
        let back = std::iter::successors(Some(conjugate), |&at| Some(self.parents[at].0));
        let mut path = Word::from_iter(back.take_while(|&at| at != ROOT).map(|at| self.parents[at].1));
        path.reverse();
        path
    }

    /// The element with each of its shortest partners that has no small power in common with it.
    fn pairs<R: FnMut(&mut Word)>(&self, counted: &mut Counted<R>) -> Vec<(Word, Word)> {
        let element = self.elements.word(ROOT);
        let mut partners = Vec::from_iter(self.chords.iter().map(|&(from, x, to)| {
            counted.product(&[&self.path(from), &[x], &counted.generators.invert(&self.path(to))])
        }));
        partners.sort_by(|a, b| shortlex(a, b));
        partners.dedup();
        let inverse = counted.inverse(element);
        partners.retain(|partner| !partner.is_empty() && *partner != element && *partner != inverse);
        if partners.is_empty() {
            return Vec::new();
        }
        let mut dependent = HashSet::<_>::from([Word::new()]);
        dependent.extend(counted.powers(element, POWERS));
        dependent.extend(counted.powers(&inverse, POWERS));
        let independent = |partner: &Word| {
            let mut power = partner.clone();
            (0..POWERS).all(|_| {
                let fresh = !dependent.contains(&power);
                power = counted.product(&[&power, partner]);
                fresh
            })
        };
        let chosen = partners.into_iter().take(8 * PARTNERS).filter(independent).take(PARTNERS);
        chosen.map(|partner| (element.to_vec(), partner)).collect()
    }
}
