//! Elimination: modulo a prime, over the rationals, and over the integers modulo any number.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::Modulus;

/// A residue modulo a prime near 2⁶⁰ is recovered as a fraction whose parts are at most this.
const LARGEST: i64 = (1 << 29) - 1;

/// A basis of the vectors that vanish on all of `rows`, modulo a prime.
pub fn kernel(m: Modulus, columns: usize, rows: impl Iterator<Item = Vec<u64>>) -> Vec<Vec<u64>> {
    let subtract = |row: &mut [u64], other: &[u64], column: usize| {
        let factor = row[column];
        if factor != 0 {
            for (entry, &other) in row.iter_mut().zip(other).filter(|(_, other)| **other != 0) {
                *entry = m.sub(*entry, m.mul(factor, other));
            }
        }
    };
    let mut pivots: Vec<(usize, Vec<u64>)> = Vec::new();
    for mut row in rows {
        pivots.iter().for_each(|(column, pivot)| subtract(&mut row, pivot, *column));
        let Some(column) = row.iter().position(|&entry| entry != 0) else { continue };
        let inverse = m.invert(row[column]);
        row.iter_mut().for_each(|entry| *entry = m.mul(*entry, inverse));
        pivots.iter_mut().for_each(|(_, pivot)| subtract(pivot, &row, column));
        pivots.push((column, row));
    }
    let basis_vector = |free: usize| {
        let mut vector = vec![0; columns];
        vector[free] = 1;
        pivots.iter().for_each(|(column, pivot)| vector[*column] = m.sub(0, pivot[free]));
        vector
    };
    (0..columns).filter(|free| pivots.iter().all(|(column, _)| column != free)).map(basis_vector).collect()
}

/// A numerator of at most `bound`, and a denominator, whose quotient is `residue` modulo `modulus`. This is rational
/// reconstruction: Euclid's algorithm, stopped at the first small remainder.
pub(super) fn fraction<N: Integer + Clone>(residue: N, modulus: N, bound: &N) -> (N, N) {
    let mut before = (modulus, N::zero());
    let mut now = (residue, N::one());
    while now.0 > *bound {
        let (quotient, remainder) = before.0.div_rem(&now.0);
        let next = (remainder, before.1 - quotient * now.1.clone());
        before = std::mem::replace(&mut now, next);
    }
    now
}

/// The least integer multiple of the vector of small fractions that has these residues, if there is one.
pub fn lift(m: Modulus, residues: &[u64]) -> Option<Vec<i64>> {
    let fractions = Vec::from_iter(residues.iter().map(|&it| fraction(it as i64, m.p as i64, &LARGEST)));
    let common = fractions
        .iter()
        .try_fold(1i64, |common, &(_, below)| (common / common.gcd(&below)).checked_mul(below.abs()))?;
    fractions.iter().map(|&(above, below)| above.checked_mul(common / below)).collect()
}

/// The span of some integer vectors over the rationals.
#[derive(Default)]
pub struct Span {
    /// A basis. Each vector has a column of its own, in which those after it are zero.
    pivots: Vec<(usize, Vec<BigInt>)>,
}

impl Span {
    /// Adds a vector, and returns whether it lay outside the span.
    pub fn insert(&mut self, mut row: Vec<BigInt>) -> bool {
        for (column, pivot) in &self.pivots {
            let factor = row[*column].clone();
            if !factor.is_zero() {
                for (entry, own) in row.iter_mut().zip(pivot) {
                    *entry = &*entry * &pivot[*column] - own * &factor;
                }
                let common = row.iter().fold(BigInt::zero(), |common, entry| common.gcd(entry));
                row.iter_mut().filter(|entry| !entry.is_zero()).for_each(|entry| *entry /= &common);
            }
        }
        let column = row.iter().position(|entry| !entry.is_zero());
        column.map(|column| self.pivots.push((column, row))).is_some()
    }
}

/// A lattice of integer vectors that contains every multiple of a small `exponent`.
pub struct Lattice {
    exponent: i64,
    /// A triangular basis.
    basis: Vec<Vec<i64>>,
}

impl Lattice {
    /// The multiples of `exponent` alone.
    pub fn new(columns: usize, exponent: i64) -> Lattice {
        let unit = |column| Vec::from_iter((0..columns).map(|at| if at == column { exponent } else { 0 }));
        Lattice { exponent, basis: (0..columns).map(unit).collect() }
    }

    /// Adds a vector with no negative entry, by Euclid's algorithm on each column.
    pub fn insert(&mut self, mut row: Vec<i64>) {
        row.iter_mut().for_each(|entry| *entry %= self.exponent);
        for (column, pivot) in self.basis.iter_mut().enumerate() {
            while row[column] != 0 {
                divide(pivot, &row, column, self.exponent);
                std::mem::swap(pivot, &mut row);
            }
        }
    }

    /// Replaces a vector with no negative entry by the least such vector of its coset.
    pub fn reduce(&self, vector: &mut [i64]) {
        for (column, pivot) in self.basis.iter().enumerate() {
            if vector[column] >= pivot[column] {
                divide(vector, pivot, column, self.exponent);
            }
        }
    }
}

/// Takes from `row` the multiple of `other` that leaves the least remainder in `column`.
fn divide(row: &mut [i64], other: &[i64], column: usize, exponent: i64) {
    let quotient = row[column] / other[column];
    for (entry, other) in row.iter_mut().zip(other) {
        *entry = (*entry - quotient * other).rem_euclid(exponent);
    }
}
