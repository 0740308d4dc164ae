//! The paper's proof of completeness: NGP, its determinisation GP, and the comparison with L(W) × L(W^R).
//!
//! NGP reads the sides w and v from corner a. It follows the corner reader to the meeting vertices, jumps to the
//! other two corners of an accepting triple, and follows them backwards. After the jump each *leg* reads one tape
//! only, so it is determinised and minimised by itself, which makes NGP far smaller.

use hashbrown::HashSet;

use super::{Complete, Coverage};
use crate::automata::{
    Acceptor, Letter, Nfa, PairEdge, Pairs, State, determinise, minimal, pack, separating_words, unpack,
};
use crate::engine::{
    Bounds, Construction, Engine, Layout, MAX_LETTERS, ResidentRows, Row, Successors, Table, TableWriter,
};
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::{
    A, B, C, Corners, Readers, Sides, SmallTriangles, in_some_triple,
};
use crate::labels;

/// The most missing pairs to return. A round is dear, so it should yield many.
const MISSING: u64 = 4000;

/// The most bytes that a jump and an edge take in a growing set, the second with its sorted copy.
const JUMP_BYTES: usize = 32;
const EDGE_BYTES: usize = 64;

/// Stands for a leg, or a side, that has ended.
const ENDED: u32 = u32::MAX;

/// The words that one tape of the corner reader reads on the way to each state, backwards.
struct LegAutomaton {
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
        if letters > MAX_LETTERS as usize {
            return Err(Error::Stopped(
                "FRD has too many states for the proof by determinising; use --proof count".into(),
            ));
        }
        let table = engine.step(labels::LEG, &[corners, &used, &at], || {
            let memory = engine.reserve(12 * graph.transitions(), "the reversed corner reader")?;
            let letter = |edge| if tape(edge) == pad { letters as u32 } else { tape(edge).0.into() };
            let mut edges =
                Vec::from_iter(corners.edges().map(|(source, edge)| (edge.target, letter(edge), source)));
            edges.sort_unstable();
            let mut out = TableWriter::new(engine, Layout::new(letters as u32));
            let mut rest = &edges[..];
            out.push(
                0,
                graph
                    .states()
                    .filter(|state| used[state.index()])
                    .map(|state| (state.0, u64::from(state.0) + 1)),
            )?;
            for state in graph.states() {
                let own = rest.split_off(..rest.partition_point(|edge| edge.0 == state)).unwrap_or_default();
                out.push(
                    u32::from(state == State::START),
                    own.iter().map(|&(_, letter, to)| (letter, u64::from(to.0) + 1)),
                )?;
            }
            drop((edges, memory));
            minimal(engine, &out.snapshot()?.into())
        })?;
        let rows = ResidentRows::load(engine, &table, 0..table.tape.blocks.len(), "a leg of NGP")?;
        let mut starts = vec![ENDED; graph.size()];
        rows.row(0).edges().for_each(|(state, start)| starts[state as usize] = start as u32);
        Ok(LegAutomaton { rows, starts })
    }

    fn row(&self, state: u32) -> Option<Row<'_>> {
        (state != ENDED).then(|| self.rows.row(state as usize))
    }

    fn may_end(&self, state: u32) -> bool {
        self.row(state).is_none_or(|row| row.label != 0)
    }

    /// A state's moves, the last of them on the padding symbol if it may end.
    fn moves(&self, state: u32, pad: Letter) -> impl Iterator<Item = (Letter, u32)> {
        let edges = self
            .row(state)
            .into_iter()
            .flat_map(Row::edges)
            .map(|(letter, to)| (Letter(letter as u16), to as u32));
        edges.chain(self.may_end(state).then_some((pad, ENDED)))
    }
}

/// NGP. States: a state of the corner reader before the jump, and a state of each leg after it. The jump is merged
/// with the move that follows it.
struct Nondeterministic<'a> {
    engine: &'a Engine,
    readers: &'a Readers<'a>,
    small: &'a SmallTriangles,
    b: LegAutomaton,
    c: LegAutomaton,
}

impl Nondeterministic<'_> {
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
            bs.extend(
                readers[B]
                    .of_kind(b_kind)
                    .iter()
                    .filter(|b| joins(B, a.forward, b.backward))
                    .map(|b| (b.forward, self.b.starts[b.state])),
            );
            bs.sort_unstable();
            bs.dedup();
            cs.clear();
            cs.extend(
                readers[C]
                    .of_kind(c_kind)
                    .iter()
                    .filter(|c| !bs.is_empty() && joins(A, c.forward, a.backward))
                    .map(|c| (c.backward, self.c.starts[c.state])),
            );
            cs.sort_unstable();
            cs.dedup();
            for &(forward, b) in &bs {
                starts.extend(
                    cs.iter().filter(|&&(backward, _)| joins(C, forward, backward)).map(|&(_, c)| [b, c]),
                );
                grown(starts.len())?;
            }
        }
        Some(starts)
    }

    /// Gives `edge` the moves of a pair of legs, and returns whether it accepts.
    fn follow(&self, [b, c]: [u32; 2], mut edge: impl FnMut(u32, [u32; 2])) -> bool {
        let pairs = self.readers[A].graph.pairs;
        for (x, b) in self.b.moves(b, pairs.pad()) {
            for (y, c) in self.c.moves(c, pairs.pad()).filter(|&(_, c)| (b, c) != (ENDED, ENDED)) {
                edge(pairs.join(x, y), [b, c]);
            }
        }
        self.b.may_end(b) && self.c.may_end(c)
    }

    /// Gives `out` the moves of a state before the jump, and returns whether it accepts. There can be many millions.
    fn leave_corner(&self, state: State, out: &mut Successors) -> Option<bool> {
        let graph = &self.readers[A].graph;
        let pairs = graph.pairs;
        let mut edges = HashSet::new();
        let mut accepts = false;
        let mut make_room = |jumps: usize, edges: usize| {
            out.make_room(self.engine, jumps * JUMP_BYTES + edges * (EDGE_BYTES + Successors::BYTES))
        };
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
        for (pair, b, last) in edges {
            out.push_with(pair, |bytes| b.into_iter().chain([last]).for_each(|number| pack(bytes, [number])));
        }
        Some(accepts)
    }
}

impl Construction for Nondeterministic<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.readers[A].graph.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 4]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        if key.len() == 8 {
            return self
                .follow(unpack(key), |pair, legs| out.push_with(pair, |bytes| pack(bytes, legs)))
                .into();
        }
        self.leave_corner(State(unpack::<1>(key)[0]), out).unwrap_or_default().into()
    }
}

/// Builds NGP.
pub fn nondeterministic(engine: &Engine, readers: &Readers, small: &SmallTriangles) -> Result<Table> {
    engine.step(labels::NGP, &[readers, small], || {
        // With one reader a triple can be turned, so the states that are used are the same at each corner.
        let used = readers.try_each(|at| in_some_triple(engine, readers, small, at))?;
        let leg = |at: usize| LegAutomaton::new(engine, &readers[at], &used[at], at);
        let construction = Nondeterministic { engine, readers, small, b: leg(B)?, c: leg(C)? };
        Ok(engine
            .explore(labels::NGP_STATES, &[readers, small], "building NGP", construction, Bounds::NONE)?
            .table)
    })
}

/// All padded pairs in L(W) × L(W^R). States: one of each, or the end of its word.
struct AllPairs<'a>(&'a Acceptor, &'a Acceptor, Pairs);

impl Construction for AllPairs<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.2.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 8]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [first, second] = unpack(key);
        let pairs = self.2;
        let moves = |words: &Acceptor, state: u32| {
            let edges = (state != ENDED).then(|| words.edges(State(state))).into_iter().flatten();
            Vec::from_iter(edges.map(|(letter, to)| (letter, to.0)).chain([(pairs.pad(), ENDED)]))
        };
        let seconds = moves(self.1, second);
        for (x, s) in moves(self.0, first) {
            for &(y, t) in seconds.iter().filter(|&&(_, t)| (s, t) != (ENDED, ENDED)) {
                out.push_with(pairs.join(x, y), |bytes| pack(bytes, [s, t]));
            }
        }
        1
    }
}

/// The outcome of determinising NGP.
pub struct Determinised {
    /// The states of GP as built.
    pub states: u64,
    /// Its transitions.
    pub transitions: u64,
    /// Its states once minimised.
    pub minimal_states: u64,
    /// Whether it has all pairs.
    pub coverage: Coverage,
}

/// Determinises and minimises NGP, and compares it with the automaton of all pairs.
pub fn compare(engine: &Engine, sides: &Sides, ngp: &Table) -> Result<Determinised> {
    let pairs = sides.group.generators.pairs();
    let ((states, transitions), accepted) = engine.step(labels::GP, &[ngp], || {
        let raw = determinise(engine, &Nfa::from(ngp.clone()), Bounds::NONE)?.table;
        Ok(((raw.states(), raw.transitions), engine.refine(&raw)?))
    })?;
    let all = engine.refine(
        &engine
            .explore(
                labels::ALL_PAIRS,
                &[sides],
                "building all pairs",
                AllPairs(sides.words(), &sides.reversed().words, pairs),
                Bounds::NONE,
            )?
            .table,
    )?;
    let sides = |path: &Vec<u32>| {
        let (w, mut v) = pairs.unzip(path);
        v.reverse();
        (w, v)
    };
    let coverage = match separating_words(engine, &accepted, &all, MISSING)? {
        None => Coverage::Complete(Complete(())),
        Some(paths) => Coverage::Missing(paths.iter().map(sides).collect()),
    };
    Ok(Determinised { states, transitions, minimal_states: accepted.states(), coverage })
}
