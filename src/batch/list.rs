//! The groups of a batch: the files of a folder, or the lines of a file.

use std::fs;
use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use crate::error::{Error, Result, bail, ensure};
use crate::results::show_bytes;
use crate::text::{decode, error_at, read_at_most};
use crate::words::Presentation;
use crate::words::readers::{Choices, parse_bytes, read_file};

/// The memory that a byte of a list takes, as text and in its items.
pub(super) const MEMORY_PER_BYTE: u64 = 4;

/// The most bytes in a list: millions of groups, where a whole census takes one megabyte.
const MAX_BYTES: u64 = 256 << 20;

/// One group.
pub(super) struct ListedGroup {
    pub(super) name: String,
    /// A name that is safe for a file, and changes when the group's text or its chosen variable does.
    pub(super) key: String,
    source: Location,
}

enum Location {
    File(PathBuf),
    /// The number of the line, and its text with the name blanked out.
    Line(usize, String),
}

/// The groups in order, each with a name of its own.
pub(super) struct List {
    /// The variable that holds the group in each script.
    group: Option<String>,
    origin: String,
    pub(super) items: Vec<ListedGroup>,
    /// The bytes of the list's file.
    pub(super) bytes: u64,
}

fn key(name: &str, text: &[u8], group: Option<&str>) -> String {
    let safe = String::from_iter(name.chars().take(60));
    let safe = safe.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
    let chosen = group.map_or(Vec::new(), |group| [&[0], group.as_bytes()].concat());
    let hash = xxhash_rust::xxh3::xxh3_64(&[name.as_bytes(), &[0], text, &chosen].concat());
    format!("{safe}-{:012x}", hash >> 16).trim_start_matches('-').into()
}

/// Gives the second and later uses of a name `~2`, `~3` and so on, passing over any that are names already.
pub(super) fn make_unique<'a>(names: impl Iterator<Item = &'a mut String>) {
    let names = Vec::from_iter(names);
    let mut taken = HashSet::<String>::from_iter(names.iter().map(|name| name.to_string()));
    let mut counts = HashMap::new();
    for name in names {
        let count = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1usize);
        if *count > 1 {
            while !taken.insert(format!("{name}~{count}")) {
                *count += 1;
            }
            *name = format!("{name}~{count}");
        }
    }
}

/// Splits `name: presentation` or `name<tab>presentation`.
fn split_name(line: &str) -> Option<(&str, &str)> {
    let opens = |name: &str| {
        let is_unclosed = |(open, close): (char, char)| name.contains(open) && !name.contains(close);
        let opens = name.trim_start().starts_with('<')
            || [('<', '>'), ('(', ')'), ('{', '}')].into_iter().any(is_unclosed);
        opens || name.contains(['⟨', '|', '\\']) || name.contains(":=")
    };
    let is_prompt = |name: &str| {
        ["Generators", "generators", "sage"].contains(&name.trim()) || name.contains("free_group(")
    };
    let mut splits = line.match_indices(['\t', ':']).map(|(at, _)| (&line[..at], &line[at + 1..]));
    let first = splits.next().filter(|(_, rest)| !rest.starts_with('='))?;
    let before_bracket = |(_, rest): &(&str, &str)| rest.trim_start().starts_with(['<', '⟨']);
    // A name may have colons of its own, as in `2^3:7: <…>`.
    let mut splits = [first].into_iter().chain(splits).take_while(|(name, _)| !opens(name));
    let (name, rest) = splits.find(before_bracket).unwrap_or(first);
    let named = !opens(name) && (!is_prompt(name) || before_bracket(&(name, rest)));
    (named && !name.trim().is_empty() && !rest.trim().is_empty()).then_some((name, rest))
}

/// The variable in a line that is one assignment, such as `T5 := Group<…>;`.
fn assigned_name(line: &str) -> Option<&str> {
    let (left, right) = line.split_once(":=").filter(|(_, right)| !right.contains(":="))?;
    let name = left.split('<').next()?.trim();
    (!name.is_empty() && right.contains('<') && name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then_some(name)
}

/// The lines that have more than comments, with their numbers. Comments that start them are blanked out.
fn significant_lines(origin: &str, text: &str) -> Result<Vec<(usize, String)>> {
    let mut lines = Vec::new();
    let mut opened = None;
    for (number, line) in (1..).zip(text.lines()) {
        let mut rest = line;
        loop {
            if opened.is_some() {
                let Some((_, after)) = rest.split_once("*/") else { break };
                rest = after;
                opened = None;
            } else if let Some(inside) = rest.trim_start().strip_prefix("/*") {
                rest = inside;
                opened = Some(number);
            } else {
                let is_comment = ["#", "//", "%"].iter().any(|mark| rest.trim_start().starts_with(mark));
                if !rest.trim().is_empty() && !is_comment {
                    lines.push((number, " ".repeat(line[..line.len() - rest.len()].chars().count()) + rest));
                }
                break;
            }
        }
    }
    opened.map_or(Ok(lines), |line| Err(error_at(origin, (line as u64, 1), "this comment is never closed")))
}

impl List {
    /// Reads a list that may take up to `memory`. In each of its scripts the variable `group` may be chosen.
    pub(super) fn read(path: &Path, memory: u64, group: Option<String>) -> Result<List> {
        let mut list = List { group, origin: path.display().to_string(), items: Vec::new(), bytes: 0 };
        if path.is_dir() { list.read_folder(path) } else { list.read_lines(path, memory) }?;
        ensure!(!list.items.is_empty(), "{} lists no group", list.origin);
        Ok(list)
    }

    fn read_folder(&mut self, folder: &Path) -> Result<()> {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut paths =
            Vec::from_iter(entries.map_err(Error::unreadable(folder))?.iter().map(fs::DirEntry::path));
        paths.retain(|path| {
            !path.is_dir() && path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
        });
        paths.sort();
        let stem = |path: &PathBuf| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut names = Vec::from_iter(paths.iter().map(stem));
        make_unique(names.iter_mut());
        for (name, path) in names.into_iter().zip(paths) {
            let key = key(&name, &regular_file(&path).unwrap_or_default(), self.group.as_deref());
            self.items.push(ListedGroup { key, name, source: Location::File(path) });
        }
        Ok(())
    }

    fn read_lines(&mut self, path: &Path, memory: u64) -> Result<()> {
        let limit = MAX_BYTES.min(memory / MEMORY_PER_BYTE);
        let bytes = read_at_most(path, limit + 1)?;
        self.bytes = bytes.len() as u64;
        if self.bytes > limit {
            let limit = show_bytes(limit);
            bail!("{} is longer than {limit}, the limit for a list in this --memory", self.origin);
        }
        let mut lines = Vec::new();
        for (number, line) in significant_lines(&self.origin, &decode(&self.origin, &bytes)?)? {
            lines.push(match split_name(&line) {
                Some((name, rest)) => {
                    (name.trim().to_owned(), number, " ".repeat(name.chars().count() + 1) + rest)
                }
                None => (format!("line-{number}"), number, line),
            });
        }
        make_unique(lines.iter_mut().map(|line| &mut line.0));
        let mut uses = HashMap::<String, usize>::new();
        for (name, _, text) in &lines {
            assigned_name(text)
                .into_iter()
                .chain([&name[..]])
                .for_each(|it| *uses.entry_ref(it).or_default() += 1);
        }
        for (name, number, text) in lines {
            // A variable names its line only if it is the one use of that name, unlike a `G :=` on every line.
            let variable = assigned_name(&text)
                .filter(|variable| uses[*variable] == 1 && name == format!("line-{number}"));
            let key = key(&name, text.trim().as_bytes(), self.group.as_deref());
            let name = variable.map_or(name, str::to_owned);
            self.items.push(ListedGroup { name, key, source: Location::Line(number, text) });
        }
        Ok(())
    }

    /// The text of an item, and the group that it presents.
    pub(super) fn presentation(
        &self,
        item: &ListedGroup,
        choices: Choices,
    ) -> Result<(Vec<u8>, Presentation)> {
        let (origin, line, text) = match &item.source {
            Location::File(path) => (path.display().to_string(), 1, regular_file(path)?),
            Location::Line(number, text) => (self.origin.clone(), *number as u32, text.clone().into_bytes()),
        };
        parse_bytes(&origin, line, &text, choices).map(|presentation| (text, presentation))
    }
}

/// A pipe among the files would hold the batch up for ever.
fn regular_file(path: &Path) -> Result<Vec<u8>> {
    let is_file = path.metadata().map_err(Error::unreadable(path))?.is_file();
    ensure!(is_file, "{} is not a regular file", path.display());
    read_file(path)
}
