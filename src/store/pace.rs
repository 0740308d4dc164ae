//! Polling from loops whose steps are far too short to look at the clock in each.

use super::Store;
use crate::error::Result;

/// The steps between two polls: some tens of milliseconds, and more than nearly any word takes.
const STRIDE: usize = 1 << 22;

/// Counts the steps of such a loop.
#[derive(Default)]
pub struct Pace(usize);

impl Pace {
    /// Adds some steps, and returns whether a poll is due.
    #[inline(always)]
    pub fn is_due(&mut self, steps: usize) -> bool {
        self.0 += steps;
        self.0 >= STRIDE && std::mem::take(&mut self.0) > 0
    }

    /// Adds some steps, and now and then fails if the job should stop.
    #[inline(always)]
    pub fn poll(&mut self, store: &Store, steps: usize) -> Result<()> {
        if self.is_due(steps) { store.poll_for_stop() } else { Ok(()) }
    }
}
