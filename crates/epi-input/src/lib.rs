//! People's files to a validated scenario.
//!
//! Tables are read as people save them, and what can be read in two ways is refused, never guessed.

mod files;
mod readers;
mod scenario;
mod table;

pub use readers::read_cases;
pub use scenario::{Override, change, load, load_text};
