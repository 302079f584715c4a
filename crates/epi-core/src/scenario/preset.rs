//! The values of the presets that a scenario names.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use epi_data::{Preset, RESPONSES, presets_in};

use serde_json::Value;

use super::key_facts::{NAMED_VACCINES, ONE_VACCINE, alternatives, section_of};
use super::node::{Item, Node, is_under};
use super::{FORMAT, schema};
use crate::message::{Fix, choose, message, setting};
use crate::{InputError, Origin};

/// By format, then by position among its presets.
static CONTENTS: LazyLock<Vec<Vec<Value>>> = LazyLock::new(|| {
    let of_format = |format: u32| {
        let mut all: Vec<(&Preset, Value)> = Vec::new();
        for preset in presets_in(format).iter().chain(RESPONSES) {
            let own: Value = toml::from_str(preset.toml).expect("presets are valid TOML");
            let base = all.iter().find(|(base, _)| own["extends"] == base.name);
            all.push((preset, base.map_or(own.clone(), |(_, base)| extended(base, &own))));
        }
        all.into_iter().map(|(_, contents)| contents).collect()
    };
    (1..=FORMAT as u32).map(of_format).collect()
});

/// Every key that any preset gives.
static KEYS: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
    let presets = (1..=FORMAT as u32).flat_map(of_format);
    let keys = presets.flat_map(values_of).map(|value| value.key);
    keys.chain([FIRST_GROUP.to_owned()]).collect()
});

/// A preset's own entries over those of its base, less what it is `without`.
fn extended(base: &Value, own: &Value) -> Value {
    let without: Vec<&str> = own["without"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .collect();
    let mut contents = own.clone();
    for table in ["values", "sources", "ranges"] {
        let entries = [base, own]
            .into_iter()
            .filter_map(|contents| contents[table].as_object())
            .flatten();
        let kept = entries.filter(|(key, _)| !without.iter().any(|parent| is_under(key, parent)));
        contents[table] = Value::Object(kept.map(|(key, value)| (key.clone(), value.clone())).collect());
    }
    contents
}

const FIRST_GROUP: &str = "introduction.group";
const RESPONSE: &str = "response";
const VACCINE: &str = "response.vaccine.preset";
/// A ready response comes before the vaccine that it names.
const SECTIONS: [&str; 5] = ["population", "disease", RESPONSE, ONE_VACCINE, "response.antiviral"];

/// The names under `response.vaccines`, as they are listed.
pub(super) fn vaccine_names(root: &Node) -> impl Iterator<Item = &str> + Clone {
    let entries = root.find(NAMED_VACCINES).map_or(&[][..], Node::entries);
    entries.iter().map(|(name, _)| name.as_str())
}

/// The sections of a document that can name a preset.
fn sections(root: &Node) -> Vec<String> {
    let named = vaccine_names(root).map(|name| schema::join(NAMED_VACCINES, name));
    SECTIONS.into_iter().map(str::to_owned).chain(named).collect()
}

/// The section whose presets serve this one.
fn kind_of(section: &str) -> &str {
    if is_under(section, NAMED_VACCINES) {
        ONE_VACCINE
    } else {
        section
    }
}

/// The values of the preset that a section names, under that section's own keys.
fn values_in(root: &Node, section: &str) -> Result<Vec<PresetValue>, InputError> {
    let Some(bundled @ (preset, contents)) = named_by(root, section)? else {
        return Ok(Vec::new());
    };
    let moved = |value: PresetValue| PresetValue {
        key: format!("{section}{}", &value.key[preset.section.len()..]),
        ..value
    };
    let first_cases = contents.get("first_cases").map(|group| PresetValue {
        key: FIRST_GROUP.to_owned(),
        node: Node::from_json(group, &Origin::Preset(preset.name)),
        value: group,
        source: "An assumption: it arrives where contacts are most frequent",
    });
    Ok(values_of(bundled).map(moved).chain(first_cases).collect())
}

/// A preset, and what its file holds.
pub(super) type Bundled = (&'static Preset, &'static Value);

pub(super) fn of_format(format: u32) -> impl Iterator<Item = Bundled> + Clone {
    presets_in(format)
        .iter()
        .chain(RESPONSES)
        .zip(&CONTENTS[format as usize - 1])
}

/// A key's ready range of uncertainty.
pub(super) struct ReadyRange {
    pub key: String,
    pub between: [f64; 2],
    pub source: &'static str,
    pub preset: &'static str,
    /// Whether the value is the planner's to choose, so that it is never drawn.
    pub is_chosen: bool,
}

/// One key of a preset.
pub(super) struct PresetValue {
    pub key: String,
    pub node: Node,
    pub value: &'static Value,
    pub source: &'static str,
}

/// The one that a section names.
pub(super) fn named_by(root: &Node, section: &str) -> Result<Option<Bundled>, InputError> {
    let key = format!("{section}.preset");
    let of_response = || {
        let values = response_values(root).ok()?;
        values.into_iter().find(|value| value.key == key)?.value.as_str()
    };
    let name = match root.find(&key) {
        Some(node) => node.text(),
        None if key == VACCINE => of_response(),
        None => None,
    };
    let Some(name) = name else {
        return Ok(None);
    };
    // A format that cannot be read is for the checker to refuse.
    let format = root
        .get("format")
        .and_then(Node::number)
        .map_or(FORMAT, |format| format as i64)
        .clamp(1, FORMAT);
    let here = |format: i64| of_format(format as u32).filter(move |(preset, _)| preset.section == kind_of(section));
    let find = |format: i64| here(format).find(|(preset, _)| preset.is_called(name));
    if let Some(found) = find(format) {
        return Ok(Some(found));
    }
    let names = here(format).flat_map(|(preset, _)| [&[preset.name], preset.other_names()].concat());
    let remedy = match find(FORMAT) {
        Some(_) => message!("set {}, which has it", setting("format", FORMAT)).with_fix(Fix::set("format", FORMAT)),
        None => choose(&key, name, names),
    };
    Err(InputError::new(format!("there is no preset \"{name}\" here"), remedy).for_key(key))
}

/// The presets that a valid document names.
pub(super) fn in_use(root: &Node) -> Vec<&'static Preset> {
    sections(root)
        .iter()
        .filter_map(|section| Some(named_by(root, section).ok()??.0))
        .collect()
}

/// What the preset that is named under `key` stands for.
pub(super) fn about(root: &Node, key: &str) -> Option<&'static str> {
    named_by(root, key.strip_suffix(".preset")?).ok()??.1["about"].as_str()
}

pub(super) fn values_of((preset, contents): Bundled) -> impl Iterator<Item = PresetValue> {
    contents["values"]
        .as_object()
        .into_iter()
        .flatten()
        .map(move |(name, value)| PresetValue {
            key: schema::join(preset.section, name),
            node: Node::from_json(value, &Origin::Preset(preset.name)),
            value,
            source: contents["sources"][name].as_str().unwrap_or_default(),
        })
}

pub(super) fn ranges_of((preset, contents): Bundled) -> impl Iterator<Item = ReadyRange> {
    contents["ranges"]
        .as_object()
        .into_iter()
        .flatten()
        .map(move |(name, range)| ReadyRange {
            key: schema::join(preset.section, name),
            between: [0, 1].map(|end| range["between"][end].as_f64().unwrap_or(f64::NAN)),
            source: range["source"].as_str().unwrap_or_default(),
            preset: preset.name,
            is_chosen: range["chosen"] == true,
        })
}

/// Whether a document sets a key, or a section around it, to `false`, or gives another key in its place.
fn is_taken_away(root: &Node, key: &str) -> bool {
    let mut around = key.match_indices('.').map(|(end, _)| &key[..end]).chain([key]);
    let is_false = |node: &Node| node.item == Item::Flag(false);
    // Taking the named vaccines away brings the ready response's own back.
    let replaces = |other: &str| {
        root.find(other)
            .is_some_and(|node| other != NAMED_VACCINES || !is_false(node))
    };
    around.any(|key| root.find(key).is_some_and(is_false) || alternatives(key).into_iter().any(replaces))
}

/// The keys of the ready response that a document has not taken away, with the vaccine that suits its disease.
fn response_values(root: &Node) -> Result<Vec<PresetValue>, InputError> {
    let mut values: Vec<PresetValue> = named_by(root, RESPONSE)?.into_iter().flat_map(values_of).collect();
    values.retain(|value| !is_taken_away(root, &value.key));
    let usual = named_by(root, "disease")?.and_then(|(_, contents)| contents.get("vaccine"));
    if let Some((vaccine, usual)) = values.iter_mut().find(|value| value.key == VACCINE).zip(usual) {
        vaccine.node = Node::from_json(usual, &vaccine.node.origin);
        vaccine.value = usual;
    }
    Ok(values)
}

/// Each key of the presets that a document names.
pub(super) fn values_in_use(root: &Node) -> Result<Vec<PresetValue>, InputError> {
    let mut values = Vec::new();
    for section in sections(root) {
        match section.as_str() {
            RESPONSE => values.extend(response_values(root)?),
            section => values.extend(values_in(root, section)?),
        }
    }
    Ok(values)
}

/// The ranges of the preset that a section names.
pub(super) fn ranges_in_use(root: &Node, section: &str) -> Vec<ReadyRange> {
    named_by(root, section)
        .ok()
        .flatten()
        .into_iter()
        .flat_map(ranges_of)
        .collect()
}

/// The ready response that has every lever.
pub(super) const WIDEST: &str = "rings-then-everyone";

/// What goes when another ready response is named: the levers that only the present one has, and the keys that hold
/// its own values.
pub(super) fn replaced_by(root: &Node, name: &Node) -> (Vec<String>, Vec<String>) {
    let is_named =
        |(preset, _): &Bundled| preset.section == RESPONSE && name.text().is_some_and(|name| preset.is_called(name));
    let present = named_by(root, RESPONSE)
        .ok()
        .flatten()
        .filter(|present| !is_named(present));
    // A fit's scenario spells out whatever response there was, as a saved one does its ready response.
    let is_spelled_by_a_fit = root.find("situation.past").is_some() && !has_ready_response(root);
    let widest = || of_format(FORMAT as u32).find(|(preset, _)| preset.section == RESPONSE && preset.name == WIDEST);
    let present = present.or_else(|| widest().filter(|_| is_spelled_by_a_fit));
    let Some((present, next)) = present.zip(of_format(FORMAT as u32).find(is_named)) else {
        return Default::default();
    };
    let lever_of = |value: &PresetValue| value.key.split('.').take(2).collect::<Vec<_>>().join(".");
    let kept: Vec<String> = values_of(next).map(|value| lever_of(&value)).collect();
    let levers = values_of(present).map(|value| lever_of(&value));
    let mut levers: Vec<String> = levers.filter(|lever| !kept.contains(lever)).collect();
    if kept.is_empty() {
        levers.extend(["response.triggers_count", NAMED_VACCINES, "response.beforehand"].map(str::to_owned));
    }
    if is_spelled_by_a_fit {
        let others = [
            "response.distancing",
            "response.closures",
            "response.antiviral",
            "response.changes",
        ];
        levers.extend(others.map(str::to_owned).into_iter().filter(|_| kept.is_empty()));
        return (levers, Vec::new());
    }
    let is_spelled_out = |value: &PresetValue| {
        root.find(&value.key)
            .is_some_and(|node| contains(&node.to_json(), value.value))
    };
    let values = values_of(present).filter(is_spelled_out).map(|value| value.key);
    (levers, values.collect())
}

/// Every key of the ready response that a document names, whether or not it has been taken away.
pub(super) fn values_of_response(root: &Node) -> impl Iterator<Item = PresetValue> {
    named_by(root, RESPONSE).ok().flatten().into_iter().flat_map(values_of)
}

pub(super) fn has_ready_response(root: &Node) -> bool {
    root.find("response.preset").and_then(Node::text).is_some()
}

/// Whether a key, which may be a part of one of a preset's, has the preset's value.
pub(super) fn holds_own_value(root: &Node, resolved: &Value, key: &str) -> bool {
    let inside = |value, key: &str| {
        key.split('.')
            .filter(|name| !name.is_empty())
            .fold(value, |value: &Value, name| &value[name])
    };
    let values = values_in_use(root).unwrap_or_default();
    let mut around = values.iter().filter(|preset| is_under(key, &preset.key));
    around.any(|preset| contains(inside(resolved, key), inside(preset.value, &key[preset.key.len()..])))
}

/// A value that is the preset's own is not a choice, even where it is written out, as in a saved scenario.
pub(super) fn disown(root: &Node, resolved: &Value, chosen_keys: &mut Vec<String>) {
    for preset in values_in_use(root).unwrap_or_default() {
        if contains(
            preset.key.split('.').fold(resolved, |value, name| &value[name]),
            preset.value,
        ) {
            chosen_keys.retain(|chosen| !is_under(chosen, &preset.key));
        }
    }
}

/// Writes `false` for each key of a preset that is not in force, so that it stays out when the scenario is read again.
pub(super) fn mark_removed(root: &Node, resolved: &mut Value) {
    let has_hazard = resolved["disease"].get("hazard").is_some();
    let in_use = sections(root)
        .into_iter()
        .filter_map(|section| values_in(root, &section).ok());
    for preset in in_use.flatten() {
        let is_in_force = |key: &str| !key.split('.').fold(&*resolved, |value, name| &value[name]).is_null();
        let mut in_its_place = [&preset.key, section_of(&preset.key)]
            .into_iter()
            .flat_map(alternatives);
        if (has_hazard && preset.key == "disease.r0") || in_its_place.any(is_in_force) {
            continue;
        }
        let mut value = &mut *resolved;
        for name in preset.key.split('.') {
            if value.is_object() {
                value = &mut value[name];
            }
        }
        if value.is_null() {
            *value = false.into();
        }
    }
}

/// The preset's value that `key` reaches into, when the document has none of its own.
pub(super) fn value_around(root: &Node, key: &str) -> Option<(String, Node)> {
    let is_around = |outer: &str| outer != key && is_under(key, outer);
    // This is asked for every key that is set, and few reach inside another.
    let may_be_missing = |outer: &String| is_around(outer) && root.find(outer).is_none();
    if !is_under(key, NAMED_VACCINES) && !KEYS.iter().any(may_be_missing) {
        return None;
    }
    let mut values = values_in_use(root).ok()?.into_iter();
    let preset = values.find(|preset| is_around(&preset.key) && root.find(&preset.key).is_none())?;
    Some((preset.key, preset.node))
}

/// Whether a resolved value is a preset's, allowing for the defaults that were filled into it.
pub(super) fn contains(resolved: &Value, preset: &Value) -> bool {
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
        for contents in CONTENTS.iter().flatten() {
            let keys = |table: &str| contents[table].as_object().unwrap().keys().collect::<Vec<_>>();
            assert_eq!(keys("values"), keys("sources"));
        }
    }
}
