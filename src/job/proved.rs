//! What a run keeps of its finished stages.

use crate::group::Structure;
use crate::hyperbolic::bigons::Bigons;
use crate::hyperbolic::geodesics::{self, Geodesics};
use crate::hyperbolic::triangles::Findings;
use crate::store::persist_struct;

/// What is proved: the top-level state of the journal. Its encoding is fixed by the format version.
#[derive(Default)]
pub(super) struct Proved {
    /// The structure, and whether it was imported.
    pub(super) structure: Option<(Structure, bool)>,
    pub(super) hyperbolic: Option<Hyperbolic>,
    pub(super) thin: Option<Thin>,
}
persist_struct!(Proved { structure, hyperbolic, thin });

pub(super) struct Hyperbolic {
    pub(super) geodesics: Geodesics,
    pub(super) bigons: Bigons,
    pub(super) rounds: Vec<geodesics::Round>,
}
persist_struct!(Hyperbolic { geodesics, bigons, rounds });

/// Differences that are complete, and which proofs have shown it.
pub(super) struct Thin {
    pub(super) findings: Findings,
    pub(super) reverse_states: usize,
    pub(super) counted: bool,
    pub(super) determinised: bool,
}
persist_struct!(Thin { findings, reverse_states, counted, determinised });
