//! The parallel half of the search: expanding keys and looking their successors up.

use super::cache::Cache;
use super::doubts::DoubtfulKeys;
use super::key::{Key, SHORT};
use super::{Construction, Engine, FLAGGED, Keys};
use crate::engine::{Layout, TableWriter};
use crate::error::{Error, Result};
use crate::store::bytes::put_slice;
use crate::store::{Reservation, Writer, system};

/// Successors gathered before they are looked up, so that their cache misses overlap.
const GROUP: usize = 128;

/// Keys whose needs are loaded together, for the same reason.
const ANTICIPATED: usize = 32;

/// A state that needs no more bytes than this is never worth a reservation.
const SMALL: usize = 16 << 10;

/// What does not fit, when a single row does not.
pub(super) const ONE_STATE: &str = "the successors of one state";

/// Collects the successors of a state.
#[derive(Default)]
pub struct Successors {
    keys: Vec<u8>,
    /// Each successor's letter and the end of its key.
    ends: Vec<(u32, u32)>,
    /// The bytes that the search's own buffers cover, and the memory of a state that needs more.
    covered: usize,
    memory: Option<Reservation>,
    requests: u16,
    failure: Option<Error>,
}

impl Successors {
    /// The most bytes that the search spends on a successor with a key of 8.
    pub(crate) const BYTES: usize = 96;

    /// For a state that may have very many successors: says how many bytes it has come to need, and lets a stop
    /// be seen. After `None` the construction should return at once; what it has pushed is dropped.
    #[inline]
    pub(crate) fn make_room(&mut self, engine: &Engine, bytes: usize) -> Option<()> {
        self.requests = self.requests.wrapping_add(1);
        let held = self.memory.as_ref().map_or(self.covered, Reservation::bytes);
        let has_room = bytes <= held && !self.requests.is_multiple_of(1024);
        if has_room { Some(()) } else { self.grow(engine, held, bytes) }
    }

    #[cold]
    fn grow(&mut self, engine: &Engine, held: usize, bytes: usize) -> Option<()> {
        let outcome = engine.poll_for_stop().and_then(|()| match &mut self.memory {
            _ if bytes <= held => Ok(()),
            // Beyond this the offsets of a batch would overflow.
            _ if bytes / Self::BYTES >= 1 << 28 => {
                Err(Error::Stopped("a state has more than the limit of 2^28 successors".into()))
            }
            Some(memory) => engine.resize(memory, bytes + bytes / 8),
            None => engine.reserve(bytes, ONE_STATE).map(|memory| self.memory = Some(memory)),
        });
        outcome.map_err(|error| self.failure = Some(error)).ok()
    }

    /// Adds an edge to the state with this key.
    #[inline(always)]
    pub fn push(&mut self, letter: u32, key: &[u8]) {
        self.push_with(letter, |keys| keys.extend_from_slice(key));
    }

    /// Adds an edge to the state whose key `write` appends.
    #[inline(always)]
    pub fn push_with(&mut self, letter: u32, write: impl FnOnce(&mut Vec<u8>)) {
        write(&mut self.keys);
        self.ends.push((letter, self.keys.len() as u32));
    }

    /// Adds edges to the states with some keys, which are end to end. Each has its letter, and the end of its key.
    #[inline(always)]
    pub(crate) fn push_many(&mut self, ends: &[(u32, u32)], keys: &[u8]) {
        let base = self.keys.len() as u32;
        self.ends.extend(ends.iter().map(|&(letter, end)| (letter, base + end)));
        self.keys.extend_from_slice(keys);
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (u32, Key<'_>)> {
        let mut start = 0;
        self.ends.iter().map(move |&(letter, end)| {
            let start = std::mem::replace(&mut start, end as usize);
            (letter, Key { onward: &self.keys[start..], length: end as usize - start })
        })
    }
}

/// A successor that was not in the cache.
struct Miss {
    hash: u64,
    edge: u32,
    key_end: u32,
}

/// The rows of some consecutive states.
#[derive(Default)]
pub(super) struct Expansion {
    /// Each row's label and the end of its edges.
    rows: Vec<(u32, u32)>,
    edges: Vec<u64>,
    misses: Vec<Miss>,
    missed_keys: Vec<u8>,
    /// Present if the last row is outsize.
    memory: Option<Reservation>,
}

impl Expansion {
    pub(super) fn states(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn transitions(&self) -> usize {
        self.edges.len()
    }

    pub(super) fn flagged(&self) -> u64 {
        self.rows.iter().filter(|(label, _)| *label == FLAGGED).count() as u64
    }

    pub(super) fn bytes(&self) -> usize {
        8 * (self.rows.len() + self.edges.len())
            + size_of::<Miss>() * self.misses.len()
            + self.missed_keys.len()
    }

    pub(super) fn clear(&mut self) {
        if self.memory.is_some() {
            *self = Expansion::default();
        }
        self.rows.clear();
        self.edges.clear();
        self.misses.clear();
        self.missed_keys.clear();
    }

    /// Numbers the missed successors in order. One that is still absent gets the number `next`, which rises,
    /// and goes to `keys`, unless it is one of the `doubts`. Returns false, with nothing changed, if the cache has no room.
    pub(super) fn number_misses(
        &mut self,
        (engine, layout): (&Engine, Layout),
        cache: &mut Cache,
        mut next: u64,
        (keys, mut doubts): (&mut Writer, Option<&mut DoubtfulKeys>),
    ) -> Result<bool> {
        if !cache.make_room(engine, self.misses.len(), self.missed_keys.len())? {
            return Ok(false);
        }
        let mut start = 0;
        for (index, miss) in self.misses.iter().enumerate() {
            if let Some(ahead) = self.misses.get(index + 24) {
                cache.prefetch_slot(ahead.hash);
                if let Some(doubts) = &doubts {
                    doubts.prefetch(ahead.hash);
                }
                system::prefetch(&self.edges, ahead.edge as usize);
                system::prefetch(&self.missed_keys, ahead.key_end as usize);
            }
            let key = Key { onward: &self.missed_keys[start..], length: miss.key_end as usize - start };
            start = miss.key_end as usize;
            let number = cache.find_or_insert(miss.hash, key, next);
            if number == next {
                match &mut doubts {
                    Some(doubts) => doubts.take(miss.hash, key.bytes(), keys)?,
                    None => keys.push(|out| put_slice(out, key.bytes()))?,
                }
                next += 1;
            }
            self.edges[miss.edge as usize] |= layout.edge(0, number);
        }
        Ok(true)
    }

    /// Moves the rows of a construction to `table`.
    pub(super) fn write<C: Construction>(&mut self, table: &mut TableWriter) -> Result<()> {
        let mut start = 0;
        for &(label, end) in &self.rows {
            table.push_packed(label, if C::KEEPS_EDGES { &self.edges[start..end as usize] } else { &[] })?;
            start = end as usize;
        }
        self.clear();
        Ok(())
    }
}

/// One thread's buffers.
pub(super) struct Worker<C: Construction> {
    scratch: C::Scratch,
    successors: Successors,
    /// Each successor's hash, and the entry that probably holds it.
    guesses: Vec<(u64, Option<usize>)>,
}

/// What the threads of one batch share.
pub(super) struct Shared<'a, C> {
    pub(super) engine: &'a Engine,
    pub(super) construction: &'a C,
    pub(super) cache: &'a Cache,
    pub(super) layout: Layout,
    /// An expansion ends early once it has this many bytes.
    pub(super) room: usize,
}

impl<C: Construction> Worker<C> {
    pub(super) fn new() -> Self {
        Worker { scratch: C::Scratch::default(), successors: Successors::default(), guesses: Vec::new() }
    }

    /// Expands `keys` into `out`, or as many of the first as there is room for.
    pub(super) fn expand(&mut self, shared: &Shared<C>, keys: Keys, out: &mut Expansion) -> Result<()> {
        out.clear();
        let few_by_few = keys.chunks(ANTICIPATED).inspect(|&few| shared.construction.anticipate(few));
        for key in few_by_few.flat_map(Keys::iter) {
            self.successors.covered = (4 * shared.room).max(SMALL);
            let label = shared.construction.expand(key, &mut self.scratch, &mut self.successors);
            if let Some(error) = self.successors.failure.take() {
                *self = Worker::new();
                return Err(error);
            }
            out.rows.push((label, (out.edges.len() + self.successors.ends.len()) as u32));
            if let Some(memory) = self.successors.memory.take() {
                self.look_up(shared, out);
                *self = Worker::new();
                if out.bytes() >= shared.room {
                    out.memory = Some(memory);
                    break;
                }
            }
            if self.successors.ends.len() >= GROUP || self.successors.keys.len() >= shared.room / 4 {
                self.look_up(shared, out);
                if out.bytes() >= shared.room {
                    break;
                }
            }
        }
        self.look_up(shared, out);
        Ok(())
    }

    fn look_up(&mut self, shared: &Shared<C>, out: &mut Expansion) {
        let Shared { engine, cache, layout, .. } = *shared;
        self.successors.keys.extend_from_slice(&[0; SHORT]);
        self.guesses.clear();
        self.guesses.extend(self.successors.iter().map(|(_, key)| {
            let hash = engine.hash(key);
            cache.prefetch_slot(hash);
            (hash, None)
        }));
        for (hash, guess) in &mut self.guesses {
            *guess = cache.guess(*hash);
        }
        for ((letter, key), &(hash, guess)) in self.successors.iter().zip(&self.guesses) {
            let entry = guess.and_then(|entry| {
                if cache.has_key(entry, key) { Some(entry) } else { cache.find(hash, key).ok() }
            });
            if entry.is_none() {
                out.missed_keys.extend_from_slice(key.bytes());
                let key_end = out.missed_keys.len() as u32;
                out.misses.push(Miss { hash, edge: out.edges.len() as u32, key_end });
            }
            out.edges.push(layout.edge(letter, entry.map_or(0, |entry| cache.number(entry))));
        }
        self.successors.keys.clear();
        self.successors.ends.clear();
    }
}
