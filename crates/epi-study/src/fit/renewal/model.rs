//! A renewal process that is being tied to some data, and its projections.

use epi_core::Drift;
use epi_core::random::Stream;

use super::particle::{Particle, weights_for};
use super::profile::Profile;
use crate::cancel::Cancellation;
use crate::error::StudyError;
use crate::fit::calendar_weeks::Weeks;
use crate::fit::findings::FitSettings;
use crate::fit::observed::Observed;

/// What an engine says of each day, under one draw of the inputs. Later days are like the last.
#[derive(Debug, Clone)]
pub(in crate::fit) struct Guide {
    pub r: Vec<f64>,
    /// What multiplies the count that the infections would give with no response. It is empty if nothing does.
    pub counted: Vec<f64>,
    /// Its chance before the data are seen, and its R0.
    pub prior: f64,
    pub r0: f64,
    /// The first day whose infected will spread under the response, and how evenly they will, as a dispersion.
    pub uneven_from: Option<(usize, f64)>,
}

fn on(by_day: &[f64], day: usize) -> f64 {
    by_day.get(day).or(by_day.last()).copied().unwrap_or(1.0)
}

impl Guide {
    pub(in crate::fit) fn r_on(&self, day: usize) -> f64 {
        on(&self.r, day)
    }
}

/// What R follows.
#[derive(Clone, Copy)]
pub(in crate::fit) enum Spread<'a> {
    /// Nothing: it wanders and jumps.
    Free,
    /// One of some guides, times a factor whose logarithm has this standard deviation. In a few particles that wanders.
    Guided(&'a [Guide], f64),
    /// That of all places together, from which one place's strays and returns.
    Local(&'a Guide),
}

#[derive(Clone, Copy)]
pub(in crate::fit) struct Model<'a> {
    pub profile: &'a Profile,
    pub observed: &'a Observed,
    pub settings: &'a FitSettings,
    /// Equally likely shares of the cases that are reported.
    pub shares: &'a [f64],
    pub susceptible: f64,
    pub r0: f64,
    pub seed: u64,
    pub spread: Spread<'a>,
    /// The first day of the data, on the clock of the guides and of the next two.
    pub data_start: usize,
    /// The infections from outside on each day, the days ahead included.
    pub imports: &'a [f64],
    /// The day and the number of the scenario's first cases, if its days are known to be the outbreak's.
    pub introduction: Option<(usize, f64)>,
}

/// Some days whose cases are counted together.
struct Span {
    days: usize,
    /// For [`Particle::weighed`].
    weights: Vec<f64>,
}

impl Model<'_> {
    pub(super) fn guide_of(&self, particle: &Particle) -> Option<&Guide> {
        match self.spread {
            Spread::Free => None,
            Spread::Guided(guides, _) => Some(&guides[particle.draw]),
            Spread::Local(guide) => Some(guide),
        }
    }

    pub(super) fn advance_a_day(&self, particle: &mut Particle, drift: Drift, stream: &mut Stream) {
        let day = particle.day;
        particle.guided_r = self.guide_of(particle).map(|guide| guide.r_on(day));
        if !particle.is_steady {
            particle.log_r = drift.next(particle.log_r, stream);
            if let Some(slowing) = &mut particle.slowing {
                particle.log_r += slowing.next(particle.log_r, self.settings.pull, stream);
            }
        }
        let people = stream.poisson(particle.open_day(self.profile));
        let imports = self.imports.get(day).copied().unwrap_or(0.0);
        let uneven = self.guide_of(particle).and_then(|guide| guide.uneven_from);
        let dispersion = uneven
            .filter(|&(from, _)| day >= from)
            .map_or(self.profile.dispersion, |(_, own)| own);
        particle.infect_unevenly(self.profile, 0, people + imports, dispersion, stream);
    }

    /// What multiplies a particle's count of its latest `days`.
    pub(in crate::fit) fn counted(&self, particle: &Particle, days: usize) -> f64 {
        let Some(guide) = self.guide_of(particle).filter(|guide| !guide.counted.is_empty()) else {
            return 1.0;
        };
        let latest = particle.day.saturating_sub(days)..particle.day;
        latest.map(|day| on(&guide.counted, day)).sum::<f64>() / days as f64
    }

    /// The count that is expected of a particle's latest `days`, which have these `weights`.
    pub(in crate::fit) fn expected(&self, particle: &Particle, weights: &[f64], days: usize) -> f64 {
        particle.weighed(weights) * self.counted(particle, days)
    }

    /// One future of each particle: its reported counts in spans of days that follow one another and have these lengths.
    pub(in crate::fit) fn project<'p>(
        &self,
        particles: impl IntoIterator<Item = &'p Particle>,
        lengths: impl IntoIterator<Item = usize>,
        stream: &mut Stream,
        cancellation: &Cancellation,
    ) -> Result<Vec<Vec<f64>>, StudyError> {
        let mut spans = Vec::new();
        for days in lengths {
            let weights = weights_for(&self.profile.counted, std::iter::repeat_n(1.0, days));
            spans.push(Span { days, weights });
        }
        let mut futures = Vec::new();
        for particle in particles {
            cancellation.check()?;
            futures.push(self.future_of(particle.clone(), &spans, stream));
        }
        Ok(futures)
    }

    /// The same, for some weeks in a row.
    pub(in crate::fit) fn project_weeks(
        &self,
        particles: &[Particle],
        weeks: Weeks,
        stream: &mut Stream,
        cancellation: &Cancellation,
    ) -> Result<Vec<Vec<f64>>, StudyError> {
        let gap = Some(weeks.gap).filter(|&days| days > 0);
        let lengths = gap.into_iter().chain(std::iter::repeat_n(7, weeks.count));
        let mut futures = self.project(particles, lengths, stream, cancellation)?;
        for future in &mut futures {
            future.drain(..future.len() - weeks.count);
        }
        Ok(futures)
    }

    fn future_of(&self, mut particle: Particle, spans: &[Span], stream: &mut Stream) -> Vec<f64> {
        let mean_reversion = self.settings.pull;
        let drift = Drift::new(self.settings.drift, mean_reversion, stream);
        let mut counts = Vec::with_capacity(spans.len());
        for span in spans {
            for _ in 0..span.days {
                self.advance_a_day(&mut particle, drift, stream);
            }
            let share = self
                .observed
                .share_on(particle.day - 1 - self.data_start, particle.share);
            let expected = share * self.expected(&particle, &span.weights, span.days);
            counts.push(particle.noise.report(expected, stream));
        }
        counts
    }
}
