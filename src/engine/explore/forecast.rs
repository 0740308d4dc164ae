//! The disk that a search is likely to need.
//!
//! Each state that is expanded finds some new ones. While that number is 1 or more there is no end in sight, and only the states
//! that have been found are counted. Once it is less, the rest are taken to be a geometric series, but no more than have been found.

use std::sync::atomic::Ordering::Relaxed;

use super::Engine;
use super::wave::{Numbered, Visited, Wave};
use crate::store::bytes::show_bytes;

/// The bytes of a state's number, in the copy of its key that is kept by hash.
const NUMBER_BYTES: f64 = 4.0;

#[derive(Default)]
pub(super) struct Forecast {
    /// The rows at the last forecast, with those of its wave.
    rows: u64,
    /// The states that were expanded and found when the `total` was last estimated.
    last: (u64, u64),
    total: f64,
    /// The most that a wave has needed beside the states.
    wave_bytes: u64,
    has_warned: bool,
}

/// The states in the end, from those expanded and found at two times.
fn total(before: (u64, u64), (expanded, found): (u64, u64)) -> f64 {
    let rate = (found - before.1) as f64 / (expanded - before.0) as f64;
    let rest = if rate < 1.0 { (found - expanded) as f64 * rate / (1.0 - rate) } else { 0.0 };
    found as f64 + rest.min(found as f64)
}

impl Forecast {
    /// Tells the monitor, whenever there are a sixteenth more rows, and warns once if the disk looks too short.
    /// Once the cache has overflowed, there are `visited` keys, and either a `wave` or doubtful keys, whose bytes `doubts` gives.
    pub(super) fn update(
        &mut self,
        engine: &Engine,
        found: &Numbered,
        visited: Option<&Visited>,
        wave: Option<&Wave>,
        doubts: impl Fn() -> u64,
    ) {
        let now = (found.table.states(), found.keys.items());
        let rows = now.0 + wave.map_or(0, Wave::rows);
        if now.0 == 0 || rows <= self.rows + self.rows / 16 {
            return;
        }
        self.rows = rows;
        self.wave_bytes = self.wave_bytes.max(wave.map_or(0, Wave::bytes));
        // A wave adds no states until it ends.
        if now.0 > self.last.0 + self.last.0 / 16 {
            self.total = total(std::mem::replace(&mut self.last, now), now);
        }
        let total = self.total.max(now.1 as f64);
        let growth = total / now.1 as f64;
        let [table, keys, doubts] =
            [found.table.bytes(), found.keys.bytes(), doubts()].map(|bytes| bytes as f64);
        let by_hash = visited.map_or(0.0, |it| keys * growth + NUMBER_BYTES * total - it.bytes() as f64);
        let passing = (self.wave_bytes as f64).max(2.0 * doubts * growth) - doubts;
        let more = table * (total / now.0 as f64 - 1.0) + keys * (growth - 1.0) + by_hash + passing;
        let more = (more as u64).saturating_sub(engine.unused() as u64);
        if more == 0 {
            return;
        }
        engine.monitor.expect_disk(engine.disk.usage.current.load(Relaxed) + more);
        if let Some(room) = engine.disk.room().filter(|&room| room < more && !self.has_warned) {
            self.has_warned = true;
            engine.monitor.warn(format!(
                "{} looks like needing {} more of the disk, and only {} is left. If that runs out, the job stops and can be resumed.",
                engine.monitor.activity().1,
                show_bytes(more),
                show_bytes(room)
            ));
        }
    }
}

#[test]
fn a_growing_search_counts_only_what_it_has_found() {
    assert_eq!(total((10, 30), (20, 60)), 60.0);
    assert_eq!(total((10, 55), (20, 60)), 100.0);
    assert_eq!(total((0, 1), (100, 100)), 100.0);
    assert_eq!(total((100, 201), (200, 300)), 600.0);
}
