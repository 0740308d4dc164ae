//! The rows of an automaton that is larger than memory, a *page* at a time: those that the next subsets need.
//!
//! A page's rows lie all over the table. So when the queue is long, one sweep of the table copies out the rows of many pages, each
//! to a tape of its own.

use std::collections::VecDeque;

use super::{SubsetKeys, sort_distinct};
use crate::engine::{Engine, Keys, ResidentRows, Table};
use crate::error::Result;
use crate::store::bytes::{put_varint, take_varint};
use crate::store::{Reader, Reservation, Tape, Writer};

const WHAT: &str = "rows of an automaton";

/// The pages that one sweep copies out. Fewer would not repay being written and read again.
const STAGED: std::ops::RangeInclusive<usize> = 3..=32;

/// The states whose rows a key needs: the members of a set that starts at some byte, as far as they are in the table.
#[derive(Clone, Copy)]
pub struct Needs {
    pub offset: usize,
    pub encoding: SubsetKeys,
    pub states: u64,
}

impl Needs {
    fn of(self, key: &[u8]) -> impl Iterator<Item = u64> + Clone {
        self.encoding.members(&key[self.offset..]).take_while(move |&state| state < self.states)
    }
}

/// A page that has been copied out.
struct Page {
    /// The key of its first subset, and the number of its subsets and of their members.
    first: Vec<u8>,
    subsets: usize,
    asked: usize,
    /// Its states in order, and their rows.
    states: Tape,
    rows: Tape,
}

pub(super) struct Paging<'a> {
    engine: &'a Engine,
    table: &'a Table,
    /// The number of the first state of each block.
    starts: Vec<u64>,
    /// The states whose rows are loaded, in order.
    pub(super) loaded: Vec<u64>,
    /// The most that there may be, and the most bytes in their rows.
    most: usize,
    room: usize,
    /// The number of members, with repeats, to ask for next time.
    ask: usize,
    staged: VecDeque<Page>,
    /// The size of the blocks of those pages.
    block_size: usize,
    _memory: Reservation,
}

impl<'a> Paging<'a> {
    /// It takes about `whole` bytes, with the room for the rows that it also returns.
    pub(super) fn new(engine: &'a Engine, table: &'a Table, whole: usize) -> Result<(Self, ResidentRows)> {
        // A row costs its bytes, an offset, and two places in the list of states while that is being sorted. Most are
        // shorter than the average.
        let whole = whole.min(ResidentRows::LIMIT);
        let average = (table.tape.bytes() / table.states() + 1) as usize;
        let most = whole / (average / 2 + 21) + 1;
        let room = whole.saturating_sub(20 * most);
        let block_size = (whole / 16 / STAGED.end()).clamp(1, engine.block_size);
        let rows = ResidentRows::with_room(engine, table.layout, room as u64, most as u64, WHAT)?;
        let paging = Paging {
            _memory: engine.reserve(16 * most + 2 * STAGED.end() * block_size, WHAT)?,
            starts: table.tape.starts(),
            loaded: Vec::new(),
            ask: most,
            staged: VecDeque::new(),
            engine,
            table,
            most,
            room,
            block_size,
        };
        Ok((paging, rows))
    }

    /// Loads the rows for some of the first subsets, and returns how many that is.
    pub(super) fn prepare(
        &mut self,
        rows: &mut ResidentRows,
        needs: Needs,
        mut subsets: Keys,
    ) -> Result<usize> {
        if self.staged.is_empty() && self.covered(needs, subsets) < subsets.len() {
            self.stage(needs, subsets)?;
        }
        // The queue may have gone back, or changed, since the pages were planned.
        match self.staged.front().and_then(|next| subsets.iter().position(|key| key == next.first)) {
            None => self.staged.clear(),
            Some(0) => subsets = subsets.first(self.load_staged(rows)?),
            Some(before) => subsets = subsets.first(before),
        }
        if self.covered(needs, subsets) == subsets.len() {
            return Ok(subsets.len());
        }
        loop {
            let (count, asked) = self.choose(needs, subsets);
            if self.load(rows)? {
                self.ask = self.ask.max(asked + asked / 8);
                return Ok(count);
            }
            if count == 1 && !self.engine.finds_more_room() {
                return Err(self.engine.no_room(self.engine.capacity(), "the rows of one subset"));
            }
            self.ask = asked / 2;
        }
    }

    /// How many of the first subsets have all their rows loaded.
    fn covered(&self, needs: Needs, subsets: Keys) -> usize {
        let is_loaded = |key: &&[u8]| needs.of(key).all(|state| self.loaded.binary_search(&state).is_ok());
        subsets.iter().take_while(is_loaded).count()
    }

    /// Lists the members of the first subsets. Returns the number of subsets, and of members with repeats.
    fn choose(&mut self, needs: Needs, subsets: Keys) -> (usize, usize) {
        self.loaded.clear();
        self.loaded.reserve_exact(2 * self.most);
        let mut count = 0;
        let mut asked = 0;
        for members in subsets.iter().map(|key| needs.of(key)) {
            let size = members.clone().count();
            if self.loaded.len() + size > 2 * self.most {
                sort_distinct(&mut self.loaded);
            }
            if count > 0 && (asked + size > self.ask || self.loaded.len() + size > 2 * self.most) {
                break;
            }
            count += 1;
            asked += size;
            self.loaded.extend(members);
        }
        sort_distinct(&mut self.loaded);
        (count, asked)
    }

    /// Cuts the subsets into pages, and copies out their rows, if they are enough and a page is small beside the table.
    fn stage(&mut self, needs: Needs, mut subsets: Keys) -> Result<()> {
        let members: usize = subsets.iter().map(|key| needs.of(key).count()).sum();
        if members < self.ask.saturating_mul(*STAGED.start())
            || self.table.tape.bytes() < 2 * self.room as u64
        {
            return Ok(());
        }
        while let Some(first) = subsets.iter().next().filter(|_| self.staged.len() < *STAGED.end()) {
            self.engine.poll_for_stop()?;
            let (count, asked) = self.choose(needs, subsets);
            let mut states = Writer::new(self.engine).with_block_size(self.block_size);
            self.loaded.drain(..).try_for_each(|state| states.push(|out| put_varint(out, state)))?;
            let states = states.finish()?;
            let page = Page { first: first.into(), subsets: count, asked, states, rows: Tape::default() };
            self.staged.push_back(page);
            subsets = subsets.after(count);
        }
        self.sweep()?;
        // The fullest page would have been seven eighths full.
        let fitting = |page: &Page| {
            let by_bytes = page.rows.bytes() as f64 / self.room as f64;
            let fullness = by_bytes.max(page.rows.items() as f64 / self.most as f64);
            (page.asked as f64 * 0.875 / fullness) as usize
        };
        let whole = self.staged.iter().take(self.staged.len() - 1);
        self.ask = whole.map(fitting).min().unwrap_or(self.ask).max(1);
        Ok(())
    }

    /// Gives the staged pages their rows.
    fn sweep(&mut self) -> Result<()> {
        let next = |states: &mut Reader| if states.has_more()? { states.varint() } else { Ok(u64::MAX) };
        let mut copies = Vec::new();
        for page in &self.staged {
            let mut states = page.states.reader();
            let rows = Writer::new(self.engine).with_block_size(self.block_size);
            copies.push((next(&mut states)?, states, rows));
        }
        for (block, bounds) in self.table.tape.blocks.iter().zip(self.starts.windows(2)) {
            if copies.iter().all(|(wanted, ..)| *wanted >= bounds[1]) {
                continue;
            }
            self.engine.poll_for_stop()?;
            let view = block.view()?;
            let mut rest = &*view;
            let mut ends = vec![0];
            ends.extend((0..block.items).map(|_| {
                self.table.layout.take_row(&mut rest);
                view.len() - rest.len()
            }));
            for (wanted, states, rows) in &mut copies {
                while *wanted < bounds[1] {
                    let index = (*wanted - bounds[0]) as usize;
                    rows.push(|out| out.extend_from_slice(&view[ends[index]..ends[index + 1]]))?;
                    *wanted = next(states)?;
                }
            }
        }
        for (page, (.., rows)) in self.staged.iter_mut().zip(copies) {
            page.rows = rows.finish()?;
        }
        Ok(())
    }

    /// Takes the first staged page, and loads it unless it has turned out too large. Returns the number of its subsets.
    fn load_staged(&mut self, rows: &mut ResidentRows) -> Result<usize> {
        let page = self.staged.pop_front().expect("there is a staged page");
        self.loaded.clear();
        rows.clear();
        if page.rows.bytes() <= self.room as u64 && page.rows.items() <= self.most as u64 {
            page.states.scan(self.engine, |bytes| {
                self.loaded.push(take_varint(bytes));
                Ok(())
            })?;
            page.rows.scan(self.engine, |bytes| {
                assert!(rows.take_from(bytes), "the page fits");
                Ok(())
            })?;
        }
        Ok(page.subsets)
    }

    /// Reads the listed rows, and returns whether they fit. If they are few, as in a long thin search, it takes
    /// the rest of each block too, which the next subsets are then likely to be in.
    fn load(&mut self, rows: &mut ResidentRows) -> Result<bool> {
        let block_of = |state: u64| self.starts.partition_point(|&start| start <= state) - 1;
        if self.loaded.len() <= 64 {
            let mut blocks = Vec::from_iter(self.loaded.iter().map(|&state| block_of(state)));
            blocks.dedup();
            let states: u64 = blocks.iter().map(|&block| self.table.tape.blocks[block].items).sum();
            if states <= self.most as u64 {
                let states_of = |&block: &usize| self.starts[block]..self.starts[block + 1];
                let whole = Vec::from_iter(blocks.iter().flat_map(states_of));
                if self.read(&whole, rows)? {
                    self.loaded = whole;
                    return Ok(true);
                }
            }
        }
        let fits = self.loaded.len() <= self.most && self.read(&self.loaded, rows)?;
        if !fits {
            self.loaded.clear();
        }
        Ok(fits)
    }

    fn read(&self, mut states: &[u64], rows: &mut ResidentRows) -> Result<bool> {
        rows.clear();
        while let Some(&first) = states.first() {
            let block = self.starts.partition_point(|&start| start <= first) - 1;
            let view = self.table.tape.blocks[block].view()?;
            let mut rest = &*view;
            let mut state = self.starts[block];
            while let Some(&wanted) = states.first().filter(|&&wanted| wanted < self.starts[block + 1]) {
                (state..wanted).for_each(|_| _ = self.table.layout.take_row(&mut rest));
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

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::engine::Random;
    use crate::engine::testing::Plain;
    use crate::engine::{Bounds, Construction, Successors};

    /// A deterministic table, explored through its pages. It counts those that were staged and fitted, and that did not.
    struct PagedWalk<'a>(Paging<'a>, ResidentRows, Needs, &'a [AtomicUsize; 2]);

    impl Construction for PagedWalk<'_> {
        type Scratch = ();

        fn letters(&self) -> u32 {
            self.0.table.layout.letters
        }

        fn start(&self) -> Vec<u8> {
            self.2.encoding.key([0])
        }

        fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
            let row = self.1.row(self.0.loaded.binary_search(&self.2.of(key).next().unwrap()).unwrap());
            row.edges().for_each(|(letter, target)| out.push(letter, &self.2.encoding.key([target])));
            row.label
        }

        fn is_paged(&self) -> bool {
            true
        }

        fn prepare(&mut self, keys: Keys) -> Result<usize> {
            if let Some(page) = self.0.staged.front() {
                self.3[usize::from(page.rows.bytes() > self.0.room as u64)].fetch_add(1, Relaxed);
            }
            self.0.prepare(&mut self.1, self.2, keys)
        }
    }

    #[test]
    fn staged_pages_have_their_rows_and_one_that_is_too_large_is_read_again() {
        let counts = &Default::default();
        for seed in 0..6 {
            let random = &mut Random::new(seed, 0);
            let mut row = |_| {
                let letters = 0..if random.below(40) == 0 { 60 } else { 3 };
                (random.below(2) as u32, letters.map(|letter| (letter, random.below(5000) as u64)).collect())
            };
            let plain = Plain { letters: 60, rows: (0..5000).map(&mut row).collect() };
            let engine = &Engine::for_test(512 << 10, 2).spilling([usize::MAX, 16 << 10][seed as usize % 2]);
            let table = &plain.table(engine);
            let (paging, rows) = Paging::new(engine, table, 4 << 10).unwrap();
            let needs = Needs { offset: 0, encoding: SubsetKeys::below(5000), states: 5000 };
            let walk = PagedWalk(paging, rows, needs, counts);
            let found = engine.explore(crate::labels::EXPLORE, &[], "", walk, Bounds::NONE).unwrap();
            assert!(Plain::of(engine, &found.table) == plain.determinised(&[0]), "{seed}");
        }
        assert!(counts.iter().all(|count| count.load(Relaxed) > 0), "{counts:?}");
    }
}
