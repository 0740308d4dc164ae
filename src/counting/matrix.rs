//! Small square matrices, modulo a prime or over the rationals, and the way from the first to the second.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::Modulus;
use super::linear::fraction;

/// An exact fraction.
pub type Rational = num_rational::Ratio<BigInt>;

/// Exact arithmetic.
pub trait Arithmetic: Copy {
    type Number: Clone + PartialEq + Default;
    fn integer(self, value: i64) -> Self::Number;
    fn plus(self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn times(self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// The inverse of a number other than zero.
    fn reciprocal(self, a: &Self::Number) -> Self::Number;
}

impl Arithmetic for Modulus {
    type Number = u64;

    fn integer(self, value: i64) -> u64 {
        value.rem_euclid(self.p as i64) as u64
    }

    fn plus(self, a: &u64, b: &u64) -> u64 {
        self.add(*a, *b)
    }

    fn times(self, a: &u64, b: &u64) -> u64 {
        self.mul(*a, *b)
    }

    fn reciprocal(self, a: &u64) -> u64 {
        self.invert(*a)
    }
}

/// The arithmetic of [`Rational`]s.
#[derive(Clone, Copy)]
pub struct Rationals;

impl Arithmetic for Rationals {
    type Number = Rational;

    fn integer(self, value: i64) -> Rational {
        BigInt::from(value).into()
    }

    // Integers are the common case, and need no search for a common divisor.
    fn plus(self, a: &Rational, b: &Rational) -> Rational {
        if a.is_integer() && b.is_integer() { (a.numer() + b.numer()).into() } else { a + b }
    }

    fn times(self, a: &Rational, b: &Rational) -> Rational {
        if a.is_integer() && b.is_integer() { (a.numer() * b.numer()).into() } else { a * b }
    }

    fn reciprocal(self, a: &Rational) -> Rational {
        a.recip()
    }
}

/// A square matrix. The default of a number is zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<N> {
    /// The number of rows.
    pub size: usize,
    /// Row by row.
    pub entries: Vec<N>,
}

impl<N: Clone + PartialEq + Default> Matrix<N> {
    /// The matrix with the given entry for each row and column.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> N) -> Matrix<N> {
        Matrix { size, entries: (0..size * size).map(|at| entry(at / size, at % size)).collect() }
    }

    /// The identity.
    pub fn identity(field: impl Arithmetic<Number = N>, size: usize) -> Matrix<N> {
        Matrix::from_fn(size, |row, column| field.integer((row == column).into()))
    }

    /// One entry.
    pub fn at(&self, row: usize, column: usize) -> &N {
        &self.entries[row * self.size + column]
    }

    fn is_zero(&self) -> bool {
        self.entries.iter().all(|entry| *entry == N::default())
    }

    /// The product.
    pub fn times(&self, field: impl Arithmetic<Number = N>, other: &Matrix<N>) -> Matrix<N> {
        let zero = N::default();
        Matrix::from_fn(self.size, |row, column| {
            let terms = (0..self.size).map(|k| (self.at(row, k), other.at(k, column)));
            let terms = terms.filter(|&(a, b)| *a != zero && *b != zero).map(|(a, b)| field.times(a, b));
            terms.reduce(|sum, term| field.plus(&sum, &term)).unwrap_or_default()
        })
    }

    /// The sum with `factor` times `other`.
    pub fn plus(&self, field: impl Arithmetic<Number = N>, factor: &N, other: &Matrix<N>) -> Matrix<N> {
        Matrix::from_fn(self.size, |i, j| field.plus(self.at(i, j), &field.times(factor, other.at(i, j))))
    }

    /// A multiple of the logarithm, if the matrix is unipotent and is not the identity. It depends only on the size.
    pub fn logarithm(&self, field: impl Arithmetic<Number = N>) -> Option<Matrix<N>> {
        let nilpotent = self.plus(field, &field.integer(-1), &Matrix::identity(field, self.size));
        if nilpotent.is_zero() {
            return None;
        }
        let factorial: i64 = (1..self.size as i64).product();
        let mut sum = Matrix::from_fn(self.size, |_, _| N::default());
        let mut power = nilpotent.clone();
        for k in 1..self.size as i64 {
            let factor = field.integer(if k % 2 == 1 { factorial / k } else { -factorial / k });
            sum = sum.plus(field, &factor, &power);
            power = power.times(field, &nilpotent);
        }
        power.is_zero().then_some(sum)
    }

    /// Whether this matrix is not zero, and `other` is no multiple of it.
    pub fn is_independent_of(&self, field: impl Arithmetic<Number = N>, other: &Matrix<N>) -> bool {
        let pairs = || self.entries.iter().zip(&other.entries);
        let first = pairs().find(|(a, _)| **a != N::default());
        first.is_some_and(|(a, b)| pairs().any(|(c, d)| field.times(a, d) != field.times(b, c)))
    }
}

/// A vector that is known modulo more and more primes.
pub struct Lifting {
    /// The integers of least size that fit all the primes so far.
    pub(super) residues: Vec<BigInt>,
    modulus: BigInt,
}

impl Lifting {
    /// Nothing is known yet of `length` entries.
    pub fn new(length: usize) -> Lifting {
        Lifting { residues: vec![BigInt::ZERO; length], modulus: BigInt::one() }
    }

    /// Takes in the `residues` modulo one more prime, by the Chinese remainder theorem. Returns whether any entry has changed.
    pub fn add(&mut self, m: Modulus, residues: &[u64]) -> bool {
        let inverse = m.invert(m.residue(&self.modulus));
        let mut has_changed = false;
        for (known, &residue) in self.residues.iter_mut().zip(residues) {
            let digit = m.mul(m.sub(residue, m.residue(known)), inverse);
            *known += &self.modulus * (digit as i64 - if digit > m.p / 2 { m.p as i64 } else { 0 });
            has_changed |= digit != 0;
        }
        self.modulus *= m.p;
        has_changed
    }

    /// A likely integer multiple of the vector, if the primes so far seem to be enough. It is only a guess.
    pub fn guess(&self) -> Option<Vec<BigInt>> {
        let bound = self.modulus.sqrt() >> 8;
        let mut common = BigInt::one();
        let mut integers: Vec<BigInt> = Vec::new();
        for residue in &self.residues {
            let scaled = (residue * &common).mod_floor(&self.modulus);
            let (above, below) = fraction(scaled, self.modulus.clone(), &bound);
            common *= &below;
            if common.abs() > bound {
                return None;
            }
            integers.iter_mut().filter(|it| !it.is_zero() && !below.is_one()).for_each(|it| *it *= &below);
            integers.push(above);
        }
        Some(integers)
    }
}

#[test]
fn fractions_are_lifted_once_there_are_primes_enough() {
    let fractions = [(0, 1), (-3, 7), (5, -11), (1 << 50, 1), (-1, (1 << 40) + 1), (2, 7)];
    let mut lifting = Lifting::new(fractions.len());
    let guesses = Vec::from_iter(super::primes().take(5).map(|m| {
        lifting.add(m, &fractions.map(|(above, below)| m.mul(m.integer(above), m.invert(m.integer(below)))));
        lifting.guess()
    }));
    assert_eq!(guesses[0], None);
    let integers = guesses[4].as_ref().unwrap();
    let scale = Rational::from(integers[3].clone() >> 50);
    for (integer, (above, below)) in integers.iter().zip(fractions) {
        assert_eq!(Rational::from(integer.clone()), Rational::new(above.into(), below.into()) * &scale);
    }
}
