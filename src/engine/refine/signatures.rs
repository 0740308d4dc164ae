//! Columns of signatures, and the round that deepens them by one letter.

use std::ops::Range;

use super::gather::{Gather, Packed, Source};
use crate::engine::{Engine, Layout, Row, Table};
use crate::error::Result;
use crate::store::bytes::{fixed_values, mix, scale};
use crate::store::{Tape, Vectors, Writer};

/// The column of `value` over the states of some blocks, in order.
pub(super) fn column(
    engine: &Engine,
    table: &Table,
    span: Range<usize>,
    mut value: impl FnMut(u64, Row) -> Result<u64>,
) -> Result<Tape> {
    let mut writer = Writer::new(engine);
    let mut bytes = Vec::new();
    for (block, &start) in table.tape.blocks[span.clone()].iter().zip(&table.tape.starts()[span]) {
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
    let part = |span| column(engine, table, span, |_, row| Ok(mix(row.label.into())));
    engine.run(engine.spans(&table.tape), part).map(Tape::join)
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

/// Makes the rounds of one minimisation.
///
/// A round sees each target through a *digest*, as wide as fits in memory for all states at once. A collision there only delays
/// a split, as the next round salts anew, and even with one byte that costs less than asking the disk. Narrow digests go through
/// a run of rounds, and only the last of those reads the signatures, and adds to each all the digests that its state has had.
pub(super) struct MooreRounds {
    /// The bytes of a digest.
    width: usize,
    /// Those that the last round wrote, with the round that they are for.
    digests: Option<(u64, Tape)>,
}

impl MooreRounds {
    pub(super) fn new(gather: &Gather) -> MooreRounds {
        let width = [4, 2, 1].into_iter().find(|&width| gather.has_room_for(width)).unwrap_or(2);
        MooreRounds { width, digests: None }
    }

    /// The signatures after the run that starts with round `first`, and the round that is next. An edge to a dead state
    /// adds zero, just as a missing edge does.
    pub(super) fn run(&mut self, gather: &mut Gather, signatures: &Tape, first: u64) -> Result<(Tape, u64)> {
        let rounds = first..(first + 1).next_multiple_of(4 / self.width as u64);
        let deeper = match self.width {
            1 => self.run_with::<u8>(gather, signatures, rounds.clone()),
            2 => self.run_with::<u16>(gather, signatures, rounds.clone()),
            _ => self.run_with::<u32>(gather, signatures, rounds.clone()),
        };
        Ok((deeper?, rounds.end))
    }

    fn run_with<T: Packed>(
        &mut self,
        gather: &mut Gather,
        signatures: &Tape,
        rounds: Range<u64>,
    ) -> Result<Tape> {
        let engine = gather.engine;
        let mut digests = match self.digests.take() {
            Some((own, digests)) if own == rounds.start => digests,
            _ => {
                let mut writer = Writer::new(engine);
                for block in &signatures.blocks {
                    engine.poll()?;
                    digest::<T>(engine, &block.view()?, rounds.start, &mut writer)?;
                }
                writer.finish()?
            }
        };
        let mut history = Vec::new();
        for number in rounds.start..rounds.end - 1 {
            (_, digests) = round::<T>(gather, &digests, number, None)?;
            history.push(digests.clone());
        }
        let (deeper, digests) = round::<T>(gather, &digests, rounds.end - 1, Some((signatures, &history)))?;
        self.digests = Some((rounds.end, digests));
        Ok(deeper)
    }
}

/// One round. Returns the signatures, if it is given those `before` with the digests since, and the next digests.
fn round<T: Packed>(
    gather: &mut Gather,
    digests: &Tape,
    number: u64,
    before: Option<(&Tape, &[Tape])>,
) -> Result<(Tape, Tape)> {
    let engine = gather.engine;
    let table = gather.table;
    let layout = table.layout;
    let weights = Weights::new(number);
    let source = Source { column: digests, width: size_of::<T>() };
    let start = || (Writer::new(engine), Writer::new(engine), Vec::new());
    let parts =
        gather.repeated_pass::<T, _>(source, start, |(deeper, digests, bytes), index, block, targets| {
            let states = table.tape.blocks[index].items;
            bytes.clear();
            match before {
                Some((signatures, history)) => recall::<T>(signatures, history, index, bytes)?,
                None => bytes.resize(8 * states as usize, 0),
            }
            let signatures = bytes.as_chunks_mut().0;
            let mut edges = 0..;
            match targets.by_state().filter(|_| layout.letters as usize <= WEIGHTS) {
                Some(values) => deepen(signatures, layout, block, salt(number), |letter, target| {
                    values[target as usize].into().wrapping_mul(weights.0[letter as usize % WEIGHTS])
                }),
                None => deepen(signatures, layout, block, salt(number), |letter, target| {
                    targets.get(edges.next().unwrap_or_default(), target).wrapping_mul(weights.of(letter))
                }),
            }
            digest::<T>(engine, bytes, number + 1, digests)?;
            before.map_or(Ok(()), |_| deeper.push_block(bytes, states))
        })?;
    let tapes = parts.into_iter().map(|(deeper, digests, _)| Ok((deeper.finish()?, digests.finish()?)));
    let (deeper, digests): (Vec<_>, Vec<_>) = tapes.collect::<Result<_>>()?;
    Ok((Tape::join(deeper), Tape::join(digests)))
}

/// Appends one block of the signatures, with the digests in `history` mixed in.
fn recall<T>(signatures: &Tape, history: &[Tape], index: usize, bytes: &mut Vec<u8>) -> Result<()> {
    bytes.extend_from_slice(&signatures.blocks[index].view()?);
    for digests in history {
        let view = digests.blocks[index].view()?;
        for (signature, digest) in bytes.as_chunks_mut().0.iter_mut().zip(fixed_values(&view, size_of::<T>()))
        {
            *signature = mix(u64::from_le_bytes(*signature).wrapping_add(digest)).to_le_bytes();
        }
    }
    Ok(())
}

fn salt(round: u64) -> u64 {
    mix(!round) | 1
}

/// Appends a block with the digests that a round has of some signatures.
fn digest<T>(engine: &Engine, signatures: &[u8], round: u64, out: &mut Writer) -> Result<()> {
    let signatures = signatures.as_chunks().0;
    let salt = salt(round);
    let mut bytes = vec![0; size_of::<T>() * signatures.len()];
    for (digest, signature) in bytes.chunks_exact_mut(size_of::<T>()).zip(signatures) {
        let hash = u64::from_le_bytes(*signature).wrapping_mul(salt) & engine.hash_mask;
        digest.copy_from_slice(&hash.to_le_bytes()[8 - size_of::<T>()..]);
    }
    out.push_block(&bytes, signatures.len() as u64)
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
