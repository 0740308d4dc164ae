//! A small deterministic one-tape automaton, as a dense array.

use super::{Letter, index_type};
use crate::engine::Table;
use crate::error::Result;
use crate::store::{Reservation, Store, input_struct};

index_type! {
    /// A state of an automaton in memory.
    State(u32)
}

impl State {
    /// The start state.
    pub const START: State = State(0);
}

/// The transitions of a table, for a prefix-closed language: every state accepts.
///
/// It takes four bytes for each state and letter, and a step is one look-up.
pub struct DenseAcceptor {
    letters: usize,
    states: usize,
    next: Vec<u32>,
    _memory: Reservation,
}
input_struct!(DenseAcceptor { letters, next });

const NONE: u32 = u32::MAX;

impl DenseAcceptor {
    /// Copies a table into memory.
    pub fn load(store: &Store, table: &Table, what: &'static str) -> Result<DenseAcceptor> {
        let letters = table.layout.letters as usize;
        let states = table.states() as usize;
        let memory = store
            .reserve(if states < NONE as usize { 4 * letters * states } else { usize::MAX / 2 }, what)?;
        let mut next = vec![NONE; letters * states];
        table.for_each(store, |state, row| {
            let own = &mut next[state as usize * letters..];
            row.edges().for_each(|(letter, target)| own[letter as usize] = target as u32);
        })?;
        Ok(DenseAcceptor { letters, states, next, _memory: memory })
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.states
    }

    /// The size of the alphabet.
    pub fn letters(&self) -> u16 {
        self.letters as u16
    }

    /// All states, in order.
    pub fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.states as u32).map(State)
    }

    /// From the number of words of some length that each state accepts, the numbers for one letter more.
    pub fn longer_counts<T: for<'a> std::iter::Sum<&'a T>>(&self, counts: &[T]) -> Vec<T> {
        self.states().map(|state| self.edges(state).map(|(_, to)| &counts[to.index()]).sum()).collect()
    }

    /// Where a letter leads.
    #[inline(always)]
    pub fn step(&self, state: State, letter: Letter) -> Option<State> {
        Some(self.next[state.index() * self.letters + letter.index()]).filter(|&next| next != NONE).map(State)
    }

    /// The edges out of a state.
    #[inline]
    pub fn edges(&self, state: State) -> impl Iterator<Item = (Letter, State)> {
        (0..self.letters as u16)
            .filter_map(move |letter| Some((Letter(letter), self.step(state, Letter(letter))?)))
    }

    /// The source and the target of every edge.
    #[inline]
    pub fn transitions(&self) -> impl Iterator<Item = (State, State)> {
        self.states().flat_map(|from| self.edges(from).map(move |(_, to)| (from, to)))
    }

    /// Where a word leads from the start.
    pub fn run(&self, word: &[Letter]) -> Option<State> {
        word.iter().try_fold(State::START, |state, &letter| self.step(state, letter))
    }

    /// Removes the edges into the states that are `unwanted`.
    pub fn cut_edges_into(&mut self, unwanted: impl Fn(State) -> bool) {
        for next in self.next.iter_mut().filter(|next| **next != NONE && unwanted(State(**next))) {
            *next = NONE;
        }
    }
}
