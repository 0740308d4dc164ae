//! A guess at the short-lex language: some word differences, and the words that they cannot reduce.

use super::acceptor::Irreducible;
use super::{DifferenceMachine, Elements, Move, Reducer, suspects};
use crate::automata::DenseAcceptor;
use crate::engine::{Bounds, Engine, Explored, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{persist_struct, persist_variants};
use crate::words::Generators;

/// A machine with the acceptor of the words that it cannot reduce.
pub(super) struct ReducedWords {
    pub(super) elements: Elements,
    pub(super) moves: DifferenceMachine,
    /// The minimal acceptor.
    pub(super) table: Table,
    pub(super) words: DenseAcceptor,
}

/// A [`ReducedWords`] as a checkpoint keeps it.
#[derive(Clone)]
pub(super) struct SavedLanguage {
    pub(super) elements: Elements,
    pub(super) moves: Vec<Move>,
    pub(super) table: Table,
}
persist_struct!(SavedLanguage { elements, moves, table });

impl ReducedWords {
    pub(super) fn load(engine: &Engine, generators: &Generators, saved: SavedLanguage) -> Result<Self> {
        let SavedLanguage { elements, moves, table } = saved;
        let moves = DifferenceMachine::new(engine, generators.pairs(), elements.count(), moves)?;
        let words = DenseAcceptor::load(engine, &table, "the word acceptor")?;
        Ok(ReducedWords { elements, moves, table, words })
    }

    /// The bytes that the language of an acceptor takes while it is probed, beside its machine.
    pub(super) fn footprint_with_probes(acceptor: &Table) -> usize {
        acceptor.states() as usize * (4 * acceptor.layout.letters as usize + suspects::BYTES_PER_STATE)
    }

    pub(super) fn reducer(&self) -> Reducer<'_> {
        Reducer { moves: &self.moves, acceptor: &self.words }
    }
}

/// The subset construction of a machine's acceptor, once it has been run up to some number of states.
pub(super) enum BuiltSubsets {
    /// It has more, and can go on.
    CutOff(Explored),
    /// The minimal acceptor, and the states before it was minimised.
    Minimal(Table, u64),
}

persist_variants!(BuiltSubsets { 0 => CutOff(explored), 1 => Minimal(table, states) });

impl BuiltSubsets {
    /// Runs it up to `most` states, from where it was cut off for the same machine, if it was. It is one step.
    pub(super) fn up_to(
        engine: &Engine,
        moves: &DifferenceMachine,
        most: u64,
        so_far: Option<Explored>,
    ) -> Result<BuiltSubsets> {
        let label = labels::WORD_ACCEPTOR;
        let task = "building the word acceptor";
        let bounds = Bounds { states: most, ..Bounds::KEEP_KEYS };
        engine.step(labels::MINIMAL_ACCEPTOR, &[moves, &bounds], || {
            let subsets = Irreducible::new(engine, moves)?;
            let explored = engine.explore_from(label, &[moves], task, subsets, bounds, so_far)?;
            if explored.exhaustive().is_none() {
                return Ok(BuiltSubsets::CutOff(explored));
            }
            let Explored { table, keys, .. } = explored;
            drop(keys);
            Ok(BuiltSubsets::Minimal(engine.refine(&table)?, table.states()))
        })
    }
}
