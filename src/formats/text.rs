//! From bytes to text, and errors that name a place in it.

use crate::error::{Error, Result};

/// An error at a line and column, both counted from 1.
pub fn error_at(origin: &str, (line, column): (u64, u64), problem: impl std::fmt::Display) -> Error {
    Error::Input(format!("{origin}:{line}:{column}: {problem} (line {line}, column {column})"))
}

/// The width of a code unit, and whether it is big-endian. Without a byte-order mark, the zeros beside the first
/// ASCII characters tell.
pub fn encoding(bytes: &[u8]) -> (usize, bool) {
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
    let (width, big_endian) = encoding(bytes);
    let units = bytes.chunks(width).map(|unit| {
        let digit = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if big_endian { unit.iter().fold(0, digit) } else { unit.iter().rev().fold(0, digit) }
    });
    let text: String = match width {
        1 => String::from_utf8_lossy(bytes).into_owned(),
        2 => String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>()),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}
