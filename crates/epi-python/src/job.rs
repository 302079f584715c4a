//! A request from Python, and the job that it makes.

use std::path::PathBuf;
use std::sync::OnceLock;

use epi_core::message::Reader;
use epi_input::Disk;
use epi_study::{Cancellation, Shard};
use epi_workflow::{Cluster, Options, Request};
use pyo3::prelude::*;

use crate::errors::{raise, warning_texts};
use crate::interrupt::interruptible;
use crate::scenario::{Scenario, overrides};

/// Where a scenario of a request comes from.
#[pyclass(frozen)]
pub(crate) struct Source(epi_workflow::Source);

#[pymethods]
impl Source {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(epi_workflow::Source::File(path))
    }

    #[staticmethod]
    fn keys(assignments: Vec<String>) -> Self {
        Self(epi_workflow::Source::Keys(overrides(&assignments)))
    }

    #[staticmethod]
    fn loaded(label: String, scenario: &Scenario) -> Self {
        Self(epi_workflow::Source::Loaded {
            label,
            scenario: Box::new(scenario.0.clone()),
        })
    }
}

#[pyclass(frozen)]
pub(crate) struct Job {
    job: epi_workflow::Job,
    warnings: Vec<String>,
    notes: Vec<String>,
    cancellation: Cancellation,
}

#[pymethods]
impl Job {
    /// `request` is JSON, as [`Request::from_json`] reads it.
    #[new]
    fn new(python: Python<'_>, request: &str, sources: Vec<Py<Source>>) -> PyResult<Self> {
        let fields = serde_json::from_str(request).map_err(raise)?;
        let request = Request::from_json(fields).map_err(raise)?;
        let sources: Vec<_> = sources.iter().map(|source| source.get().0.clone()).collect();
        let accepted = python
            .detach(|| request.accept(&sources, &Disk, Reader::Python))
            .map_err(raise)?;

        let mut doubts = accepted.idle_settings;
        let mut notes: Vec<String> = accepted
            .reading
            .iter()
            .map(|reading| reading.worded(Reader::Python))
            .collect();
        // One that was loaded before gave its own warnings then, but the request's changes can bring more.
        let mut given = Vec::new();
        for source in &sources {
            if let epi_workflow::Source::Loaded { scenario, .. } = source {
                given.extend(scenario.warnings());
            }
        }
        for (_, scenario) in &accepted.job.policies {
            notes.extend_from_slice(scenario.remarks());
            doubts.extend(
                scenario
                    .warnings()
                    .iter()
                    .filter(|warning| !given.contains(warning))
                    .cloned(),
            );
        }
        let warnings = warning_texts(&doubts);
        Ok(Self {
            job: accepted.job,
            warnings,
            notes,
            cancellation: Cancellation::default(),
        })
    }

    /// The whole job as bytes, for a machine that shares no disk with this one.
    fn pack(&self) -> PyResult<Vec<u8>> {
        self.job.pack().map_err(raise)
    }

    #[staticmethod]
    fn unpack(python: Python<'_>, packed: &[u8]) -> PyResult<Self> {
        let job = python.detach(|| epi_workflow::Job::unpack(packed)).map_err(raise)?;
        Ok(Self {
            job,
            warnings: Vec::new(),
            notes: Vec::new(),
            cancellation: Cancellation::default(),
        })
    }

    /// The doubts about what was asked.
    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// What was done with its files, which the command line prints as notes.
    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    /// Refuses a results folder that could not be replaced.
    #[staticmethod]
    fn check_folder(out: PathBuf) -> PyResult<()> {
        epi_workflow::Job::check_folder(&out).map_err(raise)
    }

    /// Joins its shards, and says where any earlier results were kept.
    fn merge(&self, python: Python<'_>, folders: Vec<PathBuf>, out: PathBuf) -> PyResult<Option<String>> {
        let merge = || self.job.merge(&folders, &out, &|_| !self.cancellation.is_cancelled());
        let results = interruptible(python, &self.cancellation, merge)?.map_err(raise)?;
        Ok(results.kept().map(ToString::to_string))
    }

    fn is_search(&self) -> bool {
        self.job.task.is_search()
    }

    fn is_cancelled(&self) -> bool {
        self.cancellation.is_cancelled()
    }

    /// Does the job, and says where any earlier results were kept. `cluster` makes the batches of a search.
    #[pyo3(signature = (out, *, threads = None, shard = None, resume = false, cluster = None))]
    fn write(
        &self,
        python: Python<'_>,
        out: PathBuf,
        threads: Option<usize>,
        shard: Option<&str>,
        resume: bool,
        cluster: Option<Py<PyAny>>,
    ) -> PyResult<Option<String>> {
        let mut options = Options::new(out);
        options.threads = threads;
        options.shard = shard.map(Shard::parse).transpose().map_err(raise)?;
        options.resume = resume;
        options.cancellation = self.cancellation.clone();

        let cluster = cluster.map(|make_batch| PythonCluster {
            make_batch,
            exception: OnceLock::new(),
        });
        let send = cluster
            .as_ref()
            .map(|cluster| |files, order, runs| cluster.send(files, order, runs));
        let send = send.as_ref().map(|send| send as Cluster<'_>);
        let written = interruptible(python, &self.cancellation, || {
            self.job.write_with(send, &options, &|_| true)
        })?;
        if let Some(exception) = cluster.as_ref().and_then(|cluster| cluster.exception.get()) {
            return Err(exception.clone_ref(python));
        }
        Ok(written.map_err(raise)?.kept().map(ToString::to_string))
    }
}

/// A Python function that makes a batch of runs on a cluster.
struct PythonCluster {
    make_batch: Py<PyAny>,
    /// What it raised, which is raised again as it was.
    exception: OnceLock<PyErr>,
}

impl PythonCluster {
    fn send(&self, files: Vec<(String, Vec<u8>)>, order: String, runs: u64) -> anyhow::Result<Vec<Vec<u8>>> {
        let shards = Python::attach(|python| self.make_batch.call1(python, (files, order, runs))?.extract(python));
        shards.map_err(|exception| {
            let _ = self.exception.set(exception);
            anyhow::anyhow!("the cluster failed")
        })
    }
}
