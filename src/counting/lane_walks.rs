//! The generating functions of [`Walks`] modulo many primes, for graphs on which exact integers are too slow.
//!
//! Here e·q(M) = 0 is checked only modulo the primes. That proves it once their product passes
//! [`Recurrence::residual_bound`].

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::walks::WHAT;
use super::{Lanes, Residues, Walks};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Vectors, input_struct};

/// The fewest classes that are worth a thread.
const LEAST_SHARE: usize = 2048;

/// A guess at a polynomial q with e·q(M) = 0.
pub struct Recurrence<'a> {
    walks: &'a Walks,
    /// From the leading coefficient, which is 1, down.
    q: Vec<BigInt>,
}
input_struct!(Recurrence<'_> { q });

impl<'a> Recurrence<'a> {
    /// Guesses it, as one step. A later `attempt` makes another guess, with more care.
    pub fn guess(engine: &Engine, walks: &'a Walks, attempt: u64) -> Result<Recurrence<'a>> {
        Ok(Recurrence { walks, q: walks.guess(engine, attempt)? })
    }

    /// The order, the tail included.
    pub fn order(&self) -> usize {
        self.q.len() - 1 + self.walks.depth as usize
    }

    /// The denominator of every function at t = 1/z.
    pub fn denominator(&self, z: u64) -> BigInt {
        self.walks.denominator(&self.q, z)
    }

    /// A bound on the entries of e·q(M), if no vertex of the graph has more than `degree` edges out.
    pub fn residual_bound(&self, degree: usize) -> BigInt {
        self.q.iter().fold(BigInt::zero(), |bound, coefficient| bound * degree + coefficient.abs())
    }

    /// The most residues that [`Recurrence::numerators`] holds at once, beside its result.
    pub fn scratch(&self) -> usize {
        2 * self.walks.core
    }

    /// For each of `points`, the numerator of each class; unless e·q(M) is not zero in some lane.
    /// The caller must reserve for the result.
    pub fn numerators<const N: usize>(
        &self,
        engine: &Engine,
        lanes: &Lanes<N>,
        points: &[u64],
    ) -> Result<Option<Vec<Vec<Residues<N>>>>> {
        let Walks { incoming, core, depth, .. } = self.walks;
        let _memory = engine.reserve(2 * core * size_of::<Residues<N>>(), WHAT)?;
        let zero = Residues::default();
        let factors = Vec::from_iter(points.iter().map(|&z| lanes.factor(&z.into())));
        let mut all = Vec::from_iter(points.iter().map(|_| vec![zero; self.walks.classes()]));
        let mut w = vec![zero; *core];
        let mut next = w.clone();
        w[0] = lanes.of(&self.q[0]);
        let share = core.div_ceil(engine.threads).max(LEAST_SHARE);
        for coefficient in &self.q[1..] {
            engine.poll()?;
            let mut pieces =
                Vec::from_iter(all.iter_mut().map(|numerators| numerators[..*core].chunks_mut(share)));
            let tasks = (0..).step_by(share).zip(next.chunks_mut(share));
            let tasks =
                tasks.map(|task| (task, Vec::from_iter(pieces.iter_mut().filter_map(Iterator::next))));
            engine.run(tasks, |((first, next), mut pieces)| {
                Vectors::Widest.run(
                    #[inline(always)]
                    || {
                        for (place, entry) in next.iter_mut().enumerate() {
                            for (numerators, z) in pieces.iter_mut().zip(&factors) {
                                numerators[place] = lanes.product(&numerators[place], z);
                                lanes.add(&mut numerators[place], &w[first + place]);
                            }
                            let mut sum = zero;
                            for &source in incoming.of(first + place) {
                                lanes.add(&mut sum, &w[source as usize]);
                            }
                            *entry = sum;
                        }
                    },
                );
                Ok(())
            })?;
            std::mem::swap(&mut w, &mut next);
            lanes.add(&mut w[0], &lanes.of(coefficient));
        }
        if w.iter().any(|entry| *entry != zero) {
            return Ok(None);
        }
        engine.run(all.iter_mut().zip(points), |(numerators, &z)| {
            let scale = lanes.factor(&BigInt::from(z).pow(*depth));
            let divisor = lanes.divisor(z);
            numerators[..*core]
                .iter_mut()
                .for_each(|numerator| *numerator = lanes.product(numerator, &scale));
            for class in *core..numerators.len() {
                let mut sum = zero;
                incoming
                    .of(class)
                    .iter()
                    .for_each(|&source| lanes.add(&mut sum, &numerators[source as usize]));
                numerators[class] = lanes.product(&sum, &divisor);
            }
            Ok(())
        })?;
        Ok(Some(all))
    }
}
