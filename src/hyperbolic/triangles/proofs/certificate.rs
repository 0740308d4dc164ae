//! Checking a claimed δ from its witnesses, with no search for triangles.

use super::count;
use crate::automata::Reversed;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::Group;
use crate::hyperbolic::triangles::Triangle;
use crate::hyperbolic::triangles::corners::{AcceptingTriples, Corners, SmallTriangles};
use crate::hyperbolic::triangles::differences::TriangleDifferences;

/// Verifies each witness, recomputes D_T from them, and proves it complete by the exact count.
/// Returns the size of D_T. `group` must have a proved structure.
pub fn verify(engine: &Engine, group: &Group, delta: u64, witnesses: &[Triangle]) -> Result<usize> {
    let reject = |reason: String| Err(Error::Rejected(format!("the certificate is rejected: {reason}")));
    let mut reduction = group.reducer().start();
    let mut known = TriangleDifferences::default();
    for (number, triangle) in (1..).zip(witnesses) {
        engine.poll()?;
        let [w, u, v] = &triangle.sides;
        if !reduction.product(&[w, u, v]).is_empty() {
            return reject(format!("witness {number} does not close up"));
        }
        if triangle.sides.iter().any(|side| group.words.run(side).is_none()) {
            return reject(format!("witness {number} has a side that is not a short-lex word"));
        }
        known.offer(group.generators, &mut reduction, triangle.clone());
    }
    let longest = known.elements.longest();
    if longest as u64 != delta {
        return reject(format!("it claims delta = {delta}, but the witnesses reach {longest}"));
    }
    let reversed = Reversed::new(engine, &group.words)?;
    let corners = Corners::new(engine, group, &reversed, &known.elements)?;
    let small = SmallTriangles::new(engine, group, &known.elements, &corners)?;
    if count::prove(engine, &group.words, &AcceptingTriples::new(engine, &corners, &small)?)?.is_none() {
        return reject(
            "the exact count falls short, so some triangle has a difference that no witness shows".into(),
        );
    }
    Ok(known.elements.count())
}
