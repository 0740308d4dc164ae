//! The axiom check must be able to fail.

use super::axioms::Candidate;
use super::multiplier::Multiplier;
use super::{find, import};
use crate::engine::{Bounds, Engine, Table};
use crate::group::{Elements, Group, Presentation, Structure};

fn structure(engine: &Engine, text: &str) -> (Presentation, Structure) {
    let presentation: Presentation = text.parse().unwrap();
    let structure = find(engine, &presentation, &mut Vec::new()).unwrap();
    (presentation, structure)
}

fn passes(engine: &Engine, presentation: &Presentation, group: &Group, multiplier: &Table) -> bool {
    let labels = &Structure::labels(group.generators, group.reducer().function());
    let candidate = Candidate { engine, presentation, words: &group.words, multiplier, labels };
    // The relations get a reduction that agrees with them, so that the automata alone must show any fault.
    let sides =
        Vec::from_iter(presentation.relators.iter().map(|word| word.split_at(word.len().div_ceil(2))));
    let mut reduction = group.reducer().start();
    let merges = Vec::from_iter(sides.iter().map(|(left, rest)| {
        (reduction.product(&[left]), reduction.product(&[&group.generators.invert(rest)]))
    }));
    let reduce = |word: &mut Vec<_>| {
        reduction.reduce(word);
        merges
            .iter()
            .filter(|(left, _)| left == word)
            .map(|(_, right)| right.clone())
            .next()
            .into_iter()
            .for_each(|right| *word = right);
    };
    candidate.check_partners(u64::MAX).unwrap().0.is_none()
        && candidate.check_relations(reduce).unwrap().is_none()
}

#[test]
fn every_difference_is_needed() {
    let engine = Engine::roomy();
    let (presentation, structure) = structure(&engine, "<a,b | a^2, b^3, (ab)^7>");
    let group = Group::new(&engine, &presentation.generators, &structure).unwrap();
    assert_eq!(structure.differences.count(), 30);
    // The identity cannot be removed, so the first case is the whole set.
    for removed in structure.differences.words() {
        let mut elements = Elements::default();
        structure
            .differences
            .words()
            .iter()
            .filter(|word| *word != removed)
            .for_each(|word| _ = elements.insert(word));
        let (moves, labels) = (
            group.machine(&engine, &elements).unwrap(),
            Vec::from_iter(elements.words().iter().map(|word| Structure::label(word))),
        );
        let raw = engine
            .explore(
                "a test",
                Multiplier { words: &group.words, moves: &moves, labels: &labels },
                Bounds::NONE,
            )
            .unwrap();
        assert_eq!(
            passes(&engine, &presentation, &group, &engine.refine(&raw.table).unwrap()),
            removed.is_empty()
        );
    }
}

#[test]
fn the_structure_of_a_larger_group_fails_the_relators() {
    let engine = Engine::roomy();
    for (larger, smaller) in [
        ("<a,b | a^2, b^3>", "<a,b | a^2, b^3, (ab)^7>"),
        ("<a,b | >", "<a,b | [a,b]>"),
        ("<a | a^12>", "<a | a^6>"),
    ] {
        let (presentation, structure) = structure(&engine, larger);
        let group = Group::new(&engine, &presentation.generators, &structure).unwrap();
        assert!(passes(&engine, &presentation, &group, &structure.multiplier));
        assert!(!passes(&engine, &smaller.parse().unwrap(), &group, &structure.multiplier), "{smaller}");
    }
}

#[test]
fn an_import_must_be_in_the_short_lex_order() {
    let engine = Engine::roomy();
    let (presentation, structure) = structure(&engine, "<a | a^4>");
    let (pairs, labels) = (presentation.generators.pairs(), [2, 3]);
    let imported =
        import(&engine, &presentation, (&structure.acceptor, &structure.multiplier), (1, &labels)).unwrap();
    assert_eq!(imported.differences.words(), structure.differences.words());

    // With a and A exchanged the automata are a structure for the same group, but for the other order.
    let swap = |letter: crate::automata::Letter| presentation.generators.inverse(letter);
    let relabel = |table: &Table, letter: &dyn Fn(u32) -> u32| {
        let swapped = crate::automata::relabel(
            &engine,
            table,
            table.layout.letters,
            |label| label,
            |old| Some(letter(old)),
        )
        .unwrap();
        crate::automata::minimal(&engine, &swapped.into()).unwrap()
    };
    let acceptor = relabel(&structure.acceptor, &|letter| letter ^ 1);
    let multiplier = relabel(&structure.multiplier, &|pair| {
        pairs.join(swap(pairs.split(pair).0), swap(pairs.split(pair).1))
    });
    let error = import(&engine, &presentation, (&acceptor, &multiplier), (1, &[3, 2])).err().unwrap();
    assert!(error.to_string().contains("not the short-lex least"), "{error}");
}
