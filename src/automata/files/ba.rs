//! The `.ba` format of RABIT and AutomataLib: initial states, then `letter,source->target`, then accepting states.
//!
//! Both cut a line at every `,`, `-` and `>`, and RABIT has just one initial state. What is written keeps to that.

use std::collections::BTreeSet;

use super::named::{Builder, check_names, next_line};
use super::scanner::Scanner;
use super::{FileAutomaton, Output};
use crate::automata::Nfa;
use crate::engine::Engine;
use crate::error::{Result, ensure};

const HASH: &str = "this may be a state or a comment; in this format a comment starts with `%`";

/// The parts of a text between its commas. Those inside brackets belong to a name.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |character| {
        depth += i32::from(matches!(character, '[' | '(')) - i32::from(matches!(character, ']' | ')'));
        character == ',' && depth == 0
    })
}

/// The source, letter and target on a line.
fn transition(line: &str) -> Option<[&str; 3]> {
    let (before, target) = line.split_once("->")?;
    // With one comma there is no doubt, even if the letter is a bracket.
    let (letter, source) =
        before.split_once(',').filter(|(_, source)| !source.contains(',')).or_else(|| {
            let mut parts = parts(before);
            parts.next().zip(parts.next()).filter(|_| parts.next().is_none())
        })?;
    Some([source, letter, target].map(str::trim))
        .filter(|names| !names.contains(&"") && !target.contains("->") && parts(target).count() == 1)
}

pub(super) fn read(engine: &Engine, scanner: &mut Scanner) -> Result<FileAutomaton> {
    let mut builder = Builder::new(engine)?;
    let mut has_edges = false;
    let mut has_accepting = false;
    // Lines at the top that start with `#`. RABIT would take them for states.
    let mut remarks = Vec::new();
    while let Some((place, line)) = next_line(scanner)? {
        match transition(&line) {
            _ if line.starts_with('%') => {}
            Some(_) if has_accepting => {
                return Err(
                    scanner.error_at(place, "expected an accepting state, as the transitions have ended")
                );
            }
            Some([source, letter, target]) => {
                if builder.initial.is_empty() {
                    builder.initial.push(builder.states.number(source)?);
                }
                builder.edge(source, Some(letter), target)?;
                has_edges = true;
            }
            None if line.starts_with('#') && !builder.states.has(&line) => {
                ensure!(builder.states.count() == 0, scanner.error_at(place, HASH));
                remarks.extend((!line.contains(' ')).then_some((place, line)));
            }
            None if line.contains("->") || parts(&line).count() > 1 => {
                let problem =
                    "expected `letter,source->target`, with no other comma; the line may be truncated";
                return Err(scanner.error_at(place, problem));
            }
            None if has_edges => {
                let state = builder.states.number(&line)?;
                builder.accept(state)?;
                has_accepting = true;
            }
            None => builder.initial.push(builder.states.number(&line)?),
        }
    }
    if let Some(&(place, _)) = remarks.iter().find(|(_, remark)| builder.states.has(remark)) {
        return Err(scanner.error_at(place, HASH));
    }
    if builder.initial.len() > 1 {
        engine.monitor.warn(format!(
            "{} lists several initial states, and is read as AutomataLib reads it; RABIT would read another automaton",
            scanner.path.display()
        ));
    }
    if !has_accepting {
        let path = scanner.path.display();
        let warning = format!("{path} lists no accepting state, which in this format means that all accept");
        engine.monitor.warn(warning);
        builder.accept_all()?;
    }
    builder.finish(engine)
}

pub(super) fn write(engine: &Engine, out: &mut Output, automaton: &FileAutomaton) -> Result<()> {
    let is_unfit =
        |name: &str| name.starts_with('%') || name.contains(|c: char| c.is_whitespace() || ",->".contains(c));
    check_names(automaton, is_unfit, ".ba")?;
    let Nfa { table, initial } = &automaton.nfa;
    // Unless there is just one initial state, a new one has the edges of them all.
    let mut start_edges = BTreeSet::new();
    let mut start_accepts = false;
    let mut initial = initial.clone();
    initial.sort_unstable();
    let mut has_empty_moves = false;
    let mut has_accepting = false;
    table.for_each(engine, |state, row| {
        if initial.len() > 1 && initial.binary_search(&state).is_ok() {
            start_edges.extend(row.edges());
            start_accepts |= row.label != 0;
        }
        has_empty_moves |= row.edges().any(|(letter, _)| letter == table.layout.letters);
        has_accepting |= row.label != 0;
    })?;
    ensure!(!has_empty_moves, ".ba has no empty moves; determinise the automaton, or choose another format");
    match initial[..] {
        [state] => out.put(format!("[{state}]\n"))?,
        _ => out.put("[start]\n")?,
    }
    for (letter, target) in start_edges {
        out.put(format!("{},[start]->[{target}]\n", automaton.alphabet.name(letter)))?;
    }
    out.put_rows(engine, table, |state, row, text| {
        for (letter, target) in row.edges() {
            text.extend(format!("{},[{state}]->[{target}]\n", automaton.alphabet.name(letter)).bytes());
        }
    })?;
    // The format cannot leave a part out, so a state that changes no word stands in for what is missing.
    if table.transitions == 0 {
        out.put(format!("{},[apart]->[apart]\n", automaton.alphabet.name(0)))?;
    }
    out.put_rows(engine, table, |state, row, text| {
        if row.label != 0 {
            text.extend(format!("[{state}]\n").bytes());
        }
    })?;
    if start_accepts {
        out.put("[start]\n")?;
    }
    if has_accepting { Ok(()) } else { out.put("[apart]\n") }
}
