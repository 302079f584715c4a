//! A case's attempts to infect, and what blocks them.

use super::person::{Case, flag};
use super::{Draw, Outbreak};
use crate::attempts::{Attempt, Attempts, Spreader};
use crate::contacts::{Daytime, Mixing};
use crate::queue::Kind;

/// Attempts that are bound to fail are passed over without an event. The limit keeps that from running far past a
/// case's isolation.
const MOST_PASSED_OVER: u32 = 16;

/// An attempt's detail. It tells whether the case's form had changed, since that voids an attempt planned before.
#[inline(always)]
fn detail(target: u32, case: &Case) -> u32 {
    target << 1 | u32::from(case.form != case.first_form)
}

#[inline(always)]
pub(super) fn target_of(detail: u32) -> u32 {
    detail >> 1
}

/// The share of a case's attempts that isolation lets through, and the time until which that is certain.
#[derive(Clone, Copy)]
struct Leak {
    share: f64,
    until: f64,
}

impl Leak {
    const EVERYTHING: Self = Self {
        share: 1.0,
        until: f64::INFINITY,
    };
}

impl Outbreak<'_> {
    /// Draws a case's next attempt that could succeed.
    pub(super) fn plan_attempt(&mut self, slot: usize) {
        self.plan_attempt_through(Leak::EVERYTHING, slot);
    }

    /// Whether isolation and that day's transmission stop an attempt, whatever else happens.
    #[inline(always)]
    fn is_surely_blocked(&self, attempt: &Attempt, leak: Leak) -> bool {
        let progress = &self.progress;
        let of_the_day = progress.transmission.get(attempt.time as usize).unwrap_or(&1.0);
        let leaked = if attempt.time < leak.until { leak.share } else { 1.0 };
        f64::from(attempt.blocking) >= leaked * of_the_day * progress.local.most()
    }

    fn plan_attempt_through(&mut self, leak: Leak, slot: usize) {
        let model = self.model;
        let case = &self.cases[slot];
        let Case {
            person,
            strength,
            goes_to_ward,
            ..
        } = *case;
        let spreader = Spreader {
            person,
            form: case.form.into(),
            strength,
            goes_to_ward,
        };
        let mut attempts = Attempts::new(
            model,
            spreader,
            self.stages(slot).walk(),
            case.attempts.clone(),
            self.progress.now,
        );
        let mut drawn = 0;
        let attempt = loop {
            let Some(attempt) = attempts.next() else { return };
            drawn += 1;
            if drawn < MOST_PASSED_OVER && self.is_surely_blocked(&attempt, leak) {
                continue;
            }
            // A stranger's record is far off in memory, and is cheaper to read once it has been fetched ahead.
            if drawn == MOST_PASSED_OVER
                || matches!(model.contacts.layers[attempt.layer].mixing, Mixing::Anyone(_))
                || !self.register.get(attempt.target).has(flag::SAFE)
            {
                break attempt;
            }
        };
        let stream = attempts.stream;
        let case = &mut self.cases[slot];
        case.attempts = stream;
        case.layer = attempt.layer as u8;
        case.blocking = attempt.blocking;
        self.queue
            .push_with(attempt.time, Kind::Attempt, person, detail(attempt.target, case));
    }

    pub(super) fn attempt(&mut self, person: u32, planned: u32) {
        let model = self.model;
        let now = self.progress.now;
        let source = self.register.get(person);
        let mut target = target_of(planned);
        let Some(slot) = source
            .case()
            .filter(|&slot| detail(target, &self.cases[slot]) == planned)
        else {
            return;
        };
        let response = self.response;
        let case = &self.cases[slot];
        let layer = usize::from(case.layer);
        let blocking = f64::from(case.blocking);
        let isolated = source.has(flag::DIAGNOSED) && (response.isolation.is_some() || response.behaviour.is_some());
        let mut passes = 1.0;
        if isolated {
            passes = response
                .isolation
                .as_ref()
                .map_or(0.0, |isolation| isolation.leak(!source.has(flag::UNPLACED)));
            // Unless isolation can be eased, no later attempt could pass either.
            if passes == 0.0 && !self.may_change {
                return;
            }
        }
        // A change takes hold only at the start of a day.
        let leak = Leak {
            share: passes,
            until: if self.may_change {
                now.floor() + 1.0
            } else {
                f64::INFINITY
            },
        };
        // Isolation and quarantine do not add up: the stricter holds.
        if let Some(tracing) = response.tracing.as_ref().filter(|_| source.is_monitored(now)) {
            passes = passes.min(1.0 - tracing.quarantine.get());
        }
        let is_off_the_ward = Some(layer) == model.ward && !self.stages(slot).is_patient_at(now);
        if is_off_the_ward || !self.together(person, target, layer) {
            passes = 0.0;
        }
        let distancing = response.distancing.as_ref().filter(|_| self.place.responding);
        if distancing.is_some_and(|lever| lever.until_day.is_none_or(|day| now < day.get())) {
            passes *= self.rules.layers[layer].kept_by_distancing;
        }
        if let Some(share) = self.progress.transmission.get(self.progress.day) {
            passes *= share;
        }
        if !self.progress.local.is_even() {
            passes *= self.progress.local.on(self.progress.day, model.place_of(person));
        }
        if let Some(cut) = self.progress.travel_cut {
            target = self.met_despite(cut, person, target, layer).unwrap_or(person);
        }
        if model.doses_in_bulk && blocking < passes {
            self.enter_home_of(target);
            self.meet(target);
        }
        let exposed = self.register.get(target);
        if let Some(drug) = response.antiviral.as_ref().filter(|_| source.has(flag::TREATED)) {
            passes *= drug.infectiousness.get();
        }
        if let Some(tracing) = response.tracing.as_ref().filter(|_| exposed.is_monitored(now)) {
            passes *= 1.0 - tracing.shielding.get();
        }
        if blocking < passes && !exposed.has(flag::SAFE | flag::SHIELDED_BY_DRUG) {
            if self.draws.was_immune(target) {
                self.register.mark(target, flag::SAFE);
            } else if self.is_within_quota(target, blocking / passes) {
                self.pass_on(person, slot, target, layer);
            }
        }
        self.plan_attempt_through(leak, slot);
    }

    #[inline(always)]
    fn is_within_quota(&mut self, target: u32, luck: f64) -> bool {
        self.progress.quotas.is_empty()
            || self.progress.quotas[self.model.place_of(target)].admits(luck, self.progress.now)
    }

    /// Has the case in a slot infect someone, who is remembered if only the case could name them.
    #[inline(always)]
    pub(super) fn pass_on(&mut self, source: u32, slot: usize, target: u32, layer: usize) {
        let model = self.model;
        let may_be_traced = self.may_change || self.rules.layers[layer].found > 0.0;
        if may_be_traced && model.layers[layer].is_among_strangers {
            let before = std::mem::replace(&mut self.cases[slot].last_infectee, self.infectees.len() as u32);
            self.infectees.push((target, layer as u8, before));
        }
        self.register.unmark(target, flag::TREATED);
        self.infect(target, Some((source, model.layers[layer].setting)));
    }

    /// Whether two people are both where a layer would have them meet, at this hour.
    #[inline]
    fn together(&self, source: u32, target: u32, layer: usize) -> bool {
        let now = self.progress.now;
        let stays_home = |person: u32| self.register.get(person).has(flag::STAYS_HOME);
        let closed = |daytime: &Daytime, place: u32| {
            let closures = self
                .response
                .closures
                .as_ref()
                .filter(|lever| self.place.responding && lever.until_day.is_none_or(|day| now < day.get()));
            closures
                .filter(|_| !daytime.hospitals.contains(&place))
                .is_some_and(|closures| {
                    self.stream(Draw::Closure, place).chance(
                        if daytime.schools.contains(&place) {
                            closures.schools
                        } else {
                            closures.workplaces
                        }
                        .get(),
                    )
                })
        };
        self.model
            .contacts
            .together([source, target], layer, now, stays_home, closed)
    }
}
