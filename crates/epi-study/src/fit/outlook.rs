//! Summing up the particles and the futures.

use epi_core::message::{key, message};
use epi_core::random::Stream;
use epi_core::statistics::{Estimate, FORECAST_LEVELS, mean, quantiles};
use epi_core::{Scenario, WarningCode};

use super::ahead::Ahead;
use super::calendar_weeks::{CalendarWeeks, Weeks};
use super::findings::{Outlook, PlaceOutlook};
use super::past::spread_over;
use super::places::Whereabouts;
use super::renewal::{Filtered, Guide, Model, Particle, Profile, mean_day, weights_for};
use crate::judge::Judge;

/// Fewer cases than this show no trend.
const FEWEST_FOR_A_TREND: f64 = 5.0;

/// By day, what turns a guided R into the people whom each case infects.
///
/// A guide sets one day's infections against all who would be infectious with no response. That swings with each wave of
/// cases, and under a response many of those are in isolation. So the infections of a generation's days around it are set
/// against those who were really spreading, without mixing the days before the response and those under it.
pub(super) fn scale_of_r(profile: &Profile, paths: &[Vec<f64>], guides: &[Guide], began: Option<f64>) -> Vec<f64> {
    let days = paths[0].len();
    let began = began.map_or(days, |day| day as usize);
    let [mut unchecked, mut spreading] = [vec![0.0; days], vec![0.0; days]];
    for path in paths {
        spread_over(&mut unchecked, path, &profile.generation);
        spread_over(&mut spreading, path, &profile.generation_if_isolating);
    }
    spreading[..began].copy_from_slice(&unchecked[..began]);
    let usual = |day: usize| guides.iter().map(|guide| guide.prior * guide.r_on(day)).sum::<f64>();
    let usual: Vec<f64> = (0..days).map(usual).collect();
    let r0: f64 = guides.iter().map(|guide| guide.prior * guide.r0).sum();
    let reach = (mean_day(&profile.generation) / 2.0) as usize;
    let scale = |day: usize| {
        let (first, end) = if day < began { (0, began) } else { (began, days) };
        let near = day.saturating_sub(reach).max(first)..(day + reach + 1).min(end);
        let infections: f64 = near.clone().map(|day| usual[day] * unchecked[day]).sum();
        let cases: f64 = spreading[near].iter().sum();
        let r = if cases > 0.0 { infections / cases } else { usual[day] };
        if usual[day] > 0.0 { r.min(r0) / usual[day] } else { 1.0 }
    };
    (0..days).map(scale).collect()
}

/// Where the outbreak stands, with no weeks ahead yet. `scale` is that of R.
pub(super) fn now(model: &Model<'_>, filtered: &Filtered, scale: &[f64], stream: &mut Stream) -> Outlook {
    let profile = model.profile;
    let particles = &filtered.particles;
    let rs: Vec<f64> = particles
        .iter()
        .map(|particle| particle.r() * scale[scale.len() - 1])
        .collect();
    // Those whom a dose has cured are no longer infected, and the data show how many they are only where they count cases.
    let still_infected = |particle: &Particle| match model.settings.series.as_str() {
        "cases" => model.counted(particle, 1).min(1.0),
        _ => 1.0,
    };
    let mut with_chances = |chances: &[f64]| {
        let mut people_of = |particle: &Particle| {
            let kept = still_infected(particle);
            let by_age = particle.infections.iter().rev().zip(chances);
            by_age
                .map(|(&people, chance)| stream.binomial(people, (kept * chance).min(1.0)))
                .sum()
        };
        Estimate::of_draws(&Vec::from_iter(particles.iter().map(&mut people_of)))
    };
    let scaled = |(day, draws): (usize, &Vec<f64>)| {
        let factor = scale[model.data_start + day];
        (
            day,
            Estimate::of_draws(&Vec::from_iter(draws.iter().map(|r| r * factor))),
        )
    };
    let known = filtered.rs.iter().enumerate().filter(|(_, draws)| !draws.is_empty());
    Outlook {
        r: Estimate::of_draws(&rs),
        chance_growing: mean(&Vec::from_iter(rs.iter().map(|&r| f64::from(r > 1.0)))),
        incubating: with_chances(&profile.incubating),
        ill: with_chances(&profile.ill),
        r_by_day: known.map(scaled).collect(),
        lag: mean_day(&profile.counted),
        weeks: Vec::new(),
        first_weeks: Estimate::of_draws(&[0.0]),
        first_weeks_quartiles: None,
        awaited: awaited(model, particles, stream),
        too_few: model.observed.total() < FEWEST_FOR_A_TREND,
        response: None,
        places: Vec::new(),
        regions_of: None,
        needs: None,
        calendar_weeks: None,
    }
}

/// Under a response, one day's R swings with the waves of cases and the queues. So R is instead the next generation of
/// infections over the last, in each run from today. That cannot disagree with the weeks ahead.
pub(super) fn take_r_from_runs(outlook: &mut Outlook, paths: &[Vec<f64>], generation: usize, next: &[f64]) {
    let by_the_day = outlook.r.value;
    let of_run = |(run, next): (usize, &f64)| {
        let last: f64 = paths[run % paths.len()].iter().rev().take(generation).sum();
        // With next to nobody infected, it is still that of the day.
        (next + by_the_day) / (last + 1.0)
    };
    let rs: Vec<f64> = next.iter().enumerate().map(of_run).collect();
    outlook.r = Estimate::of_draws(&rs);
    outlook.chance_growing = mean(&Vec::from_iter(rs.iter().map(|&r| f64::from(r > 1.0))));
}

/// The cases of the last days whose reports have yet to come.
fn awaited(model: &Model<'_>, particles: &[Particle], stream: &mut Stream) -> Option<Estimate> {
    let observed = model.observed;
    let incomplete = observed
        .arrived
        .iter()
        .rev()
        .take_while(|&&share| share < 0.999)
        .count();
    let days = incomplete.min(model.profile.days());
    if days == 0 {
        return None;
    }
    let missing = observed.arrived[observed.days() - days..]
        .iter()
        .map(|share| 1.0 - share);
    let weights = weights_for(&model.profile.counted, missing);
    let mut draws = Vec::new();
    for particle in particles {
        let share = observed.share_on(observed.days() - 1, particle.share);
        draws.push(
            particle
                .noise
                .report(share * model.expected(particle, &weights, days), stream),
        );
    }
    Some(Estimate::of_draws(&draws))
}

/// The quantiles of each week of some futures, and their first four weeks together.
fn summed_up(futures: &[Vec<f64>]) -> (Vec<[f64; 23]>, Estimate) {
    let of_week = |week: usize| {
        let counts: Vec<f64> = futures.iter().map(|future| future[week]).collect();
        quantiles(&counts, FORECAST_LEVELS).map(f64::round)
    };
    let weeks = (0..futures[0].len()).map(of_week).collect();
    (weeks, Estimate::of_draws(&first_four_weeks(futures)))
}

fn first_four_weeks(futures: &[Vec<f64>]) -> Vec<f64> {
    futures.iter().map(|future| future.iter().take(4).sum()).collect()
}

/// Adds the weeks ahead, from equally likely counts by week.
pub(super) fn add_futures(outlook: &mut Outlook, futures: &[Vec<f64>]) {
    (outlook.weeks, outlook.first_weeks) = summed_up(futures);
    outlook.first_weeks_quartiles = Some(quantiles(&first_four_weeks(futures), [0.25, 0.75]));
}

/// The same for calendar weeks, with the futures of each of the outlook's places.
pub(super) fn add_calendar_weeks(outlook: &mut Outlook, weeks: Weeks, in_all: &[Vec<f64>], by_place: &[Vec<Vec<f64>>]) {
    let by_place = by_place.iter().take(outlook.places.len());
    outlook.calendar_weeks = Some(CalendarWeeks {
        gap: weeks.gap,
        weeks: summed_up(in_all).0,
        by_place: by_place.map(|futures| summed_up(futures).0).collect(),
    });
}

/// Adds the weeks ahead, as the runs of an engine have them.
pub(super) fn add_runs(
    outlook: &mut Outlook,
    ahead: Ahead,
    scenario: &Scenario,
    whereabouts: &Whereabouts,
    judge: &mut Judge,
) {
    add_futures(outlook, &ahead.weeks.in_all);
    for ((row, cases), futures) in scenario
        .places()
        .rows
        .iter()
        .zip(&whereabouts.cases)
        .zip(&ahead.weeks.by_place)
    {
        let (weeks, first_weeks) = summed_up(futures);
        let has_cases = first_four_weeks(futures)
            .into_iter()
            .map(|cases| f64::from(cases > 0.0));
        outlook.places.push(PlaceOutlook {
            name: row.name.clone(),
            site: (row.size, row.longitude.zip(row.latitude)),
            cases: cases.iter().sum(),
            chance_of_cases: mean(&Vec::from_iter(has_cases)),
            weeks,
            first_weeks,
        });
    }
    if let Some((weeks, counts)) = &ahead.calendar_weeks {
        add_calendar_weeks(outlook, *weeks, &counts.in_all, &counts.by_place);
    }
    let country = scenario.country().filter(|_| scenario.has_bundled_regions());
    outlook.regions_of = country.map(|country| country.code.to_owned());
    outlook.needs = Some(ahead.needs).filter(|needs| !needs.resources.is_empty());
    if ahead.share_capped > 0.05 {
        let text = message!(
            "{:.0}% of the projection's runs were stopped at {}, and were taken to grow no more. So its later weeks, and \
             what they need, are too low. Raise that limit, or fit on counts of people.",
            100.0 * ahead.share_capped,
            key("run.stop_at_infections")
        );
        judge.warn(WarningCode::Capped, text);
    }
}
