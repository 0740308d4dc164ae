//! The number of ends of an infinite hyperbolic group. `docs/conjugacy.md` gives the argument.
//!
//! Take the short-lex words of length n that go on for ever, and join two if the multiplier can read them and then go on for
//! ever. The group has one end exactly when all these graphs are connected.

use hashbrown::HashSet;

use super::Geometry;
use super::calculator::Calculator;
use super::levels::{Level, Surroundings};
use crate::automata::{Directions, Endless, PairGraph, State, endless_part, relabel};
use crate::engine::Engine;
use crate::error::{Result, unless_too_large};
use crate::results::Ends;
use crate::store::Reservation;

/// The most pairs in a graph from which a larger one is made.
const MOST_PAIRS: usize = 1 << 23;

/// The test with neighbours costs far more than that without, so it goes this many levels less deep.
const HANDICAP: usize = 2;

/// The most kinds of surroundings that it takes on.
const MOST_SURROUNDINGS: usize = 1 << 20;

impl Geometry {
    /// The number of ends, unless the graphs outgrow their bound or the budget before they show it.
    pub(super) fn ends(&self, calculator: &mut Calculator) -> Result<Option<Ends>> {
        let engine = self.engine();
        let multiplier = self.solved.multiplier.as_ref().expect("a set with a δ has a structure");
        let table = endless_part(engine, multiplier, Directions::Forwards)?;
        let graph = &PairGraph::load(engine, &table, self.machine.pairs, "the multiplier")?;
        let diagonal = diagonal_states(graph);
        // Finitely many rays leave 1 unless a ray can branch after any number of letters.
        let pairs = graph.pairs;
        let is_diagonal = |pair| Some(pairs.split(pair)).filter(|(x, y)| x == y).map(|_| pair);
        let rays = relabel(engine, &table, pairs.count(), |label| label, is_diagonal)?;
        let far = Endless::of(engine, &rays, Directions::Both)?;
        let branches = |&state: &State| graph.edges(state).iter().filter(|edge| edge.x == edge.y).count() > 1;
        if !diagonal.iter().any(|state| far.contains(state.0.into()) && branches(state)) {
            return Ok(Some(Ends::Two));
        }
        if let Some(ends) = unless_too_large(one_or_many(engine, graph, 1))?.flatten() {
            return Ok(Some(ends));
        }
        // Touching cylinders give the same components by far shorter paths, but their automaton costs about as much as δ.
        let mut by_cylinders = || {
            let (table, _) = self.asymptotic(calculator, self.geodesic_acceptor())?;
            one_or_many(engine, &PairGraph::load(engine, &table, pairs, "the asymptotic pairs")?, 2)
        };
        unless_too_large(by_cylinders()).map(Option::flatten)
    }
}

/// The states that a word beside itself leads to.
fn diagonal_states(graph: &PairGraph) -> Vec<State> {
    let mut is_seen = vec![false; graph.size()];
    is_seen[0] = true;
    let mut states = vec![State::START];
    let mut next = 0;
    while let Some(&state) = states.get(next) {
        let targets = graph.edges(state).iter().filter(|edge| edge.x == edge.y).map(|edge| edge.target);
        states.extend(targets.filter(|&target| !std::mem::replace(&mut is_seen[target], true)));
        next += 1;
    }
    states
}

/// A graph that is not connected shows many ends. One end follows by induction if the first `depth` graphs are connected, and
/// the children of each word are connected among the descendants of their ancestor `depth` levels up, or of its neighbours
/// within `radius`.
fn one_or_many(engine: &Engine, graph: &PairGraph, radius: usize) -> Result<Option<Ends>> {
    let mut alone = Vec::from_iter(diagonal_states(graph).into_iter().map(Surroundings::alone));
    let mut with_neighbours = None;
    let mut whole = Level::of(engine, &Surroundings::alone(State::START))?;
    let mut depth = 0;
    while whole.size() <= MOST_PAIRS {
        whole = whole.next(engine, graph)?;
        depth += 1;
        if whole.components().iter().any(|&leader| leader != 0) {
            return Ok(Some(Ends::Infinite));
        }
        if all_join_siblings(engine, graph, &mut alone, depth)? {
            return Ok(Some(Ends::One));
        }
        if depth == HANDICAP + 1 {
            with_neighbours = unless_too_large(all_surroundings(engine, graph, radius))?.flatten();
        }
        if let Some((cases, _)) = &mut with_neighbours
            && all_join_siblings(engine, graph, cases, depth - HANDICAP)?
        {
            return Ok(Some(Ends::One));
        }
    }
    Ok(None)
}

/// The surroundings of all words, unless they are too many.
fn all_surroundings(
    engine: &Engine,
    graph: &PairGraph,
    radius: usize,
) -> Result<Option<(Vec<Surroundings>, Reservation)>> {
    let mut memory = engine.reserve(0, "the surroundings of words")?;
    let mut bytes = 0;
    let mut all = vec![Surroundings::alone(State::START)];
    let mut seen: HashSet<_> = all.iter().cloned().collect();
    let mut next = 0;
    while let Some(parent) = all.get(next) {
        let level = Level::of(engine, parent)?.next(engine, graph)?;
        for child in level.own.clone().map(|child| level.around(child, radius)) {
            if seen.insert(child.clone()) {
                bytes += 2 * child.footprint();
                all.push(child);
            }
        }
        engine.resize(&mut memory, bytes)?;
        if all.len() > MOST_SURROUNDINGS {
            return Ok(None);
        }
        next += 1;
    }
    Ok(Some((all, memory)))
}

/// Whether, below each of some ancestors, the words with the same parent are connected at some depth.
fn all_join_siblings(
    engine: &Engine,
    graph: &PairGraph,
    ancestors: &mut [Surroundings],
    depth: usize,
) -> Result<bool> {
    for index in 0..ancestors.len() {
        let level = (0..depth)
            .try_fold(Level::of(engine, &ancestors[index])?, |level, _| level.next(engine, graph))?;
        let leaders = level.components();
        let is_parted = |word: usize| {
            level.words[word - 1].0 == level.words[word].0 && leaders[word - 1] != leaders[word]
        };
        if level.own.clone().skip(1).any(is_parted) {
            // The one that has failed is the likeliest to fail again.
            ancestors.swap(0, index);
            return Ok(false);
        }
    }
    Ok(true)
}

#[test]
fn ends_that_do_not_fit_are_left_open() {
    let folder = tempfile::tempdir().unwrap();
    let given = include_str!("../../configs/groups/g3.group").parse().unwrap();
    let options = crate::Options::new(64 << 20).threads(1).generators(crate::GeneratorChoice::Given);
    let group = crate::Group::new(&given, folder.path(), &options).unwrap();
    let (_, solved, geometry) = group.hyperbolic().unwrap().parts();
    let engine = &solved.engine;
    let with_room = |step| {
        let _crowd =
            engine.reserve(engine.available() - (4096.0 * 1.1f64.powi(step)) as usize, "a test").unwrap();
        unless_too_large(solved.calculate(|it| geometry.unwrap().ends(it))).unwrap()
    };
    let mut found = Vec::from_iter((0..80).filter_map(with_room));
    found.dedup();
    assert_eq!(found, [None, Some(Ends::One)]);
}
