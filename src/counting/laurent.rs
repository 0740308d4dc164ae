//! Laurent polynomials modulo a prime, and the torsion of a module over them.

use super::Modulus;

/// A Laurent polynomial in t. Its first and last coefficients are not zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Laurent {
    /// The least exponent.
    low: i64,
    /// The coefficients from there on.
    pub coefficients: Vec<u64>,
}

impl Laurent {
    /// The polynomial 1.
    pub fn one() -> Laurent {
        Laurent { low: 0, coefficients: vec![1] }
    }

    fn len(&self) -> usize {
        self.coefficients.len()
    }

    /// Adds `factor`·t^`shift`·`other`.
    pub fn add(&mut self, m: Modulus, factor: u64, shift: i64, other: &Laurent) {
        if other.len() == 0 {
            return;
        }
        let start = other.low + shift;
        if self.len() == 0 {
            self.low = start;
        }
        self.coefficients.splice(..0, std::iter::repeat_n(0, (self.low - start).max(0) as usize));
        self.low = self.low.min(start);
        let offset = (start - self.low) as usize;
        self.coefficients.resize(self.len().max(offset + other.len()), 0);
        for (own, &theirs) in self.coefficients[offset..].iter_mut().zip(&other.coefficients) {
            *own = m.add(*own, m.mul(factor, theirs));
        }
        while self.coefficients.pop_if(|last| *last == 0).is_some() {}
        let zeros = self.coefficients.iter().take_while(|&&it| it == 0).count();
        self.coefficients.drain(..zeros);
        self.low += zeros as i64;
    }

    fn times(&self, m: Modulus, other: &Laurent) -> Laurent {
        let mut product = Laurent::default();
        for (shift, &factor) in (self.low..).zip(&self.coefficients) {
            product.add(m, factor, shift, other);
        }
        product
    }

    /// Adds the multiple of `divisor` that leaves the fewest coefficients, and returns its factor.
    fn reduce(&mut self, m: Modulus, divisor: &Laurent) -> Laurent {
        let mut quotient = Laurent::default();
        if self.len() < divisor.len() {
            return quotient;
        }
        let inverse = m.sub(0, m.invert(divisor.coefficients[0]));
        while self.len() >= divisor.len() {
            let factor = m.mul(self.coefficients[0], inverse);
            let shift = self.low - divisor.low;
            self.add(m, factor, shift, divisor);
            quotient.add(m, factor, shift, &Laurent::one());
        }
        quotient
    }

    /// The polynomial that has each root once, but not 0 or 1, with the constant term 1.
    pub fn simple_roots(&self, m: Modulus) -> Laurent {
        // With one more factor t − 1, that root is surely there to be divided out.
        let unipotent = Laurent { low: 0, coefficients: vec![1, m.p - 1] };
        let mut whole = Laurent { low: 0, ..self.times(m, &unipotent) };
        let mut derivative = Laurent::default();
        for (k, &it) in (0..).zip(&whole.coefficients) {
            derivative.add(m, m.mul(it, k), k as i64, &Laurent::one());
        }
        let mut common = whole.clone();
        while derivative.len() > 0 {
            common.reduce(m, &derivative);
            std::mem::swap(&mut common, &mut derivative);
        }
        let simple = whole.reduce(m, &common.times(m, &unipotent));
        let inverse = m.invert(simple.coefficients[0]);
        Laurent { low: 0, coefficients: simple.coefficients.iter().map(|&it| m.mul(it, inverse)).collect() }
    }
}

/// The order of the torsion of the module with these relations, up to a unit. It takes what it spends from `allowed`, in
/// multiplications, and gives up when that runs out.
pub fn torsion(m: Modulus, mut rows: Vec<Vec<Laurent>>, allowed: &mut u64) -> Option<Laurent> {
    let mut order = Laurent::one();
    loop {
        let entries = rows
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.iter().enumerate().map(move |(j, it)| (it.len(), i, j)));
        let Some((_, number, column)) = entries.filter(|entry| entry.0 > 0).min() else { return Some(order) };
        *allowed = allowed.checked_sub((rows.len() * rows[0].len()) as u64)?;
        let mut own = rows.swap_remove(number);
        let pivot = std::mem::take(&mut own[column]);
        for row in rows.iter_mut().filter(|row| row[column].len() > 0) {
            let quotient = row[column].reduce(m, &pivot);
            let cost = quotient.len() * own.iter().map(|it| it.len() + 1).sum::<usize>();
            *allowed = allowed.checked_sub(128 + 4 * cost as u64)?;
            for (entry, theirs) in row.iter_mut().zip(&own).filter(|(_, theirs)| theirs.len() > 0) {
                entry.add(m, 1, 0, &quotient.times(m, theirs));
            }
        }
        // Once the column is clear, operations on columns change only this row.
        let is_clear = rows.iter().all(|row| row[column].len() == 0);
        own.iter_mut().filter(|_| is_clear).for_each(|entry| _ = entry.reduce(m, &pivot));
        if is_clear && own.iter().all(|entry| entry.len() == 0) {
            order = order.times(m, &pivot);
        } else {
            own[column] = pivot;
            rows.push(own);
        }
    }
}

#[test]
fn the_torsion_of_a_square_matrix_has_the_roots_of_its_determinant() {
    let m = super::primes().next().unwrap();
    let of = |coefficients: &[i64]| Laurent {
        low: -1,
        coefficients: coefficients.iter().map(|&it| it.rem_euclid(m.p as i64) as u64).collect(),
    };
    // The determinant is (1 − 2t)²·(1 − t)·(1 + 3t), and the last column is free.
    let [square, line] = [of(&[1, -4, 4]), of(&[1, 2, -3])];
    let mut mixed = line.clone();
    mixed.add(m, 5, 2, &square);
    let sheared = square.times(m, &Laurent { low: 2, coefficients: vec![5] });
    let rows = vec![vec![square.clone(), square, of(&[])], vec![sheared, mixed, of(&[])]];
    assert_eq!(torsion(m, rows.clone(), &mut 10), None);
    let simple = torsion(m, rows, &mut 1_000_000).unwrap().simple_roots(m);
    assert_eq!(simple.coefficients, of(&[1, 1, -6]).coefficients);
}
