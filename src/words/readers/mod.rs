//! Reading presentations, in the forms that people and their programs write.
//!
//! A misread presentation gives a theorem about the wrong group. So every token is used, or is of a kind known to be
//! harmless, or the text is refused at that token. A note may state a convention, and never excuses a guess.
//!
//! [`transcript`] takes the prompts and the [`output`] out of a session. What is left is a KBMAG [`record`], a [`script`],
//! a form that a program has [`printed`], or [`angle`] brackets. All but scripts share one parser of [`words`]. There are
//! also the lists of integers of [`tietze`]. The words of questions are read by the presentation's [`vocabulary`].

mod angle;
mod draft;
mod exponents;
mod lexed;
mod lexer;
mod output;
mod printed;
mod record;
mod script;
mod subgroup;
#[cfg(test)]
mod tests;
mod tex;
mod tietze;
mod tokens;
mod transcript;
mod vocabulary;
mod words;

use std::path::Path;
use std::str::FromStr;

pub use draft::checked_generators;
pub use record::{Ordering, exportable, to_record};
pub use subgroup::{Listed, parse_subgroup};
pub use vocabulary::{Vocabulary, parse_word};

use super::{Dialect, Presentation};
use crate::error::{Error, Result, bail};
use crate::store::Store;
use crate::text::{decode, read_at_most};
use tokens::Tokens;
use transcript::{Printout, Transcript, without_colours};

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

/// What the user has chosen about reading.
#[derive(Clone, Copy, Default)]
pub struct Choices<'a> {
    /// The orderings that a record may ask for.
    pub ordering: Ordering,
    /// The variable of a script that holds the group.
    pub group: Option<&'a str>,
    /// The budget that a script must fit.
    pub store: Option<&'a Store>,
}

/// The bytes of a presentation's file, or of standard input for `-`, up to just past the limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, MAX_TEXT as u64 + 1)
}

/// Reads a presentation from bytes that start on `line` of a file. Errors start with `origin`, the line and the column.
pub fn parse_bytes(origin: &str, line: u32, bytes: &[u8], choices: Choices) -> Result<Presentation> {
    if bytes.len() > MAX_TEXT {
        bail!("{origin}: the presentation is longer than the limit of {MAX_TEXT} bytes");
    }
    let transcript = Transcript::new(origin, line, &without_colours(&decode(origin, bytes)?))?;
    let mut tokens = Tokens::from_line(origin, &transcript.input, Dialect::Paper, line);
    let is_record = record::is_next(&mut tokens);
    let dialect = script::dialect(&tokens, transcript.dialect).filter(|_| !is_record);
    if let (Some(name), None) = (choices.group, dialect) {
        let problem = format!("--group {name:.40} names a script's variable, and this is not a script");
        return Err(tokens.error(problem));
    }
    if is_record {
        return record::parse(&mut tokens, choices.ordering).map(|found| with_reading(found, tokens));
    }
    if let Some(place) = tokens.find(&MONOIDS, '(').or(tokens.find(&MONOIDS, '<')) {
        let problem = "this presents a monoid or semigroup; thintri needs a group, so present it as one";
        return Err(tokens.error_at(place, problem));
    }
    if let Some(dialect) = dialect {
        let bytes = script::memory_for(&tokens);
        let _room = choices.store.map(|store| store.reserve(bytes, "the script")).transpose()?;
        drop(tokens);
        let mut tokens = Tokens::from_line(origin, &transcript.script(line), dialect, line);
        return script::parse(&mut tokens, dialect, choices.group).map(|found| with_reading(found, tokens));
    }
    match &transcript.outputs[..] {
        [] => written(tokens),
        outputs if !transcript.ends_with_command => last_output(origin, outputs),
        _ => Err(tokens.error("this session neither makes a free group nor ends by printing a presentation")),
    }
}

fn with_reading(presentation: Presentation, tokens: Tokens) -> Presentation {
    Presentation { reading: tokens.reading.into(), ..presentation }
}

/// A presentation as someone, or some program, wrote it out.
fn written(mut tokens: Tokens) -> Result<Presentation> {
    if tokens.is_at_end() {
        let problem = "there is no presentation here; expected one such as <a,b | a^2, b^3, (ab)^7>";
        return Err(tokens.error(problem));
    }
    let presentation = match printed::parse(&mut tokens)? {
        Some(presentation) => presentation,
        None if tietze::is_next(&tokens) => tietze::parse(&mut tokens)?,
        None => angle::parse(&mut tokens)?,
    };
    Ok(with_reading(presentation, tokens))
}

/// The presentation that a session ends by printing. The commands are harmless, whatever they are: they made it.
fn last_output(origin: &str, outputs: &[Printout]) -> Result<Presentation> {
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
    let read = |text: &str, line| written(Tokens::from_line(origin, text, Dialect::Paper, line));
    let last = read(&text, line)?;
    let is_other = |output: &&Printout| read(&output.text, output.line).is_ok_and(|other| other != last);
    match earlier.iter().find(is_other) {
        Some(other) => Err(crate::text::error_at(origin, (other.line.into(), 1), script::SECOND_GROUP)),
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

impl FromStr for Presentation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Presentation> {
        parse_bytes("presentation", 1, text.as_bytes(), Choices::default())
    }
}
