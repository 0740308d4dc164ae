//! Changing the letters and labels of a table in one pass: projection and transposition.

use super::{Pairs, minimal};
use crate::engine::{Engine, Layout, Table, TableWriter};
use crate::error::Result;
use crate::labels;

/// The same states over `letters` letters, with labels and letters mapped. Edges mapped to `None` go.
pub fn relabel(
    engine: &Engine,
    table: &Table,
    letters: u32,
    label: impl Fn(u32) -> u32,
    letter: impl Fn(u32) -> Option<u32>,
) -> Result<Table> {
    let mut out = TableWriter::new(engine, Layout::new(letters));
    let mut edges = Vec::new();
    table.scan(engine, |_, row| {
        edges.extend(row.edges().filter_map(|(old, target)| Some((letter(old)?, target))));
        edges.sort_unstable();
        out.push(label(row.label), edges.drain(..))
    })?;
    out.snapshot()
}

/// The same table on tapes of its own, which outlast the folder that it was read from.
pub fn copy(engine: &Engine, table: &Table) -> Result<Table> {
    let mut out = TableWriter::new(engine, table.layout);
    out.append(engine, table, |label| label)?;
    out.snapshot()
}

/// The nondeterministic automaton for the first words of the pairs that `table` accepts.
pub fn project_first(engine: &Engine, table: &Table, pairs: Pairs) -> Result<Table> {
    let first = |pair| Some(pairs.split(pair).0.index() as u32);
    relabel(engine, table, pairs.letters.into(), |label| label, first)
}

/// The minimal automaton for the pairs that `table` accepts, each the other way round.
pub fn transpose(engine: &Engine, table: &Table, pairs: Pairs) -> Result<Table> {
    let swap = |pair| Some(pairs.split(pair)).map(|(x, y)| pairs.join(y, x));
    engine.step(labels::TRANSPOSE, &[table], || {
        minimal(engine, &relabel(engine, table, pairs.count(), |label| label, swap)?.into())
    })
}
