//! What a job may use, and what it is asked to do. A setting that is absent takes its default.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::machine;
use crate::engine::Engine;
use crate::store::{Home, Limits, Monitor, Store};
use crate::words::readers::{Choices, Ordering};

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

    /// The memory that is given, or else the default. A batch shares it out.
    pub fn total_memory(&self) -> u64 {
        self.memory.unwrap_or_else(machine::default_memory)
    }

    /// The memory budget of one process, which is no more than its `ulimit` allows.
    pub fn budget(&self) -> u64 {
        self.total_memory().min(machine::mappable_memory().filter(|_| !self.embedded).unwrap_or(u64::MAX))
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

/// Where a run stops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Until {
    /// A proof that the group is hyperbolic, or that it is not
    Verdict,
    /// The short-lex automatic structure
    Automatic,
    /// Hyperbolicity and the bigons
    Hyperbolic,
    /// The thinness constant
    #[default]
    Delta,
}

impl Until {
    /// Whether a run that has reached this has reached `other` too.
    pub(crate) fn includes(self, other: Until) -> bool {
        self == other || self == Until::Delta || (self == Until::Hyperbolic && other != Until::Delta)
    }
}

/// Which generating sets a run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GeneratorChoice {
    /// Only the given generators, in the given order
    Given,
    /// Any that come from adding generators and reordering
    Any,
}

/// Which proofs of δ to give.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Proof {
    /// The paper's loop, with no counting
    #[cfg_attr(feature = "cli", value(alias = "determinize"))]
    Determinise,
    /// Counting the triangles, which reaches much further
    Count,
    /// The count, saved at once, and then one determinisation
    Both,
    /// Both up to ten million triples (a million for --triangles all), and beyond that only the count
    #[default]
    Auto,
}

/// Which triangles to find the word differences of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TriangleChoice {
    /// Those with short-lex sides, which bound all others
    #[default]
    Shortlex,
    /// Also those with any geodesic sides whose corners are vertices; δ_G + 1 bounds their thinness
    All,
}

/// What a run is asked to do.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Goal {
    /// The last stage.
    pub until: Option<Until>,
    /// The generating sets.
    pub generators: Option<GeneratorChoice>,
    /// The proofs.
    pub proof: Option<Proof>,
    /// The triangles.
    pub triangles: Option<TriangleChoice>,
    /// The seed of random choices.
    pub seed: Option<u64>,
    /// The width at which the search for thin bigons gives up.
    pub max_bigon_width: Option<usize>,
    /// Where to write the final NGP.
    pub save_ngp: Option<PathBuf>,
    /// The start of the names of a structure's files, to import.
    pub structure: Option<PathBuf>,
    /// Whether to leave the proof unchecked. A folder does not remember this.
    #[serde(skip)]
    pub no_check: bool,
    /// The variable of a script that holds the group. It matters only in reading.
    #[serde(skip)]
    pub group: Option<String>,
}

impl Goal {
    /// How to read the presentation.
    pub fn choices(&self) -> Choices<'_> {
        let is_free = self.until == Some(Until::Verdict) || self.any_generators();
        Choices {
            ordering: if is_free { Ordering::Any } else { Ordering::ShortLex },
            group: self.group.as_deref(),
            store: None,
        }
    }

    /// Whether sets other than the user's may be used. By default they may only for a verdict, which does not depend on them.
    pub fn any_generators(&self) -> bool {
        self.generators.map_or(self.until == Some(Until::Verdict), |choice| choice == GeneratorChoice::Any)
    }

    /// These settings, with gaps filled from `other`.
    pub fn or(self, other: Goal) -> Goal {
        Goal {
            until: self.until.or(other.until),
            generators: self.generators.or(other.generators),
            proof: self.proof.or(other.proof),
            triangles: self.triangles.or(other.triangles),
            seed: self.seed.or(other.seed),
            max_bigon_width: self.max_bigon_width.or(other.max_bigon_width),
            save_ngp: self.save_ngp.or(other.save_ngp),
            structure: self.structure.or(other.structure),
            no_check: self.no_check || other.no_check,
            group: self.group.or(other.group),
        }
    }
}
