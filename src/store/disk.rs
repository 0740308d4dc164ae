//! Every change to a file goes through [`Disk`], which counts it and lets tests make it fail.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::{Home, Scratch, locked, system};
use crate::error::{Error, Result, bail, ensure};

/// The start of the name of a file that is still being written.
const TEMPORARY_PREFIX: &str = ".thintri-partial-";

/// The names in a folder; none if it cannot be read.
pub fn file_names(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok())
}

/// Makes a folder, and those above it, unless it is there.
pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))
}

/// A change to the file system, announced before it is made.
#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "only tests look at the paths")]
pub enum FileChange<'a> {
    /// Bytes are appended to this file.
    Write(&'a Path),
    /// This file or folder is made durable.
    Sync(&'a Path),
    /// The descriptor that wrote this file is closed.
    Close(&'a Path),
    /// The first file replaces the second.
    Rename(&'a Path, &'a Path),
    /// This file is removed.
    Remove(&'a Path),
}

#[cfg(test)]
type Hook = Box<dyn Fn(FileChange) -> io::Result<()> + Send + Sync>;

/// Counts of the bytes in chunk files.
#[derive(Default)]
pub struct DiskUsage {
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
    /// The time that all threads have waited for `read`.
    pub(super) read_nanoseconds: AtomicU64,
}

impl DiskUsage {
    /// Whether blocks have come at under 700 MB/s, below which it is quicker to unpack them than to wait for them whole.
    pub fn is_slow(&self) -> bool {
        7 * self.read_nanoseconds.load(Relaxed) > 10 * self.read.load(Relaxed)
    }

    pub(super) fn grow(&self, bytes: u64) {
        self.peak.fetch_max(self.current.fetch_add(bytes, Relaxed) + bytes, Relaxed);
    }
}

/// The folder of a store.
pub struct Disk {
    home: Home,
    /// A durable folder as it was found. While it is open no other can have its number.
    opened: Option<File>,
    scratch: Mutex<Option<Scratch>>,
    pub(super) limit: Option<u64>,
    pub(super) next_chunk: AtomicU64,
    /// Whether data that was written may since have been lost.
    in_doubt: AtomicBool,
    /// Whether the file system has said that it cannot sync a folder.
    pub(crate) folders_unsynced: AtomicBool,
    /// Bytes held and moved.
    pub usage: DiskUsage,
    /// Sees each operation first, and may fail it.
    #[cfg(test)]
    pub hook: std::sync::OnceLock<Hook>,
}

impl Disk {
    pub(super) fn new(home: Home, limit: Option<u64>) -> Disk {
        Disk {
            opened: if let Home::Durable(folder) = &home { File::open(folder).ok() } else { None },
            home,
            scratch: Mutex::default(),
            limit,
            next_chunk: AtomicU64::new(0),
            in_doubt: AtomicBool::new(false),
            folders_unsynced: AtomicBool::new(false),
            usage: DiskUsage::default(),
            #[cfg(test)]
            hook: Default::default(),
        }
    }

    /// A disk for [`Disk::replace`] alone, where there is no store.
    pub fn plain() -> Disk {
        Disk::new(Home::Scratch(std::env::temp_dir()), None)
    }

    fn announce(&self, _operation: FileChange) -> io::Result<()> {
        #[cfg(test)]
        if let Some(hook) = self.hook.get() {
            return hook(_operation);
        }
        Ok(())
    }

    /// Fails if a durable folder's path now leads to another folder, which may be another job's.
    pub fn check_home(&self) -> Result<()> {
        let (Home::Durable(folder), Some(opened)) = (&self.home, &self.opened) else { return Ok(()) };
        let identity = |data: io::Result<fs::Metadata>| data.ok().map(|data| (data.dev(), data.ino()));
        if identity(opened.metadata()).is_some_and(|own| identity(folder.metadata()) == Some(own)) {
            return Ok(());
        }
        bail!("{} has been moved, removed or replaced while this job was using it", folder.display())
    }

    /// The folder for chunks and manifests.
    pub(super) fn folder(&self) -> Result<PathBuf> {
        match &self.home {
            Home::Durable(folder) => self.check_home().map(|()| folder.clone()),
            Home::Scratch(parent) => {
                let mut scratch = locked(&self.scratch);
                let own =
                    scratch.take().filter(Scratch::is_ours).map_or_else(|| Scratch::inside(parent), Ok)?;
                Ok(scratch.insert(own).path().to_owned())
            }
        }
    }

    /// The bytes that chunks may still take, by the limit and by the file system, if either tells. A quota is not seen.
    pub fn room(&self) -> Option<u64> {
        let (Home::Durable(folder) | Home::Scratch(folder)) = &self.home;
        let free = rustix::fs::statvfs(folder).ok().map(|it| it.f_bavail.saturating_mul(it.f_frsize));
        let allowed = self.limit.map(|limit| limit.saturating_sub(self.usage.current.load(Relaxed)));
        free.into_iter().chain(allowed).min()
    }

    pub(super) fn is_durable(&self) -> bool {
        matches!(self.home, Home::Durable(_))
    }

    /// The system reports lost data once, and may then succeed without it. So a failure here is never tried again.
    fn doubting(&self, action: &'static str, path: &Path, outcome: io::Result<()>) -> Result<()> {
        self.in_doubt.fetch_or(outcome.is_err(), Relaxed);
        outcome.map_err(Error::io(action, path))
    }

    /// Fails if an earlier failure has left chunks in doubt, so that no new manifest may name them.
    pub(super) fn check_trusted(&self) -> Result<()> {
        let doubt = || io::Error::other("an earlier write failed, so the checkpoint before it stands");
        ensure!(!self.in_doubt.load(Relaxed), Error::io("checkpoint in", &self.folder()?)(doubt()));
        Ok(())
    }

    pub(super) fn open_to_append(&self, path: &Path, create: bool) -> Result<File> {
        self.check_home()?;
        OpenOptions::new().append(true).create_new(create).open(path).map_err(Error::io("write", path))
    }

    pub(super) fn write(&self, mut file: &File, path: &Path, bytes: &[u8]) -> Result<()> {
        let outcome = self.announce(FileChange::Write(path)).and_then(|()| file.write_all(bytes));
        self.doubting("write", path, outcome)
    }

    /// Closes a descriptor that has written to a chunk. NFS may report a full quota only now.
    pub(super) fn close(&self, file: File, path: &Path) -> Result<()> {
        let outcome = self.announce(FileChange::Close(path)).and_then(|()| system::close(file));
        self.doubting("write", path, outcome)
    }

    fn finish_file(&self, file: File, path: &Path) -> io::Result<()> {
        self.announce(FileChange::Sync(path))?;
        system::sync(&file)?;
        self.announce(FileChange::Close(path))?;
        system::close(file)
    }

    /// Makes a chunk durable.
    pub(super) fn sync_and_close(&self, file: File, path: &Path) -> Result<()> {
        self.doubting("sync", path, self.finish_file(file, path))
    }

    /// Makes the names in a folder durable, where the file system can. One that cannot keeps them in order itself,
    /// or else recovery falls back on the manifest before.
    pub fn sync_folder(&self, path: &Path) -> Result<()> {
        let folder = File::open(path).map_err(Error::io("sync", path))?;
        match self.announce(FileChange::Sync(path)).and_then(|()| system::sync(&folder)) {
            Err(error) if system::is_unsupported(&error) => {
                self.folders_unsynced.store(true, Relaxed);
                Ok(())
            }
            outcome if matches!(&self.home, Home::Durable(own) if own == path) => {
                self.doubting("sync", path, outcome)
            }
            outcome => outcome.map_err(Error::io("sync", path)),
        }
    }

    /// Removes a file. One that stays is swept up when the folder is next opened.
    pub(super) fn remove(&self, path: &Path) {
        if self.check_home().is_ok() {
            let _ = self.announce(FileChange::Remove(path)).and_then(|()| fs::remove_file(path));
        }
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
        self.check_home()?;
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe must be written to, not replaced.
            let file = OpenOptions::new().write(true).open(path).map_err(Error::io("write", path))?;
            return write(&file).and_then(|()| system::close(file).map_err(Error::io("write", path)));
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .permissions(old.map_or(fs::Permissions::from_mode(0o666), |old| old.permissions()))
            .tempfile_in(folder)
            .map_err(Error::io("write", path))?;
        let (file, temporary) = temporary.into_parts();
        self.announce(FileChange::Write(&temporary)).map_err(Error::io("write", path))?;
        write(&file)?;
        self.finish_file(file, &temporary).map_err(Error::io("write", path))?;
        self.announce(FileChange::Rename(&temporary, &target))
            .and_then(|()| temporary.persist(&target).map_err(|failure| failure.error))
            .map_err(Error::io("replace", path))?;
        self.sync_folder(folder)
    }

    /// [`Disk::replace`] for contents that are at hand.
    pub fn replace_with(&self, path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
        self.replace(path, |out| out.write_all(contents.as_ref()).map_err(Error::io("write", path)))
    }
}
