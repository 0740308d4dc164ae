//! Reading the structure that KBMAG or MAF left in `PREFIX.wa` and `PREFIX.gm`.

use std::path::{Path, PathBuf};

use super::Run;
use crate::automata::files::Alphabet;
use crate::automata::{files, minimal};
use crate::automatic;
use crate::automatic::Structure;
use crate::engine::Engine;
use crate::error::{Result, input_error};
use crate::evidence::{Import, Origin, Stages};
use crate::job::Description;
use crate::job::fsa::checksum;
use crate::words::Presentation;
use crate::words::readers::exportable;

impl Run<'_> {
    /// Takes the structure that the goal names as a hint, unless the folder has had it already.
    pub(super) fn import(&mut self) -> Result<()> {
        let Some(prefix) = self.unread_import.take() else { return Ok(()) };
        let import = Import::open(self.engine)?;
        let known = import.as_ref().map(|import| &import.checksums);
        let is_named_again = matches!(&self.folder.previous, Some(Description::Run { goal, .. }) if goal.structure == self.goal.structure);
        // The folder has its own copy, so the files may have gone. An earlier release kept no checksums of them.
        if is_named_again && known.is_some_and(|known| known.is_empty() || !files(prefix)[0].exists()) {
            return Ok(());
        }
        let checksums = files(prefix).map(|path| checksum(&path, &self.engine.monitor));
        let checksums = checksums.into_iter().collect::<Result<Vec<u64>>>()?;
        if known == Some(&checksums) {
            return Ok(());
        }
        // No step is replayed here, because the files may have changed since.
        self.engine.save(&self.proved)?;
        let structure = Some((structure(self.engine, self.given, prefix)?, Origin::Imported));
        Import::new(checksums, Stages { structure, ..Stages::default() }).enter(self.engine)?;
        self.engine.save(&self.proved)
    }
}

fn files(prefix: &Path) -> [PathBuf; 2] {
    ["wa", "gm"].map(|suffix| prefix.with_added_extension(suffix))
}

/// The structure in those files, once it has passed the axiom check.
fn structure(engine: &Engine, presentation: &Presentation, prefix: &Path) -> Result<Structure> {
    let [words, pairs] = files(prefix);
    let acceptor = files::read(engine, &words)?;
    let (multiplier, labels) = files::read_labelled(engine, &pairs)?;
    let generators = &presentation.generators;
    let fail = |path: &Path, problem: String| input_error!("{}: {problem}", path.display());
    let (Alphabet::Named(names), Alphabet::Pairs(base)) = (&acceptor.alphabet, &multiplier.alphabet) else {
        let problem = "expected a word acceptor over the generators in .wa, and a general multiplier in .gm";
        return Err(fail(prefix, problem.into()));
    };
    let is_ours = |(name, ours): (&String, (&String, &String))| {
        name == ours.0 || name == ours.1 || name.ends_with("^-1")
    };
    let same = names.len() == generators.names.len()
        && names.iter().zip(generators.names.iter().zip(&exportable(generators).names)).all(is_ours);
    if !same || names != base {
        let theirs = if same { base } else { names }.join(",");
        let ours = generators.names.join(",");
        let problem = format!("its letters are {theirs}, but the presentation's are {ours}; see --order");
        return Err(fail(if same { &pairs } else { &words }, problem));
    }
    let label = |name: &str| {
        let found = (1..).zip(&labels).find(|(_, words)| words.iter().any(|word| word == name));
        found.map(|(label, _)| label).ok_or_else(|| fail(&pairs, format!("no label stands for `{name}`")))
    };
    let letters = names.iter().map(|name| label(name)).collect::<Result<Vec<u32>>>()?;
    let automata = (minimal(engine, &acceptor.nfa)?, minimal(engine, &multiplier.nfa)?);
    automatic::import(engine, presentation, (&automata.0, &automata.1), (label("IdWord")?, &letters))
}
