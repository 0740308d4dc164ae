//! Simulation: q simulates p if it accepts whenever p does, and can answer each move of p by one that simulates again.
//! Then q accepts all that p does, so p adds nothing to a set that has q.

use crate::automata::determinise::Dominance;
use crate::automata::{Nfa, each_member, has_member};
use crate::engine::Engine;
use crate::error::Result;
use crate::labels;

/// A round tests about states²·letters moves. This many take a fraction of a second.
const MOST_WORK: u64 = 1 << 27;

/// The memory for an edge, in two sorted lists.
const EDGE_BYTES: u64 = 24;

/// Which states can stand for which, as one step. Nothing is found for an automaton that is large or has empty moves.
pub(super) fn dominance(engine: &Engine, nfa: &Nfa) -> Result<Dominance> {
    engine.step(labels::SIMULATION, || {
        let table = &nfa.table;
        let letters = table.layout.letters as usize;
        let work = table.states().saturating_mul(table.states()).saturating_mul(letters.max(1) as u64);
        if work > MOST_WORK || work / 4 + table.transitions * EDGE_BYTES > engine.available() as u64 / 4 {
            return Ok(Dominance::default());
        }
        engine.monitor.begin_task("finding simulations");
        let states = table.states() as usize;
        let stride = states.div_ceil(64);
        let bytes = 8 * states * (letters + 2 * stride) + (table.transitions * EDGE_BYTES) as usize;
        let _memory = engine.reserve(bytes, "the simulations of an automaton")?;
        let mut edges = Vec::new();
        let mut accepts = Vec::new();
        table.for_each(engine, |state, row| {
            accepts.push(row.label != 0);
            edges.extend(row.edges().map(|(letter, target)| [state as u32, letter, target as u32]));
        })?;
        if edges.iter().any(|edge| edge[1] as usize == letters) {
            return Ok(Dominance::default());
        }
        let bits = |has: &dyn Fn(usize) -> bool| {
            let word = |at: usize| {
                (64 * at..states.min(64 * at + 64)).fold(0, |word, it| word | u64::from(has(it)) << (it % 64))
            };
            Vec::from_iter((0..stride).map(word))
        };
        let mut above = Vec::from_iter(accepts.iter().map(|&own| bits(&|other| accepts[other] || !own)));
        refine(engine, &edges, letters, &mut above)?;
        // Of states that simulate each other the first stands for the rest.
        let strictly = |p: usize| bits(&|q| has_member(&above[p], q) && (q < p || !has_member(&above[q], p)));
        Ok(Dominance::new(stride, (0..states).flat_map(strictly).collect()))
    })
}

/// Takes from each `above[p]` the states that cannot answer some move of p, until none is left to take.
fn refine(engine: &Engine, edges: &[[u32; 3]], letters: usize, above: &mut [Vec<u64>]) -> Result<()> {
    let mut starts = vec![0; above.len() * letters + 1];
    edges
        .iter()
        .for_each(|&[source, letter, _]| starts[source as usize * letters + letter as usize + 1] += 1);
    (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut backwards =
        Vec::from_iter(edges.iter().map(|&[source, letter, target]| [target, letter, source]));
    backwards.sort_unstable();
    let mut has_changed = vec![true; above.len()];
    let mut able = Vec::new();
    while has_changed.contains(&true) {
        for into in backwards.chunk_by(|a, b| a[0] == b[0]) {
            let target = into[0][0] as usize;
            if !std::mem::take(&mut has_changed[target]) {
                continue;
            }
            engine.poll()?;
            for moves in into.chunk_by(|a, b| a[1] == b[1]) {
                let candidates =
                    |at: usize| moves.iter().fold(0, |word, edge| word | above[edge[2] as usize][at]);
                able.clear();
                able.resize(above[target].len(), 0u64);
                each_member((0..able.len()).map(candidates), |other| {
                    let at = other * letters + moves[0][1] as usize;
                    let mut answers = edges[starts[at]..starts[at + 1]].iter();
                    able[other / 64] |=
                        u64::from(answers.any(|it| has_member(&above[target], it[2] as usize)))
                            << (other % 64);
                });
                for source in moves.iter().map(|edge| edge[2] as usize) {
                    for (word, able) in above[source].iter_mut().zip(&able) {
                        has_changed[source] |= *word & !able != 0;
                        *word &= able;
                    }
                }
            }
        }
        // A state with no edge into it passes nothing on.
        let is_target =
            |state: usize| backwards.binary_search_by_key(&(state as u32), |edge| edge[0]).is_ok();
        has_changed.iter_mut().enumerate().for_each(|(state, has_changed)| *has_changed &= is_target(state));
    }
    Ok(())
}
