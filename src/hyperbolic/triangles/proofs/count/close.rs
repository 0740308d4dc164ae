//! The count as an inequality, with no recurrence.
//!
//! If any pair is missing then one of size at most L is, and the sum falls short of S² by at least z^−L. The functions
//! F are rounded down to so many places that, when none is missing, the sum of the rounded ones falls short by less.
//! Too few places could only make the proof fail.

use num_bigint::BigInt;
use num_traits::Signed;

use super::Count;
use super::least_missing::Bound;
use super::sum::{Sum, Weights, points, primes_for};
use crate::counting::{Digits, Lanes, Residues, combine_residues};
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::{A, B, C, PerCorner};
use crate::store::{Input, Saver};

/// The growth rate, as a share of z. Nearer to z the digits take many sweeps, and further from it there are more of them.
const RATE_PERCENT: u32 = 90;

/// The functions of each reader, at each of its points.
struct RoundedDown(PerCorner<Vec<Digits>>);

/// The readers and the point fix the digits, up to their number.
impl Input for RoundedDown {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        self.0[A][0].bits().feed(out)
    }
}

impl Weights for RoundedDown {
    fn scratch(&self) -> usize {
        0
    }

    fn residues<const N: usize>(&self, at: usize, lanes: &Lanes<N>) -> Result<Option<Vec<Vec<Residues<N>>>>> {
        Ok(Some(self.0[at].iter().map(|digits| digits.residues(lanes)).collect()))
    }
}

/// Whether no pair is missing.
pub(super) fn is_complete(count: &Count, bound: Bound) -> Result<bool> {
    let Count { engine, triples, walks } = count;
    let readers = triples.readers;
    let (z, (p, q)) = count.series(RATE_PERCENT)?;
    // S² is their quotient, and no missing pair can hide below 1/`scale`.
    let above = (p * z).pow(2);
    let below = q.pow(2);
    let scale = BigInt::from(z).pow(bound.size());

    // One last place at one state passes on a weight of at most S², and each unit of that is in triples of weight z²·S².
    let states: usize = [A, B, C].map(|at| readers[at].graph.size()).iter().sum();
    let square: BigInt = &above / &below + 1;
    let bits = (&scale * square.pow(2) * z * z * states).bits();
    let digits = walks.try_each(|at| {
        engine.run(points(walks, at, z), |point| Digits::new(engine, &walks[at], point, bits))
    })?;
    let places = 3 * digits[A][0].bits();
    let primes = primes_for(&(square << places))?;
    engine.monitor.note(format!(
        "close count: a missing pair would have at most {} letters; {} classes, and {primes} primes",
        bound.size(),
        walks[A].classes()
    ));
    let Some(residues) = (Sum { count, weights: RoundedDown(digits), z }).residues(primes)? else {
        return Ok(false);
    };
    let shortfall = (above << places) - combine_residues(&residues) * &below;
    if shortfall.is_negative() {
        return Err(Error::Rejected("internal error: the count has more triangles than there are".into()));
    }
    Ok(shortfall * scale < below << places)
}
