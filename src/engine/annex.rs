//! Work that keeps checkpoints of its own, inside a job that keeps none.

use std::path::Path;
use std::time::Duration;

use super::Engine;
use crate::error::{Error, Result};
use crate::store::{FolderLock, last_checkpoint};

/// Work that ends within this time is not worth a checkpoint.
const QUICK: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 50 });

/// What an annex holds once its work has ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Afterwards {
    /// The results of its steps, so that the same work then costs nothing.
    Keep,
    /// Nothing.
    Clear,
}

impl Engine {
    /// Runs `work` inside this engine's budget, with checkpoints in `folder`, from which it goes on after a stop. It waits for any
    /// other process that is at work there. If the folder cannot be made, the work keeps no checkpoints.
    pub fn in_annex<T>(
        &self,
        folder: &Path,
        afterwards: Afterwards,
        work: impl FnOnce(&Engine) -> Result<T>,
    ) -> Result<T> {
        let _lock = match FolderLock::acquire(folder, true, self.patience()) {
            Err(error @ Error::Io { .. }) => {
                self.monitor.note(format!("this work keeps no checkpoint: {error}"));
                return work(&self.branch());
            }
            lock => lock?,
        };
        let engine = &self.on(self.beside(folder.into()));
        for damage in engine.recover()?.damage {
            self.monitor.warn(format!("{damage}; going back to what is whole"));
        }
        let started = self.monitor.elapsed();
        let outcome = work(engine);
        let is_quick = afterwards == Afterwards::Clear || self.monitor.elapsed() - started < QUICK;
        match &outcome {
            Ok(_) if is_quick && last_checkpoint(folder).is_none() => {}
            Ok(_) => {
                if afterwards == Afterwards::Clear {
                    engine.forget();
                }
                if let Err(error) = engine.final_checkpoint() {
                    self.monitor.warn(format!("the answer stands, but its work is not kept: {error}"));
                }
            }
            Err(error) if error.is_limit() => match engine.checkpoint() {
                Ok(()) => self.monitor.note("the work so far is kept; ask the same again to go on"),
                Err(error) => self.monitor.warn(format!("the checkpoint before this stands: {error}")),
            },
            Err(_) => {}
        }
        outcome
    }
}
