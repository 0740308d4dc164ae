//! Dropping the states from which nothing is accepted.

use super::{Engine, Row, Table, TableWriter};
use crate::error::Result;
use crate::labels;
use crate::store::Bits;

impl Engine {
    /// The live part of a table, which may be nondeterministic. The states keep their order.
    ///
    /// It sweeps the table backwards until no state is added, which takes one sweep for each backward edge that
    /// a path to acceptance needs. That suits products, which are shallow and mostly dead.
    pub fn trim(&self, table: &Table) -> Result<Table> {
        self.step(labels::TRIM, &[table], || {
            let layout = table.layout;
            let blocks = &table.tape.blocks;
            let starts = table.tape.starts();
            let live = Bits::new(self, table.states(), "the live states")?;
            let spans = self.spans(&table.tape);
            let sweep = |span: std::ops::Range<usize>| {
                let mut grew = false;
                let mut undecided = Vec::new();
                for index in span.rev() {
                    self.poll()?;
                    let view = blocks[index].view()?;
                    let mut rest = &*view;
                    let mut state = starts[index];
                    while !rest.is_empty() {
                        let offset = view.len() - rest.len();
                        let row = layout.take_row(&mut rest);
                        if (row.count > 0 || row.label != 0) && !live.contains(state) {
                            undecided.push((offset as u32, (state - starts[index]) as u32));
                        }
                        state += 1;
                    }
                    for (offset, state) in undecided.drain(..).rev() {
                        let row = layout.take_row(&mut &view[offset as usize..]);
                        if row.edges().fold(row.label != 0, |any, (_, target)| any | live.contains(target)) {
                            live.insert(starts[index] + u64::from(state));
                            grew = true;
                        }
                    }
                }
                Ok(grew)
            };
            while self.run(spans.clone(), sweep)?.contains(&true) {}

            let live = live.ranked();
            let parts = self.run(spans, |span| {
                let mut out = TableWriter::new(self, layout);
                for index in span {
                    let view = blocks[index].view()?;
                    let is_live = |(state, _): &(u64, Row)| live.contains(*state);
                    for (_, row) in (starts[index]..).zip(layout.rows(&view)).filter(is_live) {
                        let edges = row.edges().filter(|&(_, target)| live.contains(target));
                        out.push(row.label, edges.map(|(letter, target)| (letter, live.rank(target))))?;
                    }
                }
                out.snapshot()
            })?;
            Ok(Table::join(layout, parts))
        })
    }
}
