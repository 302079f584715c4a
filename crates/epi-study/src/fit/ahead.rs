//! The weeks ahead, from runs of the scenario that starts today.

use epi_core::random::{Address, Purpose};
use epi_core::run::Extent;
use epi_core::scenario::EngineKind;
use epi_core::scenario::key_facts::{KeyFacts, Mark};
use epi_core::{Event, Replicate, Scenario, measure};
use rayon::prelude::*;

use super::calendar_weeks::Weeks;
use super::observed::Observed;
use super::renewal::Particle;
use crate::needs::{Meter, Needs, Usage};
use crate::varying::without_draws_of;
use crate::{Cancellation, StudyError, prepare};

/// Each state is run this many times, unless the runs are large.
const RUNS_A_STATE: usize = 2;
/// Runs are made so many at a time. On individuals, no more are begun once they have had so many infections in all.
const BATCH: usize = 50;
const FEWEST_RUNS: usize = 100;
const MOST_INFECTIONS: f64 = 400_000.0;

/// One run's counts by week, as they would be reported.
struct Reports {
    in_all: Vec<f64>,
    by_place: Vec<Vec<f64>>,
}

/// One run.
struct Future {
    weeks: Reports,
    calendar_weeks: Option<Reports>,
    infections: f64,
    /// Those of its first generation that were not imported.
    next_generation: f64,
    is_capped: bool,
    usage: Usage,
}

/// The reports of all the runs.
pub(super) struct Counts {
    /// By run and week.
    pub in_all: Vec<Vec<f64>>,
    /// By place, run and week.
    pub by_place: Vec<Vec<Vec<f64>>>,
}

impl Counts {
    fn of<'a>(runs: impl Iterator<Item = &'a Reports>, places: usize) -> Self {
        let mut in_all = Vec::new();
        let mut by_place = vec![Vec::new(); places];
        for run in runs {
            in_all.push(run.in_all.clone());
            for (runs, own) in by_place.iter_mut().zip(&run.by_place) {
                runs.push(own.clone());
            }
        }
        Self { in_all, by_place }
    }
}

/// Equally likely futures.
pub(super) struct Ahead {
    pub weeks: Counts,
    pub calendar_weeks: Option<(Weeks, Counts)>,
    /// By run, the people who were infected here in as many days as one generation takes.
    pub next_generation: Vec<f64>,
    pub share_capped: f64,
    pub needs: Needs,
}

/// How the cases of each state would be reported.
pub(super) struct Reporting<'a> {
    pub series: &'a str,
    pub observed: &'a Observed,
    /// By state: its particle, and each place's own if it has one.
    pub particles: &'a [Particle],
    pub local: &'a [Vec<Option<&'a Particle>>],
}

pub(super) fn run(
    today: &Scenario,
    weeks: Weeks,
    calendar_weeks: Option<Weeks>,
    generation: usize,
    reporting: &Reporting<'_>,
    cancellation: &Cancellation,
) -> Result<Ahead, StudyError> {
    let days = (7 * weeks.count).max(generation);
    let imports = today.resolved()["introduction"]["imports"]
        .as_array()
        .into_iter()
        .flatten();
    let imports = Vec::from_iter(
        imports
            .filter(|import| import["day"].as_f64() < Some(days as f64))
            .cloned(),
    );
    let today = today.with([
        ("run.days", days.into()),
        ("introduction.imports", serde_json::Value::from(imports)),
    ])?;
    // How many die has no bearing on the cases, and drawing it would mean building an engine for every run.
    let ranges = today.uncertain.iter().map(|input| input.key.as_str());
    let idle = ranges.filter(|key| KeyFacts::nearest(key).has(Mark::Severity) && reporting.series != "deaths");
    let today = without_draws_of(&today, &Vec::from_iter(idle))?;
    let engine = prepare(&today)?;
    let layout = engine.layout();
    let meter = Meter::new(&today, layout);
    let series = layout.position(reporting.series).unwrap_or(measure::CASES);
    let seed = today.run.seed;
    let soon = today
        .introduction
        .imports
        .iter()
        .filter(|import| import.day < generation);
    let imported: f64 = soon.map(|import| import.cases as f64).sum();
    let one = |number: usize| {
        let results = cancellation.run(&mut *engine.runner(), seed, number as u64, Extent::TO_LAST_DAY)?;
        let report = |weeks| reporting.report(&results, series, weeks, Address::new(seed, number as u64), number);
        Ok(Future {
            weeks: report(weeks),
            calendar_weeks: calendar_weeks.map(report),
            infections: results.total(measure::INFECTIONS),
            next_generation: results.series(measure::INFECTIONS)[..generation].iter().sum::<f64>() - imported,
            is_capped: results.capped,
            usage: meter.read(layout, &results),
        })
    };

    let wanted = RUNS_A_STATE * reporting.particles.len();
    let has_individuals = matches!(today.run.engine, EngineKind::Network | EngineKind::Agent);
    let mut futures: Vec<Future> = Vec::new();
    while futures.len() < wanted {
        let batch = (futures.len()..wanted.min(futures.len() + BATCH)).into_par_iter();
        futures.extend(batch.map(one).collect::<Result<Vec<_>, StudyError>>()?);
        let infections: f64 = futures.iter().map(|future| future.infections).sum();
        if has_individuals && futures.len() >= FEWEST_RUNS && infections > MOST_INFECTIONS {
            break;
        }
    }
    let places = layout.places.len();
    let by_calendar = futures.iter().filter_map(|future| future.calendar_weeks.as_ref());
    Ok(Ahead {
        weeks: Counts::of(futures.iter().map(|future| &future.weeks), places),
        calendar_weeks: calendar_weeks.map(|weeks| (weeks, Counts::of(by_calendar, places))),
        next_generation: futures.iter().map(|future| future.next_generation.max(0.0)).collect(),
        share_capped: futures.iter().filter(|future| future.is_capped).count() as f64 / futures.len() as f64,
        needs: meter.needs(layout, &Vec::from_iter(futures.into_iter().map(|future| future.usage))),
    })
}

impl Reporting<'_> {
    fn report(&self, results: &Replicate, series: usize, weeks: Weeks, address: Address, number: usize) -> Reports {
        let state = number % self.particles.len();
        let particle = &self.particles[state];
        let stream = &mut address.purpose(Purpose::Design).stream(4);
        // A run that was stopped is taken to go on as on its last whole day.
        let stopped = results.log.iter().find(|entry| entry.event == Event::Capped);
        let last_day = stopped.map_or(usize::MAX, |entry| entry.day.saturating_sub(1));
        let mut in_all = vec![0.0; weeks.count];
        let mut by_place = Vec::new();
        for (position, place) in results.places.iter().enumerate() {
            let own = self.local[state].get(position).copied().flatten().unwrap_or(particle);
            let mut counts = Vec::new();
            for (week, total) in in_all.iter_mut().enumerate() {
                let first_day = weeks.gap + 7 * week;
                let cases: f64 = (first_day..first_day + 7)
                    .map(|day| place.value(series, day.min(last_day)))
                    .sum();
                let share = self
                    .observed
                    .share_on(self.observed.days() + first_day + 3, particle.share);
                let whole = (cases + stream.uniform()).floor();
                let reported = stream.binomial(whole, share);
                *total += reported;
                counts.push((reported * own.noise.factor(stream)).round());
            }
            by_place.push(counts);
        }
        for total in &mut in_all {
            *total = (*total * particle.noise.factor(stream)).round();
        }
        Reports { in_all, by_place }
    }
}
