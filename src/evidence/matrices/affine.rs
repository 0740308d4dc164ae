//! Affine representations of a cover.
//!
//! Take an integer cocycle φ and a matrix A, and let an edge e act by x ↦ A^φ(e)·x + b(e). The relators are then linear
//! equations for b. A is the companion matrix of a polynomial. (t − 1)² sees the Heisenberg group, and so the fibre of a
//! Seifert space. The Alexander polynomial of φ sees Sol and the groups of Baumslag and Solitar.

use hashbrown::HashMap;

use super::representation::Representation;
use crate::actions::Chords;
use crate::counting::laurent::{Laurent, torsion};
use crate::counting::linear::{kernel, lift};
use crate::counting::matrix::{Arithmetic, Lifting, Matrix, Rational, Rationals};
use crate::counting::{Modulus, primes};
use crate::engine::Random;
use crate::error::Result;
use crate::store::Store;

/// The greatest degree of an Alexander polynomial that is used, and the greatest value of its cocycle.
const HIGHEST_DEGREE: usize = 8;
const HIGHEST_VALUE: i64 = 64;

/// Random combinations have coefficients up to this. One that is special only loses a chance.
const SPREAD: usize = 50;

/// The most primes that a solution is lifted from.
const MOST_PRIMES: usize = 12;

/// A choice of φ and A on a cover.
pub struct Affine<'a> {
    chords: &'a Chords<'a>,
    /// On the chords.
    cocycle: Vec<i64>,
    /// From the constant term up. Neither end is 0.
    polynomial: Vec<i64>,
}

/// The powers of A, as they are needed.
struct MatrixPowers<F: Arithmetic>(F, HashMap<i64, Matrix<F::Number>>);

impl<F: Arithmetic> MatrixPowers<F> {
    fn new(field: F, polynomial: &[i64]) -> MatrixPowers<F> {
        let degree = polynomial.len() - 1;
        let over = |top: usize, bottom: usize| {
            let reciprocal = field.reciprocal(&field.integer(polynomial[bottom]));
            field.times(&field.integer(-polynomial[top]), &reciprocal)
        };
        // Multiplication by t, and by 1/t, modulo the polynomial.
        let forwards =
            |i, j| if j + 1 == degree { over(i, degree) } else { field.integer((i == j + 1).into()) };
        let backwards = |i, j| if j == 0 { over(i + 1, 0) } else { field.integer((i + 1 == j).into()) };
        let [forwards, backwards] = [Matrix::from_fn(degree, forwards), Matrix::from_fn(degree, backwards)];
        let known = [(0, Matrix::identity(field, degree)), (1, forwards), (-1, backwards)];
        MatrixPowers(field, HashMap::from_iter(known))
    }

    fn get(&mut self, exponent: i64) -> &Matrix<F::Number> {
        if !self.1.contains_key(&exponent) {
            let field = self.0;
            let half = self.get(exponent / 2).clone();
            let power = half.times(field, &half).times(field, self.get(exponent % 2));
            self.1.insert(exponent, power);
        }
        &self.1[&exponent]
    }
}

/// Fox's derivatives of a relator: for each chord that it passes, the power of t, and whether the sign is negative.
fn derivatives(relator: Vec<(usize, bool)>, cocycle: &[i64]) -> impl Iterator<Item = (usize, i64, bool)> {
    relator.into_iter().scan(0, |exponent, (chord, backwards)| {
        let before = *exponent;
        *exponent += if backwards { -cocycle[chord] } else { cocycle[chord] };
        Some((chord, if backwards { *exponent } else { before }, backwards))
    })
}

impl<'a> Affine<'a> {
    /// The polynomial (t − 1)², with a random combination of some `cocycles`.
    pub fn unipotent(chords: &'a Chords, cocycles: &[Vec<i64>]) -> Affine<'a> {
        let mut random = Random::new(0, 0);
        let mut cocycle = vec![0; chords.count()];
        for other in cocycles {
            let factor = 1 + random.below(SPREAD) as i64;
            cocycle.iter_mut().zip(other).for_each(|(sum, value)| *sum += factor * value);
        }
        Affine { chords, cocycle, polynomial: vec![1, -2, 1] }
    }

    /// The first Alexander polynomial of a cocycle that is not zero, with each root once and without the root 1, if that is
    /// small and is found within the multiplications that are `allowed`.
    pub fn alexander(m: Modulus, chords: &'a Chords, cocycle: &[i64], allowed: &mut u64) -> Option<Self> {
        if cocycle.iter().any(|value| value.abs() > HIGHEST_VALUE) {
            return None;
        }
        let rows = chords.relators().map(|relator| {
            let mut row = vec![Laurent::default(); chords.count()];
            for (chord, exponent, is_negative) in derivatives(relator, cocycle) {
                row[chord].add(m, if is_negative { m.p - 1 } else { 1 }, exponent, &Laurent::one());
            }
            row
        });
        let order = torsion(m, rows.collect(), allowed)?;
        *allowed = allowed.checked_sub(4 * order.coefficients.len().pow(2) as u64)?;
        let roots = order.simple_roots(m).coefficients;
        let polynomial = lift(m, &roots).filter(|_| (2..=HIGHEST_DEGREE + 1).contains(&roots.len()))?;
        Some(Affine { chords, cocycle: cocycle.into(), polynomial })
    }

    /// The size of A.
    pub fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    /// A random solution b modulo a prime. It is the same rational vector for all primes but a few.
    fn solve(&self, m: Modulus) -> Vec<u64> {
        let degree = self.degree();
        let columns = degree * self.chords.count();
        let mut powers = MatrixPowers::new(m, &self.polynomial);
        let rows = self.chords.relators().flat_map(|relator| {
            let mut rows = vec![vec![0; columns]; degree];
            for (chord, exponent, is_negative) in derivatives(relator, &self.cocycle) {
                for (row, values) in rows.iter_mut().zip(powers.get(exponent).entries.chunks(degree)) {
                    for (entry, &value) in row[degree * chord..].iter_mut().zip(values) {
                        *entry = if is_negative { m.sub(*entry, value) } else { m.add(*entry, value) };
                    }
                }
            }
            rows
        });
        let mut random = Random::new(0, 1);
        kernel(m, columns, rows).iter().fold(vec![0; columns], |sum, basis| {
            let factor = 1 + random.below(SPREAD) as u64;
            sum.iter().zip(basis).map(|(&sum, &entry)| m.add(sum, m.mul(factor, entry))).collect()
        })
    }

    fn matrices<F: Arithmetic>(&self, field: F, solution: &[F::Number]) -> Representation<F::Number> {
        let degree = self.degree();
        let mut powers = MatrixPowers::new(field, &self.polynomial);
        let identity = Matrix::identity(field, degree + 1);
        let matrix = |edge: Option<(usize, bool)>| {
            let Some((chord, backwards)) = edge else { return identity.clone() };
            let sign = if backwards { -1 } else { 1 };
            let power = powers.get(sign * self.cocycle[chord]);
            let linear = Matrix::from_fn(degree + 1, |i, j| {
                if i.max(j) < degree { power.at(i, j) } else { identity.at(i, j) }.clone()
            });
            let translation = Matrix::from_fn(degree + 1, |i, j| match i < degree && j == degree {
                true => field.times(&field.integer(sign), &solution[degree * chord + i]),
                false => identity.at(i, j).clone(),
            });
            if backwards { linear.times(field, &translation) } else { translation.times(field, &linear) }
        };
        let matrices = self.chords.map_edges(matrix);
        Representation { action: self.chords.action.clone(), matrices }
    }

    /// A random representation of this form, modulo a prime.
    pub fn modulo(&self, m: Modulus) -> Representation<u64> {
        self.matrices(m, &self.solve(m))
    }

    /// A guess at the same over the rationals, with its translations scaled.
    pub fn exact(&self, store: &Store) -> Result<Option<Representation>> {
        let mut lifting = Lifting::new(self.degree() * self.chords.count());
        for m in primes().take(MOST_PRIMES) {
            store.poll()?;
            lifting.add(m, &self.solve(m));
            if let Some(integers) = lifting.guess() {
                let solution = Vec::from_iter(integers.into_iter().map(Rational::from));
                return Ok(Some(self.matrices(Rationals, &solution)));
            }
        }
        Ok(None)
    }
}
