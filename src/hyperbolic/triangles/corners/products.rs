//! The products of two differences that are short enough to be the third side of a small triangle.
//!
//! A search comes back for them in every round, with a few more differences. So they are kept, if there is room, and only those with
//! a new factor are worked out. A product is known by its hash, which can only suggest a small triangle.

use std::sync::Mutex;

use crate::automata::{Letter, State, Word, hash_word};
use crate::automatic::{AutomaticGroup, Element, Elements, Reduction};
use crate::engine::Engine;
use crate::error::{Result, unless_too_large};
use crate::store::{Reservation, locked};

/// What is kept takes at most the free memory divided by this.
const KEPT_SHARE: usize = 4;

/// A right factor, and the hash of the product.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Hashed(Element, u64);

/// The short products of a set of elements that only grows.
#[derive(Default)]
pub struct Products {
    /// The greatest length of a product in `rows`.
    limit: usize,
    /// For each of the first `rows.len()` elements, its products with each of those.
    rows: Vec<Vec<Hashed>>,
    memory: Option<Reservation>,
    /// Whether they have been found not to fit.
    is_too_large: bool,
}

impl Products {
    /// Keeps all products of `elements` up to the length `limit`, or else none.
    pub fn keep(
        &mut self,
        engine: &Engine,
        group: &AutomaticGroup,
        elements: &Elements,
        limit: usize,
    ) -> Result<()> {
        if self.is_too_large {
            return Ok(());
        }
        let Products { mut rows, memory, .. } =
            Some(std::mem::take(self)).filter(|old| old.limit == limit).unwrap_or_default();
        let memory = Mutex::new(memory.map_or_else(|| engine.reserve(0, "the products of differences"), Ok)?);
        let most = (engine.available() + locked(&memory).bytes()) / KEPT_SHARE;
        let old = rows.len();
        let factors = [0, old].map(|first| PrefixTree::new(elements, first, limit));
        rows.resize(elements.count(), Vec::new());
        let tasks = elements.all().zip(&mut rows).collect();
        let outcome = engine.run_on(&mut group.reductions(engine), tasks, |reduction, (left, row)| {
            engine.poll()?;
            let before = row.capacity();
            factors[usize::from(left.index() < old)]
                .multiply(reduction, left, |right, hash| row.push(Hashed(right, hash)));
            row.shrink_to_fit();
            let mut memory = locked(&memory);
            let bytes = memory.bytes() + (row.capacity() - before) * size_of::<Hashed>() + 64;
            engine.resize(&mut memory, if bytes <= most { bytes } else { usize::MAX / 2 })
        });
        *self = match unless_too_large(outcome)? {
            Some(_) => Products { limit, rows, memory: memory.into_inner().ok(), is_too_large: false },
            None => Products { is_too_large: true, ..Products::default() },
        };
        Ok(())
    }

    /// Calls `work` on each element, on all threads. It gets a function that lists, in any order, each right factor whose product is
    /// at most `limit` long, with the hash of that product. Longer ones may come too.
    pub fn map<T: Send>(
        &self,
        (engine, group): (&Engine, &AutomaticGroup),
        (elements, limit): (&Elements, usize),
        work: impl Fn(&mut Reduction, Element, &mut dyn Iterator<Item = (Element, u64)>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let are_kept = self.rows.len() == elements.count() && self.limit >= limit;
        let factors = PrefixTree::new(elements, 0, limit);
        engine.run_on(&mut group.reductions(engine), elements.all().collect(), |reduction, left| {
            engine.poll()?;
            let mut fresh = Vec::new();
            if !are_kept {
                factors.multiply(reduction, left, |right, hash| fresh.push(Hashed(right, hash)));
            }
            let row = if are_kept { &self.rows[left] } else { &fresh };
            work(reduction, left, &mut row.iter().map(|&Hashed(right, hash)| (right, hash)))
        })
    }
}

/// The tree of the prefixes of some right factors, in dictionary order.
struct PrefixTree<'a> {
    elements: &'a Elements,
    limit: usize,
    /// The first is for the empty word.
    nodes: Vec<Prefix>,
}

#[derive(Clone, Copy)]
struct Prefix {
    depth: usize,
    letter: Letter,
    element: Option<Element>,
    /// The greatest length of a word that starts with this prefix, and the first node that does not.
    longest: usize,
    end: usize,
}

impl<'a> PrefixTree<'a> {
    /// The elements from the number `first` on, for products up to the length `limit`.
    fn new(elements: &'a Elements, first: usize, limit: usize) -> PrefixTree<'a> {
        let mut sorted = Vec::from_iter(elements.all().skip(first));
        sorted.sort_by_key(|&element| elements.word(element));
        let root = Prefix { depth: 0, letter: Letter(0), element: None, longest: 0, end: 1 };
        let mut nodes = vec![root];
        let mut path = vec![0];
        for element in sorted {
            let word = elements.word(element);
            let beside = word.iter().zip(&path[1..]);
            let shared = beside.take_while(|&(&letter, &node)| nodes[node].letter == letter).count();
            path.truncate(shared + 1);
            for &letter in &word[shared..] {
                nodes.push(Prefix { depth: path.len(), letter, ..root });
                path.push(nodes.len() - 1);
            }
            nodes[path[word.len()]].element = Some(element);
            for &node in &path {
                (nodes[node].longest, nodes[node].end) = (nodes[node].longest.max(word.len()), nodes.len());
            }
        }
        PrefixTree { elements, limit, nodes }
    }

    /// Visits each factor whose product with `left` is short. It leaves a prefix once the product is too long to come back.
    fn multiply(&self, reduction: &mut Reduction, left: Element, mut visit: impl FnMut(Element, u64)) {
        let left = self.elements.word(left);
        let mut products: Vec<(Word, State)> =
            vec![(left.to_vec(), reduction.state_of(left)); self.nodes[0].longest + 1];
        let mut next = 0;
        while let Some(&Prefix { depth, letter, element, longest, end }) = self.nodes.get(next) {
            if let [.., (before, from), (word, state)] = &mut products[..=depth] {
                word.clone_from(before);
                *state = reduction.append(word, *from, letter);
            }
            let word = &products[depth].0;
            if let Some(element) = element.filter(|_| word.len() <= self.limit) {
                visit(element, hash_word(word));
            }
            next = if word.len() > self.limit + longest - depth { end } else { next + 1 };
        }
    }
}
