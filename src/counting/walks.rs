//! The generating functions of the walks from the start of a graph to each vertex, exactly.
//!
//! Let M be the adjacency matrix, e the start vector, and q a monic integer polynomial of degree d with
//! e·q(M) = 0. Horner's rule for that product passes through vectors w₀ = e, …, w_d = 0, and
//!
//! Σₙ e·Mⁿ z⁻ⁿ = z · (w₀ z^(d−1) + … + w_(d−1)) / q(z)
//!
//! wherever the left side converges. q is only guessed, but w_d = 0 is computed over the integers.
//!
//! All this is done on the *core* of the graph. Most vertices are in the *tail*, which leads to no cycle, and the
//! function of each of those is 1/z times the sum of its sources' functions.

use num_bigint::BigInt;
use num_traits::Zero;

use super::lumping::Incoming;
use super::{Modulus, recurrence};
use crate::engine::Engine;
use crate::error::Result;
use crate::labels;
use crate::store::bytes::mix;
use crate::store::{Reservation, input_struct};

pub(super) const WHAT: &str = "the exact counts of walks";

/// A graph with a start vertex, 0, reduced to classes of vertices with equal counts.
pub struct Walks {
    pub(super) incoming: Incoming,
    /// The class of each vertex. The start is alone in class 0.
    pub class: Vec<u32>,
    /// The classes below this are the core.
    pub(super) core: usize,
    /// The most classes of the tail on one walk.
    pub(super) depth: u32,
    _memory: Reservation,
}
input_struct!(Walks { incoming, core });

fn start<T: Zero + Clone + From<u8>>(classes: usize) -> Vec<T> {
    let mut vector = vec![T::zero(); classes];
    vector[0] = 1.into();
    vector
}

fn exact_sum(vector: &[BigInt], places: &[u32]) -> BigInt {
    places.iter().map(|&place| &vector[place as usize]).sum()
}

#[inline(always)]
fn modular_sum(m: Modulus, vector: &[u64], places: &[u32]) -> u64 {
    m.reduce(places.iter().map(|&place| u128::from(vector[place as usize])).sum())
}

impl Walks {
    /// From a function that lists the edges, as source and target, each time it is called.
    pub fn new<I: Iterator<Item = (u32, u32)>>(
        engine: &Engine,
        vertices: usize,
        edges: impl Fn() -> I,
    ) -> Result<Walks> {
        let memory = engine.reserve(88 * vertices + 8 * edges().count(), WHAT)?;
        let (mut incoming, mut class) = Incoming::new(vertices, edges).lumped(engine)?;
        let (core, depth) = incoming.put_tail_last(&mut class);
        Ok(Walks { incoming, class, core, depth, _memory: memory })
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.incoming.vertices()
    }

    /// The number of classes in the core.
    pub fn core(&self) -> usize {
        self.core
    }

    /// The vectors e·Mⁿ on the first so many classes. `sum` adds up the entries at the given places.
    fn powers<T: Zero + Clone + From<u8>>(
        &self,
        classes: usize,
        sum: impl Fn(&[T], &[u32]) -> T,
    ) -> impl Iterator<Item = Vec<T>> {
        std::iter::successors(Some(start(classes)), move |last| {
            Some((0..classes).map(|class| sum(last, self.incoming.of(class))).collect())
        })
    }

    /// The exact counts of the walks of length 0, 1, 2, … to each class.
    pub(super) fn counts(&self) -> impl Iterator<Item = Vec<BigInt>> {
        self.powers(self.classes(), exact_sum)
    }

    /// The function of all walks at t = 1/z, as P and Q with the value z·P/Q.
    pub fn total(&self, engine: &Engine, z: u64) -> Result<(BigInt, BigInt)> {
        let (q, mut numerators, _memory) = self.evaluate(engine, z)?;
        // With this factor, the numerators of the tail are integers too.
        let scale = BigInt::from(z).pow(self.depth);
        numerators.iter_mut().for_each(|numerator| *numerator *= &scale);
        for class in self.core..self.classes() {
            numerators.push(exact_sum(&numerators, self.incoming.of(class)) / z);
        }
        Ok((self.class.iter().map(|&class| &numerators[class as usize]).sum(), self.denominator(&q, z)))
    }

    /// The order of a recurrence that the counts of every class are proved to obey.
    pub(super) fn order(&self, engine: &Engine) -> Result<usize> {
        Ok(self.evaluate(engine, 0)?.0.len() - 1 + self.depth as usize)
    }

    /// The denominator of every function at t = 1/z.
    pub(super) fn denominator(&self, q: &[BigInt], z: u64) -> BigInt {
        q.iter().fold(BigInt::zero(), |value, coefficient| value * z + coefficient)
            * BigInt::from(z).pow(self.depth)
    }

    /// A guess at q, from its leading coefficient down: the recurrence of a scrambled sum of the counts. It is one step.
    pub(super) fn guess(&self, engine: &Engine, attempt: u64) -> Result<Vec<BigInt>> {
        let terms = |m| {
            let vectors = self.powers(self.core, move |last, sources| modular_sum(m, last, sources));
            vectors.map(move |vector| {
                let weighted = (attempt << 32..)
                    .zip(vector)
                    .map(|(class, count)| u128::from(mix(class + 1) >> 32) * u128::from(count));
                m.reduce(weighted.sum())
            })
        };
        engine.step(labels::RECURRENCE, &[self, &attempt], || recurrence::guess(engine, 8 << attempt, terms))
    }

    /// A polynomial q with e·q(M) = 0, and the numerators of the core over q(z), with the memory that they take.
    fn evaluate(&self, engine: &Engine, z: u64) -> Result<(Vec<BigInt>, Vec<BigInt>, Reservation)> {
        let mut attempt = 0;
        loop {
            let q = self.guess(engine, attempt)?;
            let largest = q.iter().map(BigInt::bits).max().unwrap_or(0);
            let bits = 2 * largest + self.denominator(&q, z).bits() + 512;
            let memory = engine.reserve(self.classes() * (128 + bits as usize / 4), WHAT)?;
            let mut numerators = vec![BigInt::zero(); self.core];
            let mut w: Vec<BigInt> = start(self.core);
            let mut next = w.clone();
            for coefficient in &q[1..] {
                engine.poll()?;
                for (class, (numerator, entry)) in numerators.iter_mut().zip(&mut next).enumerate() {
                    *numerator *= z;
                    *numerator += &w[class];
                    entry.set_zero();
                    self.incoming.of(class).iter().for_each(|&source| *entry += &w[source as usize]);
                }
                std::mem::swap(&mut w, &mut next);
                w[0] += coefficient;
            }
            if w.iter().all(BigInt::is_zero) {
                return Ok((q, numerators, memory));
            }
            attempt += 1;
        }
    }
}
