//! A short word in the subgroup's generators for each chord.
//!
//! Folding gives one for each, but it may be exponentially long. A relator in which all chords but one have their words gives
//! another, and so may the [`Ball`]. Any true word will do, so the shortest on offer is always taken next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::schreier::Chain;
use super::symbols::{LONGEST, Symbols, append};
use crate::actions::graph::Passage;
use crate::automata::Word;
use crate::engine::Engine;
use crate::error::Result;

/// The product along a chain is trivial, or is the generator in some place.
pub(super) struct ChainValue<'a> {
    pub(super) chain: &'a Chain,
    pub(super) generator: Option<usize>,
}

/// Multiplies a word by the values along a chain, or by the inverse of that.
fn multiply(word: &mut Word, values: &[Word], chain: &[Passage], is_inverse: bool) {
    let mut each =
        |passage: &Passage| append(word, &values[*passage as usize / 2], (passage % 2 == 1) != is_inverse);
    if is_inverse { chain.iter().rev().for_each(each) } else { chain.iter().for_each(&mut each) }
}

/// The word of a chain.
pub(super) fn product(values: &[Word], chain: &[Passage]) -> Word {
    let mut word = Word::new();
    multiply(&mut word, values, chain, false);
    word
}

/// The letters of that before any cancel.
pub(super) fn length(values: &[Word], chain: &[Passage]) -> usize {
    chain.iter().map(|&passage| values[passage as usize / 2].len()).sum()
}

impl ChainValue<'_> {
    fn right_side(&self) -> Word {
        Word::from_iter(self.generator.map(Symbols::letter))
    }

    /// What it says as a relator in the generators.
    pub(super) fn relator(&self, values: &[Word]) -> Word {
        let mut word = product(values, self.chain);
        append(&mut word, &self.right_side(), true);
        word
    }

    /// The value of the chord in some place, from those of the others.
    fn solve(&self, values: &[Word], place: usize) -> Word {
        let mut word = Word::new();
        multiply(&mut word, values, &self.chain[..place], true);
        append(&mut word, &self.right_side(), false);
        multiply(&mut word, values, &self.chain[place + 1..], true);
        let mut value = Word::new();
        append(&mut value, &word, self.chain[place] % 2 == 1);
        value
    }
}

/// Where a word for a chord comes from.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Offer {
    Given,
    /// The equation with this number, and the chord's place in it.
    Solved(usize, usize),
}

/// Chooses the values. Each chord may have a word that is `given`. `improve` is handed each chord with its shortest offer, or
/// with none if nothing is on offer for any chord that is left, and returns its value.
pub(super) fn choose(
    engine: &Engine,
    equations: &[ChainValue],
    mut given: Vec<Option<Word>>,
    mut improve: impl FnMut(usize, Option<Word>) -> Result<Word>,
) -> Result<Vec<Word>> {
    let count = given.len();
    let mut memory = engine.reserve(128 * count, "the words in a subgroup's generators")?;
    let mut occurrences = vec![Vec::new(); count];
    for (number, equation) in (0u32..).zip(equations) {
        equation.chain.iter().for_each(|&passage| occurrences[passage as usize / 2].push(number));
    }
    let mut unknown = Vec::from_iter(equations.iter().map(|equation| equation.chain.len()));
    let mut values = vec![Word::new(); count];
    let mut is_known = vec![false; count];
    let offer = |(chord, word): (usize, &Option<Word>)| Some((word.as_ref()?.len(), chord, Offer::Given));
    let mut offers = BinaryHeap::from_iter(given.iter().enumerate().filter_map(offer).map(Reverse));
    let mut ready = Vec::from_iter((0..equations.len()).filter(|&number| unknown[number] == 1));
    let mut first_unknown = 0;
    loop {
        for number in ready.drain(..) {
            let ChainValue { chain, generator } = equations[number];
            let length = length(&values, chain) + usize::from(generator.is_some());
            let place = chain.iter().position(|&passage| !is_known[passage as usize / 2]);
            let offer = |place| Reverse((length, chain[place] as usize / 2, Offer::Solved(number, place)));
            offers.extend(place.filter(|_| length <= LONGEST).map(offer));
        }
        let (chord, offer) = match offers.pop() {
            Some(Reverse((_, chord, _))) if is_known[chord] => continue,
            Some(Reverse((_, chord, Offer::Given))) => (chord, given[chord].take()),
            Some(Reverse((_, chord, Offer::Solved(number, place)))) => {
                (chord, Some(equations[number].solve(&values, place)))
            }
            None => match (first_unknown..count).find(|&chord| !is_known[chord]) {
                Some(chord) => {
                    first_unknown = chord;
                    (chord, None)
                }
                None => return Ok(values),
            },
        };
        engine.poll_for_stop()?;
        values[chord] = improve(chord, offer)?;
        is_known[chord] = true;
        engine.grow(&mut memory, 4 * values[chord].len())?;
        for &number in &occurrences[chord] {
            unknown[number as usize] -= 1;
            ready.extend((unknown[number as usize] == 1).then_some(number as usize));
        }
    }
}
