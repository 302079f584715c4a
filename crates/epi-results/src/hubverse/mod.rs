//! The hubverse's formats: a table of model output, and the folders and configuration of a hub around it.

mod config;
mod doubts;
mod hub;
mod table;
mod tasks;

pub use hub::{HubFiles, HubOptions, export_to_hub};
pub use table::{export_hubverse, save_hubverse};
pub use tasks::first_capped_day;
