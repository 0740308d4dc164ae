//! The states of a table that lie on infinite paths.

use crate::engine::{Engine, Table, TableWriter};
use crate::error::Result;
use crate::store::Reservation;

/// The rounds on a table with fewer edges take too little time to keep.
const MANY_EDGES: u64 = if cfg!(test) { 0 } else { 1 << 17 };

/// The directions in which a path is to go on for ever.
#[derive(Clone, Copy, PartialEq)]
pub enum Directions {
    /// Forwards, as a ray does.
    Forwards,
    /// Both, as a line does.
    Both,
}

/// Which states of a table lie on infinite paths.
pub struct Endless {
    kept: Vec<bool>,
    _memory: Reservation,
}

impl Endless {
    /// Drops the states with no successor, or no predecessor, until none is left. Each round is one pass over the table.
    pub fn of(engine: &Engine, table: &Table, directions: Directions) -> Result<Endless> {
        let states = table.states() as usize;
        let memory = engine.reserve(2 * states, "the states on infinite paths")?;
        let is_line = directions == Directions::Both;
        // The rounds are kept apart from any steps of the caller, and only those of a large table.
        let engine = &match engine.keeps_steps() && table.transitions > MANY_EDGES {
            true => engine.for_search("endless").for_search_on(&[table, &is_line])?,
            false => engine.branch(),
        };
        let mut state = engine.restore()?.unwrap_or_else(|| (vec![true; states], (states, false)));
        let mut is_reached = vec![false; states];
        engine.repeat(&mut state, |(kept, (count, is_final))| {
            if *is_final {
                return Ok(false);
            }
            is_reached.fill(!is_line);
            table.for_each(engine, |state, row| {
                if kept[state as usize] {
                    let targets = row.edges().map(|(_, target)| target as usize).filter(|&to| kept[to]);
                    kept[state as usize] = targets.map(|to| is_reached[to] = true).count() > 0;
                }
            })?;
            kept.iter_mut().zip(&is_reached).for_each(|(kept, is_reached)| *kept &= is_reached);
            *is_final = std::mem::replace(count, kept.iter().filter(|&&kept| kept).count()) == *count;
            Ok(true)
        })?;
        engine.save(&state)?;
        Ok(Endless { kept: state.0, _memory: memory })
    }

    /// Whether a state is one of them.
    pub fn contains(&self, state: u64) -> bool {
        self.kept[state as usize]
    }

    /// Those states of the table, in their order, with each label passed through `relabel`.
    pub fn part_of(
        &self,
        engine: &Engine,
        table: &Table,
        mut relabel: impl FnMut(u32) -> u32,
    ) -> Result<Table> {
        let _memory = engine.reserve(8 * self.kept.len(), "the states on infinite paths")?;
        let count =
            |before: &mut u64, &kept: &bool| Some(std::mem::replace(before, *before + u64::from(kept)));
        let places = Vec::from_iter(self.kept.iter().scan(0, count));
        let mut out = TableWriter::new(engine, table.layout);
        table.scan(engine, |state, row| {
            if !self.contains(state) {
                return Ok(());
            }
            let edges = row.edges().filter(|&(_, target)| self.contains(target));
            out.push(relabel(row.label), edges.map(|(letter, target)| (letter, places[target as usize])))
        })?;
        out.snapshot()
    }
}

/// The part of a table that lies on infinite paths, in which every state accepts. With [`Directions::Forwards`], a table
/// that is numbered breadth-first stays so.
pub fn endless_part(engine: &Engine, table: &Table, directions: Directions) -> Result<Table> {
    Endless::of(engine, table, directions)?.part_of(engine, table, |_| 1)
}
