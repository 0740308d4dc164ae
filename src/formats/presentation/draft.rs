//! From a list of generators to an alphabet: naming the inverses, and finding the involutions.

use super::MAX_GENERATORS;
use super::lexer::{Dialect, Place};
use super::tokens::Tokens;
use super::words::Scope;
use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::group::{Generators, Presentation};

/// The longest name, in bytes.
const MAX_NAME: usize = 100;

/// Refuses a list of names that is too long, repeats itself or has an unusable name.
pub(super) fn check_names(tokens: &Tokens, names: &[(String, Place)], most: usize) -> Result<()> {
    if let Some((_, place)) = names.get(most) {
        return Err(
            tokens.error_at(*place, format!("there are more generators than the limit of {MAX_GENERATORS}"))
        );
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

/// The scope in which each listed generator is followed by its inverse.
pub(super) fn scope(tokens: &mut Tokens, listed: &[(String, Place)]) -> Result<Scope> {
    check_names(tokens, listed, MAX_GENERATORS)?;
    for (name, _) in listed {
        let twin =
            listed.iter().find(|(other, _)| other > name && other.to_lowercase() == name.to_lowercase());
        if let Some((twin, _)) = twin {
            tokens.note(format!(
                "`{twin}` and `{name}` are both listed, so they are independent; list only one if they are inverses"
            ));
        }
    }
    Ok(Scope::new(Generators::with_inverses(&Vec::from_iter(listed.iter().map(|(name, _)| name.as_str())))))
}

/// The letters `order`, each with the inverse that `inverses` names. `missing` is where to report one that it lacks.
pub(super) fn paired(
    tokens: &Tokens,
    order: &[(String, Place)],
    inverses: &[(String, Place)],
    missing: Place,
) -> Result<Vec<Letter>> {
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

/// The presentation in which each generator that has its square as a relator is its own inverse.
pub(super) fn finish(scope: Scope, relators: Vec<Word>) -> Presentation {
    let mut generators = Generators { names: Vec::new(), inverses: Vec::new() };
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
    let relators =
        relators.iter().map(|word| word.iter().map(|&letter| letter_of[letter]).collect()).collect();
    Presentation { generators, relators }
}
