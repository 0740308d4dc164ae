//! Comparing the automata of two files, whose letters may be named and numbered differently.

use super::{Alphabet, FileAutomaton};
use crate::automata;
use crate::automata::{Difference, Method, relabel};
use crate::engine::Engine;
use crate::error::Result;

/// A shortest word that just one of two automata accepts.
pub struct Separation {
    /// Its letters, numbered as in the first automaton. Those that only the second has come after.
    pub difference: Difference,
    /// Their names.
    pub names: Vec<String>,
}

/// The names of an automaton's letters. HFST spells a space and a colon out, and foma does not.
fn names(automaton: &FileAutomaton) -> Vec<String> {
    let name = |letter| automaton.alphabet.name(letter).replace("@_SPACE_@", " ").replace("@_COLON_@", ":");
    (0..automaton.nfa.table.layout.letters).map(name).collect()
}

/// How two languages differ, if they do. Letters are matched by name where both have names, and otherwise by number.
pub fn separate(
    engine: &Engine,
    first: &FileAutomaton,
    second: &FileAutomaton,
    method: Method,
) -> Result<Option<Separation>> {
    let mut alphabet =
        if first.alphabet == Alphabet::Numbered { &second.alphabet } else { &first.alphabet }.clone();
    let mut matched = second.nfa.clone();
    if first.alphabet != second.alphabet
        && ![&first.alphabet, &second.alphabet].contains(&&Alphabet::Numbered)
    {
        let mut all = names(first);
        let mut numbers: hashbrown::HashMap<String, u32> = all.iter().cloned().zip(0..).collect();
        let mut number = |name: String| {
            *numbers.entry(name).or_insert_with_key(|name| {
                all.push(name.clone());
                all.len() as u32 - 1
            })
        };
        let map = Vec::from_iter(names(second).into_iter().map(&mut number));
        let letters = all.len() as u32;
        let renumber = |letter| Some(map.get(letter as usize).map_or(letters, |&to| to));
        matched.table = relabel(engine, &matched.table, letters, |label| label, renumber)?;
        alphabet = Alphabet::Named(all);
    }
    let are_deterministic = first.is_deterministic(engine)? && second.is_deterministic(engine)?;
    let method = if are_deterministic { Method::Subsets } else { method };
    let name = |&letter: &u32| match alphabet.size() {
        Some(size) if u64::from(letter) < size => alphabet.name(letter),
        _ => Alphabet::Numbered.name(letter),
    };
    let difference = automata::compare(engine, [&first.nfa, &matched], method)?;
    Ok(difference
        .map(|difference| Separation { names: difference.word.iter().map(name).collect(), difference }))
}
