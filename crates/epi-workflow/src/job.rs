//! A task on some scenarios, from claiming its folder to publishing it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use epi_analysis::{Format, Results, Staging};
use epi_core::scenario::EngineKind;
use epi_core::{CaseSeries, InputError, Origin, Scenario};
use epi_study::{FitSettings, Goal, Input, Policy, Shard, StudyError, Workbench, sensitivity};
use serde::{Deserialize, Serialize};

use crate::journal::{FileJournal, Header, Identity, Past, Reader};
use crate::{outputs, scenario_files};

pub(crate) const SHARD_FILE: &str = "shard.bin";
const MOST_THREADS: usize = 1024;

/// What to do.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Task {
    /// Run the scenario's replicates.
    Run,
    /// Compare the scenarios, on their own engines or else on each of these, by name. `all` stands for every one.
    Compare(Vec<String>),
    /// Sweep these inputs, cutting each range into so many points.
    Sweep(Vec<Input>, usize),
    /// Find which of these inputs matter.
    Sensitivity(Vec<Input>, sensitivity::Settings),
    /// Find the least of these levers that meets the goal with this chance.
    Plan(Vec<Input>, Goal, f64),
    /// Fit these inputs to the cases.
    Fit(Vec<Input>, CaseSeries, FitSettings),
}

/// How far a job has come, in runs. A search expects more as it goes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The runs finished.
    pub done: u64,
    /// The runs known of so far.
    pub expected: u64,
}

/// The error of a job that its watcher stopped.
#[derive(Debug, Clone, Copy)]
pub struct Stopped;

impl std::fmt::Display for Stopped {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("stopped")
    }
}

impl std::error::Error for Stopped {}

/// Whether an error is the input's fault.
pub fn is_bad_input(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| cause.is::<InputError>() || matches!(cause.downcast_ref(), Some(StudyError::Input(_))))
}

/// Where a job's results go, and how it is run. Only the shard changes what they are.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The results folder.
    pub out: PathBuf,
    /// The threads to use. The default is one for each core.
    pub threads: Option<usize>,
    /// Run only this part.
    pub shard: Option<Shard>,
    /// Carry on from an interrupted job's finished runs.
    pub resume: bool,
}

impl Options {
    /// Everything, afresh, into this folder.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self { out: out.into(), ..Self::default() }
    }
}

/// A task on some scenarios.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Job {
    /// The scenarios, with their names. Only a comparison and a sweep take more than one.
    pub policies: Vec<Policy>,
    /// What to do.
    pub task: Task,
    /// How tables are stored.
    pub format: Format,
}

impl Job {
    /// A job.
    pub fn new(policies: Vec<Policy>, task: Task, format: Format) -> Self {
        Self { policies, task, format }
    }

    /// Does the job. `watch` hears of each finished run, and can stop the job by returning false.
    /// If the job does not finish, its finished runs are kept for [`Options::resume`].
    pub fn run(&self, options: &Options, watch: &(dyn Fn(Progress) -> bool + Sync)) -> Result<Results> {
        self.run_from(None, options, watch)
    }

    pub(crate) fn run_from(
        &self,
        shards: Option<Past>,
        options: &Options,
        watch: &(dyn Fn(Progress) -> bool + Sync),
    ) -> Result<Results> {
        self.check(options)?;
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).stack_size(16 << 20).build()?;
        let files: Vec<_> = self
            .policies
            .iter()
            .enumerate()
            .flat_map(|(position, (_, scenario))| scenario_files(scenario, position))
            .collect();
        let header = Header { identity: self.identity(&files), shard: options.shard };
        let staging = Staging::claim(&options.out)?;
        let earlier = Reader::open(&staging.journal()).filter(|_| options.resume);
        if earlier.as_ref().is_some_and(|(earlier, _)| *earlier != header) {
            let remedy = "put the scenario and the options back as they were, or leave out --resume to start again";
            let cause =
                "the unfinished runs here were made with another scenario, other options or another version of epi";
            return Err(InputError::new(cause, remedy).at(&Origin::File(options.out.to_string_lossy().into())).into());
        }
        let mut journal = FileJournal::new(
            staging.journal(),
            header,
            shards.unwrap_or(Past::Interrupted(earlier.map(|(_, reader)| reader))),
            watch,
        );
        let written = pool.install(|| {
            files.iter().try_for_each(|(name, contents)| fs::write(staging.folder().join(name), contents))?;
            outputs::write(self, options.shard, &mut Workbench::new(&mut journal, options.shard), &staging)?;
            if options.shard.is_some() {
                journal.open()?;
                link_or_copy(&staging.journal(), &staging.folder().join(SHARD_FILE))?;
            }
            Ok(())
        });
        match written {
            Ok(()) => staging.publish(),
            Err(error) if !staging.journal().exists() || (is_bad_input(&error) && journal.is_open()) => {
                staging.abandon();
                Err(error)
            }
            Err(error) if is_bad_input(&error) => Err(error),
            Err(error) => Err(error.context("the finished runs are kept; the same command with --resume carries on")),
        }
    }

    pub(crate) fn identity(&self, files: &[(String, Vec<u8>)]) -> Identity {
        Identity {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            task: self.task.clone(),
            format: self.format,
            policies: self.policies.iter().map(|(name, _)| name.clone()).collect(),
            files: files
                .iter()
                .map(|(name, contents)| (name.clone(), contents.len(), crc32fast::hash(contents)))
                .collect(),
        }
    }

    fn check(&self, options: &Options) -> Result<(), InputError> {
        let takes_several = matches!(self.task, Task::Compare(_) | Task::Sweep(..));
        if self.policies.is_empty() || (self.policies.len() > 1 && !takes_several) {
            return Err(InputError::new(format!("{} scenarios were given", self.policies.len()), "give one"));
        }
        if options.shard.is_some() && matches!(self.task, Task::Plan(..) | Task::Fit(..)) {
            return Err(InputError::new(
                "a search chooses its runs as it goes, so it cannot be cut up",
                "leave this out",
            )
            .for_key("--shard"));
        }
        if options.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(InputError::new(
                "this many threads cannot be used",
                format!("give from 1 to the limit of {MOST_THREADS}"),
            )
            .for_key("--threads"));
        }
        self.policies.iter().try_for_each(|(_, scenario)| check_memory(scenario))
    }
}

fn link_or_copy(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::hard_link(from, to).or_else(|_| fs::copy(from, to).map(drop))
}

/// Refuses at once what clearly cannot fit, where the system says how much memory it has.
pub(crate) fn check_memory(scenario: &Scenario) -> Result<(), InputError> {
    let individuals = matches!(scenario.run.engine, EngineKind::Network | EngineKind::Agent);
    let (key, needed) = match individuals {
        true => (
            "population.size",
            scenario.people().size() as f64
                * (24.0
                    + 16.0
                        * scenario
                            .network
                            .as_ref()
                            .filter(|network| {
                                network.edges.is_none()
                                    && network.kind != Some(epi_core::scenario::NetworkKind::Households)
                                    && network.kind.is_some()
                            })
                            .map_or(0.0, |network| network.degree)),
        ),
        false => ("run.days", 8.0 * 5.0 * (scenario.places().rows.len() * scenario.run.days) as f64),
    };
    let kilobytes =
        fs::read_to_string("/proc/meminfo").ok().and_then(|text| text.split_whitespace().nth(1)?.parse::<f64>().ok());
    match kilobytes.filter(|kilobytes| needed > 1024.0 * kilobytes) {
        Some(kilobytes) => {
            let cause = format!(
                "this needs at least {:.0} GB, which is above the limit of this machine's {:.0} GB of memory",
                needed / 1e9,
                kilobytes / 1e6
            );
            Err(scenario.error(key, cause, "make it smaller; the compartment engine takes any number of people"))
        }
        None => Ok(()),
    }
}
