//! Runs independent tasks on the engine's threads and returns their results in order.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Engine;
use crate::error::Result;
use crate::store::Tape;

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
        if others.is_empty() || tasks.len() < 2 {
            return tasks.into_iter().map(|task| work(own, task)).collect();
        }
        let helpers = tasks.len() - 1;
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
        let outcome = crossbeam::thread::scope(|scope| {
            // A thread that the system refuses only leaves more tasks for the others.
            let spawn = |worker| scope.builder().spawn(|_| drain(worker)).ok();
            let handles: Vec<_> = others.iter_mut().take(helpers).filter_map(spawn).collect();
            let mut results = drain(own);
            for handle in handles {
                let theirs = handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                results = results.and_then(|mut all| theirs.map(|more| all.extend(more)).map(|()| all));
            }
            results
        });
        let mut results = outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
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

    /// Cuts a tape's blocks into one run for each thread, of about equal size. A small tape stays whole.
    pub(super) fn spans(&self, tape: &Tape) -> Vec<Range<usize>> {
        let share = tape.bytes().div_ceil(self.threads as u64).max(self.block_size.min(1 << 16) as u64);
        let (mut spans, mut start, mut bytes) = (Vec::new(), 0, 0);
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
