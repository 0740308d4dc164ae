//! The kernels, each in memory and far past it. `scripts/` has the comparisons with other programs.

use divan::Bencher;
use thintri::{Automaton, Engine, Implicit, Options, Successors};

/// Budgets in mebibytes.
const BUDGETS: [u64; 2] = [1024, 4];

/// An automaton on numbers, with edges given by a function of the state and the letter.
struct Numbers<F> {
    letters: u32,
    accepting: u32,
    step: F,
}

impl<I: IntoIterator<Item = u32>, F: Fn(u32, u32) -> I + Sync> Implicit for Numbers<F> {
    fn letters(&self) -> u32 {
        self.letters
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 4]
    }

    fn expand(&self, key: &[u8], successors: &mut Successors) -> bool {
        let state = u32::from_le_bytes(key.try_into().unwrap());
        for letter in 0..self.letters {
            (self.step)(state, letter)
                .into_iter()
                .for_each(|target| successors.push(letter, &target.to_le_bytes()));
        }
        state % (self.accepting + 1) == self.accepting
    }
}

fn engine(mebibytes: u64) -> Engine {
    Engine::new(&Options::new(mebibytes << 20)).unwrap()
}

/// Numerals in base 16, modulo 300,003: many edges into each state, and a quotient of three states.
fn numerals() -> impl Implicit {
    Numbers { letters: 16, accepting: 2, step: |state, letter| [(16 * state + letter) % 300_003] }
}

fn minimise(bencher: Bencher, engine: &Engine, automaton: Automaton, states: u64) {
    bencher.bench_local(|| assert_eq!(engine.minimise(&automaton).unwrap().states(), states));
}

#[divan::bench(args = BUDGETS, sample_count = 5)]
fn explore(mebibytes: u64) -> u64 {
    engine(mebibytes).explore(&numerals()).unwrap().states()
}

#[divan::bench(args = BUDGETS, sample_count = 5)]
fn minimise_with_a_small_quotient(bencher: Bencher, mebibytes: u64) {
    let engine = engine(mebibytes);
    minimise(bencher, &engine, engine.explore(&numerals()).unwrap(), 3);
}

#[divan::bench(args = BUDGETS, sample_count = 5)]
fn minimise_the_twentieth_letter_from_the_end(bencher: Bencher, mebibytes: u64) {
    let step = |state, letter| {
        [(state == 0).then_some(0), (state < 20 && state + 1 > letter).then_some(state + 1)]
            .into_iter()
            .flatten()
    };
    let engine = engine(mebibytes);
    minimise(
        bencher,
        &engine,
        engine.explore(&Numbers { letters: 2, accepting: 20, step }).unwrap(),
        1 << 20,
    );
}

#[divan::bench(sample_count = 5)]
fn minimise_a_chain(bencher: Bencher) {
    let engine = engine(64);
    let chain =
        Numbers { letters: 1, accepting: 999_999, step: |state, _| (state < 999_999).then_some(state + 1) };
    minimise(bencher, &engine, engine.explore(&chain).unwrap(), 1_000_000);
}

fn main() {
    divan::main();
}
