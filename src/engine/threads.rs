//! Runs independent tasks on the engine's threads and returns their results in order.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

use super::Engine;
use crate::error::Result;
use crate::store::Tape;
use crate::store::helpers::alongside;

impl Engine {
    /// Runs `work` on each task, with one thread for each of `workers`, the caller's among them.
    /// After a failure no further task starts.
    pub fn run_on<W: Send, T: Send, R: Send>(
        &self,
        workers: &mut [W],
        tasks: Vec<T>,
        work: impl Fn(&mut W, T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let (own, others) = workers.split_first_mut().expect("at least one worker");
        let helpers = self.borrow_threads(others.len().min(tasks.len().saturating_sub(1)));
        if helpers == 0 {
            return tasks.into_iter().map(|task| work(own, task)).collect();
        }
        let queue = crossbeam::queue::ArrayQueue::new(tasks.len());
        for task in tasks.into_iter().enumerate() {
            assert!(queue.push(task).is_ok(), "the queue has room for every task");
        }
        let failed = AtomicBool::new(false);
        let drain = |worker: &mut W| -> Result<Vec<(usize, R)>> {
            let mut results = Vec::new();
            while let Some((index, task)) = queue.pop().filter(|_| !failed.load(Relaxed)) {
                results.push((index, work(worker, task).inspect_err(|_| failed.store(true, Relaxed))?));
            }
            Ok(results)
        };
        // A thread that the system refuses only leaves more tasks for the others.
        let mut outcomes = Vec::from_iter((0..helpers).map(|_| Ok(Vec::new())));
        let drain = &drain;
        let jobs = others.iter_mut().zip(&mut outcomes).map(|(worker, out)| move || *out = drain(worker));
        let results = alongside(jobs, || drain(own));
        self.return_threads(helpers);
        let mut results = results?;
        for theirs in outcomes {
            results.extend(theirs?);
        }
        results.sort_unstable_by_key(|&(index, _)| index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    /// Runs `work` on each task, on all threads.
    pub fn run<T: Send, R: Send>(
        &self,
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        self.run_on(&mut vec![(); self.threads], tasks.into_iter().collect(), |(), task| work(task))
    }

    /// Runs up to `lanes` long tasks at once. Each gets an engine that uses only such threads as the others leave idle.
    pub fn run_in_lanes<T: Send, R: Send>(
        &self,
        lanes: usize,
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(&Engine, T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let idle = Arc::new(AtomicIsize::new(self.threads as isize));
        let sharing = Engine { idle: Some(idle.clone()), ..self.clone() };
        self.run_on(&mut vec![(); lanes], tasks.into_iter().collect(), |(), task| {
            idle.fetch_sub(1, Relaxed);
            let result = work(&sharing, task);
            sharing.return_threads(1);
            result
        })
    }

    /// How many of `wanted` further threads may start.
    fn borrow_threads(&self, wanted: usize) -> usize {
        let Some(idle) = &self.idle else { return wanted };
        let share = |idle: isize| idle.clamp(0, wanted as isize);
        idle.fetch_update(Relaxed, Relaxed, |idle| Some(idle - share(idle))).map_or(0, share) as usize
    }

    fn return_threads(&self, count: usize) {
        if let Some(idle) = &self.idle {
            idle.fetch_add(count as isize, Relaxed);
        }
    }

    /// Cuts a tape's blocks into runs of about equal size: one for each thread, or if the tape is small beside the budget,
    /// enough to even out their loads. A tiny tape stays whole.
    pub(super) fn spans(&self, tape: &Tape) -> Vec<Range<usize>> {
        let count =
            self.threads * if self.threads > 1 && tape.bytes() < self.available() as u64 / 4 { 8 } else { 1 };
        let share = tape.bytes().div_ceil(count as u64).max(self.block_size.min(1 << 16) as u64);
        let mut spans = Vec::new();
        let mut start = 0;
        let mut bytes = 0;
        for (index, block) in tape.blocks.iter().enumerate() {
            bytes += block.length as u64;
            if bytes >= share * (spans.len() as u64 + 1) || index + 1 == tape.blocks.len() {
                spans.push(start..index + 1);
                start = index + 1;
            }
        }
        spans
    }
}
