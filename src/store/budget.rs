//! The memory budget. Firm reservations come first; blocks of tapes use what they leave.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Store, locked, system};
use crate::error::{Error, Result, ensure};

/// Code, stacks, file buffers and the compressor, which a process has before it reserves anything.
const PROCESS_BASE: usize = 10 << 20;

/// The advised budget is this many times the least: the first factor up to a budget that any machine has, and then the
/// second. Jobs that stop at 32M have needed up to twelve times that.
const HEADROOM: [u64; 2] = [16, 4];
const SMALL_BUDGET: u64 = 2 << 30;

/// The waits before each new count, while much memory is resident with no account. A thread that
/// has given up its share may be off the processor before it has freed the memory.
const WAITS: [Duration; 3] = [Duration::ZERO, Duration::from_millis(10), Duration::from_millis(100)];

#[derive(Default)]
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
    /// All the bytes ever given back. It may wrap.
    returned: AtomicUsize,
    /// Held during an audit, so that an old count never replaces a newer one.
    auditing: Mutex<()>,
}

impl Budget {
    pub(super) fn new(total: usize, whole_process: bool) -> Budget {
        let mut usable = total;
        if whole_process {
            system::tune_allocator(total);
            usable = total.saturating_sub(PROCESS_BASE + total / 16);
        }
        Budget { total, usable, whole_process, cache_limit: usize::MAX.into(), ..Budget::default() }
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

    /// How much of what is `resident` has no account. Other threads go on while that is read, perhaps for long, so it is set
    /// against the most that the accounts can have held meanwhile.
    fn unexplained(&self, resident: impl FnOnce() -> u64) -> usize {
        let before = self.returned.load(SeqCst);
        let resident = resident() as usize;
        let held = self.firm.load(SeqCst) + self.cached.load(SeqCst);
        let returned = self.returned.load(SeqCst).wrapping_sub(before);
        resident.saturating_sub(PROCESS_BASE + held).saturating_sub(returned)
    }

    /// Counts the stray memory once the allocator has let go of all that is free. If there is any, code that has had its turn
    /// goes too. That shows in the next count, by when the rest is back.
    fn count_afresh(&self) -> usize {
        self.freed.store(0, Relaxed);
        system::release_free_memory();
        let stray = self.unexplained(system::resident_memory);
        if stray > 0 {
            system::release_code();
        }
        stray
    }

    /// Freed memory stays resident until the allocator is told to let go of it.
    fn settle(&self) {
        let freed = self.freed.load(Relaxed);
        let is_nearly_full = || self.used() + freed > self.usable - self.usable / 20;
        if self.whole_process && freed > self.total / 96 && is_nearly_full() {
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
        self.budget.returned.fetch_add(self.bytes - bytes, SeqCst);
        counter.fetch_sub(self.bytes - bytes, SeqCst);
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
        if extra > self.available() && extra <= self.available() + self.budget.stray.load(Relaxed) {
            self.finds_more_room();
        }
        ensure!(extra <= self.available(), self.no_room(extra, reservation.what));
        self.budget.firm.fetch_add(extra, Relaxed);
        reservation.bytes = bytes;
        if extra > self.budget.total / 64 {
            // Until the new share is touched it hides from the audit whatever else has been freed.
            self.budget.freed.fetch_add(extra, Relaxed);
        }
        self.evict()
    }

    /// Adds `more` bytes to a reservation.
    pub fn grow(&self, reservation: &mut Reservation, more: usize) -> Result<()> {
        self.resize(reservation, reservation.bytes + more)
    }

    /// Makes `reservation` hold at least `bytes`. It grows by an eighth more than that, so that most calls do nothing.
    #[inline(always)]
    pub fn make_room(&self, reservation: &mut Reservation, bytes: usize) -> Result<()> {
        if bytes > reservation.bytes { self.resize(reservation, bytes + bytes / 8) } else { Ok(()) }
    }

    /// For work that is about to fail for lack of room: audits again, since the last count may be out of date. Returns whether
    /// there is now clearly more room.
    pub fn finds_more_room(&self) -> bool {
        let budget = &self.budget;
        let before = budget.stray.load(Relaxed);
        for wait in WAITS.into_iter().take_while(|_| before > 0) {
            std::thread::sleep(wait);
            let _turn = locked(&budget.auditing);
            let stray = budget.count_afresh();
            budget.stray.store(stray, Relaxed);
            if stray < budget.total / 8 {
                break;
            }
        }
        budget.stray.load(Relaxed) + budget.total / 64 < before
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
        if let Ok(_turn) = budget.auditing.try_lock() {
            let stray = budget.unexplained(system::resident_memory);
            let has_leapt = stray > budget.stray.load(Relaxed) + budget.total / 64;
            budget.stray.store(if has_leapt { budget.count_afresh() } else { stray }, Relaxed);
        }
        self.evict()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Home, Limits};

    const SHARE: usize = 1 << 30;

    fn store(memory: usize) -> Arc<Store> {
        Store::new(Home::Scratch(std::env::temp_dir()), &Limits::memory(memory), Arc::default())
    }

    #[test]
    fn memory_that_comes_or_goes_while_it_is_counted_is_not_stray() {
        let store = store(4 * SHARE);
        let resident = (PROCESS_BASE + SHARE + 7) as u64;
        let reserve = || store.reserve(SHARE, "a test").unwrap();
        let mut held = None;
        let mut count = |change: &dyn Fn(&mut Option<Reservation>)| {
            store.budget.unexplained(|| {
                change(&mut held);
                resident
            })
        };
        assert_eq!(count(&|held| *held = Some(reserve())), 7);
        assert_eq!(count(&|held| *held = None), 7);
        assert_eq!(count(&|_| drop(reserve())), 7);
        assert_eq!(count(&|_| ()), SHARE + 7);
    }

    #[test]
    fn a_stale_count_refuses_nothing() {
        let store = store(1024 * SHARE);
        store.budget.stray.store(1024 * SHARE, Relaxed);
        assert!(store.reserve(SHARE, "a test").is_ok());
        assert!(store.reserve(1025 * SHARE, "a test").is_err());
    }
}
