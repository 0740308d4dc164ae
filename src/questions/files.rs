//! The files that questions write. Each starts with a comment that says what it describes.

use std::io::Read;
use std::path::Path;

use crate::group::{GeneratingSet, Presentation};
use crate::store::file_names;

/// How that comment starts.
const MARK: &str = "# Written by thintri: ";

/// The most characters of a presentation or a list in it.
const WIDEST: usize = 2000;

/// The automata of the boundary.
pub(super) const BOUNDARY: [&str; 3] = ["group.lines", "group.asymptotic", "group.parallel"];

/// What follows the name of a subgroup's own file in those of its acceptor and its presentation.
pub(super) const OF_A_SUBGROUP: [&str; 2] = [".wa", ".pres"];

fn shortened(text: String) -> String {
    if text.chars().count() > WIDEST { format!("{text:.WIDEST$} (and more)") } else { text }
}

/// Words with their names, as `h1 = a*b, h2 = …`.
pub(super) fn list(definitions: impl IntoIterator<Item = (String, String)>) -> String {
    shortened(
        Vec::from_iter(definitions.into_iter().map(|(name, word)| format!("{name} = {word}"))).join(", "),
    )
}

/// The comment for a file about `subject`, which is something of the group. Its words are on a `set`, if it has any.
pub(super) fn heading(subject: &str, given: &Presentation, set: Option<&GeneratingSet>) -> String {
    let mut text = format!("{MARK}{subject}\n# of the group {}\n", shortened(given.to_string()));
    if let Some(set) = set {
        text += &format!("# on the letters {}\n", shortened(set.generators().show_order(" ")));
        text.extend(set.definitions().next().map(|_| format!("# where {}\n", list(set.definitions()))));
    }
    text
}

/// Whether a file starts with such a comment.
pub(super) fn is_ours(path: &Path) -> bool {
    let mut start = [0; MARK.len()];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == MARK.as_bytes()
}

/// The names of all such files in a folder. One that only lists a subgroup's generators may be the user's, and is then left out.
pub fn answer_files(folder: &Path) -> Vec<String> {
    let is_of_a_subgroup = |name: &String| {
        name.starts_with("group.sub")
            && (OF_A_SUBGROUP.iter().any(|end| name.ends_with(end)) || is_ours(&folder.join(name)))
    };
    file_names(folder).filter(|name| BOUNDARY.contains(&name.as_str()) || is_of_a_subgroup(name)).collect()
}
