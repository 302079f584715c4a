//! `[disease]`.

use super::section;
use crate::{ByGroup, Duration, Factor, Probability, Rate};

section! {
    /// The course of the disease and how fast it spreads.
    pub struct Disease {
        /// Cited defaults, which any other key overrides: `smallpox`.
        preset: Option<String>,
        /// Infections caused by a typical case with nobody immune and no response.
        r0: Option<Factor> { "maximum" = 1000 },
        /// In place of `r0`: the rate at which one contact is infected by a case whose infectiousness is 1.
        hazard: Option<Rate> { "maximum" = 1000 },
        /// The share of the infected who die, at the end of the last stage.
        fatality: ByGroup<Probability> { "default" = 0 },
        /// The share of cases who need a bed, from first symptoms to the end of the last stage.
        severe: ByGroup<Probability> { "default" = 1 },
        /// The stages, in order.
        stages: Vec<Stage> { "minItems" = 1, "maxItems" = 50 },
    }
}

section! {
    /// One stage of the disease.
    pub struct Stage {
        /// Its name.
        name: String,
        /// How long it lasts.
        days: Duration,
        /// How infectious it is, relative to the other stages.
        infectiousness: Factor { "default" = 0 },
        /// Someone becomes a case on entering the first stage with symptoms, and counts as ill from then on.
        symptomatic: bool { "default" = false },
    }
}

impl Disease {
    /// The position of the first stage with symptoms.
    pub fn onset(&self) -> Option<usize> {
        self.stages.iter().position(|stage| stage.symptomatic)
    }

    /// The mean length of the course, with each stage weighted by its infectiousness.
    pub fn infectious_days(&self) -> f64 {
        self.stages.iter().map(|stage| stage.infectiousness.get() * stage.days.mean()).sum()
    }
}
