//! Straight-line programs: words in a subgroup's generators that may be far too long to write out.

use crate::actions::cosets::Labels;
use crate::store::persist_struct;

/// A word: the empty one, a generator, a line of a [`Program`], or the inverse of either.
///
/// Generator i has the number i + 1, and the lines come after those. A term is twice the number, and one more for an inverse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term(u32);
persist_struct!(Term { 0 });

impl Term {
    /// The empty word.
    pub const ONE: Term = Term(0);

    /// The generator in some place of the user's list.
    pub fn generator(place: usize) -> Term {
        Term(2 * (place as u32 + 1))
    }

    /// The same for a term and its inverse.
    pub fn number(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverse(self) -> bool {
        self.0 % 2 == 1
    }
}

/// Lines that are each the product of two earlier terms.
#[derive(Clone)]
pub struct Program {
    generators: usize,
    lines: Vec<(Term, Term)>,
}
persist_struct!(Program { generators, lines });

impl Program {
    /// The most lines from which work may go on. What one step adds to those still has numbers.
    pub const MOST_LINES: usize = 1 << 29;

    /// With no line, where `generators` is the number of generators.
    pub fn new(generators: usize) -> Program {
        Program { generators, lines: Vec::new() }
    }

    /// One more than the greatest number.
    pub fn size(&self) -> usize {
        1 + self.generators + self.lines.len()
    }

    /// The bytes that it takes, with room to double.
    pub fn footprint(&self) -> usize {
        3 * size_of_val(&self.lines[..])
    }

    /// The factors of the line with some number, unless that is the empty word or a generator.
    pub fn factors(&self, number: usize) -> Option<(Term, Term)> {
        number.checked_sub(1 + self.generators).map(|line| self.lines[line])
    }
}

impl Labels for Program {
    type Label = Term;

    fn product(&mut self, left: Term, right: Term) -> Term {
        if left == Term::ONE || right == Term::ONE {
            return left.max(right);
        }
        if left == Program::inverse(right) {
            return Term::ONE;
        }
        self.lines.push((left, right));
        Term(u32::try_from(2 * (self.size() - 1)).expect("the lines are bounded"))
    }

    fn inverse(term: Term) -> Term {
        if term == Term::ONE { term } else { Term(term.0 ^ 1) }
    }
}
