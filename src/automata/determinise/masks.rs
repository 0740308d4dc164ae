//! The subset construction for tiny automata.

use super::Subsets;
use crate::engine::{Construction, Successors, Table};
use crate::error::Result;
use crate::store::Store;
use crate::store::bytes::{load, put_fixed};

/// For at most 64 states without labels, with a set as a bit mask that is looked up a byte at a time.
pub(super) struct BitSubsets {
    start: u64,
    letters: usize,
    width: usize,
    /// For each byte of a key and each value of it, the image under each letter and then the label.
    images: Vec<u64>,
    finish: fn(u32) -> u32,
}

impl BitSubsets {
    /// Whether a set fits in a word, and the tables in the processor's cache.
    pub(super) fn suits(table: &Table) -> bool {
        table.states() <= 64 && table.layout.letters <= 16
    }

    pub(super) fn new(store: &Store, subsets: &Subsets) -> Result<Option<BitSubsets>> {
        let table = &subsets.nfa.table;
        let letters = subsets.letters() as usize;
        if !BitSubsets::suits(table) {
            return Ok(None);
        }
        let mask =
            |members: Vec<u64>| subsets.closure(members).iter().fold(0, |mask, state| mask | 1 << state);
        let width = table.states().div_ceil(8) as usize;
        let mut images = vec![0; width * 256 * (letters + 1)];
        table.for_each(store, |state, row| {
            let mut own = vec![0; letters + 1];
            row.edges().for_each(|(letter, target)| own[letter as usize] |= mask(vec![target]));
            own[letters] = row.label.into();
            for value in (0..256).filter(|value| value >> (state % 8) & 1 != 0) {
                let entry = &mut images[(state as usize / 8 * 256 + value) * (letters + 1)..];
                entry.iter_mut().zip(&own).for_each(|(image, own)| *image |= own);
            }
        })?;
        let unlabelled = images.chunks(letters + 1).all(|entry| entry[letters] <= 1);
        let start = mask(subsets.nfa.initial.clone());
        Ok(unlabelled.then_some(BitSubsets { start, letters, width, images, finish: subsets.finish }))
    }
}

impl Construction for BitSubsets {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.letters as u32
    }

    fn start(&self) -> Vec<u8> {
        self.start.to_le_bytes()[..self.width].to_vec()
    }

    #[inline]
    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let set = load(key, 0);
        let image = |column: usize| {
            let entry = |byte: usize| (byte * 256 + (set >> (8 * byte) & 0xff) as usize) * (self.letters + 1);
            (0..self.width).fold(0, |image, byte| image | self.images[entry(byte) + column])
        };
        let images = (0..self.letters).map(|letter| (letter, image(letter)));
        for (letter, image) in images.filter(|&(_, image)| image != 0) {
            out.push_with(letter as u32, |bytes| put_fixed(bytes, image, self.width));
        }
        (self.finish)(image(self.letters) as u32)
    }
}
