//! The generators of a point's stabiliser: the edges of an action that lie outside a spanning tree.

use super::graph::{Passage, SchreierGenerators, Vertex};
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
    schreier: SchreierGenerators,
}

/// The number of a chord, and whether it is passed backwards.
fn split(passage: Passage) -> (usize, bool) {
    (passage as usize / 2, passage % 2 == 1)
}

impl<'a> Chords<'a> {
    /// The points of `action` must be numbered so that each but the first is the image of an earlier one.
    pub fn new(presentation: &'a Presentation, action: &'a Action) -> Chords<'a> {
        let schreier = SchreierGenerators::for_homology(&presentation.generators, action);
        Chords { presentation, action, schreier }
    }

    /// The number of chords.
    pub fn count(&self) -> usize {
        self.schreier.edges.len()
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.schreier.graph.size()
    }

    /// The loop at point 0 that has one chord, and keeps to the tree otherwise.
    pub fn loop_through(&self, chord: usize) -> Word {
        self.schreier.graph.loop_through(self.schreier.edges[chord])
    }

    /// The chords on the least power of a word that is a loop at `point`, each with whether it is passed backwards.
    pub fn along(&self, word: &[Letter], point: usize) -> Vec<(usize, bool)> {
        let mut passed = Vec::new();
        let chord = |x, at: usize| self.schreier.passage(Vertex(at as u32), x).map(split);
        walk_loop(self.action, word, point, |x, at| passed.extend(chord(x, at)));
        passed
    }

    /// The same for each relator and point. These are the stabiliser's relators.
    pub fn relators(&self) -> impl Iterator<Item = Vec<(usize, bool)>> {
        let relators = self.presentation.relators.iter();
        relators.flat_map(|relator| (0..self.points()).map(|point| self.along(relator, point)))
    }

    /// The stabiliser's presentation, with the letters 2·k and 2·k + 1 for chord k. They have no names.
    pub fn stabiliser(&self) -> Presentation {
        let letter = |(chord, backwards): (usize, bool)| Letter(2 * chord as u16 + u16::from(backwards));
        let inverses = Word::from_iter((0..2 * self.count() as u16).map(|letter| Letter(letter ^ 1)));
        let generators = Generators { names: vec![String::new(); inverses.len()], inverses };
        let relators = self.relators().map(|it| it.into_iter().map(letter).collect());
        Presentation::new(generators, relators.collect())
    }

    /// The group's action on the cosets of a subgroup of the stabiliser, from the action of [`Chords::stabiliser`] on them.
    pub fn induce(&self, inner: &Action) -> Action {
        orbit(self.action.len(), (0, 0), usize::MAX, |&(point, coset), x| {
            let passage = self.schreier.passage(Vertex(point as u32), x);
            (self.action[x][point], passage.map_or(coset, |passage| inner[passage as usize][coset]))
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
        self.map_edges(|edge| edge.map_or(0, |(at, back)| if back { -values[at] } else { values[at] }))
    }

    /// For each letter and point, the `value` of its edge, given any chord that it is and whether it runs backwards.
    pub fn map_edges<T>(&self, mut value: impl FnMut(Option<(usize, bool)>) -> T) -> Vec<Vec<T>> {
        let points = self.schreier.graph.vertices();
        let row = |x| points.clone().map(|point| value(self.schreier.passage(point, x).map(split))).collect();
        self.presentation.generators.letters().map(row).collect()
    }
}
