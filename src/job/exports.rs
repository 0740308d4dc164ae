//! A run's files beside its result: the presentation and the automata, as KBMAG writes its own, the certificate and the proof.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::sync::Mutex;

use super::migration::results::is_an_earlier_form;
use crate::automata::files::{Alphabet, FileAutomaton, StateNames, write_record};
use crate::automata::{Letter, PairGraph, Word, files, shortlex, sort_distinct};
use crate::automatic::{AutomaticGroup, Differences, Element, Elements, Move, MultiplierLabel};
use crate::engine::{Engine, Layout, Table, TableWriter};
use crate::error::{Error, Result};
use crate::evidence::proof::MAGIC;
use crate::evidence::{FactsView, Hyperbolic};
use crate::questions::answer_files;
use crate::results::Proofs;
use crate::results::sections::Section;
use crate::store::{FileSet, locked};
use crate::words::readers::{exportable, to_record};
use crate::words::{Generators, Presentation, Recipe};

/// The user's presentation, while `group` is that of another generating set.
pub(super) const GIVEN: &str = "group.given";

/// The proof, and one that the checker has rejected.
pub(super) const PROOF: &str = "proof.txt";
pub(super) const REJECTED_PROOF: &str = "proof.rejected.txt";

/// What this process has written.
#[derive(Default)]
pub(super) struct Exported {
    /// For each group of files, by its first: the set that it was last written for, or `None` if it was removed.
    sets: Mutex<HashMap<&'static str, Option<Recipe>>>,
    /// The checksum of the proof.
    proof: Mutex<Option<String>>,
}

fn remove(path: &Path) -> Result<()> {
    match std::fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(Error::io("remove", path)(error)),
        _ => Ok(()),
    }
}

/// Removes a proof. Earlier versions left its name free, so a file that has it may be the user's own, and is moved aside.
fn clear_the_way_for_a_proof(engine: &Engine, path: &Path) -> Result<()> {
    let Ok(file) = std::fs::File::open(path) else { return Ok(()) };
    if BufReader::new(file).fill_buf().map_err(Error::io("read", path))?.starts_with(MAGIC) {
        return remove(path);
    }
    engine.move_aside(path)
}

/// Removes what questions have written, in files and about the boundary in the report, once its letters or its proof have gone.
pub(super) fn remove_answers(engine: &Engine, folder: &Path) -> Result<()> {
    if !answer_files(folder).is_empty() {
        FileSet::begin(engine, folder)?.publish(answer_files(folder))?;
    }
    let report = folder.join("report.html");
    let shorter = std::fs::read_to_string(&report).ok().and_then(Section::without_the_boundary);
    shorter.map_or(Ok(()), |page| engine.disk.replace_with(&report, page))
}

/// Writes the files for all that is proved on the set in use, and removes those that nothing proved stands behind.
pub(super) fn write_all(
    folder: &Path,
    claims: &FactsView,
    proofs: &Proofs,
    exported: &Exported,
) -> Result<()> {
    let engine = claims.engine;
    engine.disk.check_home()?;
    let set = claims.set()?;
    let stages = claims.proved.stages(claims.any);
    let update = |names: &[&'static str], write: Option<&dyn Fn() -> Result<()>>| {
        let wanted = write.map(|_| set.recipe.clone());
        if locked(&exported.sets).insert(names[0], wanted.clone()) == Some(wanted) {
            return Ok(());
        }
        write.map_or_else(|| names.iter().try_for_each(|name| remove(&folder.join(name))), |write| write())
    };
    let record = |presentation: &Presentation| to_record(presentation, &exportable(&presentation.generators));
    update(
        &["group"],
        Some(&|| {
            let (path, in_use) = (folder.join("group"), record(&set.presentation));
            if std::fs::read(&path).is_ok_and(|earlier| earlier != in_use.as_bytes()) {
                remove_answers(engine, folder)?;
            }
            // In this order the user's presentation is never missing.
            if !set.is_given() {
                engine.disk.replace_with(&folder.join(GIVEN), record(claims.given))?;
            }
            engine.disk.replace_with(&path, in_use)?;
            if set.is_given() { remove(&folder.join(GIVEN)) } else { Ok(()) }
        }),
    )?;

    let exporter = Exporter { engine, folder, generators: exportable(set.generators()) };
    let group = stages.group(engine, &set)?;
    let finite = claims.proved.finite.as_ref().filter(|(recipe, _)| *recipe == set.recipe);
    let words =
        group.as_ref().map(|group| &group.structure.acceptor).or(finite.map(|(_, group)| group.acceptor()));
    let words = words.map(|table| || exporter.write("wa", table, StateNames::None));
    update(&["group.wa"], words.as_ref().map(|write| write as _))?;
    let automatic = group.as_ref().map(|group| || exporter.automatic(group));
    update(&["group.gm", "group.diff1", "group.diff2"], automatic.as_ref().map(|write| write as _))?;
    let hyperbolic = group.as_ref().zip(stages.hyperbolic.as_ref());
    let geodesic = hyperbolic.map(|(group, proof)| || exporter.geodesic(group, proof));
    update(&["group.geowa", "group.geopairs", "group.geodiff"], geodesic.as_ref().map(|write| write as _))?;

    if claims.proved.all_stages().any(|stages| stages.dispute.is_some()) {
        remove_answers(engine, folder)?;
    }

    let earlier = std::mem::replace(&mut *locked(&exported.proof), proofs.proof_sha256.clone());
    match &proofs.proof_sha256 {
        None => clear_the_way_for_a_proof(engine, &folder.join(PROOF))?,
        checksum if *checksum == earlier => {}
        Some(_) => claims.proved.written.save_as(engine, &folder.join(PROOF))?,
    }
    let path = folder.join("certificate.json");
    match claims.certificate()?.map(|certificate| certificate.text()) {
        None => remove(&path),
        Some(text) if is_an_earlier_form(&path, &text) => Ok(()),
        Some(text) => engine.disk.replace_with(&path, text),
    }
}

struct Exporter<'a> {
    engine: &'a Engine,
    folder: &'a Path,
    generators: Generators,
}

impl Exporter<'_> {
    fn write(&self, suffix: &str, table: &Table, names: StateNames) -> Result<()> {
        let minimal = matches!(names, StateNames::None);
        let alphabet = if matches!(suffix, "wa" | "geowa") { Alphabet::Named } else { Alphabet::Pairs };
        let automaton = &FileAutomaton::new(table.clone(), alphabet(self.generators.names.clone()));
        let path = self.folder.join(format!("group.{suffix}"));
        write_record(self.engine, &path, &format!("_RWS.{suffix}"), automaton, &names, minimal)
    }

    /// A word-difference machine, with its states in short-lex order.
    fn machine(&self, suffix: &str, elements: &Elements, mut moves: Vec<Move>) -> Result<()> {
        let pairs = self.generators.pairs();
        let mut order = Vec::from_iter(elements.all());
        order.sort_by(|&a, &b| shortlex(elements.word(a), elements.word(b)));
        let mut place = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&element, index)| place[element] = index);
        moves.sort_unstable();
        let mut out = TableWriter::new(self.engine, Layout::new(pairs.count()));
        for &element in &order {
            let later = &moves[moves.partition_point(|step| step.from < element)..];
            let own = later.iter().take_while(|step| step.from == element);
            let edges = own.map(|step| (pairs.join(step.x, step.y), place[step.to]));
            out.push((element == Element::IDENTITY).into(), edges)?;
        }
        let words = order.iter().map(|&element| self.generators.spell(elements.word(element)));
        self.write(suffix, &out.snapshot()?, StateNames::Words(words.collect()))
    }

    /// Writes `group.gm`, `group.diff1` and `group.diff2`.
    fn automatic(&self, group: &AutomaticGroup) -> Result<()> {
        let engine = self.engine;
        let structure = group.structure;
        // KBMAG numbers the labels without gaps, and lists under each all the generators that it stands for.
        let own = MultiplierLabel::of_letters(group.generators, group.reducer().function());
        let mut distinct = [&own[..], &[MultiplierLabel::IDENTITY]].concat();
        sort_distinct(&mut distinct);
        let words = |&label: &MultiplierLabel| {
            let letters =
                (0..).zip(&own).filter(|&(_, &other)| other == label).map(|(letter, _)| vec![Letter(letter)]);
            let identity = (label == MultiplierLabel::IDENTITY).then(Word::new);
            identity.into_iter().chain(letters).map(|word| self.generators.spell(&word)).collect()
        };
        let renumber = |label| distinct.partition_point(|other| other.0 <= label) as u32;
        let letters = structure.multiplier.layout.letters;
        let multiplier = crate::automata::relabel(engine, &structure.multiplier, letters, renumber, Some)?;
        self.write("gm", &multiplier, StateNames::Labels(distinct.iter().map(words).collect()))?;
        self.machine("diff1", &structure.rule_differences, structure.rule_moves.clone())?;
        self.machine("diff2", &structure.differences, group.moves(engine, &structure.differences)?)
    }

    /// Writes `group.geowa`, `group.geodiff` and, if the bigons are fully measured, `group.geopairs`.
    fn geodesic(&self, group: &AutomaticGroup, hyperbolic: &Hyperbolic) -> Result<()> {
        let pairs = &hyperbolic.bigons.pairs;
        self.write("geowa", hyperbolic.geodesics.acceptor(), StateNames::None)?;
        match hyperbolic.twice_papasoglu {
            Some(_) => self.write("geopairs", pairs, StateNames::None)?,
            None => remove(&self.folder.join("group.geopairs"))?,
        }
        let graph = PairGraph::load(self.engine, pairs, group.generators.pairs(), "an automaton of bigons")?;
        let differences = Differences::of(self.engine, group.generators, &graph, group.reducer().function())?;
        self.machine("geodiff", &differences.elements, differences.moves(&graph))
    }
}

/// Writes NGP, in the format that the file's extension names.
pub(super) fn ngp(engine: &Engine, file: &Path, group: &AutomaticGroup, ngp: Table) -> Result<()> {
    let alphabet = Alphabet::Pairs(exportable(group.generators).names);
    files::write(engine, file, &FileAutomaton::new(ngp, alphabet), false)
}
