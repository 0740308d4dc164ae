//! One process per folder. The kernel holds the lock, so a dead process leaves none behind. Where it
//! cannot, a [`Lease`] stands in.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::lease::Lease;
use super::{Store, make_folder, system};
use crate::error::{Error, Result, bail};

const NAME: &str = "thintri.lock";

/// What follows the number of the process in that file, if it works for a question.
const FOR_A_QUESTION: &str = ", for a question";

/// The time between two tries, and the tries before a job gives up. A killed process needs a moment to let go.
const PAUSE: Duration = Duration::from_millis(10);
const TRIES: usize = 25;

/// Exclusive use of a folder, until dropped.
pub struct FolderLock {
    _file: File,
    _lease: Option<Lease>,
}

impl FolderLock {
    /// Makes the folder if need be, and takes its lock if that is free. Other jobs wait for one that `is_for_a_question`.
    pub fn try_acquire(folder: &Path, is_for_a_question: bool) -> Result<Option<FolderLock>> {
        make_folder(folder)?;
        let path = folder.join(NAME);
        let file = OpenOptions::new().write(true).create(true).truncate(false).open(&path);
        let mut file = file.map_err(Error::io("open", &path))?;
        match file.try_lock() {
            // Another host may mount the folder without locks.
            Ok(()) if Lease::holder(folder).is_none() => {
                // The text only serves those who find the folder locked, so a full disk may lose it.
                let purpose = if is_for_a_question { FOR_A_QUESTION } else { "" };
                let _ = file.set_len(0).and_then(|()| write!(file, "{}{purpose}", std::process::id()));
                Ok(Some(FolderLock { _file: file, _lease: None }))
            }
            Ok(()) | Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) if system::is_unsupported(&error) => {
                Ok(Lease::try_acquire(folder)?.map(|lease| FolderLock { _file: file, _lease: Some(lease) }))
            }
            Err(TryLockError::Error(error)) => Err(Error::io("lock", &path)(error)),
        }
    }

    /// Takes the lock. If this is for a question, or the holder works for one, it waits until `wait` fails. A second job is refused,
    /// since it is nearly always a mistake.
    pub fn acquire(
        folder: &Path,
        is_for_a_question: bool,
        mut wait: impl FnMut() -> Result<()>,
    ) -> Result<FolderLock> {
        let mut tries = 0;
        loop {
            if let Some(lock) = FolderLock::try_acquire(folder, is_for_a_question)? {
                return Ok(lock);
            }
            tries += 1;
            let holder = Lease::holder(folder).or_else(|| std::fs::read_to_string(folder.join(NAME)).ok());
            let holder = holder.unwrap_or_default();
            if tries >= TRIES && !is_for_a_question && !holder.ends_with(FOR_A_QUESTION) {
                bail!(
                    "{} is locked: it is in use by another thintri process (pid {holder}); wait for it, or stop it",
                    folder.display()
                );
            }
            if tries >= TRIES {
                wait()?;
            }
            std::thread::sleep(PAUSE);
        }
    }

    /// Whether some process holds the folder's lock now.
    pub fn is_held(folder: &Path) -> bool {
        File::open(folder.join(NAME))
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
            || Lease::holder(folder).is_some()
    }

    /// The file that is locked.
    pub fn file_in(folder: &Path) -> PathBuf {
        folder.join(NAME)
    }

    /// Whether thintri has ever locked the folder.
    pub fn marks(folder: &Path) -> bool {
        folder.join(NAME).exists()
    }
}

impl Store {
    /// What to call while another process is at work. It says so once, and fails when this one should stop.
    pub fn patience(&self) -> impl FnMut() -> Result<()> {
        let mut note = Some("another thintri process is at work here; waiting for it");
        move || {
            if let Some(note) = note.take() {
                self.monitor.note(note);
            }
            self.poll_for_stop()
        }
    }
}
