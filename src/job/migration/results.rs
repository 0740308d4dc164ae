//! Results and certificates of earlier releases.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::Upgrade;
use crate::error::Result;
use crate::job::folder;
use crate::job::settings::Resources;
use crate::job::stored::Stored;
use crate::store::{Home, Monitor, scratch_parent};

/// The name of the kind that a certificate of an earlier release calls `flat`, from a test of which fields its evidence has.
pub fn kind_of_a_flat(has_field: impl Fn(&str) -> bool) -> Option<&'static str> {
    let kinds = [("cover", "cover"), ("rays", "rays"), ("steps", "matrices")];
    kinds.into_iter().find(|(field, _)| has_field(field)).map(|(_, name)| name)
}

/// Whether the file at `path` is the certificate with this `text`, as an earlier release wrote that. It may have been cited, so it stays.
pub fn is_an_earlier_form(path: &Path, text: &str) -> bool {
    let stored = std::fs::read(path).ok().and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
    let Some(mut stored) = stored.filter(Value::is_object) else { return false };
    if stored["version"] == 1 {
        (stored["version"], stored["verdict"]) = (2.into(), "hyperbolic".into());
    } else if stored["evidence"]["kind"] == "flat" {
        stored["evidence"]["kind"] = kind_of_a_flat(|field| stored["evidence"].get(field).is_some()).into();
    } else {
        return false;
    }
    serde_json::from_str(text).is_ok_and(|present: Value| present == stored)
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
    let read = |given| Stored::read(engine, folder, &given, false);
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
