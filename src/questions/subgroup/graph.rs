//! A folded graph of cosets, as it stands at one moment.

use std::hash::Hash;

use hashbrown::HashMap;

use crate::actions::cosets::{CosetTable, Labels};
use crate::automata::{Letter, Word, index_type};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;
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

/// A connected graph in which each vertex has at most one edge for each letter, and each edge has its reverse. The word of any
/// loop at the base is in the subgroup. Vertices are numbered breadth-first.
pub struct Graph {
    /// The letters.
    pub generators: Generators,
    next: Vec<Vertex>,
    /// For each vertex, the start and the letter of the edge by which it is first reached.
    tree: Vec<(Vertex, Letter)>,
    _memory: Reservation,
}

impl Graph {
    /// All that `image` reaches from `base`, and what each vertex stands for.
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

    /// `number` gives the vertex of a place, which is the new one that it is offered if there is none yet. It takes so many
    /// `bytes` for each.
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
            next.extend(generators.pairs().singles().map(|x| {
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
        Ok((Graph { generators: generators.clone(), next, tree, _memory: memory }, meanings))
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.tree.len()
    }

    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + Clone + use<> {
        (0..self.size() as u32).map(Vertex)
    }

    /// The place of an edge among all that there could be.
    pub fn place(&self, vertex: Vertex, x: Letter) -> usize {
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

    /// The short-lex least word from the base to a vertex.
    pub fn path(&self, vertex: Vertex) -> Word {
        let edges = std::iter::successors(self.parent(vertex), |&(parent, _)| self.parent(parent));
        let mut path = Word::from_iter(edges.map(|(_, x)| x));
        path.reverse();
        path
    }

    /// The edges that lie on no such path, each in one direction. Their loops generate all loops at the base.
    pub fn chords(&self) -> impl Iterator<Item = Edge> {
        let letters = self.generators.pairs().singles();
        let edges = self.vertices().flat_map(move |from| {
            letters.clone().filter_map(move |x| Some(Edge { from, x, to: self.step(from, x)? }))
        });
        edges.filter(|&Edge { from, x, to }| {
            (from, x) <= (to, self.generators.inverse(x)) && self.parent(to) != Some((from, x))
        })
    }

    /// The loop at the base that passes an edge, and otherwise keeps to the least paths.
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
