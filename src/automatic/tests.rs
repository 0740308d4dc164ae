//! The axiom check must be able to fail.

use super::acceptor::Irreducible;
use super::axioms::CandidateStructure;
use super::multiplier::Multiplier;
use super::{
    AutomaticGroup, Elements, MultiplierLabel, Structure, StructureSearch, StructureTurn, Wanted, find,
    import, take_turn,
};
use crate::automata::{Letter, minimal, relabel, separating_words};
use crate::engine::{Bounds, Construction, Engine, Explored, Table};
use crate::labels;
use crate::words::Presentation;

pub(super) fn structure(engine: &Engine, text: &str) -> (Presentation, Structure) {
    let presentation: Presentation = text.parse().unwrap();
    let structure = find(engine, &presentation).unwrap();
    (presentation, structure)
}

fn explored(engine: &Engine, construction: impl Construction) -> Explored {
    engine.explore(labels::EXPLORE, &[], "a test", construction, Bounds::KEEP_KEYS).unwrap()
}

fn passes(engine: &Engine, presentation: &Presentation, group: &AutomaticGroup, multiplier: &Table) -> bool {
    let labels = &MultiplierLabel::of_letters(group.generators, group.reducer().function());
    let candidate =
        CandidateStructure { engine, generators: group.generators, words: &group.words, multiplier, labels };
    // The relations get a reduction that agrees with them, so that the automata alone must show any fault.
    let sides =
        Vec::from_iter(presentation.relators.iter().map(|word| word.split_at(word.len().div_ceil(2))));
    let mut reduction = group.reducer().start();
    let merges = Vec::from_iter(sides.iter().map(|(left, rest)| {
        (reduction.product(&[left]), reduction.product(&[&group.generators.invert(rest)]))
    }));
    let reduce = |word: &mut Vec<_>| {
        reduction.reduce(word);
        if let Some((_, right)) = merges.iter().find(|(left, _)| left == word) {
            word.clone_from(right);
        }
    };
    let Ok(functions) = candidate.check_partners(u64::MAX).unwrap().0 else { return false };
    candidate.check_relators(&functions, &presentation.relators, reduce).unwrap().is_ok()
}

#[test]
fn every_difference_is_needed() {
    let engine = Engine::roomy();
    let (presentation, structure) = structure(&engine, "<a,b | a^2, b^3, (ab)^7>");
    let group = AutomaticGroup::new(&engine, &presentation.generators, &structure).unwrap();
    assert_eq!(structure.differences.count(), 30);
    // The identity cannot be removed, so the first case is the whole set.
    for removed in structure.differences.words() {
        let elements =
            Elements::from_iter(structure.differences.words().iter().filter(|word| *word != removed));
        let moves = group.machine(&engine, &elements).unwrap();
        let labels = Vec::from_iter(elements.words().iter().map(|word| MultiplierLabel::of(word)));
        let raw = explored(&engine, Multiplier { words: &group.words, moves: &moves, labels: &labels });
        let multiplier = engine.refine(&raw.table).unwrap();
        assert_eq!(passes(&engine, &presentation, &group, &multiplier), removed.is_empty());
    }
}

#[test]
fn the_structure_of_a_larger_group_fails_the_relators() {
    let engine = Engine::roomy();
    for (larger, smaller) in [
        ("<a,b | a^2, b^3>", "<a,b | a^2, b^3, (ab)^7>"),
        ("<a,b | >", "<a,b | [a,b]>"),
        ("<a | a^12>", "<a | a^6>"),
        // These end in the multipliers themselves.
        ("<a,b,c | abC, a^3>", "<a,b,c | baC, a^3>"),
        ("<a | a^6>", "<a | a^3>"),
        // These are long enough to be checked by halves.
        ("<a | a^180>", "<a | a^90>"),
        ("<a,b | a^2, b^3, (ab)^62>", "<a,b | a^2, b^3, (ab)^61>"),
    ] {
        let (presentation, structure) = structure(&engine, larger);
        let group = AutomaticGroup::new(&engine, &presentation.generators, &structure).unwrap();
        assert!(passes(&engine, &presentation, &group, &structure.multiplier));
        assert!(!passes(&engine, &smaller.parse().unwrap(), &group, &structure.multiplier), "{smaller}");
    }
}

#[test]
fn an_import_must_be_in_the_short_lex_order() {
    let engine = Engine::roomy();
    let (presentation, structure) = structure(&engine, "<a | a^4>");
    let pairs = presentation.generators.pairs();
    let labels = [2, 3];
    let imported =
        import(&engine, &presentation, (&structure.acceptor, &structure.multiplier), (1, &labels)).unwrap();
    assert_eq!(imported.differences.words(), structure.differences.words());

    // With a and A exchanged the automata are a structure for the same group, but for the other order.
    let swap = |letter: Letter| presentation.generators.inverse(letter);
    let swapped = |table: &Table, letter: &dyn Fn(u32) -> u32| {
        let swapped = relabel(&engine, table, table.layout.letters, |label| label, |old| Some(letter(old)));
        minimal(&engine, &swapped.unwrap().into()).unwrap()
    };
    let acceptor = swapped(&structure.acceptor, &|letter| letter ^ 1);
    let multiplier = swapped(&structure.multiplier, &|pair| {
        pairs.join(swap(pairs.split(pair).0), swap(pairs.split(pair).1))
    });
    let error = import(&engine, &presentation, (&acceptor, &multiplier), (1, &[3, 2])).err().unwrap();
    assert!(error.to_string().contains("not the short-lex least"), "{error}");
}

#[test]
fn searches_take_turns_in_one_budget_and_end_as_if_alone() {
    let engine = Engine::for_test(8 << 20, 2).spilling(96 << 10);
    let groups = ["<a,b | (B a^2 b A^3)^2>", "<a,b,c | CAcaC^2Bc^2bC>", "<a,b | a^3, b^7, (ab)^2>"];
    let mut searches = Vec::from_iter(groups.map(|text| (text, StructureSearch::default())));
    let mut pauses = 0;
    for work in (0..).map(|round| 15_000 << round).take_while(|&work| work < 1 << 30) {
        searches.retain_mut(|(text, progress)| {
            let wanted = Wanted { work, finite: false, notes: false };
            match take_turn(&engine, &text.parse().unwrap(), progress, wanted, &mut Vec::new()).unwrap() {
                StructureTurn::Paused(later) => *progress = later,
                StructureTurn::Automatic(found) => {
                    let (_, alone) = structure(&Engine::roomy(), text);
                    assert_eq!(found.differences.words(), alone.differences.words());
                    return false;
                }
                StructureTurn::Finite(..) => panic!("no such turn was asked for"),
            }
            pauses += 1;
            true
        });
    }
    assert!(searches.is_empty() && pauses > 3, "{pauses} pauses");
}

#[test]
fn bit_vectors_give_the_same_acceptor() {
    let engine = Engine::roomy();
    for text in ["<a,b | a^2, b^3, (ab)^7>", "<a,b,c,d,e,f | abC, bcD, cdE, deF, efA, faB>", "<a,b | [a,b]>"]
    {
        let (presentation, structure) = structure(&engine, text);
        let group = AutomaticGroup::new(&engine, &presentation.generators, &structure).unwrap();
        for moves in [&group.rules, &group.machine(&engine, &structure.differences).unwrap()] {
            let [dense, plain] = [true, false]
                .map(|whole| explored(&engine, Irreducible::with_rows(&engine, moves, whole).unwrap()));
            assert_eq!((dense.keys.items(), dense.keys.bytes()), (plain.keys.items(), plain.keys.bytes()));
            assert!(separating_words(&engine, &dense.table, &plain.table, 1).unwrap().is_none(), "{text}");
        }
    }
}

#[test]
fn rules_and_acceptors_that_outgrow_the_budget_are_shed() {
    // The rules of this group of O'Brien's grow far faster than their differences.
    let presentation: Presentation = "<b,a,c | acaBCab, bbACacb, cABcabc>".parse().unwrap();
    let engine = &Engine::for_test(10 << 20, 1);
    let wanted = Wanted { work: 30_000_000, finite: true, notes: true };
    let turn = super::first_turn(engine, &presentation, wanted).unwrap();
    assert!(matches!(turn, StructureTurn::Paused(_)));
    let notes = engine.monitor.take_notes();
    for part in ["kept", "too large to test"] {
        assert!(notes.iter().any(|note| note.text.contains(part)), "{part}");
    }
}
