//! Manifests as files: the journal, with every block replaced by its place on disk.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rkyv::rancor::Failure;
use rkyv::{Archive, Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::bytes::load;
use super::disk::file_names;
use super::persist::Version;
use crate::error::{Error, Result, ensure, input_error};

const MAGIC: &[u8; 8] = b"thintriM";

/// `R` is how a record is listed, which is all that differs between versions.
#[derive(Archive, Serialize, Deserialize)]
pub(super) struct Manifest<R = RecordEntry> {
    pub(super) job: String,
    pub(super) frames: Vec<FrameEntry<R>>,
}

#[derive(Archive, Serialize, Deserialize)]
pub(super) struct FrameEntry<R = RecordEntry> {
    pub(super) label: String,
    pub(super) state: Option<R>,
    pub(super) finished: Vec<(String, R)>,
}

/// A record keeps the version that it was written in, so an old one is carried into new manifests untouched.
#[derive(Archive, Serialize, Deserialize)]
pub(super) struct RecordEntry {
    pub(super) version: u64,
    pub(super) tapes: Tapes,
}

/// All that version 1 listed of a record.
type Tapes = Vec<Vec<BlockEntry>>;

#[derive(Archive, Serialize, Deserialize)]
pub(super) struct BlockEntry {
    pub(super) chunk: u64,
    pub(super) offset: u64,
    pub(super) stored: u64,
    pub(super) length: u64,
    pub(super) items: u64,
    pub(super) checksum: u64,
    pub(super) compressed: bool,
}

impl From<Manifest<Tapes>> for Manifest {
    fn from(old: Manifest<Tapes>) -> Manifest {
        let record = |tapes| RecordEntry { version: Version::FIRST.0, tapes };
        let frames = old.frames.into_iter().map(|frame| FrameEntry {
            label: frame.label,
            state: frame.state.map(record),
            finished: frame.finished.into_iter().map(|(label, tapes)| (label, record(tapes))).collect(),
        });
        Manifest { job: old.job, frames: frames.collect() }
    }
}

fn newer(path: &Path, version: u64) -> Error {
    input_error!(
        "{} was written by a newer thintri: it has format version {version}, and this one reads up to version {}; \
         use a newer one",
        path.display(),
        Version::CURRENT.0
    )
}

/// The version that a file says it has.
fn claimed_version(bytes: &[u8]) -> Option<u64> {
    (bytes.len() >= 24 && bytes.starts_with(MAGIC)).then(|| load(bytes, 8))
}

impl Manifest {
    pub(super) fn encode(&self) -> Vec<u8> {
        let body = rkyv::to_bytes::<Failure>(self).expect("plain data can be archived");
        let mut bytes = [&MAGIC[..], &Version::CURRENT.0.to_le_bytes(), &body].concat();
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    pub(super) fn read(path: &Path) -> Result<Manifest> {
        let bytes = fs::read(path).map_err(Error::io("read", path))?;
        let version = claimed_version(&bytes)
            .ok_or_else(|| Error::damaged(path, "it does not start with the header of a manifest"))?;
        let (body, checksum) = bytes.split_at(bytes.len() - 8);
        let expected = load(checksum, 0);
        let found = xxh3_64(body);
        // A later version may be summed in another way. Damage would not give all manifests the same new number.
        if version > Version::CURRENT.0 && (expected == found || all_claim(path, version)) {
            return Err(newer(path, version));
        }
        let detail = || format!("its checksum is {found:016x}, expected {expected:016x}");
        ensure!(expected == found, Error::damaged(path, detail()));
        let mut aligned = rkyv::util::AlignedVec::<16>::new();
        aligned.extend_from_slice(&body[16..]);
        let manifest = match Version(version) {
            Version::FIRST => rkyv::from_bytes::<Manifest<Tapes>, Failure>(&aligned).map(Manifest::from),
            _ => rkyv::from_bytes::<Manifest, Failure>(&aligned),
        };
        manifest.map_err(|_| Error::damaged(path, "its contents are invalid"))
    }

    pub(super) fn chunk_ids(&self) -> impl Iterator<Item = u64> {
        let records =
            self.frames.iter().flat_map(|it| it.state.iter().chain(it.finished.iter().map(|it| &it.1)));
        records.flat_map(RecordEntry::chunk_ids)
    }
}

impl RecordEntry {
    pub(super) fn chunk_ids(&self) -> impl Iterator<Item = u64> {
        self.tapes.iter().flatten().map(|block| block.chunk)
    }
}

/// Whether all the manifests in a manifest's folder say that they have `version`.
fn all_claim(manifest: &Path, version: u64) -> bool {
    let claims = |(_, path): &(u64, PathBuf)| {
        fs::read(path).is_ok_and(|bytes| claimed_version(&bytes) == Some(version))
    };
    manifest.parent().is_some_and(|folder| manifest_files(folder).iter().all(claims))
}

/// The file of the manifest with a number.
pub(super) fn manifest_path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("manifest-{number:08}.tman"))
}

/// The manifests in a folder with their numbers, newest first.
pub(super) fn manifest_files(folder: &Path) -> Vec<(u64, PathBuf)> {
    let number = |name: &str| name.strip_prefix("manifest-")?.strip_suffix(".tman")?.parse::<u64>().ok();
    let mut files: Vec<_> =
        file_names(folder).filter_map(|name| Some((number(&name)?, folder.join(name)))).collect();
    files.sort_by(|a, b| b.cmp(a));
    files
}

/// When the newest manifest in a folder, whole or not, was written.
pub fn last_checkpoint(folder: &Path) -> Option<SystemTime> {
    manifest_files(folder).first()?.1.metadata().ok()?.modified().ok()
}

/// Reads a folder whose lock another process may hold. If `read` fails, and the manifests have changed meanwhile, it is tried again.
pub(super) fn settled<T>(folder: &Path, read: impl Fn() -> Result<T>) -> Result<T> {
    loop {
        let before = manifest_files(folder);
        match read() {
            Err(error) if !error.is_limit() && manifest_files(folder) != before => {}
            outcome => return outcome,
        }
    }
}

/// The job description in the newest readable manifest, `None` without manifests, or the newest one's error.
pub fn stored_job(folder: &Path) -> Result<Option<String>> {
    settled(folder, || {
        let mut failure = None;
        for (_, path) in manifest_files(folder) {
            match Manifest::read(&path) {
                Ok(manifest) => return Ok(Some(manifest.job)),
                Err(error @ Error::Damaged { .. }) => failure = failure.or(Some(error)),
                Err(error) => return Err(error),
            }
        }
        failure.map_or(Ok(None), Err)
    })
}
