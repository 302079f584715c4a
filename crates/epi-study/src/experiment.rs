//! Variants of scenarios, each run for the same number of replicates.

use std::sync::Arc;

use epi_core::{Engine, InputError, Layout, Replicate, Scenario, suggest};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Record, StudyError, Workbench, prepare};

/// A scenario with some keys changed. It is validated when its turn comes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Variant {
    /// The scenario.
    pub base: Arc<Scenario>,
    /// The keys and their values.
    pub changes: Vec<(String, Value)>,
    /// The number of its first replicate. Variants that share it meet the same random outbreaks.
    pub first_replicate: u64,
}

impl Variant {
    /// A variant whose replicates count from 0.
    pub fn new(base: &Arc<Scenario>, changes: Vec<(String, Value)>) -> Self {
        Self { base: base.clone(), changes, first_replicate: 0 }
    }

    /// The scenario with its changes.
    pub fn scenario(&self) -> Result<Scenario, InputError> {
        self.base.with(self.changes.iter().cloned())
    }

    pub(crate) fn prepare(&self) -> Result<Box<dyn Engine>, InputError> {
        if self.changes.is_empty() { prepare(&self.base) } else { prepare(&self.scenario()?) }
    }
}

/// What a study keeps of one replicate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// The experiment's outcomes, in order. One is `None` for a day that never came or a lever that is absent.
    pub outcomes: Vec<Option<f64>>,
    /// The experiment's daily series, in order.
    pub curves: Vec<Vec<f64>>,
}

/// Variants, and what to keep of their runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Experiment {
    /// The variants.
    pub variants: Vec<Variant>,
    /// The runs of each.
    pub replicates: u64,
    /// The seed.
    pub seed: u64,
    /// The names of the outcomes to keep.
    pub outcomes: Vec<String>,
    /// The names of the daily series to keep.
    pub curves: Vec<String>,
}

impl Experiment {
    /// An experiment that keeps nothing yet.
    pub fn new(variants: Vec<Variant>, replicates: u64, seed: u64) -> Self {
        Self { variants, replicates, seed, outcomes: Vec::new(), curves: Vec::new() }
    }

    /// Keeps these outcomes and daily series.
    #[must_use]
    pub fn keeping(self, outcomes: &[&str], curves: &[&str]) -> Self {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        Self { outcomes: owned(outcomes), curves: owned(curves), ..self }
    }

    /// Keeps every outcome that any of `layouts` has, and runs only once if none has any chance in it.
    pub(crate) fn keeping_all(mut self, layouts: &[Layout]) -> Self {
        for name in layouts.iter().flat_map(Layout::outcome_names) {
            if !self.outcomes.contains(&name) {
                self.outcomes.push(name);
            }
        }
        self.replicates = if layouts.iter().any(|layout| layout.random) { self.replicates } else { 1 };
        self
    }

    /// The number of runs.
    pub fn size(&self) -> u64 {
        self.variants.len() as u64 * self.replicates
    }

    fn trial(&self, layout: &Layout, replicate: &Replicate) -> Trial {
        let known = layout.outcome_names();
        Trial {
            outcomes: self
                .outcomes
                .iter()
                .map(|name| replicate.outcome(layout, name).filter(|_| known.contains(name)))
                .collect(),
            curves: self
                .curves
                .iter()
                .map(|name| layout.position(name).map(|measure| replicate.series(measure)).unwrap_or_default())
                .collect(),
        }
    }

    /// Runs it, handing `take` each trial in order, with the position of its variant.
    pub fn for_each(
        &self,
        bench: &mut Workbench<'_>,
        mut take: impl FnMut(usize, Trial) + Send,
    ) -> Result<(), StudyError> {
        bench.run(
            self,
            None,
            &|layout, replicate| Record::Trial(self.trial(layout, &replicate)),
            &mut |run, record| {
                if let Record::Trial(trial) = record {
                    take((run / self.replicates) as usize, trial);
                }
                Ok(())
            },
        )?;
        if bench.is_shard() { Err(StudyError::ShardDone) } else { Ok(()) }
    }

    /// Runs it, and gives the outcomes of every run with the mean of each daily series.
    pub fn run(&self, bench: &mut Workbench<'_>) -> Result<Runs, StudyError> {
        let count = self.variants.len();
        let mut runs = Runs {
            names: self.outcomes.clone(),
            outcomes: vec![Vec::new(); count],
            mean_curves: vec![vec![Vec::new(); self.curves.len()]; count],
        };
        self.for_each(bench, |variant, trial| {
            runs.outcomes[variant].push(trial.outcomes);
            for (mean, curve) in runs.mean_curves[variant].iter_mut().zip(trial.curves) {
                mean.resize(curve.len(), 0.0);
                mean.iter_mut().zip(curve).for_each(|(mean, value)| *mean += value / self.replicates as f64);
            }
        })?;
        Ok(runs)
    }
}

/// What an experiment gave.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Runs {
    /// The names of the outcomes.
    pub names: Vec<String>,
    /// By variant, replicate and outcome.
    pub outcomes: Vec<Vec<Vec<Option<f64>>>>,
    /// By variant, series and day.
    pub mean_curves: Vec<Vec<Vec<f64>>>,
}

impl Runs {
    /// One outcome of a variant, in the runs that have it.
    pub fn values(&self, variant: usize, name: &str) -> Vec<f64> {
        let position = self.names.iter().position(|other| other == name);
        self.outcomes[variant].iter().filter_map(|run| run[position?]).collect()
    }

    /// The mean of one outcome of a variant.
    pub fn mean(&self, variant: usize, name: &str) -> f64 {
        epi_core::statistics::mean(&self.values(variant, name))
    }

    /// An outcome of one variant less that of another, run by run.
    pub fn differences(&self, variant: usize, less: usize, name: &str) -> Vec<f64> {
        self.values(variant, name).iter().zip(self.values(less, name)).map(|(a, b)| a - b).collect()
    }

    /// Deaths if anyone died, and otherwise infections.
    pub(crate) fn harm(&self) -> &'static str {
        if (0..self.outcomes.len()).any(|variant| self.mean(variant, "deaths") > 0.0) { "deaths" } else { "infections" }
    }
}

pub(crate) fn check_outcome(name: &str, known: &[String]) -> Result<(), InputError> {
    match known.iter().any(|other| other == name) {
        true => Ok(()),
        false => Err(InputError::new(
            format!("this scenario has no outcome \"{name}\""),
            suggest(name, known.iter().map(String::as_str)),
        )),
    }
}
