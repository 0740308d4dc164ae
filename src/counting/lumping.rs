//! Making a graph smaller before its walks are counted: merging vertices, and setting aside those past every cycle.
//!
//! A graph is given as `incoming`: for each vertex, the sources of the edges into it, with repeats.

use hashbrown::HashMap;

use crate::automata::Lists;
use crate::engine::Engine;
use crate::error::Result;
use crate::store::bytes::mix;

/// Counting the classes, to see whether they have settled, costs about as much as this many rounds of hashing.
const ROUNDS_PER_COUNT: usize = 8;

/// The fewest vertices that are worth a thread.
const LEAST_SHARE: usize = 1 << 15;

/// The graph on classes, and each vertex's class. Vertex 0 is alone in class 0, and the members of a class
/// have equally many edges from each class: hashing finds the classes, and that property is checked exactly.
pub(super) fn lumped(engine: &Engine, incoming: Lists) -> Result<(Lists, Vec<u32>)> {
    let vertices = incoming.count();
    let mut hashes = Vec::from_iter((0..vertices).map(|vertex| mix(1 + u64::from(vertex > 0))));
    let mut next = hashes.clone();
    let mut numbers = HashMap::new();
    let share = vertices.div_ceil(engine.threads).max(LEAST_SHARE);
    let class = loop {
        for _ in 0..ROUNDS_PER_COUNT {
            engine.poll()?;
            engine.run((0..).step_by(share).zip(next.chunks_mut(share)), |(first, next)| {
                for (vertex, hash) in (first..).zip(next) {
                    let sources = incoming[vertex].iter().map(|&source| hashes[source as usize]);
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
    let mut quotient = Lists::default();
    let mut row = Vec::new();
    for vertex in 0..vertices {
        row.clear();
        row.extend(incoming[vertex].iter().map(|&source| class[source as usize]));
        row.sort_unstable();
        if class[vertex] as usize == quotient.count() {
            quotient.push(row.iter().copied());
        } else if quotient[class[vertex] as usize] != row {
            return Ok((incoming, (0..vertices as u32).collect()));
        }
    }
    Ok((quotient, class))
}

/// Renumbers the vertices, also in `class`, so that the *tail* comes last: those, vertex 0 apart, that lead to
/// no cycle. Each of them follows all its sources. Returns the number of the others, the *core*, and the most
/// vertices of the tail on one walk.
pub(super) fn put_tail_last(incoming: &mut Lists, class: &mut [u32]) -> (usize, u32) {
    let vertices = incoming.count();
    let mut targets = vec![0u32; vertices];
    let mut depths = vec![1; vertices];
    incoming.pairs().chain([(0, 0)]).for_each(|(_, source)| targets[source as usize] += 1);
    let mut tail = Vec::from_iter((0..vertices).filter(|&vertex| targets[vertex] == 0));
    let mut next = 0;
    let mut depth = 0;
    while let Some(&vertex) = tail.get(next) {
        for source in incoming[vertex].iter().map(|&source| source as usize) {
            depths[source] = depths[source].max(depths[vertex] + 1);
            targets[source] -= 1;
            tail.extend((targets[source] == 0).then_some(source));
        }
        next += 1;
        depth = depth.max(depths[vertex]);
    }
    let core = (0..vertices).filter(|&vertex| targets[vertex] > 0);
    let order = Vec::from_iter(core.chain(tail.into_iter().rev()));
    let mut numbers = depths;
    order.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex] = number);
    let mut renumbered = Lists::with_room(vertices, incoming.items());
    for &vertex in &order {
        renumbered.push(incoming[vertex].iter().map(|&source| numbers[source as usize]));
    }
    class.iter_mut().for_each(|class| *class = numbers[*class as usize]);
    *incoming = renumbered;
    (order.len() - next, depth)
}
