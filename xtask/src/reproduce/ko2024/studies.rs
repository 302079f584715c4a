//! The grid of Tables 3 to 5, the priorities, and the rank correlations.

use anyhow::Result;
use epi_core::Scenario;
use epi_report::chart::{Axis, Colour, Panel};
use epi_study::sensitivity::{Settings, sensitivity};
use epi_study::{Input, Workbench};

use super::{BASELINE, UNEXPLAINED, parameter};
use crate::reproduce::drawing::{lines, spread};
use crate::reproduce::ledger::Tolerance;
use crate::reproduce::sheet::{Sheet, set, sweep, variants};

const OUTCOMES: [&str; 3] = ["confirmed", "deaths", "peak_severe"];

pub(super) fn grid(sheet: &mut Sheet, baseline: &Scenario) -> Result<()> {
    let counts = [sheet.runs(160, 1000), sheet.runs(20, 1000)];
    for (table, distancing) in [("table3", 0.5), ("table4", 0.6), ("table5", 0.7)] {
        if !sheet.wants(&[table]) {
            continue;
        }
        let readings = [
            (baseline.clone(), "", UNEXPLAINED),
            (
                sheet.scenario("as-printed")?,
                ";reading=printed",
                "The printed traced share of 0.8 does not give the printed results.",
            ),
        ];
        for ((scenario, reading, why), count) in readings.into_iter().zip(counts) {
            let scenario = scenario
                .with([set("model.parameters.distancing", distancing), set("run.replicates", count)].concat())?;
            let inputs = [
                Input::among("model.parameters.growth", [0.05, 0.1, 0.5]),
                Input::among("model.parameters.initial_doses", [1000, 5000, 10_000]),
            ];
            let grid = sweep(&[scenario], &inputs, &[])?;
            for (position, point) in grid.points.iter().enumerate() {
                let case = format!(
                    "distancing={distancing};initial_doses={};growth={}{reading}",
                    point.values[1], point.values[0]
                );
                OUTCOMES.into_iter().for_each(|name| {
                    sheet.check(
                        [table, &case, name],
                        spread(&grid.runs.values(position, name)),
                        Tolerance::RelativeWithEnds(0.08, 0.15),
                        why,
                    )
                });
            }
        }
        sheet.results(table, &format!("Outcomes with contacts cut by {distancing}: means and 95% ranges of {} runs, and of {} for the printed reading.", counts[0], counts[1]))?;
    }
    Ok(())
}

pub(super) fn priorities(sheet: &mut Sheet, scenario: &Scenario) -> Result<()> {
    let orders: [(&str, Vec<usize>); 5] = [
        ("none", Vec::new()),
        ("ascending", (1..=16).collect()),
        ("descending", (1..=16).rev().collect()),
        ("transmissibility", vec![4, 3, 9, 8, 7, 6, 10, 11, 5, 2, 12, 13, 1, 14, 15, 16]),
        ("fatality", vec![1, 11, 12, 13, 14, 15, 16, 4, 5, 6, 7, 8, 9, 10, 2, 3]),
    ];
    let names = |order: &[usize]| {
        order.iter().map(|group| scenario.people().groups()[group - 1].name.clone()).collect::<Vec<_>>()
    };
    let count = sheet.runs(100, 1000);
    let runs = variants(
        scenario,
        orders.iter().map(|(_, order)| set("model.services.mass.priority", names(order))),
        count,
        &OUTCOMES,
        &["confirmed", "severe"],
    )?;
    for (position, (order, _)) in orders.iter().enumerate().skip(1) {
        for name in OUTCOMES {
            sheet.check(
                ["table6", &format!("{BASELINE};priority={order}"), &format!("{name}_ratio")],
                runs.mean(position, name) / runs.mean(0, name),
                Tolerance::Absolute(0.05),
                UNEXPLAINED,
            );
        }
    }
    sheet.results("table6", &format!("Each order of age groups, as a ratio to no order: {count} runs each."))?;
    let curves = |curve: usize| {
        orders
            .iter()
            .zip(&runs.mean_curves)
            .map(move |((order, _), curves)| ((*order).to_owned(), &curves[curve][..250]))
    };
    sheet.figure(
        "fig6",
        "Mean curves under each order of vaccination.",
        2,
        &[
            lines("A. Daily confirmed cases", "Cases a day", curves(0)),
            lines("B. Severe patients", "Patients", curves(1)),
        ],
    )
}

pub(super) fn correlations(sheet: &mut Sheet, scenario: &Scenario) -> Result<()> {
    let names =
        ["declaration_day", "distancing", "isolation_rate_traced", "isolation_rate_untraced", "traced_share", "growth"];
    let input = |name: &str| {
        let usual = parameter(scenario, name)?;
        Ok(Input::between(
            format!("model.parameters.{name}"),
            0.75 * usual,
            if name == "traced_share" { 1.0 } else { 1.25 * usual },
        ))
    };
    let mut settings = Settings::default();
    (settings.samples, settings.outcomes, settings.sobol) =
        (sheet.runs(300, 2000) as usize, OUTCOMES.map(str::to_owned).into(), false);
    let scenario = scenario.with([set("run.method", "euler"), set("run.first_order", false)].concat())?;
    let study = sensitivity(
        &scenario,
        &names.into_iter().map(input).collect::<Result<Vec<_>>>()?,
        &settings,
        &mut Workbench::default(),
    )?;
    let mut panel = Panel::new(
        "Solid for cases, dashed for deaths",
        "Day",
        Axis::between("Size of the partial rank correlation", 0.0, 1.0),
    );
    for (position, influence) in study.influences.iter().enumerate() {
        let (name, colour) = (names[position % names.len()], Colour::series(position % names.len()));
        let why = match name {
            "traced_share" => "A near-zero effect of the traced share is at odds with the paper's own equations.",
            _ => "The paper gives no sampling ranges.",
        };
        sheet.check(
            ["table7", &format!("input={name}"), &format!("prcc_{}", influence.outcome)],
            influence.correlation,
            Tolerance::Absolute(0.1),
            why,
        );
        let sizes = study.days.iter().zip(&influence.over_time).map(|(&day, value)| (day as f64, value.abs()));
        if influence.outcome == "confirmed" {
            panel.line(name, colour, sizes)
        } else {
            panel.dashed("", colour, sizes)
        };
    }
    sheet.results(
        "table7",
        &format!(
            "Partial rank correlations at the end, over {} points of a Latin hypercube, without chance.",
            settings.samples
        ),
    )?;
    sheet.figure("fig7", "How strongly each input is tied to the cases and deaths so far.", 1, &[panel])
}
