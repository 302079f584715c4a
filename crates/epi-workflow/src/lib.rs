//! Takes a run or a study to its results folder. The command line, the Python package and the app are thin
//! layers on this: each makes the same request, which becomes a [`Job`].
//!
//! Finished runs go to a journal as they come. Resuming replays that journal, and merging replays the shards'
//! journals, so both give the bytes of an unbroken run.
//!
//! The default feature `polars` adds `Job::run` and `merge`, whose results are Polars frames. Without it the build is
//! far lighter, and [`Job::write`] and [`merge_shards`] write the same folders.

mod checksum;
mod cluster;
mod describe;
#[doc(hidden)]
pub mod exercise;
mod failure;
#[cfg(feature = "polars")]
mod frames;
mod job;
mod journal;
mod memory;
mod merge;
mod outputs;
mod pack;
mod progress;
mod report;
mod request;
mod scenarios;
mod shard;
mod task;
mod threads;
mod version;
#[doc(hidden)]
pub mod workspace;

#[doc(hidden)]
pub use cluster::{Cluster, fill_order};
#[doc(hidden)]
pub use describe::{describe, describe_case_data, describe_cases, describe_cases_for, describe_for};
#[doc(inline)]
pub use epi_core::message::Reader;
pub use epi_study::Cancellation;
pub use failure::is_bad_input;
#[doc(hidden)]
pub use failure::{explain, input_error};
#[cfg(feature = "polars")]
pub use frames::merge;
#[doc(hidden)]
#[cfg(feature = "polars")]
pub use frames::{opening, redraw_report};
#[doc(hidden)]
pub use job::Answer;
pub use job::Options;
#[doc(hidden)]
pub use memory::memory_alarm;
pub use merge::merge_shards;
pub use progress::{Progress, Stopped};
pub use report::write_report;
#[doc(hidden)]
pub use report::{report_contents, report_opening, report_opening_for, save_report, warnings_for};
pub use request::{
    Accepted, Changes, CompareQuestion, FitQuestion, PlanQuestion, Question, Request, SensitivityQuestion, Source,
    SweepQuestion,
};
#[doc(hidden)]
pub use scenarios::{name_policies, scenario_files};
pub use task::Job;
#[doc(hidden)]
pub use task::Task;
#[doc(hidden)]
pub use threads::thread_pool;
