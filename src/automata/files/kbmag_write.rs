//! Writing KBMAG's automaton records, which are also GAP input.

use std::path::Path;

use super::{Alphabet, FileAutomaton, Output, put_number};
use crate::engine::Engine;
use crate::error::Result;
use crate::text::is_gap_name;

/// What the states of an automaton stand for.
pub enum StateNames {
    /// Nothing but their numbers.
    None,
    /// A word each, as in a word-difference machine.
    Words(Vec<String>),
    /// Lists of words, as in a general multiplier. A state with label i + 1 has list i.
    Labels(Vec<Vec<String>>),
}

/// Writes a record that is assigned to `variable`, before which there may be lines of comment. `minimal` is as for [`super::write`].
pub fn write_record(
    engine: &Engine,
    path: &Path,
    variable: &str,
    automaton: &FileAutomaton,
    names: &StateNames,
    minimal: bool,
) -> Result<()> {
    let fill = |file: &mut dyn std::io::Write| {
        write(engine, &mut Output { file, path }, variable, automaton, names, minimal)
    };
    engine.disk.replace(path, fill)
}

/// A GAP string that holds exactly `text`, whatever that is.
fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\{:03o}", c as u8),
        _ => c.to_string(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escape)))
}

fn named_set(names: &[String]) -> String {
    let is_plain = |name: &String| is_gap_name(name.strip_suffix("^-1").unwrap_or(name));
    let (kind, list) = match names.iter().all(is_plain) {
        true => ("identifiers", names.join(",")),
        false => ("strings", names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(",")),
    };
    format!("rec(type := \"{kind}\", size := {}, format := \"dense\", names := [{list}])", names.len())
}

fn sparse_names(kind: &str, alphabet: &Alphabet, names: impl ExactSizeIterator<Item = String>) -> String {
    let size = names.len();
    let letters = match alphabet {
        Alphabet::Named(names) | Alphabet::Pairs(names) => names.join(","),
        Alphabet::Numbered => String::new(),
    };
    let list =
        Vec::from_iter((1..).zip(names).map(|(number, name)| format!("\n    [{number},{name}]"))).join(",");
    format!(
        "rec(type := \"{kind}\", size := {size}, alphabet := [{letters}], format := \"sparse\", names := [{list}])"
    )
}

pub(super) fn write(
    engine: &Engine,
    out: &mut Output,
    variable: &str,
    automaton: &FileAutomaton,
    names: &StateNames,
    minimal: bool,
) -> Result<()> {
    let table = &automaton.nfa.table;
    let alphabet = &automaton.alphabet;
    let states = table.states();
    let letters = table.layout.letters;
    let deterministic = minimal || automaton.is_deterministic(engine)?;
    let letter_set = match alphabet {
        Alphabet::Numbered => format!("rec(type := \"simple\", size := {letters})"),
        Alphabet::Named(names) => named_set(names),
        Alphabet::Pairs(names) => format!(
            "rec(type := \"product\", size := {letters}, arity := 2, padding := _,\n    base := {})",
            named_set(names)
        ),
    };
    out.put(format!("{variable} := rec(\n  isFSA := true,\n  alphabet := {letter_set},\n  states := "))?;

    // Lists that have an entry for each of some states. A comma goes before all entries but the first state's.
    let mut accepting = (0, None);
    table.for_each(engine, |state, row| {
        if row.label != 0 {
            accepting = (accepting.0 + 1, accepting.1.or(Some(state)))
        }
    })?;
    let list = |out: &mut Output, labels: bool| {
        out.put_rows(engine, table, |state, row, text| {
            if row.label != 0 {
                if Some(state) != accepting.1 {
                    text.extend_from_slice(if state % 16 == 0 { b",\n" } else { b"," });
                }
                text.extend(labels.then_some(b'['));
                put_number(text, state + 1, if labels { b"," } else { b"" });
                labels.then(|| put_number(text, row.label.into(), b"]"));
            }
        })
    };
    match names {
        StateNames::None => out.put(format!("rec(type := \"simple\", size := {states})"))?,
        StateNames::Words(words) => out.put(sparse_names("words", alphabet, words.iter().cloned()))?,
        StateNames::Labels(labels) => {
            let lists = labels.iter().map(|words| format!("[{}]", words.join(",")));
            let labels = sparse_names("list of words", alphabet, lists);
            out.put(format!("rec(type := \"labeled\", size := {states},\n    labels := {labels},\n    format := \"sparse\", setToLabels := ["))?;
            list(out, true)?;
            out.put("])")?;
        }
    }
    let flags = match (minimal, deterministic) {
        (true, _) => "\"DFA\",\"minimized\",\"BFS\",\"accessible\",\"trim\"",
        (false, true) => "\"DFA\"",
        // A table with labels is deterministic but for its initial states, and KBMAG's programs for those ask for this flag.
        (false, false) if matches!(names, StateNames::Labels(_)) => "\"MIDFA\"",
        (false, false) => "\"NFA\"",
    };
    let initial =
        automaton.nfa.initial.iter().map(|state| (state + 1).to_string()).collect::<Vec<_>>().join(",");
    out.put(format!(",\n  flags := [{flags}],\n  initial := [{initial}],\n  accepting := ["))?;
    let all_accept = accepting.0 == states && states > 1;
    if all_accept {
        out.put(format!("1..{states}"))?
    } else {
        list(out, false)?
    }

    let dense = deterministic
        && (letters <= 32 && !matches!(alphabet, Alphabet::Pairs(_))
            || 3 * table.transitions > states * u64::from(letters));
    let format = if dense { "dense deterministic" } else { "sparse" };
    out.put(format!(
        "],\n  table := rec(\n    format := \"{format}\",\n    numTransitions := {},\n    transitions := [",
        table.transitions
    ))?;
    out.put_rows(engine, table, |state, row, text| {
        text.extend_from_slice(if state == 0 { b"\n[" } else { b",\n[" });
        let mut next = 0;
        for (letter, target) in row.edges() {
            if dense {
                (std::mem::replace(&mut next, letter + 1)..letter)
                    .for_each(|_| text.extend_from_slice(b"0,"));
                put_number(text, target + 1, b",");
            } else {
                text.push(b'[');
                put_number(text, if letter == letters { 0 } else { u64::from(letter) + 1 }, b",");
                put_number(text, target + 1, b"],");
            }
        }
        (next..if dense { letters } else { 0 }).for_each(|_| text.extend_from_slice(b"0,"));
        text.pop_if(|last| *last == b',');
        text.push(b']');
    })?;
    out.put("]\n  )\n);\n")
}
