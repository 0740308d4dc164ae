//! Section 3 of the paper: one round of the loop that proves a group hyperbolic by finding the acceptor of all geodesics.

use super::fixed_point::FixedPoint;
use crate::automata::{
    DenseAcceptor, PairGraph, State, Word, determinise, pack, project_first, unpack, word_of,
};
use crate::automatic::{AutomaticGroup, DifferenceMachine, Element, Elements};
use crate::engine::{Bounds, Check, Construction, Engine, FLAGGED, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::persist_struct;

/// A test ends once it has found this many geodesics that are not yet accepted. More would mostly repeat their differences.
const MISSING: Bounds = Bounds { flagged: 2000, ..Bounds::NONE };

/// What a state of GW's subset construction costs, in states of GE or T.
pub const SUBSET_COST: u64 = 4;

/// A row of the paper's Table 1.
#[derive(Clone, Debug, Default)]
pub struct BigonRow {
    /// The size of WD.
    pub differences: usize,
    /// The greatest length in WD.
    pub width: usize,
    /// The states of GE as built.
    pub equality_states: u64,
    /// The states of GE once minimised.
    pub equality_minimal_states: u64,
    /// The states of GW as built.
    pub acceptor_states: u64,
    /// The states of GW once minimised.
    pub acceptor_minimal_states: u64,
    /// The states of T, up to where it was abandoned.
    pub test_states: u64,
    /// Whether it is a round towards the fixed point instead. Its product then stands for T, and only the last builds GW.
    pub fixed_point: bool,
}
persist_struct!(BigonRow {
    differences,
    width,
    equality_states,
    equality_minimal_states,
    acceptor_states,
    acceptor_minimal_states,
    test_states;
    since 3: fixed_point
});

impl BigonRow {
    /// Its work, in states.
    pub fn cost(&self) -> u64 {
        self.equality_states + SUBSET_COST * self.acceptor_states + self.test_states
    }
}

/// Automata that accept only geodesics, and perhaps all of them.
#[derive(Clone)]
pub struct Candidate {
    acceptor: Table,
    equality: Table,
}
persist_struct!(Candidate { acceptor, equality });

/// The automata of all geodesics, whose existence proves the group hyperbolic. Only a [`Candidate`] that has passed its test, or is a fixed point, makes them.
#[derive(Clone)]
pub struct Geodesics(Candidate);
persist_struct!(Geodesics { 0 });

impl Geodesics {
    /// GW: all geodesic words.
    pub fn acceptor(&self) -> &Table {
        &self.0.acceptor
    }

    /// GE: each geodesic word with its short-lex form.
    pub fn equality(&self) -> &Table {
        &self.0.equality
    }
}

/// What the test of a candidate showed.
pub enum Tested {
    /// T is empty.
    Proved(Geodesics),
    /// Geodesics that the candidate rejects. There is at least one.
    Missing(Vec<Word>),
    /// Nothing, within its bound.
    CutShort,
}

/// The pairs of equally long words that a machine shows to be equal, the second of them accepted by `second`.
///
/// States: the difference, and the state of `second`.
struct Equality<'a> {
    moves: &'a DifferenceMachine,
    second: &'a DenseAcceptor,
}

impl Construction for Equality<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.moves.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 8]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [difference, state] = unpack(key);
        let pairs = self.moves.pairs;
        for x in pairs.singles() {
            for &(y, to) in self.moves.on(Element(difference), x).iter().filter(|&&(y, _)| y != pairs.pad()) {
                if let Some(next) = self.second.step(State(state), y) {
                    out.push_with(pairs.join(x, y), |bytes| pack(bytes, [to.0, next.0]));
                }
            }
        }
        u32::from(difference == Element::IDENTITY.0)
    }
}

/// T: flags the words u·x that GW rejects, although it accepts u, and v·x for the short-lex form v of u.
///
/// States: GE's state on (u, v), and GW's state on each word. Only the first word is on the tape.
///
/// A least geodesic u·x that GW rejects is such a word: u is accepted, and so is the geodesic v·x, because its
/// differences from its own short-lex form are those of a multiplier.
struct Test<'a> {
    equality: &'a PairGraph,
    geodesics: &'a DenseAcceptor,
}

impl Construction for Test<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.equality.pairs.letters.into()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 12]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        if key.len() != 12 {
            return FLAGGED;
        }
        let [pair, first, second] = unpack(key).map(State);
        let mut edges = self.equality.edges(pair);
        let equal = self.equality.labels[pair] != 0;
        for x in self.equality.pairs.singles() {
            let on_x = edges.split_off(..edges.iter().take_while(|edge| edge.x == x).count());
            let Some(own) = self.geodesics.step(first, x) else {
                if equal && self.geodesics.step(second, x).is_some() {
                    out.push_with(x.0.into(), |bytes| pack(bytes, [first.0, x.0.into()]));
                }
                continue;
            };
            for edge in on_x.unwrap_or_default() {
                if let Some(next) = self.geodesics.step(second, edge.y) {
                    out.push_with(x.0.into(), |bytes| pack(bytes, [edge.target.0, own.0, next.0]));
                }
            }
        }
        0
    }
}

/// GE for some differences, which must include D_M. Its sizes go into `round`.
pub fn equality(
    engine: &Engine,
    group: &AutomaticGroup,
    elements: &Elements,
    round: &mut BigonRow,
) -> Result<Table> {
    let moves = group.machine(engine, elements)?;
    let pairs = Equality { moves: &moves, second: &group.words };
    let raw = engine.explore(labels::EQUALITY, &[group, elements], "building GE", pairs, Bounds::NONE)?.table;
    let minimal = engine.refine(&engine.trim(&raw)?)?;
    round.equality_states = raw.states();
    round.equality_minimal_states = minimal.states();
    Ok(minimal)
}

impl Candidate {
    /// Builds GW from GE, unless that takes over `most` states. Its sizes go into `round`.
    pub fn new(
        engine: &Engine,
        group: &AutomaticGroup,
        equality: &Table,
        most: u64,
        round: &mut BigonRow,
    ) -> Result<Option<Self>> {
        let built = engine.step(labels::BOUNDED_ACCEPTOR.keyed(most), &[equality], || {
            let words = project_first(engine, equality, group.generators.pairs())?;
            let subsets = determinise(engine, &words.into(), Bounds::states(most))?;
            let built =
                subsets.exhaustive().map(|_| Ok((subsets.table.states(), engine.refine(&subsets.table)?)));
            built.transpose()
        })?;
        Ok(built.map(|(states, acceptor)| {
            round.acceptor_states = states;
            round.acceptor_minimal_states = acceptor.states();
            Candidate { acceptor, equality: equality.clone() }
        }))
    }

    /// A candidate whose GE is a fixed point needs no test.
    pub(super) fn at(self, _: FixedPoint) -> Geodesics {
        Geodesics(self)
    }

    /// Searches up to `most` states of T. Also returns the states that it took.
    pub fn test(self, engine: &Engine, group: &AutomaticGroup, most: u64) -> Result<(Tested, u64)> {
        let bounds = Bounds { states: most, ..MISSING };
        let explored = engine.step(labels::BOUNDED_TEST.keyed(most), &[&self], || {
            let geodesics = &accepted_prefixes(engine, &self.acceptor)?;
            let equality =
                &PairGraph::load(engine, &self.equality, group.generators.pairs(), "the automaton GE")?;
            engine.explore(labels::TEST, &[&self], "testing GW", Test { equality, geodesics }, bounds)
        })?;
        let (check, states) = explored.check(engine, bounds)?;
        let tested = match check {
            Check::Passed(_) => Tested::Proved(Geodesics(self)),
            Check::Failed(paths) => Tested::Missing(paths.iter().map(|path| word_of(path)).collect()),
            Check::CutShort => Tested::CutShort,
        };
        Ok((tested, states))
    }
}

/// The words all of whose prefixes GW accepts. Once T is empty these are all geodesics, and so all that GW accepts.
fn accepted_prefixes(engine: &Engine, acceptor: &Table) -> Result<DenseAcceptor> {
    let mut geodesics = DenseAcceptor::load(engine, acceptor, "the geodesic acceptor")?;
    let mut accepts = Vec::new();
    acceptor.for_each(engine, |_, row| accepts.push(row.label != 0))?;
    geodesics.cut_edges_into(|state| !accepts[state]);
    Ok(geodesics)
}
