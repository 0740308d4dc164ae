//! Every change to a file goes through [`Disk`], which counts it and lets tests make it fail.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tempfile::TempDir;

use super::{Home, locked};
use crate::error::{Error, Result};

/// The start of the name of a file that is still being written.
const TEMPORARY_PREFIX: &str = ".thintri-partial-";

/// The names in a folder; none if it cannot be read.
pub fn file_names(folder: &Path) -> impl Iterator<Item = String> + use<> {
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
}

/// A change to the file system, announced before it is made.
#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "only tests look at the paths")]
pub enum Operation<'a> {
    /// Bytes are appended to this file.
    Write(&'a Path),
    /// This file or folder is made durable.
    Sync(&'a Path),
    /// The first file replaces the second.
    Rename(&'a Path, &'a Path),
    /// This file is removed.
    Remove(&'a Path),
}

#[cfg(test)]
type Hook = Box<dyn Fn(Operation) -> io::Result<()> + Send + Sync>;

/// Counts of the bytes in chunk files.
#[derive(Default)]
pub struct Usage {
    /// On disk now.
    pub current: AtomicU64,
    /// The most that was on disk at once.
    pub peak: AtomicU64,
    /// Written because memory had no room.
    pub spilled: AtomicU64,
    /// Read back.
    pub read: AtomicU64,
    /// The part of `read` that began where the previous read of the same file ended, or at its start.
    pub read_in_order: AtomicU64,
}

impl Usage {
    pub(super) fn grow(&self, bytes: u64) {
        self.peak.fetch_max(self.current.fetch_add(bytes, Relaxed) + bytes, Relaxed);
    }
}

/// The folder of a store.
pub struct Disk {
    home: Home,
    scratch: Mutex<Option<TempDir>>,
    pub(super) limit: Option<u64>,
    pub(super) next_chunk: AtomicU64,
    /// Bytes held and moved.
    pub usage: Usage,
    /// Sees each operation first, and may fail it.
    #[cfg(test)]
    pub hook: std::sync::OnceLock<Hook>,
}

impl Disk {
    pub(super) fn new(home: Home, limit: Option<u64>) -> Disk {
        Disk {
            home,
            scratch: Mutex::default(),
            limit,
            next_chunk: AtomicU64::new(0),
            usage: Usage::default(),
            #[cfg(test)]
            hook: Default::default(),
        }
    }

    /// A disk for [`Disk::replace`] alone, where there is no store.
    pub fn plain() -> Disk {
        Disk::new(Home::Scratch(std::env::temp_dir()), None)
    }

    fn announce(&self, _operation: Operation) -> io::Result<()> {
        #[cfg(test)]
        if let Some(hook) = self.hook.get() {
            return hook(_operation);
        }
        Ok(())
    }

    /// The folder for chunks and manifests.
    pub(super) fn folder(&self) -> Result<PathBuf> {
        match &self.home {
            Home::Durable(folder) => Ok(folder.clone()),
            Home::Scratch(parent) => {
                let mut scratch = locked(&self.scratch);
                if let Some(folder) = &*scratch {
                    return Ok(folder.path().to_owned());
                }
                let made = tempfile::Builder::new().prefix("thintri-spill-").tempdir_in(parent);
                Ok(scratch
                    .insert(made.map_err(Error::io("make a spill folder in", parent))?)
                    .path()
                    .to_owned())
            }
        }
    }

    /// Appends to a file, which is open only meanwhile: a job may have more chunks than descriptors.
    pub(super) fn append(&self, path: &Path, create: bool, bytes: &[u8]) -> Result<()> {
        self.announce(Operation::Write(path))
            .and_then(|()| OpenOptions::new().append(true).create_new(create).open(path)?.write_all(bytes))
            .map_err(Error::io("write", path))
    }

    /// Makes a file, or the names in a folder, durable.
    pub fn sync(&self, path: &Path) -> Result<()> {
        self.announce(Operation::Sync(path))
            .and_then(|()| File::open(path)?.sync_all())
            .map_err(Error::io("sync", path))
    }

    /// Removes a file. One that stays is swept up when the folder is next opened.
    pub(super) fn remove(&self, path: &Path) {
        let _ = self.announce(Operation::Remove(path)).and_then(|()| fs::remove_file(path));
    }

    /// Removes what a killed [`Disk::replace`] left in a folder that the caller has locked.
    pub fn remove_partial_files(&self, folder: &Path) {
        file_names(folder)
            .filter(|name| name.starts_with(TEMPORARY_PREFIX))
            .for_each(|name| self.remove(&folder.join(name)));
    }

    /// Writes a whole file durably. Until that has succeeded, any old file of that name is untouched.
    pub fn replace(&self, path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let write = |file: &File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            fill(&mut out)?;
            out.flush().map_err(Error::io("write", path))
        };
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe must be written to, not replaced.
            return write(&OpenOptions::new().write(true).open(path).map_err(Error::io("write", path))?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .permissions(old.map_or(fs::Permissions::from_mode(0o666), |old| old.permissions()))
            .tempfile_in(folder)
            .map_err(Error::io("write", path))?;
        self.announce(Operation::Write(temporary.path())).map_err(Error::io("write", path))?;
        write(temporary.as_file())?;
        self.sync(temporary.path())?;
        self.announce(Operation::Rename(temporary.path(), &target))
            .and_then(|()| temporary.persist(&target).map_err(|failure| failure.error))
            .map_err(Error::io("replace", path))?;
        self.sync(folder)
    }

    /// [`Disk::replace`] for contents that are at hand.
    pub fn replace_with(&self, path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
        self.replace(path, |out| out.write_all(contents.as_ref()).map_err(Error::io("write", path)))
    }
}
