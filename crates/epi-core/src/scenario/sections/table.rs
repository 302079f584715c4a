//! Keys whose value is a table of rows, written out or kept in a file.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::InputError;

/// Rows, or the file that holds them. `epi-input` replaces the file with its rows.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(description = "")]
#[non_exhaustive]
pub enum Tabular<Row> {
    /// A file, relative to the scenario.
    File(#[schemars(extend("form" = "a file name"))] String),
    /// The rows themselves.
    Rows(Vec<Row>),
}

impl<Row> Tabular<Row> {
    /// The rows, which is an error while they are still in a file.
    pub fn rows(&self) -> Result<&[Row], InputError> {
        match self {
            Self::Rows(rows) => Ok(rows),
            _ => Err(InputError::new("files cannot be read from here", "load the scenario with epi-input, or write the rows out")),
        }
    }
}
