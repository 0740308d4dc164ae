//! The word acceptor of a machine with few differences and many moves, as large alphabets give.
//!
//! It has the states of [`Irreducible`], but moves all the members of one by a few operations on bit vectors.

use super::acceptor::{Irreducible, TOGETHER, advance, member, parts};
use crate::automata::{Letter, add_member, each_member};
use crate::engine::{Construction, Successors};
use crate::error::Result;
use crate::group::reducer::Comparison;
use crate::group::{DifferenceMachine, Element};
use crate::store::{Reservation, Store};

/// Looking a letter up, or following a move, costs about as much as this many words of a bit vector.
const WORDS_PER_STEP: usize = 6;

/// The most words of all bit vectors, so that they stay in the processor's cache.
const MOST_WORDS: usize = 1 << 17;

pub(super) struct DenseIrreducible<'a> {
    plain: Irreducible<'a>,
    /// The words of one set of differences, and of one such set for each letter.
    width: usize,
    row: usize,
    /// For each difference and first letter, where the second letters lead.
    onward: Vec<u64>,
    /// For each difference, the bits of a row that padding leads to.
    padded: Vec<Vec<usize>>,
    /// For each comparison, the row of the second words that part from the first at once.
    parting: Vec<u64>,
    _memory: Reservation,
}

impl<'a> DenseIrreducible<'a> {
    /// The construction, if it is likely to be faster than the plain one.
    pub(super) fn new(store: &Store, moves: &'a DifferenceMachine) -> Result<Option<Self>> {
        let width = moves.elements().div_ceil(64);
        let row = width * usize::from(moves.pairs.letters);
        let words = row * moves.elements();
        let steps = moves.count() + moves.elements() * usize::from(moves.pairs.letters);
        if words > MOST_WORDS.min(WORDS_PER_STEP * steps).min(store.capacity() / 64) {
            return Ok(None);
        }
        let mut dense = DenseIrreducible {
            plain: Irreducible { moves },
            width,
            row,
            _memory: store.reserve(8 * words, "a word-difference machine")?,
            onward: vec![0; words],
            padded: vec![Vec::new(); moves.elements()],
            parting: vec![0; 3 * row],
        };
        for x in moves.pairs.singles() {
            let bit = |to: Element| 64 * width * x.index() + to.index();
            for from in 0..moves.elements() {
                for &(y, to) in moves.on(Element(from as u32), x) {
                    match y == moves.pairs.pad() {
                        true => dense.padded[from].push(bit(to)),
                        false => add_member(&mut dense.onward[from * row..], bit(to)),
                    }
                }
            }
            let mut part =
                |to, comparison| add_member(&mut dense.parting[comparison as usize * row..], bit(to));
            let reduces = advance(moves, TOGETHER, x, |to| {
                if let (to, Some(comparison)) = parts(to) {
                    part(to, comparison);
                }
            });
            if reduces {
                part(Element::IDENTITY, Comparison::Earlier);
            }
        }
        Ok(Some(dense))
    }

    fn sets<'s>(&self, rows: &'s [u64], x: Letter) -> [&'s [u64]; 3] {
        [0, 1, 2].map(|comparison| &rows[comparison * self.row + x.index() * self.width..][..self.width])
    }
}

impl Construction for DenseIrreducible<'_> {
    type Scratch = Vec<u64>;

    fn letters(&self) -> u32 {
        self.plain.letters()
    }

    fn start(&self) -> Vec<u8> {
        self.plain.start()
    }

    fn expand(&self, key: &[u8], rows: &mut Vec<u64>, out: &mut Successors) -> u32 {
        let keys = self.plain.keys();
        rows.clone_from(&self.parting);
        for (from, comparison) in keys.members(key).map(parts) {
            self.padded[from].iter().for_each(|&bit| add_member(rows, bit));
            if let Some(comparison @ (Comparison::Later | Comparison::Earlier)) = comparison {
                let onward = &self.onward[from.index() * self.row..][..self.row];
                let own = &mut rows[comparison as usize * self.row..][..self.row];
                own.iter_mut().zip(onward).for_each(|(own, onward)| *own |= onward);
            }
        }
        for x in self.plain.moves.pairs.singles() {
            let [ended, later, earlier] = self.sets(rows, x);
            if (ended[0] | earlier[0]) & 1 != 0 {
                continue;
            }
            out.push_with(x.0.into(), |bytes| {
                let any = |at: usize| (ended[at] | later[at] | earlier[at]) & !u64::from(at == 0);
                each_member((0..self.width).map(any), |to| {
                    let has = |set: &[u64]| set[to / 64] >> (to % 64) & 1;
                    let best = (2 * has(earlier)).max(has(later));
                    keys.append(member(Element(to as u32), Comparison::Ended) | best, bytes);
                });
            });
        }
        1
    }
}
