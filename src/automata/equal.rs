//! Comparing languages. A failed comparison returns its counterexamples.

use super::Nfa;
use super::determinise::determinise_labelled;
use crate::engine::{Bounds, Engine, FLAGGED, Layout, Table, TableWriter};
use crate::error::Result;

/// Whether two tables have the same rows. For minimal ones that is equality of languages and labels.
fn same_table(engine: &Engine, a: &Table, b: &Table) -> Result<bool> {
    let (mut same, mut reader) =
        ((a.states(), a.transitions) == (b.states(), b.transitions), b.tape.reader());
    if same {
        a.scan(engine, |_, row| {
            same &= reader.take(|bytes| {
                let other = b.layout.take_row(bytes);
                row.label == other.label && row.edges().eq(other.edges())
            })?;
            Ok(())
        })?;
    }
    Ok(same)
}

/// Up to `most` words that exactly one of two minimal automata accepts, the least first. None if they are equal.
///
/// It determinises their disjoint union, so neither has to fit in memory.
pub fn separating_words(engine: &Engine, a: &Table, b: &Table, most: u64) -> Result<Vec<Vec<u32>>> {
    if same_table(engine, a, b)? {
        return Ok(Vec::new());
    }
    engine.step("separate", || {
        let mut union = TableWriter::new(engine, Layout::new(a.layout.letters.max(b.layout.letters)));
        let mut initial = Vec::new();
        for (table, bit) in [(a, 1), (b, 2)] {
            let offset = union.states();
            initial.extend((table.states() > 0).then_some(offset));
            table.scan(engine, |_, row| {
                union.push(
                    if row.label == 0 { 0 } else { bit },
                    row.edges().map(|(letter, to)| (letter, to + offset)),
                )
            })?;
        }
        let (nfa, bounds) =
            (Nfa { table: union.snapshot()?, initial }, Bounds { flagged: most, ..Bounds::NONE });
        let one_only = |label| if label == 1 || label == 2 { FLAGGED } else { 0 };
        Ok(determinise_labelled(engine, &nfa, bounds, one_only)?.counterexamples(engine, bounds)?.0)
    })
}
