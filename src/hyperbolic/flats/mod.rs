//! Flats: a group that contains Z² is not hyperbolic. `docs/verdicts.md` gives the arguments.
//!
//! [`commuting`] finds pairs of elements that commute. With a proved structure, [`rays`] show that a pair has rank two.
//! With only rewriting rules, the homology of a finite [`cover`] may show it, and [`actions`] lists covers to try.
//! Each kind of evidence has one check, which the search ends with and a certificate repeats.

mod actions;
mod commuting;
mod cover;
mod rays;
#[cfg(test)]
mod tests;

pub use cover::{Cover, CoverClaim};
pub use rays::{Ray, Rays, ray_of};

use crate::automata::Word;
use crate::engine::Engine;
use crate::error::Result;
use crate::group::{Elements, GeneratingSet, Group, Presentation};
use commuting::{Counted, commute};

/// The most commuting pairs that covers are tried on. The shortest come first, and later ones mostly repeat their flats.
const MOST_PAIRS: usize = 24;

/// Searches for three rays, by reducing about so many letters. `differences` are likely to lie in flats.
pub fn search(engine: &Engine, group: &Group, differences: &Elements, letters: u64) -> Result<Option<Rays>> {
    engine.monitor.begin_task("searching for a flat");
    let mut counted = Counted::new(group.generators, group.reducer().function());
    commuting::search(engine, &mut counted, differences.words(), letters, |counted, u, v| {
        Rays::checked(engine, group, rays::find(counted, &group.words, u, v)?)
            .map(|checked| checked.ok())
            .transpose()
    })?
    .transpose()
}

/// Searches for a flat with no structure: `rewrite` need only replace words on `set` by equal ones.
pub fn search_covers(
    engine: &Engine,
    given: &Presentation,
    set: &GeneratingSet,
    mut rewrite: impl FnMut(&mut Word),
    letters: u64,
) -> Result<Option<Cover>> {
    engine.monitor.begin_task("searching for a flat");
    let mut pairs = Vec::new();
    let mut counted = Counted::new(set.generators(), &mut rewrite);
    commuting::search(engine, &mut counted, &[], letters, |_, u, v| {
        pairs.push([set.to_given(u), set.to_given(v)]);
        (pairs.len() == MOST_PAIRS).then_some(())
    })?;
    pairs
        .retain(|[u, v]| commute(set.generators(), &mut rewrite, &set.rename_given(u), &set.rename_given(v)));
    if pairs.is_empty() {
        return Ok(None);
    }
    let claim = actions::search(engine, given, letters, |action| cover::find(given, action, &pairs))?;
    Ok(claim.and_then(|claim| Cover::checked(given, set, claim, rewrite).ok()))
}
