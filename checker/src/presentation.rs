//! The user's presentation, as text for people.

use crate::group::{Group, Letter};

/// Whether any reader would take `inverse` for the inverse of `name`.
fn is_plainly_inverse(name: &str, inverse: &str) -> bool {
    let mut rest = name.chars();
    let first = rest.next().unwrap_or_default();
    let swapped: String =
        if first.is_lowercase() { first.to_uppercase().collect() } else { first.to_lowercase().collect() };
    inverse == swapped + rest.as_str() || inverse == format!("{name}_inv")
}

/// A run of one letter. The earlier of two inverse letters is the generator.
fn power(group: &Group, run: &[Letter]) -> String {
    let name = group.spell(&run[..1]);
    let inverse = group.spell(&[group.inverse(run[0])]);
    match run.len() {
        length if group.inverse(run[0]) < run[0] && !is_plainly_inverse(&inverse, &name) => {
            format!("{inverse}^-{length}")
        }
        1 => name,
        length => format!("{name}^{length}"),
    }
}

fn relator(group: &Group, word: &[Letter]) -> String {
    let repeats =
        |&period: &usize| word.len().is_multiple_of(period) && word[period..] == word[..word.len() - period];
    let runs =
        |word: &[Letter]| Vec::from_iter(word.chunk_by(|x, y| x == y).map(|run| power(group, run))).join("*");
    match (1..=word.len()).find(repeats) {
        None => group.spell(word),
        Some(period) if period == 1 || period == word.len() => runs(word),
        Some(period) => format!("({})^{}", runs(&word[..period]), word.len() / period),
    }
}

/// Such as `<a, b | a^2, b^3, (a*B)^7>`. A letter that is its own inverse has its square among the relators.
pub fn show(group: &Group) -> String {
    let generators = group.generators().map(|x| group.spell(&[x]));
    let (cancellations, relators) = group.equations.split_at(group.names.len());
    let squares =
        cancellations.iter().filter(|&square| square.0[0] == square.0[1] && !relators.contains(square));
    let relators = squares.chain(relators).map(|(word, _)| relator(group, word));
    format!("<{} | {}>", Vec::from_iter(generators).join(", "), Vec::from_iter(relators).join(", "))
}
