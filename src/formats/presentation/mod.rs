//! Reading presentations, in the forms that people and their programs write.
//!
//! A misread presentation gives a theorem about the wrong group. So every token is used, or is of a kind known to be
//! harmless, or the text is refused at that token.
//!
//! [`transcript`] takes the prompts and the [`output`] out of a session. What is left is a KBMAG [`record`], a [`script`],
//! a form that a program has [`printed`], or [`angle`] brackets. All but scripts share one parser of [`words`]. There are
//! also the lists of integers of [`tietze`].

mod angle;
mod draft;
mod exponents;
mod lexer;
mod output;
mod printed;
mod record;
mod script;
mod subgroup;
#[cfg(test)]
mod tests;
mod tietze;
mod tokens;
mod transcript;
mod words;

use std::path::Path;
use std::str::FromStr;

pub use draft::checked_generators;
pub use record::{Ordering, exportable, to_record};
pub use subgroup::{Listed, parse_subgroup};

use super::text::{decode, read_at_most};
use crate::automata::Word;
use crate::error::{Error, Result};
use crate::group::{Generators, Presentation};
use lexer::Dialect;
use tokens::Tokens;
use transcript::{Output, Transcript, without_colours};
use words::Scope;

/// The most bytes in a presentation.
pub const MAX_TEXT: usize = 2 << 20;

/// The deepest nesting of brackets.
const MAX_NESTING: usize = 200;

/// The most letters in all relators together, once powers are written out.
const MAX_LENGTH: usize = 1_000_000;

/// The most generators, not counting their inverses.
const MAX_GENERATORS: usize = 500;

const MONOIDS: [&str; 10] = [
    "FreeMonoid",
    "FreeSemigroup",
    "Monoid",
    "Semigroup",
    "Mon",
    "Sgp",
    "FPMonoid",
    "FPSemigroup",
    "free_monoid",
    "free_semigroup",
];

/// A presentation, with remarks on each choice that was made in reading it.
pub struct Parsed {
    /// What was understood.
    pub presentation: Presentation,
    /// The remarks.
    pub notes: Vec<String>,
}

/// The bytes of a presentation's file, or of standard input for `-`, up to just past the limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, MAX_TEXT as u64 + 1)
}

/// Reads a presentation from bytes that start on `line` of a file. Errors start with `origin`, the line and the column.
pub fn parse_bytes(origin: &str, line: u32, bytes: &[u8], ordering: Ordering) -> Result<Parsed> {
    if bytes.len() > MAX_TEXT {
        return Err(Error::Input(format!(
            "{origin}: the presentation is longer than the limit of {MAX_TEXT} bytes"
        )));
    }
    let transcript = Transcript::new(origin, line, &without_colours(&decode(origin, bytes)?))?;
    let mut tokens = Tokens::from_line(origin, &transcript.input, Dialect::Paper, line);
    if record::is_next(&mut tokens) {
        return record::parse(&mut tokens, ordering).map(|found| parsed(found, tokens));
    }
    if let Some(place) = tokens.find(&MONOIDS, '(').or(tokens.find(&MONOIDS, '<')) {
        let problem = "this presents a monoid or semigroup; thintri needs a group, so present it as one";
        return Err(tokens.error_at(place, problem));
    }
    if let Some(dialect) = script::dialect(&tokens, transcript.dialect) {
        drop(tokens);
        let mut tokens = Tokens::from_line(origin, &transcript.script(line), dialect, line);
        return script::parse(&mut tokens, dialect).map(|found| parsed(found, tokens));
    }
    match &transcript.outputs[..] {
        [] => written(origin, &transcript.input, line),
        outputs if !transcript.ends_with_command => last_output(origin, outputs),
        _ => Err(tokens.error("this session neither makes a free group nor ends by printing a presentation")),
    }
}

fn parsed(presentation: Presentation, tokens: Tokens) -> Parsed {
    Parsed { presentation, notes: tokens.notes }
}

/// A text from `line` on that is a presentation as someone, or some program, wrote it out.
fn written(origin: &str, text: &str, line: u32) -> Result<Parsed> {
    let mut tokens = Tokens::from_line(origin, text, Dialect::Paper, line);
    if tokens.is_at_end() {
        let problem = "there is no presentation here; expected one such as <a,b | a^2, b^3, (ab)^7>";
        return Err(tokens.error(problem));
    }
    if printed::is_magma_group(&mut tokens) {
        tokens = Tokens::from_line(origin, text, Dialect::Magma, line);
    }
    let presentation = match printed::parse(&mut tokens)? {
        Some(presentation) => presentation,
        None if tietze::is_next(&tokens) => tietze::parse(&mut tokens)?,
        None => angle::parse(&mut tokens)?,
    };
    Ok(parsed(presentation, tokens))
}

/// The presentation that a session ends by printing. The commands are harmless, whatever they are: they made it.
fn last_output(origin: &str, outputs: &[Output]) -> Result<Parsed> {
    let (mut earlier, mut line, mut text) = match outputs {
        [earlier @ .., last] => (earlier, last.line, last.text.clone()),
        [] => (outputs, 1, String::new()),
    };
    if let [before @ .., group, relators] = outputs
        && lists_relators_of(&relators.command, &group.command)
    {
        let gap = (relators.line - group.line) as usize - group.text.lines().count();
        text = format!("{}{}{text}", group.text, "\n".repeat(gap));
        earlier = before;
        line = group.line;
    }
    let last = written(origin, &text, line)?;
    let is_other = |output: &&Output| {
        written(origin, &output.text, output.line).is_ok_and(|other| other.presentation != last.presentation)
    };
    match earlier.iter().find(is_other) {
        Some(other) => Err(super::text::error_at(origin, (other.line.into(), 1), script::SECOND_GROUP)),
        None => Ok(last),
    }
}

/// Whether a command asks for the relators of the group that the one before it has shown or assigned.
fn lists_relators_of(command: &str, before: &str) -> bool {
    let command = command.replace(' ', "");
    let gap = command.strip_prefix("RelatorsOfFpGroup(").and_then(|rest| rest.strip_suffix(");"));
    let shown = before.split(":=").next().unwrap_or_default().trim_end_matches(';').trim();
    gap.or(command.strip_suffix(".relators")) == Some(shown) && before.matches(';').count() <= 1
}

/// Reads one word in the given generators.
pub fn parse_word(origin: &str, text: &str, generators: &Generators) -> Result<Word> {
    let mut tokens = Tokens::new(origin, text, Dialect::Paper);
    if tokens.is_at_end() {
        return Ok(Word::new());
    }
    let word = Scope::new(generators.clone()).word(&mut tokens)?;
    tokens.expect_end("the word")?;
    Ok(word)
}

impl FromStr for Presentation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Presentation> {
        Ok(parse_bytes("presentation", 1, text.as_bytes(), Ordering::ShortLex)?.presentation)
    }
}
