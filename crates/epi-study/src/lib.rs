//! Many runs: ensembles, comparisons, sweeps, sensitivity, planning and fitting.
//!
//! Every study is one or more [`Experiment`]s, run on a [`Workbench`], and some arithmetic on what they return.
//! Runs use the current `rayon` pool, and no result depends on its size.
//!
//! ```
//! use epi_core::Scenario;
//! use epi_study::{Workbench, compare};
//!
//! let nothing = Scenario::from_toml(r#"
//!     format = 1
//!     run = { engine = "network", replicates = 20 }
//!     population = { size = 2000 }
//!     disease = { preset = "smallpox" }
//!     introduction = { cases = 10 }"#)?;
//! let isolation = nothing.with([("response.isolation.delay", 1)])?;
//! let policies = [("Nothing".to_owned(), nothing), ("Isolation".to_owned(), isolation)];
//! let comparison = compare(&policies, &[], &mut Workbench::default())?;
//! assert_eq!((comparison.best.as_deref(), comparison.warnings.len()), (Some("Isolation"), 0));
//! # Ok::<(), epi_study::StudyError>(())
//! ```

mod cancel;
mod checks;
mod compare;
mod crew;
mod engines;
mod ensemble;
mod error;
#[doc(hidden)]
pub mod exercise;
mod experiment;
mod fit;
mod input;
mod journal;
mod judge;
mod needs;
mod order;
mod plan;
pub mod sensitivity;
mod sweep;
mod trials;
mod uncertain;
mod varying;
mod workbench;

pub use cancel::Cancellation;
pub use checks::{Influence, Overturn, look_for_overturns};
#[doc(hidden)]
pub use checks::{influences, influences_on_plan};
#[doc(hidden)]
pub use compare::{Agreement, Curve, WithoutPull};
pub use compare::{Averted, BreakEven, Comparison, Policy, PolicyResult, compare};
#[doc(hidden)]
pub use crew::{Crew, CrewPart, Step};
pub use engines::prepare;
#[doc(hidden)]
pub use engines::{hold_town, least_memory};
pub use ensemble::Review;
pub use error::StudyError;
#[doc(hidden)]
pub use experiment::{Experiment, Trial, Variant};
#[doc(hidden)]
pub use fit::Scored;
pub use fit::{
    Backtest, CalendarWeeks, EarlierFit, Fit, FitSettings, FittedInput, Outlook, PlaceOutlook, ResponseSoFar, Since,
    WeekSince, fit,
};
pub use input::Input;
pub use journal::Shard;
#[doc(hidden)]
pub use journal::{Journal, Record};
#[doc(hidden)]
pub use judge::FEWEST_RUNS;
pub use judge::Verdict;
#[doc(hidden)]
pub use needs::{Coverage, Demand, Future, Meter, PlaceNeed, Posting, Usage};
pub use needs::{Need, Needs, Readiness, Resource};
#[doc(hidden)]
pub use order::Order;
#[doc(hidden)]
pub use plan::{DEFAULT_CONFIDENCE, check_goal};
pub use plan::{Goal, Plan, PlanPoint, plan};
#[doc(hidden)]
pub use sweep::DEFAULT_POINTS;
pub use sweep::{Crossing, Sweep, SweepPoint, sweep};
pub use trials::Runs;
#[doc(hidden)]
pub use uncertain::{drawn_together, notes_on_draws};
pub use workbench::Workbench;
