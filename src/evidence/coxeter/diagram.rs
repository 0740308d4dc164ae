//! Coxeter diagrams: reading one from a presentation, and telling the finite and the affine ones by their shapes.

use num_integer::Integer;

use crate::automata::Word;
use crate::words::{Generators, Presentation};

/// The order of a product that has no relator.
const INFINITE: usize = 0;

/// What a connected set of generators is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    /// It generates a finite group.
    Spherical,
    /// It has three or more, and is a Euclidean reflection group.
    Affine,
    /// It generates some other infinite group.
    Other,
}

/// A Coxeter group. Its generators are numbered, and two are *linked* unless they commute.
pub(super) struct Diagram {
    /// The letter of each generator.
    pub(super) letters: Word,
    /// The order of each product of two.
    orders: Vec<Vec<usize>>,
}

impl Diagram {
    /// The diagram, if each generator is an involution, and each other relator comes to a power of a product of two.
    pub(super) fn of(presentation: &Presentation) -> Option<Diagram> {
        let generators = &presentation.generators;
        let letters = Word::from_iter(generators.listed());
        let number = |x| letters.partition_point(|&other| other < generators.generator(x));
        let mut is_involution = vec![false; letters.len()];
        for square in presentation.with_squares().filter(|word| word.len() == 2 && word[0] == word[1]) {
            is_involution[number(square[0])] = true;
        }
        if is_involution.contains(&false) {
            return None;
        }
        let involutions = Generators { inverses: generators.letters().collect(), ..generators.clone() };
        let mut orders = vec![vec![INFINITE; letters.len()]; letters.len()];
        for relator in &presentation.relators {
            let word = involutions
                .cyclically_reduced(&Word::from_iter(relator.iter().map(|&x| generators.generator(x))));
            match word[..] {
                [] => {}
                [s, t, ..] if word.chunks(2).all(|pair| pair == [s, t]) => {
                    let order = orders[number(s)][number(t)].gcd(&(word.len() / 2));
                    orders[number(s)][number(t)] = order;
                    orders[number(t)][number(s)] = order;
                }
                _ => return None,
            }
        }
        (!orders.iter().flatten().any(|&order| order == 1)).then_some(Diagram { letters, orders })
    }

    /// The members of a set that are linked to `s`.
    pub(super) fn links(&self, set: &[usize], s: usize) -> impl Iterator<Item = usize> {
        set.iter().copied().filter(move |&t| t != s && self.orders[s][t] != 2)
    }

    /// The connected parts of a set.
    pub(super) fn components(&self, mut rest: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
        std::iter::from_fn(move || {
            let mut component = vec![rest.pop()?];
            let mut done = 0;
            while let Some(&s) = component.get(done) {
                component.extend(rest.extract_if(.., |t| self.orders[s][*t] != 2));
                done += 1;
            }
            component.sort_unstable();
            Some(component)
        })
    }

    /// A component of `set` that generates an infinite group.
    pub(super) fn infinite_component(&self, set: Vec<usize>) -> Option<Vec<usize>> {
        self.components(set).find(|component| self.shape(component) != Shape::Spherical)
    }

    /// The orders along the chain that starts with the link from `from` to `to`, up to an end or a fork.
    fn arm(&self, set: &[usize], from: usize, to: usize) -> Vec<usize> {
        let onwards = |&(back, at): &(usize, usize)| {
            let mut others = self.links(set, at).filter(|&t| t != back);
            others.next().filter(|_| others.next().is_none()).map(|next| (at, next))
        };
        std::iter::successors(Some((from, to)), onwards).map(|(s, t)| self.orders[s][t]).collect()
    }

    /// The shape of a connected set, by Coxeter's lists.
    pub(super) fn shape(&self, set: &[usize]) -> Shape {
        use Shape::{Affine, Other, Spherical};
        let degrees = Vec::from_iter(set.iter().map(|&s| self.links(set, s).count()));
        let is_plain = set.iter().all(|&s| self.links(set, s).all(|t| self.orders[s][t] == 3));
        if degrees.iter().sum::<usize>() >= 2 * set.len() {
            return if is_plain && degrees.iter().all(|&degree| degree == 2) { Affine } else { Other };
        }
        let with_degree = |wanted: fn(usize) -> bool| {
            set.iter().zip(&degrees).filter(move |it| wanted(*it.1)).map(|it| *it.0)
        };
        let arms = |centre: usize| {
            let mut arms = Vec::from_iter(self.links(set, centre).map(|next| self.arm(set, centre, next)));
            arms.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
            arms
        };
        let threes = |orders: &[usize]| orders.iter().all(|&order| order == 3);
        let leaves = |fork: usize| self.links(set, fork).filter(|&t| self.links(set, t).count() == 1).count();
        let path = || with_degree(|degree| degree == 1).take(1).flat_map(arms).next().unwrap_or_default();
        let is_a_double_leaf = |fork| (self.links(set, fork).count(), leaves(fork)) == (3, 2);
        match Vec::from_iter(with_degree(|degree| degree > 2))[..] {
            [] => match &path()[..] {
                [INFINITE] => Other,
                [] | [_] | [3, 4, 3] | [5, 3] | [3, 5] | [5, 3, 3] | [3, 3, 5] => Spherical,
                [3 | 4, rest @ ..] | [rest @ .., 4] if threes(rest) => Spherical,
                [4, rest @ .., 4] if threes(rest) => Affine,
                [6, 3] | [3, 6] | [3, 4, 3, 3] | [3, 3, 4, 3] => Affine,
                _ => Other,
            },
            [fork] => {
                let arms = arms(fork);
                match (&Vec::from_iter(arms.iter().map(Vec::len))[..], &arms.concat()[..]) {
                    ([1, 1, _] | [1, 2, 2..=4], _) if is_plain => Spherical,
                    ([2, 2, 2] | [1, 3, 3] | [1, 2, 5] | [1, 1, 1, 1], _) if is_plain => Affine,
                    ([1, 1, _], [rest @ .., 4]) if threes(rest) => Affine,
                    _ => Other,
                }
            }
            [one, other] if is_plain && is_a_double_leaf(one) && is_a_double_leaf(other) => Affine,
            _ => Other,
        }
    }

    /// Two words whose translations are independent, in an affine set.
    ///
    /// The product of its generators has infinite order, so a power of that is a translation. No line is kept by all the
    /// reflections, so one of them turns it.
    pub(super) fn translations(&self, set: &[usize]) -> Option<[Vec<usize>; 2]> {
        // The numbers game: a word acts on a number for each generator. A translation fixes the positions at level zero.
        let fire = |mut numbers: Vec<i64>, &s: &usize| {
            for t in self.links(set, s) {
                numbers[t] += numbers[s] * if s < t { self.orders[s][t] as i64 / 2 } else { 1 };
            }
            numbers[s] = -numbers[s];
            numbers
        };
        let start = vec![1; self.letters.len()];
        let shift = |word: &[usize], from: &Vec<i64>| {
            let to = word.iter().fold(from.clone(), fire);
            Vec::from_iter(to.iter().zip(from).map(|(after, before)| after - before))
        };
        // It moves a point and its mirror images, which span the space, all alike.
        let is_translation = |word: &Vec<usize>| {
            let own = shift(word, &start);
            set.iter().all(|s| shift(word, &fire(start.clone(), s)) == own)
        };
        let first = (1..=set.len().pow(2) + 30).map(|power| set.repeat(power)).find(is_translation)?;
        let one = shift(&first, &start);
        let turned = set.iter().map(|&s| [&[s], &first[..], &[s]].concat()).find(|word| {
            let other = shift(word, &start);
            set.iter().any(|&s| set.iter().any(|&t| one[s] * other[t] != one[t] * other[s]))
        });
        Some([first, turned?])
    }
}
