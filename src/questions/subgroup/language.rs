//! The short-lex words of a subgroup, as an automaton.

use crate::actions::graph::{Graph, Vertex};
use crate::automata::{DenseAcceptor, State, pack, unpack};
use crate::engine::{Bounds, Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::labels;

/// The loops of a graph that the word acceptor accepts. States: one of that acceptor, and a vertex.
struct AcceptedLoops<'a> {
    words: &'a DenseAcceptor,
    graph: &'a Graph,
}

impl Construction for AcceptedLoops<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.words.letters().into()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 8]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [state, vertex] = unpack(key);
        for (x, state) in self.words.edges(State(state)) {
            if let Some(vertex) = self.graph.step(Vertex(vertex), x) {
                out.push_with(x.0.into(), |bytes| pack(bytes, [state.0, vertex.0]));
            }
        }
        (Vertex(vertex) == Vertex::BASE).into()
    }
}

/// The minimal automaton of a subgroup's short-lex words.
pub struct SubgroupWords {
    /// It has no dead state.
    pub table: Table,
    /// The same in memory. It reads the prefixes of those words.
    pub prefixes: DenseAcceptor,
    /// Each such prefix ends within this distance of the subgroup.
    pub radius: usize,
}

impl SubgroupWords {
    /// From a graph that has all those words as loops, unless more than `most` states have to be built.
    pub fn new(engine: &Engine, words: &DenseAcceptor, graph: &Graph, most: u64) -> Result<Option<Self>> {
        let loops = AcceptedLoops { words, graph };
        let task = "building the subgroup's acceptor";
        let table = engine.apart(labels::SUBGROUP_ACCEPTOR, &[words, graph, &most], |engine| {
            let loops = engine.explore(labels::ACCEPTED_LOOPS, &[], task, loops, Bounds::states(most))?;
            loops.exhaustive().map(|_| engine.refine(&loops.table)).transpose()
        })?;
        let Some(table) = table else { return Ok(None) };
        let prefixes = DenseAcceptor::load(engine, &table, "the subgroup's acceptor")?;
        // A state fixes the vertex, since the same words lead from it back to the base.
        let mut vertices = vec![Vertex::BASE];
        for state in prefixes.states() {
            for (x, to) in prefixes.edges(state) {
                let vertex = graph.step(vertices[state], x);
                vertices.extend(vertex.filter(|_| to.index() == vertices.len()));
            }
        }
        let radius = graph.path(vertices.into_iter().max().unwrap_or_default()).len();
        Ok(Some(SubgroupWords { table, prefixes, radius }))
    }

    /// The number of words, which must be finite. `order` bounds it.
    pub fn count(&self, engine: &Engine) -> Result<num_bigint::BigUint> {
        let mut is_accepting = Vec::new();
        self.table.for_each(engine, |_, row| is_accepting.push(row.label != 0))?;
        let count = crate::counting::words_that_end_at(engine, &self.prefixes, |state| is_accepting[state])?;
        Ok(count.expect("a subgroup of a finite group is finite"))
    }
}
