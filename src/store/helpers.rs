//! Threads that are kept between tasks. A new one may wait some milliseconds for a core, which is as long as a whole batch of a
//! search takes, while a sleeping one wakes at once.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crossbeam::channel::{Sender, unbounded};
use crossbeam::queue::SegQueue;

/// Work for a helper.
pub type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// A thread that runs jobs. With each comes a channel, which gets any panic, and is let go of when the job is over.
struct Helper {
    jobs: Sender<(Job<'static>, Sender<Box<dyn Any + Send>>)>,
    process: u32,
}

static IDLE: SegQueue<Helper> = SegQueue::new();

impl Helper {
    /// An idle one or a new one, unless the system refuses that.
    fn take() -> Option<Helper> {
        let process = std::process::id();
        while let Some(helper) = IDLE.pop() {
            if helper.process == process {
                return Some(helper);
            }
            // Its thread stayed behind in a fork, perhaps with a lock on the channel.
            std::mem::forget(helper);
        }
        let (jobs, waiting) = unbounded();
        let helper = Helper { jobs, process };
        let serve = move || {
            for (job, panics) in waiting {
                let _ = catch_unwind(AssertUnwindSafe(job)).map_err(|panic| panics.send(panic));
            }
        };
        std::thread::Builder::new().spawn(serve).ok().map(|_| helper)
    }
}

/// Runs `own` on this thread and each of `jobs` on another, and returns when all have ended. A job for which the system
/// refuses a thread is dropped.
pub fn alongside<'a, T>(jobs: impl Iterator<Item = Job<'a>>, own: impl FnOnce() -> T) -> T {
    let (panics, ended) = unbounded();
    let mut busy = Vec::new();
    let value = catch_unwind(AssertUnwindSafe(|| {
        for (job, helper) in jobs.zip(std::iter::from_fn(Helper::take)) {
            // SAFETY: only the lifetime changes. The job is run or dropped before its copy of `panics` is, and this function
            // waits below until no copy is left, even after a panic.
            let job = unsafe { std::mem::transmute::<Job<'a>, Job<'static>>(job) };
            let _ = helper.jobs.send((job, panics.clone()));
            busy.push(helper);
        }
        own()
    }));
    drop(panics);
    let mut theirs = Vec::from_iter(ended);
    busy.into_iter().for_each(|helper| IDLE.push(helper));
    theirs.pop().map_or(value, Err).unwrap_or_else(|panic| resume_unwind(panic))
}

#[test]
fn every_job_ends_before_a_panic_is_passed_on() {
    for panicking in [None, Some(0), Some(2)] {
        let mut marks = [0; 3];
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let work = move |number: usize, mark: &mut usize| {
                assert_ne!(Some(number), panicking);
                std::thread::sleep(std::time::Duration::from_millis(5 * number as u64));
                *mark = 1;
            };
            let [own, others @ ..] = &mut marks;
            let jobs = (1..).zip(others).map(|(number, mark)| Box::new(move || work(number, mark)) as Job);
            alongside(jobs, || work(0, own));
        }));
        assert_eq!(outcome.is_err(), panicking.is_some());
        assert_eq!(marks, [0, 1, 2].map(|number| usize::from(Some(number) != panicking)));
    }
}
