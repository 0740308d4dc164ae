//! The differences and widths of geodesic bigons, by composing GE with its transpose.

use std::collections::VecDeque;

use super::Geodesics;
use crate::automata::{Labelling, PairGraph, State, Word, compose, composite_paths, transpose};
use crate::automatic::{AutomaticGroup, Differences, Elements};
use crate::engine::{Engine, LeastPaths, Table};
use crate::error::Result;
use crate::labels;
use crate::store::persist_struct;

pub(super) const WHAT: &str = "an automaton of bigons";

/// What is known of the bigons of a hyperbolic group.
#[derive(Clone)]
pub struct Bigons {
    /// The pairs of geodesics that share both end vertices.
    pub pairs: Table,
    /// Their differences.
    pub differences: Elements,
    /// γ′: the greatest length among D_M and the differences between a geodesic and its short-lex form.
    pub gamma_prime: usize,
    /// One of `pairs` with a difference of the greatest length.
    pub widest: (Word, Word),
}
persist_struct!(Bigons { pairs, differences, gamma_prime; since 2: widest });

/// The differences of a trim, breadth-first two-tape table, and the table in memory.
pub(super) fn differences(
    engine: &Engine,
    group: &AutomaticGroup,
    table: &Table,
) -> Result<(Differences, PairGraph)> {
    let graph = PairGraph::load(engine, table, group.generators.pairs(), WHAT)?;
    Ok((Differences::of(engine, group.generators, &graph, group.reducer().function())?, graph))
}

/// Measures the bigons, as one step. Unless it is to be `minimal`, their automaton is left nondeterministic.
pub fn measure(
    engine: &Engine,
    group: &AutomaticGroup,
    geodesics: &Geodesics,
    minimal: bool,
) -> Result<Bigons> {
    engine.step(labels::BIGONS.keyed(minimal.into()), &[group, geodesics], || {
        let pairs = group.generators.pairs();
        let equality = geodesics.equality();
        let gamma = group.structure.differences.longest();
        let gamma_prime = differences(engine, group, equality)?.0.elements.longest().max(gamma);
        let back = transpose(engine, equality, pairs)?;
        let closed = match minimal {
            true => compose(engine, equality, &back, pairs)?,
            false => composite_paths(engine, (equality, &back), pairs, &Labelling::Second)?,
        };
        let (found, graph) = differences(engine, group, &closed)?;
        let widest = widest(engine, &closed, &graph, &found)?;
        Ok(Bigons { pairs: closed, differences: found.elements, gamma_prime, widest })
    })
}

/// The least path to the first state with a longest difference, and a shortest way on to acceptance.
fn widest(engine: &Engine, table: &Table, graph: &PairGraph, found: &Differences) -> Result<(Word, Word)> {
    let longest = found.elements.longest();
    let is_widest = |&state: &State| found.elements.word(found.of_state[state]).len() == longest;
    let start = graph.states().find(is_widest).unwrap_or(State::START);
    let mut path = LeastPaths::new(engine, table, start.0.into())?.words(&[start.0.into()])?.concat();

    let _memory = engine.reserve(16 * graph.size(), WHAT)?;
    let mut parents = vec![None; graph.size()];
    let mut queue = VecDeque::new();
    let mut state = start;
    while graph.labels[state] == 0 {
        for edge in graph.edges(state) {
            if parents[edge.target].is_none() {
                parents[edge.target] = Some((state, graph.pairs.join(edge.x, edge.y)));
                queue.push_back(edge.target);
            }
        }
        state = queue.pop_front().expect("the automaton is trim");
    }
    let middle = path.len();
    while let Some((parent, pair)) = parents[state].filter(|_| state != start) {
        path.insert(middle, pair);
        state = parent;
    }
    Ok(graph.pairs.unzip(&path))
}
