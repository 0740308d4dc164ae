//! Deciding, with bit vectors, whether three sets of corners have any accepting triple.

use super::corners::{Corners, has};
use crate::automata::State;
use crate::error::Result;
use crate::store::{Reservation, Store};

#[inline(always)]
fn unite(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

#[inline(always)]
fn meet(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).any(|(word, other)| word & other != 0)
}

/// Some corners with one difference, as sets of states of W.
pub(super) struct Outline {
    /// Their states σ, and the union of their sets Σ.
    forward: Vec<u64>,
    backward: Vec<u64>,
    /// Each σ, and for each the union of the sets Σ that go with it.
    runs: Vec<State>,
    unions: Vec<u64>,
}

impl Outline {
    /// From the σ and Σ of some corners, in order of σ.
    pub(super) fn new(corners: &Corners, members: impl Iterator<Item = (State, State)>) -> Outline {
        let none = vec![0; corners.reversed.members(State::START).len()];
        let mut outline =
            Outline { forward: none.clone(), backward: none.clone(), runs: Vec::new(), unions: Vec::new() };
        for (forward, backward) in members {
            if outline.runs.last() != Some(&forward) {
                outline.runs.push(forward);
                outline.forward[forward.index() / 64] |= 1 << (forward.0 % 64);
                outline.unions.extend(&none);
            }
            let start = outline.unions.len() - none.len();
            unite(&mut outline.unions[start..], corners.reversed.members(backward));
        }
        outline.unions.chunks_exact(none.len()).for_each(|union| unite(&mut outline.backward, union));
        outline.unions.shrink_to_fit();
        outline
    }

    /// The outline of each kind, with the memory that they take.
    pub(super) fn of_kinds(store: &Store, corners: &Corners) -> Result<(Vec<Outline>, Reservation)> {
        let runs = corners.all().chunk_by(|a, b| (a.kind, a.forward) == (b.kind, b.forward)).count();
        let bytes =
            (runs + 4 * corners.kinds() as usize) * (size_of_val(corners.reversed.members(State::START)) + 8);
        let memory = store.reserve(bytes, "the outlines of the corners")?;
        let outline = |kind| {
            Outline::new(
                corners,
                corners.of_kind(kind).iter().map(|corner| (corner.forward, corner.backward)),
            )
        };
        Ok(((0..corners.kinds()).map(outline).collect(), memory))
    }

    /// Whether a side can start in one of these corners and end in one of `next`.
    #[inline]
    pub(super) fn may_precede(&self, next: &Outline) -> bool {
        meet(&self.forward, &next.backward)
    }

    fn runs(&self) -> impl Iterator<Item = (State, &[u64])> + Clone {
        self.runs.iter().copied().zip(self.unions.chunks_exact(self.forward.len()))
    }
}

/// States σ_a, σ_b and σ_c of an accepting triple, if there is one.
pub(super) fn accepting(a: &Outline, b: &Outline, c: &Outline, allowed: &mut Vec<u64>) -> Option<[State; 3]> {
    if !(a.may_precede(b) && b.may_precede(c) && c.may_precede(a)) {
        return None;
    }
    c.runs().filter(|&(third, _)| has(&a.backward, third)).find_map(|(third, set)| {
        let seconds = b.runs().filter(|&(second, _)| has(set, second));
        allowed.clear();
        allowed.resize(set.len(), 0);
        seconds.clone().for_each(|(_, set)| unite(allowed, set));
        let (first, _) = a
            .runs()
            .filter(|_| meet(allowed, &a.forward))
            .find(|&(first, set)| has(allowed, first) && has(set, third))?;
        Some([first, seconds.clone().find(|(_, set)| has(set, first))?.0, third])
    })
}
