//! Checking a claimed δ from its witnesses, with no search for triangles.

use super::counting::exact;
use super::triangles::{Prover, Triangle, Witnessed};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::Group;

/// Verifies each witness, recomputes D_T from them, and proves it complete by the exact count.
/// Returns the size of D_T. `group` must have a proved structure.
pub fn verify(engine: &Engine, group: &Group, delta: u64, witnesses: &[Triangle]) -> Result<usize> {
    let reject = |reason: String| Err(Error::Rejected(format!("the certificate is rejected: {reason}")));
    let (mut reduction, mut known) = (group.reducer().start(), Witnessed::default());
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
    if !Prover::new(engine, group, 0)?
        .with_closure(&known.elements, |closure| exact::is_complete(engine, &group.words, closure))?
    {
        return reject(
            "the exact count falls short, so some triangle has a difference that no witness shows".into(),
        );
    }
    Ok(known.elements.count())
}
