//! Making a graph smaller before its walks are counted: merging vertices, and setting aside those past every cycle.

use hashbrown::HashMap;

use crate::engine::Engine;
use crate::error::Result;
use crate::store::bytes::mix;
use crate::store::input_struct;

/// Counting the classes, to see whether they have settled, costs about as much as this many rounds of hashing.
const ROUNDS_PER_COUNT: usize = 8;

/// The fewest vertices that are worth a thread.
const LEAST_SHARE: usize = 1 << 15;

/// For each vertex, the sources of the edges into it, with repeats.
pub(super) struct Incoming {
    ends: Vec<usize>,
    sources: Vec<u32>,
}
input_struct!(Incoming { ends, sources });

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
    pub(super) fn lumped(self, engine: &Engine) -> Result<(Incoming, Vec<u32>)> {
        let vertices = self.vertices();
        let mut hashes = Vec::from_iter((0..vertices).map(|vertex| mix(1 + u64::from(vertex > 0))));
        let mut next = hashes.clone();
        let mut numbers = HashMap::new();
        let share = vertices.div_ceil(engine.threads).max(LEAST_SHARE);
        let class = loop {
            for _ in 0..ROUNDS_PER_COUNT {
                engine.poll()?;
                engine.run((0..).step_by(share).zip(next.chunks_mut(share)), |(first, next)| {
                    for (vertex, hash) in (first..).zip(next) {
                        let sources = self.of(vertex).iter().map(|&source| hashes[source as usize]);
                        *hash = mix(sources.fold(hashes[vertex].rotate_left(29), u64::wrapping_add));
                    }
                    Ok(())
                })?;
                std::mem::swap(&mut hashes, &mut next);
            }
            let count = numbers.len();
            numbers.clear();
            let class = Vec::from_iter(hashes.iter().enumerate().map(|(vertex, &hash)| {
                let next = numbers.len() as u32;
                *numbers.entry((vertex == 0, hash)).or_insert(next)
            }));
            if numbers.len() <= count {
                break class;
            }
        };
        let mut quotient = Incoming { ends: vec![0], sources: Vec::new() };
        let mut row = Vec::new();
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

    /// Renumbers the vertices, also in `class`, so that the *tail* comes last: those, vertex 0 apart, that lead to
    /// no cycle. Each of them follows all its sources. Returns the number of the others, the *core*, and the most
    /// vertices of the tail on one walk.
    pub(super) fn put_tail_last(&mut self, class: &mut [u32]) -> (usize, u32) {
        let mut targets = vec![0u32; self.vertices()];
        let mut depths = vec![1; self.vertices()];
        self.sources.iter().chain(&[0]).for_each(|&source| targets[source as usize] += 1);
        let mut tail = Vec::from_iter((0..self.vertices()).filter(|&vertex| targets[vertex] == 0));
        let mut next = 0;
        let mut depth = 0;
        while let Some(&vertex) = tail.get(next) {
            for source in self.of(vertex).iter().map(|&source| source as usize) {
                depths[source] = depths[source].max(depths[vertex] + 1);
                targets[source] -= 1;
                tail.extend((targets[source] == 0).then_some(source));
            }
            next += 1;
            depth = depth.max(depths[vertex]);
        }
        let core = (0..self.vertices()).filter(|&vertex| targets[vertex] > 0);
        let order = Vec::from_iter(core.chain(tail.into_iter().rev()));
        let mut numbers = depths;
        order.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex] = number);
        let mut renumbered = Incoming { ends: vec![0], sources: Vec::with_capacity(self.sources.len()) };
        for &vertex in &order {
            renumbered.sources.extend(self.of(vertex).iter().map(|&source| numbers[source as usize]));
            renumbered.ends.push(renumbered.sources.len());
        }
        class.iter_mut().for_each(|class| *class = numbers[*class as usize]);
        *self = renumbered;
        (order.len() - next, depth)
    }
}
