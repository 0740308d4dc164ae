//! An order on the states of an automaton, by which sets of them can be made smaller.

use super::Lists;
use crate::store::persist_struct;

/// A strict, transitive order in which a state accepts all that those below it do. The default orders nothing.
#[derive(Default)]
pub(super) struct Dominance {
    /// For each state, those above it and those below it; or no lists at all.
    above: Lists,
    below: Lists,
}
persist_struct!(Dominance { above, below });

impl Dominance {
    /// From the states above each.
    pub(super) fn new(above: Lists) -> Dominance {
        if above.items() == 0 {
            return Dominance::default();
        }
        let turned = || above.pairs().map(|(low, high)| (high as usize, low as u32));
        Dominance { below: Lists::grouped(above.count(), turned), above }
    }

    /// Whether no two states are in order.
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.above.items() == 0
    }

    /// Whether a state is below one of a set.
    #[inline(always)]
    pub(super) fn is_needless(&self, state: u32, is_in_set: impl Fn(u32) -> bool) -> bool {
        !self.is_empty() && self.above[state as usize].iter().any(|&other| is_in_set(other))
    }

    /// The states below one.
    #[inline(always)]
    pub(super) fn below(&self, state: u32) -> &[u32] {
        if self.is_empty() { &[] } else { &self.below[state as usize] }
    }

    /// The bytes that it takes.
    pub(super) fn footprint(&self) -> usize {
        self.above.footprint() + self.below.footprint()
    }
}
