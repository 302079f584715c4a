//! Takes a run or a study to its results folder. The command line and the Python package are thin layers on this.
//!
//! Finished runs go to a journal as they come. Resuming replays that journal, and merging replays the shards'
//! journals, so both give the bytes of an unbroken run.

mod describe;
mod job;
mod journal;
mod merge;
mod outputs;
mod scenarios;

pub use describe::describe;
pub use job::{Job, Options, Progress, Stopped, Task, is_bad_input};
pub use merge::merge;
pub use outputs::{opening, redraw_report};
pub use scenarios::{name_policies, scenario_files};
