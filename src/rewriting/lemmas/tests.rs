//! Lemmas between generating sets, replayed letter by letter.

use super::{Lemmas, tietze};
use crate::automata::{Letter, Word, WordPairs};
use crate::automatic;
use crate::engine::{Engine, Random};
use crate::words::{GeneratingSet, Generators, Presentation, Recipe};

/// The premises and the lemmas, once each of those has been found to follow.
fn replay(engine: &Engine, mut known: WordPairs, lemmas: &Lemmas) -> WordPairs {
    let replayed = lemmas.for_each(engine, |lemma| {
        let mut word = lemma.left.clone();
        for step in &lemma.steps {
            let (left, right) = &known[step.lemma as usize];
            let (old, new) = if step.backwards { (right, left) } else { (left, right) };
            assert_eq!(Word::from_iter(word.splice(step.place..step.place + old.len(), new.clone())), *old);
        }
        assert_eq!(word, lemma.right);
        known.push((lemma.left.clone(), word));
        Ok(())
    });
    replayed.map(|()| known).unwrap()
}

#[test]
fn random_sets_lead_from_the_presentation_and_back() {
    let engine = &Engine::roomy().spilling(64);
    let mut flipped = 0;
    for seed in 0..400 {
        let random = &mut Random::new(seed, 0);
        let mut generators = Generators::with_inverses(&["a", "b"]);
        generators.names.push("c".into());
        generators.inverses.push(Letter(4));
        let mut word =
            |most| Word::from_iter((0..random.below(most)).map(|_| Letter(random.below(5) as u16)));
        let added = [word(4), word(5), word(7)];
        let mixed =
            [word(3), generators.invert(&added[0]), word(3), added[1].clone(), added[0].clone()].concat();
        let relators = vec![added[0].repeat(2), word(12), mixed, generators.invert(&added[2]).repeat(2)];
        let given = Presentation::new(generators, relators);
        let mut recipe = Recipe::default();
        added.into_iter().take(seed as usize % 4).for_each(|word| _ = recipe.add(&given.generators, word));
        recipe.order = GeneratingSet::new(engine, &given, &recipe).unwrap().generators().names.clone();
        (1..recipe.order.len()).for_each(|at| recipe.order.swap(at, random.below(at + 1)));
        let set = GeneratingSet::new(engine, &given, &recipe).unwrap();
        flipped += set.flipped.iter().flatten().filter(|&&it| it).count();

        let defining = tietze::defining(&given, &set);
        let (lemmas, relators) = tietze::to_set(engine, &given, &set).unwrap();
        let known = replay(engine, defining.clone(), &lemmas);
        assert!(relators.iter().map(|it| &it.left).eq(&set.presentation.all_relators()));
        assert!(
            relators.iter().all(|it| it.left.is_empty() || known.contains(&(it.left.clone(), Word::new())))
        );

        let relations = automatic::relations(set.generators(), &set.presentation.relators);
        let premises = Vec::from_iter(relations.into_iter().map(|[left, right]| (left, right)));
        let known =
            replay(engine, premises.clone(), &tietze::from_set(engine, &given, &set, premises).unwrap());
        assert!(defining.iter().all(|equation| known.contains(equation)), "seed {seed}");
    }
    assert!(flipped > 300);
}
