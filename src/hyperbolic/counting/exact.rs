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

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::Closure;
use crate::automata::{Acceptor, Modulus, Walks, primes};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::Corner;

/// Whether every short-lex triangle is accepted. `words` must be the proved word acceptor.
pub fn is_complete(engine: &Engine, words: &Acceptor, closure: &Closure) -> Result<bool> {
    engine.step("exact count", || {
        engine.monitor.begin_task("finding the generating functions");
        let (z, corners) = (u64::from(words.letters()) + 1, closure.corners);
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
        let weight = |m: Modulus| -> Result<u64> {
            let (once, twice) = (walks.residues(&once, m), walks.residues(&twice, m));
            let sums = closure.sums(engine, &m, |state| once[walks.class[state] as usize])?;
            let term = |corner: &Corner| {
                let term = m.mul(twice[walks.class[corner.state] as usize], sums[corner.state]);
                if corner.kind % 2 == 1 { m.mul(term, z * z) } else { term }
            };
            Ok(corners.all().iter().map(term).fold(0, |sum, term| m.add(sum, term)))
        };
        engine.step("primes", || {
            let mut done = engine.restore()?.unwrap_or(0);
            for m in primes().take(count).skip(done) {
                engine.monitor.progress(done as u64, (count - done) as u64);
                if weight(m)? != m.residue(&target) {
                    return Ok(false);
                }
                done += 1;
                engine.save(&done)?;
            }
            Ok(done == count)
        })
    })
}
