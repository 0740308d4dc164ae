//! One geodesic triangle, and the differences between its companions.

use crate::automata::{Letter, Word};
use crate::automatic::Reduction;
use crate::store::persist_struct;
use crate::words::Generators;

/// Sides w: a→b, u: b→c and v: c→a, each a geodesic word, with w·u·v the identity.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Triangle {
    /// w, u and v.
    pub sides: [Word; 3],
}

persist_struct!(Triangle { sides });

impl Triangle {
    /// The triangle whose sides at corner a are `w` and `v`, and whose third side is short-lex.
    pub fn closing(generators: &Generators, reduction: &mut Reduction, w: Word, v: Word) -> Triangle {
        let u = reduction.product(&[&generators.invert(&w), &generators.invert(&v)]);
        Triangle { sides: [w, u, v] }
    }

    /// The sum of the lengths of the sides.
    pub fn perimeter(&self) -> usize {
        self.sides.iter().map(Vec::len).sum()
    }

    /// The pairs that corner `corner` reads up to its meeting vertices: its outgoing side forwards, and the
    /// inverses of its incoming side backwards. An odd perimeter adds a last pair with `pad`.
    pub fn corner<'a>(
        &'a self,
        generators: &'a Generators,
        corner: usize,
    ) -> impl Iterator<Item = (Letter, Letter)> + 'a {
        let [out, opposite, back] = [0, 1, 2].map(|offset| &self.sides[(corner + offset) % 3]);
        let twice = (out.len() + back.len()).saturating_sub(opposite.len());
        let seconds = back.iter().rev().take(twice / 2).map(|&y| generators.inverse(y));
        out.iter().copied().zip(seconds.chain((twice % 2 == 1).then_some(generators.pairs().pad())))
    }

    /// The short-lex forms of a corner's differences, one after each of its pairs.
    pub fn differences(
        &self,
        generators: &Generators,
        reduction: &mut Reduction,
        corner: usize,
    ) -> Vec<Word> {
        let mut difference = Word::new();
        let step = |(x, y)| {
            difference = generators.between(x, &difference, y);
            reduction.reduce(&mut difference);
            difference.clone()
        };
        self.corner(generators, corner).map(step).collect()
    }
}
