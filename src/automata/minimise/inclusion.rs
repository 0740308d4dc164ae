//! Comparing two nondeterministic automata by antichains (De Wulf, Doyen, Henzinger and Raskin), with simulation.
//!
//! A word leads to a set on each side. A state q of one set *owes* a proof that the other set accepts all that q does. It
//! owes none if the other set has a state above q, or if an earlier word led to q and to a set within the other one:
//! what would tell this word's two sets apart would then tell the earlier word's apart. A word whose states owe nothing
//! is not extended. Words come in order of length, so the first on which the sides differ is a shortest.
//!
//! Among words of one length small sets go first, as they excuse the most. So that every method gives the same word,
//! further searches then lower its letters one by one.
//!
//! The sets are on tapes, and a batch of words is compared with the earlier ones in one pass.

use super::Difference;
use super::graph::Sets;
use super::queues::{BatchLimits, Fifo, SmallFirst};
use super::shelf::{Set, SetTape};
use super::sieve::{GROUP, Mask, Sieve};
use super::turn::{RunnerTurn, Share};
use crate::automata::each_member;
use crate::engine::Engine;
use crate::error::Result;
use crate::store::bytes::{fixed_values, put_varint, take_varint};
use crate::store::{Tape, Writer, persist_struct};

/// A word that is kept, by number, and one more letter.
type Extension = (u64, u32);

/// Where the searches stand.
#[derive(Clone, Default)]
struct WordSoFar {
    /// The least word so far, and how many of its letters are final. The search is for a lesser letter after those.
    best: Option<Difference>,
    settled: usize,
    /// The sets that those letters lead to, and that the search starts from. Empty before the first search.
    start: Vec<Vec<u32>>,
    /// The words that have been extended, and the letters after the prefix of the longest extensions.
    extended: u64,
    depth: usize,
}
persist_struct!(WordSoFar { best, settled, start, extended, depth });

/// All that has been found. The default is the beginning.
#[derive(Default)]
pub(super) struct SavedAntichains {
    progress: WordSoFar,
    debts: Tape,
    origins: Tape,
    unextended: Tape,
    listed: Vec<Tape>,
    waiting: Vec<Tape>,
}
persist_struct!(SavedAntichains { progress, debts, origins, unextended, listed, waiting });

/// One search, through the words that begin with some prefix.
struct InclusionSearch {
    /// For each side of a kept word that owed anything: the other side's set, and the states that owed.
    debts: SetTape,
    /// The first word that is kept is the prefix. For each of the others, the two numbers of its extension.
    origins: Writer,
    /// The two sets of each kept word.
    unextended: Fifo,
    /// Extensions and their sets: those of the last level while they are listed, and once they all are.
    listed: SmallFirst,
    waiting: SmallFirst,
}

impl InclusionSearch {
    fn new(engine: &Engine, found: SavedAntichains, room: usize) -> InclusionSearch {
        InclusionSearch {
            debts: SetTape::new(engine, found.debts, room),
            origins: Writer::extending(engine, found.origins),
            unextended: Fifo::new(engine, found.unextended),
            listed: SmallFirst::new(engine, found.listed),
            waiting: SmallFirst::new(engine, found.waiting),
        }
    }

    /// The letters after the prefix. A word comes after the one that it extends, so one pass backwards finds them.
    fn spell(&mut self, (mut word, letter): Extension) -> Result<Vec<u32>> {
        let origins = self.origins.snapshot()?;
        let mut letters = vec![letter];
        for (block, start) in origins.blocks.iter().zip(origins.starts()).rev() {
            let view = block.view()?;
            while word > start {
                let mut numbers = fixed_values(&view[16 * (word - 1 - start) as usize..][..16], 8);
                word = numbers.next().unwrap_or_default();
                letters.extend(numbers.map(|letter| letter as u32));
            }
        }
        letters.reverse();
        Ok(letters)
    }
}

/// The sides of a batch of words, two lanes to a word.
struct SideLanes {
    /// What is in or below the other side's set, and what this side's still owes.
    others: Sieve,
    owing: Sieve,
    /// By state, the groups in which it has owed.
    groups: Vec<u64>,
}

impl SideLanes {
    /// Lets off the states that have `owed` beside a set, wherever the other side contains that.
    #[inline(always)]
    fn excuse(&mut self, beside: Set, owed: Set) {
        let groups = owed.states().fold(0, |groups, state| groups | self.groups[state as usize]);
        each_member([groups].into_iter(), |group| {
            if let Some(lanes) = self.others.containing(group, &Mask::ALL, beside) {
                owed.states().for_each(|state| self.owing.remove(group, &lanes, state));
            }
        });
    }
}

/// The comparison.
pub(super) struct Antichains {
    sets: Sets,
    progress: WordSoFar,
    search: InclusionSearch,
    sides: SideLanes,
    room: usize,
    share: Share,
}

fn take_sets<'a>(bytes: &mut &'a [u8]) -> [Set<'a>; 2] {
    [Set::take(bytes), Set::take(bytes)]
}

fn put_sets(out: &mut Vec<u8>, sets: &[Vec<u32>]) {
    sets.iter().for_each(|set| Set::put_states(out, set));
}

impl Antichains {
    /// For the two languages that follow the last two letters. It goes on from `found`, within `room` bytes.
    pub(super) fn new(engine: &Engine, sets: Sets, found: SavedAntichains, room: usize) -> Result<Self> {
        let room = room.saturating_sub(sets.graph.footprint());
        let states = sets.graph.states;
        let sides =
            SideLanes { others: Sieve::new(states), owing: Sieve::new(states), groups: vec![0; states] };
        let mut antichains = Antichains {
            progress: found.progress.clone(),
            search: InclusionSearch::new(engine, found, room),
            sides,
            share: Share::new(engine, room)?,
            room,
            sets,
        };
        if antichains.progress.start.is_empty() {
            let Antichains { sets, progress, .. } = &mut antichains;
            let initial = sets.graph.initial.clone();
            progress.start = vec![Vec::new(); 2];
            for (letter, image) in (sets.graph.letters - 2..).zip(&mut progress.start) {
                sets.image(initial.iter().copied(), letter, image);
            }
            let differing = antichains.differing(&antichains.progress.start);
            antichains.progress.best =
                differing.map(|is_in_first| Difference { word: Vec::new(), is_in_first });
            antichains.restart(engine)?;
        }
        Ok(antichains)
    }

    pub(super) fn snapshot(&mut self, engine: &Engine) -> Result<SavedAntichains> {
        let InclusionSearch { debts, origins, unextended, listed, waiting } = &mut self.search;
        Ok(SavedAntichains {
            progress: self.progress.clone(),
            debts: debts.snapshot()?,
            origins: origins.snapshot()?,
            unextended: unextended.snapshot(engine)?,
            listed: listed.snapshot(engine)?,
            waiting: waiting.snapshot(engine)?,
        })
    }

    /// Begins a search after the final letters.
    fn restart(&mut self, engine: &Engine) -> Result<()> {
        self.search = InclusionSearch::new(engine, SavedAntichains::default(), self.room);
        self.progress.extended = 0;
        self.progress.depth = 1;
        let mut record = Vec::new();
        put_sets(&mut record, &self.progress.start);
        self.search.unextended.push(&record)
    }

    /// Goes on until the monitor's clock passes `end`.
    pub(super) fn advance(&mut self, engine: &Engine, end: u64) -> Result<RunnerTurn<Option<Difference>>> {
        engine.monitor.begin_task("comparing");
        if !self.share.covers(engine, self.footprint(engine))? {
            return Ok(RunnerTurn::Outgrown);
        }
        loop {
            let Antichains { sets, progress, search, .. } = self;
            let left = progress.best.as_ref().map_or(usize::MAX, |best| best.word.len() - progress.settled);
            if left == 0 {
                return Ok(RunnerTurn::Finished(progress.best.take()));
            } else if !search.waiting.is_empty() {
                self.offer_batch(engine)?;
            } else if search.unextended.len() > 0 {
                self.extend(engine)?;
            } else if !search.listed.is_empty() && progress.depth < left {
                std::mem::swap(&mut search.listed, &mut search.waiting);
                progress.depth += 1;
            } else if let Some(best) = &progress.best {
                for set in &mut progress.start {
                    sets.image(std::mem::take(set).into_iter(), best.word[progress.settled] as usize, set);
                }
                progress.settled += 1;
                self.restart(engine)?;
            } else {
                return Ok(RunnerTurn::Finished(None));
            }
            if let Some(turn) = self.share.ending(engine, self.footprint(engine), end)? {
                return Ok(turn);
            }
        }
    }

    /// If just one of two sets accepts, whether that is the first.
    fn differing(&self, sets: &[Vec<u32>]) -> Option<bool> {
        let [first, second] = [0, 1].map(|side| self.sets.accepts(sets[side].iter().copied()));
        (first != second).then_some(first)
    }

    /// Lists the extensions of the next word. If the sides differ on one, it starts the search for a lesser.
    fn extend(&mut self, engine: &Engine) -> Result<()> {
        let WordSoFar { ref best, settled, extended: word, .. } = self.progress;
        let bound = best.as_ref().filter(|_| word == 0).map(|best| best.word[settled]);
        let record = self.search.unextended.pop()?.unwrap_or_default().to_vec();
        let sets = take_sets(&mut &record[..]);
        let mut images = [Vec::new(), Vec::new()];
        self.progress.extended += 1;
        for letter in 0..bound.unwrap_or(self.sets.graph.letters as u32 - 2) {
            for (set, image) in sets.iter().zip(&mut images) {
                self.sets.image(set.states(), letter as usize, image);
            }
            if let Some(is_in_first) = self.differing(&images) {
                let prefix = self.progress.best.as_ref().map_or(&[][..], |best| &best.word[..settled]);
                let word = [prefix, &self.search.spell((word, letter))?].concat();
                self.progress.best = Some(Difference { word, is_in_first });
                return self.restart(engine);
            }
            let size = images[0].len() + images[1].len();
            if size > 0 {
                self.search.listed.push(engine, size, |out| {
                    put_varint(out, word);
                    put_varint(out, letter.into());
                    put_sets(out, &images);
                })?;
            }
        }
        Ok(())
    }

    /// The most words and bytes of a batch.
    fn limits(&self, engine: &Engine) -> BatchLimits {
        let words = self.sides.others.lanes_within(self.room / 16) / 2;
        BatchLimits { least: words, most: words, bytes: BatchLimits::bytes_within(engine, self.room) }
    }

    /// Keeps those of the smallest waiting words in which some state owes a proof.
    fn offer_batch(&mut self, engine: &Engine) -> Result<()> {
        let batch = self.search.waiting.take(self.limits(engine))?;
        let Antichains { sets, search, sides, .. } = self;
        let words = Vec::from_iter(batch.records().map(|mut record| {
            let extension = [take_varint(&mut record), take_varint(&mut record)];
            (extension, record)
        }));
        let lanes = Vec::from_iter(words.iter().flat_map(|&(_, mut record)| take_sets(&mut record)));
        sides.others.reset(lanes.len());
        sides.owing.reset(lanes.len());
        for (lane, own) in lanes.iter().enumerate() {
            sides.others.add_down(lane, lanes[lane ^ 1], &sets.dominance);
            for state in own.states().filter(|&state| !sides.others.has(lane, state)) {
                sides.owing.add(lane, state);
                sides.groups[state as usize] |= 1 << (lane / GROUP);
            }
        }
        search.debts.scan(engine, |_, bytes| {
            let [beside, owed] = take_sets(bytes);
            sides.excuse(beside, owed);
        })?;
        let mut debt = Vec::new();
        for (index, (extension, record)) in words.into_iter().enumerate() {
            let debts_before = search.debts.len();
            for lane in [2 * index, 2 * index + 1] {
                let owed = Vec::from_iter(lanes[lane].states().filter(|&it| sides.owing.has(lane, it)));
                if !owed.is_empty() {
                    debt.clear();
                    lanes[lane ^ 1].put(&mut debt);
                    Set::put_states(&mut debt, &owed);
                    search.debts.push(|out| out.extend_from_slice(&debt))?;
                    let [beside, owed] = take_sets(&mut &debt[..]);
                    sides.excuse(beside, owed);
                }
            }
            if search.debts.len() > debts_before {
                search.origins.push(|out| out.extend(extension.iter().flat_map(|it| it.to_le_bytes())))?;
                search.unextended.push(record)?;
            }
        }
        lanes.iter().flat_map(|set| set.states()).for_each(|state| sides.groups[state as usize] = 0);
        Ok(())
    }

    /// The bytes that it has beside its graph, with room for a batch.
    fn footprint(&self, engine: &Engine) -> usize {
        let InclusionSearch { debts, unextended, listed, waiting, .. } = &self.search;
        let BatchLimits { most, bytes, .. } = self.limits(engine);
        self.sets.footprint()
            + debts.footprint(engine)
            + 2 * engine.block_size
            + unextended.footprint()
            + listed.footprint()
            + waiting.footprint()
            + (2 * self.sides.others.bytes_for(2 * most) + 2 * bytes)
            + 32 * self.sets.graph.states
    }
}
