//! Integers as bytes: variable-length and fixed-width, little-endian.

/// Appends `value` in seven-bit groups, lowest first.
#[inline]
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes a [`put_varint`] value off the front of trusted bytes.
#[inline(always)]
pub fn take_varint(bytes: &mut &[u8]) -> u64 {
    let mut value = 0;
    let mut shift = 0;
    loop {
        let byte = bytes[0];
        *bytes = &bytes[1..];
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return value;
        }
        shift += 7;
    }
}

/// As [`take_varint`], for bytes that may be cut short or malformed.
pub fn try_varint(bytes: &mut &[u8]) -> Option<u64> {
    bytes.iter().take(10).any(|&byte| byte < 0x80).then(|| take_varint(bytes))
}

/// Appends a byte string after its length.
#[inline]
pub fn put_slice(out: &mut Vec<u8>, slice: &[u8]) {
    put_varint(out, slice.len() as u64);
    out.extend_from_slice(slice);
}

/// Takes a [`put_slice`] string off the front of trusted bytes.
#[inline(always)]
pub fn take_slice<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let length = take_varint(bytes) as usize;
    let (slice, rest) = bytes.split_at(length);
    *bytes = rest;
    slice
}

/// The number of bytes, at least one, that hold `value`.
#[inline]
pub fn width_of(value: u64) -> usize {
    (value | 1).ilog2() as usize / 8 + 1
}

/// The bits of a `width`-byte integer.
#[inline(always)]
pub fn mask_of(width: usize) -> u64 {
    u64::MAX >> (64 - 8 * width)
}

/// Appends the low `width` bytes of `value`.
#[inline(always)]
pub fn put_fixed(out: &mut Vec<u8>, value: u64, width: usize) {
    let end = out.len() + width;
    out.extend_from_slice(&value.to_le_bytes());
    out.truncate(end);
}

/// The eight bytes at `at`, with zeros past the end.
#[inline(always)]
pub fn load(bytes: &[u8], at: usize) -> u64 {
    match bytes.get(at..at + 8) {
        Some(word) => u64::from_le_bytes(word.try_into().expect("eight bytes")),
        None => bytes[at..].iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)),
    }
}

/// The `width`-byte integers that make up `bytes`.
#[inline]
pub fn fixed_values(bytes: &[u8], width: usize) -> impl ExactSizeIterator<Item = u64> + Clone {
    let mask = mask_of(width);
    (0..bytes.len() / width).map(move |index| load(bytes, index * width) & mask)
}

/// Scrambles the bits of `value`. A bijection that fixes zero.
#[inline(always)]
pub fn mix(mut value: u64) -> u64 {
    value = (value ^ (value >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    value = (value ^ (value >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    value ^ (value >> 32)
}

/// Maps a hash onto `0..range`, by its high bits.
#[inline(always)]
pub fn scale(hash: u64, range: usize) -> usize {
    ((u128::from(hash) * range as u128) >> 64) as usize
}

/// A number of bytes as `--memory` takes it, to three figures or so.
pub fn show_bytes(bytes: u64) -> String {
    let units = [("T", 40), ("G", 30), ("M", 20), ("K", 10)];
    let (unit, shift) = units.into_iter().find(|&(_, shift)| bytes >> shift > 0).unwrap_or(("", 0));
    let value = bytes as f64 / (1u64 << shift) as f64;
    if value >= 100.0 || value.fract() == 0.0 {
        format!("{value:.0}{unit}")
    } else {
        format!("{value:.1}{unit}")
    }
}
