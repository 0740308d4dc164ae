//! Word reduction by a word-difference machine.
//!
//! The machine stands for a rule u → v for each pair of words that takes it from the identity to the identity
//! with v less than u. An acceptor of the irreducible words tells where a left side ends. The rule itself is
//! found by running the machine over the shortest suffix that is rejected, and is then remembered in a trie of reversed
//! left sides.

use std::convert::Infallible;

use super::{DifferenceMachine, Element};
use crate::automata::{DenseAcceptor, Letter, State, Word};
use crate::error::Result;
use crate::store::{Pace, Store};

/// How a second word compares with the part of the first that has been read. With the same difference, a greater
/// comparison can do all that a lesser can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    /// It has ended, and only padding may follow.
    Ended,
    /// It is as long, and later in the order.
    Later,
    /// It is as long, and earlier.
    Earlier,
}

impl Precedence {
    /// The comparison after the pair (x, y), if that may follow. `None` before it is the start of both words.
    #[inline(always)]
    pub(super) fn after(before: Option<Precedence>, x: Letter, y: Letter, pad: Letter) -> Option<Precedence> {
        match before {
            _ if y == pad => Some(Precedence::Ended),
            Some(Precedence::Ended) => None,
            None if x == y => None,
            None => Some(if y < x { Precedence::Earlier } else { Precedence::Later }),
            same => same,
        }
    }

    /// Whether reaching the identity in this comparison shows the first word to be reducible.
    #[inline(always)]
    pub(super) fn wins(self) -> bool {
        self != Precedence::Later
    }
}

/// A machine and the acceptor of exactly the words that it cannot reduce.
#[derive(Clone, Copy)]
pub struct Reducer<'a> {
    /// The machine.
    pub moves: &'a DifferenceMachine,
    /// The acceptor.
    pub acceptor: &'a DenseAcceptor,
}

/// A second word under way: its difference and comparison, its last letter, and the track that it extends.
#[derive(Clone, Copy)]
struct Track {
    difference: Element,
    comparison: Precedence,
    letter: Letter,
    parent: u32,
}

const NO_PARENT: u32 = u32::MAX;

/// Marks an entry of the trie as the offset of a right side. Zero is no entry.
const RULE: u32 = 1 << 31;

/// The entries at which the trie is emptied, unless the acceptor is large.
const TRIE_LIMIT: usize = 1 << 18;

/// One thread's use of a [`Reducer`]. On a proved structure its results are the short-lex forms.
pub struct Reduction<'a> {
    reducer: Reducer<'a>,
    trie: Vec<u32>,
    /// Right sides, each reversed and followed by the padding symbol.
    right_sides: Word,
    unread: Word,
    states: Vec<State>,
    tracks: Vec<Track>,
    /// For each element, the last track that reached it.
    latest: Vec<u32>,
    pace: Pace,
}

/// Runs `work`, which takes a reduction that cannot fail, with one that can. After a failure every word is emptied, so
/// that `work` soon ends, and its result is thrown away.
pub fn until_stopped<T>(
    mut reduce: impl FnMut(&mut Word) -> Result<()>,
    work: impl FnOnce(&mut dyn FnMut(&mut Word)) -> T,
) -> Result<T> {
    let mut outcome = Ok(());
    let value = work(&mut |word| {
        if outcome.is_ok() {
            outcome = reduce(word);
        }
        if outcome.is_err() {
            word.clear();
        }
    });
    outcome.map(|()| value)
}

/// The rules that a [`Reduction`] has met, kept without its borrow.
pub struct Learnt {
    trie: Vec<u32>,
    right_sides: Word,
    latest: Vec<u32>,
}

impl<'a> Reducer<'a> {
    /// Buffers and an empty trie for reducing many words.
    pub fn start(self) -> Reduction<'a> {
        self.resume(Learnt {
            trie: vec![0; self.moves.pairs.letters.into()],
            right_sides: Word::new(),
            latest: vec![0; self.moves.elements()],
        })
    }

    /// Goes on with what an earlier [`Reduction`] of this reducer has learnt.
    pub fn resume(self, Learnt { trie, right_sides, latest }: Learnt) -> Reduction<'a> {
        Reduction {
            reducer: self,
            trie,
            right_sides,
            latest,
            unread: Word::new(),
            states: Vec::new(),
            tracks: Vec::new(),
            pace: Pace::default(),
        }
    }

    /// The first part of a word that is rejected though no shorter part of it is, if the word is rejected.
    pub fn first_left_side(self, word: &[Letter]) -> Option<&[Letter]> {
        let states =
            word.iter().scan(State::START, |state, &x| self.acceptor.step(*state, x).map(|to| *state = to));
        let prefix = word.get(..=states.count())?;
        Some(&prefix[self.start_of_left_side(prefix)..])
    }

    /// For a word whose last letter makes it reducible: where its shortest rejected suffix starts.
    fn start_of_left_side(self, word: &[Letter]) -> usize {
        let is_rejected = |length: usize| self.acceptor.run(&word[word.len() - length..]).is_none();
        let mut accepted = 0;
        let mut rejected = word.len().min(8);
        while rejected < word.len() && !is_rejected(rejected) {
            accepted = rejected;
            rejected = word.len().min(2 * rejected);
        }
        while rejected > accepted + 1 {
            let middle = accepted.midpoint(rejected);
            *(if is_rejected(middle) { &mut rejected } else { &mut accepted }) = middle;
        }
        word.len() - rejected
    }

    fn trie_limit(self) -> usize {
        TRIE_LIMIT.max(self.acceptor.size() * usize::from(self.acceptor.letters()) / 4).min(RULE as usize / 2)
    }

    /// About the most bytes that a [`Reduction`] takes for short words.
    pub fn footprint_of_a_reduction(self) -> usize {
        6 * self.trie_limit()
    }

    /// A function that reduces short words in place.
    pub fn function(self) -> impl FnMut(&mut Word) + use<'a> {
        let mut reduction = self.start();
        move |word| reduction.reduce(word)
    }

    /// The same for words of any length. It fails if the job should stop.
    pub fn polling(self, store: &'a Store) -> impl FnMut(&mut Word) -> Result<()> + use<'a> {
        let mut reduction = self.start();
        move |word| reduction.try_reduce(store, word)
    }
}

impl Reduction<'_> {
    /// What [`Reducer::resume`] needs.
    pub fn suspend(self) -> Learnt {
        Learnt { trie: self.trie, right_sides: self.right_sides, latest: self.latest }
    }

    /// The reduced form of the product of some words.
    pub fn product(&mut self, factors: &[&[Letter]]) -> Word {
        let mut word = factors.concat();
        self.reduce(&mut word);
        word
    }

    /// The acceptor's state after a word that is reduced.
    pub fn state_of(&self, word: &[Letter]) -> State {
        self.reducer.acceptor.run(word).expect("the word is reduced")
    }

    /// Multiplies a short reduced word, which leads to `state`, by a letter. Returns the state of the product.
    #[inline]
    pub fn append(&mut self, word: &mut Word, state: State, letter: Letter) -> State {
        word.push(letter);
        self.reducer.acceptor.step(state, letter).unwrap_or_else(|| {
            self.reduce(word);
            let end = self.states.last().zip(word.last());
            end.and_then(|(&state, &last)| self.reducer.acceptor.step(state, last)).unwrap_or(State::START)
        })
    }

    /// Reduces a short word in place.
    pub fn reduce(&mut self, word: &mut Word) {
        let Ok(()) = self.reduce_with(word, |_, _| Ok::<_, Infallible>(()));
    }

    /// Reduces a word of any length, which can take time quadratic in that. It fails if the job should stop.
    pub fn try_reduce(&mut self, store: &Store, word: &mut Word) -> Result<()> {
        self.reduce_with(word, |pace, steps| pace.poll(store, steps)).inspect_err(|_| self.unread.clear())
    }

    #[inline(always)]
    fn reduce_with<E>(
        &mut self,
        word: &mut Word,
        spend: impl Fn(&mut Pace, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        spend(&mut self.pace, word.len())?;
        let acceptor = self.reducer.acceptor;
        self.states.clear();
        let mut state = State::START;
        for &letter in word.iter() {
            let Some(next) = acceptor.step(state, letter) else { break };
            self.states.push(std::mem::replace(&mut state, next));
        }
        self.unread.extend(word.drain(self.states.len()..).rev());
        while let Some(letter) = self.unread.pop() {
            word.push(letter);
            self.states.push(state);
            state = match acceptor.step(state, letter) {
                Some(next) => next,
                None => {
                    let start = self.rewrite_end(word);
                    spend(&mut self.pace, word.len() - start)?;
                    word.truncate(start);
                    self.states.truncate(start + 1);
                    self.states.pop().unwrap_or(State::START)
                }
            };
        }
        Ok(())
    }

    /// For a word whose last letter makes it reducible: puts a right side among the unread letters, and returns
    /// where its left side starts.
    #[inline]
    fn rewrite_end(&mut self, word: &[Letter]) -> usize {
        let pad = self.reducer.moves.pairs.pad();
        let mut node = 0;
        for (start, letter) in word.iter().enumerate().rev() {
            match self.trie[node + letter.index()] {
                0 => break,
                entry if entry & RULE == 0 => node = entry as usize,
                entry => {
                    let right = &self.right_sides[(entry - RULE) as usize..];
                    self.unread.extend(right.iter().take_while(|&&y| y != pad));
                    return start;
                }
            }
        }
        self.learn(word)
    }

    fn learn(&mut self, word: &[Letter]) -> usize {
        let pad = self.reducer.moves.pairs.pad();
        let unread = self.unread.len();
        let start = self.reducer.start_of_left_side(word);
        self.search(&word[start..]);
        if self.trie.len() + self.right_sides.len() > self.reducer.trie_limit() {
            self.trie.truncate(pad.index());
            self.trie.fill(0);
            self.right_sides.clear();
        }
        if (word.len() - start) * pad.index() > TRIE_LIMIT / 16 {
            return start;
        }
        let mut node = 0;
        for letter in word[start + 1..].iter().rev() {
            if self.trie[node + letter.index()] == 0 {
                self.trie[node + letter.index()] = self.trie.len() as u32;
                self.trie.resize(self.trie.len() + pad.index(), 0);
            }
            node = self.trie[node + letter.index()] as usize;
        }
        self.trie[node + word[start].index()] = RULE | self.right_sides.len() as u32;
        self.right_sides.extend(self.unread[unread..].iter().chain([&pad]));
        start
    }

    /// Puts a right side among the unread letters, for a rejected word that has no shorter rejected part.
    fn search(&mut self, left: &[Letter]) {
        let moves = self.reducer.moves;
        let pad = moves.pairs.pad();
        let mut previous = NO_PARENT..=NO_PARENT;
        self.tracks.clear();
        for &x in left {
            let level = self.tracks.len();
            for parent in previous {
                let before = self.tracks.get(parent as usize).copied();
                let from = before.map_or(Element::IDENTITY, |track| track.difference);
                let so_far = before.map(|track| track.comparison);
                for &(y, difference) in moves.on(from, x) {
                    let Some(comparison) = Precedence::after(so_far, x, y, pad) else { continue };
                    let track = Track { difference, comparison, letter: y, parent };
                    if difference == Element::IDENTITY {
                        if comparison.wins() {
                            let parent = |track: &&Track| self.tracks.get(track.parent as usize);
                            let chain = std::iter::successors(Some(&track), parent);
                            return self.unread.extend(chain.map(|track| track.letter).filter(|&y| y != pad));
                        }
                        continue;
                    }
                    let latest = self.latest[difference] as usize;
                    let old = self.tracks.get_mut(latest);
                    match old.filter(|old| latest >= level && old.difference == difference) {
                        Some(old) if old.comparison >= comparison => {}
                        Some(old) => *old = track,
                        None => {
                            self.latest[difference] = self.tracks.len() as u32;
                            self.tracks.push(track);
                        }
                    }
                }
            }
            previous = level as u32..=(self.tracks.len() as u32).saturating_sub(1);
        }
        unreachable!("the acceptor rejects only words that the machine can reduce");
    }
}
