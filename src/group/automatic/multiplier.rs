//! The general multiplier of a word acceptor and a word-difference machine.

use crate::automata::{Acceptor, Letter, State, pack, unpack};
use crate::engine::{Construction, FLAGGED, Successors};
use crate::group::{Element, Moves};

/// The pairs of accepted words that take a machine to a difference with a label.
///
/// States: the acceptor's state on each word, and the difference. Lengths differ by at most one, so after a
/// padding symbol the difference is all that is left. Two accepted words that turn out to be equal in the group
/// lead to a flagged state.
pub(super) struct Multiplier<'a> {
    pub(super) words: &'a Acceptor,
    pub(super) moves: &'a Moves,
    /// The label of each difference.
    pub(super) labels: &'a [u32],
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
            4 => return self.labels[unpack::<1>(key)[0] as usize],
            12 => {}
            _ => return FLAGGED,
        }
        let ([first, second, difference], pairs) = (unpack(key), self.moves.pairs);
        let (pad, ends) = (pairs.pad(), [(pairs.pad(), None)]);
        for (x, s) in self.words.edges(State(first)).map(|(x, next)| (x, Some(next))).chain(ends) {
            for &(y, to) in self.moves.on(Element(difference), x) {
                let t = if y == pad { None } else { self.words.step(State(second), y) };
                if t.is_none() && y != pad {
                    continue;
                }
                let (pair, label) = (pairs.join(x, y), self.labels[to.index()]);
                // After (x, $) a label above 1 is a letter that takes the first word to the shorter second.
                let equal = match (s, t) {
                    _ if label == 1 => x != y || difference != 0,
                    (Some(s), None) if label > 1 => self.words.step(s, Letter(label as u16 - 2)).is_some(),
                    _ => false,
                };
                match (s, t) {
                    _ if equal => out.push_with(pair, |bytes| pack(bytes, [first, second, difference, pair])),
                    (Some(s), Some(t)) => out.push_with(pair, |bytes| pack(bytes, [s.0, t.0, to.0])),
                    _ if label > 1 => out.push_with(pair, |bytes| pack(bytes, [to.0])),
                    _ => {}
                }
            }
        }
        self.labels[difference as usize]
    }
}
