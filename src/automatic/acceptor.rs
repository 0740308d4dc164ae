//! The word acceptor of a word-difference machine.

use super::reducer::Precedence;
use super::{DifferenceMachine, Element};
use crate::automata::{Letter, Lists, Pairs, SubsetKeys, add_member};
use crate::engine::{Construction, Successors};
use crate::error::Result;
use crate::store::{Reservation, Store, Vectors};

/// Following a move costs about as much as this many words of a bit vector.
const WORDS_PER_MOVE: usize = 6;

/// The most words of all bit vectors, so that they stay in the processor's cache.
const MOST_WORDS: usize = 1 << 17;

/// The members that are read off a word at once. Few words have more, so the reading seldom branches.
const LANES: usize = 4;

/// The words that a machine cannot reduce.
///
/// States: for the suffixes of the word so far, the differences to other words, each with only its best
/// comparison. A member with a worse one is dominated: it can reject nothing that the better would not. A member is
/// 4·difference + comparison.
///
/// All successors of a state are found together, in a *row* for each comparison. A row has a bit for each letter and
/// each difference.
pub(super) struct Irreducible {
    pairs: Pairs,
    keys: SubsetKeys,
    /// The words of one set of differences, and of a row.
    width: usize,
    row: usize,
    /// For each difference, where second letters lead.
    onward: Onward,
    /// For each difference, the bits of a row that padding leads to.
    padded: Lists,
    /// The rows of the second words that part from the first at once.
    parting: Vec<u64>,
    _memory: Reservation,
}

enum Onward {
    /// The bits of a row.
    Listed(Lists),
    /// Whole rows, for a machine with few differences and many moves, as large alphabets give.
    Whole(Vec<u64>),
}

impl Irreducible {
    pub(super) fn new(store: &Store, moves: &DifferenceMachine) -> Result<Irreducible> {
        let letters = usize::from(moves.pairs.letters);
        let words = moves.elements().div_ceil(64) * letters * moves.elements();
        let is_dense = words <= MOST_WORDS.min(WORDS_PER_MOVE * moves.count()).min(store.capacity() / 64);
        Irreducible::with_rows(store, moves, is_dense)
    }

    /// The construction, with `whole` rows or without. They give the same states.
    pub(super) fn with_rows(store: &Store, moves: &DifferenceMachine, whole: bool) -> Result<Irreducible> {
        let pairs = moves.pairs;
        let elements = moves.elements();
        let width = elements.div_ceil(64);
        let row = width * usize::from(pairs.letters);
        let words = row * (3 + if whole { elements } else { 0 }) + elements + moves.count();
        let _memory = store.reserve(8 * words, "a word-difference machine")?;
        let bit = |x: Letter, to: Element| 64 * width * x.index() + to.index();
        let out_of = |from: usize| {
            let on = move |x| moves.on(Element(from as u32), x).iter().map(move |&(y, to)| (x, y, to));
            pairs.singles().flat_map(on)
        };
        let [padded, listed] = [true, false].map(|is_padding| {
            let all = (0..elements).flat_map(|from| out_of(from).map(move |step| (from, step)));
            let own = all.filter(|&(_, (_, y, _))| (y == pairs.pad()) == is_padding);
            Lists::from_sorted(elements, own.map(|(from, (x, _, to))| (from, bit(x, to) as u32)))
        });
        let onward = if whole {
            let mut rows = vec![0; row * elements];
            listed.pairs().for_each(|(from, bit)| add_member(&mut rows[from * row..], bit as usize));
            Onward::Whole(rows)
        } else {
            Onward::Listed(listed)
        };
        let mut parting = vec![0; 3 * row];
        for (x, y, to) in out_of(Element::IDENTITY.index()) {
            if let Some(comparison) = Precedence::after(None, x, y, pairs.pad()) {
                add_member(&mut parting[comparison as usize * row..], bit(x, to));
            }
        }
        let keys = SubsetKeys::below(4 * elements as u64);
        Ok(Irreducible { pairs, keys, width, row, onward, padded, parting, _memory })
    }

    #[inline(always)]
    fn fill(&self, key: &[u8], rows: &mut Vec<u64>) {
        rows.clone_from(&self.parting);
        for member in self.keys.members(key) {
            let (from, comparison) = (member as usize / 4, member as usize % 4);
            self.padded[from].iter().for_each(|&bit| add_member(rows, bit as usize));
            if comparison == Precedence::Ended as usize {
                continue;
            }
            let own = &mut rows[comparison * self.row..][..self.row];
            match &self.onward {
                Onward::Listed(bits) => bits[from].iter().for_each(|&bit| add_member(own, bit as usize)),
                Onward::Whole(all) => {
                    own.iter_mut().zip(&all[from * self.row..]).for_each(|(own, onward)| *own |= onward)
                }
            }
        }
    }

    /// Writes the members of the state after `x` to the front of `members`, and counts them, unless `x` is rejected.
    #[inline(always)]
    fn read(&self, rows: &[u64], x: Letter, members: &mut [u32]) -> Option<usize> {
        let set = |comparison: Precedence| {
            &rows[comparison as usize * self.row + x.index() * self.width..][..self.width]
        };
        let [ended, later, earlier] =
            [set(Precedence::Ended), set(Precedence::Later), set(Precedence::Earlier)];
        if (ended[0] | earlier[0]) & 1 != 0 {
            return None;
        }
        let mut count = 0;
        for at in 0..self.width {
            let mut any = (ended[at] | later[at] | earlier[at]) & !u64::from(at == 0);
            let (low, high) = (later[at] & !earlier[at], earlier[at]);
            while any != 0 {
                let taken = LANES.min(any.count_ones() as usize);
                for member in &mut members[count..][..LANES] {
                    let bit = any.trailing_zeros() % 64;
                    *member = 4 * (64 * at as u32 + bit) + (2 * (high >> bit & 1) + (low >> bit & 1)) as u32;
                    any &= any.wrapping_sub(1);
                }
                count += taken;
            }
        }
        Some(count)
    }
}

impl Construction for Irreducible {
    type Scratch = (Vec<u64>, Vec<u32>);

    fn letters(&self) -> u32 {
        self.pairs.letters.into()
    }

    fn expand(&self, key: &[u8], (rows, members): &mut Self::Scratch, out: &mut Successors) -> u32 {
        members.resize(64 * self.width + LANES, 0);
        Vectors::Widest.run(
            #[inline(always)]
            || {
                self.fill(key, rows);
                for x in self.pairs.singles() {
                    if let Some(count) = self.read(rows, x, members) {
                        out.push_with(x.0.into(), |bytes| self.keys.append_all(&members[..count], bytes));
                    }
                }
            },
        );
        1
    }
}
