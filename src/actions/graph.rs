//! Graphs of cosets, whole or partial, and Schreier's generators for their loops.
//!
//! See Holt, Eick and O'Brien, *Handbook of Computational Group Theory*, chapter 5.

use std::hash::Hash;

use hashbrown::HashMap;

use super::Action;
use super::cosets::{CosetTable, Labels};
use crate::automata::{Letter, Word, index_type};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Reservation, input_struct};
use crate::words::Generators;

const WHAT: &str = "the graph of a subgroup";

index_type! {
    /// A vertex of a [`Graph`].
    Vertex(u32)
}

impl Vertex {
    /// The subgroup itself.
    pub const BASE: Vertex = Vertex(0);
    /// Where a word leads once it has left the graph.
    pub const OUTSIDE: Vertex = Vertex(u32::MAX);
}

/// A folded graph of the cosets of a subgroup, with a spanning tree.
///
/// - Each vertex has at most one edge for each letter, and each edge has its reverse.
/// - The word of any loop at the base is in the subgroup.
/// - Each vertex but the base is reached from an earlier one, and the first such edge is in the tree.
///
/// It takes 4 bytes for each vertex and letter, and 8 more for each vertex. A step is one look-up.
pub struct Graph {
    /// The letters.
    pub generators: Generators,
    next: Vec<Vertex>,
    /// For each vertex, the start and the letter of the edge by which it is first reached.
    tree: Vec<(Vertex, Letter)>,
    _memory: Option<Reservation>,
}
input_struct!(Graph { next });

impl Graph {
    /// That of an `action` whose points are in such an order. It is small, and is not counted in the budget.
    fn of_action(generators: &Generators, action: &Action) -> Graph {
        let points = action[0].len();
        let mut next = Vec::with_capacity(points * action.len());
        let mut tree = vec![(Vertex::OUTSIDE, Letter(0)); points];
        for point in 0..points {
            for (x, images) in generators.letters().zip(action) {
                let to = Vertex(images[point] as u32);
                next.push(to);
                tree[to] = tree[to].min((Vertex(point as u32), x));
            }
        }
        Graph { generators: generators.clone(), next, tree, _memory: None }
    }

    /// All that `image` reaches from `base`, numbered breadth-first, and what each vertex stands for.
    pub fn explore<T: Copy + Eq + Hash>(
        engine: &Engine,
        generators: &Generators,
        base: T,
        image: impl Fn(T, Letter) -> Option<T>,
    ) -> Result<(Graph, Vec<T>)> {
        let mut numbers = HashMap::<_, _>::from([(base, Vertex::BASE)]);
        let number = |place, new| *numbers.entry(place).or_insert(new);
        Graph::number(engine, generators, base, image, (number, 4 * size_of::<(T, Vertex)>()))
    }

    /// That of a table, and the row of each vertex.
    pub fn of<L: Labels>(
        engine: &Engine,
        generators: &Generators,
        table: &CosetTable<L>,
    ) -> Result<(Graph, Vec<u32>)> {
        let _memory = engine.reserve(table.rows() * size_of::<Option<Vertex>>(), WHAT)?;
        let mut numbers = vec![None; table.rows()];
        numbers[0] = Some(Vertex::BASE);
        let number = |row: u32, new| *numbers[row as usize].get_or_insert(new);
        Graph::number(engine, generators, 0, |row, x| table.image(row, x), (number, 0))
    }

    /// `number` gives the vertex of a place, which is the new one that it is offered if there is none yet. It takes `bytes` of
    /// memory for each.
    fn number<T: Copy>(
        engine: &Engine,
        generators: &Generators,
        base: T,
        image: impl Fn(T, Letter) -> Option<T>,
        (mut number, bytes): (impl FnMut(T, Vertex) -> Vertex, usize),
    ) -> Result<(Graph, Vec<T>)> {
        let kept =
            size_of::<Vertex>() * generators.names.len() + size_of::<(Vertex, Letter)>() + size_of::<T>();
        let mut memory = engine.reserve(0, WHAT)?;
        let mut meanings = vec![base];
        let mut tree = vec![(Vertex::BASE, Letter(0))];
        let mut next = Vec::new();
        let mut vertex = Vertex::BASE;
        while let Some(&from) = meanings.get(vertex.index()) {
            if vertex.0.is_multiple_of(256) {
                engine.poll_for_stop()?;
                let most = meanings.len() + 256 * generators.names.len();
                engine.resize(&mut memory, most * (kept + kept / 2 + bytes))?;
            }
            next.extend(generators.letters().map(|x| {
                image(from, x).map_or(Vertex::OUTSIDE, |to| {
                    let found = number(to, Vertex(tree.len() as u32));
                    if found.index() == tree.len() {
                        meanings.push(to);
                        tree.push((vertex, x));
                    }
                    found
                })
            }));
            vertex.0 += 1;
        }
        engine.resize(&mut memory, tree.len() * kept)?;
        Ok((Graph { generators: generators.clone(), next, tree, _memory: Some(memory) }, meanings))
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.tree.len()
    }

    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + Clone + use<> {
        (0..self.size() as u32).map(Vertex)
    }

    /// The place of an edge among all that there could be.
    fn place(&self, vertex: Vertex, x: Letter) -> usize {
        vertex.index() * self.generators.names.len() + x.index()
    }

    /// Where a letter leads. The padding symbol stays put.
    #[inline(always)]
    pub fn step(&self, vertex: Vertex, x: Letter) -> Option<Vertex> {
        let to = match vertex == Vertex::OUTSIDE || x == self.generators.pairs().pad() {
            true => vertex,
            false => self.next[self.place(vertex, x)],
        };
        (to != Vertex::OUTSIDE).then_some(to)
    }

    /// Where a word leads.
    pub fn walk(&self, from: Vertex, word: &[Letter]) -> Option<Vertex> {
        word.iter().try_fold(from, |vertex, &x| self.step(vertex, x))
    }

    /// Whether a word leads from the base back to it.
    pub fn is_loop(&self, word: &[Letter]) -> bool {
        self.walk(Vertex::BASE, word) == Some(Vertex::BASE)
    }

    /// The start and the letter of the edge by which a vertex is first reached, unless it is the base.
    pub fn parent(&self, vertex: Vertex) -> Option<(Vertex, Letter)> {
        (vertex != Vertex::BASE).then(|| self.tree[vertex])
    }

    /// The word from the base to `vertex` in the tree. If the numbers are breadth-first, it is the short-lex least.
    pub fn path(&self, vertex: Vertex) -> Word {
        let edges = std::iter::successors(self.parent(vertex), |&(parent, _)| self.parent(parent));
        let mut path = Word::from_iter(edges.map(|(_, x)| x));
        path.reverse();
        path
    }

    /// The edges that lie on no such path, each in one direction. Their loops generate all loops at the base.
    pub fn chords(&self) -> impl Iterator<Item = Edge> {
        let letters = self.generators.letters();
        let edges = self.vertices().flat_map(move |from| {
            letters.clone().filter_map(move |x| Some(Edge { from, x, to: self.step(from, x)? }))
        });
        edges.filter(|&Edge { from, x, to }| {
            (from, x) <= (to, self.generators.inverse(x)) && self.parent(to) != Some((from, x))
        })
    }

    /// The loop at the base that passes an edge, and otherwise keeps to the tree.
    pub fn loop_through(&self, Edge { from, x, to }: Edge) -> Word {
        [self.path(from), vec![x], self.generators.invert(&self.path(to))].concat()
    }
}

/// An edge of a [`Graph`].
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: Vertex,
    pub x: Letter,
    pub to: Vertex,
}

/// A chord, by twice its number, and one more if it is passed backwards.
pub type Passage = u32;

/// Stands for the edges that have no number.
const NONE: Passage = u32::MAX;

/// The chords of a graph, numbered in the order of [`Graph::chords`]. This takes 4 bytes for each vertex and letter, and 12 for
/// each chord.
pub struct SchreierGenerators {
    pub graph: Graph,
    pub edges: Vec<Edge>,
    passages: Vec<Passage>,
    _memory: Option<Reservation>,
}

impl SchreierGenerators {
    /// All the chords of `graph`. One that is its own reverse is always passed forwards.
    pub fn new(engine: &Engine, graph: Graph) -> Result<SchreierGenerators> {
        let bytes = graph.next.len() * (size_of::<Passage>() + size_of::<Edge>());
        let memory = engine.reserve(bytes, "the subgroup's relators")?;
        Ok(SchreierGenerators::number(graph.chords().collect(), graph, Some(memory)))
    }

    /// The chords of an `action` that count for homology. One that is its own reverse has the value zero, and is left out.
    pub(super) fn for_homology(generators: &Generators, action: &Action) -> SchreierGenerators {
        let graph = Graph::of_action(generators, action);
        let edges = graph.chords().filter(|&Edge { from, x, to }| (from, x) != (to, generators.inverse(x)));
        SchreierGenerators::number(edges.collect(), graph, None)
    }

    fn number(edges: Vec<Edge>, graph: Graph, memory: Option<Reservation>) -> SchreierGenerators {
        let mut passages = vec![NONE; graph.next.len()];
        for (number, &Edge { from, x, to }) in (0..).zip(&edges) {
            passages[graph.place(to, graph.generators.inverse(x))] = 2 * number + 1;
            passages[graph.place(from, x)] = 2 * number;
        }
        SchreierGenerators { graph, edges, passages, _memory: memory }
    }

    /// The chord that `x` passes from `vertex`, if any. The padding symbol passes none.
    #[inline]
    pub fn passage(&self, vertex: Vertex, x: Letter) -> Option<Passage> {
        let is_letter = x != self.graph.generators.pairs().pad();
        is_letter.then(|| self.passages[self.graph.place(vertex, x)]).filter(|&passage| passage != NONE)
    }

    /// Calls `visit` on each chord of the path of `word` from `vertex`, and returns where that ends.
    pub fn read(&self, mut vertex: Vertex, word: &[Letter], mut visit: impl FnMut(Passage)) -> Vertex {
        for &x in word {
            if let Some(passage) = self.passage(vertex, x) {
                visit(passage);
            }
            vertex = self.graph.step(vertex, x).expect("the word is a path");
        }
        vertex
    }
}
