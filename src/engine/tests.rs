//! The engine against the plain algorithms, in memory and with every spill path forced.

use std::sync::atomic::Ordering::Relaxed;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::testing::Plain;
use super::{Bounds, Construction, Engine, Random, Successors, Table};
use crate::automata::{Nfa, determinise, unpack};
use crate::error::Error;
use crate::labels;

fn engines() -> [Engine; 5] {
    [
        Engine::roomy(),
        Engine::for_test(64 << 10, 1),
        Engine::for_test(96 << 10, 2).with_high_numbers(),
        Engine::for_test(1 << 20, 2).spilling(4 << 10),
        Engine::for_test(128 << 10, 2).with_weak_hash(),
    ]
}

/// Determinises and minimises, and compares both results with the plain ones, state for state.
fn agree(engine: &Engine, nfa: &Plain, initial: &[u64], subsets: &Plain, minimal: &Plain) {
    let nfa = &Nfa { table: nfa.table(engine), initial: initial.to_vec() };
    let found = determinise(engine, nfa, Bounds::NONE).unwrap().table;
    assert!(Plain::of(engine, &found) == *subsets, "the subsets differ");
    assert!(Plain::of(engine, &engine.refine(&found).unwrap()) == *minimal, "the minimal automata differ");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn random_automata(seed: u64, states in 1..16usize, letters in 1..5u32, density in 2..7usize, empty_moves: bool, padding in 0..2usize) {
        let mut random = Random::new(seed, 0);
        let mut nfa = Plain::random(&mut random, states, letters, density, empty_moves);
        // Unreachable states take the automaton past the size at which subsets are bit masks.
        nfa.rows.resize(states + 300 * padding, (1, Vec::new()));
        let initial = Vec::from_iter((0..states as u64).filter(|&state| state == 0 || random.below(5) == 0));
        let subsets = nfa.determinised(&initial);
        engines().iter().for_each(|engine| agree(engine, &nfa, &initial, &subsets, &subsets.minimised()));
    }

    #[test]
    fn trimming_keeps_the_language(seed: u64, states in 1..400usize) {
        let dfa = Plain::random(&mut Random::new(seed, 0), states, 2, 2, false).determinised(&[0]);
        let engine = Engine::for_test(64 << 10, 2);
        let trimmed = Plain::of(&engine, &engine.trim(&dfa.table(&engine)).unwrap());
        let is_live = |state: &u64| !dfa.determinised(&[*state]).minimised().rows.is_empty();
        prop_assert_eq!(trimmed.rows.len(), (0..dfa.rows.len() as u64).filter(is_live).count());
        prop_assert_eq!(trimmed.minimised(), dfa.minimised());
    }
}

/// Memory has two bytes for each state, then one, and then less.
#[test]
fn not_even_a_word_for_each_state_fits() {
    for letters in 15..=17 {
        let nfa = Plain::nth_from_end(letters);
        let engine = Engine::for_test(96 << 10, 2);
        let subsets = nfa.determinised(&[0]);
        assert_eq!(subsets.rows.len(), 1 << letters);
        agree(&engine, &nfa, &[0], &subsets, &subsets);
        assert!(engine.disk.usage.spilled.load(Relaxed) > 10 * engine.capacity() as u64);
        assert_eq!(engine.disk.usage.current.load(Relaxed), 0, "every chunk goes with its tape");
    }
}

#[test]
fn a_packed_tape_has_the_same_blocks_and_reads_less() {
    let engine = &Engine::for_test(4 << 20, 1).spilling(64 << 10);
    let row = |state: u64| (0, Vec::from_iter((0..20).map(|letter| (letter, state % 7))));
    let plain = Plain { letters: 20, rows: (0..20_000).map(row).collect() };
    let table = plain.table(engine);
    let packed = Table { tape: table.tape.clone().packed(engine, 10).unwrap(), ..table };
    assert_eq!(packed.tape.starts(), table.tape.starts());
    let before = engine.disk.usage.read.load(Relaxed);
    assert!(Plain::of(engine, &packed) == plain);
    assert!((1..table.tape.bytes() / 10).contains(&(engine.disk.usage.read.load(Relaxed) - before)));
}

/// A binary tree in which every 500th state needs the given number of bytes to be expanded.
struct Greedy<'a>(&'a Engine, usize);

impl Construction for Greedy<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        2
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 4]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [state] = unpack(key);
        for letter in 0..2 {
            if out.make_room(self.0, if state % 500 == 499 { self.1 << letter } else { 0 }).is_none() {
                return 0;
            }
            out.push(letter, &((2 * state + 1 + letter) % 30_001).to_le_bytes());
        }
        1
    }
}

#[test]
fn an_outsize_state_takes_the_memory_of_the_cache_but_no_more() {
    let explore = |engine: &Engine, bytes| {
        Ok(Plain::of(engine, &engine.build(labels::EXPLORE, &[], "a test", Greedy(engine, bytes))?))
    };
    let expected = explore(&Engine::roomy(), 0).unwrap();
    let engine = Engine::for_test(256 << 10, 2);
    assert_eq!(expected.rows.len(), 30_001);
    assert!(explore(&engine, 64 << 10).unwrap() == expected);
    assert!(matches!(explore(&engine, 128 << 10), Err(Error::Memory { .. })));
}

/// Two copies of a random automaton that lead into each other, so that the input, the subsets and the quotient
/// are each larger than memory.
#[test]
fn input_and_quotient_larger_than_memory() {
    let mut random = Random::new(7, 0);
    let half = 20_000;
    let mut dfa = Plain::random(&mut random, half, 3, 4, false);
    dfa.rows.extend(dfa.rows.clone());
    dfa.rows.iter_mut().flat_map(|row| &mut row.1).for_each(|edge| edge.1 += (half * random.below(2)) as u64);
    let subsets = dfa.determinised(&[0]);
    let minimal = subsets.minimised();
    assert!(minimal.rows.len() > half / 2 && subsets.rows.len() > minimal.rows.len() * 3 / 2);
    agree(&Engine::for_test(128 << 10, 2), &dfa, &[0], &subsets, &minimal);
    agree(&Engine::for_test(128 << 10, 1).with_high_numbers(), &dfa, &[0], &subsets, &minimal);
}

/// A long chain hangs off a large automaton. Rounds alone would be quadratic, and the whole does not fit Hopcroft's
/// algorithm, so it must run on the undecided states. A pass over the old keys for each level would read far more.
#[test]
fn a_thin_tail_costs_only_its_own_size() {
    let mut dfa = Plain::nth_from_end(15).determinised(&[0]);
    let tail = 3000;
    let first = dfa.rows.len() as u64;
    dfa.letters = 3;
    dfa.rows.last_mut().unwrap().1.push((2, first));
    let row = |step| (u32::from(step == tail), Vec::from_iter((step < tail).then_some((0, first + step))));
    dfa.rows.extend((1..=tail).map(row));
    let engine = Engine::for_test(512 << 10, 2);
    agree(&engine, &dfa, &[0], &dfa, &dfa);
    assert!(engine.disk.usage.read.load(Relaxed) < 300 << 20);
}

#[test]
fn what_cannot_spill_is_named() {
    let error = Engine::for_test(64 << 10, 1).reserve(1 << 20, "a test's array").err().unwrap();
    assert_eq!(error.to_string(), "the memory budget has no room for a test's array; about 16M should do");
}
