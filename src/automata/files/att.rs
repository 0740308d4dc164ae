//! AT&T text acceptors, as OpenFst, foma and HFST write them.
//!
//! A line is `source target label` or, for a final state, `state`. The first line starts at the initial state. A second
//! label must repeat the first, and a weight must be trivial. Labels are all numbers, of which 0 is the empty word, or
//! else all symbols, among which `0` is a letter like any other.

use serde::{Deserialize, Serialize};

use super::att_line::{Fault, Field, Line};
use super::named::{Names, check_names};
use super::scanner::{Scanner, exact_text};
use super::{Alphabet, FileAutomaton, Output, att_line, put_number};
use crate::automata::{Nfa, sort_distinct};
use crate::engine::edge_sort::{EdgeSorter, FINAL, PRESENT, Transition, into_table, merge};
use crate::engine::{Engine, MAX_LETTERS, MAX_STATES, Row};
use crate::error::Result;
use crate::store::Tape;
use crate::text::NOT_UNICODE;
use hashbrown::HashMap;

/// The symbols for the empty word. The first is written.
const EMPTY_SYMBOLS: [&str; 4] = ["@0@", "<eps>", "<epsilon>", "@_EPSILON_SYMBOL_@"];

/// The most bytes in a symbol, and in a line.
const LONGEST_SYMBOL: usize = 4096;
const LONGEST_LINE: usize = 4 * LONGEST_SYMBOL;

/// In the sorter a numeral stands for itself. The other symbols are numbered from here, and then comes the empty word.
const FIRST_SYMBOL: u32 = MAX_LETTERS + 1;
const EMPTY: u32 = PRESENT - 1;

/// What the labels of AT&T text are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum AttLabels {
    /// Numbers, with 0 for the empty word, as OpenFst has them without a symbol table
    Numbers,
    /// Names, with @0@ or <eps> for the empty word, as foma and HFST have them
    Symbols,
}

/// What the labels so far have shown.
struct LabelsSeen<'a> {
    chosen: Option<AttLabels>,
    symbols: Names<'a>,
    greatest_numeral: u32,
    has_zero: bool,
    has_empty_symbol: bool,
    /// The first line with `0 0`, which is how foma writes a digit and OpenFst an empty move.
    doubled_zero: Option<u64>,
    /// The first place with a label such as `01`, which is 1 to OpenFst and a symbol of its own to foma.
    padded_numeral: Option<(u64, u64)>,
    /// Whether some symbol is no numeral at all.
    has_names: bool,
}

impl LabelsSeen<'_> {
    /// The code of a label, or what is wrong with it. Plain numerals take the quick way.
    #[inline(always)]
    fn label(&mut self, label: Field, place: (u64, u64)) -> Result<Result<u32, String>> {
        let is_plain =
            label.text.len() == 1 || label.text[0] != b'0' || self.chosen == Some(AttLabels::Numbers);
        match label.number() {
            Some(value) if is_plain && value <= MAX_LETTERS.into() => {
                self.has_zero |= value == 0;
                self.greatest_numeral = self.greatest_numeral.max(value as u32);
                Ok(Ok(value as u32))
            }
            _ => self.symbol(label.text, is_plain, place),
        }
    }

    #[cold]
    fn symbol(&mut self, bytes: &[u8], is_plain: bool, place: (u64, u64)) -> Result<Result<u32, String>> {
        let Some(text) = exact_text(bytes) else { return Ok(Err(NOT_UNICODE.into())) };
        let is_numeral = bytes.iter().all(u8::is_ascii_digit);
        Ok(Err(match self.chosen {
            _ if EMPTY_SYMBOLS.contains(&text) => {
                self.has_empty_symbol = true;
                return Ok(Ok(EMPTY));
            }
            None | Some(AttLabels::Numbers) if is_numeral && is_plain => {
                format!("label {text:.30} is above the limit of {MAX_LETTERS}")
            }
            Some(AttLabels::Numbers) => "expected a label that is a number".into(),
            _ if is_special(text) => {
                "this symbol does not stand for one letter, so the language cannot be told".into()
            }
            _ if text.len() >= LONGEST_SYMBOL || self.symbols.count() >= MAX_LETTERS.into() => {
                "this symbol is too long, or one too many".into()
            }
            _ => {
                self.has_names |= !is_numeral;
                self.padded_numeral = self.padded_numeral.or(is_numeral.then_some(place));
                return Ok(Ok(FIRST_SYMBOL + self.symbols.number(text)? as u32));
            }
        }))
    }

    fn are_symbols(&self) -> bool {
        let seem =
            self.has_names || (self.has_empty_symbol && (self.has_zero || self.padded_numeral.is_some()));
        self.chosen.map_or(seem, |chosen| chosen == AttLabels::Symbols)
    }

    /// Reads the line that is next, as an edge of the sorter.
    #[inline(always)]
    fn line(&mut self, scanner: &mut Scanner) -> Result<Transition> {
        let (number, column) = scanner.place();
        let ahead = scanner.ahead(LONGEST_LINE)?;
        let line =
            &ahead[..ahead.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(ahead.len())];
        let length = line.len();
        let numbers = self.chosen == Some(AttLabels::Numbers);
        let (at, problem) = match att_line::parse(line, numbers) {
            _ if length >= LONGEST_LINE => {
                (0, format!("this line is longer than the limit of {LONGEST_LINE} bytes"))
            }
            Err((at, problem)) => (at, problem.into()),
            Ok(Line::State(state, is_final)) => {
                scanner.advance(length);
                return Ok((state, if is_final { FINAL } else { PRESENT }, state));
            }
            Ok(Line::Edge { source, target, label, second, has_weight }) => {
                let letter = self.label(label, (number, column + label.at as u64))?;
                match (letter, second.and_then(|second| self.second_label(label, second, has_weight, number)))
                {
                    (Err(problem), _) => (label.at, problem),
                    (_, Some((at, problem))) => (at, problem.into()),
                    (Ok(letter), None) => {
                        scanner.advance(length);
                        return Ok((source, letter, target));
                    }
                }
            }
        };
        Err(scanner.error_at((number, column + at as u64), problem))
    }

    /// What is wrong with a second label on `line`, unless it is harmless.
    fn second_label(&mut self, first: Field, second: Field, has_weight: bool, line: u64) -> Option<Fault> {
        let is_empty = |label: Field| EMPTY_SYMBOLS.iter().any(|symbol| symbol.as_bytes() == label.text);
        let problem = match second.text {
            b"0" if first.text == b"0" => {
                self.doubled_zero.get_or_insert(line);
                return None;
            }
            b"0" if self.chosen == Some(AttLabels::Numbers) && !has_weight => return None,
            b"0" => {
                "this 0 may be a weight, or the empty output of a transducer; if it is a weight, say --labels numbers"
            }
            _ if is_empty(first) && is_empty(second) => return None,
            _ => att_line::NOT_AN_ACCEPTOR,
        };
        Some((second.at, problem))
    }
}

/// Whether a symbol is a wild card, or a flag diacritic such as `@U.case.nom@`.
fn is_special(symbol: &str) -> bool {
    matches!(symbol, "@_IDENTITY_SYMBOL_@" | "@_UNKNOWN_SYMBOL_@")
        || matches!(symbol.as_bytes(), [b'@', b'P' | b'N' | b'R' | b'D' | b'C' | b'U' | b'E', b'.', .., b'@'])
}

/// The alphabet of a file with symbols, and the letter for each code that it uses.
fn symbols(engine: &Engine, mut names: Names, runs: &[Tape]) -> Result<(Vec<String>, HashMap<u32, u32>)> {
    let mut numbers = HashMap::new();
    merge(engine, runs.to_vec(), |(_, code, _)| {
        if code < EMPTY && !numbers.contains_key(&code) {
            let symbol = code.checked_sub(FIRST_SYMBOL);
            let number = symbol.map_or_else(|| names.number(&code.to_string()), |it| Ok(it.into()));
            numbers.insert(code, number? as usize);
        }
        Ok(())
    })?;
    let (names, places) = names.into_alphabet()?;
    Ok((names, numbers.into_iter().map(|(code, number)| (code, places[number])).collect()))
}

pub(super) fn read(
    engine: &Engine,
    scanner: &mut Scanner,
    chosen: Option<AttLabels>,
) -> Result<FileAutomaton> {
    let mut reading = LabelsSeen {
        chosen,
        symbols: Names::new(engine)?,
        greatest_numeral: 0,
        has_zero: false,
        has_empty_symbol: false,
        doubled_zero: None,
        padded_numeral: None,
        has_names: false,
    };
    let mut sorter = EdgeSorter::new(engine)?;
    let mut start = None;
    let mut lines = 0u64;
    let mut last = 0;
    while scanner.skip_space()?.is_some() {
        let edge @ (source, _, target) = reading.line(scanner)?;
        sorter.push(edge)?;
        start.get_or_insert(source);
        lines += 1;
        last = last.max(source).max(target);
    }
    let runs = sorter.finish()?;
    let has_symbols = reading.are_symbols();
    if let Some(place) = reading.padded_numeral.filter(|_| !has_symbols) {
        let problem =
            "this label may be a number or a symbol of its own; say --labels numbers or --labels symbols";
        return Err(scanner.error_at(place, problem));
    }
    if let Some(line) = reading.doubled_zero.filter(|_| chosen.is_none() && !has_symbols) {
        engine.monitor.warn(format!(
            "{}:{line}: the label 0 is ambiguous, and is read as the empty word, as OpenFst means it. If it is a letter, \
             as foma means it, say --labels symbols; --labels numbers confirms this reading",
            scanner.path.display()
        ));
    }
    let symbols = has_symbols.then(|| symbols(engine, reading.symbols, &runs)).transpose()?;
    let letters = symbols.as_ref().map_or(reading.greatest_numeral, |(names, _)| names.len() as u32);
    // Numbers that leave wide gaps are closed up. Others are kept, and a state that is never named has no edges.
    let mut memory = engine.reserve(0, "the numbers of the states")?;
    let sparse = (last > (2 * lines + 1024).min(MAX_STATES - 1))
        .then(|| used_numbers(engine, &runs, |bytes| engine.resize(&mut memory, bytes)));
    let sparse = sparse.transpose()?;
    let number = |state: u64| {
        sparse.as_ref().map_or(state, |used| used.partition_point(|&other| other < state) as u64)
    };

    let letter = |code| match (code, &symbols) {
        (FINAL | PRESENT, _) => code,
        (EMPTY, _) | (0, None) => letters,
        (_, None) => code - 1,
        (_, Some((_, letters))) => letters[&code],
    };
    let states = if lines == 0 { 0 } else { number(last) + 1 };
    let translate = |(source, code, target)| (number(source), letter(code), number(target));
    let table = into_table(engine, runs, letters, states, translate)?;
    let nfa = Nfa { table, initial: Vec::from_iter(start.map(number)) };
    let alphabet = symbols.map_or(Alphabet::Numbered, |(names, _)| Alphabet::Named(names));
    Ok(FileAutomaton { nfa, alphabet, had_names: false, has_symbols })
}

/// The state numbers that occur, in order. `reserve` is told the bytes that they take.
fn used_numbers(
    engine: &Engine,
    runs: &[Tape],
    mut reserve: impl FnMut(usize) -> Result<()>,
) -> Result<Vec<u64>> {
    let mut used = Vec::new();
    merge(engine, runs.to_vec(), |(source, _, target)| {
        if used.len() + 2 > used.capacity() {
            sort_distinct(&mut used);
            reserve(8 * (2 * used.len() + 64).max(used.capacity()))?;
            used.reserve_exact(used.len() + 64);
        }
        used.extend([source, target]);
        Ok(())
    })?;
    sort_distinct(&mut used);
    Ok(used)
}

pub(super) fn write(engine: &Engine, out: &mut Output, automaton: &FileAutomaton) -> Result<()> {
    let FileAutomaton { nfa, alphabet, has_symbols, .. } = automaton;
    let table = &nfa.table;
    let letters = table.layout.letters;
    if *has_symbols {
        let is_unfit = |name: &str| {
            name.contains(['\t', '\n', '\r']) || EMPTY_SYMBOLS.contains(&name) || is_special(name)
        };
        check_names(automaton, is_unfit, "AT&T text")?;
        if (0..letters).any(|letter| alphabet.name(letter).contains(' ')) {
            engine
                .monitor
                .warn("a letter has a space in its name, which foma reads but OpenFst and HFST do not");
        }
    }
    let put_label = |text: &mut Vec<u8>, letter: u32| match has_symbols {
        false => put_number(text, if letter == letters { 0 } else { u64::from(letter) + 1 }, b"\n"),
        true => {
            let name = if letter == letters { EMPTY_SYMBOLS[0].into() } else { alphabet.name(letter) };
            text.extend(format!("{name}\t{name}\n").bytes());
        }
    };
    let format = |state: u64, row: Row, text: &mut Vec<u8>| {
        for (letter, target) in row.edges() {
            put_number(text, state, b"\t");
            put_number(text, target, b"\t");
            put_label(text, letter);
        }
        match (row.label, row.count) {
            // foma would take this line for a final state.
            (0, 0) if *has_symbols => {}
            (0, 0) => put_number(text, state, b"\tInfinity\n"),
            (0, _) => {}
            _ => put_number(text, state, b"\n"),
        }
    };
    // The format has one initial state, which comes first. Several are reached from a new one by empty moves.
    let mut head = Vec::new();
    match nfa.initial[..] {
        [] => return Ok(()),
        [0] if !has_symbols => {}
        [start] => {
            table.for_each(engine, |state, row| {
                if state == start {
                    format(state, row, &mut head)
                }
            })?;
            if head.is_empty() {
                return Ok(());
            }
        }
        _ => nfa.initial.iter().for_each(|start| {
            head.extend(format!("{}\t{start}\t", table.states()).bytes());
            put_label(&mut head, letters);
        }),
    }
    if *has_symbols && nfa.initial != [0] {
        engine
            .monitor
            .warn("foma and HFST start at state 0, and this automaton does not; determinise it for them");
    }
    out.put(head)?;
    out.put_rows(engine, table, |state, row, text| {
        if (state == 0 && !has_symbols) || nfa.initial != [state] {
            format(state, row, text);
        }
    })
}
