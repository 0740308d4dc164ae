//! Reading KBMAG's automaton records.

use std::ops::Range;

use super::kbmag_rows::{PlainRows, plain_pair};
use super::scanner::Scanner;
use super::value::GapValue;
use super::{Alphabet, FileAutomaton};
use crate::automata::{Nfa, sort_distinct};
use crate::engine::{Engine, Layout, MAX_LETTERS, MAX_STATES, Table, TableWriter};
use crate::error::{Result, ensure};
use crate::store::{Bits, Reservation};

/// A few characters can stand for billions of states or edges, so a stop is looked for after this many.
const LONG_RUN: usize = 1 << 16;

/// The bytes of an edge while its row is read: in a growing list, and in the copies that writing the row makes.
const EDGE_BYTES: usize = 32;

/// The words that each label stands for.
type LabelWords = Vec<Vec<String>>;

/// The fields that come before the table.
struct Header<'a> {
    engine: &'a Engine,
    alphabet: Option<(Alphabet, u32)>,
    states: Option<u64>,
    initial: Option<(Vec<u64>, Reservation)>,
    accepting: Option<Bits>,
    had_names: bool,
    /// If they are wanted: the states that have a label, with it, and the words of each label.
    labels: Option<(Vec<(u64, u32)>, LabelWords)>,
}

/// Reads one record. With `labelled`, a state's label is the file's and not just 0 or 1.
pub(super) fn read(
    engine: &Engine,
    scanner: &mut Scanner,
    labelled: bool,
) -> Result<(FileAutomaton, LabelWords)> {
    scanner.joins_lines = true;
    if scanner.identifier()? != "rec" {
        let known = "an automaton: a KBMAG record `name := rec(…)`, AT&T text, or a .tfsa table";
        scanner.expect_assignment().map_err(|_| scanner.unexpected(known))?;
        ensure!(scanner.identifier()? == "rec", scanner.unexpected("`rec(`"));
    }
    let labels = labelled.then(Default::default);
    let (alphabet, states, initial, accepting) = Default::default();
    let mut header = Header { engine, alphabet, states, initial, accepting, had_names: false, labels };
    let mut table = None;
    scanner.fields(|scanner, name| match name {
        "isRWS" => Err(scanner.error("this is a presentation, not an automaton; see `thintri run`")),
        "alphabet" | "states" | "initial" | "accepting" | "table" if table.is_some() => {
            Err(scanner.error(format!("`{name}` must come before `table`")))
        }
        "alphabet" => read_alphabet(scanner).map(|alphabet| header.alphabet = Some(alphabet)),
        "states" if header.states.is_some() => Err(scanner.error("`states` is given twice")),
        "states" => header.read_states(scanner),
        "initial" => header.read_initial(scanner),
        "accepting" => {
            let accepting = Bits::new(engine, header.state_count(scanner)?, "the accepting states")?;
            header.state_list(scanner, |states| {
                accepting.insert_all(states);
                Ok(())
            })?;
            header.accepting = Some(accepting);
            Ok(())
        }
        "table" => header.read_table(scanner).map(|read| table = Some(read)),
        _ => scanner.skip_value(),
    })?;
    let (Some(table), Some((alphabet, _)), Some((initial, _))) = (table, header.alphabet, header.initial)
    else {
        return Err(scanner.error("the record has no field `table`"));
    };
    while scanner.eat(b';')? {}
    ensure!(scanner.skip_space()?.is_none(), scanner.unexpected("nothing after the record"));
    let automaton = FileAutomaton::new(Nfa { table, initial }, alphabet);
    Ok((FileAutomaton { had_names: header.had_names, ..automaton }, header.labels.unwrap_or_default().1))
}

fn read_alphabet(scanner: &mut Scanner) -> Result<(Alphabet, u32)> {
    let place = scanner.place();
    let record = scanner.value()?;
    let fail = |problem: String| scanner.error_at(place, problem);
    let number = |name| record.field(name).and_then(GapValue::as_number);
    let size = number("size").ok_or_else(|| fail("the alphabet has no `size`".into()))?;
    if size > MAX_LETTERS.into() {
        return Err(fail(format!("the alphabet is larger than the limit of {MAX_LETTERS} letters")));
    }
    let names = |set: &GapValue| {
        set.names()?.iter().map(|name| name.as_str().map(str::to_owned)).collect::<Option<Vec<_>>>()
    };
    let base = record.field("base").filter(|_| number("arity") == Some(2));
    let alphabet = match (base.and_then(names), record.field("type").and_then(GapValue::as_str)) {
        (Some(names), _) => Alphabet::Pairs(names),
        (None, Some("identifiers" | "strings")) => names(&record).map_or(Alphabet::Numbered, Alphabet::Named),
        _ => Alphabet::Numbered,
    };
    match alphabet.size() {
        Some(named) if named != size => {
            Err(fail(format!("the alphabet has size {size}, but its names make {named} letters")))
        }
        _ => Ok((alphabet, size as u32)),
    }
}

impl Header<'_> {
    fn state_count(&self, scanner: &Scanner) -> Result<u64> {
        self.states.ok_or_else(|| scanner.error("`states`, with its `size`, must come before this"))
    }

    fn read_states(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.record(|scanner, name| match (name, &mut self.labels) {
            ("size", _) => match scanner.number()? {
                size if size > MAX_STATES => {
                    Err(scanner.error(format!("there are more states than the limit of {MAX_STATES}")))
                }
                size => {
                    self.states = Some(size);
                    Ok(())
                }
            },
            ("labels", Some((_, words))) => {
                let place = scanner.place();
                let record = scanner.value()?;
                let texts = |name: &GapValue| {
                    let items = name.as_list().unwrap_or(std::slice::from_ref(name));
                    items.iter().filter_map(GapValue::as_str).map(str::to_owned).collect()
                };
                let names =
                    record.names().ok_or_else(|| scanner.error_at(place, "the labels have no names"))?;
                *words = names.into_iter().map(texts).collect();
                Ok(())
            }
            ("setToLabels", Some((labelled, _))) => scanner.list(|scanner, index| {
                let label = |number: u64| number.min(u32::MAX as u64 - 1) as u32;
                if !scanner.eat(b'[')? {
                    return scanner.number().map(|number| labelled.push((index, label(number))));
                }
                let state = scanner.spaced_number()?.wrapping_sub(1);
                scanner.expect(b',')?;
                labelled.push((state, label(scanner.spaced_number()?)));
                scanner.expect(b']')
            }),
            _ => {
                self.had_names |= matches!(name, "names" | "labels");
                scanner.skip_value()
            }
        })?;
        if let Some((labelled, _)) = &mut self.labels {
            labelled.sort_unstable();
        }
        self.state_count(scanner).map(drop)
    }

    /// Reads a list of states or a range `[a..b]`, and visits runs of states, numbered from 0.
    fn state_list(
        &self,
        scanner: &mut Scanner,
        mut visit: impl FnMut(Range<u64>) -> Result<()>,
    ) -> Result<()> {
        let count = self.state_count(scanner)?;
        scanner.list(|scanner, _| {
            let place = scanner.place();
            let first = scanner.number()?;
            let is_range = scanner.eat(b'.')?;
            let last =
                if is_range { scanner.expect(b'.').and_then(|()| scanner.spaced_number())? } else { first };
            if first <= last && (first == 0 || last > count) {
                let stray = if first == 0 { 0 } else { last };
                return Err(
                    scanner.error_at(place, format!("state {stray} is not among the states 1 to {count}"))
                );
            }
            for start in (first..=last).step_by(LONG_RUN) {
                if first < last {
                    self.engine.poll()?;
                }
                visit(start - 1..last.min(start - 1 + LONG_RUN as u64))?;
            }
            Ok(())
        })
    }

    fn read_initial(&mut self, scanner: &mut Scanner) -> Result<()> {
        let mut initial = Vec::new();
        let mut memory = self.engine.reserve(0, "the initial states")?;
        self.state_list(scanner, |states| {
            self.engine.resize(&mut memory, 16 * (initial.len() + (states.end - states.start) as usize))?;
            initial.extend(states);
            Ok(())
        })?;
        sort_distinct(&mut initial);
        self.initial = Some((initial, memory));
        Ok(())
    }

    fn read_table(&self, scanner: &mut Scanner) -> Result<Table> {
        let (Some((_, letters)), Some(states), Some(_), Some(accepting)) =
            (&self.alphabet, self.states, &self.initial, &self.accepting)
        else {
            return Err(
                scanner.error("`alphabet`, `states`, `initial` and `accepting` must all come before `table`")
            );
        };
        let memory = self.engine.reserve(0, "one row of an automaton")?;
        let layout = Layout::new(*letters);
        let mut rows =
            RowReader { engine: self.engine, layout, states, edges: Vec::new(), memory, default: None };
        let mut format = String::new();
        let mut out = None;
        let label = |state: u64| match &self.labels {
            Some((labelled, _)) => {
                labelled.binary_search_by_key(&state, |entry| entry.0).map_or(0, |at| labelled[at].1)
            }
            None => accepting.contains(state).into(),
        };
        scanner.record(|scanner, name| match name {
            "format" => scanner.text().map(|text| format = text),
            "defaultTarget" => rows.target(scanner).map(|target| rows.default = target),
            "transitions" => {
                let row = match format.as_str() {
                    "sparse" => RowReader::sparse,
                    "dense deterministic" | "dense nondeterministic" => RowReader::dense,
                    _ => return Err(scanner.error(format!("the table's format is \"{format:.40}\"; expected \"sparse\" or \"dense …\", before `transitions`"))),
                };
                let out = out.insert(TableWriter::new(self.engine, rows.layout));
                let may_be_plain = format == "sparse" && rows.default.is_none();
                let mut plain = may_be_plain.then(|| PlainRows::new(self.engine, layout, states)).transpose()?;
                // The rows that have been read along with an earlier one.
                let mut along = 0;
                scanner.list(|scanner, index| {
                    let state = index + along;
                    if state != out.states() || state >= states {
                        return Err(scanner.error(format!("expected a row for each of the {states} states, and this is row {}", state + 1)));
                    }
                    let push = |edges: &[u64]| out.push_packed(label(out.states()), edges);
                    if let taken @ 1.. = plain.as_mut().map_or(Ok(0), |it| it.take(scanner, states - state, push))? {
                        along += taken - 1;
                        return Ok(());
                    }
                    rows.edges.clear();
                    row(&mut rows, scanner)?;
                    out.push_packed(label(state), &rows.edges)
                })?;
                match out.states() {
                    found if found == states => Ok(()),
                    found => Err(scanner.error(format!("expected a row for each of the {states} states, found {found}"))),
                }
            }
            _ => scanner.skip_value(),
        })?;
        out.ok_or_else(|| scanner.error("the table has no field `transitions`"))?.snapshot()
    }
}

/// The reader of single rows.
struct RowReader<'a> {
    engine: &'a Engine,
    layout: Layout,
    states: u64,
    edges: Vec<u64>,
    memory: Reservation,
    /// In a sparse table, the target of the letters that a row leaves out.
    default: Option<u64>,
}

impl RowReader<'_> {
    /// Reserves for the row with `more` edges.
    #[inline(always)]
    fn make_room(&mut self, more: usize) -> Result<()> {
        self.engine.make_room(&mut self.memory, (self.edges.len() + more) * EDGE_BYTES)
    }

    /// A target, numbered from 0. The file's 0 is none. So is a negative one, with which KBMAG's reduction automata
    /// name the rule that makes a word reducible.
    #[inline(always)]
    fn target(&self, scanner: &mut Scanner) -> Result<Option<u64>> {
        if scanner.eat(b'-')? {
            return scanner.number().map(|_| None);
        }
        match scanner.number()? {
            target if target > self.states => {
                Err(scanner.error(format!("state {target} is not among the states 1 to {}", self.states)))
            }
            target => Ok(target.checked_sub(1)),
        }
    }

    /// One entry for each letter: a target, or a list of them. One more entry has the empty moves.
    fn dense(&mut self, scanner: &mut Scanner) -> Result<()> {
        let letters = u64::from(self.layout.letters);
        scanner.list(|scanner, letter| {
            let many = scanner.peek()? == Some(b'[');
            if letter >= letters + u64::from(many) {
                return Err(scanner.error(format!("this row has more entries than the {letters} letters")));
            }
            let mut add = |scanner: &mut Scanner, _| {
                self.make_room(1)?;
                self.target(scanner).map(|target| {
                    self.edges.extend(target.map(|target| self.layout.edge(letter as u32, target)))
                })
            };
            if many { scanner.list(add) } else { add(scanner, 0) }
        })
    }

    /// Takes a run of pairs that are in range and have no spaces, as nearly all are. Returns whether there was one.
    #[inline]
    fn plain_pairs(&mut self, scanner: &mut Scanner) -> Result<bool> {
        let bytes = scanner.ahead(64)?;
        let mut taken = 0;
        while let Some(text) = if taken == 0 { Some(bytes) } else { bytes[taken..].strip_prefix(b",") }
            && let Some((edge, rest)) = plain_pair(text, self.layout, self.states)
        {
            self.edges.push(edge);
            taken = bytes.len() - rest.len();
        }
        scanner.advance(taken);
        Ok(taken > 0)
    }

    /// Pairs `[letter, target]`, in which a blank, 0 or `epsilon` is the empty word.
    fn sparse(&mut self, scanner: &mut Scanner) -> Result<()> {
        let layout = self.layout;
        let mut refused = Vec::new();
        let is_in_a_string = |byte: u8| byte == b'"' || byte.is_ascii_alphabetic();
        scanner.list(|scanner, _| {
            self.make_room(refused.len() + 1)?;
            if self.plain_pairs(scanner)? {
                return Ok(());
            }
            scanner.expect(b'[')?;
            let next = scanner.skip_space()?;
            let place = scanner.place();
            let letter = match next {
                Some(b'0'..=b'9') => scanner.number()?,
                Some(b',') => 0,
                _ if scanner.take_while(is_in_a_string)?.trim_matches('"') == "epsilon" => 0,
                _ => return Err(scanner.unexpected("the number of a letter")),
            };
            if letter > layout.letters.into() {
                return Err(scanner.error_at(
                    place,
                    format!("letter {letter} is not among the letters 1 to {}", layout.letters),
                ));
            }
            scanner.expect(b',')?;
            scanner.skip_space()?;
            let letter = (letter as u32).checked_sub(1).unwrap_or(layout.letters);
            match self.target(scanner)? {
                Some(target) => self.edges.push(layout.edge(letter, target)),
                None => refused.push(letter),
            }
            scanner.expect(b']')
        })?;
        if let Some(default) = self.default {
            self.make_room(layout.letters as usize)?;
            self.engine.poll()?;
            refused.extend(self.edges.iter().map(|&edge| layout.split(edge).0));
            refused.sort_unstable();
            let others = (0..layout.letters).filter(|letter| refused.binary_search(letter).is_err());
            self.edges.extend(others.map(|letter| layout.edge(letter, default)));
        }
        layout.sort(&mut self.edges);
        Ok(())
    }
}
