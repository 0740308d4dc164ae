//! The generators of a point's stabiliser: the edges of an action that lie outside a spanning tree.

use super::{Action, orbit, walk_loop};
use crate::automata::{Letter, Word};
use crate::counting::Modulus;
use crate::counting::linear::kernel;
use crate::words::{Generators, Presentation};

/// Those edges, numbered. Every cocycle can be made to vanish on the others.
pub struct Chords<'a> {
    /// The group.
    pub presentation: &'a Presentation,
    /// Its action.
    pub action: &'a Action,
    /// For each letter and point: the number of its edge, and whether it runs backwards.
    pub numbers: Vec<Vec<Option<(usize, bool)>>>,
    /// The start and the letter of each chord, and for each point but the first those of the edge that reaches it.
    chords: Vec<(usize, Letter)>,
    tree: Vec<Option<(usize, Letter)>>,
}

fn letter((chord, backwards): (usize, bool)) -> Letter {
    Letter(2 * chord as u16 + u16::from(backwards))
}

impl<'a> Chords<'a> {
    /// The points of `action` must be numbered so that each but the first is the image of an earlier one.
    pub fn new(presentation: &'a Presentation, action: &'a Action) -> Chords<'a> {
        let generators = &presentation.generators;
        let points = action[0].len();
        let mut numbers = vec![vec![None; points]; action.len()];
        let mut chords = Vec::new();
        let mut tree = vec![None; points];
        let mut done = vec![vec![false; points]; action.len()];
        for (point, x) in (0..points).flat_map(|point| generators.pairs().singles().map(move |x| (point, x)))
        {
            let image = action[x][point];
            let back = generators.inverse(x);
            if image > 0 && tree[image].is_none() {
                tree[image] = Some((point, x));
            // An edge that is its own reverse has the value zero.
            } else if !done[x][point] && (back, image) != (x, point) {
                numbers[x][point] = Some((chords.len(), false));
                numbers[back][image] = Some((chords.len(), true));
                chords.push((point, x));
            }
            done[back][image] = true;
        }
        Chords { presentation, action, numbers, chords, tree }
    }

    /// The number of chords.
    pub fn count(&self) -> usize {
        self.chords.len()
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.tree.len()
    }

    /// The loop at point 0 that has one chord, and keeps to the tree otherwise.
    pub fn loop_through(&self, chord: usize) -> Word {
        let generators = &self.presentation.generators;
        let to_root = |point: usize| {
            let edges = std::iter::successors(self.tree[point], |&(parent, _)| self.tree[parent]);
            Word::from_iter(edges.map(|(_, x)| generators.inverse(x)))
        };
        let (point, x) = self.chords[chord];
        [generators.invert(&to_root(point)), vec![x], to_root(self.action[x][point])].concat()
    }

    /// The chords on the least power of a word that is a loop at `point`, each with whether it is passed backwards.
    pub fn along(&self, word: &[Letter], point: usize) -> Vec<(usize, bool)> {
        let mut passed = Vec::new();
        walk_loop(self.action, word, point, |x, at| passed.extend(self.numbers[x][at]));
        passed
    }

    /// The same for each relator and point. These are the stabiliser's relators.
    pub fn relators(&self) -> impl Iterator<Item = Vec<(usize, bool)>> {
        let relators = self.presentation.relators.iter();
        relators.flat_map(|relator| (0..self.points()).map(|point| self.along(relator, point)))
    }

    /// The stabiliser's presentation, with the letters 2·k and 2·k + 1 for chord k. They have no names.
    pub fn stabiliser(&self) -> Presentation {
        let inverses = Word::from_iter((0..2 * self.count() as u16).map(|letter| Letter(letter ^ 1)));
        let generators = Generators { names: vec![String::new(); inverses.len()], inverses };
        Presentation::new(
            generators,
            self.relators().map(|it| it.into_iter().map(letter).collect()).collect(),
        )
    }

    /// The group's action on the cosets of a subgroup of the stabiliser, from the action of [`Chords::stabiliser`] on them.
    pub fn induce(&self, inner: &Action) -> Action {
        orbit(self.action.len(), (0, 0), usize::MAX, |&(point, coset), x| {
            (self.action[x][point], self.numbers[x][point].map_or(coset, |chord| inner[letter(chord)][coset]))
        })
        .expect("there is no limit")
    }

    /// How often each chord is passed, modulo a prime.
    pub fn chain(&self, m: Modulus, passed: &[(usize, bool)]) -> Vec<u64> {
        let mut chain = vec![0; self.count()];
        for &(number, backwards) in passed {
            chain[number] = if backwards { m.sub(chain[number], 1) } else { m.add(chain[number], 1) };
        }
        chain
    }

    /// A basis of the cocycles modulo a prime, by their values on the chords.
    pub fn cocycles(&self, m: Modulus) -> Vec<Vec<u64>> {
        kernel(m, self.count(), self.relators().map(|relator| self.chain(m, &relator)))
    }

    /// For each letter and point, the value of its edge, from those of the chords.
    pub fn spread(&self, values: &[i64]) -> Vec<Vec<i64>> {
        let value = |edge: &Option<(usize, bool)>| {
            edge.map_or(0, |(at, back)| if back { -values[at] } else { values[at] })
        };
        self.numbers.iter().map(|edges| edges.iter().map(value).collect()).collect()
    }
}
