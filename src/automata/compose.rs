//! The composite of two two-tape automata: the pairs (u, w) with some v such that the first accepts (u, v)
//! and the second (v, w).
//!
//! States: pairs of states, each marked once its own two words have ended. Most such pairs lead nowhere, so the
//! product is trimmed before it is determinised, which keeps the subsets small.

use std::collections::BTreeMap;

use super::{PairEdge, PairGraph, Pairs, State, minimal, pack, unpack};
use crate::engine::{Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{Input, Inputs, Saver};

/// Marks a state whose words have ended.
const ENDED: u32 = 1 << 31;

/// How a pair in a composite gets its label from the two that led to it.
pub enum Labelling<'a> {
    /// It takes the second.
    Second,
    /// It is looked up, and is 0 if it is not there.
    Products(&'a BTreeMap<(u32, u32), u32>),
}

impl Input for Labelling<'_> {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        let Labelling::Products(products) = self else { return false.feed(out) };
        (true, Vec::from_iter(products.iter().map(|(&labels, &product)| (labels, product)))).feed(out)
    }
}

struct Composition<'a> {
    first: PairGraph,
    second: PairGraph,
    labelling: &'a Labelling<'a>,
}

/// The move of an accepting state that reads padding on both tapes.
#[inline(always)]
fn idle(graph: &PairGraph, state: u32) -> Option<PairEdge> {
    let pad = graph.pairs.pad();
    let accepts = graph.labels[(state & !ENDED) as usize] != 0;
    accepts.then_some(PairEdge { x: pad, y: pad, target: State(state | ENDED) })
}

#[inline(always)]
fn edges(graph: &PairGraph, state: u32) -> &[PairEdge] {
    if state & ENDED == 0 { graph.edges(State(state)) } else { &[] }
}

impl Construction for Composition<'_> {
    type Scratch = Vec<(u32, [u32; 2])>;

    fn letters(&self) -> u32 {
        self.first.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 8]
    }

    #[inline]
    fn expand(&self, key: &[u8], found: &mut Self::Scratch, out: &mut Successors) -> u32 {
        let [a, b] = unpack(key);
        let pairs = self.first.pairs;
        let idle_a = idle(&self.first, a);
        let idle_b = idle(&self.second, b);
        let theirs = edges(&self.second, b);
        let mut add = |one: &PairEdge, two: &PairEdge| {
            found.push((pairs.join(one.x, two.y), [one.target.0, two.target.0]))
        };
        for one in edges(&self.first, a).iter().chain(&idle_a) {
            let from = theirs.partition_point(|two| two.x < one.y);
            theirs[from..].iter().take_while(|two| two.x == one.y).for_each(|two| add(one, two));
            if let Some(two) = idle_b.filter(|_| one.y == pairs.pad() && one.x != pairs.pad()) {
                add(one, &two);
            }
        }
        found.sort_unstable_by_key(|&(pair, _)| pair);
        for (pair, targets) in found.drain(..) {
            out.push_with(pair, |bytes| pack(bytes, targets));
        }
        if idle_a.is_none() || idle_b.is_none() {
            return 0;
        }
        let first = self.first.labels[(a & !ENDED) as usize];
        let second = self.second.labels[(b & !ENDED) as usize];
        match self.labelling {
            Labelling::Second => second,
            Labelling::Products(products) => products.get(&(first, second)).copied().unwrap_or(0),
        }
    }
}

/// The composite as a trim nondeterministic automaton.
pub fn composite_paths(
    engine: &Engine,
    (first, second): (&Table, &Table),
    pairs: Pairs,
    labelling: &Labelling,
) -> Result<Table> {
    if first.states() == 0 || second.states() == 0 {
        return Ok(Table::empty(first.layout));
    }
    let inputs: Inputs = &[first, second, labelling];
    engine.step(labels::COMPOSITE_PATHS, inputs, || {
        let load = |table| PairGraph::load(engine, table, pairs, "a factor of a composite");
        let product = Composition { first: load(first)?, second: load(second)?, labelling };
        engine.trim(&engine.build(labels::PRODUCT, inputs, "composing", product)?)
    })
}

/// The minimal automaton of the composite, with the labels of the second.
pub fn compose(engine: &Engine, first: &Table, second: &Table, pairs: Pairs) -> Result<Table> {
    engine.step(labels::COMPOSE, &[first, second], || {
        minimal(engine, &composite_paths(engine, (first, second), pairs, &Labelling::Second)?.into())
    })
}
