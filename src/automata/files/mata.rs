//! The explicit form of Mata's `.mata` format: `@NFA-explicit`, keys such as `%Initial`, and `source letter target`.

use super::named::{Builder, LONGEST_LINE, check_names, next_line};
use super::scanner::Scanner;
use super::{FileAutomaton, Output};
use crate::engine::Engine;
use crate::error::Result;

const HEADING: &str = "@NFA-explicit";

/// What is written for the empty word.
const EMPTY: &str = "<eps>";

/// The characters of quoted names, formulas and constants.
const SYNTAX: [char; 7] = ['"', '&', '|', '!', '(', ')', '\\'];

/// The next line without its comment, and with those that a backslash joins to it.
fn whole_line(scanner: &mut Scanner) -> Result<Option<((u64, u64), String)>> {
    let mut whole: Option<(_, String)> = None;
    while let Some((place, line)) = next_line(scanner)? {
        let (_, text) = whole.get_or_insert((place, String::new()));
        let joined = line.strip_suffix('\\').filter(|_| text.len() < LONGEST_LINE);
        text.extend([joined.unwrap_or(&line).split('#').next().unwrap_or_default(), " "]);
        if joined.is_none() {
            break;
        }
    }
    Ok(whole)
}

pub(super) fn read(engine: &Engine, scanner: &mut Scanner) -> Result<FileAutomaton> {
    let mut builder = Builder::new(engine)?;
    let mut has_heading = false;
    let mut has_edges = false;
    let mut empty = Vec::new();
    let mut all_accept = false;
    while let Some((place, line)) = whole_line(scanner)? {
        let fields = Vec::from_iter(line.split_whitespace());
        let refuse = |problem| Err(scanner.error_at(place, problem));
        match fields[..] {
            [] => {}
            [HEADING] if !has_heading => has_heading = true,
            _ if !has_heading || line.starts_with('@') => {
                return refuse("only one automaton, `@NFA-explicit`, can be read");
            }
            ["%Final", "\\true"] => all_accept = true,
            ["%Final", "\\false"] => {}
            _ if line.contains(SYNTAX) => {
                return refuse("quoted names and formulas cannot be read; list plain names");
            }
            ["%Initial", ref names @ ..] => {
                for name in names {
                    builder.initial.push(builder.states.number(name)?);
                }
            }
            ["%Final", ref names @ ..] => {
                for name in names {
                    let state = builder.states.number(name)?;
                    builder.accept(state)?;
                }
            }
            ["%Epsilon", ref names @ ..] if !has_edges => {
                empty.extend(names.iter().map(|&name| name.to_owned()))
            }
            ["%Alphabet-enum", ref names @ ..] => {
                names.iter().try_for_each(|name| builder.letters.number(name).map(drop))?
            }
            ["%States-enum", ref names @ ..] => {
                names.iter().try_for_each(|name| builder.states.number(name).map(drop))?
            }
            ["%Alphabet-auto" | "%Alphabet-numbers" | "%Alphabet-chars" | "%States-auto"] => {}
            [key, ..] if key.starts_with('%') => {
                return refuse("this key is unknown here, and may change the language");
            }
            [source, letter, target] => {
                let letter = Some(letter).filter(|letter| !empty.iter().any(|name| name == letter));
                builder.edge(source, letter, target)?;
                has_edges = true;
            }
            _ => return refuse("expected `source letter target`; the line may be truncated"),
        }
    }
    if all_accept {
        builder.accept_all()?;
    }
    builder.finish(engine)
}

pub(super) fn write(engine: &Engine, out: &mut Output, automaton: &FileAutomaton) -> Result<()> {
    let is_unfit = |name: &str| {
        name.contains(char::is_whitespace) || name.contains(SYNTAX) || name.contains(['#', '%', '@'])
    };
    check_names(automaton, |name| name == EMPTY || is_unfit(name), ".mata")?;
    let table = &automaton.nfa.table;
    let empty = table.layout.letters;
    let mut has_empty_moves = false;
    table.for_each(engine, |_, row| has_empty_moves |= row.edges().any(|(letter, _)| letter == empty))?;
    out.put(format!("{HEADING}\n%Alphabet-auto\n"))?;
    if has_empty_moves {
        let warning = "Mata's own library reads an empty move as a letter; determinise the automaton for it";
        engine.monitor.warn(warning);
        out.put(format!("%Epsilon {EMPTY}\n"))?;
    }
    out.put("%Initial")?;
    automaton.nfa.initial.iter().try_for_each(|state| out.put(format!(" q{state}")))?;
    out.put("\n%Final")?;
    out.put_rows(engine, table, |state, row, text| {
        // A key may be repeated, which keeps the lines within what can be read back.
        if state % (1 << 16) == (1 << 16) - 1 {
            text.extend(b"\n%Final");
        }
        if row.label != 0 {
            text.extend(format!(" q{state}").bytes());
        }
    })?;
    out.put("\n")?;
    out.put_rows(engine, table, |state, row, text| {
        for (letter, target) in row.edges() {
            let name = if letter == empty { EMPTY.into() } else { automaton.alphabet.name(letter) };
            text.extend(format!("q{state} {name} q{target}\n").bytes());
        }
    })
}
