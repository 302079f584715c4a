//! The results folder, and its tables as Polars frames.
//!
//! ```no_run
//! use epi_analysis::{Results, quantile_bands};
//!
//! let results = Results::open("results")?;
//! println!("{}", quantile_bands(results.table("series")?, "cases", &[0.025, 0.5, 0.975]).collect()?);
//! # Ok::<(), anyhow::Error>(())
//! ```

mod digest;
mod folder;
mod frames;
mod hubverse;
mod run;
mod sketch;
mod table;

pub use digest::{Band, Digest, PlaceDigest, Spread, TreeNode};
pub use folder::{FORMAT, Results, Staging};
pub use frames::{paired_differences, quantile_bands};
pub use hubverse::export_hubverse;
pub use polars;
pub use run::RunWriter;
pub use table::{Cell, Format, Kind, TableWriter};
