//! From a list of generators to an alphabet: naming the inverses, and finding the involutions.

use super::MAX_GENERATORS;
use super::lexer::{Place, Tokens};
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
        } else if name == "IdWord" || !Tokens::new("", name).is_ok_and(|mut read| read.eat_name(name)) {
            "is not a usable name; use a letter followed by letters and digits"
        } else {
            continue;
        };
        return Err(tokens.error_at(*place, format!("the generator `{name:.40}` {problem}")));
    }
    Ok(())
}

/// A name for the inverse of `name`: its first letter in the other case, or else with `_inv` added.
pub(super) fn inverse_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut rest = name.chars();
    let first = rest.next().unwrap_or('_');
    let swapped: String =
        if first.is_lowercase() { first.to_uppercase().collect() } else { first.to_lowercase().collect() };
    let mut inverse = format!("{swapped}{}", rest.as_str());
    if is_taken(&inverse) || !swapped.chars().all(char::is_alphabetic) || inverse == "IdWord" {
        inverse = name.to_owned();
    }
    while is_taken(&inverse) {
        inverse += "_inv";
    }
    inverse
}

/// The scope in which each listed generator is followed by its inverse.
pub(super) fn scope(tokens: &mut Tokens, listed: &[(String, Place)]) -> Result<Scope> {
    check_names(tokens, listed, MAX_GENERATORS)?;
    let mut names: Vec<String> = Vec::new();
    for (name, _) in listed {
        let inverse = inverse_name(name, |other| {
            listed.iter().map(|(name, _)| name).chain(&names).any(|name| name == other)
        });
        if let Some((twin, _)) =
            listed.iter().find(|(other, _)| other > name && other.to_lowercase() == name.to_lowercase())
        {
            tokens.note(format!("`{twin}` and `{name}` are both listed, so they are independent; list only one if they are inverses"));
        }
        names.extend([name.clone(), inverse]);
    }
    let inverses = (0..names.len() as u16).map(|letter| Letter(letter ^ 1)).collect();
    Ok(Scope::new(Generators { names, inverses }))
}

/// The presentation in which each generator that has its square as a relator is its own inverse.
pub(super) fn finish(scope: Scope, relators: Vec<Word>) -> Presentation {
    let (mut generators, mut letter_of) =
        (Generators { names: Vec::new(), inverses: Vec::new() }, Word::new());
    let mut involution = vec![false; scope.generators.names.len() / 2];
    for relator in relators.iter().filter(|word| word.len() == 2 && word[0] == word[1]) {
        involution[relator[0].index() / 2] = true;
    }
    for (names, involution) in scope.generators.names.chunks(2).zip(involution) {
        let first = generators.names.len() as u16;
        let (letter, inverse) = (Letter(first), Letter(first + u16::from(!involution)));
        letter_of.extend([letter, inverse]);
        let count = 2 - usize::from(involution);
        generators.names.extend_from_slice(&names[..count]);
        generators.inverses.extend_from_slice(&[inverse, letter][..count]);
    }
    let relators =
        relators.iter().map(|word| word.iter().map(|&letter| letter_of[letter]).collect()).collect();
    Presentation { generators, relators }
}
