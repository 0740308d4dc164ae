//! The words of a prefix-closed language by length: all of them in order, or some at random.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use crate::automata::{DenseAcceptor, Letter, State, Word};
use crate::error::Result;
use crate::store::{Reservation, Store};

const WHAT: &str = "the counts of words";

/// For each state, the length of the longest word that it accepts, or `usize::MAX`.
fn depths(acceptor: &DenseAcceptor) -> Vec<usize> {
    let mut sources = vec![Vec::new(); acceptor.size()];
    let mut waiting = vec![0; acceptor.size()];
    for (state, target) in acceptor.transitions() {
        sources[target.index()].push(state);
        waiting[state.index()] += 1;
    }
    let mut depths = vec![usize::MAX; acceptor.size()];
    let mut ready = Vec::from_iter(acceptor.states().filter(|&state| waiting[state] == 0));
    while let Some(state) = ready.pop() {
        depths[state.index()] = acceptor.edges(state).map(|(_, to)| depths[to] + 1).max().unwrap_or(0);
        for &source in &sources[state] {
            waiting[source.index()] -= 1;
            ready.extend((waiting[source] == 0).then_some(source));
        }
    }
    depths
}

/// A place in the short-lex list of the words with some lengths. It never enters a branch that ends too soon.
pub struct Listing {
    depths: Vec<usize>,
    lengths: RangeInclusive<usize>,
    /// The last word, and the state before each of its letters.
    word: Word,
    states: Vec<State>,
}

impl Listing {
    /// The place before the first word.
    pub fn new(acceptor: &DenseAcceptor, lengths: RangeInclusive<usize>) -> Listing {
        Listing { depths: depths(acceptor), lengths, word: Word::new(), states: Vec::new() }
    }

    /// The next word.
    pub fn next(&mut self, acceptor: &DenseAcceptor) -> Option<&[Letter]> {
        let depths = &self.depths;
        let least = |state, from: u16, rest: usize| {
            acceptor.edges(state).find(|&(x, to)| x.0 >= from && depths[to] >= rest)
        };
        let mut length = self.word.len();
        let mut edge = None;
        while let (None, Some(&last), Some(&state)) = (edge, self.word.last(), self.states.last()) {
            self.word.pop();
            edge = least(state, last.0 + 1, length - self.states.len());
            self.states.truncate(self.states.len() - usize::from(edge.is_none()));
        }
        let mut state = match edge {
            Some((letter, target)) => {
                self.word.push(letter);
                target
            }
            None => {
                length = self.lengths.next().filter(|&length| length <= depths[State::START])?;
                State::START
            }
        };
        while self.word.len() < length {
            let (letter, target) = least(state, 0, length - self.word.len() - 1)?;
            self.word.push(letter);
            self.states.push(std::mem::replace(&mut state, target));
        }
        Some(&self.word)
    }
}

/// The number of words of each length from each state, by which a word can be found from its place in the list.
pub struct Counts {
    by_length: Vec<Vec<BigUint>>,
    shortest: usize,
    _memory: Reservation,
}

impl Counts {
    /// For the words with some lengths.
    pub fn new(store: &Store, acceptor: &DenseAcceptor, lengths: RangeInclusive<usize>) -> Result<Counts> {
        let mut memory = store.reserve(0, WHAT)?;
        let mut by_length = vec![vec![BigUint::one(); acceptor.size()]];
        while let Some(last) =
            by_length.last().filter(|it| by_length.len() <= *lengths.end() && !it[0].is_zero())
        {
            store.poll()?;
            store.grow(&mut memory, acceptor.size() * (48 + last[0].bits() as usize / 8))?;
            by_length.push(acceptor.longer_counts(last));
        }
        Ok(Counts { by_length, shortest: *lengths.start(), _memory: memory })
    }

    /// How many words there are.
    pub fn total(&self) -> BigUint {
        self.by_length.iter().skip(self.shortest).map(|counts| &counts[State::START]).sum()
    }

    /// The word at a place in the list, if that is below the total.
    pub fn word(&self, acceptor: &DenseAcceptor, mut place: BigUint) -> Option<Word> {
        let mut is_within = |count: &BigUint| {
            let is_within = place < *count;
            if !is_within {
                place -= count;
            }
            is_within
        };
        let length =
            (self.shortest..self.by_length.len()).find(|&it| is_within(&self.by_length[it][State::START]))?;
        let mut state = State::START;
        let letter = |counts: &Vec<BigUint>| {
            let (letter, target) = acceptor.edges(state).find(|&(_, to)| is_within(&counts[to]))?;
            state = target;
            Some(letter)
        };
        self.by_length[..length].iter().rev().map(letter).collect()
    }
}
