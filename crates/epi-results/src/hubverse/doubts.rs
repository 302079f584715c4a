//! What could make a hub lose a table, or take it for something else.

use std::fs;
use std::path::Path;

use epi_core::Calendar;
use serde_json::Value;

use crate::table::{Format, TableReader};

/// A file that is missing or cannot be read says nothing.
fn configuration(hub: &Path, name: &str) -> Value {
    let bytes = fs::read(hub.join("hub-config").join(name)).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

pub(super) fn format_not_taken(hub: &Path, format: Format) -> Option<String> {
    let admin = configuration(hub, "admin.json");
    let taken = admin["file_format"].as_array()?;
    let extension = format.extension();
    let remedy = if format == Format::Csv { "without" } else { "with" };
    (!taken.contains(&extension.into())).then(|| {
        format!("The hub's admin.json does not take {extension} files, so readers will pass over this one. Export again {remedy} --csv.")
    })
}

pub(super) fn other_weekday(hub: &Path, date: Calendar) -> Option<String> {
    let tasks = configuration(hub, "tasks.json");
    let dates = &tasks["rounds"][0]["model_tasks"][0]["task_ids"]["reference_date"];
    let first = Calendar::starting(dates["optional"][0].as_str().or(dates["required"][0].as_str()))?;
    (first.weekday(0.0) != date.weekday(0.0)).then(|| {
        format!(
            "These weeks follow {}, and the hub's first round follows {}, which is another day of the week. Their weeks cannot be compared.",
            date.date(0.0),
            first.date(0.0)
        )
    })
}

/// The targets of an earlier table that its replacement lacks.
pub(super) fn targets_lost(earlier: &Path, format: Format, targets: &[String]) -> Vec<String> {
    let runs = TableReader::new(earlier.to_owned(), format).labels("target");
    let mut lost: Vec<String> = runs.into_iter().flatten().map(|(target, _)| target).collect();
    lost.retain(|target| !targets.contains(target));
    lost
}
