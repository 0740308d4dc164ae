//! Engines for tests, and plain automata with the textbook algorithms as oracles.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Engine, Layout, Random, Table, TableWriter};
use crate::store::{Home, Limits, Store};

impl Engine {
    /// An engine with no checkpoints.
    pub fn for_test(memory: usize, threads: usize) -> Engine {
        let home = Home::Scratch(std::env::temp_dir());
        Engine::new(Store::new(home, &Limits::memory(memory), Default::default()), threads)
    }

    /// Plenty of memory.
    pub fn roomy() -> Engine {
        Engine::for_test(256 << 20, 2)
    }

    /// Makes keys spill beyond `bytes` of them, and blocks sooner.
    pub fn spilling(mut self, bytes: usize) -> Engine {
        self.limit_blocks(bytes / 3);
        self.cache_limit = bytes;
        self
    }

    /// Keeps only two bits of each hash.
    pub fn with_weak_hash(self) -> Engine {
        Engine { hash_mask: 3 << 62, ..self }
    }

    /// Stores state numbers so that they pass 2³² after the first few.
    pub fn with_high_numbers(self) -> Engine {
        Engine { origin: (1 << 32) - 5, ..self }
    }
}

/// An automaton in vectors: each state's label and edges. The letter `letters` is the empty word.
#[derive(Clone, Debug, PartialEq)]
pub struct Plain {
    /// The size of the alphabet.
    pub letters: u32,
    /// The states.
    pub rows: Vec<(u32, Vec<(u32, u64)>)>,
}

impl Plain {
    /// An automaton with about `density` edges for every four pairs of a state and a letter.
    pub fn random(
        random: &mut Random,
        states: usize,
        letters: u32,
        density: usize,
        empty_moves: bool,
    ) -> Plain {
        let mut row = |_| {
            let mut edges = BTreeSet::new();
            for letter in 0..letters + u32::from(empty_moves && random.below(6) == 0) {
                for _ in 0..(density + random.below(4)) / 4 {
                    edges.insert((letter, random.below(states) as u64));
                }
            }
            (u32::from(random.below(5) == 0), Vec::from_iter(edges))
        };
        Plain { letters, rows: (0..states).map(&mut row).collect() }
    }

    /// B(n): the n-th letter from the end is letter 0.
    pub fn nth_from_end(n: u64) -> Plain {
        let row = |state| match state {
            0 => (0, vec![(0, 0), (0, 1), (1, 0)]),
            _ if state == n => (1, vec![]),
            _ => (0, vec![(0, state + 1), (1, state + 1)]),
        };
        Plain { letters: 2, rows: (0..=n).map(row).collect() }
    }

    /// A copy of a table.
    pub fn of(engine: &Engine, table: &Table) -> Plain {
        let mut rows: Vec<(u32, Vec<_>)> = Vec::new();
        table.for_each(engine, |_, row| rows.push((row.label, row.edges().collect()))).unwrap();
        assert_eq!(table.transitions, rows.iter().map(|(_, edges)| edges.len() as u64).sum::<u64>());
        Plain { letters: table.layout.letters, rows }
    }

    /// The automaton as a table.
    pub fn table(&self, engine: &Engine) -> Table {
        let mut out = TableWriter::new(engine, Layout::new(self.letters));
        self.rows.iter().for_each(|(label, edges)| out.push(*label, edges.iter().copied()).unwrap());
        out.snapshot().unwrap()
    }

    /// The breadth-first search from `start`, with `expand` giving each key's label and successors.
    fn search<K: Clone + Eq + std::hash::Hash>(
        &self,
        start: Option<K>,
        expand: impl Fn(&K) -> (u32, Vec<(u32, K)>),
    ) -> Plain {
        let mut keys = Vec::from_iter(start);
        let mut rows = Vec::new();
        let mut numbers: HashMap<K, u64> = keys.iter().cloned().zip(0..).collect();
        while let Some((label, successors)) = keys.get(rows.len()).map(&expand) {
            let mut number = |key: K| {
                *numbers.entry(key.clone()).or_insert_with(|| {
                    keys.push(key);
                    keys.len() as u64 - 1
                })
            };
            rows.push((label, successors.into_iter().map(|(letter, key)| (letter, number(key))).collect()));
        }
        Plain { letters: self.letters, rows }
    }

    /// The subset construction.
    pub fn determinised(&self, initial: &[u64]) -> Plain {
        let close = |mut set: BTreeSet<u64>| loop {
            let edges = set.iter().flat_map(|&state| &self.rows[state as usize].1);
            let new = edges.filter(|edge| edge.0 == self.letters && !set.contains(&edge.1));
            let more = Vec::from_iter(new.map(|edge| edge.1));
            if more.is_empty() {
                return set;
            }
            set.extend(more);
        };
        self.search(Some(close(initial.iter().copied().collect())).filter(|set| !set.is_empty()), |set| {
            let mut images: BTreeMap<u32, BTreeSet<u64>> = BTreeMap::new();
            for &(letter, target) in set.iter().flat_map(|&state| &self.rows[state as usize].1) {
                images.entry(letter).or_default().insert(target);
            }
            images.remove(&self.letters);
            let label = set.iter().map(|&state| self.rows[state as usize].0).max().unwrap_or(0);
            (label, images.into_iter().map(|(letter, image)| (letter, close(image))).collect())
        })
    }

    /// Moore's algorithm, with the dead state added and then left out again.
    pub fn minimised(&self) -> Plain {
        let dead = self.rows.len();
        let step = |state: usize, letter| {
            let edge = self.rows.get(state).and_then(|row| row.1.iter().find(|edge| edge.0 == letter));
            edge.map_or(dead, |edge| edge.1 as usize)
        };
        let mut class = Vec::from_iter(self.rows.iter().map(|row| row.0 as usize).chain([0]));
        loop {
            let mut firsts = HashMap::new();
            let signature = |state| {
                (class[state], Vec::from_iter((0..self.letters).map(|letter| class[step(state, letter)])))
            };
            let next =
                Vec::from_iter((0..=dead).map(|state| *firsts.entry(signature(state)).or_insert(state)));
            if next == std::mem::replace(&mut class, next.clone()) {
                break;
            }
        }
        self.search(Some(class[0]).filter(|&start| start != class[dead]), |&state| {
            let edges = (0..self.letters).map(|letter| (letter, class[step(state, letter)]));
            (self.rows[state].0, edges.filter(|edge| edge.1 != class[dead]).collect())
        })
    }

    /// Whether a deterministic automaton accepts a word.
    pub fn accepts(&self, word: &[u32]) -> bool {
        let step = |row: &(u32, Vec<(u32, u64)>), letter: &u32| {
            row.1.iter().find(|edge| edge.0 == *letter).map(|edge| &self.rows[edge.1 as usize])
        };
        self.rows.first().and_then(|start| word.iter().try_fold(start, step)).is_some_and(|row| row.0 != 0)
    }
}
