//! The questions that can be asked, each with its settings and their defaults.

use std::path::PathBuf;

use epi_core::message::{message, option};
use epi_core::{Fact, InputError, Origin};
use epi_input::Files;
use epi_study::{DEFAULT_CONFIDENCE, DEFAULT_POINTS, FitSettings, Goal, Input, sensitivity};
use serde::{Deserialize, Serialize};

use super::changes::Changes;
use super::fit_files;
use crate::task::Task;

/// What is to be found out.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
#[expect(
    clippy::large_enum_variant,
    reason = "there is one for each job, and callers build the variants themselves"
)]
pub enum Question {
    /// What happens?
    #[default]
    Run,
    /// Which policy is better?
    Compare(CompareQuestion),
    /// What happens over a grid of values?
    Sweep(SweepQuestion),
    /// What matters most?
    Sensitivity(SensitivityQuestion),
    /// How much is enough?
    Plan(PlanQuestion),
    /// Where are we now?
    Fit(FitQuestion),
}

/// The settings of a comparison.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareQuestion {
    /// The engines to run every policy on, or `all`. With none, each runs on its own.
    pub engines: Vec<String>,
}

/// The settings of a sweep.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SweepQuestion {
    /// The axes of the grid.
    pub vary: Vec<Input>,
    /// How many values a range is cut into.
    pub points: usize,
}

impl Default for SweepQuestion {
    fn default() -> Self {
        Self {
            vary: Vec::new(),
            points: DEFAULT_POINTS,
        }
    }
}

/// The settings of a sensitivity study. The runs at each point are the request's `replicates`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SensitivityQuestion {
    /// With none, the scenario's uncertain ranges are used.
    pub vary: Vec<Input>,
    /// The points of the Latin hypercube.
    pub samples: usize,
    /// The outcomes to explain.
    pub outcomes: Vec<String>,
    /// Whether to find Sobol indices too.
    pub sobol: bool,
}

impl Default for SensitivityQuestion {
    fn default() -> Self {
        let usual = sensitivity::Settings::default();
        Self {
            vary: Vec::new(),
            samples: usual.samples,
            outcomes: usual.outcomes,
            sobol: usual.sobol,
        }
    }
}

/// The settings of a plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanQuestion {
    /// The levers to search.
    pub vary: Vec<Input>,
    /// A limit such as `infections<500`, or `contained`.
    pub goal: String,
    /// The chance with which the goal must be met.
    pub confidence: f64,
    /// Whether to meet it at the least mean cost, and not with the least of each lever.
    pub cheapest: bool,
}

impl Default for PlanQuestion {
    fn default() -> Self {
        Self {
            vary: Vec::new(),
            goal: String::new(),
            confidence: DEFAULT_CONFIDENCE,
            cheapest: false,
        }
    }
}

/// The settings of a fit. [`FitSettings`] says more of each.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitQuestion {
    /// The file of cases.
    pub cases: PathBuf,
    /// How to read it, each as `KEY=VALUE`.
    pub read: Vec<String>,
    /// The inputs to estimate. With none, R is followed from day to day.
    pub vary: Vec<Input>,
    /// The range of the share of cases that are reported.
    pub reporting: [f64; 2],
    /// The range of the days from the introduction to the data. Without it, the fit chooses one.
    pub start: Option<[f64; 2]>,
    /// The daily series that the data count.
    pub series: String,
    /// How many particles are kept.
    pub particles: usize,
    /// How many runs to spend.
    pub runs: usize,
    /// How many days to project.
    pub ahead: usize,
    /// The mean days that a report takes to arrive.
    pub report_delay: Option<f64>,
    /// How far the logarithm of R wanders in a week.
    pub drift: f64,
    /// The mean reversion of R in a week.
    pub pull: f64,
    /// Whether to score the projections of earlier weeks too.
    pub backtest: bool,
    /// The last date on which reports are included.
    pub as_of: Option<String>,
    /// The results of an earlier fit of the same outbreak.
    pub since: Option<PathBuf>,
    /// Each date from which another share of the cases is reported, with that share.
    pub reporting_from: Vec<(String, f64)>,
    /// A file of the first doses that campaigns gave, by date.
    pub doses: Option<PathBuf>,
    /// The day of the week on which calendar weeks end, if those are to be projected too.
    pub week_ends: Option<String>,
}

impl Default for FitQuestion {
    fn default() -> Self {
        let usual = FitSettings::default();
        Self {
            cases: PathBuf::new(),
            read: Vec::new(),
            vary: Vec::new(),
            reporting: usual.reporting,
            start: None,
            series: usual.series,
            particles: usual.particles,
            runs: usual.runs,
            ahead: usual.ahead,
            report_delay: usual.report_delay,
            drift: usual.drift,
            pull: usual.pull,
            backtest: usual.backtest,
            as_of: None,
            since: None,
            reporting_from: Vec::new(),
            doses: None,
            week_ends: None,
        }
    }
}

impl Question {
    /// The task, and how any file of cases was read.
    ///
    /// Each question is taken apart field by field, so the compiler refuses a new setting until it is used.
    pub(super) fn task(&self, changes: &Changes, files: &dyn Files) -> Result<(Task, Option<Fact>), InputError> {
        let task = match self.clone() {
            Self::Run => Task::Run,
            Self::Compare(CompareQuestion { engines }) => Task::Compare(engines),
            Self::Sweep(SweepQuestion { vary, points }) => Task::Sweep(checked(vary)?, points),
            Self::Sensitivity(SensitivityQuestion {
                vary,
                samples,
                outcomes,
                sobol,
            }) => {
                let mut settings = sensitivity::Settings::default();
                settings.samples = samples;
                settings.outcomes = outcomes;
                settings.sobol = sobol;
                settings.replicates = changes.replicates.unwrap_or(settings.replicates);
                Task::Sensitivity(checked(vary)?, settings)
            }
            Self::Plan(PlanQuestion {
                vary,
                goal,
                confidence,
                cheapest,
            }) => {
                let mut goal = Goal::parse(&goal)?;
                goal.cheapest = cheapest;
                Task::Plan(checked(vary)?, goal, confidence)
            }
            Self::Fit(fit) => return fit.task(changes, files),
        };
        Ok((task, None))
    }

    pub(super) fn idle_settings(&self, changes: &Changes) -> Vec<InputError> {
        let mut idle = Vec::new();
        if let Self::Sweep(sweep) = self
            && sweep.points != DEFAULT_POINTS
            && sweep.vary.iter().all(|input| input.range.is_none())
        {
            let cause = "this has no effect, since only a range is cut into points";
            idle.push(InputError::new(cause, "leave it out").for_option("points"));
        }
        if let Self::Compare(comparison) = self
            && !comparison.engines.is_empty()
            && changes.engine.is_some()
        {
            let cause = "this has no effect, since the engines to compare are named";
            idle.push(InputError::new(cause, "leave it out").for_option("engine"));
        }
        idle
    }
}

impl FitQuestion {
    fn task(self, changes: &Changes, files: &dyn Files) -> Result<(Task, Option<Fact>), InputError> {
        let Self {
            cases,
            read,
            vary,
            reporting,
            start,
            series,
            particles,
            runs,
            ahead,
            report_delay,
            drift,
            pull,
            backtest,
            as_of,
            since,
            reporting_from,
            doses,
            week_ends,
        } = self;
        if changes.replicates.is_some() {
            let remedy = message!("use {}", option("runs"));
            return Err(InputError::new("a fit runs each particle once", remedy).for_option("replicates"));
        }
        let inputs = checked(vary)?;
        let (data, reading) = epi_input::read_series_from(files, cases, &read, &series)?;
        let mut settings = FitSettings::default();
        settings.reporting = reporting;
        settings.start = start.unwrap_or(settings.start);
        settings.start_is_given = start.is_some();
        settings.series = series;
        settings.particles = particles;
        settings.runs = runs;
        settings.ahead = ahead;
        settings.report_delay = report_delay;
        settings.drift = drift;
        settings.pull = pull;
        settings.backtest = backtest;
        settings.as_of = as_of;
        settings.week_ends = week_ends;
        settings.reporting_from = reporting_from;
        settings.since = since.map(|folder| fit_files::earlier_fit(files, &folder)).transpose()?;
        settings.doses = doses.map(|file| fit_files::doses(files, &file)).transpose()?;
        Ok((Task::Fit(inputs, data, settings), Some(reading)))
    }
}

fn checked(inputs: Vec<Input>) -> Result<Vec<Input>, InputError> {
    for input in &inputs {
        let Some([low, high]) = input.range else { continue };
        let origin = Origin::Option("vary", format!("{}={low}..{high}", input.key).into());
        if low >= high {
            return Err(InputError::new("this range is empty", "make its second number the larger").at(&origin));
        }
        if !input.values.is_empty() {
            return Err(InputError::new("this has both a range and a list of values", "keep one").at(&origin));
        }
    }
    Ok(inputs)
}
