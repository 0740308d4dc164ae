//! The small triangles: the triples of differences whose product is the identity.
//!
//! All of them are taken, not only those seen in witnesses. Three corners whose differences close up, and whose
//! sides join to short-lex words, make a real triangle, so this is sound.

use super::corners::Kind;
use crate::automata::Word;
use crate::engine::Engine;
use crate::error::Result;
use crate::group::{Element, Elements, Group};
use crate::store::{Reservation, locked};

/// For each difference g_a, the pairs (g_b, g_c) with g_c·g_b·g_a = 1.
pub struct SmallTriangles {
    partners: Vec<Vec<(Element, Element)>>,
    _memory: Reservation,
}

impl SmallTriangles {
    /// Multiplies each element by every other, letter by letter along the sorted words, and leaves a prefix as soon
    /// as the product is too long to come back among the elements.
    pub fn new(engine: &Engine, group: &Group, elements: &Elements) -> Result<SmallTriangles> {
        let (generators, longest) = (group.generators, elements.longest());
        let mut inverses = Elements::default();
        let mut reduction = group.reducer().start();
        elements
            .words()
            .iter()
            .for_each(|word| _ = inverses.insert(&reduction.product(&[&generators.invert(word)])));
        let mut sorted = Vec::from_iter(elements.all());
        sorted.sort_by_key(|&element| elements.word(element));

        let memory = std::sync::Mutex::new(engine.reserve(inverses.footprint(), "the small triangles")?);
        let mut workers = Vec::from_iter(
            (0..engine.threads).map(|_| (group.reducer().start(), vec![Word::new(); longest + 1])),
        );
        let partners =
            engine.run_on(&mut workers, elements.all().collect(), |(reduction, products), a| {
                engine.poll()?;
                products[0] = elements.word(a).to_vec();
                let (mut partners, mut index, mut previous) = (Vec::new(), 0, &[][..]);
                'words: while let Some(&c) = sorted.get(index) {
                    let word = elements.word(c);
                    let shared = word.iter().zip(previous).take_while(|(x, y)| x == y).count();
                    for depth in shared..word.len() {
                        let (done, rest) = products.split_at_mut(depth + 1);
                        rest[0].clone_from(&done[depth]);
                        rest[0].push(word[depth]);
                        reduction.reduce(&mut rest[0]);
                        if rest[0].len() + depth + 1 > 2 * longest {
                            previous = &word[..depth];
                            index += sorted[index..]
                                .partition_point(|&other| elements.word(other).starts_with(&word[..=depth]));
                            continue 'words;
                        }
                    }
                    // g_a·g_c is the inverse of g_b, and `inverses` is numbered like `elements`.
                    partners.extend(inverses.find(&products[word.len()]).map(|b| (b, c)));
                    (index, previous) = (index + 1, word);
                }
                partners.sort_unstable();
                partners.shrink_to_fit();
                let mut memory = locked(&memory);
                let bytes = memory.bytes() + size_of_val(&partners[..]);
                engine.resize(&mut memory, bytes)?;
                Ok(partners)
            })?;
        Ok(SmallTriangles { partners, _memory: memory.into_inner().expect("no worker has panicked") })
    }

    /// The number of small triangles.
    pub fn count(&self) -> usize {
        self.partners.iter().map(Vec::len).sum()
    }

    /// The kinds of corners b and c that close up with a kind of corner a. All three have the same parity.
    #[inline]
    pub fn closing(&self, a: Kind) -> impl Iterator<Item = (Kind, Kind)> {
        self.partners[a as usize / 2].iter().map(move |&(b, c)| (2 * b.0 + a % 2, 2 * c.0 + a % 2))
    }
}
