//! `cargo xtask bench`. Every workload is a scenario, run as a user's would be.

mod accuracy;
mod agreement;
mod calibration;
mod country;
mod fits;
pub(crate) mod peers;
pub(crate) mod process;
mod verdicts;
mod workloads;

use std::time::Instant;

use anyhow::{Result, ensure};
use epi_core::statistics::{mean, quantiles};
use epi_core::{Scenario, measure};
use epi_input::Override;

type Benchmark = (&'static str, fn() -> Result<()>);

const BENCHMARKS: [Benchmark; 16] = [
    ("runs", workloads::runs),
    ("starter", workloads::starter),
    ("response", workloads::response),
    ("country", country::run),
    ("scaling", workloads::scaling),
    ("memory", workloads::memory),
    ("reading", workloads::reading),
    ("pairing", accuracy::pairing),
    ("coverage", accuracy::coverage),
    ("agreement", agreement::run),
    ("plans", verdicts::plans),
    ("comparisons", verdicts::comparisons),
    ("projections", fits::coverage),
    ("calibration", calibration::ranges),
    ("options", calibration::options),
    ("fit", fits::speed),
];

pub(crate) fn run(parts: &[String]) -> Result<()> {
    let known = BENCHMARKS.map(|part| part.0);
    ensure!(
        parts.iter().all(|part| known.contains(&part.as_str())),
        "the parts are: {}",
        known.join(", ")
    );
    for (name, part) in BENCHMARKS
        .iter()
        .filter(|(name, _)| parts.is_empty() || parts.iter().any(|part| part == name))
    {
        println!("\n## {name}");
        part()?;
    }
    Ok(())
}

/// A scenario, by its path from the workspace, with `KEY=VALUE` applied.
fn load(path: &str, changes: &[&str]) -> Result<Scenario> {
    Ok(epi_input::load(
        crate::root().join(path).with_extension("toml"),
        &changes
            .iter()
            .map(|&change| Override::new(change, change))
            .collect::<Vec<_>>(),
    )?)
}

/// The median seconds of one run on one thread after a warm-up, and the mean attack rate.
fn time_runs(scenario: &Scenario, repeats: u64, with_building: bool) -> Result<(f64, f64)> {
    let engine = epi_study::prepare(scenario)?;
    let mut runner = engine.runner();
    let mut seconds = Vec::new();
    let mut attack_rates = Vec::new();
    runner.run(1, 0)?;
    for replicate in 1..=repeats {
        let started = Instant::now();
        let result = if with_building {
            epi_study::prepare(scenario)?.run(1, replicate)?
        } else {
            runner.run(1, replicate)?
        };
        seconds.push(started.elapsed().as_secs_f64());
        attack_rates.push(result.total(measure::INFECTIONS) / scenario.people().size() as f64);
    }
    Ok((quantiles(&seconds, [0.5])[0], mean(&attack_rates)))
}
