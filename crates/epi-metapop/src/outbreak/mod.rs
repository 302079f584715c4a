//! One replicate. Each day every place takes its step, then the infected travel.

mod retracing;
mod simulation;
mod supply;
mod travel;

use std::collections::BTreeSet;
use std::sync::Arc;

use epi_compartment::place::{Place, PlaceSetup, Steering, Transition};
use epi_core::random::Address;
use epi_core::regional::{self, Deployment, NationalStores, Presence};
use epi_core::run::{LocalTransmission, Logbook, PlaceDay, Revision, Simulation};
use epi_core::scarcity::{ByProduct, Product, Stock};
use epi_core::scenario::Response;
use epi_core::{Batch, InputError, LogEntry, MeasureKind, PlaceResult, Replicate, Start, Triggers};

use self::travel::Restriction;
use crate::model::Model;
use crate::routes::Departures;

/// A change that has been made. A place that opens later follows each in turn.
#[derive(Clone)]
struct Change {
    transition: Transition,
    setups: Arc<Vec<PlaceSetup>>,
    day: usize,
    number: usize,
}

impl Change {
    fn make_in(&self, place: &mut dyn Place, position: usize) {
        if let Some(steering) = place.steering() {
            steering.change(&self.transition, &self.setups[position], self.day, self.number);
        }
    }
}

/// One place, and what is kept for it.
#[derive(Clone)]
struct Site {
    /// It is opened when the outbreak or the response reaches it. Until then it costs almost nothing.
    place: Option<Box<dyn Place>>,
    /// The scenario with its response as it now stands here, and every place's capacities under that.
    present: Arc<Revision>,
    setups: Arc<Vec<PlaceSetup>>,
    /// Today's visits and campaign doses, with any mobile staff.
    paces: [f64; 2],
    changes: Vec<Change>,
    logbook: Logbook,
    /// Its stocks, until it is open.
    waiting_stocks: ByProduct<Stock>,
    /// The stocks that no open place holds, by day. The national store is counted where the outbreak starts.
    held_elsewhere: PlaceResult,
}

impl Site {
    fn steering(&mut self) -> Option<&mut dyn Steering> {
        self.place.as_mut()?.steering()
    }

    fn is_detected(&self) -> bool {
        let place = self.place.as_ref();
        place.is_some_and(|place| place.result().detected_day.is_some())
    }

    fn make(&mut self, change: &Change, revision: &Arc<Revision>, position: usize) {
        if let Some(place) = &mut self.place {
            change.make_in(place.as_mut(), position);
        }
        self.present = Arc::clone(revision);
        self.setups = Arc::clone(&change.setups);
        self.paces = paces(&self.setups[position]);
        self.changes.push(change.clone());
    }
}

fn paces(setup: &PlaceSetup) -> [f64; 2] {
    [setup.visits_per_day, setup.doses_per_day]
}

#[derive(Clone)]
pub(crate) struct Outbreak {
    engine: Arc<Model>,
    /// The scenario with its national changes made.
    present: Arc<Revision>,
    /// The triggers that count the cases of all places.
    country: Triggers,
    shares_alert: bool,
    address: Address,
    origin: usize,
    sites: Vec<Site>,
    are_all_open: bool,
    stores: NationalStores,
    deployment: Option<Deployment>,
    /// The limit on travel that the next two were worked out for.
    restriction: Restriction,
    departures: Vec<Option<Departures>>,
    presence: Option<Arc<Presence>>,
    first_detection: Option<usize>,
    /// Each day on which cases are introduced, and how many.
    arrivals: Vec<(usize, u64)>,
    /// By day, what multiplies transmission.
    transmission: Vec<f64>,
    local: LocalTransmission,
    /// Those of a past, which do not count towards the limit.
    earlier_infections: f64,
    day: usize,
    ended_day: Option<usize>,
    people_at_end: f64,
}

impl Outbreak {
    pub(crate) fn new(engine: &Arc<Model>, address: Address, start: &Start) -> Self {
        let scenario = engine.revisions.first();
        let (stores, stocks) = &engine.stocks;
        let site = |(setup, stocks): (&PlaceSetup, &ByProduct<Stock>)| Site {
            place: None,
            present: Arc::clone(scenario),
            setups: Arc::clone(&engine.first_setups),
            paces: paces(setup),
            changes: Vec::new(),
            logbook: Logbook::default(),
            waiting_stocks: stocks.clone(),
            held_elsewhere: PlaceResult::new(&engine.layout),
        };
        let mobile_staff = scenario.response.mobile_staff.as_ref();
        let mut outbreak = Self {
            engine: Arc::clone(engine),
            present: Arc::clone(scenario),
            country: Triggers::new(&scenario.response),
            shares_alert: regional::shares_alert(scenario),
            origin: start.origin,
            sites: engine.first_setups.iter().zip(stocks).map(site).collect(),
            are_all_open: false,
            stores: stores.clone(),
            deployment: mobile_staff.map(|keys| Deployment::new(keys, engine.sizes.clone())),
            restriction: Restriction::default(),
            departures: vec![None; stocks.len()],
            presence: engine.presence.clone(),
            first_detection: None,
            arrivals: scenario.introduction.arrivals(),
            transmission: start.transmission.by_day.clone(),
            local: LocalTransmission::default(),
            earlier_infections: 0.0,
            day: 0,
            ended_day: Some(0),
            people_at_end: 0.0,
            address,
        };
        outbreak.open(outbreak.origin);
        if scenario.situation.is_some() {
            outbreak.country.count_earlier(start.earlier_cases);
            outbreak.start_from(start);
        }
        outbreak
    }

    /// The people in all places on the last day, the dead included, once the run has finished.
    pub(crate) fn people_at_end(&self) -> f64 {
        self.people_at_end
    }

    fn start_from(&mut self, start: &Start) {
        let origin = self.origin;
        let onset = self.present.disease.as_ref().and_then(|disease| disease.onset());
        let ill = |batches: &[&Batch]| {
            batches
                .iter()
                .filter(|batch| batch.stage >= onset)
                .map(|batch| batch.size() as f64)
                .sum::<f64>()
        };
        let elsewhere = ill(&start
            .batches
            .iter()
            .filter(|batch| batch.place != origin)
            .collect::<Vec<_>>());
        for position in start
            .batches
            .iter()
            .map(|batch| batch.place)
            .chain([origin])
            .collect::<BTreeSet<_>>()
        {
            let own: Vec<&Batch> = start.batches.iter().filter(|batch| batch.place == position).collect();
            let earlier_cases = if position == origin {
                start.earlier_cases - elsewhere
            } else {
                ill(&own)
            };
            if let Some(steering) = self.open(position).steering() {
                steering.start_from(&own, earlier_cases);
            }
        }
    }

    /// The first place draws as the compartment engine's only place does.
    fn address_of(&self, position: usize) -> Address {
        self.address.subject(if position == self.origin {
            0
        } else {
            1 + position as u64
        })
    }

    fn open(&mut self, position: usize) -> &mut dyn Place {
        let place = self.sites[position].place.take();
        let place = place.unwrap_or_else(|| self.catch_up(position));
        self.sites[position].place.insert(place).as_mut()
    }

    /// A place that nothing has reached, as it stands today.
    fn catch_up(&self, position: usize) -> Box<dyn Place> {
        let site = &self.sites[position];
        let mut setup = self.engine.first_setups[position].clone();
        setup.address = self.address_of(position);
        setup.stocks = site.waiting_stocks.clone();
        let mut place = self.engine.model.open(setup);
        for change in &site.changes {
            change.make_in(place.as_mut(), position);
        }
        if let Some(&factor) = self.transmission.get(self.day)
            && let Some(steering) = place.steering()
        {
            steering.scale_transmission(factor * self.local.on(self.day, position));
        }
        if let (Some(_), Some(travel)) = (self.first_detection, &self.present.travel) {
            place.alert(travel.alert_after_cases as f64);
        }
        place
    }

    fn open_places(&mut self) -> impl Iterator<Item = &mut Box<dyn Place>> {
        self.sites.iter_mut().filter_map(|site| site.place.as_mut())
    }

    /// A campaign that starts on a set day reaches every place, infected or not. So does a national alert or order.
    fn open_all_if_due(&mut self) {
        let mut triggers = Triggers::new(&self.present.response);
        triggers.follow(&self.country, self.shares_alert);
        let due = match (self.present.cohort.is_some(), self.shares_alert) {
            (true, _) => triggers.response_start(),
            (false, true) if self.present.response.awaits_detection() => triggers.detected_at(),
            (false, _) => triggers.mass_start(),
        };
        if self.day as f64 >= due.floor() && !self.are_all_open {
            self.are_all_open = true;
            for position in 0..self.sites.len() {
                self.open(position);
            }
        }
    }

    /// Counts the cases of all places up to this morning, and passes on what that sets off.
    fn follow_country(&mut self) {
        let is_national = |response: &Response| response.mass.as_ref().is_some_and(|mass| mass.scope.is_some());
        if !self.shares_alert && !self.engine.scenario().ever_has(is_national) && !is_national(&self.present.response) {
            return self.open_all_if_due();
        }
        let today = self.day as f64;
        let [cases, diagnoses] = [self.cases(), self.diagnoses()];
        if self.shares_alert {
            self.country.observe(today, cases);
        }
        self.country.observe_for_campaign(today, cases, diagnoses);
        let first = self.open_places().map(|place| place.triggers().detected_at());
        let first = first.fold(f64::INFINITY, f64::min);
        self.country.recognise(first);
        self.open_all_if_due();
        for site in &mut self.sites {
            if let Some(steering) = site.steering() {
                steering.follow(&self.country, self.shares_alert);
            }
        }
    }

    fn total(&self, of: fn(&dyn Place) -> f64) -> f64 {
        let places = self.sites.iter().filter_map(|site| site.place.as_deref());
        places.map(of).sum()
    }

    fn alert(&mut self, day: usize) {
        if self.first_detection.is_some() || !self.sites.iter().any(Site::is_detected) {
            return;
        }
        self.first_detection = Some(day);
        if let Some(after_cases) = self.present.travel.as_ref().map(|travel| travel.alert_after_cases) {
            for place in self.open_places() {
                place.alert(after_cases as f64);
            }
        }
    }

    /// The day on which the outbreak became known, which is day 0 in a scenario with no detection.
    fn known_since(&self) -> Option<f64> {
        if self.present.response.awaits_detection() {
            self.first_detection.map(|day| day as f64)
        } else {
            Some(0.0)
        }
    }

    fn write_log(&mut self, log: &mut Vec<LogEntry>) {
        let mut pooled = [None; Product::ALL.len()];
        for (left, &product) in pooled.iter_mut().zip(self.present.response.products()) {
            *left = self.left_in_pool(product);
        }
        for (position, site) in self.sites.iter_mut().enumerate() {
            let Some(place) = &site.place else { continue };
            let state = PlaceDay {
                place: position,
                day: self.day,
                layout: &self.engine.layout,
                result: place.result(),
                triggers: place.triggers(),
                response: &site.present.response,
                visits_per_day: site.paces[0],
                doses_per_day: site.paces[1],
                other_doses: 0.0,
                pooled,
                stocks: place.stocks(),
            };
            site.logbook.write(&state, log);
        }
    }

    fn change_for(
        &self,
        position: usize,
        revision: &Arc<Revision>,
        day: usize,
        number: usize,
    ) -> Result<Change, InputError> {
        let last = self.sites[position].changes.last().map(|change| &change.transition);
        Ok(Change {
            setups: self.engine.setups_under(revision)?,
            transition: self.engine.model.transition(last, revision)?,
            day,
            number,
        })
    }

    fn revise_country(&mut self, revision: &Arc<Revision>, day: usize) {
        self.present = Arc::clone(revision);
        self.country.change(&revision.response, day as f64, 0.0);
    }

    /// All that comes before the places take their steps.
    fn open_day(&mut self, day: usize) {
        self.day = day;
        if let Some(&factor) = self.transmission.get(day) {
            for (position, site) in self.sites.iter_mut().enumerate() {
                if let Some(steering) = site.steering() {
                    steering.scale_transmission(factor * self.local.on(day, position));
                }
            }
        }
        self.exchange_visitors(day);
        self.follow_country();
        self.deploy_staff(day);
        for index in 0..self.arrivals.len() {
            let (due, cases) = self.arrivals[index];
            if due == day {
                self.open(self.origin).introduce(day, cases);
                self.ended_day = None;
            }
        }
        for &product in self.present.response.products() {
            self.supply(product, day);
        }
    }

    fn run_places(&mut self, log: &mut Vec<LogEntry>) -> Result<(), InputError> {
        let day = self.day;
        for place in self.open_places() {
            place.advance(day)?;
        }
        self.write_log(log);
        self.alert(day);
        self.travel(day);
        let is_over = self.total(|place| place.infected()) < self.engine.model.extinction_level();
        self.ended_day = is_over.then(|| self.ended_day.unwrap_or(day));
        Ok(())
    }

    /// Adds to a place's own results the stocks that were held for it.
    fn with_stocks(&self, mut own: PlaceResult, elsewhere: &PlaceResult) -> PlaceResult {
        let stocks = self
            .engine
            .layout
            .reported()
            .filter(|(_, measure)| measure.kind == MeasureKind::Stock);
        for (measure, _) in stocks {
            for day in 0..self.engine.layout.days {
                own.add(measure, day, elsewhere.value(measure, day));
            }
        }
        own
    }

    fn results(&self, places: Vec<PlaceResult>) -> Replicate {
        let mut results = Replicate::new(places, self.ended_day.filter(|_| !self.is_capped()));
        results.capped = self.is_capped();
        results.origin = self.origin;
        results
    }
}
