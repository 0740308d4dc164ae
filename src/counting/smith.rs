//! Finitely generated abelian groups, from their relations: Hermite's and Smith's normal forms on sparse rows.
//!
//! See Sims, *Computation with Finitely Presented Groups*, chapter 8.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::error::Result;
use crate::store::Store;

/// The entries that are not zero, by column.
pub type SparseRow = BTreeMap<usize, BigInt>;

/// Takes `factor` times `other` from `row`.
fn subtract(row: &mut SparseRow, factor: &BigInt, other: &SparseRow) {
    for (&column, entry) in other.iter().filter(|_| !factor.is_zero()) {
        let own = row.entry(column).or_default();
        *own -= factor * entry;
        if own.is_zero() {
            row.remove(&column);
        }
    }
}

/// A lattice in Hermite's form: its rows, by their first columns. Each is kept reduced by the later ones, without which
/// the entries would grow exponentially.
pub struct Hermite(BTreeMap<usize, SparseRow>);

impl Hermite {
    /// The lattice that some rows span.
    pub fn new(store: &Store, rows: impl Iterator<Item = SparseRow>) -> Result<Hermite> {
        let mut lattice = Hermite(BTreeMap::new());
        let mut memory = store.reserve(0, "the abelianisation")?;
        for row in rows {
            store.poll_for_stop()?;
            if lattice.insert(row) {
                let entries = lattice.0.values().flat_map(BTreeMap::values);
                store.resize(&mut memory, entries.map(|entry| 96 + entry.bits() as usize / 8).sum())?;
            }
        }
        Ok(lattice)
    }

    /// Reduces the entries of a row from some column on.
    fn reduce(&self, row: &mut SparseRow, mut from: usize) {
        while let Some((&column, entry)) = row.range(from..).next() {
            if let Some(pivot) = self.0.get(&column) {
                let factor = entry.div_floor(&pivot[&column]);
                subtract(row, &factor, pivot);
            }
            from = column + 1;
        }
    }

    /// Returns whether the lattice has grown.
    fn insert(&mut self, mut row: SparseRow) -> bool {
        self.reduce(&mut row, 0);
        let is_new = !row.is_empty();
        while let Some((&column, _)) = row.first_key_value() {
            // Euclid's algorithm leaves the greatest common divisor in `row`, and nothing in that column of `rest`.
            let mut rest = self.0.remove(&column).unwrap_or_default();
            while let Some(entry) = rest.get(&column) {
                let factor = &row[&column] / entry;
                subtract(&mut row, &factor, &rest);
                std::mem::swap(&mut row, &mut rest);
            }
            if row[&column].is_negative() {
                row.values_mut().for_each(|entry| *entry = -&*entry);
            }
            self.0.insert(column, std::mem::replace(&mut row, rest));
            self.reduce(&mut row, 0);
        }
        for column in Vec::from_iter(self.0.keys().rev().copied().filter(|_| is_new)) {
            let mut row = self.0.remove(&column).unwrap_or_default();
            self.reduce(&mut row, column + 1);
            self.0.insert(column, row);
        }
        is_new
    }

    /// A vector of length `columns` that is not zero, and is orthogonal to the lattice, if there is one.
    pub fn orthogonal(&self, columns: usize) -> Option<Vec<BigInt>> {
        let free = (0..columns).find(|column| !self.0.contains_key(column))?;
        let mut vector = vec![BigInt::ZERO; columns];
        vector[free] = BigInt::one();
        for (&column, row) in self.0.range(..free).rev() {
            let sum: BigInt = row.iter().map(|(&at, entry)| entry * &vector[at]).sum();
            let common = sum.gcd(&row[&column]);
            let scale = &row[&column] / &common;
            vector.iter_mut().for_each(|entry| *entry *= &scale);
            vector[column] = -sum / common;
        }
        Some(vector)
    }

    /// The orders of the cyclic factors of the quotient by the lattice. Each divides the next, so 0, for Z, comes last.
    pub fn invariants(mut self, store: &Store, columns: usize) -> Result<Vec<BigInt>> {
        let free_rank = columns - self.0.len();
        loop {
            // No other row has an entry in the column of a leading 1.
            self.0.retain(|column, row| !row[column].is_one());
            if self.0.values().all(|row| row.len() == 1) {
                break;
            }
            let mut transposed = BTreeMap::<usize, SparseRow>::new();
            for (number, row) in self.0 {
                row.into_iter()
                    .for_each(|(at, entry)| _ = transposed.entry(at).or_default().insert(number, entry));
            }
            self = Hermite::new(store, transposed.into_values())?;
        }
        let mut orders = Vec::from_iter(self.0.into_values().flat_map(BTreeMap::into_values));
        for later in 0..orders.len() {
            for earlier in 0..later {
                (orders[earlier], orders[later]) = orders[earlier].gcd_lcm(&orders[later]);
            }
        }
        orders.retain(|order| !order.is_one());
        orders.resize(orders.len() + free_rank, BigInt::ZERO);
        Ok(orders)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Engine;
    use crate::store::bytes::mix;

    /// The number of vectors modulo n that are orthogonal to all rows, for each n, determines the group.
    #[test]
    fn invariants_count_the_maps_to_cyclic_groups() {
        let engine = Engine::roomy();
        for seed in 0..300 {
            let entry = |at: u64| (mix(seed * 100 + at) % 7) as i64 * [1, 2][seed as usize % 2] - 4;
            let rows =
                Vec::from_iter((0..seed % 5).map(|row| [0, 1, 2].map(|column| entry(3 * row + column))));
            let sparse =
                |row: &[i64; 3]| (0..3).filter(|&at| row[at] != 0).map(|at| (at, row[at].into())).collect();
            let lattice = Hermite::new(&engine, rows.iter().map(sparse)).unwrap();
            let orthogonal = lattice.orthogonal(3);
            let orders = lattice.invariants(&engine, 3).unwrap();
            assert!(orders.windows(2).all(|pair| pair[1].is_multiple_of(&pair[0])), "{rows:?}");
            assert_eq!(orthogonal.is_some(), orders.contains(&BigInt::ZERO));
            for (vector, row) in crate::automata::each_pair(&orthogonal, &rows) {
                assert!(vector.iter().zip(row).map(|(a, b)| a * b).sum::<BigInt>().is_zero(), "{rows:?}");
            }
            for n in 2..17i64 {
                let is_map =
                    |k: &i64| rows.iter().all(|[a, b, c]| (a * k + b * (k / n) + c * (k / n / n)) % n == 0);
                let expected: BigInt = orders.iter().map(|order| order.gcd(&n.into())).product();
                assert_eq!(expected, (0..n * n * n).filter(is_map).count().into(), "{rows:?}");
            }
        }
    }
}
