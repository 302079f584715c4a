//! A hub's configuration: `tasks.json`, which says what its model output may hold, and the files that its readers ask for.

use epi_core::statistics::FORECAST_LEVELS;
use serde_json::{Value, json};

use super::table::Round;
use super::tasks::{MOST_SAMPLES, Tasks};

const SCHEMAS: &str = "https://raw.githubusercontent.com/hubverse-org/schemas/main/v5.0.0";
/// It marks the rounds that we wrote, since a hub's own configuration must be left alone.
const ROUND_NAME: &str = "Written by epi";

/// The round that takes these tasks.
pub(super) fn round(tasks: &Tasks, round: Round) -> Value {
    let targets = tasks.targets();
    let locations = tasks.locations();
    let weeks = tasks.periods();
    let any_of = |values: Value| json!({ "required": null, "optional": values });
    let value = json!({ "type": "double", "minimum": 0 });
    let mut outputs = json!({ "quantile": { "output_type_id": { "required": FORECAST_LEVELS }, "value": value, "is_required": true } });
    if matches!(tasks, Tasks::Run { .. }) {
        // A sample is one outbreak, across every target, location and week.
        let ids = json!({
            "type": "integer", "min_samples_per_task": 1, "max_samples_per_task": MOST_SAMPLES,
            "compound_taskid_set": [round.column],
        });
        outputs["sample"] = json!({ "output_type_id_params": ids, "value": value, "is_required": false });
    }
    let describe = |target: &String| {
        json!({
            "target_id": target, "target_name": target.replace("wk inc", "Weekly incidence:"), "target_units": "count",
            "target_keys": { "target": target }, "target_type": "continuous", "is_step_ahead": true, "time_unit": "week",
        })
    };
    json!({
        "round_id_from_variable": true,
        "round_id": round.column,
        "round_name": ROUND_NAME,
        "model_tasks": [{
            "task_ids": {
                round.column: any_of(json!([round.date])),
                "target_end_date": any_of((1..=weeks).map(|week| json!(round.end_of(week))).collect()),
                "target": any_of(json!(targets)),
                "horizon": any_of((1..=weeks).collect()),
                "location": any_of(json!(locations)),
            },
            "output_type": outputs,
            "target_metadata": targets.iter().map(describe).collect::<Value>(),
        }],
        "submissions_due": { "relative_to": round.column, "start": 0, "end": 7 },
    })
}

/// The configuration with a round in it. There is none if the `existing` one is a hub's own, which must stay as it is.
pub(super) fn with_round(existing: Option<&[u8]>, round: Value) -> Option<Value> {
    let Some(existing) = existing else {
        return Some(json!({
            "schema_version": format!("{SCHEMAS}/tasks-schema.json"),
            "rounds": [round],
            "output_type_id_datatype": "character",
            "derived_task_ids": ["target_end_date"],
        }));
    };
    let mut config: Value = serde_json::from_slice(existing).ok()?;
    let rounds = config.get_mut("rounds")?.as_array_mut()?;
    if rounds.is_empty() || rounds.iter().any(|round| round["round_name"] != ROUND_NAME) {
        return None;
    }
    let date = |round: &Value| round["model_tasks"][0]["task_ids"]["reference_date"].clone();
    match rounds.iter_mut().find(|other| date(other) == date(&round)) {
        None => rounds.push(round),
        Some(other) => widen(&mut other["model_tasks"][0], &round["model_tasks"][0]),
    }
    Some(config)
}

/// Adds whatever `other` has and `own` lacks. Every task is optional, so the tables that were valid stay valid.
fn widen(own: &mut Value, other: &Value) {
    match (own, other) {
        (Value::Object(own), Value::Object(other)) => {
            for (key, value) in other {
                widen(own.entry(key).or_insert_with(|| value.clone()), value);
            }
        }
        (Value::Array(own), Value::Array(other)) => {
            for item in other {
                if !own.contains(item) {
                    own.push(item.clone());
                }
            }
        }
        _ => {}
    }
}

/// The other files that the hubverse's readers need, each with its path in the hub. They hold the least that is valid, for
/// the hub's keepers to complete.
pub(super) fn starter_files(team: &str, model: &str, is_fit: bool) -> [(String, String); 3] {
    let admin = json!({
        "schema_version": format!("{SCHEMAS}/admin-schema.json"),
        "name": "Results of epi",
        "maintainer": "Not given",
        "contact": {},
        "repository": {},
        "file_format": ["parquet", "csv"],
        "timezone": "Europe/London",
    });
    let text = json!({ "type": "string" });
    let schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "What each model says of itself",
        "type": "object",
        "properties": { "team_abbr": text, "model_abbr": text, "model_version": text, "methods": text },
        "required": ["team_abbr", "model_abbr"],
    });
    let methods = if is_fit {
        "A projection by epi, fitted to the data. It counts only what would be reported."
    } else {
        "Runs of a scenario in epi. They count everything that happens, whether or not it would be reported."
    };
    let version = env!("CARGO_PKG_VERSION");
    let metadata = format!(
        "team_abbr: \"{team}\"\nmodel_abbr: \"{model}\"\nmodel_version: \"{version}\"\nmethods: \"{methods}\"\n"
    );
    [
        ("hub-config/admin.json".to_owned(), format!("{admin:#}\n")),
        (
            "hub-config/model-metadata-schema.json".to_owned(),
            format!("{schema:#}\n"),
        ),
        (format!("model-metadata/{team}-{model}.yml"), metadata),
    ]
}
