//! The subset construction for small automata with many edges, by unions of bit vectors.

use super::Subsets;
use crate::automata::dominance::Dominance;
use crate::automata::{SubsetKeys, add_member, each_member, has_member};
use crate::engine::{Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::store::{Reservation, Vectors};

/// An edge that is listed and sorted costs about as much as this many words of a union.
const WORDS_PER_EDGE: u64 = 16;

/// Beyond this the rows leave the processor's cache.
const MOST_BYTES: u64 = 16 << 20;

/// It has the same keys as [`Subsets`], so either may go on from the other.
pub(super) struct VectorSubsets {
    start: Vec<u8>,
    encoding: SubsetKeys,
    letters: u32,
    /// The words of a set, and of a state's row.
    stride: usize,
    width: usize,
    /// For each state, its image under each letter; then, if any states are in order, what is below each image.
    rows: Vec<u64>,
    accepting: Vec<u64>,
    finish: fn(u32) -> u32,
    _memory: Reservation,
}

impl VectorSubsets {
    /// The words of a state's row.
    fn width(table: &Table, dominance: &Dominance) -> u64 {
        let images = u64::from(table.layout.letters) * table.states().div_ceil(64);
        if dominance.is_empty() { images } else { 2 * images }
    }

    /// Whether it would be quicker than lists.
    pub(super) fn suits(engine: &Engine, table: &Table, dominance: &Dominance) -> bool {
        let words = table.states().saturating_mul(VectorSubsets::width(table, dominance));
        (1..=WORDS_PER_EDGE * table.transitions).contains(&words)
            && words <= MOST_BYTES.min(engine.available() as u64 / 8) / 8
    }

    /// If it suits, and there are no labels.
    pub(super) fn new(engine: &Engine, subsets: &Subsets) -> Result<Option<VectorSubsets>> {
        let Subsets { nfa, dominance, encoding, stride, finish, .. } = *subsets;
        let table = &nfa.table;
        if !VectorSubsets::suits(engine, table, dominance) {
            return Ok(None);
        }
        let letters = table.layout.letters;
        let images = letters as usize * stride;
        let width = VectorSubsets::width(table, dominance) as usize;
        let words = table.states() as usize * width;
        let _memory = engine.reserve(8 * (words + engine.threads * width), "an automaton")?;
        let mut rows = vec![0; words];
        let mut accepting = vec![0; stride];
        let mut has_labels = false;
        table.for_each(engine, |state, row| {
            has_labels |= row.label > 1;
            if row.label != 0 {
                add_member(&mut accepting, state as usize);
            }
            let own = &mut rows[state as usize * width..];
            for (letter, target) in row.edges().filter(|&(letter, _)| letter < letters) {
                let mut insert = |start: usize, member: u32| {
                    add_member(&mut own[start + letter as usize * stride..], member as usize);
                };
                for member in subsets.closure(vec![target]).into_iter().map(|member| member as u32) {
                    insert(0, member);
                    dominance.below(member).iter().for_each(|&lower| insert(images, lower));
                }
            }
        })?;
        let start = subsets.start();
        let vectors = Self { start, encoding, letters, stride, width, rows, accepting, finish, _memory };
        Ok((!has_labels).then_some(vectors))
    }
}

impl Construction for VectorSubsets {
    type Scratch = Vec<u64>;

    fn letters(&self) -> u32 {
        self.letters
    }

    fn start(&self) -> Vec<u8> {
        self.start.clone()
    }

    fn expand(&self, key: &[u8], union: &mut Vec<u64>, out: &mut Successors) -> u32 {
        Vectors::Widest.run(
            #[inline(always)]
            || {
                union.clear();
                union.resize(self.width, 0);
                let mut accepts = false;
                for member in self.encoding.members(key) {
                    accepts |= has_member(&self.accepting, member as usize);
                    let row = &self.rows[member as usize * self.width..];
                    union.iter_mut().zip(row).for_each(|(word, more)| *word |= more);
                }
                let (images, below) = union.split_at_mut(self.letters as usize * self.stride);
                images.iter_mut().zip(below).for_each(|(word, below)| *word &= !*below);
                for (letter, image) in (0..).zip(images.chunks_exact(self.stride)) {
                    if image.iter().any(|&word| word != 0) {
                        out.push_with(letter, |bytes| {
                            each_member(image.iter().copied(), |it| self.encoding.append(it as u64, bytes))
                        });
                    }
                }
                (self.finish)(accepts.into())
            },
        )
    }
}
