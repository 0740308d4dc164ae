//! The small triangles: the triples of differences whose product is the identity.
//!
//! All of them are tried, not only those seen in witnesses. Three corners whose differences close up, and whose
//! sides join to short-lex words, make a real triangle, so this is sound. Most have no such corners and are dropped.

use super::{A, B, C, ConeTypes, CornerKind, Readers, accepting};
use crate::automata::Letter;
use crate::engine::Engine;
use crate::error::Result;
use crate::group::{Element, Elements, Group, Reduction};
use crate::store::{Input, Reservation, Saver, locked};

/// Multiplies a word by each of some elements.
pub struct Products<'a> {
    elements: &'a Elements,
    longest: usize,
    /// The elements in dictionary order.
    sorted: Vec<Element>,
}

impl<'a> Products<'a> {
    pub fn new(elements: &'a Elements) -> Products<'a> {
        let mut sorted = Vec::from_iter(elements.all());
        sorted.sort_by_key(|&element| elements.word(element));
        Products { elements, longest: elements.longest(), sorted }
    }

    /// Visits each element e for which `left`·e is no longer than the longest element, with that product.
    ///
    /// It goes letter by letter along the sorted words, and leaves a prefix once the product is too long to come back.
    pub fn short_ones(
        &self,
        left: &[Letter],
        reduction: &mut Reduction,
        mut visit: impl FnMut(Element, &[Letter]),
    ) {
        let elements = self.elements;
        let mut products = vec![left.to_vec(); self.longest + 1];
        let mut index = 0;
        let mut previous = &[][..];
        'words: while let Some(&element) = self.sorted.get(index) {
            let word = elements.word(element);
            let shared = word.iter().zip(previous).take_while(|(x, y)| x == y).count();
            for depth in shared..word.len() {
                let (done, rest) = products.split_at_mut(depth + 1);
                rest[0].clone_from(&done[depth]);
                rest[0].push(word[depth]);
                reduction.reduce(&mut rest[0]);
                if rest[0].len() + depth + 1 > 2 * self.longest {
                    previous = &word[..depth];
                    index += self.sorted[index..]
                        .partition_point(|&other| elements.word(other).starts_with(&word[..=depth]));
                    continue 'words;
                }
            }
            if products[word.len()].len() <= self.longest {
                visit(element, &products[word.len()]);
            }
            index += 1;
            previous = word;
        }
    }
}

/// For each kind of corner a, the kinds of b and c with the same parity, g_c·g_b·g_a = 1, and an accepting triple.
pub struct SmallTriangles {
    partners: Vec<[Vec<(CornerKind, CornerKind)>; 2]>,
    _memory: Reservation,
}

impl Input for SmallTriangles {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        self.partners.as_flattened().feed(out)
    }
}

impl SmallTriangles {
    /// Lists them for the corner readers of `elements`.
    pub fn new(
        engine: &Engine,
        group: &Group,
        elements: &Elements,
        readers: &Readers,
    ) -> Result<SmallTriangles> {
        engine.monitor.begin_task("listing the small triangles");
        let memory = std::sync::Mutex::new(engine.reserve(2 * elements.footprint(), "the small triangles")?);
        let mut inverses = Elements::default();
        let mut reductions = group.reductions(engine);
        for word in elements.words() {
            inverses.insert(&reductions[0].product(&[&group.generators.invert(word)]));
        }
        let products = Products::new(elements);
        let (cones, _cones) = ConeTypes::of_kinds(engine, readers)?;
        let partners = engine.run_on(&mut reductions, elements.all().collect(), |reduction, a| {
            engine.poll()?;
            let mut partners = [Vec::new(), Vec::new()];
            let mut allowed = Vec::new();
            products.short_ones(elements.word(a), reduction, |c, product| {
                // g_a·g_c is the inverse of g_b, and `inverses` is numbered like `elements`.
                let Some(b) = inverses.find(product) else { return };
                for (odd, partners) in [false, true].into_iter().zip(&mut partners) {
                    let kinds = [a, b, c].map(|element| CornerKind::new(element, odd));
                    let [a, b, c] = [A, B, C].map(|at| &cones[at][kinds[at]]);
                    partners.extend(accepting(a, b, c, &mut allowed).map(|_| (kinds[1], kinds[2])));
                }
            });
            let mut memory = locked(&memory);
            let bytes = memory.bytes() + partners.iter().map(|list| 8 * list.capacity()).sum::<usize>();
            engine.resize(&mut memory, bytes)?;
            Ok(partners)
        })?;
        Ok(SmallTriangles { partners, _memory: memory.into_inner().expect("no worker has panicked") })
    }

    /// The number of small triangles.
    pub fn count(&self) -> usize {
        self.partners.iter().flatten().map(Vec::len).sum()
    }

    /// The kinds of corners b and c that close up with a kind of corner a.
    #[inline]
    pub fn closing(&self, a: CornerKind) -> impl Iterator<Item = (CornerKind, CornerKind)> {
        self.partners[a.difference()][usize::from(a.is_odd())].iter().copied()
    }
}
