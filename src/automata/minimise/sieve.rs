//! Finding, among a batch of sets, all that contain a given one. A pass of stored sets through it is to containment
//! what delayed duplicate detection is to equality.

use std::ops::Range;

use super::shelf::Set;
use crate::automata::dominance::Dominance;
use crate::automata::{add_member, each_member, has_member};
use crate::store::Vectors;

/// The sets of a batch are *lanes*, and this many make a *group*. A bit for each fills a line of the cache.
pub(super) const GROUP: usize = 512;

/// Beyond this many groups or bytes, a larger batch saves less than it loses by leaving the cache.
const MOST_GROUPS: usize = 8;
const MOST_BYTES: usize = 8 << 20;

/// A mask, its bit, and its entry in a list that grows by doubling.
const MASK_BYTES: usize = size_of::<Mask>() + 17;

/// What a user of the sieve may have for each lane, beside its set.
const LANE_BYTES: usize = 352;

/// Some lanes of a group.
#[derive(Clone, Copy, Default)]
pub(super) struct Mask([u64; GROUP / 64]);

/// Only the sieve's own masks are aligned, since many small aligned vectors fragment the heap.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Aligned(Mask);

impl Mask {
    pub(super) const ALL: Mask = Mask([u64::MAX; GROUP / 64]);

    /// The groups that some lanes are in, each with its part of them.
    pub(super) fn covering(lanes: Range<usize>) -> Vec<(usize, Mask)> {
        let first = lanes.start / GROUP;
        let mut masks = Vec::from_iter((first..lanes.end.div_ceil(GROUP)).map(|it| (it, Mask::default())));
        lanes.for_each(|lane| {
            let (_, Mask(bits)) = &mut masks[lane / GROUP - first];
            add_member(bits, lane % GROUP);
        });
        masks
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    fn retain(&mut self, lanes: &Mask) {
        self.0.iter_mut().zip(&lanes.0).for_each(|(word, other)| *word &= other);
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, lanes: &Mask) {
        self.0.iter_mut().zip(&lanes.0).for_each(|(word, other)| *word &= !other);
    }

    /// Visits the lanes, counted from the start of the group.
    #[inline(always)]
    pub(super) fn each(&self, visit: impl FnMut(usize)) {
        each_member(self.0.iter().copied(), visit);
    }
}

/// The batch, transposed.
pub(super) struct Sieve {
    states: usize,
    /// For each group and state, the lanes that have the state.
    masks: Vec<Aligned>,
    /// A bit vector of the masks that have been added to, and a list of them.
    is_touched: Vec<u64>,
    touched: Vec<usize>,
}

impl Sieve {
    pub(super) fn new(states: usize) -> Sieve {
        Sieve { states, masks: Vec::new(), is_touched: Vec::new(), touched: Vec::new() }
    }

    /// The lanes that it should have within `bytes`, or else one group.
    pub(super) fn lanes_within(&self, bytes: usize) -> usize {
        GROUP * (bytes.min(MOST_BYTES) / self.bytes_for(GROUP)).clamp(1, MOST_GROUPS)
    }

    /// The most bytes that `lanes` lanes take.
    pub(super) fn bytes_for(&self, lanes: usize) -> usize {
        lanes.div_ceil(GROUP) * (self.states * MASK_BYTES + GROUP * LANE_BYTES)
    }

    /// Starts a batch of `lanes` empty sets.
    pub(super) fn reset(&mut self, lanes: usize) {
        for index in self.touched.drain(..) {
            self.masks[index] = Aligned::default();
            self.is_touched[index / 64] = 0;
        }
        let length = lanes.div_ceil(GROUP) * self.states;
        if length > self.masks.len() {
            self.masks = Vec::new();
            self.masks = vec![Aligned::default(); length];
            self.is_touched.resize(length.div_ceil(64), 0);
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, lane: usize, state: u32) {
        let index = lane / GROUP * self.states + state as usize;
        if !has_member(&self.is_touched, index) {
            add_member(&mut self.is_touched, index);
            self.touched.push(index);
        }
        let Aligned(Mask(bits)) = &mut self.masks[index];
        add_member(bits, lane % GROUP);
    }

    /// Adds a set, and all that is below it.
    pub(super) fn add_down(&mut self, lane: usize, set: Set, dominance: &Dominance) {
        for state in set.states() {
            self.add(lane, state);
            dominance.below(state).iter().for_each(|&lower| self.add(lane, lower));
        }
    }

    #[inline(always)]
    pub(super) fn has(&self, lane: usize, state: u32) -> bool {
        let Aligned(Mask(bits)) = &self.masks[lane / GROUP * self.states + state as usize];
        has_member(bits, lane % GROUP)
    }

    /// Takes a state out of some lanes of a group.
    #[inline(always)]
    pub(super) fn remove(&mut self, group: usize, lanes: &Mask, state: u32) {
        self.masks[group * self.states + state as usize].0.remove(lanes);
    }

    /// Those of some lanes of a group that contain a set, if any do. It is quickest if the set's rarest states come first.
    #[inline(always)]
    pub(super) fn containing(&self, group: usize, lanes: &Mask, set: Set) -> Option<Mask> {
        let masks = &self.masks[group * self.states..][..self.states];
        Vectors::Widest.run(
            #[inline(always)]
            || {
                let mut lanes = *lanes;
                // Eight loads overlap, and share a branch.
                for states in set.0.chunks(8) {
                    states.iter().for_each(|&it| lanes.retain(&masks[u32::from_le_bytes(it) as usize].0));
                    if lanes.is_empty() {
                        return None;
                    }
                }
                Some(lanes).filter(|lanes| !lanes.is_empty())
            },
        )
    }
}
