//! What is known about a group, as it is shown: the [`Outcome`] that JSON holds, [`tables`] of text, [`advice`] and the
//! [`report`]. None of these types is saved in a checkpoint, so each side can change without the other.

pub mod advice;
mod outcome;
mod plots;
pub mod report;
pub mod tables;
mod unchecked;

pub use outcome::{
    Automatic, FORMAT_VERSION, Geodesic, GeodesicRound, GeodesicTriangles, Look, Outcome, Partial, Pictures,
    Proofs, Sample, Status, StoppedBy, TriangleRound, Triangles, UNTESTED_CAVEAT, Usage, definitions,
};
pub use unchecked::Unchecked;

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
