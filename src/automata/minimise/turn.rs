//! What merging and the antichains share: they take turns, and leave the race when what cannot spill outgrows their share.

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::store::{Loader, Persist, Reservation, Saver};

/// The least and the most microseconds for a turn.
pub(super) const TURN: (u64, u64) = (if cfg!(test) { 5 } else { 2_000 }, 30_000_000);

/// Within this many bytes, all that they hold in memory can be numbered in 32 bits.
const MOST_BYTES: usize = 1 << 34;

/// How a turn ended.
pub(super) enum RunnerTurn<T> {
    /// With the answer.
    Finished(T),
    /// With its time, or with a stop that the caller's next poll will see.
    Paused,
    /// With its share of the memory.
    Outgrown,
}

/// A share of the memory.
pub(super) struct Share {
    memory: Reservation,
    most: usize,
}

impl Share {
    pub(super) fn new(engine: &Engine, most: usize) -> Result<Share> {
        Ok(Share { memory: engine.reserve(0, "the sets of an automaton")?, most: most.min(MOST_BYTES) })
    }

    /// Whether it covers `bytes`, after reserving more if need be.
    pub(super) fn covers(&mut self, engine: &Engine, bytes: usize) -> Result<bool> {
        if bytes <= self.memory.bytes() || bytes > self.most {
            return Ok(bytes <= self.memory.bytes());
        }
        match engine.resize(&mut self.memory, bytes + bytes / 16) {
            Err(Error::Memory { .. }) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// Why a turn that holds `bytes`, and lasts until `end` on the monitor's clock, is over; if it is.
    pub(super) fn ending<T>(
        &mut self,
        engine: &Engine,
        bytes: usize,
        end: u64,
    ) -> Result<Option<RunnerTurn<T>>> {
        if !self.covers(engine, bytes)? {
            return Ok(Some(RunnerTurn::Outgrown));
        }
        Ok((engine.monitor.now() >= end || engine.monitor.stop().is_some()).then_some(RunnerTurn::Paused))
    }
}

/// A method as it was after its last turn. It is not saved, but rebuilt after a restart from what it had found.
pub(super) struct Transient<T>(pub(super) Option<T>);

impl<T> Persist for Transient<T> {
    fn save(&self, _: &mut Saver) -> Result<()> {
        Ok(())
    }

    fn load(_: &mut Loader) -> Result<Transient<T>> {
        Ok(Transient(None))
    }
}
