//! The generating functions of the walks from the start of a graph to each vertex, exactly.
//!
//! Let M be the adjacency matrix, e the start vector, and q a monic integer polynomial of degree d with
//! e·q(M) = 0. Horner's rule for that product passes through vectors w₀ = e, …, w_d = 0, and
//!
//! Σₙ e·Mⁿ z⁻ⁿ = z · (w₀ z^(d−1) + … + w_(d−1)) / q(z)
//!
//! wherever the left side converges. q is only guessed, but w_d = 0 is computed over the integers.

use num_bigint::BigInt;
use num_traits::Zero;

use super::lumping::Incoming;
use super::recurrence;
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;
use crate::store::bytes::mix;

const WHAT: &str = "the exact counts of walks";

/// A graph with a start vertex, 0, reduced to classes of vertices with equal counts.
pub struct Walks {
    incoming: Incoming,
    /// The class of each vertex. The start is alone in class 0.
    pub class: Vec<u32>,
    _memory: Reservation,
}

/// The generating functions at t = 1/z, as z·numerators[class]/denominator.
pub struct Values {
    /// One for each class.
    pub numerators: Vec<BigInt>,
    /// q(z).
    pub denominator: BigInt,
    _memory: Reservation,
}

impl Walks {
    /// From a function that lists the edges, as source and target, each time it is called.
    pub fn new<I: Iterator<Item = (u32, u32)>>(
        engine: &Engine,
        vertices: usize,
        edges: impl Fn() -> I,
    ) -> Result<Walks> {
        let memory = engine.reserve(64 * vertices + 8 * edges().count(), WHAT)?;
        let (incoming, class) = Incoming::new(vertices, edges).lumped(engine)?;
        Ok(Walks { incoming, class, _memory: memory })
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.incoming.vertices()
    }

    /// Multiplies a vector by M. `sum` adds up the entries at the given places.
    pub fn advance<T>(&self, sum: impl Fn(&[u32]) -> T) -> Vec<T> {
        (0..self.classes()).map(|class| sum(self.incoming.of(class))).collect()
    }

    fn start<T: Zero + Clone + From<u8>>(&self) -> Vec<T> {
        let mut vector = vec![T::zero(); self.classes()];
        vector[0] = 1.into();
        vector
    }

    /// The exact counts of the walks of length 0, 1, 2, … to each class.
    pub(super) fn counts(&self) -> impl Iterator<Item = Vec<BigInt>> {
        std::iter::successors(Some(self.start()), |last: &Vec<BigInt>| {
            Some(self.advance(|sources| sources.iter().map(|&source| &last[source as usize]).sum()))
        })
    }

    /// A guess at q, from its leading coefficient down: the recurrence of a scrambled sum of the counts.
    fn guess(&self, engine: &Engine, attempt: u64) -> Result<Vec<BigInt>> {
        recurrence::guess(engine, 8 << attempt, |m| {
            let vectors =
                std::iter::successors(Some(self.start()), move |last: &Vec<u64>| {
                    Some(self.advance(|sources| {
                        m.reduce(sources.iter().map(|&s| u128::from(last[s as usize])).sum())
                    }))
                });
            vectors.map(move |vector| {
                let weighted = (attempt << 32..)
                    .zip(vector)
                    .map(|(class, count)| u128::from(mix(class + 1) >> 32) * u128::from(count));
                m.reduce(weighted.sum())
            })
        })
    }

    /// The degree of a polynomial q that is proved to have e·q(M) = 0, and the values at each of `points`.
    pub fn evaluate<const N: usize>(
        &self,
        engine: &Engine,
        points: [u64; N],
    ) -> Result<(usize, [Values; N])> {
        let mut attempt = 0;
        loop {
            let q = self.guess(engine, attempt)?;
            if let Some(values) = self.horner(engine, &q, points)? {
                return Ok((q.len() - 1, values));
            }
            attempt += 1;
        }
    }

    /// The values at `points`, unless e·q(M) turns out not to be zero.
    fn horner<const N: usize>(
        &self,
        engine: &Engine,
        q: &[BigInt],
        points: [u64; N],
    ) -> Result<Option<[Values; N]>> {
        let classes = self.classes();
        let room = |bits: u64| engine.reserve(classes * (64 + bits as usize / 4), WHAT);
        let _vectors = room(2 * q.iter().map(BigInt::bits).max().unwrap_or(0) + 512)?;
        let mut all = Vec::new();
        for z in points {
            let denominator = q.iter().fold(BigInt::zero(), |value, coefficient| value * z + coefficient);
            all.push(Values {
                _memory: room(denominator.bits())?,
                numerators: vec![BigInt::zero(); classes],
                denominator,
            });
        }
        let (mut w, mut next): (Vec<BigInt>, Vec<BigInt>) = (self.start(), self.start());
        let share = classes.div_ceil(engine.threads).max(256);
        for coefficient in &q[1..] {
            engine.poll()?;
            let mut numerators: Vec<_> =
                all.iter_mut().map(|values| values.numerators.chunks_mut(share)).collect();
            let tasks = next.chunks_mut(share).enumerate();
            let tasks =
                tasks.map(|task| (task, Vec::from_iter(numerators.iter_mut().filter_map(Iterator::next))));
            engine.run(tasks, |((piece, next), numerators)| {
                for (numerators, z) in numerators.into_iter().zip(points) {
                    for (numerator, entry) in numerators.iter_mut().zip(&w[piece * share..]) {
                        *numerator *= z;
                        *numerator += entry;
                    }
                }
                for (class, entry) in (piece * share..).zip(next) {
                    entry.set_zero();
                    self.incoming.of(class).iter().for_each(|&source| *entry += &w[source as usize]);
                }
                Ok(())
            })?;
            std::mem::swap(&mut w, &mut next);
            w[0] += coefficient;
        }
        Ok(all.try_into().ok().filter(|_| w.iter().all(BigInt::is_zero)))
    }
}
