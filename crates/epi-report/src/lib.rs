//! Charts as SVG, and the report as one HTML file that works offline.

pub mod chart;
mod contents;
pub mod page;
mod pages;
pub mod words;

pub use contents::{About, Contents, Findings, RunFindings};
