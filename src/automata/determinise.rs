//! The subset construction.
//!
//! States: the non-empty sets of states that a word leads to, closed under empty moves. A set has the label of its
//! accepting members, or is flagged if they disagree.

use hashbrown::HashSet;

use super::nfa_rows::{EmptyMoves, NfaRows};
use super::{SubsetBuilder, SubsetKeys, each_member};
use crate::engine::{Bounds, Construction, Engine, Explored, FLAGGED, Keys, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::bytes::{load, put_fixed};
use crate::store::{Store, persist_struct};

/// A nondeterministic automaton.
#[derive(Clone)]
pub struct Nfa {
    /// The rows, which may repeat a letter and have empty moves.
    pub table: Table,
    /// The initial states.
    pub initial: Vec<u64>,
}
persist_struct!(Nfa { table, initial });

impl From<Table> for Nfa {
    /// The automaton that starts at state 0, if the table has one.
    fn from(table: Table) -> Nfa {
        Nfa { initial: Vec::from_iter(0..table.states().min(1)), table }
    }
}

/// A strict order on the states of an automaton, in which a state accepts all that those below it do.
#[derive(Default)]
pub(super) struct Dominance {
    /// For each state, those above it as a bit vector of `stride` words; or nothing, if no two are in order.
    above: Vec<u64>,
    stride: usize,
}
persist_struct!(Dominance { above, stride });

impl Dominance {
    pub(super) fn new(stride: usize, above: Vec<u64>) -> Dominance {
        if above.iter().all(|&word| word == 0) { Dominance::default() } else { Dominance { above, stride } }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.above.is_empty()
    }

    /// Keeps each of the greatest members, once.
    #[inline(always)]
    fn prune(&self, members: &mut Vec<u64>, present: &mut Vec<u64>) {
        if self.is_empty() {
            return;
        }
        present.clear();
        present.resize(self.stride, 0);
        members.drain(..).for_each(|member| present[member as usize / 64] |= 1 << (member % 64));
        each_member(present.iter().copied(), |member| {
            let above = &self.above[member * self.stride..];
            members.extend(
                present
                    .iter()
                    .zip(above)
                    .all(|(present, above)| present & above == 0)
                    .then_some(member as u64),
            );
        });
    }
}

/// The subset construction, within `bounds`.
pub fn determinise(engine: &Engine, nfa: &Nfa, bounds: Bounds) -> Result<Explored> {
    determinise_from(engine, (nfa, &Dominance::default()), bounds, None)
}

/// As [`determinise`], with each set's dominated members left out, and from where an earlier call met its bounds and kept its keys.
pub(super) fn determinise_from(
    engine: &Engine,
    input: (&Nfa, &Dominance),
    bounds: Bounds,
    so_far: Option<Explored>,
) -> Result<Explored> {
    determinise_labelled(engine, input, bounds, so_far, |label| label)
}

/// The minimal deterministic automaton for the same language and labels.
pub fn minimal(engine: &Engine, nfa: &Nfa) -> Result<Table> {
    engine.step(labels::MINIMAL, || engine.refine(&determinise(engine, nfa, Bounds::NONE)?.table))
}

/// As [`determinise`], with each set's label passed through `finish`.
pub(super) fn determinise_labelled(
    engine: &Engine,
    (nfa, dominance): (&Nfa, &Dominance),
    bounds: Bounds,
    so_far: Option<Explored>,
    finish: fn(u32) -> u32,
) -> Result<Explored> {
    const TASK: &str = "determinising";
    if nfa.initial.is_empty() {
        return Ok(Explored::nothing(nfa.table.layout));
    }
    // The outer step spares a replay from loading the rows.
    engine.step(labels::SUBSETS, || {
        let subsets = Subsets {
            engine,
            empty_moves: EmptyMoves::new(engine, &nfa.table)?,
            rows: NfaRows::new(engine, &nfa.table)?,
            encoding: SubsetKeys::below(nfa.table.states()),
            nfa,
            dominance,
            finish,
        };
        match BitSubsets::new(engine, &subsets)? {
            Some(bits) => engine.explore_from(labels::DETERMINISE, TASK, bits, bounds, so_far),
            None => engine.explore_from(labels::DETERMINISE, TASK, subsets, bounds, so_far),
        }
    })
}

/// The most bytes that an edge of a member takes while a subset is expanded.
const EDGE_BYTES: usize = 24;

struct Subsets<'a> {
    engine: &'a Engine,
    nfa: &'a Nfa,
    dominance: &'a Dominance,
    rows: NfaRows<'a>,
    empty_moves: EmptyMoves,
    encoding: SubsetKeys,
    finish: fn(u32) -> u32,
}

impl Subsets<'_> {
    fn closure(&self, mut members: Vec<u64>) -> Vec<u64> {
        self.empty_moves.close(&mut members, &mut HashSet::new());
        members
    }
}

impl Construction for Subsets<'_> {
    type Scratch = (SubsetBuilder, HashSet<u64>, Vec<u64>);

    fn letters(&self) -> u32 {
        self.nfa.table.layout.letters
    }

    fn start(&self) -> Vec<u8> {
        self.encoding.key(self.closure(self.nfa.initial.clone()))
    }

    #[inline]
    fn expand(&self, key: &[u8], (builder, seen, present): &mut Self::Scratch, out: &mut Successors) -> u32 {
        let (mut label, letters, mut members) = (0, self.letters(), self.encoding.members(key));
        let mut edges = 0;
        while members.len() > 0 {
            let mut places = [0; 16];
            let count = places
                .iter_mut()
                .zip(&mut members)
                .map(|(place, state)| *place = self.rows.locate(state))
                .count();
            for row in places[..count].iter().map(|&place| self.rows.row(place)) {
                edges += row.edges().len();
                let bytes = edges * EDGE_BYTES + edges.min(letters as usize) * Successors::BYTES;
                if out.make_room(self.engine, bytes).is_none() {
                    return 0;
                }
                if row.label != 0 {
                    label = if label == 0 || label == row.label { row.label } else { FLAGGED };
                }
                row.edges()
                    .filter(|&(letter, _)| letter < letters)
                    .for_each(|(letter, target)| builder.add(letter, target));
            }
        }
        builder.emit(self.encoding, out, |members| {
            self.empty_moves.close(members, seen);
            self.dominance.prune(members, present);
        });
        (self.finish)(label)
    }

    fn prepare(&mut self, store: &Store, keys: Keys) -> Result<usize> {
        self.rows.prepare(store, self.encoding, keys)
    }
}

/// The same construction for at most 64 states without labels, with a set as a bit mask that is looked up a byte at a time.
struct BitSubsets {
    start: u64,
    letters: usize,
    width: usize,
    /// For each byte of a key and each value of it, the image under each letter and then the label.
    images: Vec<u64>,
    finish: fn(u32) -> u32,
}

impl BitSubsets {
    fn new(store: &Store, subsets: &Subsets) -> Result<Option<BitSubsets>> {
        let (table, letters) = (&subsets.nfa.table, subsets.letters() as usize);
        if table.states() > 64 || letters > 16 {
            return Ok(None);
        }
        let mask =
            |members: Vec<u64>| subsets.closure(members).iter().fold(0, |mask, state| mask | 1 << state);
        let width = table.states().div_ceil(8) as usize;
        let mut images = vec![0; width * 256 * (letters + 1)];
        table.scan(store, |state, row| {
            let mut own = vec![0; letters + 1];
            row.edges().for_each(|(letter, target)| own[letter as usize] |= mask(vec![target]));
            own[letters] = row.label.into();
            for value in (0..256).filter(|value| value >> (state % 8) & 1 != 0) {
                let entry = &mut images[(state as usize / 8 * 256 + value) * (letters + 1)..];
                entry.iter_mut().zip(&own).for_each(|(image, own)| *image |= own);
            }
            Ok(())
        })?;
        let unlabelled = images.chunks(letters + 1).all(|entry| entry[letters] <= 1);
        let start = mask(subsets.nfa.initial.clone());
        Ok(unlabelled.then_some(BitSubsets { start, letters, width, images, finish: subsets.finish }))
    }
}

impl Construction for BitSubsets {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.letters as u32
    }

    fn start(&self) -> Vec<u8> {
        self.start.to_le_bytes()[..self.width].to_vec()
    }

    #[inline]
    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let set = load(key, 0);
        let image = |column: usize| {
            let entry = |byte: usize| (byte * 256 + (set >> (8 * byte) & 0xff) as usize) * (self.letters + 1);
            (0..self.width).fold(0, |image, byte| image | self.images[entry(byte) + column])
        };
        for (letter, image) in
            (0..self.letters).map(|letter| (letter, image(letter))).filter(|&(_, image)| image != 0)
        {
            out.push_with(letter as u32, |bytes| put_fixed(bytes, image, self.width));
        }
        (self.finish)(image(self.letters) as u32)
    }
}
