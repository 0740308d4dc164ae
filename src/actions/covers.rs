//! The covers that are tried, as actions: on finite abelian quotients, on the cosets of subgroups of low index, and on
//! the abelian covers of those.

use hashbrown::HashSet;

use super::{Abelianisation, Action, Chords, LowIndex, abelian_quotient};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;
use crate::words::Presentation;

/// Abelian quotients are taken modulo each number up to this. Larger primes rarely give a quotient that is small enough.
const GREATEST_EXPONENT: i64 = 32;

/// The most edges in an action, since its homology takes a square matrix of that size.
const MOST_EDGES: usize = 1200;

/// Subgroups of greater index are out of reach of a search by backtracking.
const GREATEST_INDEX: usize = 24;

/// Covers up to this index have their own abelian covers tried, of up to this degree in all.
const GREATEST_BASE: usize = 8;
const GREATEST_TOWER: usize = 256;

/// The search for cosets, unless it could not even write out every cyclic shift of every relator in `letters` letters.
fn low_index<'a>(
    engine: &Engine,
    presentation: &'a Presentation,
    letters: u64,
) -> Result<Option<(LowIndex<'a>, Reservation)>> {
    let shifts: usize = presentation.relators.iter().map(|relator| 2 * relator.len().pow(2)).sum();
    if shifts as u64 > letters {
        return Ok(None);
    }
    let memory = engine.reserve(2 * shifts, "the shifts of the relators")?;
    Ok(Some((LowIndex::new(presentation), memory)))
}

/// Offers the abelian covers of small covers, until `accept` takes one or finding them has taken the work of `letters` letters.
pub fn towers<T>(
    engine: &Engine,
    presentation: &Presentation,
    letters: u64,
    mut accept: impl FnMut(&Action) -> Option<T>,
) -> Result<Option<T>> {
    let Some((mut cosets, _memory)) = low_index(engine, presentation, letters)? else { return Ok(None) };
    let most = GREATEST_TOWER.min(MOST_EDGES / presentation.generators.listed().count().max(1));
    for index in 2..=GREATEST_BASE.min(most / 2) {
        cosets.restart(index);
        while let Some(base) = cosets.next(engine, letters)? {
            let chords = Chords::new(presentation, &base);
            let stabiliser = chords.stabiliser();
            let torsion = Abelianisation::of(engine, &stabiliser)?.0.exponent();
            cosets.work += 64 * (stabiliser.length() + chords.count().pow(2)) as u64;
            for exponent in (2..=most / index).filter(|&exponent| &torsion % exponent == 0.into()) {
                cosets.work += (chords.count().pow(2) * most / index) as u64;
                let inner = abelian_quotient(&stabiliser, exponent as i64, most / index);
                if let Some(found) = inner.and_then(|inner| accept(&chords.induce(&inner))) {
                    return Ok(Some(found));
                }
            }
        }
    }
    Ok(None)
}

/// Offers actions, the cheapest first, until `accept` takes one or the work of reducing about `letters` letters is done.
pub fn search<T>(
    engine: &Engine,
    presentation: &Presentation,
    letters: u64,
    mut accept: impl FnMut(&Action) -> Option<T>,
) -> Result<Option<T>> {
    let generators = presentation.generators.listed().count().max(1);
    // Elimination is cubic, but the rows start sparse and a step of it is cheaper than a letter.
    let cost = |points: usize| {
        (generators * points).pow(2) as u64 * (presentation.relators.len() * points + 64) as u64 / 32
    };
    let most = (1..=MOST_EDGES / generators).take_while(|&points| cost(points) <= letters / 2).count().max(1);
    let _memory = engine.reserve(16 * (most * generators).pow(2), "the homology of a cover")?;
    let mut quotients = Vec::from_iter(HashSet::<Action>::from_iter(
        (1..=GREATEST_EXPONENT).filter_map(|exponent| abelian_quotient(presentation, exponent, most)),
    ));
    quotients.sort_by(|a, b| (a[0].len(), a).cmp(&(b[0].len(), b)));
    let mut work = 0;
    for action in &quotients {
        engine.poll()?;
        work += cost(action[0].len());
        if let Some(found) = if work <= letters { accept(action) } else { None } {
            return Ok(Some(found));
        }
    }

    let Some((mut cosets, _shifts)) = low_index(engine, presentation, letters)? else { return Ok(None) };
    for index in 2..=GREATEST_INDEX.min(most) {
        cosets.restart(index);
        while let Some(action) = cosets.next(engine, letters)? {
            cosets.work += cost(index);
            if let Some(found) = accept(&action) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}
