//! What a fit refuses before it begins.

use epi_core::message::{Fix, Message, key, message, option, plainly, short_key};
use epi_core::{Calendar, CaseSeries, InputError, Scenario, WarningCode};

use super::FitSettings;
use super::renewal::SERIES;
use crate::input::how_to_write_a_range;
use crate::judge::Judge;
use crate::varying::check_inputs;
use crate::{Input, prepare};

const MOST_DAYS_BEFORE: f64 = 3650.0;
/// A start that is this long before the data is doubted.
const LONG_BEFORE: f64 = 300.0;

/// Where the scenario and the data both have dates, the days between them need not be fitted.
pub(super) fn with_known_start(
    scenario: &Scenario,
    data: &CaseSeries,
    settings: &FitSettings,
) -> Result<FitSettings, InputError> {
    if scenario.situation.is_some() {
        return Err(scenario.error(
            "situation",
            "a fit works out the situation for itself",
            "fit the scenario that this one came from, to all the data",
        ));
    }
    let first = Calendar::starting(data.first_date.as_deref());
    let Some((start, first)) = scenario.calendar().zip(first) else {
        return Ok(settings.clone());
    };
    let days = first.days_since(start);
    if days < 0.0 {
        return Err(scenario.error(
            "run.start_date",
            format!("the data begin before this, on {}", first.date(0.0)),
            message!("make it earlier, or remove it").with_fixes([
                Fix::set("run.start_date", first.date(0.0)),
                Fix::remove("run.start_date"),
            ]),
        ));
    }
    if days > MOST_DAYS_BEFORE {
        let cause = format!(
            "this is {days} days before the data, which begin on {}",
            first.date(0.0)
        );
        let remedy = message!("check its year, or remove it").with_fix(Fix::remove("run.start_date"));
        return Err(scenario.error("run.start_date", cause, remedy));
    }
    if ![FitSettings::default().start, [days; 2]].contains(&settings.start) {
        let cause = message!("this and {} both say when the outbreak began", option("start"));
        return Err(scenario
            .error("run.start_date", cause, "keep one")
            .with_fix(Fix::remove("run.start_date")));
    }
    Ok(FitSettings {
        start: [days; 2],
        ..settings.clone()
    })
}

pub(super) fn check(
    scenario: &Scenario,
    inputs: &[Input],
    data: &CaseSeries,
    settings: &FitSettings,
    judge: &mut Judge,
) -> Result<(), InputError> {
    if scenario.run.start_date.is_some() && settings.start[0] > LONG_BEFORE {
        let text = message!(
            "{} is {} days before the first day of the data. Check its year, since the response is timed from it.",
            key("run.start_date"),
            settings.start[0]
        );
        judge.warn(WarningCode::Data, text);
    }
    if !inputs.is_empty() {
        check_inputs(scenario, inputs)?;
    }
    let middle = inputs
        .iter()
        .map(|input| Ok((&input.key, input.at(scenario, 0.5)?)))
        .collect::<Result<Vec<_>, InputError>>()?;
    let engine = prepare(&scenario.with(middle)?)?;
    judge.hear(scenario, &*engine);
    let daily = engine
        .layout()
        .reported()
        .filter(|(_, measure)| measure.kind == epi_core::MeasureKind::Daily);
    crate::trials::check_outcome(
        &settings.series,
        &daily.map(|(_, measure)| measure.name.clone()).collect::<Vec<_>>(),
    )
    .map_err(|error| error.for_option("series"))?;
    if inputs.is_empty() {
        check_following(scenario, settings, engine.r0())?;
    } else {
        check_varying(settings)?;
    }
    check_settings(settings, data)
}

fn refuse(option: &str, cause: impl Into<Message>, remedy: impl Into<Message>) -> Result<(), InputError> {
    Err(InputError::new(cause, remedy).for_option(option))
}

/// For a fit that follows R from day to day.
fn check_following(scenario: &Scenario, settings: &FitSettings, r0: Option<f64>) -> Result<(), InputError> {
    if !can_follow(scenario, &FitSettings::default()) {
        let remedy = how_to_write_a_range(
            "name the inputs to estimate, as KEY=LOW..HIGH",
            "name the inputs to estimate, as {KEY: (low, high)}",
        );
        let remedy = plainly(remedy, "fit a scenario that has a disease of the usual kind");
        return refuse(
            "vary",
            "a cohort or written-out model has no R that could drift",
            remedy,
        );
    }
    if !can_follow(scenario, settings) {
        let remedy = message!("use cases, deaths or diagnoses, or add {}", option("vary"));
        return refuse("series", "R cannot be followed through this series", remedy);
    }
    if r0 == Some(0.0) {
        let remedy = message!("give it any {} above 0", short_key("disease.r0"));
        return Err(
            InputError::new("a disease that does not spread cannot be matched to cases", remedy).for_key("disease.r0"),
        );
    }
    if settings.runs > 1_000_000 {
        return refuse(
            "runs",
            "this many would not fit in memory",
            "give up to the limit of 1000000",
        );
    }
    Ok(())
}

/// For a fit that estimates some inputs.
fn check_varying(settings: &FitSettings) -> Result<(), InputError> {
    if settings.backtest {
        return refuse(
            "backtest",
            "a backtest scores the fit that follows R",
            message!("leave out {}", option("vary")),
        );
    }
    if settings.pull != FitSettings::default().pull {
        let cause = message!("with {}, the scenario says how R goes on", option("vary"));
        return refuse("pull", cause, "leave out one of the two");
    }
    Ok(())
}

fn check_settings(settings: &FitSettings, data: &CaseSeries) -> Result<(), InputError> {
    let is_within =
        |range: [f64; 2], least: f64, most: f64| least <= range[0] && range[0] <= range[1] && range[1] <= most;
    if !(0.0..=1.0).contains(&settings.pull) {
        return refuse("pull", "this is not a share", "give from 0 to 1");
    }
    if !(0.0..=1.0).contains(&settings.drift) {
        return refuse("drift", "R cannot wander by this much", "give from 0 to 1");
    }
    if settings.report_delay.is_some_and(|days| !(0.0..=60.0).contains(&days)) {
        return refuse("report-delay", "this is not a delay", "give from 0 to 60 days");
    }
    if data.total() <= 0.0 {
        return refuse("cases", "there are no cases in the data", "give at least one");
    }
    if !is_within(settings.reporting, 0.001, 1.0) {
        return refuse(
            "reporting",
            "this is not a range of shares",
            how_to_write_a_range("write it like 0.5..1", "write it like (0.5, 1)"),
        );
    }
    if !is_within(settings.start, 0.0, MOST_DAYS_BEFORE) {
        return refuse(
            "start",
            "this is not a range of days",
            how_to_write_a_range("write it like 0..30", "write it like (0, 30)"),
        );
    }
    if !(20..=10_000).contains(&settings.particles) {
        return refuse(
            "particles",
            "this many particles cannot be used",
            "give from 20 to the limit of 10000",
        );
    }
    if settings.runs < 5 * settings.particles {
        let remedy =
            message!("give at least 5 for each particle").with_fix(Fix::option("runs", 5 * settings.particles));
        return refuse("runs", "these runs are too few", remedy);
    }
    if settings.ahead > 3650 {
        return refuse("ahead", "this is too far ahead", "give up to the limit of 3650 days");
    }
    Ok(())
}

/// Refuses what only a fit that works out where the outbreak stands can honour.
pub(super) fn check_none_needs_today(settings: &FitSettings) -> Result<(), InputError> {
    let given = [
        ("doses", settings.doses.is_some()),
        ("since", settings.since.is_some()),
        ("week-ends", settings.week_ends.is_some()),
    ];
    match given.into_iter().find(|(_, is_given)| *is_given) {
        Some((option, _)) => refuse(
            option,
            "a fit of this model or series cannot honour this",
            "leave it out",
        ),
        None => Ok(()),
    }
}

/// Whether a renewal process can stand for the scenario and its series.
pub(super) fn can_follow(scenario: &Scenario, settings: &FitSettings) -> bool {
    scenario.model.is_none() && scenario.cohort.is_none() && SERIES.contains(&settings.series.as_str())
}
