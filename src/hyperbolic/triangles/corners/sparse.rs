//! Vectors and matrices that mark which entries are in use, so that work on the others is skipped.

use crate::automata::each_member;

/// A vector that is mostly zero.
#[derive(Clone, Copy)]
pub struct Sparse<'a, V> {
    /// All the entries.
    pub values: &'a [V],
    /// A bit vector that includes the places of those that are not zero.
    pub used: &'a [u64],
}

impl<V> Sparse<'_, V> {
    /// Calls `visit` on the pairs of corresponding entries that are both used.
    #[inline(always)]
    pub(super) fn each_pair(&self, other: &Self, mut visit: impl FnMut(&V, &V)) {
        let common = self.used.iter().zip(other.used).map(|(a, b)| a & b);
        each_member(common, |place| visit(&self.values[place], &other.values[place]));
    }
}

/// A matrix by rows, most of whose entries are zero.
#[derive(Default)]
pub(super) struct Matrix<V> {
    /// Zero wherever `used` has no bit.
    values: Vec<V>,
    /// A bit vector for each row.
    used: Vec<u64>,
    width: usize,
}

impl<V: Copy + Default> Matrix<V> {
    /// Makes it zero, with a new shape.
    pub(super) fn reset(&mut self, rows: usize, width: usize) {
        let Matrix { values, used, width: old } = self;
        for (row, used) in used.chunks_exact(old.div_ceil(64).max(1)).enumerate() {
            each_member(used.iter().copied(), |column| values[row * *old + column] = V::default());
        }
        if let Some(more) = (rows * width).checked_sub(values.len()) {
            values.reserve_exact(more);
            values.resize(rows * width, V::default());
        }
        used.clear();
        used.resize(rows * width.div_ceil(64), 0);
        *old = width;
    }

    /// Changes one entry.
    #[inline(always)]
    pub(super) fn update(&mut self, row: usize, column: usize, change: impl FnOnce(V) -> V) {
        self.used[row * self.width.div_ceil(64) + column / 64] |= 1 << (column % 64);
        let entry = &mut self.values[row * self.width + column];
        *entry = change(*entry);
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
