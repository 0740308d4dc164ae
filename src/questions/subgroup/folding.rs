//! Growing a subgroup's graph until it passes the test of [`Triples`].

use super::program::{Program, Term};
use super::triples::{MultiplierGraph, Triples};
use crate::actions::cosets::CosetTable;
use crate::actions::graph::Graph;
use crate::automata::Word;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::questions::Solved;
use crate::store::{Parked, Reservation};
use crate::words::Generators;

const WHAT: &str = "the graph of a subgroup";

/// The graph while it grows. Each of its edges carries a word in the subgroup's generators.
pub struct Folding {
    /// The short-lex words of those generators.
    pub generators: Vec<Word>,
    pub table: CosetTable<Program>,
    /// The work so far, in letters rewritten.
    pub work: u64,
    /// The length of the longest word that was added.
    pub longest: usize,
    memory: Reservation,
}

/// The loops that a table starts with.
pub fn rose(generators: &[Word]) -> Vec<(Word, Term)> {
    generators.iter().cloned().zip((0..).map(Term::generator)).collect()
}

impl Folding {
    /// Starts from the loops of the generators, which are in the user's letters.
    pub fn new(engine: &Engine, solved: &Solved, generators: &[Word]) -> Result<Folding> {
        let generators =
            generators.iter().map(|word| solved.form_of_given(word)).collect::<Result<Vec<_>>>()?;
        let letters = &solved.set.generators().inverses;
        let length = generators.iter().map(Vec::len).sum::<usize>();
        let memory = engine.reserve(3 * CosetTable::<Program>::bytes(letters.len(), length), WHAT)?;
        let table = CosetTable::new(letters, Program::new(generators.len()), &rose(&generators));
        Ok(Folding { generators, table, work: 0, longest: 0, memory })
    }

    /// The bytes that its table takes.
    pub fn footprint(&self) -> usize {
        3 * self.table.footprint() + self.table.labels.footprint()
    }

    /// Takes up a table that was saved for the same generators and letters, with its footprint.
    pub fn go_on_from(
        &mut self,
        engine: &Engine,
        bytes: usize,
        table: &Parked<CosetTable<Program>>,
    ) -> Result<()> {
        engine.resize(&mut self.memory, bytes)?;
        self.table = table.open()?;
        Ok(())
    }

    /// Reserves for `more` further vertices, and for the words that folding them all may take.
    fn make_room(&mut self, engine: &Engine, letters: usize, more: usize) -> Result<()> {
        if self.table.labels.size() > Program::MOST_LINES {
            return Err(Error::Stopped("the subgroup's graph has reached its limit of 2^29 products".into()));
        }
        let bytes = self.footprint() + 3 * CosetTable::<Program>::bytes(letters, more);
        engine.make_room(&mut self.memory, bytes)
    }

    /// Tests the graph, and returns it if it passes. Otherwise it adds the words that were missed, and folds.
    pub fn take_a_round(
        &mut self,
        engine: &Engine,
        letters: &Generators,
        multiplier: &MultiplierGraph,
    ) -> Result<Option<Graph>> {
        let (graph, _) = Graph::of(engine, letters, &self.table)?;
        let triples = Triples::explore(engine, multiplier, &graph, &self.generators)?;
        self.work += 3 * triples.work + 4 * (graph.size() * letters.names.len()) as u64;
        if triples.all_pass() {
            drop(triples);
            return Ok(Some(graph));
        }
        for (path, word) in triples.failures() {
            engine.poll_for_stop()?;
            self.make_room(engine, letters.names.len(), word.len())?;
            self.table.identify(&path, &word);
            self.work += 4 * word.len() as u64;
            self.longest = self.longest.max(word.len());
        }
        self.table.settle();
        engine.monitor.progress(self.table.size() as u64, 0);
        Ok(None)
    }
}
