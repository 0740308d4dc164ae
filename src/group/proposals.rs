//! Generating sets that are likely to have a small automatic structure.

use std::collections::BTreeMap;

use super::{GeneratingSet, Presentation, Recipe};

/// Recipes to race.
pub(super) fn recipes(given: &Presentation) -> Vec<Recipe> {
    let mut recipe = Recipe::default();
    let mut all = Vec::new();
    while let Ok(set) = GeneratingSet::new(given, &recipe) {
        let generators = set.generators();
        let mut counts = BTreeMap::new();
        for relator in set.presentation.relators.iter().filter(|relator| relator.len() > 3) {
            for (&x, &y) in relator.iter().zip(relator.iter().cycle().skip(1)) {
                *counts.entry(vec![x, y].min(generators.invert(&[x, y]))).or_insert(0) += 1;
            }
        }
        let Some((pair, _)) = counts.into_iter().rev().max_by_key(|entry| entry.1).filter(|_| all.len() < 16)
        else {
            break;
        };
        recipe.add(&given.generators, set.to_given(&pair));
        all.push(recipe.clone());
    }
    all.into_iter().rev().step_by(3).collect()
}
