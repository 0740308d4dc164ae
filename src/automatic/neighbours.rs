//! The pairs of words whose differences the multiplier needs, but no rule has.

use super::{DifferenceMachine, Elements, Reducer, Reduction};
use crate::automata::{Letter, Word, WordPairs};
use crate::store::persist_struct;
use crate::words::Generators;

/// Pairs (u, v) with u⁻¹v a generator. Differences are kept only as these pairs, so one that came from a word
/// since found to be reducible disappears with it.
#[derive(Clone, Default)]
pub(super) struct NeighbourPairs(WordPairs);
persist_struct!(NeighbourPairs { 0 });

impl NeighbourPairs {
    /// Adds the differences of a pair, and keeps the pair if any was new.
    fn offer(
        &mut self,
        generators: &Generators,
        reduce: impl FnMut(&mut Word),
        (u, v): (Word, Word),
        elements: &mut Elements,
    ) -> bool {
        let known = elements.count();
        elements.add_pair(generators, &u, &v, reduce);
        let new = elements.count() > known;
        self.0.extend(new.then_some((u, v)));
        new
    }

    /// Reduces every pair again, adds its differences, and drops it if they were all there.
    pub(super) fn review(
        &mut self,
        generators: &Generators,
        mut reduce: impl FnMut(&mut Word),
        elements: &mut Elements,
    ) {
        let mut old = std::mem::take(&mut self.0);
        old.sort_by_key(|(u, _)| u.len());
        for (mut u, mut v) in old {
            reduce(&mut u);
            reduce(&mut v);
            self.offer(generators, &mut reduce, (u, v), elements);
        }
    }

    /// Adds the differences that give the `unpartnered` words their partners. Where `moves` has all of a pair's
    /// differences and still does not join it, reduction has missed an equation: those are returned.
    pub(super) fn learn(
        &mut self,
        generators: &Generators,
        reducer: Reducer,
        moves: &DifferenceMachine,
        unpartnered: &[Word],
        elements: &mut Elements,
    ) -> WordPairs {
        let mut reduction = reducer.start();
        let mut stuck = Vec::new();
        let known = elements.count();
        for (u, x) in unpartnered.iter().flat_map(|u| generators.letters().map(move |x| (u, x))) {
            let v = reduction.product(&[u, &[x]]);
            let end = elements.find(&reduction.product(&[&[x]]));
            if (v.len() + 1 < u.len() || moves.run(u, &v) != end)
                && !self.offer(generators, |word| reduction.reduce(word), (u.clone(), v.clone()), elements)
            {
                stuck.push((u, x, v));
            }
        }
        stuck.truncate(if elements.count() == known { 256 } else { 0 });
        stuck.into_iter().flat_map(|(u, x, v)| mismatches(generators, &mut reduction, u, x, &v)).collect()
    }
}

/// True equations along a pair with u·x = v: those behind each move, and the end's being x.
fn mismatches(
    generators: &Generators,
    reduction: &mut Reduction,
    u: &[Letter],
    x: Letter,
    v: &[Letter],
) -> WordPairs {
    let pad = generators.pairs().pad();
    let mut difference = Word::new();
    let mut equations = Vec::new();
    for (a, b) in generators.pairs().zip(u, v) {
        let next = reduction.product(&[&generators.between(a, &difference, b)]);
        let left = reduction.product(&[&generators.between(a, &difference, pad)]);
        let right = reduction.product(&[&generators.between(pad, &next, generators.inverse(b))]);
        equations.push((left, right));
        difference = next;
    }
    equations.push((difference, reduction.product(&[&[x]])));
    equations.push((u.to_vec(), reduction.product(&[v, &[generators.inverse(x)]])));
    equations.retain(|(left, right)| left != right);
    equations
}
