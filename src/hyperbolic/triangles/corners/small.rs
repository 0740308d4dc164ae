//! The small triangles: the triples of differences whose product is the identity.
//!
//! All of them are tried, not only those seen in witnesses. Three corners whose differences close up, and whose
//! sides join to short-lex words, make a real triangle, so this is sound. Most have no such corners and are dropped.

use hashbrown::HashMap;

use super::{A, B, C, ConeTypes, CornerKind, Corners, Products, Readers, accepting};
use crate::automata::hash_word;
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Input, Reservation, Saver, locked};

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
    /// Lists them for the differences of some `readers`, whose `products` may be kept.
    pub fn new(engine: &Engine, readers: &Readers, products: &Products) -> Result<SmallTriangles> {
        let Corners { group, elements, .. } = readers[A];
        engine.monitor.begin_task("listing the small triangles");
        let memory = std::sync::Mutex::new(engine.reserve(2 * elements.footprint(), "the small triangles")?);
        let mut inverses = HashMap::<u64, Vec<_>>::new();
        for (b, inverse) in elements.all().zip(group.inverses(elements)) {
            inverses.entry(hash_word(&inverse)).or_default().push(b);
        }
        let (cones, _cones) = ConeTypes::of_kinds(engine, readers)?;
        let partners =
            products.map((engine, group), (elements, elements.longest()), |reduction, a, row| {
                // g_a·g_c is the inverse of g_b.
                let mut closing = Vec::from_iter(row.flat_map(|(c, hash)| {
                    inverses.get(&hash).into_iter().flatten().map(move |&b| [a, b, c])
                }));
                closing.sort_unstable_by_key(|&[.., c]| elements.word(c));
                let mut allowed = Vec::new();
                let partners = [false, true].map(|odd| {
                    let is_small_triangle = |kinds: &[CornerKind; 3]| {
                        let [a, b, c] = [A, B, C].map(|at| &cones[at][kinds[at]]);
                        let words = || [C, B, A].map(|at| elements.word(kinds[at].difference()));
                        accepting(a, b, c, &mut allowed).is_some() && reduction.product(&words()).is_empty()
                    };
                    let kinds =
                        closing.iter().map(|triple| triple.map(|element| CornerKind::new(element, odd)));
                    Vec::from_iter(kinds.filter(is_small_triangle).map(|[_, b, c]| (b, c)))
                });
                engine.grow(&mut locked(&memory), partners.iter().map(|list| 8 * list.capacity()).sum())?;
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
