//! From a list of generators to an alphabet: naming the inverses, and finding the involutions.

use super::MAX_GENERATORS;
use super::lexer::{Named, Position};
use super::tokens::Tokens;
use super::words::Scope;
use crate::automata::{Letter, Word};
use crate::error::{Error, Result};
use crate::words::{Dialect, Generators, Presentation, other_case};

/// The longest name, in bytes.
const MAX_NAME: usize = 100;

/// Refuses a list of names that is too long, repeats itself or has an unusable name.
pub(super) fn check_names(tokens: &Tokens, names: &[Named], most: usize) -> Result<()> {
    if let Some((_, place)) = names.get(most) {
        return Err(too_many(tokens, *place));
    }
    for (index, (name, place)) in names.iter().enumerate() {
        let problem = if names[..index].iter().any(|(earlier, _)| earlier == name) {
            "is listed twice"
        } else if name.len() > MAX_NAME {
            "is longer than the limit of 100 bytes"
        } else if name == "IdWord"
            || name.starts_with('\\')
            || !Tokens::new("", name, Dialect::Paper).eat_name(name)
        {
            "is not a usable name; use a letter followed by letters and digits"
        } else {
            continue;
        };
        return Err(tokens.error_at(*place, format!("the generator `{name:.40}` {problem}")));
    }
    Ok(())
}

pub(super) fn too_many(tokens: &Tokens, place: Position) -> Error {
    tokens.error_at(place, format!("there are more generators than the limit of {MAX_GENERATORS}"))
}

/// The scope in which each listed generator is followed by its inverse.
pub(super) fn scope(tokens: &Tokens, listed: &[Named]) -> Result<Scope> {
    check_names(tokens, listed, MAX_GENERATORS)?;
    Ok(Scope::new(Generators::with_inverses(&Vec::from_iter(listed.iter().map(|(name, _)| name.as_str())))))
}

/// Refuses a list with both `a` and `A`, which on paper may be inverses or not. It means one thing if a name is `quoted`, or if
/// a relator makes the two inverse.
pub(super) fn refuse_twins(
    tokens: &Tokens,
    listed: &[Named],
    quoted: &[String],
    relators: &[Word],
) -> Result<()> {
    for (second, (twin, place)) in listed.iter().enumerate() {
        let is_twin = |(name, _): &Named| other_case(name) == *twin || other_case(twin) == *name;
        let Some(first) = listed[..second].iter().position(is_twin) else { continue };
        let name = &listed[first].0;
        let pair = [first, second].map(|index| Letter(2 * index as u16));
        let cancels = |relator: &Word| {
            let [x, y] = relator[..] else { return false };
            [[x, y], [y, x]].iter().any(|both| *both == pair || both.map(|it| Letter(it.0 ^ 1)) == pair)
        };
        if !(quoted.contains(name) || quoted.contains(twin) || relators.iter().any(cancels)) {
            let problem = format!(
                "`{twin}` may be the inverse of `{name}` or a generator of its own. For the inverse, list only `{name}`. For two \
                 generators, list them in quotes, as \"{name}\", \"{twin}\""
            );
            return Err(tokens.error_at(*place, problem));
        }
    }
    Ok(())
}

/// The letters `order`, each with the inverse that `inverses` names. `missing` is where to report one that it lacks.
pub(super) fn paired(
    tokens: &Tokens,
    order: &[Named],
    inverses: &[Named],
    missing: Position,
) -> Result<Word> {
    if let Some((_, place)) = inverses.get(order.len()) {
        return Err(tokens.error_at(*place, "there are more inverses than generators"));
    }
    let mut letters = Word::new();
    for (index, (name, _)) in order.iter().enumerate() {
        let (inverse, place) =
            inverses.get(index).map_or(("", missing), |(inverse, place)| (inverse, *place));
        let Some(letter) = order.iter().position(|(other, _)| other == inverse) else {
            let problem = match inverse {
                "" => format!(
                    "the inverse of `{name}` is missing, so this presents a monoid; \
                     for a group, list every inverse in `generatorOrder` and in `inverses`"
                ),
                _ => format!(
                    "unknown generator `{inverse:.40}` as the inverse of `{name}`; add it to `generatorOrder`"
                ),
            };
            return Err(tokens.error_at(place, problem));
        };
        letters.push(Letter(letter as u16));
    }
    if let Some(index) = (0..letters.len()).find(|&index| letters[letters[index]].index() != index) {
        let name = &order[index].0;
        let (inverse, place) = &inverses[index];
        let problem =
            format!("the inverse of `{name}` is `{inverse}`, but the inverse of `{inverse}` is not `{name}`");
        return Err(tokens.error_at(*place, problem));
    }
    Ok(letters)
}

/// Letters with the given names and inverses, held to the same rules as those of a record.
pub fn checked_generators(origin: &str, names: &[String], inverses: &[String]) -> Result<Generators> {
    let tokens = Tokens::new(origin, "", Dialect::Paper);
    let placed = |names: &[String]| Vec::from_iter(names.iter().map(|name| (name.clone(), tokens.place())));
    check_names(&tokens, &placed(names), 2 * MAX_GENERATORS)?;
    let inverses = paired(&tokens, &placed(names), &placed(inverses), tokens.place())?;
    Ok(Generators { names: names.to_vec(), inverses })
}

/// Keeps the order of the generators, for a text that can refer to them by number.
pub(super) fn keep_numbers(tokens: &mut Tokens, scope: &Scope, dialect: Dialect) {
    tokens.reading.dialect = dialect;
    tokens.reading.generators = scope.listed_names().cloned().collect();
}

/// The presentation in which each generator that has its square as a relator is its own inverse.
pub(super) fn finish(scope: Scope, mut relators: Vec<Word>) -> Presentation {
    let mut generators = Generators::default();
    let mut letter_of = Word::new();
    let mut involution = vec![false; scope.generators.names.len() / 2];
    for relator in relators.iter().filter(|word| word.len() == 2 && word[0] == word[1]) {
        involution[relator[0].index() / 2] = true;
    }
    for (names, involution) in scope.generators.names.chunks(2).zip(involution) {
        let first = generators.names.len() as u16;
        let letter = Letter(first);
        let inverse = Letter(first + u16::from(!involution));
        letter_of.extend([letter, inverse]);
        let count = 2 - usize::from(involution);
        generators.names.extend_from_slice(&names[..count]);
        generators.inverses.extend_from_slice(&[inverse, letter][..count]);
    }
    relators.iter_mut().flatten().for_each(|letter| *letter = letter_of[*letter]);
    Presentation::new(generators, relators)
}
