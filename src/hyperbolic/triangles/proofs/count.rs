//! The counting proof, over the integers. `docs/counting-proof.md` gives the argument.
//!
//! With z = |A| + 1, F_τ the generating function of the paths to state τ of FRD, and S that of the short-lex
//! words, the differences are complete exactly when
//!
//! Σ F_a(z⁻²)·F_b(z⁻¹)·F_c(z⁻¹)·(z² if odd) = S(z⁻¹)², over the accepting triples (a, b, c).
//!
//! [`Walks`] gives F_τ(1/z) = z·N_τ(z)/q(z) and S(1/z) = z·P/Q with integers N, q, P and Q. So the claim is that
//! X = Σ N_a(z²)·N_b(z)·N_c(z)·(z² if odd) equals the number T = P²·q(z²)·q(z)² / (z²·Q²). X lies between 0
//! and T, so they are compared modulo primes whose product passes |T|.

use std::array::from_fn;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::Complete;
use crate::automata::{Acceptor, Modulus, Values, Walks, primes};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::rings::Residues;
use crate::hyperbolic::triangles::corners::{AcceptingTriples, Corner};
use crate::labels;

/// The primes that share a pass if memory allows. Finding a pass's terms costs more than adding them.
const LANES: usize = 8;

/// The evidence that every short-lex triangle is accepted, if that is so. `words` must be the proved word acceptor.
pub fn prove(engine: &Engine, words: &Acceptor, triples: &AcceptingTriples) -> Result<Option<Complete>> {
    Ok(sums_agree(engine, words, triples)?.then_some(Complete(())))
}

fn sums_agree(engine: &Engine, words: &Acceptor, triples: &AcceptingTriples) -> Result<bool> {
    engine.step(labels::EXACT_COUNT, || {
        engine.monitor.begin_task("finding the generating functions");
        let (z, corners) = (u64::from(words.letters()) + 1, triples.corners);
        let growth = words.walks(engine)?;
        let (_, [at_z]) = growth.evaluate(engine, [z])?;
        let numerators = growth.numerators(&at_z);
        let (p, q): (BigInt, _) =
            (growth.class.iter().map(|&class| &numerators[class as usize]).sum(), at_z.denominator);

        let walks = Walks::new(engine, corners.graph.size(), || {
            corners.edges().map(|(source, edge)| (source.0, edge.target.0))
        })?;
        let (degree, [once, twice]) = walks.evaluate(engine, [z, z * z])?;
        if [&q, &once.denominator, &twice.denominator].iter().any(|value| value.is_zero()) {
            return Err(Error::Rejected(
                "the counting proof met a recurrence that vanishes at its point".into(),
            ));
        }
        let (target, remainder) =
            (p.pow(2) * &twice.denominator * once.denominator.pow(2)).div_rem(&(q * z).pow(2));
        if !remainder.is_zero() {
            return Ok(false);
        }
        // Each prime is above 2⁵⁹.
        let count = target.bits() as usize / 59 + 1;
        engine.monitor.note(format!(
            "exact count: a recurrence of order {degree} on {} classes, and {count} primes",
            walks.classes()
        ));

        engine.monitor.begin_task("counting modulo primes");
        let sum = Sum { engine, triples, walks: &walks, once: &once, twice: &twice, z };
        let primes = Vec::from_iter(primes().take(count));
        engine.step(labels::PRIMES, || {
            let mut done = engine.restore()?.unwrap_or(0);
            while let Some(&next) = primes.get(done) {
                engine.monitor.progress(done as u64, (count - done) as u64);
                // The first prime goes alone, since a count that falls short nearly always shows it there.
                let (equal, taken) = match primes[done..].first_chunk::<LANES>() {
                    Some(&several) if done > 0 && sum.has_room_for(LANES) => {
                        (sum.is_congruent(&target, several)?, LANES)
                    }
                    _ => (sum.is_congruent(&target, [next])?, 1),
                };
                if !equal {
                    return Ok(false);
                }
                done += taken;
                engine.save(&done)?;
            }
            Ok(done == count)
        })
    })
}

/// The sum X.
struct Sum<'a> {
    engine: &'a Engine,
    triples: &'a AcceptingTriples<'a>,
    walks: &'a Walks,
    /// The numerators at z and at z².
    once: &'a Values,
    twice: &'a Values,
    z: u64,
}

impl Sum<'_> {
    /// Whether a pass with `lanes` primes would leave half of the free memory.
    fn has_room_for(&self, lanes: usize) -> bool {
        let values = self.triples.values_held(self.engine) + self.walks.classes();
        2 * lanes * values * size_of::<u64>() <= self.engine.available()
    }

    /// Whether X ≡ `target` modulo each of `primes`, by one pass over the small triangles.
    fn is_congruent<const N: usize>(&self, target: &BigInt, primes: [Modulus; N]) -> Result<bool> {
        let Sum { engine, triples, walks, z, .. } = *self;
        let _memory = engine.reserve(N * walks.classes() * size_of::<u64>(), "the exact count")?;
        let once = primes.map(|m| walks.residues(self.once, m));
        let weight = |state| Residues(from_fn(|lane| once[lane][walks.class[state] as usize]));
        let sums = triples.sums(engine, &primes, weight)?;
        Ok(primes.into_iter().enumerate().all(|(lane, m)| {
            let twice = walks.residues(self.twice, m);
            let term = |corner: &Corner| {
                let term = m.mul(twice[walks.class[corner.state] as usize], sums[corner.state].0[lane]);
                if corner.kind.is_odd() { m.mul(term, z * z) } else { term }
            };
            triples.corners.all().iter().map(term).fold(0, |sum, term| m.add(sum, term)) == m.residue(target)
        }))
    }
}
