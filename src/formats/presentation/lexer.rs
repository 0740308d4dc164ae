//! Tokens of a presentation. LaTeX and Unicode spellings become their plain equivalents here.

use std::fmt::Display;
use std::rc::Rc;

use hashbrown::HashSet;

use super::MAX_NESTING;
use crate::error::{Error, Result};
use crate::formats::text::error_at;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Name(Rc<String>),
    /// A number, or `u64::MAX` for any larger one.
    Number(u64),
    Text(Rc<String>),
    Symbol(char),
    /// `:=`
    Assign,
    End,
}

impl Display for Kind {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Kind::Name(name) => write!(out, "`{name:.40}`"),
            Kind::Number(number) => write!(out, "`{number}`"),
            Kind::Text(_) => write!(out, "a string"),
            Kind::Symbol(symbol) => write!(out, "`{}`", symbol.escape_debug()),
            Kind::Assign => write!(out, "`:=`"),
            Kind::End => write!(out, "the end of the input"),
        }
    }
}

/// A line and a column.
pub(super) type Place = (u32, u32);

/// The characters of a text with their places. A backslash at the end of a line joins it to the next.
struct Chars<'a> {
    rest: &'a str,
    place: Place,
}

impl Chars<'_> {
    fn peek(&mut self) -> Option<char> {
        while let Some(rest) = self.rest.strip_prefix("\\\n") {
            (self.rest, self.place) = (rest, (self.place.0 + 1, 1));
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

    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.starts_with(prefix) && prefix.chars().all(|_| self.next().is_some())
    }

    /// Skips to the end of the line, even if it has a backslash there.
    fn skip_line(&mut self) {
        self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
    }

    /// The rest of a name. `x_1`, `x_{1}` and `x₁` all give `x_1`, and `F.1` is one name.
    fn name(&mut self, mut name: String) -> String {
        let letter = |c: char| Some(c).filter(|&c| is_letter(c) || c.is_ascii_digit());
        loop {
            name += &self.take(letter);
            let subscript = self.take(|c| digit_in("₀₁₂₃₄₅₆₇₈₉", c));
            if !subscript.is_empty() {
                name = format!("{name}_{subscript}");
            } else if name.ends_with('_') && self.skip("{") {
                name += &self.take(letter);
                self.skip("}");
            } else if self
                .rest
                .strip_prefix('.')
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            {
                name.extend(self.next());
            } else {
                return name;
            }
        }
    }
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn digit_in(digits: &str, c: char) -> Option<char> {
    char::from_digit(digits.chars().position(|digit| digit == c)? as u32, 10)
}

fn number(digits: &str) -> Kind {
    Kind::Number(digits.parse().unwrap_or(u64::MAX))
}

/// The tokens of a text, with a cursor.
pub(super) struct Tokens {
    origin: String,
    list: Vec<(Kind, Place)>,
    names: HashSet<Rc<String>>,
    pub(super) at: usize,
    /// Remarks on how the text was read.
    pub(super) notes: Vec<String>,
}

impl Tokens {
    pub(super) fn new(origin: &str, text: &str) -> Result<Tokens> {
        let mut tokens = Tokens {
            origin: origin.into(),
            list: Vec::new(),
            names: HashSet::new(),
            at: 0,
            notes: Vec::new(),
        };
        let (mut chars, mut depth) = (Chars { rest: text, place: (1, 1) }, 0usize);
        while chars.peek().is_some() {
            let place = chars.place;
            let Some(kind) = tokens.lex(&mut chars)? else { continue };
            match kind {
                Kind::Symbol('(' | '[' | '{') if depth == MAX_NESTING => {
                    return Err(tokens.error_at(
                        place,
                        format!("brackets are nested deeper than the limit of {MAX_NESTING}"),
                    ));
                }
                Kind::Symbol('(' | '[' | '{') => depth += 1,
                Kind::Symbol(')' | ']' | '}') => depth = depth.saturating_sub(1),
                _ => {}
            }
            tokens.list.push((kind, place));
        }
        let end = tokens.list.last().map_or((1, 1), |&(_, (line, column))| (line, column + 1));
        tokens.list.push((Kind::End, end));
        Ok(tokens)
    }

    fn name(&mut self, name: String) -> Kind {
        Kind::Name(self.names.get_or_insert(Rc::new(name)).clone())
    }

    /// The next token, or `None` for something that only separates tokens.
    fn lex(&mut self, chars: &mut Chars) -> Result<Option<Kind>> {
        let place = chars.place;
        if chars.skip("#") || chars.skip("//") || chars.skip("%") {
            chars.skip_line();
            return Ok(None);
        }
        if chars.skip("/*") {
            while !chars.skip("*/") {
                chars.next().ok_or_else(|| self.error_at(place, "this comment is never closed"))?;
            }
            return Ok(None);
        }
        if place.1 == 1 && (chars.skip("gap>") || chars.skip("sage:")) {
            return Ok(None);
        }
        if chars.skip(":=") {
            return Ok(Some(Kind::Assign));
        }
        let negative = chars.skip("⁻");
        let superscript = chars.take(|c| digit_in("⁰¹²³⁴⁵⁶⁷⁸⁹", c));
        if negative || !superscript.is_empty() {
            self.list.push((Kind::Symbol('^'), place));
            self.list.extend(negative.then_some((Kind::Symbol('-'), place)));
            return Ok((!superscript.is_empty()).then(|| number(&superscript)));
        }
        Ok(Some(match chars.next().unwrap_or(' ') {
            c if c.is_whitespace() || matches!(c, '$' | '&' | '~' | '\u{feff}' | '\u{200b}' | '\u{1a}') => {
                return Ok(None);
            }
            c if c.is_ascii_digit() => {
                number(&format!("{c}{}", chars.take(|c| c.is_ascii_digit().then_some(c))))
            }
            c if is_letter(c) => self.name(chars.name(c.into())),
            '"' | '“' => {
                let text = chars.take(|c| (!matches!(c, '"' | '”' | '\n')).then_some(c));
                chars
                    .next()
                    .filter(|&c| c != '\n')
                    .ok_or_else(|| self.error_at(place, "this string is never closed"))?;
                Kind::Text(Rc::new(text))
            }
            '\\' => return self.latex(chars, place),
            '*' if chars.skip("*") => Kind::Symbol('^'),
            '⟨' | '\u{2329}' | '\u{3008}' | '‹' | '＜' => Kind::Symbol('<'),
            '⟩' | '\u{232a}' | '\u{3009}' | '›' | '＞' => Kind::Symbol('>'),
            '∣' | '│' | '｜' | '¦' => Kind::Symbol('|'),
            '−' | '–' | '‐' | '‑' => Kind::Symbol('-'),
            '·' | '⋅' | '∗' | '×' => Kind::Symbol('*'),
            '…' | '⋯' => return Err(self.error_at(place, DOTS)),
            '\u{fffd}' | '\0' => {
                return Err(
                    self.error_at(place, "this is not text in UTF-8 or UTF-16; save the file as UTF-8")
                );
            }
            c => Kind::Symbol(c),
        }))
    }

    /// What follows a backslash.
    fn latex(&mut self, chars: &mut Chars, place: Place) -> Result<Option<Kind>> {
        let command = chars.take(|c| c.is_ascii_alphabetic().then_some(c));
        Ok(Some(match command.as_str() {
            "" => return Ok(chars.next().filter(|&c| c == '|').map(Kind::Symbol)),
            "langle" | "lang" => Kind::Symbol('<'),
            "rangle" | "rang" => Kind::Symbol('>'),
            "mid" | "vert" | "myvert" | "colon" => Kind::Symbol('|'),
            "cdot" | "ast" | "times" => Kind::Symbol('*'),
            "dots" | "ldots" | "cdots" => return Err(self.error_at(place, DOTS)),
            "begin" | "end" => {
                chars.take(|c| (c != '}').then_some(c));
                chars.next();
                return Ok(None);
            }
            "left" | "right" | "middle" | "quad" | "qquad" | "displaystyle" | "mathrm" | "text" => {
                return Ok(None);
            }
            _ if command.to_lowercase().starts_with("big") => return Ok(None),
            // Any other command is a letter, such as \alpha. Its subscript belongs to it, but no further letter.
            _ if chars.peek() == Some('_') => self.name(chars.name(command)),
            _ => self.name(command),
        }))
    }

    pub(super) fn peek(&self) -> &Kind {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> &Kind {
        &self.list[(self.at + distance).min(self.list.len() - 1)].0
    }

    pub(super) fn place(&self) -> Place {
        self.list[self.at].1
    }

    pub(super) fn next(&mut self) -> Kind {
        let kind = self.peek().clone();
        self.at = (self.at + 1).min(self.list.len() - 1);
        kind
    }

    /// Takes the symbol, if it is next.
    pub(super) fn eat(&mut self, symbol: char) -> bool {
        *self.peek() == Kind::Symbol(symbol) && self.next() != Kind::End
    }

    /// Takes the name, if it is next.
    pub(super) fn eat_name(&mut self, wanted: &str) -> bool {
        matches!(self.peek(), Kind::Name(name) if **name == wanted) && self.next() != Kind::End
    }

    pub(super) fn expect(&mut self, symbol: char) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(format!("`{symbol}`"))) }
    }

    pub(super) fn expect_name(&mut self, what: &str) -> Result<(String, Place)> {
        let (place, Kind::Name(name)) = (self.place(), self.peek().clone()) else {
            return Err(self.unexpected(what));
        };
        self.next();
        Ok((name.to_string(), place))
    }

    /// Allows closing punctuation, and nothing else, after `what`.
    pub(super) fn expect_end(&mut self, what: &str) -> Result<()> {
        while self.eat(';') || self.eat('.') || self.eat(',') {}
        if *self.peek() == Kind::End { Ok(()) } else { Err(self.unexpected(format!("nothing after {what}"))) }
    }

    /// Moves to the first of `names` that is followed by `symbol`, if there is one.
    pub(super) fn seek(&mut self, names: &[&str], symbol: char) -> bool {
        let found = self.list.windows(2).position(|pair| {
            matches!(&pair[0].0, Kind::Name(name) if names.contains(&name.as_str()))
                && pair[1].0 == Kind::Symbol(symbol)
        });
        self.at = found.unwrap_or(0);
        found.is_some()
    }

    /// Skips an expression: up to a comma or closing bracket outside its own brackets.
    pub(super) fn skip_value(&mut self) {
        let mut depth = 0;
        loop {
            match self.peek() {
                Kind::Symbol(',' | ')' | ']' | '}') if depth == 0 => return,
                Kind::End => return,
                Kind::Symbol('(' | '[' | '{') => depth += 1,
                Kind::Symbol(')' | ']' | '}') => depth -= 1,
                _ => {}
            }
            self.next();
        }
    }

    /// Tokens for the contents of the string that is next. All of them have its place.
    pub(super) fn inside_string(&mut self) -> Result<Tokens> {
        let (place, Kind::Text(text)) = (self.place(), self.peek().clone()) else {
            return Err(self.unexpected("a string"));
        };
        self.next();
        let mut inner = Tokens::new(&self.origin, &text)?;
        inner.list.iter_mut().for_each(|token| token.1 = place);
        Ok(inner)
    }

    pub(super) fn note(&mut self, note: String) {
        if self.notes.len() < 20 && !self.notes.contains(&note) {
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
        self.error(format!("expected {expected}, found {}", self.peek()))
    }
}

const DOTS: &str = "dots cannot be expanded; write every generator and relator out";
