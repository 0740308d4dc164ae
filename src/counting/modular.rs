//! Arithmetic modulo primes just below 2⁶⁰.

use num_bigint::{BigInt, Sign};

/// A prime 2⁶⁰ − c with c small. Residues are in `0..p`.
#[derive(Clone, Copy, Debug)]
pub struct Modulus {
    /// The prime.
    pub p: u64,
}

const BITS: u32 = 60;
const LOW: u128 = (1 << BITS) - 1;

impl Modulus {
    /// Any 128-bit number, reduced. 2⁶⁰ is congruent to c, so high bits fold down.
    #[inline(always)]
    pub fn reduce(self, value: u128) -> u64 {
        let c = u128::from((1 << BITS) - self.p);
        let value = (value >> BITS) * c + (value & LOW);
        // With c below 2²⁴ this is now below 2⁹³, and the next fold is below 2⁶⁰ + 2⁵⁷.
        let value = ((value >> BITS) as u64) * c as u64 + (value & LOW) as u64;
        if value >= self.p { value - self.p } else { value }
    }

    /// The sum of two residues.
    #[inline(always)]
    pub fn add(self, a: u64, b: u64) -> u64 {
        // A mask and not a comparison, so that several sums can share one vector instruction.
        let excess = (a + b).wrapping_sub(self.p);
        excess.wrapping_add(self.p & (excess.cast_signed() >> 63).cast_unsigned())
    }

    /// The difference of two residues.
    pub fn sub(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.p - b }
    }

    /// The product of two residues.
    #[inline(always)]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// The inverse of a residue other than zero.
    pub fn invert(self, a: u64) -> u64 {
        self.power(a, self.p - 2)
    }

    /// The residue of an integer.
    pub fn residue(self, value: &BigInt) -> u64 {
        let digits = value.magnitude().iter_u64_digits().rev();
        let magnitude = digits.fold(0, |high, digit| self.reduce(u128::from(high) << 64 | u128::from(digit)));
        if value.sign() == Sign::Minus { self.sub(0, magnitude) } else { magnitude }
    }

    fn power(self, base: u64, exponent: u64) -> u64 {
        let step = |power, bit: u32| {
            self.mul(self.mul(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
        };
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, step)
    }

    /// The Miller–Rabin test of an odd `p`. On the first twelve primes it is exact below 2⁶⁴.
    fn is_prime(self) -> bool {
        let twos = (self.p - 1).trailing_zeros();
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
            let first = self.power(base, (self.p - 1) >> twos);
            let squares = std::iter::successors(Some(first), |&power| Some(self.mul(power, power)));
            first == 1 || squares.take(twos as usize).any(|power| power == self.p - 1)
        })
    }
}

/// The primes from 2⁶⁰ down: some 400,000 of them, always in the same order.
pub fn primes() -> impl Iterator<Item = Modulus> {
    (1..1 << 24).step_by(2).map(|c| Modulus { p: (1 << BITS) - c }).filter(|m| m.is_prime())
}
