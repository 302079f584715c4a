//! The table of model output: task columns, then `output_type`, `output_type_id` and `value`.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::Result;
use epi_core::statistics::FORECAST_LEVELS;
use epi_core::{Calendar, InputError};

use super::tasks::{Step, Task, Tasks, is_fit, projection_of};
use crate::folder::{Folder, HUBVERSE};
use crate::kept::Kept;
use crate::saving::{Destination, Purpose};
use crate::table::{Cell, Format, Kind, TableWriter};

const COLUMNS: [(&str, Kind); 6] = [
    ("target", Kind::Text),
    ("horizon", Kind::Whole),
    ("location", Kind::Text),
    ("output_type", Kind::Text),
    ("output_type_id", Kind::Text),
    ("value", Kind::Number),
];

/// The date that horizons are counted from, as they are in a hub: a period ends that many steps after it.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub column: &'static str,
    pub date: Calendar,
    days_a_step: u32,
}

impl Round {
    /// There is none if day 0 has no date.
    pub(super) fn of(results: &Folder, origin_date: Option<&str>, step: Step) -> Result<Option<Self>, InputError> {
        let refuse = |cause: String, remedy: &str| InputError::new(cause, remedy).for_option("origin-date");
        let summary = results.summary();
        let (own, told) = match is_fit(results) {
            true => (projection_of(results).first_date, "this projection starts on"),
            false => (summary["start_date"].as_str(), "these runs have run.start_date ="),
        };
        if let Some(own) = own.filter(|&own| origin_date.is_some_and(|given| given != own)) {
            return Err(refuse(format!("{told} {own}"), "leave this out"));
        }
        let Some(text) = origin_date.or(own) else {
            return Ok(None);
        };
        let day_0 = Calendar::starting(Some(text))
            .ok_or_else(|| refuse(format!("\"{text}\" is not a date"), "write it like 2026-01-31"))?;
        Ok(Some(match step {
            Step::Day => Self {
                column: "origin_date",
                date: day_0,
                days_a_step: 1,
            },
            Step::Week => Self {
                column: "reference_date",
                date: day_0.from_day(-1.0),
                days_a_step: 7,
            },
        }))
    }

    pub(super) fn end_of(self, horizon: u32) -> Calendar {
        self.date.from_day(f64::from(horizon * self.days_a_step))
    }
}

/// Writes one `.csv` or `.parquet` file. Of a run, it has each place's daily infections, cases and deaths: the usual 23
/// quantiles, and the first 100 replicates as samples. `horizon` is the day, and days from the
/// [`first_capped_day`](crate::first_capped_day) on are left out. Of a fit, it has the weekly projection. With the date of
/// day 0, the date columns are added.
///
/// A file that is not such a table is never replaced. One that has been edited is moved to a folder beside it, `earlier`.
pub fn export_hubverse(results: &Folder, origin_date: Option<&str>, file: &Path) -> Result<()> {
    save_hubverse(results, origin_date, file).map(drop)
}

/// The same, and says where an earlier file was kept.
pub fn save_hubverse(results: &Folder, origin_date: Option<&str>, file: &Path) -> Result<Option<Kept>> {
    let tasks = Tasks::read(results, Step::Day)?;
    let round = Round::of(results, origin_date, tasks.step())?;
    let format = format_of(results, file)?;
    let (mut destination, name) = Destination::of_file(file, is_model_output)?;
    let purpose = if name == HUBVERSE {
        Purpose::Results
    } else {
        Purpose::Export
    };
    destination.save_with(&name, purpose, |partial| write(&tasks, round, partial, file, format))?;
    Ok(destination.kept())
}

/// Whether a file has our columns. CSV names them at its start, and Parquet at its end.
fn is_model_output(file: &Path) -> bool {
    const SEARCHED: u64 = 1 << 20;
    let searched = || {
        let mut reader = File::open(file).ok()?;
        if file.extension()? == "parquet" {
            let start = reader.metadata().ok()?.len().saturating_sub(SEARCHED);
            reader.seek(SeekFrom::Start(start)).ok()?;
        }
        let mut bytes = Vec::new();
        reader.take(SEARCHED).read_to_end(&mut bytes).ok()?;
        Some(String::from_utf8_lossy(&bytes).into_owned())
    };
    searched().is_some_and(|text| COLUMNS.iter().all(|(name, _)| text.contains(name)))
}

/// Writes the table in the file `partial`, which is to become `path`.
pub(super) fn write(tasks: &Tasks, round: Option<Round>, partial: &Path, path: &Path, format: Format) -> Result<()> {
    let dates = round
        .iter()
        .flat_map(|round| [round.column, "target_end_date"])
        .map(|name| (name, Kind::Date));
    let columns: Vec<(String, Kind)> = dates
        .chain(COLUMNS)
        .map(|(name, kind)| (name.to_owned(), kind))
        .collect();
    let mut table = TableWriter::in_file(partial, path, format, &columns)?;
    tasks.each(&mut |Task {
                          target,
                          location,
                          horizon,
                          quantiles,
                          samples,
                      }| {
        let dates = round.iter().flat_map(|round| [round.date, round.end_of(horizon)]);
        let mut task: Vec<Cell<'_>> = dates.map(|date| date.days_since(Calendar::EPOCH).into()).collect();
        task.extend([Cell::Text(target), f64::from(horizon).into(), Cell::Text(location)]);
        let quantiles = FORECAST_LEVELS
            .iter()
            .zip(quantiles)
            .map(|(level, value)| ("quantile", level.to_string(), value));
        let samples = (1_u32..)
            .zip(samples)
            .map(|(id, value)| ("sample", id.to_string(), value));
        for (kind, id, &value) in quantiles.chain(samples) {
            table.push(
                task.iter()
                    .copied()
                    .chain([Cell::Text(kind), Cell::Text(&id), value.into()]),
            )?;
        }
        Ok(())
    })?;
    table.finish()
}

/// The format of the file to write. Its name must not be a table's in either format, since it would be read as that.
fn format_of(results: &Folder, file: &Path) -> Result<Format, InputError> {
    let refuse = |cause: &str, remedy: &str| Err(InputError::new(cause, remedy).for_option("out"));
    let format = match file.extension().and_then(|extension| extension.to_str()) {
        Some("csv") => Format::Csv,
        Some("parquet") => Format::Parquet,
        _ => {
            return refuse(
                "this is neither CSV nor Parquet",
                "end the name with .csv or .parquet, or give a hub's folder",
            );
        }
    };
    let folder = file.parent().unwrap_or(Path::new(""));
    let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let among_results = Path::new(".").join(folder).canonicalize().ok() == results.path().canonicalize().ok();
    if among_results
        && results
            .table_names()
            .into_iter()
            .chain(["edges"])
            .any(|table| table.eq_ignore_ascii_case(&name))
    {
        return refuse("this would replace one of the results", "choose another name");
    }
    Ok(format)
}
