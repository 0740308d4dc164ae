//! Merging the results of shards.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::entry::{self, Entry, Gist, Places, Roster};
use super::list::make_unique;
use super::tables::{self, Tally};
use crate::error::{Error, Result, ensure};
use crate::job::migration::results::bring_up_to_date;
use crate::store::{Monitor, file_names, make_folder};

/// The names that a warning lists.
const NAMED: usize = 10;

/// An entry in some folder.
struct FoundEntry<'a> {
    index: usize,
    name: String,
    key: String,
    modified: Option<SystemTime>,
    folder: &'a Path,
}

/// The entries of a folder, without those that a change to the list has replaced.
fn entries<'a>(
    folder: &'a Path,
    listed: &BTreeMap<String, String>,
    monitor: &Monitor,
) -> Result<Vec<FoundEntry<'a>>> {
    ensure!(folder.join("entries").is_dir(), "{} is not the folder of a batch", folder.display());
    let mut found = Vec::new();
    let names = file_names(&folder.join("entries"));
    for key in names.filter_map(|name| Some(name.strip_suffix(".json")?.to_owned())) {
        let path = Places(folder).entry(&key);
        let entry: Entry = entry::read(&path)
            .ok_or_else(|| Error::damaged(&path, "it is not an entry; run its batch again"))?;
        let name = entry.result["name"].as_str().unwrap_or_default().to_owned();
        let modified = path.metadata().and_then(|it| it.modified()).ok();
        found.push(FoundEntry { index: entry.index, name, key, modified, folder });
    }
    found.sort_by_key(|entry| std::cmp::Reverse((listed.contains_key(&entry.key), entry.modified)));
    let mut names = BTreeSet::new();
    found.retain(|entry| {
        let kept = names.insert(entry.name.clone()) || listed.contains_key(&entry.key);
        if !kept {
            monitor.warn(format!(
                "{}: an older result for `{}` is left out, as its presentation has changed",
                folder.display(),
                entry.name
            ));
        }
        kept
    });
    Ok(found)
}

/// Warns of the shards that have started in none of the folders.
fn warn_of_shards(folders: &[PathBuf], monitor: &Monitor) {
    let parse = |name: String| {
        name.split_once("-of-").and_then(|(shard, shards)| shards.parse().ok().zip(shard.parse().ok()))
    };
    let locks = folders.iter().flat_map(|it| file_names(&it.join("locks")));
    let started = BTreeSet::<(usize, usize)>::from_iter(locks.filter_map(parse));
    let counts = BTreeSet::from_iter(started.iter().map(|&(shards, _)| shards));
    let absent = |&shards: &usize| {
        let absent = (1..=shards).filter(|shard| !started.contains(&(shards, shard % shards)));
        Vec::from_iter(absent.take(NAMED).map(|shard| format!("{shard}/{shards}")))
    };
    // The list may have been sharded in several ways, and one whole set is enough.
    if let Some(absent) = counts.iter().map(absent).min_by_key(Vec::len).filter(|absent| !absent.is_empty()) {
        monitor.warn(format!("these shards are missing: {}", absent.join(", ")));
    }
}

/// Merges the results of shards into `out`, in the order of their list, and warns of whatever is missing.
/// Of two results for one group the newer counts. Different groups with one name are told apart by `~2`.
pub fn gather(folders: &[PathBuf], out: &Path, monitor: &Arc<Monitor>) -> Result<Tally> {
    let mut listed = BTreeMap::new();
    let mut newest = BTreeMap::<String, FoundEntry>::new();
    for folder in folders {
        let rosters = folder.join("rosters");
        let own = file_names(&rosters).filter_map(|name| entry::read::<Roster>(&rosters.join(name)));
        let own = BTreeMap::from_iter(own.flat_map(|roster| roster.groups));
        for entry in entries(folder, &own, monitor)? {
            if newest.get(&entry.key).is_none_or(|other| other.modified < entry.modified) {
                newest.insert(entry.key.clone(), entry);
            }
        }
        listed.extend(own);
    }
    let missing = listed.iter().filter(|(key, _)| !newest.contains_key(*key));
    let missing = Vec::from_iter(missing.map(|(_, name)| name.as_str()));
    warn_of_shards(folders, monitor);
    if !missing.is_empty() {
        let more = if missing.len() > NAMED { ", …" } else { "" };
        let names = missing[..missing.len().min(NAMED)].join(", ");
        let [count, all] = [missing.len(), listed.len()];
        monitor.warn(format!("results are missing for {count} of {all} groups: {names}{more}"));
    }

    let mut found = Vec::from_iter(newest.into_values());
    found.sort_by_key(|entry| (entry.index, entry.folder));
    make_unique(found.iter_mut().map(|entry| &mut entry.name));
    make_folder(out)?;
    let results = found.iter().filter_map(|found| {
        let mut result = entry::read::<Entry>(&Places(found.folder).entry(&found.key))?.result;
        match bring_up_to_date(&Places(found.folder).run(&found.key), &mut result, monitor) {
            Err(error) if error.is_limit() => return Some(Err(error)),
            Err(error) => {
                let (name, fault) = (&found.name, format!("cannot be tested again: {error}"));
                result = Gist::failure(format!("its result is from an earlier thintri, and {fault}"));
                monitor.warn(format!("`{name}` is left as failed, since its result {fault}"));
            }
            Ok(()) => {}
        }
        result["name"] = found.name.clone().into();
        Some(Ok(result))
    });
    Ok(Tally { missing: missing.len(), ..tables::write(out, results)? })
}
