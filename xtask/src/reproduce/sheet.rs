//! One paper's work: loading its scenarios, and collecting its figures, tables and verdicts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use epi_core::{Layout, Replicate, Scenario};
use epi_report::chart::{Panel, figure};
use epi_report::page::Page;
use epi_study::{Experiment, Input, Runs, Sweep, Variant, Workbench};
use serde_json::Value;

use super::Paper;
use super::ledger::{Figure, Ledger, Tolerance};

/// Keys and their values.
pub(crate) type Changes = Vec<(String, Value)>;

pub(crate) fn set(key: &str, value: impl Into<Value>) -> Changes {
    vec![(key.to_owned(), value.into())]
}

pub(crate) struct Sheet {
    pub paper: &'static Paper,
    pub ledger: Ledger,
    wanted: Vec<String>,
    full: bool,
    folder: PathBuf,
    /// By item: its caption, and its rows if it is a table of inputs.
    exhibits: BTreeMap<String, (String, Vec<Vec<String>>)>,
}

impl Sheet {
    pub(crate) fn new(paper: &'static Paper, wanted: Vec<String>, full: bool, out: &Path) -> Result<Self> {
        std::fs::create_dir_all(out.join(paper.id))?;
        Ok(Self {
            paper,
            ledger: Ledger::open(paper.id)?,
            wanted,
            full,
            folder: out.join(paper.id),
            exhibits: BTreeMap::new(),
        })
    }

    pub(crate) fn wants(&self, items: &[&str]) -> bool {
        self.wanted.iter().any(|item| items.contains(&item.as_str()))
    }

    /// How many runs to use: few by default, and at least the paper's with `--full`.
    pub(crate) fn runs(&self, quick: u64, full: u64) -> u64 {
        if self.full { full } else { quick }
    }

    pub(crate) fn scenario(&self, name: &str) -> Result<Scenario> {
        Ok(epi_input::load(crate::root().join(format!("scenarios/{}/{name}.toml", self.paper.id)), &[])?)
    }

    pub(crate) fn check(
        &mut self,
        [item, case, metric]: [&str; 3],
        ours: impl Into<Figure>,
        tolerance: Tolerance,
        why: &str,
    ) {
        if self.wants(&[item]) {
            self.ledger.enter([item, case, metric].map(str::to_owned), ours.into(), tolerance, why);
        }
    }

    pub(crate) fn published(&self, key: [&str; 3]) -> Option<f64> {
        self.ledger.look_up(&key.map(str::to_owned)).value
    }

    pub(crate) fn figure(&mut self, item: &str, caption: &str, columns: usize, panels: &[Panel]) -> Result<()> {
        if self.wants(&[item]) {
            std::fs::write(self.folder.join(format!("{item}.svg")), figure(panels, columns))?;
            self.write(
                item,
                ["panel", "mark", "kind", "label", "x", "y"].map(str::to_owned).into(),
                panels.iter().flat_map(Panel::data).map(Vec::from),
            )?;
            self.exhibits.insert(item.to_owned(), (caption.to_owned(), Vec::new()));
        }
        Ok(())
    }

    /// A table of inputs.
    pub(crate) fn table(
        &mut self,
        item: &str,
        caption: &str,
        header: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Result<()> {
        if self.wants(&[item]) {
            let rows: Vec<Vec<String>> =
                [header.iter().map(|&name| name.to_owned()).collect()].into_iter().chain(rows).collect();
            self.write(item, rows[0].clone(), rows[1..].iter().cloned())?;
            self.exhibits.insert(item.to_owned(), (caption.to_owned(), rows));
        }
        Ok(())
    }

    /// A table of the settings that start with any of `prefixes`.
    pub(crate) fn settings(&mut self, item: &str, caption: &str, scenario: &Scenario, prefixes: &[&str]) -> Result<()> {
        let chosen = scenario
            .citations()
            .into_iter()
            .filter(|cited| cited.source != "Default" && prefixes.iter().any(|prefix| cited.key.starts_with(prefix)));
        self.table(item, caption, &["setting", "value"], chosen.map(|cited| vec![cited.key, cited.value]))
    }

    /// A table of results, made of the cells checked so far under this item.
    pub(crate) fn results(&mut self, item: &str, caption: &str) -> Result<()> {
        if self.wants(&[item]) {
            let row = |row: &super::ledger::Row| {
                let figures = [row.ours.value, row.ours.low, row.ours.high, row.published.value]
                    .map(|part| part.map_or(String::new(), |part| part.to_string()));
                row.key[1..].iter().cloned().chain(figures).collect()
            };
            let header = ["case", "metric", "ours", "ours_low", "ours_high", "published"].map(str::to_owned);
            self.write(item, header.into(), self.ledger.rows.iter().filter(|row| row.key[0] == item).map(row))?;
            self.exhibits.insert(item.to_owned(), (caption.to_owned(), Vec::new()));
        }
        Ok(())
    }

    fn write(&self, item: &str, header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Result<()> {
        let mut file = csv::Writer::from_path(self.folder.join(format!("{item}.csv")))?;
        [header].into_iter().chain(rows).try_for_each(|row| file.write_record(row))?;
        Ok(file.flush()?)
    }

    /// Nothing wanted may be left undrawn, and no published value without a verdict.
    pub(crate) fn check_complete(&self) -> Result<()> {
        for item in self.wanted.iter().filter(|item| *item != "text") {
            ensure!(self.exhibits.contains_key(item), "{} did not draw {item}", self.paper.id);
        }
        for key in self.ledger.published.keys().filter(|key| self.wanted.contains(&key[0])) {
            ensure!(self.ledger.rows.iter().any(|row| row.key == *key), "{} did not check {key:?}", self.paper.id);
        }
        Ok(())
    }

    pub(crate) fn describe(&self, page: &mut Page) {
        let ([matches, misses, unchecked], paper) = (self.ledger.counts(), self.paper);
        page.heading(paper.title).answer(vec![
            paper.question.to_owned(),
            paper.answer.to_owned(),
            format!("Our reproduction: {matches} matches, {misses} misses, {unchecked} unchecked."),
        ]);
        if paper.fitted.is_empty() {
            page.text("No constant was fitted.");
        } else {
            page.table(&["Fitted constant", "Fitted on"], paper.fitted.iter().map(|row| row.map(str::to_owned).into()));
        }
        paper.errata.iter().for_each(|erratum| _ = page.warning(*erratum));
        for item in paper.items().into_iter().filter(|item| self.wanted.contains(item)) {
            page.subheading(
                item.replace("fig", "Figure ").replace("table", "Table ").replace("text", "Statements in the text"),
            );
            if let Some((caption, rows)) = self.exhibits.get(&item) {
                page.text(caption);
                if item.starts_with("fig") {
                    page.image(format!("{}/{item}.svg", paper.id), caption);
                } else if let [header, rows @ ..] = rows.as_slice() {
                    page.table(header, rows.iter().cloned());
                }
            }
            let rows: Vec<_> = self.ledger.rows.iter().filter(|row| row.key[0] == item).collect();
            let cells = |row: &&super::ledger::Row| {
                vec![
                    row.key[1].replace(';', "; "),
                    row.key[2].replace('_', " "),
                    row.published.to_string(),
                    row.ours.to_string(),
                    row.verdict.to_owned(),
                    row.note.clone(),
                ]
            };
            if !rows.is_empty() {
                page.table(&["Case", "Metric", "Published", "Ours", "Verdict", "Note"], rows.iter().map(cells));
            }
        }
    }
}

/// Runs variants of a scenario on the same random outbreaks.
pub(crate) fn variants(
    scenario: &Scenario,
    changes: impl IntoIterator<Item = Changes>,
    replicates: u64,
    outcomes: &[&str],
    curves: &[&str],
) -> Result<Runs> {
    let base = Arc::new(scenario.clone());
    let variants = changes.into_iter().map(|changes| Variant::new(&base, changes)).collect();
    Ok(Experiment::new(variants, replicates, scenario.run.seed)
        .keeping(outcomes, curves)
        .run(&mut Workbench::default())?)
}

/// Runs scenarios over a grid.
pub(crate) fn sweep(scenarios: &[Scenario], inputs: &[Input], curves: &[&str]) -> Result<Sweep> {
    let policies: Vec<_> =
        scenarios.iter().map(|scenario| (scenario.name.clone().unwrap_or_default(), scenario.clone())).collect();
    Ok(epi_study::sweep(&policies, inputs, 2, curves, &mut Workbench::default())?)
}

/// Runs a scenario, keeping all of each replicate.
pub(crate) fn ensemble(scenario: &Scenario, replicates: u64) -> Result<(Layout, Vec<Replicate>)> {
    let scenario = scenario.with([("run.replicates", replicates)])?;
    let (engine, mut kept) = (Arc::from(epi_study::prepare(&scenario)?), Vec::new());
    Workbench::default().ensemble(&scenario, &engine, |_, replicate| {
        kept.push(replicate);
        Ok(())
    })?;
    Ok((engine.layout().clone(), kept))
}
