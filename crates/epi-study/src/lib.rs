//! Many runs: ensembles, comparisons, sweeps, sensitivity, planning and fitting.
//!
//! Every study is one or more [`Experiment`]s, run on a [`Workbench`], and some arithmetic on what they return.
//! Runs use the current `rayon` pool, and no result depends on its size.

mod compare;
mod engines;
mod error;
mod experiment;
mod fit;
mod input;
mod plan;
pub mod sensitivity;
mod sweep;
mod workbench;

pub use compare::{Averted, Comparison, Policy, PolicyResult, compare};
pub use engines::prepare;
pub use error::StudyError;
pub use experiment::{Experiment, Runs, Trial, Variant};
pub use fit::{Fit, FitSettings, FittedInput, fit};
pub use input::Input;
pub use plan::{Goal, Plan, PlanPoint, plan};
pub use sweep::{Sweep, SweepPoint, sweep};
pub use workbench::{Journal, Record, Shard, Workbench};
