//! The number systems in which triangles are weighed.

use std::array::from_fn;

use super::sparse::Sparse;
use crate::automata::Modulus;

/// A commutative ring.
pub trait Ring: Sync {
    /// An element. The default is zero.
    type Value: Copy + Default + Send + Sync;

    /// The sum of two elements.
    fn add(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// The sum of the products of corresponding elements.
    fn dot(&self, a: Sparse<Self::Value>, b: Sparse<Self::Value>) -> Self::Value;
}

/// An integer modulo each of `N` primes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Residues<const N: usize>(pub [u64; N]);

impl<const N: usize> Default for Residues<N> {
    fn default() -> Self {
        Residues([0; N])
    }
}

impl<const N: usize> Ring for [Modulus; N] {
    type Value = Residues<N>;

    #[inline(always)]
    fn add(&self, a: Residues<N>, b: Residues<N>) -> Residues<N> {
        Residues(from_fn(|lane| self[lane].add(a.0[lane], b.0[lane])))
    }

    #[inline]
    fn dot(&self, a: Sparse<Residues<N>>, b: Sparse<Residues<N>>) -> Residues<N> {
        let (mut sums, mut terms) = ([0; N], 0);
        let reduced = |sums: &[u128; N]| from_fn(|lane| self[lane].reduce(sums[lane]));
        a.each_pair(&b, |a, b| {
            // A product is below 2¹²⁰, so 255 of them and a residue fit in 128 bits.
            if terms == 255 {
                (sums, terms) = (reduced(&sums).map(u128::from), 0);
            }
            (0..N).for_each(|lane| sums[lane] += u128::from(a.0[lane]) * u128::from(b.0[lane]));
            terms += 1;
        });
        if terms == 0 { Residues::default() } else { Residues(reduced(&sums)) }
    }
}

/// An integer modulo 2^(64·N), lowest word first.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Wide<const N: usize>(pub [u64; N]);

impl<const N: usize> Default for Wide<N> {
    fn default() -> Self {
        Wide([0; N])
    }
}

impl<const N: usize> Wide<N> {
    /// The number of bits.
    pub const BITS: u32 = 64 * N as u32;

    /// The number 1.
    pub const ONE: Self = {
        let mut words = [0; N];
        words[0] = 1;
        Wide(words)
    };

    /// The sum.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let mut carry = false;
        Wide(from_fn(|index| {
            let word;
            (word, carry) = self.0[index].carrying_add(other.0[index], carry);
            word
        }))
    }

    /// The difference.
    pub fn minus(self, other: Self) -> Self {
        self.plus(Wide(other.0.map(|word| !word))).plus(Self::ONE)
    }

    /// Twice the number.
    #[inline(always)]
    pub fn doubled(self) -> Self {
        self.plus(self)
    }

    /// The number plus a product.
    #[inline(always)]
    pub fn plus_product(mut self, a: Self, b: Self) -> Self {
        for low in 0..N {
            let mut carry = 0;
            for high in low..N {
                (self.0[high], carry) = a.0[low].carrying_mul_add(b.0[high - low], self.0[high], carry);
            }
        }
        self
    }

    /// How often 2 divides the number; [`Wide::BITS`] for zero.
    pub fn twos(self) -> u32 {
        self.0
            .iter()
            .position(|&word| word != 0)
            .map_or(Self::BITS, |index| 64 * index as u32 + self.0[index].trailing_zeros())
    }
}

/// The integers modulo 2^(64·N).
pub struct Wrapping<const N: usize>;

impl<const N: usize> Ring for Wrapping<N> {
    type Value = Wide<N>;

    #[inline(always)]
    fn add(&self, a: Wide<N>, b: Wide<N>) -> Wide<N> {
        a.plus(b)
    }

    #[inline]
    fn dot(&self, a: Sparse<Wide<N>>, b: Sparse<Wide<N>>) -> Wide<N> {
        let mut sum = Wide::default();
        a.each_pair(&b, |&a, &b| sum = sum.plus_product(a, b));
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::primes;
    use crate::group::Random;

    #[test]
    fn long_dot_products_agree_with_plain_arithmetic() {
        let (moduli, mut random) = ([0, 1, 900].map(|index| primes().nth(index).unwrap()), Random::new(3, 0));
        for length in [0, 1, 255, 256, 1000] {
            // Zeros come in some lanes and in all. With one choice, every product is as large as it can be.
            for choices in [1, 3] {
                let mut value = || Residues(moduli.map(|m| [m.p - 1, 0, m.p / 3][random.below(choices)]));
                let [a, b] = [(); 2].map(|()| Vec::from_iter((0..length).map(|_| value())));
                let expected = from_fn(|lane| {
                    let products =
                        a.iter().zip(&b).map(|(a, b)| u128::from(a.0[lane]) * u128::from(b.0[lane]));
                    products.fold(0, |sum, product| (sum + product) % u128::from(moduli[lane].p)) as u64
                });
                let mut used = vec![0; a.len().div_ceil(64)];
                (0..length).for_each(|place| used[place / 64] |= 1 << (place % 64));
                let [a, b] = [&a, &b].map(|values| Sparse { values, used: &used });
                assert_eq!(moduli.dot(a, b), Residues(expected), "{length}");
            }
        }
    }
}
