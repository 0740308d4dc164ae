//! The count as an identity between integers.
//!
//! A recurrence gives F_τ(1/z) = z·N_τ(z)/q(z), and S(1/z) = z·P/Q, with integers N, q, P and Q. So the claim is that
//! X = Σ N_a(z²)·N_b(z)·N_c(z)·(z² if odd) equals the number T = P²·q_a(z²)·q_b(z)·q_c(z) / (z²·Q²). X lies between 0
//! and T, so they are compared modulo primes whose product passes |T|.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::sum::{Sum, Weights, points, primes_for};
use super::{Count, refuse_zero};
use crate::counting::{Lanes, Recurrence, Residues, lane_primes};
use crate::error::Result;
use crate::hyperbolic::triangles::corners::{A, B, C, Corners, PerCorner};
use crate::store::input_struct;

/// The numerators N.
struct Numerators<'a> {
    count: &'a Count<'a>,
    recurrences: PerCorner<Recurrence<'a>>,
    z: u64,
}
input_struct!(Numerators<'_> { recurrences });

impl Weights for Numerators<'_> {
    fn scratch(&self) -> usize {
        self.recurrences.distinct().iter().map(Recurrence::scratch).max().unwrap_or(0)
    }

    fn residues<const N: usize>(&self, at: usize, lanes: &Lanes<N>) -> Result<Option<Vec<Vec<Residues<N>>>>> {
        self.recurrences[at].numerators(self.count.engine, lanes, &points(&self.count.walks, at, self.z))
    }
}

/// Whether no pair is missing.
pub(super) fn is_complete(count: &Count) -> Result<bool> {
    let Count { engine, walks, .. } = count;
    let (z, series) = count.series(100)?;
    let mut attempt = 0;
    loop {
        let recurrences = walks.try_each(|at| Recurrence::guess(engine, &walks[at], attempt))?;
        if let Some(equal) = equals_square_of(Numerators { count, recurrences, z }, &series)? {
            return Ok(equal);
        }
        attempt += 1;
    }
}

/// Whether X = T, unless a recurrence turns out to be wrong.
fn equals_square_of(weights: Numerators, (p, q): &(BigInt, BigInt)) -> Result<Option<bool>> {
    let Numerators { count, ref recurrences, z } = weights;
    let denominators = [(A, z * z), (B, z), (C, z)].map(|(at, z)| recurrences[at].denominator(z));
    denominators.iter().try_for_each(refuse_zero)?;
    let (target, remainder) = (p.pow(2) * denominators.iter().product::<BigInt>()).div_rem(&(q * z).pow(2));
    if !remainder.is_zero() {
        return Ok(Some(false));
    }
    let degree = |corners: &Corners| corners.graph.states().map(|it| corners.graph.edges(it).len()).max();
    let residual = |at| recurrences[at].residual_bound(degree(&count.triples.readers[at]).unwrap_or(0));
    let primes = primes_for(&[A, B, C].map(residual).into_iter().fold(target.abs(), BigInt::max))?;
    count.engine.monitor.note(format!(
        "exact count: a recurrence of order {} on {} classes, and {primes} primes",
        recurrences[A].order(),
        count.walks[A].classes()
    ));
    let agrees = |(residue, prime): (u32, u32)| target.mod_floor(&prime.into()) == residue.into();
    let residues = Sum { count, weights, z }.residues(primes)?;
    Ok(residues.map(|residues| residues.into_iter().zip(lane_primes()).all(agrees)))
}
