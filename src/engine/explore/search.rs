//! The loop of the search: batches, the change from memory to waves, and checkpoints.

use std::time::Instant;

use super::batch::{Expansion, ONE_STATE, Shared, Worker};
use super::cache::Cache;
use super::doubts::{DoubtfulKeys, SavedDoubts};
use super::forecast::Forecast;
use super::key::Key;
use super::queue::{Keys, Queue};
use super::wave::{Numbered, SavedWave, Visited, Wave};
use super::{Bounds, Construction, Engine, Explored};
use crate::engine::{Layout, Table, TableWriter};
use crate::error::{Error, Result, ensure};
use crate::store::bytes::put_slice;
use crate::store::{Reservation, Tape, Writer, persist_struct};

/// Pieces of a batch for each thread, which evens out their loads.
const PIECES: usize = 8;

/// The least time, in seconds, that makes a batch worth sharing among threads.
const WORTH_SHARING: f64 = 300e-6;

/// The most time, in seconds, to plan for one batch, so that a stop request is seen soon.
const LONGEST: f64 = 0.2;

/// A search in a checkpoint.
struct SavedExploration {
    keys: Tape,
    table: Table,
    flagged: u64,
    spilled: Option<(Visited, SavedWave)>,
    doubts: Option<SavedDoubts>,
}
persist_struct!(SavedExploration { keys, table, flagged, spilled; since 3: doubts });

impl SavedExploration {
    /// One with nothing waiting to be compared on disk.
    fn new(keys: Tape, table: Table, flagged: u64) -> SavedExploration {
        SavedExploration { keys, table, flagged, spilled: None, doubts: None }
    }
}

enum BatchTask<'a> {
    Expand(Keys<'a>, &'a mut Expansion),
    Write(&'a mut [Expansion], &'a mut TableWriter),
}

pub(super) struct Exploration<'e, C: Construction> {
    engine: &'e Engine,
    construction: C,
    bounds: Bounds,
    layout: Layout,
    found: Numbered,
    cache: Cache,
    /// Once the cache has overflowed, a search that keeps its edges has the first of these, and any other the second.
    spilled: Option<(Visited, Wave)>,
    doubts: Option<DoubtfulKeys>,
    queue: Queue,
    /// Whether the queue has gone on from the states to the wave's candidates.
    speculating: bool,
    /// How many keys at the front of the queue the construction is ready for.
    prepared: usize,
    /// States expanded, the wave's included.
    expanded: u64,
    workers: Vec<Worker<C>>,
    /// This batch, and the previous one, whose rows are written while this one is expanded.
    current: Vec<Expansion>,
    unwritten: Vec<Expansion>,
    /// Bytes for one expansion, and for the queue.
    piece_room: usize,
    queue_room: usize,
    /// What a state of the previous batch took.
    bytes_per_state: usize,
    seconds_per_state: f64,
    forecast: Forecast,
    _buffers: Reservation,
}

impl<'e, C: Construction> Exploration<'e, C> {
    pub(super) fn new(
        engine: &'e Engine,
        construction: C,
        bounds: Bounds,
        so_far: Option<Explored>,
    ) -> Result<Self> {
        let layout = Layout::new(construction.letters()).with_origin(engine.origin);
        let pieces = PIECES * engine.threads;
        let batch_room = (engine.capacity().min(engine.cache_limit) / 80).min(engine.threads << 22);
        let queue_room = match construction.is_paged() {
            true => (engine.available() / 5).min(1 << 30),
            false => (engine.capacity() / 96).min(64 << 20),
        };
        let buffers =
            engine.reserve(3 * batch_room + queue_room + 6 * engine.block_size, "the buffers of a search")?;
        let saved = match (engine.restore()?, so_far) {
            (Some(saved), _) => saved,
            (None, Some(Explored { keys, table, flagged, .. })) => {
                SavedExploration::new(keys, table, flagged)
            }
            (None, None) => {
                let mut keys = Writer::new(engine);
                keys.push(|out| put_slice(out, &construction.start()))?;
                SavedExploration::new(keys.finish()?, Table::empty(layout), 0)
            }
        };
        let mut search = Exploration {
            engine,
            construction,
            bounds,
            layout,
            found: Numbered {
                keys: Writer::extending(engine, saved.keys.clone()),
                table: TableWriter::extending(engine, saved.table),
                flagged: saved.flagged,
            },
            cache: Cache::new(engine, engine.cache_limit)?,
            spilled: saved.spilled.map(|(visited, wave)| (visited, Wave::restore(engine, layout, wave))),
            doubts: saved.doubts.map(|it| DoubtfulKeys::new(engine, &saved.keys, Some(it))).transpose()?,
            queue: Queue::default(),
            speculating: false,
            prepared: 0,
            expanded: 0,
            workers: (0..engine.threads).map(|_| Worker::new()).collect(),
            current: (0..pieces).map(|_| Expansion::default()).collect(),
            unwritten: (0..pieces).map(|_| Expansion::default()).collect(),
            piece_room: batch_room / pieces,
            queue_room,
            bytes_per_state: 1024,
            seconds_per_state: 1e-6,
            forecast: Forecast::default(),
            _buffers: buffers,
        };
        if search.spilled.is_none() && search.doubts.is_none() && !search.fill_cache(&saved.keys)? {
            search.overflow()?;
        }
        search.seek()?;
        Ok(search)
    }

    /// Puts all `keys` in the cache, and returns whether they fit.
    fn fill_cache(&mut self, keys: &Tape) -> Result<bool> {
        let engine = self.engine;
        let cache = &mut self.cache;
        let mut number = 0;
        if !cache.make_room(engine, keys.items() as usize, keys.bytes() as usize)? {
            return Ok(false);
        }
        keys.scan(engine, |bytes| {
            let key = Key::take(bytes);
            cache.find_or_insert(engine.hash(key), key, number);
            number += 1;
            Ok(())
        })?;
        Ok(true)
    }

    /// Points the queue at the first state or candidate that has no row.
    fn seek(&mut self) -> Result<()> {
        let states = self.found.keys.items();
        self.expanded = self.found.table.states() + self.spilled.as_ref().map_or(0, |(_, wave)| wave.rows());
        self.speculating = self.expanded > states;
        self.queue = match &self.spilled {
            Some((_, wave)) if self.speculating => Queue::at(&wave.candidates, self.expanded - states)?,
            _ => Queue::at(&self.found.keys, self.expanded)?,
        };
        self.prepared = 0;
        Ok(())
    }

    pub(super) fn run(mut self) -> Result<Explored> {
        let engine = self.engine;
        loop {
            let states = self.found.keys.items();
            engine.monitor.progress(self.expanded.min(states), states.saturating_sub(self.expanded));
            let doubts = self.doubts.as_ref();
            let visited = self.spilled.as_ref().map(|(visited, _)| visited).or(doubts.map(|it| &it.visited));
            let wave = self.spilled.as_ref().map(|(_, wave)| wave);
            self.forecast
                .update(engine, &self.found, visited, wave, || doubts.map_or(0, DoubtfulKeys::bytes));
            engine.safe_point(|| self.snapshot())?;
            let bounds =
                if self.time_left() > 0.0 { Bounds { states: u64::MAX, ..self.bounds } } else { self.bounds };
            let finished = match &self.spilled {
                Some((_, wave)) if wave.rows() > 0 || self.unwritten[0].states() > 0 => {
                    let bounded = bounds.reached(self.expanded, self.found.flagged + wave.flagged);
                    if bounded || wave.is_ripe(engine, states, self.expanded) {
                        self.resolve()?;
                        continue;
                    }
                    false
                }
                _ if bounds.reached(self.expanded, self.found.flagged) => true,
                // Doubts that outnumber the states pay for a pass over them.
                _ if self.doubt_count() > if self.expanded == states { 0 } else { states } => {
                    self.resolve()?;
                    continue;
                }
                _ => self.expanded == states,
            };
            if finished {
                break;
            }
            self.batch()?;
        }
        self.flush()?;
        let is_settled = self.doubt_count() == 0;
        let Numbered { keys, mut table, flagged } = self.found;
        let is_whole = self.bounds.until.is_some() && table.states() == keys.items();
        let complete = is_settled && !self.bounds.reached(if is_whole { 0 } else { keys.items() }, flagged);
        let keys = if self.bounds.keep_keys { keys.finish()? } else { Tape::default() };
        Ok(Explored { table: table.snapshot()?, keys, complete, flagged })
    }

    fn doubt_count(&self) -> u64 {
        self.doubts.as_ref().map_or(0, DoubtfulKeys::count)
    }

    /// The seconds before the bound on the states applies.
    fn time_left(&self) -> f64 {
        self.bounds.until.map_or(0.0, |until| until.saturating_sub(self.engine.monitor.now()) as f64 / 1e6)
    }

    /// Writes the rows that are still in memory.
    fn flush(&mut self) -> Result<()> {
        let table = self.spilled.as_mut().map_or(&mut self.found.table, |(_, wave)| &mut wave.epoch);
        self.unwritten.iter_mut().try_for_each(|expansion| expansion.write::<C>(table))
    }

    fn snapshot(&mut self) -> Result<SavedExploration> {
        self.flush()?;
        let spilled =
            self.spilled.as_mut().map(|(visited, wave)| wave.snapshot().map(|wave| (visited.clone(), wave)));
        Ok(SavedExploration {
            spilled: spilled.transpose()?,
            doubts: self.doubts.as_mut().map(DoubtfulKeys::snapshot).transpose()?,
            keys: self.found.keys.snapshot()?,
            table: self.found.table.snapshot()?,
            flagged: self.found.flagged,
        })
    }

    /// Empties the cache, which starts a wave or the next epoch of one.
    fn overflow(&mut self) -> Result<()> {
        self.flush()?;
        self.cache.clear();
        match &mut self.spilled {
            Some((_, wave)) => wave.next_epoch(self.engine)?,
            None if C::KEEPS_EDGES => {
                self.spilled = Some((Visited::new(self.engine), Wave::new(self.engine, self.layout)));
            }
            None if self.doubts.is_none() => {
                self.cache = Cache::new(self.engine, self.engine.cache_limit)?;
                self.doubts = Some(DoubtfulKeys::new(self.engine, &self.found.keys.snapshot()?, None)?);
            }
            None => {}
        }
        Ok(())
    }

    /// Ends the wave: its new candidates become states, and its rows get their final targets. Or it settles the doubts.
    fn resolve(&mut self) -> Result<()> {
        let engine = self.engine;
        self.cache = Cache::new(engine, engine.cache_limit)?;
        let saved = self.snapshot()?;
        engine.save(&saved)?;
        if let Some((visited, wave)) = saved.spilled {
            self.spilled = None;
            let visited = wave.resolve(engine, visited, &mut self.found)?;
            self.spilled = Some((visited, Wave::new(engine, self.layout)));
        }
        if let Some(doubts) = &mut self.doubts {
            doubts.resolve(engine, &mut self.found.keys)?;
        }
        self.seek()
    }

    /// Makes sure that some keys at the front of the queue can be expanded.
    fn prepare(&mut self) -> Result<()> {
        if self.prepared > 0 {
            return Ok(());
        }
        if !self.speculating && self.expanded == self.found.keys.items() {
            self.speculating = true;
            self.queue = Queue::default();
        }
        match &self.spilled {
            Some((_, wave)) if self.speculating => self.queue.refill(&wave.candidates, self.queue_room)?,
            _ => self.queue.refill(&self.found.keys, self.queue_room)?,
        }
        self.prepared = self.construction.prepare(self.queue.waiting())?;
        Ok(())
    }

    fn batch(&mut self) -> Result<()> {
        self.prepare()?;
        let engine = self.engine;
        let started = Instant::now();
        let pieces = self.current.len();
        let by_room = pieces * self.piece_room / self.bytes_per_state * 2 / 3;
        let mut by_time = (LONGEST / self.seconds_per_state) as usize;
        if self.bounds.until.is_some() {
            let owed = self.bounds.states.saturating_sub(self.expanded) as usize + 1;
            by_time = by_time.min(owed.max((self.time_left() / self.seconds_per_state) as usize));
        }
        let keys = self.queue.waiting().first(self.prepared.min(by_room.min(by_time).max(1)));
        let share = keys.len() as f64 * self.seconds_per_state >= WORTH_SHARING;
        let piece = if share { keys.len().div_ceil(pieces) } else { (by_room / pieces).max(1) };
        let used = keys.len().div_ceil(piece).min(pieces);
        let alone = keys.len() == 1 && self.unwritten[0].states() == 0;

        let construction = &self.construction;
        let cache = &self.cache;
        let shared = Shared { engine, construction, cache, layout: self.layout, room: self.piece_room };
        let table = self.spilled.as_mut().map_or(&mut self.found.table, |(_, wave)| &mut wave.epoch);
        let mut jobs = vec![BatchTask::Write(&mut self.unwritten, table)];
        let expansions = keys.chunks(piece).zip(&mut self.current);
        jobs.extend(expansions.map(|(keys, out)| BatchTask::Expand(keys, out)));
        let workers = if share { &mut self.workers[..] } else { &mut self.workers[..1] };
        let threads = workers.len();
        let failures = engine.run_on(workers, jobs, |worker, job| match job {
            BatchTask::Write(expansions, table) => {
                expansions.iter_mut().try_for_each(|expansion| expansion.write::<C>(table)).map(|()| None)
            }
            BatchTask::Expand(keys, out) => Ok(worker.expand(&shared, keys, out).err()),
        })?;
        if let Some(error) = failures.into_iter().flatten().next() {
            return self.retreat(error, alone);
        }

        let done = &self.current[..used];
        let states = done.iter().map(Expansion::states).sum::<usize>();
        self.bytes_per_state = done.iter().map(Expansion::bytes).sum::<usize>().div_ceil(states);
        self.seconds_per_state = started.elapsed().as_secs_f64() * threads as f64 / states as f64;
        self.accept(used, piece)
    }

    /// Drops a batch in which a state could not be expanded. If it lacked memory, it is tried again alone, and then
    /// with the cache's memory too.
    fn retreat(&mut self, error: Error, alone: bool) -> Result<()> {
        let engine = self.engine;
        self.current.iter_mut().for_each(Expansion::clear);
        self.flush()?;
        self.bytes_per_state = usize::MAX;
        if !matches!(error, Error::Memory { .. }) || (alone && !self.cache.holds_memory()) {
            return engine.safe_point(|| self.snapshot()).and(Err(error));
        }
        if alone {
            if !self.cache.is_empty() {
                self.overflow()?;
            }
            self.cache = Cache::new(engine, engine.cache_limit)?;
        }
        Ok(())
    }

    /// Numbers the new successors of the first `used` expansions, each asked to expand `piece` keys.
    /// What follows a short expansion, or finds the cache full, is dropped and will be expanded again.
    fn accept(&mut self, used: usize, piece: usize) -> Result<()> {
        let mut accepted = 0;
        let mut full = false;
        for expansion in &mut self.current[..used] {
            let (keys, next, flagged) = match &mut self.spilled {
                Some((_, wave)) => {
                    wave.work += expansion.transitions() as u64 + 1;
                    wave.numbering()
                }
                None => {
                    let next = self.found.keys.items() + self.doubts.as_ref().map_or(0, DoubtfulKeys::count);
                    (&mut self.found.keys, next, &mut self.found.flagged)
                }
            };
            let found = (keys, self.doubts.as_mut());
            if !expansion.number_misses((self.engine, self.layout), &mut self.cache, next, found)? {
                full = true;
                break;
            }
            *flagged += expansion.flagged();
            self.queue.advance(expansion.states());
            self.prepared -= expansion.states();
            self.expanded += expansion.states() as u64;
            accepted += 1;
            if expansion.states() < piece {
                break;
            }
        }
        let wanted = self.current.get(accepted).map_or(0, Expansion::bytes);
        self.current[accepted..used].iter_mut().for_each(Expansion::clear);
        std::mem::swap(&mut self.current, &mut self.unwritten);
        if full && self.cache.is_empty() {
            // A cleared cache keeps the proportions that its old keys gave it, and a new one may do better.
            ensure!(self.cache.holds_memory(), self.engine.no_room(4 * wanted, ONE_STATE));
            self.cache = Cache::new(self.engine, self.engine.cache_limit)?;
        } else if full {
            self.overflow()?;
        }
        Ok(())
    }
}
