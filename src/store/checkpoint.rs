//! Checkpoints: writing the journal out as a manifest, and recovering it.
//!
//! The two newest manifests are kept, with the chunks that they name.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::chunk::{Chunk, Place, Sink, chunk_id};
use super::disk::file_names;
use super::journal::{Chunks, Frame, Stack, StepName};
use super::manifest::{
    BlockEntry, FrameEntry, Manifest, RecordEntry, manifest_files, manifest_path, settled,
};
use super::persist::{Record, Version};
use super::{Block, Monitor, Persist, Store, Tape, locked};
use crate::error::{Error, Result};

/// One manifest to use, and one to go back to if it is damaged.
const KEPT: usize = 2;

/// Loads the records of manifests, and verifies each block once.
struct Restorer<'a> {
    store: &'a Store,
    chunks: &'a Chunks,
    /// The CRC of each, by its chunk and offset.
    verified: HashMap<(u64, u64), u32>,
}

impl Restorer<'_> {
    fn block(&mut self, entry: &BlockEntry) -> Result<Arc<Block>> {
        let BlockEntry { chunk, offset, stored, length, items, checksum, compressed } = *entry;
        let stored = stored as usize;
        let place = Place { chunk: self.chunks[&chunk].clone(), offset, stored, compressed, checksum };
        if !self.verified.contains_key(&(chunk, offset)) {
            // A short time limit must not keep a run from opening, but a signal may.
            self.store.monitor.check_signal()?;
            place.chunk.check_header()?;
            self.verified.insert((chunk, offset), crc32fast::hash(&place.read(length as usize)?));
        }
        Ok(Arc::new(Block::stored(length as usize, items, place, self.verified[&(chunk, offset)])))
    }

    fn record(&mut self, entry: &RecordEntry) -> Result<Record> {
        let mut tape = |blocks: &Vec<BlockEntry>| {
            Ok(Tape { blocks: blocks.iter().map(|block| self.block(block)).collect::<Result<_>>()? })
        };
        let tapes = entry.tapes.iter().map(&mut tape).collect::<Result<_>>()?;
        Ok(Record { version: Version(entry.version), tapes })
    }

    /// Fills `stacks` up to the first damaged record. Any such prefix of a journal can be replayed.
    ///
    /// The job's own frames come first. The first frame of each later stack has the name of that stack for its label.
    fn stacks(&mut self, manifest: &Manifest, stacks: &mut BTreeMap<String, Stack>) -> Result<()> {
        let mut name = "";
        for entry in &manifest.frames {
            let state = entry.state.as_ref().map(|state| self.record(state)).transpose()?;
            name = if entry.label.starts_with('/') { &entry.label } else { name };
            let stack = stacks.entry(name.into()).or_insert(Stack { frames: Vec::new(), depth: 0 });
            let step = StepName::parse(&entry.label);
            let frame = stack.frames.push_mut(Frame { name: step, state, ..Frame::default() });
            for (label, result) in &entry.finished {
                frame.finished.push((StepName::parse(label), self.record(result)?));
            }
        }
        Ok(())
    }
}

/// Copies the checkpoints in one folder to another that is not there yet, as a whole or not at all. If a job is running in the
/// first, the copy may lack its newest work.
pub fn copy_checkpoints(from: &Path, to: &Path, monitor: &Monitor) -> Result<()> {
    let parent = to.parent().unwrap_or(to);
    let draft = std::fs::create_dir_all(parent).and_then(|()| tempfile::tempdir_in(parent));
    let draft = draft.map_err(Error::io("make a folder in", parent))?;
    let manifests = manifest_files(from).into_iter().map(|(_, path)| path);
    let chunks = file_names(from).filter(|name| chunk_id(name).is_some()).map(|name| from.join(name));
    for path in manifests.chain(chunks) {
        monitor.check_signal()?;
        let copy = draft.path().join(path.file_name().unwrap_or_default());
        match File::open(&path).and_then(|mut file| std::io::copy(&mut file, &mut File::create(copy)?)) {
            Err(error) if path.exists() => return Err(Error::io("copy", &path)(error)),
            _ => {}
        }
    }
    // Another process may have been first.
    std::fs::rename(draft.path(), to)
        .or_else(|error| if to.exists() { Ok(()) } else { Err(Error::io("make", to)(error)) })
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
        if !self.is_durable {
            return Ok(recovery);
        }
        let mut journal = locked(&self.journal);
        let folder = self.disk.folder()?;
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
            let own = manifest.chunk_ids().map(|id| (id, chunks[&id].clone())).collect();
            checkpoints.kept.push_back((path.clone(), own));
        }

        let mut restorer = Restorer { store: self, chunks: &chunks, verified: HashMap::new() };
        let mut best = None;
        for (_, manifest) in &manifests {
            let mut stacks = BTreeMap::new();
            if let Err(error) = restorer.stacks(manifest, &mut stacks) {
                report(error)?;
                best.get_or_insert(stacks);
                continue;
            }
            best = Some(stacks);
            break;
        }
        journal.stacks = best.unwrap_or_default();
        recovery.resumed = !journal.stacks.values().all(Stack::is_empty);
        self.disk.remove_partial_files(&folder);
        Ok(recovery)
    }

    /// The top-level state in another folder's newest checkpoint that has it whole. The folder is only read, so
    /// a job may be running in it.
    pub fn peek<T: Persist>(&self, folder: &Path) -> Result<Option<T>> {
        let read = |path: &Path| {
            let manifest = Manifest::read(path)?;
            let own = manifest.frames.first().filter(|frame| frame.label.is_empty());
            let Some(state) = own.and_then(|frame| frame.state.as_ref()) else { return Ok(None) };
            let mut chunks = Chunks::new();
            for id in state.chunk_ids() {
                let chunk = chunks.entry(id).or_insert_with(|| Chunk::existing(&self.disk, folder, id));
                chunk.keep.store(true, Relaxed);
            }
            let mut restorer = Restorer { store: self, chunks: &chunks, verified: HashMap::new() };
            restorer.record(state)?.open().map(Some)
        };
        settled(folder, || {
            let mut outcomes = manifest_files(folder).into_iter().map(|(_, path)| read(&path));
            let newest = outcomes.next().unwrap_or(Ok(None));
            newest.or_else(|error| outcomes.find(Result::is_ok).unwrap_or(Err(error)))
        })
    }

    /// Sets the description of the job that checkpoints carry.
    pub fn describe(&self, job: String) {
        let mut journal = locked(&self.journal);
        journal.checkpoints.job = job;
        journal.is_written = false;
    }

    /// Makes the journal durable, if it has changed.
    pub fn checkpoint(&self) -> Result<()> {
        let mut journal = locked(&self.journal);
        if !self.is_durable || journal.is_written {
            return Ok(());
        }
        self.disk.check_trusted()?;
        let mut chunks = Chunks::new();
        let pack = Sink::keeping_open();
        let mut entry = |record: &Record| -> Result<RecordEntry> {
            let mut block = |block: &Arc<Block>| {
                let Place { chunk, offset, stored, compressed, checksum } = block.place(&self.disk, &pack)?;
                let id = chunk.id;
                chunks.insert(id, chunk);
                let (stored, length, items) = (stored as u64, block.length as u64, block.items);
                Ok(BlockEntry { chunk: id, offset, stored, length, items, checksum, compressed })
            };
            let tapes = record.tapes.iter().map(|tape| tape.blocks.iter().map(&mut block).collect());
            Ok(RecordEntry { version: record.version.0, tapes: tapes.collect::<Result<_>>()? })
        };
        let mut frames = Vec::new();
        let stacks = journal.stacks.iter().filter(|(_, stack)| !stack.is_empty());
        for (stack, depth, frame) in stacks.flat_map(|(name, stack)| {
            (0..).zip(&stack.frames).map(move |(depth, frame)| (name, depth, frame))
        }) {
            let state = frame.state.as_ref().map(&mut entry).transpose()?;
            let finished = frame.finished.iter().map(|(name, result)| Ok((name.to_string(), entry(result)?)));
            let label = if depth == 0 { stack.clone() } else { frame.name.to_string() };
            frames.push(FrameEntry { label, state, finished: finished.collect::<Result<_>>()? });
        }
        let folder = self.disk.folder()?;
        chunks.values().try_for_each(|chunk| chunk.seal())?;
        self.disk.sync_folder(&folder)?;

        let checkpoints = &mut journal.checkpoints;
        let path = manifest_path(&folder, checkpoints.next);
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
        journal.is_written = true;
        self.monitor.checkpointed();
        Ok(())
    }

    /// Writes the journal to every kept manifest, which frees all chunks that only older ones needed.
    pub fn final_checkpoint(&self) -> Result<()> {
        (0..KEPT).try_for_each(|_| {
            locked(&self.journal).is_written = false;
            self.checkpoint()
        })
    }
}
