//! Labelling the edges of a board with exponents, so that the word round each vertex is a relation.
//!
//! It is a search by backtracking, always at a vertex with the fewest relations that still fit.

use super::corner::VertexGroup;
use super::tiling::{Board, Crossing};
use crate::error::Result;
use crate::store::Store;

/// This many looks at a relation take about as long as rewriting a letter.
const LOOKS_PER_LETTER: u64 = 8;

/// How a search ends.
pub(super) enum Labelled {
    /// With an exponent for each edge.
    Found(Vec<usize>),
    /// With none, and the vertex of each case in order.
    Refuted(Vec<usize>),
    /// With its work used up.
    Unfinished,
}

/// A vertex at which the search branches, the relations that it has yet to try there, and how long the trails were.
struct Case {
    vertex: usize,
    untried: Vec<u32>,
    labelled: usize,
    narrowed: usize,
}

struct LabellingSearch<'a> {
    board: &'a Board,
    corners: &'a [VertexGroup],
    /// The order of each side's generator.
    orders: [usize; 3],
    /// For each edge: its exponent or 0, and the vertices and places at which it is crossed.
    labels: Vec<usize>,
    crossed: Vec<Vec<(usize, usize)>>,
    /// For each vertex: its relations with those that fit first, how many fit, and whether it is an open case.
    relations: Vec<Vec<u32>>,
    fitting: Vec<usize>,
    is_open: Vec<bool>,
    /// What to undo: edges, and vertices with the number that fitted before.
    labelled: Vec<usize>,
    narrowed: Vec<(usize, usize)>,
    looks: u64,
}

/// The exponent of a crossing from that of its edge, or the other way round.
pub(super) fn oriented(board: &Board, orders: [usize; 3], crossing: Crossing, exponent: usize) -> usize {
    let (edge, is_against) = crossing;
    if is_against { orders[board.sides[edge]] - exponent } else { exponent }
}

impl LabellingSearch<'_> {
    /// Puts a relation round a vertex. On a small torus it may cross an edge twice, and then no longer fits there.
    fn place(&mut self, vertex: usize, relation: u32) -> bool {
        let LabellingSearch { board, corners, orders, .. } = *self;
        let own = &board.vertices[vertex];
        let exponents = &corners[own.corner].relations[relation as usize];
        for (&crossing, &exponent) in own.crossings.iter().zip(exponents) {
            let edge = crossing.0;
            let label = oriented(board, orders, crossing, exponent);
            match self.labels[edge] {
                0 => self.labels[edge] = label,
                known if known == label => continue,
                _ => return false,
            }
            self.labelled.push(edge);
            for &(other, place) in self.crossed[edge].iter().filter(|it| it.0 != vertex) {
                let wanted = oriented(board, orders, board.vertices[other].crossings[place], label);
                let words = &corners[board.vertices[other].corner].relations;
                let before = self.fitting[other];
                let mut kept = 0;
                for at in 0..before {
                    if words[self.relations[other][at] as usize][place] == wanted {
                        self.relations[other].swap(kept, at);
                        kept += 1;
                    }
                }
                self.narrowed.push((other, before));
                self.fitting[other] = kept;
                self.looks += 4 + before as u64;
            }
        }
        true
    }

    fn undo(&mut self, case: &Case) {
        self.labelled.drain(case.labelled..).for_each(|edge| self.labels[edge] = 0);
        self.narrowed.drain(case.narrowed..).rev().for_each(|(vertex, before)| self.fitting[vertex] = before);
    }
}

/// Searches, and takes what it spends from the `letters` that are left.
pub(super) fn search(
    store: &Store,
    board: &Board,
    corners: &[VertexGroup],
    orders: [usize; 3],
    letters: &mut u64,
) -> Result<Labelled> {
    let fitting = Vec::from_iter(board.vertices.iter().map(|vertex| corners[vertex.corner].relations.len()));
    let fixed = 8 * fitting.iter().sum::<usize>() + 1024 * board.ways.len();
    let mut memory = store.reserve(fixed, "labelling a plane")?;
    let mut crossed = vec![Vec::new(); board.sides.len()];
    for (number, vertex) in board.vertices.iter().enumerate() {
        for (place, crossing) in vertex.crossings.iter().enumerate() {
            crossed[crossing.0].push((number, place));
        }
    }
    let mut search = LabellingSearch {
        board,
        corners,
        orders,
        labels: vec![0; board.sides.len()],
        crossed,
        relations: fitting.iter().map(|&count| (0..count as u32).collect()).collect(),
        is_open: vec![false; fitting.len()],
        fitting,
        labelled: Vec::new(),
        narrowed: Vec::new(),
        looks: fixed as u64 / 4,
    };
    let mut cases = Vec::new();
    let mut open: Vec<Case> = Vec::new();
    loop {
        *letters = letters.saturating_sub(1 + std::mem::take(&mut search.looks) / LOOKS_PER_LETTER);
        if *letters == 0 {
            return Ok(Labelled::Unfinished);
        }
        let waiting = (0..board.vertices.len()).filter(|&vertex| !search.is_open[vertex]);
        let Some(vertex) = waiting.min_by_key(|&vertex| search.fitting[vertex]) else {
            return Ok(Labelled::Found(search.labels));
        };
        search.looks += 32 + board.vertices.len() as u64 / 2;
        cases.push(vertex);
        if cases.len() % 4096 == 0 {
            store.poll()?;
            store.resize(&mut memory, fixed + 16 * cases.len())?;
        }
        let mut untried = search.relations[vertex][..search.fitting[vertex]].to_vec();
        untried.sort_unstable_by(|a, b| b.cmp(a));
        search.is_open[vertex] = true;
        open.push(Case { vertex, untried, labelled: search.labelled.len(), narrowed: search.narrowed.len() });
        loop {
            let Some(case) = open.last_mut() else { return Ok(Labelled::Refuted(cases)) };
            search.undo(case);
            match case.untried.pop() {
                Some(relation) if search.place(case.vertex, relation) => break,
                Some(_) => {}
                None => {
                    search.is_open[case.vertex] = false;
                    open.pop();
                }
            }
        }
    }
}
