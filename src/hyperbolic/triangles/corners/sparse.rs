//! Vectors and matrices that mark which entries are in use, so that work on the others is skipped.

use crate::store::Persist;

/// A commutative ring.
pub trait Ring: Sync {
    /// An element. The default is zero.
    type Value: Copy + Default + Send + Sync + Persist;

    /// Adds `other` to `sum`.
    fn add(&self, sum: &mut Self::Value, other: &Self::Value);
    /// Takes `other` from `sum`.
    fn subtract(&self, sum: &mut Self::Value, other: &Self::Value);
    /// The sum of the products of corresponding elements.
    fn dot(&self, a: Sparse<Self::Value>, b: Sparse<Self::Value>) -> Self::Value;
}

/// A vector that is mostly zero.
#[derive(Clone, Copy)]
pub struct Sparse<'a, V> {
    /// The entries. Those that are not used may hold anything, and count as zero.
    pub values: &'a [V],
    /// A bit vector of those that are used.
    pub used: &'a [u64],
}

impl<'a, V> Sparse<'a, V> {
    /// The pairs of corresponding entries that are both used.
    #[inline(always)]
    pub(super) fn pairs(self, other: Self) -> Pairs<'a, V> {
        Pairs { vectors: [self, other], words_read: 0, left: 0 }
    }
}

/// See [`Sparse::pairs`].
pub(super) struct Pairs<'a, V> {
    vectors: [Sparse<'a, V>; 2],
    words_read: usize,
    /// The places of the last word that are still to come.
    left: u64,
}

impl<'a, V> Iterator for Pairs<'a, V> {
    type Item = (&'a V, &'a V);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let [a, b] = &self.vectors;
        while self.left == 0 {
            self.left = a.used.get(self.words_read)? & b.used.get(self.words_read)?;
            self.words_read += 1;
        }
        let place = 64 * (self.words_read - 1) + self.left.trailing_zeros() as usize;
        self.left &= self.left - 1;
        Some((&a.values[place], &b.values[place]))
    }
}

/// A matrix by rows, most of whose entries are zero.
#[derive(Default)]
pub(super) struct Matrix<V> {
    /// Meaningless wherever `used` has no bit.
    values: Vec<V>,
    /// A bit vector for each row.
    used: Vec<u64>,
    width: usize,
}

impl<V: Copy + Default> Matrix<V> {
    /// Makes it zero, with a new shape.
    pub(super) fn reset(&mut self, rows: usize, width: usize) {
        let Matrix { values, used, width: old } = self;
        if let Some(more) = (rows * width).checked_sub(values.len()) {
            values.reserve_exact(more);
            values.resize(rows * width, V::default());
        }
        used.clear();
        used.resize(rows * width.div_ceil(64), 0);
        *old = width;
    }

    /// Adds to one entry.
    #[inline(always)]
    pub(super) fn add(&mut self, row: usize, column: usize, value: &V, ring: &impl Ring<Value = V>) {
        let word = &mut self.used[row * self.width.div_ceil(64) + column / 64];
        let bit = 1 << (column % 64);
        let entry = &mut self.values[row * self.width + column];
        if *word & bit == 0 {
            *entry = *value
        } else {
            ring.add(entry, value)
        }
        *word |= bit;
    }

    /// One row.
    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> Sparse<'_, V> {
        let stride = self.width.div_ceil(64);
        Sparse {
            values: &self.values[row * self.width..][..self.width],
            used: &self.used[row * stride..][..stride],
        }
    }
}
