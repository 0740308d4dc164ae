//! Lower bounds on the generating functions of [`Walks`], to any precision, by a long division.
//!
//! At t = 1/z the functions solve z·F = z·e + F·M. Integers x with z·x ≤ 2ⁿ·z·e + x·M are therefore at most 2ⁿ·F,
//! wherever F converges. The *remainder* is the difference of the two sides. Each round shifts it by one digit, and
//! raises the next digits of x from zero for as long as no remainder turns negative.

use super::walks::WHAT;
use super::{Lanes, PRIME_BITS, PRODUCTS_PER_REDUCTION, Residues, Walks};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Reservation, Vectors};

/// The digits before the point. A function beyond them, which no group has come near, is cut down to fit.
const WHOLE_DIGITS: usize = 2;

/// For each class, an integer that is at most 2^[`Digits::bits`] times its function.
pub struct Digits {
    /// By class, the highest first. Each is below 2^[`PRIME_BITS`].
    digits: Vec<u32>,
    stride: usize,
    _memory: Reservation,
}

impl Digits {
    /// The functions at t = 1/z, to at least `bits` places. Together, those of all vertices fall short by less than
    /// one last place for each vertex, times the greatest weight of the walks that leave one.
    pub fn new(engine: &Engine, walks: &Walks, z: u64, bits: u64) -> Result<Digits> {
        let Walks { incoming, core, .. } = walks;
        let classes = walks.classes();
        let stride = WHOLE_DIGITS + bits.div_ceil(PRIME_BITS.into()) as usize;
        let memory = engine.reserve(4 * classes * stride, WHAT)?;
        let _scratch = engine.reserve(16 * classes, WHAT)?;
        let mut digits = vec![0; classes * stride];
        let mut remainders = vec![0; classes];
        let mut next = vec![0; classes];
        remainders[0] = z;
        // A sum that saturates only loses weight, so the bound stays true.
        let inflow = |class: usize, remainders: &[u64], next: &[u64]| {
            let sources = incoming.of(class).iter();
            sources.fold(remainders[class], |sum, &source| sum.saturating_add(next[source as usize]))
        };
        for place in WHOLE_DIGITS - 1..stride {
            next.fill(0);
            let mut has_risen = true;
            while std::mem::take(&mut has_risen) {
                engine.poll()?;
                for class in 0..*core {
                    let digit = inflow(class, &remainders, &next) / z;
                    has_risen |= std::mem::replace(&mut next[class], digit) != digit;
                }
            }
            (*core..classes).for_each(|class| next[class] = inflow(class, &remainders, &next) / z);
            for (class, own) in digits.chunks_exact_mut(stride).enumerate() {
                remainders[class] = (inflow(class, &remainders, &next) % z).saturating_mul(1 << PRIME_BITS);
                add(&mut own[..=place], next[class]);
            }
        }
        Ok(Digits { digits, stride, _memory: memory })
    }

    /// The number of binary places after the point.
    pub fn bits(&self) -> u64 {
        (self.stride - WHOLE_DIGITS) as u64 * u64::from(PRIME_BITS)
    }

    /// The residues of each class's integer. The caller must reserve for them.
    pub fn residues<const N: usize>(&self, lanes: &Lanes<N>) -> Vec<Residues<N>> {
        let power = |place: usize| num_bigint::BigInt::from(1) << (PRIME_BITS as usize * place);
        let powers = Vec::from_iter((0..self.stride).rev().map(|place| lanes.factor(&power(place))));
        let mut all = Vec::with_capacity(self.digits.len() / self.stride);
        Vectors::Widest.run(
            #[inline(always)]
            || {
                for own in self.digits.chunks_exact(self.stride) {
                    let mut total = Residues::default();
                    let pieces = own.chunks(PRODUCTS_PER_REDUCTION);
                    for (digits, powers) in pieces.zip(powers.chunks(PRODUCTS_PER_REDUCTION)) {
                        let mut sums = [0; N];
                        for (&digit, power) in digits.iter().zip(powers) {
                            Lanes::accumulate(&mut sums, &Residues([digit; N]), power);
                        }
                        lanes.add(&mut total, &lanes.reduce(&sums));
                    }
                    all.push(total);
                }
            },
        );
        all
    }
}

/// Adds to the last of some digits. What carries out of the first is lost.
fn add(digits: &mut [u32], mut carry: u64) {
    for digit in digits.iter_mut().rev() {
        if carry == 0 {
            return;
        }
        carry = carry.saturating_add((*digit).into());
        *digit = (carry % (1 << PRIME_BITS)) as u32;
        carry >>= PRIME_BITS;
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;
    use crate::counting::{combine_residues, lane_primes};
    use crate::group::Random;

    #[test]
    fn digits_are_just_below_the_exact_functions() {
        let engine = &Engine::roomy();
        let primes = Vec::from_iter(lane_primes().take(64));
        let lanes = Lanes::<64>::new(std::array::from_fn(|lane| primes[lane]));
        for seed in 0..40 {
            let mut random = Random::new(seed, 0);
            let size = 1 + random.below(12);
            let mut edges = Vec::new();
            for source in 0..size as u32 {
                edges.extend((0..random.below(4)).map(|_| (source, random.below(size) as u32)));
            }
            let walks = Walks::new(engine, size, || edges.iter().copied()).unwrap();
            // No vertex has over three edges, so the walks from one weigh at most four.
            let digits = Digits::new(engine, &walks, 4, 1 + 20 * seed).unwrap();
            let residues = digits.residues(&lanes);
            let value = |&class: &u32| combine_residues(&residues[class as usize].0);
            let total: BigInt = walks.class.iter().map(value).sum();
            let (p, q) = walks.total(engine, 4).unwrap();
            let short = ((p * 4) << digits.bits()) / q - total;
            assert!(short >= BigInt::ZERO && short <= (4 * size).into(), "{seed}: {short}");
        }
    }
}
