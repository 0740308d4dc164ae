//! The group: its letters, and the equations that define it as a monoid.

use crate::budget::Budget;
use crate::input::Input;
use crate::presentation;
use crate::refusal::{Result, require};
use crate::search::Map;

/// A letter's place in the short-lex order. The number of letters stands for the padding symbol.
pub type Letter = u16;
pub type Word = Vec<Letter>;

/// The most letters, so that each and the padding symbol is a [`Letter`].
const MOST_LETTERS: usize = 10_000;

#[derive(Clone)]
pub struct Group {
    pub names: Vec<String>,
    pub inverses: Word,
    places: Map<Vec<u8>, Letter>,
    /// Each x·x⁻¹ = 1 for the given letters, each relator = 1, and then each added letter = its word.
    pub equations: Vec<(Word, Word)>,
    /// Each letter for people, in the given generators. An added letter is its word, in brackets.
    shown: Vec<String>,
}

impl Group {
    /// The lines `letters` and `inverses`. A name has no punctuation, so a presentation reads in only one way.
    fn read_letters(input: &mut Input) -> Result<Group> {
        input.line("letters")?;
        let names = input.rest(|input| {
            let name = String::from_utf8_lossy(input.token()).into_owned();
            let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.');
            input.budget.charge(12, name.len() + 16)?;
            if is_plain && name != "IdWord" && name.len() <= 200 {
                Ok(name)
            } else {
                input.expected("a name")
            }
        })?;
        let places = Map::from_iter(names.iter().map(|name| name.clone().into_bytes()).zip(0..=Letter::MAX));
        if places.len() != names.len() || names.len() > MOST_LETTERS {
            return input.expected(&format!("different names, and at most {MOST_LETTERS}"));
        }
        let mut group =
            Group { names, places, inverses: Vec::new(), equations: Vec::new(), shown: Vec::new() };
        input.line("inverses")?;
        group.inverses = input.exactly(group.names.len(), |input| group.letter(input))?;
        Ok(group)
    }

    /// The user's presentation.
    pub fn read(input: &mut Input) -> Result<Group> {
        let mut group = Group::read_letters(input)?;
        // Letters come in inverse pairs, or are their own inverses. So the monoid is the group that is printed.
        let are_paired = group.letters().all(|x| group.inverse(group.inverse(x)) == x);
        require(are_paired, "a letter is not the inverse of its inverse")?;
        group.shown = group.letters().map(|x| presentation::power(&group, &[x])).collect();
        let cancellations = group.letters().map(|x| vec![x, group.inverse(x)]);
        let relators = input.list("relators", |input| group.word(input))?;
        group.equations = cancellations.chain(relators).map(|word| (word, Word::new())).collect();
        Ok(group)
    }

    /// The same group on other letters. Their `inverses` are only a claim, which whoever uses them must prove.
    pub fn read_other(&self, input: &mut Input) -> Result<Group> {
        let mut other = Group::read_letters(input)?;
        // The old letters stay, with their equations. Each new one has one equation, which gives it as a word in the
        // old. So the monoid is the same.
        let kept = Word::from_iter(self.names.iter().filter_map(|name| other.place(name)));
        require(kept.len() == self.names.len(), "a given letter is left out")?;
        let rename = |word: &Word| Word::from_iter(word.iter().map(|&x| kept[usize::from(x)]));
        for (left, right) in &self.equations {
            input.budget.charge(left.len() + 64, 2)?;
            other.equations.push((rename(left), rename(right)));
        }
        let definitions = input.list("definitions", |input| Ok((other.letter(input)?, self.word(input)?)))?;
        let new = other.letters().filter(|x| !kept.contains(x));
        require(new.eq(definitions.iter().map(|&(x, _)| x)), "an added letter is not defined exactly once")?;
        other.shown = vec![String::new(); other.names.len()];
        kept.iter().zip(&self.shown).for_each(|(&x, shown)| other.shown[usize::from(x)].clone_from(shown));
        for (x, word) in definitions {
            other.shown[usize::from(x)] = format!("({})", self.spell(input.budget, &word)?);
            other.equations.push((vec![x], rename(&word)));
        }
        Ok(other)
    }

    pub fn pad(&self) -> Letter {
        self.names.len() as Letter
    }

    pub fn letters(&self) -> std::ops::Range<Letter> {
        0..self.pad()
    }

    pub fn inverse(&self, x: Letter) -> Letter {
        self.inverses[usize::from(x)]
    }

    /// The earlier of a letter and its inverse.
    pub fn generator(&self, x: Letter) -> Letter {
        x.min(self.inverse(x))
    }

    pub fn generators(&self) -> impl Iterator<Item = Letter> {
        self.letters().filter(|&x| x == self.generator(x))
    }

    pub fn has_involutions(&self) -> bool {
        self.letters().any(|x| x == self.inverse(x))
    }

    /// The relators of a presentation that has no added letters.
    pub fn relators(&self) -> impl Iterator<Item = &Word> {
        self.equations[self.names.len()..].iter().map(|(relator, _)| relator)
    }

    pub fn reduced_relators(&self) -> Vec<Word> {
        self.relators().map(|relator| self.cyclically_reduced(relator.iter().copied())).collect()
    }

    /// The same letters with other relators.
    pub fn with_relators(&self, relators: impl Iterator<Item = Word>) -> Group {
        let mut other = self.clone();
        other.equations.splice(self.names.len().., relators.map(|relator| (relator, Word::new())));
        other
    }

    pub fn invert(&self, word: &[Letter]) -> Word {
        word.iter().rev().map(|&x| self.inverse(x)).collect()
    }

    pub fn freely_reduced(&self, word: impl Iterator<Item = Letter>) -> Word {
        let mut reduced = Word::new();
        for x in word {
            if reduced.pop_if(|last| *last == self.inverse(x)).is_none() {
                reduced.push(x);
            }
        }
        reduced
    }

    pub fn cyclically_reduced(&self, word: impl Iterator<Item = Letter>) -> Word {
        let reduced = self.freely_reduced(word);
        let mut core = &reduced[..];
        while let [first, inner @ .., last] = core
            && *first == self.inverse(*last)
        {
            core = inner;
        }
        core.to_vec()
    }

    /// The word x⁻¹·`word`·y, in which the padding symbol stands for nothing.
    pub fn between(&self, x: Letter, word: &[Letter], y: Letter) -> Word {
        let first = (x != self.pad()).then(|| self.inverse(x));
        first.into_iter().chain(word.iter().copied()).chain((y != self.pad()).then_some(y)).collect()
    }

    pub fn letter(&self, input: &mut Input) -> Result<Letter> {
        self.places.get(input.token()).copied().map_or_else(|| input.expected("a letter"), Ok)
    }

    /// A word, written as `a*b*B` or `IdWord`.
    pub fn word(&self, input: &mut Input) -> Result<Word> {
        let budget = input.budget;
        let text = input.token();
        budget.charge(text.len() + 16, 2)?;
        if text == b"IdWord" {
            return Ok(Word::new());
        }
        let letters = text.split(|&byte| byte == b'*').map(|name| self.places.get(name).copied());
        letters.collect::<Option<Word>>().map_or_else(|| input.expected("a word in the letters"), Ok)
    }

    pub fn place(&self, name: &str) -> Option<Letter> {
        self.places.get(name.as_bytes()).copied()
    }

    /// A letter for people.
    pub fn shown(&self, x: Letter) -> &str {
        &self.shown[usize::from(x)]
    }

    /// A word for people.
    pub fn spell(&self, budget: &Budget, word: &[Letter]) -> Result<String> {
        budget.charge(word.iter().map(|&x| self.shown(x).len() + 1).sum(), 6)?;
        let mut text = String::from_iter(word.iter().flat_map(|&x| [self.shown(x), "*"]));
        Ok(if text.pop().is_some() { text } else { "IdWord".into() })
    }
}
