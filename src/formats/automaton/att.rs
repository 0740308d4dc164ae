//! AT&T text acceptors, as OpenFst and foma write them.
//!
//! A line is `source target label` or, for a final state, `state`. Label 0 is the empty word, and the first line
//! starts at the initial state. A second label must repeat the first, and a weight must be trivial.

use super::edge_sort::{EdgeSorter, merge};
use super::scanner::Scanner;
use super::{Alphabet, Automaton, Output, put_number};
use crate::automata::Nfa;
use crate::engine::{Engine, Layout, MAX_LETTERS, MAX_STATES, Row, TableWriter};
use crate::error::Result;
use crate::store::Tape;

/// In place of a letter: the source is final, or merely exists.
const FINAL: u32 = u32::MAX;
const PRESENT: u32 = u32::MAX - 1;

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
fn line(scanner: &mut Scanner) -> Result<(u64, u32, u64)> {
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
    let place = scanner.place();
    let letter = match scanner.peek()? {
        Some(b'0'..=b'9') => scanner.number()?,
        _ if matches!(field(scanner)?.as_str(), "<eps>" | "@0@") => 0,
        _ => {
            return Err(scanner.error_at(
                place,
                "expected a label, which is a number; print the automaton without its symbol table",
            ));
        }
    };
    if letter > MAX_LETTERS.into() {
        return Err(scanner.error_at(place, format!("label {letter} is above the limit of {MAX_LETTERS}")));
    }
    if scanner.peek()?.is_some_and(|byte| !byte.is_ascii_whitespace()) {
        return Err(scanner.unexpected("a space after the label"));
    }
    for extra in 0.. {
        if !has_field(scanner)? {
            break;
        }
        let (place, text) = (scanner.place(), field(scanner)?);
        let same = extra == 0
            && (text.parse() == Ok(letter) || (letter == 0 && matches!(text.as_str(), "<eps>" | "@0@")));
        if !same && (extra > 1 || text.parse() != Ok(0.0)) {
            return Err(scanner.error_at(
                place,
                "this is a weight or a second label; only unweighted acceptors can be read",
            ));
        }
    }
    Ok((source, letter as u32, target))
}

pub(super) fn read(engine: &Engine, scanner: &mut Scanner) -> Result<Automaton> {
    let (mut sorter, mut start, mut lines, mut letters, mut last) =
        (EdgeSorter::new(engine)?, None, 0u64, 0, 0);
    while scanner.skip_space()?.is_some() {
        let edge @ (source, letter, target) = line(scanner)?;
        sorter.push(edge)?;
        (start, lines, last) = (start.or(Some(source)), lines + 1, last.max(source).max(target));
        letters = letters.max(if letter < PRESENT { letter } else { 0 });
    }
    let runs = sorter.finish()?;
    // Numbers that leave wide gaps are closed up. Others are kept, and a state that is never named has no edges.
    let mut memory = engine.reserve(0, "the numbers of the states")?;
    let sparse = (last > (2 * lines + 1024).min(MAX_STATES - 1))
        .then(|| used_numbers(engine, &runs, |bytes| engine.resize(&mut memory, bytes)));
    let sparse = sparse.transpose()?;
    let number = |state: u64| {
        sparse.as_ref().map_or(state, |used| used.partition_point(|&other| other < state) as u64)
    };

    let layout = Layout::new(letters);
    let (mut out, mut edges, mut label) = (TableWriter::new(engine, layout), Vec::new(), 0);
    let mut finish_rows = |until: u64, label: &mut u32, edges: &mut Vec<u64>| {
        while out.states() < until {
            if !edges.is_sorted_by(|a, b| layout.split(*a) < layout.split(*b)) {
                edges.sort_unstable_by_key(|&edge| layout.split(edge));
                edges.dedup();
            }
            out.push_packed(std::mem::take(label), edges)?;
            edges.clear();
        }
        Ok(())
    };
    merge(engine, runs, |(source, letter, target)| {
        finish_rows(number(source), &mut label, &mut edges)?;
        match letter {
            FINAL => label = 1,
            PRESENT => {}
            _ => edges.push(layout.edge(letter.checked_sub(1).unwrap_or(letters), number(target))),
        }
        Ok(())
    })?;
    finish_rows(if lines == 0 { 0 } else { number(last) + 1 }, &mut label, &mut edges)?;
    let nfa = Nfa { table: out.snapshot()?, initial: Vec::from_iter(start.map(number)) };
    Ok(Automaton { nfa, alphabet: Alphabet::Numbered, had_names: false })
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

pub(super) fn write(engine: &Engine, out: &mut Output, nfa: &Nfa) -> Result<()> {
    let (table, letters) = (&nfa.table, nfa.table.layout.letters);
    let format = |state: u64, row: Row, text: &mut Vec<u8>| {
        for (letter, target) in row.edges() {
            put_number(text, state, b"\t");
            put_number(text, target, b"\t");
            put_number(text, if letter == letters { 0 } else { u64::from(letter) + 1 }, b"\n");
        }
        match (row.label, row.count) {
            (0, 0) => put_number(text, state, b"\tInfinity\n"),
            (0, _) => {}
            _ => put_number(text, state, b"\n"),
        }
    };
    // The format has one initial state, which comes first. Several are reached from a new one by empty moves.
    let mut head = Vec::new();
    match nfa.initial[..] {
        [] => return Ok(()),
        [0] => {}
        [start] => table.for_each(engine, |state, row| {
            if state == start {
                format(state, row, &mut head)
            }
        })?,
        _ => nfa
            .initial
            .iter()
            .for_each(|start| head.extend(format!("{}\t{start}\t0\n", table.states()).bytes())),
    }
    out.put(head)?;
    out.put_rows(engine, table, |state, row, text| {
        if state == 0 || nfa.initial != [state] {
            format(state, row, text);
        }
    })
}
