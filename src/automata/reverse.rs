//! The reverse of a small acceptor, W, of a language that is closed under subwords.

use super::{DenseAcceptor, Letter, State, SubsetKeys, add_member, has_member};
use crate::engine::{Bounds, Construction, Engine, Successors};
use crate::error::Result;
use crate::labels;
use crate::store::bytes::take_slice;
use crate::store::{Reservation, input_struct};

/// W^R: the reversed words. A state is the set of W's states from which what has been read is accepted.
pub struct Reversed {
    /// The automaton, which is minimal because W is deterministic and has no unreachable state.
    pub words: DenseAcceptor,
    /// A bit vector for each state, `stride` words long.
    members: Vec<u64>,
    stride: usize,
    forward_states: usize,
    _memory: Reservation,
}
input_struct!(Reversed { words });

struct Reversal<'a>(&'a DenseAcceptor);

impl Reversal<'_> {
    fn keys(&self) -> SubsetKeys {
        SubsetKeys::below(self.0.size() as u64)
    }
}

impl Construction for Reversal<'_> {
    type Scratch = (Vec<bool>, Vec<u64>);

    fn letters(&self) -> u32 {
        self.0.letters().into()
    }

    fn start(&self) -> Vec<u8> {
        self.keys().key(0..self.0.size() as u64)
    }

    fn expand(&self, key: &[u8], (inside, members): &mut Self::Scratch, out: &mut Successors) -> u32 {
        inside.clear();
        inside.resize(self.0.size(), false);
        self.keys().members(key).for_each(|state| inside[state as usize] = true);
        for letter in (0..self.0.letters()).map(Letter) {
            members.clear();
            let leads_inside = |state: &State| self.0.step(*state, letter).is_some_and(|next| inside[next]);
            members.extend(self.0.states().filter(leads_inside).map(|state| u64::from(state.0)));
            if !members.is_empty() {
                out.push_with(letter.0.into(), |bytes| self.keys().write(members, bytes));
            }
        }
        1
    }
}

impl Reversed {
    /// Reverses a word acceptor.
    pub fn new(engine: &Engine, words: &DenseAcceptor) -> Result<Reversed> {
        const WHAT: &str = "the reversed word acceptor";
        let task = "reversing the word acceptor";
        let explored = engine.explore(labels::REVERSE, &[words], task, Reversal(words), Bounds::KEEP_KEYS)?;
        let stride = words.size().div_ceil(64);
        let mut offset = 0;
        let memory = engine.reserve(8 * stride * explored.table.states() as usize, WHAT)?;
        let mut members = vec![0; stride * explored.table.states() as usize];
        explored.keys.scan(engine, |bytes| {
            for state in Reversal(words).keys().members(take_slice(bytes)) {
                add_member(&mut members[offset..], state as usize);
            }
            offset += stride;
            Ok(())
        })?;
        let reversed = DenseAcceptor::load(engine, &explored.table, WHAT)?;
        Ok(Reversed { words: reversed, members, stride, forward_states: words.size(), _memory: memory })
    }

    /// The number of states of W.
    pub fn forward_states(&self) -> usize {
        self.forward_states
    }

    /// The states of W in a state of W^R, as a bit vector.
    #[inline]
    pub fn members(&self, backward: State) -> &[u64] {
        &self.members[backward.index() * self.stride..][..self.stride]
    }

    /// Whether a word that takes W to `forward`, and then the reverse of one that takes W^R to `backward`, is accepted.
    #[inline(always)]
    pub fn joins(&self, forward: State, backward: State) -> bool {
        has_member(&self.members[backward.index() * self.stride..], forward.index())
    }
}
