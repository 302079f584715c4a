//! The tables of a run, written as its replicates arrive.

use std::path::Path;

use anyhow::Result;
use epi_core::{Layout, Replicate};
use polars::prelude::*;

use crate::digest::{Digest, Digester, Spread};
use crate::table::{Cell, Format, Kind, TableWriter};

/// An outcome's name, its spread over the runs that have it, and their number.
type OutcomeSpread = (String, Option<Spread>, usize);

/// Writes `outcomes`, `series`, `groups`, and where they apply `places` and `line_list`.
pub struct RunWriter {
    layout: Layout,
    outcome_names: Vec<String>,
    /// By outcome: its values, in the runs that have one.
    outcome_values: Vec<Vec<f64>>,
    outcomes: TableWriter,
    series: TableWriter,
    groups: TableWriter,
    places: Option<TableWriter>,
    line_list: Option<TableWriter>,
    digester: Digester,
}

impl Kind {
    /// The kind of an outcome's column, where people are `whole` or not.
    pub fn of_outcome(name: &str, whole: bool) -> Self {
        match name {
            "contained" | "capped" => Self::Flag,
            "ended_day" | "detected_day" | "places_reached" => Self::Whole,
            _ if whole => Self::Whole,
            _ => Self::Number,
        }
    }
}

impl RunWriter {
    /// Starts the tables in a folder.
    pub fn create(folder: &Path, layout: &Layout, format: Format, line_list: bool) -> Result<Self> {
        use Kind::{Number, Text, Whole};
        let people = if layout.whole { Whole } else { Number };
        let table = |name: &str, columns: &mut dyn Iterator<Item = (&str, Kind)>| {
            TableWriter::create(folder, name, format, [("replicate", Whole)].into_iter().chain(columns))
        };
        let measures = |by_group: bool| {
            layout
                .reported()
                .filter(move |(_, measure)| measure.by_group || !by_group)
                .map(|(_, measure)| (measure.name.as_str(), people))
        };
        let outcome_names = layout.outcome_names();
        let place_columns = [
            ("place", Text),
            ("reached_day", Whole),
            ("detected_day", Whole),
            ("infections", people),
            ("cases", people),
            ("deaths", people),
            ("doses", people),
        ];
        let times = ["infected", "onset", "diagnosed", "traced", "dosed"].map(|name| (name, Number));
        let line_columns = [("person", Whole), ("group", Text), ("infector", Whole), ("layer", Text)];
        let outcomes = table(
            "outcomes",
            &mut outcome_names.iter().map(|name| (name.as_str(), Kind::of_outcome(name, layout.whole))),
        )?;
        Ok(Self {
            outcomes,
            series: table("series", &mut [("day", Whole), ("place", Text)].into_iter().chain(measures(false)))?,
            groups: table("groups", &mut [("place", Text), ("group", Text)].into_iter().chain(measures(true)))?,
            places: (layout.places.len() > 1).then(|| table("places", &mut place_columns.into_iter())).transpose()?,
            line_list: line_list.then(|| table("line_list", &mut line_columns.into_iter().chain(times))).transpose()?,
            outcome_values: vec![Vec::new(); outcome_names.len()],
            digester: Digester::new(layout),
            layout: layout.clone(),
            outcome_names,
        })
    }

    /// Adds one replicate.
    pub fn add(&mut self, number: u64, replicate: &Replicate) -> Result<()> {
        let (layout, number) = (&self.layout, Cell::from(number as f64));
        let outcomes: Vec<Option<f64>> =
            self.outcome_names.iter().map(|name| replicate.outcome(layout, name)).collect();
        self.outcome_values.iter_mut().zip(&outcomes).for_each(|(values, outcome)| values.extend(outcome));
        self.outcomes.push([number].into_iter().chain(outcomes.into_iter().map(Cell::Number)))?;
        let reported: Vec<usize> = layout.reported().map(|(position, _)| position).collect();
        for (name, place) in layout.places.iter().zip(&replicate.places) {
            let labels = [number, Cell::Text(name)];
            for day in 0..layout.days {
                self.series.push(
                    [number, (day as f64).into(), labels[1]]
                        .into_iter()
                        .chain(reported.iter().map(|&measure| place.value(measure, day).into())),
                )?;
            }
            for (group, name) in layout.groups.iter().enumerate() {
                let totals = reported
                    .iter()
                    .filter(|&&measure| layout.measures[measure].by_group)
                    .map(|&measure| place.group_total(group, measure).into());
                self.groups.push(labels.into_iter().chain([Cell::Text(name)]).chain(totals))?;
            }
            if let Some(places) = &mut self.places {
                let days = [place.reached_day, place.detected_day].map(|day| Cell::Number(day.map(|day| day as f64)));
                places.push(
                    labels
                        .into_iter()
                        .chain(days)
                        .chain((0..epi_core::measure::BY_GROUP).map(|measure| place.total(measure).into())),
                )?;
            }
        }
        for (table, row) in self.line_list.iter_mut().map(|table| (table, &replicate.line_list)) {
            for row in row {
                let (infector, layer) = row.source.map_or((None, "introduced"), |(infector, setting)| {
                    (Some(infector.into()), layout.settings[setting].as_str())
                });
                let times = [Some(row.infected), row.onset, row.diagnosed, row.traced, row.dosed].map(Cell::Number);
                table.push(
                    [
                        number,
                        f64::from(row.person).into(),
                        Cell::Text(&layout.groups[row.group]),
                        Cell::Number(infector),
                        Cell::Text(layer),
                    ]
                    .into_iter()
                    .chain(times),
                )?;
            }
        }
        self.digester.add(replicate);
        Ok(())
    }

    /// Closes the tables, and sums up the runs.
    pub fn finish(self) -> Result<(Vec<OutcomeSpread>, Digest)> {
        [Some(self.outcomes), Some(self.series), Some(self.groups), self.places, self.line_list]
            .into_iter()
            .flatten()
            .try_for_each(TableWriter::finish)?;
        let spread = |values: Vec<f64>| {
            let column = Float64Chunked::from_vec("outcome".into(), values);
            let quantile = |level: f64| column.quantile(level, QuantileMethod::Linear).ok().flatten();
            Some(Spread {
                mean: column.mean()?,
                median: quantile(0.5)?,
                q025: quantile(0.025)?,
                q975: quantile(0.975)?,
            })
        };
        let outcomes = self
            .outcome_names
            .into_iter()
            .zip(self.outcome_values)
            .map(|(name, values)| (values.len(), name, spread(values)));
        Ok((outcomes.map(|(runs, name, spread)| (name, spread, runs)).collect(), self.digester.finish(&self.layout)))
    }
}
