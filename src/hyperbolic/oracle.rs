//! Brute force on a ball of the Cayley graph, for tests of bigons and triangles.
//!
//! The ball comes from 2 × 2 matrices, so it owes nothing to rewriting or to automata.

use std::collections::{BTreeSet, HashMap};

use super::bigons::{BigonSearch, Geodesics, Patience, Widening};
use crate::automata::{Letter, Word, each_pair};
use crate::automatic;
use crate::automatic::{AutomaticGroup, Elements};
use crate::engine::Engine;
use crate::words::Presentation;

type Sl2Matrix = [i64; 4];

/// A ball in a subgroup of PSL(2, Z/modulus), or of PSL(2, Z) if the modulus is 0.
pub struct CayleyBall {
    modulus: i64,
    letters: Vec<Sl2Matrix>,
    /// The short-lex form of each element, and the elements in that order.
    forms: HashMap<Sl2Matrix, Word>,
    elements: Vec<Sl2Matrix>,
}

const ONE: Sl2Matrix = [1, 0, 0, 1];

impl CayleyBall {
    fn new(presentation: &Presentation, modulus: i64, generators: &[Sl2Matrix], radius: usize) -> CayleyBall {
        let forms = HashMap::from([(ONE, Word::new())]);
        let mut ball = CayleyBall { modulus, letters: Vec::new(), forms, elements: vec![ONE] };
        let mut generators = generators.iter();
        for letter in presentation.generators.letters() {
            let earlier = ball.letters.get(presentation.generators.inverse(letter).index());
            let inverse = earlier.map(|&inverse| ball.between(inverse, ONE));
            ball.letters.push(inverse.unwrap_or_else(|| *generators.next().unwrap()));
        }
        for index in 0.. {
            let Some(&from) = ball.elements.get(index).filter(|&from| ball.forms[from].len() < radius) else {
                break;
            };
            for (letter, to) in (0..).zip(ball.neighbours(from)) {
                if !ball.forms.contains_key(&to) {
                    ball.forms.insert(to, [&ball.forms[&from][..], &[Letter(letter)]].concat());
                    ball.elements.push(to);
                }
            }
        }
        ball
    }

    fn times(&self, [a, b, c, d]: Sl2Matrix, [e, f, g, h]: Sl2Matrix) -> Sl2Matrix {
        let signed = |sign: i64| {
            [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h].map(|entry| sign * entry)
        };
        let reduced = |sign| signed(sign).map(|entry| entry.rem_euclid(self.modulus));
        if self.modulus == 0 { signed(1).max(signed(-1)) } else { reduced(1).min(reduced(-1)) }
    }

    /// p⁻¹·q.
    fn between(&self, [a, b, c, d]: Sl2Matrix, q: Sl2Matrix) -> Sl2Matrix {
        self.times([d, -b, -c, a], q)
    }

    fn neighbours(&self, from: Sl2Matrix) -> Vec<Sl2Matrix> {
        self.letters.iter().map(|&letter| self.times(from, letter)).collect()
    }

    fn form(&self, p: Sl2Matrix, q: Sl2Matrix) -> Word {
        self.forms[&self.between(p, q)].clone()
    }

    fn within(&self, radius: usize) -> impl Iterator<Item = Sl2Matrix> {
        self.elements.iter().copied().take_while(move |element| self.forms[element].len() <= radius)
    }

    /// The vertices of the short-lex path from p to q.
    fn path(&self, p: Sl2Matrix, q: Sl2Matrix) -> Vec<Sl2Matrix> {
        self.form(p, q).iter().fold(vec![p], |path, &x| {
            [&path[..], &[self.times(path[path.len() - 1], self.letters[x])]].concat()
        })
    }

    /// The vertices at each time on the geodesics from 1 to `end`.
    fn layers(&self, end: Sl2Matrix) -> Vec<BTreeSet<Sl2Matrix>> {
        let mut layers = vec![BTreeSet::from([end])];
        for length in (0..self.forms[&end].len()).rev() {
            let near = layers[0].iter().flat_map(|&p| self.neighbours(p));
            layers.insert(0, near.filter(|p| self.forms[p].len() == length).collect());
        }
        layers
    }

    pub fn bigon_differences(&self, radius: usize) -> BTreeSet<Word> {
        let layers = self.within(radius).flat_map(|end| self.layers(end));
        let forms = |layer| Vec::from_iter(each_pair(&layer, &layer).map(|(&p, &q)| self.form(p, q)));
        layers.flat_map(forms).collect()
    }

    /// The same for all geodesic triangles: any vertex of one layer of a side may face any of the other's.
    pub fn geodesic_differences(&self, radius: usize) -> BTreeSet<Word> {
        let ends = Vec::from_iter(self.within(radius).map(|end| (end, self.layers(end))));
        let mut differences = BTreeSet::new();
        for ((b, w), (c, v)) in ends.iter().flat_map(|b| ends.iter().map(move |c| (b, c))) {
            let twice = w.len() + v.len() - 2 - self.form(*b, *c).len();
            for time in 0..=twice.div_ceil(2) {
                let facing = &v[time.min(twice / 2)];
                differences.extend(each_pair(&w[time], facing).map(|(&p, &q)| self.form(p, q)));
            }
        }
        differences
    }

    /// The differences at corner a of the short-lex triangles 1, b, c. The other corners are those of translates.
    pub fn triangle_differences(&self, radius: usize) -> BTreeSet<Word> {
        let mut differences = BTreeSet::new();
        for (b, c) in self.within(radius).flat_map(|b| self.within(radius).map(move |c| (b, c))) {
            let w = self.path(ONE, b);
            let v = self.path(c, ONE);
            let twice = w.len() + v.len() - 2 - self.form(b, c).len();
            let at = |time: usize| self.form(w[time], v[v.len() - 1 - time.min(twice / 2)]);
            differences.extend((0..=twice.div_ceil(2)).map(at));
        }
        differences
    }
}

pub fn words(elements: &Elements) -> BTreeSet<Word> {
    elements.words().iter().cloned().collect()
}

pub fn with_presentation(presentation: &Presentation, work: impl FnOnce(&Engine, &AutomaticGroup)) {
    let engine = Engine::roomy();
    let structure = automatic::find(&engine, presentation).unwrap();
    work(&engine, &AutomaticGroup::new(&engine, &presentation.generators, &structure).unwrap());
}

pub fn with_group(text: &str, work: impl FnOnce(&Engine, &AutomaticGroup)) {
    with_presentation(&text.parse().unwrap(), work);
}

pub fn geodesics(engine: &Engine, group: &AutomaticGroup) -> Geodesics {
    let found = BigonSearch::new(group).finish_by(engine, group, Patience::Endless, Widening::Paper);
    found.unwrap().expect("the group is hyperbolic").0
}

/// Calls `work` on some groups, each with a ball, and a radius within which the ball has all its differences.
pub fn with_balls(work: impl Fn(&Engine, &AutomaticGroup, &CayleyBall, usize)) {
    let s = [0, -1, 1, 0];
    let r = [0, -1, 1, 1];
    let t = [1, 1, 0, 1];
    let groups: [(&str, i64, &[Sl2Matrix], usize); 7] = [
        ("<a | a^7>", 7, &[t], 3),
        ("<a,b | a^2, b^3, (ab)^5>", 5, &[s, r], 10),
        ("<a,b | a^2, b^3, (ab)^7, [a,b]^4>", 7, &[s, r], 14),
        ("<a,t | a^2, (at)^3, t^5>", 5, &[s, t], 10),
        ("<a,t | a^2, (at)^3>", 0, &[s, t], 5),
        ("<a,b,t | a^2, b^3, ab = t>", 0, &[s, r, t], 4),
        ("<x,y,z | z = xy>", 0, &[[1, 2, 0, 1], [1, 0, 2, 1], [5, 2, 2, 1]], 3),
    ];
    for (text, modulus, generators, radius) in groups {
        let ball = CayleyBall::new(&text.parse().unwrap(), modulus, generators, 2 * radius + 1);
        with_group(text, |engine, group| work(engine, group, &ball, radius));
    }
}

#[test]
fn products_agree_with_matrices() {
    with_balls(|_, group, ball, radius| {
        let mut reduction = group.reducer().start();
        for (p, q) in ball.within(radius).step_by(3).flat_map(|p| ball.within(radius).map(move |q| (p, q))) {
            assert_eq!(reduction.product(&[&ball.forms[&p], &ball.forms[&q]]), ball.forms[&ball.times(p, q)]);
        }
    });
}
