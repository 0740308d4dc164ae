//! Finding every triangle that leaves the known differences only at one meeting vertex.
//!
//! Most rare triangles are of this sort. So take each *exit*, a move of the corner reader to an unknown element,
//! and ask whether two known corners close up with it. Any that do make a real triangle.

use hashbrown::HashMap;

use super::corners::{Corner, Corners, Kind};
use super::outline::{Outline, accepting};
use super::small::Products;
use crate::automata::{Letter, State, Word};
use crate::engine::Engine;
use crate::error::Result;
use crate::group::{Element, Elements, Group};

/// The unknown elements that one task tries.
const PER_TASK: usize = 64;

/// A move to the inverse of `word` from a known difference.
struct Exit {
    word: Word,
    odd: bool,
    from: Element,
    pair: (Letter, Letter),
}

/// A corner that an exit leads to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct End {
    forward: State,
    backward: State,
    /// The state that the exit leaves, and the pair that it reads.
    source: State,
    pair: (Letter, Letter),
}

/// Sides (w, v) of one triangle for each unknown element that can be had in this way, and is no longer than the known.
pub(super) fn one_step_out(
    engine: &Engine,
    group: &Group,
    corners: &Corners,
    elements: &Elements,
) -> Result<Vec<(Word, Word)>> {
    engine.monitor.begin_task("extending the corners");
    let (generators, pairs, longest) = (group.generators, group.generators.pairs(), elements.longest());
    let (pad, (outlines, _outlines)) = (pairs.pad(), Outline::of_kinds(engine, corners)?);
    let room = 8 * corners.all().len() + elements.footprint() * (pairs.count() as usize + 2);
    // No proof needs this search, so it is left out, or cut short, when memory is.
    if room > engine.available() / 2 {
        return Ok(Vec::new());
    }
    let (_memory, mut reductions) =
        (engine.reserve(room, "the exits of the corner reader")?, group.reductions(engine));
    let exits = engine.run_on(&mut reductions, elements.all().collect(), |reduction, from| {
        let exit = |(x, y)| {
            let mut word = generators.between(x, elements.word(from), generators.inverse(y));
            reduction.reduce(&mut word);
            let unknown = word.len() <= longest && elements.find(&word).is_none();
            unknown.then(|| Exit {
                word: reduction.product(&[&generators.invert(&word)]),
                odd: y == pad,
                from,
                pair: (x, y),
            })
        };
        engine.poll().map(|()| {
            Vec::from_iter(pairs.singles().flat_map(|x| pairs.padded().map(move |y| (x, y))).filter_map(exit))
        })
    })?;
    let mut exits = Vec::from_iter(exits.iter().flatten());
    exits.sort_by(|a, b| (&a.word, a.odd).cmp(&(&b.word, b.odd)));
    let targets = Vec::from_iter(exits.chunk_by(|a, b| (&a.word, a.odd) == (&b.word, b.odd)));
    let numbers: HashMap<(&[Letter], bool), u32> =
        targets.iter().map(|exits| (&exits[0].word[..], exits[0].odd)).zip(0..).collect();

    let (products, most) = (Products::new(elements), engine.available() / 64 / elements.count());
    let closing = engine.run_on(&mut reductions, elements.all().collect(), |reduction, c| {
        let mut closing = Vec::new();
        products.short_ones(elements.word(c), reduction, |b, product| {
            for odd in [false, true] {
                let [b, c] = [b, c].map(|element| 2 * element.0 + Kind::from(odd));
                if outlines[b as usize].may_precede(&outlines[c as usize]) && closing.len() < most {
                    closing.extend(numbers.get(&(product, odd)).map(|&target| (target, [b, c])));
                }
            }
        });
        engine.poll().map(|()| closing)
    })?;
    let _closing = engine.reserve(
        closing.iter().map(|part| 3 * size_of_val(&part[..])).sum(),
        "the exits of the corner reader",
    )?;
    let mut closing = closing.concat();
    closing.sort_unstable();

    let (by_target, least_path) =
        (Vec::from_iter(closing.chunk_by(|a, b| a.0 == b.0)), corners.least_paths());
    let found = engine.run(by_target.chunks(PER_TASK), |by_target| {
        engine.poll()?;
        let mut allowed = Vec::new();
        let triangle = |closing: &&[(u32, [Kind; 2])]| {
            let (exits, mut kinds) =
                (targets[closing[0].0 as usize], closing.iter().map(|&(_, kinds)| kinds));
            let ends = ends(group, corners, exits);
            let outline = Outline::new(corners, ends.iter().map(|end| (end.forward, end.backward)));
            let ([b, c], [first, second, third]) = kinds.find_map(|[b, c]| {
                Some((
                    [b, c],
                    accepting(&outline, &outlines[b as usize], &outlines[c as usize], &mut allowed)?,
                ))
            })?;
            let least = |among: &[Corner], own, joined| {
                let fitting = among.iter().filter(|corner| {
                    corner.forward == own && corners.reversed.joins(joined, corner.backward)
                });
                fitting.copied().min_by_key(|corner| corner.state)
            };
            let fitting = |end: &&End| end.forward == first && corners.reversed.joins(third, end.backward);
            let a = ends.iter().filter(fitting).min_by_key(|end| end.source)?;
            let a = [vec![a.pair], least_path(a.source)].concat();
            let (b, c) = (
                least_path(least(corners.of_kind(b), second, first)?.state),
                least_path(least(corners.of_kind(c), third, second)?.state),
            );
            let side = |out: &[(Letter, Letter)], back: &[(Letter, Letter)]| {
                Word::from_iter(
                    out.iter()
                        .rev()
                        .map(|pair| pair.0)
                        .chain(back.iter().map(|pair| pair.1).filter(|&y| y != pad)),
                )
            };
            Some((side(&a, &b), side(&c, &a)))
        };
        Ok(Vec::from_iter(by_target.iter().filter_map(triangle)))
    })?;
    Ok(found.concat())
}

/// The corners that some exits lead to, sorted by σ.
fn ends(group: &Group, corners: &Corners, exits: &[&Exit]) -> Vec<End> {
    let mut ends = Vec::new();
    for exit in exits {
        ends.extend(corners.of_kind(2 * exit.from.0).iter().filter_map(|corner| {
            let forward = group.words.step(corner.forward, exit.pair.0)?;
            let backward = if exit.odd {
                corner.backward
            } else {
                corners.reversed.words.step(corner.backward, exit.pair.1)?
            };
            Some(End { forward, backward, source: corner.state, pair: exit.pair })
        }));
    }
    ends.sort_unstable();
    ends.dedup_by_key(|end| (end.forward, end.backward));
    ends
}
