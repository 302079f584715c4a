//! A results folder, which appears whole or not at all.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use epi_core::{InputError, Origin};
use polars::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// The results format that this version reads and writes.
pub const FORMAT: u64 = 1;

const SUMMARY: &str = "summary.json";

fn refuse(path: &Path, cause: impl Into<String>, remedy: impl Into<String>) -> InputError {
    InputError::new(cause, remedy).at(&Origin::File(path.to_string_lossy().into()))
}

/// A finished results folder.
#[derive(Debug, Clone)]
pub struct Results {
    path: PathBuf,
    summary: Value,
}

impl Results {
    /// Opens the folder of a run or of a study.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let summary = fs::read(path.join(SUMMARY)).ok().and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
        let summary = summary.filter(|summary| summary["versions"]["epi"].is_string() && summary["format"].is_u64());
        let summary = summary.ok_or_else(|| {
            refuse(
                path,
                "this is not a results folder of epi",
                "name a folder that epi wrote, with its summary.json whole",
            )
        })?;
        match summary["format"].as_u64() {
            Some(format) if format > FORMAT => Err(refuse(
                path,
                format!("these results are format {format}, and this version of epi reads up to format {FORMAT}"),
                "install a newer epi",
            )),
            _ => Ok(Self { path: path.to_owned(), summary }),
        }
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The contents of `summary.json`.
    pub fn summary(&self) -> &Value {
        &self.summary
    }

    /// The contents of another JSON file in the folder.
    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T, InputError> {
        let path = self.path.join(name);
        let read = fs::read(&path)
            .map_err(|error| error.to_string())
            .and_then(|bytes| serde_json::from_slice(&bytes).map_err(|error| error.to_string()));
        read.map_err(|error| {
            refuse(&path, format!("this file is missing or damaged: {error}"), "run the command that wrote it again")
        })
    }

    /// A table, such as `outcomes`, `series` or `groups`, whichever format it was written in.
    pub fn table(&self, name: &str) -> Result<LazyFrame> {
        let [parquet, csv] = ["parquet", "csv"].map(|extension| self.path.join(format!("{name}.{extension}")));
        let exactly = |path: &Path| PlRefPath::new(path.to_string_lossy().as_ref());
        if parquet.exists() {
            return Ok(LazyFrame::scan_parquet(
                exactly(&parquet),
                ScanArgsParquet { glob: false, ..Default::default() },
            )?);
        }
        if !csv.exists() {
            return Err(refuse(
                &self.path,
                format!("there is no table \"{name}\" here"),
                "name one of the folder's .parquet or .csv files",
            )
            .into());
        }
        let mut header = String::new();
        std::io::BufRead::read_line(&mut std::io::BufReader::new(File::open(&csv)?), &mut header)?;
        let labels = header.trim().split(',').filter(|name| ["place", "group", "policy"].contains(name));
        let text: Schema = labels.map(|name| Field::new(name.into(), DataType::String)).collect();
        Ok(LazyCsvReader::new(exactly(&csv))
            .with_glob(false)
            .with_infer_schema_length(None)
            .with_dtype_overwrite(Some(Arc::new(text)))
            .finish()?)
    }
}

/// The work under way for one results folder. It lives beside that folder, and only one command can hold it.
#[derive(Debug)]
pub struct Staging {
    target: PathBuf,
    root: PathBuf,
    /// The folders that were made to hold it, innermost first.
    made: Vec<PathBuf>,
    _lock: File,
}

impl Staging {
    /// Claims `target`, which must be new, empty, or nothing but the results of an earlier command.
    pub fn claim(target: impl AsRef<Path>) -> Result<Self> {
        let target = target.as_ref().canonicalize().or_else(|_| std::path::absolute(target.as_ref()))?;
        check_replaceable(&target)?;
        let name = target
            .file_name()
            .ok_or_else(|| refuse(&target, "this cannot be a results folder", "give --out a folder's name"))?;
        let root = target.with_file_name(format!("{}.unfinished", name.to_string_lossy()));
        if fs::read_dir(&root).is_ok_and(|mut entries| entries.next().is_some()) && !root.join("lock").exists() {
            return Err(refuse(
                &root,
                "this folder is in the way, and is not one of epi's",
                "move it, or choose another --out",
            )
            .into());
        }
        let made = target.ancestors().skip(1).take_while(|folder| !folder.exists()).map(Path::to_owned).collect();
        let unwritable =
            |error| refuse(&target, format!("results cannot be written here: {error}"), "choose another --out");
        let lock = fs::create_dir_all(&root).and_then(|()| File::create(root.join("lock"))).map_err(unwritable)?;
        // A holder that has just finished removes the file, so the lock counts only if the file is still there.
        if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) || !root.join("lock").exists() {
            return Err(refuse(
                &target,
                "another command is writing these results",
                "wait for it, or choose another --out",
            )
            .into());
        }
        let staging = Self { target, root, made, _lock: lock };
        let earlier = staging.root.join("earlier");
        if earlier.exists() && !staging.target.exists() {
            fs::rename(&earlier, &staging.target)?;
        }
        [earlier, staging.folder()].iter().filter(|folder| folder.exists()).try_for_each(fs::remove_dir_all)?;
        fs::create_dir(staging.folder())?;
        Ok(staging)
    }

    /// Where the results are written until they are whole.
    pub fn folder(&self) -> PathBuf {
        self.root.join("results")
    }

    /// A file that outlasts an interruption.
    pub fn journal(&self) -> PathBuf {
        self.root.join("journal")
    }

    /// Writes `summary.json`, with the format, the versions and the folder's files added to `entries`.
    pub fn write_summary(&self, entries: Value, still_to_come: &[&str]) -> Result<()> {
        let mut files = names_in(&self.folder());
        files.extend(still_to_come.iter().chain(&[SUMMARY]).map(|&name| name.to_owned()));
        files.sort();
        let mut summary = json!({ "format": FORMAT, "versions": { "epi": env!("CARGO_PKG_VERSION"), "scenario": epi_core::scenario::FORMAT } });
        entries.as_object().into_iter().flatten().for_each(|(key, value)| summary[key] = value.clone());
        summary["files"] = files.into();
        fs::write(self.folder().join(SUMMARY), serde_json::to_string_pretty(&summary)? + "\n")
            .context("writing summary.json")
    }

    /// Puts the results in place. Earlier ones are moved aside first, and come back if this is cut short.
    pub fn publish(self) -> Result<Results> {
        check_replaceable(&self.target)?;
        for name in names_in(&self.folder()) {
            File::options().append(true).open(self.folder().join(name))?.sync_all()?;
        }
        if self.target.exists() {
            fs::rename(&self.target, self.root.join("earlier")).context("moving the earlier results aside")?;
        }
        fs::rename(self.folder(), &self.target).context("putting the results in place")?;
        let results = Results::open(&self.target)?;
        self.abandon();
        Ok(results)
    }

    /// Removes the work under way, journal and all.
    pub fn abandon(self) {
        // The lock goes last: it is what marks the folder as ours.
        let _ = [self.root.join("earlier"), self.folder()].map(fs::remove_dir_all);
        let _ = [self.journal(), self.root.join("lock")].map(fs::remove_file);
        let _ = [&self.root].into_iter().chain(&self.made).try_for_each(fs::remove_dir);
    }
}

fn names_in(folder: &Path) -> Vec<String> {
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect()
}

fn check_replaceable(target: &Path) -> Result<(), InputError> {
    let names = names_in(target);
    if !target.exists() || (target.is_dir() && names.is_empty()) {
        return Ok(());
    }
    let earlier = Results::open(target).map_err(|_| {
        refuse(target, "this exists and is not a results folder that epi can replace", "choose another --out")
    })?;
    let is_ours = |name: &&String| {
        earlier.summary["files"].as_array().is_some_and(|files| files.iter().any(|file| file == *name))
            || ["hubverse.csv", ".DS_Store", "Thumbs.db"].contains(&name.as_str())
    };
    match names.iter().find(|name| !is_ours(name)) {
        Some(name) => Err(refuse(
            target,
            format!("replacing these results would delete {name}, which epi did not write with them"),
            "move it, or choose another --out",
        )),
        None => Ok(()),
    }
}
