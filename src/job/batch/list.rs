//! The groups of a batch: the files of a folder, or the lines of a file.

use std::fs;
use std::path::{Path, PathBuf};

use hashbrown::HashMap;

use crate::error::{Error, Result};
use crate::formats::presentation::{parse_bytes, read_file};
use crate::formats::text::decode;
use crate::group::Presentation;

/// One group.
pub(super) struct Item {
    pub(super) name: String,
    /// A name that is safe for a file, and changes when the group's text does.
    pub(super) key: String,
    source: Source,
}

enum Source {
    File(PathBuf),
    /// The list, the number of the line, and its text with the name blanked out.
    Line(String, usize, String),
}

impl Item {
    fn new(name: String, text: &[u8], source: Source) -> Item {
        let safe: String = name
            .chars()
            .take(60)
            .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
            .collect();
        let hash = xxhash_rust::xxh3::xxh3_64(&[name.as_bytes(), &[0], text].concat());
        Item {
            key: format!("{}-{:012x}", safe.trim_start_matches('-'), hash >> 16)
                .trim_start_matches('-')
                .into(),
            name,
            source,
        }
    }

    pub(super) fn presentation(&self) -> Result<Presentation> {
        let parsed = match &self.source {
            Source::File(path) => parse_bytes(&path.display().to_string(), &read_file(path)?),
            Source::Line(list, number, text) => {
                parse_bytes(list, format!("{}{text}", "\n".repeat(number - 1)).as_bytes())
            }
        };
        Ok(parsed?.presentation)
    }
}

/// Splits `name: presentation` or `name<tab>presentation`.
fn split_name(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line.split_once(['\t', ':']).filter(|(_, rest)| !rest.starts_with('='))?;
    let opens =
        name.contains(['⟨', '|', '\\']) || name.trim_start().starts_with('<') || name.contains("Group");
    (!opens && !name.trim().is_empty() && !rest.trim().is_empty() && name.trim() != "Generators")
        .then_some((name, rest))
}

/// The groups in order. Names that repeat get `~2`, `~3` and so on.
pub(super) fn read(list: &Path) -> Result<Vec<Item>> {
    let (origin, mut counts) = (list.display().to_string(), HashMap::new());
    let unreadable = Error::unreadable(list);
    let mut unique =
        |name: String| match *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name,
            count => format!("{name}~{count}"),
        };
    let mut items = Vec::new();
    if list.is_dir() {
        let mut paths =
            Vec::from_iter(fs::read_dir(list).map_err(unreadable)?.flatten().map(|entry| entry.path()));
        paths.retain(|path| {
            !path.is_dir() && path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
        });
        paths.sort();
        for path in paths {
            let name = unique(path.file_stem().unwrap_or_default().to_string_lossy().into_owned());
            items.push(Item::new(name, &read_file(&path).unwrap_or_default(), Source::File(path)));
        }
    } else {
        let text = decode(&origin, &fs::read(list).map_err(unreadable)?)?;
        for (number, line) in (1..)
            .zip(text.lines())
            .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        {
            let (name, text) = match split_name(line) {
                Some((name, rest)) => {
                    (name.trim().to_owned(), format!("{}{rest}", " ".repeat(name.chars().count() + 1)))
                }
                None => (format!("line-{number}"), line.to_owned()),
            };
            items.push(Item::new(
                unique(name),
                text.trim().as_bytes(),
                Source::Line(origin.clone(), number, text.clone()),
            ));
        }
    }
    if items.is_empty() { Err(Error::Input(format!("{origin} lists no group"))) } else { Ok(items) }
}
