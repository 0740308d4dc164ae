//! Simulation: q simulates p if it accepts whenever p does, and can answer each move of p by one that simulates again.
//! Then q accepts all that p does, so p adds nothing to a set that has q.
//!
//! It only saves work, so it is left out for an automaton that does not fit in memory or is slow to settle.

use std::collections::{BTreeSet, VecDeque};

use super::graph::PlainNfa;
use crate::automata::Lists;
use crate::automata::dominance::Dominance;
use crate::automata::{Nfa, add_member, each_member, has_member, sort_distinct};
use crate::engine::{Engine, Table, TableWriter};
use crate::error::Result;
use crate::labels;
use crate::store::Parked;

/// The relation starts from this many short words, each of which a state must accept if one that it simulates does.
/// They take out most pairs at a fraction of the cost of refining.
const WORDS: usize = 200;

/// With more pairs in order than this for each state, using the order costs more than it saves.
const MOST_PAIRS_PER_STATE: usize = 512;

/// Refining gives up after states²·letters times this many steps, some thirty times the usual; but not before the second number.
/// A long chain would take a round for each of its states.
const MOST_WORK: (usize, usize) = (2, 1 << 27);

/// About how many microseconds [`simulated`] takes.
pub(super) fn cost(table: &Table) -> u64 {
    table.states().saturating_mul(table.states()).saturating_mul(table.layout.letters.into()) / 4000
}

/// An automaton for the same language in which no two states simulate each other, and the order among them; unless
/// nothing is found. It is one step.
pub(super) fn simulated(engine: &Engine, nfa: &Nfa) -> Result<Option<(Nfa, Parked<Dominance>)>> {
    engine.step(labels::SIMULATION, &[nfa], || {
        let states = nfa.table.states() as usize;
        let room = engine.available() / 4;
        let bytes = (states + 2 * WORDS).saturating_mul(8 * states.div_ceil(64) + 64);
        let Some(graph) = PlainNfa::load(engine, nfa, if bytes < room { room } else { 0 })? else {
            return Ok(None);
        };
        engine.monitor.begin_task("finding simulations");
        let _memory = engine.reserve(bytes, "the simulations of an automaton")?;
        let mut above = by_short_words(engine, &graph)?;
        if !refine(engine, &graph, &mut above)? {
            return Ok(None);
        }
        quotient(engine, nfa, &graph, &above, room)
    })
}

/// For each state, a bit vector of those that may simulate it.
fn by_short_words(engine: &Engine, graph: &PlainNfa) -> Result<Vec<Vec<u64>>> {
    let mut all = vec![0; graph.accepting.len()];
    (0..graph.states).for_each(|state| add_member(&mut all, state));
    let mut above = vec![all; graph.states];
    let mut seen = BTreeSet::from([graph.accepting.clone()]);
    let mut queue = VecDeque::from([graph.accepting.clone()]);
    while let Some(accepting) = queue.pop_front() {
        engine.poll()?;
        each_member(accepting.iter().copied(), |state| _ = intersect(&mut above[state], &accepting));
        for letter in 0..graph.letters {
            if seen.len() < WORDS {
                let longer = graph.preimage(&accepting, letter);
                queue.extend(seen.insert(longer.clone()).then_some(longer));
            }
        }
    }
    Ok(above)
}

/// Returns whether `set` has changed.
fn intersect(set: &mut [u64], other: &[u64]) -> bool {
    let lost = set.iter_mut().zip(other).map(|(word, other)| std::mem::replace(word, *word & other) & !other);
    lost.fold(0, |all, lost| all | lost) != 0
}

/// Takes from each `above[p]` the states that cannot answer some move of p, until none is left to take.
/// Returns whether it got that far.
fn refine(engine: &Engine, graph: &PlainNfa, above: &mut [Vec<u64>]) -> Result<bool> {
    let most = graph.states.pow(2).saturating_mul(graph.letters * MOST_WORK.0).max(MOST_WORK.1);
    let mut work = 0;
    let size = |set: &[u64]| set.iter().map(|word| word.count_ones() as usize).sum::<usize>();
    let mut has_changed = vec![true; graph.states];
    loop {
        // Small sets are the cheapest to pass on, and make the large ones smaller before their turn.
        let mut changed = Vec::from_iter((0..graph.states).filter(|&state| has_changed[state]));
        changed.sort_by_cached_key(|&state| size(&above[state]));
        if changed.is_empty() {
            return Ok(true);
        }
        work += graph.states;
        for target in changed {
            engine.poll()?;
            if work > most {
                return Ok(false);
            }
            has_changed[target] = false;
            let cost = size(&above[target]) + graph.accepting.len();
            for letter in (0..graph.letters).filter(|&it| !graph.sources(target as u32, it).is_empty()) {
                work += cost;
                let able = graph.preimage(&above[target], letter);
                for &source in graph.sources(target as u32, letter) {
                    has_changed[source as usize] |= intersect(&mut above[source as usize], &able);
                }
            }
        }
    }
}

/// Of states that simulate each other, the first stands for the rest.
fn quotient(
    engine: &Engine,
    nfa: &Nfa,
    graph: &PlainNfa,
    above: &[Vec<u64>],
    room: usize,
) -> Result<Option<(Nfa, Parked<Dominance>)>> {
    let mut leaders = Vec::new();
    let mut numbers = vec![u32::MAX; graph.states];
    for state in 0..graph.states {
        if numbers[state] == u32::MAX {
            each_member(above[state].iter().copied(), |other| {
                if has_member(&above[other], state) {
                    numbers[other] = leaders.len() as u32;
                }
            });
            leaders.push(state);
        }
    }
    let most = (MOST_PAIRS_PER_STATE * leaders.len()).min(room / 64).min(1 << 30);
    let _memory = engine.reserve(16 * most, "the simulations of an automaton")?;
    let mut order = Lists::default();
    for &state in &leaders {
        let mut higher = Vec::new();
        each_member(above[state].iter().copied().filter(|_| order.items() < most), |other| {
            let is_leader = other != state && leaders[numbers[other] as usize] == other;
            higher.extend(is_leader.then_some(numbers[other]));
        });
        order.push(higher);
    }
    let dominance = if order.items() < most { Dominance::new(order) } else { Dominance::default() };
    if dominance.is_empty() && leaders.len() == graph.states {
        return Ok(None);
    }
    let greatest = |states: &[u32]| {
        let mut all = Vec::from_iter(states.iter().map(|&state| numbers[state as usize]));
        sort_distinct(&mut all);
        let is_needed = |&&state: &&u32| !dominance.is_needless(state, |it| all.binary_search(&it).is_ok());
        Vec::from_iter(all.iter().filter(is_needed).map(|&state| u64::from(state)))
    };
    let mut out = TableWriter::new(engine, crate::engine::Layout::new(nfa.table.layout.letters));
    for &state in &leaders {
        let on = |letter| {
            greatest(graph.targets(state as u32, letter)).into_iter().map(move |to| (letter as u32, to))
        };
        out.push(has_member(&graph.accepting, state).into(), (0..graph.letters).flat_map(on))?;
    }
    let nfa = Nfa { table: out.snapshot()?, initial: greatest(&graph.initial) };
    Ok(Some((nfa, Parked::new(engine, &dominance)?)))
}
