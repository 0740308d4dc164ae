//! Temporary folders: on a disk, removed only by the process that made them, and swept up after one that was killed.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rustix::fs::Access;

use super::{file_names, system};
use crate::error::{Error, Result};

const PREFIX: &str = "thintri-scratch-";

/// Where temporary folders go: the first that is on a disk of the system's temporary folder, `/var/tmp`, the user's cache and the
/// user's home. Many systems keep the first in memory, where spill would defeat the budget.
pub fn scratch_parent() -> PathBuf {
    let home = std::env::home_dir();
    let cache = home.as_ref().map(|it| it.join(".cache"));
    let places = [Some(std::env::temp_dir()), Some("/var/tmp".into()), cache, home];
    places.into_iter().flatten().find(|place| is_fit_for_spill(place)).unwrap_or_else(std::env::temp_dir)
}

/// Whether a folder is on a disk, and can be written.
pub fn is_fit_for_spill(folder: &Path) -> bool {
    folder.is_dir() && !system::is_in_memory(folder) && rustix::fs::access(folder, Access::WRITE_OK).is_ok()
}

/// The file that is locked for as long as a folder is in use. A lock may not be seen from another host, so each has its own name.
fn mark() -> String {
    format!("owner-{}", super::lease::host().replace('/', "_"))
}

/// A temporary folder.
pub struct Scratch {
    path: PathBuf,
    /// A child that is forked has a copy of this value.
    process: u32,
    _mark: Option<File>,
}

impl Scratch {
    /// A new one in the usual place.
    pub fn new() -> Result<Scratch> {
        Scratch::inside(&scratch_parent())
    }

    /// A new one in `parent`, from which those of dead processes are first removed.
    pub(crate) fn inside(parent: &Path) -> Result<Scratch> {
        let mark = mark();
        for name in file_names(parent).filter(|name| name.starts_with(PREFIX)) {
            let folder = parent.join(name);
            if File::options().write(true).open(folder.join(&mark)).is_ok_and(|file| file.try_lock().is_ok())
            {
                let _ = fs::remove_dir_all(folder);
            }
        }
        let made = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent);
        let path = made.map_err(Error::io("make a temporary folder in", parent))?.keep();
        // It gets its name only once it is locked. With no locks it has none, and the folder is never swept up.
        let locked =
            tempfile::NamedTempFile::new_in(&path).ok().filter(|file| file.as_file().try_lock().is_ok());
        let mark = locked.and_then(|file| file.persist(path.join(mark)).ok());
        Ok(Scratch { path, process: std::process::id(), _mark: mark })
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether this process made it.
    pub(super) fn is_ours(&self) -> bool {
        self.process == std::process::id()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if self.is_ours() {
            let _ = fs::remove_dir_all(&self.path);
        }
    }
}

#[test]
fn only_the_folders_of_dead_processes_are_swept_up() {
    let parent = tempfile::tempdir().unwrap();
    let live = Scratch::inside(parent.path()).unwrap();
    let mut dead = Scratch::inside(parent.path()).unwrap();
    dead.process = 0;
    let left = dead.path().to_owned();
    drop(dead);
    assert!(left.exists());
    // A process that another test is just starting may hold the lock for a moment.
    assert!((0..100_000).any(|_| Scratch::inside(parent.path()).is_ok() && !left.exists()));
    assert!(live.path().exists());
}
