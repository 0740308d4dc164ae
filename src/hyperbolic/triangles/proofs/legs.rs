//! What NGP is made from: the legs, and the jumps to them.
//!
//! NGP reads the sides w and v from corner a. It follows the corner reader to the meeting vertices, jumps to the
//! other two corners of an accepting triple, and follows them backwards. After the jump each *leg* reads one tape
//! only, so it is determinised and minimised by itself, which makes NGP far smaller.

use hashbrown::HashSet;

use crate::automata::{Letter, PairEdge, State, minimal, sort_distinct};
use crate::engine::{Engine, Layout, MAX_LETTERS, ResidentRows, Row, Table, TableWriter};
use crate::error::{Error, Result, ensure};
use crate::hyperbolic::triangles::corners::{
    A, B, C, Corner, Corners, Readers, SmallTriangles, in_some_triple,
};
use crate::labels;

/// The most bytes that a jump and an edge take in a growing set, the second with its sorted copy.
const JUMP_BYTES: usize = 32;
const EDGE_BYTES: usize = 64;

/// Stands for a leg, or a side, that has ended.
pub(super) const ENDED: u32 = u32::MAX;

/// A pair of letters, and a state of each leg; or with no first leg, a state of the corner reader.
pub(super) type LegMove = (u32, Option<u32>, u32);

/// The words that one tape of the corner reader reads on the way to each state, backwards.
pub(super) struct LegAutomaton {
    pub(super) table: Table,
    rows: ResidentRows,
    /// The leg's start for each state of the corner reader, or [`ENDED`] for one that is in no triple.
    starts: Vec<u32>,
}

impl LegAutomaton {
    /// The automaton has one start, whose edges are lettered by state of the corner reader and lead to the others.
    fn new(engine: &Engine, corners: &Corners, used: &[bool], at: usize) -> Result<LegAutomaton> {
        let tape = |edge: &PairEdge| if at == B { edge.y } else { edge.x };
        let graph = &corners.graph;
        let pad = corners.graph.pairs.pad();
        let letters = graph.size().max(pad.index());
        ensure!(
            letters <= MAX_LETTERS as usize,
            Error::Stopped(
                "FRD has too many states for the proof by determinising; use --proof count".into()
            )
        );
        let table = engine.step(labels::LEG, &[corners, &used, &at], || {
            let memory = engine.reserve(12 * graph.transitions(), "the reversed corner reader")?;
            let letter = |edge| if tape(edge) == pad { letters as u32 } else { tape(edge).0.into() };
            let mut edges =
                Vec::from_iter(graph.all_edges().map(|(source, edge)| (edge.target, letter(edge), source)));
            edges.sort_unstable();
            let mut out = TableWriter::new(engine, Layout::new(letters as u32));
            let mut rest = &edges[..];
            let starts = graph.states().filter(|state| used[state.index()]);
            out.push(0, starts.map(|state| (state.0, u64::from(state.0) + 1)))?;
            for state in graph.states() {
                let own = rest.split_off(..rest.partition_point(|edge| edge.0 == state)).unwrap_or_default();
                let own = own.iter().map(|&(_, letter, to)| (letter, u64::from(to.0) + 1));
                out.push(u32::from(state == State::START), own)?;
            }
            drop((edges, memory));
            minimal(engine, &out.snapshot()?.into())
        })?;
        let rows = ResidentRows::load(engine, &table, 0..table.tape.blocks.len(), "a leg of NGP")?;
        let mut starts = vec![ENDED; graph.size()];
        rows.row(0).edges().for_each(|(state, start)| starts[state as usize] = start as u32);
        Ok(LegAutomaton { table, rows, starts })
    }

    fn row(&self, state: u32) -> Option<Row<'_>> {
        (state != ENDED).then(|| self.rows.row(state as usize))
    }

    fn may_end(&self, state: u32) -> bool {
        self.row(state).is_none_or(|row| row.label != 0)
    }

    /// A state's moves, the last of them on the padding symbol if it may end.
    fn moves(&self, state: u32, pad: Letter) -> impl Iterator<Item = (Letter, u32)> {
        let edges = self.row(state).into_iter().flat_map(Row::edges);
        let edges = edges.map(|(letter, to)| (Letter(letter as u16), to as u32));
        edges.chain(self.may_end(state).then_some((pad, ENDED)))
    }
}

/// The legs at corners b and c, with all that decides the jumps.
pub(super) struct Legs<'a> {
    pub(super) readers: &'a Readers<'a>,
    small: &'a SmallTriangles,
    pub(super) b: LegAutomaton,
    pub(super) c: LegAutomaton,
}

impl<'a> Legs<'a> {
    pub(super) fn new(engine: &Engine, readers: &'a Readers<'a>, small: &'a SmallTriangles) -> Result<Self> {
        // With one reader a triple can be turned, so the states that are used are the same at each corner.
        let used = readers.try_each(|at| in_some_triple(engine, readers, small, at))?;
        let leg = |at: usize| LegAutomaton::new(engine, &readers[at], &used[at], at);
        Ok(Legs { readers, small, b: leg(B)?, c: leg(C)? })
    }

    /// The distinct starts of the legs over the accepting triples with `a` at corner a.
    /// `grown` is told how many there are so far, and may cut the work short.
    fn jumps(&self, a: State, mut grown: impl FnMut(usize) -> Option<()>) -> Option<HashSet<[u32; 2]>> {
        let readers = self.readers;
        let a = readers[A].corner(a);
        let joins = |at: usize, forward, backward| readers[at].reversed.joins(forward, backward);
        let mut starts = HashSet::new();
        let mut bs = Vec::new();
        let mut cs = Vec::new();
        for (b_kind, c_kind) in self.small.closing(a.kind) {
            bs.clear();
            let fitting = readers[B].of_kind(b_kind).iter().filter(|b| joins(B, a.forward, b.backward));
            bs.extend(fitting.map(|b| (b.forward, self.b.starts[b.state])));
            sort_distinct(&mut bs);
            cs.clear();
            let fits = |c: &&Corner| !bs.is_empty() && joins(A, c.forward, a.backward);
            let fitting = readers[C].of_kind(c_kind).iter().filter(fits);
            cs.extend(fitting.map(|c| (c.backward, self.c.starts[c.state])));
            sort_distinct(&mut cs);
            for &(forward, b) in &bs {
                let fitting = cs.iter().filter(|&&(backward, _)| joins(C, forward, backward));
                starts.extend(fitting.map(|&(_, c)| [b, c]));
                grown(starts.len())?;
            }
        }
        Some(starts)
    }

    /// Gives `edge` the moves of a pair of legs, and returns whether it accepts.
    pub(super) fn follow(&self, [b, c]: [u32; 2], mut edge: impl FnMut(u32, [u32; 2])) -> bool {
        let pairs = self.readers[A].graph.pairs;
        for (x, b) in self.b.moves(b, pairs.pad()) {
            for (y, c) in self.c.moves(c, pairs.pad()).filter(|&(_, c)| (b, c) != (ENDED, ENDED)) {
                edge(pairs.join(x, y), [b, c]);
            }
        }
        self.b.may_end(b) && self.c.may_end(c)
    }

    /// The moves of a state before the jump, in order, and whether it accepts. The jump is merged with the move that follows it.
    ///
    /// There can be many millions. `grown` is told the bytes in use and the moves so far, and may cut the work short.
    pub(super) fn leave_corner(
        &self,
        state: State,
        mut grown: impl FnMut(usize, usize) -> Option<()>,
    ) -> Option<(Vec<LegMove>, bool)> {
        let graph = &self.readers[A].graph;
        let pairs = graph.pairs;
        let mut edges = HashSet::new();
        let mut accepts = false;
        let mut make_room =
            |jumps: usize, edges: usize| grown(jumps * JUMP_BYTES + edges * EDGE_BYTES, edges);
        let jumps = self.jumps(state, |jumps| make_room(jumps, 0))?;
        let count = jumps.len();
        for legs in jumps {
            accepts |= self.follow(legs, |pair, [b, c]| _ = edges.insert((pair, Some(b), c)));
            make_room(count, edges.len())?;
        }
        for edge in graph.edges(state) {
            if edge.y != pairs.pad() {
                edges.insert((pairs.join(edge.x, edge.y), None, edge.target.0));
                continue;
            }
            // In an odd triangle corner a reads this letter of w, and corner c the letter of v beside it.
            let jumps = self.jumps(edge.target, |jumps| make_room(jumps, edges.len()))?;
            for &[b, c] in &jumps {
                edges.extend(self.c.moves(c, pairs.pad()).map(|(y, c)| (pairs.join(edge.x, y), Some(b), c)));
                make_room(jumps.len(), edges.len())?;
            }
        }
        let mut edges = Vec::from_iter(edges);
        edges.sort_unstable();
        Some((edges, accepts))
    }
}
