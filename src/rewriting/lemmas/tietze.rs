//! Lemmas between the user's presentation and that on a [`GeneratingSet`], in both directions. Neither takes any search.

use std::sync::Arc;

use super::{Equation, Lemmas, Log, Step};
use crate::automata::{Letter, Word, WordPairs};
use crate::error::Result;
use crate::store::Store;
use crate::words::{GeneratingSet, Presentation, cyclic_form};

/// The equations from which a proof starts, in the letters of `set`: each x·x⁻¹ = 1 for the user's letters, each of the
/// user's relators = 1, and each added letter = its word.
pub(super) fn defining(given: &Presentation, set: &GeneratingSet) -> WordPairs {
    let cancellations = set.given.letters().map(|x| vec![x, set.given.inverse(x)]);
    let relators = cancellations.chain(given.relators.iter().cloned());
    let definitions = set.added_letters().map(|(x, word)| (vec![x], set.rename_given(word)));
    relators.map(|word| (set.rename_given(&word), Word::new())).chain(definitions).collect()
}

/// For each letter: that it equals its word, and for an added letter of order two that it equals the inverse of that too.
struct Meanings(Vec<[Equation; 2]>);

impl Meanings {
    fn new(set: &GeneratingSet) -> Meanings {
        Meanings(set.generators().letters().map(|x| [0, 1].map(|_| Equation::trivial(&[x]))).collect())
    }

    /// A word equals the one in the user's letters that it was made from.
    fn expand(&self, word: &[Letter], flipped: &[bool]) -> Equation {
        let mut equation = Equation { left: word.into(), ..Equation::default() };
        for (&x, &is_flipped) in word.iter().zip(flipped) {
            let meaning = &self.0[x][usize::from(is_flipped)];
            let done = equation.right.len();
            let shifted = meaning.steps.iter().map(|&step| Step { place: step.place + done, ..step });
            equation.steps.extend(shifted);
            equation.right.extend(&meaning.right);
        }
        equation
    }
}

/// Lemmas that start from the defining equations, and [`Presentation::all_relators`] of `set` as equations among them.
pub fn to_set(
    store: &Arc<Store>,
    given: &Presentation,
    set: &GeneratingSet,
) -> Result<(Lemmas, Vec<Equation>)> {
    let generators = set.generators();
    let (mut log, premises) = Log::new(store, defining(given, set));
    let (cancellations, rest) = premises.split_at(set.given.names.len());
    let (relators, definitions) = rest.split_at(given.relators.len());
    log.cancellations = vec![0; generators.names.len()];
    cancellations.iter().for_each(|known| log.cancellations[known.left[0]] = known.steps[0].lemma);

    let mut meanings = Meanings::new(set);
    for (definition, (x, word)) in definitions.iter().zip(set.added_letters()) {
        meanings.0[x][0] = definition.clone();
        if generators.inverse(x) == x {
            let square = cyclic_form(&set.given, &word.repeat(2));
            let relator =
                given.relators.iter().position(|relator| cyclic_form(&set.given, relator) == square);
            let relator = relator.map_or_else(Equation::default, |index| relators[index].clone());
            let flip =
                log.restate(generators, relator, &definition.right, &generators.invert(&definition.right))?;
            meanings.0[x][1] = log.shorten(definition.clone().then(flip))?;
        }
    }
    // A word is 1 if what it was made from is freely conjugate to a known relator.
    let prove = |log: &Log, word: &[Letter], flipped: &[bool], known: Option<&Equation>| {
        let expanded = meanings.expand(word, flipped);
        let rest = log.restate(generators, known.cloned().unwrap_or_default(), &expanded.right, &[])?;
        Ok::<_, crate::Error>(expanded.then(rest))
    };
    for (x, _) in set.added_letters() {
        let inverse = generators.inverse(x);
        log.cancellations[x] = log.add(&prove(&log, &[x, inverse], &[false, x == inverse], None)?)?;
    }
    let mut proved = Vec::new();
    for (index, (relator, flipped)) in set.presentation.relators.iter().zip(&set.flipped).enumerate() {
        store.poll()?;
        let whole = prove(&log, relator, flipped, relators.get(index))?;
        let reduced = log.restate(generators, whole, &generators.cyclically_reduced(relator), &[])?;
        proved.push(log.shorten(reduced)?);
    }
    proved.sort_by_key(|relator| relator.left.len());
    let cancellation =
        |x| Equation::lemma(log.cancellations[x], (vec![x, generators.inverse(x)], Word::new()));
    let all = generators.letters().map(cancellation).chain(proved).collect();
    Ok((log.snapshot()?, all))
}

/// Lemmas that include the defining equations. Their `premises` are each x·x⁻¹ = 1 for the letters of `set`, and then an
/// equation for each of its relators.
pub fn from_set(
    store: &Arc<Store>,
    given: &Presentation,
    set: &GeneratingSet,
    premises: WordPairs,
) -> Result<Lemmas> {
    let generators = set.generators();
    let (mut log, premises) = Log::new(store, premises);
    log.cancellations = Vec::from_iter(0..generators.names.len() as u32);
    let relators =
        set.presentation.relators.iter().zip(&set.flipped).zip(&premises[generators.names.len()..]);

    // An added generator's relator is its spelling in earlier letters, and then its inverse.
    let mut meanings = Meanings::new(set);
    let mut goals = Vec::new();
    for ((relator, flipped), known) in relators.clone().skip(given.relators.len()) {
        let (&inverse, spelling) = relator.split_last().expect("it ends with a letter");
        let x = generators.inverse(inverse);
        let word = set.rename_given(set.meaning(x));
        let expanded = meanings.expand(spelling, flipped);
        let tidied = log.restate(generators, Equation::default(), &expanded.right, &word)?;
        let own = log.restate(generators, known.clone(), &[x], spelling)?.then(expanded).then(tidied);
        goals.push(log.add(&own)?);
        let own = Equation::lemma(goals[goals.len() - 1], (own.left, own.right));
        let other = log.restate(generators, own.clone(), &[inverse], &generators.invert(&word))?;
        goals.push(log.add(&other)?);
        meanings.0[x][0] = own;
        meanings.0[inverse][usize::from(x == inverse)] =
            Equation::lemma(goals[goals.len() - 1], (other.left, other.right));
    }
    for (((relator, flipped), known), original) in relators.zip(&given.relators) {
        store.poll()?;
        let respelt = log.restate(generators, known.clone(), relator, &[])?;
        let expanded = meanings.expand(relator, flipped).reversed().then(respelt);
        goals.push(log.add(&log.restate(generators, expanded, &set.rename_given(original), &[])?)?);
    }
    log.snapshot()?.needed_for(store, &mut goals)
}
