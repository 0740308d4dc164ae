//! Words in a subgroup's generators. One that is too long to write out uses *abbreviations*, each defined by a short word in the
//! generators and the earlier abbreviations.
//!
//! Symbol i is the letter 2i, and its inverse is the next. The generators come first.

use hashbrown::HashMap;

use super::program::{Program, Term};
use crate::automata::{Letter, Word};
use crate::engine::{Engine, Random};
use crate::error::{Error, Result, ensure};
use crate::store::Reservation;
use crate::words::{Generators, root};

/// The most generators of a subgroup.
pub const MOST_GENERATORS: usize = 10_000;

/// The most symbols, which is about as many as there are letters for.
const MOST_SYMBOLS: usize = 32_000;

/// The longest word for a chord that is written out.
pub const LONGEST: usize = if cfg!(test) { 24 } else { 1 << 14 };

/// A program's line is abbreviated beyond this length, if it is needed for a word that cannot be written out.
const ABBREVIATED: usize = 16;

/// The most letters that a [`Speller`] writes, unless they would take over a quarter of the budget.
const MOST_LETTERS: usize = 1 << 24;

/// How the refusal of words for their size begins.
const REFUSAL: &str = "words in the subgroup's generators are not given";

/// That refusal.
pub fn refusal(cause: &str) -> Error {
    Error::Stopped(format!("{REFUSAL}, since {cause}"))
}

pub fn too_long() -> Error {
    refusal("they are too long even with abbreviations")
}

/// Whether an error is such a refusal, which no higher limit would change.
pub fn is_a_refusal(error: &Error) -> bool {
    matches!(error, Error::Stopped(text) if text.starts_with(REFUSAL))
}

/// Multiplies a freely reduced word by another, or by its inverse.
pub fn append(word: &mut Word, factor: &[Letter], is_inverse: bool) {
    let mut push = |x: Letter| {
        if word.pop_if(|last| last.0 == x.0 ^ 1).is_none() {
            word.push(x);
        }
    };
    match is_inverse {
        true => factor.iter().rev().for_each(|x| push(Letter(x.0 ^ 1))),
        false => factor.iter().copied().for_each(push),
    }
}

/// The generators and the abbreviations.
pub struct Symbols {
    pub generators: usize,
    /// The word that each abbreviation stands for.
    pub definitions: Vec<Word>,
}

impl Symbols {
    pub fn letter(symbol: usize) -> Letter {
        Letter(2 * symbol as u16)
    }

    fn count(&self) -> usize {
        self.generators + self.definitions.len()
    }

    /// A word of at most [`ABBREVIATED`] letters for the same element.
    pub fn abbreviate(&mut self, word: Word) -> Result<Word> {
        if word.len() <= ABBREVIATED {
            return Ok(word);
        }
        ensure!(self.count() != MOST_SYMBOLS, too_long());
        self.definitions.push(word);
        Ok(vec![Symbols::letter(self.count() - 1)])
    }

    /// For each symbol, whether some words use it, directly or through abbreviations.
    pub fn needed_by(&self, words: &[Word]) -> Vec<bool> {
        let mut is_needed = vec![false; self.count()];
        words.iter().flatten().for_each(|x| is_needed[x.index() / 2] = true);
        for (place, definition) in self.definitions.iter().enumerate().rev() {
            if is_needed[self.generators + place] {
                definition.iter().for_each(|x| is_needed[x.index() / 2] = true);
            }
        }
        is_needed
    }

    /// All of them as letters, with no names.
    pub fn letters(&self) -> Generators {
        let inverses = Word::from_iter((0..2 * self.count() as u16).map(|letter| Letter(letter ^ 1)));
        Generators { names: vec![String::new(); inverses.len()], inverses }
    }

    /// Whether some relator is seen not to be trivial in the free group on the generators: by its letters if there are no
    /// abbreviations, and otherwise by its image under some permutations.
    pub fn shows_a_relation(&self, relators: &[Word]) -> bool {
        const POINTS: usize = 32;
        if self.definitions.is_empty() {
            return !relators.is_empty();
        }
        let identity: [u8; POINTS] = std::array::from_fn(|point| point as u8);
        let image = |images: &[[u8; POINTS]], word: &[Letter]| {
            word.iter().fold(identity, |points, x| points.map(|point| images[x.index()][usize::from(point)]))
        };
        let mut random = Random::new(0, 0);
        let mut images = Vec::new();
        for symbol in 0..self.count() {
            let mut forwards = identity;
            match symbol.checked_sub(self.generators) {
                None => (1..POINTS).for_each(|point| forwards.swap(point, random.below(point + 1))),
                Some(place) => forwards = image(&images, &self.definitions[place]),
            }
            let mut backwards = identity;
            backwards.sort_by_key(|&point| forwards[usize::from(point)]);
            images.extend([forwards, backwards]);
        }
        relators.iter().any(|relator| image(&images, relator) != identity)
    }
}

/// A word as `(h1*h2^-2)^3`, or `IdWord`.
pub fn spell(word: &[Letter], name: impl Fn(usize) -> String) -> String {
    let power = |run: &[Letter]| match (name(run[0].index() / 2), run[0].0 % 2, run.len()) {
        (name, 0, 1) => name,
        (name, 0, exponent) => format!("{name}^{exponent}"),
        (name, _, exponent) => format!("{name}^-{exponent}"),
    };
    let runs = |word: &[Letter]| Vec::from_iter(word.chunk_by(|a, b| a == b).map(power)).join("*");
    match root(word) {
        [] => "IdWord".into(),
        root if root.len() == 1 || root.len() == word.len() => runs(word),
        root => format!("({})^{}", runs(root), word.len() / root.len()),
    }
}

/// Writes out the terms of a program, and remembers each line. Its reservation also covers the words that it has given.
pub struct Speller<'a> {
    engine: &'a Engine,
    program: &'a Program,
    /// By their numbers. A line has `None` if it is too long.
    known: HashMap<usize, Option<Word>>,
    letters: usize,
    memory: Reservation,
}

impl<'a> Speller<'a> {
    pub fn new(engine: &'a Engine, program: &'a Program) -> Result<Speller<'a>> {
        let memory = engine.reserve(0, "the words in a subgroup's generators")?;
        Ok(Speller { engine, program, known: HashMap::new(), letters: 0, memory })
    }

    /// The freely reduced word of a term, unless that or a line on the way is too long. With `symbols` to abbreviate in, no line
    /// is. One speller must be given the same each time.
    pub fn word(&mut self, term: Term, mut symbols: Option<&mut Symbols>) -> Result<Option<Word>> {
        let mut open = vec![term.number()];
        while let Some(&number) = open.last() {
            let factors = self.program.factors(number).map(<[Term; 2]>::from);
            let mut numbers = factors.iter().flatten().map(|factor| factor.number());
            if let Some(unknown) = numbers.find(|number| !self.known.contains_key(number)) {
                open.push(unknown);
                continue;
            }
            open.pop();
            if self.known.contains_key(&number) {
                continue;
            }
            let word = match factors {
                None => Some(Word::from_iter(number.checked_sub(1).map(Symbols::letter))),
                Some(factors) => self.product(&factors)?,
            };
            let word = match (word, &mut symbols) {
                (Some(word), Some(symbols)) => Some(symbols.abbreviate(word)?),
                (word, _) => word.filter(|word| word.len() <= LONGEST),
            };
            self.known.insert(number, word);
        }
        self.product(&[term])
    }

    fn product(&mut self, terms: &[Term]) -> Result<Option<Word>> {
        self.engine.poll_for_stop()?;
        self.engine.make_room(&mut self.memory, 6 * self.letters + 128 * self.known.len())?;
        let has_room = self.letters <= MOST_LETTERS.min(self.engine.capacity() / 24);
        let mut word = Word::new();
        for term in terms {
            let Some(factor) = self.known[&term.number()].as_ref().filter(|_| has_room) else {
                return Ok(None);
            };
            append(&mut word, factor, term.is_inverse());
        }
        self.letters += word.len();
        Ok(Some(word))
    }
}
