//! Every method against the textbook's, with spilling forced.

use super::{Method, Race, Runner, bisimulation, minimise, reversed};
use crate::automata::Nfa;
use crate::engine::Engine;
use crate::engine::testing::Plain;
use crate::group::Random;

#[test]
fn every_method_gives_the_plain_minimal_automaton() {
    for seed in 0..150 {
        let engine =
            &if seed % 2 == 0 { Engine::roomy() } else { Engine::for_test(4 << 20, 2).spilling(3 << 10) };
        let mut random = Random::new(seed, 0);
        let states = 1 + random.below(12);
        let plain = Plain::random(&mut random, states, 3, 2 + seed as usize % 5, seed.is_multiple_of(3));
        let initial = Vec::from_iter((0..states as u64).filter(|&state| state == 0 || random.below(6) == 0));
        let expected = plain.determinised(&initial).minimised().rows;
        let nfa = Nfa { table: plain.table(engine), initial };
        for method in [Method::Auto, Method::Subsets, Method::Reversal] {
            assert_eq!(
                Plain::of(engine, &minimise(engine, &nfa, method).unwrap()).rows,
                expected,
                "{seed} {method:?}"
            );
        }
        // Inputs this small end before the reversal would join, so here it runs from the start.
        let reversal = Runner::new(reversed(engine, &bisimulation::reduced(engine, &nfa).unwrap()).unwrap());
        let mut race = Race { subsets: Runner::new(nfa), reversal: Some(reversal), is_returning: false };
        let table = std::iter::repeat_with(|| race.take_turn(engine).unwrap()).flatten().next().unwrap();
        assert_eq!(Plain::of(engine, &table).rows, expected, "{seed}");
    }
}

#[test]
fn leaving_out_simulated_states_keeps_the_language() {
    let engine = &Engine::roomy();
    let mut pruned = 0;
    for seed in 0..200 {
        let mut random = Random::new(seed, 0);
        let mut plain = Plain::random(&mut random, 10, 2, 3 + seed as usize % 6, false);
        // With this many states the sets are lists, which are pruned, and not bit masks.
        plain.rows.resize(70, (0, Vec::new()));
        let mut runner = Runner::with_simulation(engine, plain.table(engine).into()).unwrap();
        let table = std::iter::repeat_with(|| runner.advance(engine).unwrap()).flatten().next().unwrap();
        let expected = plain.determinised(&[0]);
        pruned += usize::from((table.states() as usize) < expected.rows.len());
        assert_eq!(
            Plain::of(engine, &engine.refine(&table).unwrap()).rows,
            expected.minimised().rows,
            "{seed}"
        );
    }
    assert!(pruned > 20, "{pruned}");
}

#[test]
fn the_race_ends_where_subsets_never_would() {
    // B(60), with a first state that accepts: every word is accepted, by 2⁶⁰ different sets.
    let mut plain = Plain::nth_from_end(60);
    plain.rows[0].0 = 1;
    let engine = &Engine::roomy();
    assert_eq!(minimise(engine, &plain.table(engine).into(), Method::Auto).unwrap().states(), 1);
}
