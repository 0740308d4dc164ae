//! Building an automaton from a file that gives its states and letters names.

use hashbrown::HashMap;

use super::scanner::Scanner;
use super::{Alphabet, FileAutomaton};
use crate::automata::{Nfa, sort_distinct};
use crate::engine::edge_sort::{EdgeSorter, FINAL, into_table};
use crate::engine::{Engine, MAX_LETTERS};
use crate::error::{Result, bail, ensure, input_error};
use crate::store::Reservation;

/// The most bytes in a line. A line of `.mata` may list every state.
pub(super) const LONGEST_LINE: usize = 1 << 22;

/// In place of a letter's number: the empty word.
const EMPTY: u32 = FINAL - 2;

/// Names, numbered in order of arrival. They cannot spill.
pub(super) struct Names<'a> {
    engine: &'a Engine,
    numbers: HashMap<String, u64>,
    memory: Reservation,
}

impl<'a> Names<'a> {
    pub(super) fn new(engine: &'a Engine) -> Result<Names<'a>> {
        Ok(Names { engine, numbers: HashMap::new(), memory: engine.reserve(0, "the names in an automaton")? })
    }

    pub(super) fn number(&mut self, name: &str) -> Result<u64> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        self.engine.grow(&mut self.memory, 128 + 2 * name.len())?;
        let number = self.numbers.len() as u64;
        self.numbers.insert(name.into(), number);
        Ok(number)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.numbers.contains_key(name)
    }

    pub(super) fn count(&self) -> u64 {
        self.numbers.len() as u64
    }

    /// The names as an alphabet, numerals first and by value, and the place in it of each number.
    pub(super) fn into_alphabet(self) -> Result<(Vec<String>, Vec<u32>)> {
        if self.count() > MAX_LETTERS.into() {
            bail!("the automaton has more than the limit of {MAX_LETTERS} letters");
        }
        let mut entries = Vec::from_iter(self.numbers);
        entries.sort_by_cached_key(|(name, _)| (name.parse().unwrap_or(u64::MAX), name.clone()));
        let mut places = vec![0; entries.len()];
        entries.iter().zip(0..).for_each(|((_, number), place)| places[*number as usize] = place);
        Ok((entries.into_iter().map(|(name, _)| name).collect(), places))
    }
}

/// The next line that is not blank, trimmed, with its place.
pub(super) fn next_line(scanner: &mut Scanner) -> Result<Option<((u64, u64), String)>> {
    if scanner.skip_while(|byte| byte.is_ascii_whitespace())?.is_none() {
        return Ok(None);
    }
    let place = scanner.place();
    let mut bytes = Vec::new();
    scanner.skip_while(|byte| {
        let is_inside = !matches!(byte, b'\n' | b'\r') && bytes.len() <= LONGEST_LINE;
        bytes.extend(is_inside.then_some(byte));
        is_inside
    })?;
    ensure!(
        bytes.len() <= LONGEST_LINE,
        scanner.error_at(place, format!("this line is longer than the limit of {LONGEST_LINE} bytes"))
    );
    let line = scanner.text_at(place, &bytes)?;
    Ok(Some((place, line.trim_end().into())))
}

/// An automaton as far as it has been read.
pub(super) struct Builder<'a> {
    pub(super) states: Names<'a>,
    pub(super) letters: Names<'a>,
    pub(super) initial: Vec<u64>,
    sorter: EdgeSorter<'a>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(engine: &'a Engine) -> Result<Builder<'a>> {
        let sorter = EdgeSorter::new(engine)?;
        Ok(Builder { states: Names::new(engine)?, letters: Names::new(engine)?, initial: Vec::new(), sorter })
    }

    /// Adds an edge, which without a letter is on the empty word.
    pub(super) fn edge(&mut self, source: &str, letter: Option<&str>, target: &str) -> Result<()> {
        let letter = letter.map(|name| self.letters.number(name)).transpose()?;
        let letter = letter.map_or(EMPTY, |number| number.min(MAX_LETTERS.into()) as u32);
        self.sorter.push((self.states.number(source)?, letter, self.states.number(target)?))
    }

    pub(super) fn accept(&mut self, state: u64) -> Result<()> {
        self.sorter.push((state, FINAL, state))
    }

    pub(super) fn accept_all(&mut self) -> Result<()> {
        (0..self.states.count()).try_for_each(|state| self.accept(state))
    }

    pub(super) fn finish(mut self, engine: &Engine) -> Result<FileAutomaton> {
        let (names, places) = self.letters.into_alphabet()?;
        let letters = names.len() as u32;
        let place = |(source, letter, target)| match letter {
            FINAL => (source, FINAL, target),
            EMPTY => (source, letters, target),
            _ => (source, places[letter as usize], target),
        };
        let table = into_table(engine, self.sorter.finish()?, letters, self.states.count(), place)?;
        sort_distinct(&mut self.initial);
        let nfa = Nfa { table, initial: self.initial };
        Ok(FileAutomaton { nfa, alphabet: Alphabet::Named(names), had_names: false, has_symbols: true })
    }
}

/// Fails if the name of some letter `is_unfit` for a format.
pub(super) fn check_names(
    automaton: &FileAutomaton,
    is_unfit: impl Fn(&str) -> bool,
    format: &str,
) -> Result<()> {
    let mut names = (0..automaton.nfa.table.layout.letters).map(|letter| automaton.alphabet.name(letter));
    names.find(|name| name.is_empty() || is_unfit(name)).map_or(Ok(()), |name| {
        Err(input_error!("the letter `{}` cannot be written in {format}; --output-labels numbers writes numbers for the letters",
            name.escape_debug()))
    })
}
