//! Finding elements that commute, as loops in the graph of an element's [`Conjugates`].

use hashbrown::HashSet;

use super::conjugates::{Ball, Conjugates, Counted, ROOT, Steps};
use crate::automata::{Letter, Word, WordPairs, hash_word, shortlex};
use crate::engine::Engine;
use crate::error::Result;
use crate::words::Generators;

/// The n-th element tried gets this share of all the work, divided by n. A search can then go deep on a short element,
/// as a cusp needs, and still try thousands.
const FIRST_SHARE: u64 = 16;

/// The partners of one element that are offered, the shortest first.
const PARTNERS: usize = 3;

/// Whether `reduce` shows two words to commute: in one go, or by conjugating one along the other letter by letter.
pub fn commute(
    generators: &Generators,
    mut reduce: impl FnMut(&mut Word),
    u: &[Letter],
    v: &[Letter],
) -> bool {
    let mut counted = Counted::new(generators, &mut reduce);
    let direct = counted.product(&[u, v]) == counted.product(&[v, u]);
    let mut fixes = |moved: &[Letter], along: &[Letter]| {
        let start = counted.product(&[moved]);
        along.iter().fold(start.clone(), |word, &x| counted.product(&[&[generators.inverse(x)], &word, &[x]]))
            == start
    };
    direct || fixes(u, v) || fixes(v, u)
}

/// Offers commuting pairs that may have rank two, until `accept` takes one or the work has come to about `letters`.
/// The elements tried are, in turns, all reduced words by length, the shortest `seeds`, and the last.
pub(super) fn search<R: FnMut(&mut Word), T>(
    engine: &Engine,
    counted: &mut Counted<R>,
    seeds: &[Word],
    letters: u64,
    mut accept: impl FnMut(&mut Counted<R>, &[Letter], &[Letter]) -> Option<T>,
) -> Result<Option<T>> {
    let mut seeds = Vec::from_iter(seeds.iter().filter(|seed| !seed.is_empty()));
    let mut latest = seeds.clone();
    seeds.sort_by(|a, b| shortlex(b, a));
    let mut ball = Ball::default();
    let steps = &Steps::new(counted.generators, []);
    // Hashes of the conjugates already met. A collision only passes an element over.
    let mut met = HashSet::new();
    let mut memory = engine.reserve(0, "the search for a flat")?;
    let mut tried = 0;
    while counted.work < letters {
        engine.poll()?;
        let seed = match tried % 3 {
            0 => None,
            1 => seeds.pop().cloned(),
            _ => latest.pop().cloned(),
        };
        let Some(element) = seed.or_else(|| ball.next(counted)) else { break };
        if met.contains(&hash_word(&element)) || met.contains(&hash_word(&counted.inverse(&element))) {
            continue;
        }
        tried += 1;
        let finite = counted.is_torsion(&element);
        let share = if finite { 0 } else { letters / FIRST_SHARE / tried };
        let conjugates = Conjugates::explore(counted, steps, &element, share, !finite);
        engine.resize(&mut memory, 24 * met.len() + ball.bytes + conjugates.elements.footprint())?;
        met.extend(conjugates.expanded.iter().map(|&it| hash_word(conjugates.elements.word(it))));
        for (u, v) in pairs(counted, &conjugates).into_iter().filter(|_| !finite) {
            if let Some(found) = accept(counted, &u, &v) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

/// The element with each of its shortest partners that has no small power in common with it.
fn pairs<R: FnMut(&mut Word)>(counted: &mut Counted<R>, graph: &Conjugates) -> WordPairs {
    let element = graph.elements.word(ROOT);
    let mut partners =
        Vec::from_iter(graph.chords.iter().map(|&chord| graph.spell(counted, &graph.loop_through(chord))));
    partners.sort_by(|a, b| shortlex(a, b));
    partners.dedup();
    let inverse = counted.inverse(element);
    partners.retain(|partner| !partner.is_empty() && *partner != element && *partner != inverse);
    if partners.is_empty() {
        return Vec::new();
    }
    let dependent = counted.cyclic_subgroup(element);
    let independent = |partner: &Word| counted.avoids(partner, &dependent);
    let chosen = partners.into_iter().take(8 * PARTNERS).filter(independent).take(PARTNERS);
    chosen.map(|partner| (element.to_vec(), partner)).collect()
}
