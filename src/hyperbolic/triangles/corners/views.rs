//! The states of W, sorted by which corners of one kind they join.
//!
//! A side that is in state σ at its meeting vertex can end in the corners (σ′, Σ) with σ ∈ Σ. States that can end in
//! the same corners of a kind have the same *view* of it. A kind has far fewer views than W has states.

use hashbrown::HashMap;

use super::{CornerKind, Corners};
use crate::automata::{State, each_member};

/// The views of one kind.
#[derive(Default)]
pub(super) struct Views {
    /// The view of each state of W.
    numbers: Vec<u32>,
    /// For each view, a bit vector over the corners of the kind, `stride` words long.
    joined: Vec<u64>,
    stride: usize,
}

impl Views {
    /// The bytes that [`Views::new`] needs while it works.
    pub(super) fn scratch(corners: &Corners, kind: CornerKind) -> usize {
        corners.reversed.forward_states() * (16 * corners.range(kind).len().div_ceil(64) + 64)
    }

    pub(super) fn new(corners: &Corners, kind: CornerKind) -> Views {
        let (own, words) = (corners.of_kind(kind), corners.reversed.forward_states());
        let stride = own.len().div_ceil(64);
        if stride == 0 {
            return Views::default();
        }
        let mut sets = vec![0; words * stride];
        for (index, corner) in own.iter().enumerate() {
            each_member(corners.reversed.members(corner.backward).iter().copied(), |state| {
                sets[state * stride + index / 64] |= 1 << (index % 64)
            });
        }
        let (mut known, mut joined) = (HashMap::new(), Vec::new());
        let number = |set| {
            let next = known.len() as u32;
            *known.entry(set).or_insert_with(|| {
                joined.extend_from_slice(set);
                next
            })
        };
        let numbers = sets.chunks_exact(stride).map(number).collect();
        joined.shrink_to_fit();
        Views { numbers, joined, stride }
    }

    /// The bytes that it keeps.
    pub(super) fn footprint(&self) -> usize {
        size_of::<Views>() + size_of_val(&self.numbers[..]) + size_of_val(&self.joined[..])
    }

    /// The number of views.
    pub(super) fn count(&self) -> usize {
        self.joined.len().checked_div(self.stride).unwrap_or(0)
    }

    /// The view of a state of W.
    #[inline(always)]
    pub(super) fn of(&self, forward: State) -> u32 {
        self.numbers[forward]
    }

    /// The corners that a view joins, as a bit vector over their indices within the kind.
    #[inline(always)]
    pub(super) fn joined(&self, view: u32) -> impl Iterator<Item = u64> {
        self.joined[view as usize * self.stride..][..self.stride].iter().copied()
    }
}
