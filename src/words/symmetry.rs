//! The symmetries of a presentation: permutations of its letters that take each relator to a relator, up to rotation and
//! inversion. Each is an automorphism of the group, and so takes true equations to true equations.

use std::collections::BTreeSet;

use super::{Generators, Presentation, root};
use crate::automata::{Letter, Word};

/// The most symmetries that are listed, and the most letters that are compared to find them.
const MOST_SYMMETRIES: usize = 48;
const MOST_STEPS: usize = 1 << 18;

/// The image of each letter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symmetry(Word);

impl Symmetry {
    /// Some symmetries, or all if they are few. The identity is left out.
    pub fn some_of(presentation: &Presentation) -> Vec<Symmetry> {
        let generators = &presentation.generators;
        let relators = presentation.reduced_relators();
        let images = relators.iter().flat_map(|relator| [relator.clone(), generators.invert(relator)]);
        let images = images.map(|image| (root(&image).len(), image)).collect();
        let mut search =
            SymmetrySearch { generators, relators: &relators, images, steps: 0, found: Vec::new() };
        search.extend(&vec![None; generators.names.len()], &vec![false; relators.len()]);
        search.found
    }

    /// The image of a word.
    pub fn apply(&self, word: &[Letter]) -> Word {
        word.iter().map(|&x| self.0[x]).collect()
    }
}

/// The images of some letters.
type PartialMap = Vec<Option<Letter>>;

struct SymmetrySearch<'a> {
    generators: &'a Generators,
    relators: &'a [Word],
    /// The relators and their inverses, each after the number of its distinct rotations.
    images: Vec<(usize, Word)>,
    steps: usize,
    found: Vec<Symmetry>,
}

impl SymmetrySearch<'_> {
    /// Maps the relators that are not yet `placed`. Letters that are in no relator stay fixed.
    fn extend(&mut self, map: &PartialMap, placed: &[bool]) {
        let mut placed = placed.to_vec();
        loop {
            let unknown = |number: usize| self.relators[number].iter().filter(|&&x| map[x].is_none()).count();
            let open = (0..placed.len()).filter(|&number| !placed[number]);
            self.steps += open.clone().map(|number| self.relators[number].len()).sum::<usize>();
            let Some(number) = open.min_by_key(|&number| unknown(number)) else { break };
            placed[number] = true;
            let maps = self.placings(map, number);
            if !maps.contains(map) {
                return maps.iter().for_each(|map| self.extend(map, &placed));
            }
        }
        let whole = self.generators.letters().map(|x| map[x].unwrap_or(x));
        if self.found.len() < MOST_SYMMETRIES && !whole.clone().eq(self.generators.letters()) {
            self.found.push(Symmetry(whole.collect()));
        }
    }

    /// The least extensions of `map` that take a relator to a relator. There is none once the search has had enough.
    fn placings(&mut self, map: &PartialMap, number: usize) -> BTreeSet<PartialMap> {
        let relator = &self.relators[number];
        let mut maps = BTreeSet::new();
        for (rotations, image) in self.images.iter().filter(|(_, image)| image.len() == relator.len()) {
            for rotation in 0..*rotations {
                if self.steps > MOST_STEPS || self.found.len() == MOST_SYMMETRIES {
                    return BTreeSet::new();
                }
                let mut map = map.clone();
                let mut pairs = relator.iter().zip(image[rotation..].iter().chain(image));
                let fits = pairs.all(|(&x, &y)| {
                    self.steps += 1;
                    assign(self.generators, &mut map, x, y)
                });
                maps.extend(fits.then_some(map));
            }
        }
        maps
    }
}

/// Sends `x` to `y`, and its inverse to that of `y`, if the map stays one to one.
fn assign(generators: &Generators, map: &mut PartialMap, x: Letter, y: Letter) -> bool {
    let (x_inverse, y_inverse) = (generators.inverse(x), generators.inverse(y));
    if map[x].is_none() && !map.contains(&Some(y)) && (x == x_inverse) == (y == y_inverse) {
        (map[x], map[x_inverse]) = (Some(y), Some(y_inverse));
    }
    map[x] == Some(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::cyclic_form;

    #[test]
    fn symmetries_are_found_and_keep_the_relators() {
        for (text, count) in [
            ("<a,b,c,d,e | abC, bcD, cdE, deA, eaB>", 5),
            ("<a,b | a^3, b^5, (ab)^7, [a,b]^2>", 2),
            ("<a,b,c | a^2, b^2, c^2, (ab)^4, (bc)^4, (ca)^4>", 6),
            ("<a,b,c | [a,b]>", 8),
            ("<a,b | a^2 b^3 a B>", 1),
            ("<a,b,c,d,e | a^3, b^3, c^3, d^3, e^3>", MOST_SYMMETRIES + 1),
        ] {
            let presentation: Presentation = text.parse().unwrap();
            let forms = |words: Vec<Word>| {
                BTreeSet::from_iter(words.iter().map(|word| cyclic_form(&presentation.generators, word)))
            };
            let found = BTreeSet::from_iter(Symmetry::some_of(&presentation));
            assert_eq!(found.len() + 1, count, "{text}");
            for symmetry in found {
                let images = presentation.relators.iter().map(|relator| symmetry.apply(relator));
                assert_eq!(forms(images.collect()), forms(presentation.relators.clone()), "{text}");
            }
        }
    }
}
