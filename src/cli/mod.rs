//! The command line: flags in, progress and results out, and the exit code.

mod answers;
mod args;
mod commands;
mod config;
mod conjugacy;
mod progress;
mod questions;
mod subgroup;
mod summary;
mod values;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use serde::Serialize;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ};

use crate::error::{Error, Result};
use crate::store::{Monitor, system};
use crate::text::to_json;
use serde_json::{Value, json};

/// The exit codes. Users' scripts depend on them.
#[derive(Clone, Copy)]
enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Stopped = 3,
}

/// Where a command's output goes.
struct Console {
    json: bool,
    quiet: bool,
    /// A file with the presentation that a question must be about.
    about: Option<PathBuf>,
    monitor: Arc<Monitor>,
    /// What a batch is to start, if that is not this process's own executable.
    program: Option<PathBuf>,
}

/// Writes to standard output. A reader that has gone away is no failure: the results are in their files.
fn print(text: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe && error.raw_os_error() != Some(libc::EIO) => {
            Err(Error::io("write to", Path::new("standard output"))(error))
        }
        _ => Ok(()),
    }
}

fn stopping_signals() -> impl Iterator<Item = i32> {
    let hang_up = (!system::signal_is_ignored(SIGHUP)).then_some(SIGHUP);
    [SIGINT, SIGTERM, SIGUSR1, SIGXCPU].into_iter().chain(hang_up)
}

impl Console {
    /// Prints a result: as JSON, or as `text` makes it.
    fn show<T: Serialize>(&self, value: &T, text: impl FnOnce(&T) -> String) -> Result<()> {
        print(if self.json { to_json(value) } else { text(value) }.as_bytes())
    }

    /// Runs a long job with its progress shown. Signals ask it to stop, where they would have ended the process.
    fn watch<T>(&self, work: impl FnOnce(&Arc<Monitor>) -> Result<T>) -> Result<T> {
        for signal in stopping_signals() {
            let _ =
                signal_hook::flag::register_usize(signal, self.monitor.stop_flag.clone(), signal as usize);
        }
        // With this caught, a file that passes `ulimit -f` is an ordinary failed write.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
        progress::show(&self.monitor, self.quiet, || work(&self.monitor))
    }

    /// Prints `value` with `--json`, and otherwise nothing.
    fn show_json(&self, value: Value) -> Result<()> {
        self.show(&value, |_| String::new())
    }

    /// Lets signals end the process again, once a job has nothing more to save.
    fn end_on_signals(&self) {
        for signal in stopping_signals() {
            let _ = signal_hook::flag::register_conditional_default(signal, Arc::new(true.into()));
        }
    }

    /// Reports an error.
    fn fail(&self, error: &Error) -> Exit {
        if error.is_limit() {
            progress::say(&format!("stopped: {error}"));
            let _ = self.show_json(json!({"status": "stopped", "reason": error.to_string()}));
            return Exit::Stopped;
        }
        progress::say(&format!("error: {error}"));
        if matches!(error, Error::Input(_)) { Exit::BadInput } else { Exit::Failed }
    }
}

/// The `thintri` program.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os().collect(), None))
}

/// The same inside another executable, with its arguments and the `program` that starts it. Returns the exit code.
/// That executable's own memory is not charged to the budget.
pub fn run(arguments: Vec<OsString>, program: Option<PathBuf>) -> u8 {
    if program.is_some() {
        system::leave_out_the_host();
    }
    system::share_one_arena_if_limited();
    let args::Cli { command, json, quiet, about } = args::Cli::parse_from(arguments);
    let console = Console { json, quiet, about, monitor: Arc::default(), program };
    let outcome = console.execute(command);
    progress::show_warnings(&console.monitor);
    outcome.unwrap_or_else(|error| console.fail(&error)) as u8
}
