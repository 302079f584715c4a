//! Writing a results folder so that it appears whole or not at all.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::Result;
use epi_core::InputError;
use epi_core::message::{Message, message, option};
use serde_json::{Value, json};

use super::manifest::{MANIFEST, Manifest, Purpose};
use super::renaming::rename;
use crate::folder::{FORMAT, Folder, HUBVERSE, SUMMARY, names_in, refuse};
use crate::kept::{Kept, Reason, free_name};
use crate::unwritable::Unwritable;

/// All that the folder of the work under way can hold.
const WORK: [&str; 4] = ["lock", "journal", "results", "earlier"];

/// The work under way for one results folder. It lives beside that folder, and only one command can hold it.
#[derive(Debug)]
pub struct Staging {
    /// The results folder as the user named it, and in full.
    named: PathBuf,
    target: PathBuf,
    inputs: Vec<PathBuf>,
    keeps_earlier: bool,
    root: PathBuf,
    /// The folders that were made to hold it, innermost first.
    made: Vec<PathBuf>,
    lock: File,
}

fn choose_another() -> Message {
    message!("choose another {}", option("out"))
}

impl Staging {
    /// Claims `target`, which must be new, empty, or nothing but the results of an earlier command.
    pub fn claim(target: impl AsRef<Path>) -> Result<Self> {
        let named = target.as_ref().to_owned();
        let target = named.canonicalize().or_else(|_| std::path::absolute(&named))?;
        check_replaceable(&target)?;
        let name = target.file_name().ok_or_else(|| {
            refuse(
                &target,
                "this cannot be a results folder",
                message!("give {} a folder's name", option("out")),
            )
        })?;
        let root = target.with_file_name(format!("{}.unfinished", name.to_string_lossy()));
        if !is_work_under_way(&root) {
            return Err(refuse(
                &root,
                "this folder is in the way, and is not one of epi's",
                message!("move it, or {}", choose_another()),
            )
            .into());
        }
        let made = target
            .ancestors()
            .skip(1)
            .take_while(|folder| !folder.exists())
            .map(Path::to_owned)
            .collect();
        let unwritable = |error| {
            refuse(
                &target,
                format!("results cannot be written here: {error}"),
                choose_another(),
            )
        };
        let lock = fs::create_dir_all(&root)
            .and_then(|()| File::create(root.join("lock")))
            .map_err(unwritable)?;
        // A holder that has just finished removes the file, so the lock counts only if the file is still there.
        if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) || !root.join("lock").exists() {
            return Err(refuse(
                &target,
                "another command is writing these results",
                message!("wait for it, or {}", choose_another()),
            )
            .into());
        }
        let staging = Self {
            named,
            target,
            inputs: Vec::new(),
            keeps_earlier: false,
            root,
            made,
            lock,
        };
        let earlier = staging.root.join("earlier");
        if earlier.exists() && !staging.target.exists() {
            rename(&earlier, &staging.target).map_err(Unwritable::at(&staging.target))?;
        }
        for folder in [earlier, staging.folder()].iter().filter(|folder| folder.exists()) {
            fs::remove_dir_all(folder).map_err(Unwritable::at(folder))?;
        }
        fs::create_dir(staging.folder()).map_err(Unwritable::at(&staging.root))?;
        Ok(staging)
    }

    /// Earlier results are kept if they hold one of these files.
    pub fn spare(&mut self, inputs: impl IntoIterator<Item = PathBuf>) {
        self.inputs.extend(inputs);
    }

    /// Earlier results are kept whatever they hold, since they had other settings.
    pub fn keep_earlier(&mut self) {
        self.keeps_earlier = true;
    }

    /// Writes one of the results.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), Unwritable> {
        let path = self.folder().join(name);
        fs::write(&path, contents).map_err(Unwritable::at(&path))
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
        let versions = json!({ "epi": env!("CARGO_PKG_VERSION"), "scenario": epi_core::scenario::FORMAT });
        let mut summary = json!({ "format": FORMAT, "versions": versions });
        for (key, value) in entries.as_object().into_iter().flatten() {
            summary[key] = value.clone();
        }
        summary["files"] = files.into();
        Ok(self.write(SUMMARY, serde_json::to_string_pretty(&summary)? + "\n")?)
    }

    /// Puts the results in place. Earlier ones are moved aside first, and come back if this is cut short. They are
    /// removed only if nothing in them is the user's, and otherwise [`Folder::kept`] says where they are.
    pub fn publish(self) -> Result<Folder> {
        Manifest::record_job(&self.folder(), &names_in(&self.folder()))?;
        for name in names_in(&self.folder()) {
            let path = self.folder().join(name);
            let file = File::options().append(true).open(&path);
            file.and_then(|file| file.sync_all()).map_err(Unwritable::at(&path))?;
        }
        let mut kept = None;
        if Folder::open(&self.target).is_err() {
            check_replaceable(&self.target)?;
        } else if let Some(reason) = self.reason_to_keep() {
            let name = self.target.file_name().unwrap_or_default().to_string_lossy();
            let aside = free_name(&self.target.with_file_name(format!("{name}-earlier")));
            let shown = self.as_named(&aside);
            rename(&self.target, &aside).map_err(Unwritable::at(&aside))?;
            kept = Some(Kept::new(shown, reason));
        }
        if self.target.exists() {
            rename(&self.target, self.root.join("earlier")).map_err(Unwritable::at(&self.target))?;
        }
        rename(self.folder(), &self.target).map_err(Unwritable::at(&self.target))?;
        let results = Folder::open(&self.target)?.with_kept(kept);
        self.abandon();
        Ok(results)
    }

    /// The path of a folder beside the results, as short as the user's name for them allows.
    fn as_named(&self, beside: &Path) -> PathBuf {
        let is_direct = self.named.file_name() == self.target.file_name() && !self.named.is_symlink();
        match beside.file_name().filter(|_| is_direct) {
            Some(name) => self.named.with_file_name(name),
            None => beside.to_owned(),
        }
    }

    fn reason_to_keep(&self) -> Option<Reason> {
        if let Some(input) = self
            .inputs
            .iter()
            .find_map(|input| input.strip_prefix(&self.target).ok())
        {
            return Some(Reason::Input(input.to_string_lossy().into_owned()));
        }
        let manifest = Manifest::read(&self.target);
        if manifest.entry(SUMMARY).is_none() {
            return Some(Reason::Unrecorded);
        }
        let is_replaceable = |name: &str| match name {
            MANIFEST => !Manifest::is_foreign(&self.target),
            _ => manifest.purpose_if_unchanged(&self.target, name) == Some(Purpose::Results),
        };
        let changed = names_without_litter(&self.target)
            .into_iter()
            .find(|name| !is_replaceable(name));
        changed
            .map(Reason::Changed)
            .or(self.keeps_earlier.then_some(Reason::OtherSettings))
    }

    /// Removes the work under way, journal and all.
    pub fn abandon(self) {
        // The lock goes last: it is what marks the folder as ours.
        let _ = [self.root.join("earlier"), self.folder()].map(fs::remove_dir_all);
        let _ = [self.journal(), self.root.join("lock")].map(fs::remove_file);
        // On a network's disk, a removed file stays in its folder until it is closed.
        drop(self.lock);
        let _ = [&self.root].into_iter().chain(&self.made).try_for_each(fs::remove_dir);
    }
}

/// Whether a folder is missing, empty, or holds only what a command that was cut short leaves.
fn is_work_under_way(root: &Path) -> bool {
    let names = names_without_litter(root);
    let has_lock = root
        .join("lock")
        .symlink_metadata()
        .is_ok_and(|lock| lock.is_file() && lock.len() == 0);
    // A network's disk gives a name of its own to a file that is removed while open.
    names.is_empty()
        || (has_lock
            && names
                .iter()
                .all(|name| WORK.contains(&name.as_str()) || name.starts_with(".nfs")))
}

/// Leaves out the files that a file manager makes for itself.
fn names_without_litter(folder: &Path) -> Vec<String> {
    let is_litter = |name: &str| {
        let is_theirs =
            name.starts_with("._") || ["desktop.ini", "thumbs.db", ".ds_store"].contains(&name.to_lowercase().as_str());
        is_theirs && folder.join(name).is_file()
    };
    names_in(folder).into_iter().filter(|name| !is_litter(name)).collect()
}

fn check_replaceable(target: &Path) -> Result<(), InputError> {
    let names = names_without_litter(target);
    if !target.exists() || (target.is_dir() && names.is_empty()) {
        return Ok(());
    }
    let earlier = Folder::open(target).map_err(|_| {
        refuse(
            target,
            "this exists and is not a results folder that epi can replace",
            choose_another(),
        )
    })?;
    let manifest = Manifest::read(target);
    let is_ours = |name: &str| {
        earlier.file_names().any(|file| file == name) || [HUBVERSE, MANIFEST].contains(&name) || manifest.has_name(name)
    };
    match names.iter().find(|name| !is_ours(name)) {
        Some(name) => Err(refuse(
            target,
            format!("replacing these results would delete {name}, which epi did not write with them"),
            message!("move it, or {}", choose_another()),
        )),
        None => Ok(()),
    }
}
