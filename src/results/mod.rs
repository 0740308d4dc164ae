//! What is known about a group, as it is shown: the [`Outcome`] that JSON holds, [`tables`] of text, [`advice`] and the
//! [`report`]. None of these types is saved in a checkpoint, so each side can change without the other.

pub mod advice;
mod layout;
mod outcome;
mod plots;
mod properties;
pub mod report;
pub mod sections;
pub mod tables;
mod unchecked;

pub use outcome::{
    Automatic, FORMAT_VERSION, Geodesic, GeodesicRound, GeodesicTriangles, Outcome, Partial, Pictures,
    Proofs, Sample, Snapshot, SpeltTriangle, Status, StoppedBy, TriangleRound, Triangles, Usage, definitions,
};
pub use properties::{Ends, Properties, TorsionClass};
pub use unchecked::Unchecked;

pub use crate::store::bytes::show_bytes;
