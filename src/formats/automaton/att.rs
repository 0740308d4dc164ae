//! AT&T text acceptors, as OpenFst, foma and HFST write them.
//!
//! A line is `source target label` or, for a final state, `state`. The first line starts at the initial state. A second
//! label must repeat the first, and a weight must be trivial. Labels are all numbers, of which 0 is the empty word, or
//! else all symbols, among which `0` is a letter like any other.

use serde::{Deserialize, Serialize};

use super::named::{Names, check_names};
use super::scanner::Scanner;
use super::{Alphabet, Automaton, Output, put_number};
use crate::automata::Nfa;
use crate::engine::edge_sort::{Edge, EdgeSorter, FINAL, PRESENT, into_table, merge};
use crate::engine::{Engine, MAX_LETTERS, MAX_STATES, Row};
use crate::error::Result;
use crate::store::Tape;

/// The symbols for the empty word. The first is written.
const EMPTY_SYMBOLS: [&str; 4] = ["@0@", "<eps>", "<epsilon>", "@_EPSILON_SYMBOL_@"];

/// In the sorter a numeral stands for itself. The other symbols are numbered from here, and then comes the empty word.
const FIRST_SYMBOL: u32 = MAX_LETTERS + 1;
const EMPTY: u32 = PRESENT - 1;

/// What the labels of AT&T text are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Labels {
    /// Numbers, with 0 for the empty word, as OpenFst has them without a symbol table
    Numbers,
    /// Names, with @0@ or <eps> for the empty word, as foma and HFST have them
    Symbols,
}

/// What the labels so far have shown.
struct Reading<'a> {
    chosen: Option<Labels>,
    symbols: Names<'a>,
    greatest_numeral: u32,
    has_zero: bool,
    has_empty_symbol: bool,
    /// The first line with `0 0`, which is how foma writes a digit and OpenFst an empty move.
    doubled_zero: Option<u64>,
}

impl Reading<'_> {
    /// The code of the label that is next. Numerals take the quick way.
    #[inline(always)]
    fn label(&mut self, scanner: &mut Scanner) -> Result<u32> {
        let ahead = scanner.ahead(10)?;
        let digits = ahead.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count();
        let value = ahead[..digits].iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0'));
        let is_plain = digits == 1 || (digits > 1 && ahead[0] != b'0');
        if is_plain && value <= MAX_LETTERS && ahead.get(digits).is_none_or(u8::is_ascii_whitespace) {
            scanner.advance(digits);
            return Ok(value);
        }
        self.symbol(scanner)
    }

    #[cold]
    fn symbol(&mut self, scanner: &mut Scanner) -> Result<u32> {
        let place = scanner.place();
        let text = field(scanner)?;
        let is_numeral =
            text.bytes().all(|byte| byte.is_ascii_digit()) && self.chosen != Some(Labels::Symbols);
        let problem = match text.parse() {
            _ if EMPTY_SYMBOLS.contains(&text.as_str()) => return Ok(EMPTY),
            Ok(value @ ..=MAX_LETTERS) if is_numeral => return Ok(value),
            _ if is_numeral => format!("label {text:.30} is above the limit of {MAX_LETTERS}"),
            _ if self.chosen == Some(Labels::Numbers) => "expected a label that is a number".into(),
            _ if matches!(text.as_str(), "@_IDENTITY_SYMBOL_@" | "@_UNKNOWN_SYMBOL_@") || is_flag(&text) => {
                "this symbol does not stand for one letter, so the language cannot be told".into()
            }
            _ if text.len() >= 4096 || self.symbols.count() >= MAX_LETTERS.into() => {
                "this symbol is too long, or one too many".into()
            }
            _ => return Ok(FIRST_SYMBOL + self.symbols.number(&text)? as u32),
        };
        Err(scanner.error_at(place, problem))
    }

    fn are_symbols(&self) -> bool {
        let seem = self.symbols.count() > 0 || (self.has_zero && self.has_empty_symbol);
        self.chosen.map_or(seem, |chosen| chosen == Labels::Symbols)
    }
}

/// Whether a symbol is a flag diacritic, such as `@U.case.nom@`.
fn is_flag(symbol: &str) -> bool {
    matches!(symbol.as_bytes(), [b'@', b'P' | b'N' | b'R' | b'D' | b'C' | b'U' | b'E', b'.', .., b'@'])
}

/// Passes over spaces, and returns whether the line has another field.
#[inline(always)]
fn has_field(scanner: &mut Scanner) -> Result<bool> {
    Ok(!matches!(
        scanner.skip_while(|byte| byte == b' ' || byte == b'\t')?,
        None | Some(b'\n' | b'\r' | b'#')
    ))
}

fn field(scanner: &mut Scanner) -> Result<String> {
    scanner.take_while(|byte| !byte.is_ascii_whitespace())
}

/// Reads one line, as an edge of the sorter.
#[inline(always)]
fn line(scanner: &mut Scanner, reading: &mut Reading) -> Result<Edge> {
    let source = scanner.number()?;
    if !has_field(scanner)? {
        return Ok((source, FINAL, source));
    }
    let place = scanner.place();
    let target = if scanner.peek()?.is_some_and(|byte| byte.is_ascii_digit()) {
        Some(scanner.number()?)
    } else {
        None
    };
    let rest = if scanner.peek()?.is_some_and(|byte| !byte.is_ascii_whitespace()) {
        field(scanner)?
    } else {
        String::new()
    };
    let target =
        match (target, has_field(scanner)?) {
            (Some(target), true) if rest.is_empty() => target,
            (Some(0), false) if rest.trim_start_matches('.').bytes().all(|byte| byte == b'0') => {
                return Ok((source, FINAL, source));
            }
            (None, false) if rest == "Infinity" => return Ok((source, PRESENT, source)),
            (_, false) => return Err(scanner.error_at(
                place,
                "expected `source target label`, or a final state with no weight; the line may be truncated",
            )),
            (_, true) => return Err(scanner.error_at(place, "expected the number of a state")),
        };
    let letter = reading.label(scanner)?;
    match letter {
        0 => reading.has_zero = true,
        EMPTY => reading.has_empty_symbol = true,
        1..=MAX_LETTERS => reading.greatest_numeral = reading.greatest_numeral.max(letter),
        _ => {}
    }
    if has_field(scanner)? {
        after_the_label(scanner, reading, letter)?;
    }
    Ok((source, letter, target))
}

/// Reads a second label and a weight, either of which may be left out.
fn after_the_label(scanner: &mut Scanner, reading: &mut Reading, letter: u32) -> Result<()> {
    const OTHER: &str = "this is a weight or a second label; only unweighted acceptors can be read";
    let place = scanner.place();
    let next = scanner.ahead(4096)?.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let is_decimal_zero = next.contains(&b'.') && String::from_utf8_lossy(next).parse() == Ok(0.0);
    if !is_decimal_zero {
        match reading.label(scanner).ok() {
            Some(0) if letter == 0 => _ = reading.doubled_zero.get_or_insert(place.0),
            Some(second) if second == letter => {}
            Some(0) if reading.chosen == Some(Labels::Numbers) && !has_field(scanner)? => {}
            Some(0) => {
                let problem = "this 0 may be a weight, or the empty output of a transducer; if it is a weight, \
                               say --labels numbers";
                return Err(scanner.error_at(place, problem));
            }
            _ => return Err(scanner.error_at(place, OTHER)),
        }
    }
    if has_field(scanner)? {
        let place = scanner.place();
        if field(scanner)?.parse() != Ok(0.0) || has_field(scanner)? {
            return Err(scanner.error_at(place, OTHER));
        }
    }
    Ok(())
}

/// The alphabet of a file with symbols, and the letter for each code that it uses.
fn symbols(
    engine: &Engine,
    mut names: Names,
    runs: &[Tape],
) -> Result<(Vec<String>, hashbrown::HashMap<u32, u32>)> {
    let mut numbers = hashbrown::HashMap::new();
    merge(engine, runs.to_vec(), |(_, code, _)| {
        if code < EMPTY && !numbers.contains_key(&code) {
            let number = code
                .checked_sub(FIRST_SYMBOL)
                .map_or_else(|| names.number(&code.to_string()), |it| Ok(it.into()));
            numbers.insert(code, number? as usize);
        }
        Ok(())
    })?;
    let (names, places) = names.into_alphabet()?;
    Ok((names, numbers.into_iter().map(|(code, number)| (code, places[number])).collect()))
}

pub(super) fn read(engine: &Engine, scanner: &mut Scanner, chosen: Option<Labels>) -> Result<Automaton> {
    let mut reading = Reading {
        chosen,
        symbols: Names::new(engine)?,
        greatest_numeral: 0,
        has_zero: false,
        has_empty_symbol: false,
        doubled_zero: None,
    };
    let mut sorter = EdgeSorter::new(engine)?;
    let mut start = None;
    let mut lines = 0u64;
    let mut last = 0;
    while scanner.skip_space()?.is_some() {
        let edge @ (source, _, target) = line(scanner, &mut reading)?;
        sorter.push(edge)?;
        start.get_or_insert(source);
        lines += 1;
        last = last.max(source).max(target);
    }
    let runs = sorter.finish()?;
    let has_symbols = reading.are_symbols();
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
    Ok(Automaton { nfa, alphabet, had_names: false, has_symbols })
}

/// The state numbers that occur, in order. `reserve` is told the bytes that they take.
fn used_numbers(
    engine: &Engine,
    runs: &[Tape],
    mut reserve: impl FnMut(usize) -> Result<()>,
) -> Result<Vec<u64>> {
    let tidy = |used: &mut Vec<u64>| {
        used.sort_unstable();
        used.dedup();
    };
    let mut used = Vec::new();
    merge(engine, runs.to_vec(), |(source, _, target)| {
        if used.len() + 2 > used.capacity() {
            tidy(&mut used);
            reserve(8 * (2 * used.len() + 64).max(used.capacity()))?;
            used.reserve_exact(used.len() + 64);
        }
        used.extend([source, target]);
        Ok(())
    })?;
    tidy(&mut used);
    Ok(used)
}

pub(super) fn write(engine: &Engine, out: &mut Output, automaton: &Automaton) -> Result<()> {
    let Automaton { nfa, alphabet, has_symbols, .. } = automaton;
    let table = &nfa.table;
    let letters = table.layout.letters;
    if *has_symbols {
        check_names(automaton, &[&EMPTY_SYMBOLS[..], &["#"]].concat(), "AT&T text")?;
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
        engine.monitor.warn(
            "foma and HFST start at state 0, and this automaton does not; determinise it for them".into(),
        );
    }
    out.put(head)?;
    out.put_rows(engine, table, |state, row, text| {
        if (state == 0 && !has_symbols) || nfa.initial != [state] {
            format(state, row, text);
        }
    })
}
