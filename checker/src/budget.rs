//! Counting memory, so that a huge proof is refused before the machine runs out. No verdict depends on the counts.

use std::cell::Cell;

use crate::refusal::{Refusal, Result};

/// The caller is asked again after so many charges, even if it has granted enough, so that it can stop the work.
const CHARGES_PER_QUESTION: usize = 1024;

pub struct Budget<'a> {
    /// Says whether the work may go on with so many bytes.
    allows: &'a dyn Fn(usize) -> bool,
    held: Cell<usize>,
    granted: Cell<usize>,
    charges: Cell<usize>,
}

impl<'a> Budget<'a> {
    pub fn new(allows: &'a dyn Fn(usize) -> bool, held: usize) -> Budget<'a> {
        Budget { allows, held: held.into(), granted: 0.into(), charges: 0.into() }
    }

    pub fn held(&self) -> usize {
        self.held.get()
    }

    /// Charges for `count` things of `size` bytes.
    #[inline]
    pub fn charge(&self, count: usize, size: usize) -> Result<()> {
        let held = self.held.get().saturating_add(count.saturating_mul(size));
        self.held.set(held);
        self.charges.set(self.charges.get() + 1);
        if held > self.granted.get() || self.charges.get() == CHARGES_PER_QUESTION {
            self.charges.set(0);
            self.granted.set(held.saturating_add(1 << 16));
            if !(self.allows)(self.granted.get()) {
                return Err(Refusal::Stopped);
            }
        }
        Ok(())
    }

    /// Runs `work`, which must free all that it is charged for.
    pub fn scope<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.held.get();
        let value = work();
        self.held.set(before);
        value
    }
}
