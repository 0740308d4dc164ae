//! A word acceptor under way. Its construction goes on from turn to turn, so that being cut off loses nothing.

use super::language::{BuiltSubsets, SavedLanguage};
use super::machines::Machines;
use super::neighbours::NeighbourPairs;
use super::{DifferenceMachine, Move};
use crate::engine::{Engine, Explored};
use crate::error::Result;
use crate::store::persist_struct;
use crate::words::Generators;

/// The work for a state of the word acceptor is this, and one more for each [`MOVES_PER_WORK`] moves of its machine.
const STATE_WORK: u64 = 25;
const MOVES_PER_WORK: u64 = 800;

/// How many times larger than the weak acceptor the strong one may be. Beyond this it is exploding.
const STRONG_FACTOR: u64 = 4;

/// One machine's subset construction, and the states that it has been allowed.
#[derive(Default)]
struct DraftSubsets {
    explored: Option<Explored>,
    states: u64,
}
persist_struct!(DraftSubsets { explored, states });

/// The acceptors of some [`Machines`], as far as they have been built.
pub(super) struct Draft {
    pub(super) machines: Machines,
    /// If the last strong acceptor exploded, the states at which it was given up. The weak one then goes first.
    exploded_at: Option<u64>,
    weak: DraftSubsets,
    strong: DraftSubsets,
    /// The work that both have taken, in letters rewritten.
    pub(super) work: u64,
}
persist_struct!(Draft { machines, exploded_at, weak, strong, work });

/// A finished acceptor.
pub(super) struct Finished {
    pub(super) language: SavedLanguage,
    /// For the weak machine's, the most states at which a strong one has been given up.
    pub(super) exploded_at: Option<u64>,
    /// The work that it took.
    pub(super) work: u64,
}

impl Draft {
    pub(super) fn new(machines: Machines, exploded_at: Option<u64>) -> Draft {
        Draft { machines, exploded_at, weak: Default::default(), strong: Default::default(), work: 0 }
    }

    /// Frees all but the neighbours.
    pub(super) fn into_neighbours(self) -> NeighbourPairs {
        self.machines.neighbours
    }

    /// Goes on for about `work` more. The strong acceptor is taken unless it explodes.
    pub(super) fn advance(
        &mut self,
        engine: &Engine,
        generators: &Generators,
        work: u64,
    ) -> Result<Option<Finished>> {
        let Some(exploded_at) = self.exploded_at else {
            let most = self.strong.states + work / state_work(&self.machines.strong);
            return match self.build(engine, generators, false, most)? {
                None => self.build(engine, generators, true, most / STRONG_FACTOR),
                strong => Ok(strong),
            };
        };
        let most = self.weak.states + work / state_work(&self.machines.weak);
        let Some(weak) = self.build(engine, generators, true, most)? else { return Ok(None) };
        let most = STRONG_FACTOR * self.weak.states;
        if most < 2 * exploded_at {
            return Ok(Some(weak));
        }
        let strong = self.build(engine, generators, false, most)?;
        Ok(strong.or(Some(Finished { exploded_at: Some(most), ..weak })))
    }

    fn build(
        &mut self,
        engine: &Engine,
        generators: &Generators,
        is_weak: bool,
        most: u64,
    ) -> Result<Option<Finished>> {
        let Machines { elements, weak, strong, .. } = &self.machines;
        let (moves, own) = if is_weak { (weak, &mut self.weak) } else { (strong, &mut self.strong) };
        let machine = DifferenceMachine::new(engine, generators.pairs(), elements.count(), moves.clone())?;
        let (table, states) = match BuiltSubsets::up_to(engine, &machine, most, own.explored.take())? {
            BuiltSubsets::Minimal(table, states) => (Some(table), states),
            BuiltSubsets::CutOff(explored) => {
                own.explored = Some(explored);
                (None, most)
            }
        };
        self.work += states.saturating_sub(std::mem::replace(&mut own.states, states)) * state_work(moves);
        Ok(table.map(|table| Finished {
            language: SavedLanguage { elements: elements.clone(), moves: moves.clone(), table },
            exploded_at: is_weak.then(|| self.strong.states.max(self.exploded_at.unwrap_or(0))),
            work: states * state_work(moves),
        }))
    }
}

fn state_work(moves: &[Move]) -> u64 {
    STATE_WORK + moves.len() as u64 / MOVES_PER_WORK
}
