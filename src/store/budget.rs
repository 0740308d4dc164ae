//! The memory budget. Firm reservations come first; blocks of tapes use what they leave.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Store, locked, system};
use crate::error::{Error, Result};

/// Code, stacks, file buffers and the compressor, which a process has before it reserves anything.
const PROCESS_BASE: usize = 10 << 20;

/// The advised budget is so many times the least: the first factor up to a budget that any machine has, and then the
/// second. Jobs that stop at 32M have needed up to twelve times that.
const HEADROOM: [u64; 2] = [16, 4];
const SMALL_BUDGET: u64 = 2 << 30;

pub(super) struct Budget {
    /// The limit as the user gave it.
    total: usize,
    /// What can be handed out.
    usable: usize,
    whole_process: bool,
    firm: AtomicUsize,
    cached: AtomicUsize,
    /// The most memory for blocks. Tests make it tiny.
    cache_limit: AtomicUsize,
    /// Resident memory that the last audit could not attribute.
    stray: AtomicUsize,
    /// Bytes given back since the allocator last returned its free pages.
    freed: AtomicUsize,
}

impl Budget {
    pub(super) fn new(total: usize, whole_process: bool) -> Budget {
        let mut usable = total;
        if whole_process {
            system::tune_allocator(total);
            usable = total.saturating_sub(PROCESS_BASE + total / 16);
        }
        let zero = || AtomicUsize::new(0);
        Budget {
            total,
            usable,
            whole_process,
            firm: zero(),
            cached: zero(),
            cache_limit: AtomicUsize::new(usize::MAX),
            stray: zero(),
            freed: zero(),
        }
    }

    fn used(&self) -> usize {
        self.firm.load(Relaxed) + self.cached.load(Relaxed) + self.stray.load(Relaxed)
    }

    /// Whether blocks should give way. They stop short of the limit, to leave room for what is briefly unaccounted.
    fn is_crowded(&self) -> bool {
        self.used() > self.usable - self.usable / 10
    }

    pub(super) fn cached(&self) -> usize {
        self.cached.load(Relaxed)
    }

    /// Freed memory stays resident until the allocator is told to let go of it.
    fn settle(&self) {
        let freed = self.freed.load(Relaxed);
        if self.whole_process
            && freed > self.total / 96
            && self.used() + freed > self.usable - self.usable / 20
        {
            self.freed.store(0, Relaxed);
            system::release_free_memory();
        }
    }

    /// Room for a block that could be spilled, if there is any.
    pub(super) fn try_cache(self: &Arc<Self>, bytes: usize) -> Option<Reservation> {
        let cached = self.cached.fetch_add(bytes, Relaxed) + bytes;
        if self.is_crowded() || cached > self.cache_limit.load(Relaxed) {
            self.cached.fetch_sub(bytes, Relaxed);
            return None;
        }
        self.settle();
        Some(Reservation { budget: self.clone(), bytes, firm: false, what: "a block" })
    }
}

/// A share of the budget, given back when dropped.
pub struct Reservation {
    budget: Arc<Budget>,
    bytes: usize,
    firm: bool,
    what: &'static str,
}

impl Reservation {
    fn shrink(&mut self, bytes: usize) {
        let counter = if self.firm { &self.budget.firm } else { &self.budget.cached };
        counter.fetch_sub(self.bytes - bytes, Relaxed);
        self.budget.freed.fetch_add(self.bytes - bytes, Relaxed);
        self.bytes = bytes;
    }

    /// The size of the share.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink(0);
    }
}

impl Store {
    /// Makes blocks spill beyond `bytes` of them, whatever room there is.
    #[cfg(test)]
    pub fn limit_blocks(&self, bytes: usize) {
        self.budget.cache_limit.store(bytes, Relaxed);
    }

    /// All that the budget can hand out.
    pub fn capacity(&self) -> usize {
        self.budget.usable
    }

    /// The largest reservation that would succeed now.
    pub fn available(&self) -> usize {
        self.budget.usable.saturating_sub(self.budget.firm.load(Relaxed) + self.budget.stray.load(Relaxed))
    }

    /// What neither reservations nor blocks are using.
    pub fn unused(&self) -> usize {
        self.budget.usable.saturating_sub(self.budget.used())
    }

    /// Reserves memory that cannot spill, and spills blocks to make room. `what` names it in the error.
    pub fn reserve(&self, bytes: usize, what: &'static str) -> Result<Reservation> {
        let mut reservation = Reservation { budget: self.budget.clone(), bytes: 0, firm: true, what };
        self.resize(&mut reservation, bytes)?;
        Ok(reservation)
    }

    /// Changes the size of a reservation.
    pub fn resize(&self, reservation: &mut Reservation, bytes: usize) -> Result<()> {
        if bytes <= reservation.bytes {
            reservation.shrink(bytes);
            return Ok(());
        }
        let extra = bytes - reservation.bytes;
        if extra > self.available() {
            return Err(self.no_room(extra, reservation.what));
        }
        self.budget.firm.fetch_add(extra, Relaxed);
        reservation.bytes = bytes;
        if extra > self.budget.total / 64 {
            // Until the new share is touched it hides from the audit whatever else has been freed.
            self.budget.freed.fetch_add(extra, Relaxed);
        }
        self.evict()
    }

    /// The error for `extra` bytes that do not fit.
    ///
    /// What fails first is seldom the largest thing in a job, and is often still growing. A budget is only a ceiling, so
    /// one that is too high costs less than one more stop, and the advice is generous.
    pub fn no_room(&self, extra: usize, what: &'static str) -> Error {
        let total = self.budget.total as u64;
        let least = (total - self.available() as u64).saturating_add(extra as u64).max(total);
        let [small, large] = HEADROOM.map(|factor| least.saturating_mul(factor));
        Error::Memory { what, least, needed: small.min(SMALL_BUDGET).max(large) }
    }

    /// Spills the oldest blocks until the budget holds.
    fn evict(&self) -> Result<()> {
        while self.budget.is_crowded() {
            let Some((oldest, disk)) = locked(&self.resident).pop_front() else { break };
            if let Some(block) = oldest.upgrade() {
                block.evict(self, &disk)?;
            }
        }
        self.budget.settle();
        Ok(())
    }

    /// Charges the budget with whatever is resident beyond its accounts, such as many small allocations.
    pub(super) fn audit(&self) -> Result<()> {
        let budget = &self.budget;
        if !budget.whole_process {
            return Ok(());
        }
        let unexplained = || {
            let known = PROCESS_BASE + budget.firm.load(Relaxed) + budget.cached.load(Relaxed);
            (system::resident_memory() as usize).saturating_sub(known)
        };
        let mut stray = unexplained();
        if stray > budget.stray.load(Relaxed) + budget.total / 64 {
            budget.freed.store(0, Relaxed);
            system::release_free_memory();
            stray = unexplained();
        }
        budget.stray.store(stray, Relaxed);
        self.evict()
    }
}
