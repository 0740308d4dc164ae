//! Eliminating generators, and splitting what is left as a free product. The letters that stay keep their meaning.

use super::{Generators, Presentation};
use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::store::{Store, persist_struct};

/// The relators may grow to this many times their length in all.
const GROWTH: usize = 4;

/// Which generators are eliminated.
#[derive(Clone, Copy, PartialEq)]
pub enum Elimination {
    /// Those whose going makes no relator longer.
    Harmless,
    /// All that can be, while the relators stay of a moderate length.
    Thorough,
}

/// The group on some of the letters.
#[derive(Clone, Default)]
pub struct FreeFactor {
    /// Those letters, in order.
    pub letters: Word,
    /// Every relator that has any of them.
    relators: Vec<Word>,
}
persist_struct!(FreeFactor { letters, relators });

impl FreeFactor {
    /// Its presentation, with the names that its letters have in `given`.
    pub fn presentation(&self, given: &Generators) -> Presentation {
        let own = |x: Letter| Letter(self.letters.partition_point(|&other| other < x) as u16);
        let generators = Generators {
            names: self.letters.iter().map(|&x| given.names[x].clone()).collect(),
            inverses: self.letters.iter().map(|&x| own(given.inverse(x))).collect(),
        };
        let relators =
            self.relators.iter().map(|relator| relator.iter().map(|&x| own(x)).collect()).collect();
        Presentation::new(generators, relators)
    }
}

/// The group as a free product.
pub struct Splitting {
    /// The generators that are eliminated, in order, each with the number of the relator that gave it.
    pub eliminated: Vec<(Letter, usize)>,
    /// The factors that have relators.
    pub factors: Vec<FreeFactor>,
    /// The generators that are in none. Each is a factor Z, or Z/2 if it is its own inverse.
    pub cyclic: Word,
}

impl Splitting {
    /// Eliminates generators, each time the one that leaves the shortest relators, and then splits.
    pub fn new(store: &Store, given: &Presentation, elimination: Elimination) -> Result<Splitting> {
        let generators = &given.generators;
        let longest = GROWTH * given.length();
        let _memory = store.reserve(6 * longest + 64 * given.relators.len(), "eliminating generators")?;
        let mut relators =
            Vec::from_iter(given.relators.iter().map(|word| generators.cyclically_reduced(word)));
        let mut eliminated = Vec::new();
        while let Some((x, number)) = cheapest(generators, &relators, elimination, longest) {
            store.poll()?;
            eliminate(generators, &mut relators, x, number);
            eliminated.push((x, number));
        }
        relators.retain(|relator| !relator.is_empty());

        // Each generator has the earliest one that shares a factor with it.
        let mut first = Word::from_iter(generators.letters().map(|x| generators.generator(x)));
        for pair in relators.iter().flat_map(|relator| relator.windows(2)) {
            let [one, other] = [first[pair[0]], first[pair[1]]];
            if one != other {
                first.iter_mut().filter(|it| **it == one.max(other)).for_each(|it| *it = one.min(other));
            }
        }
        let mut factors = vec![FreeFactor::default(); first.len()];
        generators.letters().for_each(|x| factors[first[x]].letters.push(x));
        relators.into_iter().for_each(|relator| factors[first[relator[0]]].relators.push(relator));
        let is_cyclic =
            |&x: &Letter| factors[first[x]].relators.is_empty() && eliminated.iter().all(|it| it.0 != x);
        let cyclic = generators.listed().filter(is_cyclic).collect();
        factors.retain(|factor| !factor.relators.is_empty());
        Ok(Splitting { eliminated, factors, cyclic })
    }

    /// Whether there is anything but one factor with relators.
    pub fn is_proper(&self) -> bool {
        self.factors.len() != 1 || !self.cyclic.is_empty()
    }

    /// The letters in all relators together.
    pub fn length(&self) -> usize {
        self.factors.iter().flat_map(|factor| &factor.relators).map(Vec::len).sum()
    }
}

/// The generator, with a relator that has it just once, whose elimination leaves the fewest letters. They must be no more
/// than `longest`.
fn cheapest(
    generators: &Generators,
    relators: &[Word],
    elimination: Elimination,
    longest: usize,
) -> Option<(Letter, usize)> {
    let mut counts = vec![0; generators.names.len()];
    relators.iter().flatten().for_each(|&x| counts[generators.generator(x)] += 1);
    let length: usize = counts.iter().sum();
    let mut own = vec![0; generators.names.len()];
    let mut best = None;
    for (number, relator) in relators.iter().enumerate() {
        let listed = || relator.iter().map(|&x| generators.generator(x));
        listed().for_each(|x| own[x] += 1);
        for x in listed().filter(|&x| std::mem::take(&mut own[x]) == 1) {
            let copies = counts[x] - 1 + if x == generators.inverse(x) { 2 } else { 0 };
            let after = length + copies * (relator.len() - 1) - (counts[x] - 1) - relator.len();
            let is_allowed = elimination == Elimination::Thorough || copies == 0 || relator.len() <= 2;
            // Of equals the latest goes, so that the user's first generators stay.
            let choice = (after, std::cmp::Reverse(x), number);
            if is_allowed && after <= longest && best.is_none_or(|best| choice < best) {
                best = Some(choice);
            }
        }
    }
    best.map(|(_, x, number)| (x.0, number))
}

/// Puts w⁻¹ for x everywhere, where relator `number` is x·w. That relator is left empty, or as what becomes of x·x.
fn eliminate(generators: &Generators, relators: &mut [Word], generator: Letter, number: usize) {
    let is_it = |&y: &Letter| generators.generator(y) == generator;
    let mut rest = std::mem::take(&mut relators[number]);
    let place = rest.iter().position(is_it).unwrap_or_default();
    rest.rotate_left(place);
    let x = rest.remove(0);
    let value = generators.invert(&rest);
    relators[number].extend([x, x].iter().filter(|_| x == generators.inverse(x)));
    for relator in relators.iter_mut().filter(|relator| relator.iter().any(is_it)) {
        let images = relator.iter().flat_map(|y| match y {
            _ if *y == x => &value[..],
            _ if is_it(y) => &rest[..],
            _ => std::slice::from_ref(y),
        });
        *relator = generators.cyclically_reduced(&Word::from_iter(images.copied()));
    }
}
