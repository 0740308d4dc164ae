//! Sets as bit vectors, lowest bit first.

/// Calls `visit` on the members of a bit vector, in increasing order.
#[inline(always)]
pub fn each_member(set: impl Iterator<Item = u64>, mut visit: impl FnMut(usize)) {
    for (base, mut word) in (0..).step_by(64).zip(set) {
        while word != 0 {
            visit(base + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// Whether a number is in a bit vector.
#[inline(always)]
pub fn has_member(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 != 0
}

/// Puts a number in a bit vector.
#[inline(always)]
pub fn add_member(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}
