//! Searches for triangles with new differences. Whatever they find is a real triangle, and no proof depends on them.

pub mod exits;
pub mod sampling;
pub mod shortfall;
