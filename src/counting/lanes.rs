//! Arithmetic modulo many primes at once, in loops that the compiler turns into vector instructions.
//!
//! Products are reduced by Montgomery's method, so each comes out divided by R = 2³².

use num_bigint::{BigInt, Sign};

use super::modular::{is_prime, power};
use crate::error::Result;
use crate::store::{Loader, Persist, Saver};

/// Every prime has this many bits.
pub const PRIME_BITS: u32 = 28;

/// This many products sum to less than p·R, which one reduction takes.
pub const PRODUCTS_PER_REDUCTION: usize = 16;

/// An integer modulo each of `N` primes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(align(64))]
pub struct Residues<const N: usize>(pub [u32; N]);

impl<const N: usize> Default for Residues<N> {
    #[inline(always)]
    fn default() -> Self {
        Residues([0; N])
    }
}

impl<const N: usize> Persist for Residues<N> {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.0.iter().try_for_each(|residue| residue.save(out))
    }

    fn load(input: &mut Loader) -> Result<Self> {
        let mut residues = Residues::default();
        for residue in &mut residues.0 {
            *residue = u32::load(input)?;
        }
        Ok(residues)
    }
}

/// The inverse of a residue other than zero.
fn invert(value: u64, p: u64) -> u64 {
    power(value, p - 2, |a, b| a * b % p)
}

/// The primes below 2²⁸, from the top down: some seven million of them.
pub fn lane_primes() -> impl Iterator<Item = u32> {
    ((1 << (PRIME_BITS - 1)) + 1..1 << PRIME_BITS)
        .step_by(2)
        .rev()
        .filter(|&n| is_prime(n.into(), |a, b| a * b % u64::from(n)))
}

/// The least natural number with these residues modulo the first of the [`lane_primes`].
pub fn combine_residues(residues: &[u32]) -> BigInt {
    let mut value = BigInt::ZERO;
    let mut product = BigInt::from(1);
    for (&residue, prime) in residues.iter().zip(lane_primes()) {
        let p = u64::from(prime);
        let of = |value: &BigInt| (value % p).iter_u64_digits().next().unwrap_or(0);
        value += &product * ((u64::from(residue) + p - of(&value)) * invert(of(&product), p) % p);
        product *= p;
    }
    value
}

/// `N` primes.
pub struct Lanes<const N: usize> {
    primes: Residues<N>,
    /// −1/p modulo R.
    inverses: Residues<N>,
}

impl<const N: usize> Lanes<N> {
    /// For some of the [`lane_primes`].
    pub fn new(primes: [u32; N]) -> Self {
        // Each of Newton's steps doubles the correct bits, of which an odd number starts with three.
        let newton =
            |p: u32| (0..4).fold(p, |x: u32, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        Lanes { primes: Residues(primes), inverses: Residues(primes.map(|p| newton(p).wrapping_neg())) }
    }

    /// The residues of an integer.
    pub fn of(&self, value: &BigInt) -> Residues<N> {
        Residues(self.primes.0.map(|p| {
            let digits = value.magnitude().iter_u32_digits().rev();
            let size =
                digits.fold(0, |high: u64, digit| (high << 32 | u64::from(digit)) % u64::from(p)) as u32;
            if value.sign() == Sign::Minus { (p - size) % p } else { size }
        }))
    }

    /// What to pass to [`Lanes::product`] to multiply by exactly `value`.
    pub fn factor(&self, value: &BigInt) -> Residues<N> {
        self.of(&(value << 32))
    }

    /// What to pass to [`Lanes::product`] to divide by `value`, which must be positive and below the primes.
    pub fn divisor(&self, value: u64) -> Residues<N> {
        Residues(self.primes.0.map(u64::from).map(|p| ((invert(value, p) << 32) % p) as u32))
    }

    /// Adds `other` to `sum`.
    #[inline(always)]
    pub fn add(&self, sum: &mut Residues<N>, other: &Residues<N>) {
        for lane in 0..N {
            let whole = sum.0[lane].wrapping_add(other.0[lane]);
            sum.0[lane] = whole.min(whole.wrapping_sub(self.primes.0[lane]));
        }
    }

    /// Adds `other` to `sum`, or else takes it away.
    #[inline(always)]
    pub fn add_or_subtract(&self, sum: &mut Residues<N>, other: &Residues<N>, add: bool) {
        // Taking away is adding p − other, which is !other + p + 1.
        let flip = std::hint::black_box(u32::from(add).wrapping_sub(1));
        for lane in 0..N {
            let p = self.primes.0[lane];
            let whole = sum.0[lane].wrapping_add(other.0[lane] ^ flip).wrapping_add((p + 1) & flip);
            sum.0[lane] = whole.min(whole.wrapping_sub(p));
        }
    }

    /// Adds a product to `sums`, which may take [`PRODUCTS_PER_REDUCTION`] of them.
    #[inline(always)]
    pub fn accumulate(sums: &mut [u64; N], a: &Residues<N>, b: &Residues<N>) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum = sum.wrapping_add(u64::from(a.0[lane]).wrapping_mul(u64::from(b.0[lane])));
        }
    }

    /// `sums`/R.
    #[inline(always)]
    pub fn reduce(&self, sums: &[u64; N]) -> Residues<N> {
        let mut out = Residues::default();
        for (lane, &sum) in sums.iter().enumerate() {
            let p = self.primes.0[lane];
            let multiple = u64::from((sum as u32).wrapping_mul(self.inverses.0[lane]));
            let quotient = (sum.wrapping_add(multiple.wrapping_mul(u64::from(p))) >> 32) as u32;
            out.0[lane] = quotient.min(quotient.wrapping_sub(p));
        }
        out
    }

    /// a·b/R.
    #[inline(always)]
    pub fn product(&self, a: &Residues<N>, b: &Residues<N>) -> Residues<N> {
        let mut sums = [0; N];
        Lanes::accumulate(&mut sums, a, b);
        self.reduce(&sums)
    }
}
