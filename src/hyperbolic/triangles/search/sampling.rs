//! Finding differences cheaply, before any proof is tried: random triangles, and then their neighbours.
//!
//! Moving a vertex changes the middle of a triangle only if the sides are short. So the search keeps the least
//! triangle that it has seen with each *middle*, the differences at the meeting vertices with a little of their
//! context, and tries every neighbour of that one. Rare differences are reached through chains of such steps.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::automata::{Letter, State, Word, each_pair};
use crate::automatic::{AutomaticGroup, Element, Reduction};
use crate::engine::{Engine, Random};
use crate::error::Result;
use crate::hyperbolic::triangles::Triangle;
use crate::hyperbolic::triangles::corners::Sides;
use crate::hyperbolic::triangles::differences::TriangleDifferences;
use crate::store::bytes::mix;
use crate::store::{Loader, Persist, Saver};

/// The triangles whose neighbours one task tries, and the tasks in a batch. Both are fixed, so that the threads do
/// not affect the result.
const PER_TASK: usize = 64;
const TASKS: usize = 32;

/// How hard to look.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The number of random triangles to start from.
    pub random: usize,
    /// The number of contexts that are told apart for each small triangle. With 0, no neighbours are tried.
    pub contexts: u64,
}

impl Default for Effort {
    fn default() -> Effort {
        // These only seed the search by exits, which is exhaustive and finds the rest sooner than more samples would.
        Effort { random: 1024, contexts: 1 }
    }
}

/// The state of the search.
#[derive(Default)]
pub struct Sampler {
    /// The moves seen in triangles, among the known differences.
    moves: HashMap<(Element, Letter, Letter), Element>,
    /// For the hash of each middle, the least perimeter seen with it.
    middles: HashMap<u64, u32>,
    /// The triangles whose neighbours are still to be tried, by perimeter.
    waiting: BTreeMap<usize, Vec<Triangle>>,
}

impl Persist for Sampler {
    fn save(&self, out: &mut Saver) -> Result<()> {
        (self.moves.len(), (self.middles.len(), self.waiting.len())).save(out)?;
        self.moves.iter().try_for_each(|(&(from, x, y), &to)| ((from, to), (x, y)).save(out))?;
        self.middles.iter().try_for_each(|(&middle, &perimeter)| (middle, perimeter).save(out))?;
        self.waiting.iter().try_for_each(|(perimeter, all)| perimeter.save(out).and_then(|()| all.save(out)))
    }

    fn load(input: &mut Loader) -> Result<Sampler> {
        let (moves, (middles, waiting)): (usize, (usize, usize)) = Persist::load(input)?;
        Ok(Sampler {
            moves: (0..moves)
                .map(|_| Persist::load(input).map(|((from, to), (x, y))| ((from, x, y), to)))
                .collect::<Result<_>>()?,
            middles: (0..middles).map(|_| <(u64, u32)>::load(input)).collect::<Result<_>>()?,
            waiting: (0..waiting).map(|_| Persist::load(input)).collect::<Result<_>>()?,
        })
    }
}

/// The hash of a triangle's middle, the same for each rotation. `step` makes the moves, and may fail.
#[inline]
fn middle(
    group: &AutomaticGroup,
    effort: Effort,
    triangle: &Triangle,
    mut step: impl FnMut(Element, Letter, Letter) -> Option<Element>,
) -> Option<u64> {
    let mut ends = [0; 3];
    let mut context = 0u64;
    for (corner, end) in ends.iter_mut().enumerate() {
        let mut difference = Element::IDENTITY;
        let mut last = 0;
        for (x, y) in triangle.corner(group.generators, corner) {
            difference = step(difference, x, y)?;
            last = last << 11 ^ (u64::from(x.0) * 37 + u64::from(y.0) + 1);
        }
        *end = mix(u64::from(difference.0) + 1);
        context = context.wrapping_add(mix(*end ^ last));
    }
    let shape = (0..3).fold(triangle.perimeter() as u64 % 2, |sum, corner| {
        sum.wrapping_add(mix(ends[corner] ^ ends[(corner + 1) % 3] >> 1))
    });
    Some(mix(shape).wrapping_add(context % effort.contexts.max(1)))
}

impl Sampler {
    /// The number of triangles whose neighbours are still to be tried, and the number of middles.
    pub fn counts(&self) -> (usize, usize) {
        (self.waiting.values().map(Vec::len).sum(), self.middles.len())
    }

    /// About how much memory the search takes, a growing map's second copy included.
    pub fn footprint(&self) -> usize {
        let waiting =
            self.waiting.iter().map(|(perimeter, triangles)| triangles.len() * (200 + 2 * perimeter));
        32 * (self.moves.capacity() + self.middles.capacity()) + waiting.sum::<usize>()
    }

    /// Adds a triangle's differences to `known`, and queues it if it makes a new move or is the least with its middle.
    pub fn offer(
        &mut self,
        group: &AutomaticGroup,
        effort: Effort,
        reduction: &mut Reduction,
        known: &mut TriangleDifferences,
        triangle: Triangle,
    ) {
        let count = known.elements.count();
        let moves = self.moves.len();
        let step = |from, x, y| {
            let make = || known.elements.step(group.generators, (x, from, y), |word| reduction.reduce(word));
            Some(*self.moves.entry((from, x, y)).or_insert_with(make))
        };
        let least =
            self.middles.entry(middle(group, effort, &triangle, step).unwrap_or(0)).or_insert(u32::MAX);
        let perimeter = triangle.perimeter();
        if known.elements.count() > count {
            known.witnesses.push(triangle.clone());
        }
        if effort.contexts > 0 && (self.moves.len() > moves || (perimeter as u32) < *least) {
            *least = (*least).min(perimeter as u32);
            self.waiting.entry(perimeter).or_default().push(triangle);
        }
    }

    /// Offers random triangles.
    pub fn random(&mut self, sides: &Sides, effort: Effort, seed: u64, known: &mut TriangleDifferences) {
        let group = sides.group;
        let mut random = Random::new(seed, 0);
        let mut reduction = group.reducer().start();
        let most = 2 * group.structure.differences.longest() + 4;
        for _ in 0..effort.random {
            let [w, v] = [(); 2].map(|()| {
                let mut word = Word::new();
                let length = random.below(most);
                random.extend(sides.words(), &mut word, State::START, length);
                word
            });
            let triangle = Triangle::closing(group.generators, &mut reduction, w, v);
            self.offer(group, effort, &mut reduction, known, triangle);
        }
        // With long relators on many letters, as in a surface of high genus, random triangles are nearly all tripods.
        // A difference of the multiplier is most of the way round some relator, and one more letter may close it.
        let differences = &group.structure.differences;
        if effort.random > 0 && 2 * known.elements.count() < differences.count() {
            for (w, x) in each_pair(differences.words(), group.generators.letters()) {
                let v = reduction.product(&[&[x]]);
                let triangle = Triangle::closing(group.generators, &mut reduction, w.clone(), v);
                self.offer(group, effort, &mut reduction, known, triangle);
            }
        }
    }

    /// Tries the neighbours of the least waiting triangles, with one of `reductions` for each thread.
    pub fn advance(
        &mut self,
        engine: &Engine,
        sides: &Sides,
        effort: Effort,
        reductions: &mut [Reduction],
        known: &mut TriangleDifferences,
    ) -> Result<()> {
        let group = sides.group;
        let Some(mut least) = self.waiting.first_entry() else { return Ok(()) };
        let keep = least.get().len().saturating_sub(PER_TASK * TASKS);
        let batch = if keep == 0 { least.remove() } else { least.get_mut().split_off(keep) };
        let found = engine.run_on(reductions, batch.chunks(PER_TASK).collect(), |reduction, triangles| {
            let mut found = Vec::new();
            let mut neighbour = Triangle::default();
            let mut consider = |triangle: &Triangle| {
                let middle =
                    middle(group, effort, triangle, |from, x, y| self.moves.get(&(from, x, y)).copied());
                let least = middle.and_then(|middle| self.middles.get(&middle));
                if least.is_none_or(|&least| triangle.perimeter() < least as usize) {
                    found.push(triangle.clone());
                }
            };
            for triangle in triangles {
                consider(&Triangle {
                    sides: [2, 1, 0].map(|side| {
                        let mut word = group.generators.invert(&triangle.sides[side]);
                        sides.mend(&mut word, reduction);
                        word
                    }),
                });
                // A side that may be any geodesic also swings to the least one, from each of its ends.
                for side in (0..3).filter(|_| !sides.are_short_lex()) {
                    let word = &triangle.sides[side];
                    let backwards =
                        group.generators.invert(&reduction.product(&[&group.generators.invert(word)]));
                    for other in [reduction.product(&[word]), backwards] {
                        neighbour.clone_from(triangle);
                        neighbour.sides[side] = other;
                        consider(&neighbour);
                    }
                }
                for (vertex, letter) in each_pair(0..3, group.generators.letters()) {
                    neighbour.sides.clone_from(&triangle.sides);
                    neighbour.sides[vertex].insert(0, group.generators.inverse(letter));
                    neighbour.sides[(vertex + 2) % 3].push(letter);
                    sides.mend(&mut neighbour.sides[vertex], reduction);
                    sides.mend(&mut neighbour.sides[(vertex + 2) % 3], reduction);
                    consider(&neighbour);
                }
            }
            Ok(found)
        })?;
        let mut found = Vec::from_iter(found.into_iter().flatten());
        found.sort_by_key(Triangle::perimeter);
        found.into_iter().for_each(|triangle| self.offer(group, effort, &mut reductions[0], known, triangle));
        Ok(())
    }
}
