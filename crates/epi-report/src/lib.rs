//! Charts as SVG, and the report as one HTML file that works offline.
#![doc(hidden)]

pub mod chart;
mod contents;
pub mod page;
mod pages;
pub mod words;

pub use contents::{About, Contents, Findings, RunFindings};
