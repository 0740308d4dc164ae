//! A length k for which Dehn's algorithm works: every trivial word but the empty one has a part of at most k letters that is
//! not geodesic. `docs/conjugacy.md` gives the arguments.

use crate::results::Proofs;
use crate::words::GeneratingSet;

/// The most of the user's letters that one letter of a set stands for, λ.
fn stretch(set: &GeneratingSet) -> u64 {
    set.added_letters().map(|(_, meaning)| meaning.len() as u64).fold(1, u64::max)
}

/// The length for the user's generators in a finite group, in which no short-lex word on `set` is longer than `diameter`.
pub(super) fn of_a_finite_group(set: &GeneratingSet, diameter: usize) -> u64 {
    stretch(set) * diameter as u64 + 1
}

/// The length for the user's generators, from the constants of `set`.
pub(super) fn from_constants(set: &GeneratingSet, proofs: &Proofs) -> u64 {
    let (Some(triangles), Some(geodesic)) = (&proofs.triangles, &proofs.geodesic) else {
        unreachable!("a geometry has a δ")
    };
    let stretch = stretch(set);
    if stretch == 1 {
        let all = proofs.geodesic_triangles.as_ref().map(|all| all.delta);
        return 2 * all.unwrap_or(triangles.delta + geodesic.gamma_prime) as u64 + 2;
    }
    // The user's geodesics are only quasi-geodesics on this set, and Morse's lemma bounds how far they stray.
    let thinness = triangles.thinness_all as u64;
    let is_too_far = |&far: &u64| far > thinness * (u64::from(((6 * stretch + 2) * far).ilog2()) + 1) + 2;
    let far = (2 * thinness + 2..).find(is_too_far).expect("a logarithm is soon passed");
    let stray = (stretch + 1) * far;
    2 * stretch * (2 * stray + thinness) + 2
}
