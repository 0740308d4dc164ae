//! Two proofs that a subgroup has infinite index.

use hashbrown::HashSet;

use super::language::SubgroupWords;
use crate::actions::{Chords, walk};
use crate::automata::{DenseAcceptor, Letter, State, Word};
use crate::counting::linear::{kernel, lift};
use crate::counting::{Modulus, primes, strongly_connected_parts};
use crate::engine::Engine;
use crate::error::Result;
use crate::evidence::Examiner;
use crate::words::Presentation;

/// Why the index is infinite. Only the two checks here make one.
#[derive(Clone)]
pub struct InfiniteIndex(Reason);

#[derive(Clone)]
enum Reason {
    Powers(Word),
    Homology(usize),
}

impl InfiniteIndex {
    /// The argument in a sentence. `spell` takes a word on the letters of the structure.
    pub fn explain(&self, spell: impl Fn(&[Letter]) -> String) -> String {
        match &self.0 {
            Reason::Powers(word) => format!("no positive power of {} is in the subgroup", spell(word)),
            Reason::Homology(1) => "the group has a map onto Z that kills the subgroup".into(),
            Reason::Homology(index) => format!(
                "a subgroup of index {index} has a map onto Z that kills its intersection with this one"
            ),
        }
    }

    /// Seeks a cycle of the word acceptor whose word is no prefix of a word of the subgroup. All its powers are short-lex, and so
    /// none is in the subgroup. In a hyperbolic group there is one whenever the index is infinite.
    pub fn by_powers(
        engine: &Engine,
        words: &DenseAcceptor,
        language: &SubgroupWords,
    ) -> Result<Option<InfiniteIndex>> {
        const WHAT: &str = "the cycles of the word acceptor";
        let _parts = engine.reserve(words.size() * (128 + 8 * usize::from(words.letters())), WHAT)?;
        let parts = &strongly_connected_parts(words);
        let inner = |state: State| words.edges(state).filter(move |&(_, to)| parts[to] == parts[state]);
        let prefixes = &language.prefixes;
        let starts = words.states().map(|state| (state, Some(State::START)));
        let beside = |(state, prefix): (State, Option<State>)| {
            inner(state).map(move |(x, to)| (x, (to, prefix.and_then(|prefix| prefixes.step(prefix, x)))))
        };
        let leaving = shortest_path(engine, starts, beside, |pair| pair.1.is_none())?;
        let Some(((first, _), mut cycle, (last, _))) = leaving else { return Ok(None) };
        let back = shortest_path(engine, [last].into_iter(), inner, |state| state == first)?;
        cycle.extend(back.into_iter().flat_map(|(_, path, _)| path));
        let run =
            |acceptor: &DenseAcceptor, from| cycle.iter().try_fold(from, |state, &x| acceptor.step(state, x));
        let is_proved = run(words, first) == Some(first) && run(prefixes, State::START).is_none();
        Ok(is_proved.then_some(InfiniteIndex(Reason::Powers(cycle))))
    }

    /// Seeks a finite cover with an integer cocycle that is trivial on an orbit of the subgroup, with work of at most
    /// `letters`. The group then acts on the points times Z, with an infinite orbit that contains a finite one of the subgroup.
    pub fn by_homology(
        engine: &Engine,
        given: &Presentation,
        generators: &[Word],
        letters: u64,
    ) -> Result<Option<InfiniteIndex>> {
        let m = primes().next().expect("there are primes");
        Examiner::new(engine, given).search(None, letters, |_, chords, cocycles| {
            let tables = Vec::from_iter(cocycles.iter().map(|cocycle| chords.spread(cocycle)));
            let mut is_seen = vec![false; chords.points()];
            for point in 0..chords.points() {
                if !is_seen[point] {
                    engine.poll_for_stop()?;
                    let loops = loops_of_an_orbit(chords, generators, &tables, point, &mut is_seen);
                    let cocycle = vanishing_on(m, cocycles, &loops);
                    if cocycle.is_some_and(|cocycle| separates(chords, generators, &cocycle, point)) {
                        return Ok(Some(InfiniteIndex(Reason::Homology(chords.points()))));
                    }
                }
            }
            Ok(None)
        })
    }
}

/// A shortest path from any of `starts` to a place that `is_end`, with its two ends.
fn shortest_path<T: Copy + Eq + std::hash::Hash, I: Iterator<Item = (Letter, T)>>(
    engine: &Engine,
    starts: impl Iterator<Item = T>,
    edges: impl Fn(T) -> I,
    is_end: impl Fn(T) -> bool,
) -> Result<Option<(T, Word, T)>> {
    let mut memory = engine.reserve(0, "the cycles of the word acceptor")?;
    let mut queue = Vec::from_iter(starts.map(|start| (start, None::<(usize, Letter)>)));
    let mut seen = HashSet::<T>::from_iter(queue.iter().map(|entry| entry.0));
    let mut next = 0;
    while let Some(&(place, _)) = queue.get(next) {
        if next % 1024 == 0 {
            engine.poll_for_stop()?;
            engine.resize(&mut memory, 128 * queue.len())?;
        }
        if is_end(place) {
            let mut path = Word::new();
            while let Some((parent, x)) = queue[next].1 {
                path.push(x);
                next = parent;
            }
            path.reverse();
            return Ok(Some((queue[next].0, path, place)));
        }
        queue.extend(edges(place).filter(|&(_, to)| seen.insert(to)).map(|(x, to)| (to, Some((next, x)))));
        next += 1;
    }
    Ok(None)
}

/// For each letter and point, the value of that edge.
type Values = Vec<Vec<i64>>;

/// Where a word leads from a point, and the sum of each of some `tables` on the way.
fn sums(chords: &Chords, tables: &[Values], word: &[Letter], from: usize) -> (usize, Vec<i128>) {
    let mut sums = vec![0; tables.len()];
    let end = walk(chords.action, word, from, |x, point| {
        sums.iter_mut().zip(tables).for_each(|(sum, values)| *sum += i128::from(values[x][point]));
    });
    (end, sums)
}

/// The sums of some `tables` on generators of the stabiliser of a point in the subgroup. The points of its orbit are then seen.
fn loops_of_an_orbit(
    chords: &Chords,
    generators: &[Word],
    tables: &[Values],
    start: usize,
    is_seen: &mut [bool],
) -> Vec<Vec<i128>> {
    let mut heights = vec![None; chords.points()];
    heights[start] = Some(vec![0; tables.len()]);
    let mut open = vec![(start, vec![0; tables.len()])];
    let mut loops = Vec::new();
    while let Some((point, height)) = open.pop() {
        is_seen[point] = true;
        for word in generators {
            let (end, mut reached) = sums(chords, tables, word, point);
            reached.iter_mut().zip(&height).for_each(|(sum, height)| *sum += height);
            match &heights[end] {
                Some(known) => {
                    loops.push(reached.iter().zip(known).map(|(one, other)| one - other).collect())
                }
                None => {
                    heights[end] = Some(reached.clone());
                    open.push((end, reached));
                }
            }
        }
    }
    loops
}

/// A combination of the cocycles that vanishes on the loops modulo a prime, as small integers.
fn vanishing_on(m: Modulus, cocycles: &[Vec<i64>], loops: &[Vec<i128>]) -> Option<Vec<i64>> {
    let residues = |sums: &Vec<i128>| sums.iter().map(|sum| sum.rem_euclid(m.p.into()) as u64).collect();
    let weights = kernel(m, cocycles.len(), loops.iter().map(residues)).iter().find_map(|it| lift(m, it))?;
    let value = |chord: usize| {
        let term = |(cocycle, &weight): (&Vec<i64>, &i64)| i128::from(cocycle[chord]) * i128::from(weight);
        i32::try_from(cocycles.iter().zip(&weights).map(term).sum::<i128>()).ok().map(i64::from)
    };
    (0..cocycles[0].len()).map(value).collect()
}

/// The exact check: the values on the chords are not all zero, but their sum is on each relator, and on each loop of the
/// subgroup's orbit of `point`.
fn separates(chords: &Chords, generators: &[Word], cocycle: &[i64], point: usize) -> bool {
    let tables = [chords.spread(cocycle)];
    let holds = |word: &Word| (0..chords.points()).all(|at| sums(chords, &tables, word, at) == (at, vec![0]));
    let loops = loops_of_an_orbit(chords, generators, &tables, point, &mut vec![false; chords.points()]);
    cocycle.iter().any(|&value| value != 0)
        && chords.presentation.all_relators().iter().all(holds)
        && loops.iter().all(|sums| *sums == [0])
}
