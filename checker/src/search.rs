//! Visiting each of the states that can be reached from one, exactly once.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::{BuildHasherDefault, Hash, Hasher};

use crate::budget::Budget;
use crate::refusal::Result;

/// Keys are always compared in full, so the hash affects only the speed.
#[derive(Default)]
pub struct Quick(u64);

impl Hasher for Quick {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.0 = (self.0 ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        }
    }

    fn finish(&self) -> u64 {
        self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
    }
}

pub type Set<T> = HashSet<T, BuildHasherDefault<Quick>>;
pub type Map<K, V> = HashMap<K, V, BuildHasherDefault<Quick>>;

/// Calls `visit` on `start` and on each state that some call has pushed.
pub fn search<T: Copy + Eq + Hash>(
    budget: &Budget,
    start: T,
    visit: impl FnMut(T, &mut Vec<T>) -> Result<()>,
) -> Result<()> {
    search_large(budget, start, |_| 0, visit)
}

/// The same for states that each take some `bytes` elsewhere.
pub fn search_large<T: Clone + Eq + Hash>(
    budget: &Budget,
    start: T,
    bytes: impl Fn(&T) -> usize,
    mut visit: impl FnMut(T, &mut Vec<T>) -> Result<()>,
) -> Result<()> {
    budget.scope(|| {
        let mut seen = Set::from_iter([start.clone()]);
        let mut waiting = VecDeque::from([start]);
        let mut found = Vec::new();
        while let Some(state) = waiting.pop_front() {
            visit(state, &mut found)?;
            for next in found.drain(..).filter(|next| seen.insert(next.clone())) {
                budget.charge(1, 4 * size_of::<T>() + 4 + bytes(&next))?;
                waiting.push_back(next);
            }
        }
        Ok(())
    })
}
