//! When each change to the response is made, in one run.

use std::sync::Arc;

use super::revision::{Revision, Revisions};
use crate::InputError;
use crate::scenario::{Change, ChangeScope};

/// Among fractional people, fewer cases than this are none.
const NO_CASE: f64 = 0.5;

/// Follows the cases, and makes each of a scenario's changes when it is due.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Timeline {
    revisions: Arc<Revisions>,
    present: Arc<Revision>,
    timed_made: usize,
    /// By change: whether it has been made, and whether its trigger has been met ever since.
    made: Vec<bool>,
    spent: Vec<bool>,
    national: Counts,
    /// The place that it is for, with that place's cases. Without one, it makes only the national changes.
    local: Option<(usize, Counts)>,
}

#[derive(Debug, Clone)]
struct Counts {
    /// The cases up to the end of each day, from before any. A situation's days come first.
    totals: Vec<f64>,
    earlier_cases: f64,
    worst_week: f64,
}

impl Counts {
    fn new() -> Self {
        Self {
            totals: vec![0.0],
            earlier_cases: 0.0,
            worst_week: 0.0,
        }
    }

    fn end_day(&mut self, cases: f64) {
        self.totals.push(self.earlier_cases + cases);
        self.worst_week = self.worst_week.max(self.in_last(7));
    }

    fn total(&self) -> f64 {
        self.totals[self.totals.len() - 1]
    }

    fn in_last(&self, days: usize) -> f64 {
        self.total() - self.totals[(self.totals.len() - 1).saturating_sub(days)]
    }

    fn meet(&self, change: &Change) -> bool {
        // Fractional people can fall short of a whole number by rounding alone.
        let total = self.total() + 1e-6;
        let week = self.in_last(7);
        change.after_cases.is_some_and(|cases| total >= cases as f64)
            || change.weekly_cases_above.is_some_and(|cases| week > cases as f64)
            || change
                .weekly_cases_below
                .is_some_and(|cases| week < cases as f64 && self.worst_week >= cases as f64)
            || change
                .after_quiet_days
                .is_some_and(|days| total >= NO_CASE && self.in_last(days) < NO_CASE)
    }
}

impl Timeline {
    /// Before day 0, with so many cases already.
    pub fn new(revisions: &Arc<Revisions>, earlier_cases: f64) -> Self {
        let scenario = revisions.first();
        let none_made = vec![false; scenario.response.changes.len()];
        let mut national = Counts::new();
        for cases in scenario.situation.iter().flat_map(|situation| &situation.cases_by_day) {
            national.end_day(national.total() + cases.get());
        }
        // Those who are ill and on no day of the record are taken to be recent.
        if earlier_cases > national.total() {
            national.totals.push(earlier_cases);
        }
        national.earlier_cases = national.total();
        Self {
            revisions: Arc::clone(revisions),
            present: Arc::clone(scenario),
            timed_made: 0,
            spent: none_made.clone(),
            made: none_made,
            national,
            local: None,
        }
    }

    /// The same for one place, before day 0. Earlier cases belong to the place where the outbreak began.
    pub(super) fn in_place(&self, place: usize) -> Self {
        let is_origin = place == self.revisions.first().places().origin;
        let own = if is_origin {
            self.national.clone()
        } else {
            Counts::new()
        };
        Self {
            local: Some((place, own)),
            ..self.clone()
        }
    }

    /// The same timeline after a past, in which so many cases were reported on each day. The run has `counted` its own.
    pub(super) fn after_past(&mut self, reported: &[f64], counted: f64) {
        let mut counts = Counts::new();
        for cases in reported {
            counts.end_day(counts.total() + cases);
        }
        counts.earlier_cases = counts.total() - counted;
        match &mut self.local {
            Some((_, own)) => *own = counts,
            None => self.national = counts,
        }
    }

    pub(super) fn change(&self, index: usize) -> &Change {
        &self.revisions.first().response.changes[index]
    }

    fn is_made_here(&self, index: usize) -> bool {
        let change = self.change(index);
        let Some((place, _)) = self.local else {
            return !change.is_local();
        };
        let name = &self.revisions.first().places().rows[place].name;
        change.places.as_ref().is_none_or(|names| names.contains(name))
    }

    /// The scenario with its response as it now stands.
    pub fn present(&self) -> &Arc<Revision> {
        &self.present
    }

    pub(super) fn replace_present(&mut self, revision: Arc<Revision>) -> Arc<Revision> {
        std::mem::replace(&mut self.present, revision)
    }

    #[inline]
    pub(super) fn has_changes(&self) -> bool {
        !self.made.is_empty()
    }

    /// Whether every change has been made, and none can be made again.
    pub(super) fn is_exhausted(&self) -> bool {
        (0..self.made.len()).all(|index| self.made[index] && !self.change(index).repeats)
    }

    pub(super) fn counts_known_cases(&self) -> bool {
        self.revisions.first().response.counts_known_cases()
    }

    /// Takes note of the cases from day 0 to the end of a day.
    #[inline]
    pub fn end_day(&mut self, cases: f64) {
        if self.has_changes() {
            self.national.end_day(cases);
        }
    }

    /// The same for its own place's cases.
    pub(super) fn end_day_here(&mut self, cases: f64) {
        if let Some((_, own)) = &mut self.local {
            own.end_day(cases);
        }
    }

    /// Makes the next change that is due at the start of a day, and gives its position. Timed changes come first.
    #[inline]
    pub fn make_next_change(&mut self, day: usize) -> Result<Option<usize>, InputError> {
        if !self.has_changes() {
            return Ok(None);
        }
        if let Some(index) = self.make_next_timed_change(day)? {
            return Ok(Some(index));
        }
        let fired = (0..self.made.len()).find(|&index| self.fires(index));
        fired.map(|index| self.make(index)).transpose()
    }

    pub(super) fn make_next_timed_change(&mut self, day: usize) -> Result<Option<usize>, InputError> {
        while let Some(&index) = self.revisions.timed.get(self.timed_made)
            && self.change(index).day <= Some(day)
        {
            self.timed_made += 1;
            if self.is_made_here(index) {
                return self.make(index).map(Some);
            }
        }
        Ok(None)
    }

    fn make(&mut self, index: usize) -> Result<usize, InputError> {
        self.present = self.revisions.after(&self.present, index)?;
        self.made[index] = true;
        self.spent[index] = true;
        Ok(index)
    }

    fn fires(&mut self, index: usize) -> bool {
        if !self.is_made_here(index) {
            return false;
        }
        let change = &self.revisions.first().response.changes[index];
        let own = self
            .local
            .as_ref()
            .filter(|_| change.scope == Some(ChangeScope::EachPlace));
        let is_met = own.map_or(&self.national, |(_, own)| own).meet(change);
        self.spent[index] &= is_met || !change.repeats;
        is_met && !self.spent[index] && (!change.waits || self.made[index - 1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scenario;

    /// Each day on which the reduction changes, with its new value.
    fn reductions(changes: &str, cases_by_day: &[f64]) -> Vec<(usize, f64)> {
        let start = "format = 1\npopulation.size = 999\ndisease.preset = 'mpox'\nintroduction.cases = 1";
        let scenario = Scenario::from_toml(&format!("{start}\nresponse.changes = [{changes}]")).unwrap();
        let mut timeline = Timeline::new(&Revisions::new(scenario), 0.0);
        let mut made = Vec::new();
        for day in 0..cases_by_day.len() {
            while timeline.make_next_change(day).unwrap().is_some() {
                let distancing = timeline.present().response.distancing.as_ref();
                made.push((day, distancing.map_or(0.0, |lever| lever.reduction.get("home"))));
            }
            timeline.end_day(cases_by_day[..=day].iter().sum());
        }
        made
    }

    #[test]
    fn each_trigger_fires_the_morning_after_it_is_met() {
        let mut cases = [0.0; 40];
        cases[2] = 4.0;
        cases[3] = 4.0;
        cases[20] = 9.0;
        cases[21] = 1.0;
        let set = |reduction: f64| format!("set.distancing.reduction = {reduction}");
        let on = set(0.5);
        let off = "set.distancing = false";
        assert_eq!(
            reductions(&format!("{{ day = 9, {} }}, {{ day = 0, {on} }}", set(0.1)), &cases),
            [(0, 0.5), (9, 0.1)]
        );
        assert_eq!(reductions(&format!("{{ after_cases = 8, {on} }}"), &cases), [(4, 0.5)]);
        assert_eq!(
            reductions(&format!("{{ after_quiet_days = 5, {on} }}"), &cases),
            [(9, 0.5)]
        );
        let cycle = format!(
            "{{ weekly_cases_above = 7, repeats = true, {on} }}, {{ weekly_cases_below = 3, repeats = true, {off} }}"
        );
        assert_eq!(reductions(&cycle, &cases), [(4, 0.5), (11, 0.0), (21, 0.5), (28, 0.0)]);
        let in_turn = format!("{{ after_quiet_days = 5, {off} }}, {{ weekly_cases_above = 8, waits = true, {on} }}");
        assert_eq!(reductions(&in_turn, &cases), [(9, 0.0), (21, 0.5)]);
    }
}
