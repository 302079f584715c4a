//! The native part of the Python package. `python/epi` gives it its public shape.
#![cfg(feature = "python")]

mod errors;
mod interrupt;
mod job;
mod scenario;

use std::path::PathBuf;

use epi_core::message::Reader;
use epi_results::Folder;
use epi_study::{Cancellation, Shard};
use epi_workflow::Request;
use pyo3::prelude::*;

use self::errors::raise;
use self::interrupt::interruptible;
use self::scenario::Scenario;

#[pyfunction]
fn fill_order(python: Python<'_>, scenario: &Scenario, order: &str, shard: &str, threads: usize) -> PyResult<Vec<u8>> {
    let shard = Shard::parse(shard).map_err(raise)?;
    python
        .detach(|| epi_workflow::fill_order(&scenario.0, order, shard, threads))
        .map_err(raise)
}

#[pyfunction]
fn merge(python: Python<'_>, folders: Vec<PathBuf>, out: PathBuf) -> PyResult<Option<String>> {
    let cancellation = Cancellation::default();
    let merge = || epi_workflow::merge_shards(&folders, &out, &|_| !cancellation.is_cancelled());
    let results = interruptible(python, &cancellation, merge)?.map_err(raise)?;
    Ok(results.kept().map(ToString::to_string))
}

#[pyfunction]
fn read_summary(folder: PathBuf) -> PyResult<String> {
    let results = Folder::open(folder).map_err(raise)?;
    Ok(results.summary().to_string())
}

/// As JSON. They come from the report's data, since the summary has only the terminal's wording.
#[pyfunction]
fn read_warnings(folder: PathBuf) -> PyResult<String> {
    let results = Folder::open(folder).map_err(raise)?;
    let contents = epi_workflow::report_contents(&results).map_err(raise)?;
    Ok(epi_workflow::warnings_for(contents.findings.warnings(), Reader::Python).to_string())
}

#[pyfunction]
fn opening(folder: PathBuf) -> PyResult<String> {
    let results = Folder::open(folder).map_err(raise)?;
    epi_workflow::report_opening_for(&results, Reader::Python).map_err(raise)
}

#[pyfunction]
fn describe_cases(path: PathBuf, keys: Vec<String>, series: &str) -> PyResult<String> {
    let cases = epi_input::read_case_data_from(&epi_input::Disk, path, &keys, series).map_err(raise)?;
    Ok(epi_workflow::describe_case_data(&cases, Reader::Python).to_string())
}

/// The defaults of every command, as JSON.
#[pyfunction]
fn defaults() -> String {
    Request::defaults().to_string()
}

#[pyfunction]
fn main(python: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    python.detach(|| epi_cli::main(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::errors::InputError;
    #[pymodule_export]
    use super::job::{Job, Source};
    #[pymodule_export]
    use super::{Scenario, defaults, describe_cases, fill_order, main, merge, opening, read_summary, read_warnings};
}
