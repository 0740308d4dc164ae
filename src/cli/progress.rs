//! Progress on standard error: a bar on a terminal, and timestamped lines anywhere else.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant, SystemTime};

use indicatif::{ProgressBar, ProgressStyle};

use crate::results::show_bytes;
use crate::store::{Monitor, Note};

/// The time between lines in a log, when nothing else is said.
const HEARTBEAT: Duration = Duration::from_secs(10);

/// Writes a line to standard error. One that has been closed must not end the job.
pub(super) fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Shows the warnings that a command has left, where it had no progress to show.
pub(super) fn show_warnings(monitor: &Monitor) {
    monitor.take_notes().iter().filter(|note| note.is_warning).for_each(|note| say(&text(note)));
}

fn text(note: &Note) -> String {
    format!("{}{}", if note.is_warning { "warning: " } else { "" }, note.text)
}

/// Runs `work`, and shows its progress from another thread. If `quiet`, only warnings are shown.
pub(super) fn show<T>(monitor: &Monitor, quiet: bool, work: impl FnOnce() -> T) -> T {
    let style =
        ProgressStyle::with_template("{elapsed_precise} {bar:24} {wide_msg}").expect("the template is valid");
    let bar = (!quiet && std::io::stderr().is_terminal()).then(|| ProgressBar::new(1).with_style(style));
    let log = |line: &str| match &bar {
        Some(bar) => bar.suspend(|| say(line)),
        None => say(&format!("{} {line}", humantime::format_rfc3339_seconds(SystemTime::now()))),
    };
    let log_notes = || {
        monitor.take_notes().iter().filter(|note| note.is_warning || !quiet).for_each(|note| log(&text(note)))
    };
    let mut spoken = Instant::now();
    let tick = || {
        log_notes();
        let (stage, task) = monitor.activity();
        let (done, waiting) = monitor.counts();
        let counts = [(done, "done"), (waiting, "waiting")].into_iter().filter(|&(count, _)| count > 0);
        let counts: String = counts.map(|(count, what)| format!(", {count} {what}")).collect();
        let disk = monitor.expected_disk().map(show_bytes);
        let disk = disk.map_or(String::new(), |size| format!(", likely to need {size} or more of disk"));
        let line = format!("{stage}{}{task}{counts}{disk}", if task.is_empty() { "" } else { ": " });
        if let Some(bar) = &bar {
            bar.set_length(if waiting == 0 { u64::MAX } else { done + waiting });
            bar.set_position(done);
            bar.set_message(line);
        } else if !quiet && spoken.elapsed() >= HEARTBEAT {
            log(&line);
            spoken = Instant::now();
        }
    };
    let value = Monitor::watch(Duration::from_millis(100), tick, work);
    log_notes();
    bar.inspect(ProgressBar::finish_and_clear);
    value
}
