//! `[disease]`.

use std::collections::BTreeMap;

use super::Travels;
use crate::keys::{row, section};
use crate::{ByGroup, Duration, Factor, Probability, Rate};

section! {
    /// The course of the disease and how fast it spreads.
    pub struct Disease {
        /// Cited defaults, which any other key overrides: `smallpox` or `mpox`.
        preset: Option<String> ["Disease", Neither, Fixed, Untimed, Stated] { "level" = "basic" },
        /// Draw the preset's keys from their ready ranges, afresh for each run. A key that you give keeps its value.
        uncertain: bool ["Allow for doubt about the disease", Outbreak, Fixed, Untimed, Listed]
            { "default" = false, "level" = "basic" },
        /// Infections caused by a typical case with nobody immune and no response.
        r0: Option<Factor> ["People infected by each case (R0)", Outbreak, Fixed, Untimed, Stated]
            { "maximum" = 1000, "level" = "basic", "phrase" = "an R0 of #", "usual" = [0.5, 10] },
        /// In place of `r0`: the rate at which one contact is infected by a case whose infectiousness is 1.
        hazard: Option<Rate>
            ["Rate of infection for each contact", Outbreak, Fixed, Untimed, Listed]
            { "maximum" = 1000 },
        /// How unequal cases are: with even mixing, the numbers that they infect are negative binomial with this k.
        /// Lower is more superspreading. It keeps the mean and `r0`. Without it, only the stages' lengths differ.
        dispersion: Option<Factor> ["Evenness of spread", Outbreak, Fixed, Untimed, Listed]
            { "minimum" = 0.01, "maximum" = 1000 },
        /// By setting, how infectious a contact is; one that is left out has 1. It shares `r0` among the settings.
        /// In a town it raises only contacts within a class or team. `network.weights` and `town.weights` replace it.
        exposure: BTreeMap<String, Factor>
            ["Infectiousness of contacts by setting", Outbreak, Fixed, Untimed, Listed]
            { "default" = {} },
        /// Where there are health workers, how much a case who needs a bed exposes them from first symptoms until
        /// isolation, in casual contacts a day. It is part of `r0`.
        staff_exposure: Option<Factor>
            ["Exposure of hospital staff", Outbreak, Fixed, Untimed, Listed]
            { "maximum" = 100_000 },
        /// What `population.old_vaccination` still does against this disease.
        old_vaccination: Option<OldProtection>
            ["Protection from vaccination long ago", Outbreak, Fixed, Untimed, Listed],
        /// The share of the infected who die, at the end of the last stage, among the never vaccinated.
        fatality: ByGroup<Probability>
            ["Share who die", Outbreak, Fixed, Untimed, Stated; Fatality, Severity]
            { "default" = 0, "level" = "basic", "phrase" = "# dying" },
        /// The share of cases who need a bed, from first symptoms until they are convalescent or the last stage ends.
        severe: ByGroup<Probability>
            ["Share who need a bed", Outbreak, Fixed, Untimed, Listed; Severity]
            { "default" = 1, "phrase" = "# needing a bed" },
        /// The stages, in order.
        stages: Vec<Stage> ["Stages of the disease", Outbreak, Fixed, Untimed, Listed]
            { "minItems" = 1, "maxItems" = 50 },
        /// Forms of the disease, such as ordinary, modified, flat, haemorrhagic and mild.
        forms: Vec<Form> ["Forms of the disease", Outbreak, Fixed, Untimed, Listed]
            { "default" = [], "maxItems" = 50, "engines" = ["network", "agent"] },
    }
}

section! {
    /// What `population.old_vaccination` still does against this disease.
    pub struct OldProtection {
        /// The share of the vaccinated who cannot be infected.
        prevents_infection: Probability
            ["Infections prevented by vaccination long ago", Outbreak, Fixed, Untimed, Listed]
            { "default" = 0 },
        /// Among the rest, the share of deaths that are averted.
        prevents_death: Probability
            ["Deaths averted by vaccination long ago", Outbreak, Fixed, Untimed, Listed]
            { "default" = 0 },
    }
}

row! {
    /// One stage of the disease.
    pub struct Stage {
        /// Its name.
        name: String ["Name", Untimed],
        /// How long it lasts.
        days: Duration ["Days", Duration],
        /// How infectious it is, relative to the other stages.
        infectiousness: Factor ["Infectiousness", Untimed] { "default" = 0 },
        /// Someone becomes a case on entering the first stage with symptoms, and counts as ill from then on.
        symptomatic: bool ["Symptomatic", Untimed] { "default" = false },
        /// From this stage on, the illness can be told from others, as smallpox can by its rash. Without one, it can be
        /// from its first symptoms.
        distinctive: Option<bool> ["Shows the disease", Untimed],
        /// From this stage on, nobody needs a bed.
        convalescent: bool ["Convalescent", Untimed] { "default" = false },
        /// `days` is counted from infection, so the stage is whatever remains of that time. It cannot be infectious.
        since_infection: bool ["Counted from infection", Untimed]
            { "default" = false, "engines" = ["network", "agent"] },
        /// By default people travel before symptoms, until detection in the first stage with them, and never after.
        travels: Option<Travels> ["Who travels", Untimed] { "engines" = ["metapop"] },
    }
}

row! {
    /// One form of the disease.
    pub struct Form {
        /// Its name.
        name: String ["Name", Untimed],
        /// Its share of infections in people who were never vaccinated. The shares add up to 1.
        share: Probability ["Share of infections", Untimed] { "default" = 0 },
        /// The share who die, in place of the disease's.
        fatality: Option<Probability> ["Share who die", Untimed; Fatality, Severity],
        /// Multiplies infectiousness.
        infectiousness: Factor ["Relative infectiousness", Untimed] { "default" = 1 },
        /// Multiplies the speed of diagnosis. At 0 a case is found only by tracing.
        diagnosis: Factor ["Relative speed of diagnosis", Untimed] { "default" = 1 },
        /// The lengths of the stages that differ in this form, by name.
        days: BTreeMap<String, Duration> ["Days in each stage", Duration] { "default" = {} },
        /// The time from infection to death, where that comes before the end of the last stage.
        death_after: Option<Duration> ["Days from infection to death", Duration],
    }
}

/// The fatality of a patient who does or does not need a bed. Deaths fall on those who do, as far as they can.
pub fn fatality_by_need(fatality: f64, severe_share: f64, severe: bool) -> f64 {
    match severe {
        true if severe_share > 0.0 => (fatality / severe_share).min(1.0),
        false if severe_share < 1.0 => ((fatality - severe_share) / (1.0 - severe_share)).max(0.0),
        _ => fatality,
    }
}

impl Disease {
    /// The position of the first stage with symptoms.
    pub fn onset(&self) -> Option<usize> {
        self.stages.iter().position(|stage| stage.symptomatic)
    }

    /// The position of the first stage in which nobody needs a bed.
    pub fn convalescence(&self) -> Option<usize> {
        self.stages.iter().position(|stage| stage.convalescent)
    }

    /// The first stage that is marked as showing the disease.
    #[doc(hidden)]
    pub fn distinctive_stage(&self) -> Option<usize> {
        self.stages.iter().position(|stage| stage.distinctive == Some(true))
    }

    /// The position of the stage with this name, or else of the first whose name ends with this word.
    pub fn stage_called(&self, name: &str) -> Option<usize> {
        let names = || self.stages.iter().map(|stage| stage.name.as_str());
        let last_word = format!(" {name}");
        names()
            .position(|own| own == name)
            .or_else(|| names().position(|own| own.ends_with(&last_word)))
    }

    /// Whether people in a stage travel.
    pub fn travels(&self, stage: usize) -> Travels {
        self.stages[stage].travels.unwrap_or(match self.onset() {
            Some(onset) if stage == onset => Travels::UntilDetected,
            Some(onset) if stage > onset => Travels::Never,
            _ => Travels::Always,
        })
    }

    /// The mean length of the course, with each stage weighted by its infectiousness.
    pub fn infectious_days(&self) -> f64 {
        self.stages
            .iter()
            .map(|stage| stage.infectiousness.get() * stage.days.mean())
            .sum()
    }
}
