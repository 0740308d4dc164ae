//! A run's automata, written as KBMAG writes its own.

use std::path::Path;

use super::proved::Hyperbolic;
use crate::automata::{Letter, PairGraph, Word, shortlex};
use crate::engine::{Engine, Layout, Table, TableWriter};
use crate::error::Result;
use crate::formats::automaton::{self, Alphabet, Automaton, StateNames, write_record};
use crate::formats::presentation::exportable;
use crate::group::{Differences, Element, Elements, Generators, Group, Move, Structure};

struct Exporter<'a> {
    engine: &'a Engine,
    folder: &'a Path,
    generators: Generators,
}

impl Exporter<'_> {
    fn write(&self, suffix: &str, table: &Table, names: StateNames) -> Result<()> {
        let (letters, minimal) = (self.generators.names.clone(), matches!(names, StateNames::None));
        let alphabet = if matches!(suffix, "wa" | "geowa") {
            Alphabet::Named(letters)
        } else {
            Alphabet::Pairs(letters)
        };
        let path = self.folder.join(format!("group.{suffix}"));
        write_record(
            self.engine,
            &path,
            &format!("_RWS.{suffix}"),
            &Automaton::new(table.clone(), alphabet),
            &names,
            minimal,
        )
    }

    /// A word-difference machine, with its states in short-lex order.
    fn machine(&self, suffix: &str, elements: &Elements, mut moves: Vec<Move>) -> Result<()> {
        let (pairs, mut order) = (self.generators.pairs(), Vec::from_iter(elements.all()));
        order.sort_by(|&a, &b| shortlex(elements.word(a), elements.word(b)));
        let mut place = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&element, index)| place[element] = index);
        moves.sort_unstable();
        let mut out = TableWriter::new(self.engine, Layout::new(pairs.count()));
        for &element in &order {
            let own = moves[moves.partition_point(|step| step.from < element)..]
                .iter()
                .take_while(|step| step.from == element);
            out.push(
                (element == Element::IDENTITY).into(),
                own.map(|step| (pairs.join(step.x, step.y), place[step.to])),
            )?;
        }
        let words = order.iter().map(|&element| self.generators.spell(elements.word(element)));
        self.write(suffix, &out.snapshot()?, StateNames::Words(words.collect()))
    }
}

/// Writes `group.wa`, `group.gm`, `group.diff1` and `group.diff2`.
pub(super) fn automatic(engine: &Engine, folder: &Path, group: &Group) -> Result<()> {
    let (exporter, structure) =
        (Exporter { engine, folder, generators: exportable(group.generators) }, group.structure);
    exporter.write("wa", &structure.acceptor, StateNames::None)?;

    // KBMAG numbers the labels without gaps, and lists under each all the generators that it stands for.
    let own = Structure::labels(group.generators, group.reducer().function());
    let distinct =
        Vec::from_iter(own.iter().copied().chain([1]).collect::<std::collections::BTreeSet<u32>>());
    let words = |&label: &u32| {
        let letters =
            (0..).zip(&own).filter(|&(_, &other)| other == label).map(|(letter, _)| vec![Letter(letter)]);
        (label == 1)
            .then(Word::new)
            .into_iter()
            .chain(letters)
            .map(|word| exporter.generators.spell(&word))
            .collect()
    };
    let renumber = |label| distinct.partition_point(|&other| other <= label) as u32;
    let multiplier = crate::automata::relabel(
        engine,
        &structure.multiplier,
        structure.multiplier.layout.letters,
        renumber,
        Some,
    )?;
    exporter.write("gm", &multiplier, StateNames::Labels(distinct.iter().map(words).collect()))?;
    exporter.machine("diff1", &structure.rule_differences, structure.rule_moves.clone())?;
    exporter.machine("diff2", &structure.differences, group.moves(engine, &structure.differences)?)
}

/// Writes `group.geowa`, `group.geopairs` and `group.geodiff`.
pub(super) fn geodesic(engine: &Engine, folder: &Path, group: &Group, hyperbolic: &Hyperbolic) -> Result<()> {
    let exporter = Exporter { engine, folder, generators: exportable(group.generators) };
    exporter.write("geowa", &hyperbolic.geodesics.acceptor, StateNames::None)?;
    exporter.write("geopairs", &hyperbolic.bigons.pairs, StateNames::None)?;
    let graph = PairGraph::load(
        engine,
        &hyperbolic.bigons.pairs,
        group.generators.pairs(),
        "an automaton of bigons",
    )?;
    let differences = Differences::of(engine, group.generators, &graph, group.reducer().function())?;
    exporter.machine("geodiff", &differences.elements, differences.moves(&graph))
}

/// Writes NGP, in the format that the file's extension names.
pub(super) fn ngp(engine: &Engine, file: &Path, group: &Group, ngp: Table) -> Result<()> {
    automaton::write(
        engine,
        file,
        &Automaton::new(ngp, Alphabet::Pairs(exportable(group.generators).names)),
        false,
    )
}
