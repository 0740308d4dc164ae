//! Reading the words of questions. Any word will do that the presentation could have held, or that thintri has printed.

use std::sync::Arc;

use hashbrown::HashMap;

use super::lexer::TokenKind;
use super::tokens::Tokens;
use super::words::{LineBreak, Scope};
use super::{script, tietze};
use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::words::{Dialect, Generators, Meaning, Presentation, Reading, inverse_name};

/// Reads one word that thintri has written, in which only the names of `generators` occur.
pub fn parse_word(origin: &str, text: &str, generators: &Generators) -> Result<Word> {
    whole_word(&mut Tokens::new(origin, text, Dialect::Paper), printed_names(generators))
}

fn printed_names(generators: &Generators) -> Scope {
    let mut scope = Scope::new(generators.clone());
    scope.names_are_whole = true;
    scope
}

fn whole_word(tokens: &mut Tokens, mut scope: Scope) -> Result<Word> {
    let word = if tokens.is_at_end() { Word::new() } else { scope.word(tokens, LineBreak::Ignored)? };
    tokens.expect_end("the word").map(|()| word)
}

/// The names that the questions on one presentation may use.
pub struct Vocabulary {
    scope: Scope,
    reading: Arc<Reading>,
    /// The letter for each generator as the text numbers them, each followed by its inverse.
    numbered: Word,
    /// The names that the script gives one meaning and the printed presentation another.
    clashes: Vec<String>,
    /// The letter for each printed name that has no other meaning.
    letters: HashMap<Vec<u8>, Letter>,
}

impl Vocabulary {
    /// Those of a presentation and of the text that it was read from.
    pub fn new(presentation: &Presentation) -> Vocabulary {
        let Presentation { generators, reading, .. } = presentation;
        let mut printed = printed_names(generators);
        // Until an involution was seen to be one, its inverse had a name.
        for x in generators.listed().filter(|&x| x == generators.inverse(x)) {
            let name = inverse_name(&generators.names[x], |name| printed.names.contains_key(name));
            for spelling in [name.replace('_', ""), name] {
                if !printed.is_a_run(&spelling) {
                    printed.define(spelling, vec![x]);
                }
            }
        }
        let own = reading.generators.iter().filter_map(|name| printed.names.get(name));
        let numbered = Word::from_iter(own.flat_map(|word| [word[0], generators.inverse(word[0])]));

        let mut scope = printed.clone();
        let mut clashes = Vec::new();
        for (name, meaning) in &reading.names {
            let tokens = &mut Tokens::new("", name, Dialect::Paper);
            let as_printed = printed.word(tokens, LineBreak::Ignored).ok();
            match (meaning, as_printed) {
                (Meaning::Word(numbers), as_printed) => {
                    let word =
                        Word::from_iter(numbers.iter().map(|&number| numbered[tietze::letter_of(number)]));
                    match as_printed {
                        None => scope.define(name.clone(), word),
                        Some(other)
                            if generators.freely_reduced(&other) == generators.freely_reduced(&word) => {}
                        Some(_) => clashes.push(name.clone()),
                    }
                }
                (&Meaning::Integer(value), None) => _ = scope.integers.insert(name.clone(), value),
                (Meaning::Integer(_), Some(_)) => clashes.push(name.clone()),
                (Meaning::Group, _) => {
                    let first = usize::from(!reading.dialect.is_python());
                    for (number, &letter) in (first..).zip(numbered.iter().step_by(2)) {
                        scope.names.entry(format!("{name}.{number}")).or_insert(vec![letter]);
                    }
                }
                (Meaning::List(_), _) => {}
            }
        }
        let letters = generators.names.iter().zip(generators.letters());
        let letters = letters.filter(|(name, _)| !clashes.contains(name));
        let letters = letters.map(|(name, letter)| (name.clone().into_bytes(), letter)).collect();
        Vocabulary { scope, reading: reading.clone(), numbered, clashes, letters }
    }

    /// The names for the words in some tokens, unless one of those has two meanings.
    pub(super) fn scope_for(&self, tokens: &Tokens) -> Result<Scope> {
        let is_used = |name: &&String| tokens.kinds().iter().any(|it| it.as_name() == Some(name));
        for name in self.clashes.iter().filter(is_used) {
            let is_word = matches!(self.reading.names[name], Meaning::Word(_));
            // An integer can only be meant in an exponent.
            let start =
                if is_word { Some(0) } else { (0..tokens.end()).find(|&at| tokens.symbol_at(at, "^")) };
            let mut uses = start.into_iter().flat_map(|start| start..tokens.end());
            if let Some(at) = uses.find(|&at| tokens.name_at(at) == Some(name)) {
                let group = self.reading.names.iter().find(|(_, it)| **it == Meaning::Group);
                let problem = format!(
                    "`{name}` may be the script's variable or be in the generators as they are printed, and the two differ; write \
                     the generators by their numbers, such as {}.1, and an inverse with ^-1",
                    group.map_or("F", |(name, _)| name)
                );
                return Err(tokens.error_at(tokens.place_at(at), problem));
            }
        }
        Ok(self.scope.clone())
    }

    /// Reads one word. Errors start with `origin`, the line and the column.
    pub fn word(&self, origin: &str, text: &str) -> Result<Word> {
        // Programs send words as they are printed, which need none of the parser.
        let plain = text.as_bytes().split(|&byte| byte == b'*').map(|name| self.letters.get(name).copied());
        if let Some(word) = plain.collect() {
            return Ok(word);
        }
        let tokens = &mut Tokens::new(origin, text, Dialect::Paper);
        let renumber = |word: Word| Word::from_iter(word.into_iter().map(|letter| self.numbered[letter]));
        if self.reading.dialect == Dialect::Lists && tietze::is_next(tokens) {
            let word = tietze::word(tokens, self.numbered.len() / 2)?;
            return tokens.expect_end("the word").map(|()| renumber(word));
        }
        let scope = self.scope_for(tokens)?;
        if !self.reading.dialect.is_script() {
            return whole_word(tokens, scope);
        }
        // On paper `g[1]` would be g times the identity, so the script's language comes first for its lists and groups.
        let is_selected_from = |at: usize| {
            let meaning = tokens.name_at(at).and_then(|name| self.reading.names.get(name));
            let is_an_index =
                matches!(tokens.kind_at(at + 2), TokenKind::Number(_) | TokenKind::Symbol('[' | '-'));
            matches!(meaning, Some(Meaning::List(_) | Meaning::Group))
                && (tokens.symbol_at(at + 1, ".!") || tokens.symbol_at(at + 1, "[(") && is_an_index)
        };
        let in_script = || script::word(origin, text, &self.reading).map(renumber);
        match (0..tokens.end()).any(is_selected_from) {
            true => in_script(),
            false => whole_word(tokens, scope).or_else(|error| in_script().map_err(|_| error)),
        }
    }
}
