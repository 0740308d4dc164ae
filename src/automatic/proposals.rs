//! Generating sets that are likely to have a small automatic structure.
//!
//! Structures are small when the generators are like a ball: many products of two of them are a third. Naming the
//! parts of the relators makes a start, and a search that is under way then shows which products to add.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::AutomaticGroup;
use crate::automata::{Letter, Word};
use crate::engine::Random;
use crate::error::Result;
use crate::rewriting::Rewriter;
use crate::store::{Pace, Store};
use crate::words::{GeneratingSet, Presentation, Recipe};

/// The most generators to add. The multiplier's alphabet grows as the square of their number.
const MOST_ADDED: usize = 28;

/// Only an element up to this order has all its powers named.
const GREATEST_ORDER: usize = 13;

/// Relators up to this length are triangles, and need no more names.
const TRIANGLE: usize = 3;

/// The sets with which a race opens.
pub(super) fn opening(store: &Store, given: &Presentation) -> Result<Vec<Recipe>> {
    let chain = named_pairs(store, given, Recipe::default(), None)?;
    let mut recipes =
        Vec::from_iter([4, 3, 2, 1].map(|quarters| chain[(chain.len() - 1) * quarters / 4].clone()));
    for seed in 0..3 {
        recipes.push(varied(store, given, seed)?);
    }
    for longest_root in [1, 2] {
        let powers = named_powers(given, longest_root);
        recipes.extend(named_pairs(store, given, powers.clone(), None)?.pop());
        recipes.push(powers);
    }
    let reversed = given.generators.names.iter().rev().cloned().collect();
    recipes.push(Recipe { added: Vec::new(), order: reversed });
    Ok(recipes)
}

/// A set whose relators are triangles, by one of the many ways that `seed` picks among.
pub(super) fn varied(store: &Store, given: &Presentation, seed: u64) -> Result<Recipe> {
    let mut chain = named_pairs(store, given, Recipe::default(), Some(Random::new(seed, 0)))?;
    Ok(chain.pop().unwrap_or_default())
}

/// The same generators in a random order, with each inverse beside its letter.
pub(super) fn shuffled(store: &Store, given: &Presentation, recipe: &Recipe, seed: u64) -> Result<Recipe> {
    let set = GeneratingSet::new(store, given, recipe)?;
    let generators = set.generators();
    let mut random = Random::new(seed, 1);
    let mut listed = Vec::from_iter(generators.listed());
    (1..listed.len()).for_each(|at| listed.swap(at, random.below(at + 1)));
    let either = |letter| [letter, generators.inverse(letter)][random.below(2)];
    let order = listed.into_iter().map(either).map(|letter| generators.names[letter].clone()).collect();
    Ok(Recipe { added: recipe.added.clone(), order })
}

/// `start`, and each set that follows from naming the commonest pair of adjacent letters in the long relators.
/// With `random`, a pair that is nearly as common may be taken.
fn named_pairs(
    store: &Store,
    given: &Presentation,
    start: Recipe,
    mut random: Option<Random>,
) -> Result<Vec<Recipe>> {
    let mut recipe = start;
    let mut chain = vec![recipe.clone()];
    while recipe.added.len() < MOST_ADDED {
        let set = GeneratingSet::new(store, given, &recipe)?;
        let generators = set.generators();
        let mut counts = BTreeMap::new();
        for relator in set.presentation.relators.iter().filter(|relator| relator.len() > TRIANGLE) {
            for (&x, &y) in relator.iter().zip(relator.iter().cycle().skip(1)) {
                // Occurrences of a square overlap, so not all of them can be replaced.
                *counts.entry(vec![x, y].min(generators.invert(&[x, y]))).or_insert(0) +=
                    if x == y { 4 } else { 6 };
            }
        }
        counts.values_mut().for_each(|count| *count += random.as_mut().map_or(0, |random| random.below(12)));
        let mut pairs = Vec::from_iter(counts);
        pairs.sort_by_key(|&(_, count)| Reverse(count));
        let mut words = pairs.iter().map(|(pair, _)| set.to_given(pair));
        let Some(word) = words.find(|word| !set.names(word)) else { break };
        recipe.add(&given.generators, word);
        chain.push(recipe.clone());
    }
    Ok(chain)
}

/// The set with every power of each short root of a relator, so that those finite subgroups have diameter 1.
fn named_powers(given: &Presentation, longest_root: usize) -> Recipe {
    let generators = &given.generators;
    let mut recipe = Recipe::default();
    for relator in given.relators.iter().map(|relator| generators.cyclically_reduced(relator)) {
        let is_root = |&length: &usize| relator == relator[..length].repeat(relator.len() / length);
        let Some(length) = (1..=longest_root.min(relator.len() / 2)).find(is_root) else { continue };
        let order = relator.len() / length;
        for word in (1..=order / 2).map(|exponent| relator[..length * exponent].to_vec()) {
            let is_new = word.len() > 1 && recipe.added.iter().all(|(_, other)| *other != word);
            if is_new && order <= GREATEST_ORDER && recipe.added.len() < MOST_ADDED {
                recipe.add(generators, word);
            }
        }
    }
    recipe
}

/// `set` with up to `count` more generators, each the element that is a product of two in the most ways. The
/// generators that are such products most often come first in the order. `rules` are those found so far on `set`.
pub(super) fn denser(store: &Store, set: &GeneratingSet, rules: &Rewriter, count: usize) -> Result<Recipe> {
    // Commuting pairs are left out, or else the powers of one element would crowd out all others.
    with_products(store, set, rules.function(), count, false)
}

/// The same for a set that has a structure, in `group`. It has few such products left, so commuting pairs count too.
pub fn denser_by_a_structure(
    store: &Store,
    set: &GeneratingSet,
    group: &AutomaticGroup,
    count: usize,
) -> Result<Recipe> {
    with_products(store, set, group.reducer().function(), count, true)
}

fn with_products(
    store: &Store,
    set: &GeneratingSet,
    mut rewrite: impl FnMut(&mut Word),
    count: usize,
    may_commute: bool,
) -> Result<Recipe> {
    let generators = set.generators();
    let mut reduced = |mut word: Word| {
        rewrite(&mut word);
        word
    };
    let mut pace = Pace::default();
    let mut recipe = set.recipe.clone();
    let named = |letter: Letter| (generators.names[letter].clone(), vec![letter]);
    let mut members = Vec::from_iter(generators.listed().map(named));
    let total = members.len() + count.min(MOST_ADDED.saturating_sub(recipe.added.len()));
    loop {
        let both = members.iter().flat_map(|(_, word)| [word.clone(), generators.invert(word)]);
        let letters = BTreeMap::from_iter(both.map(|word| (reduced(word.clone()), word)));
        let mut products = BTreeMap::<Word, (usize, Word)>::new();
        for (x, y) in letters.values().flat_map(|x| letters.values().map(move |y| (x, y))) {
            pace.poll(store, 64)?;
            let word = [&x[..], y].concat();
            let product = reduced(word.clone());
            if may_commute || product != reduced([&y[..], x].concat()) {
                products.entry(product).or_insert((0, word)).0 += 1;
            }
        }
        let new = products.iter().filter(|(product, (ways, _))| *ways > 1 && !letters.contains_key(*product));
        let Some((_, (_, word))) =
            new.min_by_key(|(_, (ways, _))| Reverse(*ways)).filter(|_| members.len() < total)
        else {
            let mut ways = |word: &Word| products.get(&reduced(word.clone())).map_or(0, |&(ways, _)| ways);
            members.sort_by_cached_key(|(_, word)| Reverse(ways(word)));
            recipe.order = members.into_iter().map(|(name, _)| name).collect();
            return Ok(recipe);
        };
        members.push((recipe.add(&set.given, set.to_given(word)), word.clone()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::DenseAcceptor;
    use crate::automatic::{StructureTurn, Wanted, find, first_turn};
    use crate::counting::language_size;
    use crate::engine::Engine;

    #[test]
    fn every_proposal_presents_the_same_group() {
        let engine = &Engine::roomy();
        for (text, order) in [
            ("<a,b | a^2, b^3, (ab)^7, [a,b]^4>", 168u32),
            ("<a,b | a^4, b^6, (ab)^2, (aB)^2>", 24),
            ("<a,b,c | a^2, b^2, c^2, (ab)^5, (bc)^3, (ac)^2>", 120),
            ("<a,b | abab = a^3, a^3 = b^5>", 120),
        ] {
            let given: Presentation = text.parse().unwrap();
            let structure = find(engine, &given).unwrap();
            let group = AutomaticGroup::new(engine, &given.generators, &structure).unwrap();
            let mut reduction = group.reducer().start();
            let mut check = |recipe: &Recipe| {
                let set = GeneratingSet::new(engine, &given, recipe).unwrap();
                let mut relators = set.presentation.relators.iter();
                assert!(relators.all(|it| reduction.product(&[&set.to_given(it)]).is_empty()), "{recipe:?}");
                let words = find(engine, &set.presentation).unwrap().acceptor;
                let size = language_size(engine, &DenseAcceptor::load(engine, &words, "a test").unwrap());
                assert_eq!(size.unwrap(), Some(order.into()), "{text} by {recipe:?}");
                set
            };
            let mut bred = 0;
            for recipe in opening(engine, &given).unwrap() {
                let set = check(&recipe);
                let wanted = Wanted { work: 20_000, finite: true, notes: false };
                let turn = first_turn(engine, &set.presentation, wanted);
                if let StructureTurn::Paused(progress) | StructureTurn::Finite(_, progress) = turn.unwrap() {
                    let rules = progress.rewriter(engine, set.generators()).unwrap();
                    let child = denser(engine, &set, &rules, 3).unwrap();
                    let child = check(&shuffled(engine, &given, &child, 1).unwrap());
                    bred += child.recipe.added.len() - recipe.added.len();
                }
            }
            assert!(bred > 0, "{text}");
        }
    }
}
