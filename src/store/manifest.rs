//! Checkpoints. A manifest is the journal with every block replaced by its place on disk.
//!
//! The two newest manifests are kept, with the chunks that they name.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::SystemTime;

use rkyv::rancor::Failure;
use rkyv::{Archive, Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::bytes::load;
use super::chunk::{Chunk, Place, Sink, chunk_id};
use super::disk::file_names;
use super::journal::Frame;
use super::persist::Record;
use super::{Block, Persist, Store, Tape, locked};
use crate::error::{Error, Result};

const MAGIC: &[u8; 8] = b"thintriM";
const VERSION: u64 = 1;
const KEPT: usize = 2;

#[derive(Archive, Serialize, Deserialize)]
struct Manifest {
    job: String,
    frames: Vec<FrameEntry>,
}

#[derive(Archive, Serialize, Deserialize)]
struct FrameEntry {
    label: String,
    state: Option<RecordEntry>,
    finished: Vec<(String, RecordEntry)>,
}

type RecordEntry = Vec<Vec<BlockEntry>>;

#[derive(Archive, Serialize, Deserialize)]
struct BlockEntry {
    chunk: u64,
    offset: u64,
    stored: u64,
    length: u64,
    items: u64,
    checksum: u64,
    compressed: bool,
}

type Chunks = BTreeMap<u64, Arc<Chunk>>;

/// The manifests on disk, oldest first, each holding on to its chunks.
#[derive(Default)]
pub(super) struct Checkpoints {
    job: String,
    next: u64,
    kept: VecDeque<(PathBuf, Chunks)>,
}

impl Drop for Checkpoints {
    fn drop(&mut self) {
        for chunk in self.kept.iter().flat_map(|(_, chunks)| chunks.values()) {
            chunk.keep.store(true, Relaxed);
        }
    }
}

impl Manifest {
    fn encode(&self) -> Vec<u8> {
        let body = rkyv::to_bytes::<Failure>(self).expect("plain data can be archived");
        let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &body].concat();
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    fn read(path: &Path) -> Result<Manifest> {
        let bytes = fs::read(path).map_err(Error::io("read", path))?;
        if bytes.len() < 24 || !bytes.starts_with(MAGIC) {
            return Err(Error::damaged(path, "it does not start with the header of a manifest"));
        }
        let end = bytes.len() - 8;
        let (expected, found) = (load(&bytes, end), xxh3_64(&bytes[..end]));
        if expected != found {
            return Err(Error::damaged(
                path,
                format!("its checksum is {found:016x}, expected {expected:016x}"),
            ));
        }
        let version = load(&bytes, 8);
        if version != VERSION {
            return Err(Error::Input(format!(
                "{} has format version {version}, and this thintri reads version {VERSION}; use a newer one",
                path.display()
            )));
        }
        let mut aligned = rkyv::util::AlignedVec::<16>::new();
        aligned.extend_from_slice(&bytes[16..end]);
        rkyv::from_bytes::<Manifest, Failure>(&aligned)
            .map_err(|_| Error::damaged(path, "its contents are invalid"))
    }

    fn chunk_ids(&self) -> impl Iterator<Item = u64> {
        let records =
            self.frames.iter().flat_map(|f| f.state.iter().chain(f.finished.iter().map(|(_, r)| r)));
        records.flatten().flatten().map(|block| block.chunk)
    }
}

/// The manifests in a folder with their numbers, newest first.
fn manifest_files(folder: &Path) -> Vec<(u64, PathBuf)> {
    let number = |name: &str| name.strip_prefix("manifest-")?.strip_suffix(".tman")?.parse::<u64>().ok();
    let mut files: Vec<_> =
        file_names(folder).filter_map(|name| Some((number(&name)?, folder.join(name)))).collect();
    files.sort_by(|a, b| b.cmp(a));
    files
}

/// When the newest manifest in a folder, whole or not, was written.
pub fn last_checkpoint(folder: &Path) -> Option<SystemTime> {
    manifest_files(folder).first()?.1.metadata().ok()?.modified().ok()
}

/// The job description in the newest readable manifest, `None` without manifests, or the newest one's error.
pub fn stored_job(folder: &Path) -> Result<Option<String>> {
    let mut failure = None;
    for (_, path) in manifest_files(folder) {
        match Manifest::read(&path) {
            Ok(manifest) => return Ok(Some(manifest.job)),
            Err(error @ Error::Damaged { .. }) => failure = failure.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    failure.map_or(Ok(None), Err)
}

/// Loads the records of manifests, and verifies each block once.
struct Restorer<'a> {
    store: &'a Store,
    chunks: &'a Chunks,
    verified: HashSet<(u64, u64)>,
}

impl Restorer<'_> {
    fn block(&mut self, entry: &BlockEntry) -> Result<Arc<Block>> {
        let BlockEntry { chunk, offset, stored, length, items, checksum, compressed } = *entry;
        let place = Place {
            chunk: self.chunks[&chunk].clone(),
            offset,
            stored: stored as usize,
            compressed,
            checksum,
        };
        if !self.verified.contains(&(chunk, offset)) {
            // A short time limit must not keep a run from opening, but a signal may.
            self.store.monitor.check_signal()?;
            place.chunk.check_header()?;
            place.read(length as usize)?;
            self.verified.insert((chunk, offset));
        }
        Ok(Arc::new(Block::stored(length as usize, items, place)))
    }

    fn record(&mut self, entry: &RecordEntry) -> Result<Record> {
        let mut tape = |blocks: &Vec<BlockEntry>| {
            Ok(Tape { blocks: blocks.iter().map(|block| self.block(block)).collect::<Result<_>>()? })
        };
        entry.iter().map(&mut tape).collect::<Result<_>>().map(Record)
    }

    /// Fills `frames` up to the first damaged record. Any such prefix of a journal can be replayed.
    fn frames(&mut self, manifest: &Manifest, frames: &mut Vec<Frame>) -> Result<()> {
        for entry in &manifest.frames {
            let state = entry.state.as_ref().map(|state| self.record(state)).transpose()?;
            frames.push(Frame { label: entry.label.clone(), state, ..Frame::default() });
            for (label, result) in &entry.finished {
                let result = self.record(result)?;
                frames.last_mut().expect("just pushed").finished.push((label.clone(), result));
            }
        }
        Ok(())
    }
}

/// What [`Store::recover`] found.
#[derive(Default)]
pub struct Recovery {
    /// Whether earlier work is being continued.
    pub resumed: bool,
    /// Each damaged file, with what is wrong with it.
    pub damage: Vec<String>,
}

impl Store {
    /// Loads the best checkpoint in the store's folder, which the caller has locked, and removes stray files.
    ///
    /// The best is the newest that is whole, or else the undamaged start of the newest.
    pub fn recover(&self) -> Result<Recovery> {
        let mut recovery = Recovery::default();
        let Some(journal) = &self.journal else { return Ok(recovery) };
        let (mut journal, folder) = (locked(journal), self.disk.folder()?);
        let mut report = |error: Error| match error {
            Error::Damaged { .. } => {
                let text = error.to_string();
                if !recovery.damage.contains(&text) {
                    recovery.damage.push(text);
                }
                Ok(())
            }
            other => Err(other),
        };

        let files = manifest_files(&folder);
        let mut manifests = Vec::new();
        for (_, path) in &files {
            match Manifest::read(path) {
                Ok(manifest) => manifests.push((path.clone(), manifest)),
                Err(error) => report(error)?,
            }
        }
        let present = file_names(&folder).filter_map(|name| chunk_id(&name));
        let named = manifests.iter().flat_map(|(_, manifest)| manifest.chunk_ids());
        let mut chunks = Chunks::new();
        for id in present.chain(named) {
            chunks.entry(id).or_insert_with(|| Chunk::existing(&self.disk, &folder, id));
        }
        self.disk.next_chunk.store(chunks.keys().last().map_or(0, |id| id + 1), Relaxed);
        let checkpoints = &mut journal.checkpoints;
        checkpoints.next = files.first().map_or(0, |(number, _)| number + 1);
        // Unreadable manifests count as the oldest, so the next checkpoints displace them first.
        let unreadable = files.iter().filter(|(_, path)| manifests.iter().all(|(read, _)| read != path));
        checkpoints.kept = unreadable.map(|(_, path)| (path.clone(), Chunks::new())).collect();
        for (path, manifest) in manifests.iter().rev() {
            checkpoints.kept.push_back((
                path.clone(),
                manifest.chunk_ids().map(|id| (id, chunks[&id].clone())).collect(),
            ));
        }

        let mut restorer = Restorer { store: self, chunks: &chunks, verified: HashSet::new() };
        let mut best: Option<Vec<Frame>> = None;
        for (_, manifest) in &manifests {
            let mut frames = Vec::new();
            if let Err(error) = restorer.frames(manifest, &mut frames) {
                report(error)?;
                best.get_or_insert(frames);
                continue;
            }
            best = Some(frames);
            break;
        }
        if let Some(frames) = best.filter(|frames| !frames.is_empty()) {
            recovery.resumed =
                frames.len() > 1 || frames[0].state.is_some() || !frames[0].finished.is_empty();
            journal.frames = frames;
        }
        self.disk.remove_partial_files(&folder);
        Ok(recovery)
    }

    /// The top-level state in another folder's newest checkpoint that has it whole. The folder is only read, so
    /// a job may be running in it.
    pub fn peek<T: Persist>(&self, folder: &Path) -> Result<Option<T>> {
        let read = |path: &Path| {
            let manifest = Manifest::read(path)?;
            let Some(state) = manifest.frames.first().and_then(|frame| frame.state.as_ref()) else {
                return Ok(None);
            };
            let mut chunks = Chunks::new();
            for id in state.iter().flatten().map(|block| block.chunk) {
                chunks
                    .entry(id)
                    .or_insert_with(|| Chunk::existing(&self.disk, folder, id))
                    .keep
                    .store(true, Relaxed);
            }
            Restorer { store: self, chunks: &chunks, verified: HashSet::new() }
                .record(state)?
                .open()
                .map(Some)
        };
        let mut outcomes = manifest_files(folder).into_iter().map(|(_, path)| read(&path));
        outcomes
            .next()
            .unwrap_or(Ok(None))
            .or_else(|error| outcomes.find(Result::is_ok).unwrap_or(Err(error)))
    }

    /// Sets the description of the job that checkpoints carry.
    pub fn describe(&self, job: String) {
        if let Some(journal) = &self.journal {
            let mut journal = locked(journal);
            (journal.checkpoints.job, journal.changed) = (job, true);
        }
    }

    /// Makes the journal durable, if it has changed.
    pub fn checkpoint(&self) -> Result<()> {
        let Some(journal) = &self.journal else { return Ok(()) };
        let mut journal = locked(journal);
        if !journal.changed {
            return Ok(());
        }
        let (mut chunks, pack) = (Chunks::new(), Sink::default());
        let mut entry = |record: &Record| -> Result<RecordEntry> {
            let mut block = |block: &Arc<Block>| {
                let Place { chunk, offset, stored, compressed, checksum } = block.place(self, &pack)?;
                let (id, stored, length) = (chunk.id, stored as u64, block.length as u64);
                chunks.insert(id, chunk);
                Ok(BlockEntry { chunk: id, offset, stored, length, items: block.items, checksum, compressed })
            };
            record.0.iter().map(|tape| tape.blocks.iter().map(&mut block).collect()).collect()
        };
        let mut frames = Vec::new();
        for frame in &journal.frames {
            let state = frame.state.as_ref().map(&mut entry).transpose()?;
            let finished = frame.finished.iter().map(|(label, result)| Ok((label.clone(), entry(result)?)));
            frames.push(FrameEntry {
                label: frame.label.clone(),
                state,
                finished: finished.collect::<Result<_>>()?,
            });
        }
        let folder = self.disk.folder()?;
        chunks.values().try_for_each(|chunk| chunk.seal())?;
        self.disk.sync(&folder)?;

        let checkpoints = &mut journal.checkpoints;
        let path = folder.join(format!("manifest-{:08}.tman", checkpoints.next));
        checkpoints.next += 1;
        let written =
            self.disk.replace_with(&path, Manifest { job: checkpoints.job.clone(), frames }.encode());
        if path.exists() {
            checkpoints.kept.push_back((path, chunks));
        }
        written?;
        while checkpoints.kept.len() > KEPT {
            self.disk.remove(&checkpoints.kept[0].0);
            checkpoints.kept.pop_front();
        }
        journal.changed = false;
        self.monitor.checkpointed();
        Ok(())
    }

    /// Writes the journal to every kept manifest, which frees all chunks that only older ones needed.
    pub fn final_checkpoint(&self) -> Result<()> {
        let Some(journal) = &self.journal else { return Ok(()) };
        (0..KEPT).try_for_each(|_| {
            locked(journal).changed = true;
            self.checkpoint()
        })
    }
}
