//! Checking long relations: the multiplier of a word is the composite of those of its halves.
//!
//! A power is halved at a multiple of its root, so that it is made by squaring, and no word is composed twice.

use hashbrown::{HashMap, HashSet};

use super::axioms::{Candidate, Failure, Relation};
use crate::automata::{Letter, PairGraph, compose, relabel, separating_words};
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

/// Parts relations into those to check by levels and those to check by halves, at the length that costs least.
pub(super) fn divide(relations: Vec<Relation>) -> (Vec<Relation>, Vec<Relation>) {
    let by_levels = |length: usize| length * FIXED_COST + length * length / 2;
    let mut sorted = Vec::from_iter(&relations);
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
    drop(made);
    relations.into_iter().partition(|[left, _]| left.len() <= best.1)
}

/// The minimal automaton of the pairs (u, u·`word`), for a word that is not empty.
fn multiplier<'a>(
    candidate: &Candidate,
    word: &'a [Letter],
    made: &mut HashMap<&'a [Letter], Table>,
) -> Result<Table> {
    let engine = candidate.engine;
    let pairs = candidate.generators.pairs();
    if let Some(table) = made.get(word) {
        return Ok(table.clone());
    }
    let table = if let [letter] = word {
        let is_own = |label| u32::from(label == candidate.labels[letter.index()].0);
        engine.refine(&engine.trim(&relabel(
            engine,
            candidate.multiplier,
            pairs.count(),
            is_own,
            Some,
        )?)?)?
    } else {
        let (first, second) = halve(word);
        compose(engine, &multiplier(candidate, first, made)?, &multiplier(candidate, second, made)?, pairs)?
    };
    made.insert(word, table.clone());
    Ok(table)
}

/// What is wrong, unless all the relations hold.
pub(super) fn check(candidate: &Candidate, relations: &[Relation]) -> Result<Option<Failure>> {
    let engine = candidate.engine;
    let pairs = candidate.generators.pairs();
    let mut made = HashMap::new();
    for [left, right] in relations {
        let left = multiplier(candidate, left, &mut made)?;
        let right = multiplier(candidate, right, &mut made)?;
        let Some(paths) = separating_words(engine, &left, &right, COUNTEREXAMPLES)? else { continue };
        let left = PairGraph::load(engine, &left, pairs, "a composite")?;
        let right = PairGraph::load(engine, &right, pairs, "a composite")?;
        let images = |path: &Vec<u32>| {
            let word = pairs.unzip(path).0;
            left.partner(&word, 1).zip(right.partner(&word, 1))
        };
        return Ok(Some(Failure {
            equations: paths.iter().filter_map(images).collect(),
            ..Failure::default()
        }));
    }
    Ok(None)
}

#[test]
fn periods_agree_with_a_plain_search() {
    let mut random = crate::group::Random::new(1, 0);
    for _ in 0..2000 {
        let word = Vec::from_iter((0..1 + random.below(12)).map(|_| Letter(random.below(2) as u16)));
        let plain = (1..=word.len()).find(|&period| word[period..] == word[..word.len() - period]);
        assert_eq!(Some(least_period(&word)), plain, "{word:?}");
    }
}
