//! Taking a simulation from day to day, with each change of response made when it is reached.

use std::sync::Arc;

use serde_json::Value;

use super::retracing::Given;
use super::revision::{Revision, Revisions};
use super::simulation::{Extent, Simulation};
use super::timeline::Timeline;
use crate::scenario::{Change, Course, Response, changes};
use crate::{Event, InputError, LogEntry, Replicate};

/// The part of a run that is the same on every engine.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Driver {
    timeline: Timeline,
    /// One for each place, if any change is made place by place.
    by_place: Vec<Timeline>,
    /// The next day to be run, and the number of days in all.
    day: usize,
    days: usize,
    changes_made: usize,
    log: Vec<LogEntry>,
}

impl Driver {
    /// Before day 0, with so many cases already.
    pub fn new(revisions: &Arc<Revisions>, earlier_cases: f64) -> Self {
        let scenario = revisions.first();
        let timeline = Timeline::new(revisions, earlier_cases);
        let has_local = scenario.response.changes.iter().any(Change::is_local);
        let places = if has_local { scenario.places().rows.len() } else { 0 };
        let mut driver = Self {
            by_place: (0..places).map(|place| timeline.in_place(place)).collect(),
            timeline,
            day: 0,
            days: revisions.first().run.days,
            changes_made: 0,
            log: Vec::new(),
        };
        driver.log_distancing(None);
        (0..places).for_each(|place| driver.log_distancing(Some(place)));
        driver
    }

    /// Runs a simulation through all the days that are left.
    pub fn finish(
        mut self,
        simulation: &mut (impl Simulation + ?Sized),
        extent: Extent<'_>,
    ) -> Result<Replicate, InputError> {
        while self.has_days_left() {
            extent.check()?;
            if self.timeline.is_exhausted() && self.by_place.iter().all(Timeline::is_exhausted) {
                simulation.expect_no_change();
            }
            self.run_day(simulation)?;
        }
        let mut replicate = simulation.finish(extent)?;
        replicate.log = self.log;
        Ok(replicate)
    }

    /// Leaves every day to [`Simulation::finish`], for a simulation that can take them all at once.
    pub fn skip_days(&mut self) {
        self.day = self.days;
    }

    pub(super) fn day(&self) -> usize {
        self.day
    }

    pub(super) fn has_days_left(&self) -> bool {
        self.day < self.days
    }

    pub(super) fn log(&self) -> &[LogEntry] {
        &self.log
    }

    pub(super) fn present(&self) -> &Arc<Revision> {
        self.timeline.present()
    }

    #[inline]
    pub(super) fn run_day(&mut self, simulation: &mut (impl Simulation + ?Sized)) -> Result<(), InputError> {
        self.make_changes(simulation, Timeline::make_next_change)?;
        simulation.advance(self.day, &mut self.log)?;
        if self.timeline.has_changes() {
            let counted = if self.timeline.counts_known_cases() {
                simulation.diagnoses()
            } else {
                simulation.cases()
            };
            self.timeline.end_day(counted);
            for (place, timeline) in self.by_place.iter_mut().enumerate() {
                timeline.end_day(counted);
                timeline.end_day_here(simulation.cases_in(place)[usize::from(timeline.counts_known_cases())]);
            }
        }
        if simulation.is_capped() {
            self.write(None, Event::Capped);
            self.days = self.day + 1;
        }
        self.day += 1;
        Ok(())
    }

    /// Runs through a day of the past. `tomorrow` has the cases that were reported by its end.
    pub(super) fn retrace_day(
        &mut self,
        simulation: &mut dyn Simulation,
        today: &[Given],
        tomorrow: &[Given],
    ) -> Result<f64, InputError> {
        self.make_changes(simulation, Timeline::make_next_change)?;
        let expected = simulation.retrace(self.day, today, &mut self.log)?;
        let reported = tomorrow.iter().map(|place| place.reported).sum();
        self.timeline.end_day(reported);
        for (timeline, place) in self.by_place.iter_mut().zip(tomorrow) {
            timeline.end_day(reported);
            timeline.end_day_here(place.reported);
        }
        self.day += 1;
        Ok(expected)
    }

    /// Goes on under other revisions, after a past that took this `course`. Some places may start from their own.
    /// The log starts afresh.
    pub(super) fn take_up(
        &mut self,
        revisions: &Arc<Revisions>,
        by_place: &[(usize, Arc<Revision>)],
        course: &Course,
        simulation: &mut dyn Simulation,
    ) -> Result<(), InputError> {
        let scenario = revisions.first();
        let counted = usize::from(scenario.response.counts_known_cases());
        let mut timeline = Timeline::new(revisions, 0.0);
        let mut national = vec![0.0; course.days];
        for place in &course.places {
            national
                .iter_mut()
                .zip(&place.reported)
                .for_each(|(all, own)| *all += own);
        }
        timeline.after_past(&national, [simulation.cases(), simulation.diagnoses()][counted]);
        // Places that have been changed one by one can only go on being so.
        let has_local =
            self.by_place.len() + by_place.len() > 0 || scenario.response.changes.iter().any(Change::is_local);
        self.by_place.clear();
        for (position, place) in course.places.iter().enumerate().filter(|_| has_local) {
            let mut own = timeline.in_place(position);
            let mut reported = place.reported.clone();
            reported.resize(course.days, 0.0);
            own.after_past(&reported, simulation.cases_in(position)[counted]);
            self.by_place.push(own);
        }
        for (place, revision) in by_place {
            self.by_place[*place].replace_present(Arc::clone(revision));
        }
        let before = std::mem::replace(&mut self.timeline, timeline);
        // Making a revision ready can take longer than the whole run.
        let goes_on = !has_local && course.doses.is_none() && are_alike(&before.present().response, &scenario.response);
        self.log.clear();
        for place in [None].into_iter().chain((0..self.by_place.len()).map(Some)) {
            if !goes_on {
                self.revise(place, simulation)?;
            }
            self.log_distancing(place);
        }
        Ok(())
    }

    /// Makes this morning's timed changes, which come before one given by hand as they would before one listed last.
    pub(super) fn make_timed_changes(&mut self, simulation: &mut dyn Simulation) -> Result<(), InputError> {
        self.make_changes(simulation, Timeline::make_next_timed_change)
    }

    #[inline]
    fn make_changes(
        &mut self,
        simulation: &mut (impl Simulation + ?Sized),
        make_next: fn(&mut Timeline, usize) -> Result<Option<usize>, InputError>,
    ) -> Result<(), InputError> {
        while let Some(change) = make_next(&mut self.timeline, self.day)? {
            self.pass_on(None, Some(change), simulation)?;
        }
        for place in 0..self.by_place.len() {
            while let Some(change) = make_next(&mut self.by_place[place], self.day)? {
                self.pass_on(Some(place), Some(change), simulation)?;
            }
        }
        Ok(())
    }

    /// Sets some keys of the response this morning, in every place. If that is refused, nothing has changed.
    pub(super) fn change_by_hand(&mut self, set: &Value, simulation: &mut dyn Simulation) -> Result<(), InputError> {
        let revise = |timeline: &Timeline| {
            changes::make_by_hand(set, self.day, timeline.present()).map(|revised| Arc::new(Revision::new(revised)))
        };
        let by_place = self.by_place.iter().map(revise).collect::<Result<Vec<_>, _>>()?;
        let before = self.timeline.replace_present(revise(&self.timeline)?);
        if let Err(error) = self.pass_on(None, None, simulation) {
            self.timeline.replace_present(before);
            return Err(error);
        }
        for (place, revised) in by_place.into_iter().enumerate() {
            self.by_place[place].replace_present(revised);
            self.pass_on(Some(place), None, simulation)?;
        }
        Ok(())
    }

    fn timeline_of(&self, place: Option<usize>) -> &Timeline {
        place.map_or(&self.timeline, |place| &self.by_place[place])
    }

    /// Tells the simulation and the log of the change that one timeline has just made.
    fn pass_on(
        &mut self,
        place: Option<usize>,
        change: Option<usize>,
        simulation: &mut (impl Simulation + ?Sized),
    ) -> Result<(), InputError> {
        self.revise(place, simulation)?;
        // A national change is logged once, though every place makes it.
        if place.is_none() || change.is_some_and(|change| self.timeline.change(change).is_local()) {
            self.write(place, Event::Changed { change });
        }
        self.log_distancing(place);
        Ok(())
    }

    fn revise(&mut self, place: Option<usize>, simulation: &mut (impl Simulation + ?Sized)) -> Result<(), InputError> {
        let present = self.timeline_of(place).present();
        let number = self.changes_made + 1;
        let outcome = match self.by_place.is_empty() {
            true => simulation.revise(present, self.day, number),
            false => simulation.revise_in(place, present, self.day, number),
        };
        outcome.map_err(|error| present.locate(error))?;
        self.changes_made = number;
        Ok(())
    }

    fn log_distancing(&mut self, place: Option<usize>) {
        let present = self.timeline_of(place).present();
        let is_by_place = place.is_none() && !self.by_place.is_empty();
        let Some(distancing) = present.response.distancing.as_ref().filter(|_| !is_by_place) else {
            return;
        };
        let event = Event::DistancingSet {
            contacts_stopped: present.contacts_stopped,
            until_day: distancing.until_day.map(f64::from),
        };
        let last = self
            .log
            .iter()
            .rfind(|entry| entry.place == place && matches!(entry.event, Event::DistancingSet { .. }));
        if last.is_none_or(|entry| entry.event != event) {
            self.write(place, event);
        }
    }

    fn write(&mut self, place: Option<usize>, event: Event) {
        self.log.push(LogEntry {
            day: self.day,
            place,
            event,
        });
    }
}

/// Whether two responses do the same, until either is changed.
fn are_alike(one: &Response, other: &Response) -> bool {
    let without_changes = |response: &Response| Response {
        changes: Vec::new(),
        ..response.clone()
    };
    without_changes(one) == without_changes(other)
}
