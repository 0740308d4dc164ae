//! Graphviz output.

use super::{FileAutomaton, Output};
use crate::engine::Engine;
use crate::error::Result;

pub(super) fn write(engine: &Engine, out: &mut Output, automaton: &FileAutomaton) -> Result<()> {
    let table = &automaton.nfa.table;
    out.put("digraph automaton {\n  rankdir=LR;\n  node [shape=circle];\n")?;
    for state in automaton.nfa.initial.iter().map(|state| state + 1) {
        out.put(format!("  start{state} [shape=point];\n  start{state} -> {state};\n"))?;
    }
    let name = |letter| match letter == table.layout.letters {
        true => "ε".to_owned(),
        false => automaton.alphabet.name(letter).replace('\\', "\\\\").replace('"', "\\\""),
    };
    out.put_rows(engine, table, |state, row, text| {
        let shape = if row.label == 0 { "" } else { " [shape=doublecircle]" };
        text.extend(format!("  {}{shape};\n", state + 1).bytes());
        for (letter, target) in row.edges() {
            text.extend(format!("  {} -> {} [label=\"{}\"];\n", state + 1, target + 1, name(letter)).bytes());
        }
    })?;
    out.put("}\n")
}
