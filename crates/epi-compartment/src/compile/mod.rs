//! From a scenario to a list of flows.

mod common;
mod written;

use epi_core::scarcity::Stock;
use epi_core::{Fact, InputError, Layout, Scenario};

use crate::flows::Flows;

/// How time will be stepped, which clocks and chains must allow for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    pub step: f64,
    pub first_order: bool,
    pub whole: bool,
}

pub(crate) struct Compiled {
    pub flows: Flows,
    pub r0: Option<f64>,
    pub facts: Vec<Fact>,
    /// Stocks beyond the vaccine and the antiviral.
    pub stocks: Vec<Stock>,
}

pub(crate) fn compile(scenario: &Scenario, grid: Grid, layout: &mut Layout) -> Result<Compiled, InputError> {
    match (&scenario.model, &scenario.disease) {
        (Some(model), _) => written::compile(scenario, model, grid, layout),
        (None, _) => common::compile(scenario, scenario.require_disease()?, grid),
    }
}
