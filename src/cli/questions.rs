//! The commands that put questions to a run's folder: `reduce`, `order` and `words`.

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use super::args::{LimitFlags, WordsArguments};
use super::config::Settings;
use super::progress::{self, say};
use super::{Console, Exit, print};
use crate::error::{Error, Result};
use crate::formats::presentation::MAX_TEXT;
use crate::formats::text;
use crate::job::{Language, ProvedGroup, Words};
use crate::questions::ElementOrder;
use crate::results::definitions;

impl Console {
    /// The group in a folder. What its answers assume is said at once.
    pub(super) fn open(&self, folder: &Path, limits: LimitFlags) -> Result<ProvedGroup> {
        let resources = Settings::limits(limits, None)?.resources;
        let group = ProvedGroup::open(folder, &resources, &std::env::temp_dir(), &self.monitor)?;
        if let Some(condition) = group.proofs.rests_on {
            self.monitor.warn(format!("the structure was imported, so this rests on {condition}"));
        }
        progress::show_warnings(&self.monitor);
        Ok(group)
    }

    /// Says that words are on another generating set, if they are.
    fn mention_the_set(&self, group: &ProvedGroup, lead: &str) {
        let proofs = &group.proofs;
        if proofs.other_set && !self.quiet {
            let added = Some(definitions(&proofs.added_generators)).filter(|added| !added.is_empty());
            let added = added.unwrap_or_else(|| "no added generator".into());
            say(&format!("note: {lead} in the order {}, with {added}", proofs.shown_order));
        }
    }

    /// Prints the answer for each word, or else for each line of standard input. In JSON they are under `field`.
    fn answer_each(
        &self,
        group: &ProvedGroup,
        words: Vec<String>,
        field: &str,
        mut answer: impl FnMut(&str, &str) -> Result<String>,
    ) -> Result<()> {
        let lines = text::lines("standard input", std::io::stdin().lock(), MAX_TEXT);
        let lines = (1..).zip(lines).map(|(number, line)| Ok((format!("word on line {number}"), line?)));
        let lines = lines.take(if words.is_empty() { usize::MAX } else { 0 });
        let given = (1..).zip(words).map(|(number, word)| Ok((format!("word {number}"), word)));
        let mut answers = Vec::new();
        for word in given.chain(lines) {
            let (origin, text): (String, String) = word?;
            group.engine.poll()?;
            let answer = answer(&origin, &text)?;
            if self.json { answers.push(answer) } else { print(format!("{answer}\n").as_bytes())? }
        }
        let mut all = serde_json::json!({field: answers});
        if let Some(condition) = group.proofs.rests_on {
            all["rests_on"] = condition.into();
        }
        self.show(&all, |_| String::new())
    }

    pub(super) fn reduce(&self, group: &ProvedGroup, words: Vec<String>) -> Result<()> {
        self.mention_the_set(
            group,
            "equal elements get equal forms, but these are written out from words that are short-lex",
        );
        self.answer_each(group, words, "words", |origin, text| group.reduce(origin, text))
    }

    pub(super) fn order(&self, group: &ProvedGroup, words: Vec<String>) -> Result<Exit> {
        let mut exit = Exit::Done;
        self.answer_each(group, words, "orders", |origin, text| {
            let order = group.element_order(origin, text)?;
            if order == ElementOrder::Unknown {
                say(&format!(
                    "{origin}: no power tried is the identity, but no proof of infinite order was found"
                ));
                exit = Exit::Stopped;
            }
            Ok(order.to_string())
        })?;
        Ok(exit)
    }

    /// The list may be endless, so it is streamed, as JSON too, and ends when its reader goes away.
    pub(super) fn words(&self, arguments: WordsArguments) -> Result<()> {
        let WordsArguments { dir, length, geodesic, random, seed, limits } = arguments;
        let group = Arc::new(self.open(&dir, limits)?);
        self.mention_the_set(&group, "these words are not on the given generators, but");
        let language = if geodesic { Language::Geodesic } else { Language::ShortLex };
        let words = Words::new(group.clone(), language, length, random.map(|_| seed))?;
        let mut out = std::io::BufWriter::new(std::io::stdout().lock());
        let mut written = if self.json { out.write_all(b"{\"words\": [") } else { Ok(()) };
        for (index, word) in words.take(random.unwrap_or(usize::MAX)).enumerate() {
            if written.is_err() {
                break;
            }
            group.engine.poll()?;
            written = match self.json {
                true => write!(out, "{}\n  {}", if index > 0 { "," } else { "" }, serde_json::json!(word)),
                false => writeln!(out, "{word}"),
            };
        }
        if self.json {
            let caveat = group.proofs.rests_on.map(|condition| format!(", \"rests_on\": \"{condition}\""));
            written = written.and_then(|()| writeln!(out, "\n]{}}}", caveat.unwrap_or_default()));
        }
        match written.and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io("write to", Path::new("standard output"))(error))
            }
            _ => Ok(()),
        }
    }
}
