//! Counts against plain arithmetic.

use num_bigint::BigInt;

use super::*;
use crate::automata::DenseAcceptor;
use crate::engine::testing::Plain;
use crate::engine::{Engine, Random};

#[test]
fn growth_series_match_the_counts() {
    let engine = Engine::roomy();
    for seed in 0..40 {
        let dfa =
            Plain::random(&mut Random::new(seed, 0), 40, 3, 1 + seed as usize % 3, false).determinised(&[0]);
        let acceptor = DenseAcceptor::load(&engine, &dfa.table(&engine), "a test").unwrap();
        let mut counts = vec![BigInt::from(1); dfa.rows.len()];
        let mut expected = Vec::new();
        for _ in 0..150 {
            expected.push(counts[0].clone());
            counts =
                dfa.rows.iter().map(|row| row.1.iter().map(|edge| &counts[edge.1 as usize]).sum()).collect();
        }
        assert_eq!(Growth::new(&engine, &acceptor).unwrap().terms(&engine, 150).unwrap().0, expected);
        let finite = (expected[149] == BigInt::ZERO).then(|| expected.iter().sum::<BigInt>());
        assert_eq!(language_size(&engine, &acceptor).unwrap().map(BigInt::from), finite);
    }
}

#[test]
fn modular_arithmetic() {
    assert_eq!(Vec::from_iter(primes().take(3).map(|m| (1 << 60) - m.p)), [93, 107, 173]);
    for m in primes().step_by(997).take(4) {
        for value in [0, 1, u128::from(m.p), u128::MAX, u128::MAX / 3, u128::from(m.p - 1).pow(2)] {
            assert_eq!(u128::from(m.reduce(value)), value % u128::from(m.p));
        }
        assert_eq!(m.mul(m.invert(12345), 12345), 1);
        assert_eq!(m.residue(&(-BigInt::from(m.p).pow(3) - 2)), m.p - 2);
    }
}

/// The cosets of a lattice of prime exponent p number p to the dimension of the kernel.
#[test]
fn the_three_eliminations_agree_on_the_rank() {
    let large = primes().next().unwrap();
    for seed in 0..200 {
        let mut random = Random::new(seed, 0);
        // No minor of such a matrix is a non-zero multiple of 7.
        let rows = Vec::from_iter((0..seed % 5).map(|_| [(); 3].map(|()| random.below(2) as i64)));
        let kernel = linear::kernel(large, 3, rows.iter().map(|row| row.map(|it| it as u64).to_vec()));
        for vector in kernel.iter().map(|vector| linear::lift(large, vector).unwrap()) {
            assert!(rows.iter().all(|row| row.iter().zip(&vector).map(|(a, b)| a * b).sum::<i64>() == 0));
        }
        let mut span = linear::Span::default();
        let rank = rows.iter().filter(|row| span.insert(row.map(BigInt::from).to_vec())).count();
        assert_eq!(rank + kernel.len(), 3);
        let mut lattice = linear::Lattice::new(3, 7);
        rows.iter().for_each(|row| lattice.insert(row.to_vec()));
        let least = |number: i64| {
            let mut vector = [number / 49, number / 7 % 7, number % 7];
            lattice.reduce(&mut vector);
            vector
        };
        let cosets = std::collections::BTreeSet::from_iter((0..343).map(least));
        assert_eq!(cosets.len(), 7usize.pow(kernel.len() as u32));
    }
}
