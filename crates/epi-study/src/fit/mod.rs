//! Fitting a scenario to the cases so far.
//!
//! `renewal` follows the outbreak through its data, which gives R by date and the infections on each day. `past` has an
//! engine measure what the response did to those, and `places` says where they were. `abc` estimates any inputs that are
//! named. `today` writes the scenario that starts where the data end, and `ahead` runs it. `present` joins them up.

mod abc;
mod ahead;
mod backtest;
mod calendar_weeks;
mod checks;
mod doubts;
mod extract;
mod findings;
mod notes;
mod observed;
mod outlook;
mod past;
mod places;
mod present;
mod renewal;
mod report_delay;
mod since;
mod steps;
mod today;

pub use calendar_weeks::CalendarWeeks;
use epi_core::statistics::Estimate;
use epi_core::{Calendar, CaseSeries, Period, Scenario, WarningCode};
pub use findings::{Backtest, Fit, FitSettings, FittedInput, Outlook, PlaceOutlook, ResponseSoFar, Scored};
pub use since::{EarlierFit, Since, WeekSince};

use self::abc::{DRAWS, Posterior};
use self::observed::Observed;
use self::renewal::Filtered;
use crate::judge::Judge;
use crate::varying::without_uncertainty_in;
use crate::{Input, StudyError, Workbench};

/// Fits the `inputs`, the reported share and the start to the data. With no inputs it follows R from day to day.
pub fn fit(
    scenario: &Scenario,
    inputs: &[Input],
    data: &CaseSeries,
    settings: &FitSettings,
    bench: &mut Workbench<'_>,
) -> Result<Fit, StudyError> {
    let scenario = without_uncertainty_in(&scenario.with([("run.fitted", false)])?, inputs)?;
    let (data, notes_on_data) = extract::as_it_stood(data, settings.as_of.as_deref())?;
    let data = &data;
    let mut settings = checks::with_known_start(&scenario, data, settings)?;
    let mut judge = Judge::default();
    for doubt in data.doubt_messages() {
        judge.warn(WarningCode::Data, doubt);
    }
    checks::check(&scenario, inputs, data, &settings, &mut judge)?;
    if let Some(earlier) = &settings.since {
        let calendar = Calendar::starting(data.first_date.as_deref());
        since::first_day_after(earlier, &settings.series, calendar, data.days())?;
    }
    let observed = Observed::new(data, &settings, &mut judge)?;
    let Posterior {
        inputs: estimates,
        stretches,
        fitted,
        tolerances,
        effective_particles,
    } = match inputs {
        [] => as_given(&settings),
        _ => estimate(&scenario, inputs, &observed, &mut settings, bench)?,
    };
    let mut fit = Fit {
        data: data.clone(),
        inputs: estimates,
        warnings: Vec::new(),
        outlook: None,
        backtest: None,
        since: None,
        notes: observed.notes.clone(),
        typed_notes: Vec::new(),
        arrived: observed.arrived.clone(),
        today: None,
        settings,
        stretches,
        fitted,
        tolerances,
        effective_particles,
    };
    for note in notes_on_data {
        fit.add_note(note);
    }
    let mut today = None;
    if !checks::can_follow(&scenario, &fit.settings) {
        checks::check_none_needs_today(&fit.settings)?;
        fit.notes
            .push("A situation cannot be worked out for this model or series, so there is no today.toml.".to_owned());
    } else {
        let (filtered, from_today) = present::add(&mut fit, &scenario, &observed, &mut judge, bench.cancellation())?;
        today = Some(from_today);
        if inputs.is_empty() {
            add_stretches(&mut fit, &observed, &filtered);
        }
        fit.since = since::compare(&fit, &observed, &mut judge)?;
    }
    let (held, seen) = fit.stretches_held();
    if 10 * held < 7 * seen {
        judge.warn(
            WarningCode::Misfit,
            "The model misses much of the data, so do not trust its estimates or its projection.",
        );
    }
    let doubts = judge.so_far();
    fit.today = today.map(|today| today::with_doubts(&today, doubts)).transpose()?;
    if fit
        .backtest
        .as_ref()
        .is_some_and(|backtest| backtest.projections.is_empty())
    {
        judge.warn(
            WarningCode::Data,
            "The data are too short for a backtest, which needs about five complete weeks.",
        );
    }
    fit.warnings = judge.finish();
    Ok(fit)
}

/// Data that begin well into an outbreak press the start against its usual range, which would bias every other input.
/// Unless the user chose that range, the fit is then made again with a wider one.
fn estimate(
    scenario: &Scenario,
    inputs: &[Input],
    observed: &Observed,
    settings: &mut FitSettings,
    bench: &mut Workbench<'_>,
) -> Result<Posterior, StudyError> {
    let posterior = abc::estimate(scenario, inputs, observed, settings, bench)?;
    let usual = FitSettings::default().start;
    let start = posterior.inputs[inputs.len() + 1].estimate.value;
    if settings.start_is_given || settings.start != usual || start < 0.8 * usual[1] {
        return Ok(posterior);
    }
    settings.start[1] *= 4.0;
    abc::estimate(scenario, inputs, observed, settings, bench)
}

/// With no inputs to vary, nothing is learnt of the share reported or of the start.
fn as_given(settings: &FitSettings) -> Posterior {
    let input = |key: &str, [low, high]: [f64; 2]| {
        let draws: Vec<f64> = (0..DRAWS)
            .map(|draw| low + (high - low) * (draw as f64 + 0.5) / DRAWS as f64)
            .collect();
        FittedInput {
            key: key.to_owned(),
            range: [low, high],
            estimate: Estimate::of_draws(&draws),
            poorly_informed: high > low,
            draws,
        }
    };
    let start = if settings.start == FitSettings::default().start && !settings.start_is_given {
        [0.0; 2]
    } else {
        settings.start
    };
    Posterior {
        inputs: vec![input("reporting", settings.reporting), input("start", start)],
        stretches: Vec::new(),
        fitted: Vec::new(),
        tolerances: Vec::new(),
        effective_particles: 0.0,
    }
}

/// The filter's blocks and the weeks ahead, instead of those that named inputs would have given.
fn add_stretches(fit: &mut Fit, observed: &Observed, filtered: &Filtered) {
    for (block, step) in observed.blocks.iter().zip(&filtered.steps) {
        let as_seen = Estimate {
            value: block.cases,
            low: block.cases,
            high: block.cases,
        };
        fit.stretches.push(*block);
        fit.fitted.push(if step.fitted.is_empty() {
            as_seen
        } else {
            Estimate::of_draws(&step.fitted)
        });
    }
    if let Some(outlook) = &fit.outlook {
        for week in 0..outlook.weeks.len() {
            fit.stretches.push(Period {
                first_day: observed.days() + 7 * week,
                days: 7,
                cases: 0.0,
            });
            fit.fitted.push(outlook.week(week));
        }
    }
    // Particles with the same R are copies of one.
    let mut rs: Vec<u64> = filtered
        .particles
        .iter()
        .map(|particle| particle.log_r.to_bits())
        .collect();
    rs.sort_unstable();
    rs.dedup();
    fit.effective_particles = rs.len() as f64;
}
