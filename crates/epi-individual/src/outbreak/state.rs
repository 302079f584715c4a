//! Everything about one outbreak between two days, as a value that can be copied.

use std::sync::Arc;

use epi_core::random::Address;
use epi_core::run::{Extent, Given, Resumption, Revision, Simulation};
use epi_core::{Infection, InputError, LogEntry, MOST_DAYS_AFTER, PlaceResult, Replicate, Start};

use super::Outbreak;
use super::person::{Case, Register};
use super::place::{Places, Policy};
use super::progress::Progress;
use crate::model::Model;
use crate::person_draws::PersonDraws;
use crate::queue::Queue;
use crate::records::Records;

#[derive(Clone)]
pub(crate) struct OutbreakState {
    model: Arc<Model>,
    /// The scenario with its national changes made, and each place's response.
    national: Arc<Revision>,
    policies: Vec<Policy>,
    places: Places,
    /// If so, the run keeps what a later response could need. That costs a little and alters no result.
    may_change: bool,
    /// Whether this run is past its last change.
    is_settled: bool,
    draws: PersonDraws,
    register: Register,
    queue: Queue,
    cases: Vec<Case>,
    free_slots: Vec<u32>,
    /// By slot, then stage.
    lengths: Vec<f32>,
    /// By slot, for those who have sought a bed: the days from first symptoms to having one.
    waited: Vec<f32>,
    /// Chains of infectees: a person, their layer, and the entry before.
    infectees: Vec<(u32, u8, u32)>,
    /// For a line list: each person's row, and the bits of when they were first visited and dosed. Each is 1 higher, so
    /// that 0 is none.
    rows: Records<u32>,
    served_at: Records<[u32; 2]>,
    progress: Progress,
}

impl OutbreakState {
    /// Room for an outbreak, which [`Self::restart`] begins.
    pub(crate) fn new(model: &Arc<Model>, may_change: bool) -> Self {
        let is_followed_after = may_change || model.scenario.response.changes_fates();
        let days_after = if is_followed_after { MOST_DAYS_AFTER } else { 0 };
        let listed = if model.scenario.run.line_list {
            model.listed_people()
        } else {
            0
        };
        Self {
            model: Arc::clone(model),
            national: Arc::clone(&model.scenario),
            policies: Vec::new(),
            places: Places::default(),
            may_change,
            is_settled: false,
            draws: PersonDraws::new(model),
            register: Register::new(model.listed_people()),
            queue: Queue::new(model.layout.days + days_after),
            cases: Vec::new(),
            free_slots: Vec::new(),
            lengths: Vec::new(),
            waited: Vec::new(),
            infectees: Vec::new(),
            rows: Records::new(listed),
            served_at: Records::new(listed),
            progress: Progress::new(model, 0),
        }
    }

    /// Begins a replicate, in the memory of the one before.
    pub(crate) fn restart(&mut self, address: Address, start: &Start) {
        let first = Policy {
            revision: Arc::clone(&self.model.scenario),
            rules: Arc::clone(&self.model.first_rules),
        };
        self.is_settled = false;
        self.national = Arc::clone(&first.revision);
        self.policies = vec![first; self.model.layout.places.len()];
        self.outbreak().begin(address, start);
    }

    #[inline(always)]
    fn outbreak(&mut self) -> Outbreak<'_> {
        let policy = &self.policies[self.places.position];
        Outbreak {
            model: &self.model,
            national: &self.national,
            policies: &self.policies,
            place: &mut self.places,
            response: &policy.revision.response,
            rules: &policy.rules,
            may_change: self.may_change && !self.is_settled,
            draws: &mut self.draws,
            register: &mut self.register,
            queue: &mut self.queue,
            cases: &mut self.cases,
            free_slots: &mut self.free_slots,
            lengths: &mut self.lengths,
            waited: &mut self.waited,
            infectees: &mut self.infectees,
            rows: &mut self.rows,
            served_at: &mut self.served_at,
            progress: &mut self.progress,
        }
    }

    fn move_to_start_of(&mut self, day: usize) {
        self.progress.day = day;
        self.progress.now = day as f64;
    }

    fn results(&self, places: Vec<PlaceResult>, mut line_list: Vec<Infection>) -> Replicate {
        for row in &mut line_list {
            let time = |bits: u32| bits.checked_sub(1).map(|bits| f32::from_bits(bits).into());
            [row.traced, row.dosed] = self.served_at.get(row.person).map(time);
        }
        let is_over = self.progress.infected == 0 && !self.is_capped();
        let mut results = Replicate::new(places, is_over.then_some(self.progress.ended_day));
        results.capped = self.is_capped();
        results.line_list = line_list;
        results.origin = self.progress.origin;
        results
    }
}

impl Simulation for OutbreakState {
    fn revise(&mut self, revision: &Arc<Revision>, day: usize, number: usize) -> Result<(), InputError> {
        let places = (0..self.policies.len()).map(Some);
        [None]
            .into_iter()
            .chain(places)
            .try_for_each(|place| self.revise_in(place, revision, day, number))
    }

    fn revise_in(
        &mut self,
        place: Option<usize>,
        revision: &Arc<Revision>,
        day: usize,
        _: usize,
    ) -> Result<(), InputError> {
        let policy = Policy {
            rules: self.model.rules_under(revision)?,
            revision: Arc::clone(revision),
        };
        self.move_to_start_of(day);
        let Some(place) = place else {
            self.national = policy.revision;
            self.progress.country.change(&revision.response, day as f64, 0.0);
            return Ok(());
        };
        let before = std::mem::replace(&mut self.policies[place], policy);
        self.places.position = place;
        self.places.last_busy = day;
        self.outbreak().follow_change(&before.revision.response, &before.rules);
        Ok(())
    }

    fn advance(&mut self, day: usize, log: &mut Vec<LogEntry>) -> Result<(), InputError> {
        self.outbreak().run_day(day, log)
    }

    fn retrace(&mut self, day: usize, given: &[Given], log: &mut Vec<LogEntry>) -> Result<f64, InputError> {
        self.outbreak().retrace(day, given, log)
    }

    fn resume(&mut self, day: usize, resumption: &Resumption) {
        self.move_to_start_of(day);
        self.outbreak().resume(resumption);
    }

    fn expect_no_change(&mut self) {
        self.is_settled = true;
    }

    fn cases_in(&self, place: usize) -> [f64; 2] {
        let place = &self.places.all[place];
        [place.cases, place.diagnoses].map(|count| count as f64)
    }

    fn cases(&self) -> f64 {
        self.progress.cases as f64
    }

    fn diagnoses(&self) -> f64 {
        self.progress.diagnoses as f64
    }

    fn is_capped(&self) -> bool {
        self.model
            .scenario
            .run
            .stop_at_infections
            .is_some_and(|cap| self.progress.infections > cap)
    }

    fn redraw(&mut self, address: Address, day: usize, transmission: Vec<f64>) {
        // A run with no days left has no future to draw.
        if day < self.model.layout.days {
            self.move_to_start_of(day);
            self.outbreak().redraw(address, transmission);
        }
    }

    fn copy(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn results_so_far(&self) -> Replicate {
        self.results(
            self.places.all.iter().map(|place| place.result.clone()).collect(),
            self.progress.line_list.clone(),
        )
    }

    fn finish(&mut self, extent: Extent<'_>) -> Result<Replicate, InputError> {
        let blank = || PlaceResult::new(&self.model.layout);
        let places = self.places.all.iter_mut();
        let places = places
            .map(|place| std::mem::replace(&mut place.result, blank()))
            .collect();
        let line_list = std::mem::take(&mut self.progress.line_list);
        let mut results = self.results(places, line_list);
        if extent.past_last_day && self.progress.infected > 0 && !results.capped {
            let by_place = self.outbreak().deaths_to_come(extent)?;
            for (place, deaths) in results.places.iter_mut().zip(by_place) {
                place.deaths_to_come = deaths;
            }
        }
        Ok(results)
    }
}
