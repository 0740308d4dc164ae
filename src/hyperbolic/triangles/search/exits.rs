//! Finding every triangle that leaves the known differences only at one meeting vertex.
//!
//! Most rare triangles are of this sort. So take each *exit*, a move of the corner reader to an unknown element,
//! and ask whether two known corners close up with it. Any that do make a real triangle.

use std::sync::Mutex;

use hashbrown::HashMap;

use crate::automata::{Letter, State, Word, hash_word};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::{Element, Elements, Group, Reduction};
use crate::hyperbolic::triangles::corners::{
    A, B, C, ConeTypes, CornerKind, PerCorner, Products, Readers, accepting,
};
use crate::store::{Reservation, locked};

const WHAT: &str = "the exits of the corner reader";

/// The unknown elements that one task tries, enough to outweigh the cost of starting it.
const PER_TASK: usize = 64;

/// Beyond this many slices the search would be all repetition, and it is better to ask for memory.
const MOST_SLICES: u64 = 256;

/// What a corner would be beyond the known differences: the inverse of its difference, and whether it is odd.
type Target = (Word, bool);

/// A move to a target from a known difference.
struct Exit {
    target: Target,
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

/// A triangle, as the states of its three corners and the pair by which the first goes on to its target.
struct ExitTriangle {
    target: Target,
    states: [State; 3],
    pair: (Letter, Letter),
}

struct Search<'a> {
    engine: &'a Engine,
    group: &'a Group<'a>,
    readers: &'a Readers<'a>,
    elements: &'a Elements,
    cones: PerCorner<Vec<ConeTypes>>,
}

/// Sides (w, v) of one triangle for each unknown element that can be had in this way, and is no longer than the known.
///
/// The targets are taken in as many slices as the budget calls for, and the result is the same for any number.
pub fn one_step_out(
    engine: &Engine,
    group: &Group,
    readers: &Readers,
    elements: &Elements,
) -> Result<Vec<(Word, Word)>> {
    engine.monitor.begin_task("extending the corners");
    let (cones, _memory) = ConeTypes::of_kinds(engine, readers)?;
    let search = Search { engine, group, readers, elements, cones };
    let mut slices = 1;
    let mut found = loop {
        match (0..slices).map(|slice| search.slice(slice, slices)).collect::<Result<Vec<_>>>() {
            Err(Error::Memory { .. }) if slices < MOST_SLICES => slices *= 2,
            found => break Vec::from_iter(found?.into_iter().flatten()),
        }
    };
    found.sort_by(|a, b| a.target.cmp(&b.target));

    let pad = group.generators.pairs().pad();
    let side = |out: &[(Letter, Letter)], back: &[(Letter, Letter)]| {
        let back = back.iter().rev().map(|pair| pair.1).filter(|&y| y != pad);
        Word::from_iter(out.iter().map(|pair| pair.0).chain(back))
    };
    let [a, b, c] =
        [A, B, C].map(|at| readers[at].least_paths(engine, found.iter().map(|found| found.states[at])));
    let paths = [a?, b?, c?];
    let sides = found.iter().enumerate().map(|(index, found)| {
        let [a, b, c] = paths.each_ref().map(|paths| &paths[index]);
        let a = [&a[..], &[found.pair]].concat();
        (side(&a, b), side(c, &a))
    });
    Ok(sides.collect())
}

impl Search<'_> {
    /// The triangles for the targets whose hash is `slice` modulo `slices`.
    fn slice(&self, slice: u64, slices: u64) -> Result<Vec<ExitTriangle>> {
        let memory = Mutex::new(self.engine.reserve(0, WHAT)?);
        let mut reductions = self.group.reductions(self.engine);
        let exits = self.exits(&mut reductions, &memory, |word| hash_word(word) % slices == slice)?;
        let by_target = Vec::from_iter(exits.chunk_by(|a, b| a.target == b.target));
        let closing = self.closing(&mut reductions, &memory, &by_target)?;
        let closing = Vec::from_iter(closing.chunk_by(|a, b| a.0 == b.0));
        let found = self.engine.run(closing.chunks(PER_TASK), |closing| {
            self.engine.poll()?;
            let mut allowed = Vec::new();
            let triangle = |closing: &&[(u32, [CornerKind; 2])]| {
                self.triangle(
                    by_target[closing[0].0 as usize],
                    closing.iter().map(|&(_, kinds)| kinds),
                    &mut allowed,
                )
            };
            Ok(Vec::from_iter(closing.iter().filter_map(triangle)))
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    fn reserve(&self, memory: &Mutex<Reservation>, more: usize) -> Result<()> {
        self.engine.poll()?;
        let mut memory = locked(memory);
        let bytes = memory.bytes() + more;
        self.engine.resize(&mut memory, bytes)
    }

    /// The exits to the `wanted` targets, sorted by target.
    fn exits(
        &self,
        reductions: &mut [Reduction],
        memory: &Mutex<Reservation>,
        wanted: impl Fn(&[Letter]) -> bool + Sync,
    ) -> Result<Vec<Exit>> {
        let Search { engine, group, elements, .. } = *self;
        let generators = group.generators;
        let pairs = generators.pairs();
        let longest = elements.longest();
        let exits = engine.run_on(reductions, elements.all().collect(), |reduction, from| {
            let exit = |(x, y)| {
                let mut word = generators.between(x, elements.word(from), generators.inverse(y));
                reduction.reduce(&mut word);
                if word.len() > longest || elements.find(&word).is_some() || !wanted(&word) {
                    return None;
                }
                let inverse = reduction.product(&[&generators.invert(&word)]);
                Some(Exit { target: (inverse, y == pairs.pad()), from, pair: (x, y) })
            };
            let moves = pairs.singles().flat_map(|x| pairs.padded().map(move |y| (x, y)));
            let exits = Vec::from_iter(moves.filter_map(exit));
            // Each is copied when the lists are joined and sorted, and its target is a key in a map.
            self.reserve(memory, exits.len() * (3 * size_of::<Exit>() + 64 + 2 * longest)).map(|()| exits)
        })?;
        let mut exits = Vec::from_iter(exits.into_iter().flatten());
        exits.sort_by(|a, b| a.target.cmp(&b.target));
        Ok(exits)
    }

    /// Each target's number with each two kinds whose differences close up with it, sorted.
    fn closing(
        &self,
        reductions: &mut [Reduction],
        memory: &Mutex<Reservation>,
        by_target: &[&[Exit]],
    ) -> Result<Vec<(u32, [CornerKind; 2])>> {
        let numbers: HashMap<(&[Letter], bool), u32> =
            by_target.iter().map(|exits| (&exits[0].target.0[..], exits[0].target.1)).zip(0..).collect();
        let products = Products::new(self.elements);
        let closing = self.engine.run_on(reductions, self.elements.all().collect(), |reduction, c| {
            let mut closing = Vec::new();
            products.short_ones(self.elements.word(c), reduction, |b, product| {
                for odd in [false, true] {
                    let [b, c] = [b, c].map(|element| CornerKind::new(element, odd));
                    if self.cones[B][b].may_precede(&self.cones[C][c]) {
                        closing.extend(numbers.get(&(product, odd)).map(|&target| (target, [b, c])));
                    }
                }
            });
            self.reserve(memory, 3 * size_of_val(&closing[..])).map(|()| closing)
        })?;
        let mut closing = closing.concat();
        closing.sort_unstable();
        Ok(closing)
    }

    /// A triangle with one of `exits` at corner a, over the first of `kinds` for corners b and c that has any.
    fn triangle(
        &self,
        exits: &[Exit],
        mut kinds: impl Iterator<Item = [CornerKind; 2]>,
        allowed: &mut Vec<u64>,
    ) -> Option<ExitTriangle> {
        let readers = self.readers;
        let ends = self.ends(exits);
        let own = ConeTypes::new(&readers[A], ends.iter().map(|end| (end.forward, end.backward)));
        let ([b, c], [first, second, third]) = kinds.find_map(|[b, c]| {
            Some(([b, c], accepting(&own, &self.cones[B][b], &self.cones[C][c], allowed)?))
        })?;
        let joins = |at: usize, forward, backward| readers[at].reversed.joins(forward, backward);
        let least = |at: usize, kind, own, before| {
            let fitting = readers[at]
                .of_kind(kind)
                .iter()
                .filter(|it| it.forward == own && joins(at, before, it.backward));
            fitting.map(|corner| corner.state).min()
        };
        let fitting = ends.iter().filter(|end| end.forward == first && joins(A, third, end.backward));
        let a = fitting.min_by_key(|end| end.source)?;
        let states = [a.source, least(B, b, second, first)?, least(C, c, third, second)?];
        Some(ExitTriangle { target: exits[0].target.clone(), states, pair: a.pair })
    }

    /// The corners that some exits lead to, sorted by σ.
    fn ends(&self, exits: &[Exit]) -> Vec<End> {
        let corners = &self.readers[A];
        let mut ends = Vec::new();
        for exit in exits {
            let (x, y) = exit.pair;
            ends.extend(corners.of_kind(CornerKind::new(exit.from, false)).iter().filter_map(|corner| {
                let forward = corners.words.step(corner.forward, x)?;
                let backward = if exit.target.1 {
                    corner.backward
                } else {
                    corners.reversed.words.step(corner.backward, y)?
                };
                Some(End { forward, backward, source: corner.state, pair: exit.pair })
            }));
        }
        ends.sort_unstable();
        ends.dedup_by_key(|end| (end.forward, end.backward));
        ends
    }
}
