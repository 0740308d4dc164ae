//! `state/status.json`: what a live job is doing, and its memory, disk and frontier over time.
//!
//! The file is only informative. It is not synced, and nothing is lost with it.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::folder::{self, Description, Folder, state_folder};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{FolderLock, file_names, last_checkpoint, locked, system};

/// Samples are thinned to half when there are this many.
const MOST_SAMPLES: usize = 512;

/// The state of a job at one moment. The time counts all the processes that have worked on it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Sample {
    pub(super) seconds: f64,
    pub(super) memory: u64,
    pub(super) disk: u64,
    pub(super) frontier: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Live {
    stage: String,
    task: String,
    done: u64,
    waiting: u64,
    samples: Vec<Sample>,
}

fn read_live(state: &Path) -> Live {
    std::fs::read(state.join("status.json"))
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default()
}

/// Keeps the file up to date.
pub(super) struct Watcher<'a> {
    engine: &'a Engine,
    state: PathBuf,
    /// The time that earlier processes took.
    earlier: f64,
    live: Mutex<Live>,
}

impl<'a> Watcher<'a> {
    pub(super) fn new(folder: &'a Folder) -> Watcher<'a> {
        let state = state_folder(&folder.path);
        let live = read_live(&state);
        Watcher {
            engine: &folder.engine,
            earlier: live.samples.last().map_or(0.0, |last| last.seconds),
            live: Mutex::new(live),
            state,
        }
    }

    pub(super) fn samples(&self) -> Vec<Sample> {
        locked(&self.live).samples.clone()
    }

    fn sample(&self, write: bool) {
        let (monitor, mut live) = (&self.engine.monitor, locked(&self.live));
        let ((stage, task), (done, waiting)) = (monitor.activity(), monitor.counts());
        if !stage.is_empty() {
            (live.stage, live.task, live.done, live.waiting) = (stage.into(), task.into(), done, waiting);
        }
        let seconds = self.earlier + monitor.elapsed().as_millis() as f64 / 1000.0;
        let sample = Sample {
            seconds,
            memory: system::resident_memory(),
            disk: self.engine.disk.usage.current.load(Relaxed),
            frontier: waiting,
        };
        // The newest sample replaces the one before it until that is far enough from its own predecessor.
        if let [.., before, last] = live.samples[..]
            && last.seconds - before.seconds < seconds / MOST_SAMPLES as f64
        {
            live.samples.pop();
        }
        live.samples.push(sample);
        if live.samples.len() > MOST_SAMPLES {
            live.samples = live.samples.iter().step_by(2).copied().collect();
        }
        if write {
            let (draft, text) = (self.state.join("status.json.new"), serde_json::json!(*live).to_string());
            let _ = std::fs::write(&draft, text)
                .and_then(|()| std::fs::rename(&draft, self.state.join("status.json")));
        }
    }

    /// Runs `work`, and watches it from another thread.
    pub(super) fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let (finished, wait) = crossbeam::channel::bounded::<()>(0);
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut written: Option<Instant> = None;
                while wait.recv_timeout(Duration::from_millis(50)).is_err_and(|error| error.is_timeout()) {
                    let write = written.is_none_or(|time| time.elapsed() >= Duration::from_millis(500));
                    self.sample(write);
                    written = if write { Some(Instant::now()) } else { written };
                }
            });
            self.sample(true);
            let value = work();
            drop(finished);
            self.sample(true);
            value
        })
    }
}

/// What `thintri status` shows. `docs/usage.md` explains each field.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Status {
    pub status: String,
    pub live: bool,
    pub reason: Option<String>,
    pub job: String,
    pub stage: String,
    pub task: String,
    pub progress: Progress,
    pub seconds: f64,
    pub disk_bytes: u64,
    pub last_checkpoint: Option<String>,
    pub result: Option<serde_json::Value>,
}

/// The items of the current task.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Progress {
    pub done: u64,
    pub waiting: u64,
}

/// Looks at a folder without changing it.
pub fn status(path: &Path) -> Result<Status> {
    let state = state_folder(path);
    let is_live = FolderLock::is_held(&state);
    let job = match folder::describe(path) {
        Ok(Description::Run { presentation, .. }) => presentation.parse::<crate::Presentation>()?.to_string(),
        Ok(Description::Fsa { task, .. }) => task.to_string(),
        // A live job may not have written its first manifest, or may just have replaced the ones listed.
        Err(_) if is_live => String::new(),
        Err(error) => return Err(error),
    };
    let Live { stage, task, done, waiting, samples } = read_live(&state);
    let result: Option<serde_json::Value> =
        std::fs::read(path.join("result.json")).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let field = |name: &str| {
        result.as_ref().filter(|_| !is_live).and_then(|result| result[name].as_str()).map(str::to_owned)
    };
    let size = |folder: &Path| {
        file_names(folder)
            .filter_map(|name| folder.join(name).metadata().ok())
            .filter(|data| data.is_file())
            .map(|data| data.len())
            .sum::<u64>()
    };
    Ok(Status {
        status: field("status").unwrap_or_else(|| if is_live { "running" } else { "stopped" }.into()),
        live: is_live,
        reason: field("reason"),
        job,
        stage,
        task,
        progress: Progress { done, waiting },
        seconds: samples.last().map_or(0.0, |last| last.seconds),
        disk_bytes: size(path) + size(&state),
        last_checkpoint: last_checkpoint(&state)
            .map(|time| humantime::format_rfc3339_seconds(time).to_string()),
        result,
    })
}
