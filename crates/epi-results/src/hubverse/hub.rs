//! A hub's folders: where model output goes, and what it is called.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use epi_core::InputError;

use super::table::{self, Round};
use super::tasks::{Step, Tasks, is_fit};
use super::{config, doubts};
use crate::folder::Folder;
use crate::kept::Kept;
use crate::saving::{Destination, Purpose};
use crate::table::Format;

/// How to write to a hub.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct HubOptions {
    /// The date of day 0, if the results have none.
    pub origin_date: Option<String>,
    /// As `TEAM-MODEL`. Without it, it is `epi-run` or `epi-fit`.
    pub model: Option<String>,
    /// The format of the table.
    pub format: Format,
}

/// What was written to a hub.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct HubFiles {
    /// The table, and then the configuration unless that was left alone.
    pub written: Vec<PathBuf>,
    /// Why it was, and anything else that may keep the hub from using the table.
    pub warning: Option<String>,
    /// Where any files that were in the way have been kept.
    pub kept: Option<Kept>,
}

/// The team and its name for the model.
fn parts_of(model: &str) -> Result<(&str, &str), InputError> {
    let is_name = |part: &str| {
        !part.is_empty()
            && part
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    };
    if let Some(parts) = model
        .split_once('-')
        .filter(|(team, name)| is_name(team) && is_name(name))
    {
        return Ok(parts);
    }
    let remedy = "write TEAM-MODEL, each of letters, digits and underscores, such as city_health-rings";
    Err(InputError::new(format!("a hub takes no model called \"{model}\""), remedy).for_option("model"))
}

/// Writes the weeks of a run, with a total over its places, or those of a fit's projection, as
/// `model-output/MODEL/DATE-MODEL`. Adds their round to `hub-config/tasks.json`, and the other files that a hub needs if
/// it lacks them.
pub fn export_to_hub(results: &Folder, options: &HubOptions, hub: &Path) -> Result<HubFiles> {
    let model = options
        .model
        .as_deref()
        .unwrap_or(if is_fit(results) { "epi-fit" } else { "epi-run" });
    let (team, short_name) = parts_of(model)?;
    let tasks = Tasks::read(results, Step::Week)?;
    let round = Round::of(results, options.origin_date.as_deref(), Step::Week)?.ok_or_else(|| {
        InputError::new(
            "a hub's rounds are dates, and these results have none",
            "give the date of day 0, such as 2026-01-31",
        )
        .for_option("origin-date")
    })?;

    let outputs = hub.join("model-output").join(model);
    let settings = hub.join("hub-config");
    for folder in [&outputs, &settings] {
        fs::create_dir_all(folder).map_err(|error| {
            InputError::new(
                format!("{} cannot be made: {error}", folder.display()),
                "give another folder",
            )
            .for_option("out")
        })?;
    }
    let mut destination = Destination::new(hub);
    let mut warnings = Vec::from_iter(doubts::format_not_taken(hub, options.format));
    warnings.extend(doubts::other_weekday(hub, round.date));
    let name_in = |format: Format| {
        format!(
            "model-output/{model}/{}-{model}.{}",
            round.date.date(0.0),
            format.extension()
        )
    };
    // A model has one table for a date. Readers would add up two, in whatever formats.
    for format in [Format::Csv, Format::Parquet] {
        let lost = doubts::targets_lost(&hub.join(name_in(format)), format, &tasks.targets());
        if !lost.is_empty() {
            let lost = lost.join(", ");
            warnings.push(format!(
                "This replaces {model}'s table of {lost} for that date. To have both, name another model."
            ));
        }
        if format != options.format || !lost.is_empty() {
            destination.keep(&name_in(format))?;
        }
    }
    let name = name_in(options.format);
    let write = |partial: &Path| table::write(&tasks, Some(round), partial, &hub.join(&name), options.format);
    let mut written = vec![destination.save_with(&name, Purpose::Export, write)?];

    let file = settings.join("tasks.json");
    let existing = file.exists().then(|| fs::read(&file).unwrap_or_default());
    if let Some(config) = config::with_round(existing.as_deref(), config::round(&tasks, round)) {
        let text = format!("{config:#}\n");
        written.push(destination.save("hub-config/tasks.json", Purpose::Export, text.as_bytes())?);
        for (name, text) in config::starter_files(team, short_name, is_fit(results)) {
            if !hub.join(&name).exists() {
                written.push(destination.save(&name, Purpose::Export, text.as_bytes())?);
            }
        }
    } else {
        let file = file.display();
        warnings.push(format!(
            "{file} is the hub's own, so it is unchanged, and may not take this table."
        ));
    }
    Ok(HubFiles {
        written,
        warning: (!warnings.is_empty()).then(|| warnings.join(" ")),
        kept: destination.kept(),
    })
}
