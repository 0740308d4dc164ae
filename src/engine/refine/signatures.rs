//! Columns of signatures, and the round that deepens them by one letter.

use super::gather::{Gather, Source};
use crate::engine::{Engine, Layout, Row, Table};
use crate::error::Result;
use crate::store::bytes::{fixed_values, mix, scale};
use crate::store::{Tape, Vectors, Writer};

/// The column of `value` over the states, in order.
pub(super) fn column(
    engine: &Engine,
    table: &Table,
    mut value: impl FnMut(u64, Row) -> Result<u64>,
) -> Result<Tape> {
    let mut writer = Writer::new(engine);
    let mut bytes = Vec::new();
    for (block, start) in table.tape.blocks.iter().zip(table.tape.starts()) {
        engine.poll()?;
        bytes.clear();
        for (state, row) in (start..).zip(table.layout.rows(&block.view()?)) {
            bytes.extend_from_slice(&value(state, row)?.to_le_bytes());
        }
        writer.push_block(&bytes, block.items)?;
    }
    writer.finish()
}

/// Signatures of the labels alone.
pub(super) fn initial(engine: &Engine, table: &Table) -> Result<Tape> {
    column(engine, table, |_, row| Ok(mix(row.label.into())))
}

/// The letters whose weights are in a table.
const WEIGHTS: usize = 1024;

/// An odd multiplier for each letter, different in each round.
pub(super) struct Weights([u64; WEIGHTS]);

impl Weights {
    pub(super) fn new(round: u64) -> Weights {
        Weights(std::array::from_fn(|letter| mix(mix(round + 1) ^ letter as u64) | 1))
    }

    #[inline(always)]
    pub(super) fn of(&self, letter: u32) -> u64 {
        self.0[letter as usize % WEIGHTS]
            .wrapping_add(u64::from(letter / WEIGHTS as u32).wrapping_mul(0x9e37_79b9_7f4a_7c16))
    }
}

/// The signatures one letter deeper. An edge to a dead state adds zero, just as a missing edge does.
pub(super) fn round(gather: &mut Gather, signatures: &Tape, round: u64) -> Result<Tape> {
    let engine = gather.engine;
    let layout = gather.table.layout;
    let weights = Weights::new(round);
    // Targets are seen through 32 bits. A collision there only delays a split, as the next round salts anew.
    let salt = mix(!round) | 1;
    let mask = engine.hash_mask | engine.hash_mask >> 32;
    let source =
        Source { column: signatures, convert: |signature: u64| signature.wrapping_mul(salt) >> 32 & mask };
    let start = || (Writer::new(engine), Vec::new());
    let parts = gather.repeated_pass(source, start, |(writer, bytes), index, block, targets| {
        bytes.clear();
        bytes.extend_from_slice(&signatures.blocks[index].view()?);
        let signatures = bytes.as_chunks_mut().0;
        let mut edges = 0..;
        match targets.by_state().filter(|_| layout.letters as usize <= WEIGHTS) {
            Some(values) => deepen(signatures, layout, block, salt, |letter, target| {
                u64::from(values[target as usize]).wrapping_mul(weights.0[letter as usize % WEIGHTS])
            }),
            None => deepen(signatures, layout, block, salt, |letter, target| {
                targets.get(edges.next().unwrap_or_default(), target).wrapping_mul(weights.of(letter))
            }),
        }
        writer.push_block(bytes, bytes.len() as u64 / 8)
    })?;
    Ok(Tape::join(parts.into_iter().map(|(writer, _)| writer.finish()).collect::<Result<Vec<_>>>()?))
}

/// One block of a round, given what each edge adds. As a function of its own it keeps its arguments in registers.
#[inline(never)]
fn deepen(
    signatures: &mut [[u8; 8]],
    layout: Layout,
    mut rows: &[u8],
    salt: u64,
    mut term: impl FnMut(u32, u64) -> u64,
) {
    Vectors::Widest.run(
        #[inline(always)]
        move || {
            for signature in signatures {
                let row = layout.take_row(&mut rows);
                let own =
                    u64::from_le_bytes(*signature).wrapping_add(u64::from(row.label).wrapping_mul(salt));
                *signature = mix(row.fold(own, |sum, letter, target| sum.wrapping_add(term(letter, target))))
                    .to_le_bytes();
            }
        },
    );
}

/// Whether some class, of a sample of those in `old`, is split in `new`.
pub(super) fn split_seen(engine: &Engine, old: &Tape, new: &Tape) -> Result<bool> {
    let slots = (engine.available() / 64).min(1 << 16).min(4 * old.items() as usize).max(1);
    let _memory = engine.reserve(24 * slots, "a sample of the classes")?;
    let mut sample = vec![None; slots];
    for (old, new) in old.blocks.iter().zip(&new.blocks) {
        for (old, new) in fixed_values(&old.view()?, 8).zip(fixed_values(&new.view()?, 8)) {
            let (class, image) = *sample[scale(old, slots)].get_or_insert((old, new));
            if class == old && image != new {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
