//! Starting each group's process, watching it, and recording what came of it.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use super::entry::{Assignment, Clock, Entry, Gist, GroupStatus, Places, Roster};
use super::list::{List, ListedGroup, MEMORY_PER_BYTE};
use super::tables::Tally;
use super::{entry, tables};
use crate::error::{Error, Result, bail};
use crate::job::migration::results::{correct_checked, has_withdrawn, is_in_doubt};
use crate::job::settings::{Goal, Resources};
use crate::job::{Description, MIN_MEMORY, describe, seconds_spent};
use crate::results::{StoppedBy, show_bytes};
use crate::store::{FolderLock, Monitor, make_folder};
use crate::words::Presentation;

/// The time for each group when none is given.
const DEFAULT_TIME: Duration = Duration::from_secs(600);

/// How long past its limit a group's process may take to write its checkpoint, before it is killed.
const GRACE: Duration = Duration::from_secs(60);

/// The part of the budget that the supervising process keeps. It has room for a list of [`SHORT_LIST`] bytes.
const SUPERVISOR: u64 = 12 << 20;
const SHORT_LIST: u64 = 1 << 20;

/// The time between looks at the processes, short beside the quickest group.
const POLL: Duration = Duration::from_millis(2);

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

/// The groups of a batch.
pub struct Groups(List);

/// A group whose process is running.
struct Running {
    index: usize,
    child: Child,
    /// When it is killed, if it has not ended by itself.
    deadline: Option<Instant>,
    /// Whether it has been told to stop early.
    interrupted: bool,
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
            let _ = self.child.wait();
        }
    }
}

impl Batch {
    /// Reads the list, which may take up to a quarter of the budget.
    pub fn read_list(&self) -> Result<Groups> {
        List::read(&self.list, self.resources.budget() / 4, self.goal.group.clone()).map(Groups)
    }

    /// Runs the groups that could get further than they have, and returns the tally of this shard.
    pub fn run(&self, Groups(list): &Groups, monitor: &Monitor) -> Result<Tally> {
        let own = SUPERVISOR + MEMORY_PER_BYTE * list.bytes.saturating_sub(SHORT_LIST);
        let memory = self.resources.total_memory().saturating_sub(own) / self.jobs as u64;
        if memory < MIN_MEMORY {
            let needed = show_bytes(MIN_MEMORY * self.jobs as u64 + own);
            bail!(
                "the memory budget is too small for {} groups at once; that takes --memory {needed}",
                self.jobs
            );
        }
        let _lock = self.claim(list)?;
        let allowance = Assignment {
            until: self.goal.until.unwrap_or_default(),
            any_generators: self.goal.any_generators(),
            proof: self.goal.proof.unwrap_or_default(),
            triangles: self.goal.triangles.unwrap_or_default(),
            memory: self.resources.memory.map(|_| memory),
            disk: self.resources.disk,
            time: self.resources.time_limit.unwrap_or(DEFAULT_TIME),
            max_bigon_width: self.goal.max_bigon_width,
            check: !self.goal.no_check,
        };
        Supervisor { batch: self, places: Places(&self.out), list, allowance, memory, monitor }.run()
    }

    /// Makes the folder, locks the shard, and records the list.
    fn claim(&self, list: &List) -> Result<FolderLock> {
        let out = &self.out;
        let has_results = ["results.jsonl", "results.csv"].iter().any(|name| out.join(name).exists());
        if has_results && !out.join("entries").is_dir() {
            bail!("{} already has results that no batch there made; choose another --out", out.display());
        }
        for folder in Places::FOLDERS.map(|name| out.join(name)) {
            make_folder(&folder)?;
        }
        let (shard, shards) = self.shard;
        let lock = out.join(format!("locks/{}-of-{shards}", shard % shards));
        let lock = FolderLock::acquire(&lock, false, || Ok(()))?;
        let name = xxhash_rust::xxh3::xxh3_64(self.list.file_name().unwrap_or_default().as_encoded_bytes());
        let roster =
            Roster { groups: list.items.iter().map(|item| (item.key.clone(), item.name.clone())).collect() };
        entry::write(&out.join(format!("rosters/{name:016x}.json")), &roster)?;
        Ok(lock)
    }
}

struct Supervisor<'a> {
    batch: &'a Batch,
    places: Places<'a>,
    list: &'a List,
    allowance: Assignment,
    /// The budget of each group.
    memory: u64,
    monitor: &'a Monitor,
}

impl Supervisor<'_> {
    fn entry(&self, index: usize) -> Option<Entry> {
        entry::read(&self.places.entry(&self.list.items[index].key))
    }

    /// Results that are in doubt wait until their own shard has tested them again.
    fn write_tables(&self) -> Result<Tally> {
        let results =
            (0..self.list.items.len()).filter_map(|index| self.entry(index)).map(|entry| entry.result);
        let corrected = |mut result| {
            correct_checked(&mut result);
            Ok(result)
        };
        tables::write(self.places.0, results.filter(|result| !is_in_doubt(result)).map(corrected))
    }

    fn run(&self) -> Result<Tally> {
        let monitor = self.monitor;
        let (shard, shards) = self.batch.shard;
        let mine = || (0..self.list.items.len()).filter(|index| (index + 1) % shards == shard % shards);
        let is_due = |&index: &usize| {
            self.entry(index)
                .is_none_or(|entry| self.allowance.improves_on(&entry) || self.was_misread(index, &entry))
        };
        let mut waiting = Vec::from_iter(mine().filter(is_due).rev());
        let total = waiting.len();
        let mut running = Vec::<Running>::new();
        let mut written = Instant::now();
        monitor.begin_stage("batch");
        monitor.note(format!("{total} of {} groups to run", mine().count()));

        while !running.is_empty() || (!waiting.is_empty() && monitor.check_signal().is_ok()) {
            let left = waiting.len() + running.len();
            monitor.progress((total - left) as u64, left as u64);
            if running.len() < self.batch.jobs
                && monitor.check_signal().is_ok()
                && let Some(index) = waiting.pop()
            {
                match self.start(index) {
                    Ok(started) => running.push(started),
                    Err(Error::Input(reason)) => self.record(index, Gist::failure(reason))?,
                    Err(error) => return Err(error),
                }
                continue;
            }
            std::thread::sleep(POLL);
            for at in (0..running.len()).rev() {
                let Some(result) = self.ended(&mut running[at])? else { continue };
                self.record(running.remove(at).index, result)?;
                // Writing the tables takes time in proportion to the list, and so does the wait between writes.
                if written.elapsed() > Duration::from_millis(self.list.items.len() as u64) {
                    self.write_tables()?;
                    written = Instant::now();
                }
            }
        }
        self.write_tables()?;
        monitor.check_signal()?;
        let mut tally = Tally::default();
        mine().filter_map(|index| self.entry(index)).for_each(|entry| tally.add(&entry.result));
        Ok(tally)
    }

    /// Whether an entry is from a release that kept no notes, and read another group than this one does, if any.
    fn was_misread(&self, index: usize, entry: &Entry) -> bool {
        let earlier = entry.result["presentation"].as_str().filter(|_| entry.result["notes"].is_null());
        let Some(earlier) = earlier else { return false };
        let now = self.list.presentation(&self.list.items[index], self.batch.goal.choices());
        !now.is_ok_and(|(_, presentation)| presentation.to_string() == earlier)
    }

    /// Moves aside the folder that such a release has left for an item.
    fn clear_the_way(&self, item: &ListedGroup, presentation: &Presentation) -> Result<()> {
        let folder = self.places.run(&item.key);
        let Ok(Description::Run { group, .. }) = describe(&folder) else { return Ok(()) };
        if group.presentation()?.is_same_as(presentation) {
            return Ok(());
        }
        let aside = folder.with_added_extension("misread");
        self.monitor.warn(format!(
            "{}: AN EARLIER THINTRI READ ANOTHER GROUP, so its result is withdrawn, and its folder is now {}",
            item.name.escape_debug(),
            aside.display()
        ));
        fs::rename(&folder, aside).map_err(Error::io("rename", &folder))
    }

    /// The time that a group has left. An interrupted batch has not given it its time back.
    fn time_left(&self, item: &ListedGroup) -> Result<Duration> {
        let path = self.places.clock(&item.key);
        let spent = seconds_spent(&self.places.run(&item.key));
        let same = |clock: &Clock| {
            Assignment { memory: self.allowance.memory, ..clock.allowance.clone() } == self.allowance
        };
        let Some(clock) = entry::read(&path).filter(same) else {
            entry::write(&path, &Clock { allowance: self.allowance.clone(), started_at: spent })?;
            return Ok(self.allowance.time);
        };
        let used = Duration::try_from_secs_f64(spent - clock.started_at).unwrap_or_default();
        Ok(self.allowance.time.saturating_sub(used))
    }

    fn start(&self, index: usize) -> Result<Running> {
        let Batch { program, goal, resources, jobs, .. } = self.batch;
        let item = &self.list.items[index];
        let allowance = &self.allowance;
        let (text, presentation) = self.list.presentation(item, goal.choices())?;
        self.clear_the_way(item, &presentation)?;
        let time_left = self.time_left(item)?;
        let log = self.places.log(&item.key);
        let name = |value: Value| value.as_str().unwrap_or_default().to_owned();
        let time = |time: Duration| format!("{}ms", time.as_millis());
        let flags = [
            ("--memory", Some(self.memory.to_string())),
            ("--threads", Some((resources.thread_count() / jobs).max(1).to_string())),
            ("--time-limit", Some(time(time_left))),
            ("--disk", allowance.disk.map(|bytes| bytes.to_string())),
            ("--checkpoint-every", resources.checkpoint_every.map(time)),
            ("--until", Some(name(json!(allowance.until)))),
            ("--generators", goal.generators.map(|choice| name(json!(choice)))),
            ("--proof", Some(name(json!(allowance.proof)))),
            ("--triangles", Some(name(json!(allowance.triangles)))),
            ("--no-check", goal.no_check.then(|| "true".into())),
            ("--group", goal.group.clone()),
            ("--seed", goal.seed.map(|seed| seed.to_string())),
            ("--max-bigon-width", allowance.max_bigon_width.map(|width| width.to_string())),
        ];
        let mut child = Command::new(program)
            .args(["run", "-", "--supervised", "--work-dir"])
            .arg(std::path::absolute(self.places.run(&item.key)).map_err(Error::io("find", self.places.0))?)
            .args(flags.into_iter().filter_map(|(flag, value)| Some(format!("{flag}={}", value?))))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::options().create(true).append(true).open(&log).map_err(Error::io("write", &log))?)
            .spawn()
            .map_err(Error::io("start", program))?;
        // A process that has not taken its input has failed, and is reported as that when it is reaped.
        let _ = child.stdin.take().map(|mut input| input.write_all(&text));
        let deadline = Instant::now().checked_add(time_left.saturating_add(GRACE));
        Ok(Running { index, child, deadline, interrupted: false })
    }

    /// The group's result, if its process has ended. Passes on a stop request, and enforces the time limit.
    fn ended(&self, running: &mut Running) -> Result<Option<Value>> {
        let key = &self.list.items[running.index].key;
        let status = running.child.try_wait().map_err(Error::io("wait for", &self.batch.program))?;
        let Some(status) = status else {
            if running.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                let _ = running.child.kill();
            } else if self.monitor.check_signal().is_err() && !running.interrupted {
                running.interrupted = true;
                let _ = kill_process(Pid::from_child(&running.child), Signal::TERM);
            }
            return Ok(None);
        };
        let result =
            entry::read(&self.places.run(key).join("result.json")).filter(|result| !is_in_doubt(result));
        let result = result.filter(|_| matches!(status.code(), Some(0 | 3)));
        Ok(Some(match (result, self.monitor.check_signal()) {
            (Some(result), _) => result,
            (None, Err(stop)) => {
                let (reason, stopped_by) = (Some(stop.to_string()), Some(StoppedBy::Signal));
                json!(Gist { status: GroupStatus::Stopped, reason, stopped_by, ..Gist::default() })
            }
            (None, Ok(())) => Gist::failure(format!("{status}; {}", last_line(&self.places.log(key)))),
        }))
    }

    fn record(&self, index: usize, outcome: Value) -> Result<()> {
        let item = &self.list.items[index];
        let summary = Gist::of(&outcome);
        let earlier = self.entry(index).filter(|entry| is_in_doubt(&entry.result));
        if earlier.is_some_and(|earlier| has_withdrawn(&earlier.result, &outcome)) {
            self.monitor.warn(format!(
                "{}: THE EARLIER VERDICT IS WITHDRAWN, as it has not passed its test",
                item.name.escape_debug()
            ));
        }
        let unchecked = if summary.is_unchecked() { "; its proof is not checked" } else { "" };
        let delta = summary.triangles.as_ref().map(|triangles| format!("δ = {}", triangles["delta"]));
        let verdict = outcome["verdict"].as_str().map(str::to_owned);
        let detail =
            summary.reason.or(delta).or(verdict).map_or(String::new(), |detail| format!(", {detail}"));
        let status = outcome["status"].as_str().unwrap_or_default();
        self.monitor.note(format!("{}: {status}{detail}{unchecked}", item.name.escape_debug()));

        let interrupted = summary.stopped_by == Some(StoppedBy::Signal);
        let allowance =
            (summary.status != GroupStatus::Failed && !interrupted).then(|| self.allowance.clone());
        let mut result = json!({"name": item.name});
        outcome.as_object().into_iter().flatten().for_each(|(field, value)| result[field] = value.clone());
        entry::write(&self.places.entry(&item.key), &Entry { index, allowance, result })?;
        if !interrupted {
            let _ = fs::remove_file(self.places.clock(&item.key));
        }
        Ok(())
    }
}

/// For a person to read: the last error in a log, or where to look.
fn last_line(log: &Path) -> String {
    let text = fs::read_to_string(log).unwrap_or_default();
    let last = text.lines().rfind(|line| line.starts_with("error"));
    last.map_or_else(|| format!("see {}", log.display()), str::to_owned)
}
