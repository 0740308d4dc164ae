//! Word-difference machines: the moves among a set of elements, indexed for reading pairs of words.

use super::{Element, Elements, Move};
use crate::automata::{Letter, Lists, Pairs, Word, each_pair, hash_word};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Reservation, Store, input_struct};
use crate::words::Generators;

const WHAT: &str = "a word-difference machine";

/// A word-difference machine. Its start state is the identity.
///
/// A move from d on the pair (x, y) leads to x⁻¹·d·y, and d has at most one move on each pair. The machine takes eight bytes for
/// each move, and four for each element and first letter.
pub struct DifferenceMachine {
    /// The alphabet.
    pub pairs: Pairs,
    /// For each element and each first letter, its moves.
    moves: Lists<(Letter, Element)>,
    _memory: Reservation,
}
input_struct!(DifferenceMachine { moves });

impl DifferenceMachine {
    /// The machine on `elements` elements with the given moves.
    pub fn new(store: &Store, pairs: Pairs, elements: usize, mut moves: Vec<Move>) -> Result<Self> {
        let stride = usize::from(pairs.letters) + 1;
        let memory = store.reserve(4 * elements * stride + 8 * moves.len(), WHAT)?;
        moves.sort_unstable();
        moves.dedup_by_key(|step| (step.from, step.x, step.y));
        let moves = moves.iter().map(|step| (step.from.index() * stride + step.x.index(), (step.y, step.to)));
        Ok(DifferenceMachine { pairs, moves: Lists::from_sorted(elements * stride, moves), _memory: memory })
    }

    /// Every move among `elements` that reduction reveals. `reducer` makes a reducing function for a task.
    ///
    /// x⁻¹·d·y = e exactly when x⁻¹·d = e·y⁻¹, so 2k products for each element and a join do the work of k².
    pub fn closure<R: FnMut(&mut Word)>(
        engine: &Engine,
        generators: &Generators,
        elements: &Elements,
        reducer: impl Fn() -> R + Sync,
    ) -> Result<Vec<Move>> {
        let pairs = generators.pairs();
        let all = Vec::from_iter(elements.all());
        let pad = pairs.pad();
        let _memory = engine.reserve(elements.footprint() * (pad.index() + 1) * 3 / 2, WHAT)?;
        let products = engine.run(all.chunks(256), |chunk| {
            engine.poll()?;
            let mut reduce = reducer();
            let mut products = Vec::new();
            for (&element, letter) in each_pair(chunk, pairs.padded()) {
                for (x, y, is_right) in [(letter, pad, false), (pad, generators.inverse(letter), true)] {
                    let mut word = generators.between(x, elements.word(element), y);
                    reduce(&mut word);
                    products.push((word, is_right, element, letter));
                }
            }
            Ok(products)
        })?;
        let mut products: Vec<_> = products.iter().flatten().collect();
        // Sorting by a hash first spares most comparisons of words.
        products.sort_by_cached_key(|(word, is_right, ..)| (hash_word(word), word, is_right));
        let mut moves = Vec::new();
        for group in products.chunk_by(|a, b| a.0 == b.0) {
            let (left, right) = group.split_at(group.partition_point(|product| !product.1));
            for &&(_, _, from, x) in left {
                let found = right.iter().map(|&&(_, _, to, y)| Move { from, x, y, to });
                moves.extend(found.filter(|step| (step.x, step.y) != (pad, pad)));
            }
        }
        Ok(moves)
    }

    /// The number of elements.
    pub fn elements(&self) -> usize {
        self.moves.count() / (usize::from(self.pairs.letters) + 1)
    }

    /// The number of moves.
    pub fn count(&self) -> usize {
        self.moves.items()
    }

    /// The moves from an element on first letter `x`, as second letter and target, in order.
    #[inline(always)]
    pub fn on(&self, from: Element, x: Letter) -> &[(Letter, Element)] {
        let index = from.index() * (usize::from(self.pairs.letters) + 1) + x.index();
        &self.moves[index]
    }

    /// Where a pair leads.
    #[inline]
    pub fn step(&self, from: Element, x: Letter, y: Letter) -> Option<Element> {
        self.on(from, x).iter().find(|&&(letter, _)| letter == y).map(|&(_, to)| to)
    }

    /// Where a pair of words leads from the identity.
    pub fn run(&self, u: &[Letter], v: &[Letter]) -> Option<Element> {
        self.pairs.zip(u, v).try_fold(Element::IDENTITY, |from, (x, y)| self.step(from, x, y))
    }
}
