//! The `fsa` commands: the engine on automaton files.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::folder::Folder;
use super::settings::Resources;
use super::watcher::Watcher;
use super::{Description, Operation, Task};
use crate::automata::files::FileAutomaton;
use crate::automata::{Method, Nfa, determinise, files, minimise_with};
use crate::engine::{Bounds, Engine, Table};
use crate::error::{Error, Result, bail, input_error};
use crate::labels;
use crate::results::Usage;
use crate::store::{Home, Inputs, Monitor};
use crate::text::to_json;

/// The automaton that was written, or else the first that was read. `docs/automata.md` explains each field.
#[derive(Serialize)]
pub struct Summary {
    pub status: &'static str,
    pub states: u64,
    pub transitions: u64,
    pub letters: u32,
    pub initial_states: usize,
    #[serde(flatten)]
    pub details: Option<Details>,
    pub resources: Usage,
}

/// What `info` and `equal` add.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Details {
    Info { accepting_states: u64, deterministic: bool },
    Equal { equal: bool, word: Option<Vec<String>>, accepted_by: Option<String> },
}

/// Carries out a task: with checkpoints in `work_dir`, or else with any spill below `spill`.
pub fn run(
    task: &Task,
    work_dir: Option<&Path>,
    spill: &Path,
    resources: &Resources,
    monitor: &Arc<Monitor>,
) -> Result<Summary> {
    monitor.begin_stage("fsa");
    let Some(path) = work_dir else {
        return perform(&resources.engine(Home::Scratch(spill.into()), monitor), task, &[]);
    };
    let inputs = task.inputs.iter().map(|input| checksum(input, monitor)).collect::<Result<Vec<u64>>>()?;
    run_in(&Folder::claim(path, resources, monitor)?, task, inputs, resources)
}

/// Carries out a task in a folder. `inputs` are the checksums of its files.
pub(super) fn run_in(
    folder: &Folder,
    task: &Task,
    inputs: Vec<u64>,
    resources: &Resources,
) -> Result<Summary> {
    let path = &folder.path;
    let refuse =
        |owner: &str| Err(input_error!("{} belongs to {owner}; choose another --work-dir", path.display()));
    match &folder.previous {
        Some(Description::Run { .. }) => return refuse("a run on a presentation"),
        Some(Description::Fsa { task: old, inputs: sums, .. }) => {
            let is_other = (old.operation, old.labels, sums) != (task.operation, task.labels, &inputs);
            if folder.recover()? && is_other {
                return refuse(&format!(
                    "another job, which is unfinished: {old}, with that input as it was then"
                ));
            }
        }
        None => _ = folder.recover()?,
    }
    let absolute = |path: &PathBuf| {
        std::path::absolute(path).ok().filter(|_| path != Path::new("-")).unwrap_or_else(|| path.clone())
    };
    let stored = Task {
        inputs: task.inputs.iter().map(absolute).collect(),
        output: task.output.as_ref().map(absolute),
        ..task.clone()
    };
    let resources = resources.clone();
    folder.assign(&Description::Fsa { task: stored, inputs: inputs.clone(), resources })?;

    let engine = &folder.engine;
    let result = path.join("result.json");
    let _ = std::fs::remove_file(&result);
    match Watcher::new(folder).during(|| perform(engine, task, &inputs)) {
        Ok(summary) => {
            engine.forget();
            engine.final_checkpoint()?;
            engine.disk.replace_with(&result, to_json(&summary))?;
            Ok(summary)
        }
        Err(error) if error.is_limit() => folder.suspend().and(Err(error)),
        // What is finished outlasts an output that cannot be written.
        Err(error) => {
            let _ = engine.checkpoint();
            Err(error)
        }
    }
}

/// A checksum of a file's contents, by which a resumed job knows its input.
pub(super) fn checksum(path: &Path, monitor: &Monitor) -> Result<u64> {
    let unreadable = Error::unreadable(path);
    if path == Path::new("-") || !path.metadata().map_err(unreadable)?.is_file() {
        bail!(
            "{}: a job that keeps a folder must read a regular file, so that it can resume",
            path.display()
        );
    }
    let mut file = std::fs::File::open(path).map_err(unreadable)?;
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    let mut buffer = vec![0; 1 << 17];
    loop {
        monitor.check_signal()?;
        match file.read(&mut buffer).map_err(unreadable)? {
            0 => return Ok(hasher.digest()),
            count => hasher.update(&buffer[..count]),
        }
    }
}

/// `checksums` are those of the files, which only a job that keeps a journal needs.
fn perform(engine: &Engine, task: &Task, checksums: &[u64]) -> Result<Summary> {
    let source: Inputs = &[&checksums, &task.labels.map(|labels| labels as u8)];
    let read = |index: usize| {
        let read = || files::read_as(engine, &task.inputs[index], task.labels);
        engine.step(labels::READ, &[source, &[&index]].concat(), read)
    };
    let made = |table, input: FileAutomaton| FileAutomaton { nfa: Nfa::from(table), ..input };
    let mut details = None;
    // A folder of version 1 goes on with the steps that it began.
    let is_old = task.method == Method::Auto
        && [labels::DETERMINISED, labels::REFINE].iter().any(|&it| engine.is_under_way(it));
    let mut automaton = match task.operation {
        Operation::Convert => read(0)?,
        Operation::Minimise if !is_old => {
            let (table, input) = minimise_with(engine, task.method, source, || {
                let input = read(0)?;
                let nfa = input.nfa.clone();
                Ok((nfa, input.is_deterministic(engine)?, made(Table::empty(input.nfa.table.layout), input)))
            })?;
            made(table, input)
        }
        Operation::Determinise | Operation::Minimise => {
            // As a step of its own, so that the input is let go of before minimising.
            let subsets = engine.step(labels::DETERMINISED, source, || {
                let input = read(0)?;
                Ok(made(determinise(engine, &input.nfa, Bounds::NONE)?.table, input))
            })?;
            match task.operation {
                Operation::Minimise => made(engine.refine(&subsets.nfa.table)?, subsets),
                _ => subsets,
            }
        }
        Operation::Info => {
            let input = read(0)?;
            let mut accepting_states = 0;
            input.nfa.table.for_each(engine, |_, row| accepting_states += u64::from(row.label != 0))?;
            details =
                Some(Details::Info { accepting_states, deterministic: input.is_deterministic(engine)? });
            input
        }
        Operation::Equal => {
            let first = read(0)?;
            let second = read(1)?;
            let found = files::separate(engine, &first, &second, task.method)?;
            let accepting =
                found.as_ref().map(|found| &task.inputs[usize::from(!found.difference.is_in_first)]);
            details = Some(Details::Equal {
                equal: found.is_none(),
                word: found.map(|found| found.names),
                accepted_by: accepting.map(|file| file.display().to_string()),
            });
            first
        }
    };
    if let Some(output) = &task.output {
        if let Some(labels) = task.output_labels {
            files::choose_labels(&mut automaton, labels, output);
        }
        if automaton.had_names {
            engine
                .monitor
                .note("note: the input's names and labels of states are not carried over; the language is");
        }
        files::write(engine, output, &automaton, task.operation == Operation::Minimise)?;
    }
    let table = &automaton.nfa.table;
    Ok(Summary {
        status: "complete",
        states: table.states(),
        transitions: table.transitions,
        letters: table.layout.letters,
        initial_states: automaton.nfa.initial.len(),
        details,
        resources: Usage::of(engine),
    })
}
