//! People and their contacts, built once for all the scenarios in use that have the same ones.
//!
//! A run with drawn inputs, and each variant in a study, is a scenario of its own. Building a town for each would take
//! far longer than running it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use epi_core::{Fact, InputError, Scenario};

use crate::calibration::Survey;
use crate::contacts::Contacts;
use crate::natural_history::NaturalHistory;
use crate::regions::Regions;

/// The hazards that are kept for one town.
const MOST_KEPT: usize = 4096;

/// Each town that some engine holds, under the keys that it was built from.
static IN_USE: Mutex<Vec<(String, Weak<Built>)>> = Mutex::new(Vec::new());

pub(crate) struct Built {
    pub contacts: Arc<Contacts>,
    /// For people who are made on demand: their places, and a town of them that is built whole, to find the hazard on.
    pub on_demand: Option<(Arc<Regions>, Contacts)>,
    pub facts: Vec<Fact>,
    /// By the disease: its hazard on these contacts, and its R0.
    hazards: Mutex<BTreeMap<String, (f64, f64)>>,
    /// The latest, which serves every disease that sends as many to hospital.
    survey: Mutex<Option<Arc<Survey>>>,
}

/// The values of a section, but for those that are known to make no difference.
fn values_but(scenario: &Scenario, section: &str, idle: &[&str]) -> String {
    let entries = scenario
        .value(section)
        .and_then(|value| value.as_object())
        .into_iter()
        .flatten();
    let kept = entries.filter(|(name, _)| !idle.contains(&name.as_str()));
    kept.map(|(name, value)| format!("{name}={value};")).collect()
}

const NOT_OF_SPREAD: [&str; 3] = ["fatality", "old_vaccination", "uncertain"];

fn recipe(scenario: &Scenario) -> String {
    let of_hazard = ["r0", "hazard", "dispersion", "severe"];
    let parts = [
        format!(
            "{} {} {}",
            scenario.format,
            scenario.run.engine.name(),
            scenario.people().size()
        ),
        values_but(scenario, "population", &["immune", "old_vaccination"]),
        values_but(scenario, "network", &[]),
        values_but(scenario, "town", &[]),
        values_but(scenario, "travel", &["capacities", "alert", "alert_after_cases"]),
        values_but(scenario, "disease", &[&NOT_OF_SPREAD[..], &of_hazard].concat()),
    ];
    parts.join("\n")
}

impl Built {
    pub(crate) fn new(contacts: Contacts, facts: Vec<Fact>) -> Self {
        Self {
            contacts: Arc::new(contacts),
            on_demand: None,
            facts,
            hazards: Mutex::default(),
            survey: Mutex::default(),
        }
    }

    pub(crate) fn in_regions(scenario: &Scenario, regions: Regions, sample: Contacts, facts: Vec<Fact>) -> Self {
        let regions = Arc::new(regions);
        let mut built = Self::new(sample.in_regions(scenario.people(), &regions), facts);
        built.on_demand = Some((regions, sample));
        built
    }

    /// Calls `build` only if no engine holds the same town.
    pub(crate) fn shared(
        scenario: &Scenario,
        build: impl FnOnce() -> Result<Self, InputError>,
    ) -> Result<Arc<Self>, InputError> {
        // A scenario's values name a file of edges, but do not hold it.
        if scenario.edges().is_some() {
            return build().map(Arc::new);
        }
        let recipe = recipe(scenario);
        let in_use = || IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        let held = in_use()
            .iter()
            .filter(|(other, _)| *other == recipe)
            .find_map(|(_, built)| built.upgrade());
        if let Some(built) = held {
            return Ok(built);
        }
        let built = Arc::new(build()?);
        let mut in_use = in_use();
        in_use.retain(|(_, built)| built.strong_count() > 0);
        in_use.push((recipe, Arc::downgrade(&built)));
        Ok(built)
    }

    /// The contacts on which the hazard is found.
    pub(crate) fn sample(&self) -> &Contacts {
        self.on_demand.as_ref().map_or(&self.contacts, |(_, sample)| sample)
    }

    pub(crate) fn survey(&self, natural_history: &NaturalHistory) -> Arc<Survey> {
        let as_a_patient = natural_history.spread_as_a_patient();
        let on_the_ward: Vec<f64> = natural_history
            .severe
            .iter()
            .map(|share| share * as_a_patient)
            .collect();
        let latest = || self.survey.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(survey) = latest().clone().filter(|survey| survey.on_the_ward == on_the_ward) {
            return survey;
        }
        let survey = Arc::new(Survey::new(self.sample(), on_the_ward));
        *latest() = Some(Arc::clone(&survey));
        survey
    }

    /// The hazard and the R0 of a scenario's disease, which `solve` works out if they are not known.
    pub(crate) fn hazard(
        &self,
        scenario: &Scenario,
        solve: impl FnOnce() -> Result<(f64, f64), InputError>,
    ) -> Result<(f64, f64), InputError> {
        let disease = values_but(scenario, "disease", &NOT_OF_SPREAD);
        let hazards = || self.hazards.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = hazards().get(&disease) {
            return Ok(known);
        }
        let solved = solve()?;
        let mut hazards = hazards();
        if hazards.len() < MOST_KEPT {
            hazards.insert(disease, solved);
        }
        Ok(solved)
    }
}
