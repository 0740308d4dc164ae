//! Recognising what a program has printed. In a session that makes a group, only that may be passed over.

use super::transcript::{Printout, code, opened};

/// How lines start in which the programs describe something in words.
const DESCRIPTIONS: [&str; 16] = [
    "Abelian Group",
    "CPU times",
    "Defining ",
    "Finitely presented group",
    "Free Group",
    "Free group",
    "Hom:",
    "Loading ",
    "Mapping from",
    "Multiplicative Abelian",
    "Permutation Group",
    "Permutation group",
    "Rewriting system",
    "Time:",
    "Wall time",
    "with rules:",
];

/// The names that come before a bracket in a printed value.
const CONSTRUCTORS: [&str; 7] = ["Alt", "Group", "Id", "One", "Sym", "Vector", "rec"];

/// Words that do something, or start a statement, even with nothing else on their line.
const KEYWORDS: [&str; 10] =
    ["QUIT", "else", "except", "exit", "finally", "quit", "raise", "repeat", "return", "try"];

/// The text with its strings emptied.
fn without_strings(text: &str) -> String {
    let mut open = None;
    let keep = |&c: &char| {
        let was_inside = open.is_some();
        match open {
            None if c == '"' || c == '\'' => open = Some(c),
            Some(quote) if c == quote => open = None,
            _ => {}
        }
        !was_inside || open.is_none()
    };
    let emptied = text.chars().filter(keep).collect();
    if open.is_none() { emptied } else { text.into() }
}

/// Whether a text could end a statement, assign outside brackets, or take a quotient.
fn could_act(text: &str, by_lines: bool) -> bool {
    let mut depth = 0;
    let mut previous = ' ';
    text.chars().any(|c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        let before = std::mem::replace(&mut previous, c);
        match c {
            ';' => true,
            '=' => by_lines || (before == ':' && depth <= 0),
            '/' => !before.is_ascii_digit(),
            '<' => before.is_alphanumeric(),
            _ => false,
        }
    })
}

/// Whether a text is a value: numbers, strings, words, lists and the like, with no call and no word beside another.
fn is_value(text: &str) -> bool {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut rest = text;
    while let Some(start) = rest.find(is_name) {
        let (name, after) =
            rest[start..].split_at(rest[start..].find(|c| !is_name(c)).unwrap_or(rest.len() - start));
        let next = after.trim_start_matches([' ', '\t']);
        let is_called = next.starts_with(['(', '!']) && !CONSTRUCTORS.contains(&name);
        let is_row = [name, next].iter().all(|text| text.starts_with(|c: char| c.is_ascii_digit()));
        if is_called || (next.starts_with(is_name) && !is_row) || KEYWORDS.contains(&name) {
            return false;
        }
        rest = after;
    }
    !text.trim_start().starts_with(['%', '!', '@']) && !text.contains("](")
}

/// Whether some lines, in which all brackets close, are what one of the programs prints.
fn is_printed(lines: &str, by_lines: bool) -> bool {
    let text = lines.trim_start().trim_start_matches('(');
    let is_described = text.starts_with('<')
        || DESCRIPTIONS.iter().any(|start| text.starts_with(start))
        || text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with("-element ");
    is_described || (is_value(lines) && !could_act(lines, by_lines))
}

/// For each of the lines that follow a command, whether it is output.
pub(super) fn recognise(printed: &Printout, by_lines: bool) -> Vec<bool> {
    let is_interrupted = printed.is_interrupted;
    let lines = Vec::from_iter(printed.text.lines().map(without_strings).map(|line| match by_lines {
        true => line.split('#').next().unwrap_or_default().trim().to_owned(),
        false => code(&line).to_owned(),
    }));
    // GAP and Magma run nothing without a semicolon, so any text that could not be a statement was printed.
    if !by_lines && !is_interrupted && !could_act(&lines.join("\n"), by_lines) {
        return vec![true; lines.len()];
    }
    let mut found = Vec::new();
    let mut depth = 0;
    for (at, line) in lines.iter().enumerate() {
        depth += opened(line);
        let goes_on = depth > 0 || line.ends_with(['\\', '*', '+', '-', '/', '^', ',', '=']);
        if !goes_on || at + 1 == lines.len() {
            let whole = lines[found.len()..=at].join("\n");
            let is_statement = whole.contains(';') || (goes_on && is_interrupted);
            let is_marked = printed.is_marked && lines[..found.len()].iter().all(String::is_empty);
            let is_output = is_marked || (!is_statement && is_printed(&whole, by_lines));
            found.resize(at + 1, is_output);
            depth = 0;
        }
    }
    found
}
