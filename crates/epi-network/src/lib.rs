//! Individuals on a contact network, event by event in continuous time.
//!
//! ```
//! use epi_network::{Engine, NetworkEngine, Scenario};
//!
//! let scenario = Scenario::from_toml(r#"
//!     format = 1
//!     population = { country = "KOR", size = 20_000 }
//!     disease = { preset = "smallpox" }
//!     introduction = { cases = 10 }
//!     response = { isolation = { delay = 1 }, tracing = { visits_per_day = 50 } }"#)?;
//! let engine = NetworkEngine::new(&scenario)?;
//! assert_eq!(engine.run(1, 0)?.outcome(engine.layout(), "contained"), Some(1.0));
//! # Ok::<(), epi_network::InputError>(())
//! ```

mod engine;
mod households;
mod random_graphs;

pub use engine::NetworkEngine;
pub use epi_core::{Engine, InputError, Scenario};
pub use petgraph;
