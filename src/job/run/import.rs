//! Reading the structure that KBMAG or MAF left in `PREFIX.wa` and `PREFIX.gm`.

use std::path::{Path, PathBuf};

use crate::automata::minimal;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::Origin;
use crate::formats::automaton::{self, Alphabet};
use crate::formats::presentation::exportable;
use crate::group::{Derivation, Deriver, GeneratingSet, Persistence, Presentation, Structure, automatic};

/// The structure in those files, once it has passed the axiom check.
pub(super) fn structure(engine: &Engine, presentation: &Presentation, prefix: &Path) -> Result<Structure> {
    let [words, pairs] = [".wa", ".gm"].map(|suffix| PathBuf::from(format!("{}{suffix}", prefix.display())));
    let acceptor = automaton::read(engine, &words)?;
    let (multiplier, labels) = automaton::read_labelled(engine, &pairs)?;
    let generators = &presentation.generators;
    let fail = |path: &Path, problem: String| Error::Input(format!("{}: {problem}", path.display()));
    let (Alphabet::Named(names), Alphabet::Pairs(base)) = (&acceptor.alphabet, &multiplier.alphabet) else {
        return Err(fail(
            prefix,
            "expected a word acceptor over the generators in .wa, and a general multiplier in .gm".into(),
        ));
    };
    let is_ours = |(name, ours): (&String, (&String, &String))| {
        name == ours.0 || name == ours.1 || name.ends_with("^-1")
    };
    let same = names.len() == generators.names.len()
        && names.iter().zip(generators.names.iter().zip(&exportable(generators).names)).all(is_ours);
    if !same || names != base {
        let theirs = if same { base } else { names }.join(",");
        let ours = generators.names.join(",");
        return Err(fail(
            if same { &pairs } else { &words },
            format!("its letters are {theirs}, but the presentation's are {ours}; see --order"),
        ));
    }
    let label = |name: &str| {
        let found = (1..).zip(&labels).find(|(_, words)| words.iter().any(|word| word == name));
        found.map(|(label, _)| label).ok_or_else(|| fail(&pairs, format!("no label stands for `{name}`")))
    };
    let letters = names.iter().map(|name| label(name)).collect::<Result<Vec<u32>>>()?;
    let automata = (minimal(engine, &acceptor.nfa)?, minimal(engine, &multiplier.nfa)?);
    automatic::import(engine, presentation, (&automata.0, &automata.1), (label("IdWord")?, &letters))
}

/// Tries to derive an imported structure's equations from the relators, and warns if it cannot.
pub(in crate::job) fn origin(
    engine: &Engine,
    presentation: &Presentation,
    structure: &Structure,
) -> Result<Origin> {
    let set = &GeneratingSet::new(engine, presentation, &Default::default())?;
    let finding =
        match (Deriver { engine, given: presentation, set }).structure(structure, Persistence::Bounded)? {
            Derivation::Derived(_) => return Ok(Origin::Imported),
            Derivation::Refuted => {
                "DO NOT FOLLOW from the relators, so every result is about a proper quotient of this group"
            }
            Derivation::Unfinished => {
                "could not be derived from the relators, so the results may be about a quotient of this group"
            }
        };
    engine
        .monitor
        .warn(format!("the imported equations {finding}; a run without --structure assumes nothing"));
    Ok(Origin::Assumed)
}
