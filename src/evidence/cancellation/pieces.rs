//! The pieces of some relators, from the sorted list of their cyclic shifts, in time n·log² n.

use std::collections::BTreeSet;

use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::store::Store;
use crate::words::{Presentation, cyclic_form, root};

/// The different cyclic shifts of the relators and their inverses. Each has a place, at which its first letter stands.
pub(super) struct Shifts {
    /// The root of each relator and of its inverse, one after another.
    letters: Word,
    /// For each place: where its root starts, the length of that, and the length of its relator.
    owners: Vec<[u32; 3]>,
}

impl Shifts {
    /// The memory that a letter of the presentation may take, here and in the search for pieces.
    pub(super) const BYTES_PER_LETTER: usize = 2 * 48;

    pub(super) fn new(presentation: &Presentation) -> Shifts {
        let generators = &presentation.generators;
        let forms =
            BTreeSet::from_iter(presentation.relators.iter().map(|relator| cyclic_form(generators, relator)));
        let mut shifts = Shifts { letters: Word::new(), owners: Vec::new() };
        for (word, length) in forms
            .iter()
            .flat_map(|it| [root(it).to_vec(), generators.invert(root(it))].map(|word| (word, it.len())))
        {
            let owner = [shifts.letters.len(), word.len(), length].map(|number| number as u32);
            shifts.owners.extend(word.iter().map(|_| owner));
            shifts.letters.extend(word);
        }
        shifts
    }

    pub(super) fn places(&self) -> std::ops::Range<usize> {
        0..self.letters.len()
    }

    /// The length of the shift at a place.
    pub(super) fn length(&self, place: usize) -> usize {
        self.owners[place][2] as usize
    }

    /// The place that is some letters further round.
    pub(super) fn after(&self, place: usize, distance: usize) -> usize {
        let [start, period, _] = self.owners[place].map(|number| number as usize);
        start + (place - start + distance) % period
    }

    pub(super) fn letter(&self, place: usize, distance: usize) -> Letter {
        self.letters[self.after(place, distance)]
    }

    /// The places in the order of the endless words that start there, by doubling, unless two of those are the same.
    fn sorted(&self, store: &Store) -> Result<Option<Vec<usize>>> {
        let longest = self.places().map(|place| self.length(place)).max().unwrap_or(0);
        let mut ranks = Vec::from_iter(self.letters.iter().map(|letter| u32::from(letter.0)));
        let mut reach = 1;
        // Periodic words that agree for the sum of their periods agree for ever.
        while reach <= 2 * longest {
            store.poll()?;
            let key = |place: usize| ((ranks[place], ranks[self.after(place, reach)]), place as u32);
            let mut keyed = Vec::from_iter(self.places().map(key));
            keyed.sort_unstable();
            if keyed.windows(2).all(|pair| pair[0].0 != pair[1].0) {
                return Ok(Some(keyed.into_iter().map(|(_, place)| place as usize).collect()));
            }
            for (rank, equal) in (0..).zip(keyed.chunk_by(|a, b| a.0 == b.0)) {
                equal.iter().for_each(|&(_, place)| ranks[place as usize] = rank);
            }
            reach *= 2;
        }
        Ok(None)
    }

    /// For each place, how far its endless word agrees with any other. If a whole relator is a piece, it may be `None`.
    pub(super) fn pieces(&self, store: &Store) -> Result<Option<Vec<usize>>> {
        let Some(sorted) = self.sorted(store)? else { return Ok(None) };
        let mut before = vec![None; sorted.len()];
        sorted.windows(2).for_each(|pair| before[pair[1]] = Some(pair[0] as u32));
        // As Kasai saw, the next place agrees with the one before it in the order for at most one letter less.
        let mut pieces = vec![0; sorted.len()];
        let mut common = 0usize;
        for place in self.places() {
            let goes_on = place != self.owners[place][0] as usize && before[place].is_some();
            common = if goes_on { common.saturating_sub(1) } else { 0 };
            let Some(other) = before[place].map(|other| other as usize) else { continue };
            while self.letter(place, common) == self.letter(other, common) {
                common += 1;
            }
            [place, other].into_iter().for_each(|at| pieces[at] = common.max(pieces[at]));
        }
        Ok(Some(pieces))
    }
}
