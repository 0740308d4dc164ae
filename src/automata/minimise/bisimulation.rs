//! Merging the states of a nondeterministic automaton that can match each other's every move, forwards or backwards.
//!
//! It only saves work, so it is left out for an automaton that does not fit in memory or is slow to settle.

use hashbrown::HashMap;

use super::reversal::reversed;
use crate::automata::{Nfa, sort_distinct};
use crate::engine::{Engine, Layout, ResidentRows, TableWriter};
use crate::error::Result;
use crate::labels;

/// The memory for an edge, as a row and in a signature, and for a state.
const EDGE_BYTES: u64 = 24;
const STATE_BYTES: u64 = 128;

/// A chain of n states takes n rounds, and has little to merge.
const MOST_ROUNDS: usize = 64;

/// An automaton for the same language, with no more states.
pub(super) fn reduced(engine: &Engine, nfa: &Nfa) -> Result<Nfa> {
    engine.step(labels::BISIMULATION, &[nfa], || {
        let backwards = quotient(engine, &reversed(engine, &quotient(engine, nfa)?)?)?;
        reversed(engine, &backwards)
    })
}

/// As one step, since it depends on the budget.
fn quotient(engine: &Engine, nfa: &Nfa) -> Result<Nfa> {
    engine.step(labels::QUOTIENT, &[nfa], || {
        let table = &nfa.table;
        let bytes = table.transitions * EDGE_BYTES + table.states() * STATE_BYTES;
        if bytes > (engine.available() / 2).min(ResidentRows::LIMIT) as u64 {
            return Ok(nfa.clone());
        }
        engine.monitor.begin_task("merging bisimilar states");
        let rows = ResidentRows::load(engine, table, 0..table.tape.blocks.len(), "an automaton")?;
        let _memory = engine.reserve(bytes as usize, "the classes of an automaton")?;
        let layout = Layout::new(table.layout.letters);
        let mut classes = vec![0; table.states() as usize];
        let mut count = 1;
        for _ in 0..MOST_ROUNDS {
            engine.poll()?;
            // A state's signature is its label, and its edges with classes for targets. They are compared in full.
            let signature = |state: usize| {
                let row = rows.row(state);
                let mut edges =
                    Vec::from_iter(row.edges().map(|(letter, to)| layout.edge(letter, classes[to as usize])));
                layout.sort(&mut edges);
                (row.label, edges)
            };
            let mut numbers = HashMap::new();
            let finer = Vec::from_iter((0..classes.len()).map(|state| {
                let next = numbers.len() as u64;
                *numbers.entry((classes[state], signature(state))).or_insert(next)
            }));
            if numbers.len() > count {
                count = numbers.len();
                classes = finer;
                continue;
            }
            // Classes are numbered in order of their first states.
            let mut out = TableWriter::new(engine, layout);
            for (state, &class) in classes.iter().enumerate() {
                if class == out.states() {
                    let (label, edges) = signature(state);
                    out.push_packed(label, &edges)?;
                }
            }
            let mut initial = Vec::from_iter(nfa.initial.iter().map(|&state| classes[state as usize]));
            sort_distinct(&mut initial);
            return Ok(Nfa { table: out.snapshot()?, initial });
        }
        Ok(nfa.clone())
    })
}
