//! From what a user typed to what an engine accepts.
//!
//! A [`Document`] is a tree of raw values that remember where they came from. The structs in `sections` declare each
//! key once, with its meaning, unit, range and default. The JSON Schema is derived from them, and the checker and the
//! reference page both read that schema.

mod check;
mod document;
mod node;
mod places;
mod preset;
mod reference;
mod schema;
mod sections;
mod text;
mod validate;
mod validate_individuals;

use std::ops::Deref;
use std::sync::Arc;

pub use document::Document;
pub use node::{Item, Node};
pub use places::Places;
pub use preset::Citation;
pub use reference::reference_page;
pub use schema::json_schema;
pub(crate) use sections::section;
pub use sections::*;

use crate::{EdgeList, Fact, InputError, Population};

/// The scenario format that this version reads and writes.
pub const FORMAT: i64 = 1;

/// A scenario that has passed every check that does not depend on an engine. It dereferences to its [`Sections`].
#[derive(Debug, Clone)]
pub struct Scenario {
    sections: Sections,
    people: Population,
    places: Places,
    edges: Option<Arc<EdgeList>>,
    document: Document,
    resolved: serde_json::Value,
    chosen_keys: Vec<String>,
    warnings: Vec<InputError>,
}

impl Scenario {
    /// Reads and validates TOML that names no other file. `epi-input` reads scenarios that do.
    pub fn from_toml(text: &str) -> Result<Self, InputError> {
        Document::from_toml(text, "scenario")?.validate()
    }

    /// The population, with its names resolved.
    pub fn people(&self) -> &Population {
        &self.people
    }

    /// The places and the travel between them. There are none without `[travel]`.
    pub fn places(&self) -> &Places {
        &self.places
    }

    /// The edge list, if the network has one.
    pub fn edges(&self) -> Option<&EdgeList> {
        self.edges.as_deref()
    }

    /// The disease, which only a written-out model lacks.
    pub fn require_disease(&self) -> Result<&Disease, InputError> {
        self.disease
            .as_ref()
            .ok_or_else(|| self.error("disease", "this is required and missing", "add a [disease] section"))
    }

    /// What was read from files, and what was skipped.
    pub fn readings(&self) -> &[Fact] {
        &self.document.readings
    }

    /// Whether a key takes only whole numbers. It is an error if the key takes no number.
    pub fn takes_whole_numbers(&self, key: &str) -> Result<bool, InputError> {
        schema::takes_whole_numbers(key).map_err(|error| error.for_key(key))
    }

    /// What was typed, for making variants of this scenario.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// This scenario with some keys set to other values.
    pub fn with<K: AsRef<str>, V: Into<serde_json::Value>>(
        &self,
        changes: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Self, InputError> {
        let mut document = self.document.clone();
        for (key, value) in changes {
            document.set(key.as_ref(), value)?;
        }
        document.validate()
    }

    /// Every value in force, with presets and defaults filled in.
    pub fn resolved(&self) -> &serde_json::Value {
        &self.resolved
    }

    /// The value in force for one key.
    pub fn value(&self, key: &str) -> Option<&serde_json::Value> {
        node::steps(key).ok()?.iter().try_fold(&self.resolved, |value, step| step.enter_json(value))
    }

    /// The resolved scenario as TOML, complete enough to give the same results again.
    pub fn to_toml(&self) -> String {
        let mut resolved = self.resolved.clone();
        if self.has_edge_file() {
            resolved["network"]["edges"] = Self::EDGE_FILE.into();
            if let Some(keys) = resolved["population"].as_object_mut() {
                keys.shift_insert(
                    usize::from(keys.contains_key("country")),
                    "size".to_owned(),
                    self.people.size().into(),
                );
            }
        }
        text::write_toml(&resolved)
    }

    /// The file that [`Self::to_toml`] expects beside it, when [`Self::has_edge_file`].
    pub const EDGE_FILE: &'static str = "edges.csv";

    /// Whether the edges came from a file.
    pub fn has_edge_file(&self) -> bool {
        self.edges.is_some() && !self.resolved["network"]["edges"].is_array()
    }

    /// Every value in force, each with where it comes from.
    pub fn citations(&self) -> Vec<Citation> {
        preset::citations(self)
    }

    /// What was accepted but looks like a mistake.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// Adds the file and line of its key to an error.
    pub fn locate(&self, error: InputError) -> InputError {
        self.document.locate(error)
    }

    /// An error about one key, with its file and line.
    pub fn error(&self, key: &str, cause: impl Into<String>, remedy: impl Into<String>) -> InputError {
        self.locate(InputError::new(cause, remedy).for_key(key))
    }

    /// Refuses any key that the user chose and that is not at or under one of `honoured`.
    /// Defaults and a preset's values are not the user's choice.
    pub fn honour_only(&self, honoured: &[&str], model: &str) -> Result<(), InputError> {
        const ALWAYS: [&str; 8] = [
            "format",
            "name",
            "uncertain",
            "run.engine",
            "run.days",
            "run.replicates",
            "run.seed",
            "run.containment_limit",
        ];
        let under = |key: &str, parent: &str| {
            key.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        let allowed = |key: &str| ALWAYS.iter().chain(honoured).any(|other| under(key, other) || under(other, key));
        match self.chosen_keys.iter().find(|key| !allowed(key)) {
            Some(key) => Err(self.error(
                key,
                format!("{model} cannot honour this"),
                format!("remove it; that takes only {}", honoured.join(", ")),
            )),
            None => Ok(()),
        }
    }

    /// This scenario as another engine would take it, refusing what that engine cannot honour.
    pub fn for_engine(&self, engine: EngineKind) -> Result<Self, InputError> {
        if self.run.engine == engine { Ok(self.clone()) } else { self.with([("run.engine", engine.name())]) }
    }
}

impl Deref for Scenario {
    type Target = Sections;

    fn deref(&self) -> &Sections {
        &self.sections
    }
}
