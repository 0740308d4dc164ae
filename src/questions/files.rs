//! The files that questions write. Each starts with a comment that says what it describes.

use std::io::Read;
use std::path::Path;

use crate::engine::Engine;
use crate::error::Result;
use crate::store::{FileSet, file_names};
use crate::words::{GeneratingSet, Presentation};

/// How that comment starts.
const MARK: &str = "# Written by thintri: ";

/// What is at the start of the files that releases before 0.4.0 have left in folders, and of none of KBMAG's.
const EARLIER_MARKS: [&str; 5] =
    ["_RWS_Sub.wa :=", "_x1 := _xg.1; #", "_RWS.lines :=", "_RWS.asymptotic :=", "_RWS.parallel :="];

/// The most characters of a presentation or a list in it.
const WIDEST: usize = 2000;

/// The automata of the boundary.
pub const BOUNDARY: [&str; 3] = ["group.lines", "group.asymptotic", "group.parallel"];

fn shortened(text: String) -> String {
    if text.chars().count() > WIDEST { format!("{text:.WIDEST$} (and more)") } else { text }
}

/// Words with their names, as `h1 = a*b, h2 = …`.
pub fn list(definitions: impl IntoIterator<Item = (String, String)>) -> String {
    let definitions = definitions.into_iter().map(|(name, word)| format!("{name} = {word}"));
    shortened(Vec::from_iter(definitions).join(", "))
}

/// The comment for a file about `subject`, which is something of the group. Its words are on a `set`, if it has any.
pub fn heading(subject: &str, given: &Presentation, set: Option<&GeneratingSet>) -> String {
    let mut text = format!("{MARK}{subject}\n# of the group {}\n", shortened(given.to_string()));
    if let Some(set) = set {
        text += &format!("# on the letters {}\n", shortened(set.generators().show_order(" ")));
        text.extend(set.definitions().next().map(|_| format!("# where {}\n", list(set.definitions()))));
    }
    text
}

/// Whether a file starts with such a comment, or as those of a release with none did.
fn is_ours(path: &Path) -> bool {
    let mut start = Vec::new();
    let _ = std::fs::File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    let start = String::from_utf8_lossy(&start);
    start.starts_with(MARK) || EARLIER_MARKS.iter().any(|mark| start.contains(mark))
}

/// Whether there is a file that is someone else's.
pub fn is_theirs(path: &Path) -> bool {
    path.exists() && !is_ours(path)
}

/// Moves `files` into their folder, in the place of all that have the `names`. Those that are the user's are kept aside.
pub fn replace(engine: &Engine, files: FileSet, folder: &Path, names: Vec<String>) -> Result<()> {
    for path in names.iter().map(|name| folder.join(name)).filter(|path| is_theirs(path)) {
        engine.move_aside(&path)?;
    }
    files.publish(names)
}

/// The names of all files in a folder that questions have written.
pub fn answer_files(folder: &Path) -> Vec<String> {
    let is_named_so = |name: &String| BOUNDARY.contains(&name.as_str()) || name.starts_with("group.sub");
    file_names(folder).filter(|name| is_named_so(name) && is_ours(&folder.join(name))).collect()
}
