//! An equation with its chain of rewrites, and the ways to make one from others.

use crate::automata::{Letter, Word};
use crate::store::persist_struct;

/// One side of a lemma is replaced by the other.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The letters before it.
    pub place: usize,
    /// The lemma's number.
    pub lemma: u32,
    /// Whether it is the right side that is replaced.
    pub backwards: bool,
}
persist_struct!(Step { place, lemma, backwards });

impl Step {
    /// The left side of `lemma` is replaced at `place`.
    pub fn new(place: usize, lemma: u32) -> Step {
        Step { place, lemma, backwards: false }
    }
}

/// Two words that are equal in the group.
#[derive(Clone, Debug, Default)]
pub struct Equation {
    /// One word.
    pub left: Word,
    /// The other.
    pub right: Word,
    /// What rewrites `left` into `right`. Where no log is kept there are none.
    pub steps: Vec<Step>,
}
persist_struct!(Equation { left, right, steps });

impl Equation {
    /// A word equals itself.
    pub fn trivial(word: &[Letter]) -> Equation {
        Equation { left: word.into(), right: word.into(), steps: Vec::new() }
    }

    /// The lemma with this number and these sides.
    pub fn lemma(number: u32, (left, right): (Word, Word)) -> Equation {
        Equation { left, right, steps: vec![Step::new(0, number)] }
    }

    /// Exchanges the sides.
    pub fn reverse(&mut self) {
        std::mem::swap(&mut self.left, &mut self.right);
        self.steps.reverse();
        self.steps.iter_mut().for_each(|step| step.backwards ^= true);
    }

    /// The same with the sides exchanged.
    pub fn reversed(mut self) -> Equation {
        self.reverse();
        self
    }

    /// From u = v and v = w, u = w.
    pub fn then(mut self, next: Equation) -> Equation {
        self.steps.extend(next.steps);
        Equation { right: next.right, ..self }
    }

    /// Both sides with one word `before` them and another `after`.
    pub fn within(mut self, before: &[Letter], after: &[Letter]) -> Equation {
        self.steps.iter_mut().for_each(|step| step.place += before.len());
        let [left, right] = [&self.left, &self.right].map(|side| [before, side, after].concat());
        Equation { left, right, ..self }
    }
}
