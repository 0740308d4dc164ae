//! `results.jsonl` and `results.csv`, and the tally of what is in them.

use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::entry::{Gist, GroupStatus};
use crate::error::{Error, Result};
use crate::evidence::Verdict;
use crate::store::Disk;

/// Scripts may count columns, so new ones go last.
const COLUMNS: [&str; 30] = [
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
    "verdict",
    "evidence.kind",
    "evidence.elements",
    "order",
    "added_generators",
    "checked",
    "abelianisation",
    "notes",
];

/// The groups by how they ended, and by the last stage that is proved.
#[derive(Default, Serialize)]
pub struct Tally {
    pub groups: usize,
    pub complete: usize,
    pub stopped: usize,
    pub inconclusive: usize,
    pub failed: usize,
    pub automatic: usize,
    pub hyperbolic: usize,
    pub delta: usize,
    pub not_hyperbolic: usize,
    pub missing: usize,
    /// Those with a claim whose proof the checker has not accepted.
    pub unchecked: usize,
}

impl Tally {
    pub(super) fn add(&mut self, result: &Value) {
        let summary = Gist::of(result);
        self.groups += 1;
        *match summary.status {
            GroupStatus::Complete => &mut self.complete,
            GroupStatus::Stopped => &mut self.stopped,
            GroupStatus::Inconclusive => &mut self.inconclusive,
            GroupStatus::Failed => &mut self.failed,
        } += 1;
        self.automatic += usize::from(summary.automatic.is_some());
        self.hyperbolic += usize::from(summary.verdict == Some(Verdict::Hyperbolic));
        self.not_hyperbolic += usize::from(summary.verdict == Some(Verdict::NotHyperbolic));
        self.delta += usize::from(summary.triangles.is_some());
        self.unchecked += usize::from(summary.is_unchecked());
    }
}

/// A cell of the CSV. Text that a spreadsheet would take for a formula gets an apostrophe first.
fn cell(value: &Value) -> String {
    let text = match value {
        Value::Null => return String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            let plain = |it: &Value| it.as_str().map_or_else(|| it.to_string(), str::to_owned);
            let items = Vec::from_iter(items.iter().map(plain));
            items.join(if items.iter().any(|item| item.contains(' ')) { "; " } else { " " })
        }
        Value::Object(fields) => {
            Vec::from_iter(fields.iter().map(|(name, word)| format!("{name}={}", cell(word)))).join(" ")
        }
        other => return other.to_string(),
    };
    // Some spreadsheets split at a tab, whatever they are told.
    let text = text.replace('\t', " ");
    let is_a_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with('\r');
    if is_a_formula { format!("'{text}") } else { text }
}

/// Writes the two files, with one result in memory at a time.
pub(super) fn write(out: &Path, results: impl Iterator<Item = Result<Value>>) -> Result<Tally> {
    let disk = Disk::plain();
    let lines = out.join("results.jsonl");
    let table = out.join("results.csv");
    let unwritten = |error: csv::Error| Error::io("write", &table)(error.into());
    let mut tally = Tally::default();
    disk.replace(&table, |table_file| {
        // Many spreadsheets split at `;`. Calling it the comment mark gets a cell that has one quoted.
        let mut rows = csv::WriterBuilder::new().comment(Some(b';')).from_writer(table_file);
        rows.write_record(COLUMNS).map_err(unwritten)?;
        disk.replace(&lines, |lines_file| {
            for result in results {
                let result = result?;
                let cells =
                    COLUMNS.map(|column| cell(column.split('.').fold(&result, |value, field| &value[field])));
                rows.write_record(cells).map_err(unwritten)?;
                writeln!(lines_file, "{result}").map_err(Error::io("write", &lines))?;
                tally.add(&result);
            }
            Ok(())
        })?;
        rows.flush().map_err(Error::io("write", &table))
    })?;
    Ok(tally)
}
