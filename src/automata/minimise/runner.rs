//! The constructions on one automaton: the input of a race, or its reverse.

use super::graph::{PlainNfa, Sets};
use super::merging::{Merging, SavedMerging};
use super::simulation;
use super::turn::{RunnerTurn, Transient};
use crate::automata::Nfa;
use crate::automata::determinise::determinise_from;
use crate::automata::dominance::Dominance;
use crate::engine::{Bounds, Engine, Explored, Table};
use crate::error::Result;
use crate::store::{Parked, persist_struct};

/// The least sets of a first turn, which take well under a millisecond unless they are huge.
const FIRST_TURN: u64 = if cfg!(test) { 2 } else { 64 };

/// A turn multiplies the sets by at least this, in per cent, since it begins by reading all the old ones.
const GROWTH: u64 = 150;

/// A subset construction and a merging one, each of which can be taken further.
pub(super) struct Runner {
    pub(super) nfa: Nfa,
    dominance: Option<Parked<Dominance>>,
    /// Whether simulations have been looked for, or are known to be of no use.
    pub(super) is_simulated: bool,
    so_far: Option<Explored>,
    /// The microseconds that `so_far` has taken.
    pub(super) time: u64,
    /// What merging has found, unless it has left the race.
    merged: Option<Parked<SavedMerging>>,
    merging: Transient<Merging>,
    /// Whether merging is in the race, and did not look hopeless when it last ran.
    pub(super) is_promising: bool,
}
persist_struct!(Runner { nfa, dominance, is_simulated, so_far, time, merged, merging, is_promising });

impl Runner {
    /// With the subset construction alone.
    pub(super) fn new(nfa: Nfa) -> Runner {
        Runner {
            nfa,
            dominance: None,
            is_simulated: false,
            so_far: None,
            time: 0,
            merged: None,
            merging: Transient(None),
            is_promising: false,
        }
    }

    /// Lets merging start from the beginning.
    pub(super) fn start_merging(&mut self, engine: &Engine) -> Result<()> {
        self.merged = Some(Parked::new(engine, &SavedMerging::default())?);
        self.is_promising = true;
        Ok(())
    }

    /// Whether merging is in the race.
    pub(super) fn is_merging(&self) -> bool {
        self.merged.is_some()
    }

    /// Looks for simulations, and returns whether it has found some, and so starts again.
    pub(super) fn simulate(&mut self, engine: &Engine) -> Result<bool> {
        self.is_simulated = true;
        let Some((nfa, dominance)) = simulation::simulated(engine, &self.nfa)? else { return Ok(false) };
        let was_merging = self.is_merging();
        *self = Runner { dominance: Some(dominance), is_simulated: true, ..Runner::new(nfa) };
        if was_merging {
            self.start_merging(engine)?;
        }
        Ok(true)
    }

    fn dominance(&self) -> Result<Dominance> {
        self.dominance.as_ref().map_or(Ok(Dominance::default()), Parked::open)
    }

    /// Its automaton in memory, unless that takes over `room` bytes.
    pub(super) fn sets(&self, engine: &Engine, room: usize) -> Result<Option<Sets>> {
        let graph = PlainNfa::load(engine, &self.nfa, room)?;
        graph.map(|graph| Ok(Sets::new(graph, self.dominance()?))).transpose()
    }

    /// Takes merging on for `time` microseconds, within `room` bytes. Returns the table if that has come.
    pub(super) fn merge(&mut self, engine: &Engine, time: u64, room: usize) -> Result<Option<Table>> {
        let Some(merged) = &self.merged else { return Ok(None) };
        if self.merging.0.is_none()
            && let room = room.min(engine.available() / 2)
            && let Some(sets) = self.sets(engine, room)?
        {
            self.merging.0 = Merging::new(engine, sets, merged.open()?, room)?;
        }
        let mut table = None;
        if let Some(merging) = &mut self.merging.0 {
            match merging.advance(engine, engine.monitor.now() + time)? {
                RunnerTurn::Paused => {
                    self.merged = Some(Parked::new(engine, &merging.snapshot(engine)?)?);
                    self.is_promising = merging.is_promising();
                    return Ok(None);
                }
                RunnerTurn::Finished(finished) => table = Some(finished),
                RunnerTurn::Outgrown => {}
            }
        }
        self.merged = None;
        self.merging = Transient(None);
        self.is_promising = false;
        Ok(table)
    }

    /// The sets that the subset construction has found.
    pub(super) fn sets_found(&self) -> u64 {
        self.so_far.as_ref().map_or(0, |it| it.keys.items())
    }

    /// Those that wait, in thousandths of the ones expanded. It falls to 0 as the construction ends.
    pub(super) fn frontier(&self) -> u64 {
        let expanded = self.so_far.as_ref().map_or(0, |it| it.table.states());
        1000 * (self.sets_found() - expanded) / expanded.max(1)
    }

    /// Takes the subset construction on for about `time` microseconds, or to its end. Returns the table if that has come.
    pub(super) fn advance(&mut self, engine: &Engine, time: Option<u64>) -> Result<Option<Table>> {
        let start = engine.monitor.now();
        let bounds = time.map_or(Bounds::NONE, |time| {
            let states = self.so_far.as_ref().map_or(FIRST_TURN, |it| it.table.states() * GROWTH / 100 + 1);
            Bounds { states, until: Some(start.saturating_add(time)), ..Bounds::KEEP_KEYS }
        });
        let dominance = self.dominance()?;
        let _memory = engine.reserve(dominance.footprint(), "the simulations of an automaton")?;
        let explored =
            determinise_from(engine, (&self.nfa, &dominance), bounds, self.so_far.take(), |label| label)?;
        let table = explored.exhaustive().map(|_| explored.table.clone());
        self.so_far = table.is_none().then_some(explored);
        self.time += engine.monitor.now() - start;
        Ok(table)
    }
}
