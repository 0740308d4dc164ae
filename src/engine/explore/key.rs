//! Hashing and comparing keys. Most are short and of unforeseeable length, so they are read as a fixed number of words,
//! without branches.

use crate::store::bytes::{take_slice, take_varint};

/// The bytes of a short key.
pub(super) const SHORT: usize = 32;

/// From `SHORT - n` on, the mask of a key of n bytes.
static MASKS: [u8; 2 * SHORT] = {
    let mut masks = [0; 2 * SHORT];
    let mut index = 0;
    while index < SHORT {
        masks[index] = u8::MAX;
        index += 1;
    }
    masks
};

/// Arbitrary odd numbers with about half of their bits set.
const SALTS: [u64; 5] = [
    0x9e37_79b9_7f4a_7c15,
    0xd6e8_feb8_6659_fd93,
    0xc2b2_ae3d_27d4_eb4f,
    0xbf58_476d_1ce4_e5b9,
    0x94d0_49bb_1331_11eb,
];

/// A key at the front of some bytes. It is quickest if they are at least [`SHORT`].
#[derive(Clone, Copy, Default)]
pub(super) struct Key<'a> {
    pub(super) onward: &'a [u8],
    pub(super) length: usize,
}

#[inline(always)]
fn words(bytes: &[u8; SHORT]) -> [u64; SHORT / 8] {
    let words = bytes.as_chunks().0;
    std::array::from_fn(|index| u64::from_le_bytes(words[index]))
}

/// Both halves of a product, added without carries.
#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

impl<'a> Key<'a> {
    /// Takes a key, which is after its length, off the front of trusted bytes.
    #[inline(always)]
    pub(super) fn take(bytes: &mut &'a [u8]) -> Key<'a> {
        let length = take_varint(bytes) as usize;
        let onward = *bytes;
        *bytes = &onward[length..];
        Key { onward, length }
    }

    #[inline(always)]
    pub(super) fn bytes(self) -> &'a [u8] {
        &self.onward[..self.length]
    }

    /// The mask of a short key.
    #[inline(always)]
    fn mask(self) -> Option<[u64; SHORT / 8]> {
        MASKS[SHORT.checked_sub(self.length)?..].first_chunk().map(words)
    }

    /// A hash for tables in memory. Nothing that is stored may depend on it.
    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        let Some(mask) = self.mask() else { return xxhash_rust::xxh3::xxh3_64(self.bytes()) };
        let own = self.onward.first_chunk().map_or_else(|| self.padded(), words);
        let [a, b, c, d] = std::array::from_fn(|index| own[index] & mask[index] ^ SALTS[index]);
        fold(fold(a, b) ^ fold(c, d) ^ self.length as u64, SALTS[4])
    }

    #[cold]
    fn padded(self) -> [u64; SHORT / 8] {
        let mut bytes = [0; SHORT];
        bytes[..self.length].copy_from_slice(self.bytes());
        words(&bytes)
    }

    /// Whether some trusted bytes start with this key, after its length.
    #[inline(always)]
    pub(super) fn starts(self, mut stored: &[u8]) -> bool {
        match (self.mask(), self.onward.first_chunk(), stored.first_chunk::<{ SHORT + 1 }>()) {
            (Some(mask), Some(own), Some([length, other @ ..])) => {
                let pairs = words(own).into_iter().zip(words(other));
                let lengths = u64::from(*length) ^ self.length as u64;
                pairs.zip(mask).fold(lengths, |any, ((own, other), mask)| any | (own ^ other) & mask) == 0
            }
            _ => take_slice(&mut stored) == self.bytes(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Random;
    use crate::store::bytes::put_slice;

    #[test]
    fn what_follows_a_key_does_not_matter() {
        let random = &mut Random::new(0, 0);
        for _ in 0..20_000 {
            let first = Vec::from_iter((0..random.below(2 * SHORT)).map(|_| random.below(2) as u8));
            let mut second = first.clone();
            match random.below(4) {
                0 => second.push(0),
                1 if !first.is_empty() => second[random.below(first.len())] ^= 1,
                _ => {}
            }
            let [own, other] = [&first, &second].map(|key| {
                let mut bytes = Vec::new();
                put_slice(&mut bytes, key);
                bytes.extend((0..random.below(2 * SHORT)).map(|_| random.below(2) as u8));
                bytes
            });
            let key = Key::take(&mut &own[..]);
            assert_eq!(key.starts(&other), first == second);
            assert_eq!(key.hash() == Key::take(&mut &other[..]).hash(), first == second);
        }
    }
}
