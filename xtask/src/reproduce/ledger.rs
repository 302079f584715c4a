//! Our values beside the published ones, each with a verdict.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use epi_core::statistics::Estimate;
use epi_report::words::number;

use crate::verdict::Verdict;

const OUT_OF_SAMPLE: &str = "out of sample";

/// What counts as agreement.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Tolerance {
    /// Within this share of the published value.
    Relative(f64),
    /// The same, and each published end of the range within the second share of ours.
    RelativeWithEnds(f64, f64),
    Absolute(f64),
    /// Inside the published interval or bound.
    PublishedRange,
    Between(f64, f64),
    /// A sign, an order or a direction, and whether it holds.
    Holds(&'static str, bool),
    /// Why nothing can be checked.
    Untested(&'static str),
}

/// A value, with a range if it has one.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ValueWithRange {
    pub value: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl From<f64> for ValueWithRange {
    fn from(value: f64) -> Self {
        Self {
            value: Some(value).filter(|value| value.is_finite()),
            ..Self::default()
        }
    }
}

impl From<Estimate> for ValueWithRange {
    fn from(estimate: Estimate) -> Self {
        Self {
            low: Some(estimate.low),
            high: Some(estimate.high),
            ..estimate.value.into()
        }
    }
}

impl std::fmt::Display for ValueWithRange {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [value, low, high] = [self.value, self.low, self.high].map(|part| part.map(number).unwrap_or_default());
        if self.low.or(self.high).is_some() {
            write!(out, "{value} [{low} to {high}]")
        } else {
            write!(out, "{value}")
        }
    }
}

/// Item, case and metric.
pub(crate) type CellKey = [String; 3];

pub(crate) struct Row {
    pub key: CellKey,
    pub published: ValueWithRange,
    pub ours: ValueWithRange,
    pub verdict: Verdict,
    pub note: String,
}

pub(crate) struct Ledger {
    paper: &'static str,
    pub published: BTreeMap<CellKey, ValueWithRange>,
    /// The cells that were held back until every constant had been fitted.
    out_of_sample: Vec<CellKey>,
    pub rows: Vec<Row>,
}

impl Ledger {
    pub(crate) fn open(paper: &'static str) -> Result<Self> {
        let mut published = BTreeMap::new();
        let mut out_of_sample = Vec::new();
        for record in csv::Reader::from_path(crate::root().join(format!("data/published/{paper}.csv")))?.records() {
            let record = record?;
            let [value, low, high] = [3, 4, 5].map(|column| record[column].parse().ok());
            let key = [0, 1, 2].map(|column| record[column].to_owned());
            out_of_sample.extend(record[6].ends_with(OUT_OF_SAMPLE).then(|| key.clone()));
            published.insert(key, ValueWithRange { value, low, high });
        }
        Ok(Self {
            paper,
            published,
            out_of_sample,
            rows: Vec::new(),
        })
    }

    /// A case that ends in `;reading=...` is another reading of the same cell.
    pub(crate) fn look_up(&self, [item, case, metric]: &CellKey) -> ValueWithRange {
        let case = case.split(";reading=").next().unwrap_or(case);
        self.published
            .get(&[item.clone(), case.to_owned(), metric.clone()])
            .copied()
            .unwrap_or_default()
    }

    /// `why` explains a miss.
    pub(crate) fn enter(&mut self, key: CellKey, ours: ValueWithRange, tolerance: Tolerance, why: &str) {
        let published = self.look_up(&key);
        let value = ours.value.unwrap_or(f64::NAN);
        let near = |ours: Option<f64>, theirs: Option<f64>, share: f64| {
            theirs.map(|theirs| ours.is_some_and(|ours| (ours - theirs).abs() <= share * theirs.abs()))
        };
        let on_file = published.value.or(published.low).or(published.high).is_some();
        let (holds, rule) = match tolerance {
            Tolerance::Relative(share) => (
                near(ours.value, published.value, share),
                format!("within {}%", number(100.0 * share)),
            ),
            Tolerance::RelativeWithEnds(share, ends) => {
                let parts = [
                    near(ours.value, published.value, share),
                    near(ours.low, published.low, ends),
                    near(ours.high, published.high, ends),
                ];
                (
                    parts.into_iter().flatten().reduce(|a, b| a && b),
                    format!(
                        "mean within {}% and ends within {}%",
                        number(100.0 * share),
                        number(100.0 * ends)
                    ),
                )
            }
            Tolerance::Absolute(margin) => (
                published.value.map(|theirs| (value - theirs).abs() <= margin + 1e-9),
                format!("within {margin}"),
            ),
            Tolerance::PublishedRange => (
                on_file
                    .then(|| value >= published.low.unwrap_or(f64::MIN) && value <= published.high.unwrap_or(f64::MAX)),
                "inside the published range".to_owned(),
            ),
            Tolerance::Between(low, high) => (
                on_file.then_some((low..=high).contains(&value)),
                format!("from {} to {}", number(low), number(high)),
            ),
            Tolerance::Holds(rule, holds) => (Some(holds), rule.to_owned()),
            Tolerance::Untested(why) => (None, why.to_owned()),
        };
        let gap = published
            .value
            .filter(|&theirs| theirs != 0.0 && value.is_finite())
            .map_or(String::new(), |theirs| {
                format!("{:+.0}%; ", 100.0 * (value / theirs - 1.0))
            });
        let (verdict, note) = match holds {
            Some(true) => (Verdict::Match, rule),
            Some(false) => (Verdict::Miss, format!("{gap}needed: {rule}. {why}")),
            None if matches!(tolerance, Tolerance::Untested(_)) => (Verdict::Unchecked, rule),
            None => (Verdict::Unchecked, "no value on file".to_owned()),
        };
        let note = if self.out_of_sample.contains(&key) {
            format!("{note} ({OUT_OF_SAMPLE})")
        } else {
            note
        };
        self.rows.push(Row {
            key,
            published,
            ours,
            verdict,
            note,
        });
    }

    pub(crate) fn counts(&self) -> [usize; 3] {
        Verdict::ALL.map(|verdict| self.rows.iter().filter(|row| row.verdict == verdict).count())
    }
}

pub(crate) fn write<'a>(ledgers: impl Iterator<Item = &'a Ledger>, path: &Path) -> Result<()> {
    let mut file = csv::Writer::from_path(path)?;
    file.write_record("paper,item,case,metric,published,low,high,ours,ours_low,ours_high,verdict,note".split(','))?;
    for (paper, row) in ledgers.flat_map(|ledger| ledger.rows.iter().map(|row| (ledger.paper, row))) {
        let figures = [row.published, row.ours]
            .into_iter()
            .flat_map(|figure| [figure.value, figure.low, figure.high]);
        let figures = figures.map(|part| {
            part.map_or(String::new(), |part| {
                format!("{part:.6e}").parse::<f64>().unwrap_or(part).to_string()
            })
        });
        file.write_record(
            [paper.to_owned()]
                .into_iter()
                .chain(row.key.clone())
                .chain(figures)
                .chain([row.verdict.name().to_owned(), row.note.clone()]),
        )?;
    }
    Ok(file.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_can_be_any_of_the_three() {
        let mut ledger = Ledger::open("okayama").unwrap();
        for (scenario, ours) in [(1, 900.0), (1, 1200.0), (1, f64::NAN), (11, 300.0)] {
            ledger.enter(
                ["table9", &format!("scenario={scenario}"), "infections"].map(str::to_owned),
                ours.into(),
                Tolerance::PublishedRange,
                "",
            );
        }
        assert_eq!(
            ledger.rows.iter().map(|row| row.verdict.name()).collect::<Vec<_>>(),
            ["match", "miss", "miss", "unchecked"]
        );
    }
}
