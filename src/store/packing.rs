//! Compressed blocks. One is a zstd frame, or else a zero byte, a *stride*, and the frame of each byte less the one that
//! is so far before it. No frame starts with a zero.

use std::io;

/// The compressed form of some bytes, if it is shorter.
pub(super) fn pack(bytes: &[u8]) -> Option<Vec<u8>> {
    zstd::bulk::compress(bytes, 1).ok().filter(|packed| packed.len() < bytes.len())
}

/// The same for bytes that hold `records` records. Those that are equally long are also tried by their differences, since a search numbers
/// the new targets of one row just after those of the last.
pub(super) fn pack_records(bytes: &[u8], records: usize) -> Option<Vec<u8>> {
    let stride =
        u8::try_from(bytes.len() / records).ok().filter(|&it| usize::from(it) * records == bytes.len());
    let by_differences = stride.and_then(|stride| {
        let (first, rest) = bytes.split_at(stride.into());
        let differences = rest.iter().zip(bytes).map(|(byte, earlier)| byte.wrapping_sub(*earlier));
        Some([vec![0, stride], pack(&Vec::from_iter(first.iter().copied().chain(differences)))?].concat())
    });
    by_differences.into_iter().chain(pack(bytes)).min_by_key(Vec::len)
}

/// The `length` bytes that were packed.
pub(super) fn unpack(packed: &[u8], length: usize) -> io::Result<Vec<u8>> {
    let [0, stride @ 1..=u8::MAX, frame @ ..] = packed else { return zstd::bulk::decompress(packed, length) };
    let mut bytes = zstd::bulk::decompress(frame, length)?;
    let mut sums = [0u8; 256];
    for record in bytes.chunks_mut(usize::from(*stride)) {
        for (byte, sum) in record.iter_mut().zip(&mut sums) {
            *sum = sum.wrapping_add(*byte);
            *byte = *sum;
        }
    }
    Ok(bytes)
}

#[test]
fn records_come_back_whether_or_not_they_are_equally_long() {
    let counting = Vec::from_iter((70_000..80_000u32).flat_map(|number| (3 * number).to_le_bytes()));
    let packed = pack_records(&counting, 10_000).unwrap();
    assert!(packed.len() < counting.len() / 20);
    assert_eq!(unpack(&packed, counting.len()).unwrap(), counting);
    let repeating = b"rows of any length".repeat(100);
    for records in [1, 7, 100, 600, 1800] {
        assert_eq!(unpack(&pack_records(&repeating, records).unwrap(), 1800).unwrap(), repeating);
    }
    assert_eq!(pack_records(b"abcd", 2), None);
}
