//! Turning every edge round, for an automaton of any size.

use crate::automata::Nfa;
use crate::engine::Engine;
use crate::engine::edge_sort::{EdgeSorter, FINAL, into_table};
use crate::error::Result;
use crate::labels;

/// The automaton of the reversed words, on the same states, as one step.
pub(super) fn reversed(engine: &Engine, nfa: &Nfa) -> Result<Nfa> {
    engine.step(labels::REVERSAL, &[nfa], || {
        engine.monitor.begin_task("reversing");
        let table = &nfa.table;
        let mut memory = engine.reserve(0, "the accepting states")?;
        let mut sorter = EdgeSorter::new(engine)?;
        let mut initial = Vec::new();
        table.scan(engine, |state, row| {
            if row.label != 0 {
                initial.push(state);
                engine.resize(&mut memory, 8 * initial.capacity())?;
            }
            row.edges().try_for_each(|(letter, target)| sorter.push((target, letter, state)))
        })?;
        nfa.initial.iter().try_for_each(|&state| sorter.push((state, FINAL, state)))?;
        let table = into_table(engine, sorter.finish()?, table.layout.letters, table.states(), |edge| edge)?;
        Ok(Nfa { table, initial })
    })
}
