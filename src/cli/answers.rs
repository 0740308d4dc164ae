//! The answers to a stream of questions.

use std::io::{BufWriter, Read, Seek, Write};
use std::path::Path;

use tempfile::SpooledTempFile;

use super::{Console, print};
use crate::store::scratch_parent;
use crate::words::readers::MAX_TEXT;
use crate::{Error, Result, text};

/// The bytes of JSON that wait in memory.
const IN_MEMORY: usize = 1 << 20;

/// The lines of standard input, with their numbers.
pub(super) fn input_lines() -> impl Iterator<Item = Result<(usize, String)>> {
    let lines = text::lines("standard input", std::io::stdin().lock(), MAX_TEXT);
    (1..).zip(lines).map(|(number, line)| Ok((number, line?)))
}

/// The words, with each `-` replaced by the lines of standard input. A system limits the length of an argument.
pub(super) fn with_input(words: Vec<String>) -> Result<Vec<String>> {
    let mut all = Vec::new();
    for word in words {
        match word.as_str() {
            "-" => input_lines().try_for_each(|line| line.map(|(_, word)| all.push(word)))?,
            _ => all.push(word),
        }
    }
    Ok(all)
}

/// Each answer is printed at once. As JSON they wait, on disk if they are many, so that a bad word or a stop leaves no half of
/// an object.
pub(super) struct Answers {
    json: Option<BufWriter<SpooledTempFile>>,
    count: usize,
}

fn unkept(error: std::io::Error) -> Error {
    Error::io("keep the answers in", Path::new("a temporary file"))(error)
}

impl Answers {
    pub(super) fn new(console: &Console) -> Answers {
        let json =
            console.json.then(|| BufWriter::new(tempfile::spooled_tempfile_in(IN_MEMORY, scratch_parent())));
        Answers { json, count: 0 }
    }

    /// Adds an answer, which is `value` in JSON and otherwise a `line`.
    pub(super) fn push(&mut self, value: Option<&str>, line: &str) -> Result<()> {
        let Some(out) = &mut self.json else { return print(format!("{line}\n").as_bytes()) };
        self.count += 1;
        write!(out, "{}\n    {}", if self.count > 1 { "," } else { "" }, serde_json::json!(value))
            .map_err(unkept)
    }

    /// Prints any JSON, with the answers under `field`.
    pub(super) fn finish(self, field: &str) -> Result<()> {
        let Some(out) = self.json else { return Ok(()) };
        let mut waiting = out.into_inner().map_err(|error| unkept(error.into_error()))?;
        waiting.rewind().map_err(unkept)?;
        print(format!("{{\n  \"{field}\": [").as_bytes())?;
        let mut buffer = vec![0; 1 << 16];
        while let count @ 1.. = waiting.read(&mut buffer).map_err(unkept)? {
            print(&buffer[..count])?;
        }
        print(if self.count > 0 { b"\n  ]\n}\n" } else { b"]\n}\n" })
    }
}
