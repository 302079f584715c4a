//! Joining shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use epi_analysis::Results;
use epi_core::{InputError, Origin};

use crate::job::SHARD_FILE;
use crate::journal::{Identity, Past, Reader};
use crate::scenarios::file_name;
use crate::{Job, Options, Progress};

/// Joins the folders of all a job's shards, in any order, into the results of the whole job.
pub fn merge(folders: &[PathBuf], out: &Path, watch: &(dyn Fn(Progress) -> bool + Sync)) -> Result<Results> {
    let refuse = |folder: &Path, cause: String, remedy: &str| {
        InputError::new(cause, remedy).at(&Origin::File(folder.to_string_lossy().into()))
    };
    let mut shards: BTreeMap<u64, (_, Reader, &PathBuf)> = BTreeMap::new();
    let mut first: Option<(Identity, u64)> = None;
    for folder in folders {
        let summary = Results::open(folder)?;
        let opened = Reader::open(&folder.join(SHARD_FILE))
            .and_then(|(header, reader)| Some((header.identity, header.shard?, reader)));
        let (identity, shard, reader) = opened.ok_or_else(|| {
            refuse(folder, "this is not a shard, or it is damaged".to_owned(), "make it with --shard I/N")
        })?;
        for (name, checksum) in summary.summary()["checksums"].as_object().into_iter().flatten() {
            if std::fs::read(folder.join(name)).ok().map(|bytes| u64::from(crc32fast::hash(&bytes)))
                != checksum.as_u64()
            {
                return Err(refuse(
                    folder,
                    format!("this shard is damaged: {name} is missing or has changed"),
                    "run it again",
                )
                .into());
            }
        }
        if *first.get_or_insert_with(|| (identity.clone(), shard.count)) != (identity, shard.count) {
            let cause = format!("this shard is from another job than {}", folders[0].display());
            return Err(refuse(
                folder,
                cause,
                "give every shard the same scenario, options, number of shards and version of epi",
            )
            .into());
        }
        if folder.canonicalize().ok() == out.canonicalize().ok() {
            return Err(
                refuse(out, "the results would replace one of the shards".to_owned(), "choose another --out").into()
            );
        }
        if let Some((.., other)) = shards.insert(shard.index, (shard, reader, folder)) {
            return Err(refuse(
                folder,
                format!("shard {}/{} is given twice: it is also {}", shard.index, shard.count, other.display()),
                "give each once",
            )
            .into());
        }
    }
    let (identity, count) =
        first.ok_or_else(|| InputError::new("there are no shards to merge", "name their folders"))?;
    if let Some(missing) = (1..=count).find(|index| !shards.contains_key(index)) {
        return Err(InputError::new(
            format!("shard {missing}/{count} is missing"),
            format!("run it with --shard {missing}/{count}, and name its folder too"),
        )
        .into());
    }
    if identity.version != env!("CARGO_PKG_VERSION") {
        return Err(refuse(
            &folders[0],
            format!("these shards were made by epi {}", identity.version),
            "merge them with that version",
        )
        .into());
    }
    let load = |(position, name): (usize, String)| {
        Ok((name, epi_input::load(folders[0].join(file_name("scenario", position, "toml")), &[])?))
    };
    let policies = identity.policies.into_iter().enumerate().map(load).collect::<Result<_, InputError>>()?;
    let past = Past::Shards(shards.into_values().map(|(shard, reader, _)| (shard, reader, 0)).collect());
    Job::new(policies, identity.task, identity.format).run_from(Some(past), &Options::new(out), watch)
}
