//! Many groups, each in a process of its own, so that no group can take another down or leave it less memory.
//!
//! A [`Batch`] reads a [`list`], keeps an [`entry`] for each group, and makes the [`tables`] of results from those.
//! [`gather`](fn@gather) makes them for several shards.

mod entry;
mod gather;
mod list;
mod supervisor;
mod tables;

pub use gather::gather;
pub use supervisor::Batch;
pub use tables::Tally;
