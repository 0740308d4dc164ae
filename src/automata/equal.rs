//! Comparing languages. A failed comparison returns its counterexamples.

use super::Nfa;
use super::determinise::determinise_from;
use crate::engine::{Bounds, Check, Engine, FLAGGED, Layout, Table, TableWriter};
use crate::error::{Error, Result};
use crate::labels;

/// Whether two tables have the same rows. For minimal ones that is equality of languages and labels.
pub fn same_table(engine: &Engine, a: &Table, b: &Table) -> Result<bool> {
    let mut same = (a.states(), a.transitions) == (b.states(), b.transitions);
    let mut reader = b.tape.reader();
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

/// Up to `most` words that exactly one of two minimal automata accepts, the least first and at least one.
/// `None` means that the languages are proved equal.
///
/// It determinises their disjoint union, so neither has to fit in memory.
pub fn separating_words(engine: &Engine, a: &Table, b: &Table, most: u64) -> Result<Option<Vec<Vec<u32>>>> {
    if same_table(engine, a, b)? {
        return Ok(None);
    }
    let words: Vec<_> = engine.step(labels::SEPARATE, &[a, b, &most], || {
        let mut union = TableWriter::new(engine, Layout::new(a.layout.letters.max(b.layout.letters)));
        let mut initial = Vec::new();
        for (table, bit) in [(a, 1), (b, 2)] {
            initial.extend((table.states() > 0).then_some(union.states()));
            union.append(engine, table, |label| if label == 0 { 0 } else { bit })?;
        }
        let nfa = Nfa { table: union.snapshot()?, initial };
        let bounds = Bounds { flagged: most, ..Bounds::NONE };
        let one_only = |label| if label == 1 || label == 2 { FLAGGED } else { 0 };
        let explored = determinise_from(engine, (&nfa, &Default::default()), bounds, None, one_only)?;
        match explored.check(engine, bounds)?.0 {
            Check::Passed(_) => Ok(Vec::new()),
            Check::Failed(words) => Ok(words),
            Check::CutShort => Err(Error::internal("a comparison ended undecided")),
        }
    })?;
    Ok((!words.is_empty()).then_some(words))
}
