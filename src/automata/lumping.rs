//! Merging the states of a graph that are reached by equally many walks of every length.

use hashbrown::HashMap;

use crate::error::Result;
use crate::store::Store;
use crate::store::bytes::mix;

/// For each vertex, the sources of the edges into it, with repeats.
pub(super) struct Incoming {
    ends: Vec<usize>,
    sources: Vec<u32>,
}

impl Incoming {
    /// From a function that lists the edges, as source and target, each time it is called.
    pub(super) fn new<I: Iterator<Item = (u32, u32)>>(vertices: usize, edges: impl Fn() -> I) -> Incoming {
        let mut ends = vec![0; vertices + 1];
        edges().for_each(|(_, target)| ends[target as usize] += 1);
        (0..vertices).for_each(|vertex| ends[vertex + 1] += ends[vertex]);
        let mut sources = vec![0; ends[vertices]];
        for (source, target) in edges() {
            ends[target as usize] -= 1;
            sources[ends[target as usize]] = source;
        }
        Incoming { ends, sources }
    }

    pub(super) fn vertices(&self) -> usize {
        self.ends.len() - 1
    }

    #[inline]
    pub(super) fn of(&self, vertex: usize) -> &[u32] {
        &self.sources[self.ends[vertex]..self.ends[vertex + 1]]
    }

    /// The graph on classes, and each vertex's class. Vertex 0 is alone in class 0, and the members of a class
    /// have equally many edges from each class: hashing finds the classes, and that property is checked exactly.
    pub(super) fn lumped(self, store: &Store) -> Result<(Incoming, Vec<u32>)> {
        let vertices = self.vertices();
        let (mut class, mut count) = (Vec::from_iter((0..vertices).map(|vertex| u32::from(vertex > 0))), 0);
        let mut numbers = HashMap::new();
        while count == 0 || count != numbers.len() {
            store.poll()?;
            count = numbers.len().max(usize::from(vertices == 0));
            numbers.clear();
            class = Vec::from_iter((0..vertices).map(|vertex| {
                let sum = self.of(vertex).iter().map(|&source| mix(u64::from(class[source as usize]) + 1));
                let next = numbers.len() as u32;
                *numbers.entry((class[vertex], sum.fold(0, u64::wrapping_add))).or_insert(next)
            }));
        }
        let (mut quotient, mut row) = (Incoming { ends: vec![0], sources: Vec::new() }, Vec::new());
        for vertex in 0..vertices {
            row.clear();
            row.extend(self.of(vertex).iter().map(|&source| class[source as usize]));
            row.sort_unstable();
            if class[vertex] as usize == quotient.vertices() {
                quotient.sources.extend_from_slice(&row);
                quotient.ends.push(quotient.sources.len());
            } else if quotient.of(class[vertex] as usize) != row {
                return Ok((self, (0..vertices as u32).collect()));
            }
        }
        Ok((quotient, class))
    }
}
