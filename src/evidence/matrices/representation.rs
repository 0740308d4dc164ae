//! Matrices on the edges of a finite action. If every relator multiplies to 1 from every point, then multiplying along
//! loops at a point represents its stabiliser.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use crate::actions::{Action, walk};
use crate::automata::{Letter, each_pair};
use crate::counting::matrix::{Arithmetic, Matrix, Rational, Rationals};
use crate::error::Result;
use crate::evidence::proof::Text;
use crate::store::{Loader, Persist, Saver, Store, mismatch, persist_struct};
use crate::words::Presentation;

/// The most rows in a matrix.
pub const LARGEST: usize = 16;

/// An action with a matrix for each letter and point. Nothing is known of it until [`Representation::holds`].
#[derive(Clone, Debug)]
pub struct Representation<N = Rational> {
    pub action: Action,
    pub matrices: Vec<Vec<Matrix<N>>>,
}
persist_struct!(Representation { action, matrices });

impl Persist for Matrix<Rational> {
    fn save(&self, out: &mut Saver) -> Result<()> {
        Vec::from_iter(self.entries.iter().cloned().map(Rational::into_raw)).save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        let fractions = Vec::<(BigInt, BigInt)>::load(input)?.into_iter();
        let entries = Vec::from_iter(fractions.map(|(above, below)| Rational::new_raw(above, below)));
        let size = entries.len().isqrt();
        if size * size == entries.len() { Ok(Matrix { size, entries }) } else { Err(mismatch()) }
    }
}

impl<N: Clone + PartialEq + Default> Representation<N> {
    pub fn identity(&self, field: impl Arithmetic<Number = N>) -> Matrix<N> {
        Matrix::identity(field, self.matrices[0][0].size)
    }

    /// Where a word leads from a point, and `start` times the product along it.
    pub fn follow(
        &self,
        field: impl Arithmetic<Number = N>,
        (point, mut product): (usize, Matrix<N>),
        word: &[Letter],
    ) -> (usize, Matrix<N>) {
        let end =
            walk(&self.action, word, point, |x, at| product = product.times(field, &self.matrices[x][at]));
        (end, product)
    }

    /// The [`Matrix::logarithm`] of the least power of a word that fixes `point`. The letters must be permutations.
    pub fn logarithm(
        &self,
        field: impl Arithmetic<Number = N>,
        word: &[Letter],
        point: usize,
    ) -> Option<Matrix<N>> {
        let mut reached = self.follow(field, (point, self.identity(field)), word);
        while reached.0 != point {
            reached = self.follow(field, reached, word);
        }
        reached.1.logarithm(field)
    }
}

impl Representation {
    /// The translations of a line by some integers.
    pub fn by_translations(action: Action, cocycle: Vec<Vec<BigInt>>) -> Representation {
        let entries = |value| [1.into(), value, 0.into(), 1.into()].map(Rational::from).into();
        let matrix = |value| Matrix { size: 2, entries: entries(value) };
        let matrices = cocycle.into_iter().map(|row| row.into_iter().map(matrix).collect()).collect();
        Representation { action, matrices }
    }

    /// Whether it has the right shape, and each relator and each x·x⁻¹ is a loop with the product 1 at every point.
    pub fn holds(&self, store: &Store, presentation: &Presentation) -> Result<bool> {
        let Representation { action, matrices } = self;
        let letters = presentation.generators.names.len();
        let Some(Matrix { size, .. }) = matrices.first().and_then(|row| row.first()) else {
            return Ok(false);
        };
        let points = matrices[0].len();
        let is_square =
            |matrix: &Matrix<Rational>| (matrix.size, matrix.entries.len()) == (*size, size * size);
        let is_shaped = (action.len(), matrices.len()) == (letters, letters)
            && *size <= LARGEST
            && action.iter().all(|row| row.len() == points && row.iter().all(|&image| image < points))
            && matrices.iter().all(|row| row.len() == points && row.iter().all(is_square));
        if !is_shaped {
            return Ok(false);
        }
        for (relator, point) in each_pair(&presentation.all_relators(), 0..points) {
            let start = (point, self.identity(Rationals));
            let follow =
                |reached, part| store.poll_for_stop().map(|()| self.follow(Rationals, reached, part));
            if relator.chunks(64).try_fold(start.clone(), follow)? != start {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Its lines in a proof.
    pub fn write(&self, out: &mut Text) -> Result<()> {
        out.token("size").number(self.matrices[0][0].size).end()?;
        out.list("points", 0..self.action[0].len(), |line, point| {
            for (images, matrices) in self.action.iter().zip(&self.matrices) {
                let entries = &matrices[point].entries;
                let denominator =
                    entries.iter().fold(BigInt::one(), |common, entry| common.lcm(entry.denom()));
                line.number(images[point]).token(&denominator.to_string());
                entries.iter().for_each(|entry| _ = line.token(&(entry * &denominator).to_string()));
            }
        })
    }
}
