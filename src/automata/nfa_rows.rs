//! Random access to the rows of an automaton that may be larger than memory.

use hashbrown::HashSet;

use super::paging::{Needs, Paging};
use crate::engine::{Engine, Keys, ResidentRows, Row, Table};
use crate::error::Result;
use crate::store::{Reservation, Store};

/// All rows in memory, or those that the next subsets need.
pub struct NfaRows<'a> {
    rows: ResidentRows,
    paging: Option<Box<Paging<'a>>>,
}

impl<'a> NfaRows<'a> {
    /// All rows if they take no more than the first of some percentages of the memory, and otherwise pages of the second.
    pub fn new(engine: &'a Engine, table: &'a Table, percentages: [usize; 2]) -> Result<NfaRows<'a>> {
        let [for_all, for_a_page] = percentages.map(|percent| engine.available() / 100 * percent);
        if ResidentRows::footprint(table.tape.bytes(), table.states()) <= for_all.min(ResidentRows::LIMIT) {
            let rows = ResidentRows::load(engine, table, 0..table.tape.blocks.len(), "an automaton")?;
            return Ok(NfaRows { rows, paging: None });
        }
        let (paging, rows) = Paging::new(engine, table, for_a_page)?;
        Ok(NfaRows { rows, paging: Some(paging.into()) })
    }

    /// Whether some rows are not in memory.
    pub fn is_paged(&self) -> bool {
        self.paging.is_some()
    }

    /// Where a state's row is. It starts to load into the processor's cache.
    #[inline(always)]
    pub fn locate(&self, state: u64) -> usize {
        let index = match &self.paging {
            None => state as usize,
            Some(paging) => paging.loaded.partition_point(|&loaded| loaded < state),
        };
        self.rows.prefetch(index);
        index
    }

    /// The row at a place.
    #[inline(always)]
    pub fn row(&self, index: usize) -> Row<'_> {
        self.rows.row(index)
    }

    /// Loads the rows for some of the first subsets, and returns how many that is.
    pub fn prepare(&mut self, needs: Needs, subsets: Keys) -> Result<usize> {
        match &mut self.paging {
            None => Ok(subsets.len()),
            Some(paging) => paging.prepare(&mut self.rows, needs, subsets),
        }
    }
}

/// The edges on the empty word, sorted. They cannot spill.
pub(super) struct EmptyMoves {
    edges: Vec<(u64, u64)>,
    _memory: Reservation,
}

impl EmptyMoves {
    pub(super) fn new(store: &Store, table: &Table) -> Result<EmptyMoves> {
        let mut edges = Vec::new();
        let mut memory = store.reserve(0, "the empty moves of an automaton")?;
        table.scan(store, |state, row| {
            // The empty word is the last letter of a row.
            for (_, target) in row.edges().rev().take_while(|&(letter, _)| letter == table.layout.letters) {
                if edges.len() == edges.capacity() {
                    let capacity = edges.len() + edges.len() / 4 + 16;
                    store.resize(&mut memory, 16 * capacity)?;
                    edges.reserve_exact(capacity - edges.len());
                }
                edges.push((state, target));
            }
            Ok(())
        })?;
        Ok(EmptyMoves { edges, _memory: memory })
    }

    /// Adds to `members` all that empty moves lead to.
    #[inline(always)]
    pub(super) fn close(&self, members: &mut Vec<u64>, seen: &mut HashSet<u64>) {
        if !self.edges.is_empty() {
            self.follow(members, seen);
        }
    }

    fn follow(&self, members: &mut Vec<u64>, seen: &mut HashSet<u64>) {
        let mut next = 0;
        while let Some(&state) = members.get(next) {
            let from = &self.edges[self.edges.partition_point(|&(source, _)| source < state)..];
            if from.first().is_some_and(|&(source, _)| source == state) && seen.insert(state) {
                let own = from.iter().take_while(|&&(source, _)| source == state);
                members.extend(own.map(|&(_, target)| target));
            }
            next += 1;
        }
        if seen.capacity() > 64 * (seen.len() + 16) {
            *seen = HashSet::new();
        }
        seen.clear();
    }
}
