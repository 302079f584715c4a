//! The record of what epi wrote in a folder, by which it knows its own files from the user's.
//!
//! A job's record closes its `report.json`, so that the other results are the same bytes however they were asked for.
//! Whatever is written later, and a shard that has no report, is recorded in a hidden file.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::renaming::rename;
use crate::folder::CONTENTS;
use crate::unwritable::Unwritable;

pub(super) const MANIFEST: &str = ".epi-written";
const LAST_KEY: &str = ",\"written\":";

/// The length and checksum of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint(u64, u32);

impl Fingerprint {
    fn of(bytes: &[u8]) -> Self {
        Self(bytes.len() as u64, crc32fast::hash(bytes))
    }

    /// There is none for a link, a folder, or a file that is missing or cannot be read.
    pub fn of_file(path: &Path) -> Option<Self> {
        if !path.symlink_metadata().ok()?.is_file() {
            return None;
        }
        let mut file = File::open(path).ok()?;
        let mut hasher = crc32fast::Hasher::new();
        let mut buffer = vec![0; 1 << 16];
        let mut length = 0;
        loop {
            let read = file.read(&mut buffer).ok()?;
            if read == 0 {
                return Some(Self(length, hasher.finalize()));
            }
            hasher.update(&buffer[..read]);
            length += read as u64;
        }
    }
}

/// Why a file was written, which decides what may replace it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// It is part of a job's results, or goes when they do.
    Results,
    /// It is one of a set that was exported from the report with this fingerprint, and goes when another's is.
    ExportOf(Fingerprint),
    /// It was exported on its own.
    Export,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Entry {
    pub bytes: Fingerprint,
    pub purpose: Purpose,
}

/// Each file's entry, by its path from the folder.
#[derive(Debug, Default)]
pub(super) struct Manifest {
    of_job: BTreeMap<String, Entry>,
    later: BTreeMap<String, Entry>,
    /// Folders that hold the user's files, which a command moved there.
    kept_folders: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    files: BTreeMap<String, Entry>,
    kept_folders: Vec<String>,
}

fn read_stored(folder: &Path) -> Option<Stored> {
    serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()
}

/// The report's JSON, with the files' fingerprints as its last key. Its own is of the text before that key.
fn closed_report(body: &str, files: &BTreeMap<String, Fingerprint>) -> String {
    format!("{body}{LAST_KEY}{}}}", serde_json::json!(files))
}

/// The files that a report lists, and the report itself as it now is. There are none if it has been edited.
fn read_report(folder: &Path) -> Option<BTreeMap<String, Fingerprint>> {
    let text = fs::read_to_string(folder.join(CONTENTS)).ok()?;
    let (body, list) = text.rsplit_once(LAST_KEY)?;
    let mut files: BTreeMap<String, Fingerprint> = serde_json::from_str(list.strip_suffix('}')?).ok()?;
    if files.get(CONTENTS) != Some(&Fingerprint::of(body.as_bytes())) || closed_report(body, &files) != text {
        return None;
    }
    files.insert(CONTENTS.to_owned(), Fingerprint::of(text.as_bytes()));
    Some(files)
}

fn as_results(files: BTreeMap<String, Fingerprint>) -> BTreeMap<String, Entry> {
    let purpose = Purpose::Results;
    files
        .into_iter()
        .map(|(name, bytes)| (name, Entry { bytes, purpose }))
        .collect()
}

impl Manifest {
    /// It is empty where there is no record, or the record is damaged.
    pub(super) fn read(folder: &Path) -> Self {
        let stored = read_stored(folder).unwrap_or_default();
        Self {
            of_job: as_results(read_report(folder).unwrap_or_default()),
            later: stored.files,
            kept_folders: stored.kept_folders,
        }
    }

    /// Records the files of a job that has just written them.
    pub(super) fn record_job(folder: &Path, names: &[String]) -> Result<(), Unwritable> {
        let mut files = BTreeMap::new();
        for name in names {
            files.extend(Fingerprint::of_file(&folder.join(name)).map(|bytes| (name.clone(), bytes)));
        }
        let path = folder.join(CONTENTS);
        let report = fs::read_to_string(&path).unwrap_or_default();
        let Some(body) = report.strip_suffix('}') else {
            let later = as_results(files);
            return Self {
                later,
                ..Self::default()
            }
            .write(folder);
        };
        files.insert(CONTENTS.to_owned(), Fingerprint::of(body.as_bytes()));
        fs::write(&path, closed_report(body, &files)).map_err(Unwritable::at(&path))
    }

    /// Whether the hidden file's name is taken by something that is not a record.
    pub(super) fn is_foreign(folder: &Path) -> bool {
        folder.join(MANIFEST).symlink_metadata().is_ok() && read_stored(folder).is_none()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.of_job.is_empty() && self.later.is_empty()
    }

    pub(super) fn entry(&self, name: &str) -> Option<Entry> {
        self.later.get(name).or(self.of_job.get(name)).copied()
    }

    /// Whether epi made something of this name, whatever has become of it since.
    pub(super) fn has_name(&self, name: &str) -> bool {
        self.entry(name).is_some() || self.kept_folders.iter().any(|kept| kept == name)
    }

    /// The purpose of a file that is still as epi wrote it.
    pub(super) fn purpose_if_unchanged(&self, folder: &Path, name: &str) -> Option<Purpose> {
        let entry = self.entry(name)?;
        (Fingerprint::of_file(&folder.join(name)) == Some(entry.bytes)).then_some(entry.purpose)
    }

    /// The files that were exported as a set from any report but this one.
    pub(super) fn exports_of_others(&self, report: Fingerprint) -> Vec<String> {
        let is_others = |entry: &Entry| matches!(entry.purpose, Purpose::ExportOf(other) if other != report);
        // A record that came with someone else's folder must not reach outside it.
        let is_inside = |name: &str| Path::new(name).file_name().is_some_and(|last| last == name);
        let stale = self
            .later
            .iter()
            .filter(|(name, entry)| is_others(entry) && is_inside(name));
        stale.map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn insert(&mut self, name: &str, entry: Entry) {
        self.later.insert(name.to_owned(), entry);
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.later.remove(name);
    }

    pub(super) fn add_kept_folder(&mut self, name: String) {
        self.kept_folders.push(name);
    }

    /// Stores what has been written since the job. A full disk leaves the earlier record whole.
    pub(super) fn write(&self, folder: &Path) -> Result<(), Unwritable> {
        let stored = Stored {
            files: self.later.clone(),
            kept_folders: self.kept_folders.clone(),
        };
        let path = folder.join(MANIFEST);
        let partial = crate::kept::free_name(&folder.join(format!("{MANIFEST}-{}", std::process::id())));
        let write = || -> io::Result<()> {
            fs::write(&partial, serde_json::to_vec(&stored)?)?;
            rename(&partial, &path)
        };
        write()
            .inspect_err(|_| _ = fs::remove_file(&partial))
            .map_err(Unwritable::at(&path))
    }
}
