//! The word acceptor of a word-difference machine.

use crate::automata::{Letter, SubsetKeys, add_member, each_member};
use crate::engine::{Construction, Successors};
use crate::group::reducer::Comparison;
use crate::group::{DifferenceMachine, Element};

const COMPARISONS: [Comparison; 3] = [Comparison::Ended, Comparison::Later, Comparison::Earlier];

/// A difference and a comparison as one number, so that the members for one difference sort together.
#[inline(always)]
pub(super) fn member(difference: Element, comparison: Comparison) -> u64 {
    u64::from(difference.0) << 2 | comparison as u64
}

#[inline(always)]
pub(super) fn parts(member: u64) -> (Element, Option<Comparison>) {
    (Element((member >> 2) as u32), COMPARISONS.get(member as usize & 3).copied())
}

/// The member for a second word that has not yet parted from the first.
pub(super) const TOGETHER: u64 = 3;

/// Calls `visit` on what a member becomes after `x`, and returns whether that letter makes the word reducible.
#[inline(always)]
pub(super) fn advance(moves: &DifferenceMachine, from: u64, x: Letter, mut visit: impl FnMut(u64)) -> bool {
    let (difference, before) = parts(from);
    let pad = moves.pairs.pad();
    for &(y, to) in moves.on(difference, x) {
        match Comparison::after(before, x, y, pad) {
            Some(comparison) if to != Element::IDENTITY => visit(member(to, comparison)),
            Some(comparison) if comparison.wins() => return true,
            _ => {}
        }
    }
    false
}

/// The words that a machine cannot reduce.
///
/// States: for the suffixes of the word so far, the differences to other words, each with only its best
/// comparison. A member with a worse one is dominated: it can reject nothing that the better would not.
pub(super) struct Irreducible<'a> {
    pub(super) moves: &'a DifferenceMachine,
}

impl Irreducible<'_> {
    pub(super) fn keys(&self) -> SubsetKeys {
        SubsetKeys::below(4 * self.moves.elements() as u64)
    }

    /// Sorts members. Many of them go faster through the bit vector `marks`, which is left clear.
    #[inline]
    fn sort(&self, members: &mut Vec<u64>, marks: &mut Vec<u64>) {
        let words = self.moves.elements().div_ceil(16);
        if 4 * members.len() < words {
            return members.sort_unstable();
        }
        marks.resize(words, 0);
        members.drain(..).for_each(|member| add_member(marks, member as usize));
        each_member(marks.iter_mut().map(std::mem::take), |member| members.push(member as u64));
    }
}

impl Construction for Irreducible<'_> {
    type Scratch = (Vec<u64>, Vec<u64>, Vec<u64>);

    fn letters(&self) -> u32 {
        self.moves.pairs.letters.into()
    }

    fn start(&self) -> Vec<u8> {
        Vec::new()
    }

    fn expand(&self, key: &[u8], (members, next, marks): &mut Self::Scratch, out: &mut Successors) -> u32 {
        let keys = self.keys();
        members.clear();
        members.extend([TOGETHER].into_iter().chain(keys.members(key)));
        for x in self.moves.pairs.singles() {
            next.clear();
            if members.iter().any(|&from| advance(self.moves, from, x, |to| next.push(to))) {
                continue;
            }
            self.sort(next, marks);
            next.dedup_by(|better, worse| (*better >> 2 == *worse >> 2).then(|| *worse = *better).is_some());
            out.push_with(x.0.into(), |bytes| keys.write(next, bytes));
        }
        1
    }
}
