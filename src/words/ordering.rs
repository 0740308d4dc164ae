//! The orders on words that completion can work in.
//!
//! See Sims, *Computation with Finitely Presented Groups*, section 2.1.

use std::cmp::Ordering;

use crate::automata::{Letter, shortlex};

/// A reduction ordering: a well-ordering of all words in which u < v implies p·u·q < p·v·q, for all words p and q.
///
/// The empty word is then the least. Rules that replace a word by an earlier one cannot be applied for ever, and each element
/// of a group has a least word, its normal form.
pub trait WordOrder: Sync {
    /// How `u` compares with `v`. Only equal words compare as equal.
    fn compare(&self, u: &[Letter], v: &[Letter]) -> Ordering;

    /// Given `left` > `right`, a guess at how many letters can go from the end of `left` to the end of `right`, as their
    /// inverses, with `left` still the later. It is at most the length of `left`, and 0 if none is worth trying.
    ///
    /// Completion compares the results, so a wrong guess only costs time or leaves a rule longer than it need be.
    fn surplus(&self, left: &[Letter], right: &[Letter]) -> usize;
}

/// Shorter words come first, and words of one length are in dictionary order.
///
/// With a < A < b < B, the order begins 1, a, A, b, B, aa, aA. The equation aaaaa = 1 has a surplus of two letters, and so
/// gives the rule aaa → AA.
#[derive(Clone, Copy)]
pub struct ShortLex;

impl WordOrder for ShortLex {
    #[inline]
    fn compare(&self, u: &[Letter], v: &[Letter]) -> Ordering {
        shortlex(u, v)
    }

    /// Each letter that moves closes the gap in length by two. From a gap of two, the dictionary order decides.
    fn surplus(&self, left: &[Letter], right: &[Letter]) -> usize {
        match left.len() - right.len() {
            2 => 1,
            gap => gap.saturating_sub(1) / 2,
        }
    }
}
