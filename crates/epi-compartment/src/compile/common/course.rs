//! What the disease does to someone in the common model.

use epi_core::scenario::{Disease, Response, Travels};
use epi_core::{InputError, Scenario, measure};

use super::chains::{Clock, Link, links};
use super::person::{Care, Class, Dose, Fate, Health, Person, Trace};
use crate::compile::Grid;

/// Days since infection are counted separately unless the chain cuts the window of efficacy into this many parts.
const FINE_ENOUGH: f64 = 20.0;
const LONGEST_WINDOW: f64 = 60.0;

/// What drives an exit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cause {
    Time,
    TraceableContact,
    OtherContact,
}

/// One exit of a compartment.
#[derive(Debug, Clone, Copy)]
pub(super) struct Way {
    pub cause: Cause,
    pub scale: f64,
    /// Those who fall ill this way will come forward.
    pub comes_forward: bool,
}

pub(super) struct Course<'a> {
    pub disease: &'a Disease,
    pub response: &'a Response,
    pub links: Vec<Link>,
    /// The first link with symptoms, or the number of links.
    pub onset: usize,
    pub own_clock: Clock,
    pub watched_clock: Clock,
    /// The last day since infection that is told apart, if any are.
    pub window: Option<i8>,
    pub forward_share: f64,
    fatality: Vec<f64>,
    severe: Vec<f64>,
}

impl<'a> Course<'a> {
    pub(super) fn new(scenario: &'a Scenario, disease: &'a Disease, grid: Grid) -> Result<Self, InputError> {
        let (response, links) = (&scenario.response, links(disease, scenario.run.longest_chain, grid));
        let instant = Clock { ticks: 0, chance: 1.0 };
        let vaccine = response.vaccine.as_ref().map(|vaccine| vaccine.efficacy().window());
        let drug = response.antiviral.as_ref().filter(|drug| drug.for_contacts).map(|drug| drug.efficacy().window());
        let window = vaccine.unwrap_or(0.0).max(drug.unwrap_or(0.0));
        Ok(Self {
            onset: links.iter().position(|link| disease.stages[link.stage].symptomatic).unwrap_or(links.len()),
            own_clock: response
                .isolation
                .as_ref()
                .map_or(instant, |isolation| Clock::of(&isolation.delay, 8, grid.step)),
            watched_clock: response
                .tracing
                .as_ref()
                .map_or(instant, |tracing| Clock::of(&tracing.monitored_delay, 4, grid.step)),
            window: (window > 0.0 && window <= LONGEST_WINDOW && links[0].days * FINE_ENOUGH > window)
                .then(|| window.ceil() as i8),
            forward_share: match &response.isolation {
                Some(isolation) => isolation.share.get(),
                None => f64::from(u8::from(response.diagnoses())),
            },
            fatality: scenario.people().by_group(&disease.fatality, None)?,
            severe: scenario.people().by_group(&disease.severe, None)?,
            disease,
            response,
            links,
        })
    }

    pub(super) fn surely(&self, person: Person) -> Fate {
        Fate { person, share: vec![1.0; self.fatality.len()], responding: None, counts: 0 }
    }

    pub(super) fn is_ill(&self, person: Person) -> bool {
        matches!(person.health, Health::Infected(link) if link >= self.onset)
    }

    pub(super) fn looks_well(&self, person: Person) -> bool {
        !self.is_ill(person) && !matches!(person.health, Health::Recovered | Health::Dead)
    }

    /// Forgets what no longer matters, which keeps the number of states down.
    pub(super) fn tidy(&self, mut person: Person) -> Person {
        let infected = matches!(person.health, Health::Infected(_));
        if matches!(person.health, Health::Recovered | Health::Dead) {
            return Person { health: person.health, ..Person::default() };
        }
        if person.class.diagnosed {
            person.class = Class { diagnosed: true, ..Class::default() };
        }
        if self.is_ill(person) {
            person.dose = Dose::Done;
        }
        let awaits_drug = !person.treated && self.response.antiviral.as_ref().is_some_and(|drug| drug.for_contacts);
        if !infected || self.is_ill(person) || !(person.undosed() || awaits_drug) {
            person.days_infected = None;
        }
        person.spared &= infected;
        person
    }

    pub(super) fn infectiousness(&self, person: Person) -> f64 {
        let Health::Infected(link) = person.health else { return 0.0 };
        let isolation = self.response.isolation.as_ref().filter(|_| person.class.diagnosed);
        let drug = self.response.antiviral.as_ref().filter(|_| person.treated);
        self.disease.stages[self.links[link].stage].infectiousness.get()
            * isolation.map_or(1.0, |isolation| 1.0 - isolation.effect.get())
            * drug.map_or(1.0, |drug| drug.infectiousness.get())
    }

    pub(super) fn travels(&self, person: Person) -> Travels {
        let held = person.class.diagnosed || person.class.trace >= Trace::Listed || person.care == Care::Admitted;
        match person.health {
            Health::Infected(link) if !held => self.disease.travels(self.links[link].stage),
            _ => Travels::Never,
        }
    }

    pub(super) fn ways(&self, health: Health) -> Vec<Way> {
        let (causes, next): (&[(Cause, f64)], _) = match health {
            Health::Susceptible if self.response.tracing.is_some() => {
                (&[(Cause::OtherContact, 1.0), (Cause::TraceableContact, 1.0)], Some(0))
            }
            Health::Susceptible => (&[(Cause::OtherContact, 1.0)], Some(0)),
            Health::Infected(link) => (&[(Cause::Time, 1.0 / self.links[link].days)], Some(link + 1)),
            Health::Shielded => (
                &[(Cause::Time, self.response.antiviral.as_ref().map_or(1.0, |drug| 1.0 / drug.course_days.get()))],
                None,
            ),
            _ => (&[], None),
        };
        let forward = if next == Some(self.onset) { self.forward_share } else { 0.0 };
        let split = |&(cause, scale): &(Cause, f64)| {
            [(true, forward), (false, 1.0 - forward)].map(|(comes_forward, share)| Way {
                cause,
                scale: scale * share,
                comes_forward,
            })
        };
        causes.iter().flat_map(split).filter(|way| way.scale > 0.0).collect()
    }

    pub(super) fn leave(&self, person: Person, way: Way) -> Vec<Fate> {
        let fate = self.surely(person);
        match person.health {
            Health::Infected(link) if link + 1 == self.links.len() => self.end(fate),
            Health::Infected(link) => self.enter(fate, link + 1, way.comes_forward),
            Health::Susceptible => {
                let trace = if way.cause == Cause::TraceableContact { Trace::Traceable } else { Trace::Unknown };
                // Infections fall all through the day, so half of them start the count from the coming midnight.
                let halves = [-1, 0].map(|days| self.infect(fate.part(|_| 0.5), trace, days, way.comes_forward));
                halves.concat()
            }
            _ => vec![fate.with(|person| person.health = Health::Susceptible)],
        }
    }

    pub(super) fn infect(&self, fate: Fate, trace: Trace, days: i8, comes_forward: bool) -> Vec<Fate> {
        let infected = fate.counted(measure::INFECTIONS).with(|person| {
            person.class.trace = person.class.trace.max(trace);
            person.days_infected = self.window.map(|_| days);
            person.treated = false;
        });
        self.enter(infected, 0, comes_forward)
    }

    fn enter(&self, fate: Fate, link: usize, comes_forward: bool) -> Vec<Fate> {
        let fate = fate.with(|person| person.health = Health::Infected(link));
        if link != self.onset {
            return vec![fate];
        }
        let ill = fate.counted(measure::CASES).with(|person| person.class.own_ticks = comes_forward.then_some(0));
        let watched = ill.person.class.trace == Trace::Monitored && self.watched_clock.ticks == 0;
        let diagnosed = || ill.clone().counted(measure::DIAGNOSES).with(|person| person.class.diagnosed = true);
        let fates = match (watched, comes_forward && self.own_clock.ticks == 0) {
            (true, _) => vec![diagnosed()],
            (false, true) => {
                vec![Fate { responding: Some(true), ..diagnosed() }, Fate { responding: Some(false), ..ill }]
            }
            (false, false) => vec![ill],
        };
        if self.response.beds.is_none() {
            return fates;
        }
        let by_need = |fate: &Fate| {
            [
                fate.part(|group| self.severe[group]).with(|person| person.care = Care::Waiting),
                fate.part(|group| 1.0 - self.severe[group]),
            ]
        };
        fates.iter().flat_map(by_need).collect()
    }

    fn end(&self, fate: Fate) -> Vec<Fate> {
        let person = fate.person;
        let dies = |group: usize| match &self.response.beds {
            _ if person.spared => 0.0,
            Some(beds) => {
                let without = if person.care == Care::Waiting { beds.fatality_without.get() } else { 1.0 };
                let severe = person.care != Care::NotNeeded;
                (epi_core::fatality_by_need(self.fatality[group], self.severe[group], severe) * without).min(1.0)
            }
            None => self.fatality[group],
        };
        let survivors = if self.is_ill(person) { Health::Recovered } else { Health::Immune };
        vec![
            fate.part(dies).counted(measure::DEATHS).with(|person| person.health = Health::Dead),
            fate.part(|group| 1.0 - dies(group)).with(|person| person.health = survivors),
        ]
    }
}
