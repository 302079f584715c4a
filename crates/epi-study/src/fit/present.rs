//! From the data to where the outbreak stands, the weeks ahead and `today.toml`.

use epi_core::message::{key, message, option, plainly};
use epi_core::random::{Address, Purpose};
use epi_core::statistics::Estimate;
use epi_core::{InputError, Scenario};

use super::calendar_weeks::Weeks;
use super::findings::Fit;
use super::observed::Observed;
use super::past::{ALERT, Draw, Record};
use super::places::Whereabouts;
use super::renewal::{Filtered, Model, Profile, Spread, mean_day};
use super::steps::{Work, acts_on_spread, transmission_of};
use super::today::{Done, State, Today};
use super::{FitSettings, ahead, backtest, doubts, notes, outlook, today};
use crate::input::number_for;
use crate::judge::Judge;
use crate::varying::without_uncertainty_in;
use crate::{Cancellation, Input, StudyError, prepare};

/// The courses along which the engine measures the response, and the runs that show what it has done so far.
const PILOT_COURSES: usize = 64;
const RUNS_SO_FAR: usize = 5;
/// Assumptions: how far the logarithm of transmission may be from that of a draw whose R0 has a range, and has none.
const WITH_A_RANGE: f64 = 0.05;
const WITH_NO_RANGE: f64 = 0.12;

/// Adds the outlook to a fit that has its inputs. Gives the filter's findings, and the scenario that starts today.
pub(super) fn add(
    fit: &mut Fit,
    scenario: &Scenario,
    observed: &Observed,
    judge: &mut Judge,
    cancellation: &Cancellation,
) -> Result<(Filtered, Scenario), StudyError> {
    let settings = FitSettings {
        pull: if fit.varied().is_empty() {
            fit.settings.pull
        } else {
            0.0
        },
        ..fit.settings.clone()
    };
    let calendar_weeks = Weeks::of_calendar(&settings, &fit.data)?;
    let typical = at_medians(scenario, fit)?;
    // Every engine of the fit shares this one's people.
    let engine = prepare(&typical)?;
    let profile = Profile::new(&typical, &settings.series)?;
    let chance_counted: f64 = profile.counted.iter().sum();
    let work = Work {
        whereabouts: Whereabouts::new(&typical, &fit.data, judge),
        profile: &profile,
        fit,
        scenario,
        cancellation,
    };
    let susceptible = susceptible(&typical)? * work.share_within_reach();
    // A fit's inputs are those that were named, and then the share reported and the start.
    let reporting = &fit.inputs[fit.varied().len()].draws;
    let shares = possible_shares(&typical, reporting, observed.total() / chance_counted, susceptible)?;
    let per_report = 1.0 / (observed.share_on(observed.days(), Estimate::of_draws(&shares).value) * chance_counted);
    let mut record = work.record(&typical, observed, per_report, judge)?;

    let is_guided = typical.ever_has(acts_on_spread) || !fit.varied().is_empty() || settings.doses.is_some();
    let imports = imports_by_day(&record, settings.ahead + 7);
    let is_start_known = settings.start[0] == settings.start[1] && !observed.opens_part_way;
    let begins_as_stated = is_start_known && (is_guided || imports.iter().any(|&people| people > 0.0));
    let free = Model {
        profile: &profile,
        observed,
        settings: &settings,
        shares: &shares,
        susceptible,
        r0: engine.r0().unwrap_or(1.0),
        seed: typical.run.seed,
        spread: Spread::Free,
        data_start: record.data_start,
        imports: &imports,
        introduction: begins_as_stated.then(|| record.introduction(&fit.data)),
    };
    let stream = &mut Address::new(free.seed, 0).purpose(Purpose::Design).stream(4);
    let first_look = FitSettings {
        backtest: false,
        runs: settings.runs / 3,
        ..settings.clone()
    };
    let mut followed = work.follow(&Model {
        settings: if is_guided { &first_look } else { &settings },
        ..free
    })?;
    let pilots = work.courses(&record, &followed, PILOT_COURSES, stream);

    let (priors, began) = work.priors(&mut record, &pilots, is_guided)?;
    let draws = match is_guided {
        true => priors.draws(&record),
        false => vec![Draw::as_stated()],
    };
    let guides = record.guides(&draws, &pilots, &profile, &settings.series, cancellation)?;
    let has_range = draws[0].values.iter().any(|(key, _)| key == "disease.r0");
    let mut model = free;
    if is_guided {
        model.spread = Spread::Guided(&guides, if has_range { WITH_A_RANGE } else { WITH_NO_RANGE });
        followed = work.follow(&model)?;
    }
    let filtered = &followed.filtered;
    doubts::raise(observed, filtered, judge);

    let courses = work.courses(&record, &followed, settings.particles, stream);
    let paths: Vec<Vec<f64>> = courses.iter().map(|course| record.all_infections(course)).collect();
    let scale = match is_guided {
        true => outlook::scale_of_r(&profile, &paths, &guides, began),
        false => vec![1.0; record.days],
    };
    let states: Vec<State> = (filtered.particles.iter().zip(courses))
        .map(|(particle, course)| State {
            course,
            draw: particle.draw,
            r: particle.r() * scale[record.days - 1],
            transmission: transmission_of(particle, &guides),
            is_steady: particle.is_steady,
            slowing: particle.slowing,
        })
        .collect();
    let record = today::at_medians(&record, &draws, &states)?;
    let so_far = states.iter().take(RUNS_SO_FAR).map(|state| state.course.clone());
    let done = Done::read(&record, &work.retrace(&record, &Vec::from_iter(so_far))?);
    let today = Today {
        original: scenario,
        fit,
        record: &record,
        done: &done,
        draws: &draws,
        states: &states,
        is_guided,
        pull: settings.pull,
    }
    .scenario()?;

    let mut outlook = outlook::now(&model, filtered, &scale, stream);
    let so_far = work.response_so_far(
        filtered,
        &draws,
        &guides,
        &priors,
        began.map(|day| day - record.data_start as f64),
        free.r0,
    );
    if !outlook.too_few {
        notes::doubt_ranges(&so_far, free.r0, judge);
    }
    outlook.response = typical.ever_has(acts_on_spread).then_some(so_far);
    let weeks = Weeks::ahead(&settings);
    if weeks.count > 0 && (is_guided || !typical.response.is_empty() || !followed.local.is_empty()) {
        let reporting = ahead::Reporting {
            series: &settings.series,
            observed,
            particles: &filtered.particles[..states.len()],
            local: &Vec::from_iter((0..states.len()).map(|state| followed.local_to(state))),
        };
        let generation = (mean_day(&profile.generation_if_isolating).round() as usize).max(1);
        let ahead = ahead::run(&today, weeks, calendar_weeks, generation, &reporting, cancellation)?;
        if began.is_some() && outlook.response.is_some() {
            outlook::take_r_from_runs(&mut outlook, &paths, generation, &ahead.next_generation);
        }
        outlook::add_runs(&mut outlook, ahead, &typical, &work.whereabouts, judge);
    } else {
        let project = |weeks| model.project_weeks(&filtered.particles, weeks, &mut stream.clone(), cancellation);
        outlook::add_futures(&mut outlook, &project(weeks)?);
        if let Some(weeks) = calendar_weeks {
            outlook::add_calendar_weeks(&mut outlook, weeks, &project(weeks)?, &[]);
        }
    }

    let notes = notes::of_the_past(&record, &done, fit, judge);
    let is_alert_estimated = !priors.alerts.is_empty();
    if settings.backtest {
        fit.backtest = Some(backtest::backtest(observed, filtered, cancellation)?);
    }
    let shifted = outlook.calendar_weeks.as_ref().filter(|weeks| weeks.gap > 0);
    if let Some((weeks, first)) = shifted.zip(fit.calendar()) {
        fit.add_note(weeks.note(first.from_day(fit.data.days() as f64)));
    }
    fit.outlook = Some(outlook);
    if is_alert_estimated {
        fit.add_note(message!(
            "Nothing says on which day the outbreak was recognised, so that is estimated. Give {}, or dates of report, to \
             narrow the ranges.",
            key(ALERT)
        ));
    }
    for note in notes {
        fit.add_note(note);
    }
    Ok((followed.filtered, today))
}

/// The imports so far, and the scenario's own for so many days more.
fn imports_by_day(record: &Record, days_ahead: usize) -> Vec<f64> {
    let mut imports = record.imports();
    imports.resize(record.days + days_ahead, 0.0);
    for import in &record.scenario.introduction.imports {
        let day = record.scenario_start + import.day;
        if let Some(people) = imports.get_mut(day).filter(|_| day >= record.days) {
            *people += import.cases as f64;
        }
    }
    imports
}

/// The scenario with each fitted input at its median, and nothing drawn.
fn at_medians(scenario: &Scenario, fit: &Fit) -> Result<Scenario, InputError> {
    let drawn: Vec<Input> = scenario
        .uncertain
        .iter()
        .map(|input| Input::between(&input.key, 0.0, 1.0))
        .collect();
    let mut medians: Vec<(&str, f64)> = fit
        .varied()
        .iter()
        .map(|input| (input.key.as_str(), input.estimate.value))
        .collect();
    for input in &scenario.uncertain {
        let values: Vec<f64> = input
            .between
            .into_iter()
            .flatten()
            .chain(input.values.iter().flatten().copied())
            .collect();
        medians.push((&input.key, Estimate::of_draws(&values).value));
    }
    let mut changes = Vec::new();
    for (key, median) in medians {
        changes.push((key, number_for(scenario, key, median)?));
    }
    without_uncertainty_in(scenario, &drawn)?.with(changes)
}

fn susceptible(scenario: &Scenario) -> Result<f64, InputError> {
    let mut susceptible = 0.0;
    for (size, immune) in scenario.people().sizes().iter().zip(scenario.immune_shares()?) {
        susceptible += size - (size * immune).round();
    }
    Ok(susceptible.floor())
}

/// Those of some shares reported that leave enough people for so many `infections` to have been counted.
fn possible_shares(
    scenario: &Scenario,
    shares: &[f64],
    infections: f64,
    susceptible: f64,
) -> Result<Vec<f64>, InputError> {
    let possible: Vec<f64> = shares
        .iter()
        .copied()
        .filter(|share| infections / share <= susceptible)
        .collect();
    if possible.is_empty() {
        let cause = format!(
            "the data stand for at least {infections:.0} infections, and only {susceptible} people can be infected"
        );
        let share_reported = plainly(option("reporting"), "share of cases reported");
        let remedy = message!(
            "give the population that the data cover, or a higher {}",
            share_reported
        );
        return Err(scenario.locate(InputError::new(cause, remedy).for_key("population")));
    }
    Ok(possible)
}
