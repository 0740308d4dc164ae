//! The commands that put questions to a group. They ask through the public methods of [`Group`].

use std::io::{ErrorKind, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value};

use super::answers::{Answers, input_lines};
use super::args::{Asked, WordsArguments};
use super::commands::is_inline;
use super::config::Settings;
use super::progress::say;
use super::{Console, Exit, summary};
use crate::error::ensure;
use crate::job::Need;
use crate::results::definitions;
use crate::words::readers::Vocabulary;
use crate::{ElementOrder, Error, GeneratorChoice, Group, Language, Options, Result, Series};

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
    /// The group that a question is about, after any work for a `need`. With none, it is for subgroups alone. For a presentation,
    /// `generators` are those on which the word problem may be solved.
    pub(super) fn open(
        &self,
        Asked { dir, work_dir, limits, early_words }: Asked,
        need: Option<Need>,
        generators: GeneratorChoice,
    ) -> Result<Group> {
        let is_a_folder = dir.is_dir() || !(dir.exists() || is_inline(&dir) || dir.as_os_str() == "-");
        ensure!(
            !is_a_folder || work_dir.is_none(),
            "--work-dir goes only with a presentation, and not with a run's folder"
        );
        let mut settings = Settings::limits(limits, work_dir)?;
        settings.goal.generators = Some(generators);
        let (mut given, mut folder) = (None, dir);
        if !is_a_folder {
            let (presentation, default) = self.presentation(&folder, &settings)?;
            let vocabulary = Vocabulary::new(&presentation);
            for (number, word) in (1..).zip(&early_words).filter(|(_, word)| *word != "-") {
                vocabulary.word(&format!("word {number}"), word)?;
            }
            (given, folder) = (Some(presentation), settings.work_dir.unwrap_or(default));
            self.monitor.note(format!("working in {}", folder.display()));
        }
        let mut options = Options::of_a_command(settings.resources, settings.goal, &self.monitor);
        if let Some(file) = &self.about {
            options = options.about(std::fs::read_to_string(file).map_err(Error::unreadable(file))?);
        }
        self.watch(|_| match need {
            Some(need) => Group::ready_for(need, given.as_ref(), &folder, &options),
            None => Group::unsolved(given.as_ref(), &folder, &options),
        })
    }

    /// The same for questions that save nothing more, so that a signal may end the process again.
    pub(super) fn open_for_words(&self, run: Asked, words: &[String]) -> Result<Group> {
        let run = Asked { early_words: words.into(), ..run };
        self.open(run, Some(Need::Words), GeneratorChoice::Any).inspect(|_| self.end_on_signals())
    }

    /// Says that words are on another generating set, if they are.
    fn mention_the_set(&self, group: &Group, lead: &str) {
        let proofs = &group.solved().proofs;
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
        let lead = "equal elements get equal forms, but these are written out from words that are short-lex";
        self.mention_the_set(group, lead);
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

    pub(super) fn growth(&self, run: Asked, terms: usize) -> Result<()> {
        let group = self.open(run, Some(Need::Words), GeneratorChoice::Given)?;
        let (elements, geodesics) =
            self.watch(|_| Ok((group.growth(terms)?, group.geodesic_growth(terms)?)))?;
        let (order, generators) = (group.order().into(), group.generators().into());
        let added = group.added_generators().into_iter();
        let added_generators = added.map(|(name, word)| (name, word.into())).collect();
        let growth = GroupGrowth { order, elements, geodesics, generators, added_generators };
        self.show(&growth, summary::growth)
    }

    /// The list may be endless, so it is streamed, as JSON too, and ends when its reader goes away.
    pub(super) fn words(&self, arguments: WordsArguments) -> Result<()> {
        let WordsArguments { run, length, geodesic, random, seed } = arguments;
        let group = self.open(run, Some(Need::Words), GeneratorChoice::Given)?;
        self.mention_the_set(&group, "these words are not on the given generators, but");
        let language = if geodesic { Language::Geodesic } else { Language::ShortLex };
        let mut words = self.watch(|_| match random {
            Some(_) => group.random_words(language, length, seed),
            None => group.words(language, length),
        })?;
        self.end_on_signals();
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
