//! Candidate acceptors and their probes, on solved groups from which some differences are dropped.

use super::draft::Draft;
use super::language::{BuiltSubsets, ReducedWords, SavedLanguage};
use super::machines::Machines;
use super::probes::probe;
use super::suspects::Suspects;
use super::{AutomaticGroup, DifferenceMachine, Element, Elements};
use crate::automata::{Letter, Word, separating_words};
use crate::engine::{Engine, Random, Table};
use crate::rewriting::System;
use crate::store::Parked;
use crate::words::{Presentation, ShortLex, WordOrder};

const GROUPS: [&str; 4] = [
    "<a,b | a^2, b^3, (ab)^7>",
    "<a,b | (B a^2 b A^3)^2>",
    "<a,b,c,d,e,f | abC, bcD, cdE, deF, efA, faB>",
    "<a,b,c,d | a^2, b^2, c^2, d^2, (ab)^4, (bc)^3, (cd)^5, (ac)^2, (ad)^2, (bd)^2>",
];

fn with_each_group(test: impl Fn(&Engine, &AutomaticGroup)) {
    let engine = &Engine::roomy();
    for text in GROUPS {
        let (presentation, structure) = super::tests::structure(engine, text);
        test(engine, &AutomaticGroup::new(engine, &presentation.generators, &structure).unwrap());
    }
}

/// The differences of the minimal rules, without a random eighth of the longer ones.
fn thinned(group: &AutomaticGroup, seed: u64) -> Elements {
    let mut random = Random::new(seed, 0);
    let words = group.structure.rule_differences.words().iter();
    words.filter(|word| word.len() < 3 || random.below(8) > 0).collect()
}

fn language(engine: &Engine, group: &AutomaticGroup, elements: &Elements) -> ReducedWords {
    let moves = group.moves(engine, elements).unwrap();
    let machine = group.machine(engine, elements).unwrap();
    let built = BuiltSubsets::up_to(engine, &machine, u64::MAX, None).unwrap();
    let BuiltSubsets::Minimal(table, _) = built else { panic!("it has no bound") };
    let saved = SavedLanguage { elements: elements.clone(), moves, table };
    ReducedWords::load(engine, group.generators, saved).unwrap()
}

fn are_equal(engine: &Engine, one: &Table, other: &Table) -> bool {
    separating_words(engine, one, other, 1).unwrap().is_none()
}

/// Whether the machine takes `u` and some earlier word that starts with `v` from the identity to the identity.
fn has_a_rule(machine: &DifferenceMachine, u: &[Letter], v: Word, read: usize, at: Element) -> bool {
    let Some(&x) = u.get(read) else { return at == Element::IDENTITY && ShortLex.compare(&v, u).is_lt() };
    machine.on(at, x).iter().any(|&(y, to)| match y == machine.pairs.pad() {
        true => has_a_rule(machine, u, v.clone(), read + 1, to),
        false => v.len() == read && has_a_rule(machine, u, [&v[..], &[y]].concat(), read + 1, to),
    })
}

#[test]
fn an_acceptor_rejects_just_the_words_that_its_machine_reduces() {
    with_each_group(|engine, group| {
        let language = language(engine, group, &thinned(group, 1));
        let is_left_side = |u: &[Letter]| has_a_rule(&language.moves, u, Word::new(), 0, Element::IDENTITY);
        let mut random = Random::new(2, 0);
        for _ in 0..30 {
            let mut word = Word::new();
            for _ in 0..30 {
                word.push(Letter(random.below(group.generators.names.len()) as u16));
                let shortest = (0..word.len()).rev().map(|at| &word[at..]).find(|part| is_left_side(part));
                assert_eq!(language.reducer().first_left_side(&word), shortest);
                if shortest.is_some() {
                    word.pop();
                }
            }
        }
    });
}

#[test]
fn suspects_are_accepted_and_probes_find_no_fault_in_a_right_acceptor() {
    with_each_group(|engine, group| {
        let language = language(engine, group, &group.structure.rule_differences);
        assert!(are_equal(engine, &language.table, &group.structure.acceptor));
        let suspects = Suspects::new(engine, &language.words).unwrap();
        let states = suspects.states();
        assert_eq!(states.len() + 1, language.words.size());
        assert!(states.iter().all(|&state| language.words.run(&suspects.word(state)).is_some()));
        let probed = probe(engine, group.generators, &language, u64::MAX).unwrap();
        assert!(probed.counterexamples == 0 && probed.rules.is_empty() && probed.work > 0);
    });
}

#[test]
fn probes_give_true_rules_and_mostly_restore_dropped_differences() {
    let (wrong, restored) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    with_each_group(|engine, group| {
        let mut reduction = group.reducer().start();
        for seed in 0..5 {
            let mut elements = thinned(group, seed);
            let mut candidate = language(engine, group, &elements);
            if are_equal(engine, &candidate.table, &group.structure.acceptor) {
                continue;
            }
            wrong.set(wrong.get() + 1);
            for _ in 0..8 {
                let probed = probe(engine, group.generators, &candidate, u64::MAX).unwrap();
                let alone =
                    probe(&Engine::for_test(64 << 20, 1), group.generators, &candidate, u64::MAX).unwrap();
                assert!(alone.rules == probed.rules && alone.work == probed.work, "threads must not matter");
                for (left, right) in &probed.rules {
                    assert!(ShortLex.compare(right, left).is_lt());
                    assert_eq!(reduction.product(&[left]), reduction.product(&[right]));
                    elements.add_pair(group.generators, left, right, |word| reduction.reduce(word));
                }
                if probed.rules.is_empty() {
                    break;
                }
                candidate = language(engine, group, &elements);
            }
            let is_restored = are_equal(engine, &candidate.table, &group.structure.acceptor);
            restored.set(restored.get() + usize::from(is_restored));
        }
    });
    assert!(wrong.get() >= 10 && 2 * restored.get() > wrong.get(), "{restored:?} of {wrong:?}");
}

#[test]
fn a_draft_that_is_parked_and_spills_ends_as_in_one_go() {
    let presentation: Presentation =
        "<a,b,c,d,e,f,g,h | abC, bcD, cdE, deF, efG, fgH, ghA, haB>".parse().unwrap();
    let generators = &presentation.generators;
    let (roomy, tight) = (Engine::roomy(), Engine::for_test(16 << 20, 2).spilling(48 << 10));
    let system = System::completed(&roomy, &presentation, ShortLex, 30_000).unwrap();
    let machines = Machines::new(&roomy, &presentation, &system, None, Default::default(), &[]).unwrap();
    for exploded_at in [None, Some(u64::MAX / 4)] {
        let mut draft = Draft::new(machines.clone(), exploded_at);
        let mut pauses = 0;
        let finished = loop {
            if let Some(finished) = draft.advance(&tight, generators, 2_000).unwrap() {
                break finished;
            }
            draft = Parked::new(&tight, &draft).unwrap().open().unwrap();
            pauses += 1;
        };
        let SavedLanguage { elements, moves, table } = finished.language;
        let machine = DifferenceMachine::new(&roomy, generators.pairs(), elements.count(), moves).unwrap();
        let whole = BuiltSubsets::up_to(&roomy, &machine, u64::MAX, None).unwrap();
        assert!(matches!(whole, BuiltSubsets::Minimal(whole, _) if are_equal(&roomy, &whole, &table)));
        assert!(pauses > 2, "{pauses} pauses");
    }
}
