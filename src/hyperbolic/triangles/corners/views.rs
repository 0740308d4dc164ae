//! The states of W, sorted by which corners of one kind they join.
//!
//! A side that is in state σ at its meeting vertex can end in the corners (σ′, Σ) with σ ∈ Σ. States that can end in
//! the same corners of a kind have the same *view* of it. A kind has far fewer views than W has states.
//! They are numbered so that each joins nearly the same corners as the one before.

use hashbrown::HashMap;

use super::{CornerKind, Corners};
use crate::automata::{State, add_member, each_member};
use crate::store::Vectors;

/// The next view is the nearest among this many of those that are left. It bounds the work for a huge acceptor.
const CANDIDATES: usize = 1024;

/// The views of one kind.
#[derive(Default)]
pub(super) struct Views {
    /// The view of each state of W.
    numbers: Vec<u32>,
    /// For each view, a bit vector over the corners of the kind, `stride` words long. An empty one follows.
    joined: Vec<u64>,
    stride: usize,
    changes: usize,
}

impl Views {
    /// The bytes that [`Views::new`] needs while it works.
    pub(super) fn scratch(corners: &Corners, kind: CornerKind) -> usize {
        corners.reversed.forward_states() * (16 * corners.range(kind).len().div_ceil(64) + 64)
    }

    pub(super) fn new(corners: &Corners, kind: CornerKind) -> Views {
        let own = corners.of_kind(kind);
        let words = corners.reversed.forward_states();
        let stride = own.len().div_ceil(64);
        if stride == 0 {
            return Views::default();
        }
        let mut sets = vec![0; words * stride];
        for (index, corner) in own.iter().enumerate() {
            each_member(corners.reversed.members(corner.backward).iter().copied(), |state| {
                add_member(&mut sets[state * stride..], index)
            });
        }
        let mut known = HashMap::new();
        let mut left = Vec::new();
        let number = |set| {
            *known.entry(set).or_insert_with(|| {
                left.push((set, left.len()));
                left.len() as u32 - 1
            })
        };
        let mut numbers = Vec::from_iter(sets.chunks_exact(stride).map(number));
        left.sort_unstable_by(|one, other| other.cmp(one));

        let none = vec![0; stride];
        let mut joined = Vec::with_capacity((left.len() + 1) * stride);
        let mut places = vec![0; left.len()];
        let mut changes = 0;
        let mut last = &none[..];
        while let Some((distance, nearest)) = nearest(last, &left) {
            let (set, number) = left.remove(nearest);
            places[number] = (joined.len() / stride) as u32;
            joined.extend_from_slice(set);
            changes += distance as usize;
            last = set;
        }
        joined.extend(&none);
        numbers.iter_mut().for_each(|number| *number = places[*number as usize]);
        Views { numbers, joined, stride, changes }
    }

    /// The bytes that it keeps.
    pub(super) fn footprint(&self) -> usize {
        size_of::<Views>() + size_of_val(&self.numbers[..]) + size_of_val(&self.joined[..])
    }

    /// The number of views.
    pub(super) fn count(&self) -> usize {
        self.joined.len().checked_div(self.stride).map_or(0, |sets| sets - 1)
    }

    /// How often a corner begins or ceases to be joined, going through all the views. Skipping some only lessens it.
    pub(super) fn changes(&self) -> usize {
        self.changes
    }

    /// The view of a state of W.
    #[inline(always)]
    pub(super) fn of(&self, forward: State) -> u32 {
        self.numbers[forward]
    }

    /// The corners that a view joins, as a bit vector over their indices within the kind.
    #[inline(always)]
    pub(super) fn joined(&self, view: u32) -> &[u64] {
        &self.joined[view as usize * self.stride..][..self.stride]
    }

    /// The bit vector of no corners.
    #[inline(always)]
    pub(super) fn none(&self) -> &[u64] {
        &self.joined[self.joined.len() - self.stride..]
    }
}

/// The least distance from a set to one of the last [`CANDIDATES`] of some others, and the index of that one.
fn nearest(set: &[u64], others: &[(&[u64], usize)]) -> Option<(u32, usize)> {
    Vectors::Widest.run(
        #[inline(always)]
        || {
            let mut best = None;
            for (index, (other, _)) in others.iter().enumerate().rev().take(CANDIDATES) {
                let distance = set.iter().zip(*other).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>();
                if best.is_none_or(|(least, _)| distance < least) {
                    best = Some((distance, index));
                }
            }
            best
        },
    )
}
