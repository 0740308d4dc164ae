//! Finding the differences of geodesics as a fixed point, with no subset construction.
//!
//! If GE accepts (w, v), and the short-lex form v′ of v·x is one letter longer than v, then w·x is a geodesic with the form
//! v′. A round adds the differences of all such pairs at once. When none is new, GE has every geodesic, by induction.

use super::measure::differences;
use crate::automata::{PairGraph, State, pack, unpack};
use crate::automatic::{AutomaticGroup, Elements, MultiplierLabel};
use crate::engine::{Bounds, Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::labels;

/// The pairs (w, v″) for which some v″·y is such a v′.
///
/// States: GE's on (w, v), and the multiplier's on (v, v″).
struct Longer {
    equality: PairGraph,
    multiplier: PairGraph,
}

impl Construction for Longer {
    type Scratch = Vec<(u32, [u32; 2])>;

    fn letters(&self) -> u32 {
        self.equality.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 8]
    }

    fn expand(&self, key: &[u8], found: &mut Self::Scratch, out: &mut Successors) -> u32 {
        let [before, between] = unpack(key).map(State);
        let pairs = self.equality.pairs;
        for one in self.equality.edges(before) {
            let edges = self.multiplier.edges_on(between, one.y).filter(|two| two.y != pairs.pad());
            found.extend(edges.map(|two| (pairs.join(one.x, two.y), [one.target.0, two.target.0])));
        }
        found.sort_unstable_by_key(|&(pair, _)| pair);
        found.drain(..).for_each(|(pair, targets)| out.push_with(pair, |bytes| pack(bytes, targets)));
        let mut ends = self.multiplier.edges_on(between, pairs.pad());
        let is_longer = ends.any(|end| self.multiplier.labels[end.target] != MultiplierLabel::NONE.0);
        u32::from(self.equality.labels[before] != 0 && is_longer)
    }
}

/// Evidence that a GE has every geodesic.
pub struct FixedPoint(());

/// Adds the differences of one round to `elements`, from which `equality` was built. Returns the evidence if none is new,
/// and the states that it took.
pub fn extend(
    engine: &Engine,
    group: &AutomaticGroup,
    equality: &Table,
    elements: &mut Elements,
) -> Result<(Option<FixedPoint>, u64)> {
    let pairs = group.generators.pairs();
    let longer = Longer {
        equality: PairGraph::load(engine, equality, pairs, "the automaton GE")?,
        multiplier: PairGraph::load(engine, &group.structure.multiplier, pairs, "the multiplier")?,
    };
    let all =
        engine.explore(labels::LONGER, &[group, equality], "lengthening geodesics", longer, Bounds::NONE)?;
    let (found, _) = differences(engine, group, &engine.trim(&all.table)?)?;
    let known = elements.count();
    found.elements.words().iter().for_each(|word| _ = elements.insert(word));
    let evidence = all.exhaustive().filter(|_| elements.count() == known);
    Ok((evidence.map(|_| FixedPoint(())), all.table.states()))
}
