//! The command `subgroup`.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::{Map, Value};

use super::answers::with_input;
use super::args::SubgroupArguments;
use super::progress::say;
use super::{Console, Exit};
use crate::questions::subgroup::is_a_refusal;
use crate::results::definitions;
use crate::store::make_folder;
use crate::words::readers::{Listed, parse_subgroup, read_file};
use crate::{Error, GeneratorChoice, Group, Result, Subgroup};

/// The most relators, and the most letters of each, that are shown to people. The file has them all.
const MOST_SHOWN: usize = 40;
const WIDEST_SHOWN: usize = 400;

/// What is printed. `docs/usage.md` explains each field.
#[derive(Default, Serialize)]
struct Answer {
    status: &'static str,
    reason: Option<String>,
    suggestion: Option<String>,
    subgroup_generators: Map<String, Value>,
    index: Option<String>,
    why_infinite: Option<String>,
    acceptor_states: Option<u64>,
    quasiconvexity: Option<usize>,
    generators: Vec<String>,
    added_generators: Map<String, Value>,
    free: Option<bool>,
    relators: Option<Vec<String>>,
    abbreviations: Map<String, Value>,
    contains: Vec<Option<bool>>,
    expressions: Vec<Option<String>>,
    coset_representatives: Option<Vec<String>>,
    /// Why some words in the subgroup's generators are left out, where no limit is to blame.
    refusal: Option<String>,
    files: Vec<PathBuf>,
}

fn as_map(pairs: Vec<(String, String)>) -> Map<String, Value> {
    pairs.into_iter().map(|(name, word)| (name, word.into())).collect()
}

fn listed(group: &Group, what: &str, words: &[String], file: Option<&Path>) -> Result<Listed> {
    match file {
        Some(file) => parse_subgroup(&file.display().to_string(), &read_file(file)?, group.vocabulary()),
        None => group.list(what, words),
    }
}

impl Answer {
    /// All that needs no further work.
    fn new(group: &Group, subgroup: &Subgroup) -> Answer {
        let letters = subgroup.letters();
        Answer {
            status: "complete",
            reason: subgroup.stopped().map(String::from),
            suggestion: subgroup.suggestion().map(String::from),
            subgroup_generators: as_map(subgroup.generators()),
            index: subgroup.index(),
            why_infinite: subgroup.why_infinite(),
            acceptor_states: subgroup.acceptor_states(),
            quasiconvexity: subgroup.quasiconvexity(),
            generators: letters.map_or_else(|| group.given().generators().into(), |it| it.generators.clone()),
            added_generators: letters.map(|it| it.added_generators.clone()).unwrap_or_default(),
            free: subgroup.is_free_by_order(),
            ..Answer::default()
        }
    }

    /// The value of a further question, unless a limit or its size leaves it out.
    fn part<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if is_a_refusal(&error) => self.refusal = Some(error.to_string()),
            Err(error) if error.is_limit() => drop(self.reason.get_or_insert(error.to_string())),
            outcome => return outcome.map(Some),
        }
        Ok(None)
    }

    fn add_members(&mut self, console: &Console, subgroup: &Subgroup, words: &[String]) -> Result<()> {
        for word in words {
            let contains = console.monitor.shield(|| subgroup.contains(word));
            let contains = self.part(contains)?;
            let expression = if contains == Some(true) { subgroup.expression(word) } else { Ok(None) };
            let expression = self.part(expression)?.flatten();
            self.contains.push(contains);
            self.expressions.push(expression);
        }
        Ok(())
    }

    fn text(&self, asked: &[String]) -> String {
        let unknown = || "not settled".to_owned();
        let mut text = String::new();
        let mut line = |line: String| text.extend([line.as_str(), "\n"]);
        let generators = Some(definitions(&self.subgroup_generators)).filter(|list| !list.is_empty());
        line(format!("Generators: {}", generators.as_deref().unwrap_or("none")));
        let why = self.why_infinite.as_ref().map_or(String::new(), |why| format!(", since {why}"));
        line(format!("Index: {}{why}", self.index.clone().unwrap_or_else(unknown)));
        let free = self.free.map_or_else(unknown, |it| if it { "yes" } else { "no" }.into());
        line(format!("Free on these generators: {free}"));
        if let Some(relators) = self.relators.as_ref().filter(|relators| !relators.is_empty()) {
            line("Relators:".into());
            let shown = relators.iter().take(MOST_SHOWN).take_while(|word| word.len() <= WIDEST_SHOWN);
            shown.clone().for_each(|word| line(format!("  {word}")));
            if let more @ 1.. = relators.len() - shown.count() {
                line(format!("  and {more} more, which --json and the file give"));
            }
        }
        if let Some(first) = self.abbreviations.keys().next() {
            let count = self.abbreviations.len();
            line(format!("The {count} abbreviations from {first} on are defined in the same places."));
        }
        if let Some(refusal) = &self.refusal {
            line(format!("Note: {refusal}."));
        }
        let letters = match definitions(&self.added_generators) {
            added if added.is_empty() => added,
            added => format!(", with the added generators {added}"),
        };
        if let Some(constant) = self.quasiconvexity {
            line(format!("Quasiconvexity constant: {constant}{letters}"));
        }
        if let Some(states) = self.acceptor_states {
            line(format!("Acceptor: {states} states"));
        }
        for ((word, contains), expression) in asked.iter().zip(&self.contains).zip(&self.expressions) {
            line(match (contains, expression) {
                (Some(true), Some(expression)) => format!("{word} is in the subgroup: it is {expression}"),
                (Some(true), None) => format!("{word} is in the subgroup"),
                (Some(false), _) => format!("{word} is not in the subgroup"),
                (None, _) => format!("{word} is not settled"),
            });
        }
        if let Some(words) = &self.coset_representatives {
            line("Coset representatives:".into());
            words.iter().for_each(|word| line(format!("  {word}")));
        }
        self.files.iter().for_each(|file| line(format!("Written: {}", file.display())));
        text
    }
}

impl Console {
    pub(super) fn subgroup(&self, arguments: SubgroupArguments) -> Result<Exit> {
        let SubgroupArguments { run, words, file, contains, meet, meet_file, cosets, out } = arguments;
        let contains = with_input(contains)?;
        let group = &self.open(run, None, GeneratorChoice::Any)?;
        let first = listed(group, "generator", &words, file.as_deref())?;
        let is_met = !meet.is_empty() || meet_file.is_some();
        let second = is_met.then(|| listed(group, "--meet word", &meet, meet_file.as_deref())).transpose()?;
        for (number, word) in (1..).zip(&contains) {
            group.vocabulary().word(&format!("--contains word {number}"), word)?;
        }
        if let Some(out) = &out {
            make_folder(out)?;
        }
        let suffix = file.as_ref().filter(|_| !is_met).and_then(|file| file.extension()?.to_str());
        let name = format!("group.{}", suffix.filter(|suffix| suffix.starts_with("sub")).unwrap_or("sub"));

        let mut answer = self.watch(|monitor| {
            let mut subgroup = group.subgroup_of(first)?;
            if let Some(second) = second {
                let settled = |subgroup: Subgroup, which: &str| {
                    let Some(reason) = subgroup.stopped() else { return Ok(subgroup) };
                    let hint = subgroup.suggestion().unwrap_or_default();
                    Err(Error::Stopped(format!("{reason}, in the {which} subgroup. {hint}")))
                };
                subgroup =
                    settled(subgroup, "first")?.meet(&settled(group.subgroup_of(second)?, "second")?)?;
            }
            let mut answer = Answer::new(group, &subgroup);
            if let Some(presentation) = answer.part(subgroup.presentation())? {
                answer.free = presentation.free;
                answer.relators = Some(presentation.relators);
                answer.abbreviations = as_map(presentation.abbreviations);
            }
            // A graph that was stopped while it grew still shows its members, and at once.
            match subgroup.stopped().is_some() && subgroup.quasiconvexity().is_none() {
                true => monitor.shield(|| answer.add_members(self, &subgroup, &contains))?,
                false => answer.add_members(self, &subgroup, &contains)?,
            }
            if cosets && answer.why_infinite.is_none() {
                answer.coset_representatives = answer.part(subgroup.coset_representatives())?;
            }
            let folder = out.as_deref().map_or_else(|| group.place().home(), Ok)?;
            match monitor.shield(|| subgroup.write_files(folder, &name, answer.relators.is_some())) {
                // A run's folder that cannot be written is no failure.
                Err(error) if out.is_none() => monitor.warn(format!("{error}; --out names another folder")),
                files => answer.files = files?,
            }
            Ok(answer)
        })?;
        answer.status = if answer.reason.is_some() { "stopped" } else { answer.status };
        self.show(&answer, |answer| answer.text(&contains))?;
        let Some(reason) = &answer.reason else { return Ok(Exit::Done) };
        say(format!("stopped: {reason}. {}", answer.suggestion.as_deref().unwrap_or_default()).trim_end());
        Ok(Exit::Stopped)
    }
}
