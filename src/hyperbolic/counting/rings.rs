//! The number systems in which triangles are weighed.

use crate::automata::Modulus;

/// A commutative ring.
pub trait Ring: Sync {
    /// An element. The default is zero.
    type Value: Copy + Default + Send + Sync;

    /// The sum of two elements.
    fn add(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// The sum of the products of corresponding elements.
    fn dot(&self, a: &[Self::Value], b: &[Self::Value]) -> Self::Value;
}

impl Ring for Modulus {
    type Value = u64;

    #[inline(always)]
    fn add(&self, a: u64, b: u64) -> u64 {
        Modulus::add(*self, a, b)
    }

    #[inline]
    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        // A product is below 2¹²⁰, so 255 of them and a residue fit in 128 bits.
        a.chunks(255).zip(b.chunks(255)).fold(0, |sum, (a, b)| {
            let products = a.iter().zip(b).map(|(&a, &b)| u128::from(a) * u128::from(b));
            self.reduce(products.sum::<u128>() + u128::from(sum))
        })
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
        Wide(std::array::from_fn(|index| {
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
    fn dot(&self, a: &[Wide<N>], b: &[Wide<N>]) -> Wide<N> {
        a.iter().zip(b).fold(Wide::default(), |sum, (&a, &b)| sum.plus_product(a, b))
    }
}
