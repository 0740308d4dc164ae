//! Every method against the textbook's, with spilling forced.

use std::sync::atomic::Ordering::Relaxed;

use super::compare::AntichainRunner;
use super::merging::{Merging, SavedMerging};
use super::race::{MethodRace, Phase, TurnOptions};
use super::runner::Runner;
use super::turn::RunnerTurn;
use super::{Difference, Method, compare, minimise};
use crate::automata::tests::words;
use crate::automata::{Nfa, sort_distinct};
use crate::engine::testing::Plain;
use crate::engine::{Engine, Random, Table};
use crate::store::Parked;

const METHODS: [Method; 4] = [Method::Auto, Method::Subsets, Method::Reversal, Method::Merging];

/// An automaton, and its minimal one. Some are padded past 64 states, so that their sets are lists and not masks.
fn sample(engine: &Engine, most: usize, random: &mut Random) -> (Nfa, Plain) {
    let states = 1 + random.below(most);
    let density = 2 + random.below(6);
    let has_empty_moves = random.below(3) == 0;
    let mut plain = Plain::random(random, states, 3, density, has_empty_moves);
    plain.rows.resize([states, 70, 300][random.below(3)], (0, Vec::new()));
    let initial = Vec::from_iter((0..states as u64).filter(|&state| state == 0 || random.below(6) == 0));
    let expected = plain.determinised(&initial).minimised();
    (Nfa { table: plain.table(engine), initial }, expected)
}

fn assert_refines_to(engine: &Engine, table: &Table, expected: &Plain) {
    assert_eq!(Plain::of(engine, &engine.refine(table).unwrap()).rows, expected.rows);
}

#[test]
fn every_method_gives_the_plain_minimal_automaton() {
    for seed in 0..150 {
        let engine = &match seed % 3 {
            0 => Engine::roomy(),
            1 => Engine::for_test(4 << 20, 2).spilling(3 << 10),
            _ => Engine::for_test(1 << 20, 1).spilling(3 << 10),
        };
        // One set of the double reversal must fit in the tiny cache.
        let (nfa, expected) = sample(engine, if seed % 3 == 0 { 12 } else { 8 }, &mut Random::new(seed, 0));
        for method in METHODS {
            let found = minimise(engine, &nfa, method).unwrap();
            assert_eq!(Plain::of(engine, &found).rows, expected.rows, "{seed} {method:?}");
        }
    }
}

/// An engine on which the sets of merging and of the antichains go to disk, in batches of a few.
fn spilling() -> Engine {
    Engine::for_test(4 << 20, 1).spilling(200)
}

fn has_spilled(engine: &Engine) -> bool {
    engine.disk.usage.read.load(Relaxed) > 0
}

#[test]
fn merging_can_be_rebuilt_after_any_move() {
    let engines = [Engine::roomy(), spilling()];
    let mut with_more_classes = 0;
    for seed in 0..300 {
        let (engine, most) = if seed % 3 == 0 { (&engines[1], 8) } else { (&engines[0], 12) };
        let (nfa, expected) = sample(engine, most, &mut Random::new(seed, 1));
        let mut runner = Runner::new(nfa);
        if seed % 2 == 0 {
            runner.simulate(engine).unwrap();
        }
        let build = |found| {
            let sets = runner.sets(engine, usize::MAX).unwrap().unwrap();
            Merging::new(engine, sets, found, engine.capacity() / 2).unwrap().unwrap()
        };
        let mut merging = build(SavedMerging::default());
        let mut moves = seed as u32 % 7;
        let table = loop {
            moves += 1;
            match merging.advance(engine, 0).unwrap() {
                RunnerTurn::Finished(table) => break table,
                RunnerTurn::Paused if moves.is_power_of_two() => {
                    let parked = Parked::new(engine, &merging.snapshot(engine).unwrap()).unwrap();
                    drop(merging);
                    merging = build(parked.open().unwrap());
                }
                RunnerTurn::Paused => {}
                RunnerTurn::Outgrown => panic!("merging gave way"),
            }
        };
        assert_refines_to(engine, &table, &expected);
        // It is minimal already, but for a dead state.
        assert!(table.states() <= expected.rows.len() as u64 + 1, "{seed}");
        with_more_classes += usize::from(table.states() > 10);
    }
    assert!(with_more_classes > 20, "{with_more_classes}");
    assert!(has_spilled(&engines[1]));
}

/// It accepts all words, and its sets recall the last `length` letters in two chains of states. None of them contains
/// another, and each has `ballast` more states.
fn antichain(engine: &Engine, length: u64, ballast: u64) -> Nfa {
    let to = |state: u64| vec![(0, state), (1, state)];
    let mut rows = vec![(1, vec![(0, 0), (0, 1), (1, 0), (1, 2)])];
    let row = |state| (0, if state + 2 <= 2 * length { to(state + 2) } else { vec![] });
    rows.extend((1..=2 * length).map(row));
    let extra = 2 * length + 1..2 * length + 1 + ballast;
    rows.extend(extra.clone().map(|state| (0, to(state))));
    let initial = [0].into_iter().chain((1..2 * length).step_by(2)).chain(extra).collect();
    Nfa { table: Plain { letters: 2, rows }.table(engine), initial }
}

#[test]
fn merging_goes_on_with_more_sets_than_its_share_holds() {
    let engine = &Engine::for_test(2 << 20, 1);
    let mut runner = Runner::new(antichain(engine, 10, 300));
    runner.start_merging(engine).unwrap();
    let room = engine.capacity() / 2;
    let table = runner.merge(engine, u64::MAX / 2, room).unwrap().expect("it has not given way");
    assert_refines_to(engine, &table, &Plain { letters: 2, rows: vec![(1, vec![(0, 0), (1, 0)])] });
    assert!(engine.disk.usage.spilled.load(Relaxed) > room as u64);
}

#[test]
fn merging_whose_classes_outgrow_its_share_gives_way() {
    let engine = &Engine::for_test(2 << 20, 1);
    let nfa = Plain::nth_from_end(11).table(engine).into();
    assert_eq!(minimise(engine, &nfa, Method::Merging).unwrap().states(), 1 << 11);
}

#[test]
fn leaving_out_simulated_states_keeps_the_language() {
    let engine = &Engine::roomy();
    let mut pruned = 0;
    for seed in 0..200 {
        let mut random = Random::new(seed, 0);
        let mut plain = Plain::random(&mut random, 80, 2, 3 + seed as usize % 20, false);
        // Edges among a few states, and from the rest to those, keep the sets few and the states distinct.
        plain.rows.iter_mut().flat_map(|row| &mut row.1).for_each(|edge| edge.1 %= 10);
        plain.rows.iter_mut().for_each(|row| sort_distinct(&mut row.1));
        let mut runner = Runner::new(plain.table(engine).into());
        runner.simulate(engine).unwrap();
        let table =
            std::iter::repeat_with(|| runner.advance(engine, Some(0)).unwrap()).flatten().next().unwrap();
        let expected = plain.determinised(&[0]);
        pruned += usize::from((table.states() as usize) < expected.rows.len());
        assert_refines_to(engine, &table, &expected.minimised());
    }
    assert!(pruned > 20, "{pruned}");
}

#[test]
fn simulation_merges_twin_chains_unless_they_are_long() {
    let engine = &Engine::roomy();
    for (length, is_found) in [(30, true), (3000, false)] {
        let row = |state| if (state + 1) % length == 0 { (1, vec![]) } else { (0, vec![(0, state + 1)]) };
        let table = Plain { letters: 1, rows: (0..2 * length).map(row).collect() }.table(engine);
        assert_eq!(Runner::new(Nfa { table, initial: vec![0, length] }).simulate(engine).unwrap(), is_found);
    }
}

#[test]
fn the_race_opens_with_subsets_alone_and_one_turn_on_the_reverse() {
    let engine = &Engine::for_test(256 << 20, 1);
    engine.monitor.ticks.get_or_init(Default::default);
    let mut plain = Plain::nth_from_end(600);
    plain.rows[0].0 = 1;
    let mut race = MethodRace::new(plain.table(engine).into());
    let mut phases = vec![race.phase];
    while race.take_turn(engine, TurnOptions { method: Method::Auto, may_run_on: true }).unwrap().is_none() {
        phases.push(race.phase);
    }
    assert_eq!(phases[..2], [Phase::Opening; 2], "the first turn is not the probe");
    phases.dedup();
    assert_eq!(phases[..3], [Phase::Opening, Phase::Alone, Phase::Racing]);
}

#[test]
fn the_race_ends_where_subsets_never_would() {
    // B(60), with a first state that accepts: every word is accepted, by 2⁶⁰ different sets.
    let mut plain = Plain::nth_from_end(60);
    plain.rows[0].0 = 1;
    let engine = &Engine::roomy();
    for method in [Method::Auto, Method::Reversal, Method::Merging] {
        assert_eq!(minimise(engine, &plain.table(engine).into(), method).unwrap().states(), 1);
    }
}

/// By trying every word of up to eight letters in order.
fn plain_difference(first: &Plain, second: &Plain) -> Option<Difference> {
    let word = words(3, 8).into_iter().find(|word| first.accepts(word) != second.accepts(word))?;
    Some(Difference { is_in_first: first.accepts(&word), word })
}

#[test]
fn every_comparison_gives_the_least_word() {
    let engines = [Engine::roomy(), spilling()];
    let engine = &engines[0];
    let mut counts = [0; 2];
    for seed in 0..200 {
        let random = &mut Random::new(seed, 2);
        let (first, minimal) = sample(engine, 12, random);
        // The other is the minimal one, perhaps with a state's acceptance changed.
        let mut changed = Plain { letters: 3, rows: minimal.rows.clone() };
        if let Some(row) = changed.rows.get_mut(random.below(2 * minimal.rows.len() + 1)) {
            row.0 ^= 1;
        }
        let second = Nfa::from(changed.table(engine));
        let expected = plain_difference(&minimal, &changed);
        if expected.is_none() && changed.rows != minimal.rows {
            continue;
        }
        counts[usize::from(expected.is_some())] += 1;
        for method in METHODS {
            assert_eq!(compare(engine, [&first, &second], method).unwrap(), expected, "{seed} {method:?}");
        }
        let engine = &engines[usize::from(seed % 3 == 0 && changed.rows.len() < 200)];
        assert_eq!(by_antichains(engine, [&first, &second], seed % 2 * 1000), expected, "{seed}");
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
    assert!(has_spilled(&engines[1]));
}

/// The antichains alone, in turns of `time` microseconds. After the first few they are rebuilt, and then ever more rarely.
fn by_antichains(engine: &Engine, automata: [&Nfa; 2], time: u64) -> Option<Difference> {
    let mut rival = AntichainRunner::new(engine, automata).unwrap().unwrap();
    for turn in 1u32.. {
        match rival.take_turn(engine, time).unwrap() {
            RunnerTurn::Finished(answer) => return answer,
            RunnerTurn::Paused if turn < 8 || turn.is_power_of_two() => {
                rival = Parked::new(engine, &rival).unwrap().open().unwrap();
            }
            RunnerTurn::Paused => {}
            RunnerTurn::Outgrown => break,
        }
    }
    panic!("the antichains gave way");
}

#[test]
fn automata_that_cannot_be_determinised_are_compared() {
    let engine = &Engine::roomy();
    let [short, long] = [60, 61].map(|n| Nfa::from(Plain::nth_from_end(n).table(engine)));
    assert_eq!(compare(engine, [&short, &short], Method::Auto).unwrap(), None);
    let expected = Difference { word: vec![0; 60], is_in_first: false };
    assert_eq!(compare(engine, [&long, &short], Method::Auto).unwrap(), Some(expected));
}

#[test]
fn the_antichains_go_on_with_more_sets_than_their_share_holds() {
    let engine = &Engine::for_test(4 << 20, 1);
    let first = antichain(engine, 9, 300);
    // All words, but for some of 12 letters if the last state rejects.
    let difference = Difference { word: [vec![0; 11], vec![1]].concat(), is_in_first: true };
    for (label, expected) in [(1, None), (0, Some(difference))] {
        let mut rows = Vec::from_iter((0..11).map(|state| (1, vec![(0, state + 1), (1, state + 1)])));
        rows.extend([
            (1, vec![(0, 13), (1, 12)]),
            (label, vec![(0, 13), (1, 13)]),
            (1, vec![(0, 13), (1, 13)]),
        ]);
        let second = Plain { letters: 2, rows }.table(engine).into();
        let mut rival = AntichainRunner::new(engine, [&first, &second]).unwrap().unwrap();
        let RunnerTurn::Finished(answer) = rival.take_turn(engine, u64::MAX / 2).unwrap() else {
            panic!("the antichains gave way");
        };
        assert_eq!(answer, expected);
    }
    assert!(has_spilled(engine));
}
