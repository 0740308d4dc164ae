//! From bytes to text, and errors that name a place in it.

use std::io::{self, BufRead, Read};
use std::path::Path;

use crate::error::{Error, Result};

const CR: u32 = 13;
const LF: u32 = 10;

/// An error at a line and column, both counted from 1.
pub fn error_at(origin: &str, (line, column): (u64, u64), problem: impl std::fmt::Display) -> Error {
    Error::Input(format!("{origin}:{line}:{column}: {problem} (line {line}, column {column})"))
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

/// The first `limit` bytes of a file, or of standard input for `-`. The file may be endless.
pub fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = Error::unreadable(path);
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path).map_err(unreadable)?)
    };
    let mut bytes = Vec::new();
    input.take(limit).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// The width of a code unit, and whether it is big-endian.
type Encoding = (usize, bool);

/// The encoding of some text. Without a byte-order mark, the zeros beside the first ASCII characters tell.
pub fn encoding(bytes: &[u8]) -> Encoding {
    let zeros =
        |parity: usize| bytes.iter().take(64).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, true),
        [0xff, 0xfe, ..] => (2, false),
        [0xfe, 0xff, ..] => (2, true),
        _ if 4 * zeros(1) > bytes.len().min(64) => (2, false),
        _ if 4 * zeros(0) > bytes.len().min(64) => (2, true),
        _ => (1, false),
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32, and ends every line with `\n`. What is not valid becomes U+FFFD, which is
/// harmless in a comment and an error, with its place, anywhere else.
pub fn decode(origin: &str, bytes: &[u8]) -> Result<String> {
    if bytes.starts_with(&[0x1f, 0x8b]) {
        return Err(Error::Input(format!("{origin}: the file is compressed with gzip; unpack it first")));
    }
    Ok(decode_as(encoding(bytes), bytes).replace("\r\n", "\n").replace('\r', "\n"))
}

/// The number in some bytes.
pub fn code_unit(bytes: &[u8], big_endian: bool) -> u32 {
    let digit = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
    if big_endian { bytes.iter().fold(0, digit) } else { bytes.iter().rev().fold(0, digit) }
}

fn decode_as((width, big_endian): Encoding, bytes: &[u8]) -> String {
    let units = bytes.chunks(width).map(|unit| code_unit(unit, big_endian));
    let text: String = match width {
        1 => String::from_utf8_lossy(bytes).into_owned(),
        2 => String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>()),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
    };
    text.trim_start_matches('\u{feff}').into()
}

/// The lines of a stream, decoded as by [`decode`]. Each is given as soon as it ends, so a terminal or a pipe can
/// wait for an answer. One of `limit` bytes is an error.
pub fn lines(origin: &str, mut input: impl BufRead, limit: usize) -> impl Iterator<Item = Result<String>> {
    let mut known = None;
    let mut previous = 0;
    let mut read = move || -> io::Result<Option<(Vec<u8>, Encoding)>> {
        let (width, big_endian) = match known {
            Some(known) => known,
            None => *known.insert(encoding(input.fill_buf()?)),
        };
        let mut line = Vec::new();
        for byte in (&mut input).bytes() {
            line.push(byte?);
            if line.len() % width != 0 {
                continue;
            }
            let unit = code_unit(&line[line.len() - width..], big_endian);
            match (std::mem::replace(&mut previous, unit), unit) {
                (CR, LF) => line.clear(),
                (_, CR | LF) => break,
                _ if line.len() >= limit => break,
                _ => {}
            }
        }
        Ok((!line.is_empty()).then_some((line, (width, big_endian))))
    };
    (1..).map_while(move |number| {
        let line = read().map_err(Error::io("read", Path::new(origin))).transpose()?;
        Some(line.and_then(|(line, encoding)| match line.len() < limit {
            true => Ok(decode_as(encoding, &line).trim_end_matches(['\r', '\n']).into()),
            false => Err(Error::Input(format!("line {number} of {origin} is longer than {limit} bytes"))),
        }))
    })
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
}
