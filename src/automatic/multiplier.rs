//! The general multiplier of a word acceptor and a word-difference machine.

use super::{DifferenceMachine, Element, MultiplierLabel};
use crate::automata::{DenseAcceptor, State, pack, unpack};
use crate::engine::{Construction, FLAGGED, Successors};

/// The pairs of accepted words that take a machine to a difference with a label.
///
/// States: the acceptor's state on each word, and the difference. Lengths differ by at most one, so after a
/// padding symbol the difference is all that is left. Two accepted words that turn out to be equal in the group
/// lead to a flagged state.
pub(super) struct Multiplier<'a> {
    pub(super) words: &'a DenseAcceptor,
    pub(super) moves: &'a DifferenceMachine,
    /// The label of each difference.
    pub(super) labels: &'a [MultiplierLabel],
}

impl Construction for Multiplier<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.moves.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 12]
    }

    #[inline]
    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        match key.len() {
            4 => return self.labels[unpack::<1>(key)[0] as usize].0,
            12 => {}
            _ => return FLAGGED,
        }
        let [first, second, difference] = unpack(key);
        let pairs = self.moves.pairs;
        let pad = pairs.pad();
        for (x, s) in self.words.edges(State(first)).map(|(x, next)| (x, Some(next))).chain([(pad, None)]) {
            for &(y, to) in self.moves.on(Element(difference), x) {
                let t = if y == pad { None } else { self.words.step(State(second), y) };
                if t.is_none() && y != pad {
                    continue;
                }
                let pair = pairs.join(x, y);
                let label = self.labels[to.index()];
                // After (x, $) the label's letter takes the first word to the shorter second.
                let equal = match (s, t, label.letter()) {
                    _ if label == MultiplierLabel::IDENTITY => x != y || difference != 0,
                    (Some(s), None, Some(letter)) => self.words.step(s, letter).is_some(),
                    _ => false,
                };
                match (s, t) {
                    _ if equal => out.push_with(pair, |bytes| pack(bytes, [first, second, difference, pair])),
                    (Some(s), Some(t)) => out.push_with(pair, |bytes| pack(bytes, [s.0, t.0, to.0])),
                    _ if label.letter().is_some() => out.push_with(pair, |bytes| pack(bytes, [to.0])),
                    _ => {}
                }
            }
        }
        self.labels[difference as usize].0
    }
}
