//! The counting proof, over the integers. `docs/counting-proof.md` gives the argument.
//!
//! With F_τ the generating function of the paths to state τ of a corner reader, S that of the sides w and v, and z an
//! integer above their growth rate, the differences are complete exactly when
//!
//! Σ F_a(z⁻²)·F_b(z⁻¹)·F_c(z⁻¹)·(z² if odd) = S(z⁻¹)², over the accepting triples (a, b, c).
//!
//! [`Walks`] gives F_τ(1/z) = z·N_τ(z)/q(z) and S(1/z) = z·P/Q with integers N, q, P and Q. So the claim is that
//! X = Σ N_a(z²)·N_b(z)·N_c(z)·(z² if odd) equals the number T = P²·q_a(z²)·q_b(z)·q_c(z) / (z²·Q²). X lies between 0
//! and T, so they are compared modulo primes whose product passes |T|.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::Complete;
use crate::automata::{Lanes, Recurrence, Residues, Walks, lane_primes, point_of_convergence};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::{A, AcceptingTriples, B, C, Corners, PerCorner};
use crate::labels;

/// The primes that share a pass: at least, and if memory allows. Finding a pass's terms costs more than adding them.
const FEW: usize = 16;
const MANY: usize = 64;

/// The evidence that every triangle is accepted, if that is so. The readers must be on proved acceptors.
pub fn prove(engine: &Engine, triples: &AcceptingTriples) -> Result<Option<Complete>> {
    let is_complete = engine.step(labels::EXACT_COUNT, || {
        engine.monitor.begin_task("finding the generating functions");
        let readers = triples.readers;
        let words = readers[A].words;
        let z = point_of_convergence(engine, words)?;
        let series = words.walks(engine)?.total(engine, z)?;
        let walks = readers.try_each(|at| {
            let edges = || readers[at].edges().map(|(source, edge)| (source.0, edge.target.0));
            Walks::new(engine, readers[at].graph.size(), edges)
        })?;
        let mut attempt = 0;
        loop {
            let recurrences = walks.try_each(|at| Recurrence::guess(engine, &walks[at], attempt))?;
            if let Some(equal) = (Sum { engine, triples, recurrences, z }).equals_square_of(&series)? {
                return Ok(equal);
            }
            attempt += 1;
        }
    })?;
    Ok(is_complete.then_some(Complete(())))
}

/// The sum X. Each comparison gives `None` if a recurrence turns out to be wrong.
struct Sum<'a> {
    engine: &'a Engine,
    triples: &'a AcceptingTriples<'a>,
    recurrences: PerCorner<Recurrence<'a>>,
    z: u64,
}

impl Sum<'_> {
    fn equals_square_of(&self, (p, q): &(BigInt, BigInt)) -> Result<Option<bool>> {
        let Sum { engine, z, .. } = *self;
        let denominators = [(A, z * z), (B, z), (C, z)].map(|(at, z)| self.recurrences[at].denominator(z));
        if q.is_zero() || denominators.iter().any(Zero::is_zero) {
            return Err(Error::Rejected(
                "the counting proof met a recurrence that vanishes at its point".into(),
            ));
        }
        let (target, remainder) =
            (p.pow(2) * denominators.iter().product::<BigInt>()).div_rem(&(q * z).pow(2));
        if !remainder.is_zero() {
            return Ok(Some(false));
        }
        let degree = |corners: &Corners| corners.graph.states().map(|it| corners.graph.edges(it).len()).max();
        let residual =
            |at| self.recurrences[at].residual_bound(degree(&self.triples.readers[at]).unwrap_or(0));
        let bound = [A, B, C].map(residual).into_iter().fold(target.abs(), BigInt::max);
        let mut product = BigInt::one();
        let is_needed = |&prime: &u32| {
            let is_needed = product <= bound;
            product *= prime;
            is_needed
        };
        let count = lane_primes().take_while(is_needed).count();
        let primes = Vec::from_iter(lane_primes().take(count + MANY));
        if primes.len() < count + MANY {
            return Err(Error::Stopped("the exact count needs more primes than it has".into()));
        }
        engine.monitor.note(format!(
            "exact count: a recurrence of order {} on {} classes, and {count} primes",
            self.recurrences[A].order(),
            self.recurrences[A].walks().classes()
        ));

        engine.monitor.begin_task("counting modulo primes");
        engine.step(labels::PRIMES, || {
            let mut done = engine.restore()?.unwrap_or(0);
            while done < count {
                engine.monitor.progress(done as u64, (count - done) as u64);
                let taken = if count - done > FEW && self.has_room_for(MANY) { MANY } else { FEW };
                let primes = &primes[done..];
                let equal = engine.keyed_step(labels::PASS, taken as u64, || match taken {
                    MANY => self.is_congruent::<MANY>(&target, primes),
                    _ => self.is_congruent::<FEW>(&target, primes),
                })?;
                if equal != Some(true) {
                    return Ok(equal);
                }
                done += taken;
                engine.save(&done)?;
            }
            Ok(Some(true))
        })
    }

    /// The points at which the functions of a reader are needed. A reader that serves every corner has both.
    fn points(&self, at: usize) -> Vec<u64> {
        let once = (at != A || self.recurrences.distinct().len() == 1).then_some(self.z);
        once.into_iter().chain((at == A).then_some(self.z * self.z)).collect()
    }

    /// Whether a pass with `lanes` primes would leave a third of the free memory.
    fn has_room_for(&self, lanes: usize) -> bool {
        let own = |(at, it): (usize, &Recurrence)| it.values_held(self.points(at).len());
        let numerators: usize = self.recurrences.distinct().iter().enumerate().map(own).sum();
        let bytes = lanes * size_of::<u32>() * (numerators + self.triples.values_held(self.engine));
        bytes + bytes / 2 <= self.engine.available()
    }

    /// Whether X ≡ `target` modulo each of the first `N` of `primes`, by one pass over the small triangles.
    fn is_congruent<const N: usize>(&self, target: &BigInt, primes: &[u32]) -> Result<Option<bool>> {
        let Sum { engine, triples, z, .. } = *self;
        let lanes = &Lanes::<N>::new(std::array::from_fn(|lane| primes[lane]));
        let walks = self.recurrences.map(Recurrence::walks);
        let held = |(at, walks): (usize, &&Walks)| self.points(at).len() * walks.classes();
        let held: usize = walks.distinct().iter().enumerate().map(held).sum();
        let _memory = engine.reserve(held * size_of::<Residues<N>>(), "the exact count")?;
        let numerators =
            walks.try_each(|at| self.recurrences[at].numerators(engine, lanes, &self.points(at)))?;
        let [Some(a), Some(b), Some(c)] = [A, B, C].map(|at| numerators[at].as_ref()) else {
            return Ok(None);
        };
        let by_class = [&a[a.len() - 1], &b[0], &c[0]];
        let weight = |at: usize, state| by_class[at][walks[at].class[state] as usize];

        let sums = triples.sums(engine, lanes, weight)?;
        let mut by_parity = [Residues::default(); 2];
        for corner in triples.readers[A].all() {
            let term = lanes.product(&weight(A, corner.state), &sums[corner.state]);
            lanes.add(&mut by_parity[usize::from(corner.kind.is_odd())], &term);
        }
        let [mut total, odd] = by_parity;
        lanes.add(&mut total, &lanes.product(&odd, &lanes.factor(&(z * z).into())));
        // Each term has been through two products, and so has been divided by R².
        Ok(Some(lanes.product(&total, &lanes.factor(&(BigInt::one() << 64))) == lanes.of(target)))
    }
}
