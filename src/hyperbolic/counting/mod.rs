//! Completeness by counting: the triangles that the corner reader accepts weigh as much as all triangles do.
//!
//! [`exact`] is the proof. [`search`] finds triangles that are missing, and no proof depends on it.

mod closure;
pub mod exact;
pub(super) mod rings;
pub mod search;
mod sparse;
mod views;

pub use closure::Closure;
use rings::{Wide, Wrapping};

use crate::engine::Engine;
use crate::error::Result;

impl Closure<'_> {
    /// For each state of the corner reader, the number of accepting triples that have it at corner a.
    pub fn triples(&self, engine: &Engine) -> Result<Vec<u64>> {
        engine.monitor.begin_task("counting triples");
        // There are fewer than 2³¹ states, so each count is below 2⁶².
        Ok(self.sums(engine, &Wrapping::<1>, |_| Wide::ONE)?.into_iter().map(|count| count.0[0]).collect())
    }
}
