//! Threads that are kept between tasks. A new one may wait some milliseconds for a core, which is as long as a whole batch of a
//! search takes, while a sleeping one wakes at once.

use crossbeam::queue::SegQueue;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// The sleeping threads, each with the process that it belongs to.
///
/// Each is a pool by itself, and is lent for one job. In a shared pool a short job could wait behind a long one, or under one
/// that its thread had stolen, and a single thread that the system refused would cost all of them.
static IDLE: SegQueue<(u32, ThreadPool)> = SegQueue::new();

/// An idle thread or a new one, unless the system refuses that.
fn take() -> Option<(u32, ThreadPool)> {
    let process = std::process::id();
    while let Some(helper) = IDLE.pop() {
        if helper.0 == process {
            return Some(helper);
        }
        // Its thread stayed behind in a fork, perhaps with a lock on the pool.
        std::mem::forget(helper);
    }
    Some((process, ThreadPoolBuilder::new().num_threads(1).build().ok()?))
}

/// Runs `own` on this thread and each of `jobs` on another, and returns when all have ended. Once the system refuses a
/// thread, the remaining jobs are dropped.
pub fn alongside<T>(mut jobs: impl Iterator<Item = impl FnOnce() + Send>, own: impl FnOnce() -> T) -> T {
    let Some((job, helper)) = jobs.next().and_then(|job| Some((job, take()?))) else { return own() };
    let value = helper.1.in_place_scope(|scope| {
        scope.spawn(|_| job());
        alongside(jobs, own)
    });
    IDLE.push(helper);
    value
}

#[test]
fn nested_jobs_all_run_at_once() {
    let all = &std::sync::Barrier::new(16);
    let lane = || alongside((0..3).map(|_| || _ = all.wait()), || _ = all.wait());
    alongside((0..3).map(|_| lane), lane);
}

#[test]
fn every_job_ends_before_a_panic_is_passed_on() {
    for panicking in [None, Some(0), Some(2)] {
        let mut marks = [0; 3];
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let work = move |number: usize, mark: &mut usize| {
                assert_ne!(Some(number), panicking);
                std::thread::sleep(std::time::Duration::from_millis(5 * number as u64));
                *mark = 1;
            };
            let [own, others @ ..] = &mut marks;
            let jobs = (1..).zip(others).map(|(number, mark)| move || work(number, mark));
            alongside(jobs, || work(0, own));
        }));
        assert_eq!(outcome.is_err(), panicking.is_some());
        assert_eq!(marks, [0, 1, 2].map(|number| usize::from(Some(number) != panicking)));
    }
}
