//! Section 3 of the paper: the loop that proves a group hyperbolic by finding the acceptor of all geodesics.

use serde::Serialize;

use crate::automata::{Acceptor, PairGraph, State, determinise, pack, project_first, unpack, word_of};
use crate::engine::{Bounds, Construction, Engine, FLAGGED, Successors, Table};
use crate::error::Result;
use crate::group::{Element, Elements, Group, Moves};
use crate::store::persist_struct;

/// A round ends once it has found this many geodesics that are not yet accepted.
const MISSING: Bounds = Bounds { flagged: 2000, ..Bounds::NONE };

/// By default the loop gives up once differences are this much longer than 2γ.
const WIDTH_MARGIN: usize = 16;

/// By default it also gives up when the rounds have together passed this many states, and the width has grown twice.
const PATIENCE: u64 = 12_000_000;

/// A row of the paper's Table 1.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Round {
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
}
persist_struct!(Round {
    differences,
    width,
    equality_states,
    equality_minimal_states,
    acceptor_states,
    acceptor_minimal_states,
    test_states
});

/// The automata of a hyperbolic group's geodesics.
#[derive(Clone)]
pub struct Geodesics {
    /// GW: all geodesic words.
    pub acceptor: Table,
    /// GE: each geodesic word with its short-lex form.
    pub equality: Table,
}
persist_struct!(Geodesics { acceptor, equality });

/// The pairs of equally long words that a machine shows to be equal, the second of them accepted by `second`.
///
/// States: the difference, and the state of `second`.
struct Equality<'a> {
    moves: &'a Moves,
    second: &'a Acceptor,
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
        let ([difference, state], pairs) = (unpack(key), self.moves.pairs);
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
    geodesics: &'a Acceptor,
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
        let (mut edges, equal) = (self.equality.edges(pair), self.equality.labels[pair] != 0);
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

/// Runs the loop. `None` means that it gave up, which proves nothing. `rounds` is left with the rounds so far.
///
/// It gives up when a difference is longer than `max_width`, or without that by the two default limits.
/// It saves its state in the running step, which must be its own.
pub fn find(
    engine: &Engine,
    group: &Group,
    max_width: Option<usize>,
    rounds: &mut Vec<Round>,
) -> Result<Option<Geodesics>> {
    let mut elements: Elements;
    (elements, *rounds) =
        engine.restore()?.unwrap_or_else(|| (group.structure.differences.clone(), Vec::new()));
    let found = run_rounds(engine, group, max_width, &mut elements, rounds)?;
    if found.is_none() {
        // This forgets the searches that were cut short, so that higher limits can take them further.
        engine.save(&(elements, rounds.clone()))?;
    }
    Ok(found)
}

fn run_rounds(
    engine: &Engine,
    group: &Group,
    max_width: Option<usize>,
    elements: &mut Elements,
    rounds: &mut Vec<Round>,
) -> Result<Option<Geodesics>> {
    let (generators, pairs) = (group.generators, group.generators.pairs());
    let gamma = group.structure.differences.longest();
    loop {
        let mut round =
            Round { differences: elements.count(), width: elements.longest(), ..Round::default() };
        if round.width > max_width.unwrap_or(2 * gamma + WIDTH_MARGIN) {
            return Ok(None);
        }
        let widths = Vec::from_iter(rounds.iter().map(|round| round.width).chain([round.width]));
        let growing = max_width.is_none() && widths.windows(2).filter(|pair| pair[1] > pair[0]).count() >= 2;
        let spent: u64 = rounds
            .iter()
            .map(|round| round.equality_states + 4 * round.acceptor_states + round.test_states)
            .sum();
        let left = if growing { PATIENCE.saturating_sub(spent) } else { u64::MAX };

        let moves = group.machine(engine, elements)?;
        let raw = engine
            .explore("building GE", Equality { moves: &moves, second: &group.words }, Bounds::NONE)?
            .table;
        let equality = engine.refine(&engine.trim(&raw)?)?;
        (round.equality_states, round.equality_minimal_states) = (raw.states(), equality.states());
        let subsets =
            determinise(engine, &project_first(engine, &equality, pairs)?.into(), Bounds::states(left / 4))?;
        if !subsets.complete {
            return Ok(None);
        }
        let acceptor = engine.refine(&subsets.table)?;
        (round.acceptor_states, round.acceptor_minimal_states) = (subsets.table.states(), acceptor.states());

        let geodesics = accepted_prefixes(engine, &acceptor)?;
        let bounds = Bounds { states: left, ..MISSING };
        let graph = PairGraph::load(engine, &equality, pairs, "the automaton GE")?;
        let test = engine.explore("testing GW", Test { equality: &graph, geodesics: &geodesics }, bounds)?;
        let (missing, searched) = test.counterexamples(engine, bounds)?;
        if missing.is_empty() && !test.complete {
            return Ok(None);
        }
        round.test_states = searched;
        engine.monitor.note(format!(
            "round {}: {} differences of length up to {}, GW has {} states",
            rounds.len() + 1,
            round.differences,
            round.width,
            round.acceptor_minimal_states
        ));
        rounds.push(round);
        if missing.is_empty() {
            return Ok(Some(Geodesics { acceptor, equality }));
        }
        let mut reduction = group.reducer().start();
        for word in missing.iter().map(|path| word_of(path)) {
            let form = reduction.product(&[&word]);
            elements.add_pair(generators, &word, &form, |word| reduction.reduce(word));
        }
        engine.save(&(elements.clone(), rounds.clone()))?;
    }
}

/// The words all of whose prefixes GW accepts. Once T is empty these are all geodesics, and so all that GW accepts.
fn accepted_prefixes(engine: &Engine, acceptor: &Table) -> Result<Acceptor> {
    let mut geodesics = Acceptor::load(engine, acceptor, "the geodesic acceptor")?;
    let mut accepts = Vec::new();
    acceptor.for_each(engine, |_, row| accepts.push(row.label != 0))?;
    geodesics.cut_edges_into(|state| !accepts[state]);
    Ok(geodesics)
}
