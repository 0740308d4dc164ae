//! A proved short-lex automatic structure.

use hashbrown::HashMap;

use super::{
    Composites, DifferenceMachine, Element, Elements, Move, MultiplierLabel, Reducer, Reduction, Verified,
};
use crate::automata::{DenseAcceptor, Letter, PairEdge, PairGraph, State, Word, pack, unpack};
use crate::engine::{Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{Inputs, Store, input_struct, persist_struct};
use crate::words::Generators;

/// The minimal automata of the structure, and the differences that occur in them.
#[derive(Clone)]
pub struct Structure {
    /// Keeps other modules from making one, except from a checkpoint.
    proved: (),
    /// The word acceptor, W: the short-lex least word of each element.
    pub acceptor: Table,
    /// The general multiplier: the pairs (u, v) of accepted words with u⁻¹v of length at most 1, which is their
    /// [`MultiplierLabel`].
    pub multiplier: Table,
    /// The differences in the multiplier, D_M.
    pub differences: Elements,
    /// The differences in the minimal rewriting rules, and the moves that those rules make.
    pub rule_differences: Elements,
    /// See `rule_differences`.
    pub rule_moves: Vec<Move>,
    /// What the axiom check has built. It is large, and is kept only until it is in a proof.
    pub composites: Option<Composites>,
}
persist_struct!(Structure { proved, acceptor, multiplier, differences, rule_differences, rule_moves; since 3: composites });

impl Structure {
    /// Completes an acceptor and a multiplier that have passed the axiom check. `reduce` gives short-lex forms.
    pub(super) fn new(
        engine: &Engine,
        action: Verified,
        generators: &Generators,
        (acceptor, multiplier): (Table, Table),
        mut reduce: impl FnMut(&mut Word),
    ) -> Result<Structure> {
        let pairs = generators.pairs();
        let graph = PairGraph::load(engine, &multiplier, pairs, "the multiplier")?;
        let differences = Differences::of(engine, generators, &graph, &mut reduce)?.elements;
        let words = DenseAcceptor::load(engine, &acceptor, "the word acceptor")?;
        let letters = MultiplierLabel::of_letters(generators, &mut reduce);
        let rules = MinimalRules { multiplier: graph, words, labels: &letters };
        let inputs: Inputs = &[&acceptor, &multiplier, &letters];
        let rules = engine.build(labels::MINIMAL_RULES, inputs, "listing the minimal rules", rules)?;
        let rules = engine.trim(&rules)?;
        let rules = PairGraph::load(engine, &rules, pairs, "the minimal rules")?;
        let found = Differences::of(engine, generators, &rules, &mut reduce)?;
        let rule_moves = found.moves(&rules);
        Ok(Structure {
            proved: (),
            acceptor,
            multiplier,
            differences,
            rule_differences: found.elements,
            rule_moves,
            composites: Some(action.into_composites()),
        })
    }
}

/// The differences of a trim, breadth-first automaton in which each state has only one.
pub struct Differences {
    /// The distinct differences.
    pub elements: Elements,
    /// The difference of each state.
    pub of_state: Vec<Element>,
}

impl Differences {
    /// Follows the first edge into each state.
    pub fn of(
        store: &Store,
        generators: &Generators,
        graph: &PairGraph,
        mut reduce: impl FnMut(&mut Word),
    ) -> Result<Self> {
        let mut elements = Elements::default();
        let mut of_state = vec![Element::IDENTITY];
        let mut known = HashMap::new();
        for state in graph.states() {
            if state.0 % 4096 == 0 {
                store.poll()?;
            }
            for edge in graph.edges(state) {
                if edge.target.index() == of_state.len() {
                    let step = (edge.x, of_state[state], edge.y);
                    let element =
                        known.entry(step).or_insert_with(|| elements.step(generators, step, &mut reduce));
                    of_state.push(*element);
                }
            }
        }
        Ok(Differences { elements, of_state })
    }

    /// The distinct moves that the automaton's edges make, in order.
    pub fn moves(&self, graph: &PairGraph) -> Vec<Move> {
        let of = &self.of_state;
        let moves = graph.all_edges().map(|(from, &PairEdge { x, y, target })| Move {
            from: of[from],
            x,
            y,
            to: of[target],
        });
        let mut moves = Vec::from_iter(moves.collect::<hashbrown::HashSet<Move>>());
        moves.sort_unstable();
        moves
    }
}

/// The pairs (u·x, v) in which u·x is reducible, no proper subword of it is, and v is its short-lex form.
///
/// States: the multiplier's state on (u, v), and the acceptor's on u and on u without its first letter.
struct MinimalRules<'a> {
    multiplier: PairGraph,
    words: DenseAcceptor,
    labels: &'a [MultiplierLabel],
}

impl Construction for MinimalRules<'_> {
    type Scratch = Vec<(u32, Option<[u32; 3]>)>;

    fn letters(&self) -> u32 {
        self.multiplier.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        [[0; 4], [0; 4], [0xff; 4]].concat()
    }

    fn expand(&self, key: &[u8], found: &mut Self::Scratch, out: &mut Successors) -> u32 {
        if key.is_empty() {
            return 1;
        }
        let [state, whole, tail] = unpack(key).map(State);
        let graph = &self.multiplier;
        let pairs = graph.pairs;
        for x in pairs.singles() {
            let tail = if tail.0 == u32::MAX { Some(State::START) } else { self.words.step(tail, x) };
            let Some(tail) = tail else { continue };
            if let Some(whole) = self.words.step(whole, x) {
                let edges = graph.edges_on(state, x).filter(|edge| state != State::START || edge.y != x);
                found.extend(edges.map(|it| (pairs.join(x, it.y), Some([it.target.0, whole.0, tail.0]))));
                continue;
            }
            let padded = graph.edges_on(state, pairs.pad()).map(|edge| (edge.y, edge.target));
            let is_end = |&(_, end): &(Letter, State)| graph.labels[end] == self.labels[x.index()].0;
            found.extend(
                padded.chain([(pairs.pad(), state)]).filter(is_end).map(|(y, _)| (pairs.join(x, y), None)),
            );
        }
        for (pair, target) in found.drain(..) {
            match target {
                Some(target) => out.push_with(pair, |bytes| pack(bytes, target)),
                None => out.push(pair, &[]),
            }
        }
        0
    }
}

/// A structure loaded for computing in the group.
pub struct AutomaticGroup<'a> {
    /// The generators.
    pub generators: &'a Generators,
    /// The automata.
    pub structure: &'a Structure,
    /// The word acceptor.
    pub words: DenseAcceptor,
    /// The machine of the minimal rules.
    pub rules: DifferenceMachine,
}
input_struct!(AutomaticGroup<'_> { generators, structure });

impl<'a> AutomaticGroup<'a> {
    /// Loads the word acceptor and the minimal rules.
    pub fn new(store: &Store, generators: &'a Generators, structure: &'a Structure) -> Result<Self> {
        let words = DenseAcceptor::load(store, &structure.acceptor, "the word acceptor")?;
        let count = structure.rule_differences.count();
        let rules = DifferenceMachine::new(store, generators.pairs(), count, structure.rule_moves.clone())?;
        Ok(AutomaticGroup { generators, structure, words, rules })
    }

    /// Reduction to short-lex forms.
    pub fn reducer(&self) -> Reducer<'_> {
        Reducer { moves: &self.rules, acceptor: &self.words }
    }

    /// One reduction for each of the engine's threads.
    pub fn reductions(&self, engine: &Engine) -> Vec<Reduction<'_>> {
        (0..engine.threads).map(|_| self.reducer().start()).collect()
    }

    /// The short-lex form of the inverse of each of `elements`, in order.
    pub fn inverses(&self, elements: &Elements) -> impl Iterator<Item = Word> {
        let mut reduction = self.reducer().start();
        elements.words().iter().map(move |word| reduction.product(&[&self.generators.invert(word)]))
    }

    /// All moves among some elements.
    pub fn moves(&self, engine: &Engine, elements: &Elements) -> Result<Vec<Move>> {
        DifferenceMachine::closure(engine, self.generators, elements, || self.reducer().function())
    }

    /// The word-difference machine associated with some elements.
    pub fn machine(&self, engine: &Engine, elements: &Elements) -> Result<DifferenceMachine> {
        self.reducer().machine(engine, self.generators, elements)
    }
}

impl Reducer<'_> {
    /// The word-difference machine associated with some elements.
    pub fn machine(
        self,
        engine: &Engine,
        generators: &Generators,
        elements: &Elements,
    ) -> Result<DifferenceMachine> {
        let moves = DifferenceMachine::closure(engine, generators, elements, || self.function())?;
        DifferenceMachine::new(engine, generators.pairs(), elements.count(), moves)
    }
}
