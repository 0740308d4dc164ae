//! Conjugacy of elements of finite order, by walking among their conjugates one letter at a time.
//!
//! In a finite group the walk can take in the whole class. In an infinite one it keeps to a finite set that is proved to have
//! every conjugate on the way from one given element to another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::automata::{Letter, Word, shortlex};
use crate::error::Result;
use crate::questions::Geometry;
use crate::questions::calculator::Calculator;
use crate::questions::word_set::{SchreierTree, WordSet};

const WHAT: &str = "the conjugates of an element";

/// The conjugates that a search for a short one looks at, for each letter of the element and beside that.
const LOOKS_PER_LETTER: usize = 4;
const LEAST_LOOKS: usize = 16;

/// Conjugates of an element g. The path z to a member has z⁻¹·g·z equal to it.
pub(super) struct Orbit(pub(super) SchreierTree);

impl Orbit {
    /// Those that can be reached while keeping to the words that are `allowed`.
    pub(super) fn new(
        calculator: &mut Calculator,
        element: &[Letter],
        mut allowed: impl FnMut(&[Letter]) -> bool,
    ) -> Result<Orbit> {
        let mut tree = SchreierTree::new(calculator.engine, element, WHAT)?;
        let mut place = 0;
        while let Some((member, word)) = tree.get(place) {
            for x in calculator.generators.letters() {
                let conjugate = calculator.conjugate(&word, &[x])?;
                if allowed(&conjugate) {
                    tree.add(member, x, &conjugate)?;
                }
            }
            place += 1;
        }
        Ok(Orbit(tree))
    }

    /// The conjugator to a word that is not empty, if that is a member.
    pub(super) fn conjugator(&self, word: &[Letter]) -> Option<Word> {
        self.0.members.find(word).map(|member| self.0.path(member))
    }

    /// Schreier's generators for the closed walks among the members. Each commutes with g.
    pub(super) fn loops(&self, calculator: &mut Calculator) -> Result<WordSet> {
        let mut loops = WordSet::new(calculator.engine, "the generators of a centraliser")?;
        for (member, word) in (0..).map_while(|place| self.0.get(place)) {
            for x in calculator.generators.listed() {
                if let Some(back) = self.conjugator(&calculator.conjugate(&word, &[x])?) {
                    loops.add(&calculator.quotient(&[self.0.path(member), vec![x]].concat(), &back)?)?;
                }
            }
        }
        Ok(loops)
    }
}

/// Some short conjugates of an element that is not the identity. Nothing depends on which they are but the time.
pub(super) struct Neighbourhood {
    orbit: Orbit,
    /// What conjugates the element to the root of `orbit`.
    approach: Word,
}

impl Neighbourhood {
    /// Shifts the word by halves while that shortens it, and then goes on from the shortest conjugates first.
    pub(super) fn of(calculator: &mut Calculator, element: &[Letter]) -> Result<Neighbourhood> {
        let mut word = element.to_vec();
        let mut approach = Word::new();
        loop {
            let (head, tail) = word.split_at(word.len() / 2);
            let shifted = calculator.product(&[tail, head])?;
            if shifted.len() >= word.len() {
                break;
            }
            approach.extend(head);
            word = shifted;
        }
        let mut tree = SchreierTree::new(calculator.engine, &word, WHAT)?;
        let mut open = BinaryHeap::from([Reverse((word.len(), 0))]);
        for _ in 0..LEAST_LOOKS + LOOKS_PER_LETTER * word.len() {
            let Some((member, word)) = open.pop().and_then(|Reverse((_, place))| tree.get(place)) else {
                break;
            };
            for x in calculator.generators.letters() {
                let conjugate = calculator.conjugate(&word, &[x])?;
                if tree.add(member, x, &conjugate)? {
                    open.push(Reverse((conjugate.len(), tree.members.count() - 2)));
                }
            }
        }
        Ok(Neighbourhood { orbit: Orbit(tree), approach })
    }

    pub(super) fn members(&self) -> &[Word] {
        &self.orbit.0.members.words()[1..]
    }

    /// The least member, and the conjugator to it.
    pub(super) fn least(&self) -> (Word, Word) {
        let least = self.members().iter().min_by(|a, b| shortlex(a, b)).expect("the root is a member");
        (least.clone(), [self.approach.clone(), self.orbit.conjugator(least).unwrap_or_default()].concat())
    }
}

impl Geometry {
    /// An orbit of g in which every conjugator from g to h, up to a power of h, is a walk.
    pub(super) fn orbit_between(
        &self,
        calculator: &mut Calculator,
        g: &[Letter],
        h: &[Letter],
    ) -> Result<Orbit> {
        let departures = self.departures(calculator, g)?;
        let arrivals = self.arrivals(calculator, h)?;
        Orbit::new(calculator, g, |word| departures.contains(word) || arrivals.contains(word))
    }
}
