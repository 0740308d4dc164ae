//! Finding every triangle that leaves the known differences only at one meeting vertex.
//!
//! Most rare triangles are of this sort. So take each *exit*, a move of the corner reader to an unknown element,
//! and ask whether two known corners close up with it. Any that do make a real triangle.

use std::sync::Mutex;

use hashbrown::HashMap;

use crate::automata::{Letter, State, Word, WordPairs, hash_word};
use crate::automatic::{AutomaticGroup, Element, Elements};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::{
    A, B, C, ConeTypes, CornerKind, Corners, PerCorner, Products, Readers, accepting,
};
use crate::store::{Reservation, locked};

const WHAT: &str = "the exits of the corner reader";

/// The unknown elements that one task tries, enough to outweigh the cost of starting it.
const PER_TASK: usize = 64;

/// With more letters than this, only targets that are no longer than the known differences are tried. The others would be far too many.
const FEW_LETTERS: u16 = 6;

/// Beyond this many slices the search would be all repetition, and it is better to ask for memory.
const MOST_SLICES: u64 = 256;

/// A move from a known difference to an unknown element.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ExitMove {
    /// The hash of that element's inverse, with the lowest bit set for the odd step. Two that are confused would only give a
    /// triangle with nothing new.
    target: u64,
    from: Element,
    pair: (Letter, Letter),
}

/// A corner that an exit leads to.
struct End {
    forward: State,
    backward: State,
    /// The state that the exit leaves, and the pair that it reads.
    source: State,
    pair: (Letter, Letter),
}

/// A triangle, as the states of its three corners and the pair by which the first goes on to its target.
struct ExitTriangle {
    target: u64,
    states: [State; 3],
    pair: (Letter, Letter),
}

/// What the earlier rounds of a search have left, for differences that are the first of the present ones. It only saves work.
#[derive(Default)]
pub struct ExitCache {
    pub products: Products,
    /// The greatest length of a target then, and the number of corners of each kind in each reader.
    limit: usize,
    sizes: Vec<Vec<usize>>,
}

struct ExitSearch<'a> {
    engine: &'a Engine,
    group: &'a AutomaticGroup<'a>,
    readers: &'a Readers<'a>,
    elements: &'a Elements,
    cones: PerCorner<Vec<ConeTypes>>,
    /// The inverses of the elements, numbered like them.
    inverses: Elements,
    products: &'a Products,
    /// The greatest length of a target.
    limit: usize,
    /// At each corner, whether each kind has gained states since the last round. A triangle of three that have not was found then.
    has_grown: [Vec<bool>; 3],
}

/// Sides (w, v) of one triangle for each unknown element that can be had in this way.
///
/// The targets are taken in as many slices as the budget calls for, and the result is the same for any number.
pub fn one_step_out(engine: &Engine, readers: &Readers, earlier: &mut ExitCache) -> Result<WordPairs> {
    let Corners { group, elements, .. } = readers[A];
    engine.monitor.begin_task("extending the corners");
    let (cones, _memory) = ConeTypes::of_kinds(engine, readers)?;
    let _inverses = engine.reserve(elements.footprint(), WHAT)?;
    let inverses = Elements::from_iter(group.inverses(elements));
    let has_few_letters = group.generators.pairs().letters <= FEW_LETTERS;
    let limit = elements.longest() + if has_few_letters { 2 } else { 0 };
    let ExitCache { products, .. } = earlier;
    products.keep(engine, group, elements, limit)?;
    let sizes =
        [A, B, C].map(|at| Vec::from_iter(readers[at].kinds().map(|kind| readers[at].range(kind).len())));
    let old = if earlier.limit == limit { &earlier.sizes[..] } else { &[] };
    let has_grown = [A, B, C].map(|at| {
        let before = |kind: usize| old.get(at).and_then(|sizes| sizes.get(kind));
        Vec::from_iter(sizes[at].iter().enumerate().map(|(kind, size)| before(kind) != Some(size)))
    });
    let search = ExitSearch { engine, group, readers, elements, cones, inverses, products, limit, has_grown };
    let mut slices = 1;
    let mut found = loop {
        match (0..slices).map(|slice| search.slice(slice, slices)).collect::<Result<Vec<_>>>() {
            Err(Error::Memory { .. }) if slices < MOST_SLICES => slices *= 2,
            found => break Vec::from_iter(found?.into_iter().flatten()),
        }
    };
    drop(search);
    (earlier.limit, earlier.sizes) = (limit, sizes.into());
    found.sort_by_key(|found| found.target);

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

impl ExitSearch<'_> {
    /// The triangles for the targets whose hash is `slice` modulo `slices`.
    fn slice(&self, slice: u64, slices: u64) -> Result<Vec<ExitTriangle>> {
        let memory = Mutex::new(self.engine.reserve(0, WHAT)?);
        let exits = self.exits(&memory, |target| target / 2 % slices == slice)?;
        let by_target = Vec::from_iter(exits.chunk_by(|a, b| a.target == b.target));
        let closing = self.closing(&memory, &by_target)?;
        let closing = Vec::from_iter(closing.chunk_by(|a, b| a.0 == b.0));
        let found = self.engine.run(closing.chunks(PER_TASK), |closing| {
            self.engine.poll()?;
            let mut buffers = Default::default();
            let triangle = |closing: &&[(u32, [CornerKind; 2])]| {
                let kinds = closing.iter().map(|&(_, kinds)| kinds);
                self.triangle(by_target[closing[0].0 as usize], kinds, &mut buffers)
            };
            Ok(Vec::from_iter(closing.iter().filter_map(triangle)))
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    fn reserve(&self, memory: &Mutex<Reservation>, more: usize) -> Result<()> {
        self.engine.poll()?;
        self.engine.grow(&mut locked(memory), more)
    }

    /// The exits to the `wanted` targets, sorted.
    fn exits(
        &self,
        memory: &Mutex<Reservation>,
        wanted: impl Fn(u64) -> bool + Sync,
    ) -> Result<Vec<ExitMove>> {
        let ExitSearch { engine, group, ref inverses, limit, .. } = *self;
        let pairs = group.generators.pairs();
        let exits =
            engine.run_on(&mut group.reductions(engine), inverses.all().collect(), |reduction, from| {
                let mut exits = Vec::new();
                let mut inverse = Word::new();
                // The inverse of x⁻¹·g·y⁻¹ is y·g⁻¹·x.
                for y in pairs.padded() {
                    let is_odd = y == pairs.pad();
                    let start = reduction.product(&[&[y][usize::from(is_odd)..], inverses.word(from)]);
                    let state = reduction.state_of(&start);
                    for x in pairs.singles() {
                        inverse.clone_from(&start);
                        reduction.append(&mut inverse, state, x);
                        if inverse.len() <= limit && inverses.find(&inverse).is_none() {
                            let target = hash_word(&inverse) << 1 | u64::from(is_odd);
                            exits.extend(wanted(target).then_some(ExitMove { target, from, pair: (x, y) }));
                        }
                    }
                }
                // Each is copied when the lists are joined, and its target may be a key in a map.
                self.reserve(memory, exits.len() * (3 * size_of::<ExitMove>() + 64)).map(|()| exits)
            })?;
        let mut exits = exits.concat();
        exits.sort_unstable();
        Ok(exits)
    }

    /// Each target's number with each two kinds whose differences close up with it, sorted.
    fn closing(
        &self,
        memory: &Mutex<Reservation>,
        by_target: &[&[ExitMove]],
    ) -> Result<Vec<(u32, [CornerKind; 2])>> {
        let is_new = |exit: &ExitMove| self.has_grown[A][CornerKind::new(exit.from, false)];
        let targets = || by_target.iter().map(|exits| exits[0].target).zip(0u32..);
        let all = HashMap::<_, _>::from_iter(targets());
        let new = HashMap::from_iter(targets().filter(|it| by_target[it.1 as usize].iter().any(is_new)));
        let closing =
            self.products.map((self.engine, self.group), (self.elements, self.limit), |_, c, row| {
                let mut closing = Vec::new();
                for (b, hash) in row {
                    for odd in [false, true] {
                        let [b, c] = [b, c].map(|element| CornerKind::new(element, odd));
                        if self.cones[B][b].may_precede(&self.cones[C][c]) {
                            let numbers =
                                if self.has_grown[B][b] || self.has_grown[C][c] { &all } else { &new };
                            let target = numbers.get(&(hash << 1 | u64::from(odd)));
                            closing.extend(target.map(|&target| (target, [b, c])));
                        }
                    }
                }
                self.reserve(memory, 3 * size_of_val(&closing[..])).map(|()| closing)
            })?;
        let mut closing = closing.concat();
        closing.sort_unstable();
        Ok(closing)
    }

    /// A triangle with one of `exits` at corner a, over the first of `kinds` for corners b and c that has any.
    fn triangle(
        &self,
        exits: &[ExitMove],
        mut kinds: impl Iterator<Item = [CornerKind; 2]>,
        (allowed, places): &mut (Vec<u64>, Vec<u32>),
    ) -> Option<ExitTriangle> {
        let readers = self.readers;
        let own =
            ConeTypes::new(&readers[A], self.ends(exits).map(|end| (end.forward, end.backward)), places);
        let ([b, c], [first, second, third]) = kinds.find_map(|[b, c]| {
            Some(([b, c], accepting(&own, &self.cones[B][b], &self.cones[C][c], allowed)?))
        })?;
        let joins = |at: usize, forward, backward| readers[at].reversed.joins(forward, backward);
        let least = |at: usize, kind, own, before| {
            let run = readers[at].of_kind(kind).iter().filter(|it| it.forward == own);
            run.filter(|it| joins(at, before, it.backward)).map(|corner| corner.state).min()
        };
        let fitting = self.ends(exits).filter(|end| end.forward == first && joins(A, third, end.backward));
        let a = fitting.min_by_key(|end| end.source)?;
        let states = [a.source, least(B, b, second, first)?, least(C, c, third, second)?];
        Some(ExitTriangle { target: exits[0].target, states, pair: a.pair })
    }

    /// The corners that some exits lead to.
    fn ends(&self, exits: &[ExitMove]) -> impl Iterator<Item = End> {
        let corners = &self.readers[A];
        exits.iter().flat_map(move |&ExitMove { target, from, pair: pair @ (x, y) }| {
            corners.of_kind(CornerKind::new(from, false)).iter().filter_map(move |corner| {
                let forward = corners.words.step(corner.forward, x)?;
                let backward = match target % 2 {
                    1 => corner.backward,
                    _ => corners.reversed.words.step(corner.backward, y)?,
                };
                Some(End { forward, backward, source: corner.state, pair })
            })
        })
    }
}
