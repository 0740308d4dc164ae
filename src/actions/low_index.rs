//! The actions on the cosets of subgroups of low index.

use super::Action;
use crate::automata::{Letter, Word, sort_distinct};
use crate::engine::Engine;
use crate::error::Result;
use crate::words::Presentation;

const UNKNOWN: usize = usize::MAX;

/// Sims's search for the coset tables of one index: fill the first gap in every way, and follow the relators.
///
/// See Sims, *Computation with Finitely Presented Groups*, chapter 5. It holds one table, but its time can be exponential in the index.
pub struct LowIndex<'a> {
    presentation: &'a Presentation,
    /// For each letter, the cyclic shifts of the relators and their inverses that start with it.
    shifts: Vec<Vec<Word>>,
    index: usize,
    table: Action,
    /// The entries that are filled, in order.
    filled: Vec<(Letter, usize)>,
    choices: Vec<Choice>,
    /// The work so far, in units that cost about as much as rewriting a letter.
    pub work: u64,
}

/// A gap in the table, the next image to try for it, and how things stood before it was filled.
struct Choice {
    letter: Letter,
    point: usize,
    image: usize,
    filled: usize,
    points: usize,
}

impl<'a> LowIndex<'a> {
    /// Relators longer than this are only tested on a finished table: they seldom fill a gap, and have many shifts.
    const LONGEST_FOLLOWED: usize = 200;

    /// The search, before an index is chosen.
    pub fn new(presentation: &'a Presentation) -> LowIndex<'a> {
        let generators = &presentation.generators;
        let mut shifts: Vec<Vec<Word>> = vec![Vec::new(); generators.names.len()];
        let relators = presentation.relators.iter().map(|relator| generators.cyclically_reduced(relator));
        for relator in relators.filter(|relator| relator.len() <= LowIndex::LONGEST_FOLLOWED) {
            for mut word in [generators.invert(&relator), relator] {
                for _ in 0..word.len() {
                    word.rotate_left(1);
                    shifts[word[0]].push(word.clone());
                }
            }
        }
        shifts.iter_mut().for_each(sort_distinct);
        let (table, filled, choices) = Default::default();
        LowIndex { presentation, shifts, index: 0, table, filled, choices, work: 0 }
    }

    /// Begins on the subgroups of another index.
    pub fn restart(&mut self, index: usize) {
        self.index = index;
        self.table = vec![vec![UNKNOWN; index]; self.shifts.len()];
        self.filled.clear();
        self.choices = Vec::from_iter(self.first_gap(1));
    }

    fn first_gap(&self, points: usize) -> Option<Choice> {
        let letters = || self.presentation.generators.letters();
        let mut entries = (0..points).flat_map(|point| letters().map(move |letter| (letter, point)));
        let (letter, point) = entries.find(|&(letter, point)| self.table[letter][point] == UNKNOWN)?;
        Some(Choice { letter, point, image: 0, filled: self.filled.len(), points })
    }

    /// Fills a gap and its reverse, unless the reverse is taken.
    fn fill(&mut self, letter: Letter, point: usize, image: usize) -> bool {
        let back = self.presentation.generators.inverse(letter);
        let free = self.table[back][image] == UNKNOWN;
        if free {
            self.table[letter][point] = image;
            self.table[back][image] = point;
            self.filled.push((letter, point));
        }
        free
    }

    /// Follows the relators through each entry from number `from` on, and fills what they force. False if one fails.
    fn deduce(&mut self, mut from: usize) -> bool {
        let generators = &self.presentation.generators;
        while let Some(&(letter, start)) = self.filled.get(from) {
            from += 1;
            for shift in 0..self.shifts[letter].len() {
                let mut rest = &self.shifts[letter][shift][..];
                let mut front = start;
                let mut back = start;
                while let [x, later @ ..] = rest
                    && self.table[*x][front] != UNKNOWN
                {
                    front = self.table[*x][front];
                    rest = later;
                }
                while let [earlier @ .., x] = rest
                    && self.table[generators.inverse(*x)][back] != UNKNOWN
                {
                    back = self.table[generators.inverse(*x)][back];
                    rest = earlier;
                }
                self.work += 1 + (self.shifts[letter][shift].len() - rest.len()) as u64 / 4;
                let holds = match *rest {
                    [] => front == back,
                    [x] => self.fill(x, front, back),
                    _ => true,
                };
                if !holds {
                    return false;
                }
            }
        }
        true
    }

    /// Whether numbering from some other point would give an earlier table, however this one is finished.
    fn is_repeat(&self, points: usize) -> bool {
        (1..points).any(|base| {
            let mut order = vec![base];
            let mut at = 0;
            while let Some(&point) = order.get(at) {
                for images in &self.table {
                    if images[point] == UNKNOWN || images[at] == UNKNOWN {
                        return false;
                    }
                    let number =
                        order.iter().position(|&other| other == images[point]).unwrap_or_else(|| {
                            order.push(images[point]);
                            order.len() - 1
                        });
                    if number != images[at] {
                        return number < images[at];
                    }
                }
                at += 1;
            }
            false
        })
    }

    /// The next action of this index, up to the choice of base point, unless the work has reached `limit`.
    pub fn next(&mut self, engine: &Engine, limit: u64) -> Result<Option<Action>> {
        while let Some(choice) = self.choices.pop().filter(|_| self.work < limit) {
            let Choice { letter, point, image, filled, points } = choice;
            for (x, at) in self.filled.drain(filled..) {
                let image = std::mem::replace(&mut self.table[x][at], UNKNOWN);
                self.table[self.presentation.generators.inverse(x)][image] = UNKNOWN;
            }
            if image > points || image == self.index {
                engine.poll()?;
                continue;
            }
            self.choices.push(Choice { image: image + 1, ..choice });
            let points = points.max(image + 1);
            self.work += points as u64;
            if !self.fill(letter, point, image) || !self.deduce(filled) || self.is_repeat(points) {
                continue;
            }
            match self.first_gap(points) {
                Some(gap) => self.choices.push(gap),
                None if points == self.index => return Ok(Some(self.table.clone())),
                None => {}
            }
        }
        Ok(None)
    }
}
