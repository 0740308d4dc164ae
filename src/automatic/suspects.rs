//! Words that a word acceptor probably should not accept, read off its own states.
//!
//! A minimal acceptor that lacks a word difference has many times too many states. Those that ought to be one are told
//! apart only by a suffix that the missing difference would have rejected. So take two states that agree on all short
//! suffixes, and a shortest suffix that only one accepts. The word to that state, followed by the suffix, is a *suspect*.
//! If most states are spurious then most suspects are reducible, though hardly any other word of their length is.

use hashbrown::HashMap;

use crate::automata::{DenseAcceptor, Letter, State, Word};
use crate::engine::{Engine, Random};
use crate::error::Result;
use crate::store::Reservation;
use crate::store::bytes::mix;

/// The longest suffix that is tried. Each letter of it costs a pass over the acceptor.
const LONGEST_SUFFIX: u32 = 64;

/// The memory for each state of the acceptor.
pub(super) const BYTES_PER_STATE: usize = 64;

/// The states that one task compares.
const TASK: usize = 1 << 12;

/// How a state came to stand for a class of its own, when states are classed by ever longer suffixes.
#[derive(Clone, Copy)]
struct ClassSplit {
    /// The length of suffix that it took.
    length: u32,
    /// The first state of the class that it left, or that it is still in.
    from: State,
}

/// One suspect for nearly every state of a minimal acceptor.
pub(super) struct Suspects<'a> {
    words: &'a DenseAcceptor,
    splits: Vec<ClassSplit>,
    /// The states that have split off, in order of length.
    order: Vec<State>,
    /// For each state but the start, the last edge of its least word.
    parents: Vec<(State, Letter)>,
    _memory: Reservation,
}

impl<'a> Suspects<'a> {
    /// Classes the states. Equal hashes are taken for equal rows, which can only lose a suspect.
    pub(super) fn new(engine: &Engine, words: &'a DenseAcceptor) -> Result<Self> {
        let _memory = engine.reserve(BYTES_PER_STATE * words.size(), "the suspects of a word acceptor")?;
        // A minimal table has its states in the order of their least words.
        let mut parents = vec![(State::START, Letter(0))];
        for state in words.states() {
            for (x, to) in words.edges(state) {
                if to.index() == parents.len() {
                    parents.push((state, x));
                }
            }
        }
        let mut splits = vec![ClassSplit { length: u32::MAX, from: State::START }; words.size()];
        splits[0].length = 0;
        let mut order = Vec::new();
        let mut classes = vec![State::START; words.size()];
        let mut rows = vec![0; words.size()];
        for length in 1..=LONGEST_SUFFIX {
            engine.run(rows.chunks_mut(TASK).zip((0..).step_by(TASK)), |(rows, first)| {
                for (row, state) in rows.iter_mut().zip((first..).map(State)) {
                    let edge =
                        |(x, to): (Letter, State)| mix(u64::from(x.0) << 32 | u64::from(classes[to].0 + 1));
                    *row = words.edges(state).map(edge).fold(0, u64::wrapping_add);
                }
                engine.poll()
            })?;
            let mut firsts = HashMap::new();
            for state in words.states() {
                let from = classes[state];
                if rows[state] != rows[from] {
                    classes[state] = *firsts.entry((from, rows[state])).or_insert(state);
                    if classes[state] == state {
                        splits[state] = ClassSplit { length, from };
                        order.push(state);
                    } else {
                        splits[state].from = classes[state];
                    }
                }
            }
            if firsts.is_empty() || order.len() + 1 == words.size() {
                break;
            }
        }
        Ok(Suspects { words, splits, order, parents, _memory })
    }

    /// The states that have a suspect, in the order to try them: by turns a random one, and the last to split off. The
    /// first kind shows the common faults, and the second finds a lone one among states that are nearly all right.
    pub(super) fn states(&self) -> Vec<State> {
        let mut random = Random::new(0, 0);
        let mut shuffled = self.order.clone();
        (1..shuffled.len()).for_each(|at| shuffled.swap(at, random.below(at + 1)));
        let mut is_listed = vec![false; self.words.size()];
        let turns = shuffled.into_iter().zip(self.order.iter().rev()).flat_map(|(any, &late)| [any, late]);
        turns.filter(|&state| !std::mem::replace(&mut is_listed[state], true)).collect()
    }

    /// The suspect of one of [`Suspects::states`]. It is accepted. Its suffix is a random one of the shortest.
    pub(super) fn word(&self, state: State) -> Word {
        let mut random = Random::new(0, state.0.into());
        let ClassSplit { length, from } = self.splits[state];
        let letters = usize::from(self.words.letters());
        let mut suffix = Word::new();
        let mut pair = [state, from];
        let mut accepting = state;
        for left in (0..length).rev() {
            let after = |x| pair.map(|state| self.words.step(state, x));
            let is_telling = |&x: &Letter| {
                let [one, other] = after(x).map(|state| state.map(|state| self.class(state, left)));
                one != other
            };
            let first = random.below(letters);
            let mut all = (first..first + letters).map(|x| Letter((x % letters) as u16));
            let Some(x) = all.find(is_telling) else { break };
            suffix.push(x);
            match after(x) {
                [Some(one), Some(other)] => pair = [one, other],
                [one, _] => {
                    accepting = if one.is_some() { state } else { from };
                    break;
                }
            }
        }
        [self.least_word(accepting), suffix].concat()
    }

    /// The first state that agrees with `state` on the suffixes up to `length`.
    fn class(&self, mut state: State, length: u32) -> State {
        while self.splits[state].length > length && state != State::START {
            state = self.splits[state].from;
        }
        state
    }

    fn least_word(&self, state: State) -> Word {
        let parent = |state: State| (state != State::START).then(|| self.parents[state]);
        let mut word =
            Word::from_iter(std::iter::successors(parent(state), |edge| parent(edge.0)).map(|(_, x)| x));
        word.reverse();
        word
    }
}
