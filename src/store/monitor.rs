//! The link between the work and whoever watches it: progress goes out, stop requests come in.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::locked;
use crate::error::{Error, Result};

pub(super) const DISK_LIMIT: &str = "the disk limit was reached";

/// The value of the stop flag for the disk limit. Other values are signal numbers.
const DISK: usize = usize::MAX;

/// Microseconds between audits of the resident memory.
const AUDIT_EVERY: u64 = 10_000;

/// Progress, clocks and the stop flag of one job. Times are microseconds from its start.
pub struct Monitor {
    /// Zero, or the number of a signal that asks for a stop.
    pub stop_flag: Arc<AtomicUsize>,
    /// Whether stops are being held back.
    shielded: AtomicBool,
    started: Instant,
    deadline: AtomicU64,
    interval: AtomicU64,
    next_checkpoint: AtomicU64,
    next_audit: AtomicU64,
    /// The stage of the job and the task inside it.
    activity: Mutex<(&'static str, &'static str)>,
    done: AtomicU64,
    waiting: AtomicU64,
    notes: Mutex<Vec<String>>,
    /// In tests, a clock that advances only when it is read, so that checkpoints and stops fall at fixed points.
    #[cfg(test)]
    pub ticks: std::sync::OnceLock<AtomicU64>,
}

impl Default for Monitor {
    fn default() -> Monitor {
        Monitor {
            stop_flag: Arc::default(),
            shielded: AtomicBool::new(false),
            started: Instant::now(),
            deadline: AtomicU64::new(u64::MAX),
            interval: AtomicU64::new(u64::MAX),
            next_checkpoint: AtomicU64::new(u64::MAX),
            next_audit: AtomicU64::new(0),
            activity: Mutex::default(),
            done: AtomicU64::new(0),
            waiting: AtomicU64::new(0),
            notes: Mutex::default(),
            #[cfg(test)]
            ticks: Default::default(),
        }
    }
}

fn micros(time: Duration) -> u64 {
    time.as_micros().try_into().unwrap_or(u64::MAX)
}

impl Monitor {
    pub(super) fn set_limits(&self, time: Option<Duration>, checkpoint_every: Duration) {
        self.deadline.store(time.map_or(u64::MAX, micros), Relaxed);
        self.interval.store(micros(checkpoint_every), Relaxed);
        self.next_checkpoint.store(micros(checkpoint_every), Relaxed);
    }

    /// The time since the job started.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(super) fn now(&self) -> u64 {
        #[cfg(test)]
        if let Some(ticks) = self.ticks.get() {
            return ticks.fetch_add(1, Relaxed);
        }
        micros(self.elapsed())
    }

    pub(super) fn stop_for_disk(&self) {
        let _ = self.stop_flag.compare_exchange(0, DISK, Relaxed, Relaxed);
    }

    /// Fails if the job should stop.
    pub(super) fn check(&self, now: u64) -> Result<()> {
        Err(Error::Stopped(match self.stop_flag.load(Relaxed) {
            _ if self.shielded.load(Relaxed) => return Ok(()),
            0 if now < self.deadline.load(Relaxed) => return Ok(()),
            0 => "the time limit was reached".into(),
            DISK => DISK_LIMIT.into(),
            signal => format!(
                "received {}",
                signal_hook::low_level::signal_name(signal as i32).unwrap_or("a signal")
            ),
        }))
    }

    /// Does some short work that no signal or time limit may interrupt.
    pub fn shield<T>(&self, work: impl FnOnce() -> T) -> T {
        self.shielded.store(true, Relaxed);
        let value = work();
        self.shielded.store(false, Relaxed);
        value
    }

    /// Fails if a stop was asked for, whatever the time.
    pub fn check_signal(&self) -> Result<()> {
        if self.stop_flag.load(Relaxed) == 0 { Ok(()) } else { self.check(0) }
    }

    pub(super) fn checkpoint_is_due(&self, now: u64) -> bool {
        now >= self.next_checkpoint.load(Relaxed)
    }

    /// Starts the wait for the next checkpoint.
    pub(super) fn checkpointed(&self) {
        self.next_checkpoint.store(self.now().saturating_add(self.interval.load(Relaxed)), Relaxed);
    }

    pub(super) fn audit_is_due(&self, now: u64) -> bool {
        now >= self.next_audit.load(Relaxed) && self.next_audit.swap(now + AUDIT_EVERY, Relaxed) <= now
    }

    /// Names the stage that starts now.
    pub fn begin_stage(&self, stage: &'static str) {
        *locked(&self.activity) = (stage, "");
        self.progress(0, 0);
    }

    /// Names the task that starts now.
    pub fn begin_task(&self, task: &'static str) {
        locked(&self.activity).1 = task;
        self.progress(0, 0);
    }

    /// The current stage and task.
    pub fn activity(&self) -> (&'static str, &'static str) {
        *locked(&self.activity)
    }

    /// Sets how many items of the task are done, and how many are known to be waiting.
    pub fn progress(&self, done: u64, waiting: u64) {
        self.done.store(done, Relaxed);
        self.waiting.store(waiting, Relaxed);
    }

    /// The counts last given to [`Monitor::progress`].
    pub fn counts(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.waiting.load(Relaxed))
    }

    /// Queues a line for the log.
    pub fn note(&self, line: String) {
        locked(&self.notes).push(line);
    }

    /// The lines queued since the last call.
    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.notes))
    }
}
