//! The automata of a group, as tables.

use super::Group;
use crate::automata::{self, Letter, State};

impl Group {
    /// The minimal acceptor of the short-lex words.
    pub fn word_acceptor(&self) -> Acceptor<'_> {
        Acceptor(&self.solved().words)
    }

    /// The minimal acceptor of all geodesics, if the bigons are proved thin.
    pub fn geodesic_acceptor(&self) -> Option<Acceptor<'_>> {
        self.geodesics().ok()?.map(Acceptor)
    }
}

/// A deterministic automaton that starts at state 0, and in which every state accepts. A letter is a position in
/// [`Group::generators`].
#[derive(Clone, Copy)]
pub struct Acceptor<'a>(&'a automata::DenseAcceptor);

impl Acceptor<'_> {
    /// The number of states.
    pub fn states(&self) -> usize {
        self.0.size()
    }

    /// Where a letter leads, if anywhere.
    pub fn step(&self, state: usize, letter: usize) -> Option<usize> {
        let inside = state < self.states() && letter < self.0.letters().into();
        inside.then(|| self.0.step(State(state as u32), Letter(letter as u16)))?.map(State::index)
    }

    /// Every edge as its source, letter and target, in that order of precedence.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let edges = |state: State| {
            self.0.edges(state).map(move |(letter, target)| (state.index(), letter.index(), target.index()))
        };
        self.0.states().flat_map(edges)
    }
}
