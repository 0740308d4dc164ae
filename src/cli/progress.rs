//! Progress on standard error: a bar on a terminal, and timestamped lines anywhere else.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant, SystemTime};

use indicatif::{ProgressBar, ProgressStyle};

use crate::store::Monitor;

/// The time between lines in a log, when nothing else is said.
const HEARTBEAT: Duration = Duration::from_secs(10);

/// Writes a line to standard error. One that has been closed must not end the job.
pub(super) fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Runs `work`, and shows its progress from another thread. If `quiet`, only warnings are shown.
pub(super) fn show<T>(monitor: &Monitor, quiet: bool, work: impl FnOnce() -> T) -> T {
    let (finished, wait) = crossbeam::channel::bounded::<()>(0);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{elapsed_precise} {bar:24} {wide_msg}")
                .expect("the template is valid");
            let bar =
                (!quiet && std::io::stderr().is_terminal()).then(|| ProgressBar::new(1).with_style(style));
            let log = |line: &str| match &bar {
                _ if quiet && !line.starts_with("warning") => {}
                Some(bar) => bar.suspend(|| say(line)),
                None => say(&format!("{} {line}", humantime::format_rfc3339_seconds(SystemTime::now()))),
            };
            let (mut running, mut spoken) = (true, Instant::now());
            while running {
                running =
                    wait.recv_timeout(Duration::from_millis(100)).is_err_and(|error| error.is_timeout());
                monitor.take_notes().iter().for_each(|note| log(note));
                let ((stage, task), (done, waiting)) = (monitor.activity(), monitor.counts());
                let counts =
                    [(done, "done"), (waiting, "waiting")].into_iter().filter(|&(count, _)| count > 0);
                let counts: String = counts.map(|(count, what)| format!(", {count} {what}")).collect();
                let line = format!("{stage}{}{task}{counts}", if task.is_empty() { "" } else { ": " });
                if let Some(bar) = &bar {
                    bar.set_length(if waiting == 0 { u64::MAX } else { done + waiting });
                    bar.set_position(done);
                    bar.set_message(line);
                } else if spoken.elapsed() >= HEARTBEAT {
                    log(&line);
                    spoken = Instant::now();
                }
            }
            bar.inspect(|bar| bar.finish_and_clear());
        });
        let value = work();
        drop(finished);
        value
    })
}
