//! The sum over the accepting triples of one small triangle, without listing them.
//!
//! Corners (σ_a, Σ_a), (σ_b, Σ_b), (σ_c, Σ_c) are accepted when σ_a ∈ Σ_b, σ_b ∈ Σ_c and σ_c ∈ Σ_a. Each condition ties
//! only two corners, and asks of σ only its [view](super::views) of the next kind. So the sum over b and c is a product
//! of matrices indexed by the views p of σ_a, q of σ_b and r of σ_c: B[p, q] adds the weights of the corners b that p
//! joins and whose σ has view q, and C[q, r] likewise. Corner a then gets (B·C)[p, r] for its own p and each r that joins it.
//!
//! Consecutive views join nearly the same corners, so each of the three is done by its changes from one view to the next.
//! The rows of B and of C are running sums of their changes. The columns of B·C are summed as they come, and a corner a
//! gives up that sum where it begins to be joined, and takes it where it ceases to be.

use std::ops::Range;

use super::views::Views;
use super::wide::Wide;
use super::{A, B, C, Corner};
use crate::automata::{add_member, each_member};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;

const WHAT: &str = "the weights of the triangles";

/// The changes of C are made for a band of its columns at a time, of a size that stays in the processor's cache.
const BAND_BYTES: usize = if cfg!(test) { 1 << 8 } else { 1 << 19 };

/// The corners of one kind.
pub(super) struct KindCorners<'a> {
    pub(super) corners: &'a [Corner],
    pub(super) views: &'a Views,
}

/// One side of a small triangle: the views of the kind at its end that the corners at its start have.
#[derive(Default)]
struct Side {
    /// The views, each once and in order.
    views: Vec<u32>,
    /// For each corner at the start, the place of its view in `views`.
    places: Vec<u32>,
    place_of: Vec<u32>,
}

impl Side {
    #[inline(always)]
    fn set(&mut self, start: &[Corner], end: &Views) {
        let Side { views, places, place_of } = self;
        places.clear();
        places.extend(start.iter().map(|corner| end.of(corner.forward)));
        place_of.clear();
        place_of.resize(end.count(), 0);
        places.iter().for_each(|&view| place_of[view as usize] = 1);
        views.clear();
        views.resize(end.count() + 1, 0);
        let mut count = 0;
        for (view, place) in (0..).zip(place_of.iter_mut()) {
            views[count as usize] = view;
            count += std::mem::replace(place, count);
        }
        views.truncate(count as usize);
        places.iter_mut().for_each(|view| *view = place_of[*view as usize]);
    }
}

/// Visits the corners within `mask` that only one of two views joins, with whether that is the later.
#[inline(always)]
fn each_change(
    earlier: &[u64],
    later: &[u64],
    mask: impl Iterator<Item = u64>,
    mut visit: impl FnMut(usize, bool),
) {
    for (base, ((earlier, later), mask)) in (0..).step_by(64).zip(earlier.iter().zip(later).zip(mask)) {
        let mut changed = (earlier ^ later) & mask;
        while changed != 0 {
            let bit = changed.trailing_zeros();
            visit(base + bit as usize, later >> bit & 1 != 0);
            changed &= changed - 1;
        }
    }
}

/// One thread's buffers.
pub(super) struct Product<const N: usize> {
    sides: [Side; 3],
    /// The changes of B: where each row ends, and the column and value of each entry.
    ends: Vec<usize>,
    columns: Vec<u32>,
    entries: Vec<Wide<N>>,
    /// A bit vector: the columns that a row changes, or the corners c that are in a band.
    marks: Vec<u64>,
    /// The changes of C within a band, by column.
    band: Vec<Wide<N>>,
    /// The sum of C's columns so far, and B times that.
    x: Vec<Wide<N>>,
    y: Vec<Wide<N>>,
    memory: Reservation,
}

impl<const N: usize> Product<N> {
    pub(super) fn new(engine: &Engine) -> Result<Self> {
        Ok(Product {
            sides: Default::default(),
            ends: Vec::new(),
            columns: Vec::new(),
            entries: Vec::new(),
            marks: Vec::new(),
            band: Vec::new(),
            x: Vec::new(),
            y: Vec::new(),
            memory: engine.reserve(0, WHAT)?,
        })
    }

    /// Adds to the `sums` of the corners a their triples over one `share` of the columns r, which are cut into `shares` parts.
    /// `weight` takes B or C, and an index among the corners there.
    #[inline(always)]
    pub(super) fn add_to<'w>(
        &mut self,
        sums: &mut [Wide<N>],
        engine: &Engine,
        kinds: &[KindCorners; 3],
        weight: impl Fn(usize, usize) -> &'w Wide<N>,
        (share, shares): (usize, usize),
    ) -> Result<()> {
        for (start, side) in self.sides.iter_mut().enumerate() {
            side.set(kinds[start].corners, kinds[(start + 1) % 3].views);
        }
        let [height, width, depth] = self.sides.each_ref().map(|side| side.views.len());
        let own = depth * share / shares..depth * (share + 1) / shares;
        let most = (BAND_BYTES / (width.max(1) * size_of::<Wide<N>>())).max(1);
        let entries = kinds[B].views.changes().min(height * width);
        let bytes = (entries + most * width + width + height) * (size_of::<Wide<N>>() + 8);
        if bytes > self.memory.bytes() {
            engine.resize(&mut self.memory, bytes)?;
        }
        self.entries.clear();
        self.entries.reserve_exact(entries);
        self.change_rows(kinds[B].views, &weight);
        self.y.resize(height, Wide::default());

        for first in own.clone().step_by(most) {
            if first > own.start {
                engine.poll_for_stop()?;
            }
            let band = first..own.end.min(first + most);
            self.change_columns(kinds[C].views, &weight, band.clone());
            for r in band {
                self.multiply(r - first);
                let [ab, _, ca] = &self.sides;
                let views = kinds[A].views;
                let next = if r + 1 < own.end { views.joined(ca.views[r + 1]) } else { views.none() };
                each_change(
                    views.joined(ca.views[r]),
                    next,
                    std::iter::repeat(u64::MAX),
                    #[inline(always)]
                    |corner, begins| {
                        sums[corner].add_or_subtract(&self.y[ab.places[corner] as usize], !begins)
                    },
                );
            }
        }
        Ok(())
    }

    /// Finds the changes of B. It uses `x` for one row, and leaves it zero.
    #[inline(always)]
    fn change_rows<'w>(&mut self, views: &Views, weight: &impl Fn(usize, usize) -> &'w Wide<N>) {
        let Product { sides: [ab, bc, _], ends, columns, entries, marks, x: row, .. } = self;
        ends.clear();
        columns.clear();
        row.clear();
        row.resize(bc.views.len(), Wide::default());
        marks.clear();
        marks.resize(row.len().div_ceil(64), 0);
        let mut earlier = views.none();
        for later in ab.views.iter().map(|&view| views.joined(view)) {
            each_change(
                std::mem::replace(&mut earlier, later),
                later,
                std::iter::repeat(u64::MAX),
                #[inline(always)]
                |corner, begins| {
                    let q = bc.places[corner] as usize;
                    add_member(marks, q);
                    row[q].add_or_subtract(weight(B, corner), begins);
                },
            );
            each_member(
                marks.iter_mut().map(std::mem::take),
                #[inline(always)]
                |q| {
                    columns.push(q as u32);
                    entries.push(std::mem::take(&mut row[q]));
                },
            );
            ends.push(entries.len());
        }
    }

    /// Finds the changes of C in some of its columns.
    #[inline(always)]
    fn change_columns<'w>(
        &mut self,
        views: &Views,
        weight: &impl Fn(usize, usize) -> &'w Wide<N>,
        columns: Range<usize>,
    ) {
        let Product { sides: [_, bc, ca], marks, band, .. } = self;
        let width = bc.views.len();
        band.clear();
        band.resize(columns.len() * width, Wide::default());
        marks.clear();
        if columns.len() == ca.views.len() {
            marks.resize(views.none().len(), u64::MAX);
        } else {
            let within = |bits, &r: &u32| bits << 1 | u64::from(columns.contains(&(r as usize)));
            marks.extend(ca.places.chunks(64).map(|places| places.iter().rev().fold(0, within)));
        }
        // Corners are in order of σ, so those of a narrow band are mostly together.
        let skip = marks.iter().take_while(|&&word| word == 0).count();
        let marks = &marks[skip..marks.iter().rposition(|&word| word != 0).map_or(skip, |last| last + 1)];
        let mut earlier = views.none();
        for (q, later) in bc.views.iter().map(|&view| views.joined(view)).enumerate() {
            each_change(
                &std::mem::replace(&mut earlier, later)[skip..],
                &later[skip..],
                marks.iter().copied(),
                #[inline(always)]
                |corner, begins| {
                    let corner = 64 * skip + corner;
                    let r = ca.places[corner] as usize - columns.start;
                    band[r * width + q].add_or_subtract(weight(C, corner), begins);
                },
            );
        }
    }

    /// Adds one column of the band to `x`, and finds `y`.
    #[inline(always)]
    fn multiply(&mut self, column: usize) {
        let Product { ends, columns, entries, band, x, y, .. } = self;
        let mut running = Wide::default();
        for (change, sum) in band[column * x.len()..].iter().zip(x.iter_mut()) {
            running = running.plus(*change);
            *sum = sum.plus(running);
        }
        let mut running = Wide::default();
        let mut start = 0;
        for (&end, sum) in ends.iter().zip(y) {
            running.add_products(&entries[start..end], &columns[start..end], x);
            *sum = running;
            start = end;
        }
    }
}
