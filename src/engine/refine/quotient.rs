//! The quotient by a partition, and the exact check that the partition is stable.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::classes::SignatureClasses;
use super::gather::{Gather, Packed, Source, Targets};
use crate::engine::{Layout, ResidentRows, Row, Table, TableWriter};
use crate::error::Result;
use crate::store::bytes::{fixed_values, put_slice, put_varint, take_slice, take_varint};
use crate::store::{Tape, Writer};

/// The quotient, if every state agrees with its class in its label and in the classes of its targets.
pub(super) fn if_stable(gather: &mut Gather, classes: &SignatureClasses) -> Result<Option<Table>> {
    match classes.firsts.count() {
        // Different signatures prove different languages, and a signature other than zero a live state.
        count if count == gather.table.states() => Ok(Some(gather.table.clone())),
        count if count + gather.engine.origin <= u16::MAX.into() => checked::<u16>(gather, classes),
        count if count + gather.engine.origin <= u32::MAX.into() => checked::<u32>(gather, classes),
        _ => checked::<u64>(gather, classes),
    }
}

fn checked<T: Packed>(gather: &mut Gather, classes: &SignatureClasses) -> Result<Option<Table>> {
    let quotient = first_rows::<T>(gather, classes)?;
    Ok(agrees::<T>(gather, classes, &quotient)?.then_some(quotient))
}

/// Sets `edges` to the row's edges between live classes. `first` counts the edges of the block so far.
#[inline(always)]
fn map_row<T: Packed>(layout: Layout, row: Row, targets: Targets<T>, first: usize, edges: &mut Vec<u64>) {
    edges.resize(row.count, 0);
    let slots = &mut edges[..];
    let (kept, _) = row.fold((0, first), |(kept, edge), letter, target| {
        let class = targets.get(edge, target);
        slots[kept] = layout.edge(letter, class.saturating_sub(1));
        (kept + usize::from(class != 0), edge + 1)
    });
    edges.truncate(kept);
}

/// The row of the first state of each live class.
fn first_rows<T: Packed>(gather: &mut Gather, classes: &SignatureClasses) -> Result<Table> {
    let engine = gather.engine;
    let layout = gather.table.layout;
    let starts = gather.starts.clone();
    let firsts = &classes.firsts;
    let parts = gather.pass::<T, _>(
        &mut None,
        Source { column: &classes.column, width: 8 },
        |index| firsts.rank(starts[index]) < firsts.rank(starts[index + 1]),
        || (TableWriter::new(engine, layout), Vec::new()),
        |(writer, edges), index, block, targets| {
            let mut edge = 0;
            for (state, row) in (starts[index]..).zip(layout.rows(block)) {
                if firsts.contains(state) {
                    map_row(layout, row, targets, edge, edges);
                    writer.push_packed(row.label, edges)?;
                }
                edge += row.count;
            }
            Ok(())
        },
    )?;
    let parts = parts.into_iter().map(|(mut writer, _)| writer.snapshot());
    Ok(Table::join(layout, parts.collect::<Result<_>>()?))
}

/// Cuts a table's blocks into runs that take at most `room` bytes in memory. There is at least one.
fn windows(table: &Table, room: usize) -> Vec<Range<usize>> {
    let mut windows = Vec::new();
    let mut start = 0;
    let mut bytes = 0;
    for (index, block) in table.tape.blocks.iter().enumerate() {
        let footprint = ResidentRows::footprint(block.length as u64, block.items);
        if bytes + footprint > room && index > start {
            windows.push(start..index);
            start = index;
            bytes = 0;
        }
        bytes += footprint;
    }
    windows.push(start..table.tape.blocks.len());
    windows
}

/// Compares every other state's row with its class's. Classes in the first window of the quotient are compared
/// at once; the rows for each other window are set aside until it is loaded.
fn agrees<T: Packed>(gather: &mut Gather, classes: &SignatureClasses, quotient: &Table) -> Result<bool> {
    const WHAT: &str = "a part of the minimal automaton";
    let engine = gather.engine;
    let layout = quotient.layout;
    let starts = gather.starts.clone();
    let windows = windows(quotient, (engine.available() / 3).min(ResidentRows::LIMIT));
    let class_starts = quotient.tape.starts();
    let firsts: Vec<u64> = windows.iter().map(|window| class_starts[window.start]).collect();
    let writers = (windows.len() - 1) * gather.span_count();
    let block_size =
        (engine.capacity() / 8 / writers.max(1)).clamp(engine.block_size / 16, engine.block_size);
    let buffers = engine.reserve(writers * block_size, "the buffers of a minimisation")?;
    let resident = ResidentRows::load(engine, quotient, windows[0].clone(), WHAT)?;
    let stable = AtomicBool::new(true);
    let expect = |holds: bool| {
        if !holds {
            stable.store(false, Relaxed);
        }
    };

    let writer = |_| Writer::new(engine).with_block_size(block_size);
    let parts = gather.pass::<T, _>(
        &mut None,
        Source { column: &classes.column, width: 8 },
        |_| stable.load(Relaxed),
        || (Vec::from_iter((1..windows.len()).map(writer)), Vec::new(), Vec::new()),
        |(later, edges, bytes), index, block, targets| {
            let own = classes.column.blocks[index].view()?;
            let mut edge = 0;
            for ((state, row), class) in (starts[index]..).zip(layout.rows(block)).zip(fixed_values(&own, 8))
            {
                edge += row.count;
                if classes.firsts.contains(state) {
                    continue;
                }
                map_row(layout, row, targets, edge - row.count, edges);
                let Some(class) = class.checked_sub(1) else {
                    expect(row.label == 0 && edges.is_empty());
                    continue;
                };
                match firsts.partition_point(|&first| first <= class) - 1 {
                    0 => {
                        let model = resident.row(class as usize);
                        let differences =
                            || model.edges().zip(&*edges).map(|((x, to), own)| layout.edge(x, to) ^ own);
                        let has_its_shape = (model.label, model.count) == (row.label, edges.len());
                        expect(has_its_shape && differences().fold(0, |any, it| any | it) == 0);
                    }
                    window => later[window - 1].push(|out| {
                        bytes.clear();
                        layout.put_row(bytes, row.label, edges);
                        put_varint(out, class - firsts[window]);
                        put_slice(out, bytes);
                    })?,
                }
            }
            Ok(())
        },
    )?;
    let mut set_aside = vec![Vec::new(); windows.len() - 1];
    for (later, ..) in parts {
        for (tapes, writer) in set_aside.iter_mut().zip(later) {
            tapes.push(writer.finish()?);
        }
    }
    drop((resident, buffers));

    for (window, tapes) in windows.into_iter().skip(1).zip(set_aside) {
        let resident = ResidentRows::load(engine, quotient, window, WHAT)?;
        engine.run(tapes, |tape: Tape| {
            tape.scan(engine, |bytes| {
                let class = take_varint(bytes) as usize;
                // A row's header gives its length, so a match of this prefix is a match of the whole row.
                expect(resident.bytes_from(class).starts_with(take_slice(bytes)));
                Ok(())
            })
        })?;
    }
    Ok(stable.into_inner())
}
