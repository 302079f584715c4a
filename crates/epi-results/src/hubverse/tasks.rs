//! A run or a fit as the hubverse's tasks: what is predicted for one target, location and horizon.

use std::collections::BTreeMap;

use anyhow::Result;
use epi_core::InputError;
use epi_core::message::{command, message};
use epi_core::statistics::{FORECAST_LEVELS, quantiles};

use crate::folder::{Folder, refuse};
use crate::table::TableReader;

const MEASURES: [&str; 3] = ["infections", "cases", "deaths"];
pub(super) const MOST_SAMPLES: usize = 100;

/// What a horizon counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// From 0, which is day 0.
    Day,
    /// From 1, which is days 0 to 6.
    Week,
}

impl Step {
    fn days(self) -> u32 {
        match self {
            Self::Day => 1,
            Self::Week => 7,
        }
    }
}

pub(super) struct Task<'a> {
    pub target: &'a str,
    pub location: &'a str,
    pub horizon: u32,
    pub quantiles: &'a [f64],
    /// In order of replicate, so that one position is one outbreak in every task.
    pub samples: &'a [f64],
}

pub(super) type Take<'a> = &'a mut dyn FnMut(Task<'_>) -> Result<()>;

pub(super) fn is_fit(results: &Folder) -> bool {
    results.summary()["command"] == "fit"
}

/// The table of a fit that a hub is given.
pub(super) struct Projection<'a> {
    table: &'static str,
    pub first_date: Option<&'a str>,
}

/// A fit that was asked for calendar weeks was asked with a hub in mind.
pub(super) fn projection_of(fit: &Folder) -> Projection<'_> {
    let today = &fit.summary()["today"];
    match today["calendar_weeks_from"].as_str() {
        None => Projection {
            table: "projection",
            first_date: today["date"].as_str(),
        },
        first_date => Projection {
            table: "calendar_projection",
            first_date,
        },
    }
}

/// What to call the total over some places.
fn name_of_total(is_a_place: impl Fn(&str) -> bool) -> String {
    let mut name = "all".to_owned();
    while is_a_place(&name) {
        name += " places";
    }
    name
}

/// Each place's quantiles by week, and then those of the whole.
fn projected(fit: &Folder) -> Result<Vec<(String, Vec<f64>)>, InputError> {
    let table = projection_of(fit).table;
    let by_place = format!("{table}_by_place");
    let mut locations: Vec<(String, Vec<f64>)> = Vec::new();
    if fit.table_names().contains(&by_place.as_str()) {
        let reader = fit.reader(&by_place)?;
        let mut cases = reader.numbers("cases")?.into_iter();
        for (place, rows) in reader.labels("place")? {
            locations.push((place, cases.by_ref().take(rows).collect()));
        }
    }
    let total = name_of_total(|name| locations.iter().any(|(place, _)| place == name));
    locations.push((total, fit.reader(table)?.numbers("cases")?));
    Ok(locations)
}

fn target(measure: &str, step: Step) -> String {
    let one = if measure == "diagnoses" {
        "diagnosis"
    } else {
        measure.strip_suffix('s').unwrap_or(measure)
    };
    format!("{}inc {one}", if step == Step::Week { "wk " } else { "" })
}

/// What the results hold, read and checked before anything is written.
pub(super) enum Tasks {
    Fit {
        target: String,
        locations: Vec<(String, Vec<f64>)>,
    },
    Run {
        step: Step,
        days: u32,
        columns: Vec<Vec<f64>>,
        places: BTreeMap<String, RowsByDay>,
    },
}

impl Tasks {
    /// A fit's projection is by week, whatever the `step`.
    pub(super) fn read(results: &Folder, step: Step) -> Result<Self, InputError> {
        if is_fit(results) {
            let measure = results.summary()["today"]["series"].as_str().unwrap_or("cases");
            return Ok(Self::Fit {
                target: target(measure, Step::Week),
                locations: projected(results)?,
            });
        }
        if let Some(study @ ("compare" | "sweep" | "sensitivity" | "plan")) = results.summary()["command"].as_str() {
            let cause = message!("{} keeps no table \"series\" of its runs", command(study));
            return Err(refuse(
                results.path(),
                cause,
                message!("export the results of {} or {}", command("run"), command("fit")),
            ));
        }
        let series = results.reader("series")?;
        let places = rows_by_place_and_day(&series)?;
        let all_days = places.values().map(|days| days.len() as u32).max().unwrap_or(0);
        let capped = first_capped_day(results)?;
        let days = capped.unwrap_or(all_days);
        if days < step.days() {
            let first = if step == Step::Week {
                "in its first week"
            } else {
                "on its first day"
            };
            let (cause, remedy) = match capped {
                Some(_) => (
                    format!("run.stop_at_infections cut off a run {first}"),
                    "remove that key, and run again",
                ),
                None => ("these runs last less than a week".to_owned(), "run for more days"),
            };
            return Err(refuse(
                results.path(),
                format!("{cause}, so there is nothing to export"),
                remedy,
            ));
        }
        let columns = MEASURES
            .iter()
            .map(|measure| series.numbers(measure))
            .collect::<Result<_, _>>()?;
        Ok(Self::Run {
            step,
            days,
            columns,
            places,
        })
    }

    pub(super) fn step(&self) -> Step {
        if let Self::Run { step, .. } = self {
            *step
        } else {
            Step::Week
        }
    }

    pub(super) fn targets(&self) -> Vec<String> {
        match self {
            Self::Fit { target, .. } => vec![target.clone()],
            Self::Run { step, .. } => MEASURES.map(|measure| target(measure, *step)).into(),
        }
    }

    /// By week, several places are followed by their total.
    pub(super) fn locations(&self) -> Vec<String> {
        match self {
            Self::Fit { locations, .. } => locations.iter().map(|(name, _)| name.clone()).collect(),
            Self::Run { step, places, .. } => {
                let has_total = *step == Step::Week && places.len() > 1;
                let total = has_total.then(|| name_of_total(|name| places.contains_key(name)));
                places.keys().cloned().chain(total).collect()
            }
        }
    }

    /// How many horizons there are.
    pub(super) fn periods(&self) -> u32 {
        match self {
            Self::Fit { locations, .. } => (locations[0].1.len() / FORECAST_LEVELS.len()) as u32,
            Self::Run { step, days, .. } => days / step.days(),
        }
    }

    pub(super) fn each(&self, take: Take<'_>) -> Result<()> {
        match self {
            Self::Run { columns, places, .. } => self.each_of_run(columns, places, take),
            Self::Fit { target, locations } => {
                for (location, weeks) in locations {
                    for (horizon, quantiles) in (1..).zip(weeks.chunks(FORECAST_LEVELS.len())) {
                        take(Task {
                            target,
                            location,
                            horizon,
                            quantiles,
                            samples: &[],
                        })?;
                    }
                }
                Ok(())
            }
        }
    }

    fn each_of_run(&self, columns: &[Vec<f64>], places: &BTreeMap<String, RowsByDay>, take: Take<'_>) -> Result<()> {
        let length = self.step().days();
        let first_horizon = u32::from(self.step() == Step::Week);
        for (target, column) in self.targets().iter().zip(columns) {
            for location in &self.locations() {
                let summed = places
                    .get(location)
                    .map_or_else(|| places.values().collect(), |own| vec![own]);
                for period in 0..self.periods() {
                    let span = period * length..(period + 1) * length;
                    let totals = by_replicate(column, summed.iter().flat_map(|days| days.range(span.clone())));
                    take(Task {
                        target,
                        location,
                        horizon: first_horizon + period,
                        quantiles: &quantiles(&totals, FORECAST_LEVELS),
                        samples: &totals[..totals.len().min(MOST_SAMPLES)],
                    })?;
                }
            }
        }
        Ok(())
    }
}

fn by_replicate<'a>(column: &[f64], days: impl Iterator<Item = (&'a u32, &'a Vec<usize>)>) -> Vec<f64> {
    let mut totals = Vec::new();
    for (_, rows) in days {
        totals.resize(totals.len().max(rows.len()), 0.0);
        for (total, &row) in totals.iter_mut().zip(rows) {
            *total += column[row];
        }
    }
    totals
}

/// The first day on which `run.stop_at_infections` cut off a run. From then on its series is not what happened.
pub fn first_capped_day(results: &Folder) -> Result<Option<u32>, InputError> {
    if results.summary()["outcomes"]["capped"]["mean"]
        .as_f64()
        .is_none_or(|share| share == 0.0)
    {
        return Ok(None);
    }
    let outcomes = results.reader("outcomes")?;
    let series = results.reader("series")?;
    let runs = outcomes
        .numbers("replicate")?
        .into_iter()
        .zip(outcomes.numbers("capped")?);
    let mut last_days: BTreeMap<u64, u32> = runs
        .filter(|&(_, capped)| capped > 0.0)
        .map(|(replicate, _)| (replicate as u64, 0))
        .collect();
    let replicates = series.numbers("replicate")?;
    let days = series.numbers("day")?;
    for (row, infections) in series.numbers("infections")?.into_iter().enumerate() {
        if let Some(last) = last_days
            .get_mut(&(replicates[row] as u64))
            .filter(|_| infections > 0.0)
        {
            *last = (*last).max(days[row] as u32);
        }
    }
    Ok(last_days.into_values().min())
}

/// The rows of one place on each day, in order of replicate.
type RowsByDay = BTreeMap<u32, Vec<usize>>;

fn rows_by_place_and_day(series: &TableReader) -> Result<BTreeMap<String, RowsByDay>, InputError> {
    let mut days = series.numbers("day")?.into_iter().enumerate();
    let mut places: BTreeMap<String, RowsByDay> = BTreeMap::new();
    for (place, count) in series.labels("place")? {
        let rows = places.entry(place).or_default();
        for (row, day) in days.by_ref().take(count) {
            rows.entry(day as u32).or_default().push(row);
        }
    }
    Ok(places)
}
