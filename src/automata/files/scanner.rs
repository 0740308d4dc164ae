//! A buffered reader of bytes that knows its line and column.

use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::text::{self, NOT_UNICODE, error_at, refuse_zeros};

const BUFFER: usize = 1 << 17;

/// How a binary file of OpenFst starts.
const OPENFST: &[u8] = b"\xd6\xfd\xb2\x7e";

/// `bytes` as text, unless decoding has lost any of it. Such a name could not be told from others, or matched with one in
/// another file.
pub(super) fn exact_text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| text.is_ascii() || !text.contains('\u{fffd}'))
}

pub(super) struct Scanner<'a> {
    engine: &'a Engine,
    pub(super) path: PathBuf,
    input: Box<dyn Read>,
    buffer: Vec<u8>,
    at: usize,
    /// The offset in the file of the start of the buffer.
    base: u64,
    line: u64,
    line_start: u64,
    /// Whether the buffer holds the end of the file.
    has_ended: bool,
    /// Whether a backslash at the end of a line joins it to the next, as in GAP.
    pub(super) joins_lines: bool,
}

impl<'a> Scanner<'a> {
    /// Opens a file, which must be text unless it starts as a binary format does.
    pub(super) fn open(engine: &'a Engine, path: &Path) -> Result<Scanner<'a>> {
        engine.monitor.begin_task("reading");
        let mut input = text::as_utf8(text::open(path)?);
        let mut buffer = Vec::with_capacity(BUFFER);
        let count =
            input.by_ref().take(BUFFER as u64).read_to_end(&mut buffer).map_err(Error::unreadable(path))?;
        if !buffer.starts_with(super::native::MAGIC) && !buffer.starts_with(OPENFST) {
            refuse_zeros(&path.display().to_string(), 1, &buffer)?;
        }
        Ok(Scanner {
            engine,
            path: path.to_owned(),
            input,
            buffer,
            at: 0,
            base: 0,
            line: 1,
            line_start: 0,
            has_ended: count < BUFFER,
            joins_lines: false,
        })
    }

    /// The unread bytes in the buffer: at least `wanted` of them, unless the file ends first.
    #[inline(always)]
    pub(super) fn ahead(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.at < wanted && !self.has_ended {
            self.refill(wanted)?;
        }
        Ok(&self.buffer[self.at..])
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> Result<()> {
        self.engine.poll()?;
        self.buffer.drain(..self.at);
        self.base += std::mem::take(&mut self.at) as u64;
        let room = BUFFER.max(wanted) - self.buffer.len();
        let mut next = self.input.by_ref().take(room as u64);
        let count = next.read_to_end(&mut self.buffer).map_err(Error::io("read", &self.path))?;
        self.has_ended = count < room;
        Ok(())
    }

    /// Passes over `count` bytes that [`Scanner::ahead`] has shown, none of them a line break.
    #[inline(always)]
    pub(super) fn advance(&mut self, count: usize) {
        self.at += count;
    }

    /// Passes over `count` bytes that [`Scanner::ahead`] has shown, among which `lines` lines end, each in `\n`.
    pub(super) fn advance_over_lines(&mut self, count: usize, lines: u64) {
        if let Some(last) = self.buffer[self.at..][..count].iter().rposition(|&byte| byte == b'\n') {
            self.line += lines;
            self.line_start = self.offset() + last as u64 + 1;
        }
        self.at += count;
    }

    pub(super) fn offset(&self) -> u64 {
        self.base + self.at as u64
    }

    /// The next byte.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        match self.ahead(1)?.first().copied() {
            Some(b'\\') if self.joins_lines => self.continue_line(),
            other => Ok(other),
        }
    }

    #[cold]
    fn continue_line(&mut self) -> Result<Option<u8>> {
        loop {
            match *self.ahead(3)? {
                [b'\\', b'\r', b'\n', ..] => self.at += 2,
                [b'\\', b'\n', ..] => self.at += 1,
                ref rest => return Ok(rest.first().copied()),
            }
            self.bump();
        }
    }

    /// Passes over the byte that [`Scanner::peek`] has shown.
    #[inline(always)]
    pub(super) fn bump(&mut self) {
        self.at += 1;
        let byte = self.buffer[self.at - 1];
        if byte == b'\n' || (byte == b'\r' && self.buffer.get(self.at).is_some_and(|&next| next != b'\n')) {
            (self.line, self.line_start) = (self.line + 1, self.offset());
        }
    }

    /// Passes over the bytes that `keep` accepts, and returns the one after.
    #[inline(always)]
    pub(super) fn skip_while(&mut self, mut keep: impl FnMut(u8) -> bool) -> Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(byte) if keep(byte) => self.bump(),
                other => return Ok(other),
            }
        }
    }

    /// Passes over white space and comments, and returns the byte after.
    #[inline(always)]
    pub(super) fn skip_space(&mut self) -> Result<Option<u8>> {
        loop {
            match self.skip_while(|byte| byte.is_ascii_whitespace())? {
                Some(b'#') => self.skip_while(|byte| byte != b'\n' && byte != b'\r')?,
                other => return Ok(other),
            };
        }
    }

    /// Takes `symbol` if it is next, after any space.
    #[inline(always)]
    pub(super) fn eat(&mut self, symbol: u8) -> Result<bool> {
        let found = self.skip_space()? == Some(symbol);
        self.at += usize::from(found);
        Ok(found)
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.unexpected(format_args!("`{}`", symbol as char))) }
    }

    /// The number that is next, with no space before it.
    #[inline(always)]
    pub(super) fn number(&mut self) -> Result<u64> {
        let mut value = 0u64;
        let mut digits = 0;
        self.skip_while(|byte| {
            let digit = byte.wrapping_sub(b'0');
            if digit < 10 {
                value = value.saturating_mul(10).saturating_add(digit.into());
                digits += 1;
            }
            digit < 10
        })?;
        match (digits, value) {
            (0, _) => Err(self.unexpected("a number")),
            (_, u64::MAX) => Err(self.error("this number is too large")),
            _ => Ok(value),
        }
    }

    /// The number that is next, after any space.
    pub(super) fn spaced_number(&mut self) -> Result<u64> {
        self.skip_space().and_then(|_| self.number())
    }

    /// The bytes that `keep` accepts, as text. A long run is cut short.
    pub(super) fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> Result<String> {
        let place = self.place();
        let mut bytes = Vec::new();
        self.skip_while(|byte| {
            bytes.extend((keep(byte) && bytes.len() < 4096).then_some(byte));
            keep(byte)
        })?;
        self.text_at(place, &bytes)
    }

    /// The text of `bytes`, which were read at `place`.
    pub(super) fn text_at(&self, place: (u64, u64), bytes: &[u8]) -> Result<String> {
        exact_text(bytes).map(String::from).ok_or_else(|| self.error_at(place, NOT_UNICODE))
    }

    pub(super) fn place(&self) -> (u64, u64) {
        (self.line, self.offset() - self.line_start + 1)
    }

    pub(super) fn error_at(&self, place: (u64, u64), problem: impl Display) -> Error {
        error_at(&self.path.display().to_string(), place, problem)
    }

    #[cold]
    pub(super) fn error(&self, problem: impl Display) -> Error {
        self.error_at(self.place(), problem)
    }

    #[cold]
    pub(super) fn unexpected(&self, expected: impl Display) -> Error {
        match self.buffer.get(self.at) {
            Some(byte) => self.error(format!("expected {expected}, found `{}`", byte.escape_ascii())),
            None => self.error(format!("expected {expected}, but the file ends here; it may be truncated")),
        }
    }
}
