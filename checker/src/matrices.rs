//! Matrices on a cover, which show that some elements have infinite order, or are independent.
//!
//! The group acts on finitely many points, and each edge of the action has a rational matrix. If the product along a path
//! depends only on its start and its element, then multiplying along loops at point 0 represents that point's stabiliser.
//! A unipotent matrix has a logarithm, and the logarithms of commuting ones add.

use num_bigint::BigInt;

use crate::budget::Budget;
use crate::conjugation;
use crate::group::{Group, Letter};
use crate::input::{Input, LIMIT};
use crate::refusal::{Result, require};
use crate::statement::Statement;

/// A matrix has fewer rows than this.
const SIZES: usize = 17;

/// Integers, row by row, over a denominator.
#[derive(Clone)]
struct Matrix {
    entries: Vec<BigInt>,
    denominator: BigInt,
}

pub struct Cover<'a> {
    budget: &'a Budget<'a>,
    size: usize,
    /// For each point and letter, the image and the matrix.
    edges: Vec<Vec<(usize, Matrix)>>,
}

impl<'a> Cover<'a> {
    pub fn check(input: &mut Input<'a>, group: &Group) -> Result<Cover<'a>> {
        input.line("size")?;
        let size = input.below(SIZES)?;
        input.line("points")?;
        let points = input.below(LIMIT)?;
        require(points > 0, "there are no points for the matrices")?;
        let edge = |input: &mut Input| {
            let image = input.below(points)?;
            let denominator = input.integer()?;
            require(denominator != BigInt::ZERO, "a matrix has the denominator 0")?;
            let entries = (0..size * size).map(|_| input.integer()).collect::<Result<_>>()?;
            Ok((image, Matrix { entries, denominator }))
        };
        let row = |_| input.next_line().and_then(|()| input.exactly(group.names.len(), edge));
        let edges = (0..points).map(row).collect::<Result<_>>()?;
        let cover = Cover { budget: input.budget, size, edges };
        // From every point, each defining equation leads back to it, with the identity as its product.
        for (word, _) in &group.equations {
            for point in 0..points {
                let (end, product) = cover.follow((point, cover.identity()), word)?;
                require(end == point, "the points do not satisfy an equation of the group")?;
                let is_identity = is_zero(&cover.less_one(product).entries);
                require(is_identity, "the matrices do not satisfy an equation of the group")?;
            }
        }
        Ok(cover)
    }

    fn identity(&self) -> Matrix {
        let entry = |at: usize| BigInt::from(u8::from(at.is_multiple_of(self.size + 1)));
        Matrix { entries: (0..self.size * self.size).map(entry).collect(), denominator: 1.into() }
    }

    fn less_one(&self, mut matrix: Matrix) -> Matrix {
        matrix.entries.iter_mut().step_by(self.size + 1).for_each(|entry| *entry -= &matrix.denominator);
        matrix
    }

    fn multiply(&self, one: &Matrix, two: &Matrix) -> Result<Matrix> {
        let size = self.size;
        let entry = |at: usize| {
            (0..size).map(|k| &one.entries[at - at % size + k] * &two.entries[k * size + at % size]).sum()
        };
        let entries: Vec<BigInt> = (0..size * size).map(entry).collect();
        let denominator = &one.denominator * &two.denominator;
        let bits: u64 = entries.iter().chain([&denominator]).map(BigInt::bits).sum();
        self.budget.scope(|| self.budget.charge(bits as usize, 1))?;
        Ok(Matrix { entries, denominator })
    }

    fn follow(&self, start: (usize, Matrix), word: &[Letter]) -> Result<(usize, Matrix)> {
        word.iter().try_fold(start, |(point, product), &x| {
            let (image, matrix) = &self.edges[point][usize::from(x)];
            Ok((*image, self.multiply(&product, matrix)?))
        })
    }

    /// The least positive power of `word` that fixes point 0 must have a unipotent image other than 1. So `word` has
    /// infinite order. Returns a multiple of the logarithm, which is not 0.
    pub fn logarithm(&self, word: &[Letter]) -> Result<Vec<BigInt>> {
        let mut walk = self.follow((0, self.identity()), word)?;
        while walk.0 != 0 {
            walk = self.follow(walk, word)?;
        }
        let nilpotent = self.less_one(walk.1);
        require(!is_zero(&nilpotent.entries), "the image of an element is 1")?;
        // After the term (−1)ᵏ⁺¹·Nᵏ/k, the sum is kept over k! times the denominator of Nᵏ.
        let mut sum = vec![BigInt::ZERO; self.size * self.size];
        let mut power = nilpotent.clone();
        let mut factor = BigInt::from(1);
        for k in 1..self.size {
            for (total, entry) in sum.iter_mut().zip(&power.entries) {
                *total = &*total * k * &nilpotent.denominator + &factor * entry;
            }
            factor *= -BigInt::from(k);
            power = self.multiply(&power, &nilpotent)?;
        }
        require(is_zero(&power.entries), "the image of an element is not unipotent")?;
        Ok(sum)
    }
}

fn is_zero(entries: &[BigInt]) -> bool {
    entries.iter().all(|entry| *entry == BigInt::ZERO)
}

/// The group has an element of infinite order.
pub fn infinite(input: &mut Input, group: &Group, statement: &mut Statement) -> Result<()> {
    input.line("element")?;
    let element = group.word(input)?;
    Cover::check(input, group)?.logarithm(&element)?;
    statement.infinite(format!(
        "It is infinite, since {} has infinite order.",
        group.spell(input.budget, &element)?
    ));
    Ok(())
}

/// Commuting elements whose powers have independent logarithms generate Z².
pub fn flat(input: &mut Input, group: &Group, statement: &mut Statement) -> Result<()> {
    input.line("element")?;
    let u = group.word(input)?;
    let v = conjugation::check(input, group, &u, &u)?;
    let cover = Cover::check(input, group)?;
    let one = cover.logarithm(&u)?;
    let two = cover.logarithm(&v)?;
    let pairs = || one.iter().zip(&two);
    let are_independent = pairs().any(|(a, b)| pairs().any(|(c, d)| a * d != b * c));
    require(are_independent, "the logarithms of the two elements are not independent")?;
    statement.flat(input.budget, group, &[u, v])
}
