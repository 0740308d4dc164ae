//! Delayed duplicate detection, for a search whose keys no longer fit in memory.
//!
//! A wave is cut into *epochs*, one for each filling of the cache. A key's first miss in an epoch makes it a
//! *candidate*, and the epoch's rows name their targets by candidate. To resolve the wave, candidates and old
//! keys are partitioned by hash, and each part is matched in memory. The candidates that match nothing earlier
//! are the new states, already in breadth-first order.
//!
//! A wave that runs out of states goes on to expand its own candidates, so that a run of small levels costs one
//! pass over the old keys and not one each. This changes no number: the successors of a candidate that turns out
//! to be a duplicate have all been seen before, and its row is dropped.

use super::cache::Cache;
use super::key::Key;
use super::{Engine, FLAGGED};
use crate::engine::{Layout, Table, TableWriter};
use crate::error::Result;
use crate::store::bytes::{put_slice, put_varint, take_slice, take_varint};
use crate::store::{Bits, RankedBits, Reader, Tape, Writer, persist_struct, system};

/// The states that have their final numbers, and the rows that have their final targets.
pub(super) struct Numbered {
    pub(super) keys: Writer,
    pub(super) table: TableWriter,
    pub(super) flagged: u64,
}

/// The first `count` keys, partitioned by hash. A record is a number and a key.
#[derive(Clone)]
pub(super) struct Visited {
    parts: Vec<Tape>,
    count: u64,
}
persist_struct!(Visited { parts, count });

impl Visited {
    pub(super) fn new(engine: &Engine) -> Visited {
        Visited { parts: vec![Tape::default(); engine.fan_out().0], count: 0 }
    }

    pub(super) fn bytes(&self) -> u64 {
        self.parts.iter().map(Tape::bytes).sum()
    }

    /// Takes in the rest of the `states`, and finds which `candidates` are new. If `lists_lowest`, it also answers each
    /// of the others with the lowest number that has its key, on a tape for each part.
    pub(super) fn compare(
        self,
        engine: &Engine,
        states: &mut Writer,
        candidates: &Tape,
        lists_lowest: bool,
    ) -> Result<(Visited, Numbering, Vec<Tape>)> {
        let keys = states.snapshot()?;
        let base = states.items();
        let unsorted = vec![Tape::default(); self.parts.len()];
        // The construction may hold most of the budget.
        let block_size = ((engine.capacity() / 8).min(engine.available() / 3) / self.parts.len())
            .clamp(1, engine.block_size);
        let jobs = [(&keys, self.count, 0, self.parts), (candidates, 0, base, unsorted)];
        let mut scattered = engine
            .run(jobs, |(keys, skip, base, parts)| scatter(engine, block_size, keys, skip, base, parts))?;
        let parts = scattered.remove(1);
        let old = scattered.remove(0);

        let duplicates = Bits::new(engine, candidates.items(), "the candidates of a search")?;
        let room = engine.available() / engine.threads * 3 / 4;
        let answers = engine.run(old.iter().zip(parts), |(old, candidates)| {
            match_part(engine, room, [old, &candidates], lists_lowest.then_some(block_size), |candidate| {
                duplicates.insert(candidate - base)
            })
        })?;
        let numbering = Numbering { base, duplicates: duplicates.ranked() };
        Ok((Visited { parts: old, count: base }, numbering, answers))
    }
}

/// A wave that is being filled.
pub(super) struct Wave {
    /// The keys of the candidates, in order.
    pub(super) candidates: Writer,
    /// The rows of the current epoch.
    pub(super) epoch: TableWriter,
    /// The rows of each earlier epoch, and the number of candidates at its end.
    earlier: Vec<(Table, u64)>,
    pub(super) flagged: u64,
    /// The number of edges expanded.
    pub(super) work: u64,
}

/// A wave in a checkpoint, or one that is ready to resolve.
pub(super) struct SavedWave {
    candidates: Tape,
    epochs: Vec<(Table, u64)>,
}
persist_struct!(SavedWave { candidates, epochs });

impl Wave {
    pub(super) fn new(engine: &Engine, layout: Layout) -> Wave {
        Wave::restore(engine, layout, SavedWave { candidates: Tape::default(), epochs: Vec::new() })
    }

    /// Continues a wave. One that was sized for a larger budget, and would not resolve in this one, starts again.
    pub(super) fn restore(engine: &Engine, layout: Layout, saved: SavedWave) -> Wave {
        let mut start = 0;
        let largest = saved.epochs.iter().map(|(_, end)| end - std::mem::replace(&mut start, *end)).max();
        if largest.is_some_and(|largest| 8 * largest + start / 4 > engine.available() as u64 * 2 / 3) {
            return Wave::new(engine, layout);
        }
        let candidates = Writer::extending(engine, saved.candidates);
        let epoch = TableWriter::new(engine, layout);
        Wave { candidates, epoch, earlier: saved.epochs, flagged: 0, work: 0 }
    }

    /// The number of rows written.
    pub(super) fn rows(&self) -> u64 {
        self.earlier.iter().map(|(table, _)| table.states()).sum::<u64>() + self.epoch.states()
    }

    /// Where the next candidate goes, its number within the epoch, and the count of flagged rows.
    pub(super) fn numbering(&mut self) -> (&mut Writer, u64, &mut u64) {
        let next = self.candidates.items() - self.earlier.last().map_or(0, |(_, end)| *end);
        (&mut self.candidates, next, &mut self.flagged)
    }

    pub(super) fn next_epoch(&mut self, engine: &Engine) -> Result<()> {
        let table = self.epoch.snapshot()?;
        self.epoch = TableWriter::new(engine, table.layout);
        self.earlier.push((table, self.candidates.items()));
        Ok(())
    }

    /// Whether to resolve now: the wave is as large as memory can index, or it is out of `states` and has
    /// done enough work to pay for a pass over them.
    pub(super) fn is_ripe(&self, engine: &Engine, states: u64, expanded: u64) -> bool {
        let candidates = self.candidates.items();
        candidates >= engine.capacity() as u64 / 2
            || expanded == states + candidates
            || (expanded >= states && self.work >= states)
    }

    pub(super) fn snapshot(&mut self) -> Result<SavedWave> {
        let mut epochs = self.earlier.clone();
        epochs.push((self.epoch.snapshot()?, self.candidates.items()));
        Ok(SavedWave { candidates: self.candidates.snapshot()?, epochs })
    }

    /// What it takes while it is resolved, with its candidates copied into their parts.
    pub(super) fn bytes(&self) -> u64 {
        let earlier: u64 = self.earlier.iter().map(|(rows, _)| rows.tape.bytes()).sum();
        2 * self.candidates.bytes() + earlier + self.epoch.bytes()
    }
}

impl SavedWave {
    /// Adds the wave's new states and rows to `found`.
    pub(super) fn resolve(self, engine: &Engine, visited: Visited, found: &mut Numbered) -> Result<Visited> {
        let Numbered { keys, table, flagged } = found;
        let (visited, numbering, answers) = visited.compare(engine, keys, &self.candidates, true)?;
        let mut keep_keys = || numbering.keep_keys(engine, &self.candidates, keys);
        let mut keep_rows =
            || numbering.renumber(engine, &self.epochs, &answers, table).map(|more| *flagged += more);
        let jobs: [&mut (dyn FnMut() -> Result<()> + Send); 2] = [&mut keep_rows, &mut keep_keys];
        engine.run(jobs, |job| job())?;
        Ok(visited)
    }
}

/// Appends the keys from record `skip` on to `parts`, by hash, each with its position plus `base`.
fn scatter(
    engine: &Engine,
    block_size: usize,
    keys: &Tape,
    skip: u64,
    base: u64,
    parts: Vec<Tape>,
) -> Result<Vec<Tape>> {
    let _buffers = engine.reserve(parts.len() * block_size, "the buffers of a search")?;
    let mut writers: Vec<_> =
        parts.into_iter().map(|part| (Writer::extending(engine, part), false)).collect();
    let starts = keys.starts();
    let first = starts.partition_point(|&start| start <= skip) - 1;
    let mut position = starts[first];
    Tape { blocks: keys.blocks[first..].to_vec() }.scan(engine, |bytes| {
        let key = take_slice(bytes);
        position += 1;
        if position <= skip {
            return Ok(());
        }
        // The parts are stored, so these bits of this hash are part of the format.
        let hash = xxhash_rust::xxh3::xxh3_64(key) & engine.hash_mask;
        let part = ((hash >> 24 & 0xffff) as usize * writers.len()) >> 16;
        let (writer, opened) = &mut writers[part];
        if !std::mem::replace(opened, true) {
            writer.reopen(block_size)?;
        }
        writer.push(|out| {
            put_varint(out, base + position - 1);
            put_slice(out, key);
        })
    })?;
    writers.into_iter().map(|(writer, _)| writer.finish()).collect()
}

fn take_record<'a>(bytes: &mut &'a [u8]) -> (u64, Key<'a>) {
    (take_varint(bytes), Key::take(bytes))
}

/// Calls `visit` with the cache and each record's number, hash and key, loading slots ahead of it.
#[inline]
fn probe_all(
    engine: &Engine,
    cache: &mut Cache,
    records: &Tape,
    mut visit: impl FnMut(&mut Cache, u64, u64, Key) -> Result<()>,
) -> Result<()> {
    records.scan(engine, |bytes| {
        let mut group = [(0, 0, Key::default()); 16];
        let mut count = 0;
        while count < group.len() && !bytes.is_empty() {
            let (number, key) = take_record(bytes);
            group[count] = (number, engine.hash(key), key);
            cache.prefetch_slot(group[count].1);
            count += 1;
        }
        group[..count].iter().try_for_each(|&(number, hash, key)| visit(cache, number, hash, key))
    })
}

/// Marks the candidates of one part whose key has a lower number. Given a size for `answer_blocks`, it lists each with the lowest.
/// If they do not fit in `room` bytes, it takes as many blocks of them at a time as do.
fn match_part(
    engine: &Engine,
    room: usize,
    [old, candidates]: [&Tape; 2],
    answer_blocks: Option<usize>,
    mark: impl Fn(u64),
) -> Result<Tape> {
    let mut answers = Writer::new(engine).with_block_size(answer_blocks.unwrap_or(0));
    let mut start = 0;
    while start < candidates.blocks.len() {
        let mut footprint = 0;
        let fitting = candidates.blocks[start..].iter().take_while(|block| {
            footprint += block.length + 24 * block.items as usize;
            footprint <= room
        });
        let end = start + fitting.count().max(1);
        let piece = Tape { blocks: candidates.blocks[start..end].to_vec() };
        let mut cache = Cache::new(engine, room)?;
        if !cache.make_room(engine, piece.items() as usize, piece.bytes() as usize)? {
            return Err(engine.no_room(footprint * engine.threads, "the candidates of a search"));
        }
        let mut matched = false;
        probe_all(engine, &mut cache, &piece, |cache, number, hash, key| {
            if cache.find_or_insert(hash, key, number) != number {
                mark(number);
                matched = true;
            }
            Ok(())
        })?;
        let earlier = Tape::join([old.clone(), Tape { blocks: candidates.blocks[..start].to_vec() }]);
        // Numbers rise along these, so an entry is lowered only once, from its candidate's.
        probe_all(engine, &mut cache, &earlier, |cache, number, hash, key| {
            if let Ok(entry) = cache.find(hash, key)
                && number < cache.number(entry)
            {
                mark(cache.number(entry));
                cache.renumber(entry, number);
                matched = true;
            }
            Ok(())
        })?;
        if matched && answer_blocks.is_some() {
            probe_all(engine, &mut cache, &piece, |cache, number, hash, key| {
                let lowest = cache.find_or_insert(hash, key, number);
                if lowest == number {
                    return Ok(());
                }
                answers.push(|out| {
                    put_varint(out, number);
                    put_varint(out, lowest);
                })
            })?;
        }
        start = end;
    }
    answers.finish()
}

/// From provisional numbers, in which candidates follow the `base` old states, to final ones.
pub(super) struct Numbering {
    base: u64,
    duplicates: RankedBits,
}

impl Numbering {
    fn is_state(&self, provisional: u64) -> bool {
        provisional < self.base || !self.duplicates.contains(provisional - self.base)
    }

    fn state(&self, provisional: u64) -> u64 {
        provisional
            - provisional.checked_sub(self.base).map_or(0, |candidate| self.duplicates.rank(candidate))
    }

    /// Appends the new ones among the `candidates` to `keys`.
    pub(super) fn keep_keys(&self, engine: &Engine, candidates: &Tape, keys: &mut Writer) -> Result<()> {
        let mut numbers = self.base..;
        candidates.scan(engine, |bytes| match take_slice(bytes) {
            key if numbers.next().is_some_and(|number| self.is_state(number)) => {
                keys.push(|out| put_slice(out, key))
            }
            _ => Ok(()),
        })
    }

    /// Appends the epochs' rows to `table` with their final targets, and returns how many are flagged.
    fn renumber(
        &self,
        engine: &Engine,
        epochs: &[(Table, u64)],
        answers: &[Tape],
        table: &mut TableWriter,
    ) -> Result<u64> {
        let largest = |tape: &Tape| tape.blocks.iter().map(|block| block.length).max().unwrap_or(0);
        let _buffers = engine.reserve(answers.iter().map(largest).sum(), "the buffers of a search")?;
        let mut answers: Vec<(Reader, Option<(u64, u64)>)> =
            answers.iter().map(|tape| (tape.reader(), None)).collect();
        let mut start = self.base;
        let mut row = table.states();
        let mut flagged = 0;
        for (rows, end) in epochs {
            let end = self.base + end;
            let mut next = self.state(start);
            let _memory = engine.reserve(8 * (end - start) as usize, "the candidates of a search")?;
            let mut targets = Vec::with_capacity((end - start) as usize);
            system::prefer_huge_pages(&targets);
            targets.extend((start..end).map(|candidate| {
                let state = next;
                next += u64::from(self.is_state(candidate));
                state
            }));
            for (reader, held) in &mut answers {
                while held.is_some() || reader.has_more()? {
                    let (candidate, lowest) = match held.take() {
                        Some(answer) => answer,
                        None => reader.take(|bytes| (take_varint(bytes), take_varint(bytes)))?,
                    };
                    if candidate >= end {
                        *held = Some((candidate, lowest));
                        break;
                    }
                    targets[(candidate - start) as usize] = self.state(lowest);
                }
            }
            rows.scan(engine, |_, state| {
                row += 1;
                if !self.is_state(row - 1) {
                    return Ok(());
                }
                flagged += u64::from(state.label == FLAGGED);
                table.push(state.label, state.edges().map(|(letter, to)| (letter, targets[to as usize])))
            })?;
            start = end;
        }
        Ok(flagged)
    }
}
