//! Lengths of time as chains of links that keep the mean and, as near as a chain can, the spread.

use epi_core::scenario::Disease;
use epi_core::{Duration, Effect};

use crate::compile::Grid;

/// Links shorter than this many days add cost, and no spread that daily results could show.
const SHORTEST_LINK: f64 = 0.125;

/// One exponential part of a stage.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub stage: usize,
    pub days: f64,
}

pub(super) fn links(disease: &Disease, longest: usize, grid: Grid) -> Vec<Link> {
    // A first-order step cannot take anyone through more than one link.
    let shortest = if grid.first_order { grid.step.max(SHORTEST_LINK) } else { SHORTEST_LINK };
    let mut links = Vec::new();
    for (position, stage) in disease.stages.iter().enumerate() {
        let mean = stage.days.mean();
        let count =
            (mean * mean / stage.days.variance()).round().min((mean / shortest).floor()).clamp(1.0, longest as f64);
        links.extend(std::iter::repeat_n(Link { stage: position, days: mean / count }, count as usize));
    }
    links
}

/// A delay in the response, counted off at reviews.
#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    /// Zero for no delay at all.
    pub ticks: u8,
    /// The chance of a tick at each review.
    pub chance: f64,
}

impl Clock {
    pub(super) fn new(mean: f64, variance: f64, most_ticks: u8, step: f64) -> Self {
        if mean < step / 4.0 {
            return Self { ticks: 0, chance: 1.0 };
        }
        // The clock starts half a step before its first review, on average.
        let span = (mean + step / 2.0).max(step);
        let ticks = (span * span / (variance + span * step))
            .round()
            .min((span / step).floor())
            .clamp(1.0, f64::from(most_ticks));
        Self { ticks: ticks as u8, chance: (ticks * step / span).min(1.0) }
    }

    pub(super) fn of(delay: &Duration, most_ticks: u8, step: f64) -> Self {
        Self::new(delay.mean(), delay.variance(), most_ticks, step)
    }
}

/// A gamma distribution, by its moments.
#[derive(Debug, Clone, Copy)]
pub(super) struct Elapsed {
    pub mean: f64,
    pub variance: f64,
}

impl Elapsed {
    /// How long someone in the last of these links has spent in all of them.
    pub(super) fn through(links: &[Link]) -> Self {
        Self {
            mean: links.iter().map(|link| link.days).sum(),
            variance: links.iter().map(|link| link.days.powi(2)).sum(),
        }
    }

    /// The same, knowing also that an independent wait has just ended.
    pub(super) fn given(self, wait: Self) -> Self {
        let shape = |time: Self| time.mean * time.mean / time.variance;
        let joint_shape = (shape(self) + shape(wait) - 1.0).max(1.0);
        let rate = self.mean / self.variance + wait.mean / wait.variance;
        Self { mean: joint_shape / rate, variance: joint_shape / (rate * rate) }
    }

    pub(super) fn average(self, effect: impl Fn(f64) -> Effect) -> Effect {
        let (shape, rate) = (self.mean * self.mean / self.variance, self.mean / self.variance);
        let (low, high) = ((self.mean - 8.0 * self.variance.sqrt()).max(0.0), self.mean + 8.0 * self.variance.sqrt());
        let weight = |days: f64| ((shape - 1.0) * (days / self.mean).ln() - rate * (days - self.mean)).exp();
        average_over(low, high, weight, effect)
    }
}

pub(super) fn average_over(low: f64, high: f64, weight: impl Fn(f64) -> f64, effect: impl Fn(f64) -> Effect) -> Effect {
    const POINTS: u32 = 400;
    let (mut sum, mut total) = (Effect::default(), 0.0);
    for days in (0..POINTS).map(|point| low + (high - low) * (f64::from(point) + 0.5) / f64::from(POINTS)) {
        let (weight, effect) = (weight(days), effect(days));
        sum.aborted += weight * effect.aborted;
        sum.spared += weight * effect.spared;
        total += weight;
    }
    Effect { aborted: sum.aborted / total, spared: sum.spared / total }
}
