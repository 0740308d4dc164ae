//! Sizes, times and counts as people type them.

use std::time::Duration;

use crate::job::MIN_MEMORY;
use crate::results::show_bytes;

/// Bytes, or a number with K, M, G or T, which are powers of 1024.
pub(super) fn size(text: &str) -> Result<u64, String> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text.trim()).ok();
    bytes.filter(|&bytes| bytes < 1 << 60).ok_or_else(|| "expected a size such as 256M or 4G".into())
}

pub(super) fn memory(text: &str) -> Result<u64, String> {
    match size(text)? {
        bytes if bytes < MIN_MEMORY => Err(format!(
            "the memory budget is too small; the least is {}, and 64M always works",
            show_bytes(MIN_MEMORY)
        )),
        bytes => Ok(bytes),
    }
}

/// Seconds, or numbers with units such as `1h 30m`.
pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .or_else(|| humantime::parse_duration(text.trim()).ok())
        .ok_or_else(|| "expected a time such as 90s, 5m or 2h".into())
}

pub(super) fn count(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok().filter(|count| (1..=4096).contains(count));
    count.ok_or_else(|| "expected a number from 1 to 4096".into())
}

/// `N`, or `M..N` with both ends included.
pub(super) fn lengths(text: &str) -> Result<std::ops::RangeInclusive<usize>, String> {
    let (least, greatest) = text.split_once("..").unwrap_or((text, text));
    let ends = least.trim().parse().ok().zip(greatest.trim().parse().ok());
    let lengths = ends.map(|(least, greatest)| least..=greatest).filter(|lengths| !lengths.is_empty());
    lengths.ok_or_else(|| "expected a length such as 5, or a range such as 0..5".into())
}

/// `I/N`. Shard 0 is shard N, so both ways of counting cover the list once.
pub(super) fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.trim().parse().ok().zip(n.trim().parse().ok()));
    numbers
        .filter(|&(shard, shards)| shards > 0 && shard <= shards)
        .ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_powers_of_1024() {
        assert_eq!(["256M", "256 MiB", "0.25g", "268435456"].map(size), [const { Ok(256 << 20) }; 4]);
        assert!(["", "M", "-1G", "4X", "99999999T"].map(size).iter().all(Result::is_err));
        assert!(memory("1M").unwrap_err().contains("too small"));
    }

    #[test]
    fn times_take_units_or_seconds() {
        assert_eq!(["90", "90s", "1m 30s"].map(duration), [const { Ok(Duration::from_secs(90)) }; 3]);
        assert!(["soon", "-1", "inf"].map(duration).iter().all(Result::is_err));
    }
}
