//! A buffered reader of bytes that knows its line and column.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::formats::text::{encoding, error_at};

const BUFFER: usize = 1 << 17;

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
}

/// The ASCII characters of UTF-16 or UTF-32 text, with `?` for any other.
struct Narrowed<R> {
    wide: io::BufReader<R>,
    width: usize,
    big_endian: bool,
}

impl<R: Read> Read for Narrowed<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut unit = [0; 4];
        for (count, byte) in out.iter_mut().enumerate() {
            match self.wide.read_exact(&mut unit[..self.width]) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(count),
                other => other?,
            }
            if self.big_endian {
                unit[..self.width].reverse();
            }
            *byte = match u32::from_le_bytes(unit) {
                0xfeff => b' ',
                code => u8::try_from(code).ok().filter(u8::is_ascii).unwrap_or(b'?'),
            };
        }
        Ok(out.len())
    }
}

impl<'a> Scanner<'a> {
    /// Opens a file as text, unless it starts with `binary`.
    pub(super) fn open(engine: &'a Engine, path: &Path, binary: &[u8]) -> Result<Scanner<'a>> {
        engine.monitor.begin_task("reading");
        let unreadable = Error::unreadable(path);
        let mut input: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(unreadable)?)
        };
        let mut buffer = Vec::with_capacity(BUFFER);
        input.by_ref().take(64).read_to_end(&mut buffer).map_err(unreadable)?;
        if let (width @ 2.., big_endian) = encoding(&buffer)
            && !buffer.starts_with(binary)
        {
            let wide = io::BufReader::new(io::Cursor::new(std::mem::take(&mut buffer)).chain(input));
            input = Box::new(Narrowed { wide, width, big_endian });
        }
        let at = if buffer.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        Ok(Scanner {
            engine,
            path: path.to_owned(),
            input,
            buffer,
            at,
            base: 0,
            line: 1,
            line_start: at as u64,
        })
    }

    /// The unread bytes in the buffer: at least `wanted` of them, unless the file ends first.
    #[inline(always)]
    pub(super) fn ahead(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.at < wanted {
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
        self.input
            .by_ref()
            .take(room as u64)
            .read_to_end(&mut self.buffer)
            .map_err(Error::io("read", &self.path))?;
        Ok(())
    }

    /// Passes over bytes that [`Scanner::ahead`] has shown, none of them a line break.
    #[inline(always)]
    pub(super) fn advance(&mut self, count: usize) {
        self.at += count;
    }

    pub(super) fn offset(&self) -> u64 {
        self.base + self.at as u64
    }

    pub(super) fn starts_with(&mut self, prefix: &[u8]) -> Result<bool> {
        Ok(self.ahead(prefix.len())?.starts_with(prefix))
    }

    /// The next byte. A backslash at the end of a line joins it to the next.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        match self.ahead(1)?.first().copied() {
            Some(b'\\') => self.continue_line(),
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
        if self.buffer[self.at - 1] == b'\n' {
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
        let (mut value, mut digits) = (0u64, 0);
        self.skip_while(|byte| {
            let digit = byte.wrapping_sub(b'0');
            if digit < 10 {
                (value, digits) = (value.saturating_mul(10).saturating_add(digit.into()), digits + 1);
            }
            digit < 10
        })?;
        match (digits, value) {
            (0, _) => Err(self.unexpected("a number")),
            (_, u64::MAX) => Err(self.error("this number is too large")),
            _ => Ok(value),
        }
    }

    /// The bytes that `keep` accepts, as text. A long run is cut short.
    pub(super) fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> Result<String> {
        let mut bytes = Vec::new();
        self.skip_while(|byte| {
            bytes.extend((keep(byte) && bytes.len() < 4096).then_some(byte));
            keep(byte)
        })?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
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
