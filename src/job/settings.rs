//! What a job may use, and what it is asked to do. A setting that is absent takes its default.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::machine;
use crate::engine::Engine;
use crate::store::{Home, Limits, Monitor, Store};

/// The least budget in which a process can work.
pub const MIN_MEMORY: u64 = 32 << 20;

/// The time between checkpoints when none is given.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(300);

/// Limits on a job. A run's folder remembers them, except for those that end a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Resources {
    /// Bytes of memory.
    pub memory: Option<u64>,
    /// Worker threads.
    pub threads: Option<usize>,
    /// Time between checkpoints.
    pub checkpoint_every: Option<Duration>,
    /// Bytes of chunk files.
    #[serde(skip)]
    pub disk: Option<u64>,
    /// Time until the job stops.
    #[serde(skip)]
    pub time_limit: Option<Duration>,
    /// Whether `memory` is for the job alone, inside a program with memory of its own.
    #[serde(skip)]
    pub embedded: bool,
}

impl Resources {
    /// These settings, with gaps filled from `other`.
    pub fn or(self, other: Resources) -> Resources {
        Resources {
            memory: self.memory.or(other.memory),
            threads: self.threads.or(other.threads),
            checkpoint_every: self.checkpoint_every.or(other.checkpoint_every),
            disk: self.disk.or(other.disk),
            time_limit: self.time_limit.or(other.time_limit),
            embedded: self.embedded,
        }
    }

    /// The memory budget.
    pub fn budget(&self) -> u64 {
        self.memory.unwrap_or_else(machine::default_memory)
    }

    /// The number of threads.
    pub fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(machine::default_threads)
    }

    /// An engine within these limits.
    pub fn engine(&self, home: Home, monitor: &Arc<Monitor>) -> Engine {
        let limits = Limits {
            memory: usize::try_from(self.budget()).unwrap_or(usize::MAX).min(usize::MAX / 16),
            whole_process: !self.embedded,
            disk: self.disk,
            time: self.time_limit,
            checkpoint_every: self.checkpoint_every.unwrap_or(CHECKPOINT_EVERY),
        };
        Engine::new(Store::new(home, &limits, monitor.clone()), self.thread_count())
    }
}

/// The stages of a run, in order.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub enum Until {
    /// The short-lex automatic structure
    Automatic,
    /// Hyperbolicity and the bigons
    Hyperbolic,
    /// The thinness constant
    #[default]
    Delta,
}

/// Which proofs of δ to give.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// The paper's loop, with no counting
    #[value(alias = "determinize")]
    Determinise,
    /// The exact count, which reaches much further
    Count,
    /// The count, saved at once, and then one determinisation
    #[default]
    Both,
}

/// What a run is asked to do.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Goal {
    /// The last stage.
    pub until: Option<Until>,
    /// The proofs.
    pub proof: Option<Proof>,
    /// The seed of random choices.
    pub seed: Option<u64>,
    /// The width at which the search for thin bigons gives up.
    pub max_bigon_width: Option<usize>,
    /// Where to write the final NGP.
    pub save_ngp: Option<PathBuf>,
    /// The start of the names of a structure's files, to import.
    pub structure: Option<PathBuf>,
}

impl Goal {
    /// These settings, with gaps filled from `other`.
    pub fn or(self, other: Goal) -> Goal {
        Goal {
            until: self.until.or(other.until),
            proof: self.proof.or(other.proof),
            seed: self.seed.or(other.seed),
            max_bigon_width: self.max_bigon_width.or(other.max_bigon_width),
            save_ngp: self.save_ngp.or(other.save_ngp),
            structure: self.structure.or(other.structure),
        }
    }
}

/// A number of bytes as `--memory` takes it, to three figures or so.
pub fn show_bytes(bytes: u64) -> String {
    let (unit, shift) = [("T", 40), ("G", 30), ("M", 20), ("K", 10)]
        .into_iter()
        .find(|&(_, shift)| bytes >> shift > 0)
        .unwrap_or(("", 0));
    let value = bytes as f64 / (1u64 << shift) as f64;
    if value >= 100.0 || value.fract() == 0.0 {
        format!("{value:.0}{unit}")
    } else {
        format!("{value:.1}{unit}")
    }
}
