//! The graphs that a two-tape automaton draws on the words of each length.

use std::ops::Range;

use crate::automata::{Letter, PairGraph, State, sort_distinct};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;

const WHAT: &str = "the pairs of words of one length";

/// Two words, by their numbers, and the state that they lead to.
type Pair = (u32, u32, State);

/// The words of one length that an automaton reads beside themselves, and the pairs of them that it reads. It must read each of
/// those words beside itself, and have no padding.
pub(super) struct Level {
    /// For each word, the number of the word without its last letter on the level before, and that letter.
    pub(super) words: Vec<(u32, Letter)>,
    /// The words that descend from the one that it was begun at.
    pub(super) own: Range<usize>,
    /// The automaton is symmetric, so only those with the lesser word first are kept. The words come beside themselves in order.
    pairs: Vec<Pair>,
    _memory: Reservation,
}

/// A word with all its neighbours within some radius, and the pairs among them. It fixes the same for each of the word's children.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Surroundings {
    centre: usize,
    pairs: Vec<Pair>,
}

impl Surroundings {
    /// A word with no neighbours, at the state that reading it beside itself leads to.
    pub(super) fn alone(state: State) -> Surroundings {
        Surroundings { centre: 0, pairs: vec![(0, 0, state)] }
    }

    pub(super) fn footprint(&self) -> usize {
        64 + size_of_val(&self.pairs[..])
    }
}

impl Level {
    /// The words of some surroundings.
    pub(super) fn of(engine: &Engine, Surroundings { centre, pairs }: &Surroundings) -> Result<Level> {
        Ok(Level {
            words: pairs.iter().filter(|pair| pair.0 == pair.1).map(|_| Default::default()).collect(),
            own: *centre..centre + 1,
            pairs: pairs.clone(),
            _memory: engine.reserve(0, WHAT)?,
        })
    }

    /// Those of one word, as far as `radius` pairs from it.
    pub(super) fn around(&self, word: usize, radius: usize) -> Surroundings {
        let mut near = vec![word as u32];
        for _ in 0..radius {
            let touching = self.pairs.iter().filter(|(u, v, _)| near.contains(u) || near.contains(v));
            near = touching.flat_map(|&(u, v, _)| [u, v]).collect();
            sort_distinct(&mut near);
        }
        let place = |word: u32| near.binary_search(&word).ok().map(|place| place as u32);
        let kept = self.pairs.iter().filter_map(|&(u, v, state)| Some((place(u)?, place(v)?, state)));
        let mut pairs = Vec::from_iter(kept);
        pairs.sort_unstable();
        Surroundings { centre: near.partition_point(|&other| other < word as u32), pairs }
    }

    /// The number of pairs.
    pub(super) fn size(&self) -> usize {
        self.pairs.len()
    }

    /// The pairs of different words.
    pub(super) fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.pairs.iter().filter(|pair| pair.0 != pair.1).map(|&(u, v, _)| (u as usize, v as usize))
    }

    /// The level of the words that are one letter longer.
    pub(super) fn next(&self, engine: &Engine, graph: &PairGraph) -> Result<Level> {
        engine.poll()?;
        let most: usize = self.pairs.iter().map(|pair| graph.edges(pair.2).len()).sum();
        let memory = engine.reserve(most * (size_of::<Pair>() + 8) + 4 * self.words.len(), WHAT)?;
        let mut words = Vec::new();
        let mut firsts = Vec::with_capacity(self.words.len());
        for &(word, _, state) in self.pairs.iter().filter(|pair| pair.0 == pair.1) {
            firsts.push(words.len() as u32);
            words
                .extend(graph.edges(state).iter().filter(|edge| edge.x == edge.y).map(|edge| (word, edge.x)));
        }
        let child = |word: u32, letter: Letter| {
            let first = firsts[word as usize];
            let place = words[first as usize..].iter().position(|&child| child == (word, letter));
            first + place.expect("each word is read beside itself") as u32
        };
        let mut pairs = Vec::with_capacity(most);
        for &(u, v, state) in &self.pairs {
            let edges = graph.edges(state).iter().filter(|edge| u != v || edge.x <= edge.y);
            pairs.extend(edges.map(|edge| (child(u, edge.x), child(v, edge.y), edge.target)));
        }
        let [start, end] = [self.own.start, self.own.end]
            .map(|word| firsts.get(word).map_or(words.len(), |&it| it as usize));
        Ok(Level { words, own: start..end, pairs, _memory: memory })
    }

    /// For each word, the least word that the pairs connect it with.
    pub(super) fn components(&self) -> Vec<usize> {
        let mut leaders = Vec::from_iter(0..self.words.len());
        for (u, v) in self.edges() {
            let [u, v] = [u, v].map(|mut word| {
                while leaders[word] != word {
                    leaders[word] = leaders[leaders[word]];
                    word = leaders[word];
                }
                word
            });
            leaders[u.max(v)] = u.min(v);
        }
        (0..leaders.len()).for_each(|word| leaders[word] = leaders[leaders[word]]);
        leaders
    }
}
