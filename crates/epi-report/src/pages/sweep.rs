//! The report of a sweep.

use epi_core::statistics::Estimate;
use epi_study::{Sweep, SweepPoint};
use serde_json::Value;

use super::short_key;
use crate::About;
use crate::chart::{Axis, Colour, Panel};
use crate::page::Page;
use crate::words::{self, number, percent, with_interval};

const SHOWN: [&str; 4] = ["infections", "deaths", "doses", "contained"];
const MOST_MAPS: usize = 12;
const MOST_LINES: usize = 14;

fn mean(sweep: &Sweep, point: &SweepPoint, outcome: &str) -> Estimate {
    let found = sweep.outcomes.iter().position(|name| name == outcome).and_then(|position| point.means[position]);
    found.unwrap_or(Estimate { value: f64::NAN, low: f64::NAN, high: f64::NAN })
}

/// The values of the keys from position `first` on.
fn settings(sweep: &Sweep, values: &[Value], first: usize) -> Vec<String> {
    sweep
        .keys
        .iter()
        .zip(values)
        .skip(first)
        .map(|(key, value)| format!("{} = {}", short_key(key), words::value(value)))
        .collect()
}

fn describe(sweep: &Sweep, point: &SweepPoint, first: usize) -> String {
    let policy = (sweep.policies.len() > 1).then(|| sweep.policies[point.policy].clone());
    policy.into_iter().chain(settings(sweep, &point.values, first)).collect::<Vec<_>>().join(", ")
}

fn curves(sweep: &Sweep, outcome: &str) -> Panel {
    let (key, numeric) = (short_key(&sweep.keys[0]), sweep.steps[0].iter().all(Value::is_number));
    let axis = if numeric { key.into() } else { Axis::of_names(key, sweep.steps[0].iter().map(words::value)) };
    let mut panel = Panel::new(
        &words::name(outcome),
        axis,
        if outcome == "contained" {
            Axis::between("Chance", 0.0, 1.0)
        } else {
            format!("Mean {outcome}").as_str().into()
        },
    );
    let lines = sweep.points.chunks(sweep.steps[0].len());
    for (position, line) in lines.clone().step_by(lines.len().div_ceil(MOST_LINES)).enumerate() {
        let mut points: Vec<_> = (0..)
            .zip(line)
            .map(|(step, point)| {
                (point.values[0].as_f64().filter(|_| numeric).unwrap_or(f64::from(step)), mean(sweep, point, outcome))
            })
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (colour, means) = (Colour::series(position), points.iter().map(|(x, mean)| (*x, mean.value)));
        panel.band("", colour, points.iter().map(|(x, mean)| (*x, mean.low.max(0.0), mean.high))).dots(
            "",
            colour,
            2.5,
            means.clone(),
        );
        (if position < 7 { Panel::line } else { Panel::dashed })(
            &mut panel,
            &describe(sweep, &line[0], 1),
            colour,
            means,
        );
    }
    panel
}

/// A grid over the first two keys. `cell` gives each point's colour and text.
fn grid(sweep: &Sweep, title: &str, cell: impl Fn(usize) -> (String, Colour, String, Colour)) -> Panel {
    let axis = |key: usize| Axis::of_names(short_key(&sweep.keys[key]), sweep.steps[key].iter().map(words::value));
    let (mut panel, across) = (Panel::new(title, axis(0), axis(1)), sweep.steps[0].len());
    for point in 0..across * sweep.steps[1].len() {
        let ((label, fill, text, ink), x, y) = (cell(point), (point % across) as f64, (point / across) as f64);
        panel.rectangle(&label, fill, (x - 0.49, y - 0.49), (x + 0.49, y + 0.49));
        if text.len() * across <= 56 {
            panel.text(&text, ink, (x, y));
        }
    }
    panel
}

fn maps(sweep: &Sweep) -> Vec<Panel> {
    let harm = |point: &SweepPoint| mean(sweep, point, &sweep.harm).value;
    let (highest, size) =
        (sweep.points.iter().map(harm).fold(1e-9, f64::max), sweep.steps[0].len() * sweep.steps[1].len());
    let heat = |block: &[SweepPoint]| {
        let title = format!("Mean {} {}", sweep.harm, describe(sweep, &block[0], 2));
        let mut panel = grid(sweep, &title, |point| {
            let (value, shade) = (harm(&block[point]), (harm(&block[point]) / highest).sqrt());
            let text = if value >= 1e4 {
                format!("{:.0}k", value / 1e3)
            } else {
                number(if value > 10.0 { value.round() } else { value })
            };
            (String::new(), Colour::ramp(shade), text, if shade > 0.6 { Colour::WHITE } else { Colour::INK })
        });
        [0.0, 0.5, 1.0]
            .into_iter()
            .for_each(|shade: f64| _ = panel.area(&number(shade * shade * highest), Colour::ramp(shade), []));
        panel
    };
    let mut panels: Vec<Panel> = sweep.points.chunks(size).take(MOST_MAPS).map(heat).collect();
    let (first, second) = sweep.points.split_at(if sweep.policies.len() == 2 { sweep.points.len() / 2 } else { 0 });
    for (first, second) in first.chunks(size).zip(second.chunks(size)).take(MOST_MAPS) {
        panels.push(grid(
            sweep,
            &format!("Which has fewer {} {}", sweep.harm, settings(sweep, &first[0].values, 2).join(", ")),
            |point| {
                let (gap, better) = (
                    harm(&first[point]) - harm(&second[point]),
                    usize::from(harm(&first[point]) > harm(&second[point])),
                );
                let (label, fill) = if gap == 0.0 {
                    ("the same".to_owned(), Colour::GREY)
                } else {
                    (sweep.policies[better].clone(), Colour::series(better))
                };
                (label, fill.faded(0.7), String::new(), Colour::INK)
            },
        ));
    }
    panels
}

pub(crate) fn page(about: &About, sweep: &Sweep) -> Page {
    let mut page = Page::new(format!(
        "Varying {}: {}",
        sweep.keys.join(" and "),
        if sweep.policies.len() > 1 { sweep.policies.join(" against ") } else { about.name.clone() }
    ));
    let harm = |point: &&SweepPoint| mean(sweep, point, &sweep.harm).value;
    let by_harm = |a: &&SweepPoint, b: &&SweepPoint| harm(a).total_cmp(&harm(b));
    let mut sentences = Vec::new();
    if let (Some(least), Some(most)) = (sweep.points.iter().min_by(by_harm), sweep.points.iter().max_by(by_harm)) {
        sentences.push(format!(
            "Mean {} range from {} ({}) to {}.",
            sweep.harm,
            number(harm(&least)),
            describe(sweep, least, 0),
            number(harm(&most))
        ));
    }
    if sweep.policies.len() == 2 && sweep.steps[0].iter().all(Value::is_number) {
        let crossings: Vec<String> =
            sweep.boundary.iter().take(12).map(|values| settings(sweep, values, 0).join(" with ")).collect();
        sentences.push(if crossings.is_empty() {
            format!("The better policy does not change along {}.", sweep.keys[0])
        } else {
            format!("The better policy changes near {}.", crossings.join("; "))
        });
        sentences.extend(
            (!sweep.boundary_is_clear).then(|| {
                "That may be chance: on one side of it, these runs cannot tell the policies apart.".to_owned()
            }),
        );
    }
    page.answer(sentences);
    if sweep.points.iter().any(|point| mean(sweep, point, "capped").value > 0.0) {
        page.warning("Some runs were stopped early at run.stop_at_infections, so means are too low.");
    }
    let row = |point: &SweepPoint| {
        let cell = |outcome: &str| {
            with_interval(mean(sweep, point, outcome), if outcome == "contained" { percent } else { number })
        };
        [describe(sweep, point, 0)].into_iter().chain(SHOWN.map(cell)).collect()
    };
    let header = ["Point", "Infections", "Deaths", "Doses", "Contained"];
    if sweep.points.len() <= 24 {
        page.table(&header, sweep.points.iter().map(row));
    }
    page.heading("Curves").text(format!(
        "Every point met the same {} random outbreaks. Bands are 95% intervals of the mean.",
        sweep.replicates
    ));
    page.charts(
        SHOWN
            .into_iter()
            .filter(|outcome| sweep.points.iter().any(|point| mean(sweep, point, outcome).value > 0.0))
            .map(|outcome| curves(sweep, outcome)),
    );
    if sweep.keys.len() > 1 {
        page.heading("Maps").charts(maps(sweep));
    }
    if sweep.points.len() > 24 {
        page.heading("The points").table(&header, sweep.points.iter().take(500).map(row));
    }
    page
}
