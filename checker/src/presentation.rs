//! The user's presentation and its letters, as text for people. No two groups may look alike.

use crate::group::{Group, Letter};

/// The letters outside ASCII that cannot be taken for a Latin one, a space or punctuation.
const GREEK: &str = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ";

/// A name, with the code of any other character.
fn escaped(name: &str) -> String {
    let show =
        |c: char| if c.is_ascii() || GREEK.contains(c) { c.into() } else { c.escape_unicode().to_string() };
    name.chars().map(show).collect()
}

/// The name with its first letter in the other case.
fn other_case(name: &str) -> String {
    let mut rest = name.chars();
    let first = rest.next().unwrap_or_default();
    let swapped: String =
        if first.is_lowercase() { first.to_uppercase().collect() } else { first.to_lowercase().collect() };
    swapped + rest.as_str()
}

/// Whether a letter is shown under its own name. A generator is. Its inverse is only if no reader could mistake that: the two
/// names are one Latin letter, in its two cases, with the same index.
fn keeps_its_name(group: &Group, x: Letter) -> bool {
    let [name, generator] = [x, group.generator(x)].map(|letter| &group.names[usize::from(letter)]);
    let index = name.strip_prefix(|c: char| c.is_ascii_alphabetic());
    x == group.generator(x)
        || (index.is_some_and(|index| !index.contains(char::is_alphabetic)) && *generator == other_case(name))
}

/// A run of one given letter.
pub fn power(group: &Group, run: &[Letter]) -> String {
    let name = |x: Letter| escaped(&group.names[usize::from(x)]);
    match run.len() {
        length if !keeps_its_name(group, run[0]) => format!("{}^-{length}", name(group.inverse(run[0]))),
        1 => name(run[0]),
        length => format!("{}^{length}", name(run[0])),
    }
}

fn relator(group: &Group, word: &[Letter]) -> String {
    let repeats =
        |&period: &usize| word.len().is_multiple_of(period) && word[period..] == word[..word.len() - period];
    let runs = |word: &[Letter]| {
        let mut text = String::from_iter(word.chunk_by(|x, y| x == y).map(|run| power(group, run) + "*"));
        text.pop();
        text
    };
    match (1..=word.len()).find(repeats) {
        None => "IdWord".into(),
        Some(period) if period == 1 || period == word.len() => runs(word),
        Some(period) => format!("({})^{}", runs(&word[..period]), word.len() / period),
    }
}

/// Such as `<a, b | a^2, b^3, (a*B)^7>`. A letter that is its own inverse has its square among the relators. Generators that
/// differ only in case are in quotes, since one could be taken for the other's inverse.
pub fn show(group: &Group) -> String {
    let generators = group.generators().map(|x| {
        let other = group.place(&other_case(&group.names[usize::from(x)]));
        let quote = if other.is_some_and(|y| y != x && y == group.generator(y)) { "\"" } else { "" };
        format!("{quote}{}{quote}", group.shown(x))
    });
    let (cancellations, relators) = group.equations.split_at(group.names.len());
    let squares =
        cancellations.iter().filter(|&square| square.0[0] == square.0[1] && !relators.contains(square));
    let relators = squares.chain(relators).map(|(word, _)| relator(group, word));
    format!("<{} | {}>", Vec::from_iter(generators).join(", "), Vec::from_iter(relators).join(", "))
}
