//! The algorithms of Epstein and Holt: [`bigons`] proves a group hyperbolic, and [`triangles`] finds its thinness constant.

pub mod bigons;
#[cfg(test)]
pub mod oracle;
pub mod triangles;
