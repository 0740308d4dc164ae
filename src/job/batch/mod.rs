//! Many groups, each in a process of its own, so that no group can take another down or leave it less memory.

mod list;
mod results;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use results::{Tally, gather};

use super::settings::{Goal, MIN_MEMORY, Proof, Resources, Until, show_bytes};
use crate::error::{Error, Result};
use crate::formats::presentation::to_record;
use crate::store::{Disk, FolderLock, Monitor};
use list::Item;
use results::Entry;

/// The time for each group when none is given.
const DEFAULT_TIME: Duration = Duration::from_secs(600);

/// How long past its limit a group's process may take to stop, before it is killed.
const GRACE: Duration = Duration::from_secs(60);

/// The part of the budget that the supervising process keeps.
const SUPERVISOR: u64 = 12 << 20;

/// A batch.
pub struct Batch {
    /// The program to run for each group.
    pub program: PathBuf,
    /// A folder of files, or a file of lines.
    pub list: PathBuf,
    /// Where the results go.
    pub out: PathBuf,
    /// I and N: only the groups whose position, from 1, is I modulo N.
    pub shard: (usize, usize),
    /// How many groups run at once. They share the memory and the threads.
    pub jobs: usize,
    /// What to do with each group.
    pub goal: Goal,
    /// Memory and threads in all; time and disk for each group.
    pub resources: Resources,
}

/// What one group is asked to do, and within what.
#[derive(Clone, Serialize, Deserialize)]
struct Allowance {
    until: Until,
    proof: Proof,
    /// Absent if it was the default, which varies with the load on the machine.
    memory: Option<u64>,
    disk: Option<u64>,
    time: Duration,
    max_bigon_width: Option<usize>,
}

impl Allowance {
    /// Whether a group with this entry could get further now.
    fn improves_on(&self, entry: &Entry) -> bool {
        let Some(old) = &entry.allowance else { return true };
        if entry.result["status"] == "complete" {
            return self.until > old.until
                || (self.proof != old.proof && old.proof != Proof::Both && self.until == Until::Delta);
        }
        let more_disk = old.disk.is_some_and(|old| self.disk.is_none_or(|new| new > old));
        let more_memory =
            self.memory != old.memory && self.memory.zip(old.memory).is_none_or(|(new, old)| new > old);
        let other_goal =
            (self.until, self.proof, self.max_bigon_width) != (old.until, old.proof, old.max_bigon_width);
        more_disk || more_memory || other_goal || self.time > old.time
    }
}

/// A group whose process is running.
struct Running<'a> {
    index: usize,
    item: &'a Item,
    child: Child,
    started: Instant,
    /// Whether it has been told to stop early.
    interrupted: bool,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
            let _ = self.child.wait();
        }
    }
}

impl Batch {
    /// Runs the groups that could get further than they have, and returns the tally of this shard.
    pub fn run(&self, monitor: &Arc<Monitor>) -> Result<Tally> {
        let (items, (shard, shards), out) = (list::read(&self.list)?, self.shard, &self.out);
        let memory = self.resources.budget().saturating_sub(SUPERVISOR) / self.jobs as u64;
        if memory < MIN_MEMORY {
            let needed = show_bytes(MIN_MEMORY * self.jobs as u64 + SUPERVISOR);
            return Err(Error::Input(format!(
                "the memory budget is too small for {} groups at once; that takes --memory {needed}",
                self.jobs
            )));
        }
        if !out.join("entries").is_dir()
            && ["results.jsonl", "results.csv"].iter().any(|name| out.join(name).exists())
        {
            return Err(Error::Input(format!(
                "{} already has results that no batch there made; choose another --out",
                out.display()
            )));
        }
        for folder in ["entries", "runs", "logs"].map(|name| out.join(name)) {
            fs::create_dir_all(&folder).map_err(Error::io("make the folder", &folder))?;
        }
        let _lock = FolderLock::acquire(&out.join(format!("locks/{}-of-{shards}", shard % shards)))?;
        let allowance = Allowance {
            until: self.goal.until.unwrap_or_default(),
            proof: self.goal.proof.unwrap_or_default(),
            memory: self.resources.memory.map(|_| memory),
            disk: self.resources.disk,
            time: self.resources.time_limit.unwrap_or(DEFAULT_TIME),
            max_bigon_width: self.goal.max_bigon_width,
        };
        let entries = Vec::from_iter(items.iter().map(|item| Entry::path(out, &item.key)));
        let mine = || (0..items.len()).filter(|index| (index + 1) % shards == shard % shards);
        let mut waiting = Vec::from_iter(
            mine()
                .filter(|&index| {
                    Entry::read(&entries[index]).is_none_or(|entry| allowance.improves_on(&entry))
                })
                .rev(),
        );
        let (total, mut running, mut written) = (waiting.len(), Vec::<Running>::new(), Instant::now());
        monitor.begin_stage("batch");
        monitor.note(format!("{total} of {} groups to run", mine().count()));

        while !running.is_empty() || (!waiting.is_empty() && monitor.check_signal().is_ok()) {
            monitor.progress(
                (total - waiting.len() - running.len()) as u64,
                (waiting.len() + running.len()) as u64,
            );
            if running.len() < self.jobs
                && monitor.check_signal().is_ok()
                && let Some(index) = waiting.pop()
            {
                match self.start(&items[index], &allowance, memory) {
                    Ok(child) => running.push(Running {
                        index,
                        item: &items[index],
                        child,
                        started: Instant::now(),
                        interrupted: false,
                    }),
                    Err(Error::Input(reason)) => {
                        self.record(monitor, index, &items[index], failure(reason), None)?
                    }
                    Err(error) => return Err(error),
                }
                continue;
            }
            std::thread::sleep(Duration::from_millis(5));
            for at in (0..running.len()).rev() {
                if let Some(result) = self.ended(&mut running[at], &allowance, monitor)? {
                    let Running { index, item, .. } = running.remove(at);
                    let by_signal =
                        result["reason"].as_str().is_some_and(|reason| reason.starts_with("received"));
                    let settled = (result["status"] != "failed" && !by_signal).then(|| allowance.clone());
                    self.record(monitor, index, item, result, settled)?;
                    if written.elapsed() > Duration::from_millis(items.len() as u64) {
                        results::write(out, &entries)?;
                        written = Instant::now();
                    }
                }
            }
        }
        results::write(out, &entries)?;
        monitor.check_signal()?;
        let mut tally = Tally::default();
        mine().filter_map(|index| Entry::read(&entries[index])).for_each(|entry| tally.add(&entry.result));
        Ok(tally)
    }

    fn folder(&self, item: &Item) -> PathBuf {
        self.out.join("runs").join(format!("{}.thintri", item.key))
    }

    fn log(&self, item: &Item) -> PathBuf {
        self.out.join("logs").join(format!("{}.log", item.key))
    }

    fn start(&self, item: &Item, allowance: &Allowance, memory: u64) -> Result<Child> {
        let (presentation, log) = (item.presentation()?, self.log(item));
        let name = |value: Value| value.as_str().unwrap_or_default().to_owned();
        let time = |time: Duration| format!("{}ms", time.as_millis());
        let flags = [
            ("--memory", Some(memory.to_string())),
            ("--threads", Some((self.resources.thread_count() / self.jobs).max(1).to_string())),
            ("--time-limit", Some(time(allowance.time))),
            ("--disk", allowance.disk.map(|bytes| bytes.to_string())),
            ("--checkpoint-every", self.resources.checkpoint_every.map(time)),
            ("--until", Some(name(json!(allowance.until)))),
            ("--proof", Some(name(json!(allowance.proof)))),
            ("--seed", self.goal.seed.map(|seed| seed.to_string())),
            ("--max-bigon-width", allowance.max_bigon_width.map(|width| width.to_string())),
        ];
        let mut child = Command::new(&self.program)
            .args(["run", "-", "--supervised", "--work-dir"])
            .arg(std::path::absolute(self.folder(item)).map_err(Error::io("find", &self.out))?)
            .args(flags.into_iter().filter_map(|(flag, value)| Some(format!("{flag}={}", value?))))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::options().create(true).append(true).open(&log).map_err(Error::io("write", &log))?)
            .spawn()
            .map_err(Error::io("start", &self.program))?;
        // A process that has not taken its input has failed, and is reported as that when it is reaped.
        let _ = child
            .stdin
            .take()
            .map(|mut input| input.write_all(to_record(&presentation, &presentation.generators).as_bytes()));
        Ok(child)
    }

    /// The group's result, if its process has ended. Passes on a stop request, and enforces the time limit.
    fn ended(
        &self,
        running: &mut Running,
        allowance: &Allowance,
        monitor: &Monitor,
    ) -> Result<Option<Value>> {
        let Some(status) = running.child.try_wait().map_err(Error::io("wait for", &self.program))? else {
            if running.started.elapsed() > allowance.time.saturating_add(GRACE) {
                let _ = running.child.kill();
            } else if monitor.check_signal().is_err() && !std::mem::replace(&mut running.interrupted, true) {
                let _ = kill_process(Pid::from_child(&running.child), Signal::TERM);
            }
            return Ok(None);
        };
        let result = fs::read(self.folder(running.item).join("result.json"))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Ok(Some(match (result.filter(|_| matches!(status.code(), Some(0 | 3))), monitor.check_signal()) {
            (Some(result), _) => result,
            (None, Err(stop)) => {
                json!({"status": "stopped", "reason": stop.to_string(), "automatic": null, "geodesic": null, "triangles": null})
            }
            (None, Ok(())) => failure(format!("{status}; {}", last_line(&self.log(running.item)))),
        }))
    }

    fn record(
        &self,
        monitor: &Monitor,
        index: usize,
        item: &Item,
        outcome: Value,
        allowance: Option<Allowance>,
    ) -> Result<()> {
        let mut result = json!({"name": item.name});
        outcome.as_object().into_iter().flatten().for_each(|(field, value)| result[field] = value.clone());
        let detail = result["reason"]
            .as_str()
            .map(str::to_owned)
            .or(result["triangles"]["delta"].as_u64().map(|delta| format!("δ = {delta}")));
        let status = result["status"].as_str().unwrap_or_default();
        monitor.note(format!(
            "{}: {status}{}",
            item.name.escape_debug(),
            detail.map_or(String::new(), |detail| format!(", {detail}"))
        ));
        Disk::plain().replace_with(
            &Entry::path(&self.out, &item.key),
            json!(Entry { index, allowance, result }).to_string(),
        )
    }
}

fn failure(reason: String) -> Value {
    json!({"status": "failed", "reason": reason, "automatic": null, "geodesic": null, "triangles": null})
}

/// The last error in a log, or where to look.
fn last_line(log: &Path) -> String {
    let text = fs::read_to_string(log).unwrap_or_default();
    text.lines()
        .rfind(|line| line.starts_with("error"))
        .map_or_else(|| format!("see {}", log.display()), str::to_owned)
}
