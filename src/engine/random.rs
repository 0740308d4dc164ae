//! Seeded random choices. The sequence is fixed here, so that a seed means the same in every release.

use num_bigint::BigUint;

use crate::automata::{DenseAcceptor, State, Word};
use crate::store::bytes::{mix, scale};

/// A stream of pseudo-random numbers.
pub struct Random(u64);

impl Random {
    /// Stream number `stream` of a seed.
    pub fn new(seed: u64, stream: u64) -> Random {
        Random(mix(mix(seed) ^ stream))
    }

    /// A number below `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        scale(mix(self.0), bound)
    }

    /// A number below `bound`, which must not be zero, with each exactly as likely.
    pub fn big_below(&mut self, bound: &BigUint) -> BigUint {
        let bytes = bound.bits().div_ceil(8);
        loop {
            let digits = Vec::from_iter((0..bytes).map(|_| self.below(256) as u8));
            let number = BigUint::from_bytes_le(&digits) >> (8 * bytes - bound.bits());
            if number < *bound {
                return number;
            }
        }
    }

    /// Extends a word that leads to `state` by `steps` random letters, or until it can go no further.
    pub fn extend(&mut self, acceptor: &DenseAcceptor, word: &mut Word, mut state: State, steps: usize) {
        for _ in 0..steps {
            let choice = self.below(acceptor.edges(state).count());
            let Some((letter, next)) = acceptor.edges(state).nth(choice) else { return };
            word.push(letter);
            state = next;
        }
    }
}
