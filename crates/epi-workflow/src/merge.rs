//! Joining shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use epi_core::InputError;
use epi_core::message::{message, option, option_with};
use epi_results::Folder;
use epi_study::Shard;

use crate::job::Options;
use crate::journal::{EarlierRuns, SHARD_FILE, ShardJournal};
use crate::progress::{Progress, Watch};
use crate::scenarios::file_name;
use crate::shard::{FinishedShard, refuse};
use crate::task::Job;

/// Windows' shells and Python hand on `shards/*` as it is. A pattern is not meant to take in logs, or the merged results.
fn with_patterns_expanded(folders: &[PathBuf], out: &Path) -> Result<Vec<PathBuf>, InputError> {
    let out = out.canonicalize().ok();
    let is_candidate =
        |path: &PathBuf| path.is_dir() && (path.canonicalize().ok() != out || path.join(SHARD_FILE).exists());
    let mut expanded = Vec::new();
    for folder in folders {
        let name = folder.to_string_lossy();
        if folder.exists() || !name.contains(['*', '?', '[']) {
            expanded.push(folder.clone());
            continue;
        }
        let found = glob::glob(&name).into_iter().flatten().flatten();
        let matches: Vec<PathBuf> = found.filter(is_candidate).collect();
        if matches.is_empty() {
            return Err(refuse(folder, "no folder matches this", "name the shards' folders"));
        }
        expanded.extend(matches);
    }
    Ok(expanded)
}

/// Every shard of one job, in order. The work under way for one is no shard, but `shards/*` names it too.
fn gather<'a>(folders: &'a [PathBuf], out: &Path) -> Result<Vec<FinishedShard<'a>>, InputError> {
    let mut parts: BTreeMap<u64, FinishedShard<'_>> = BTreeMap::new();
    let is_under_way =
        |folder: &&PathBuf| folder.extension().is_some_and(|end| end == "unfinished") && Folder::open(folder).is_err();
    let folders: Vec<&PathBuf> = folders.iter().filter(|folder| !is_under_way(folder)).collect();
    for &folder in &folders {
        let part = FinishedShard::open(folder)?;
        if let Some(version) = part.identity.other_version() {
            let cause = format!("this shard was made by {version}");
            return Err(refuse(
                folder,
                cause,
                "merge with the version that made it, or run it again with this one",
            ));
        }
        let Shard { index, count } = part.shard;
        if parts
            .values()
            .any(|other| other.identity != part.identity || other.shard.count != count)
        {
            let cause = format!("this shard is from another job than {}", folders[0].display());
            let remedy = "give every shard the same scenario, options and number of shards";
            return Err(refuse(folder, cause, remedy));
        }
        if folder.canonicalize().ok() == out.canonicalize().ok() {
            let remedy = message!("choose another {}", option("out"));
            return Err(refuse(out, "the results would replace one of the shards", remedy));
        }
        if let Some(other) = parts.insert(index, part) {
            let cause = format!(
                "shard {index}/{count} is given twice: it is also {}",
                other.folder.display()
            );
            return Err(refuse(folder, cause, "give each once"));
        }
    }
    let Some(count) = parts.values().next().map(|part| part.shard.count) else {
        return Err(InputError::new("there are no shards to merge", "name their folders"));
    };
    if let Some(missing) = (1..=count).find(|index| !parts.contains_key(index)) {
        let remedy = message!(
            "run it with {}, and name its folder too",
            option_with("shard", format!("{missing}/{count}"))
        );
        return Err(InputError::new(format!("shard {missing}/{count} is missing"), remedy));
    }
    Ok(parts.into_values().collect())
}

/// Joins the folders of all a job's shards, in any order, into the results of the whole job. A name can be a pattern, such
/// as `shards/*`.
pub fn merge_shards(folders: &[PathBuf], out: &Path, watch: &(dyn Fn(Progress) -> bool + Sync)) -> Result<Folder> {
    merge_sparing(&with_patterns_expanded(folders, out)?, out, Vec::new(), watch)
}

impl Job {
    /// The same as [`merge_shards`], for shards of this job, whose input files are kept if they are in `out`.
    #[doc(hidden)]
    pub fn merge(&self, folders: &[PathBuf], out: &Path, watch: Watch<'_>) -> Result<Folder> {
        merge_sparing(folders, out, self.input_files(), watch)
    }
}

fn merge_sparing(folders: &[PathBuf], out: &Path, inputs: Vec<PathBuf>, watch: Watch<'_>) -> Result<Folder> {
    let parts = gather(folders, out)?;
    let identity = parts[0].identity.clone();
    let first = parts[0].folder;
    let mut policies = Vec::new();
    for (position, name) in identity.policies.into_iter().enumerate() {
        policies.push((
            name,
            epi_input::load(first.join(file_name("scenario", position, "toml")), &[])?,
        ));
    }
    let journals = parts.into_iter().map(|part| ShardJournal::new(part.shard, part.reader));
    let earlier_runs = EarlierRuns::Shards(journals.collect());
    let mut job = Job::new(policies, identity.task, identity.format);
    job.other_inputs = inputs;
    job.run_from(Some(earlier_runs), None, &Options::new(out), watch)
}
