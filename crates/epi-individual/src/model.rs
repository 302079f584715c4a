//! A scenario and its contacts, with everything about them that can be worked out once.

use std::ops::Range;
use std::sync::Arc;

use epi_core::regional::{self, NationalStores};
use epi_core::run::{Cache, Revision, Revisions};
use epi_core::scarcity::{ByProduct, Stock};
use epi_core::scenario::{Disease, EngineKind};
use epi_core::{Fact, InputError, Layout, MeasureKind, Scenario, measure};

use crate::built::Built;
use crate::calibration::Calibration;
use crate::contacts::{Contacts, MOST_LAYERS};
use crate::natural_history::NaturalHistory;
use crate::regions::Regions;
use crate::rules::Rules;
use crate::vaccines::VaccineRules;

/// The rules that are kept for other runs to use.
const MOST_KEPT: usize = 64;

/// A layer's numbers, in the form that an event needs them.
pub(crate) struct LayerRules {
    pub setting: usize,
    pub hazard: f64,
    /// Whether a case could name those whom they infect here only from a list.
    pub is_among_strangers: bool,
}

/// What all the runs of a scenario share.
pub(crate) struct Model {
    pub scenario: Arc<Revision>,
    pub revisions: Arc<Revisions>,
    pub contacts: Arc<Contacts>,
    /// Other engines can share the town while this holds it.
    _built: Arc<Built>,
    /// The places, where people are made on demand. A town that is built whole is one place.
    pub regions: Option<Arc<Regions>>,
    /// Whether a campaign's doses are counted in bulk, with no record of those whom nothing else reaches.
    pub doses_in_bulk: bool,
    /// In a town: the first person of each district, and then the number of people.
    districts: Vec<u32>,
    /// The national stores and each place's own, on day 0.
    pub stocks: (NationalStores, Vec<ByProduct<Stock>>),
    pub shares_alert: bool,
    pub natural_history: NaturalHistory,
    pub layers: Vec<LayerRules>,
    pub layout: Layout,
    /// The first of the measures of infections by setting.
    pub by_setting: usize,
    /// The first of the measures of infected people reached in time, too late, and never.
    pub reached: usize,
    /// By group.
    pub immune: Vec<u32>,
    pub introduced_groups: Vec<usize>,
    /// The response before any change.
    pub first_rules: Arc<Rules>,
    revised_rules: Cache<Arc<Revision>, Rules>,
    /// By number.
    pub vaccines: Vec<VaccineRules>,
    /// The layer in which patients meet hospital staff.
    pub ward: Option<usize>,
    pub r0: f64,
    pub facts: Vec<Fact>,
}

impl Model {
    pub(crate) fn new(scenario: Scenario, built: Arc<Built>) -> Result<Self, InputError> {
        let contacts = Arc::clone(&built.contacts);
        let mut facts = built.facts.clone();
        let people = scenario.people();
        let disease = scenario.require_disease()?;
        if contacts.layers.len() > MOST_LAYERS {
            let cause = format!(
                "there are {} layers of contact, and the limit is {MOST_LAYERS}",
                contacts.layers.len()
            );
            return Err(InputError::new(cause, "merge some of them").for_key("population"));
        }
        let mut layout = Layout::new(&scenario, true);
        layout.settings = contacts.layers.iter().map(|layer| layer.setting.clone()).collect();
        layout.settings.dedup();
        let regions = built.on_demand.as_ref().map(|(regions, _)| Arc::clone(regions));
        check_places(&scenario, regions.as_deref())?;
        if scenario.travel.is_some() {
            layout.places = scenario.places().rows.iter().map(|row| row.name.clone()).collect();
        }
        let first_rules = Rules::new(&scenario, &contacts, &layout.settings)?;
        for revised in scenario.foreseen().skip(1) {
            Rules::new(revised, &contacts, &layout.settings).map_err(|error| revised.locate(error))?;
        }
        let by_setting = layout.measures.len();
        for setting in layout.settings.clone() {
            let position = layout
                .report(&format!("infections_{setting}"), MeasureKind::Daily)
                .unwrap_or_default();
            layout.measures[position].by_group = true;
            layout.measures[position].reported = layout.settings.len() > 1;
        }
        let reached = layout.measures.len();
        for declared in measure::REACH {
            let position = layout.report(declared.name, declared.kind).unwrap_or_default();
            layout.measures[position].reported = scenario.ever_has(|response| response.tracing.is_some());
        }

        let natural_history = NaturalHistory::new(&scenario, disease)?;
        let (hazard, r0) = built.hazard(&scenario, || calibrate(disease, &built, &natural_history))?;
        facts.push(Fact::new(
            "Hazard",
            format!("{hazard:.5} a day, for a contact of weight 1 with a case of infectiousness 1"),
        ));
        let layers = contacts.layers.iter().map(|layer| LayerRules {
            setting: layout
                .settings
                .iter()
                .position(|setting| *setting == layer.setting)
                .unwrap_or(0),
            hazard: hazard * contacts.concentration(layer.hours),
            is_among_strangers: layer.mixing.is_among_strangers(),
        });

        let immune = scenario.immune_shares()?;

        let revisions = Revisions::new(scenario.clone());
        Ok(Self {
            layers: layers.collect(),
            districts: if regions.is_some() {
                Vec::new()
            } else {
                districts(&scenario, &contacts)
            },
            doses_in_bulk: regions.is_some() || is_large_town(&scenario),
            regions,
            stocks: NationalStores::open(&scenario, true)?,
            shares_alert: regional::shares_alert(&scenario),
            revised_rules: Cache::new(MOST_KEPT),
            _built: built,
            immune: people
                .sizes()
                .iter()
                .zip(immune)
                .map(|(size, share)| (size * share).round() as u32)
                .collect(),
            introduced_groups: scenario.introduction.groups(people)?,
            vaccines: VaccineRules::of_each(&scenario, disease),
            ward: contacts.layers.iter().position(|layer| layer.mixing.is_ward()),
            first_rules: Arc::new(first_rules),
            layout,
            by_setting,
            reached,
            natural_history,
            r0,
            facts,
            contacts,
            scenario: Arc::clone(revisions.first()),
            revisions,
        })
    }

    pub(crate) fn rules_under(&self, revision: &Arc<Revision>) -> Result<Arc<Rules>, InputError> {
        let make = || {
            check_places(revision, self.regions.as_deref())?;
            Rules::new(revision, &self.contacts, &self.layout.settings)
        };
        self.revised_rules.get_or_make(Arc::clone(revision), make)
    }

    #[inline(always)]
    pub(crate) fn place_of(&self, person: u32) -> usize {
        self.regions.as_ref().map_or(0, |regions| regions.place_of(person))
    }

    pub(crate) fn people_of(&self, place: usize) -> Range<u32> {
        let regions = self.regions.as_ref();
        regions.map_or(0..self.contacts.people.size(), |regions| regions.people_of(place))
    }

    /// By group, the share of a place's people.
    pub(crate) fn group_shares(&self, place: usize) -> Vec<f64> {
        let people = &self.contacts.people;
        let share = |group: usize| f64::from(people.group_size(group)) / f64::from(people.size());
        match &self.regions {
            Some(regions) => regions.group_shares(place),
            None => (0..people.groups()).map(share).collect(),
        }
    }

    /// The people of someone's district.
    pub(crate) fn district_of(&self, person: u32) -> Range<u32> {
        if let Some(regions) = &self.regions {
            return regions.district_of(person);
        }
        let district = self.districts.partition_point(|&first| first <= person);
        self.districts[district - 1]..self.districts[district]
    }

    /// The people for whom room is set aside in a run's records.
    pub(crate) fn listed_people(&self) -> u32 {
        if self.regions.is_some() {
            0
        } else {
            self.contacts.people.size()
        }
    }
}

/// Earlier formats keep their results, and the agent engine gives some doses outside the campaign's order.
fn is_large_town(scenario: &Scenario) -> bool {
    const MOST_DOSED_ONE_BY_ONE: u64 = 100_000;
    scenario.format >= 3
        && scenario.run.engine == EngineKind::Network
        && scenario.population.histories.is_empty()
        && scenario.people().size() > MOST_DOSED_ONE_BY_ONE
}

fn check_places(scenario: &Scenario, regions: Option<&Regions>) -> Result<(), InputError> {
    let refuse =
        |key: &str, cause: &str, remedy: &str| Err(InputError::new(cause.to_owned(), remedy.to_owned()).for_key(key));
    let limits_travel = scenario.ever_has(|response| response.travel_restriction.is_some());
    if limits_travel && !regions.is_some_and(Regions::has_travel) {
        return refuse(
            "response.travel_restriction",
            "nobody travels",
            "give places, with commuting or routes",
        );
    }
    if scenario.travel.is_some() && regions.is_none() {
        return refuse(
            "travel",
            "this kind of network cannot be cut into places",
            "use households, or even mixing",
        );
    }
    if regions.is_some() && !scenario.population.histories.is_empty() {
        return refuse(
            "population.histories",
            "several places cannot honour this",
            "give the share vaccinated long ago",
        );
    }
    Ok(())
}

/// The hazard and the R0, of which a disease gives one.
fn calibrate(disease: &Disease, built: &Built, natural_history: &NaturalHistory) -> Result<(f64, f64), InputError> {
    let survey = built.survey(natural_history);
    let calibration = Calibration::new(built.sample(), &survey, natural_history);
    if let Some(hazard) = disease.hazard {
        return Ok((hazard.get(), calibration.r0(hazard.get())));
    }
    let r0 = disease.r0.map_or(0.0, f64::from);
    let unreachable = |most: f64| {
        let cause = format!(
            "these contacts cannot reach an r0 of {r0}: even if every contact were infected it would be {most:.2}"
        );
        InputError::new(
            cause,
            format!("give an r0 below {most:.2}, or give people more contacts"),
        )
        .for_key("disease.r0")
    };
    Ok((calibration.hazard(r0).map_err(unreachable)?, r0))
}

/// A town has its own. Elsewhere they are equal runs of people, who are numbered household by household.
fn districts(scenario: &Scenario, contacts: &Contacts) -> Vec<u32> {
    if let Some(daytime) = &contacts.daytime {
        return daytime.districts.clone();
    }
    let people = u64::from(contacts.people.size());
    let count = u64::from(scenario.district_count(people));
    (0..=count)
        .map(|district| (district * people).div_ceil(count) as u32)
        .collect()
}
