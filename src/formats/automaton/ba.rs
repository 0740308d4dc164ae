//! The `.ba` format of RABIT and AutomataLib: initial states, then `letter,source->target`, then accepting states.

use super::named::{Builder, check_names, next_line};
use super::scanner::Scanner;
use super::{Automaton, Output};
use crate::engine::Engine;
use crate::error::{Error, Result};

/// The source, letter and target on a line. Commas inside brackets belong to a name.
pub(super) fn transition(line: &str) -> Option<[&str; 3]> {
    let (before, target) = line.split_once("->")?;
    let mut depth = 0;
    let is_separator = |character| {
        depth += i32::from(matches!(character, '[' | '(')) - i32::from(matches!(character, ']' | ')'));
        character == ',' && depth == 0
    };
    let (letter, source) = before.split_once(is_separator)?;
    Some([source, letter, target].map(str::trim))
        .filter(|parts| !parts.contains(&"") && !target.contains("->"))
}

pub(super) fn read(engine: &Engine, scanner: &mut Scanner) -> Result<Automaton> {
    let mut builder = Builder::new(engine)?;
    let mut has_edges = false;
    let mut has_accepting = false;
    while let Some((place, line)) = next_line(scanner)? {
        match transition(&line) {
            None if line.starts_with('#') && builder.states.count() == 0 => {}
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
            None if line.contains("->") || (line.contains(',') && !line.ends_with([']', ')'])) => {
                return Err(
                    scanner.error_at(place, "expected `letter,source->target`; the line may be truncated")
                );
            }
            None if has_edges => {
                let state = builder.states.number(&line)?;
                builder.accept(state)?;
                has_accepting = true;
            }
            None => builder.initial.push(builder.states.number(&line)?),
        }
    }
    if !has_accepting {
        let path = scanner.path.display();
        engine
            .monitor
            .warn(format!("{path} lists no accepting state, which in this format means that all accept"));
        (0..builder.states.count()).try_for_each(|state| builder.accept(state))?;
    }
    builder.finish(engine)
}

pub(super) fn write(engine: &Engine, out: &mut Output, automaton: &Automaton) -> Result<()> {
    check_names(automaton, |name| name.contains(char::is_whitespace) || name.contains("->"), ".ba")?;
    let table = &automaton.nfa.table;
    let mut has_empty_moves = false;
    let mut has_accepting = false;
    table.for_each(engine, |_, row| {
        has_empty_moves |= row.edges().any(|(letter, _)| letter == table.layout.letters);
        has_accepting |= row.label != 0;
    })?;
    if has_empty_moves {
        return Err(Error::Input(
            ".ba has no empty moves; determinise the automaton, or choose another format".into(),
        ));
    }
    // The format cannot leave a part out, so states that change no word stand in for what is missing.
    if automaton.nfa.initial.is_empty() {
        out.put("[start]\n")?;
    }
    automaton.nfa.initial.iter().try_for_each(|state| out.put(format!("[{state}]\n")))?;
    out.put_rows(engine, table, |state, row, text| {
        for (letter, target) in row.edges() {
            text.extend(format!("{},[{state}]->[{target}]\n", automaton.alphabet.name(letter)).bytes());
        }
    })?;
    if table.transitions == 0 {
        out.put(format!("{},[apart]->[apart]\n", automaton.alphabet.name(0)))?;
    }
    out.put_rows(engine, table, |state, row, text| {
        if row.label != 0 {
            text.extend(format!("[{state}]\n").bytes());
        }
    })?;
    if has_accepting { Ok(()) } else { out.put("[apart]\n") }
}
