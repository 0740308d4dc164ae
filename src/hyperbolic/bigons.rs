//! The differences and widths of geodesic bigons, by composing GE with its transpose.

use super::geodesics::Geodesics;
use crate::automata::{PairGraph, compose, composite_paths, relabel, transpose};
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::group::{Differences, Element, Elements, Group};
use crate::store::persist_struct;

/// What is known of the bigons of a hyperbolic group.
#[derive(Clone)]
pub struct Bigons {
    /// The pairs of geodesics that share both end vertices.
    pub pairs: Table,
    /// Their differences.
    pub differences: Elements,
    /// γ′: the greatest length among D_M and the differences between a geodesic and its short-lex form.
    pub gamma_prime: usize,
    /// Twice Papasoglu's constant, which may be half an odd number.
    pub twice_papasoglu: usize,
}
persist_struct!(Bigons { pairs, differences, gamma_prime, twice_papasoglu });

/// Measures the bigons.
pub fn measure(engine: &Engine, group: &Group, geodesics: &Geodesics) -> Result<Bigons> {
    let (generators, pairs, equality) = (group.generators, group.generators.pairs(), &geodesics.equality);
    let differences = |table: &Table| {
        let graph = PairGraph::load(engine, table, pairs, "an automaton of bigons")?;
        Differences::of(engine, generators, &graph, group.reducer().function()).map(|found| (found, graph))
    };
    let gamma_prime = differences(equality)?.0.elements.longest().max(group.structure.differences.longest());
    let back = transpose(engine, equality, pairs)?;
    let closed = compose(engine, equality, &back, pairs)?;

    // The sides of a bigon that ends at the midpoint of an edge are equally long, and end at neighbours.
    let unpadded =
        |pair| Some(pair).filter(|&pair| pairs.split(pair).0.max(pairs.split(pair).1) != pairs.pad());
    let neighbours = engine.trim(&relabel(
        engine,
        &group.structure.multiplier,
        pairs.count(),
        |label| label,
        unpadded,
    )?)?;
    let half = compose(engine, equality, &neighbours, pairs)?;
    let (all, graph) = differences(&composite_paths(engine, (&half, &back), pairs, |_, label| label)?)?;

    // Between times i and i + 1, the shortest way from one side to the other leaves each edge by one of its ends.
    let mut reduction = group.reducer().start();
    let mut length =
        |x, from: Element, y| reduction.product(&[&generators.between(x, all.elements.word(from), y)]).len();
    let mut twice_papasoglu = 0;
    for step in all.moves(&graph) {
        let (before, after) = (all.elements.word(step.from).len(), all.elements.word(step.to).len());
        if before + after > 0 && before + after + 2 > twice_papasoglu {
            let across = length(pairs.pad(), step.from, step.y).min(length(step.x, step.from, pairs.pad()));
            twice_papasoglu = twice_papasoglu.max((before + after + 2).min(2 * across + 2));
        }
    }
    Ok(Bigons { differences: differences(&closed)?.0.elements, pairs: closed, gamma_prime, twice_papasoglu })
}
