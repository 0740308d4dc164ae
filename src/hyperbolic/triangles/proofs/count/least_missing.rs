//! A bound on |w| + |v| for the least missing pair, if there is one. `docs/counting-proof.md` gives the argument.
//!
//! A missing triangle of least perimeter consists of a few paths in finite graphs, and stays missing when each is
//! replaced by a shortest path to the same place. So the bound is made of the depths of those graphs.

use crate::automata::{Acceptor, Letter, Lists, State, add_member, each_member};
use crate::engine::Engine;
use crate::error::Result;
use crate::group::{DifferenceMachine, Element, Group};
use crate::hyperbolic::bigons::{Geodesics, neighbouring};
use crate::hyperbolic::triangles::corners::{A, B, C, Corner, Corners, Readers};
use crate::labels;
use crate::store::Reservation;

const WHAT: &str = "the bound on a missing pair";

/// If any pair is missing, then one has at most [`Bound::size`] letters.
#[derive(Clone, Copy)]
pub struct Bound(u32);

impl Bound {
    /// Finds it, as one step.
    pub fn new(engine: &Engine, group: &Group, geodesics: &Geodesics, readers: &Readers) -> Result<Bound> {
        let size = engine.step(labels::LEAST_MISSING, &[group, geodesics, readers], || {
            let beside = &neighbouring(engine, group, geodesics)?.machine(engine)?;
            engine.monitor.begin_task("bounding the least missing pair");
            let legs = engine.run([B, C], |at| {
                let [alone, in_corner] = GuidedLeg::both(engine, group, readers, at)?;
                Ok(alone.depth(engine, beside)?.max(in_corner.depth(engine, beside)?))
            })?;
            let depths = readers.try_each(|at| even_depth(engine, &readers[at]))?;
            let only_odd_steps = 2 * depths[A] + depths[B] + depths[C] + 2;
            Ok(only_odd_steps.max(2 * depths[A] + 4 + legs[0] + legs[1]))
        })?;
        Ok(Bound(size))
    }

    /// The greatest |w| + |v|.
    pub fn size(self) -> u32 {
        self.0
    }
}

/// The greatest distance from the start to a state before the odd step.
fn even_depth(engine: &Engine, corners: &Corners) -> Result<u32> {
    let _memory = engine.reserve(4 * corners.graph.size(), WHAT)?;
    let mut depths = vec![u32::MAX; corners.graph.size()];
    depths[State::START] = 0;
    // States are numbered breadth first, so each has its depth before its edges come.
    for (source, edge) in corners.edges() {
        depths[edge.target] = depths[edge.target].min(depths[source] + 1);
    }
    Ok(corners.all().iter().filter(|it| !it.kind.is_odd()).map(|it| depths[it.state]).max().unwrap_or(0))
}

/// A graph that follows w from b, or v from c, with a *guide*: a geodesic from the same vertex, beside which u runs.
/// A node has the side's state and its difference from the guide. Node 0 is the start.
struct GuidedLeg {
    /// For each node, the guide's letter and the next node, in order.
    edges: Lists<(Letter, u32)>,
    _memory: Reservation,
}

impl GuidedLeg {
    /// Those at corner b or c: for a triangle that has closed to a bigon, and for one that has not.
    fn both(engine: &Engine, group: &Group, readers: &Readers, at: usize) -> Result<[GuidedLeg; 2]> {
        let corners = &readers[at];
        let inverse = |letter| group.generators.inverse(letter);
        Ok(match at {
            B => [
                GuidedLeg::along(engine, &corners.reversed.words, inverse)?,
                GuidedLeg::in_corner(engine, corners, |it| it.backward, |x, _| x)?,
            ],
            _ => [
                GuidedLeg::along(engine, corners.words, |x| x)?,
                GuidedLeg::in_corner(engine, corners, |it| it.forward, |_, y| inverse(y))?,
            ],
        })
    }

    /// The side is its own guide.
    fn along(engine: &Engine, words: &Acceptor, guide: impl Fn(Letter) -> Letter) -> Result<GuidedLeg> {
        let transitions: usize = words.states().map(|state| words.edges(state).count()).sum();
        let mut leg = GuidedLeg::with_room(engine, words.size(), transitions)?;
        for state in words.states() {
            leg.push(words.edges(state).map(|(letter, next)| (guide(letter), next.0)).collect());
        }
        Ok(leg)
    }

    /// The guide is the other side of an accepted corner, whose own state is forgotten.
    fn in_corner(
        engine: &Engine,
        corners: &Corners,
        side: impl Fn(&Corner) -> State,
        guide: impl Fn(Letter, Letter) -> Letter,
    ) -> Result<GuidedLeg> {
        let graph = &corners.graph;
        let _memory = engine.reserve(16 * graph.size(), WHAT)?;
        let even = corners.all().iter().filter(|it| !it.kind.is_odd());
        let mut sorted = Vec::with_capacity(graph.size());
        sorted.extend(even.map(|it| ((it.kind, side(it)), it.state)));
        sorted.sort_unstable();
        let nodes = || sorted.chunk_by(|one, other| one.0 == other.0);
        let mut node_of = vec![0; graph.size()];
        for (members, node) in nodes().zip(0..) {
            members.iter().for_each(|&(_, state)| node_of[state] = node);
        }
        let mut leg = GuidedLeg::with_room(engine, nodes().count(), graph.transitions())?;
        for members in nodes() {
            let edges = members.iter().flat_map(|&(_, state)| graph.edges(state));
            let even = edges.filter(|edge| edge.y != graph.pairs.pad());
            leg.push(even.map(|edge| (guide(edge.x, edge.y), node_of[edge.target])).collect());
        }
        Ok(leg)
    }

    fn with_room(engine: &Engine, nodes: usize, edges: usize) -> Result<GuidedLeg> {
        let memory =
            engine.reserve(if edges < 1 << 32 { 8 * (nodes + edges + 1) } else { usize::MAX / 2 }, WHAT)?;
        Ok(GuidedLeg { edges: Lists::with_room(nodes, edges), _memory: memory })
    }

    fn push(&mut self, mut edges: Vec<(Letter, u32)>) {
        edges.sort_unstable();
        edges.dedup();
        self.edges.push(edges);
    }

    /// The depth of its product with a machine that reads the guide on its first tape, and anything on its second.
    fn depth(&self, engine: &Engine, beside: &DifferenceMachine) -> Result<u32> {
        let nodes = self.edges.count();
        let stride = beside.elements().div_ceil(64);
        let _memory = engine.reserve(8 * stride * (3 * nodes + 1), WHAT)?;
        // Each has a set of the machine's states for each node.
        let [mut seen, mut level, mut next] = [(); 3].map(|()| vec![0u64; nodes * stride]);
        let mut image = vec![0u64; stride];
        seen[0] = 1;
        level[0] = 1;
        let mut depth = 0;
        loop {
            engine.poll()?;
            let mut is_last = true;
            for (node, set) in level.chunks_exact_mut(stride).enumerate() {
                if set.iter().all(|&word| word == 0) {
                    continue;
                }
                for edges in self.edges[node].chunk_by(|one, other| one.0 == other.0) {
                    image.fill(0);
                    each_member(set.iter().copied(), |from| {
                        for &(_, to) in beside.on(Element(from as u32), edges[0].0) {
                            add_member(&mut image, to.index());
                        }
                    });
                    for &(_, target) in edges {
                        for (place, word) in (target as usize * stride..).zip(&image) {
                            is_last &= word & !seen[place] == 0;
                            next[place] |= word & !seen[place];
                            seen[place] |= word;
                        }
                    }
                }
                set.fill(0);
            }
            if is_last {
                return Ok(depth);
            }
            std::mem::swap(&mut level, &mut next);
            depth += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::hyperbolic::oracle::{geodesics, with_group};
    use crate::hyperbolic::triangles::{Effort, Findings, Method, Prover, Sides};

    fn plain_depth(leg: &GuidedLeg, beside: &DifferenceMachine) -> u32 {
        let mut seen = BTreeSet::from([(0, Element::IDENTITY)]);
        for depth in 0.. {
            let before = seen.clone();
            for &(node, from) in &before {
                for &(letter, next) in &leg.edges[node] {
                    seen.extend(beside.on(from, letter).iter().map(|&(_, to)| (next as usize, to)));
                }
            }
            if seen == before {
                return depth;
            }
        }
        unreachable!()
    }

    /// Too small a bound would let the close count pass a false δ.
    #[test]
    fn the_bounds_of_the_paper_s_groups() {
        for (text, expected) in [
            ("<a,c,b,d | [a,b][c,d]>", [24, 22]),
            ("<a,b | a^2, b^3, (ab)^7>", [83, 81]),
            ("<a,b | (b^-1 a^2 b a^-3)^2>", [66, 56]),
        ] {
            with_group(text, |engine, group| {
                let geodesics = &geodesics(engine, group);
                let bound = |all: Option<&Geodesics>| {
                    let sides = &Sides::new(engine, group, all).unwrap();
                    let prover = Prover::new(engine, sides, geodesics, 0);
                    let thin =
                        prover.find(Method::Count, Effort::default(), &mut Findings::default()).unwrap();
                    let readers = Corners::readers(engine, sides, &thin.findings().known.elements).unwrap();
                    Bound::new(engine, group, geodesics, &readers).unwrap().size()
                };
                assert_eq!([None, Some(geodesics)].map(bound), expected, "{text}");
            });
        }
    }

    #[test]
    fn depths_agree_with_a_plain_search() {
        for text in ["<a,b | a^3, b^7, (ab)^2>", "<a,b | a^2, b^3, (ab)^5>", "<a,b,c,d | [a,b][c,d]>"] {
            with_group(text, |engine, group| {
                let geodesics = &geodesics(engine, group);
                let sides = &Sides::new(engine, group, None).unwrap();
                let prover = Prover::new(engine, sides, geodesics, 0);
                let thin = prover.find(Method::Count, Effort::default(), &mut Findings::default()).unwrap();
                let readers = Corners::readers(engine, sides, &thin.findings().known.elements).unwrap();
                let beside = &neighbouring(engine, group, geodesics).unwrap().machine(engine).unwrap();
                for leg in
                    [B, C].into_iter().flat_map(|at| GuidedLeg::both(engine, group, &readers, at).unwrap())
                {
                    let depth = leg.depth(engine, beside).unwrap();
                    assert!(depth > 1 && depth == plain_depth(&leg, beside), "{text}");
                }
            });
        }
    }
}
