//! Resuming by replay.
//!
//! A job is a deterministic program made of nested *steps*. The journal is the stack of steps under way. Each
//! frame holds the state that its step last saved, and the results of the steps it has finished since. After a
//! restart the program runs again from the top: finished steps return their results at once, and the step that
//! was under way restores its state.
//!
//! Code between steps must therefore depend only on saved state and on results of steps: not on the clock, the
//! budget or the thread count. A step that depends on a flag takes it as a key ([`Store::keyed_step`]). Where the
//! replay meets another label or key it parts from the journal, and that step is done again.

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::chunk::Chunk;
use super::persist::Record;
use super::{Persist, Stop, Store, locked};
use crate::error::Result;
use crate::labels::Label;

pub(super) type Chunks = BTreeMap<u64, Arc<Chunk>>;

/// The manifests on disk, oldest first, each holding on to its chunks.
#[derive(Default)]
pub(super) struct Checkpoints {
    pub(super) job: String,
    pub(super) next: u64,
    pub(super) kept: VecDeque<(PathBuf, Chunks)>,
}

impl Drop for Checkpoints {
    fn drop(&mut self) {
        for chunk in self.kept.iter().flat_map(|(_, chunks)| chunks.values()) {
            chunk.keep.store(true, Relaxed);
        }
    }
}

#[derive(Default)]
pub(super) struct Frame {
    pub(super) label: String,
    pub(super) state: Option<Record>,
    pub(super) finished: Vec<(String, Record)>,
    /// How many of `finished` the running program has passed.
    pub(super) replayed: usize,
}

pub(super) struct Journal {
    pub(super) frames: Vec<Frame>,
    /// The frame of the running step. Deeper frames wait to be replayed.
    depth: usize,
    /// Whether the frames differ from the newest checkpoint.
    pub(super) changed: bool,
    pub(super) checkpoints: Checkpoints,
}

impl Default for Journal {
    fn default() -> Journal {
        Journal {
            frames: vec![Frame::default()],
            depth: 0,
            changed: true,
            checkpoints: Checkpoints::default(),
        }
    }
}

impl Journal {
    /// Returns the step's result if it is on record, and otherwise enters its frame.
    fn enter(&mut self, label: &str) -> Option<Record> {
        let frame = &mut self.frames[self.depth];
        match frame.finished.get(frame.replayed) {
            Some((recorded, result)) if recorded == label => {
                frame.replayed += 1;
                return Some(result.clone());
            }
            Some(_) => {
                frame.finished.truncate(frame.replayed);
                self.frames.truncate(self.depth + 1);
            }
            None => {}
        }
        self.depth += 1;
        if self.frames.get(self.depth).is_none_or(|frame| frame.label != label) {
            self.frames.truncate(self.depth);
            self.frames.push(Frame { label: label.into(), ..Frame::default() });
        }
        None
    }

    fn leave(&mut self, label: &str, result: Record) {
        self.frames.truncate(self.depth);
        self.depth -= 1;
        let frame = &mut self.frames[self.depth];
        frame.finished.push((label.into(), result));
        frame.replayed += 1;
        self.changed = true;
    }
}

impl Store {
    /// Runs `work` as a step, unless its result is on record.
    ///
    /// An error leaves the frame in place for a last checkpoint, so the caller must pass it up.
    pub fn step<T: Persist>(self: &Arc<Self>, label: Label, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.named_step(label.text(), work)
    }

    /// [`Store::step`] for work that depends on `key`, so that what was done under another key is not replayed.
    pub fn keyed_step<T: Persist>(
        self: &Arc<Self>,
        label: Label,
        key: u64,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.named_step(&format!("{} #{key}", label.text()), work)
    }

    fn named_step<T: Persist>(self: &Arc<Self>, label: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(journal) = &self.journal else { return work() };
        let recorded = locked(journal).enter(label);
        if let Some(result) = recorded {
            return result.open();
        }
        let value = work()?;
        let result = Record::new(self, &value)?;
        locked(journal).leave(label, result);
        Ok(value)
    }

    /// Whether the next step, if it had this label, would go on with work from before the restart.
    pub fn is_under_way(&self, label: Label) -> bool {
        self.journal.as_ref().map(locked).is_some_and(|journal| {
            journal.frames.get(journal.depth + 1).is_some_and(|frame| frame.label == label.text())
        })
    }

    /// The state that the running step saved before the restart.
    pub fn restore<T: Persist>(&self) -> Result<Option<T>> {
        let state = self.journal.as_ref().and_then(|journal| {
            let journal = locked(journal);
            journal.frames[journal.depth].state.clone()
        });
        state.map(Record::open).transpose()
    }

    /// Sets the state from which the running step would continue, and forgets the steps it has finished.
    pub fn save(self: &Arc<Self>, state: &impl Persist) -> Result<()> {
        let Some(journal) = &self.journal else { return Ok(()) };
        let state = Record::new(self, state)?;
        let mut journal = locked(journal);
        let depth = journal.depth;
        journal.frames.truncate(depth + 1);
        let frame = &mut journal.frames[depth];
        frame.state = Some(state);
        frame.finished.clear();
        frame.replayed = 0;
        journal.changed = true;
        Ok(())
    }

    /// Replaces the running step's state by one from which it would run the same steps, and so keeps them.
    pub fn amend(self: &Arc<Self>, state: &impl Persist) -> Result<()> {
        let Some(journal) = &self.journal else { return Ok(()) };
        let state = Record::new(self, state)?;
        let mut journal = locked(journal);
        let depth = journal.depth;
        journal.frames[depth].state = Some(state);
        journal.changed = true;
        Ok(())
    }

    /// A store that shares this one's budget, disk and monitor, but keeps nothing of
    /// its steps. Several may run at once. One stops early, with an error, once `abandoned` is set.
    pub fn branch(&self, abandoned: Arc<AtomicBool>) -> Arc<Store> {
        Arc::new(Store {
            budget: self.budget.clone(),
            disk: self.disk.clone(),
            monitor: self.monitor.clone(),
            block_size: self.block_size,
            resident: self.resident.clone(),
            journal: None,
            abandoned,
        })
    }

    /// Empties the journal of a job that has ended.
    pub fn forget(&self) {
        if let Some(journal) = &self.journal {
            let mut journal = locked(journal);
            journal.frames = vec![Frame::default()];
            journal.depth = 0;
            journal.changed = true;
        }
    }

    /// Whether the store keeps checkpoints.
    pub fn is_durable(&self) -> bool {
        self.journal.is_some()
    }

    /// A safe point in a loop that runs no steps: if a checkpoint or a stop is due, saves `state` for it.
    pub fn safe_point<T: Persist>(self: &Arc<Self>, state: impl FnOnce() -> Result<T>) -> Result<()> {
        self.save_if_due(|| self.save(&state()?))
    }

    /// [`Store::safe_point`] for a state that is at hand.
    pub fn safe_point_at(self: &Arc<Self>, state: &impl Persist) -> Result<()> {
        self.save_if_due(|| self.save(state))
    }

    fn save_if_due(&self, save: impl FnOnce() -> Result<()>) -> Result<()> {
        let now = self.monitor.now();
        if self.is_durable() && (self.monitor.checkpoint_is_due(now) || self.monitor.check(now).is_err()) {
            save()?;
            self.monitor.check(now)?;
            self.checkpoint()?;
        }
        self.watch(now)
    }

    /// Fails if the job should stop, and writes a checkpoint of what is saved if one is due.
    /// Any thread may call this, and every long loop does.
    pub fn poll(&self) -> Result<()> {
        let now = self.monitor.now();
        self.watch(now)?;
        if self.monitor.checkpoint_is_due(now) { self.checkpoint() } else { Ok(()) }
    }

    /// [`Store::poll`] for work between a loop's safe points, where the checkpoints are left to those.
    pub fn poll_for_stop(&self) -> Result<()> {
        self.watch(self.monitor.now())
    }

    fn watch(&self, now: u64) -> Result<()> {
        self.monitor.check(now)?;
        if self.abandoned.load(Relaxed) {
            return Err(Stop::Cancelled.error());
        }
        if self.monitor.audit_is_due(now) { self.audit() } else { Ok(()) }
    }
}
