//! A batch's records: an entry for each group, and `results.jsonl` and `results.csv` made from the entries.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Allowance;
use crate::error::{Error, Result};
use crate::store::{Disk, file_names};

const COLUMNS: [&str; 22] = [
    "name",
    "status",
    "reason",
    "presentation",
    "automatic.order",
    "automatic.acceptor_states",
    "automatic.differences",
    "automatic.gamma",
    "geodesic.acceptor_states",
    "geodesic.bigon_differences",
    "geodesic.bigon_width",
    "geodesic.gamma_prime",
    "geodesic.papasoglu_constant",
    "triangles.differences",
    "triangles.triples",
    "triangles.delta",
    "triangles.thinness_all",
    "triangles.gp_minimal_states",
    "triangles.proofs",
    "partial.delta_lower_bound",
    "resources.seconds",
    "resources.peak_memory_bytes",
];

/// What came of one group.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    /// Its place in the list.
    pub(super) index: usize,
    /// The limits that it ran into, or finished under. Absent if it was interrupted or failed.
    pub(super) allowance: Option<Allowance>,
    /// A line of `results.jsonl`.
    pub(super) result: Value,
}

impl Entry {
    pub(super) fn path(out: &Path, key: &str) -> PathBuf {
        out.join("entries").join(format!("{key}.json"))
    }

    /// An entry that is missing or damaged is made again from the group's own folder.
    pub(super) fn read(path: &Path) -> Option<Entry> {
        serde_json::from_slice(&std::fs::read(path).ok()?).ok()
    }
}

/// The groups by how they ended, and by the last stage that is proved.
#[derive(Default, Serialize)]
#[allow(missing_docs)]
pub struct Tally {
    pub groups: usize,
    pub complete: usize,
    pub stopped: usize,
    pub inconclusive: usize,
    pub failed: usize,
    pub automatic: usize,
    pub hyperbolic: usize,
    pub delta: usize,
}

impl Tally {
    pub(super) fn add(&mut self, result: &Value) {
        self.groups += 1;
        match result["status"].as_str() {
            Some("complete") => self.complete += 1,
            Some("stopped") => self.stopped += 1,
            Some("inconclusive") => self.inconclusive += 1,
            _ => self.failed += 1,
        }
        for (stage, count) in [
            ("automatic", &mut self.automatic),
            ("geodesic", &mut self.hyperbolic),
            ("triangles", &mut self.delta),
        ] {
            *count += usize::from(!result[stage].is_null());
        }
    }
}

/// A cell of the CSV. Text that a spreadsheet would take for a formula gets an apostrophe first.
fn cell(value: &Value) -> String {
    let text = match value {
        Value::Null => return String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" "),
        other => return other.to_string(),
    };
    let text = if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        format!("'{text}")
    } else {
        text
    };
    if text.contains(['"', ',', ';', '\t', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// Writes the two result files from some entries, one entry in memory at a time.
pub(super) fn write(out: &Path, entries: &[PathBuf]) -> Result<Tally> {
    let (disk, lines, table, mut tally) =
        (Disk::plain(), out.join("results.jsonl"), out.join("results.csv"), Tally::default());
    disk.replace(&lines, |lines_file| {
        disk.replace(&table, |table_file| {
            writeln!(table_file, "{}", COLUMNS.join(",")).map_err(Error::io("write", &table))?;
            for Entry { result, .. } in entries.iter().filter_map(|path| Entry::read(path)) {
                let cells =
                    COLUMNS.map(|column| cell(column.split('.').fold(&result, |value, field| &value[field])));
                writeln!(table_file, "{}", cells.join(",")).map_err(Error::io("write", &table))?;
                writeln!(lines_file, "{result}").map_err(Error::io("write", &lines))?;
                tally.add(&result);
            }
            Ok(())
        })
    })?;
    Ok(tally)
}

/// Merges the results of shards into `out`, in the order of their list. Of two with one name, the newer counts.
pub fn gather(folders: &[PathBuf], out: &Path) -> Result<Tally> {
    let mut newest = BTreeMap::new();
    for folder in folders {
        let entries = folder.join("entries");
        if !entries.is_dir() {
            return Err(Error::Input(format!("{} is not the folder of a batch", folder.display())));
        }
        for path in file_names(&entries).filter(|name| name.ends_with(".json")).map(|name| entries.join(name))
        {
            let entry = Entry::read(&path)
                .ok_or_else(|| Error::damaged(&path, "it is not an entry; run its batch again"))?;
            let candidate = (path.metadata().and_then(|data| data.modified()).ok(), entry.index, path);
            let known = newest.entry(entry.result["name"].to_string()).or_insert_with(|| candidate.clone());
            *known = candidate.max(known.clone());
        }
    }
    let mut entries = Vec::from_iter(newest.into_values().map(|(_, index, path)| (index, path)));
    entries.sort();
    std::fs::create_dir_all(out).map_err(Error::io("make the folder", out))?;
    write(out, &Vec::from_iter(entries.into_iter().map(|(_, path)| path)))
}
