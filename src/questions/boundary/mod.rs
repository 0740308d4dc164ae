//! The three automata that the paper announces. `docs/boundary.md` gives the arguments.
//!
//! Two short-lex rays or lines with the same ends are both within D_T of one geodesic, which is a side of two long triangles. So
//! their differences are among the quotients d·e⁻¹ of two differences that meet the same state of the geodesic acceptor.

mod side_by_side;

use std::path::Path;

use hashbrown::{HashMap, HashSet};
use serde::Serialize;

use super::calculator::Calculator;
use super::files::{BOUNDARY, heading, replace};
use super::levels::{Level, Surroundings};
use super::word_set::WordSet;
use super::{Geometry, Solved};
use crate::automata::files::{Alphabet, FileAutomaton, StateNames, write_record};
use crate::automata::{
    DenseAcceptor, Directions, Endless, Nfa, PairGraph, State, Word, each_pair, endless_part, minimal,
    relabel,
};
use crate::automatic::{Element, Elements};
use crate::engine::{Bounds, Engine, Table};
use crate::error::{Error, Result};
use crate::labels;
use crate::results::sections::{Cylinders, Section};
use crate::store::FileSet;
use crate::text::to_json;
use crate::words::readers::exportable;
use side_by_side::SideBySide;

const WHAT: &str = "the differences between geodesics";

/// The most cylinders and the most touching pairs in a drawing, and the greatest level that is tried.
const MOST_CYLINDERS: usize = 200;
const MOST_TOUCHING: usize = 2000;
const DEEPEST: usize = 24;

/// The numbers of states of the automata that [`Group::write_boundary`](crate::Group::write_boundary) has written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Boundary {
    /// `group.lines` accepts the finite parts of all geodesics that are infinite in both directions.
    pub line_states: u64,
    /// `group.asymptotic` accepts the prefixes of the pairs of short-lex rays from the identity with the same end point.
    pub asymptotic_states: u64,
    /// `group.parallel` reads, after a shift, each pair of short-lex lines with the same two end points.
    pub parallel_states: u64,
    /// Their letters, in short-lex order.
    pub generators: Vec<String>,
    /// The name of each generator among those that the run added, with its word in the presentation's.
    #[serde(serialize_with = "as_map")]
    pub added_generators: Vec<(String, String)>,
}

impl Boundary {
    /// Everything, as `thintri boundary --json` prints it.
    pub fn to_json(&self) -> String {
        to_json(self)
    }
}

fn as_map<S: serde::Serializer>(pairs: &[(String, String)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().map(|(name, word)| (name, word)))
}

impl Geometry {
    /// Finds the automata of the boundary, and its drawing.
    pub fn boundary(&self, engine: &Engine) -> Result<(BoundaryAutomata<'_>, Section)> {
        engine.monitor.begin_stage("boundary");
        let group = &self.solved;
        group.calculate_on(engine, |calculator| {
            let lines = self.lines(engine)?;
            let (asymptotic, near) = self.asymptotic(calculator, self.geodesic_acceptor())?;
            let section = Section::of_boundary(&self.cylinders(&asymptotic)?, &group.proofs.shown_order);
            let (parallel, differences) = self.parallel(calculator, self.geodesic_acceptor(), &near)?;
            Ok((BoundaryAutomata { group, lines, asymptotic, parallel, differences }, section))
        })
    }
}

/// The three automata, and the difference for each label of the last.
pub struct BoundaryAutomata<'a> {
    group: &'a Solved,
    lines: Table,
    asymptotic: Table,
    parallel: Table,
    differences: Vec<Word>,
}

impl BoundaryAutomata<'_> {
    /// Writes them as `files`, which then take their place in `folder`.
    pub fn write(self, engine: &Engine, files: FileSet, folder: &Path) -> Result<Boundary> {
        let BoundaryAutomata { group, lines, asymptotic, parallel, differences } = self;
        let generators = exportable(group.set.generators());
        let names = StateNames::Labels(differences.iter().map(|word| vec![generators.spell(word)]).collect());
        let write = |name: &str, nfa: Nfa, alphabet: fn(Vec<String>) -> Alphabet, names: StateNames| {
            let states = nfa.table.states();
            let automaton = FileAutomaton::new(nfa.table.clone(), alphabet(generators.names.clone()));
            let head = heading("an automaton for the boundary", &group.given, Some(&group.set))
                + &name.replace("group", "_RWS");
            let is_minimal = matches!(names, StateNames::None);
            let automaton = &FileAutomaton { nfa, ..automaton };
            write_record(engine, &files.path(name), &head, automaton, &names, is_minimal)?;
            Ok::<_, Error>(states)
        };
        let line_states = write(BOUNDARY[0], lines.into(), Alphabet::Named, StateNames::None)?;
        let asymptotic_states = write(BOUNDARY[1], asymptotic.into(), Alphabet::Pairs, StateNames::None)?;
        let parallel_states = write(BOUNDARY[2], from_anywhere(parallel), Alphabet::Pairs, names)?;
        replace(engine, files, folder, BOUNDARY.map(String::from).into())?;
        Ok(Boundary {
            line_states,
            asymptotic_states,
            parallel_states,
            generators: group.proofs.generators.clone(),
            added_generators: group.set.definitions().collect(),
        })
    }
}

/// The automaton in which every state is initial.
fn from_anywhere(table: Table) -> Nfa {
    Nfa { initial: Vec::from_iter(0..table.states()), table }
}

impl Geometry {
    /// The quotients d·e⁻¹ of the `differences` that meet the same state.
    fn quotients(
        &self,
        calculator: &mut Calculator,
        differences: &Elements,
        meetings: Vec<(State, Element)>,
    ) -> Result<WordSet> {
        let engine = calculator.engine;
        let mut quotients =
            engine.apart(labels::QUOTIENTS, &[&self.machine, differences, &meetings], |engine| {
                let mut tried = HashSet::new();
                let mut memory = engine.reserve(0, WHAT)?;
                let (mut quotients, done): (WordSet, usize) = engine.restore()?.unwrap_or_default();
                quotients.charge(engine, WHAT)?;
                let mut groups = meetings.chunk_by(|a, b| a.0 == b.0).enumerate();
                let mut state = (quotients, done);
                engine.repeat(&mut state, |(quotients, done)| {
                    let Some((number, meeting)) = groups.next() else { return Ok(false) };
                    engine.resize(&mut memory, 24 * (tried.len() + meeting.len().pow(2)))?;
                    for (&(_, one), &(_, other)) in each_pair(meeting, meeting) {
                        if tried.insert([one, other]) && number >= *done {
                            let [one, other] = [one, other].map(|it| differences.word(it));
                            quotients.add(&calculator.quotient(one, other)?)?;
                        }
                    }
                    *done = (number + 1).max(*done);
                    Ok(true)
                })?;
                Ok(state.0)
            })?;
        quotients.charge(engine, WHAT).map(|()| quotients)
    }

    /// The minimal acceptor of the finite parts of geodesics that are infinite in both directions.
    fn lines(&self, engine: &Engine) -> Result<Table> {
        minimal(engine, &from_anywhere(endless_part(engine, &self.geodesics, Directions::Both)?))
    }

    /// The minimal automaton of the asymptotic pairs of short-lex rays; and the differences, with their inverses, that a
    /// triangle has far from the side opposite.
    pub(super) fn asymptotic(
        &self,
        calculator: &mut Calculator,
        geodesics: &DenseAcceptor,
    ) -> Result<(Table, WordSet)> {
        let engine = calculator.engine;
        let words = &self.solved.words;
        let directions = Directions::Forwards;
        let meetings = SideBySide { acceptors: [words, geodesics], moves: &self.machine, directions }
            .meetings(engine)?;
        let mut near = WordSet::new(engine, WHAT)?;
        for &(_, difference) in &meetings {
            if near.add(self.differences.word(difference))? {
                near.add(&calculator.inverse(self.differences.word(difference))?)?;
            }
        }
        let moves = &self.machine_of(engine, &*self.quotients(calculator, &self.differences, meetings)?)?;
        let pairs =
            SideBySide { acceptors: [words, words], moves, directions }.explore(engine, Bounds::NONE)?;
        Ok((engine.refine(&endless_part(engine, &pairs.table, directions)?)?, near))
    }

    /// An automaton whose paths that are infinite in both directions read parallel short-lex lines, and the difference for each
    /// label from 1.
    fn parallel(
        &self,
        calculator: &mut Calculator,
        geodesics: &DenseAcceptor,
        near: &WordSet,
    ) -> Result<(Table, Vec<Word>)> {
        let engine = calculator.engine;
        let words = &self.solved.words;
        let directions = Directions::Both;
        let moves = &self.machine_of(engine, near)?;
        let meetings = SideBySide { acceptors: [words, geodesics], moves, directions }.meetings(engine)?;
        let differences = self.quotients(calculator, near, meetings)?;
        let moves = &self.machine_of(engine, &differences)?;
        let table =
            SideBySide { acceptors: [words, words], moves, directions }.explore(engine, Bounds::NONE)?.table;
        let table =
            Endless::of(engine, &table, Directions::Forwards)?.part_of(engine, &table, |label| label)?;
        let table = engine.refine(&table)?;
        let mut names = Vec::new();
        let mut numbers = HashMap::new();
        let table = Endless::of(engine, &table, directions)?.part_of(engine, &table, |label| {
            *numbers.entry(label).or_insert_with(|| {
                names.push(differences.word(Element(label - 1)).to_vec());
                names.len() as u32
            })
        })?;
        Ok((relabel(engine, &table, moves.pairs.count(), |label| label, Some)?, names))
    }

    /// Up to three levels that are small enough to draw, the last of them as deep as can be.
    fn cylinders(&self, asymptotic: &Table) -> Result<Vec<Cylinders>> {
        let engine = self.engine();
        let generators = self.solved.set.generators();
        let graph = &PairGraph::load(engine, asymptotic, generators.pairs(), "the asymptotic pairs")?;
        let mut level = Level::of(engine, &Surroundings::alone(State::START))?;
        let mut words = vec![Word::new()];
        let mut levels = Vec::new();
        while levels.len() < DEEPEST {
            level = level.next(engine, graph)?;
            if level.words.len() > MOST_CYLINDERS || level.edges().count() > MOST_TOUCHING {
                break;
            }
            words =
                level.words.iter().map(|&(parent, x)| [&words[parent as usize][..], &[x]].concat()).collect();
            levels.push(Cylinders {
                level: levels.len() + 1,
                words: words.iter().map(|word| (generators.spell(word), word[0].index())).collect(),
                touching: level.edges().collect(),
            });
        }
        let deepest = levels.len();
        levels.retain(|cylinders| (1..=3).any(|third| cylinders.level == (third * deepest).div_ceil(3)));
        Ok(levels)
    }
}
