//! Fault injection: fail, crash or stop a small run at each point in turn, and resume it.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::folder::{Folder, OUTPUTS, state_folder};
use super::run::run_in;
use super::settings::{Goal, Proof, Resources};
use crate::automatic::AutomaticGroup;
use crate::error::{Error, Result};
use crate::evidence::Facts;
use crate::hyperbolic::triangles::Effort;
use crate::results::{Outcome, Status};
use crate::store::{FileChange, Monitor, file_names, locked};
use crate::words::Presentation;

const GROUP: &str = "<a,b | a^2, b^3, (ab)^4>";

/// A scratch folder, in memory if possible: these tests sync many thousands of files.
pub fn scratch() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

/// Limits with a clock that counts safe points, and a stop after `ticks` of them.
pub fn counted(memory: u64, threads: usize, ticks: Option<u64>) -> (Resources, Arc<Monitor>) {
    let monitor = Arc::new(Monitor::default());
    monitor.ticks.get_or_init(Default::default);
    let resources = Resources {
        memory: Some(memory),
        threads: Some(threads),
        time_limit: ticks.map(Duration::from_micros),
        checkpoint_every: Some(Duration::from_micros(150)),
        disk: None,
        embedded: true,
    };
    (resources, monitor)
}

/// A folder that is claimed for one thread with a [`counted`] clock.
pub(super) fn claimed(path: &Path, memory: u64, ticks: Option<u64>) -> (Folder, Resources) {
    let (resources, monitor) = counted(memory, 1, ticks);
    (Folder::claim(path, &resources, &monitor).unwrap(), resources)
}

/// A run's folder, ready for its state to be changed.
pub(super) fn reopened(path: &Path) -> Folder {
    let (folder, _) = claimed(path, 64 << 20, None);
    folder.recover().unwrap();
    folder.assign(folder.previous.as_ref().unwrap()).unwrap();
    folder
}

/// A run with spilling forced, which stops after `ticks`.
fn run(
    path: &Path,
    ticks: Option<u64>,
    hook: impl Fn(FileChange) -> std::io::Result<()> + Send + Sync + 'static,
) -> (Result<Outcome>, Vec<String>) {
    let (resources, monitor) = counted(2 << 20, 1, ticks);
    let outcome = Folder::claim(path, &resources, &monitor).and_then(|mut folder| {
        folder.engine = folder.engine.clone().spilling(6 << 10);
        assert!(folder.engine.disk.hook.set(Box::new(hook)).is_ok());
        let outcome =
            run_in(&folder, &GROUP.parse()?, &Goal::default(), &resources, Effort { random: 0, contexts: 0 });
        assert!(
            ticks.is_some()
                || outcome.is_err()
                || folder.previous.is_some()
                || folder.engine.disk.usage.spilled.load(Relaxed) > 0
        );
        outcome
    });
    let notes = Vec::from_iter(monitor.take_notes().into_iter().map(|note| note.text));
    assert!(
        notes.iter().all(|note| !note.contains("other inputs")),
        "work was lost, though no flag has changed"
    );
    (outcome, notes)
}

/// Runs to the end, and returns the exported files and the proved values.
fn finish(path: &Path) -> BTreeMap<&'static str, Vec<u8>> {
    let mut outcome = serde_json::json!(run(path, None, |_| Ok(())).0.unwrap());
    assert_eq!(outcome["triangles"]["proofs"], serde_json::json!(["count", "determinise"]));
    outcome["resources"].take();
    let files =
        OUTPUTS.into_iter().filter(|name| !matches!(*name, "result.json" | "report.html" | "group.given"));
    files
        .map(|name| (name, fs::read(path.join(name)).unwrap()))
        .chain([("outcome", outcome.to_string().into())])
        .collect()
}

/// Files, each with its contents if it has been synced.
type Files = Vec<(PathBuf, Option<Vec<u8>>)>;

/// What would be left after a loss of power.
#[derive(Default)]
pub(super) struct Durable {
    pub(super) operations: usize,
    /// Each file's contents when it was last synced.
    contents: HashMap<PathBuf, Vec<u8>>,
    /// For each folder, its files when it was last synced.
    folders: HashMap<PathBuf, Files>,
}

impl Durable {
    fn files(&self, folder: &Path) -> Files {
        let paths = file_names(folder).map(|name| folder.join(name)).filter(|path| path.is_file());
        paths.map(|path| (path.clone(), self.contents.get(&path).cloned())).collect()
    }

    pub(super) fn apply(&mut self, operation: FileChange) {
        match operation {
            FileChange::Sync(path) if path.is_dir() => _ = self.folders.insert(path.into(), self.files(path)),
            FileChange::Sync(path) => _ = self.contents.insert(path.into(), fs::read(path).unwrap()),
            FileChange::Rename(from, to) => {
                _ = self.contents.remove(from).map(|bytes| self.contents.insert(to.into(), bytes))
            }
            FileChange::Write(_) | FileChange::Close(_) | FileChange::Remove(_) => {}
        }
    }

    /// Copies a run's folder without its unsynced data, and without unsynced changes of names if `lose_names`.
    pub(super) fn image(&self, from: &Path, to: &Path, lose_names: bool) {
        fs::create_dir_all(state_folder(to)).unwrap();
        for folder in [from.to_owned(), state_folder(from)] {
            let files = if lose_names {
                self.folders.get(&folder).cloned().unwrap_or_default()
            } else {
                self.files(&folder)
            };
            for (path, synced) in files {
                let bytes = synced.or_else(|| self.contents.get(&path).cloned()).unwrap_or_default();
                fs::write(to.join(path.strip_prefix(from).unwrap()), bytes).unwrap();
            }
        }
    }
}

#[test]
fn a_crash_at_every_operation() {
    let home = scratch();
    let durable = Arc::new(Mutex::new(Durable::default()));
    let expected = finish(&home.path().join("clean"));
    let live = home.path().join("live");
    let image = home.path().join("image");
    let shared = durable.clone();
    let from = live.clone();
    // An image is resumed only if it differs from the one before: otherwise the outcome is known.
    let seen = Mutex::new(std::collections::HashSet::new());
    let crash = move |operation: FileChange| {
        let mut durable = locked(&shared);
        for lose_names in [false, true] {
            durable.image(&from, &image, lose_names);
            let listing = [image.clone(), state_folder(&image)].map(|folder| {
                BTreeMap::from_iter(
                    file_names(&folder).map(|name| (name.clone(), fs::read(folder.join(name)).ok())),
                )
            });
            if locked(&seen).insert(listing) {
                let (_, notes) = run(&image, Some(0), |_| Ok(()));
                assert!(notes.iter().all(|note| !note.contains("damaged")), "{operation:?}: {notes:?}");
                assert!(finish(&image) == expected, "after a crash at {operation:?}");
            }
            fs::remove_dir_all(&image).unwrap();
        }
        durable.operations += 1;
        durable.apply(operation);
        Ok(())
    };
    assert_eq!(run(&live, None, crash).0.unwrap().status, Status::Complete);
    assert!(locked(&durable).operations > 300);
}

#[test]
fn a_full_disk_from_every_even_operation() {
    fail_every_other_operation(0);
}

#[test]
fn a_failure_of_every_odd_operation() {
    fail_every_other_operation(1);
}

/// The two halves are tests of their own so that they run side by side.
fn fail_every_other_operation(first: usize) {
    let home = scratch();
    let expected = finish(&home.path().join("clean"));
    let path = home.path().join("run");
    for failing in (first..).step_by(2) {
        // Every other time the disk stays full, and otherwise it fails only once.
        let count = Arc::new(Mutex::new(0));
        let shared = count.clone();
        let (outcome, _) = run(&path, None, move |operation| {
            let mut count = locked(&shared);
            *count += usize::from(!matches!(operation, FileChange::Remove(_)));
            let fails = *count == failing + 1 || (*count > failing && failing % 2 == 0);
            if fails { Err(std::io::ErrorKind::StorageFull.into()) } else { Ok(()) }
        });
        if *locked(&count) <= failing {
            return assert!(failing > 300 && outcome.is_ok());
        }
        // Only the sync of the folder's parent may fail unnoticed.
        assert!(matches!(outcome, Err(Error::Io { .. })) || failing < 10, "operation {failing}: {outcome:?}");
        assert!(finish(&path) == expected, "after operation {failing} failed");
        fs::remove_dir_all(&path).unwrap();
    }
}

#[test]
fn stopping_again_and_again() {
    let home = scratch();
    let expected = finish(&home.path().join("clean"));
    for ticks in [0, 7, 111, 237] {
        let path = home.path().join(ticks.to_string());
        // The limit creeps up, since one shorter than a single pass would never get past that pass.
        let stopped =
            |stop: &u64| run(&path, Some(ticks + 23 * stop), |_| Ok(())).0.unwrap().status == Status::Stopped;
        let stops = (0..500).take_while(stopped).count();
        assert!((3..500).contains(&stops), "{stops} stops at {ticks} ticks");
        assert!(finish(&path) == expected);
    }
}

#[test]
fn damage_to_each_file() {
    let home = scratch();
    let expected = finish(&home.path().join("clean"));
    let path = home.path().join("run");
    let mut named = 0;
    for ticks in [Some(400), Some(1100), Some(1700), None] {
        for (file, damage) in (0..).flat_map(|file| (0..5).map(move |damage| (file, damage))) {
            let _ = fs::remove_dir_all(&path);
            run(&path, ticks, |_| Ok(())).0.unwrap();
            let paths_in = |folder: PathBuf| file_names(&folder).map(move |name| folder.join(name));
            let mut files = Vec::from_iter(paths_in(path.clone()).chain(paths_in(state_folder(&path))));
            files.retain(|file| file.is_file());
            files.sort();
            let Some(file) = files.get(file) else { break };
            let mut bytes = fs::read(file).unwrap();
            match damage {
                0..3 => {
                    let at = [0, bytes.len() / 2, bytes.len() - 1][damage];
                    bytes[at] ^= 0x10;
                }
                _ => bytes.truncate(bytes.len() / 2),
            }
            if damage == 4 { fs::remove_file(file) } else { fs::write(file, bytes) }.unwrap();
            let (outcome, notes) = run(&path, None, |_| Ok(()));
            assert_eq!(outcome.unwrap().status, Status::Complete);
            assert!(finish(&path) == expected, "{}", file.display());
            named +=
                notes.iter().filter(|note| note.contains(&format!("{} is damaged", file.display()))).count();
        }
    }
    assert!(named > 50, "only {named} damaged files were named");
}

#[test]
fn a_failed_sync_is_not_tried_again() {
    let home = scratch();
    let (folder, _) = claimed(home.path(), 8 << 20, None);
    let failed = std::sync::atomic::AtomicBool::new(false);
    let fail_once = move |operation: FileChange| match operation {
        FileChange::Sync(path) if path.is_file() && !failed.swap(true, Relaxed) => {
            Err(std::io::ErrorKind::QuotaExceeded.into())
        }
        _ => Ok(()),
    };
    assert!(folder.engine.disk.hook.set(Box::new(fail_once)).is_ok());
    folder.engine.save(&7u32).unwrap();
    assert!(folder.engine.checkpoint().is_err() && folder.engine.checkpoint().is_err());
    assert!(crate::store::last_checkpoint(&state_folder(home.path())).is_none());
}

#[test]
fn the_count_goes_on_after_stops_and_finds_what_is_missing() {
    let home = scratch();
    let goal = Goal { proof: Some(Proof::Count), ..Goal::default() };
    let mut counts = 0;
    let run = |stop: u64| {
        let (folder, resources) =
            claimed(home.path(), [3 << 20, 64 << 20][stop as usize % 2], Some(7 * stop));
        let group = "<a,b | a^2, b^3, (ab)^7>".parse().unwrap();
        let outcome = run_in(&folder, &group, &goal, &resources, Effort { random: 0, contexts: 0 }).unwrap();
        let notes = folder.engine.monitor.take_notes();
        counts += notes.iter().filter(|note| note.text.starts_with("the count falls short")).count();
        outcome.proofs.triangles.map(|triangles| (triangles.delta, triangles.differences))
    };
    assert_eq!((0..2000).find_map(run), Some((12, 111)));
    assert_eq!(counts, 1, "a count that has failed is not made again");
}

#[test]
fn proofs_that_disagree_withdraw_delta_for_good() {
    let home = scratch();
    let presentation: Presentation = "<a,b | a^3, b^7, (ab)^2>".parse().unwrap();
    let run = |proof| {
        let goal = Goal { proof: Some(proof), ..Goal::default() };
        let (folder, resources) = claimed(home.path(), 64 << 20, None);
        run_in(&folder, &presentation, &goal, &resources, Effort::default())
    };
    assert!(run(Proof::Count).unwrap().proofs.triangles.is_some());
    {
        let folder = reopened(home.path());
        let mut proved: Facts = folder.engine.restore().unwrap().unwrap();
        let (structure, _) = proved.own.structure.clone().unwrap();
        let group = AutomaticGroup::new(&folder.engine, &presentation.generators, &structure).unwrap();
        proved.own.thin = proved.own.thin.map(|thin| thin.without_a_witness(&group));
        folder.engine.save(&proved).and_then(|()| folder.engine.final_checkpoint()).unwrap();
    }
    for proof in [Proof::Both, Proof::Count] {
        assert!(matches!(run(proof), Err(Error::Rejected(reason)) if reason.contains("DISAGREE")));
        let read = |name| {
            serde_json::from_slice::<serde_json::Value>(&fs::read(home.path().join(name)).unwrap()).unwrap()
        };
        assert!(read("result.json")["triangles"].is_null() && read("certificate.json")["delta"].is_null());
    }
}
