//! The numbers of walks from the start of a graph to each vertex, and a recurrence that they are proved to obey.
//!
//! Let M be the adjacency matrix and e the start vector. A monic integer polynomial q with e·q(M) = 0 is guessed, and then checked
//! over the integers. That is done on the *core* of the graph. The other vertices are the *tail*, which leads to no cycle, and adds
//! only its depth to the order of the recurrence.

use num_bigint::BigInt;
use num_traits::Zero;

use super::lumping::{lumped, put_tail_last};
use super::{Modulus, recurrence};
use crate::automata::{DenseAcceptor, Lists};
use crate::engine::Engine;
use crate::error::Result;
use crate::labels;
use crate::store::bytes::mix;
use crate::store::{Reservation, input_struct};

const WHAT: &str = "the exact counts of walks";

/// A graph with a start vertex, 0, reduced to classes of vertices with equal counts.
pub struct Walks {
    incoming: Lists,
    /// The class of each vertex. The start is alone in class 0.
    pub class: Vec<u32>,
    /// The classes below this are the core.
    core: usize,
    /// The most classes of the tail on one walk.
    depth: u32,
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
    /// The graph of an acceptor.
    pub fn new(engine: &Engine, acceptor: &DenseAcceptor) -> Result<Walks> {
        let edges = || acceptor.transitions().map(|(from, to)| (to.index(), from.0));
        // The lists number their items in 32 bits.
        let bytes = u32::try_from(edges().count()).map(|edges| 88 * acceptor.size() + 8 * edges as usize);
        let memory = engine.reserve(bytes.unwrap_or(usize::MAX / 2), WHAT)?;
        let (mut incoming, mut class) = lumped(engine, Lists::grouped(acceptor.size(), edges))?;
        let (core, depth) = put_tail_last(&mut incoming, &mut class);
        Ok(Walks { incoming, class, core, depth, _memory: memory })
    }

    /// The vectors e·Mⁿ on the first `classes` classes. `sum` adds up the entries at the given places.
    fn powers<T: Zero + Clone + From<u8>>(
        &self,
        classes: usize,
        sum: impl Fn(&[T], &[u32]) -> T,
    ) -> impl Iterator<Item = Vec<T>> {
        std::iter::successors(Some(start(classes)), move |last| {
            Some((0..classes).map(|class| sum(last, &self.incoming[class])).collect())
        })
    }

    /// The exact counts of the walks of length 0, 1, 2, … to each class.
    pub(super) fn counts(&self) -> impl Iterator<Item = Vec<BigInt>> {
        self.powers(self.incoming.count(), exact_sum)
    }

    /// A guess at q, from its leading coefficient down: the recurrence of a scrambled sum of the counts. It is one step.
    fn guess(&self, engine: &Engine, attempt: u64) -> Result<Vec<BigInt>> {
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

    /// The order of a recurrence that the counts of every class are proved to obey.
    pub(super) fn order(&self, engine: &Engine) -> Result<usize> {
        let mut attempt = 0;
        loop {
            let q = self.guess(engine, attempt)?;
            let largest = q.iter().map(BigInt::bits).max().unwrap_or(0) as usize;
            let _memory = engine.reserve(self.incoming.count() * (256 + largest / 2), WHAT)?;
            // Horner's rule for e·q(M).
            let mut w: Vec<BigInt> = start(self.core);
            for coefficient in &q[1..] {
                engine.poll()?;
                w = (0..self.core).map(|class| exact_sum(&w, &self.incoming[class])).collect();
                w[0] += coefficient;
            }
            if w.iter().all(BigInt::is_zero) {
                return Ok(q.len() - 1 + self.depth as usize);
            }
            attempt += 1;
        }
    }
}
