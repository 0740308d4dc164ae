//! What `thintri status` tells of a folder.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use super::Description;
use super::folder::{self, state_folder};
use super::migration::results::bring_up_to_date;
use super::watcher::{Live, read_live, seconds_spent};
use crate::error::Result;
use crate::store::{FolderLock, Monitor, Standing, file_names, last_checkpoint};

/// What `thintri status` shows. `docs/usage.md` explains each field.
#[derive(Serialize)]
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
        let entries = file_names(folder).filter_map(|name| folder.join(name).metadata().ok());
        entries.filter(|data| data.is_file()).map(|data| data.len()).sum::<u64>()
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
