//! Counting the words of a prefix-closed language.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::recurrence;
use super::walks::Walks;
use crate::automata::{DenseAcceptor, State};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Reservation, Store};

/// The number of words, or `None` if there are infinitely many.
pub fn language_size(store: &Store, acceptor: &DenseAcceptor) -> Result<Option<BigUint>> {
    words_that_end_at(store, acceptor, |_| true)
}

/// The same for only the words that end at some of the states. All states must lead to those.
pub fn words_that_end_at(
    store: &Store,
    acceptor: &DenseAcceptor,
    is_end: impl Fn(State) -> bool,
) -> Result<Option<BigUint>> {
    const WHAT: &str = "the count of a language";
    let fixed = acceptor.size() * (size_of::<usize>() + size_of::<BigUint>() + size_of::<State>());
    let mut memory = store.reserve(fixed, WHAT)?;
    let mut waiting = vec![0usize; acceptor.size()];
    acceptor.transitions().for_each(|(_, target)| waiting[target] += 1);
    let mut words = vec![BigUint::zero(); acceptor.size()];
    words[State::START] = BigUint::one();
    let mut ready = Vec::from_iter(acceptor.states().filter(|&state| waiting[state] == 0));
    let mut total = BigUint::zero();
    let mut ending = BigUint::zero();
    // The counts that are begun and not yet passed on. None is more than a word longer than the total.
    let mut open = 1;
    while let Some(state) = ready.pop() {
        let count = std::mem::take(&mut words[state]);
        for (_, target) in acceptor.edges(state) {
            open += usize::from(words[target].is_zero());
            words[target] += &count;
            waiting[target] -= 1;
            ready.extend((waiting[target] == 0).then_some(target));
        }
        ending += if is_end(state) { &count } else { &BigUint::ZERO };
        total += count;
        store.resize(&mut memory, fixed + open * (32 + total.bits() as usize / 8))?;
        open -= 1;
    }
    Ok(waiting.iter().all(|&edges| edges == 0).then_some(ending))
}

/// The series Σ (words of length n)·tⁿ as a fraction in lowest terms. Coefficients start at t⁰.
pub struct Growth {
    /// The numerator.
    pub numerator: Vec<BigInt>,
    /// The denominator, which starts with 1.
    pub denominator: Vec<BigInt>,
}

impl Growth {
    /// The exact series of a language.
    ///
    /// The counts obey a proved recurrence of order d. So a shorter one that fits 2d of them fits them all.
    pub fn new(engine: &Engine, acceptor: &DenseAcceptor) -> Result<Growth> {
        let walks = Walks::new(engine, acceptor)?;
        let order = walks.order(engine)?;
        let total =
            |counts: Vec<BigInt>| walks.class.iter().map(|&class| &counts[class as usize]).sum::<BigInt>();
        let terms = walks.counts().take(2 * order + 2).map(|counts| engine.poll().map(|()| total(counts)));
        let terms = terms.collect::<Result<Vec<BigInt>>>()?;
        let mut denominator =
            recurrence::guess(engine, terms.len(), |m| terms.iter().map(move |term| m.residue(term)))?;
        let product =
            |n: usize| denominator.iter().zip(terms[..=n].iter().rev()).map(|(c, term)| c * term).sum();
        let numerator = (0..terms.len()).map(|n| engine.poll().map(|()| product(n)));
        let mut numerator = numerator.collect::<Result<Vec<BigInt>>>()?;
        for polynomial in [&mut numerator, &mut denominator] {
            while polynomial.pop_if(|last| last.is_zero()).is_some() {}
        }
        if numerator.len().max(denominator.len() - 1) > order + 1 {
            return Err(crate::Error::Rejected("the growth series did not pass its check".into()));
        }
        Ok(Growth { numerator, denominator })
    }

    /// The numbers of words of length 0 to `count` − 1, with the memory for them and for their decimal digits.
    pub fn terms(&self, store: &Store, count: usize) -> Result<(Vec<BigInt>, Reservation)> {
        let mut memory = store.reserve(0, "the sizes of the spheres")?;
        let mut terms: Vec<BigInt> = Vec::new();
        for n in 0..count {
            store.poll()?;
            let known: BigInt =
                self.denominator[1..].iter().zip(terms.iter().rev()).map(|(c, term)| c * term).sum();
            let term = self.numerator.get(n).cloned().unwrap_or_default() - known;
            store.grow(&mut memory, 128 + term.bits() as usize)?;
            terms.push(term);
        }
        Ok((terms, memory))
    }
}
