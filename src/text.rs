//! From bytes to text, and errors that name a place in it.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Error, Result, ensure, input_error};

/// What is wrong with text that has a zero byte.
pub const ZERO_BYTE: &str =
    "this has a zero byte, as in UTF-32 or in UTF-16 with no byte-order mark; save the file as UTF-8";

/// What is wrong with any other text that cannot be decoded.
pub const NOT_UNICODE: &str = "this is not text in UTF-8 or UTF-16; save the file as UTF-8";

/// An error at a line and column, both counted from 1.
pub fn error_at(origin: &str, (line, column): (u64, u64), problem: impl std::fmt::Display) -> Error {
    input_error!("{origin}:{line}:{column}: {problem} (line {line}, column {column})")
}

/// A value as JSON, with a line break at the end.
pub fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have only strings as keys") + "\n"
}

/// Whether GAP and KBMAG both read a name as a variable, or as a numbered part of one, and as nothing else.
pub fn is_gap_name(name: &str) -> bool {
    const RESERVED: &str = "_ and atomic break continue do elif else end false fi for function if in local mod not od or \
                            quit QUIT readonly readwrite rec repeat return then true until while";
    let (stem, index) = name.split_once('.').unwrap_or((name, "0"));
    stem.starts_with(|c: char| !c.is_ascii_digit())
        && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !index.is_empty()
        && index.chars().all(|c| c.is_ascii_digit())
        && !RESERVED.split(' ').any(|word| word == stem)
}

/// A file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Box<dyn BufRead>> {
    if path == Path::new("-") {
        return Ok(Box::new(BufReader::new(io::stdin())));
    }
    Ok(Box::new(BufReader::new(std::fs::File::open(path).map_err(Error::unreadable(path))?)))
}

/// The first `limit` bytes of a file, or of standard input for `-`. The file may be endless.
pub fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take(limit).read_to_end(&mut bytes).map_err(Error::unreadable(path))?;
    Ok(bytes)
}

/// `input` without its byte-order mark, and recoded as UTF-8 if the mark is that of UTF-16. Other bytes pass unchanged.
pub fn as_utf8<'a>(mut input: impl BufRead + 'a) -> Box<dyn Read + 'a> {
    // The decoder waits for three bytes, which a first line need not have. So it only gets what starts as a mark does.
    match input.fill_buf() {
        Ok([0xef | 0xfe | 0xff, ..]) => {
            Box::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input))
        }
        _ => Box::new(input),
    }
}

/// Refuses `bytes` that start on `line` if they have zeros among their text, as ASCII has in any wider encoding.
pub fn refuse_zeros(origin: &str, line: u64, bytes: &[u8]) -> Result<()> {
    let first = bytes.iter().position(|&byte| byte == 0).filter(|_| bytes.iter().any(|&byte| byte != 0));
    let Some(first) = first else { return Ok(()) };
    let (line, before) = (line..).zip(bytes[..first].split(|&byte| byte == b'\n')).last().unwrap_or_default();
    Err(error_at(origin, (line, before.len() as u64 + 1), ZERO_BYTE))
}

/// What is not valid becomes U+FFFD, which is harmless in a comment and an error, with its place, anywhere else.
fn text_of(origin: &str, line: u64, utf8: &[u8]) -> Result<String> {
    refuse_zeros(origin, line, utf8)?;
    Ok(String::from_utf8_lossy(utf8).trim_start_matches('\u{feff}').into())
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark, and ends every line with `\n`.
pub fn decode(origin: &str, bytes: &[u8]) -> Result<String> {
    ensure!(!bytes.starts_with(&[0x1f, 0x8b]), "{origin}: the file is compressed with gzip; unpack it first");
    let mut utf8 = Vec::with_capacity(bytes.len());
    as_utf8(bytes).read_to_end(&mut utf8).map_err(Error::io("read", Path::new(origin)))?;
    let text = text_of(origin, 1, &utf8)?;
    drop(utf8);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The lines of a stream, decoded as by [`decode`]. Each is given as soon as it ends, so a terminal or a pipe can
/// wait for an answer. One of `limit` bytes is an error.
pub fn lines<'a>(
    origin: &'a str,
    input: impl BufRead + 'a,
    limit: usize,
) -> impl Iterator<Item = Result<String>> {
    let mut bytes = std::iter::once(input).flat_map(|input| BufReader::new(as_utf8(input)).bytes());
    let mut previous = 0;
    let mut read = move |number: u64| {
        let mut line = Vec::new();
        for byte in &mut bytes {
            let byte = byte.map_err(Error::io("read", Path::new(origin)))?;
            match (std::mem::replace(&mut previous, byte), byte) {
                (b'\r', b'\n') => {}
                (_, b'\r' | b'\n') => return text_of(origin, number, &line).map(Some),
                _ => line.push(byte),
            }
            ensure!(line.len() < limit, "line {number} of {origin} is longer than {limit} bytes");
        }
        (!line.is_empty()).then(|| text_of(origin, number, &line)).transpose()
    };
    (1..).map_while(move |number| read(number).transpose())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_in_every_encoding_and_with_every_ending() {
        for ending in ["\n", "\r\n", "\r"] {
            let text = ["\u{feff}a²", "", "č*b", "c"].join(ending);
            let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
            for bytes in [text.as_bytes(), &utf16(u16::to_le_bytes), &utf16(u16::to_be_bytes)] {
                let found = lines("a test", bytes, 100).collect::<Result<Vec<_>>>();
                assert_eq!(found.unwrap(), ["a²", "", "č*b", "c"]);
            }
        }
        let error = lines("a test", &b"a\nbbbbbb\n"[..], 4).nth(1).unwrap().unwrap_err();
        assert_eq!(error.to_string(), "line 2 of a test is longer than 4 bytes");
    }

    #[test]
    fn a_line_is_given_before_any_more_is_read() {
        for bytes in [&b"\n"[..], b"a\n", b"a\r", b"\xef\xbb\xbf\n", b"\xff\xfe\n\0", b"\xfe\xff\0a\0\n"] {
            let (reader, mut writer) = io::pipe().unwrap();
            io::Write::write_all(&mut writer, bytes).unwrap();
            let line = lines("a test", BufReader::new(reader), 100).next().unwrap().unwrap();
            assert_eq!(line, if bytes.contains(&b'a') { "a" } else { "" });
        }
    }

    #[test]
    fn other_wide_encodings_are_refused() {
        for bytes in [&b"#\0\n\0"[..], b"\0#\0\n", b"\xff\xfe\0\0a\0\0\0", b"\0\0\xfe\xff\0\0\0a"] {
            for refusal in [decode("a test", bytes), lines("a test", bytes, 100).next().unwrap()] {
                assert!(refusal.unwrap_err().to_string().contains(ZERO_BYTE));
            }
        }
    }
}
