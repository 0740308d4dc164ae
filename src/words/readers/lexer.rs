//! From characters to tokens. LaTeX and Unicode spellings become their plain equivalents here.
//!
//! Lexing never fails. What cannot be a token becomes [`TokenKind::Bad`], which no parser takes, so it is an error exactly
//! when it lies in a part of the text that matters.

use std::fmt::Display;
use std::hash::BuildHasher;
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::lexed::{Gap, Lexed, MAX_KINDS};
use super::tex::TexCommand;
use super::{MAX_NESTING, tex};
use crate::words::Dialect;

/// Stands for `\{`, which may only open a whole list of generators or relators.
pub(super) const OPEN_SET: char = '⦃';

/// Stands for `\}`.
pub(super) const CLOSE_SET: char = '⦄';

const DOTS: &str = "dots cannot be expanded; write every generator and relator out";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum TokenKind {
    Name(Rc<String>),
    /// A number, or `u64::MAX` for any larger one.
    Number(u64),
    Text(Rc<String>),
    Symbol(char),
    /// `:=`
    Assign,
    /// A TeX command that is not known, or a word of prose inside `\text`. It may only be part of the group's name.
    Label(Rc<String>),
    /// Why this cannot be read.
    Bad(Rc<String>),
    End,
}

impl TokenKind {
    pub(super) fn is_dots(&self) -> bool {
        matches!(self, TokenKind::Bad(problem) if **problem == DOTS)
    }

    pub(super) fn as_name(&self) -> Option<&str> {
        if let TokenKind::Name(name) = self { Some(name) } else { None }
    }
}

impl Display for TokenKind {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            TokenKind::Name(name) => write!(out, "`{name:.40}`"),
            TokenKind::Number(number) => write!(out, "`{number}`"),
            TokenKind::Text(_) => write!(out, "a string"),
            TokenKind::Symbol(OPEN_SET) => write!(out, "`\\{{`"),
            TokenKind::Symbol(CLOSE_SET) => write!(out, "`\\}}`"),
            TokenKind::Symbol('\'') => write!(out, "`'`"),
            TokenKind::Symbol(symbol) => write!(out, "`{}`", symbol.escape_debug()),
            TokenKind::Assign => write!(out, "`:=`"),
            TokenKind::Label(name) if name.starts_with('\\') => {
                write!(out, "the unknown TeX command `{name:.40}`")
            }
            TokenKind::Label(word) => write!(out, "the text `{word:.40}`"),
            TokenKind::Bad(problem) => write!(out, "{problem}"),
            TokenKind::End => write!(out, "the end of the input"),
        }
    }
}

/// A line and a column.
pub(super) type Position = (u32, u32);

/// A name, and where it stands.
pub(super) type Named = (String, Position);

pub(super) fn lex(text: &str, dialect: Dialect) -> Lexed {
    let mut lexer = Lexer {
        rest: text,
        place: (0, 1),
        dialect,
        latex: text.contains('$')
            || text.split('\\').skip(1).any(|rest| rest.starts_with(char::is_alphabetic)),
        aligned: text.contains("\\begin"),
        ..Lexer::default()
    };
    while lexer.peek().is_some() {
        let place = lexer.place;
        if let Some(kind) = lexer.token() {
            lexer.push(kind, place);
        }
    }
    let (line, column) = lexer.lexed.last().map_or((0, 0), |last| lexer.lexed.place(last));
    lexer.push(TokenKind::End, (line, column + 1));
    lexer.lexed
}

#[derive(Default)]
struct Lexer<'a> {
    rest: &'a str,
    place: Position,
    dialect: Dialect,
    /// Whether the text has any LaTeX, in which `~` is a space, and any environment, in which `&` is.
    latex: bool,
    aligned: bool,
    lexed: Lexed,
    /// The number of each kind so far.
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// The brackets that are open, and those that were at a `\text` whose argument has not ended.
    depth: usize,
    prose_depth: Option<usize>,
    gap: Gap,
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn digit_in(digits: &str, c: char) -> Option<char> {
    char::from_digit(digits.chars().position(|digit| digit == c)? as u32, 10)
}

fn number(digits: &str) -> TokenKind {
    TokenKind::Number(digits.parse().unwrap_or(u64::MAX))
}

fn bad(problem: impl Into<String>) -> Option<TokenKind> {
    Some(TokenKind::Bad(Rc::new(problem.into())))
}

impl Lexer<'_> {
    /// The next character. A backslash at the end of a line joins it to the next.
    fn peek(&mut self) -> Option<char> {
        while let Some(rest) = self.rest.strip_prefix("\\\n") {
            self.rest = rest;
            self.place = (self.place.0 + 1, 1);
        }
        self.rest.chars().next()
    }

    fn next(&mut self) -> Option<char> {
        let next = self.peek()?;
        self.rest = &self.rest[next.len_utf8()..];
        self.place = if next == '\n' { (self.place.0 + 1, 1) } else { (self.place.0, self.place.1 + 1) };
        Some(next)
    }

    /// Takes characters for as long as `keep` maps them to something.
    fn take(&mut self, keep: impl Fn(char) -> Option<char>) -> String {
        std::iter::from_fn(|| self.peek().and_then(&keep).inspect(|_| _ = self.next())).collect()
    }

    /// Takes `prefix`, which has no line break, if it is next.
    fn skip(&mut self, prefix: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(prefix) else { return false };
        self.rest = rest;
        self.place.1 += prefix.chars().count() as u32;
        true
    }

    fn push(&mut self, mut kind: TokenKind, place: Position) {
        match kind {
            TokenKind::Symbol('(' | '[' | '{') if self.depth == MAX_NESTING => {
                let problem = format!("brackets are nested deeper than the limit of {MAX_NESTING}");
                kind = TokenKind::Bad(Rc::new(problem));
                self.rest = "";
            }
            TokenKind::Symbol('(' | '[' | '{') => self.depth += 1,
            TokenKind::Symbol(')' | ']' | '}') => {
                self.depth = self.depth.saturating_sub(1);
                self.prose_depth.take_if(|outside| *outside >= self.depth);
            }
            TokenKind::Name(ref word)
                if self.prose_depth.is_some() && word.chars().filter(|c| c.is_alphabetic()).count() > 1 =>
            {
                kind = TokenKind::Label(word.clone())
            }
            _ => {}
        }
        let kinds = &mut self.lexed.kinds;
        if kinds.len() + 2 == MAX_KINDS && kind != TokenKind::End {
            kind = TokenKind::Bad(Rc::new("the text is too long".into()));
            self.rest = "";
        }
        let hash = |kind: &TokenKind| self.hasher.hash_one(kind);
        let kind_of = |&number: &u32| &kinds[number as usize];
        let entry = self.numbers.entry(hash(&kind), |it| *kind_of(it) == kind, |it| hash(kind_of(it)));
        let number = *entry.or_insert(kinds.len() as u32).get();
        kinds.extend((number as usize == kinds.len()).then_some(kind));
        self.lexed.push(number, place, std::mem::replace(&mut self.gap, Gap::None));
    }

    fn follows(&self, symbols: &str) -> bool {
        let last = self.lexed.last().map(|last| self.lexed.kind(last));
        matches!(last, Some(&TokenKind::Symbol(c)) if symbols.contains(c))
    }

    /// The rest of a name. `x_1`, `x_{1}` and `x₁` all give `x_1`, and `F.1` is one name.
    fn name(&mut self, mut name: String) -> Option<TokenKind> {
        let letter = |c: char| Some(c).filter(|&c| is_letter(c) || c.is_ascii_digit());
        loop {
            name += &self.take(letter);
            let subscript = self.take(|c| digit_in("₀₁₂₃₄₅₆₇₈₉", c));
            if !subscript.is_empty() {
                name = format!("{name}_{subscript}");
            } else if name.ends_with('_') && self.has_plain_group() && self.skip("{") {
                name += &self.take(letter);
                self.skip("}");
            } else if self.has_index() {
                name.extend(self.next());
            } else {
                return Some(TokenKind::Name(Rc::new(name)));
            }
        }
    }

    /// Whether braces round nothing but letters and digits are next.
    fn has_plain_group(&self) -> bool {
        let inside = self.rest.strip_prefix('{');
        inside.is_some_and(|inside| inside.trim_start_matches(char::is_alphanumeric).starts_with('}'))
    }

    fn has_index(&self) -> bool {
        self.rest.strip_prefix('.').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// Skips a comment, if one is next. It is an error if it never ends.
    fn comment(&mut self) -> Option<Result<(), ()>> {
        let by_lines = self.dialect.is_by_lines();
        let dialect = self.dialect;
        let counts = self.rest.starts_with('#');
        let close = match dialect {
            Dialect::Oscar if self.skip("#=") => "=#",
            _ if !by_lines && self.skip("/*") => "*/",
            _ if self.rest.starts_with('#') || (!by_lines && (self.skip("//") || self.skip("%"))) => {
                let (line, rest) = self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
                // Magma's `#` counts. It can be taken for a comment only between statements, on a line that ends none.
                // Before the first statement there is nothing to count, so there only an assignment could be hidden.
                let is_comment = match self.lexed.last().is_none() {
                    true => !line.contains(';') || !line.contains(":="),
                    false => self.follows(";") && !line.contains(';'),
                };
                if dialect == Dialect::Magma && counts && !is_comment {
                    return None;
                }
                self.rest = rest;
                return Some(Ok(()));
            }
            _ => return None,
        };
        while !self.skip(close) {
            if self.next().is_none() {
                return Some(Err(()));
            }
        }
        Some(Ok(()))
    }

    /// The next token, or `None` for something that only separates tokens.
    fn token(&mut self) -> Option<TokenKind> {
        if let Some(closed) = self.comment() {
            return closed.err().and_then(|()| bad("this comment is never closed"));
        }
        if self.skip(":=") {
            return Some(TokenKind::Assign);
        }
        // LaTeX's line break must not be taken for a backslash that joins two lines.
        if self.skip("\\\\") {
            self.gap = Gap::Break;
            return None;
        }
        let place = self.place;
        let negative = self.skip("⁻");
        let superscript = self.take(|c| digit_in("⁰¹²³⁴⁵⁶⁷⁸⁹", c));
        if negative || !superscript.is_empty() {
            self.push(TokenKind::Symbol('^'), place);
            if negative {
                self.push(TokenKind::Symbol('-'), place);
            }
            return (!superscript.is_empty()).then(|| number(&superscript));
        }
        Some(match self.next()? {
            '\n' if self.dialect.is_by_lines() && self.depth == 0 && !self.follows("*+-/^,=") => {
                TokenKind::Symbol(';')
            }
            '\n' => {
                self.gap = Gap::Break;
                return None;
            }
            '$' if self.has_index() => return self.name("$".into()),
            // To LaTeX a space in its source is nothing.
            c if c.is_whitespace() && !self.latex => {
                let is_wide = c == '\t' || self.rest.starts_with("  ");
                self.gap = self.gap.max(if is_wide { Gap::Wide } else { Gap::Space });
                return None;
            }
            c if c.is_whitespace() || matches!(c, '$' | '\u{feff}' | '\u{200b}' | '\u{1a}') => return None,
            '&' if self.aligned => return None,
            '~' if self.dialect == Dialect::Paper => return self.tilde(),
            c if c.is_ascii_digit() => {
                number(&format!("{c}{}", self.take(|c| c.is_ascii_digit().then_some(c))))
            }
            c if is_letter(c) => return self.name(c.into()),
            '"' | '“' => return self.string(&['"', '”']),
            '\'' if self.dialect.is_python() => return self.string(&['\'']),
            '\\' if self.dialect.is_by_lines() => TokenKind::Symbol('\\'),
            '\\' => return self.latex(),
            '*' if self.skip("*") => TokenKind::Symbol('^'),
            '^' if self.dialect == Dialect::SymPy => return bad("in Python `^` is not a power; write `**`"),
            '⟨' | '\u{2329}' | '\u{3008}' | '‹' | '＜' => TokenKind::Symbol('<'),
            '⟩' | '\u{232a}' | '\u{3009}' | '›' | '＞' => TokenKind::Symbol('>'),
            '∣' | '│' | '｜' | '¦' => TokenKind::Symbol('|'),
            '−' | '–' | '‐' | '‑' => TokenKind::Symbol('-'),
            '·' | '⋅' | '∗' | '×' => TokenKind::Symbol('*'),
            '′' | '’' => TokenKind::Symbol('\''),
            '≃' | '≈' => TokenKind::Symbol('≅'),
            '…' | '⋯' => return bad(DOTS),
            '\u{fffd}' => return bad(crate::text::NOT_UNICODE),
            '\0' => return bad(crate::text::ZERO_BYTE),
            c => TokenKind::Symbol(c),
        })
    }

    /// A tilde is Sage's inverse before a factor, and otherwise LaTeX's space.
    fn tilde(&mut self) -> Option<TokenKind> {
        let before_factor = self.peek().is_some_and(|c| is_letter(c) || "([~".contains(c));
        match (before_factor, self.latex) {
            (true, false) => Some(TokenKind::Symbol('~')),
            (true, true) if self.follows("*(") => {
                bad("`~` may be a space or an inverse here; write ^{-1} or nothing")
            }
            _ => None,
        }
    }

    fn string(&mut self, quotes: &[char]) -> Option<TokenKind> {
        let mut text = String::new();
        loop {
            match self.peek().filter(|&c| c != '\n').and_then(|_| self.next()) {
                None => return bad("this string is never closed"),
                Some(c) if quotes.contains(&c) => return Some(TokenKind::Text(Rc::new(text))),
                Some('\\') => text.extend(['\\'].into_iter().chain(self.next())),
                Some(c) => text.push(c),
            }
        }
    }

    /// Takes `{…}`, if it is next, and returns what is inside.
    fn argument(&mut self) -> String {
        if !self.skip("{") {
            return String::new();
        }
        let inside = self.take(|c| (c != '}' && c != '\n').then_some(c));
        self.skip("}");
        inside
    }

    /// What follows a backslash.
    fn latex(&mut self) -> Option<TokenKind> {
        let mut command = self.take(|c| c.is_ascii_alphabetic().then_some(c));
        if command.is_empty() {
            command.push(self.next()?);
        }
        match tex::command(&command) {
            Some(TexCommand::Symbol(symbol)) => return Some(TokenKind::Symbol(symbol)),
            Some(TexCommand::Assign) => return Some(TokenKind::Assign),
            Some(TexCommand::Dots) => return bad(DOTS),
            // Its subscript belongs to it, but no further letter.
            Some(TexCommand::Letter) if self.peek() == Some('_') => return self.name(format!("\\{command}")),
            Some(TexCommand::Letter) => return Some(TokenKind::Name(Rc::new(format!("\\{command}")))),
            Some(TexCommand::Layout) => {}
            Some(TexCommand::LayoutWithArgument) => {
                // These environments have their columns as a second argument.
                if matches!(self.argument().as_str(), "array" | "tabular" | "alignedat") && command == "begin"
                {
                    self.argument();
                }
            }
            Some(TexCommand::Delimiter) => _ = self.skip("."),
            Some(TexCommand::Space(gap)) => self.gap = self.gap.max(gap),
            Some(TexCommand::Prose) if self.rest.trim_start().starts_with('{') => {
                self.prose_depth.get_or_insert(self.depth);
            }
            Some(TexCommand::Prose) | None => {
                return Some(TokenKind::Label(Rc::new(format!("\\{}", command.escape_debug()))));
            }
        }
        None
    }
}
