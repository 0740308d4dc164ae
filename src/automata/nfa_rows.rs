//! Random access to the rows of an automaton that may be larger than memory.

use hashbrown::HashSet;

use super::SubsetKeys;
use crate::engine::{Engine, Keys, ResidentRows, Row, Table};
use crate::error::Result;
use crate::store::{Reservation, Store};

/// All rows in memory, or those that the next subsets need.
pub(super) struct NfaRows<'a> {
    table: &'a Table,
    rows: ResidentRows,
    paging: Option<Paging>,
}

struct Paging {
    /// The number of the first state of each block.
    starts: Vec<u64>,
    /// The states whose rows are loaded, in order.
    loaded: Vec<u64>,
    /// The most that there may be.
    most: usize,
    /// The number of members, with repeats, to ask for next time.
    ask: usize,
    _memory: Reservation,
}

impl<'a> NfaRows<'a> {
    pub(super) fn new(engine: &Engine, table: &'a Table) -> Result<NfaRows<'a>> {
        let bytes = table.tape.bytes();
        let states = table.states();
        let available = engine.available();
        if ResidentRows::footprint(bytes, states) <= (available / 5 * 3).min(ResidentRows::LIMIT) {
            let rows = ResidentRows::load(engine, table, 0..table.tape.blocks.len(), "an automaton")?;
            return Ok(NfaRows { table, rows, paging: None });
        }
        // A row costs its bytes, an offset, and two places in the list of states while that is being sorted.
        let room = (available / 5 * 2).min(ResidentRows::LIMIT);
        let average = (bytes / states + 1) as usize;
        let most = room / (2 * average + 20) + 1;
        let what = "rows of an automaton";
        let rows = ResidentRows::with_room(
            engine,
            table.layout,
            room.saturating_sub(20 * most) as u64,
            most as u64,
            what,
        )?;
        let loaded = Vec::new();
        let memory = engine.reserve(16 * most, what)?;
        let paging = Paging { starts: table.tape.starts(), loaded, most, ask: most, _memory: memory };
        Ok(NfaRows { table, rows, paging: Some(paging) })
    }

    /// Where a state's row is. It starts to load into the processor's cache.
    #[inline(always)]
    pub(super) fn locate(&self, state: u64) -> usize {
        let index = match &self.paging {
            None => state as usize,
            Some(paging) => paging.loaded.partition_point(|&loaded| loaded < state),
        };
        self.rows.prefetch(index);
        index
    }

    #[inline(always)]
    pub(super) fn row(&self, index: usize) -> Row<'_> {
        self.rows.row(index)
    }

    /// Loads the rows for as many of the first subsets as fit, in one sweep, and returns how many that is.
    pub(super) fn prepare(&mut self, store: &Store, encoding: SubsetKeys, subsets: Keys) -> Result<usize> {
        let Some(paging) = &mut self.paging else { return Ok(subsets.len()) };
        let is_loaded =
            |key: &&[u8]| encoding.members(key).all(|state| paging.loaded.binary_search(&state).is_ok());
        let covered = subsets.iter().take_while(is_loaded).count();
        if covered == subsets.len() {
            return Ok(covered);
        }
        loop {
            let (count, asked) = paging.choose(encoding, subsets);
            if paging.load(self.table, &mut self.rows)? {
                paging.ask = paging.ask.max(asked + asked / 8);
                return Ok(count);
            }
            if count == 1 {
                return Err(store.no_room(store.capacity(), "the rows of one subset"));
            }
            paging.ask = asked / 2;
        }
    }
}

impl Paging {
    /// Lists the members of the first subsets. Returns the number of subsets, and of members with repeats.
    fn choose(&mut self, encoding: SubsetKeys, subsets: Keys) -> (usize, usize) {
        let tidy = |loaded: &mut Vec<u64>| {
            loaded.sort_unstable();
            loaded.dedup();
        };
        self.loaded.clear();
        self.loaded.reserve_exact(2 * self.most);
        let mut count = 0;
        let mut asked = 0;
        for members in subsets.iter().map(|key| encoding.members(key)) {
            if self.loaded.len() + members.len() > 2 * self.most {
                tidy(&mut self.loaded);
            }
            if count > 0
                && (asked + members.len() > self.ask || self.loaded.len() + members.len() > 2 * self.most)
            {
                break;
            }
            count += 1;
            asked += members.len();
            self.loaded.extend(members);
        }
        tidy(&mut self.loaded);
        (count, asked)
    }

    /// Reads the listed rows, and returns whether they fit. If they are few, as in a long thin search, it takes
    /// the rest of each block too, which the next subsets are then likely to be in.
    fn load(&mut self, table: &Table, rows: &mut ResidentRows) -> Result<bool> {
        let block_of = |state: u64| self.starts.partition_point(|&start| start <= state) - 1;
        if self.loaded.len() <= 64 {
            let mut blocks = Vec::from_iter(self.loaded.iter().map(|&state| block_of(state)));
            blocks.dedup();
            if blocks.iter().map(|&block| table.tape.blocks[block].items).sum::<u64>() <= self.most as u64 {
                let whole = Vec::from_iter(
                    blocks.iter().flat_map(|&block| self.starts[block]..self.starts[block + 1]),
                );
                if self.read(table, &whole, rows)? {
                    self.loaded = whole;
                    return Ok(true);
                }
            }
        }
        let fits = self.loaded.len() <= self.most && self.read(table, &self.loaded, rows)?;
        if !fits {
            self.loaded.clear();
        }
        Ok(fits)
    }

    fn read(&self, table: &Table, mut states: &[u64], rows: &mut ResidentRows) -> Result<bool> {
        rows.clear();
        while let Some(&first) = states.first() {
            let block = self.starts.partition_point(|&start| start <= first) - 1;
            let view = table.tape.blocks[block].view()?;
            let mut rest = &*view;
            let mut state = self.starts[block];
            while let Some(&wanted) = states.first().filter(|&&wanted| wanted < self.starts[block + 1]) {
                (state..wanted).for_each(|_| _ = table.layout.take_row(&mut rest));
                if !rows.take_from(&mut rest) {
                    return Ok(false);
                }
                state = wanted + 1;
                states = &states[1..];
            }
        }
        Ok(true)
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
                members.extend(
                    from.iter().take_while(|&&(source, _)| source == state).map(|&(_, target)| target),
                );
            }
            next += 1;
        }
        if seen.capacity() > 64 * (seen.len() + 16) {
            *seen = HashSet::new();
        }
        seen.clear();
    }
}
