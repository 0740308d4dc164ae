//! A job's folder: claiming it, knowing whose it is, and leaving it fit to resume.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::description::{Description, Recorded};
use super::exports::{Exported, GIVEN, PROOF};
use super::settings::Resources;
use crate::engine::Engine;
use crate::error::{Error, Result, bail, input_error};
use crate::questions::answer_files;
use crate::store::{FileSet, FolderLock, Home, Monitor, stored_job};
use crate::words::Presentation;

/// The files that a run writes beside `state`.
pub(super) const OUTPUTS: [&str; 13] = [
    "result.json",
    "certificate.json",
    PROOF,
    "report.html",
    "group",
    GIVEN,
    "group.wa",
    "group.gm",
    "group.diff1",
    "group.diff2",
    "group.geowa",
    "group.geopairs",
    "group.geodiff",
];

pub(super) fn state_folder(folder: &Path) -> PathBuf {
    folder.join("state")
}

pub(super) fn not_ours(folder: &Path) -> Error {
    let cause =
        if folder.exists() { "it has no checkpoint under state/" } else { "there is no such file or folder" };
    input_error!("{} is not the folder of a thintri run: {cause}", folder.display())
}

/// The job in a folder, if it has one. With every manifest lost, a run is still known by its file `group`.
fn stored(folder: &Path) -> Result<Option<Description>> {
    let state = state_folder(folder);
    let from_group = || {
        let read = |name| std::fs::read_to_string(folder.join(name)).ok();
        let presentation = read(GIVEN).or_else(|| read("group")).filter(|_| FolderLock::marks(&state))?;
        let (goal, resources) = Default::default();
        Some(Description::Run { group: Recorded::bare(presentation), goal, resources })
    };
    match stored_job(&state) {
        Ok(Some(text)) => serde_json::from_str(&text).map_err(|error| {
            input_error!("{} holds a job that only a newer thintri can read: {error}", folder.display())
        }),
        Ok(None) => Ok(from_group()),
        Err(error @ Error::Damaged { .. }) => from_group().map(Some).ok_or(error),
        Err(error) => Err(error),
    }
}

/// The job in a folder.
pub fn describe(folder: &Path) -> Result<Description> {
    stored(folder)?.ok_or_else(|| not_ours(folder))
}

/// The presentation of the run in a folder.
pub fn presentation_in(folder: &Path) -> Result<Presentation> {
    match describe(folder)? {
        Description::Run { group, .. } => group.presentation(),
        Description::Fsa { .. } => Err(input_error!("{} holds an `fsa` job, and no group", folder.display())),
    }
}

/// The error for a folder that has been replaced since it was opened.
pub fn replaced(folder: &Path) -> Error {
    input_error!("{} no longer holds this group", folder.display())
}

/// A folder that this process has locked, with an engine on its checkpoints.
pub(super) struct Folder {
    pub(super) engine: Engine,
    pub(super) path: PathBuf,
    /// The job that was there.
    pub(super) previous: Option<Description>,
    /// The files that this process has brought up to date.
    pub(super) exported: Exported,
    _lock: FolderLock,
}

impl Folder {
    /// Makes or locks the folder. Nothing in it changes until [`Folder::recover`].
    pub(super) fn claim(path: &Path, resources: &Resources, monitor: &Arc<Monitor>) -> Result<Folder> {
        let engine = Folder::engine_for(path, resources, monitor)?;
        let lock = FolderLock::acquire(&state_folder(path), false, engine.patience())?;
        Folder::new(path, engine, lock)
    }

    /// The same, unless another process has it. Other jobs wait for a question.
    pub(super) fn claim_for_a_question(
        path: &Path,
        resources: &Resources,
        monitor: &Arc<Monitor>,
    ) -> Result<Option<Folder>> {
        let engine = Folder::engine_for(path, resources, monitor)?;
        let lock = FolderLock::try_acquire(&state_folder(path), true)?;
        lock.map(|lock| Folder::new(path, engine, lock)).transpose()
    }

    /// An engine on its checkpoints, unless it is someone else's folder.
    fn engine_for(path: &Path, resources: &Resources, monitor: &Arc<Monitor>) -> Result<Engine> {
        let state = state_folder(path);
        if path.exists() && !path.is_dir() {
            bail!("{} is not a folder; choose another --work-dir", path.display());
        }
        if !FolderLock::marks(&state) && crate::store::last_checkpoint(&state).is_none() {
            let foreign = OUTPUTS.into_iter().find(|name| path.join(name).exists());
            let foreign = foreign.map(String::from).or_else(|| answer_files(path).pop());
            let foreign = foreign.or(crate::store::file_names(&state).next().map(|_| "state".into()));
            // Another process may just have begun here.
            if let Some(name) = foreign.filter(|_| !FolderLock::marks(&state)) {
                let path = path.display();
                bail!("{path} already has a `{name}` that thintri did not make; choose another --work-dir");
            }
        }
        Ok(resources.engine(Home::Durable(state), monitor))
    }

    fn new(path: &Path, engine: Engine, lock: FolderLock) -> Result<Folder> {
        // With no manifest to read there is nothing to lose: recovery names the damage, and the job starts afresh.
        let previous = stored(path)
            .or_else(|error| if matches!(error, Error::Damaged { .. }) { Ok(None) } else { Err(error) })?;
        Ok(Folder { previous, engine, path: path.into(), exported: Exported::default(), _lock: lock })
    }

    /// Loads the best checkpoint, reports any damage, and returns whether there is work to continue.
    pub(super) fn recover(&self) -> Result<bool> {
        let engine = &self.engine;
        let recovery = engine.recover()?;
        engine.disk.remove_partial_files(&self.path);
        FileSet::sweep(&self.path);
        for damage in &recovery.damage {
            engine.monitor.warn(format!("{damage}; going back to what is whole"));
        }
        if recovery.resumed {
            engine.monitor.note(format!("continuing from the checkpoint in {}", self.path.display()));
        }
        Ok(recovery.resumed)
    }

    /// Makes the folder the job's own, durably.
    pub(super) fn assign(&self, description: &Description) -> Result<()> {
        let text = serde_json::to_string(description);
        self.engine.describe(text.map_err(|error| input_error!("a path cannot be stored: {error}"))?);
        if self.previous.is_some() {
            return Ok(());
        }
        self.engine.checkpoint()?;
        let parent = std::path::absolute(&self.path).ok().and_then(|path| path.parent().map(Path::to_owned));
        self.engine.disk.sync_folder(&self.path)?;
        if self.engine.disk.folders_unsynced.load(std::sync::atomic::Ordering::Relaxed) {
            self.engine.monitor.warn(
                "this file system cannot sync a folder, so a loss of power may undo the newest checkpoints",
            );
        }
        // The parent may be one that we cannot read. At worst a crash then loses a folder that is still empty.
        let _ = parent.map(|parent| self.engine.disk.sync_folder(&parent));
        Ok(())
    }

    /// Writes a last checkpoint after work has ended at a limit. If that passes the disk limit, the one before stands.
    pub(super) fn suspend(&self) -> Result<()> {
        let note = "the disk limit has no room for a new checkpoint; the one before stands";
        match self.engine.checkpoint() {
            Err(error) if error.is_limit() => self.engine.monitor.note(note),
            other => other?,
        }
        Ok(())
    }
}
