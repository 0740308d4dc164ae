//! The sum over the accepting triples of FRD³, without listing them.
//!
//! Corners (σ_a, Σ_a), (σ_b, Σ_b), (σ_c, Σ_c) over a small triangle are accepted when σ_a ∈ Σ_b, σ_b ∈ Σ_c and
//! σ_c ∈ Σ_a. Each condition ties only two corners, and asks of σ only its [view](super::views) of the next kind.
//! So the sum over b and c is a product of matrices indexed by the views p of σ_a, q of σ_b and r of σ_c:
//! B[p, q] adds the weights of the corners b that p joins and whose σ has view q, and C[q, r] likewise.
//! Both are mostly zero.

use std::sync::Mutex;

use super::rings::{Ring, Wide, Wrapping};
use super::sparse::Matrix;
use super::views::Views;
use super::{Corner, CornerKind, Corners, SmallTriangles};
use crate::automata::{State, each_member};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Reservation, locked};

const WHAT: &str = "the weights of the triangles";
/// B is multiplied in bands of rows of this size, which stay in the processor's cache.
const BAND_BYTES: usize = if cfg!(test) { 1 << 8 } else { 1 << 19 };

/// The corner reader and the small triangles, arranged for summing.
pub struct AcceptingTriples<'a> {
    /// The corner reader.
    pub corners: &'a Corners<'a>,
    /// The small triangles.
    pub small: &'a SmallTriangles,
    /// The views of each kind.
    views: Vec<Views>,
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
    /// The entries of one column of B·C, within the band, that have been needed.
    column: Vec<Option<V>>,
}

impl<'a> AcceptingTriples<'a> {
    /// Finds the views.
    pub fn new(
        engine: &Engine,
        corners: &'a Corners<'a>,
        small: &'a SmallTriangles,
    ) -> Result<AcceptingTriples<'a>> {
        let memory = Mutex::new(engine.reserve(0, WHAT)?);
        let views = engine.run(corners.kinds(), |kind| {
            engine.poll()?;
            let _scratch = engine.reserve(Views::scratch(corners, kind), WHAT)?;
            let (views, mut memory) = (Views::new(corners, kind), locked(&memory));
            let bytes = memory.bytes() + views.footprint();
            engine.resize(&mut memory, bytes).map(|()| views)
        })?;
        Ok(AcceptingTriples {
            corners,
            small,
            views,
            _memory: memory.into_inner().expect("no worker has panicked"),
        })
    }

    /// The most elements of its ring that [`AcceptingTriples::sums`] holds at once.
    pub fn values_held(&self, engine: &Engine) -> usize {
        let widest = self.views.iter().map(Views::count).max().unwrap_or(0);
        3 * self.corners.all().len() + engine.threads * 2 * widest * (widest + widest.div_ceil(32) + 1)
    }

    /// For each state of the corner reader, the number of accepting triples that have it at corner a.
    pub fn counts(&self, engine: &Engine) -> Result<Vec<u64>> {
        engine.monitor.begin_task("counting triples");
        // There are fewer than 2³¹ states, so each count is below 2⁶².
        Ok(self.sums(engine, &Wrapping::<1>, |_| Wide::ONE)?.into_iter().map(|count| count.0[0]).collect())
    }

    /// For each state a, the sum of weight(b)·weight(c) over the accepting triples (a, b, c).
    pub fn sums<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        weight: impl Fn(State) -> R::Value,
    ) -> Result<Vec<R::Value>> {
        let all = self.corners.all();
        let _memory = engine.reserve(self.values_held(engine) * size_of::<R::Value>(), WHAT)?;
        let weights = Vec::from_iter(all.iter().map(|corner| weight(corner.state)));
        let sums = engine.run_on(
            &mut Vec::from_iter((0..engine.threads).map(|_| Buffers::default())),
            self.corners.kinds().collect(),
            |buffers, a| {
                let mut sums = vec![R::Value::default(); self.corners.range(a).len()];
                for (index, (b, c)) in self.small.closing(a).enumerate() {
                    if index % 64 == 0 {
                        engine.poll()?;
                    }
                    self.add_triangle(engine, ring, &weights, [a, b, c], buffers, &mut sums)?;
                }
                Ok(sums)
            },
        )?;
        let mut by_state = vec![R::Value::default(); all.len()];
        all.iter().zip(sums.into_iter().flatten()).for_each(|(corner, sum)| by_state[corner.state] = sum);
        Ok(by_state)
    }

    /// Adds the triples over one small triangle to the `sums` of the corners of its first kind.
    fn add_triangle<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        weights: &[R::Value],
        kinds: [CornerKind; 3],
        Buffers { sides, b, c, band, column }: &mut Buffers<R::Value>,
        sums: &mut [R::Value],
    ) -> Result<()> {
        let views = kinds.map(|kind| &self.views[kind]);
        let weights = kinds.map(|kind| &weights[self.corners.range(kind)]);
        for (start, side) in sides.iter_mut().enumerate() {
            side.set(self.corners.of_kind(kinds[start]), views[(start + 1) % 3]);
        }
        let ([ab, bc, ca], width) = (&*sides, sides[1].views.len());
        b.reset(ab.views.len(), width);
        c.reset(ca.views.len(), width);
        for (place, &p) in ab.views.iter().enumerate() {
            each_member(views[1].joined(p), |corner| {
                b.update(place, bc.places[corner] as usize, |sum| ring.add(sum, weights[1][corner]))
            });
        }
        for (place, &q) in bc.views.iter().enumerate() {
            each_member(views[2].joined(q), |corner| {
                c.update(ca.places[corner] as usize, place, |sum| ring.add(sum, weights[2][corner]))
            });
        }
        let height = (BAND_BYTES / (width * size_of::<R::Value>())).max(2);
        for top in (0..ab.views.len()).step_by(height) {
            let rows = top..ab.views.len().min(top + height);
            let within = |bits, &p: &u32| bits << 1 | u64::from(rows.contains(&(p as usize)));
            band.clear();
            band.extend(ab.places.chunks(64).map(|places| places.iter().rev().fold(0, within)));
            if top > 0 {
                engine.poll()?;
            }
            for (place, &r) in ca.views.iter().enumerate() {
                let c = c.row(place);
                column.clear();
                column.resize(rows.len(), None);
                each_member(views[0].joined(r).zip(&*band).map(|(joined, band)| joined & band), |corner| {
                    let p = ab.places[corner] as usize;
                    let entry = column[p - top].get_or_insert_with(|| ring.dot(b.row(p), c));
                    sums[corner] = ring.add(sums[corner], *entry);
                });
            }
        }
        Ok(())
    }
}
