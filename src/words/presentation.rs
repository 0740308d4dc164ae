//! Generators, words in them, and presentations.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::Reading;
use crate::automata::{Letter, Pairs, Word};
use crate::error::{Result, input_error};
use crate::store::{Reservation, Store, input_struct};

/// An ordered generating set that is closed under inverses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Generators {
    /// The name of each letter.
    pub names: Vec<String>,
    /// The inverse of each letter, which may be the letter itself.
    pub inverses: Vec<Letter>,
}
input_struct!(Generators { inverses });

/// The name with its first letter in the other case, if that gives a name.
pub fn other_case(name: &str) -> String {
    let mut rest = name.chars();
    let first = rest.next().unwrap_or('_');
    let swapped: String =
        if first.is_lowercase() { first.to_uppercase().collect() } else { first.to_lowercase().collect() };
    let other = format!("{swapped}{}", rest.as_str());
    if swapped.chars().all(char::is_alphabetic) && other != "IdWord" { other } else { name.to_owned() }
}

/// A name for the inverse of `name`: its first letter in the other case, or else with `_inv` added.
pub fn inverse_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut inverse = other_case(name);
    if is_taken(&inverse) {
        inverse = name.to_owned();
    }
    while is_taken(&inverse) {
        inverse += "_inv";
    }
    inverse
}

impl Generators {
    /// How often each letter comes in a word.
    pub fn letter_counts(&self, word: &[Letter]) -> Vec<i64> {
        let mut counts = vec![0; self.names.len()];
        word.iter().for_each(|&letter| counts[letter] += 1);
        counts
    }

    /// Each of `listed`, followed by its inverse under the name that a reader expects.
    pub fn with_inverses(listed: &[&str]) -> Generators {
        let mut names: Vec<String> = Vec::new();
        for &name in listed {
            let inverse =
                inverse_name(name, |other| listed.contains(&other) || names.iter().any(|name| name == other));
            names.extend([name.to_owned(), inverse]);
        }
        Generators { inverses: (0..names.len() as u16).map(|letter| Letter(letter ^ 1)).collect(), names }
    }

    /// The earlier of each letter and its inverse, which are those that a presentation lists.
    pub fn listed(&self) -> impl Iterator<Item = Letter> {
        self.letters().filter(|&x| x <= self.inverse(x))
    }

    /// All the letters, in order.
    #[inline]
    pub fn letters(&self) -> impl DoubleEndedIterator<Item = Letter> + Clone + use<> {
        self.pairs().singles()
    }

    /// The listed letters whose inverses have names that a reader of the list could mistake. Only a change of case is safe,
    /// and only in a name with one Latin letter: `Ab` could be A·b, and a capital α looks like A.
    fn with_surprising_inverses(&self) -> impl Iterator<Item = Letter> {
        let expected =
            Generators::with_inverses(&Vec::from_iter(self.listed().map(|x| self.names[x].as_str())));
        let is_safe = |name: &str| {
            name.strip_prefix(|c: char| c.is_ascii_alphabetic())
                .is_some_and(|rest| !rest.contains(char::is_alphabetic))
        };
        let pairs = self.listed().zip(expected.names.into_iter().skip(1).step_by(2));
        pairs
            .filter(|(x, _)| *x != self.inverse(*x))
            .filter(move |(x, name)| *name != self.names[self.inverse(*x)] || !is_safe(name))
            .map(|(x, _)| x)
    }

    /// The letters in order, with what an inverse stands for wherever its name does not tell.
    pub fn show_order(&self, separator: &str) -> String {
        let mut names = self.names.clone();
        for x in self.with_surprising_inverses() {
            names[self.inverse(x)] += &format!("(={}^-1)", self.names[x]);
        }
        names.join(separator)
    }

    /// The two-tape alphabet, which also lists the letters.
    #[inline]
    pub fn pairs(&self) -> Pairs {
        Pairs { letters: self.names.len() as u16 }
    }

    /// The inverse of a letter. The padding symbol is its own.
    #[inline]
    pub fn inverse(&self, letter: Letter) -> Letter {
        self.inverses.get(letter.index()).copied().unwrap_or(letter)
    }

    /// The earlier of a letter and its inverse.
    pub fn generator(&self, letter: Letter) -> Letter {
        letter.min(self.inverse(letter))
    }

    /// Whether some letter is its own inverse.
    pub fn has_involutions(&self) -> bool {
        self.listed().any(|x| x == self.inverse(x))
    }

    /// The formal inverse of a word.
    pub fn invert(&self, word: &[Letter]) -> Word {
        word.iter().rev().map(|&letter| self.inverse(letter)).collect()
    }

    /// The word x⁻¹·`word`·y, in which the padding symbol stands for nothing.
    pub fn between(&self, x: Letter, word: &[Letter], y: Letter) -> Word {
        let pad = self.pairs().pad();
        let mut result = Word::with_capacity(word.len() + 2);
        result.extend((x != pad).then(|| self.inverse(x)));
        result.extend_from_slice(word);
        result.extend((y != pad).then_some(y));
        result
    }

    /// A word repeated, or for a negative exponent its inverse.
    pub fn power(&self, word: &[Letter], exponent: i64) -> Word {
        let times = if word.is_empty() { 0 } else { exponent.unsigned_abs() as usize };
        if exponent < 0 { self.invert(word).repeat(times) } else { word.repeat(times) }
    }

    /// Cancels neighbouring inverse letters.
    pub fn freely_reduced(&self, word: &[Letter]) -> Word {
        let mut reduced = Word::new();
        for &letter in word {
            if reduced.pop_if(|last| *last == self.inverse(letter)).is_none() {
                reduced.push(letter);
            }
        }
        reduced
    }

    /// Cancels neighbouring inverse letters, and those at the two ends.
    pub fn cyclically_reduced(&self, word: &[Letter]) -> Word {
        let reduced = self.freely_reduced(word);
        let cancels = |&index: &usize| reduced[index] == self.inverse(reduced[reduced.len() - 1 - index]);
        let ends = (0..reduced.len() / 2).take_while(cancels).count();
        reduced[ends..reduced.len() - ends].to_vec()
    }

    /// A word as `a*b*B`, or `IdWord`.
    pub fn spell(&self, word: &[Letter]) -> String {
        if word.is_empty() {
            return "IdWord".into();
        }
        let mut text = String::with_capacity(2 * word.len());
        for &letter in word {
            text.push_str(&self.names[letter]);
            text.push('*');
        }
        text.pop();
        text
    }

    /// A word with its runs and its repetition as powers, such as `(a^2*b)^7`.
    pub fn spell_with_powers(&self, word: &[Letter]) -> String {
        self.spell_with_inverses(word, &[])
    }

    /// As [`Generators::spell_with_powers`], with the inverses of `negated` as negative powers.
    fn spell_with_inverses(&self, word: &[Letter], negated: &[Letter]) -> String {
        let period = root(word).len();
        if period == 0 {
            return self.spell(word);
        }
        let power = |letter: Letter, exponent: usize| match self.inverse(letter) {
            inverse if negated.contains(&inverse) => format!("{}^-{exponent}", self.names[inverse]),
            _ if exponent == 1 => self.names[letter].clone(),
            _ => format!("{}^{exponent}", self.names[letter]),
        };
        if period == 1 {
            return power(word[0], word.len());
        }
        let runs = word[..period].chunk_by(|a, b| a == b).map(|run| power(run[0], run.len()) + "*");
        let mut base = String::from_iter(runs);
        base.pop();
        if period == word.len() { base } else { format!("({base})^{}", word.len() / period) }
    }
}

/// A finite presentation of a group, with an order on its generators and their inverses.
///
/// It is read with [`str::parse`], in any form that `thintri run` accepts, and displayed as it was understood.
///
/// ```
/// let group: thintri::Presentation = "<a, b | a^2 = b^3 = (ab)^7 = 1>".parse()?;
/// assert_eq!(group.generators(), ["a", "b", "B"]);
/// assert_eq!(group.to_string(), "<a, b | a^2, b^3, (a*b)^7>");
/// # Ok::<(), thintri::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Presentation {
    pub(crate) generators: Generators,
    pub(crate) relators: Vec<Word>,
    pub(crate) reading: Arc<Reading>,
}
input_struct!(Presentation { generators, relators });

/// The text that each was read from makes no difference.
impl PartialEq for Presentation {
    fn eq(&self, other: &Presentation) -> bool {
        self.generators == other.generators && self.relators == other.relators
    }
}

impl Eq for Presentation {}

impl Presentation {
    pub(crate) fn new(generators: Generators, relators: Vec<Word>) -> Presentation {
        Presentation { generators, relators, reading: Arc::default() }
    }

    /// A note on each convention that was applied in reading it.
    pub fn notes(&self) -> &[String] {
        &self.reading.notes
    }

    /// The generators and their inverses, in short-lex order.
    pub fn generators(&self) -> &[String] {
        &self.generators.names
    }

    /// Each x·x⁻¹, and then the relators cyclically reduced, the shortest first.
    pub(crate) fn all_relators(&self) -> Vec<Word> {
        let generators = &self.generators;
        let mut relators =
            Vec::from_iter(self.relators.iter().map(|word| generators.cyclically_reduced(word)));
        relators.sort_by_key(Vec::len);
        generators.letters().map(|x| vec![x, generators.inverse(x)]).chain(relators).collect()
    }

    /// The relators, cyclically reduced, without those that are then empty.
    pub(crate) fn reduced_relators(&self) -> Vec<Word> {
        let reduced = self.relators.iter().map(|relator| self.generators.cyclically_reduced(relator));
        reduced.filter(|relator| !relator.is_empty()).collect()
    }

    /// The square of each letter that is its own inverse, and then the reduced relators.
    pub(crate) fn with_squares(&self) -> impl Iterator<Item = Word> {
        let involutions = self.generators.listed().filter(|&x| x == self.generators.inverse(x));
        involutions.map(|x| vec![x, x]).chain(self.reduced_relators())
    }

    /// Room for all the copies that a run makes of it, as words and as text. The factors are measured.
    pub(crate) fn reserve_copies(&self, store: &Store) -> Result<Reservation> {
        let text = |word: &Word| -> usize {
            root(word).chunk_by(|x, y| x == y).map(|run| self.generators.names[run[0]].len() + 2).sum()
        };
        let bytes: usize = self.relators.iter().map(|word| 400 + 16 * word.len() + 6 * text(word)).sum();
        store.reserve(bytes + 400 * self.reading.names.len(), "the presentation")
    }

    /// The letters in all relators together.
    pub(crate) fn length(&self) -> usize {
        self.relators.iter().map(Vec::len).sum()
    }

    /// Whether `reduce` takes each relator, and each x·x⁻¹, to the empty word.
    pub(crate) fn holds_under(&self, mut reduce: impl FnMut(&mut Word) -> Result<()>) -> Result<bool> {
        for mut relator in self.all_relators() {
            reduce(&mut relator)?;
            if !relator.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same presentation with the letters in the given order. An inverse that is not listed follows its generator.
    pub fn reordered(&self, order: &[String]) -> Result<Presentation> {
        let old = &self.generators;
        let fail =
            |problem: String| input_error!("--order: {problem}; the letters are {}", old.names.join(","));
        let mut listed = Vec::new();
        for name in order {
            let found = old.letters().find(|&letter| old.names[letter] == name.trim());
            match found.ok_or_else(|| fail(format!("unknown generator `{name}`")))? {
                letter if listed.contains(&letter) => return Err(fail(format!("`{name}` is listed twice"))),
                letter => listed.push(letter),
            }
        }
        let with_inverse =
            |&letter: &Letter| [Some(letter), Some(old.inverse(letter)).filter(|x| !listed.contains(x))];
        let letters: Word = listed.iter().flat_map(with_inverse).flatten().collect();
        if let Some(missing) = old.letters().find(|letter| !letters.contains(letter)) {
            return Err(fail(format!("`{}` is missing", old.names[missing])));
        }
        let mut place = vec![Letter(0); letters.len()];
        letters.iter().zip(0..).for_each(|(&letter, index)| place[letter] = Letter(index));
        let generators = Generators {
            names: letters.iter().map(|&letter| old.names[letter].clone()).collect(),
            inverses: letters.iter().map(|&letter| place[old.inverse(letter)]).collect(),
        };
        let relators =
            self.relators.iter().map(|word| word.iter().map(|&letter| place[letter]).collect()).collect();
        Ok(Presentation { generators, relators, reading: self.reading.clone() })
    }

    /// Whether the two have the same letters in the same order, and the same relators up to order, inversion and
    /// cyclic shifts. All automata are then the same.
    pub(crate) fn is_same_as(&self, other: &Presentation) -> bool {
        let generators = &self.generators;
        let normal = |presentation: &Presentation| {
            BTreeSet::from_iter(
                presentation.reduced_relators().iter().map(|word| cyclic_form(generators, word)),
            )
        };
        *generators == other.generators && normal(self) == normal(other)
    }
}

/// The shortest word of which `word` is a power.
pub fn root(word: &[Letter]) -> &[Letter] {
    let repeats =
        |&period: &usize| word.len().is_multiple_of(period) && word[period..] == word[..word.len() - period];
    &word[..(1..=word.len()).find(repeats).unwrap_or(0)]
}

/// The length of the longest common prefix of `u` and `v`, and that of the longest common suffix of what it leaves.
pub fn common_ends(u: &[Letter], v: &[Letter]) -> (usize, usize) {
    let head = u.iter().zip(v).take_while(|(x, y)| x == y).count();
    (head, u[head..].iter().rev().zip(v[head..].iter().rev()).take_while(|(x, y)| x == y).count())
}

/// One word for a relator and for all its conjugates and their inverses.
pub fn cyclic_form(generators: &Generators, word: &[Letter]) -> Word {
    let word = generators.cyclically_reduced(word);
    least_rotation(&generators.invert(&word)).min(least_rotation(&word))
}

/// How many letters must go from the start of `word` to its end to give `shifted`, if that can be done.
pub fn shift_between(word: &[Letter], shifted: &[Letter]) -> Option<usize> {
    let are_shifts = least_rotation(word) == least_rotation(shifted);
    are_shifts.then(|| (least_shift(word) + word.len() - least_shift(shifted)) % word.len().max(1))
}

fn least_rotation(word: &[Letter]) -> Word {
    let (head, tail) = word.split_at(least_shift(word));
    [tail, head].concat()
}

/// Where the least cyclic shift of a word starts, in linear time.
pub fn least_shift(word: &[Letter]) -> usize {
    let length = word.len();
    let mut best = 0;
    let mut rival = 1;
    let mut matched = 0;
    while rival < length && matched < length {
        match word[(best + matched) % length].cmp(&word[(rival + matched) % length]) {
            std::cmp::Ordering::Equal => matched += 1,
            std::cmp::Ordering::Less => (rival, matched) = (rival + matched + 1, 0),
            std::cmp::Ordering::Greater => {
                best = rival.max(best + matched + 1);
                rival = best + 1;
                matched = 0;
            }
        }
    }
    best.min(length)
}

impl fmt::Display for Presentation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let generators = &self.generators;
        // The text must read back as the same group, so it uses an inverse's own name only where a reader would.
        let negated = Vec::from_iter(generators.with_surprising_inverses());
        let listed = Vec::from_iter(generators.listed().map(|x| generators.names[x].as_str()));
        let names = listed.iter().map(|&name| {
            match listed.contains(&other_case(name).as_str()) && other_case(name) != name {
                true => format!("\"{name}\""),
                false => name.to_owned(),
            }
        });
        let squares = generators.listed().filter(|&x| x == generators.inverse(x)).map(|x| vec![x, x]);
        let squares = Vec::from_iter(squares.filter(|square| !self.relators.contains(square)));
        write!(out, "<{} | ", Vec::from_iter(names).join(", "))?;
        for (index, word) in squares.iter().chain(&self.relators).enumerate() {
            let separator = if index == 0 { "" } else { ", " };
            write!(out, "{separator}{}", generators.spell_with_inverses(word, &negated))?;
        }
        out.write_str(">")
    }
}
