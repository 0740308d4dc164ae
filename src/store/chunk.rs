//! Chunk files: a header, then blocks. They are appended to with `write` and read through mapped windows.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::Instant;

use xxhash_rust::xxh3::xxh3_64;

use super::packing::{pack, unpack};
use super::{Disk, Stop, View, locked};
use crate::error::{Error, Result, ensure};

const HEADER: &[u8; 16] = b"thintriC\x01\0\0\0\0\0\0\0";

/// A chunk takes no more blocks once it is this long.
const FULL: u64 = 64 << 20;

/// One file. It is removed with the last reference to it, unless a checkpoint still needs it.
pub(super) struct Chunk {
    pub(super) id: u64,
    path: PathBuf,
    disk: Arc<Disk>,
    tail: Mutex<Tail>,
    read_up_to: AtomicU64,
    pub(super) keep: AtomicBool,
    /// A child that is forked has a copy of this value, and may only read the file.
    process: u32,
}

struct Tail {
    length: u64,
    open: bool,
    synced: bool,
    /// The descriptor that writes, if it is kept open for the sync.
    file: Option<File>,
}

/// The number in a chunk's file name.
pub(super) fn chunk_id(name: &str) -> Option<u64> {
    name.strip_prefix("chunk-")?.strip_suffix(".tchunk")?.parse().ok()
}

fn chunk_path(folder: &Path, id: u64) -> PathBuf {
    folder.join(format!("chunk-{id:08}.tchunk"))
}

impl Chunk {
    fn with_tail(disk: &Arc<Disk>, id: u64, path: PathBuf, tail: Tail) -> Arc<Chunk> {
        disk.usage.grow(tail.length);
        let tail = Mutex::new(tail);
        let read_up_to = AtomicU64::new(0);
        let process = std::process::id();
        Arc::new(Chunk { id, path, disk: disk.clone(), tail, read_up_to, keep: false.into(), process })
    }

    fn create(disk: &Arc<Disk>, keep_open: bool) -> Result<Arc<Chunk>> {
        let id = disk.next_chunk.fetch_add(1, Relaxed);
        let tail = Tail { length: HEADER.len() as u64, open: true, synced: false, file: None };
        let chunk = Chunk::with_tail(disk, id, chunk_path(&disk.folder()?, id), tail);
        let file = disk.open_to_append(&chunk.path, true)?;
        disk.write(&file, &chunk.path, HEADER)?;
        if keep_open {
            locked(&chunk.tail).file = Some(file)
        } else {
            disk.close(file, &chunk.path)?
        }
        Ok(chunk)
    }

    /// A chunk that an earlier process left.
    pub(super) fn existing(disk: &Arc<Disk>, folder: &Path, id: u64) -> Arc<Chunk> {
        let path = chunk_path(folder, id);
        let length = path.metadata().map_or(0, |data| data.len());
        Chunk::with_tail(disk, id, path, Tail { length, open: false, synced: true, file: None })
    }

    pub(super) fn check_header(&self) -> Result<()> {
        let mut header = [0; HEADER.len()];
        match self.open()?.read_exact(&mut header) {
            Ok(()) if header == *HEADER => Ok(()),
            _ => Err(Error::damaged(&self.path, "it does not start with the header of a version 1 chunk")),
        }
    }

    fn open(&self) -> Result<File> {
        File::open(&self.path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => Error::damaged(&self.path, "the file is missing"),
            _ => Error::io("open", &self.path)(error),
        })
    }

    /// Appends and returns the offset, or `None` if the chunk takes no more.
    fn append(&self, bytes: &[u8]) -> Result<Option<u64>> {
        let mut tail = locked(&self.tail);
        if !tail.open || tail.length >= FULL || self.process != std::process::id() {
            return Ok(None);
        }
        // After a failed write the length of the file is unknown, so nothing may follow it.
        tail.open = false;
        match &tail.file {
            Some(file) => self.disk.write(file, &self.path, bytes)?,
            None => {
                let file = self.disk.open_to_append(&self.path, false)?;
                self.disk.write(&file, &self.path, bytes)?;
                self.disk.close(file, &self.path)?;
            }
        }
        tail.open = true;
        tail.length += bytes.len() as u64;
        self.disk.usage.grow(bytes.len() as u64);
        Ok(Some(tail.length - bytes.len() as u64))
    }

    /// Makes the chunk immutable and durable.
    pub(super) fn seal(&self) -> Result<()> {
        let mut tail = locked(&self.tail);
        tail.open = false;
        if !tail.synced {
            let file = tail.file.take().map_or_else(|| self.disk.open_to_append(&self.path, false), Ok)?;
            self.disk.sync_and_close(file, &self.path)?;
            tail.synced = true;
        }
        Ok(())
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        if !self.keep.load(Relaxed) && self.process == std::process::id() {
            self.disk.remove(&self.path);
        }
        self.disk.usage.current.fetch_sub(locked(&self.tail).length, Relaxed);
    }
}

/// Has the kernel begin to read some bytes, so that the next block arrives while this one is used.
#[cfg(target_os = "linux")]
fn announce(file: &File, bytes: std::ops::Range<u64>) {
    // It cuts a longer request down to its own read-ahead, which is seldom less than this.
    const PIECE: u64 = 128 << 10;
    for start in bytes.clone().step_by(PIECE as usize) {
        let length = std::num::NonZero::new(PIECE.min(bytes.end - start));
        let _ = rustix::fs::fadvise(file, start, length, rustix::fs::Advice::WillNeed);
    }
}

/// Where one block is stored.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) chunk: Arc<Chunk>,
    pub(super) offset: u64,
    pub(super) stored: usize,
    pub(super) compressed: bool,
    pub(super) checksum: u64,
}

impl Place {
    /// Maps and verifies the block, which holds `length` bytes once unpacked.
    pub(super) fn read(&self, length: usize) -> Result<View> {
        let chunk = &self.chunk;
        let end = self.offset + self.stored as u64;
        let path = &chunk.path;
        let file = chunk.open()?;
        let found = file.metadata().map_err(Error::io("read", path))?.len();
        ensure!(found >= end, Error::damaged(path, format!("expected at least {end} bytes, found {found}")));
        let is_in_order =
            chunk.read_up_to.swap(end, Relaxed) == self.offset || self.offset == HEADER.len() as u64;
        let started = Instant::now();
        #[cfg(target_os = "linux")]
        let view = {
            announce(&file, self.offset..found.min(end + if is_in_order { self.stored as u64 } else { 0 }));
            let mut options = memmap2::MmapOptions::new();
            // SAFETY: the range lies inside the file, and written blocks are never changed or cut.
            let window = unsafe { options.offset(self.offset).len(self.stored).map(&file) }
                .map_err(Error::io("map", path))?;
            // The kernel would otherwise read on both sides of a missing page, wanted or not.
            let _ = window.advise(memmap2::Advice::Random);
            // Faulting the pages in here turns a failed read into an error instead of a SIGBUS.
            match window.advise(memmap2::Advice::PopulateRead) {
                Ok(()) => View::Mapped(window),
                Err(_) => self.copy(&file)?,
            }
        };
        #[cfg(not(target_os = "linux"))]
        let view = self.copy(&file)?;

        let usage = &chunk.disk.usage;
        usage.read.fetch_add(self.stored as u64, Relaxed);
        usage.read_nanoseconds.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
        if is_in_order {
            usage.read_in_order.fetch_add(self.stored as u64, Relaxed);
        }
        let expected = self.checksum;
        let found = xxh3_64(&view);
        if found != expected {
            let at = self.offset;
            let detail =
                format!("the block at byte {at} has checksum {found:016x}, expected {expected:016x}");
            return Err(Error::damaged(path, detail));
        }
        if !self.compressed {
            return Ok(view);
        }
        unpack(&view, length).map(View::Owned).map_err(Error::io("unpack", path))
    }

    /// Reads the block without a mapping.
    fn copy(&self, file: &File) -> Result<View> {
        let mut bytes = vec![0; self.stored];
        std::os::unix::fs::FileExt::read_exact_at(file, &mut bytes, self.offset)
            .map_err(Error::io("read", &self.chunk.path))?;
        Ok(View::Owned(bytes))
    }
}

/// The chunk that one tape is filling, so that a tape's blocks lie in order on disk.
///
/// A job may fill more chunks at once than it may have descriptors, so by default each block has one of its own, whose
/// close is checked.
#[derive(Default)]
pub(super) struct Sink {
    current: Mutex<Weak<Chunk>>,
    keep_open: bool,
}

impl Sink {
    /// A sink whose chunks are about to be sealed, through the descriptor that wrote them.
    pub(super) fn keeping_open() -> Sink {
        Sink { keep_open: true, ..Sink::default() }
    }

    /// Writes a block, compressed if it is `cold`.
    pub(super) fn write(&self, disk: &Arc<Disk>, bytes: &[u8], cold: bool) -> Result<Place> {
        let packed = cold.then(|| pack(bytes)).flatten();
        self.write_as(disk, packed.as_deref().unwrap_or(bytes), packed.is_some())
    }

    /// Writes the bytes that stand for a block.
    pub(super) fn write_as(&self, disk: &Arc<Disk>, bytes: &[u8], compressed: bool) -> Result<Place> {
        let after = disk.usage.current.load(Relaxed) + (HEADER.len() + bytes.len()) as u64;
        if disk.limit.is_some_and(|limit| after > limit) {
            return Err(Stop::Disk.error());
        }
        let checksum = xxh3_64(bytes);
        let mut current = locked(&self.current);
        let mut chunk = current.upgrade();
        loop {
            if let Some(chunk) = chunk {
                if let Some(offset) = chunk.append(bytes)? {
                    return Ok(Place { chunk, offset, stored: bytes.len(), compressed, checksum });
                }
                if self.keep_open {
                    chunk.seal()?;
                }
            }
            let fresh = Chunk::create(disk, self.keep_open)?;
            *current = Arc::downgrade(&fresh);
            chunk = Some(fresh);
        }
    }
}
