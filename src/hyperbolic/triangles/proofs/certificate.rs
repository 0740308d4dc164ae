//! Checking a claimed δ from its witnesses, with no search for triangles.

use super::count::Count;
use super::count::least_missing::Bound;
use crate::automata::Word;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::Elements;
use crate::hyperbolic::bigons::Geodesics;
use crate::hyperbolic::triangles::Triangle;
use crate::hyperbolic::triangles::corners::{AcceptingTriples, Corners, Sides, SmallTriangles};

/// Verifies each witness, collects their differences, and proves those complete by counting.
/// Returns how many there are. A large count asks for the `geodesics`, and is slower if they cannot be had.
pub fn verify(
    engine: &Engine,
    sides: &Sides,
    geodesics: impl FnOnce() -> Result<Option<Geodesics>>,
    delta: u64,
    witnesses: &[Triangle],
) -> Result<usize> {
    let group = sides.group;
    let reject = |reason: String| Err(Error::Rejected(format!("the certificate is rejected: {reason}")));
    let mut reduction = group.reducer().start();
    let mut elements = Elements::default();
    let mut memory = engine.reserve(0, "the differences of the witnesses")?;
    for (number, triangle) in (1..).zip(witnesses) {
        engine.poll()?;
        let mut perimeter = triangle.sides.concat();
        reduction.try_reduce(engine, &mut perimeter)?;
        if !perimeter.is_empty() {
            return reject(format!("witness {number} does not close up"));
        }
        if triangle.sides.iter().any(|side| sides.words().run(side).is_none()) {
            let kind = if sides.are_short_lex() { "short-lex" } else { "geodesic" };
            return reject(format!("witness {number} has a side that is not a {kind} word"));
        }
        for corner in 0..3 {
            let mut difference = Word::new();
            for (x, y) in triangle.corner(group.generators, corner) {
                difference = group.generators.between(x, &difference, y);
                reduction.try_reduce(engine, &mut difference)?;
                let count = elements.count();
                elements.insert(&difference);
                let bytes = memory.bytes() + (elements.count() - count) * Elements::footprint_of(&difference);
                engine.resize(&mut memory, bytes)?;
            }
        }
    }
    let longest = elements.longest();
    if longest as u64 != delta {
        return reject(format!("it claims delta = {delta}, but the witnesses reach {longest}"));
    }
    let readers = Corners::readers(engine, sides, &elements)?;
    let small = SmallTriangles::new(engine, group, &elements, &readers)?;
    let triples = AcceptingTriples::new(engine, &readers, &small)?;
    let count = Count::new(engine, &triples)?;
    let complete = match count.is_large().then(geodesics).transpose()?.flatten() {
        Some(geodesics) => count.closely(Bound::new(engine, group, &geodesics, &readers)?)?,
        None => count.exactly()?,
    };
    if complete.is_none() {
        return reject(
            "the count falls short, so some triangle has a difference that no witness shows".into(),
        );
    }
    Ok(elements.count())
}
