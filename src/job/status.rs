//! What `thintri status` tells of a folder.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Value, json};

use super::Description;
use super::folder::{self, state_folder};
use super::settings::Resources;
use super::stored::Stored;
use super::upgrade::Upgrade;
use super::watcher::{Live, read_live, seconds_spent};
use crate::error::Result;
use crate::store::{FolderLock, Home, Monitor, Standing, file_names, last_checkpoint, scratch_parent};

/// What `thintri status` shows. `docs/usage.md` explains each field.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct FolderStatus {
    pub status: String,
    pub live: bool,
    pub reason: Option<String>,
    pub verdict: Value,
    pub evidence: Value,
    pub checked: bool,
    pub order: Value,
    pub abelianisation: Value,
    pub job: String,
    pub stage: String,
    pub task: String,
    pub progress: TaskCounts,
    pub search: Option<Standing>,
    pub seconds: f64,
    pub disk_bytes: u64,
    pub expected_disk_bytes: Option<u64>,
    pub last_checkpoint: Option<String>,
    pub result: Option<Value>,
}

/// The items of the current task.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct TaskCounts {
    pub done: u64,
    pub waiting: u64,
}

/// Looks at a folder without changing it.
pub fn status(path: &Path, monitor: &Arc<Monitor>) -> Result<FolderStatus> {
    let state = state_folder(path);
    let is_live = FolderLock::is_held(&state);
    let job = match folder::describe(path) {
        Ok(Description::Run { group, .. }) => group.presentation()?.to_string(),
        Ok(Description::Fsa { task, .. }) => task.to_string(),
        // A live job may not have written its first manifest, or may just have replaced the ones listed.
        Err(_) if is_live => String::new(),
        Err(error) => return Err(error),
    };
    let Live { stage, task, done, waiting, expected_disk, search, .. } = read_live(&state);
    let mut result: Option<Value> =
        std::fs::read(path.join("result.json")).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    if let Some(result) = &mut result {
        bring_up_to_date(path, result, monitor)?;
    }
    let copy = |name: &str| result.as_ref().map_or(Value::Null, |result| result[name].clone());
    let field = |name: &str| {
        result.as_ref().filter(|_| !is_live).and_then(|result| result[name].as_str()).map(str::to_owned)
    };
    let size = |folder: &Path| {
        file_names(folder)
            .filter_map(|name| folder.join(name).metadata().ok())
            .filter(|data| data.is_file())
            .map(|data| data.len())
            .sum::<u64>()
    };
    Ok(FolderStatus {
        status: field("status").unwrap_or_else(|| if is_live { "running" } else { "stopped" }.into()),
        live: is_live,
        reason: field("reason"),
        verdict: copy("verdict"),
        evidence: copy("evidence"),
        checked: copy("checked") == true,
        order: copy("order"),
        abelianisation: copy("abelianisation"),
        job,
        stage,
        task,
        progress: TaskCounts { done, waiting },
        search,
        seconds: seconds_spent(path),
        disk_bytes: size(path) + size(&state),
        expected_disk_bytes: expected_disk,
        last_checkpoint: last_checkpoint(&state)
            .map(|time| humantime::format_rfc3339_seconds(time).to_string()),
        result,
    })
}

/// Whether a result of an earlier release claims something from equations that were never derived: an import's, or before
/// version 3 a search's.
pub fn is_in_doubt(result: &Value) -> bool {
    let has_verdict = result["verdict"].is_string() && result["evidence"]["proof"] != "cover";
    assumes_an_import(result)
        || (result["format_version"].is_null() && (result["automatic"].is_object() || has_verdict))
}

/// Whether a result has a δ of which its proof has only the lower bound. Those are from before 0.4.0, and so have no `notes`.
pub fn lacks_the_count(result: &Value) -> bool {
    result["triangles"].is_object() && result.get("notes").is_none()
}

/// Marks such a result as not checked.
pub fn correct_checked(result: &mut Value) {
    if lacks_the_count(result) && result["checked"] == true {
        result["checked"] = false.into();
        result["why_unchecked"] =
            "an earlier thintri wrote no proof of the upper bound for δ; `thintri resume` does".into();
    }
}

fn assumes_an_import(result: &Value) -> bool {
    result["rests_on"].is_string()
}

/// Whether a `later` result lacks the verdict or the order that an `earlier` one claimed.
pub fn has_withdrawn(earlier: &Value, later: &Value) -> bool {
    let has_changed = |field| !earlier[field].is_null() && later[field] != earlier[field];
    // Version 1 had no `verdict`, and claimed one by its `geodesic`.
    let was_hyperbolic = earlier["geodesic"].is_object();
    has_changed("verdict") || has_changed("order") || (was_hyperbolic && later["verdict"] != "hyperbolic")
}

/// Replaces the claims in a result of an earlier version by those that its folder bears out now.
///
/// If the folder cannot be read, a result of version 2 stays, as unchecked. One of version 1, or from an import, is an error.
pub fn bring_up_to_date(folder: &Path, result: &mut Value, monitor: &Arc<Monitor>) -> Result<()> {
    if let Some(fields) = result.as_object_mut() {
        fields.entry("checked").or_insert(false.into());
    }
    correct_checked(result);
    if !is_in_doubt(result) {
        return Ok(());
    }
    let engine = Resources::default().engine(Home::Scratch(scratch_parent()), monitor);
    let read = |given| Stored::read(engine, folder, &given);
    let stored = match folder::presentation_in(folder).and_then(read) {
        Err(error) if !error.is_limit() && result.get("verdict").is_some() && !assumes_an_import(result) => {
            monitor.warn(format!("a result of an earlier thintri cannot be tested again: {error}"));
            result["why_unchecked"] =
                "it is the work of an earlier thintri, which cannot be tested again without the run's folder"
                    .into();
            return Ok(());
        }
        stored => stored?,
    };
    let mut fields = json!(stored.proofs()?);
    // The folder may have gone on since, and withdrawn the stage itself.
    if stored.upgrade == Upgrade::Withdrawn || has_withdrawn(result, &fields) {
        fields["status"] = json!(crate::results::Status::Stopped);
        fields["reason"] = json!("a stored stage failed its test and is withdrawn; continue the run");
    }
    if let Some(result) = result.as_object_mut() {
        result.shift_remove("rests_on");
    }
    fields.as_object().into_iter().flatten().for_each(|(name, value)| result[name] = value.clone());
    Ok(())
}
