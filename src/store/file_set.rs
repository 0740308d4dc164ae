//! Files that describe one thing, and so must never be seen beside those that describe another.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Store, file_names};
use crate::error::{Error, Result};

/// The folder in which they are written, inside the one that they are for.
const STAGING: &str = ".thintri-staging";

/// Some new files for a folder. Only one process at a time has a set there, and each removes what a killed one has left.
pub struct FileSet<'a> {
    store: &'a Store,
    folder: PathBuf,
    _lock: File,
}

impl<'a> FileSet<'a> {
    /// Waits for the folder, which must exist.
    pub fn begin(store: &'a Store, folder: &Path) -> Result<FileSet<'a>> {
        let lock = File::open(folder).map_err(Error::io("open", folder))?;
        // Any other failure says that this file system has no locks.
        while let Err(TryLockError::WouldBlock) = lock.try_lock() {
            store.poll_for_stop()?;
            std::thread::sleep(Duration::from_millis(5));
        }
        let staging = folder.join(STAGING);
        let _ = fs::remove_dir_all(&staging);
        fs::create_dir(staging).map_err(Error::io("write in", folder))?;
        Ok(FileSet { store, folder: folder.into(), _lock: lock })
    }

    /// Removes what a killed process has left in a folder, unless a live one is writing there.
    pub fn sweep(folder: &Path) {
        if let Ok(lock) = File::open(folder)
            && lock.try_lock().is_ok()
        {
            let _ = fs::remove_dir_all(folder.join(STAGING));
        }
    }

    /// Where to write the file with some name.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(STAGING).join(name)
    }

    /// Removes the `earlier` files, and only then moves in all that have been written. So a kill in that instant can leave a set
    /// short, but never mixed.
    pub fn publish(self, earlier: impl IntoIterator<Item = String>) -> Result<()> {
        for path in earlier.into_iter().map(|name| self.folder.join(name)).filter(|path| path.exists()) {
            fs::remove_file(&path).map_err(Error::io("remove", &path))?;
        }
        for name in Vec::from_iter(file_names(&self.folder.join(STAGING))) {
            let path = self.folder.join(&name);
            fs::rename(self.path(&name), &path).map_err(Error::io("write", &path))?;
        }
        self.store.disk.sync_folder(&self.folder)
    }
}

impl Drop for FileSet<'_> {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(self.folder.join(STAGING));
    }
}

impl Store {
    /// Renames a file of the user's whose name thintri needs, with a warning. No other file is lost to make room for it.
    pub fn move_aside(&self, path: &Path) -> Result<()> {
        let mut aside = path.with_added_extension("yours");
        while aside.exists() {
            aside.add_extension("yours");
        }
        self.monitor.warn(format!("{} is not thintri's, so it is now {}", path.display(), aside.display()));
        fs::rename(path, aside).map_err(Error::io("rename", path))
    }
}
