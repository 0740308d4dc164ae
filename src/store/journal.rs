//! Resuming by replay.
//!
//! A job is a deterministic program made of nested *steps*. The journal is the stack of steps under way. Each
//! frame holds the state that its step last saved, and the results of the steps it has finished since. After a
//! restart the program runs again from the top: finished steps return their results at once, and the step that
//! was under way restores its state.
//!
//! A step is known by its label and by a fingerprint of its [`Inputs`]. Where the replay meets another label or
//! fingerprint it parts from the journal, and that step is done again. So no step is handed what was saved for other
//! inputs, whatever flags have changed. To lose no work, code between steps should still depend only on saved state and
//! on results of steps: not on the clock, the budget or the thread count.
//!
//! Each search has a stack of its own beside the job's ([`Store::for_search`]). So any number can be under way at once, and one
//! that is set aside in the middle of a step goes on by replay, as it would after a restart.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::chunk::Chunk;
use super::persist::Record;
use super::{Inputs, Monitor, Persist, Saver, Stop, Store, locked};
use crate::error::{Error, Result, ensure};
use crate::labels::{self, Label};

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

/// What the journal knows a step by.
#[derive(Clone, Default)]
pub(super) struct StepName {
    label: String,
    /// The fingerprint of its inputs, which versions 1 and 2 did not keep.
    inputs: Option<u128>,
}

impl StepName {
    /// Reads what [`fmt::Display`] has written.
    pub(super) fn parse(text: &str) -> StepName {
        let parts = text.rsplit_once(" @").and_then(|(label, digits)| {
            Some(StepName { label: label.into(), inputs: Some(u128::from_str_radix(digits, 16).ok()?) })
        });
        parts.unwrap_or_else(|| StepName { label: text.into(), inputs: None })
    }

    /// Whether the work under this name belongs to the step `wanted`, whose name it then takes.
    ///
    /// Work with no fingerprint goes by its label. The one label that did not fix a step's inputs has been retired.
    fn passes_to(&mut self, wanted: &StepName, monitor: &Monitor) -> bool {
        if self.label != wanted.label {
            return false;
        }
        let is_own = self.inputs.is_none() || self.inputs == wanted.inputs;
        if is_own {
            self.inputs = wanted.inputs;
        } else {
            monitor.note("some saved work was for other inputs, so it is left out");
        }
        is_own
    }
}

impl fmt::Display for StepName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.label)?;
        self.inputs.map_or(Ok(()), |inputs| write!(out, " @{inputs:032x}"))
    }
}

#[derive(Default)]
pub(super) struct Frame {
    pub(super) name: StepName,
    pub(super) state: Option<Record>,
    pub(super) finished: Vec<(StepName, Record)>,
    /// How many of `finished` the running program has passed.
    pub(super) replayed: usize,
}

/// The steps under way of the job, or of one search. It always has a first frame, which stands for no step.
pub(super) struct Stack {
    pub(super) frames: Vec<Frame>,
    /// The frame of the running step. Deeper frames wait to be replayed.
    pub(super) depth: usize,
}

impl Default for Stack {
    fn default() -> Stack {
        Stack { frames: vec![Frame::default()], depth: 0 }
    }
}

#[derive(Default)]
pub(super) struct Journal {
    /// The job's own has the empty name. That of a search is the name of its parent's, a `/`, and its own.
    pub(super) stacks: BTreeMap<String, Stack>,
    /// Whether the newest checkpoint has the stacks as they are.
    pub(super) is_written: bool,
    pub(super) checkpoints: Checkpoints,
}

impl Stack {
    pub(super) fn is_empty(&self) -> bool {
        matches!(&self.frames[..], [Frame { state: None, finished, .. }] if finished.is_empty())
    }

    /// Returns the step's result if it is on record, and otherwise enters its frame.
    fn enter(&mut self, name: &StepName, monitor: &Monitor) -> Option<Record> {
        let frame = &mut self.frames[self.depth];
        while frame.finished.get(frame.replayed).is_some_and(|(name, _)| labels::is_passed_over(&name.label))
        {
            frame.replayed += 1;
        }
        if let Some((recorded, result)) = frame.finished.get_mut(frame.replayed) {
            if recorded.passes_to(name, monitor) {
                frame.replayed += 1;
                return Some(result.clone());
            }
            frame.finished.truncate(frame.replayed);
            self.frames.truncate(self.depth + 1);
        }
        self.depth += 1;
        if !self.frames.get_mut(self.depth).is_some_and(|frame| frame.name.passes_to(name, monitor)) {
            self.frames.truncate(self.depth);
            self.frames.push(Frame { name: name.clone(), ..Frame::default() });
        }
        None
    }

    fn leave(&mut self, name: StepName, result: Record) {
        self.frames.truncate(self.depth);
        self.depth -= 1;
        let frame = &mut self.frames[self.depth];
        frame.finished.push((name, result));
        frame.replayed += 1;
    }
}

impl Store {
    /// Looks at this store's stack, if it keeps one.
    fn look<T>(&self, look: impl FnOnce(&mut Stack) -> T) -> Option<T> {
        let name = self.stack.clone()?;
        Some(look(locked(&self.journal).stacks.entry(name).or_default()))
    }

    /// The same for a change that the next checkpoint must have.
    fn change(&self, change: impl FnOnce(&mut Stack)) {
        if self.look(change).is_some() {
            locked(&self.journal).is_written = false;
        }
    }

    /// Runs `work` as a step, unless its result for these `inputs` is on record.
    ///
    /// The inputs are all that the truth of its state and its result depends on. A flag that only chooses among true
    /// results may be left out, so that changing it loses no work.
    ///
    /// An error leaves the frame in place for a last checkpoint, so the caller must pass it up.
    pub fn step<T: Persist>(
        self: &Arc<Self>,
        label: Label,
        inputs: Inputs,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if !self.keeps_steps() {
            return work();
        }
        let name = StepName { label: label.to_string(), inputs: Some(Saver::fingerprint(inputs)?) };
        if let Some(result) = self.look(|stack| stack.enter(&name, &self.monitor)).flatten() {
            return result.open();
        }
        let value = work()?;
        let result = Record::new(self, &value)?;
        self.change(|stack| stack.leave(name, result));
        Ok(value)
    }

    /// Whether the next step, if it had this label, would go on with work from before the restart.
    pub fn is_under_way(&self, label: Label) -> bool {
        let next = self.look(|stack| Some(stack.frames.get(stack.depth + 1)?.name.label.clone()));
        next.flatten() == Some(label.to_string())
    }

    /// The label of the next step on record, be it finished or under way.
    pub fn next_label(&self) -> Option<String> {
        self.look(|Stack { frames, depth }| {
            let finished = frames[*depth].finished.iter().skip(frames[*depth].replayed).map(|(name, _)| name);
            let mut names = finished.chain(frames.get(*depth + 1).map(|frame| &frame.name));
            names.find(|name| !labels::is_passed_over(&name.label)).map(|name| name.label.clone())
        })?
    }

    /// Whether that is `label`.
    pub fn is_next(&self, label: Label) -> bool {
        self.next_label() == Some(label.to_string())
    }

    /// The state that the running step saved before the restart.
    pub fn restore<T: Persist>(&self) -> Result<Option<T>> {
        self.look(|stack| stack.frames[stack.depth].state.clone()).flatten().map(Record::open).transpose()
    }

    /// Sets the state from which the running step would continue, and forgets the steps it has finished.
    pub fn save(self: &Arc<Self>, state: &impl Persist) -> Result<()> {
        self.set_state(state, |stack| {
            stack.frames.truncate(stack.depth + 1);
            stack.frames[stack.depth].finished.clear();
            stack.frames[stack.depth].replayed = 0;
        })
    }

    /// Replaces the running step's state by one from which it would run the same steps, and so keeps them.
    pub fn amend(self: &Arc<Self>, state: &impl Persist) -> Result<()> {
        self.set_state(state, |_| {})
    }

    fn set_state(self: &Arc<Self>, state: &impl Persist, first: impl FnOnce(&mut Stack)) -> Result<()> {
        let state = self.keeps_steps().then(|| Record::new(self, state)).transpose()?;
        self.change(|stack| {
            first(stack);
            stack.frames[stack.depth].state = state;
        });
        Ok(())
    }

    /// A store that shares this one's budget, disk and monitor, but keeps nothing of its steps.
    pub fn branch(&self) -> Store {
        Store { journal: Arc::default(), stack: None, is_durable: false, ..self.clone() }
    }

    /// The store of the search called `name` within this one's work. It has a stack of its own, which is replayed from the top,
    /// so no other thread may be in a step of the same search. If this store writes no checkpoints, the stack is only in memory.
    pub fn for_search(&self, name: &str) -> Store {
        let store = Store {
            stack: Some(format!("{}/{name}", self.stack.as_deref().unwrap_or_default())),
            next_safe_point: Arc::new(AtomicU64::new(self.monitor.next_checkpoint())),
            ..self.clone()
        };
        store.look(|stack| {
            stack.depth = 0;
            stack.frames.iter_mut().for_each(|frame| frame.replayed = 0);
        });
        store
    }

    /// The same for a search that is known by its `inputs`, which are all that the truth of its state depends on.
    pub fn for_search_on(&self, inputs: Inputs) -> Result<Store> {
        Ok(self.for_search(&format!("{:032x}", Saver::fingerprint(inputs)?)))
    }

    /// Gives the steps on record to another `search`.
    pub fn hand_steps_to(&self, search: &Store) {
        let mut steps = Stack::default();
        self.change(|stack| {
            std::mem::swap(stack, &mut steps);
            stack.frames[0].state = steps.frames[0].state.take();
        });
        search.change(|stack| {
            steps.frames[0].state = stack.frames[0].state.take();
            *stack = steps;
        });
    }

    /// Drops the state and the steps of this job or search, and those of all searches within it.
    pub fn forget(&self) {
        let Some(own) = &self.stack else { return };
        let is_within =
            |name: &str| name.strip_prefix(own).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
        let mut journal = locked(&self.journal);
        let before = journal.stacks.len();
        journal.stacks.retain(|name, _| !is_within(name));
        journal.is_written &= journal.stacks.len() == before;
    }

    /// Whether the store keeps its steps, in checkpoints or in memory.
    pub fn keeps_steps(&self) -> bool {
        self.stack.is_some()
    }

    /// A safe point in a loop that runs no steps: if a checkpoint or a stop is due, saves `state` for it.
    pub fn safe_point<T: Persist>(self: &Arc<Self>, state: impl FnOnce() -> Result<T>) -> Result<()> {
        self.safe_point_by(|| self.save(&state()?))
    }

    /// [`Store::safe_point`] for a state that is at hand.
    pub fn safe_point_at(self: &Arc<Self>, state: &impl Persist) -> Result<()> {
        self.safe_point_by(|| self.save(state))
    }

    /// Calls `advance` on `state` for as long as it returns `true`, with a safe point after each call. A stop inside one must leave
    /// the state fit to go on from, since it is saved then too.
    pub fn repeat<T: Persist>(
        self: &Arc<Self>,
        state: &mut T,
        mut advance: impl FnMut(&mut T) -> Result<bool>,
    ) -> Result<()> {
        loop {
            match advance(state) {
                Ok(true) => self.safe_point_at(state)?,
                Ok(false) => return Ok(()),
                Err(error @ Error::Stopped(_)) if !Stop::Disk.has_caused(&error) => {
                    return self.save(state).and(Err(error));
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// [`Store::safe_point`] for a state that `save` stores in its own way.
    pub fn safe_point_by(&self, save: impl FnOnce() -> Result<()>) -> Result<()> {
        let now = self.monitor.now();
        // A checkpoint that another search has written does not have this one's latest state.
        let is_due = self.monitor.checkpoint_is_due(now) || now >= self.next_safe_point.load(Relaxed);
        if self.keeps_steps() && ((self.is_durable && is_due) || self.check(now).is_err()) {
            save()?;
            self.check(now)?;
            self.checkpoint()?;
            self.next_safe_point.store(self.monitor.next_checkpoint(), Relaxed);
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

    fn check(&self, now: u64) -> Result<()> {
        self.monitor.check(now, self.end_of_turn)
    }

    fn watch(&self, now: u64) -> Result<()> {
        self.check(now)?;
        ensure!(!self.abandoned.load(Relaxed) && !self.monitor.is_interrupted(now), Stop::Cancelled.error());
        if self.monitor.audit_is_due(now) { self.audit() } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::labels::{EXPLORE, TRIM};
    use crate::store::{Home, Limits};

    fn open(folder: &std::path::Path) -> Arc<Store> {
        let store = Store::new(Home::Durable(folder.into()), &Limits::memory(1 << 20), Arc::default());
        store.recover().map(|_| store).unwrap()
    }

    /// Runs a step on `first` to its end, and stops inside one on `second`. Returns the first one's result, and the
    /// state that the second was handed.
    fn stop_inside(folder: &std::path::Path, first: u32, second: u32, mark: u32) -> (u32, Option<u32>) {
        let store = open(folder);
        let result = store.step(TRIM, &[&first], || Ok(mark)).unwrap();
        let mut handed = None;
        let stopped = store.step(EXPLORE, &[&second], || {
            handed = store.restore()?;
            store.save(&mark).and(Err::<(), _>(Stop::Time.error()))
        });
        assert!(stopped.is_err());
        store.checkpoint().unwrap();
        (result, handed)
    }

    #[test]
    fn the_next_step_is_known_before_it_is_entered() {
        let folder = tempfile::tempdir().unwrap();
        stop_inside(folder.path(), 1, 1, 10);
        let store = open(folder.path());
        assert_eq!([TRIM, EXPLORE].map(|label| store.is_next(label)), [true, false]);
        store.step(TRIM, &[&1u32], || Ok(0u32)).unwrap();
        assert_eq!([TRIM, EXPLORE].map(|label| store.is_next(label)), [false, true]);
    }

    #[test]
    fn searches_keep_their_steps_apart_and_through_a_restart() {
        let folder = tempfile::tempdir().unwrap();
        // Stops inside a step that has saved `mark`, and returns what that step was handed.
        let stop = |search: Store, mark: u32| {
            let (search, mut handed) = (Arc::new(search), None);
            let _ = search.step(EXPLORE, &[], || {
                handed = search.restore::<u32>()?;
                search.save(&mark).and(Err::<(), _>(Stop::Turn.error()))
            });
            handed
        };
        let all = |store: &Store, mark| {
            let [a, ab] = ["a", "ab"].map(|name| move || store.for_search(name));
            [stop(a(), mark), stop(a().for_search("b"), mark + 1), stop(ab(), mark + 2)]
        };
        let store = open(folder.path());
        assert_eq!(all(&store, 10), [None; 3]);
        store.save(&0u8).unwrap();
        assert_eq!(all(&store, 20), [10, 11, 12].map(Some));
        store.checkpoint().unwrap();
        drop(store);
        let store = open(folder.path());
        assert_eq!(all(&store, 30), [20, 21, 22].map(Some));
        store.for_search("a").forget();
        assert_eq!(all(&store, 40), [None, None, Some(32)]);
    }

    #[test]
    fn a_step_is_handed_only_what_was_saved_for_its_inputs() {
        let folder = tempfile::tempdir().unwrap();
        let run = |first, second, mark| stop_inside(folder.path(), first, second, mark);
        assert_eq!(run(1, 1, 10), (10, None));
        assert_eq!(run(1, 1, 20), (10, Some(10)));
        assert_eq!(run(1, 2, 30), (10, None), "a state for other inputs");
        assert_eq!(run(2, 2, 40), (40, None), "a result for other inputs, and all that came after it");
    }
}
