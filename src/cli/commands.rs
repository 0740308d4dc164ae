//! Each command: from its flags to a job, and from the job's result to output and an exit code.

use std::path::{Path, PathBuf, absolute};

use clap::CommandFactory;

use super::args::{AllFlags, Cli, Command, Conversion, FsaCommand, FsaFlags, RunArguments};
use super::config::Settings;
use super::progress::say;
use super::summary::quoted;
use super::{Console, Exit, print, summary};
use crate::api::{Options, check_and_save};
use crate::batch::{Batch, Tally, gather};
use crate::error::{Error, Result, bail, ensure};
use crate::evidence::Verdict;
use crate::job;
use crate::job::fsa::Details;
use crate::job::settings::{GeneratorChoice, Goal, Resources, Until};
use crate::job::{Description, Operation, Task};
use crate::results::{Status, show_bytes};
use crate::store::{Home, is_fit_for_spill, make_folder, scratch_parent};
use crate::words::Presentation;
use crate::words::readers::{Choices, parse_bytes, read_file, to_record};
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

impl Console {
    pub(super) fn execute(&self, command: Command) -> Result<Exit> {
        match command {
            Command::Run(arguments) => return self.start(arguments),
            Command::Decide(mut arguments) => {
                let goal = &mut arguments.flags.goal;
                if goal.until.replace(Until::Verdict).is_some_and(|until| until != Until::Verdict) {
                    bail!("`decide` stops at the verdict; for another --until use `run`");
                }
                goal.generators.get_or_insert(GeneratorChoice::Any);
                return self.start(arguments);
            }
            Command::Resume { dir, limits, goal, save_ngp } => {
                let given = Settings::new(AllFlags { limits, goal, save_ngp, ..AllFlags::default() })?;
                return match job::describe(&dir)? {
                    Description::Fsa { task, resources, .. } => {
                        self.fsa(&task, Some(&dir), &given.resources.or(resources))
                    }
                    Description::Run { group, goal, resources } => self.run(
                        &group.presentation()?,
                        &dir,
                        &given.goal.or(goal),
                        &given.resources.or(resources),
                    ),
                };
            }
            Command::Status { dir } => {
                self.show(&job::status::status(&dir, &self.monitor)?, summary::status)?
            }
            Command::Check { certificate, limits, work_dir, save_proof, no_check } => {
                let mut settings = Settings::limits(limits, work_dir)?;
                settings.goal.no_check = no_check;
                self.check(&certificate, settings, save_proof)?
            }
            Command::Reduce { run, words } => self.reduce(&self.open_for_words(run, &words)?, words)?,
            Command::Order { run, words } => return self.order(&self.open_for_words(run, &words)?, words),
            Command::Words(arguments) => self.words(arguments)?,
            Command::Growth { run, terms } => self.growth(run, terms.into())?,
            Command::Conjugate { run, u, v } => self.conjugate(run, u.zip(v))?,
            Command::Centraliser { run, word, no_length } => return self.centraliser(run, word, no_length),
            Command::Classes { run, length } => self.classes(run, length)?,
            Command::Describe { run } => return self.describe(run),
            Command::Boundary { run, out } => self.boundary(run, out)?,
            Command::Subgroup(arguments) => return self.subgroup(arguments),
            Command::Batch { list, out, shard, jobs, variable, limits, goal } => {
                let Settings { goal, resources, .. } =
                    Settings::new(AllFlags { variable, limits, goal, ..AllFlags::default() })?;
                let program = self.program.clone().map_or_else(std::env::current_exe, Ok);
                let program = program.map_err(Error::io("find", Path::new("this program")))?;
                let batch = Batch { program, list, out, shard, jobs, goal, resources };
                // A list on a pipe may never end, so it is read while a signal still ends the process.
                let list = batch.read_list()?;
                let tally = self.watch(|monitor| batch.run(&list, monitor)).inspect_err(|error| {
                    if error.is_limit() {
                        say("To continue, run the same command again.");
                    }
                })?;
                self.show(&tally, |tally| summary::tally(tally, &batch.out))?;
                return Ok(batch_exit(&tally));
            }
            Command::Gather { dirs, out } => {
                let out = out.unwrap_or_else(|| dirs[0].clone());
                self.show(&gather(&dirs, &out, &self.monitor)?, |tally| summary::tally(tally, &out))?;
            }
            Command::Fsa(command) => {
                let convert = |operation, Conversion { input, output, flags }| {
                    (operation, vec![input], Some(output), flags)
                };
                let (operation, inputs, output, flags) = match command {
                    FsaCommand::Determinise { files, minimise: false } => {
                        convert(Operation::Determinise, files)
                    }
                    FsaCommand::Determinise { files, .. } | FsaCommand::Minimise(files) => {
                        convert(Operation::Minimise, files)
                    }
                    FsaCommand::Convert(files) => convert(Operation::Convert, files),
                    FsaCommand::Info { input, flags } => (Operation::Info, vec![input], None, flags),
                    FsaCommand::Equal { a, b, flags } => (Operation::Equal, vec![a, b], None, flags),
                };
                let FsaFlags { limits, work_dir, method, labels, output_labels, seed: _ } = flags;
                let settings = Settings::limits(limits, work_dir)?;
                let task = Task { operation, inputs, output, method, labels, output_labels };
                return self.fsa(&task, settings.work_dir.as_deref(), &settings.resources);
            }
            Command::Scratch => self.show_json(json!({"parent": scratch_parent().to_string_lossy()}))?,
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "thintri", &mut script);
                print(&script)?;
            }
            Command::Man { out: Some(folder) } => std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
                .map_err(Error::io("write to", &folder))?,
            Command::Man { out: None } => {
                let mut page = Vec::new();
                let rendered = clap_mangen::Man::new(Cli::command()).render(&mut page);
                rendered.map_err(Error::io("write", Path::new("the manual page")))?;
                print(&page)?;
            }
        }
        Ok(Exit::Done)
    }

    fn start(&self, arguments: RunArguments) -> Result<Exit> {
        #[cfg(target_os = "linux")]
        if arguments.supervised {
            let _ = rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::TERM));
        }
        let mut settings = Settings::new(arguments.flags)?;
        settings.goal.structure = arguments.structure.map(|path| absolute(&path).unwrap_or(path));
        let (presentation, name) = self.presentation(&arguments.group, &settings)?;
        self.run(&presentation, &settings.work_dir.unwrap_or(name), &settings.goal, &settings.resources)
    }

    /// The presentation in an argument or in the file that it names, and the default folder for it.
    pub(super) fn presentation(&self, group: &Path, settings: &Settings) -> Result<(Presentation, PathBuf)> {
        let text = group.to_string_lossy();
        let order = settings.order.as_deref();
        let engine = &settings.resources.engine(Home::Scratch(scratch_parent()), &self.monitor);
        let choices = Choices { store: Some(engine), ..settings.goal.choices() };
        let inline = is_inline(group);
        let origin = if text == "-" { "standard input" } else { &text };
        let parsed = match inline {
            true => parse_bytes("presentation", 1, text.as_bytes(), choices)?,
            false => parse_bytes(origin, 1, &read_file(group)?, choices)?,
        };
        // Even its name and its line in the log are copies.
        parsed.reserve_copies(engine)?;
        parsed.notes().iter().for_each(|note| self.monitor.note(format!("note: {note}")));
        let letters = |order: &str| {
            Vec::from_iter(order.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_owned))
        };
        let presentation = match order {
            Some(order) => parsed.reordered(&letters(order))?,
            None => parsed,
        };
        let hash = || xxh3_64(to_record(&presentation, &presentation.generators).as_bytes()) >> 32;
        let stem = group.file_stem().filter(|_| !inline && group.is_file() && !group.starts_with("/dev"));
        let name = stem.map_or_else(|| format!("group-{:08x}", hash()), |stem| stem.to_string_lossy().into());
        Ok((presentation, format!("{name}.thintri").into()))
    }

    fn run(&self, given: &Presentation, folder: &Path, goal: &Goal, resources: &Resources) -> Result<Exit> {
        if let Some(file) = &goal.save_ngp {
            if goal.until.unwrap_or_default() != Until::Delta {
                bail!("--save-ngp needs the last stage, so it cannot go with this --until");
            }
            let will_exist =
                |parent: &Path| parent.is_dir() || absolute(folder).is_ok_and(|own| own == parent);
            let exists = file.parent().is_some_and(will_exist);
            ensure!(exists, "--save-ngp: the folder of {} does not exist", file.display());
        }
        let (order, budget) = (given.generators.show_order(" "), show_bytes(resources.budget()));
        self.monitor.note(format!("read as {:.2000}, in the order {order}", given.to_string()));
        self.monitor.note(format!("working in {} with a budget of {budget}", folder.display()));
        let options = Options::of_a_command(resources.clone(), goal.clone(), &self.monitor);
        let report = self.watch(|_| crate::run(given, folder, &options));
        let outcome = report.inspect_err(|error| advise(error, folder))?.0;
        self.show(&outcome, |outcome| summary::run(outcome, folder))?;
        let Some(reason) = &outcome.reason else { return Ok(Exit::Done) };
        let advice = outcome.advice.as_deref().unwrap_or_default();
        let resume = format!("To continue: thintri resume {}", quoted(folder));
        say(&match (outcome.status, outcome.proofs.verdict) {
            (Status::Inconclusive, Some(Verdict::NotHyperbolic)) => {
                format!("ended early: {reason}. {advice}")
            }
            (Status::Inconclusive, _) => {
                format!("inconclusive: {reason}. {advice}\n{resume} --max-bigon-width N")
            }
            _ => format!("stopped: {reason}. {advice}\n{resume}"),
        });
        Ok(Exit::Stopped)
    }

    fn check(&self, certificate: &Path, settings: Settings, save_proof: Option<PathBuf>) -> Result<()> {
        let spill = settings.work_dir.unwrap_or_else(scratch_parent);
        make_folder(&spill)?;
        let options = Options::of_a_command(settings.resources, settings.goal, &self.monitor).spill_in(spill);
        let checked =
            self.watch(|_| check_and_save(certificate, save_proof, &options)).map(|checked| checked.0);
        if let Err(Error::Rejected(reason)) = &checked {
            self.show_json(json!({"status": "rejected", "reason": reason}))?;
        }
        self.show(&checked?, summary::checked)
    }

    fn fsa(&self, task: &Task, work_dir: Option<&Path>, resources: &Resources) -> Result<Exit> {
        let to_stdout = task.output.as_deref() == Some(Path::new("-"));
        if to_stdout && self.json {
            bail!("--json and -o - would both write to standard output");
        }
        let output = task.output.as_ref().filter(|_| !to_stdout);
        let beside = output.and_then(|output| Some(absolute(output).ok()?.parent()?.to_owned()));
        let own = work_dir.and_then(|own| absolute(own).ok());
        if let Some(folder) = beside.as_ref().filter(|folder| !folder.is_dir() && own != beside) {
            bail!("cannot write the output: the folder {} does not exist", folder.display());
        }
        let is_chosen = std::env::var_os("TMPDIR").is_some_and(|folder| is_fit_for_spill(folder.as_ref()));
        let spill =
            beside.filter(|folder| is_fit_for_spill(folder) && !is_chosen).unwrap_or_else(scratch_parent);
        let done = self.watch(|monitor| job::fsa::run(task, work_dir, &spill, resources, monitor));
        let done = done.inspect_err(|error| match work_dir {
            Some(folder) => advise(error, folder),
            None if error.is_limit() => say("Nothing was kept. With --work-dir DIR a job can be continued."),
            None => {}
        })?;
        if !to_stdout {
            self.show(&done, summary::fsa)?;
        }
        let differ = matches!(done.details, Some(Details::Equal { equal: false, .. }));
        Ok(if differ { Exit::Failed } else { Exit::Done })
    }
}

/// Whether an argument is the text of a presentation, and not the name of a file.
pub(super) fn is_inline(group: &Path) -> bool {
    let marks = ["<", ">", "|", "⟨", "\n", "[[", "langle", "\\{", "\\mid", "rec(", "Group(", "free_group("];
    !group.exists() && marks.iter().any(|mark| group.to_string_lossy().contains(mark))
}

/// Says how to go on after an error that leaves a folder fit to resume.
fn advise(error: &Error, folder: &Path) {
    let when = match error {
        Error::Io { .. } if job::describe(folder).is_ok() => {
            "The last checkpoint is intact. To continue once there is room, or the fault is mended"
        }
        Error::Damaged { .. } => "To go back to what is whole and continue",
        _ if error.is_limit() => "To continue",
        _ => return,
    };
    say(&format!("{when}: thintri resume {}", quoted(folder)));
}

fn batch_exit(tally: &Tally) -> Exit {
    match (tally.stopped + tally.inconclusive, tally.failed) {
        (0, 0) => Exit::Done,
        (0, _) => Exit::Failed,
        _ => Exit::Stopped,
    }
}
