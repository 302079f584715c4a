//! The vocabulary that every `epi` engine shares.
//!
//! What a user typed is a [`Document`]. Validating it gives a [`Scenario`], which is all that an [`Engine`] accepts.
//! An engine turns it into one [`Replicate`] for each seed and replicate number. Nothing here touches files or threads.

mod cases;
mod duration;
mod edges;
mod efficacy;
mod engine;
mod error;
mod matrix;
mod population;
pub mod random;
mod results;
pub mod scarcity;
pub mod scenario;
pub mod statistics;
mod triggers;
mod units;

pub use cases::{CaseSeries, Period};
pub use duration::{Duration, Gamma, Spread};
pub use edges::{Edge, EdgeList};
pub use efficacy::{Effect, Efficacy, EfficacyRow};
pub use engine::{Engine, Fact, Runner};
pub use error::{InputError, Origin, suggest};
pub use matrix::Matrix;
pub use population::{AgeRange, Group, Population, apportion};
pub use results::{Infection, Layout, Measure, MeasureKind, PlaceResult, Replicate, measure};
pub use scenario::{Document, Scenario, fatality_by_need};
pub use triggers::Triggers;
pub use units::{ByGroup, Days, Factor, Probability, Rate};
