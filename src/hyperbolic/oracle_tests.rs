//! Bigons and triangles against brute force on a ball of the Cayley graph, and the proofs' power to fail.
//!
//! The ball comes from 2 × 2 matrices, so it owes nothing to rewriting or to automata.

use std::collections::{BTreeSet, HashMap};

use super::counting::Closure;
use super::counting::rings::Residues;
use super::triangles::{Corner, Effort, Findings, Method, Prover};
use super::{bigons, geodesics};
use crate::automata::{Letter, State, Word, primes};
use crate::engine::Engine;
use crate::group::{Elements, Group, Presentation, Random, automatic};

type Matrix = [i64; 4];

/// A ball in a subgroup of PSL(2, Z/modulus), or of PSL(2, Z) if the modulus is 0.
struct Ball {
    modulus: i64,
    letters: Vec<Matrix>,
    /// The short-lex form of each element, and the elements in that order.
    forms: HashMap<Matrix, Word>,
    elements: Vec<Matrix>,
}

const ONE: Matrix = [1, 0, 0, 1];

impl Ball {
    fn new(presentation: &Presentation, modulus: i64, generators: &[Matrix], radius: usize) -> Ball {
        let mut ball = Ball {
            modulus,
            letters: Vec::new(),
            forms: HashMap::from([(ONE, Word::new())]),
            elements: vec![ONE],
        };
        let mut generators = generators.iter();
        for letter in presentation.generators.pairs().singles() {
            let earlier = ball.letters.get(presentation.generators.inverse(letter).index());
            ball.letters.push(
                earlier.map_or_else(|| *generators.next().unwrap(), |&inverse| ball.between(inverse, ONE)),
            );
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

    fn times(&self, [a, b, c, d]: Matrix, [e, f, g, h]: Matrix) -> Matrix {
        let signed = |sign: i64| {
            [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h].map(|entry| sign * entry)
        };
        match self.modulus {
            0 => signed(1).max(signed(-1)),
            modulus => [1, -1]
                .map(|sign| signed(sign).map(|entry| entry.rem_euclid(modulus)))
                .into_iter()
                .min()
                .unwrap(),
        }
    }

    /// p⁻¹·q.
    fn between(&self, [a, b, c, d]: Matrix, q: Matrix) -> Matrix {
        self.times([d, -b, -c, a], q)
    }

    fn neighbours(&self, from: Matrix) -> Vec<Matrix> {
        self.letters.iter().map(|&letter| self.times(from, letter)).collect()
    }

    fn form(&self, p: Matrix, q: Matrix) -> Word {
        self.forms[&self.between(p, q)].clone()
    }

    fn within(&self, radius: usize) -> impl Iterator<Item = Matrix> {
        self.elements.iter().copied().take_while(move |element| self.forms[element].len() <= radius)
    }

    /// The vertices of the short-lex path from p to q.
    fn path(&self, p: Matrix, q: Matrix) -> Vec<Matrix> {
        self.form(p, q).iter().fold(vec![p], |path, &x| {
            [&path[..], &[self.times(path[path.len() - 1], self.letters[x])]].concat()
        })
    }

    /// The vertices at each time on the geodesics from 1 to `end`.
    fn layers(&self, end: Matrix) -> Vec<BTreeSet<Matrix>> {
        let mut layers = vec![BTreeSet::from([end])];
        for length in (0..self.forms[&end].len()).rev() {
            layers.insert(
                0,
                layers[0]
                    .iter()
                    .flat_map(|&p| self.neighbours(p))
                    .filter(|p| self.forms[p].len() == length)
                    .collect(),
            );
        }
        layers
    }

    fn bigon_differences(&self, radius: usize) -> BTreeSet<Word> {
        let layers = self.within(radius).flat_map(|end| self.layers(end));
        layers
            .flat_map(|layer| {
                Vec::from_iter(layer.iter().flat_map(|&p| layer.iter().map(move |&q| self.form(p, q))))
            })
            .collect()
    }

    /// Twice the greatest distance between points at the same time, taken at every quarter of an edge.
    fn twice_papasoglu(&self, radius: usize) -> usize {
        let mut greatest = 0;
        for end in self.within(radius) {
            let level = |other: &Matrix| self.forms[other].len() == self.forms[&end].len();
            for other in self.neighbours(end).into_iter().filter(level).chain([end]) {
                let edges = |layers: &[BTreeSet<Matrix>]| {
                    Vec::from_iter(layers[0].iter().flat_map(|&p| {
                        self.neighbours(p).into_iter().filter(|q| layers[1].contains(q)).map(move |q| [p, q])
                    }))
                };
                for (ours, theirs) in self.layers(end).windows(2).zip(self.layers(other).windows(2)) {
                    for (e, f) in edges(ours)
                        .into_iter()
                        .flat_map(|e| edges(theirs).into_iter().map(move |f| (e, f)))
                        .filter(|(e, f)| e != f)
                    {
                        let via = |t: usize, (i, j): (usize, usize)| {
                            4 * self.form(e[i], f[j]).len() + [t, 4 - t][i] + [t, 4 - t][j]
                        };
                        let distance = |t| {
                            [(0, 0), (0, 1), (1, 0), (1, 1)]
                                .map(|ends| via(t, ends))
                                .into_iter()
                                .min()
                                .unwrap()
                        };
                        greatest = greatest.max((0..=4).map(distance).max().unwrap() / 2);
                    }
                }
            }
        }
        greatest
    }

    /// The differences at corner a of the triangles 1, b, c. The other corners are those of translates.
    fn triangle_differences(&self, radius: usize) -> BTreeSet<Word> {
        let mut differences = BTreeSet::new();
        for (b, c) in self.within(radius).flat_map(|b| self.within(radius).map(move |c| (b, c))) {
            let (w, v) = (self.path(ONE, b), self.path(c, ONE));
            let twice = w.len() + v.len() - 2 - self.form(b, c).len();
            differences.extend(
                (0..=twice.div_ceil(2)).map(|time| self.form(w[time], v[v.len() - 1 - time.min(twice / 2)])),
            );
        }
        differences
    }
}

fn words(elements: &Elements) -> BTreeSet<Word> {
    elements.words().iter().cloned().collect()
}

fn with_group(text: &str, work: impl FnOnce(&Engine, &Presentation, &Group)) {
    let (engine, presentation) = (Engine::roomy(), text.parse::<Presentation>().unwrap());
    let structure = automatic::find(&engine, &presentation, &mut Vec::new()).unwrap();
    work(&engine, &presentation, &Group::new(&engine, &presentation.generators, &structure).unwrap());
}

fn complete(engine: &Engine, group: &Group, method: Method, effort: Effort) -> Findings {
    let mut findings = Findings::default();
    Prover::new(engine, group, 0).unwrap().complete(method, effort, &mut findings).unwrap();
    findings
}

/// With this, every difference must come from a failed proof.
const NO_SAMPLING: Effort = Effort { random: 0, contexts: 0 };

#[test]
fn balls_of_cayley_graphs() {
    let (s, r, t) = ([0, -1, 1, 0], [0, -1, 1, 1], [1, 1, 0, 1]);
    let groups: [(&str, i64, &[Matrix], usize); 6] = [
        ("<a | a^7>", 7, &[t], 3),
        ("<a,b | a^2, b^3, (ab)^5>", 5, &[s, r], 10),
        ("<a,b | a^2, b^3, (ab)^7, [a,b]^4>", 7, &[s, r], 14),
        ("<a,t | a^2, (at)^3>", 0, &[s, t], 5),
        ("<a,b,t | a^2, b^3, ab = t>", 0, &[s, r, t], 4),
        ("<x,y,z | z = xy>", 0, &[[1, 2, 0, 1], [1, 0, 2, 1], [5, 2, 2, 1]], 3),
    ];
    for (text, modulus, generators, radius) in groups {
        with_group(text, |engine, presentation, group| {
            let ball = Ball::new(presentation, modulus, generators, 2 * radius + 1);
            let mut reduction = group.reducer().start();
            for (p, q) in
                ball.within(radius).step_by(3).flat_map(|p| ball.within(radius).map(move |q| (p, q)))
            {
                assert_eq!(
                    reduction.product(&[&ball.forms[&p], &ball.forms[&q]]),
                    ball.forms[&ball.times(p, q)],
                    "{text}"
                );
            }
            let geodesics = geodesics::find(engine, group, None, &mut Vec::new()).unwrap().unwrap();
            let bigons = bigons::measure(engine, group, &geodesics).unwrap();
            assert_eq!(words(&bigons.differences), ball.bigon_differences(radius), "{text}");
            assert_eq!(bigons.twice_papasoglu, ball.twice_papasoglu(radius), "{text}");
            let expected = ball.triangle_differences(radius);
            for (method, effort) in [
                (Method::Count, Effort::default()),
                (Method::Count, NO_SAMPLING),
                (Method::Determinise, NO_SAMPLING),
            ] {
                assert_eq!(
                    words(&complete(engine, group, method, effort).known.elements),
                    expected,
                    "{text}"
                );
            }
        });
    }
}

#[test]
fn sums_agree_with_listing_the_triples() {
    for text in ["<a,b | a^3, b^7, (ab)^2>", "<a,b | a^2, b^3, (ab)^5>", "<a,b,c,d | [a,b][c,d]>"] {
        with_group(text, |engine, _, group| {
            let elements = complete(engine, group, Method::Count, Effort::default()).known.elements;
            let moduli = [0, 500].map(|index| primes().nth(index).unwrap());
            let weight = |state: State| {
                Residues(moduli.map(|m| Random::new(m.p, state.0.into()).below(m.p as usize) as u64))
            };
            let compare = |closure: &Closure| {
                let corners = closure.corners;
                let joins = |from: &Corner, to: &Corner| corners.reversed.joins(from.forward, to.backward);
                let mut expected = vec![Residues([0; 2]); corners.all().len()];
                for a in corners.all() {
                    for (b, c) in closure.small.closing(a.kind) {
                        for b in corners.of_kind(b).iter().filter(|b| joins(a, b)) {
                            for c in corners.of_kind(c).iter().filter(|c| joins(b, c) && joins(c, a)) {
                                let (b, c) = (weight(b.state).0, weight(c.state).0);
                                for (lane, sum) in expected[a.state.index()].0.iter_mut().enumerate() {
                                    let term = u128::from(b[lane]) * u128::from(c[lane]);
                                    *sum = ((u128::from(*sum) + term) % u128::from(moduli[lane].p)) as u64;
                                }
                            }
                        }
                    }
                }
                assert_eq!(closure.sums(engine, &moduli, weight)?, expected, "{text}");
                Ok(())
            };
            Prover::new(engine, group, 0).unwrap().with_closure(&elements, compare).unwrap();
        });
    }
}

#[test]
fn both_proofs_reject_when_one_difference_is_removed() {
    with_group("<a,b | a^3, b^7, (ab)^2>", |engine, _, group| {
        let (full, prover) = (
            complete(engine, group, Method::Count, Effort::default()).known.elements,
            Prover::new(engine, group, 0).unwrap(),
        );
        assert_eq!(full.count(), 70);
        for removed in full.words().iter().step_by(3) {
            let mut elements = Elements::default();
            full.words().iter().filter(|word| *word != removed).for_each(|word| _ = elements.insert(word));
            let counted = prover.with_closure(&elements, |closure| {
                super::counting::exact::is_complete(engine, &group.words, closure)
            });
            assert_eq!(counted.unwrap(), removed.is_empty());
            for method in [Method::Count, Method::Determinise] {
                let (missing, mut reduction) =
                    (prover.attempt(method, &elements).unwrap().1, group.reducer().start());
                assert_eq!(missing.is_empty(), removed.is_empty());
                for (w, v) in missing.into_iter().take(20) {
                    let triangle =
                        super::triangles::Triangle::closing(group.generators, &mut reduction, w, v);
                    assert!((0..3).any(|corner| {
                        triangle.differences(group.generators, &mut reduction, corner).contains(removed)
                    }));
                }
            }
        }
    });
}
