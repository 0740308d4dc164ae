//! Reading presentations, in the forms that people and their programs write.
//!
//! The text is decoded, cut into tokens, and recognised by its keywords as a KBMAG record, a GAP or Magma script,
//! SnapPy's listing, or angle brackets. All four share one parser of words.

mod angle;
mod draft;
mod lexer;
mod record;
mod script;
#[cfg(test)]
mod tests;
mod words;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

pub use record::{exportable, to_record};

use super::text::decode;
use crate::automata::Word;
use crate::error::{Error, Result};
use crate::group::{Generators, Presentation};
use lexer::{Kind, Tokens};
use words::Scope;

/// The most bytes in a presentation.
pub const MAX_TEXT: usize = 2 << 20;

/// The deepest nesting of brackets.
const MAX_NESTING: usize = 200;

/// The most letters in all relators together, once powers are written out.
const MAX_LENGTH: usize = 1_000_000;

/// The most generators, not counting their inverses.
const MAX_GENERATORS: usize = 500;

/// A presentation, with remarks on each choice that was made in reading it.
pub struct Parsed {
    /// What was understood.
    pub presentation: Presentation,
    /// The remarks.
    pub notes: Vec<String>,
}

/// The bytes of a presentation's file, or of standard input for `-`, up to just past the limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let unreadable = Error::unreadable(path);
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(File::open(path).map_err(unreadable)?)
    };
    let mut bytes = Vec::new();
    input.take(MAX_TEXT as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// Reads a presentation from the bytes of a file. Errors start with `origin`, the line and the column.
pub fn parse_bytes(origin: &str, bytes: &[u8]) -> Result<Parsed> {
    if bytes.len() > MAX_TEXT {
        return Err(Error::Input(format!(
            "{origin}: the presentation is longer than the limit of {MAX_TEXT} bytes"
        )));
    }
    let mut tokens = Tokens::new(origin, &decode(origin, bytes)?)?;
    if tokens.peek() == &Kind::End {
        return Err(
            tokens.error("there is no presentation here; expected one such as <a,b | a^2, b^3, (ab)^7>")
        );
    }
    let monoids =
        ["FreeMonoid", "FreeSemigroup", "Monoid", "Semigroup", "Mon", "Sgp", "FPMonoid", "FPSemigroup"];
    let presentation = if tokens.seek(&["rec"], '(') {
        record::parse(&mut tokens)
    } else if tokens.seek(&monoids, '(') || tokens.seek(&monoids, '<') {
        Err(tokens.error("this presents a monoid or semigroup; thintri needs a group, so present it as one"))
    } else if tokens.seek(&["FreeGroup"], '(') {
        script::parse(&mut tokens)
    } else if tokens.seek(&["Generators", "generators"], ':') {
        angle::parse_listing(&mut tokens)
    } else {
        angle::parse(&mut tokens)
    };
    Ok(Parsed { presentation: presentation?, notes: tokens.notes })
}

/// Reads one word in the given generators.
pub fn parse_word(origin: &str, text: &str, generators: &Generators) -> Result<Word> {
    let mut tokens = Tokens::new(origin, text)?;
    if tokens.peek() == &Kind::End {
        return Ok(Word::new());
    }
    let word = Scope::new(generators.clone()).word(&mut tokens)?;
    tokens.expect_end("the word")?;
    Ok(word)
}

impl FromStr for Presentation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Presentation> {
        Ok(parse_bytes("presentation", text.as_bytes())?.presentation)
    }
}
