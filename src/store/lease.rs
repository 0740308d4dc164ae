//! Exclusive use of a folder on a file system without `flock`, such as some Lustre mounts.
//!
//! The holder makes a file that only one process can make, and touches it while it lives. The file of a process
//! that has died is taken over when it has lain untouched for a while, or at once if its process is seen to be gone. A
//! number can be given to another process, so one that is there proves nothing.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crossbeam::channel::Sender;
use rustix::process::{Pid, test_kill_process};

use super::system;
use crate::error::{Error, Result};

const NAME: &str = "thintri.lease";

/// The time between touches.
const HEARTBEAT: Duration = Duration::from_secs(10);

/// Many heartbeats, so that neither a busy file server nor clocks that differ by a minute end a live lease.
const STALE_AFTER: Duration = Duration::from_secs(180);

/// Held until dropped.
pub(super) struct Lease {
    path: PathBuf,
    _heartbeat: Sender<()>,
}

pub(super) fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

fn own_text() -> String {
    format!("{} on {}", std::process::id(), host())
}

/// The text of a lease, and whether its holder may be alive.
fn inspect(path: &Path) -> Option<(String, bool)> {
    let text = fs::read_to_string(path).ok()?;
    let local =
        text.strip_suffix(&format!(" on {}", host())).and_then(|pid| Pid::from_raw(pid.parse().ok()?));
    let is_fresh = path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default() < STALE_AFTER;
    let alive = match local {
        Some(pid) if test_kill_process(pid) == Err(rustix::io::Errno::SRCH) => false,
        // A holder that is suspended cannot touch the file, but will write again.
        Some(pid) => is_fresh || system::is_suspended(pid),
        None => is_fresh,
    };
    Some((text, alive))
}

impl Lease {
    /// The process and the host that hold the folder's lease, if they may be alive.
    pub(super) fn holder(folder: &Path) -> Option<String> {
        inspect(&folder.join(NAME)).and_then(|(text, alive)| alive.then_some(text))
    }

    /// Takes the lease, unless another process has it.
    pub(super) fn try_acquire(folder: &Path) -> Result<Option<Lease>> {
        let path = folder.join(NAME);
        if let Some((dead, false)) = inspect(&path) {
            // Of several processes that find it dead, only one can move it aside. One that comes late moves the
            // winner's new lease instead, and puts that back.
            let aside = folder.join(format!("{NAME}.{}", own_text().replace(' ', "-")));
            if fs::rename(&path, &aside).is_ok() {
                let wrong = fs::read_to_string(&aside).is_ok_and(|moved| moved != dead);
                let _ = if wrong { fs::rename(&aside, &path) } else { fs::remove_file(&aside) };
            }
        }
        let mut file = match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(None),
            other => other.map_err(Error::io("lock", &path))?,
        };
        let (heartbeat, wait) = crossbeam::channel::bounded(0);
        let lease = Lease { path, _heartbeat: heartbeat };
        file.write_all(own_text().as_bytes())
            .and_then(|()| system::sync(&file))
            .map_err(Error::io("lock", &lease.path))?;
        let beat = move || {
            while wait.recv_timeout(HEARTBEAT).is_err_and(|error| error.is_timeout()) {
                let _ = file.set_modified(SystemTime::now());
            }
        };
        std::thread::Builder::new().spawn(beat).map_err(Error::io("start a thread to hold", &lease.path))?;
        Ok(Some(lease))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if fs::read_to_string(&self.path).is_ok_and(|text| own_text().starts_with(&text)) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_excludes_others_until_its_holder_is_gone() {
        let folder = tempfile::tempdir().unwrap();
        let acquire = || Lease::try_acquire(folder.path()).unwrap();
        let first = acquire();
        assert!(first.is_some() && acquire().is_none());
        assert_eq!(Lease::holder(folder.path()), Some(own_text()));
        drop(first);

        let path = folder.path().join(NAME);
        fs::write(&path, format!("{} on {}", i32::MAX, host())).unwrap();
        assert!(acquire().is_some(), "a dead process of this host");
        let fall_silent =
            || File::open(&path).unwrap().set_modified(SystemTime::now() - 2 * STALE_AFTER).unwrap();
        for holder in ["1 on elsewhere".into(), format!("1 on {}", host())] {
            fs::write(&path, &holder).unwrap();
            assert!(acquire().is_none(), "{holder}, heard from just now");
            fall_silent();
            assert!(acquire().is_some(), "{holder}, long silent");
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_suspended_holder_keeps_its_lease() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(NAME);
        let mut child = std::process::Command::new("sleep").arg("600").spawn().unwrap();
        let pid = Pid::from_child(&child);
        rustix::process::kill_process(pid, rustix::process::Signal::STOP).unwrap();
        rustix::process::waitpid(Some(pid), rustix::process::WaitOptions::UNTRACED).unwrap();
        fs::write(&path, format!("{} on {}", child.id(), host())).unwrap();
        File::open(&path).unwrap().set_modified(SystemTime::now() - 2 * STALE_AFTER).unwrap();
        let holder = Lease::holder(folder.path());
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(holder.is_some() && Lease::holder(folder.path()).is_none());
    }
}
