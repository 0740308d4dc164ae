//! Tapes: append-only sequences of records, cut into blocks that move between memory and disk.

use std::ops::Deref;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use super::bytes::{load, mask_of, take_varint};
use super::chunk::{Place, Sink};
use super::packing::pack_records;
use super::{Disk, Reservation, Store, locked};
use crate::error::Result;

/// The bytes of a block while it is in memory.
pub struct Resident {
    bytes: Box<[u8]>,
    _memory: Reservation,
}

/// A whole number of records. It is in memory, on disk, or both.
pub struct Block {
    /// The number of bytes.
    pub length: usize,
    /// The number of records.
    pub items: u64,
    cold: bool,
    sink: Arc<Sink>,
    copies: Mutex<(Option<Arc<Resident>>, Option<Place>)>,
    /// The CRC-32 of its bytes, for fingerprints. In a run's folder it is known before the block leaves memory.
    crc: OnceLock<u32>,
}

/// The bytes of a block, readable for as long as this is held.
pub enum View {
    /// Shared with the block.
    Shared(Arc<Resident>),
    /// A window on a chunk file.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    Mapped(memmap2::Mmap),
    /// A private copy.
    Owned(Vec<u8>),
}

impl Deref for View {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            View::Shared(resident) => &resident.bytes,
            View::Mapped(window) => window,
            View::Owned(bytes) => bytes,
        }
    }
}

impl Block {
    pub(super) fn stored(length: usize, items: u64, place: Place, crc: u32) -> Block {
        let copies = Mutex::new((None, Some(place)));
        Block { length, items, cold: false, sink: Arc::default(), copies, crc: crc.into() }
    }

    pub(super) fn crc(&self) -> Result<u32> {
        if let Some(&crc) = self.crc.get() {
            return Ok(crc);
        }
        let bytes = self.view()?;
        Ok(*self.crc.get_or_init(|| crc32fast::hash(&bytes)))
    }

    /// The block's bytes. Those from disk have passed their checksum.
    pub fn view(&self) -> Result<View> {
        let copies = locked(&self.copies).clone();
        match copies {
            (Some(resident), _) => Ok(View::Shared(resident)),
            (None, place) => place.expect("a block is somewhere").read(self.length),
        }
    }

    /// The block's place on disk. One that has none is written to `sink`.
    pub(super) fn place(&self, disk: &Arc<Disk>, sink: &Sink) -> Result<Place> {
        let mut copies = locked(&self.copies);
        let place = match &*copies {
            (_, Some(place)) => return Ok(place.clone()),
            (resident, None) => {
                sink.write(disk, &resident.as_ref().expect("a block is somewhere").bytes, self.cold)?
            }
        };
        Ok(copies.1.insert(place).clone())
    }

    pub(super) fn evict(&self, store: &Store, disk: &Arc<Disk>) -> Result<()> {
        if disk.is_durable() {
            self.crc()?;
        }
        store.note_spill(disk, &self.place(disk, &self.sink)?);
        locked(&self.copies).0 = None;
        Ok(())
    }
}

impl Store {
    fn note_spill(&self, disk: &Disk, place: &Place) {
        let usage = &disk.usage;
        usage.spilled.fetch_add(place.stored as u64, Relaxed);
        // Stop while the limit still has room for a checkpoint, which writes out the blocks now in memory.
        if let Some(limit) = disk.limit
            && disk.is_durable()
            && usage.current.load(Relaxed) + (self.budget.cached() as u64).min(limit / 4) > limit - limit / 16
        {
            self.monitor.stop_for_disk();
        }
    }

    fn admit(&self, bytes: &[u8], items: u64, sink: &Arc<Sink>, cold: bool) -> Result<Arc<Block>> {
        let block = |copies| {
            let (length, copies) = (bytes.len(), Mutex::new(copies));
            Arc::new(Block { length, items, cold, sink: sink.clone(), copies, crc: OnceLock::new() })
        };
        let Some(memory) = self.budget.try_cache(bytes.len() + size_of::<Block>()) else {
            let place = sink.write(&self.disk, bytes, cold)?;
            self.note_spill(&self.disk, &place);
            let block = block((None, Some(place)));
            if self.disk.is_durable() {
                block.crc.get_or_init(|| crc32fast::hash(bytes));
            }
            return Ok(block);
        };
        let block = block((Some(Arc::new(Resident { bytes: bytes.into(), _memory: memory })), None));
        let mut resident = locked(&self.resident);
        if resident.len() == resident.capacity() {
            resident.retain(|(block, _)| block.strong_count() > 0);
            let live = resident.len();
            resident.reserve(live);
        }
        resident.push_back((Arc::downgrade(&block), self.disk.clone()));
        Ok(block)
    }
}

/// An immutable sequence of blocks. Clones share them.
#[derive(Clone, Default)]
pub struct Tape {
    /// The blocks, none of them empty.
    pub blocks: Vec<Arc<Block>>,
}

impl Tape {
    /// The number of records.
    pub fn items(&self) -> u64 {
        self.blocks.iter().map(|block| block.items).sum()
    }

    /// The number of bytes.
    pub fn bytes(&self) -> u64 {
        self.blocks.iter().map(|block| block.length as u64).sum()
    }

    /// The number of the first record of each block, and then the number of records.
    pub fn starts(&self) -> Vec<u64> {
        let mut starts = vec![0];
        for block in &self.blocks {
            starts.push(starts[starts.len() - 1] + block.items);
        }
        starts
    }

    /// Some tapes, end to end.
    pub fn join(tapes: impl IntoIterator<Item = Tape>) -> Tape {
        Tape { blocks: tapes.into_iter().flat_map(|tape| tape.blocks).collect() }
    }

    /// Calls `record` until it has consumed the whole tape. Each call takes one record off the front.
    #[inline]
    pub fn scan(&self, store: &Store, mut record: impl FnMut(&mut &[u8]) -> Result<()>) -> Result<()> {
        for block in &self.blocks {
            store.poll()?;
            let view = block.view()?;
            let mut rest = &*view;
            while !rest.is_empty() {
                record(&mut rest)?;
            }
        }
        Ok(())
    }

    /// The same records in the same blocks, for a tape that will be read many times. Those that are only on disk are copied
    /// there in compressed form, if that is at most `percent` of their size. It gives up where most do not shrink so far.
    pub fn packed(mut self, store: &Store, percent: usize) -> Result<Tape> {
        let sink = Sink::default();
        let mut patience = 3;
        for block in &mut self.blocks {
            if patience == 0 || !matches!(&*locked(&block.copies), (None, Some(place)) if !place.compressed) {
                continue;
            }
            store.poll()?;
            let bytes = block.view()?;
            let packed = pack_records(&bytes, block.items as usize);
            match packed.filter(|it| 100 * it.len() <= percent * bytes.len()) {
                None => patience -= 1,
                Some(packed) => {
                    patience += 1;
                    let place = sink.write_as(&store.disk, &packed, true)?;
                    store.note_spill(&store.disk, &place);
                    *block =
                        Arc::new(Block::stored(block.length, block.items, place, crc32fast::hash(&bytes)));
                }
            }
        }
        Ok(self)
    }

    /// A cursor at the first record.
    pub fn reader(&self) -> Reader {
        self.clone().into_reader()
    }

    /// A cursor that lets go of each block as it passes.
    pub fn into_reader(self) -> Reader {
        Reader { blocks: self.blocks.into_iter(), view: View::Owned(Vec::new()), at: 0 }
    }
}

/// Reads a tape in order, with one block in view.
pub struct Reader {
    blocks: std::vec::IntoIter<Arc<Block>>,
    view: View,
    at: usize,
}

impl Reader {
    /// Whether a record is left.
    #[inline(always)]
    pub fn has_more(&mut self) -> Result<bool> {
        if self.at < self.view.len() { Ok(true) } else { self.next_block() }
    }

    #[cold]
    fn next_block(&mut self) -> Result<bool> {
        self.view = View::Owned(Vec::new());
        self.at = 0;
        let Some(block) = self.blocks.next() else { return Ok(false) };
        self.view = block.view()?;
        Ok(true)
    }

    /// Lets `record` take the next record off the front. There must be one.
    #[inline(always)]
    pub fn take<T>(&mut self, record: impl FnOnce(&mut &[u8]) -> T) -> Result<T> {
        self.has_more()?;
        let bytes = &*self.view;
        let mut rest = &bytes[self.at..];
        let value = record(&mut rest);
        self.at = bytes.len() - rest.len();
        Ok(value)
    }

    /// The next record, which is one integer of `width` bytes.
    #[inline(always)]
    pub fn fixed(&mut self, width: usize) -> Result<u64> {
        self.has_more()?;
        self.at += width;
        Ok(load(&self.view, self.at - width) & mask_of(width))
    }

    /// The next record, which is one variable-length integer.
    #[inline]
    pub fn varint(&mut self) -> Result<u64> {
        self.take(take_varint)
    }
}

/// Builds a tape. Its buffer, about one block, is its user's to reserve.
pub struct Writer {
    store: Arc<Store>,
    tape: Tape,
    sink: Arc<Sink>,
    buffer: Vec<u8>,
    buffered: u64,
    items: u64,
    block_size: usize,
    cold: bool,
}

impl Writer {
    /// Starts an empty tape.
    pub fn new(store: &Arc<Store>) -> Writer {
        Writer::extending(store, Tape::default())
    }

    /// Continues a tape.
    pub fn extending(store: &Arc<Store>, tape: Tape) -> Writer {
        Writer {
            store: store.clone(),
            items: tape.items(),
            tape,
            sink: Arc::default(),
            buffer: Vec::new(),
            buffered: 0,
            block_size: store.block_size,
            cold: false,
        }
    }

    /// Sets the size at which a block is cut.
    pub fn with_block_size(mut self, bytes: usize) -> Writer {
        self.block_size = bytes;
        self.buffer.reserve_exact(bytes);
        self
    }

    /// Marks the tape as rarely read, so that it is compressed on disk.
    pub fn cold(mut self) -> Writer {
        self.cold = true;
        self
    }

    /// Sets the block size of an extended tape, and takes a short last block back into the buffer, so that a
    /// tape extended often is not left in crumbs.
    pub fn reopen(&mut self, block_size: usize) -> Result<()> {
        self.block_size = block_size;
        self.buffer.reserve_exact(block_size);
        if let Some(block) = self.tape.blocks.pop_if(|block| block.length < block_size / 4) {
            self.buffer.extend_from_slice(&block.view()?);
            self.buffered = block.items;
        }
        Ok(())
    }

    /// Appends the record that `record` writes.
    #[inline(always)]
    pub fn push(&mut self, record: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        record(&mut self.buffer);
        self.buffered += 1;
        self.items += 1;
        if self.buffer.len() + self.block_size / 16 >= self.block_size { self.cut() } else { Ok(()) }
    }

    /// Appends `items` records as a block of their own.
    pub fn push_block(&mut self, bytes: &[u8], items: u64) -> Result<()> {
        self.cut()?;
        self.tape.blocks.push(self.store.admit(bytes, items, &self.sink, self.cold)?);
        self.items += items;
        Ok(())
    }

    /// Ends the current block.
    #[inline(never)]
    fn cut(&mut self) -> Result<()> {
        if self.buffered > 0 {
            self.tape.blocks.push(self.store.admit(&self.buffer, self.buffered, &self.sink, self.cold)?);
            self.buffer.clear();
            self.buffer.shrink_to(2 * self.block_size);
            self.buffered = 0;
        }
        Ok(())
    }

    /// Takes out the first block, or else what would start one. Returns its bytes and the number of its records.
    pub fn take_oldest(&mut self) -> Result<(View, u64)> {
        let (view, items) = if self.tape.blocks.is_empty() {
            let bytes = self.buffer.clone();
            self.buffer.clear();
            (View::Owned(bytes), std::mem::take(&mut self.buffered))
        } else {
            let block = self.tape.blocks.remove(0);
            (block.view()?, block.items)
        };
        self.items -= items;
        Ok((view, items))
    }

    /// The number of records so far.
    pub fn items(&self) -> u64 {
        self.items
    }

    /// The number of bytes so far.
    pub fn bytes(&self) -> u64 {
        self.tape.bytes() + self.buffer.len() as u64
    }

    /// The finished blocks, and the bytes that will start the next one.
    pub fn written(&self) -> (&[Arc<Block>], &[u8]) {
        (&self.tape.blocks, &self.buffer)
    }

    /// The tape so far.
    pub fn snapshot(&mut self) -> Result<Tape> {
        self.cut()?;
        Ok(self.tape.clone())
    }

    /// The whole tape.
    pub fn finish(mut self) -> Result<Tape> {
        self.cut()?;
        Ok(self.tape)
    }
}
