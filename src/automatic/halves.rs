//! Checking long relations: the multiplier of a word is the composite of those of its halves.
//!
//! A power is halved at a multiple of its root, so that it is made by squaring, and no word is composed twice.

use hashbrown::{HashMap, HashSet};

use super::axioms::{CandidateStructure, CheckResult, Failure, Relation};
use super::composites::{Composites, ProductBounds};
use crate::automata::{Letter, PairGraph, compose, relabel, same_table, separating_words};
use crate::engine::Table;
use crate::error::Result;

/// Relations with sides up to this length always go by levels, as ordinary presentations do best that way.
const ALWAYS_SHORT: usize = 12;

/// A composite costs about as much as this plus the length of its word: the automata grow with the word.
const FIXED_COST: usize = 10;

/// The most pairs of words to take from a relation that fails.
const COUNTEREXAMPLES: u64 = 200;

/// The least shift under which a word that is not empty agrees with itself, by Knuth, Morris and Pratt's table.
fn least_period(word: &[Letter]) -> usize {
    let mut borders = vec![0; word.len()];
    for at in 1..word.len() {
        let mut border = borders[at - 1];
        while border > 0 && word[at] != word[border] {
            border = borders[border - 1];
        }
        borders[at] = border + usize::from(word[at] == word[border]);
    }
    word.len() - borders[word.len() - 1]
}

/// The two parts of a word of two or more letters.
fn halve(word: &[Letter]) -> (&[Letter], &[Letter]) {
    let period = Some(least_period(word)).filter(|&period| period <= word.len() / 2);
    word.split_at(match period.map(|period| (period, word.len() / period)) {
        None => word.len().div_ceil(2),
        Some((period, power)) if period * power < word.len() => period * power,
        Some((period, power)) if power % 2 == 1 => period * (power - 1),
        Some(_) => word.len() / 2,
    })
}

/// What making the multiplier of a word costs, beyond those already `made`.
fn cost<'a>(word: &'a [Letter], made: &mut HashSet<&'a [Letter]>) -> usize {
    if word.len() < 2 || !made.insert(word) {
        return 0;
    }
    let (first, second) = halve(word);
    FIXED_COST + word.len() + cost(first, made) + cost(second, made)
}

/// The length of side up to which it costs least to check by levels, and beyond which by halves.
pub(super) fn longest_short(relations: &[Relation]) -> usize {
    let by_levels = |length: usize| length * FIXED_COST + length * length / 2;
    let mut sorted = Vec::from_iter(relations);
    sorted.sort_by_key(|[left, _]| std::cmp::Reverse(left.len()));
    let mut made = HashSet::new();
    let mut by_halves = 0;
    let mut best = (usize::MAX, usize::MAX);
    for equally_long in sorted.chunk_by(|a, b| a[0].len() == b[0].len()) {
        let length = equally_long[0][0].len();
        best = best.min((by_halves + by_levels(length), length));
        if length <= ALWAYS_SHORT {
            break;
        }
        by_halves += equally_long.iter().copied().flatten().map(|side| cost(side, &mut made)).sum::<usize>();
    }
    best.1
}

/// The minimal automaton of the pairs (u, u·w) for some word w, with w's bound and the number of that bound's automaton.
#[derive(Clone)]
struct Made {
    table: Table,
    bound: usize,
    automaton: usize,
}

/// Makes it for a word that is not empty, and adds what is new to `composites`.
fn multiplier<'a>(
    candidate: &CandidateStructure,
    word: &'a [Letter],
    made: &mut HashMap<&'a [Letter], Made>,
    composites: &mut Composites,
) -> Result<Made> {
    let engine = candidate.engine;
    let pairs = candidate.generators.pairs();
    if let Some(known) = made.get(word) {
        return Ok(known.clone());
    }
    let new = if let [letter] = word {
        let is_own = |label| u32::from(label == candidate.labels[letter.index()].0);
        let own = relabel(engine, candidate.multiplier, pairs.count(), is_own, Some)?;
        let table = engine.refine(&engine.trim(&own)?)?;
        Made { table, bound: composites.bound_of(Some(letter)), automaton: 0 }
    } else {
        let (first, second) = halve(word);
        let first = multiplier(candidate, first, made, composites)?;
        let second = multiplier(candidate, second, made, composites)?;
        let table = compose(engine, &first.table, &second.table, pairs)?;
        // Words that act alike must share their automaton.
        let mut earlier = 0;
        while earlier < composites.tables.len() && !same_table(engine, &table, &composites.tables[earlier])? {
            earlier += 1;
        }
        composites.tables.extend((earlier == composites.tables.len()).then(|| table.clone()));
        let new = Made { table, bound: composites.next_bound(), automaton: earlier + 1 };
        let bounds = vec![((first.bound, second.bound), 1)];
        let [first, second, third] = [&first, &second, &new].map(|made| made.automaton);
        composites.products.push(ProductBounds { first, second, third, bounds });
        new
    };
    made.insert(word, new.clone());
    Ok(new)
}

/// Adds the relations to `composites`, or says what is wrong.
pub(super) fn check(
    candidate: &CandidateStructure,
    relations: &[Relation],
    mut composites: Composites,
) -> Result<CheckResult<Composites>> {
    let engine = candidate.engine;
    let pairs = candidate.generators.pairs();
    let mut made = HashMap::new();
    for [left, right] in relations {
        let left = multiplier(candidate, left, &mut made, &mut composites)?;
        let right = multiplier(candidate, right, &mut made, &mut composites)?;
        composites.alike.push((left.bound, right.bound));
        let [left, right] = [left.table, right.table];
        let Some(paths) = separating_words(engine, &left, &right, COUNTEREXAMPLES)? else { continue };
        let left = PairGraph::load(engine, &left, pairs, "a composite")?;
        let right = PairGraph::load(engine, &right, pairs, "a composite")?;
        let images = |path: &Vec<u32>| {
            let word = pairs.unzip(path).0;
            left.partner(&word, 1).zip(right.partner(&word, 1))
        };
        let equations = paths.iter().filter_map(images).collect();
        return Ok(Err(Failure { equations, ..Failure::default() }));
    }
    Ok(Ok(composites))
}

#[test]
fn periods_agree_with_a_plain_search() {
    let mut random = crate::engine::Random::new(1, 0);
    for _ in 0..2000 {
        let word = Vec::from_iter((0..1 + random.below(12)).map(|_| Letter(random.below(2) as u16)));
        let plain = (1..=word.len()).find(|&period| word[period..] == word[..word.len() - period]);
        assert_eq!(Some(least_period(&word)), plain, "{word:?}");
    }
}
