//! Transitive actions of a group on a few points: on its finite abelian quotients, and on the cosets of its subgroups of
//! low index. Points are numbered in the order in which they are first reached.

use hashbrown::{HashMap, HashSet};

use crate::automata::{Letter, Word};
use crate::counting::linear::Lattice;
use crate::engine::Engine;
use crate::error::Result;
use crate::group::Presentation;

/// For each letter, the image of each point.
pub type Action = Vec<Vec<usize>>;

/// Abelian quotients are taken modulo each number up to this. Larger primes rarely give a quotient that is small enough.
const GREATEST_EXPONENT: i64 = 32;

/// The most edges in an action, since its homology takes a square matrix of that size.
const MOST_EDGES: usize = 1200;

/// Subgroups of greater index are out of reach of a search by backtracking.
const GREATEST_INDEX: usize = 24;

/// Offers actions, the cheapest first, until `accept` takes one or the work of reducing about so many `letters` is done.
pub(super) fn search<T>(
    engine: &Engine,
    presentation: &Presentation,
    letters: u64,
    mut accept: impl FnMut(&Action) -> Option<T>,
) -> Result<Option<T>> {
    let generators = presentation.generators.listed().count().max(1);
    // Elimination is cubic, but the rows start sparse and a step of it is cheaper than a letter.
    let cost = |points: usize| {
        (generators * points).pow(2) as u64 * (presentation.relators.len() * points + 64) as u64 / 32
    };
    let most = (1..=MOST_EDGES / generators).take_while(|&points| cost(points) <= letters / 2).count().max(1);
    let _memory = engine.reserve(16 * (most * generators).pow(2), "the homology of a cover")?;
    let mut quotients = Vec::from_iter(HashSet::<Action>::from_iter(
        (1..=GREATEST_EXPONENT).filter_map(|exponent| abelian_quotient(presentation, exponent, most)),
    ));
    quotients.sort_by(|a, b| (a[0].len(), a).cmp(&(b[0].len(), b)));
    let mut work = 0;
    for action in &quotients {
        engine.poll()?;
        work += cost(action[0].len());
        if let Some(found) = if work <= letters { accept(action) } else { None } {
            return Ok(Some(found));
        }
    }

    // The search for cosets begins by writing out every cyclic shift of every relator.
    let shifts: usize = presentation.relators.iter().map(|relator| 2 * relator.len().pow(2)).sum();
    if shifts as u64 > letters {
        return Ok(None);
    }
    let _shifts = engine.reserve(2 * shifts, "the shifts of the relators")?;
    let mut cosets = Cosets::new(presentation);
    for index in 2..=GREATEST_INDEX.min(most) {
        cosets.restart(index);
        while let Some(action) = cosets.next(engine, letters)? {
            cosets.work += cost(index);
            if let Some(found) = accept(&action) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

/// The action on the largest abelian quotient of some exponent, if that has at most `most` elements.
fn abelian_quotient(presentation: &Presentation, exponent: i64, most: usize) -> Option<Action> {
    let letters = presentation.generators.names.len();
    let mut relations = Lattice::new(letters, exponent);
    for relator in presentation.all_relators() {
        relations.insert(presentation.generators.letter_counts(&relator));
    }
    let mut points = vec![vec![0; letters]];
    let mut numbers = HashMap::<_, _>::from([(points[0].clone(), 0)]);
    let mut action = vec![Vec::new(); letters];
    while let Some(point) = points.get(action.first()?.len()).cloned() {
        for (letter, images) in action.iter_mut().enumerate() {
            let mut image = point.clone();
            image[letter] += 1;
            relations.reduce(&mut image);
            images.push(*numbers.entry(image).or_insert_with_key(|image| {
                points.push(image.clone());
                points.len() - 1
            }));
        }
        if points.len() > most {
            return None;
        }
    }
    Some(action)
}

const UNKNOWN: usize = usize::MAX;

/// Sims's search for the coset tables of one index: fill the first gap in every way, and follow the relators.
struct Cosets<'a> {
    presentation: &'a Presentation,
    /// For each letter, the cyclic shifts of the relators and their inverses that start with it.
    shifts: Vec<Vec<Word>>,
    index: usize,
    table: Action,
    /// The entries that are filled, in order.
    filled: Vec<(Letter, usize)>,
    choices: Vec<Choice>,
    work: u64,
}

/// A gap in the table, the next image to try for it, and how things stood before it was filled.
struct Choice {
    letter: Letter,
    point: usize,
    image: usize,
    filled: usize,
    points: usize,
}

impl<'a> Cosets<'a> {
    /// Relators longer than this are only tested on a finished table: they seldom fill a gap, and have many shifts.
    const LONGEST_FOLLOWED: usize = 200;

    fn new(presentation: &'a Presentation) -> Cosets<'a> {
        let generators = &presentation.generators;
        let mut shifts: Vec<Vec<Word>> = vec![Vec::new(); generators.names.len()];
        let relators = presentation.relators.iter().map(|relator| generators.cyclically_reduced(relator));
        for relator in relators.filter(|relator| relator.len() <= Cosets::LONGEST_FOLLOWED) {
            for mut word in [generators.invert(&relator), relator] {
                for _ in 0..word.len() {
                    word.rotate_left(1);
                    shifts[word[0]].push(word.clone());
                }
            }
        }
        for shifts in &mut shifts {
            shifts.sort();
            shifts.dedup();
        }
        Cosets {
            presentation,
            shifts,
            index: 0,
            table: Vec::new(),
            filled: Vec::new(),
            choices: Vec::new(),
            work: 0,
        }
    }

    fn restart(&mut self, index: usize) {
        self.index = index;
        self.table = vec![vec![UNKNOWN; index]; self.shifts.len()];
        self.filled.clear();
        self.choices = Vec::from_iter(self.first_gap(1));
    }

    fn first_gap(&self, points: usize) -> Option<Choice> {
        let letters = || self.presentation.generators.pairs().singles();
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
    fn next(&mut self, engine: &Engine, limit: u64) -> Result<Option<Action>> {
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
