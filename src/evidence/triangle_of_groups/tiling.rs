//! The plane tiled by a Euclidean triangle: its finite patches, and its tori.

use hashbrown::HashMap;

use super::corner::SIDES;

/// A tile, as the map (x, y) ↦ (a·x + b·y + c, d·x + e·y + f) that takes the first tile to it. The translations among these
/// maps are those by Z².
type Tile = [i64; 6];

const FIRST: Tile = [1, 0, 0, 0, 1, 0];

/// The three Euclidean triangles: the m of each corner, and the reflection in the side opposite it.
const MIRRORS: [([usize; 3], [Tile; 3]); 3] = [
    ([3, 3, 3], [[0, -1, 1, -1, 0, 1], [-1, 1, 0, 0, 1, 0], [1, 0, 0, 1, -1, 0]]),
    ([2, 4, 4], [[0, 1, 0, 1, 0, 0], [1, 0, 0, 0, -1, 0], [-1, 0, 1, 0, 1, 0]]),
    ([2, 3, 6], [[1, 0, 0, 3, -1, 0], [-1, 1, 0, 0, 1, 0], [1, -1, 1, 0, -1, 2]]),
];

/// The lattice that (p, 0) and (q, r) span.
pub(super) type Periods = [i64; 3];

/// The tiling for some angles.
pub(super) struct Plane {
    angles: [usize; 3],
    mirrors: [Tile; 3],
}

/// A crossing of a side: the number of that edge, and whether it is against the edge's direction.
pub(super) type Crossing = (usize, bool);

/// A vertex, with the way round it from one of its tiles.
pub(super) struct TilingVertex {
    pub(super) corner: usize,
    pub(super) tile: usize,
    pub(super) crossings: Vec<Crossing>,
}

/// Some vertices of the plane or of a torus, with their tiles and edges.
#[derive(Default)]
pub(super) struct Board {
    pub(super) vertices: Vec<TilingVertex>,
    /// The side that each edge is.
    pub(super) sides: Vec<usize>,
    /// For each tile: the sides that are crossed on a way to it, and for each side the next tile and the crossing.
    pub(super) ways: Vec<Vec<usize>>,
    pub(super) neighbours: Vec<[Option<(usize, Crossing)>; 3]>,
}

impl Plane {
    /// The plane, if the angles π/m sum to π.
    pub(super) fn new(angles: [usize; 3]) -> Option<Plane> {
        let mut order = [0, 1, 2];
        order.sort_by_key(|&corner| angles[corner]);
        let (_, standard) = MIRRORS.iter().find(|(own, _)| *own == order.map(|corner| angles[corner]))?;
        let mut mirrors = *standard;
        order.iter().zip(standard).for_each(|(&corner, &mirror)| mirrors[corner] = mirror);
        Some(Plane { angles, mirrors })
    }

    fn cross(&self, [a, b, c, d, e, f]: Tile, side: usize) -> Tile {
        let [g, h, i, j, k, l] = self.mirrors[side];
        [a * g + b * j, a * h + b * k, a * i + b * l + c, d * g + e * j, d * h + e * k, d * i + e * l + f]
    }

    /// The vertices of the `most` tiles that are met first, in the plane or else in its quotient by a `lattice`.
    pub(super) fn board(&self, lattice: Option<Periods>, most: usize) -> Board {
        let reduced = |mut tile: Tile| {
            if let Some([p, q, r]) = lattice {
                tile[2] = (tile[2] - tile[5].div_euclid(r) * q).rem_euclid(p);
                tile[5] = tile[5].rem_euclid(r);
            }
            tile
        };
        let mut board = Board { ways: vec![Vec::new()], neighbours: vec![[None; 3]], ..Board::default() };
        let mut tiles = vec![FIRST];
        let mut numbers = HashMap::<_, _>::from_iter([(FIRST, 0)]);
        let mut has_vertex = hashbrown::HashSet::new();
        let mut start = 0;
        while start < tiles.len().min(most) {
            for corner in (0..3).filter(|&corner| !has_vertex.contains(&(start, corner))).collect::<Vec<_>>()
            {
                let mut tile = start;
                let mut crossings = Vec::new();
                for side in SIDES[corner].repeat(self.angles[corner]) {
                    has_vertex.insert((tile, corner));
                    let beyond = reduced(self.cross(tiles[tile], side));
                    let next = *numbers.entry(beyond).or_insert_with(|| {
                        tiles.push(beyond);
                        board.ways.push([&board.ways[tile][..], &[side]].concat());
                        board.neighbours.push([None; 3]);
                        tiles.len() - 1
                    });
                    let (_, crossing) = board.neighbours[tile][side].unwrap_or_else(|| {
                        board.sides.push(side);
                        (next, (board.sides.len() - 1, false))
                    });
                    board.neighbours[tile][side] = Some((next, crossing));
                    board.neighbours[next][side] = Some((tile, (crossing.0, !crossing.1)));
                    crossings.push(crossing);
                    tile = next;
                }
                board.vertices.push(TilingVertex { corner, tile: start, crossings });
            }
            start += 1;
        }
        board
    }

    /// The sides that are crossed on a shortest way from the first tile to its translate by (x, y).
    pub(super) fn way_to(&self, x: i64, y: i64) -> Vec<usize> {
        let mut ways = HashMap::<_, _>::from_iter([(FIRST, Vec::new())]);
        let mut waiting = std::collections::VecDeque::from([FIRST]);
        while let Some(tile) = waiting.pop_front().filter(|tile| *tile != [1, 0, x, 0, 1, y]) {
            for side in 0..3 {
                let way = [&ways[&tile][..], &[side]].concat();
                let next = self.cross(tile, side);
                waiting.extend(ways.try_insert(next, way).is_ok().then_some(next));
            }
        }
        ways.remove(&[1, 0, x, 0, 1, y]).unwrap_or_default()
    }
}

#[test]
fn the_mirrors_have_their_angles_and_a_torus_has_no_euler_characteristic() {
    for angles in [[3, 3, 3], [4, 2, 4], [2, 3, 6], [6, 2, 3], [3, 6, 2]] {
        let plane = Plane::new(angles).unwrap();
        for (sides, m) in SIDES.iter().zip(angles) {
            let turn =
                |power| sides.repeat(power).into_iter().fold(FIRST, |tile, side| plane.cross(tile, side));
            assert_eq!((1..=m).find(|&power| turn(power) == FIRST), Some(m));
        }
        let torus = plane.board(Some([3, 1, 2]), usize::MAX);
        assert_eq!(torus.ways.len(), 6 * 2 * angles.iter().max().unwrap());
        assert_eq!(torus.vertices.len() + torus.ways.len(), torus.sides.len());
    }
    assert!(Plane::new([2, 3, 7]).is_none());
}
