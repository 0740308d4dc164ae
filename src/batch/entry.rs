//! A batch's own records: what each group was allowed, and what came of it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::Result;
use crate::evidence::Verdict;
use crate::job::migration::results::{is_in_doubt, lacks_the_count};
use crate::job::settings::{Proof, TriangleChoice, Until};
use crate::results::StoppedBy;
use crate::store::Disk;

/// A record that is missing or damaged is `None`. Each can be made again from the list and the groups' own folders.
pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

pub(super) fn write(path: &Path, record: &impl Serialize) -> Result<()> {
    Disk::plain().replace_with(path, json!(record).to_string())
}

/// What one group is asked to do, and within what.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Assignment {
    pub(super) until: Until,
    #[serde(default)]
    pub(super) any_generators: bool,
    pub(super) proof: Proof,
    #[serde(default)]
    pub(super) triangles: TriangleChoice,
    /// Absent if it was the default, which varies with the load on the machine.
    pub(super) memory: Option<u64>,
    pub(super) disk: Option<u64>,
    pub(super) time: Duration,
    pub(super) max_bigon_width: Option<usize>,
    /// Whether its proof is to be checked, which versions 1 and 2 never did.
    #[serde(default)]
    pub(super) check: bool,
}

impl Assignment {
    /// Whether a group with this entry could get further now.
    pub(super) fn improves_on(&self, entry: &Entry) -> bool {
        let Some(old) = entry.allowance.as_ref().filter(|_| !is_in_doubt(&entry.result)) else { return true };
        let summary = Gist::of(&entry.result);
        let more_memory =
            self.memory != old.memory && self.memory.zip(old.memory).is_none_or(|(new, old)| new > old);
        let may_fit = summary.is_unchecked() && (!old.check || more_memory);
        if self.check && (may_fit || lacks_the_count(&entry.result)) {
            return true;
        }
        if summary.status == GroupStatus::Complete {
            let other_proof =
                self.proof != old.proof && old.proof != Proof::Both && self.until == Until::Delta;
            return !old.until.includes(self.until)
                || other_proof
                || self.triangles > old.triangles
                || (old.any_generators && !self.any_generators);
        }
        let more_disk = old.disk.is_some_and(|old| self.disk.is_none_or(|new| new > old));
        let goal =
            |it: &Assignment| (it.until, it.any_generators, it.proof, it.triangles, it.max_bigon_width);
        let has_more = more_disk || more_memory || self.time > old.time;
        has_more || goal(self) != goal(old) || (old.check && !self.check)
    }
}

/// When a group began on an allowance, by the time that its folder had counted then. It outlives an interrupted batch,
/// so that the group's time limit does not start again.
#[derive(Serialize, Deserialize)]
pub(super) struct Clock {
    pub(super) allowance: Assignment,
    pub(super) started_at: f64,
}

/// The groups of one list, by which [`super::gather`] knows what is missing.
#[derive(Serialize, Deserialize)]
pub(super) struct Roster {
    /// The key and the name of each.
    pub(super) groups: Vec<(String, String)>,
}

/// What came of one group.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    /// Its place in the list.
    pub(super) index: usize,
    /// The limits that it ran into, or finished under. Absent if it was interrupted or failed.
    pub(super) allowance: Option<Assignment>,
    /// A line of `results.jsonl`.
    pub(super) result: Value,
}

/// The places in a batch's folder.
#[derive(Clone, Copy)]
pub(super) struct Places<'a>(pub(super) &'a Path);

impl Places<'_> {
    pub(super) const FOLDERS: [&'static str; 5] = ["entries", "runs", "logs", "clocks", "rosters"];

    pub(super) fn entry(self, key: &str) -> PathBuf {
        self.0.join(format!("entries/{key}.json"))
    }

    pub(super) fn run(self, key: &str) -> PathBuf {
        self.0.join(format!("runs/{key}.thintri"))
    }

    pub(super) fn log(self, key: &str) -> PathBuf {
        self.0.join(format!("logs/{key}.log"))
    }

    pub(super) fn clock(self, key: &str) -> PathBuf {
        self.0.join(format!("clocks/{key}.json"))
    }
}

/// How a group ended.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum GroupStatus {
    Complete,
    Stopped,
    Inconclusive,
    #[default]
    Failed,
}

/// The part of a group's result that the batch acts on.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Gist {
    pub(super) status: GroupStatus,
    pub(super) reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) stopped_by: Option<StoppedBy>,
    pub(super) verdict: Option<Verdict>,
    pub(super) evidence: Option<Value>,
    pub(super) checked: bool,
    pub(super) order: Option<String>,
    pub(super) automatic: Option<Value>,
    pub(super) geodesic: Option<Value>,
    pub(super) triangles: Option<Value>,
}

impl Gist {
    pub(super) fn of(result: &Value) -> Gist {
        Gist::deserialize(result).unwrap_or_default()
    }

    /// Whether it claims something whose proof the checker has not accepted.
    pub(super) fn is_unchecked(&self) -> bool {
        !self.checked && (self.verdict.is_some() || self.automatic.is_some() || self.order.is_some())
    }

    /// The result of a group that has no run's result.
    pub(super) fn failure(reason: String) -> Value {
        json!(Gist { reason: Some(reason), ..Gist::default() })
    }
}
