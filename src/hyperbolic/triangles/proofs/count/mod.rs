//! The counting proof, over the integers. `docs/counting-proof.md` gives the argument.
//!
//! With F_τ the generating function of the paths to state τ of a corner reader, S that of the sides w and v, and z an
//! integer above their growth rate, the differences are complete exactly when
//!
//! Σ F_a(z⁻²)·F_b(z⁻¹)·F_c(z⁻¹)·(z² if odd) = S(z⁻¹)², over the accepting triples (a, b, c).
//!
//! Either the two sides are found [`exact`]ly, or they are shown to be [`close`]r than the weight of the
//! [`least_missing`] pair would allow. Both take the [`sum`] of some integers over the triples.

mod close;
mod exact;
pub mod least_missing;
mod sum;

use num_bigint::BigInt;
use num_traits::Zero;

use super::Complete;
use crate::counting::{Walks, point_of_convergence};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::{A, AcceptingTriples, PerCorner};
use crate::labels;

/// Up to this many classes on cycles, the recurrence is short, and costs less than the bound on a missing pair.
const SMALL_CORE: usize = if cfg!(test) { 40 } else { 4_000 };

/// The walks in each corner reader, ready for counting. The readers must be on proved acceptors.
pub struct Count<'a> {
    engine: &'a Engine,
    triples: &'a AcceptingTriples<'a>,
    walks: PerCorner<Walks>,
}

impl<'a> Count<'a> {
    /// Merges the states that have equal counts.
    pub fn new(engine: &'a Engine, triples: &'a AcceptingTriples) -> Result<Count<'a>> {
        engine.monitor.begin_task("finding the generating functions");
        let readers = triples.readers;
        let walks = readers.try_each(|at| {
            let edges = || readers[at].edges().map(|(source, edge)| (source.0, edge.target.0));
            Walks::new(engine, readers[at].graph.size(), edges)
        })?;
        Ok(Count { engine, triples, walks })
    }

    /// A number z of which the growth rate is at most `percent`, and the P and Q ≠ 0 with S(1/z) = z·P/Q.
    fn series(&self, percent: u32) -> Result<(u64, (BigInt, BigInt))> {
        let words = self.triples.readers[A].words;
        let z = point_of_convergence(self.engine, words, percent)?;
        let (p, q) = words.walks(self.engine)?.total(self.engine, z)?;
        refuse_zero(&q).map(|()| (z, (p, q)))
    }

    /// Whether [`Count::closely`] is likely to be the quicker proof.
    pub fn is_large(&self) -> bool {
        self.walks.distinct().iter().any(|walks| walks.core() > SMALL_CORE)
    }

    /// The evidence that every triangle is accepted, exactly if that is so. It is one step.
    pub fn exactly(&self) -> Result<Option<Complete>> {
        let is_complete =
            self.engine.step(labels::EXACT_COUNT, &[self.triples], || exact::is_complete(self))?;
        Ok(is_complete.then_some(Complete(())))
    }

    /// The same, from a bound on the size of the least missing pair, which must be for the same readers.
    pub fn closely(&self, bound: least_missing::Bound) -> Result<Option<Complete>> {
        let is_complete = self
            .engine
            .step(labels::CLOSE_COUNT, &[self.triples, &bound.size()], || close::is_complete(self, bound))?;
        Ok(is_complete.then_some(Complete(())))
    }
}

fn refuse_zero(denominator: &BigInt) -> Result<()> {
    if denominator.is_zero() {
        return Err(Error::Rejected("the counting proof met a recurrence that vanishes at its point".into()));
    }
    Ok(())
}
