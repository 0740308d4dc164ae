//! From signatures to class numbers.

use hashbrown::HashMap;

use crate::engine::Engine;
use crate::error::Result;
use crate::store::bytes::{fixed_values, mix, put_varint, scale, take_varint};
use crate::store::{Bits, RankedBits, Reader, Tape, Writer};

/// The most that a hash map takes for an entry, while it doubles.
const ENTRY: usize = 64;

/// The entries of a map that still runs at the speed of the processor's cache.
const CACHED: usize = 1 << 17;

/// The states, classed by signature.
pub(super) struct SignatureClasses {
    /// Each state's class: 0 if its signature is zero, and otherwise counted from 1 in order of first state.
    pub(super) column: Tape,
    /// The first state of each class but 0.
    pub(super) firsts: RankedBits,
}

impl SignatureClasses {
    pub(super) fn new(engine: &Engine, signatures: &Tape) -> Result<SignatureClasses> {
        if let Some(classes) = SignatureClasses::few(engine, signatures)? {
            return Ok(classes);
        }
        let distances = distances(engine, signatures, 0, engine.available())?;
        let firsts = Bits::new(engine, signatures.items(), "the first state of each class")?;
        let mut reader = distances.reader();
        let mut state = 0;
        signatures.scan(engine, |bytes| {
            if (take_word(bytes) != 0) & (reader.varint()? == 0) {
                firsts.insert(state);
            }
            state += 1;
            Ok(())
        })?;
        let firsts = firsts.ranked();

        let mut reader = distances.into_reader();
        let mut writer = Writer::new(engine);
        let mut bytes = Vec::new();
        for (block, start) in signatures.blocks.iter().zip(signatures.starts()) {
            engine.poll()?;
            bytes.clear();
            for (state, signature) in (start..).zip(fixed_values(&block.view()?, 8)) {
                let first = state - reader.varint()?;
                let class = if signature == 0 { 0 } else { firsts.rank(first) + 1 };
                bytes.extend_from_slice(&class.to_le_bytes());
            }
            writer.push_block(&bytes, block.items)?;
        }
        Ok(SignatureClasses { column: writer.finish()?, firsts })
    }

    /// In one pass, unless there are too many for a small map.
    fn few(engine: &Engine, signatures: &Tape) -> Result<Option<SignatureClasses>> {
        let limit = CACHED.min(engine.available() / 2 / ENTRY).min(signatures.items() as usize);
        let _memory = engine.reserve(limit * ENTRY, "a map of signatures")?;
        let firsts = Bits::new(engine, signatures.items(), "the first state of each class")?;
        let mut numbers: HashMap<u64, u64> = HashMap::from([(0, 0)]);
        let mut writer = Writer::new(engine);
        let mut bytes = Vec::new();
        for (block, start) in signatures.blocks.iter().zip(signatures.starts()) {
            engine.poll()?;
            bytes.clear();
            for (state, signature) in (start..).zip(fixed_values(&block.view()?, 8)) {
                let next = numbers.len() as u64;
                let class = *numbers.entry(signature).or_insert(next);
                if class == next {
                    if numbers.len() > limit + 1 {
                        return Ok(None);
                    }
                    firsts.insert(state);
                }
                bytes.extend_from_slice(&class.to_le_bytes());
            }
            writer.push_block(&bytes, block.items)?;
        }
        Ok(Some(SignatureClasses { column: writer.finish()?, firsts: firsts.ranked() }))
    }

    /// The states that are in class 0 or share their class.
    pub(super) fn undecided(self, engine: &Engine) -> Result<RankedBits> {
        let shared = Bits::new(engine, self.firsts.count() + 1, "the classes of the states")?;
        let mut states = 0..;
        self.column.scan(engine, |bytes| {
            let class = take_word(bytes);
            if states.next().is_some_and(|state| !self.firsts.contains(state)) {
                shared.insert(class);
            }
            Ok(())
        })?;
        drop(self.firsts);
        let undecided = Bits::new(engine, self.column.items(), "the classes of the states")?;
        let mut state = 0;
        self.column.scan(engine, |bytes| {
            if shared.contains(take_word(bytes)) {
                undecided.insert(state);
            }
            state += 1;
            Ok(())
        })?;
        Ok(undecided.ranked())
    }
}

#[inline(always)]
fn take_word(bytes: &mut &[u8]) -> u64 {
    let (word, rest) = bytes.split_first_chunk().expect("a whole value");
    *bytes = rest;
    u64::from_le_bytes(*word)
}

/// Takes a signature off `bytes`, and moves `state` on to its state. At depth 0 the tape is a column; below, each
/// signature is followed by the step from the previous state.
#[inline(always)]
fn take_entry(bytes: &mut &[u8], depth: u64, state: &mut u64) -> u64 {
    let signature = take_word(bytes);
    *state += if depth == 0 { 1 } else { take_varint(bytes) };
    signature
}

/// For each entry, in order, how far back the first state with its signature lies.
///
/// With too many signatures for one map, the entries are dealt into parts by signature, and the parts' answers
/// are collected by dealing again.
fn distances(engine: &Engine, entries: &Tape, depth: u64, room: usize) -> Result<Tape> {
    let (most_parts, block_size) = engine.fan_out();
    let limit = if depth == 0 { CACHED.min(room / ENTRY) } else { room / ENTRY }.max(1);
    let mut out = Writer::new(engine).with_block_size(block_size);
    {
        let _memory = engine.reserve(limit.min(entries.items() as usize) * ENTRY, "a map of signatures")?;
        let mut firsts = HashMap::new();
        let mut state = 0;
        let mut reader = entries.reader();
        while firsts.len() <= limit && reader.has_more()? {
            let signature = reader.take(|bytes| take_entry(bytes, depth, &mut state))?;
            let first = *firsts.entry(signature).or_insert(state);
            out.push(|out| put_varint(out, state - first))?;
        }
        if firsts.len() <= limit {
            return out.finish();
        }
    }

    let count = (entries.items() as usize / limit).clamp(2, most_parts.min(room / 2 / block_size).max(2));
    let part_of = |signature: u64| scale(mix(signature.wrapping_add(depth)), count);
    let buffers = || engine.reserve(count * block_size, "the buffers of a minimisation");
    let memory = buffers()?;
    let mut state = 0;
    let mut writers: Vec<_> =
        (0..count).map(|_| (Writer::new(engine).with_block_size(block_size), 0)).collect();
    entries.scan(engine, |bytes| {
        let signature = take_entry(bytes, depth, &mut state);
        let (writer, previous) = &mut writers[part_of(signature)];
        writer.push(|out| {
            out.extend_from_slice(&signature.to_le_bytes());
            put_varint(out, state - std::mem::replace(previous, state));
        })
    })?;
    let parts = writers.into_iter().map(|(writer, _)| writer.finish()).collect::<Result<Vec<_>>>()?;
    drop(memory);

    let threads = if depth == 0 { engine.threads } else { 1 };
    let room = if depth == 0 { room / threads * 7 / 8 } else { room };
    let mut answers: Vec<Reader> = engine.run_on(&mut vec![(); threads], parts, |(), part| {
        engine.poll()?;
        distances(engine, &part, depth + 1, room).map(Tape::into_reader)
    })?;
    let _memory = buffers()?;
    out = Writer::new(engine).with_block_size(block_size);
    entries.scan(engine, |bytes| {
        let distance = answers[part_of(take_entry(bytes, depth, &mut 0))].varint()?;
        out.push(|out| put_varint(out, distance))
    })?;
    out.finish()
}
