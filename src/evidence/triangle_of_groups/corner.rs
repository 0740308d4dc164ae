//! The finite groups at the corners of a triangle, with their shortest relations.

use hashbrown::HashMap;

use crate::actions::cosets::Enumeration;
use crate::automata::{Letter, Word, each_pair};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;
use crate::words::Presentation;

const WHAT: &str = "the relations at a corner";

/// The two sides that meet at each corner. A side has the number of its generator, and corner i lies opposite side i.
pub(super) const SIDES: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];

/// The exponents of a corner's first generator and its second, in turns.
pub(super) type Exponents = Vec<usize>;

pub(super) struct VertexGroup {
    /// The order of its group, and those of its two generators.
    pub(super) order: usize,
    pub(super) orders: [usize; 2],
    /// Its angle is π/m. If a generator is trivial, m is 0.
    pub(super) m: usize,
    /// The relations of 2m non-trivial powers, in order. There is none that is shorter.
    pub(super) relations: Vec<Exponents>,
    _memory: Reservation,
}

/// The generators, if there are three and each relator leaves one out. Every two must share a relator.
pub(super) fn generators(given: &Presentation) -> Option<[Letter; 3]> {
    let letters: [Letter; 3] = Word::from_iter(given.generators.listed()).try_into().ok()?;
    let used = |word: &Word| letters.map(|x| word.iter().any(|&y| given.generators.generator(y) == x));
    let uses = Vec::from_iter(given.relators.iter().map(used));
    let are_paired = (0..3).all(|third| uses.contains(&[0, 1, 2].map(|side| side != third)));
    (are_paired && !uses.contains(&[true; 3])).then_some(letters)
}

/// The group of a corner. The `third` generator is kept, and made trivial.
pub(super) fn presentation(given: &Presentation, third: Letter) -> Presentation {
    let leaves_out = |word: &&Word| word.iter().all(|&x| given.generators.generator(x) != third);
    let relators = given.relators.iter().filter(leaves_out).cloned().chain([vec![third]]).collect();
    Presentation::new(given.generators.clone(), relators)
}

impl VertexGroup {
    /// The corner with this `number`, if its group is enumerated within the work of `letters` letters.
    pub(super) fn new(
        engine: &Engine,
        given: &Presentation,
        generators: [Letter; 3],
        number: usize,
        letters: u64,
    ) -> Result<Option<VertexGroup>> {
        let mut enumeration = Enumeration::new(engine, &presentation(given, generators[number]), &[])?;
        let Some(closed) = enumeration.run(letters, &mut |_| Ok(()))? else { return Ok(None) };
        let action = enumeration.action();
        let images = SIDES[number].map(|side| &action[generators[side]]);
        let cycle = |images: &Vec<usize>| {
            std::iter::successors(Some(images[0]), |&at| Some(images[at])).position(|at| at == 0)
        };
        let orders = images.map(|images| cycle(images).map_or(0, |steps| steps + 1));
        let mut memory = engine.reserve(0, WHAT)?;
        // A shortest relation is an alternating word of m powers, and the inverse of one that starts with the other generator.
        let mut words = [0, 1].map(|_| HashMap::<usize, Vec<Exponents>>::from_iter([(0, vec![Vec::new()])]));
        let mut relations = Vec::new();
        let mut m = 0;
        while relations.is_empty() && !orders.contains(&1) {
            engine.poll()?;
            let count = words.iter().flat_map(HashMap::values).map(Vec::len).sum::<usize>();
            engine.resize(&mut memory, count * (orders[0].max(orders[1]) + 1) * (8 * m + 160))?;
            for (first, words) in words.iter_mut().enumerate() {
                let turn = (first + m) % 2;
                for (mut element, shorter) in std::mem::take(words) {
                    for exponent in 1..orders[turn] {
                        element = images[turn][element];
                        let longer = shorter.iter().map(|word| [word, &[exponent][..]].concat());
                        words.entry(element).or_default().extend(longer);
                    }
                }
            }
            m += 1;
            let meetings =
                || words[0].iter().filter_map(|(element, own)| Some((own, words[1].get(element)?)));
            let count: usize = meetings().map(|(own, others)| own.len() * others.len()).sum();
            engine.grow(&mut memory, count * (16 * m + 48))?;
            for (word, other) in meetings().flat_map(|(own, others)| each_pair(own, others)) {
                let back = other.iter().enumerate().rev().map(|(at, exponent)| orders[1 - at % 2] - exponent);
                relations.push(word.iter().copied().chain(back).collect());
            }
        }
        relations.sort();
        Ok(Some(VertexGroup { order: closed.index(), orders, m, relations, _memory: memory }))
    }
}
