//! `state/status.json`: what a live job is doing, and its memory, disk and frontier over time.
//!
//! The file is only informative. It is not synced, and nothing is lost with it.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::folder::{Folder, state_folder};
use crate::engine::Engine;
use crate::results::Sample;
use crate::store::{Monitor, Standing, locked, system};

/// Samples are thinned to half when there are this many, which is about the width of a plot.
const MOST_SAMPLES: usize = 512;

/// The time between samples, and between writes of the file, which may be on a shared disk.
const SAMPLE_EVERY: Duration = Duration::from_millis(50);
const WRITE_EVERY: Duration = Duration::from_millis(500);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Live {
    pub(super) stage: String,
    pub(super) task: String,
    pub(super) done: u64,
    pub(super) waiting: u64,
    pub(super) expected_disk: Option<u64>,
    pub(super) search: Option<Standing>,
    samples: Vec<Sample>,
}

pub(super) fn read_live(state: &Path) -> Live {
    serde_json::from_slice(&std::fs::read(state.join("status.json")).unwrap_or_default()).unwrap_or_default()
}

/// The time that all processes together have spent on the job in a folder.
pub fn seconds_spent(folder: &Path) -> f64 {
    read_live(&state_folder(folder)).samples.last().map_or(0.0, |last| last.seconds)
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
        let earlier = live.samples.last().map_or(0.0, |last| last.seconds);
        Watcher { engine: &folder.engine, earlier, live: Mutex::new(live), state }
    }

    pub(super) fn samples(&self) -> Vec<Sample> {
        locked(&self.live).samples.clone()
    }

    fn sample(&self, write: bool) {
        let monitor = &self.engine.monitor;
        let mut live = locked(&self.live);
        let (stage, task) = monitor.activity();
        let (done, waiting) = monitor.counts();
        if !stage.is_empty() {
            *live = Live {
                stage: stage.into(),
                task: task.into(),
                done,
                waiting,
                expected_disk: monitor.expected_disk(),
                search: monitor.standing(),
                samples: std::mem::take(&mut live.samples),
            };
        }
        let seconds = self.earlier + monitor.elapsed().as_millis() as f64 / 1000.0;
        let disk = self.engine.disk.usage.current.load(Relaxed);
        let sample = Sample { seconds, memory: system::resident_memory(), disk, frontier: waiting };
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
            let draft = self.state.join("status.json.new");
            let _ = std::fs::write(&draft, serde_json::json!(*live).to_string())
                .and_then(|()| std::fs::rename(&draft, self.state.join("status.json")));
        }
    }

    /// Runs `work`, and watches it from another thread.
    pub(super) fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let mut written = None::<Instant>;
        let tick = || {
            let write = written.is_none_or(|time| time.elapsed() >= WRITE_EVERY);
            self.sample(write);
            written = if write { Some(Instant::now()) } else { written };
        };
        self.sample(true);
        let value = Monitor::watch(SAMPLE_EVERY, tick, work);
        self.sample(true);
        value
    }
}
