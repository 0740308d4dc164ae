//! The sum over the accepting triples of FRD³, without listing them.
//!
//! Corners (σ_a, Σ_a), (σ_b, Σ_b), (σ_c, Σ_c) over a small triangle are accepted when σ_a ∈ Σ_b, σ_b ∈ Σ_c and
//! σ_c ∈ Σ_a. Each condition ties only two corners, and asks of σ only its [view](super::views) of the next kind.
//! So the sum over b and c is a product of matrices indexed by the views p of σ_a, q of σ_b and r of σ_c:
//! B[p, q] adds the weights of the corners b that p joins and whose σ has view q, and C[q, r] likewise.
//! Both are mostly zero, or else mostly full: nearly all sides join in a tripod of a surface of high genus. So a row of B
//! whose view joins most corners is kept as what it lacks from one more row, which has them all.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::rings::{Wide, Wrapping};
use super::sparse::{Matrix, Ring};
use super::views::Views;
use super::{A, B, C, Corner, CornerKind, PerCorner, Readers, SmallTriangles};
use crate::automata::{State, each_member};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Reservation, Vectors, locked};

const WHAT: &str = "the weights of the triangles";
/// B is multiplied in bands of rows of this size, which stay in the processor's cache.
const BAND_BYTES: usize = if cfg!(test) { 1 << 8 } else { 1 << 19 };

/// With so few rows, the row of all corners would cost more than it saves.
const FEWEST_FULL_ROWS: usize = if cfg!(test) { 1 } else { 8 };

/// A pass can be saved this often. The threads wait for each other only then.
const BATCH_TIME: Duration = Duration::from_millis(500);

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

/// One side of a small triangle: the views of the kind at its end that the corners at its start have.
#[derive(Default)]
struct Side {
    /// The views, each once.
    views: Vec<u32>,
    /// For each corner at the start, the place of its view in `views`.
    places: Vec<u32>,
    place_of: Vec<Option<u32>>,
}

impl Side {
    fn set(&mut self, start: &[Corner], end: &Views) {
        let Side { views, places, place_of } = self;
        views.clear();
        places.clear();
        place_of.clear();
        place_of.resize(end.count(), None);
        places.extend(start.iter().map(|corner| end.of(corner.forward)).map(|view| {
            *place_of[view as usize].get_or_insert_with(|| {
                views.push(view);
                views.len() as u32 - 1
            })
        }));
    }
}

/// One thread's buffers.
#[derive(Default)]
struct Buffers<V> {
    sides: [Side; 3],
    /// B by rows and C by columns, so that both run over q.
    b: Matrix<V>,
    c: Matrix<V>,
    /// The corners a whose row of B is in the current band, as a bit vector.
    band: Vec<u64>,
    /// One column of B·C within the band, and which of its entries have been needed.
    column: Vec<V>,
    is_known: Vec<bool>,
    /// For each row of B, whether it is kept as what it lacks.
    is_full: Vec<bool>,
}

impl<'a> AcceptingTriples<'a> {
    /// Finds the views.
    pub fn new(engine: &Engine, readers: &'a Readers<'a>, small: &'a SmallTriangles) -> Result<Self> {
        let memory = Mutex::new(engine.reserve(0, WHAT)?);
        let views = readers.try_each(|at| {
            engine.run(readers[at].kinds(), |kind| {
                engine.poll()?;
                let _scratch = engine.reserve(Views::scratch(&readers[at], kind), WHAT)?;
                let views = Views::new(&readers[at], kind);
                let mut memory = locked(&memory);
                let bytes = memory.bytes() + views.footprint();
                engine.resize(&mut memory, bytes).map(|()| views)
            })
        })?;
        let memory = memory.into_inner().expect("no worker has panicked");
        Ok(AcceptingTriples { readers, small, views, _memory: memory })
    }

    /// The most elements of its ring that [`AcceptingTriples::sums`] holds at once.
    pub fn values_held(&self, engine: &Engine) -> usize {
        let widest = self.views.distinct().iter().flatten().map(Views::count).max().unwrap_or(0);
        let states: usize = self.readers.distinct().iter().map(|corners| corners.all().len()).sum();
        states
            + self.readers[A].all().len()
            + engine.threads * 2 * widest * (widest + widest.div_ceil(32) + 1)
    }

    /// For each state of the reader at corner a, the number of accepting triples that have it there.
    /// It saves its state in the running step, which must be its own.
    pub fn counts(&self, engine: &Engine) -> Result<Vec<u64>> {
        engine.monitor.begin_task("counting triples");
        // There are fewer than 2³¹ states, so each count is below 2⁶².
        Ok(self.sums(engine, &Wrapping::<1>, |_, _| Wide::ONE)?.into_iter().map(|count| count.0[0]).collect())
    }

    /// For each state a, the sum of weight(B, b)·weight(C, c) over the accepting triples (a, b, c).
    /// It saves its state in the running step, which must be its own.
    pub fn sums<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        weight: impl Fn(usize, State) -> R::Value,
    ) -> Result<Vec<R::Value>> {
        let corners = &self.readers[A];
        let _memory = engine.reserve(self.values_held(engine) * size_of::<R::Value>(), WHAT)?;
        let weights = self.readers.try_each(|at| {
            // A reader that serves all three corners is weighed as b.
            let is_needed = at != A || self.readers.distinct().len() == 1;
            let all = self.readers[at].all().iter().filter(|_| is_needed);
            Ok(Vec::from_iter(all.map(|corner| weight(at.max(B), corner.state))))
        })?;
        let mut workers = Vec::from_iter((0..engine.threads).map(|_| Buffers::default()));
        // The kinds that are done, and the sums by state.
        let mut state =
            engine.restore()?.unwrap_or_else(|| (0, vec![R::Value::default(); corners.all().len()]));
        let kinds = Vec::from_iter(corners.kinds());
        while state.0 < kinds.len() {
            engine.safe_point_at(&state)?;
            // Threads take kinds in order until the batch's time is up, so those done have no gap.
            let end = Instant::now() + BATCH_TIME;
            let next = AtomicUsize::new(state.0);
            let last = if cfg!(test) { kinds.len().min(state.0 + 16) } else { kinds.len() };
            let sums = Mutex::new(&mut state.1);
            let batch = engine.run_on(&mut workers, vec![(); engine.threads], |buffers, ()| {
                while let Some(&a) = kinds[..last].get(next.fetch_add(1, Relaxed)) {
                    let own = self.sums_of_kind(engine, ring, &weights, a, buffers)?;
                    let mut sums = locked(&sums);
                    corners.of_kind(a).iter().zip(own).for_each(|(corner, sum)| sums[corner.state] = sum);
                    if Instant::now() >= end {
                        break;
                    }
                }
                Ok(())
            });
            if let Err(error) = batch {
                // A stop inside a batch loses only that batch, whose sums are all written again.
                return engine.safe_point_at(&state).and(Err(error));
            }
            state.0 = next.into_inner().min(last);
        }
        Ok(state.1)
    }

    fn sums_of_kind<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        weights: &PerCorner<Vec<R::Value>>,
        a: CornerKind,
        buffers: &mut Buffers<R::Value>,
    ) -> Result<Vec<R::Value>> {
        let mut sums = vec![R::Value::default(); self.readers[A].range(a).len()];
        for (index, (b, c)) in self.small.closing(a).enumerate() {
            if index % 64 == 63 {
                engine.poll_for_stop()?;
            }
            Vectors::Widest.run(
                #[inline(always)]
                || self.add_triangle(engine, ring, weights, [a, b, c], buffers, &mut sums),
            )?;
        }
        Ok(sums)
    }

    /// Adds the triples over one small triangle to the `sums` of the corners of its first kind.
    #[inline(always)]
    fn add_triangle<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        weights: &PerCorner<Vec<R::Value>>,
        kinds: [CornerKind; 3],
        Buffers { sides, b, c, band, column, is_known, is_full }: &mut Buffers<R::Value>,
        sums: &mut [R::Value],
    ) -> Result<()> {
        let views = [A, B, C].map(|at| &self.views[at][kinds[at]]);
        let [at_b, at_c] = [B, C].map(|at| &weights[at][self.readers[at].range(kinds[at])]);
        for (start, side) in sides.iter_mut().enumerate() {
            side.set(self.readers[start].of_kind(kinds[start]), views[(start + 1) % 3]);
        }
        let ([ab, bc, ca], width) = (&*sides, sides[1].views.len());
        let whole = ab.views.len();
        b.reset(whole + 1, width);
        c.reset(ca.views.len(), width);
        is_full.clear();
        for (place, &p) in ab.views.iter().enumerate() {
            let joined = views[B].joined(p).map(u64::count_ones).sum::<u32>() as usize;
            is_full.push(whole > FEWEST_FULL_ROWS && 3 * joined > 2 * at_b.len());
            let flip = if is_full[place] { u64::MAX } else { 0 };
            each_member(
                views[B].joined(p).map(|word| word ^ flip),
                #[inline(always)]
                |corner| {
                    if let Some(weight) = at_b.get(corner) {
                        b.add(place, bc.places[corner] as usize, weight, ring)
                    }
                },
            );
        }
        if is_full.contains(&true) {
            for (weight, &place) in at_b.iter().zip(&bc.places) {
                b.add(whole, place as usize, weight, ring);
            }
        }
        for (place, &q) in bc.views.iter().enumerate() {
            each_member(
                views[C].joined(q),
                #[inline(always)]
                |corner| c.add(ca.places[corner] as usize, place, &at_c[corner], ring),
            );
        }
        let height = (BAND_BYTES / (width * size_of::<R::Value>())).max(2);
        for top in (0..ab.views.len()).step_by(height) {
            let rows = top..ab.views.len().min(top + height);
            let within = |bits, &p: &u32| bits << 1 | u64::from(rows.contains(&(p as usize)));
            band.clear();
            band.extend(ab.places.chunks(64).map(|places| places.iter().rev().fold(0, within)));
            if top > 0 {
                engine.poll_for_stop()?;
            }
            for (place, &r) in ca.views.iter().enumerate() {
                let c = c.row(place);
                let of_all = ring.dot(b.row(whole), c);
                is_known.clear();
                is_known.resize(rows.len(), false);
                column.resize(column.len().max(rows.len()), R::Value::default());
                each_member(
                    views[A].joined(r).zip(&*band).map(|(joined, band)| joined & band),
                    #[inline(always)]
                    |corner| {
                        let p = ab.places[corner] as usize;
                        if !std::mem::replace(&mut is_known[p - top], true) {
                            let product = ring.dot(b.row(p), c);
                            column[p - top] = if is_full[p] { of_all } else { product };
                            if is_full[p] {
                                ring.subtract(&mut column[p - top], &product);
                            }
                        }
                        ring.add(&mut sums[corner], &column[p - top]);
                    },
                );
            }
        }
        Ok(())
    }
}
