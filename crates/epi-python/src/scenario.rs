//! A validated scenario.

use std::path::PathBuf;

use epi_core::message::Reader;
use epi_input::{Disk, Override};
use epi_workflow::{Request, Source};
use pyo3::prelude::*;

use crate::errors::{raise, warning_texts};

pub(crate) fn overrides(assignments: &[String]) -> Vec<Override> {
    assignments
        .iter()
        .map(|assignment| Override::new(assignment, assignment))
        .collect()
}

#[pyclass(frozen)]
pub(crate) struct Scenario(pub epi_core::Scenario);

#[pymethods]
impl Scenario {
    /// From a scenario's file, or from a plan that the app saved, of which it takes one `policy`.
    #[staticmethod]
    #[pyo3(signature = (path, assignments, policy = None))]
    fn load(python: Python<'_>, path: PathBuf, assignments: Vec<String>, policy: Option<String>) -> PyResult<Self> {
        let mut request = Request::default();
        request.changes.set = assignments;
        request.changes.policy = Vec::from_iter(policy);
        let read = python.detach(|| request.scenarios(&[Source::File(path)], &Disk, Reader::Python));
        let (_, scenario) = read.map_err(raise)?.swap_remove(0);
        Ok(Self(scenario))
    }

    #[staticmethod]
    fn from_keys(python: Python<'_>, assignments: Vec<String>) -> PyResult<Self> {
        python
            .detach(|| epi_input::load_text("", "scenario", &overrides(&assignments)))
            .map(Self)
            .map_err(raise)
    }

    fn changed(&self, python: Python<'_>, assignments: Vec<String>) -> PyResult<Self> {
        python
            .detach(|| epi_input::change(&self.0, &overrides(&assignments)))
            .map(Self)
            .map_err(raise)
    }

    fn describe(&self, python: Python<'_>) -> PyResult<String> {
        let described = python
            .detach(|| epi_workflow::describe_for(&self.0, Reader::Python))
            .map_err(raise)?;
        Ok(described.to_string())
    }

    fn resolved(&self) -> String {
        self.0.resolved_as_input().to_string()
    }

    fn warnings(&self) -> Vec<String> {
        warning_texts(self.0.warnings())
    }

    fn files(&self) -> Vec<(String, Vec<u8>)> {
        epi_workflow::scenario_files(&self.0, 0)
    }
}
