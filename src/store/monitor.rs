//! The link between the work and whoever watches it: progress goes out, stop requests come in.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Stop, locked};
use crate::error::Result;

/// The values of the stop flag that are not signal numbers.
const DISK: usize = usize::MAX;
const CANCELLED: usize = usize::MAX - 1;

/// Microseconds between audits of the resident memory.
const AUDIT_EVERY: u64 = 10_000;

/// Microseconds between the calls of a listener.
const LISTEN_EVERY: u64 = 20_000;

type Listener = Box<dyn Fn() -> bool + Send + Sync>;

/// A line for the log.
#[derive(Clone, Debug)]
pub struct Note {
    /// What it says.
    pub text: String,
    /// Whether it must be shown even to someone who has asked for quiet.
    pub is_warning: bool,
}

/// How far the leading search for an automatic structure has got.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Standing {
    /// The rules in force.
    pub rules: usize,
    /// Their word differences.
    pub differences: usize,
    /// The states of the last candidate for the minimal word acceptor, if there has been one.
    pub acceptor_states: Option<u64>,
    /// The words that were found to refute it.
    pub counterexamples: Option<u64>,
}

impl fmt::Display for Standing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} rules with {} word differences", self.rules, self.differences)?;
        self.acceptor_states.zip(self.counterexamples).map_or(Ok(()), |(states, found)| {
            write!(out, "; the last candidate acceptor had {states} states and {found} counterexamples")
        })
    }
}

/// Progress, clocks and the stop flag of one job. Times are microseconds from its start.
pub struct Monitor {
    /// Zero, or the number of a signal that asks for a stop.
    pub stop_flag: Arc<AtomicUsize>,
    /// How many threads are holding stops back.
    shields: AtomicUsize,
    started: Instant,
    limit: AtomicU64,
    deadline: AtomicU64,
    listener: OnceLock<AssertUnwindSafe<Listener>>,
    next_listen: AtomicU64,
    interval: AtomicU64,
    next_checkpoint: AtomicU64,
    next_audit: AtomicU64,
    /// The stage of the job and the task inside it.
    activity: Mutex<(&'static str, &'static str)>,
    done: AtomicU64,
    waiting: AtomicU64,
    /// The bytes of disk that the task is likely to need, or 0.
    expected_disk: AtomicU64,
    standing: Mutex<Option<Standing>>,
    notes: Mutex<Vec<Note>>,
    /// In tests, a clock that advances only when it is read, so that checkpoints and stops fall at fixed points.
    #[cfg(test)]
    pub ticks: OnceLock<AtomicU64>,
}

impl fmt::Debug for Monitor {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Monitor")
    }
}

impl Default for Monitor {
    fn default() -> Monitor {
        Monitor {
            stop_flag: Arc::default(),
            shields: AtomicUsize::new(0),
            started: Instant::now(),
            limit: AtomicU64::new(u64::MAX),
            deadline: AtomicU64::new(u64::MAX),
            listener: OnceLock::new(),
            next_listen: AtomicU64::new(0),
            interval: AtomicU64::new(u64::MAX),
            next_checkpoint: AtomicU64::new(u64::MAX),
            next_audit: AtomicU64::new(0),
            activity: Mutex::default(),
            done: AtomicU64::new(0),
            waiting: AtomicU64::new(0),
            expected_disk: AtomicU64::new(0),
            standing: Mutex::default(),
            notes: Mutex::default(),
            #[cfg(test)]
            ticks: Default::default(),
        }
    }
}

fn micros(time: Duration) -> u64 {
    time.as_micros().try_into().unwrap_or(u64::MAX)
}

/// Whether the time `next` has come. It is then put off by `interval`, and only one thread is told.
fn is_due(next: &AtomicU64, now: u64, interval: u64) -> bool {
    now >= next.load(Relaxed) && next.swap(now + interval, Relaxed) <= now
}

impl Monitor {
    pub(super) fn set_limits(&self, time: Option<Duration>, checkpoint_every: Duration) {
        // A second engine under the same limit keeps the deadline, which may have been renewed.
        let limit = time.map_or(u64::MAX, micros);
        if self.limit.swap(limit, Relaxed) != limit {
            self.deadline.store(limit, Relaxed);
        }
        self.interval.store(micros(checkpoint_every), Relaxed);
        self.next_checkpoint.store(micros(checkpoint_every), Relaxed);
    }

    /// Gives the whole of the time limit again, for a new piece of work.
    pub fn renew_time_limit(&self) {
        self.deadline.store(self.now().saturating_add(self.limit.load(Relaxed)), Relaxed);
    }

    /// Has the working threads themselves ask `listener`, many times a second, whether to give up what they are doing.
    pub fn listen(&self, listener: impl Fn() -> bool + Send + Sync + 'static) {
        self.listener.get_or_init(|| AssertUnwindSafe(Box::new(listener)));
    }

    pub(super) fn is_interrupted(&self, now: u64) -> bool {
        self.listener.get().is_some_and(|it| is_due(&self.next_listen, now, LISTEN_EVERY) && it.0())
    }

    /// The time since the job started.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The same in microseconds. Tests may count its readings instead.
    pub fn now(&self) -> u64 {
        #[cfg(test)]
        if let Some(ticks) = self.ticks.get() {
            return ticks.fetch_add(1, Relaxed);
        }
        micros(self.elapsed())
    }

    pub(super) fn stop_for_disk(&self) {
        let _ = self.stop_flag.compare_exchange(0, DISK, Relaxed, Relaxed);
    }

    /// Asks the job to stop.
    pub fn cancel(&self) {
        let _ = self.stop_flag.compare_exchange(0, CANCELLED, Relaxed, Relaxed);
    }

    fn stop_at(&self, now: u64) -> Option<Stop> {
        match self.stop_flag.load(Relaxed) {
            0 => (now >= self.deadline.load(Relaxed)).then_some(Stop::Time),
            DISK => Some(Stop::Disk),
            CANCELLED => Some(Stop::Cancelled),
            signal => Some(Stop::Signal(signal as i32)),
        }
    }

    /// Why the job should stop, if it should.
    pub fn stop(&self) -> Option<Stop> {
        self.stop_at(self.now())
    }

    /// Fails if the job should stop, or if `now` is past the end of a turn.
    pub(super) fn check(&self, now: u64, end_of_turn: u64) -> Result<()> {
        let stop = self.stop_at(now).or((now > end_of_turn).then_some(Stop::Turn));
        stop.filter(|_| self.shields.load(Relaxed) == 0).map_or(Ok(()), |stop| Err(stop.error()))
    }

    /// Does some short work that no signal or time limit may interrupt.
    pub fn shield<T>(&self, work: impl FnOnce() -> T) -> T {
        self.shields.fetch_add(1, Relaxed);
        let value = work();
        self.shields.fetch_sub(1, Relaxed);
        value
    }

    /// Fails if a stop was asked for, whatever the time.
    pub fn check_signal(&self) -> Result<()> {
        if self.stop_flag.load(Relaxed) == 0 { Ok(()) } else { self.check(0, 0) }
    }

    pub(super) fn next_checkpoint(&self) -> u64 {
        self.next_checkpoint.load(Relaxed)
    }

    pub(super) fn checkpoint_is_due(&self, now: u64) -> bool {
        now >= self.next_checkpoint()
    }

    /// Starts the wait for the next checkpoint.
    pub(super) fn checkpointed(&self) {
        self.next_checkpoint.store(self.now().saturating_add(self.interval.load(Relaxed)), Relaxed);
    }

    pub(super) fn audit_is_due(&self, now: u64) -> bool {
        is_due(&self.next_audit, now, AUDIT_EVERY)
    }

    /// Names the stage that starts now.
    pub fn begin_stage(&self, stage: &'static str) {
        *locked(&self.activity) = (stage, "");
        self.set_standing(None, false);
        self.begin_task("");
    }

    /// Names the task that starts now.
    pub fn begin_task(&self, task: &'static str) {
        locked(&self.activity).1 = task;
        self.progress(0, 0);
        self.expect_disk(0);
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

    /// Sets the bytes of chunk files that the job is likely to have by the end of its task.
    pub fn expect_disk(&self, bytes: u64) {
        self.expected_disk.store(bytes, Relaxed);
    }

    /// Those bytes, if the task has said.
    pub fn expected_disk(&self) -> Option<u64> {
        Some(self.expected_disk.load(Relaxed)).filter(|&bytes| bytes > 0)
    }

    /// Sets how far the search for a structure has got. A change goes to the log if it is `worth_a_note`.
    pub fn set_standing(&self, standing: Option<Standing>, worth_a_note: bool) {
        let before = std::mem::replace(&mut *locked(&self.standing), standing);
        if let Some(standing) = standing.filter(|_| worth_a_note && standing != before) {
            self.note(standing.to_string());
        }
    }

    /// What was last set in this stage.
    pub fn standing(&self) -> Option<Standing> {
        *locked(&self.standing)
    }

    /// Queues a line for the log.
    pub fn note(&self, text: impl Into<String>) {
        locked(&self.notes).push(Note { text: text.into(), is_warning: false });
    }

    /// Queues a warning.
    pub fn warn(&self, text: impl Into<String>) {
        locked(&self.notes).push(Note { text: text.into(), is_warning: true });
    }

    /// The lines queued since the last call.
    pub fn take_notes(&self) -> Vec<Note> {
        std::mem::take(&mut locked(&self.notes))
    }

    /// Runs `work`, and meanwhile calls `tick` from another thread every `interval`. If the system refuses a thread,
    /// the work goes on unwatched.
    pub fn watch<T>(interval: Duration, mut tick: impl FnMut() + Send, work: impl FnOnce() -> T) -> T {
        let (finished, wait) = crossbeam::channel::bounded::<()>(0);
        std::thread::scope(|scope| {
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while wait.recv_timeout(interval).is_err_and(|error| error.is_timeout()) {
                    tick();
                }
            });
            // Dropped on a panic too, which ends the other thread.
            let _finished = finished;
            work()
        })
    }
}
