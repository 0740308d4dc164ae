//! Limits, goals, progress and cancellation.

use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::error::{Error, Result, ensure};
use crate::job::settings::{GeneratorChoice, Goal, Proof, Resources, TriangleChoice, Until};
use crate::store::{Monitor, scratch_parent};
use crate::words::Reading;

/// The time between calls of the callback, and so also the longest before a cancellation is passed on.
const TICK: Duration = Duration::from_millis(20);

/// The least budget of an engine.
const MIN_MEMORY: u64 = 1 << 20;

/// Limits for an [`Engine`](crate::Engine), a [`run`](crate::run) or a [`check`](crate::check), and what a run is to prove.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) resources: Resources,
    pub(super) spill: PathBuf,
    pub(super) about: Option<String>,
    pub(super) reading: Option<Arc<Reading>>,
    pub(super) goal: Goal,
    callback: Option<Callback>,
    cancel: Option<Cancel>,
    /// The monitor of all its jobs, where the caller watches that itself.
    monitor: Option<Arc<Monitor>>,
}

/// The budget of the `thintri` program: a safe share of what the machine, the control group or the Slurm job allows.
impl Default for Options {
    fn default() -> Options {
        Options::new(Resources::default().total_memory())
    }
}

impl Options {
    /// A budget of `memory` bytes, at least 1 MiB, for all that the library allocates. Your own memory is apart.
    pub fn new(memory: u64) -> Options {
        Options {
            resources: Resources { memory: Some(memory), embedded: true, ..Resources::default() },
            spill: scratch_parent(),
            about: None,
            reading: None,
            goal: Goal::default(),
            callback: None,
            cancel: None,
            monitor: None,
        }
    }

    /// Those of a command, which has read its own flags, and watches `monitor` itself.
    pub(crate) fn of_a_command(resources: Resources, goal: Goal, monitor: &Arc<Monitor>) -> Options {
        Options { resources, goal, monitor: Some(monitor.clone()), ..Options::new(0) }
    }

    /// The monitor for a new job or group.
    pub(super) fn monitor(&self) -> Arc<Monitor> {
        self.monitor.clone().unwrap_or_default()
    }

    /// Sets the number of threads. The default is the processors allowed, up to 16.
    pub fn threads(mut self, threads: usize) -> Options {
        self.resources.threads = Some(threads);
        self
    }

    /// Makes work fail with [`Error::Stopped`] once this much time has passed since it began.
    pub fn time_limit(mut self, limit: Duration) -> Options {
        self.resources.time_limit = Some(limit);
        self
    }

    /// Makes work stop once its files would pass this many bytes.
    pub fn disk(mut self, bytes: u64) -> Options {
        self.resources.disk = Some(bytes);
        self
    }

    /// Sets the time between a run's checkpoints. The default is five minutes.
    pub fn checkpoint_every(mut self, interval: Duration) -> Options {
        self.resources.checkpoint_every = Some(interval);
        self
    }

    /// Sets the seed of a run's random choices, on which no proved value depends.
    pub fn seed(mut self, seed: u64) -> Options {
        self.goal.seed = Some(seed);
        self
    }

    /// Makes a run give up on hyperbolicity only when bigons are wider than this.
    pub fn max_bigon_width(mut self, width: usize) -> Options {
        self.goal.max_bigon_width = Some(width);
        self
    }

    /// Sets the folder below which all but a run spills. The default is the temporary folder or, if that is in memory, one on a disk.
    pub fn spill_in(mut self, folder: impl Into<PathBuf>) -> Options {
        self.spill = folder.into();
        self
    }

    /// Makes opening a folder fail with [`Error::Input`] unless that holds `presentation`, as a report gives it. The folder at a
    /// path may have been replaced since the run.
    pub fn about(mut self, presentation: impl Into<String>) -> Options {
        self.about = Some(presentation.into());
        self
    }

    /// Makes questions use some [`names`](crate::Presentation::names), whatever text the folder was last given.
    #[doc(hidden)]
    pub fn with_names(mut self, names: &str) -> Result<Options> {
        self.reading =
            Some(Arc::new(serde_json::from_str(names).map_err(|error| Error::Input(error.to_string()))?));
        Ok(self)
    }

    /// Names the variable that holds the group, for a script that [`read`](crate::read) finds to make several.
    pub fn group_name(mut self, name: impl Into<String>) -> Options {
        self.goal.group = Some(name.into());
        self
    }

    /// Sets where a run stops. The default is [`Until::Delta`].
    pub fn until(mut self, until: Until) -> Options {
        self.goal.until = Some(until);
        self
    }

    /// Sets which generating sets a run may use. The default is any for [`Until::Verdict`], and otherwise the given one.
    pub fn generators(mut self, choice: GeneratorChoice) -> Options {
        self.goal.generators = Some(choice);
        self
    }

    /// Sets which triangles a run finds the word differences of.
    pub fn triangles(mut self, choice: TriangleChoice) -> Options {
        self.goal.triangles = Some(choice);
        self
    }

    /// Sets how a run proves δ.
    pub fn proof(mut self, proof: Proof) -> Options {
        self.goal.proof = Some(proof);
        self
    }

    /// Makes a run or a check announce its result without running the stand-alone checker on the proof.
    pub fn no_check(mut self) -> Options {
        self.goal.no_check = true;
        self
    }

    /// Has a run, a check or an engine call `callback` many times a second, from another thread, and once more when it ends.
    pub fn on_progress(mut self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Options {
        self.callback = Some(Callback(Arc::new(AssertUnwindSafe(Box::new(callback)))));
        self
    }

    /// Lets `cancel` stop a run, a check or an engine.
    pub fn cancelled_by(mut self, cancel: &Cancel) -> Options {
        self.cancel = Some(cancel.clone());
        self
    }

    /// Runs a job with the callback and the cancellation attached.
    pub(super) fn watch<T>(&self, work: impl FnOnce(&Resources, &Arc<Monitor>) -> Result<T>) -> Result<T> {
        let resources = self.checked()?;
        let monitor = self.monitor();
        self.attend(&monitor, || work(resources, &monitor))
    }

    /// The same for work whose monitor exists already.
    pub(super) fn attend<T>(&self, monitor: &Monitor, work: impl FnOnce() -> T) -> T {
        if self.callback.is_none() && self.cancel.is_none() {
            return work();
        }
        let tick = || {
            let (stage, task) = monitor.activity();
            let (done, waiting) = monitor.counts();
            let (warnings, notes): (Vec<_>, Vec<_>) =
                monitor.take_notes().into_iter().partition(|note| note.is_warning);
            let [warnings, notes] =
                [warnings, notes].map(|notes| notes.into_iter().map(|note| note.text).collect());
            if let Some(Callback(callback)) = &self.callback {
                callback.0(&Progress { stage, task, done, waiting, notes, warnings });
            }
            if self.cancel.as_ref().is_some_and(|cancel| cancel.0.load(Relaxed)) {
                monitor.cancel();
            }
        };
        tick();
        let value = Monitor::watch(TICK, tick, work);
        tick();
        value
    }

    pub(super) fn checked(&self) -> Result<&Resources> {
        ensure!(self.resources.budget() >= MIN_MEMORY, "the memory budget is too small; the least is 1M");
        Ok(&self.resources)
    }
}

/// What a job is doing. The texts are for people, and may change between releases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The stage of the job.
    pub stage: &'static str,
    /// The task inside it.
    pub task: &'static str,
    /// The items of the task that are done.
    pub done: u64,
    /// Those that are known to be waiting.
    pub waiting: u64,
    /// The lines of the log since the last call.
    pub notes: Vec<String>,
    /// The warnings since the last call, such as that a stored result is withdrawn.
    pub warnings: Vec<String>,
}

type ProgressFunction = Box<dyn Fn(&Progress) + Send + Sync>;

/// The callback is only ever called, so it leaves [`Options`] as safe to unwind through as it is without one.
#[derive(Clone)]
struct Callback(Arc<AssertUnwindSafe<ProgressFunction>>);

impl std::fmt::Debug for Callback {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Callback")
    }
}

/// A switch that stops jobs, from any thread. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Stops every job that has this switch, now or later. A run checkpoints first, and still has a report.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }
}
