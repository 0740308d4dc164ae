//! A cursor over tokens, which words the errors and collects the notes.

use std::fmt::Display;

use super::lexed::{Gap, Lexed};
use super::lexer::{Named, Position, TokenKind, lex};
use crate::error::{Error, Result, ensure};
use crate::text::error_at;
use crate::words::{Dialect, Reading};

/// The most notes that one text gives.
const MAX_NOTES: usize = 20;

/// The tokens of a text, with a cursor.
pub(super) struct Tokens {
    origin: String,
    list: Lexed,
    first_line: u32,
    /// The place of every token, if they are from inside a string.
    string_place: Option<Position>,
    pub(super) at: usize,
    /// What is to be kept of how the text was read.
    pub(super) reading: Reading,
}

impl Tokens {
    pub(super) fn new(origin: &str, text: &str, dialect: Dialect) -> Tokens {
        Tokens::from_line(origin, text, dialect, 1)
    }

    /// For a text that starts on `line` of its file.
    pub(super) fn from_line(origin: &str, text: &str, dialect: Dialect, line: u32) -> Tokens {
        let list = lex(text, dialect);
        let reading = Reading::default();
        Tokens { origin: origin.into(), list, first_line: line, string_place: None, at: 0, reading }
    }

    /// Tokens for the contents of a string at `place`. All of them have its place.
    pub(super) fn inside_string(&self, text: &str, place: Position) -> Tokens {
        Tokens { string_place: Some(place), ..Tokens::new(&self.origin, text, Dialect::Paper) }
    }

    /// The index of the last token, which is [`TokenKind::End`].
    pub(super) fn end(&self) -> usize {
        self.list.last().unwrap_or(0)
    }

    pub(super) fn kind_at(&self, index: usize) -> &TokenKind {
        self.list.kind(index.min(self.end()))
    }

    pub(super) fn name_at(&self, index: usize) -> Option<&str> {
        self.kind_at(index).as_name()
    }

    /// Whether the token with some index is one of `symbols`.
    pub(super) fn symbol_at(&self, index: usize, symbols: &str) -> bool {
        matches!(*self.kind_at(index), TokenKind::Symbol(symbol) if symbols.contains(symbol))
    }

    /// 1 at an opening bracket, and -1 at a closing one.
    pub(super) fn opened_at(&self, index: usize) -> i32 {
        i32::from(self.symbol_at(index, "([{")) - i32::from(self.symbol_at(index, ")]}"))
    }

    pub(super) fn place_at(&self, index: usize) -> Position {
        let (line, column) = self.list.place(index.min(self.end()));
        self.string_place.unwrap_or((self.first_line + line, column))
    }

    pub(super) fn peek(&self) -> &TokenKind {
        self.ahead(0)
    }

    /// The next token, if it is a name.
    pub(super) fn name(&self) -> Option<&str> {
        self.name_at(self.at)
    }

    pub(super) fn ahead(&self, distance: usize) -> &TokenKind {
        self.kind_at(self.at + distance)
    }

    pub(super) fn place(&self) -> Position {
        self.place_at(self.at)
    }

    /// What comes before the next token.
    pub(super) fn gap(&self) -> Gap {
        self.list.gap(self.at.min(self.end()))
    }

    /// Whether the next token starts a line.
    pub(super) fn after_break(&self) -> bool {
        self.gap() == Gap::Break
    }

    /// Each kind of token that the text has.
    pub(super) fn kinds(&self) -> &[TokenKind] {
        &self.list.kinds
    }

    pub(super) fn is_at(&self, symbol: char) -> bool {
        *self.peek() == TokenKind::Symbol(symbol)
    }

    pub(super) fn is_at_end(&self) -> bool {
        *self.peek() == TokenKind::End
    }

    pub(super) fn next(&mut self) -> TokenKind {
        let kind = self.peek().clone();
        self.at = (self.at + 1).min(self.end());
        kind
    }

    /// Takes the symbol, if it is next.
    pub(super) fn eat(&mut self, symbol: char) -> bool {
        self.is_at(symbol) && self.next() != TokenKind::End
    }

    /// Takes `:=`, if it is next.
    pub(super) fn eat_assign(&mut self) -> bool {
        *self.peek() == TokenKind::Assign && self.next() != TokenKind::End
    }

    /// Takes the name, if it is next.
    pub(super) fn eat_name(&mut self, wanted: &str) -> bool {
        self.name() == Some(wanted) && self.next() != TokenKind::End
    }

    pub(super) fn eat_any(&mut self, names: &[&str]) -> bool {
        names.iter().any(|name| self.eat_name(name))
    }

    /// Takes some names and single symbols, given with spaces between them, if all of them are next. Case is ignored.
    pub(super) fn eat_phrase(&mut self, phrase: &str) -> bool {
        let found = phrase.split(' ').enumerate().all(|(distance, word)| match self.ahead(distance) {
            TokenKind::Name(name) => name.eq_ignore_ascii_case(word),
            TokenKind::Symbol(symbol) => word.chars().eq([*symbol]),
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
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(TokenKind::Symbol(symbol))) }
    }

    pub(super) fn expect_name(&mut self, what: &str) -> Result<Named> {
        let name = self.name().ok_or_else(|| self.unexpected(what))?;
        let found = (name.to_owned(), self.place());
        self.next();
        Ok(found)
    }

    /// Reads each `item` up to `close`, which is taken. Commas part them, and one may follow the last.
    pub(super) fn items<T>(
        &mut self,
        close: char,
        mut item: impl FnMut(&mut Tokens) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            ensure!(self.eat(',') || self.is_at(close), self.unexpected(format!("`,` or `{close}`")));
        }
        Ok(items)
    }

    /// The same for a whole list in square brackets.
    pub(super) fn list<T>(&mut self, item: impl FnMut(&mut Tokens) -> Result<T>) -> Result<Vec<T>> {
        self.expect('[')?;
        self.items(']', item)
    }

    /// Allows closing punctuation, and nothing else, after `what`.
    pub(super) fn expect_end(&mut self, what: &str) -> Result<()> {
        while self.eat(';') || self.eat('.') || self.eat(',') {}
        if self.is_at_end() { Ok(()) } else { Err(self.unexpected(format!("nothing after {what}"))) }
    }

    /// Where the first of `names` that is followed by `symbol` is.
    pub(super) fn find(&self, names: &[&str], symbol: char) -> Option<Position> {
        let is_wanted = |kind: &TokenKind| kind.as_name().is_some_and(|name| names.contains(&name));
        let searched = if self.kinds().iter().any(is_wanted) { self.end() } else { 0 };
        let found = (0..searched)
            .find(|&at| is_wanted(self.kind_at(at)) && *self.kind_at(at + 1) == TokenKind::Symbol(symbol));
        found.map(|at| self.place_at(at))
    }

    pub(super) fn has(&self, kind: &TokenKind) -> bool {
        self.kinds().contains(kind)
    }

    /// Records a convention that was applied. A note never excuses a guess: what could be meant in two ways is refused.
    pub(super) fn note(&mut self, note: impl Into<String>) {
        let (note, notes) = (note.into(), &mut self.reading.notes);
        if notes.len() < MAX_NOTES && !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub(super) fn error_at(&self, (line, column): Position, problem: impl Display) -> Error {
        error_at(&self.origin, (line.into(), column.into()), problem)
    }

    pub(super) fn error(&self, problem: impl Display) -> Error {
        self.error_at(self.place(), problem)
    }

    pub(super) fn unexpected(&self, expected: impl Display) -> Error {
        match self.peek() {
            TokenKind::Bad(problem) => self.error(problem),
            found => self.error(format!("expected {expected}, found {found}")),
        }
    }
}
