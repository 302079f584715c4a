//! The forms of the disease and the histories of vaccination, with their names resolved.

use std::collections::BTreeMap;

use epi_core::random::Stream;
use epi_core::scenario::{Disease, History as HistoryKeys};
use epi_core::{AgeRange, Dispersion, Duration, Factor, InputError, Scenario};

use crate::People;
use crate::stages::{Milestones, Stage, Stages};

pub(crate) struct Form {
    pub name: String,
    /// By group.
    pub fatality: Vec<f64>,
    pub infectiousness: f64,
    pub diagnosis: f64,
    pub days: Vec<Duration>,
    pub stages: Vec<Stage>,
    pub death_after: Option<Duration>,
}

/// The chance of each form. Empty stands for no change.
#[derive(Clone, Default)]
pub(crate) struct FormMix(pub Vec<f64>);

impl FormMix {
    pub(crate) fn named(weights: &BTreeMap<String, Factor>, disease: &Disease) -> Self {
        let total: f64 = weights.values().map(|weight| weight.get()).sum();
        let share =
            |form: &epi_core::scenario::Form| weights.get(&form.name).map_or(0.0, |weight| weight.get() / total);
        Self(if weights.is_empty() {
            Vec::new()
        } else {
            disease.forms.iter().map(share).collect()
        })
    }

    #[inline]
    pub(crate) fn pick(&self, mut uniform: f64) -> Option<usize> {
        let passed = self.0.iter().position(|share| {
            uniform -= share;
            uniform < 0.0
        });
        passed.or_else(|| self.0.iter().rposition(|&share| share > 0.0))
    }
}

pub(crate) struct History {
    pub keys: HistoryKeys,
    pub ages: Option<AgeRange>,
    pub forms: FormMix,
}

pub(crate) struct NaturalHistory {
    pub forms: Vec<Form>,
    pub usual_forms: FormMix,
    pub histories: Vec<History>,
    /// By stage.
    pub infectiousness: Vec<f64>,
    pub milestones: Milestones,
    pub dispersion: Option<Dispersion>,
    /// The shape of the gamma distribution that a case's whole spread is taken to have, when the hazard is worked out.
    /// Formats 1 and 2 keep their results by sampling it instead, and so does a disease with several forms.
    pub gamma_shape: Option<f64>,
    /// By group.
    pub severe: Vec<f64>,
}

impl NaturalHistory {
    pub(crate) fn new(scenario: &Scenario, disease: &Disease) -> Result<Self, InputError> {
        let people = scenario.people();
        let fatality = scenario.fatality()?;
        let relative = scenario.relative_fatality();
        let days = |own: &BTreeMap<String, Duration>| -> Vec<Duration> {
            disease
                .stages
                .iter()
                .map(|stage| own.get(&stage.name).unwrap_or(&stage.days).clone())
                .collect()
        };
        let stages = |own| {
            disease
                .stages
                .iter()
                .zip(days(own))
                .map(|(keys, days)| Stage::new(keys, &days))
                .collect()
        };
        let usual = BTreeMap::new();
        let mut forms: Vec<Form> = (disease.forms.iter())
            .map(|form| Form {
                name: form.name.clone(),
                fatality: form.fatality.map_or_else(
                    || fatality.clone(),
                    |own| relative.iter().map(|relative| own.get() * relative).collect(),
                ),
                infectiousness: form.infectiousness.get(),
                diagnosis: form.diagnosis.get(),
                days: days(&form.days),
                stages: stages(&form.days),
                death_after: form.death_after.clone(),
            })
            .collect();
        let mut usual_forms = FormMix(disease.forms.iter().map(|form| form.share.get()).collect());
        if forms.is_empty() {
            forms.push(Form {
                name: String::new(),
                fatality,
                infectiousness: 1.0,
                diagnosis: 1.0,
                days: days(&usual),
                stages: stages(&usual),
                death_after: None,
            });
            usual_forms.0.push(1.0);
        }
        let history = |keys: &HistoryKeys| History {
            ages: keys.ages.as_deref().and_then(AgeRange::parse),
            forms: FormMix::named(&keys.forms, disease),
            keys: keys.clone(),
        };
        let histories: Vec<History> = scenario.population.histories.iter().map(history).collect();
        let refuse = |cause: &str, remedy: &str| Err(InputError::new(cause, remedy).for_key("population.histories"));
        if histories.iter().any(|history| history.ages.is_some()) && !People::have_ages(people) {
            return refuse(
                "the population has no ages",
                "give it a country or ages, or remove the ages here",
            );
        }
        let share_at = |age| {
            histories
                .iter()
                .filter(|history| history.covers(Some(age)))
                .map(|history| history.keys.share.get())
                .sum::<f64>()
        };
        if let Some(age) = (0..AgeRange::OPEN).find(|&age| share_at(age) > 1.0 + 1e-9) {
            return refuse(&format!("the shares at age {age} add up to more than 1"), "lower them");
        }
        let dispersion = Dispersion::new(disease);
        let is_gamma = dispersion.is_some() && forms.len() == 1 && scenario.format >= 3;
        Ok(Self {
            gamma_shape: disease.dispersion.filter(|_| is_gamma).map(|shape| shape.get()),
            infectiousness: disease.stages.iter().map(|stage| stage.infectiousness.get()).collect(),
            milestones: Milestones {
                onset: disease.onset(),
                convalescence: disease.convalescence(),
            },
            dispersion,
            severe: people.by_group(&disease.severe, None)?,
            forms,
            usual_forms,
            histories,
        })
    }

    /// The stages of someone whose `lengths` were drawn for this form.
    #[inline(always)]
    pub(crate) fn stages<'a>(&'a self, form: usize, infected: f64, lengths: &'a [f32]) -> Stages<'a> {
        Stages {
            milestones: &self.milestones,
            stages: &self.forms[form].stages,
            infected,
            lengths,
        }
    }

    #[inline(always)]
    pub(crate) fn draw_stages(&self, form: usize, stream: &mut Stream, lengths: &mut [f32]) {
        for (length, stage) in lengths.iter_mut().zip(&self.forms[form].stages) {
            *length = stage.draw_length(stream);
        }
    }

    /// The same for someone who on day 0 has been in a stage for so many `days`, or is anywhere in it. Returns when
    /// they were infected.
    pub(crate) fn draw_stages_around(
        &self,
        form: usize,
        stage: usize,
        days: Option<f64>,
        stream: &mut Stream,
        lengths: &mut [f32],
    ) -> f64 {
        const TRIES: usize = 400;
        let length = &self.forms[form].days[stage];
        // Those who stay longer are more often found there, so a time is drawn afresh with each length.
        let longest = length.mean() + 8.0 * length.variance().sqrt();
        let mut since_infection = 0.0;
        for _ in 0..TRIES {
            self.draw_stages(form, stream, lengths);
            let spent = days.unwrap_or_else(|| longest * stream.uniform());
            let [start, end] = [stage, stage + 1].map(|stage| self.stages(form, 0.0, lengths).start_of(stage));
            since_infection = (start + spent).min(end);
            if end - start > spent {
                break;
            }
        }
        -since_infection
    }

    /// The share of a case's spread that comes while they need a bed, if they do.
    pub(crate) fn spread_as_a_patient(&self) -> f64 {
        let by_stage: Vec<f64> = self.forms[0]
            .days
            .iter()
            .zip(&self.infectiousness)
            .map(|(days, weight)| days.mean() * weight)
            .collect();
        let Milestones { onset, convalescence } = self.milestones;
        let stages = onset.unwrap_or(by_stage.len())..convalescence.unwrap_or(by_stage.len());
        by_stage[stages].iter().sum::<f64>() / by_stage.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    pub(crate) fn history(&self, age: Option<u32>, mut uniform: f64) -> Option<&History> {
        self.histories
            .iter()
            .filter(|history| history.covers(age))
            .find(|history| {
                uniform -= history.keys.share.get();
                uniform < 0.0
            })
    }
}

impl History {
    fn covers(&self, age: Option<u32>) -> bool {
        self.ages
            .zip(age)
            .is_none_or(|(ages, age)| (ages.first..ages.end).contains(&age))
    }
}
