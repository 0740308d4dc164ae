//! Triangles of finite groups: three generators, of which each relator leaves one out.
//!
//! Each [`corner`] has an angle. If the three sum to less than π, the group is hyperbolic. If they sum to π, it is hyperbolic
//! exactly when the [`tiling`] of the plane has no [`labelling`]. One of a torus gives Z², and a patch with none rules out a
//! flat. Tori and patches grow in turns.

mod corner;
mod labelling;
mod tiling;

use serde_json::json;
use std::iter::zip;

use super::cosets::write_scans;
use super::proof::Text;
use super::{Facts, FactsView, Finding, Kind, Problem, saves, unless_too_large};
use crate::automata::{Letter, Word};
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::Result;
use crate::store::{persist_struct, persist_variants};
use crate::words::Presentation;
use corner::{SIDES, VertexGroup};
use labelling::{Labelled, oriented};
use tiling::{Board, Periods, Plane};

/// The enumeration of each corner takes the leader's work divided by this, since its group may be infinite.
const SHARE: u64 = 8;

/// The labellings may take this many letters at once, since they are nearly sure to give a verdict.
const LEAST_TURN: u64 = 20_000_000;

/// In each round the patch has this many more tiles, and the tori one more period.
const TILES_PER_ROUND: usize = 24;

/// One board takes only the work divided by this.
const SHARE_OF_A_BOARD: u64 = 8;

pub(super) struct TriangleOfGroups;

/// Whether the complex has a flat plane.
enum Curvature {
    /// The angles sum to less than π.
    Thin,
    /// For each tile and side the next tile and the exponent, and the words along the two periods.
    Torus(Vec<Vec<(usize, usize)>>, Vec<Word>),
    /// A way to each vertex of a patch with its corner, and the vertex of each case.
    NoPlane(Vec<(Word, usize)>, Vec<usize>),
}
persist_variants!(Curvature { 0 => Thin, 1 => Torus(tiles, periods), 2 => NoPlane(vertices, cases) });

/// What is proved: the order and the m of each corner, and the curvature.
struct Decided {
    corners: Vec<(usize, usize)>,
    curvature: Curvature,
}
persist_struct!(Decided { corners, curvature });

enum Decision {
    Decided(Decided),
    /// More work may decide it. This says how far it has got.
    Open(String),
    /// The corners do not fit together, or their angles sum to more than π.
    Unfit,
}

/// A triangle whose angles sum to π.
struct Euclidean<'a> {
    given: &'a Presentation,
    letters: [Letter; 3],
    corners: &'a [VertexGroup],
    orders: [usize; 3],
    plane: Plane,
}

impl Euclidean<'_> {
    fn torus(&self, board: &Board, [p, q, r]: Periods, labels: &[usize]) -> Curvature {
        let side = |&(next, crossing): &(usize, _)| {
            (next, oriented(board, self.orders, crossing, labels[crossing.0]))
        };
        let tile = |sides: &[Option<_>; 3]| Vec::from_iter(sides.iter().flatten().map(side));
        let tiles = Vec::from_iter(board.neighbours.iter().map(tile));
        let period = |(x, y)| {
            let mut tile = 0;
            let powers = self.plane.way_to(x, y).into_iter().flat_map(|side| {
                let exponent;
                (tile, exponent) = tiles[tile][side];
                let order = self.orders[side];
                let least = exponent as i64 - if 2 * exponent > order { order as i64 } else { 0 };
                self.given.generators.power(&[self.letters[side]], least)
            });
            powers.collect()
        };
        let periods = [(p, 0), (q, r)].map(period).into();
        Curvature::Torus(tiles, periods)
    }

    /// The curvature, or else the last round that was begun before the work came to `letters`.
    fn search(&self, engine: &Engine, letters: u64) -> Result<Result<Curvature, usize>> {
        let mut left = letters;
        let mut round = 0;
        while left > 0 {
            round += 1;
            let index = round as i64;
            let divisors = (1..=index).filter(|p| index % p == 0);
            let tori = divisors.flat_map(|p| (0..p).map(move |q| Some([p, q, index / p])));
            for lattice in tori.chain([None]) {
                let board =
                    self.plane.board(lattice, lattice.map_or(TILES_PER_ROUND * round, |_| usize::MAX));
                let granted = left.min(letters / SHARE_OF_A_BOARD);
                let mut allowed = granted;
                match (labelling::search(engine, &board, self.corners, self.orders, &mut allowed)?, lattice) {
                    (Labelled::Found(labels), Some(lattice)) => {
                        return Ok(Ok(self.torus(&board, lattice, &labels)));
                    }
                    (Labelled::Refuted(cases), None) => {
                        let way =
                            |tile: usize| board.ways[tile].iter().map(|&side| self.letters[side]).collect();
                        let vertices = board.vertices.iter().map(|vertex| (way(vertex.tile), vertex.corner));
                        return Ok(Ok(Curvature::NoPlane(vertices.collect(), cases)));
                    }
                    _ => left -= granted - allowed,
                }
                engine.poll()?;
            }
        }
        Ok(Err(round))
    }
}

fn search(engine: &Engine, given: &Presentation, generators: [Letter; 3], letters: u64) -> Result<Decision> {
    engine.monitor.begin_task("testing a triangle of groups");
    let mut corners = Vec::new();
    for (number, sides) in SIDES.iter().enumerate() {
        let Some(corner) = VertexGroup::new(engine, given, generators, number, letters / SHARE)? else {
            let [one, other] = sides.map(|side| &given.generators.names[generators[side]]);
            let how_far = format!("the relators in {one} and {other} were not seen to give a finite group");
            return Ok(Decision::Open(how_far));
        };
        corners.push(corner);
    }
    let orders = [corners[1].orders[0], corners[0].orders[0], corners[0].orders[1]];
    let fit = zip(&corners, SIDES).all(|(it, sides)| it.m > 1 && it.orders == sides.map(|side| orders[side]));
    let angles @ [k, l, m] = [0, 1, 2].map(|number| corners[number].m);
    if !fit || (k * l + l * m + m * k) as u128 > k as u128 * (l * m) as u128 {
        return Ok(Decision::Unfit);
    }
    let curvature = match Plane::new(angles) {
        None => Ok(Curvature::Thin),
        Some(plane) => Euclidean { given, letters: generators, corners: &corners, orders, plane }
            .search(engine, letters.max(LEAST_TURN))?,
    };
    let corners = corners.iter().map(|it| (it.order, it.m)).collect();
    Ok(match curvature {
        Ok(curvature) => Decision::Decided(Decided { corners, curvature }),
        Err(round) => Decision::Open(format!(
            "its angles sum to π, but neither a flat torus of up to {round} periods nor a patch with no labelling was found"
        )),
    })
}

impl Kind for TriangleOfGroups {
    fn name(&self) -> &'static str {
        "triangle-of-groups"
    }

    fn bid(&self, problem: &Problem, _: &Facts) -> Option<Bid> {
        problem.bid_for_a_test(self, "triangle of groups")
    }

    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let Some(generators) = corner::generators(problem.given) else { return Ok(Event::Hopeless) };
        let outcome = unless_too_large(search(&turn.engine.branch(), problem.given, generators, turn.work))?;
        Ok(match outcome.unwrap_or_else(|| Decision::Open("it does not fit the memory".into())) {
            Decision::Decided(decided) => proved.decide(&TriangleOfGroups, decided),
            Decision::Open(how_far) => turn.has_tried(format!("Triangle of groups: {how_far}.")),
            Decision::Unfit => {
                turn.has_tried("Triangle of groups: its corners collapse, or its angles sum to more than π.");
                Event::Hopeless
            }
        })
    }

    saves!(Decided);

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        let Some((_, Decided { corners, curvature })) = view.proved.proof() else { return Ok(None) };
        let generators = &view.given.generators;
        let (plane, explanation) = match curvature {
            Curvature::Torus(_, periods) => {
                let explanation = "It is a triangle of finite groups whose angles sum to π, and its complex has a periodic flat \
                                   plane. These are the two periods:";
                return Ok(Some(Finding::flat(self, generators, periods, explanation)));
            }
            Curvature::Thin => (
                "whose angles sum to less than π",
                "It is a triangle of finite groups whose angles sum to less than π. By a theorem of Gersten and Stallings it acts \
                 on a negatively curved complex. The corners are:",
            ),
            Curvature::NoPlane(..) => (
                "whose angles sum to π, and whose complex has no flat plane",
                "It is a triangle of finite groups whose angles sum to π, so it acts on a CAT(0) complex. A finite patch of the \
                 plane has no labelling by its relations, so that complex has no flat plane. The corners are:",
            ),
        };
        let names = Vec::from_iter(generators.listed().map(|x| generators.names[x].as_str()));
        let pairs = || SIDES.iter().map(|sides| sides.map(|side| names[side])).zip(corners).rev();
        let listed = pairs().map(|(pair, (order, m))| json!({"generators": pair, "order": order, "m": m}));
        let words =
            pairs().map(|([a, b], (order, m))| format!("<{a}, {b}> of order {order}, with the angle π/{m}"));
        let fields = json!({"kind": "triangle of groups", "corners": Vec::from_iter(listed)});
        let reason = format!("It is a triangle of finite groups {plane}");
        Ok(Some(Finding::hyperbolic(fields, reason, explanation, words.collect()).infinite()))
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        let Some((_, Decided { curvature, .. })) = proved.proof() else { return Ok(()) };
        let given = out.given;
        for third in given.generators.listed() {
            write_scans(out, &corner::presentation(given, third), &[])?;
        }
        match curvature {
            Curvature::Thin => out.token("thin").end(),
            Curvature::Torus(tiles, _) => {
                out.token("torus").end()?;
                out.list("tiles", tiles, |line, sides| {
                    sides.iter().for_each(|&(next, power)| _ = line.number(next).number(power))
                })
            }
            Curvature::NoPlane(vertices, cases) => {
                out.token("no-plane").end()?;
                out.list("vertices", vertices, |line, (way, corner)| _ = line.word(way).number(*corner))?;
                cases.iter().fold(out.token("cases"), |line, &vertex| line.number(vertex)).end()
            }
        }
    }
}
