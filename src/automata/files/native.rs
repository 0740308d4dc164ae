//! The native table, `.tfsa`: a magic number, a version, and checksummed frames. `docs/recovery.md` has the layout.
//!
//! Frames are cut at fixed sizes, so the file does not depend on the budget that it was written under.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::scanner::Scanner;
use super::{Alphabet, FileAutomaton, Output};
use crate::automata::Nfa;
use crate::engine::{Engine, Layout, MAX_LETTERS, MAX_STATES, TableWriter};
use crate::error::{Error, Result, input_error};
use crate::store::bytes::{fixed_values, load, try_varint};

pub(super) const MAGIC: &[u8] = b"thintriF";
const VERSION: u64 = 1;

/// The bytes of the stream in each frame but the last.
const FRAME: usize = 1 << 18;

/// The first line of the stream. The rows follow it.
#[derive(Serialize, Deserialize)]
struct NativeHeader {
    alphabet: Alphabet,
    letters: u32,
    states: u64,
    initial: Vec<u64>,
}

/// Cuts a stream into frames, and compresses as many at a time as there are threads.
struct Framer<'a, 'b> {
    engine: &'a Engine,
    out: &'a mut Output<'b>,
    pending: Vec<u8>,
    frames: u64,
}

impl Framer<'_, '_> {
    fn flush(&mut self, bytes: usize) -> Result<()> {
        let path = self.out.path;
        let numbered = (self.frames..).zip(self.pending[..bytes].chunks(FRAME));
        let frames = self.engine.run(numbered, |(number, bytes)| {
            let packed = zstd::bulk::compress(bytes, -1).map_err(Error::io("compress", path))?;
            let head = [packed.len() as u64, xxh3_64_with_seed(&packed, number)].map(u64::to_le_bytes);
            Ok([head.as_flattened(), &packed].concat())
        })?;
        self.frames += frames.len() as u64;
        self.pending.drain(..bytes);
        frames.iter().try_for_each(|frame| self.out.put(frame))
    }
}

pub(super) fn write(engine: &Engine, out: &mut Output, automaton: &FileAutomaton) -> Result<()> {
    let table = &automaton.nfa.table;
    let batch = 2 * FRAME * engine.threads;
    let _memory = engine.reserve((6 * batch).min(engine.capacity() / 4), "the buffers of a file")?;
    let letters = table.layout.letters;
    let states = table.states();
    let initial = automaton.nfa.initial.clone();
    let header = NativeHeader { alphabet: automaton.alphabet.clone(), letters, states, initial };
    out.put([MAGIC, &VERSION.to_le_bytes()].concat())?;
    let pending = format!("{}\n", serde_json::json!(header)).into_bytes();
    let mut framer = Framer { engine, out, pending, frames: 0 };
    let layout = Layout::new(letters);
    let mut edges = Vec::new();
    table.scan(engine, |state, row| {
        edges.clear();
        edges.extend(row.edges().map(|(letter, target)| layout.edge(letter, target)));
        layout.put_row(&mut framer.pending, row.label.min(1), &edges);
        if framer.pending.len() < batch {
            return Ok(());
        }
        engine.monitor.progress(state, states - state);
        framer.flush(framer.pending.len() / FRAME * FRAME)
    })?;
    framer.flush(framer.pending.len())
}

/// The stream inside the frames.
struct Stream<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    bytes: Vec<u8>,
    at: usize,
    frames: u64,
}

impl Stream<'_, '_> {
    fn error(&self, problem: &str) -> Error {
        let (path, offset) = (self.scanner.path.display(), self.scanner.offset());
        input_error!("{path}: at byte {offset}, in frame {}: {problem}", self.frames)
    }

    /// Appends the next frame to the unread bytes.
    fn extend(&mut self) -> Result<()> {
        let head = self.scanner.ahead(16)?;
        let (length, checksum) = if head.len() >= 16 { (load(head, 0), load(head, 8)) } else { (0, 0) };
        if length > 2 * FRAME as u64 {
            return Err(self.error("the length of the frame is impossible; the file is damaged"));
        }
        let Some(packed) = self.scanner.ahead(16 + length as usize)?.get(16..16 + length as usize) else {
            return Err(self.error("the file is truncated"));
        };
        let is_intact = xxh3_64_with_seed(packed, self.frames) == checksum;
        let unpacked = is_intact.then(|| zstd::bulk::decompress(packed, FRAME).ok()).flatten();
        let unpacked =
            unpacked.ok_or_else(|| self.error("the checksum does not match; the file is damaged"))?;
        self.scanner.advance(16 + length as usize);
        self.bytes.drain(..std::mem::take(&mut self.at));
        self.bytes.extend(unpacked);
        self.frames += 1;
        Ok(())
    }

    /// Takes whatever `parse` takes off the front, reading frames until it succeeds.
    #[inline]
    fn take<T>(&mut self, engine: &Engine, mut parse: impl FnMut(&mut &[u8]) -> Option<T>) -> Result<T> {
        loop {
            let mut rest = &self.bytes[self.at..];
            if let Some(value) = parse(&mut rest) {
                self.at = self.bytes.len() - rest.len();
                return Ok(value);
            }
            if self.bytes.len() - self.at > (engine.available() / 8).max(FRAME) {
                return Err(engine.no_room(engine.capacity(), "one row of an automaton"));
            }
            self.extend()?;
        }
    }
}

pub(super) fn read(engine: &Engine, scanner: &mut Scanner) -> Result<FileAutomaton> {
    let version = scanner.ahead(16)?.get(8..16).map(|bytes| load(bytes, 0));
    let mut stream = Stream { scanner, bytes: Vec::new(), at: 0, frames: 0 };
    match version {
        Some(VERSION) => stream.scanner.advance(16),
        Some(version) => {
            return Err(stream.error(&format!(
                "the format has version {version}, and this thintri reads version {VERSION}"
            )));
        }
        None => return Err(stream.error("the file is truncated")),
    }
    let line = stream.take(engine, |bytes| {
        bytes.split_off(..bytes.iter().position(|&byte| byte == b'\n')? + 1).map(serde_json::from_slice)
    })?;
    let sound = |NativeHeader { alphabet, letters, states, initial }: &NativeHeader| {
        let named = alphabet.size().is_none_or(|size| size == u64::from(*letters));
        let is_bounded = *letters <= MAX_LETTERS && *states <= MAX_STATES;
        named && is_bounded && initial.iter().all(|start| start < states)
    };
    let header: NativeHeader =
        line.ok().filter(sound).ok_or_else(|| stream.error("the header is invalid"))?;

    let layout = Layout::new(header.letters);
    let mut out = TableWriter::new(engine, layout);
    let mut edges = Vec::new();
    for _ in 0..header.states {
        let label = stream.take(engine, |bytes| {
            let label = try_varint(bytes)?;
            let shape = try_varint(bytes)? as usize;
            let row = bytes.split_off(..(shape / 8).checked_mul(shape % 8 + 1)?)?;
            edges.clear();
            edges.extend(fixed_values(row, shape % 8 + 1));
            Some(label)
        })?;
        let mut split = edges.iter().map(|&edge| layout.split(edge));
        let inside = split.all(|(letter, target)| letter <= header.letters && target < header.states);
        if label > 1 || !inside || !edges.is_sorted_by_key(|&edge| layout.split(edge).0) {
            return Err(stream.error(&format!("row {} is invalid", out.states())));
        }
        out.push_packed(label as u32, &edges)?;
    }
    if stream.at < stream.bytes.len() || !stream.scanner.ahead(1)?.is_empty() {
        return Err(stream.error("there is data after the last row"));
    }
    Ok(FileAutomaton::new(Nfa { table: out.snapshot()?, initial: header.initial }, header.alphabet))
}
