//! Passes over all the accepting triples of FRD³, one [`Product`] for each small triangle.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::product::{KindCorners, Product};
use super::views::Views;
use super::wide::Wide;
use super::{A, B, C, Corner, CornerKind, PerCorner, Readers, SmallTriangles};
use crate::automata::State;
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Persist, Reservation, Vectors, input_struct, locked};

const WHAT: &str = "the weights of the triangles";

/// A pass can be saved this often. The threads wait for each other only then.
const BATCH_TIME: Duration = Duration::from_millis(500);

/// A kind has one task for this many of its views. The tripod has nearly as many as W has states, and much of the work.
const VIEWS_PER_TASK: usize = if cfg!(test) { 5 } else { 400 };

/// The corner reader and the small triangles, arranged for summing.
pub struct AcceptingTriples<'a> {
    /// The corner readers.
    pub readers: &'a Readers<'a>,
    /// The small triangles.
    pub small: &'a SmallTriangles,
    /// The views of each kind.
    views: PerCorner<Vec<Views>>,
    _memory: Reservation,
}
input_struct!(AcceptingTriples<'_> { readers, small });

/// A kind of corner a, with the number of one share of its triples and the number of shares.
type TripleShare = (CornerKind, (usize, usize));

impl<'a> AcceptingTriples<'a> {
    /// Finds the views.
    pub fn new(engine: &Engine, readers: &'a Readers<'a>, small: &'a SmallTriangles) -> Result<Self> {
        let memory = Mutex::new(engine.reserve(0, WHAT)?);
        let views = readers.try_each(|at| {
            engine.run(readers[at].kinds(), |kind| {
                engine.poll()?;
                let _scratch = engine.reserve(Views::scratch(&readers[at], kind), WHAT)?;
                let views = Views::new(&readers[at], kind);
                engine.grow(&mut locked(&memory), views.footprint()).map(|()| views)
            })
        })?;
        let memory = memory.into_inner().expect("no worker has panicked");
        Ok(AcceptingTriples { readers, small, views, _memory: memory })
    }

    /// The most corners a of one kind.
    fn widest(&self) -> usize {
        self.readers[A].kinds().map(|kind| self.readers[A].range(kind).len()).max().unwrap_or(0)
    }

    /// The number of accepting triples, or the greatest number if that is less. It is a pass.
    pub fn count(&self, engine: &Engine) -> Result<u64> {
        engine.monitor.begin_task("counting triples");
        // There are fewer than 2³¹ states, so the count for each is below 2⁶².
        let total = |_: &[Corner], counts: Vec<Wide<1>>| {
            counts.iter().fold(0, |total: u64, count| total.saturating_add(count.0[0]))
        };
        let absorb = |total: &mut u64, more| *total = total.saturating_add(more);
        self.fold(engine, |_, _| &Wide::ONE, 0, total, absorb)
    }

    /// For each state a, the sum of weight(B, b)·weight(C, c) over the accepting triples (a, b, c). It is a pass.
    pub fn sums<'w, const N: usize>(
        &self,
        engine: &Engine,
        weight: impl Fn(usize, State) -> &'w Wide<N> + Sync,
    ) -> Result<Vec<Wide<N>>> {
        let states = self.readers[A].all().len();
        let _memory = engine.reserve(3 * states * size_of::<Wide<N>>(), WHAT)?;
        let absorb = |all: &mut Vec<Wide<N>>, (corners, sums): (&[Corner], Vec<Wide<N>>)| {
            for (corner, sum) in corners.iter().zip(sums) {
                all[corner.state] = all[corner.state].plus(sum);
            }
        };
        self.fold(engine, weight, vec![Wide::default(); states], |own, sums| (own, sums), absorb)
    }

    /// A pass: `digest` takes parts of the [sums](AcceptingTriples::sums) of some corners, and `absorb` adds what it
    /// makes to the result, in any order. A pass saves its state in the running step, which must be its own.
    fn fold<'s, 'w, const N: usize, S: Persist, D: Send>(
        &'s self,
        engine: &Engine,
        weight: impl Fn(usize, State) -> &'w Wide<N> + Sync,
        start: S,
        digest: impl Fn(&'s [Corner], Vec<Wide<N>>) -> D + Sync,
        absorb: impl Fn(&mut S, D),
    ) -> Result<S> {
        let _memory = engine.reserve(engine.threads * self.widest() * size_of::<Wide<N>>(), WHAT)?;
        let mut products = (0..engine.threads).map(|_| Product::new(engine)).collect::<Result<Vec<_>>>()?;
        let shares = |kind: CornerKind| {
            let shares = self.views[A][kind].count().div_ceil(VIEWS_PER_TASK);
            (0..shares).map(move |share| (kind, (share, shares)))
        };
        let tasks = Vec::from_iter(self.readers[A].kinds().flat_map(shares));
        // The number of tasks that are done, and what they have given.
        let mut state = engine.restore()?.unwrap_or((0, start));
        while state.0 < tasks.len() {
            engine.safe_point_at(&state)?;
            // Threads take tasks in order until the batch's time is up, so those done have no gap.
            let end = Instant::now() + BATCH_TIME;
            let next = AtomicUsize::new(state.0);
            let last = if cfg!(test) { tasks.len().min(state.0 + 16) } else { tasks.len() };
            let batch = engine.run_on(&mut products, vec![(); engine.threads], |product, ()| {
                let mut digests = Vec::new();
                while let Some(&task) = tasks[..last].get(next.fetch_add(1, Relaxed)) {
                    let sums = self.perform(engine, &weight, task, product)?;
                    digests.push(digest(self.readers[A].of_kind(task.0), sums));
                    if Instant::now() >= end {
                        break;
                    }
                }
                Ok(digests)
            });
            match batch {
                Ok(digests) => digests.into_iter().flatten().for_each(|it| absorb(&mut state.1, it)),
                // A stop inside a batch loses only that batch.
                Err(error) => return engine.safe_point_at(&state).and(Err(error)),
            }
            state.0 = next.into_inner().min(last);
        }
        Ok(state.1)
    }

    fn perform<'w, const N: usize>(
        &self,
        engine: &Engine,
        weight: &impl Fn(usize, State) -> &'w Wide<N>,
        (a, share): TripleShare,
        product: &mut Product<N>,
    ) -> Result<Vec<Wide<N>>> {
        let mut sums = vec![Wide::default(); self.readers[A].range(a).len()];
        for (index, (b, c)) in self.small.closing(a).enumerate() {
            if index % 64 == 63 {
                engine.poll_for_stop()?;
            }
            let kinds = [(A, a), (B, b), (C, c)].map(|(at, kind)| KindCorners {
                corners: self.readers[at].of_kind(kind),
                views: &self.views[at][kind],
            });
            Vectors::Widest.run(
                #[inline(always)]
                || {
                    let weight = |at: usize, index: usize| weight(at, kinds[at].corners[index].state);
                    product.add_to(&mut sums, engine, &kinds, weight, share)
                },
            )?;
        }
        Ok(sums)
    }
}
