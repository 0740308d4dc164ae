//! Work that keeps checkpoints of its own, inside a job that keeps none.

use std::path::Path;

use super::Engine;
use crate::error::{Error, Result};
use crate::store::FolderLock;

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
    /// other process that is at work there. If there is no folder, or that cannot be written, the work keeps no checkpoints.
    pub fn in_annex<T>(
        &self,
        folder: Option<&Path>,
        afterwards: Afterwards,
        work: impl FnOnce(&Engine) -> Result<T>,
    ) -> Result<T> {
        let Some(folder) = folder else { return work(&self.branch()) };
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
        let outcome = work(engine);
        match &outcome {
            Ok(_) => {
                if afterwards == Afterwards::Clear {
                    engine.forget();
                }
                if let Err(error) = engine.final_checkpoint() {
                    self.monitor.warn(format!("the answer stands, but its work is not kept: {error}"));
                }
            }
            Err(error) if error.is_limit() => match engine.checkpoint() {
                Ok(()) => self.monitor.note("the work so far is kept; ask the same again to go on".into()),
                Err(error) => self.monitor.warn(format!("the checkpoint before this stands: {error}")),
            },
            Err(_) => {}
        }
        outcome
    }
}
