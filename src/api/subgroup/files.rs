//! The files that KBMAG has for a subgroup: its generators, and what `gpsubwa` and `gpsubpres` write.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::Subgroup;
use crate::automata::Word;
use crate::automata::files::{Alphabet, FileAutomaton, StateNames, write_record};
use crate::error::{Error, Result};
use crate::questions::files::{heading, is_theirs, list, replace};
use crate::questions::subgroup::{Dictionary, spell};
use crate::text::is_gap_name;
use crate::words::GeneratingSet;
use crate::words::readers::{Listed, exportable, parse_subgroup, read_file};

impl Subgroup {
    fn heading(&self, set: Option<&GeneratingSet>) -> String {
        heading(&format!("the subgroup <{}>", list(self.generators())), self.group.given(), set)
    }

    /// Writes the minimal automaton of its short-lex words, in KBMAG's format. It fails if there is
    /// [none](Subgroup::acceptor_states).
    pub fn write_acceptor(&self, path: impl AsRef<Path>) -> Result<()> {
        self.group.begin()?;
        let (Some(language), Some(solved)) = (self.language(), &self.found.solved) else {
            return Err(Error::Stopped("the subgroup has no acceptor yet".into()));
        };
        let letters = Alphabet::Named(exportable(solved.set.generators()).names);
        let automaton = &FileAutomaton::new(language.table.clone(), letters);
        let head = self.heading(Some(&solved.set)) + "_RWS.wa";
        // KBMAG names states by their cosets, and `gpchecksubwa` crashes if none has a name. Those that accept stand for H.
        let cosets = StateNames::Labels(vec![vec![solved.set.generators().spell(&[])]]);
        write_record(self.group.engine(), path.as_ref(), &head, automaton, &cosets, true)
    }

    /// Writes its presentation as GAP input: the free group `_xg` on `_x1`, `_x2`, …, and the list `_x_relators`.
    pub fn write_presentation(&self, path: impl AsRef<Path>) -> Result<()> {
        self.group.begin()?;
        let Dictionary { symbols, relators, .. } = self.dictionary()?;
        let count = symbols.generators;
        let name = |symbol: usize| match symbol.checked_sub(count) {
            None => format!("_x{}", symbol + 1),
            Some(place) => format!("_w{}", place + 1),
        };
        let mut text = format!("{}_xg := FreeGroup({count});\n", self.heading(None));
        for (place, (_, word)) in self.generators().into_iter().enumerate() {
            let _ = writeln!(text, "{} := _xg.{}; # {word}", name(place), place + 1);
        }
        // An abbreviation that no relator needs would look like a relator that has been left out.
        let is_needed = symbols.needed_by(relators);
        for (symbol, word) in (count..).zip(&symbols.definitions).filter(|(symbol, _)| is_needed[*symbol]) {
            let _ = writeln!(text, "{} := {};", name(symbol), spell(word, name));
        }
        let lines = Vec::from_iter(relators.iter().map(|word: &Word| format!("\n  {}", spell(word, name))));
        let _ = writeln!(text, "_x_relators:=[{}\n];", lines.join(","));
        self.group.engine().disk.replace_with(path.as_ref(), text)
    }

    /// KBMAG's record of its generators, in the letters of any acceptor.
    fn record(&self) -> String {
        let Listed { names, words } = &self.listed;
        let set = self.found.solved.as_ref().map(|solved| &solved.set);
        let letters = exportable(set.map_or(&self.group.given().generators, GeneratingSet::generators));
        // KBMAG crashes on an empty word or an empty list, so it gets a letter times its inverse.
        let trivial = Word::from_iter(letters.listed().take(1).flat_map(|x| [x, letters.inverse(x)]));
        let spell = |word: &Word| match set {
            _ if word.is_empty() => letters.spell(&trivial),
            Some(set) => letters.spell_with_powers(&set.rename_given(word)),
            None => letters.spell_with_powers(word),
        };
        let spelt = match &words[..] {
            [] => spell(&Word::new()),
            _ => Vec::from_iter(words.iter().map(spell)).join(",\n    "),
        };
        let has_own_names =
            *names != Listed::numbered(words.clone()).names && names.iter().all(|name| is_gap_name(name));
        let names = has_own_names.then(|| format!(",\n  subGeneratorNames := [{}]", names.join(",")));
        let names = names.unwrap_or_default();
        format!("{}_RWS_Sub := rec(\n  subGenerators := [\n    {spelt}\n  ]{names}\n);\n", self.heading(set))
    }

    /// Puts into `folder` its generators under `name`, with its acceptor if it has one and its presentation if it `is_presented`,
    /// in the place of all those of an earlier subgroup. Returns their paths.
    pub(crate) fn write_files(&self, folder: &Path, name: &str, is_presented: bool) -> Result<Vec<PathBuf>> {
        let engine = self.group.engine();
        let files = self.group.place().begin_files(engine, folder)?;
        let [acceptor, presentation] = [".wa", ".pres"].map(|ending| format!("{name}{ending}"));
        let mut written = Vec::new();
        if self.language().is_some() {
            self.write_acceptor(files.path(&acceptor))?;
            written.push(folder.join(&acceptor));
        }
        if is_presented {
            self.write_presentation(files.path(&presentation))?;
            written.push(folder.join(&presentation));
        }
        let mut earlier = vec![acceptor, presentation];
        let path = folder.join(name);
        let is_the_same = || {
            let listed =
                read_file(&path).and_then(|bytes| parse_subgroup(name, &bytes, self.group.vocabulary()));
            listed.is_ok_and(|listed| listed.words == self.listed.words)
        };
        // The user's own files stay, unless they would stand beside those of another subgroup.
        if written.is_empty() {
            earlier.push(name.into());
            earlier.retain(|name| !is_theirs(&folder.join(name)));
        } else if !(is_theirs(&path) && is_the_same()) {
            engine.disk.replace_with(&files.path(name), self.record())?;
            earlier.push(name.into());
            written.push(path);
        }
        replace(engine, files, folder, earlier).map(|()| written)
    }
}
