//! Fault injection for `fsa`: each way to minimise, and a comparison, is crashed, failed and stopped at each point in turn.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::fault_tests::{Durable, counted, scratch};
use super::folder::Folder;
use super::fsa::{Summary, run_in};
use super::{Operation, Task};
use crate::automata::Method;
use crate::error::{Error, Result};
use crate::store::{self, locked};

/// Some a is five letters from the end, or six from the start. So neither direction is trivial.
fn input(far: usize) -> String {
    let chain = |from: usize, count: usize| {
        String::from_iter((from..from + count).map(|at| format!("a,{at}->{0}\nb,{at}->{0}\n", at + 1)))
    };
    let near = chain(1, 4);
    let last = 20 + far;
    format!(
        "0\n20\na,0->0\nb,0->0\na,0->1\n{near}{}a,{last}->35\na,35->35\nb,35->35\n5\n35\n",
        chain(20, far)
    )
}

/// Calls `work` on each task, with a folder for its jobs.
fn with_tasks(work: impl Fn(&Task, &Path)) {
    let minimising = [Method::Auto, Method::Subsets, Method::Reversal, Method::Merging];
    let minimising = minimising.map(|method| (Operation::Minimise, method, 1));
    for (operation, method, inputs) in minimising.into_iter().chain([(Operation::Equal, Method::Auto, 2)]) {
        let home = scratch();
        let write = |far: usize| {
            let path = home.path().join(format!("{far}.ba"));
            fs::write(&path, input(far)).map(|()| path).unwrap()
        };
        let inputs = (5..5 + inputs).map(write).collect();
        let output = (operation == Operation::Minimise).then(|| home.path().join("out.att"));
        work(&Task { operation, inputs, output, method, labels: None, output_labels: None }, home.path());
    }
}

/// A job with spilling forced, which stops after `ticks`.
fn run(
    task: &Task,
    path: &Path,
    ticks: Option<u64>,
    hook: impl Fn(store::FileChange) -> std::io::Result<()> + Send + Sync + 'static,
) -> Result<Summary> {
    let (resources, monitor) = counted(2 << 20, 1, ticks);
    let mut folder = Folder::claim(path, &resources, &monitor)?;
    folder.engine = folder.engine.clone().spilling(3 << 10);
    assert!(folder.engine.disk.hook.set(Box::new(hook)).is_ok());
    let summary = run_in(&folder, task, vec![0; task.inputs.len()], &resources);
    assert!(monitor.take_notes().iter().all(|note| !note.text.contains("other inputs")), "work was lost");
    summary
}

/// Runs to the end, removes the folder, and returns the answer.
fn finish(task: &Task, path: &Path) -> String {
    // An output of its own, as another job may be in the middle of writing the task's.
    let task = Task { output: task.output.as_ref().map(|_| path.with_extension("att")), ..task.clone() };
    let summary = run(&task, path, None, |_| Ok(())).unwrap();
    fs::remove_dir_all(path).unwrap();
    let details = serde_json::json!(summary.details).to_string();
    task.output.map_or(details, |output| fs::read_to_string(output).unwrap())
}

/// The answer of the plain subset construction, undisturbed.
fn expected(task: &Task, home: &Path) -> String {
    finish(&Task { method: Method::Subsets, ..task.clone() }, &home.join("clean"))
}

#[test]
fn a_crash_at_every_operation() {
    with_tasks(|task, home| {
        let live = home.join("live");
        let image = home.join("image");
        let durable = Arc::new(Mutex::new(Durable::default()));
        let shared = durable.clone();
        let from = live.clone();
        let own = task.clone();
        let expected = expected(task, home);
        let crash = move |operation: store::FileChange| {
            let mut durable = locked(&shared);
            durable.image(&from, &image, durable.operations % 2 == 0);
            assert!(finish(&own, &image) == expected, "{own:?} after a crash at {operation:?}");
            durable.operations += 1;
            durable.apply(operation);
            Ok(())
        };
        run(task, &live, None, crash).unwrap();
        assert!(locked(&durable).operations > 10, "{task:?}");
    });
}

#[test]
fn a_failure_of_every_operation() {
    with_tasks(|task, home| {
        let expected = expected(task, home);
        let path = home.join("job");
        for failing in 0.. {
            let count = Arc::new(AtomicUsize::new(0));
            let shared = count.clone();
            let outcome = run(task, &path, None, move |operation| {
                // A full disk still lets a file be removed.
                match !matches!(operation, store::FileChange::Remove(_))
                    && shared.fetch_add(1, Relaxed) >= failing
                {
                    true => Err(std::io::ErrorKind::StorageFull.into()),
                    false => Ok(()),
                }
            });
            let has_failed = count.load(Relaxed) > failing;
            let is_right =
                if has_failed { matches!(outcome, Err(Error::Io { .. })) } else { outcome.is_ok() };
            assert!(is_right, "{task:?} at {failing}");
            assert!(finish(task, &path) == expected, "{task:?} after operation {failing} failed");
            if !has_failed {
                return assert!(failing > 10);
            }
        }
    });
}

#[test]
fn stopping_again_and_again_and_then_changing_the_method() {
    with_tasks(|task, home| {
        let expected = expected(task, home);
        let path = home.join("job");
        let is_stopped = |ticks| match run(task, &path, Some(ticks), |_| Ok(())) {
            Err(error) => error.is_limit() || panic!("{error}"),
            Ok(_) => false,
        };
        // The limit creeps up, since one shorter than a single pass would never get past that pass.
        let stops = (0..500).take_while(|stop| is_stopped(stop * stop)).count() as u64;
        assert!((3..500).contains(&stops), "{task:?}: {stops} stops");
        for (kept, method) in
            [(stops - 1, task.method), (stops / 2, task.method), (stops - 1, Method::Merging)]
        {
            fs::remove_dir_all(&path).unwrap();
            assert!((0..kept).all(|stop| is_stopped(stop * stop)));
            assert!(finish(&Task { method, ..task.clone() }, &path) == expected, "{task:?}");
            fs::create_dir(&path).unwrap();
        }
    });
}
