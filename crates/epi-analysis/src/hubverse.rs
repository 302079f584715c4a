//! The hubverse's model-output format: task columns, then `output_type`, `output_type_id` and `value`.

use std::path::Path;

use anyhow::Result;
use epi_core::InputError;
use epi_core::statistics::quantiles;
use jiff::civil::Date;
use polars::prelude::*;

use crate::{Cell, Format, Kind, Results, TableWriter};

const TARGETS: [(&str, &str); 3] = [("infections", "inc infection"), ("cases", "inc case"), ("deaths", "inc death")];
const LEVELS: [f64; 23] = [
    0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9,
    0.95, 0.975, 0.99,
];
const MOST_SAMPLES: usize = 100;

/// Writes a run's daily infections, cases and deaths to a `.csv` or `.parquet` file: the usual 23 quantiles, and the
/// first 100 replicates as samples. `horizon` is the day. With the date of day 0, the date columns are added.
pub fn export_hubverse(results: &Results, origin_date: Option<&str>, file: &Path) -> Result<()> {
    let format = match file.extension().and_then(|extension| extension.to_str()) {
        Some("csv") => Format::Csv,
        Some("parquet") => Format::Parquet,
        _ => {
            return Err(InputError::new("this is neither CSV nor Parquet", "end the name with .csv or .parquet")
                .for_key("--out")
                .into());
        }
    };
    let (folder, name) =
        (file.parent().unwrap_or(Path::new("")), &file.file_stem().unwrap_or_default().to_string_lossy());
    if folder.canonicalize().ok() == results.path().canonicalize().ok()
        && ["outcomes", "series", "groups", "places", "line_list", "edges"].contains(&&**name)
    {
        return Err(InputError::new("this would replace one of the results", "choose another name")
            .for_key("--out")
            .into());
    }
    let unreadable = |text: &str| {
        InputError::new(format!("\"{text}\" is not a date"), "write it like 2026-01-31").for_key("--origin-date")
    };
    let origin = origin_date.map(|text| text.parse::<Date>().map_err(|_| unreadable(text))).transpose()?;
    let numbers = ["replicate", "day"]
        .into_iter()
        .chain(TARGETS.map(|target| target.0))
        .map(|name| col(name).cast(DataType::Float64));
    let series = results
        .table("series")?
        .select(numbers.chain([col("place")]).collect::<Vec<_>>())
        .sort(["place", "day", "replicate"], SortMultipleOptions::default())
        .collect()?;
    let column = |name: &str| {
        Ok::<Vec<f64>, PolarsError>(series.column(name)?.f64()?.iter().map(Option::unwrap_or_default).collect())
    };
    let (replicates, days, places) = (column("replicate")?, column("day")?, series.column("place")?.str()?.rechunk());
    let runs = series.column("replicate")?.n_unique()?.max(1);
    let dates = origin.iter().flat_map(|_| ["origin_date", "target_end_date"]).map(|name| (name, Kind::Text));
    let columns = [
        ("target", Kind::Text),
        ("horizon", Kind::Whole),
        ("location", Kind::Text),
        ("output_type", Kind::Text),
        ("output_type_id", Kind::Text),
        ("value", Kind::Number),
    ];
    let mut table = TableWriter::create(folder, name, format, dates.chain(columns))?;
    for (measure, target) in TARGETS {
        for (first, values) in (0..).step_by(runs).zip(column(measure)?.chunks(runs)) {
            let dates: Vec<String> = origin
                .iter()
                .flat_map(|&origin| [origin, origin.saturating_add(jiff::Span::new().days(days[first] as i64))])
                .map(|date| date.to_string())
                .collect();
            let levels = LEVELS
                .iter()
                .zip(quantiles(values, LEVELS))
                .map(|(level, value)| ("quantile", level.to_string(), value));
            let samples = values
                .iter()
                .zip(&replicates[first..])
                .take(MOST_SAMPLES)
                .map(|(&value, replicate)| ("sample", replicate.to_string(), value));
            for (kind, id, value) in levels.chain(samples) {
                let cells = [
                    Cell::Text(target),
                    days[first].into(),
                    Cell::Text(places.get(first).unwrap_or_default()),
                    Cell::Text(kind),
                    Cell::Text(&id),
                    value.into(),
                ];
                table.push(dates.iter().map(|date| Cell::Text(date)).chain(cells))?;
            }
        }
    }
    table.finish()
}
