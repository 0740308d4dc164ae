//! The numbers in which the search weighs triangles.

use std::array::from_fn;

use crate::store::persist_struct;

/// An integer modulo 2^(64·N), lowest word first.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Wide<const N: usize>(pub [u64; N]);
persist_struct!(@[const N: usize] Wide<N> { 0 });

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
    #[inline(always)]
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
        let lowest = self.0.iter().position(|&word| word != 0);
        lowest.map_or(Self::BITS, |index| 64 * index as u32 + self.0[index].trailing_zeros())
    }

    /// Adds `other`, or else takes it away, with no branch to mispredict.
    #[inline(always)]
    pub fn add_or_subtract(&mut self, other: &Self, add: bool) {
        *self = self.plus(std::hint::select_unpredictable(add, *other, Wide::default().minus(*other)));
    }

    /// Adds the product of each of `values` and the entry of `vector` at the corresponding place.
    #[inline(always)]
    pub fn add_products(&mut self, values: &[Self], places: &[u32], vector: &[Self]) {
        let add = |sum: Self, (&value, &place)| sum.plus_product(value, vector[place as usize]);
        *self = values.iter().zip(places).fold(*self, add);
    }
}

#[test]
fn dot_products_agree_with_plain_arithmetic_on_every_width_of_vector() {
    use crate::store::Vectors;

    let mut random = crate::engine::Random::new(3, 0);
    for length in [0, 1, 17, 1000] {
        let mut value =
            || Wide([(); 2].map(|()| [u64::MAX, random.below(usize::MAX) as u64][random.below(2)]));
        let [a, b] = [(); 2].map(|()| Vec::from_iter((0..length).map(|_| value())));
        let plain = |value: &Wide<2>| u128::from(value.0[1]) << 64 | u128::from(value.0[0]);
        let expected =
            a.iter().zip(&b).fold(0u128, |sum, (a, b)| sum.wrapping_add(plain(a).wrapping_mul(plain(b))));
        let places = Vec::from_iter(0..length);
        for vectors in [Vectors::Portable, Vectors::Wide, Vectors::Widest] {
            let found = vectors.run(
                #[inline(always)]
                || {
                    let mut sum = Wide::<2>::default();
                    sum.add_products(&a, &places, &b);
                    for add in [true, false] {
                        a.iter().for_each(|value| sum.add_or_subtract(value, add));
                    }
                    sum
                },
            );
            assert_eq!(plain(&found), expected, "{length} on {vectors:?}");
        }
    }
}
