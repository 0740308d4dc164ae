//! The sum over the accepting triples of FRD³, without listing them.
//!
//! Corners (σ_a, Σ_a), (σ_b, Σ_b), (σ_c, Σ_c) over a small triangle are accepted when σ_a ∈ Σ_b, σ_b ∈ Σ_c and
//! σ_c ∈ Σ_a. Each condition ties only two corners, so the sum over b and c is a product of matrices indexed by
//! states of W: B[σ_a, σ_b] adds the weights of the corners (σ_b, Σ) with σ_a ∈ Σ, and C[σ_b, σ_c] likewise.

use super::rings::Ring;
use crate::automata::State;
use crate::engine::Engine;
use crate::error::Result;
use crate::hyperbolic::triangles::{Corner, Corners, Kind, SmallTriangles};
use crate::store::Reservation;

/// The corners of one kind that have the same state of W.
#[derive(Clone, Copy)]
struct Run {
    forward: State,
    start: u32,
    end: u32,
}

/// The corner reader and the small triangles, arranged for summing.
pub struct Closure<'a> {
    /// The corner reader.
    pub corners: &'a Corners<'a>,
    /// The small triangles.
    pub small: &'a SmallTriangles,
    /// The runs of each kind.
    runs: Vec<Vec<Run>>,
    /// The number of states of W.
    words: usize,
    /// The kinds that are joined to more states of W, over all their small triangles, than W has; the most first.
    popular: Vec<Kind>,
}

/// The weights of the corners, in the order of [`Corners::all`].
struct Weights<V> {
    single: Vec<V>,
    /// For some kinds, [`Closure::joining`] for each run and each state of W.
    tables: Vec<Vec<V>>,
}

/// One thread's buffers.
struct Buffers<R: Ring> {
    /// The sum of B·C so far: a row over the runs of kind a, for each state of W that has been σ_c.
    total: Vec<R::Value>,
    rows: Vec<State>,
    row_of: Vec<u32>,
    /// B, with a row for each run of kind b that joins some run of kind a.
    b: Vec<R::Value>,
    b_states: Vec<State>,
    sums: Vec<R::Sum>,
}

const UNUSED: u32 = u32::MAX;

impl<'a> Closure<'a> {
    /// Groups the corners.
    pub fn new(corners: &'a Corners<'a>, small: &'a SmallTriangles) -> Closure<'a> {
        let runs = |kind| {
            let mut end = corners.range(kind).start as u32;
            let run = |group: &[Corner]| {
                end += group.len() as u32;
                Run { forward: group[0].forward, start: end - group.len() as u32, end }
            };
            corners.of_kind(kind).chunk_by(|a, b| a.forward == b.forward).map(run).collect()
        };
        let words = corners.all().iter().map(|corner| corner.forward.index() + 1).max().unwrap_or(0);
        let runs: Vec<Vec<Run>> = (0..corners.kinds()).map(runs).collect();
        let mut uses = vec![0; runs.len()];
        for (a, (b, c)) in (0..corners.kinds()).flat_map(|a| small.closing(a).map(move |kinds| (a, kinds))) {
            uses[b as usize] += runs[a as usize].len();
            uses[c as usize] += runs[b as usize].len();
        }
        let mut popular = Vec::from_iter((0..corners.kinds()).filter(|&kind| uses[kind as usize] > words));
        popular.sort_by_key(|&kind| std::cmp::Reverse(uses[kind as usize]));
        Closure { corners, small, runs, words, popular }
    }

    /// For each state a, the sum of weight(b)·weight(c) over the accepting triples (a, b, c).
    pub fn sums<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        weight: impl Fn(State) -> R::Value,
    ) -> Result<Vec<R::Value>> {
        let (all, widest) = (self.corners.all(), self.runs.iter().map(Vec::len).max().unwrap_or(0));
        let room = 3 * all.len() + engine.threads * widest * (widest + self.words);
        let _memory = engine.reserve(room * size_of::<R::Value>(), "the weights of the triangles")?;
        let (weights, _tables) =
            self.tabulate(engine, ring, all.iter().map(|corner| weight(corner.state)).collect())?;
        let buffers = |_| {
            let (total, rows, b, b_states, sums) = Default::default();
            Buffers::<R> { total, rows, row_of: vec![UNUSED; self.words], b, b_states, sums }
        };
        let kinds = (0..self.corners.kinds()).filter(|&kind| !self.runs[kind as usize].is_empty());
        let sums = engine.run_on(
            &mut Vec::from_iter((0..engine.threads).map(buffers)),
            kinds.collect(),
            |buffers, kind| self.sums_of_kind(engine, ring, &weights, kind, buffers),
        )?;
        let mut by_state = vec![R::Value::default(); all.len()];
        all.iter().zip(sums.into_iter().flatten()).for_each(|(corner, sum)| by_state[corner.state] = sum);
        Ok(by_state)
    }

    /// Adds tables for as many of the popular kinds as half the free memory holds.
    fn tabulate<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        single: Vec<R::Value>,
    ) -> Result<(Weights<R::Value>, Reservation)> {
        let (mut bytes, mut chosen) = (0, vec![false; self.runs.len()]);
        for &kind in &self.popular {
            let size = self.runs[kind as usize].len() * self.words * size_of::<R::Value>();
            chosen[kind as usize] = bytes + size <= engine.available() / 2;
            bytes += if chosen[kind as usize] { size } else { 0 };
        }
        let memory = engine.reserve(bytes, "the weights of the triangles")?;
        let tables = engine.run(self.runs.iter().zip(chosen), |(runs, chosen)| {
            let mut table = vec![R::Value::default(); if chosen { runs.len() * self.words } else { 0 }];
            for (run, row) in runs.iter().zip(table.chunks_exact_mut(self.words)) {
                let range = run.start as usize..run.end as usize;
                for (corner, &weight) in self.corners.all()[range.clone()].iter().zip(&single[range]) {
                    for (part, &members) in
                        row.chunks_mut(64).zip(self.corners.reversed.members(corner.backward))
                    {
                        let mut members = members & (u64::MAX >> (64 - part.len()));
                        while members != 0 {
                            let entry = &mut part[members.trailing_zeros() as usize];
                            *entry = ring.add(*entry, weight);
                            members &= members - 1;
                        }
                    }
                }
            }
            engine.poll().map(|()| table)
        })?;
        Ok((Weights { single, tables }, memory))
    }

    /// The weight of the corners in one run of a kind that a side in state `from` joins.
    #[inline(always)]
    fn joining<R: Ring>(
        &self,
        ring: &R,
        weights: &Weights<R::Value>,
        from: State,
        (kind, index): (Kind, usize),
    ) -> R::Value {
        if let Some(&weight) = weights.tables[kind as usize].get(index * self.words + from.index()) {
            return weight;
        }
        let run = self.runs[kind as usize][index];
        let range = run.start as usize..run.end as usize;
        self.corners.all()[range.clone()].iter().zip(&weights.single[range]).fold(
            R::Value::default(),
            |sum, (corner, &weight)| {
                ring.add(
                    sum,
                    std::hint::select_unpredictable(
                        self.corners.reversed.joins(from, corner.backward),
                        weight,
                        R::Value::default(),
                    ),
                )
            },
        )
    }

    fn sums_of_kind<R: Ring>(
        &self,
        engine: &Engine,
        ring: &R,
        weights: &Weights<R::Value>,
        kind: Kind,
        buffers: &mut Buffers<R>,
    ) -> Result<Vec<R::Value>> {
        let (own, zero) = (&self.runs[kind as usize], R::Value::default());
        let Buffers { total, rows, row_of, b, b_states, sums } = buffers;
        for (index, (b_kind, c_kind)) in self.small.closing(kind).enumerate() {
            let (b_runs, c_runs) = (&self.runs[b_kind as usize], &self.runs[c_kind as usize]);
            if index % 256 == 0 {
                engine.poll()?;
            }
            b.clear();
            b_states.clear();
            for (index, run) in b_runs.iter().enumerate() {
                b.extend(own.iter().map(|a| self.joining(ring, weights, a.forward, (b_kind, index))));
                match b[b_states.len() * own.len()..].iter().all(|&value| value == zero) {
                    true => b.truncate(b_states.len() * own.len()),
                    false => b_states.push(run.forward),
                }
            }
            for (index, run) in c_runs.iter().enumerate() {
                for (states, b) in b_states.chunks(R::TERMS).zip(b.chunks(R::TERMS.saturating_mul(own.len())))
                {
                    sums.clear();
                    for (&state, b_row) in states.iter().zip(b.chunks_exact(own.len())) {
                        let c = self.joining(ring, weights, state, (c_kind, index));
                        if c != zero {
                            sums.resize(own.len(), R::Sum::default());
                            sums.iter_mut()
                                .zip(b_row)
                                .for_each(|(sum, &b)| *sum = ring.add_product(*sum, b, c));
                        }
                    }
                    if sums.is_empty() {
                        continue;
                    }
                    if row_of[run.forward] == UNUSED {
                        row_of[run.forward] = total.len() as u32;
                        rows.push(run.forward);
                        total.resize(total.len() + own.len(), zero);
                    }
                    let row = &mut total[row_of[run.forward] as usize..];
                    row.iter_mut()
                        .zip(&*sums)
                        .for_each(|(value, &sum)| *value = ring.add(*value, ring.settle(sum)));
                }
            }
        }

        let mut result = Vec::with_capacity(self.corners.range(kind).len());
        for (column, run) in own.iter().enumerate() {
            result.extend(self.corners.all()[run.start as usize..run.end as usize].iter().map(|corner| {
                let joined = rows
                    .iter()
                    .zip(total.chunks_exact(own.len()))
                    .filter(|(c, _)| self.corners.reversed.joins(**c, corner.backward));
                joined.fold(zero, |sum, (_, row)| ring.add(sum, row[column]))
            }));
        }
        rows.drain(..).for_each(|state| row_of[state] = UNUSED);
        total.clear();
        Ok(result)
    }
}
