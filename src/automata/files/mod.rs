//! Automaton files: KBMAG's records, AT&T text, `.ba`, `.mata`, the native table, and Graphviz.
//!
//! Reading and writing stream, so an automaton may be larger than memory.

mod att;
mod att_line;
mod ba;
mod compare;
mod dot;
mod kbmag_read;
mod kbmag_rows;
mod kbmag_write;
mod mata;
mod named;
mod native;
mod scanner;
#[cfg(test)]
mod tests;
mod value;

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use att::AttLabels;
pub use compare::{Separation, separate};
pub use kbmag_write::{StateNames, write_record};

use super::{Nfa, Pairs};
use crate::engine::{Engine, Row, Table};
use crate::error::{Error, Result};
use crate::store::{Loader, Persist, Saver, Store, persist_struct};
use scanner::Scanner;

/// What the letters of an automaton are called.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Alphabet {
    /// They have only their numbers, from 1.
    Numbered,
    /// Each has a name.
    Named(Vec<String>),
    /// They are the padded pairs of these names.
    Pairs(Vec<String>),
}

impl Alphabet {
    /// The name of a letter.
    pub fn name(&self, letter: u32) -> String {
        let name = |names: &[String], index: usize| names.get(index).map_or("_", String::as_str).to_owned();
        match self {
            Alphabet::Numbered => (letter + 1).to_string(),
            Alphabet::Named(names) => name(names, letter as usize),
            Alphabet::Pairs(names) => {
                let (x, y) = Pairs { letters: names.len() as u16 }.split(letter);
                format!("[{},{}]", name(names, x.index()), name(names, y.index()))
            }
        }
    }

    /// The number of letters, if the names fix it.
    pub fn size(&self) -> Option<u64> {
        match self {
            Alphabet::Numbered => None,
            Alphabet::Named(names) => Some(names.len() as u64),
            Alphabet::Pairs(names) => Some((names.len() as u64 + 1).pow(2) - 1),
        }
    }
}

impl Persist for Alphabet {
    fn save(&self, out: &mut Saver) -> Result<()> {
        match self {
            Alphabet::Numbered => None,
            Alphabet::Named(names) => Some((false, names.clone())),
            Alphabet::Pairs(names) => Some((true, names.clone())),
        }
        .save(out)
    }

    fn load(input: &mut Loader) -> Result<Alphabet> {
        Ok(match Persist::load(input)? {
            None => Alphabet::Numbered,
            Some((false, names)) => Alphabet::Named(names),
            Some((true, names)) => Alphabet::Pairs(names),
        })
    }
}

/// The contents of an automaton file.
#[derive(Clone)]
pub struct FileAutomaton {
    /// The states and edges.
    pub nfa: Nfa,
    /// The names of the letters.
    pub alphabet: Alphabet,
    /// Whether the file gave its states names or labels, which are not kept.
    pub had_names: bool,
    /// Whether AT&T text is to have the names of the letters, and not their numbers.
    pub has_symbols: bool,
}
persist_struct!(FileAutomaton { nfa, alphabet, had_names; since 2: has_symbols });

impl FileAutomaton {
    /// One whose states have no names. A table starts at its state 0.
    pub fn new(nfa: impl Into<Nfa>, alphabet: Alphabet) -> FileAutomaton {
        FileAutomaton { nfa: nfa.into(), alphabet, had_names: false, has_symbols: false }
    }

    /// Whether it has at most one initial state, no empty move, and no letter twice in a row of its table.
    pub fn is_deterministic(&self, store: &Store) -> Result<bool> {
        let table = &self.nfa.table;
        let mut deterministic = self.nfa.initial.len() <= 1;
        table.for_each(store, |_, row| {
            let mut previous = None;
            deterministic = deterministic
                && row.edges().all(|(letter, _)| {
                    letter < table.layout.letters && previous.replace(letter) != Some(letter)
                });
        })?;
        Ok(deterministic)
    }
}

/// Reads an automaton in any format, which is recognised by its contents. `-` is standard input.
pub fn read(engine: &Engine, path: &Path) -> Result<FileAutomaton> {
    read_as(engine, path, None)
}

/// Whether the first line of a text that could tell is a transition of `.ba`.
fn is_ba(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text);
    let is_state = |line: &str| {
        !line.contains('\t') && !line.contains(":=") && (line.starts_with('[') || !line.contains(' '))
    };
    let is_edge = |line: &str| line.split_once("->").is_some_and(|(before, _)| before.contains(','));
    let tells = |line: &&str| match line.chars().next() {
        Some('%') => false,
        Some('#') => is_edge(line) && is_state(line),
        _ => is_edge(line) || !is_state(line) || line.starts_with("@NFA"),
    };
    let is_edge_of_att =
        |line: &str| line.split([' ', '\t']).take(2).all(|field| field.parse::<u64>().is_ok());
    let first = text.split(['\n', '\r']).map(str::trim).find(tells);
    first.is_some_and(|line| {
        is_edge(line) && !line.contains('\t') && !line.contains(":=") && !is_edge_of_att(line)
    })
}

/// As [`read`], with what the labels are if it is AT&T text.
pub fn read_as(engine: &Engine, path: &Path, labels: Option<AttLabels>) -> Result<FileAutomaton> {
    let mut scanner = Scanner::open(engine, path)?;
    if scanner.ahead(native::MAGIC.len())?.starts_with(native::MAGIC) {
        return native::read(engine, &mut scanner);
    }
    if is_ba(scanner.ahead(1 << 16)?) {
        return ba::read(engine, &mut scanner);
    }
    match scanner.skip_space()? {
        // OpenFst prints nothing for the empty language, but nothing is also what a failed export leaves.
        None => {
            engine.monitor.warn(format!("{} is empty, and is read as accepting no word", path.display()));
            att::read(engine, &mut scanner, labels)
        }
        Some(b'0'..=b'9') => att::read(engine, &mut scanner, labels),
        Some(b'@') => mata::read(engine, &mut scanner),
        Some(0xd6) => Err(scanner
            .error("this looks like a binary OpenFst file; turn it into text with `fstprint --acceptor`")),
        _ => Ok(kbmag_read::read(engine, &mut scanner, false)?.0),
    }
}

/// Reads a KBMAG general multiplier. Each state's label is kept, and label i + 1 stands for the words in entry i.
pub fn read_labelled(engine: &Engine, path: &Path) -> Result<(FileAutomaton, Vec<Vec<String>>)> {
    kbmag_read::read(engine, &mut Scanner::open(engine, path)?, true)
}

fn extension(path: &Path) -> Option<String> {
    path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase)
}

/// Makes an automaton that is to be written to `path` have some kind of labels, where that format has the choice.
pub fn choose_labels(automaton: &mut FileAutomaton, labels: AttLabels, path: &Path) {
    automaton.has_symbols = labels == AttLabels::Symbols;
    if labels == AttLabels::Numbers && matches!(extension(path).as_deref(), Some("ba" | "mata")) {
        automaton.alphabet = Alphabet::Numbered;
    }
}

/// Writes an automaton in the format that the file's extension names. `-` is standard output.
/// `minimal` says that it is known to be a minimal deterministic automaton.
pub fn write(engine: &Engine, path: &Path, automaton: &FileAutomaton, minimal: bool) -> Result<()> {
    engine.monitor.begin_task("writing");
    let fill = |file: &mut dyn Write| {
        let out = &mut Output { file, path };
        match extension(path).as_deref() {
            Some("att") => att::write(engine, out, automaton),
            Some("ba") => ba::write(engine, out, automaton),
            Some("mata") => mata::write(engine, out, automaton),
            Some("tfsa") => native::write(engine, out, automaton),
            Some("dot") => dot::write(engine, out, automaton),
            _ => kbmag_write::write(engine, out, "fsa", automaton, &StateNames::None, minimal),
        }
    };
    if path == Path::new("-") { fill(&mut std::io::stdout().lock()) } else { engine.disk.replace(path, fill) }
}

/// A file that is being written.
struct Output<'a> {
    file: &'a mut dyn Write,
    path: &'a Path,
}

impl Output<'_> {
    fn put(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.file.write_all(bytes.as_ref()).map_err(Error::io("write", self.path))
    }

    /// Writes what `encode` makes of each block, given the number of its first state. Threads encode a block each.
    fn put_blocks(
        &mut self,
        engine: &Engine,
        table: &Table,
        encode: impl Fn(u64, &[u8], &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        let blocks = Vec::from_iter(table.tape.blocks.iter().zip(table.tape.starts()));
        // One long row makes a block of any size.
        let largest = blocks.iter().map(|(block, _)| block.length).fold(engine.block_size, usize::max);
        let _memory = engine.reserve(10 * engine.threads * largest, "the buffers of a file")?;
        let mut buffers = vec![Vec::new(); engine.threads];
        for batch in blocks.chunks(engine.threads) {
            engine.poll()?;
            engine.monitor.progress(batch[0].1, table.states() - batch[0].1);
            engine.run(batch.iter().zip(&mut buffers), |((block, first), bytes)| {
                bytes.clear();
                encode(*first, &block.view()?, bytes)
            })?;
            buffers[..batch.len()].iter().try_for_each(|bytes| self.put(bytes))?;
        }
        Ok(())
    }

    /// Writes the text that `format` makes of each state's number and row.
    fn put_rows(
        &mut self,
        engine: &Engine,
        table: &Table,
        format: impl Fn(u64, Row, &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        self.put_blocks(engine, table, |first, block, text| {
            (first..).zip(table.layout.rows(block)).for_each(|(state, row)| format(state, row, text));
            Ok(())
        })
    }
}

/// Appends a number in decimal, and then `after`.
#[inline]
fn put_number(text: &mut Vec<u8>, number: u64, after: &[u8]) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    text.extend_from_slice(after);
}
