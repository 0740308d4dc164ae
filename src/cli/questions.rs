//! The commands that put questions to a run's folder. They ask through the public methods of [`Group`].

use std::io::{ErrorKind, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value};

use super::answers::{Answers, input_lines};
use super::args::{LimitFlags, WordsArguments};
use super::config::Settings;
use super::progress::{self, say};
use super::{Console, Exit, summary};
use crate::job::{Opening, Purpose};
use crate::results::definitions;
use crate::store::scratch_parent;
use crate::{ElementOrder, Error, Group, Language, Result, Series};

/// The growth of a group on one generating set. `docs/usage.md` explains each field.
#[derive(Serialize)]
pub(super) struct GroupGrowth {
    pub(super) order: String,
    pub(super) elements: Series,
    pub(super) geodesics: Option<Series>,
    pub(super) generators: Vec<String>,
    pub(super) added_generators: Map<String, Value>,
}

impl Console {
    pub(super) fn opening(&self, folder: &Path, limits: LimitFlags) -> Result<Opening> {
        Ok(Opening {
            folder: folder.into(),
            about: self
                .about
                .as_deref()
                .map(|file| std::fs::read_to_string(file).map_err(Error::unreadable(file)))
                .transpose()?,
            reading: None,
            resources: Settings::limits(limits, None)?.resources,
            spill: scratch_parent(),
            monitor: self.monitor.clone(),
            attendant: Box::new(|work| work()),
        })
    }

    /// The group in a folder.
    pub(super) fn open(&self, folder: &Path, limits: LimitFlags, purpose: Purpose) -> Result<Group> {
        let group = self.opening(folder, limits)?.open(purpose, |work| {
            self.watch(|_| work())?;
            // For conjugacy more work may follow.
            if purpose == Purpose::Words {
                self.end_on_signals();
            }
            Ok(())
        })?;
        progress::show_warnings(&self.monitor);
        Ok(group)
    }

    /// Says that words are on another generating set, if they are.
    fn mention_the_set(&self, group: &Group, lead: &str) {
        let proofs = group.proofs();
        if proofs.other_set && !self.quiet {
            let added = Some(definitions(&proofs.added_generators)).filter(|added| !added.is_empty());
            let added = added.unwrap_or_else(|| "no added generator".into());
            say(&format!("note: {lead} in the order {}, with {added}", proofs.shown_order));
        }
    }

    /// Prints the answer for each word, or else for each line of standard input. In JSON they are under `field`.
    fn answer_each(
        &self,
        words: Vec<String>,
        field: &str,
        mut answer: impl FnMut(&str, &str) -> Result<String>,
    ) -> Result<()> {
        let lines =
            input_lines().map(|line| line.map(|(number, word)| (format!("word on line {number}"), word)));
        let lines = lines.take(if words.is_empty() { usize::MAX } else { 0 });
        let given = (1..).zip(words).map(|(number, word)| Ok((format!("word {number}"), word)));
        let mut answers = Answers::new(self);
        for word in given.chain(lines) {
            let (origin, text): (String, String) = word?;
            let answer = answer(&origin, &text).map_err(|error| match error {
                Error::Input(message) => Error::Input(message.replacen("word", &origin, 1)),
                error => error,
            })?;
            answers.push(Some(&answer), &answer)?;
        }
        answers.finish(field)
    }

    pub(super) fn reduce(&self, group: &Group, words: Vec<String>) -> Result<()> {
        self.mention_the_set(
            group,
            "equal elements get equal forms, but these are written out from words that are short-lex",
        );
        self.answer_each(words, "words", |_, text| group.reduce(text))
    }

    pub(super) fn order(&self, group: &Group, words: Vec<String>) -> Result<Exit> {
        let mut exit = Exit::Done;
        self.answer_each(words, "orders", |origin, text| {
            let order = group.element_order(text)?;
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

    pub(super) fn growth(&self, group: &Group, terms: usize) -> Result<()> {
        let growth = GroupGrowth {
            order: group.order().into(),
            elements: group.growth(terms)?,
            geodesics: group.geodesic_growth(terms)?,
            generators: group.generators().into(),
            added_generators: group
                .added_generators()
                .into_iter()
                .map(|(name, word)| (name, word.into()))
                .collect(),
        };
        self.show(&growth, summary::growth)
    }

    /// The list may be endless, so it is streamed, as JSON too, and ends when its reader goes away.
    pub(super) fn words(&self, arguments: WordsArguments) -> Result<()> {
        let WordsArguments { dir, length, geodesic, random, seed, limits } = arguments;
        let group = self.open(&dir, limits, Purpose::Words)?;
        self.mention_the_set(&group, "these words are not on the given generators, but");
        let language = if geodesic { Language::Geodesic } else { Language::ShortLex };
        let mut words = match random {
            Some(_) => group.random_words(language, length, seed)?,
            None => group.words(language, length)?,
        };
        let words = std::iter::from_fn(|| words.try_next().transpose());
        let mut out = std::io::BufWriter::new(std::io::stdout().lock());
        let mut written = if self.json { out.write_all(b"{\"words\": [") } else { Ok(()) };
        for (index, word) in words.take(random.unwrap_or(usize::MAX)).enumerate() {
            if written.is_err() {
                break;
            }
            let word = word?;
            written = match self.json {
                true => write!(out, "{}\n  {}", if index > 0 { "," } else { "" }, serde_json::json!(word)),
                false => writeln!(out, "{word}"),
            };
        }
        if self.json {
            written = written.and_then(|()| writeln!(out, "\n]}}"));
        }
        match written.and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io("write to", Path::new("standard output"))(error))
            }
            _ => Ok(()),
        }
    }
}
