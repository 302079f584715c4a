//! Saving files one by one, into a folder that may hold the user's own.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use epi_core::message::{message, option};

use super::manifest::{Entry, Fingerprint, MANIFEST, Manifest, Purpose};
use super::renaming::rename;
use crate::folder::{Folder, names_in, refuse};
use crate::kept::{Kept, Reason, free_name};
use crate::unwritable::Unwritable;

/// A folder that an export or a report is saved in. What is in the way goes into a new folder inside it, `earlier`.
#[derive(Debug)]
pub struct Destination {
    folder: PathBuf,
    manifest: Manifest,
    /// The files of the results that are in this folder, if it holds any.
    results: Vec<String>,
    kept_in: Option<PathBuf>,
    kept: Vec<String>,
}

impl Destination {
    /// Nothing is written until a file is saved.
    pub fn new(folder: &Path) -> Self {
        let results =
            Folder::open(folder).map_or(Vec::new(), |results| results.file_names().map(str::to_owned).collect());
        Self {
            folder: folder.to_owned(),
            manifest: Manifest::read(folder),
            results,
            kept_in: None,
            kept: Vec::new(),
        }
    }

    /// The folder of a file that the user named, and the file's name in it. A file that is there already is refused,
    /// unless epi wrote it or it `is_export`, as one from an earlier release or one that has been edited is.
    pub fn of_file(file: &Path, is_export: impl Fn(&Path) -> bool) -> Result<(Self, String)> {
        let destination = Self::new(file.parent().unwrap_or(Path::new("")));
        let name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        destination.check_not_among_results(&name)?;
        let is_ours = destination
            .manifest
            .purpose_if_unchanged(&destination.folder, &name)
            .is_some();
        if file.symlink_metadata().is_ok() && !is_ours && !is_export(file) {
            let remedy = message!("give {} another name, or move this file", option("out"));
            return Err(refuse(
                file,
                "this exists and epi did not write it, so it is not replaced",
                remedy,
            )
            .into());
        }
        Ok((destination, name))
    }

    /// Refuses a name that one of the results in this folder has.
    pub fn check_not_among_results(&self, name: &str) -> Result<()> {
        if self.results.iter().any(|result| result.eq_ignore_ascii_case(name)) {
            let remedy = message!("choose another {}", option("out"));
            return Err(refuse(&self.folder.join(name), "this would replace one of the results", remedy).into());
        }
        Ok(())
    }

    /// Saves a file, whole or not at all, and gives its path. `name` is its path from the folder.
    pub fn save(&mut self, name: &str, purpose: Purpose, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.folder.join(name);
        self.save_with(name, purpose, |partial| {
            Ok(fs::write(partial, bytes).map_err(Unwritable::at(&path))?)
        })
    }

    /// The same, for a file that `write` makes at the path that it is given.
    pub(crate) fn save_with(
        &mut self,
        name: &str,
        purpose: Purpose,
        write: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let path = self.folder.join(name);
        let parent = path.parent().unwrap_or(&self.folder);
        fs::create_dir_all(parent).map_err(Unwritable::at(parent))?;
        let partial = free_name(&parent.join(format!(".epi-partial-{}", std::process::id())));
        let saved = write(&partial).and_then(|()| self.put_in_place(&partial, name, purpose));
        let _ = fs::remove_file(&partial);
        saved.map(|()| path)
    }

    fn put_in_place(&mut self, partial: &Path, name: &str, purpose: Purpose) -> Result<()> {
        let path = self.folder.join(name);
        let bytes = Fingerprint::of_file(partial)
            .ok_or("it cannot be read back")
            .map_err(Unwritable::at(&path))?;
        let entry = Entry { bytes, purpose };
        if Fingerprint::of_file(&path) != Some(bytes) {
            if self.manifest.purpose_if_unchanged(&self.folder, name).is_none() {
                self.keep(name)?;
            }
            rename(partial, &path).map_err(Unwritable::at(&path))?;
        } else if self.manifest.entry(name) == Some(entry) || purpose == Purpose::Results {
            return Ok(());
        }
        self.manifest.insert(name, entry);
        self.record()
    }

    fn record(&mut self) -> Result<()> {
        if Manifest::is_foreign(&self.folder) {
            self.keep(MANIFEST)?;
        }
        Ok(self.manifest.write(&self.folder)?)
    }

    /// Clears away the files that were exported from any report but this one.
    pub fn clear_exports_of_others(&mut self, report: Fingerprint) -> Result<()> {
        for name in self.manifest.exports_of_others(report) {
            let path = self.folder.join(&name);
            match self.manifest.purpose_if_unchanged(&self.folder, &name) {
                Some(_) => fs::remove_file(&path).map_err(Unwritable::at(&path))?,
                None => self.keep(&name)?,
            }
            self.manifest.remove(&name);
            self.record()?;
        }
        Ok(())
    }

    /// In a folder with no record, as an earlier release left it, moves aside the files that have one of these endings.
    pub fn keep_unrecorded(&mut self, extensions: &[&str]) -> Result<()> {
        if !self.manifest.is_empty() || !self.results.is_empty() {
            return Ok(());
        }
        for name in names_in(&self.folder) {
            if name
                .rsplit_once('.')
                .is_some_and(|(_, extension)| extensions.contains(&extension))
            {
                self.keep(&name)?;
            }
        }
        Ok(())
    }

    /// Moves a file aside, if there is one of this name.
    pub(crate) fn keep(&mut self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        if path.symlink_metadata().is_err() {
            return Ok(());
        }
        let kept_in = self.kept_in.get_or_insert_with(|| {
            let folder = free_name(&self.folder.join("earlier"));
            self.manifest
                .add_kept_folder(folder.file_name().unwrap_or_default().to_string_lossy().into_owned());
            folder
        });
        let aside = free_name(&kept_in.join(name));
        fs::create_dir_all(aside.parent().unwrap_or(kept_in))
            .and_then(|()| rename(&path, &aside))
            .map_err(Unwritable::at(&aside))?;
        self.kept.push(name.to_owned());
        Ok(())
    }

    /// What has been moved aside so far.
    pub fn kept(&self) -> Option<Kept> {
        let folder = self.kept_in.clone().filter(|_| !self.kept.is_empty())?;
        Some(Kept::new(folder, Reason::InTheWay(self.kept.clone())))
    }
}
