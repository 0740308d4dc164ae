//! The paper's proof with no table of either NGP or GP, for when no pair is missing.
//!
//! After the jump, NGP's rows are products of rows of its two small legs, so they are made as they are needed. Each set of GP is paired with
//! the state that the same word leads to among all pairs. If the two always have the same label and the same letters, their
//! languages are equal. The second automaton is minimal, so a set then has only one partner, and the search has counted GP itself.

use super::determinise::Determinised;
use super::legs::{LegMove, Legs};
use crate::automata::{Letter, Lists, Needs, NfaRows, Pairs, State, SubsetBuilder, SubsetKeys};
use crate::engine::{
    Bounds, Construction, Engine, FLAGGED, Keys, Layout, MAX_STATES, ResidentRows, Successors, Table,
    TableWriter,
};
use crate::error::{Result, unless_too_large};
use crate::hyperbolic::triangles::corners::{A, Readers, SmallTriangles};
use crate::labels;
use crate::store::bytes::{load, mask_of, put_fixed, width_of};
use crate::store::{Reservation, persist_struct};

const WHAT: &str = "the legs and corners of NGP";

/// The corners whose rows are made together, for each thread.
const CORNERS_AT_ONCE: usize = 32;

/// The share of the memory for the rows of all corners, or else for a page of them. Few sets have a corner, and a small page serves many.
const ROWS_PERCENT: [usize; 2] = [25, 12];

/// NGP in little space. Its states are those of the corner reader, and after them all pairs of states of the legs, with the
/// first leg's above the bits of the second's. A leg that has ended is in the state after its last.
#[derive(Clone)]
pub struct Factored {
    b: Table,
    c: Table,
    /// The rows of the states before the jump.
    corners: Table,
}
persist_struct!(Factored { b, c, corners });

/// The bits of a pair that hold the state of the second leg.
fn shift(c: &Table) -> u32 {
    u64::BITS - c.states().leading_zeros()
}

/// The table of [`Factored::corners`]. It saves its state in the running step.
fn corners(engine: &Engine, legs: &Legs) -> Result<Table> {
    engine.monitor.begin_task("building NGP");
    let reader = &legs.readers[A];
    let graph = &reader.graph;
    let layout = Layout::new(graph.pairs.count());
    let [b_end, c_end] = [&legs.b, &legs.c].map(|leg| leg.table.states());
    let shift = shift(&legs.c.table);
    let pack = |(pair, b, last): LegMove| {
        let target = |b: u32| graph.size() as u64 + (b_end.min(b.into()) << shift | c_end.min(last.into()));
        layout.edge(pair, b.map_or(last.into(), target))
    };
    let row = |state: State| {
        let mut memory = engine.reserve(0, WHAT)?;
        let mut outcome = Ok(());
        let grown = |bytes: usize, _| {
            if bytes > memory.bytes() {
                outcome = engine.poll_for_stop().and_then(|()| engine.resize(&mut memory, bytes + bytes / 8));
            }
            outcome.is_ok().then_some(())
        };
        // No move leads to an odd corner, as the jump follows at once.
        let moves = (!reader.corner(state).kind.is_odd()).then(|| legs.leave_corner(state, grown));
        let (moves, accepts) = moves.flatten().unwrap_or_default();
        outcome?;
        engine.resize(&mut memory, size_of::<LegMove>() * moves.len())?;
        Ok((accepts, Vec::from_iter(moves.into_iter().map(pack)), memory))
    };
    let mut table = TableWriter::extending(engine, engine.restore()?.unwrap_or(Table::empty(layout)));
    while let done = table.states() as usize
        && done < graph.size()
    {
        engine.monitor.progress(done as u64, (graph.size() - done) as u64);
        engine.safe_point(|| table.snapshot())?;
        let states = graph.states().skip(done).take(CORNERS_AT_ONCE * engine.threads);
        for (accepts, edges, _memory) in engine.run(states, row)? {
            table.push_packed(accepts.into(), &edges)?;
        }
    }
    table.snapshot()
}

impl Factored {
    /// NGP, unless even this form is too large for the budget.
    pub fn new(engine: &Engine, readers: &Readers, small: &SmallTriangles) -> Result<Option<Factored>> {
        let legs = &Legs::new(engine, readers, small)?;
        let [b, c] = [&legs.b, &legs.c].map(|leg| leg.table.clone());
        if b.states() >= (MAX_STATES / 2) >> shift(&c) {
            return Ok(None);
        }
        let corners = engine
            .step(labels::CORNER_ROWS, &[readers, small], || unless_too_large(corners(engine, legs)))?;
        Ok(corners.map(|corners| Factored { b, c, corners }))
    }

    /// The states of NGP, and the sizes of GP, if that has the language of the minimal automaton `all`. It gives nothing
    /// if GP has another, or if NGP does not fit the budget.
    pub fn prove(&self, engine: &Engine, pairs: Pairs, all: &Table) -> Result<Option<(u64, Determinised)>> {
        let rows = || ResidentRows::load(engine, all, 0..all.tape.blocks.len(), WHAT);
        let load = || Ok((Rows::load(engine, self, pairs)?, rows()?));
        let Some((mut ngp, rows)) = unless_too_large(load())? else { return Ok(None) };
        let beside = Beside { ngp: &mut ngp, all: rows, width: width_of(all.states()) };
        let bounds = Bounds::FIRST_FLAG;
        let gp = engine.explore(labels::GP_BESIDE_ALL, &[self, all], "determinising", beside, bounds)?;
        if gp.exhaustive().is_none() {
            return Ok(None);
        }
        let mut transitions = 0;
        gp.table.for_each(engine, |_, row| transitions += u64::from(row.label))?;
        let (states, minimal_states) = (gp.table.states(), all.states());
        let reached = engine.build(labels::NGP_COUNT, &[self], "counting the states of NGP", ngp)?;
        Ok(Some((
            reached.states(),
            Determinised { states, transitions, minimal_states, missing: Vec::new() },
        )))
    }
}

/// NGP, ready to be expanded.
struct Rows<'a> {
    engine: &'a Engine,
    letters: u32,
    /// For each state of a leg, what each of its moves adds to a pair of letters and to a state.
    b: Lists<(u32, u64)>,
    c: Lists<(u32, u64)>,
    shift: u32,
    corners: NfaRows<'a>,
    /// The state that is the first pair.
    first_pair: u64,
    encoding: SubsetKeys,
    _memory: Reservation,
}

/// The moves of a leg, with a move on the padding symbol wherever it may end.
fn moves(
    engine: &Engine,
    leg: &Table,
    pad: Letter,
    share: impl Fn(Letter, u64) -> (u32, u64),
) -> Result<Lists<(u32, u64)>> {
    let end = share(pad, leg.states());
    let mut moves =
        Lists::with_room(leg.states() as usize + 1, (leg.transitions + leg.states()) as usize + 1);
    leg.for_each(engine, |state, row| {
        // The first row only lists the starts.
        let edges = row.edges().filter(|_| state > 0).map(|(letter, to)| share(Letter(letter as u16), to));
        moves.push(edges.chain((row.label != 0).then_some(end)));
    })?;
    moves.push([end]);
    Ok(moves)
}

impl<'a> Rows<'a> {
    fn load(engine: &'a Engine, Factored { b, c, corners }: &'a Factored, pairs: Pairs) -> Result<Rows<'a>> {
        let bytes = |leg: &Table| 16 * leg.transitions as usize + 20 * (leg.states() as usize + 1);
        let shift = shift(c);
        let first_pair = corners.states();
        Ok(Rows {
            _memory: engine.reserve(bytes(b) + bytes(c), WHAT)?,
            b: moves(engine, b, pairs.pad(), |x, to| (pairs.join(x, Letter(0)), first_pair + (to << shift)))?,
            c: moves(engine, c, pairs.pad(), |y, to| (pairs.join(Letter(0), y), to))?,
            corners: NfaRows::new(engine, corners, ROWS_PERCENT)?,
            encoding: SubsetKeys::below(first_pair + ((b.states() + 1) << shift)),
            letters: pairs.count(),
            engine,
            shift,
            first_pair,
        })
    }

    /// Loads the rows of the corners in some of the first keys, whose sets start at `offset`.
    fn prepare_at(&mut self, offset: usize, keys: Keys) -> Result<usize> {
        self.corners.prepare(Needs { offset, encoding: self.encoding, states: self.first_pair }, keys)
    }

    /// Gives `add` the edges of `states`, each of which takes `bytes` bytes. One that accepts has an edge on two padding symbols.
    #[inline(always)]
    fn gather(
        &self,
        states: &[u8],
        bytes: usize,
        out: &mut Successors,
        mut add: impl FnMut(&mut Successors, u32, u64),
    ) -> Option<()> {
        let mut edges = 0;
        let mut make_room = |out: &mut Successors, more: usize| {
            edges += more;
            out.make_room(self.engine, edges * bytes + edges.min(self.letters as usize) * Successors::BYTES)
        };
        for state in self.encoding.members(states) {
            let Some(legs) = state.checked_sub(self.first_pair) else {
                let row = self.corners.row(self.corners.locate(state));
                make_room(out, row.count)?;
                row.fold((), |(), pair, target| add(out, pair, target));
                if row.label != 0 {
                    add(out, self.letters, 0);
                }
                continue;
            };
            let firsts = &self.b[(legs >> self.shift) as usize];
            let seconds = &self.c[(legs & ((1 << self.shift) - 1)) as usize];
            make_room(out, firsts.len() * seconds.len())?;
            firsts.iter().for_each(|&(x, b)| seconds.iter().for_each(|&(y, c)| add(out, x + y, b + c)));
        }
        Some(())
    }
}

/// The states of NGP, each as a set of one.
impl Construction for Rows<'_> {
    type Scratch = ();
    const KEEPS_EDGES: bool = false;

    fn letters(&self) -> u32 {
        self.letters
    }

    fn start(&self) -> Vec<u8> {
        self.encoding.key([0])
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        self.gather(key, Successors::BYTES, out, |out, letter, target| {
            if letter < self.letters {
                out.push_with(letter, |bytes| self.encoding.append(target, bytes));
            }
        });
        0
    }

    fn is_paged(&self) -> bool {
        self.corners.is_paged()
    }

    fn prepare(&mut self, keys: Keys) -> Result<usize> {
        self.prepare_at(0, keys)
    }
}

/// States: one of `all`, and then a set of NGP's. The label is the number of edges, or is flagged if the two differ.
struct Beside<'a, 'b> {
    ngp: &'b mut Rows<'a>,
    all: ResidentRows,
    /// The bytes of a state of `all`.
    width: usize,
}

impl Construction for Beside<'_, '_> {
    type Scratch = SubsetBuilder;
    const KEEPS_EDGES: bool = false;

    fn letters(&self) -> u32 {
        self.ngp.letters()
    }

    fn start(&self) -> Vec<u8> {
        [vec![0; self.width], self.ngp.start()].concat()
    }

    fn expand(&self, key: &[u8], builder: &mut SubsetBuilder, out: &mut Successors) -> u32 {
        let partner = self.all.row((load(key, 0) & mask_of(self.width)) as usize);
        let add = |_: &mut Successors, letter, target| builder.add(letter, target);
        if self.ngp.gather(&key[self.width..], SubsetBuilder::EDGE_BYTES, out, add).is_none() {
            return FLAGGED;
        }
        let mut expected = partner.edges();
        let mut accepts = false;
        let mut agrees = true;
        builder.drain(|letter, members| {
            if letter == self.letters() {
                return accepts = true;
            }
            match expected.next() {
                Some((own, target)) if own == letter => out.push_with(letter, |bytes| {
                    put_fixed(bytes, target, self.width);
                    self.ngp.encoding.write(members, bytes);
                }),
                _ => agrees = false,
            }
        });
        agrees &= expected.len() == 0 && accepts == (partner.label != 0);
        if agrees { partner.count as u32 } else { FLAGGED }
    }

    fn is_paged(&self) -> bool {
        self.ngp.is_paged()
    }

    fn prepare(&mut self, keys: Keys) -> Result<usize> {
        self.ngp.prepare_at(self.width, keys)
    }
}
