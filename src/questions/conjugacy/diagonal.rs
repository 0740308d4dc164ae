//! The conjugates that lie on the way from one element of finite order to another.
//!
//! Let z be a short-lex word with z⁻¹·g·z = h, and a shortest in z·⟨h⟩. Let Y be the path from 1 to g·z = z·h whose reverse is
//! short-lex. It is longer than z by some *lag* from 0 to |g|. It is a diagonal between two short-lex triangles: in one it runs
//! beside z and then h, and in the other beside g and then g·z. So the prefixes of z, short of a tail that runs beside h, are
//! read by a finite automaton that depends only on g.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::automata::{DenseAcceptor, Letter, State, Word, pack, sort_distinct, unpack};
use crate::automatic::{DifferenceMachine, Element};
use crate::engine::{Construction, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::questions::Geometry;
use crate::questions::calculator::Calculator;
use crate::questions::word_set::WordSet;

const WHAT: &str = "the conjugates of an element";

/// About the bytes of a track or a key, beside its letters.
const TRACK_BYTES: usize = 128;

/// Prefixes of z and Y of the same length.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Abreast {
    /// The word acceptor's state on z, and the geodesic acceptor's on Y.
    states: [State; 2],
    /// From z to Y.
    difference: Element,
}

/// The prefixes of z and Y while Y runs beside both z and g·z.
///
/// States: an [`Abreast`], the difference from g·z to Y, and the letters of z by which that lags. An edge reads the next
/// letter of z. The empty key leads to the starts, by one more letter for each.
struct Diagonal<'a> {
    acceptors: [&'a DenseAcceptor; 2],
    moves: &'a DifferenceMachine,
    /// The key of each start, with the conjugate of g by its prefix of z.
    starts: BTreeMap<Vec<u8>, Element>,
}

fn write_key(bytes: &mut Vec<u8>, at: Abreast, lagging: Element, lag: impl IntoIterator<Item = Letter>) {
    pack(bytes, [at.states[0].0, at.states[1].0, at.difference.0, lagging.0]);
    bytes.extend(lag.into_iter().flat_map(|x| x.0.to_le_bytes()));
}

fn read_key(key: &[u8]) -> (Abreast, Element, impl Iterator<Item = Letter> + Clone) {
    let [z, y, difference, lagging] = unpack(key);
    let lag = key[16..].as_chunks().0.iter().map(|&bytes| Letter(u16::from_le_bytes(bytes)));
    (Abreast { states: [State(z), State(y)], difference: Element(difference) }, Element(lagging), lag)
}

impl Diagonal<'_> {
    /// Each next letter of z and of Y, and where they lead.
    fn steps(&self, at: Abreast) -> impl Iterator<Item = (Letter, Letter, Abreast)> {
        let pad = self.moves.pairs.pad();
        self.acceptors[0].edges(at.states[0]).flat_map(move |(x, s)| {
            let moves = self.moves.on(at.difference, x).iter().filter(move |&&(y, _)| y != pad);
            moves.filter_map(move |&(y, difference)| {
                Some((x, y, Abreast { states: [s, self.acceptors[1].step(at.states[1], y)?], difference }))
            })
        })
    }
}

impl Construction for Diagonal<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        u32::from(self.moves.pairs.letters) + self.starts.len() as u32
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        if key.is_empty() {
            let first = self.moves.pairs.letters.into();
            (first..).zip(self.starts.keys()).for_each(|(letter, start)| out.push(letter, start));
            return 1;
        }
        let (at, lagging, lag) = read_key(key);
        for (x, y, next) in self.steps(at) {
            let mut lag = lag.clone().chain([x]);
            if let Some(lagging) = lag.next().and_then(|oldest| self.moves.step(lagging, oldest, y)) {
                out.push_with(x.0.into(), |bytes| write_key(bytes, next, lagging, lag));
            }
        }
        1
    }
}

impl Geometry {
    /// Conjugates of g, among them those by each prefix of any such z, up to its tail.
    pub(super) fn departures(&self, calculator: &mut Calculator, g: &[Letter]) -> Result<WordSet> {
        let engine = self.engine();
        let mut conjugates = WordSet::new(engine, WHAT)?;
        conjugates.add(g)?;
        let mut diagonal = Diagonal {
            acceptors: [&self.solved.words, self.geodesic_acceptor()],
            moves: &self.machine,
            starts: BTreeMap::new(),
        };
        let mut memory = engine.reserve(0, WHAT)?;

        // At first Y runs beside g. Each track has z, and the difference from g to Y unless that has just left E.
        let start = Abreast { states: [State::START; 2], difference: Element::IDENTITY };
        let mut tracks = vec![(Word::new(), start, Some(Element::IDENTITY))];
        for (length, &letter) in (1..).zip(g) {
            let mut next = Vec::new();
            for (z, at, beside) in &tracks {
                let Some(beside) = *beside else { continue };
                for (x, y, at) in diagonal.steps(*at) {
                    next.push(([&z[..], &[x]].concat(), at, self.machine.step(beside, letter, y)));
                }
                let count = tracks.len() + next.len() + diagonal.starts.len();
                if count * (TRACK_BYTES + 2 * length) > memory.bytes() {
                    engine.resize(&mut memory, 2 * count * (TRACK_BYTES + 2 * length))?;
                }
            }
            sort_distinct(&mut next);
            tracks = next;
            for same in tracks.chunk_by(|a, b| a.0 == b.0) {
                let z = &same[0].0;
                let conjugate = calculator.conjugate(g, z)?;
                let number = conjugates.number(&conjugate)?;
                // Y comes beside g·z after (|g| + lag)/2 letters, rounded up.
                for lag in (g.len()..=g.len() + 1).filter_map(|less| (2 * length).checked_sub(less)) {
                    let lag = &z[length - lag..];
                    let back = calculator.quotient(lag, &conjugate)?;
                    for &(_, at, _) in same {
                        let lagging = calculator.product(&[&back, self.differences.word(at.difference)])?;
                        diagonal.starts.extend(self.differences.find(&lagging).map(|lagging| {
                            let mut key = Vec::new();
                            write_key(&mut key, at, lagging, lag.iter().copied());
                            (key, number)
                        }));
                    }
                }
            }
        }
        drop(tracks);

        let starts = Vec::from_iter(diagonal.starts.values().copied());
        let task = "following conjugators";
        let table = engine.build(labels::BESIDE_A_DIAGONAL, &[&g.to_vec()], task, diagonal)?;
        follow(calculator, &table, &starts, &mut conjugates).map(|()| conjugates)
    }

    /// The conjugates t·h·t⁻¹, for each tail t that can run beside h, and for one letter more. They reach back to the departures.
    pub(super) fn arrivals(&self, calculator: &mut Calculator, h: &[Letter]) -> Result<WordSet> {
        let Calculator { generators, words, .. } = *calculator;
        let pairs = generators.pairs();
        let mut conjugates = WordSet::new(self.engine(), WHAT)?;
        conjugates.add(h)?;
        // Each tail is short-lex and is fixed by its difference from h, so there are at most as many as E has.
        let mut tails = vec![(Word::new(), Element::IDENTITY)];
        for letter in h.iter().copied().map(Some).chain([None]) {
            let mut next = Vec::new();
            for (tail, difference) in &tails {
                for y in pairs.singles() {
                    let longer = [&[generators.inverse(y)][..], tail].concat();
                    if words.run(&longer).is_some() {
                        conjugates.add(&calculator.conjugate(h, &generators.invert(&longer))?)?;
                        let to = letter.and_then(|x| self.machine.step(*difference, x, y));
                        next.extend(to.map(|to| (longer, to)));
                    }
                }
            }
            tails = next;
        }
        Ok(conjugates)
    }
}

/// Adds the conjugate at each state of a [`Diagonal`]. A state fixes it, so it follows from the first edge into the state.
fn follow(
    calculator: &mut Calculator,
    table: &Table,
    starts: &[Element],
    conjugates: &mut WordSet,
) -> Result<()> {
    let engine = calculator.engine;
    let letters = calculator.generators.names.len() as u32;
    let _states = engine.reserve(table.states() as usize * size_of::<Element>(), WHAT)?;
    let mut at_state = Vec::with_capacity(table.states() as usize);
    at_state.push(Element::IDENTITY);
    let mut memory = engine.reserve(0, WHAT)?;
    let mut moves = HashMap::new();
    let mut edges = Vec::new();
    table.scan(engine, |state, row| {
        let from = at_state[state as usize];
        // Edges with the same letter need not be in the order in which their targets were numbered.
        edges.extend(row.edges().filter(|&(_, target)| target as usize >= at_state.len()));
        edges.sort_unstable_by_key(|&(_, target)| target);
        for (letter, target) in edges.drain(..) {
            if target as usize != at_state.len() {
                continue;
            }
            let known = letter.checked_sub(letters).map(|start| &starts[start as usize]);
            at_state.push(match known.or_else(|| moves.get(&(from, letter))) {
                Some(&known) => known,
                None => {
                    let conjugate = calculator.conjugate(conjugates.word(from), &[Letter(letter as u16)])?;
                    let number = conjugates.number(&conjugate)?;
                    engine.resize(&mut memory, 48 * moves.len().next_multiple_of(256))?;
                    moves.insert((from, letter), number);
                    number
                }
            });
        }
        Ok(())
    })
}
