//! Guessing the linear recurrence of an integer sequence. A guess proves nothing: callers check it exactly.

use num_bigint::BigInt;

use super::matrix::Lifting;
use super::{Modulus, primes};
use crate::engine::Engine;
use crate::error::Result;

/// The shortest recurrence of the terms so far modulo a prime, by Berlekamp and Massey's algorithm.
struct BerlekampMassey {
    modulus: Modulus,
    terms: Vec<u64>,
    /// `c` with Σ c[i]·terms[n − i] = 0 and c[0] = 1. Its length is the order plus one.
    current: Vec<u64>,
    /// The recurrence before the order last rose, the inverse of its error then, and the terms since.
    previous: Vec<u64>,
    scale: u64,
    gap: usize,
}

impl BerlekampMassey {
    fn push(&mut self, term: u64) {
        let m = self.modulus;
        self.terms.push(term);
        self.gap += 1;
        let error =
            self.current.iter().zip(self.terms.iter().rev()).fold(0, |sum, (&c, &t)| m.add(sum, m.mul(c, t)));
        if error == 0 {
            return;
        }
        let before = self.current.clone();
        let order = self.current.len() - 1;
        let factor = m.mul(error, self.scale);
        self.current.resize(order.max(self.terms.len() - order) + 1, 0);
        for (c, &p) in self.current[self.gap..].iter_mut().zip(&self.previous) {
            *c = m.sub(*c, m.mul(factor, p));
        }
        if 2 * order < self.terms.len() {
            self.previous = before;
            self.scale = m.invert(error);
            self.gap = 0;
        }
    }
}

/// Integers `c` with c[0] = 1 and Σ c[i]·a[n − i] = 0 for all n from `c.len() − 1` on, most likely.
///
/// `terms` gives the sequence `a` modulo a prime. Terms are read until the recurrence has held for `patience`
/// of them, and primes are taken until the lifted coefficients have stayed the same for one more batch.
pub(super) fn guess<I: Iterator<Item = u64>>(
    engine: &Engine,
    patience: usize,
    terms: impl Fn(Modulus) -> I + Sync,
) -> Result<Vec<BigInt>> {
    let mut lifted = Lifting::new(0);
    let mut primes = primes();
    loop {
        let batch = engine.run(primes.by_ref().take(engine.threads), |modulus| {
            let (current, previous) = (vec![1], vec![1]);
            let mut shortest =
                BerlekampMassey { modulus, terms: Vec::new(), current, previous, scale: 1, gap: 0 };
            for term in terms(modulus) {
                engine.poll()?;
                shortest.push(term);
                if shortest.terms.len() >= 2 * shortest.current.len() + patience {
                    break;
                }
            }
            Ok((modulus, shortest.current))
        })?;
        for (m, residues) in batch {
            // A prime can only shorten the recurrence, so the longest seen is the one to lift.
            if residues.len() > lifted.residues.len() {
                lifted = Lifting::new(residues.len());
            }
            if residues.len() == lifted.residues.len() && !lifted.add(m, &residues) {
                return Ok(lifted.residues);
            }
        }
    }
}
