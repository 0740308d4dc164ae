//! The files that KBMAG's `gpsubwa` and `gpsubpres` write.

use std::fmt::Write;
use std::path::Path;

use super::Subgroup;
use super::dictionary::Dictionary;
use super::symbols::spell;
use crate::automata::Word;
use crate::error::{Error, Result};
use crate::formats::automaton::{Alphabet, Automaton, StateNames, write_record};
use crate::formats::presentation::exportable;

impl Subgroup {
    /// Writes the minimal automaton of its short-lex words, in KBMAG's format. It fails if there is
    /// [none](Subgroup::acceptor_states).
    pub fn write_acceptor(&self, path: impl AsRef<Path>) -> Result<()> {
        self.host.begin()?;
        let (Some(language), Some(solved)) = (self.language(), &self.found.solved) else {
            return Err(Error::Stopped("the subgroup has no acceptor yet".into()));
        };
        let letters = Alphabet::Named(exportable(solved.set.generators()).names);
        let automaton = &Automaton::new(language.table.clone(), letters);
        write_record(&self.host.engine, path.as_ref(), "_RWS_Sub.wa", automaton, &StateNames::None, true)
    }

    /// Writes its presentation as GAP input: the free group `_xg` on `_x1`, `_x2`, …, and the list `_x_relators`.
    pub fn write_presentation(&self, path: impl AsRef<Path>) -> Result<()> {
        self.host.begin()?;
        let Dictionary { symbols, relators, .. } = self.dictionary()?;
        let count = symbols.generators;
        let name = |symbol: usize| match symbol.checked_sub(count) {
            None => format!("_x{}", symbol + 1),
            Some(place) => format!("_w{}", place + 1),
        };
        let mut text = format!("_xg := FreeGroup({count});\n");
        for (place, (_, word)) in self.generators().into_iter().enumerate() {
            let _ = writeln!(text, "{} := _xg.{}; # {word}", name(place), place + 1);
        }
        for (symbol, word) in (count..).zip(&symbols.definitions) {
            let _ = writeln!(text, "{} := {};", name(symbol), spell(word, name));
        }
        let lines = Vec::from_iter(relators.iter().map(|word: &Word| format!("\n  {}", spell(word, name))));
        let _ = writeln!(text, "_x_relators:=[{}\n];", lines.join(","));
        self.host.engine.disk.replace_with(path.as_ref(), text)
    }
}
