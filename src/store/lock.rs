//! One process per folder. The kernel holds the lock, so a dead process leaves none behind. Where it
//! cannot, a [`Lease`] stands in.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use super::lease::Lease;
use super::system;
use crate::error::{Error, Result};

const NAME: &str = "thintri.lock";

/// Exclusive use of a folder, until dropped.
pub struct FolderLock {
    _file: File,
    _lease: Option<Lease>,
}

impl FolderLock {
    /// Makes the folder if need be, and takes its lock or refuses.
    pub fn acquire(folder: &Path) -> Result<FolderLock> {
        std::fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))?;
        let path = folder.join(NAME);
        let mut file = OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .map_err(Error::io("open", &path))?;
        // `is_held` takes the lock for a moment, and a killed process needs one to let go.
        for _ in 0..25 {
            match file.try_lock() {
                // Another host may mount the folder without locks.
                Ok(()) if Lease::holder(folder).is_none() => {
                    // The number only serves the message below, so a full disk may lose it.
                    let _ = file.set_len(0).and_then(|()| write!(file, "{}", std::process::id()));
                    return Ok(FolderLock { _file: file, _lease: None });
                }
                Ok(()) | Err(TryLockError::WouldBlock) => {}
                Err(TryLockError::Error(error)) if system::is_unsupported(&error) => {
                    if let Some(lease) = Lease::try_acquire(folder)? {
                        return Ok(FolderLock { _file: file, _lease: Some(lease) });
                    }
                }
                Err(TryLockError::Error(error)) => return Err(Error::io("lock", &path)(error)),
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        let holder =
            Lease::holder(folder).or_else(|| std::fs::read_to_string(&path).ok()).unwrap_or_default();
        Err(Error::Input(format!(
            "{} is locked: it is in use by another thintri process (pid {holder}); wait for it, or stop it",
            folder.display()
        )))
    }

    /// Whether some process holds the folder's lock now.
    pub fn is_held(folder: &Path) -> bool {
        File::open(folder.join(NAME))
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
            || Lease::holder(folder).is_some()
    }

    /// Whether thintri has ever locked the folder.
    pub fn marks(folder: &Path) -> bool {
        folder.join(NAME).exists()
    }
}
