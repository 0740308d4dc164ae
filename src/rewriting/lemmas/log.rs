//! The lemmas of a derivation, on a tape. Most turn out not to be needed, and only the ancestors of its goals are kept.

use std::sync::Arc;

use super::{Equation, Step};
use crate::automata::{Letter, WordPairs};
use crate::error::{Error, Result, ensure};
use crate::store::bytes::{put_varint, take_varint};
use crate::store::{Bits, Store, Tape, Writer, persist_struct};
use crate::words::{Generators, shift_between};

/// A proof numbers its lemmas below this.
const MOST_LEMMAS: u64 = 1 << 30;

/// Lemmas that are numbered in order of arrival, after some premises.
pub struct Log {
    tape: Writer,
    premises: u32,
    /// For each letter x, the lemma x·x⁻¹ = 1.
    pub(super) cancellations: Vec<u32>,
}

/// A [`Log`] at rest.
#[derive(Clone)]
pub struct Lemmas {
    tape: Tape,
    premises: u32,
    cancellations: Vec<u32>,
}
persist_struct!(Lemmas { tape, premises, cancellations });

impl Log {
    /// A log with no lemmas yet, and each of its premises as an equation.
    pub(super) fn new(store: &Arc<Store>, premises: WordPairs) -> (Log, Vec<Equation>) {
        let log =
            Log { tape: Writer::new(store), premises: premises.len() as u32, cancellations: Vec::new() };
        (log, (0..).zip(premises).map(|(number, sides)| Equation::lemma(number, sides)).collect())
    }

    /// Goes on from a [`Log::snapshot`].
    pub fn resume(store: &Arc<Store>, Lemmas { tape, premises, cancellations }: Lemmas) -> Log {
        Log { tape: Writer::extending(store, tape), premises, cancellations }
    }

    /// The lemmas so far.
    pub fn snapshot(&mut self) -> Result<Lemmas> {
        let cancellations = self.cancellations.clone();
        Ok(Lemmas { tape: self.tape.snapshot()?, premises: self.premises, cancellations })
    }

    /// Makes an equation a lemma, and returns its number.
    pub fn add(&mut self, equation: &Equation) -> Result<u32> {
        let number = u64::from(self.premises) + self.tape.items();
        ensure!(number < MOST_LEMMAS, Error::Stopped("the proof reached its limit of 2^30 lemmas".into()));
        self.tape.push(|out| {
            put_varint(out, equation.steps.len() as u64);
            for step in &equation.steps {
                put_varint(out, 2 * step.place as u64 + u64::from(step.backwards));
                put_varint(out, step.lemma.into());
            }
            for side in [&equation.left, &equation.right] {
                put_varint(out, side.len() as u64);
                side.iter().for_each(|letter| put_varint(out, letter.0.into()));
            }
        })?;
        Ok(number as u32)
    }

    /// Makes an equation a lemma, so that it then takes one step.
    pub(super) fn shorten(&mut self, equation: Equation) -> Result<Equation> {
        if equation.steps.len() < 2 {
            return Ok(equation);
        }
        Ok(Equation::lemma(self.add(&equation)?, (equation.left, equation.right)))
    }

    /// The steps that cancel `word`·`word`⁻¹, which starts at `place`.
    pub fn cancelling(&self, place: usize, word: &[Letter]) -> impl DoubleEndedIterator<Item = Step> {
        word.iter().enumerate().rev().map(move |(at, &x)| Step::new(place + at, self.cancellations[x]))
    }

    /// A word equals its free reduction.
    fn reduced(&self, generators: &Generators, word: &[Letter]) -> Equation {
        let mut equation = Equation { left: word.into(), ..Equation::default() };
        for &x in word {
            match equation.right.pop_if(|last| *last == generators.inverse(x)) {
                Some(last) => equation.steps.push(Step::new(equation.right.len(), self.cancellations[last])),
                None => equation.right.push(x),
            }
        }
        equation
    }

    /// From u = v, `left` = `right`, where `left`·`right`⁻¹ is freely conjugate to u·v⁻¹ or to its inverse.
    pub fn restate(
        &self,
        generators: &Generators,
        known: Equation,
        left: &[Letter],
        right: &[Letter],
    ) -> Result<Equation> {
        // The relator of an equation, as a conjugating word and a cyclically reduced one.
        let split = |left: &[Letter], right: &[Letter]| {
            let mut outer = generators.freely_reduced(&[left, &generators.invert(right)].concat());
            let core = generators.cyclically_reduced(&outer);
            outer.truncate((outer.len() - core.len()) / 2);
            (outer, core)
        };
        let freely = |u: &[Letter], v: &[Letter]| {
            self.reduced(generators, u).then(self.reduced(generators, v).reversed())
        };
        let (outer, core) = split(left, right);
        let from = |known: Equation| {
            if (&known.left[..], &known.right[..]) == (left, right) {
                return Some(known);
            }
            let (their_outer, their_core) = split(&known.left, &known.right);
            let shifted = &their_core[..shift_between(&their_core, &core)?];
            let before = [outer.clone(), generators.invert(&[&their_outer, shifted].concat())].concat();
            let after = [&generators.invert(&[&before[..], &known.right].concat()), right].concat();
            let middle = known.within(&before, &after);
            let last = freely(&middle.right, right);
            Some(freely(left, &middle.left).then(middle).then(last))
        };
        from(known.clone())
            .or_else(|| from(known.reversed()))
            .ok_or_else(|| Error::internal("a relator is not what it was made from; please report this"))
    }
}

fn take_lemma(bytes: &mut &[u8], lemma: &mut Equation) {
    lemma.steps.clear();
    for _ in 0..take_varint(bytes) {
        let place = take_varint(bytes) as usize;
        let step = Step::new(place / 2, take_varint(bytes) as u32);
        lemma.steps.push(Step { backwards: place % 2 == 1, ..step });
    }
    for side in [&mut lemma.left, &mut lemma.right] {
        side.clear();
        side.extend((0..take_varint(bytes)).map(|_| Letter(take_varint(bytes) as u16)));
    }
}

impl Lemmas {
    /// Only the cancellations, `goals` and those that they rest on, numbered again without gaps. The numbers in `goals` change with them.
    pub fn needed_for(&self, store: &Arc<Store>, goals: &mut [u32]) -> Result<Lemmas> {
        let premises = u64::from(self.premises);
        let needed = Bits::new(store, premises + self.tape.items(), "the lemmas of the proof")?;
        needed.insert_all(0..premises);
        goals.iter().chain(&self.cancellations).for_each(|&goal| needed.insert(goal.into()));
        let mut lemma = Equation::default();
        for (block, start) in self.tape.blocks.iter().zip(self.tape.starts()).rev() {
            store.poll()?;
            let view = block.view()?;
            let mut rest = &*view;
            let records = (0..block.items).map(|index| {
                let record = rest;
                take_lemma(&mut rest, &mut lemma);
                (premises + start + index, record)
            });
            for (number, mut record) in Vec::from_iter(records).into_iter().rev() {
                if needed.contains(number) {
                    take_lemma(&mut record, &mut lemma);
                    lemma.steps.iter().for_each(|step| needed.insert(step.lemma.into()));
                }
            }
        }
        let needed = needed.ranked();
        let renumber = |number: &mut u32| *number = needed.rank((*number).into()) as u32;
        let mut kept = Log::resume(store, Lemmas { tape: Tape::default(), ..self.clone() });
        let mut number = premises;
        self.for_each(store, |lemma| {
            if needed.contains(number) {
                lemma.steps.iter_mut().for_each(|step| renumber(&mut step.lemma));
                kept.add(lemma)?;
            }
            number += 1;
            Ok(())
        })?;
        goals.iter_mut().chain(&mut kept.cancellations).for_each(renumber);
        kept.snapshot()
    }

    /// Their number, without the premises.
    pub fn count(&self) -> u64 {
        self.tape.items()
    }

    /// Visits each in order.
    pub fn for_each(&self, store: &Store, mut visit: impl FnMut(&mut Equation) -> Result<()>) -> Result<()> {
        let mut lemma = Equation::default();
        self.tape.scan(store, |bytes| {
            take_lemma(bytes, &mut lemma);
            visit(&mut lemma)
        })
    }
}
