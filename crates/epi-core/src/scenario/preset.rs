//! Presets: filling them in, and saying where each value in force comes from.

use std::sync::LazyLock;

use epi_data::PRESETS;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::node::Node;
use super::{Document, Scenario, schema, text};
use crate::{InputError, Origin, suggest};

static CONTENTS: LazyLock<Vec<Value>> = LazyLock::new(|| {
    PRESETS.iter().map(|preset| toml::from_str(preset.toml).expect("presets are valid TOML")).collect()
});

/// One value in force.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Citation {
    /// The scenario key.
    pub key: String,
    /// The value, as TOML.
    pub value: String,
    /// The publication behind a preset's value, or that it is a default or the scenario's own.
    pub source: String,
}

/// The position among [`PRESETS`] of the one that a section names.
fn named_by(document: &Document, section: &str) -> Result<Option<usize>, InputError> {
    let key = format!("{section}.preset");
    let Some(name) = document.get(&key).and_then(Node::text) else { return Ok(None) };
    let position = PRESETS.iter().position(|preset| preset.section == section && preset.name == name);
    let known = PRESETS.iter().filter(|preset| preset.section == section).map(|preset| preset.name);
    let unknown = || InputError::new(format!("there is no preset \"{name}\" here"), suggest(name, known)).for_key(key);
    position.map(Some).ok_or_else(|| document.locate(unknown()))
}

/// Each key of the presets in use, with its value and source.
fn values_in_use(document: &Document) -> Result<Vec<(String, Node, &'static Value, &'static str)>, InputError> {
    let mut values = Vec::new();
    for (position, preset) in PRESETS.iter().enumerate() {
        if named_by(document, preset.section)? == Some(position) {
            for (name, value) in CONTENTS[position]["values"].as_object().into_iter().flatten() {
                let source = CONTENTS[position]["sources"][name].as_str().unwrap_or_default();
                let node = Node::from_json(value, &Origin::Preset(preset.name));
                values.push((schema::join(preset.section, name), node, value, source));
            }
        }
    }
    Ok(values)
}

/// The document with its presets' values under the keys that it leaves out.
pub(super) fn fill_in(document: &Document) -> Result<Document, InputError> {
    let mut filled = document.clone();
    for (key, node, ..) in values_in_use(document)? {
        let replaced = key == "disease.r0" && document.get("disease.hazard").is_some();
        if document.get(&key).is_none() && !replaced {
            filled.set_node(&key, node)?;
        } else if let (Some(given), false) = (document.get(&key), node.entries().is_empty()) {
            for (name, inner) in
                node.entries().iter().filter(|(name, _)| !given.entries().is_empty() && given.get(name).is_none())
            {
                filled.set_node(&schema::join(&key, name), inner.clone())?;
            }
        }
    }
    Ok(filled)
}

/// A value that is the preset's own is not a choice, even where it is written out, as in a saved scenario.
pub(super) fn disown(document: &Document, resolved: &Value, chosen_keys: &mut Vec<String>) {
    for (key, _, preset, _) in values_in_use(document).unwrap_or_default() {
        if contains(key.split('.').fold(resolved, |value, name| &value[name]), preset) {
            chosen_keys.retain(|chosen| {
                !chosen.strip_prefix(&key).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
            });
        }
    }
}

/// The preset's value that `key` reaches into, when the document has none of its own.
pub(super) fn value_around(document: &Document, key: &str) -> Option<(String, Node)> {
    let reaches_into = |parent: &str| key.strip_prefix(parent).is_some_and(|rest| rest.starts_with(['.', '[']));
    let mut values = values_in_use(document).ok()?.into_iter();
    values
        .find(|(parent, ..)| reaches_into(parent) && document.get(parent).is_none())
        .map(|(parent, node, ..)| (parent, node))
}

pub(super) fn citations(scenario: &Scenario) -> Vec<Citation> {
    let presets = values_in_use(&scenario.document).unwrap_or_default();
    let mut citations = Vec::new();
    for (section, entries) in
        schema::by_section(&scenario.resolved).into_iter().filter(|(section, _)| !section.is_empty())
    {
        for (name, value) in entries {
            let key = schema::join(&section, name);
            let cited = presets.iter().find(|(other, _, preset, _)| {
                (*other == key && contains(value, preset)) || (*other == section && contains(value, &preset[name]))
            });
            let chosen = scenario.chosen_keys.contains(&key);
            if !chosen && !schema::honours(scenario.run.engine.name(), &key) {
                continue;
            }
            let source = match cited {
                Some((.., source)) => (*source).to_owned(),
                None if key == "population.country" => epi_data::COUNTRY_CREDITS.join("; "),
                None if key == "travel.network" => epi_data::US_AIR_CREDIT.to_owned(),
                None if chosen => "This scenario".to_owned(),
                None if value.as_array().is_some_and(Vec::is_empty)
                    || value.as_object().is_some_and(|table| table.is_empty()) =>
                {
                    continue;
                }
                None => "Default".to_owned(),
            };
            citations.push(Citation { key, value: text::inline(value), source });
        }
    }
    citations
}

/// Whether a resolved value is a preset's, allowing for the defaults that were filled into it.
fn contains(resolved: &Value, preset: &Value) -> bool {
    match (resolved, preset) {
        (Value::Array(ours), Value::Array(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| contains(ours, theirs))
        }
        (Value::Object(ours), Value::Object(theirs)) => ours.iter().all(|(key, ours)| match theirs.get(key) {
            Some(theirs) => contains(ours, theirs),
            None => {
                ours == false || ours.as_f64() == Some(0.0) || ours.as_object().is_some_and(|table| table.is_empty())
            }
        }),
        _ => resolved == preset || resolved.as_f64().is_some_and(|number| preset.as_f64() == Some(number)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_value_has_a_source() {
        for contents in CONTENTS.iter() {
            let keys = |table: &str| contents[table].as_object().unwrap().keys().collect::<Vec<_>>();
            assert_eq!(keys("values"), keys("sources"));
        }
    }
}
