//! X = Σ N_a·N_b·N_c·(z² if odd) over the accepting triples, for integers N, by passes modulo many primes.

use num_bigint::BigInt;
use num_traits::One;

use super::Count;
use crate::automata::State;
use crate::counting::{Lanes, Residues, Walks, lane_primes};
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::{A, B, C, Corner, PerCorner};
use crate::labels;
use crate::store::{Input, Saver, Vectors};

/// The primes that may share a pass, if memory allows. Finding a pass's terms costs about as much as adding 16 of them.
const WIDTHS: [usize; 4] = [16, 32, 48, 64];

/// Integers N for the classes of each reader, at each of its [`points`].
pub(super) trait Weights: Input {
    /// The most residues that [`Weights::residues`] holds at once, beside its result.
    fn scratch(&self) -> usize;

    /// Those of one reader, by point and then by class. `None` means that they turn out to be wrong.
    fn residues<const N: usize>(&self, at: usize, lanes: &Lanes<N>) -> Result<Option<Vec<Vec<Residues<N>>>>>;
}

/// The points at which the functions of a reader are needed. A reader that serves every corner has both.
pub(super) fn points(walks: &PerCorner<Walks>, at: usize, z: u64) -> Vec<u64> {
    let once = (at != A || walks.distinct().len() == 1).then_some(z);
    once.into_iter().chain((at == A).then_some(z * z)).collect()
}

/// The number of [`lane_primes`] whose product passes `bound`.
pub(super) fn primes_for(bound: &BigInt) -> Result<usize> {
    let mut product = BigInt::one();
    let last = lane_primes().position(|prime| {
        product *= prime;
        product > *bound
    });
    last.map(|last| last + 1).ok_or_else(too_few_primes)
}

fn too_few_primes() -> Error {
    Error::Stopped("the count needs more primes than it has".into())
}

/// The sum for some weights.
pub(super) struct Sum<'a, W> {
    pub(super) count: &'a Count<'a>,
    pub(super) weights: W,
    pub(super) z: u64,
}

impl<W: Weights> Input for Sum<'_, W> {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        [self.count.triples as &dyn Input, &self.weights, &self.z]
            .iter()
            .try_for_each(|input| input.feed(out))
    }
}

impl<W: Weights> Sum<'_, W> {
    /// X modulo at least the first `needed` of the [`lane_primes`], as one step; unless the weights are wrong.
    pub(super) fn residues(&self, needed: usize) -> Result<Option<Vec<u32>>> {
        let engine = self.count.engine;
        let primes = Vec::from_iter(lane_primes().take(needed + WIDTHS[3]));
        if primes.len() < needed + WIDTHS[3] {
            return Err(too_few_primes());
        }
        engine.monitor.begin_task("counting modulo primes");
        engine.step(labels::RESIDUES, &[self, &needed], || {
            let mut residues: Vec<u32> = engine.restore()?.unwrap_or_default();
            while let left @ 1.. = needed.saturating_sub(residues.len()) {
                engine.monitor.progress(residues.len() as u64, left as u64);
                let width = self.width(left);
                let primes = &primes[residues.len()..];
                let pass = engine.step(
                    labels::RESIDUE_PASS.keyed(width as u64),
                    &[self, &primes[0]],
                    || match width {
                        16 => self.pass::<16>(primes),
                        32 => self.pass::<32>(primes),
                        48 => self.pass::<48>(primes),
                        _ => self.pass::<64>(primes),
                    },
                )?;
                let Some(more) = pass else { return Ok(None) };
                residues.extend(more);
                engine.save(&residues)?;
            }
            Ok(Some(residues))
        })
    }

    /// The residues that the weights of a pass take.
    fn weights_held(&self) -> usize {
        let walks = &self.count.walks;
        let own = |(at, own): (usize, &Walks)| points(walks, at, self.z).len() * own.classes();
        walks.distinct().iter().enumerate().map(own).sum()
    }

    /// The primes of the next pass: an even share of those `left`, among passes that leave a third of the free memory.
    fn width(&self, left: usize) -> usize {
        let Count { engine, triples, .. } = self.count;
        let values = self.weights_held() + self.weights.scratch().max(triples.values_held(engine));
        let room = engine.available() / (values * size_of::<u32>() * 3 / 2);
        let widest = WIDTHS.into_iter().rfind(|&width| width <= room).unwrap_or(WIDTHS[0]);
        left.div_ceil(left.div_ceil(widest)).next_multiple_of(WIDTHS[0])
    }

    /// X modulo each of the first `N` of `primes`, by one pass over the small triangles.
    fn pass<const N: usize>(&self, primes: &[u32]) -> Result<Option<Vec<u32>>> {
        let Count { engine, triples, walks } = self.count;
        let lanes = &Lanes::<N>::new(std::array::from_fn(|lane| primes[lane]));
        let _memory = engine.reserve(self.weights_held() * size_of::<Residues<N>>(), "the count")?;
        let weights = walks.try_each(|at| self.weights.residues(at, lanes))?;
        let [Some(a), Some(b), Some(c)] = [A, B, C].map(|at| weights[at].as_ref()) else {
            return Ok(None);
        };
        let by_class = [&a[a.len() - 1][..], &b[0], &c[0]];
        let class = [A, B, C].map(|at| &walks[at].class[..]);
        let weight = |at: usize, state: State| &by_class[at][class[at][state.index()] as usize];

        let square = lanes.factor(&(self.z * self.z).into());
        let digest = |corners: &[Corner], sums: Vec<Residues<N>>| {
            let mut total = Residues::default();
            Vectors::Widest.run(
                #[inline(always)]
                || {
                    for (corner, sum) in corners.iter().zip(&sums) {
                        lanes.add(&mut total, &lanes.product(weight(A, corner.state), sum));
                    }
                },
            );
            if corners.iter().any(|it| it.kind.is_odd()) { lanes.product(&total, &square) } else { total }
        };
        let absorb = |total: &mut Residues<N>, more| lanes.add(total, &more);
        let total = triples.fold(engine, lanes, weight, Residues::default(), digest, absorb)?;
        // Each term has been through two products, and so has been divided by R².
        Ok(Some(lanes.product(&total, &lanes.factor(&(BigInt::one() << 64))).0.to_vec()))
    }
}
