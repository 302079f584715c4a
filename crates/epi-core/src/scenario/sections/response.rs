//! `[response]`: the levers.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use super::section;
use crate::scarcity::Stock;
use crate::scenario::validate::check_name;
use crate::{Days, Duration, Efficacy, EfficacyRow, Factor, InputError, Probability, Rate};

section! {
    /// What is done about the outbreak.
    pub struct Response {
        /// When the response starts. Without this it starts on day 0.
        detection: Option<Detection>,
        /// Diagnosing and isolating cases. Without this, cases are diagnosed at first symptoms and not isolated.
        isolation: Option<Isolation>,
        /// Reducing everyone's contacts.
        distancing: Option<Distancing>,
        /// Visiting the contacts of diagnosed cases. They are monitored, and vaccinated if there is vaccine.
        tracing: Option<Tracing>,
        /// The vaccine and its stock, which tracing and the mass campaign share. Contacts are served first.
        vaccine: Option<Vaccine>,
        /// Vaccinating everyone who is willing, has had no dose and shows no symptoms.
        mass: Option<Mass>,
        /// A drug, offered to cases when they are diagnosed.
        antiviral: Option<Antiviral>,
        /// Hospital beds, which are in use from day 0. Patients who find none wait for one.
        beds: Option<Beds>,
        /// What the ill do of their own accord.
        behaviour: Option<Behaviour> { "engines" = ["agent"] },
        /// Closing schools or workplaces. Those who would attend stay at home.
        closures: Option<Closures> { "engines" = ["agent"] },
        /// Cutting travel.
        travel_restriction: Option<super::TravelRestriction> { "engines" = ["metapop"] },
        /// How the stocks of vaccine and drug reach the places. Without this they are shared by population, at once.
        stockpile: Option<super::Stockpile> { "engines" = ["metapop"] },
    }
}

impl Response {
    /// Refuses a table by setting that names one that the model does not have.
    pub fn check_settings(&self, settings: &[&str]) -> Result<(), InputError> {
        if let Some(distancing) = &self.distancing {
            distancing.reduction.check("response.distancing.reduction", settings)?;
        }
        if let Some(tracing) = &self.tracing {
            tracing.found.check("response.tracing.found", settings)?;
            tracing.delay.check("response.tracing.delay", settings)?;
        }
        Ok(())
    }

    /// Whether any lever needs cases to be diagnosed.
    pub fn diagnoses(&self) -> bool {
        self.isolation.is_some() || self.tracing.is_some() || self.antiviral.is_some() || self.behaviour.is_some()
    }
}

section! {
    /// When the response starts. Of several triggers, the first to be met counts.
    pub struct Detection {
        /// Detected once this many people have had symptoms.
        after_cases: Option<u64> { "minimum" = 1, "unit" = "cases" },
        /// Detected once this many cases have been diagnosed. Diagnosis and isolation then go on from day 0.
        after_diagnoses: Option<u64> { "minimum" = 1, "unit" = "cases", "engines" = ["network", "agent"] },
        /// Detected at the start of this day.
        day: Option<Days>,
        /// The time from detection to the start of the response.
        delay: Days { "default" = 0 },
    }
}

impl Detection {
    pub(crate) fn has_trigger(&self) -> bool {
        self.after_cases.is_some() || self.after_diagnoses.is_some() || self.day.is_some()
    }
}

section! {
    /// Diagnosing and isolating cases.
    pub struct Isolation {
        /// The time to diagnosis, from first symptoms or from the start of the response if that is later.
        delay: Duration { "default" = 0 },
        /// The share of cases who come forward. The others are diagnosed only if they are traced.
        share: Probability { "default" = 1 },
        /// The share of a case's transmission that isolation prevents.
        effect: Probability { "default" = 1 },
        /// In place of `delay`: the rate of diagnosis in each stage, by name.
        rates: BTreeMap<String, Rate> { "default" = {}, "engines" = ["network", "agent"] },
        /// Multiplies the speed of diagnosis once the first case has been diagnosed.
        awareness: Factor { "default" = 1, "minimum" = 1, "engines" = ["network", "agent"] },
    }
}

section! {
    /// What the ill do of their own accord. Those who neither go to hospital nor stay at home carry on.
    pub struct Behaviour {
        /// The time from first symptoms to the choice.
        after_days: Days { "default" = 0 },
        /// The share who go to hospital, where they are diagnosed: one number, or one for each form of disease.
        hospital: BySetting<Probability> { "default" = 0 },
        /// The share who stay at home: one number, or one for each form of disease.
        home: BySetting<Probability> { "default" = 0 },
    }
}

section! {
    /// Closing schools or workplaces.
    pub struct Closures {
        /// The share of schools that close.
        schools: Probability { "default" = 0 },
        /// The share of workplaces that close. Hospitals stay open.
        workplaces: Probability { "default" = 0 },
        /// They reopen at the start of this day.
        until_day: Option<Days>,
    }
}

section! {
    /// Reducing everyone's contacts.
    pub struct Distancing {
        /// The share of contacts that no longer happen. A table by setting leaves the other settings alone.
        reduction: BySetting<Probability>,
        /// Distancing ends at the start of this day.
        until_day: Option<Days>,
    }
}

/// One value, or a value for each setting.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(description = "")]
pub enum BySetting<T> {
    /// The same everywhere.
    All(T),
    /// By name.
    Named(BTreeMap<String, T>),
}

impl<T: Copy + Into<f64>> BySetting<T> {
    /// The value in one setting, which is 0 for a setting that a table leaves out.
    pub fn get(&self, setting: &str) -> f64 {
        match self {
            Self::All(value) => (*value).into(),
            Self::Named(values) => values.get(setting).map_or(0.0, |&value| value.into()),
        }
    }

    /// Refuses a setting that the model does not have.
    pub fn check(&self, key: &str, settings: &[&str]) -> Result<(), InputError> {
        let Self::Named(values) = self else { return Ok(()) };
        values.keys().try_for_each(|name| {
            check_name(&format!("{key}.{name}"), "setting", name, settings.iter().copied()).map_err(|mut error| {
                error.remedy.push_str("; or give one number in place of the table");
                error
            })
        })
    }
}

section! {
    /// Visiting the contacts of diagnosed cases.
    pub struct Tracing {
        /// Contacts visited each day, without limit if left out. The rest wait in a backlog.
        visits_per_day: Option<Rate>,
        /// The chance that a contact is found. One number applies to every setting but the community.
        found: BySetting<Probability> { "default" = 0.8 },
        /// The mean time to find a contact, which is exponentially distributed.
        delay: BySetting<Days> { "default" = 0 },
        /// How many uninfected people a case was in contact with, where the model keeps no list of who knows whom.
        contacts_per_case: Factor { "default" = 20, "maximum" = 10_000, "unit" = "people" },
        /// 2 adds the contacts of contacts.
        rings: u8 { "default" = 1, "minimum" = 1, "maximum" = 2, "engines" = ["network", "agent"] },
        /// The time from first symptoms to diagnosis for someone who is monitored, if that is sooner than usual.
        monitored_delay: Duration { "default" = 0 },
        /// How long a contact who stays well is monitored. After that they can be named again.
        monitored_days: Days { "default" = 21, "minimum" = 1 },
        /// Who is visited next.
        order: VisitOrder { "default" = "first_ring_first", "engines" = ["network", "agent"] },
        /// The share of a monitored person's transmission that quarantine prevents.
        quarantine: Probability { "default" = 0, "engines" = ["network", "agent"] },
        /// The share of exposures that a monitored person is kept from.
        shielding: Probability { "default" = 0, "engines" = ["network", "agent"] },
        /// Someone who is ill when visited is diagnosed there and then.
        diagnoses_on_visit: bool { "default" = true, "engines" = ["network", "agent"] },
        /// Each search for someone has its own chance. Otherwise a person can be found in a setting or cannot.
        found_afresh: bool { "default" = false, "engines" = ["network", "agent"] },
        /// A wait that is added to every contact's `delay`.
        fixed_delay: Days { "default" = 0, "engines" = ["network", "agent"] },
        /// Tracing starts this long after the rest of the response.
        starts_after: Days { "default" = 0, "engines" = ["network", "agent"] },
        /// In place of `visits_per_day`: visits for each of the town's health workers.
        visits_per_worker: Option<Rate> { "engines" = ["agent"] },
    }
}

choice! {
    /// Who is visited next.
    pub enum VisitOrder {
        /// Contacts of cases, then contacts of contacts, each in the order listed.
        FirstRingFirst,
        /// In the order listed, whatever their ring.
        FirstCome,
        /// The latest to be listed.
        NewestFirst,
        /// Anyone on the list.
        Random,
    }
}

impl Tracing {
    /// The chance of finding a contact made in one setting.
    pub fn found_in(&self, setting: &str) -> f64 {
        match self.found {
            BySetting::All(_) if setting == "community" => 0.0,
            _ => self.found.get(setting),
        }
    }
}

section! {
    /// The vaccine and its stock. It protects fully or not at all.
    pub struct Vaccine {
        /// Cited defaults, which any other key overrides: `vaccinia` or `mva-bn`.
        preset: Option<String>,
        /// The chance that a dose takes. It multiplies every effect.
        take: Probability { "default" = 1 },
        /// The chance that a dose that takes protects someone who is not infected.
        before_exposure: Probability { "default" = 1 },
        /// The effect of a dose that takes, by days since infection. After the last row it has none.
        after_infection: Vec<EfficacyRow> { "default" = [] },
        /// Doses in store on day 0. With neither stock nor deliveries there is no limit.
        stock: Option<u64> { "unit" = "doses" },
        /// Doses that arrive later.
        deliveries: super::Tabular<Delivery> { "default" = [] },
        /// The share of doses taken from the store that reach nobody.
        wastage: Probability { "default" = 0, "maximum" = 0.99 },
        /// A second dose, from the same stock. It is given before any first dose, and takes no one's daily capacity.
        second_dose: Option<SecondDose>,
        /// The relative weights of the forms of disease in people infected after a dose that took.
        breakthrough_forms: BTreeMap<String, Factor> { "default" = {}, "engines" = ["network", "agent"] },
        /// Health workers are vaccinated as the response starts, before anyone else.
        health_workers: bool { "default" = false, "engines" = ["agent"] },
        /// Patients are given a dose when they are diagnosed, though it does them no good.
        patients: bool { "default" = false, "engines" = ["network", "agent"] },
    }
}

section! {
    /// A second dose.
    pub struct SecondDose {
        /// The time from the first dose.
        after_days: Days { "minimum" = 1 },
        /// The chance of being protected after both doses, which is at least that after one.
        protects: Probability,
    }
}

section! {
    /// An addition to a stock.
    pub struct Delivery {
        /// The day, at whose start it arrives.
        day: Days,
        /// How many doses, or courses of a drug.
        doses: u64,
    }
}

fn opening_stock(stock: Option<u64>, deliveries: &super::Tabular<Delivery>, wastage: f64, whole: bool) -> Stock {
    let deliveries = deliveries.rows().unwrap_or_default().iter().map(|row| (row.day.get(), row.doses as f64));
    Stock::new(stock.map(|stock| stock as f64), deliveries.collect(), wastage, whole)
}

impl Vaccine {
    /// The chance that a second dose protects someone whom the first did not.
    pub fn second_dose_protects(&self) -> f64 {
        let first = self.efficacy().before_exposure();
        self.second_dose
            .as_ref()
            .filter(|_| first < 1.0)
            .map_or(0.0, |second| (second.protects.get() - first) / (1.0 - first))
    }

    /// What a dose does.
    pub fn efficacy(&self) -> Efficacy<'_> {
        Efficacy {
            take: self.take.get(),
            before_exposure: self.before_exposure.get(),
            after_infection: &self.after_infection,
            after_symptoms: &[],
        }
    }

    /// The ledger on day 0, for an engine whose people are `whole` or fractional.
    pub fn opening_stock(&self, whole: bool) -> Stock {
        opening_stock(self.stock, &self.deliveries, self.wastage.get(), whole)
    }
}

section! {
    /// A mass vaccination campaign. Of `day` and `after_cases`, the first to be met starts it. Without either it
    /// starts with the rest of the response, and it never starts before that.
    pub struct Mass {
        /// Doses given each day.
        doses_per_day: Option<Rate>,
        /// In place of `doses_per_day`: doses for each of the town's health workers.
        doses_per_worker: Option<Rate> { "engines" = ["agent"] },
        /// Which of the town's districts are vaccinated.
        districts: Districts { "default" = "all", "engines" = ["agent"] },
        /// Start once this many people have had symptoms.
        after_cases: Option<u64> { "minimum" = 1, "unit" = "cases" },
        /// Start at the start of this day.
        day: Option<Days>,
        /// Stop at the start of this day.
        until_day: Option<Days>,
        /// The share who are willing. The others still accept a dose if they are traced.
        uptake: Probability { "default" = 1 },
        /// Groups or ranges of ages to serve first, in order. Everyone else follows together.
        priority: Vec<String> { "default" = [] },
    }
}

choice! {
    /// Which districts a mass campaign covers.
    pub enum Districts {
        /// The whole town at once.
        All,
        /// Each district in turn, from when a case is diagnosed in it.
        Affected,
        /// Only the district of the first case to be diagnosed.
        First,
    }
}

section! {
    /// An antiviral drug and its stock.
    pub struct Antiviral {
        /// Cited defaults, which any other key overrides: `tecovirimat`.
        preset: Option<String>,
        /// Courses in store on day 0. With neither courses nor deliveries there is no limit.
        courses: Option<u64> { "unit" = "courses" },
        /// Courses that arrive later.
        deliveries: super::Tabular<Delivery> { "default" = [] },
        /// Also offer it to traced contacts, after the cases.
        for_contacts: bool { "default" = false },
        /// The chance that it shields someone uninfected while they take it.
        before_exposure: Probability { "default" = 0 },
        /// How long a course shields someone uninfected.
        course_days: Days { "default" = 14, "minimum" = 1 },
        /// Its effect before symptoms, by days since infection.
        after_infection: Vec<EfficacyRow> { "default" = [] },
        /// Its effect on a case, by days since first symptoms. After the last row it averts no deaths.
        after_symptoms: Vec<EfficacyRow> { "default" = [] },
        /// Multiplies the infectiousness of those treated.
        infectiousness: Probability { "default" = 1 },
    }
}

impl Antiviral {
    /// What a course does.
    pub fn efficacy(&self) -> Efficacy<'_> {
        Efficacy {
            take: 1.0,
            before_exposure: self.before_exposure.get(),
            after_infection: &self.after_infection,
            after_symptoms: &self.after_symptoms,
        }
    }

    /// The ledger on day 0, for an engine whose people are `whole` or fractional.
    pub fn opening_stock(&self, whole: bool) -> Stock {
        opening_stock(self.courses, &self.deliveries, 0.0, whole)
    }
}

section! {
    /// Hospital beds for severe cases. A bed does not isolate; `response.isolation` does.
    pub struct Beds {
        /// The number of beds. Leave it out to see how many would be needed.
        capacity: Option<u64> { "unit" = "beds" },
        /// Multiplies the fatality of a patient who never gets a bed.
        fatality_without: Factor { "default" = 1 },
    }
}
