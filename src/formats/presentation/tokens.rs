//! A cursor over tokens, which words the errors and collects the notes.

use std::fmt::Display;

use super::lexer::{Dialect, Kind, Place, Token, lex};
use crate::error::{Error, Result};
use crate::formats::text::error_at;

/// The most notes that one text gives.
const MAX_NOTES: usize = 20;

/// The tokens of a text, with a cursor.
pub(super) struct Tokens {
    origin: String,
    list: Vec<Token>,
    pub(super) at: usize,
    /// Remarks on how the text was read.
    pub(super) notes: Vec<String>,
}

impl Tokens {
    pub(super) fn new(origin: &str, text: &str, dialect: Dialect) -> Tokens {
        Tokens::from_line(origin, text, dialect, 1)
    }

    /// For a text that starts on `line` of its file.
    pub(super) fn from_line(origin: &str, text: &str, dialect: Dialect, line: u32) -> Tokens {
        Tokens { origin: origin.into(), list: lex(text, dialect, line), at: 0, notes: Vec::new() }
    }

    /// Tokens for the contents of a string at `place`. All of them have its place.
    pub(super) fn inside_string(&self, text: &str, place: Place) -> Tokens {
        let mut inner = Tokens::new(&self.origin, text, Dialect::Paper);
        inner.list.iter_mut().for_each(|token| token.place = place);
        inner
    }

    fn token(&self, distance: usize) -> &Token {
        &self.list[(self.at + distance).min(self.list.len() - 1)]
    }

    pub(super) fn peek(&self) -> &Kind {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> &Kind {
        &self.token(distance).kind
    }

    /// The tokens from the cursor on.
    pub(super) fn rest(&self) -> &[Token] {
        &self.list[self.at.min(self.list.len() - 1)..]
    }

    pub(super) fn place(&self) -> Place {
        self.token(0).place
    }

    /// Whether the next token starts a line.
    pub(super) fn after_break(&self) -> bool {
        self.token(0).after_break
    }

    pub(super) fn is_at(&self, symbol: char) -> bool {
        *self.peek() == Kind::Symbol(symbol)
    }

    pub(super) fn is_at_end(&self) -> bool {
        *self.peek() == Kind::End
    }

    pub(super) fn next(&mut self) -> Kind {
        let kind = self.peek().clone();
        self.at = (self.at + 1).min(self.list.len() - 1);
        kind
    }

    /// Takes the symbol, if it is next.
    pub(super) fn eat(&mut self, symbol: char) -> bool {
        self.is_at(symbol) && self.next() != Kind::End
    }

    /// Takes `:=`, if it is next.
    pub(super) fn eat_assign(&mut self) -> bool {
        *self.peek() == Kind::Assign && self.next() != Kind::End
    }

    /// Takes the name, if it is next.
    pub(super) fn eat_name(&mut self, wanted: &str) -> bool {
        self.peek().as_name() == Some(wanted) && self.next() != Kind::End
    }

    /// Takes some names and single symbols, given with spaces between them, if all of them are next. Case is ignored.
    pub(super) fn eat_phrase(&mut self, phrase: &str) -> bool {
        let found = phrase.split(' ').enumerate().all(|(distance, word)| match self.ahead(distance) {
            Kind::Name(name) => name.eq_ignore_ascii_case(word),
            Kind::Symbol(symbol) => word.chars().eq([*symbol]),
            _ => false,
        });
        self.at += if found { phrase.split(' ').count() } else { 0 };
        found
    }

    /// Whether [`Tokens::eat_phrase`] would take something.
    pub(super) fn is_at_phrase(&mut self, phrase: &str) -> bool {
        let start = self.at;
        let found = self.eat_phrase(phrase);
        self.at = start;
        found
    }

    pub(super) fn expect(&mut self, symbol: char) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(Kind::Symbol(symbol))) }
    }

    pub(super) fn expect_name(&mut self, what: &str) -> Result<(String, Place)> {
        let name = self.peek().as_name().ok_or_else(|| self.unexpected(what))?;
        let found = (name.to_owned(), self.place());
        self.next();
        Ok(found)
    }

    /// Allows closing punctuation, and nothing else, after `what`.
    pub(super) fn expect_end(&mut self, what: &str) -> Result<()> {
        while self.eat(';') || self.eat('.') || self.eat(',') {}
        if self.is_at_end() { Ok(()) } else { Err(self.unexpected(format!("nothing after {what}"))) }
    }

    /// Where the first of `names` that is followed by `symbol` is.
    pub(super) fn find(&self, names: &[&str], symbol: char) -> Option<Place> {
        let pair = self.list.windows(2).find(|pair| {
            pair[0].kind.as_name().is_some_and(|name| names.contains(&name))
                && pair[1].kind == Kind::Symbol(symbol)
        });
        pair.map(|pair| pair[0].place)
    }

    pub(super) fn has(&self, kind: &Kind) -> bool {
        self.list.iter().any(|token| token.kind == *kind)
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if self.notes.len() < MAX_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(super) fn error_at(&self, (line, column): Place, problem: impl Display) -> Error {
        error_at(&self.origin, (line.into(), column.into()), problem)
    }

    pub(super) fn error(&self, problem: impl Display) -> Error {
        self.error_at(self.place(), problem)
    }

    pub(super) fn unexpected(&self, expected: impl Display) -> Error {
        match self.peek() {
            Kind::Bad(problem) => self.error(problem),
            found => self.error(format!("expected {expected}, found {found}")),
        }
    }
}
