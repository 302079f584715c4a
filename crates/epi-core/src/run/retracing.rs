//! What an engine is told as it goes through an outbreak's past, and when it reaches today.

use crate::scarcity::{Product, Stock};
use crate::scenario::Course;

/// A place's own transmission fades by half in so many days.
const HALF_LIFE: f64 = 28.0;

/// One place on one day of the past.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default)]
pub struct Given {
    /// So many catch it here today. The engine finds who they are, and from whom.
    pub infections: f64,
    pub imports: f64,
    /// The cases that were reported before today.
    pub reported: f64,
    /// Today's first doses in a campaign, if they are known.
    pub doses: Option<f64>,
}

impl Given {
    /// Each place's, a day after `yesterday`'s. `shares` are the places' shares of a campaign's doses.
    pub(super) fn on(day: usize, course: &Course, yesterday: &[Self], shares: &[f64]) -> Vec<Self> {
        let on = |list: &[f64], day: usize| list.get(day).copied().unwrap_or(0.0);
        let of_place = |(position, place): (usize, &crate::scenario::PlaceCourse)| Self {
            infections: on(&place.infections, day),
            imports: on(&place.imports, day),
            reported: match day.checked_sub(1) {
                Some(before) => yesterday[position].reported + on(&place.reported, before),
                None => 0.0,
            },
            doses: course.doses.as_ref().map(|doses| on(doses, day) * shares[position]),
        };
        course.places.iter().enumerate().map(of_place).collect()
    }
}

/// How transmission differs from place to place, after a past.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct LocalTransmission {
    first_day: usize,
    /// It is empty if all places are alike.
    logs: Vec<f64>,
    most: f64,
}

impl Default for LocalTransmission {
    fn default() -> Self {
        Self {
            first_day: 0,
            logs: Vec::new(),
            most: 1.0,
        }
    }
}

impl LocalTransmission {
    pub(super) fn after(course: &Course) -> Self {
        let logs: Vec<f64> = course.places.iter().map(|place| place.log_transmission).collect();
        Self {
            first_day: course.days,
            most: logs.iter().copied().fold(0.0, f64::max).exp(),
            logs: if logs.iter().all(|&log| log == 0.0) {
                Vec::new()
            } else {
                logs
            },
        }
    }

    pub fn is_even(&self) -> bool {
        self.logs.is_empty()
    }

    /// What multiplies transmission in a place on a day.
    pub fn on(&self, day: usize, place: usize) -> f64 {
        let faded = |log: &f64| (log * (-(day.saturating_sub(self.first_day) as f64) / HALF_LIFE).exp2()).exp();
        self.logs.get(place).map_or(1.0, faded)
    }

    /// The most that it ever comes to.
    #[inline]
    pub fn most(&self) -> f64 {
        self.most
    }
}

/// How things stand on the morning after the past.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Resumption {
    /// By place, the cases that have been reported.
    pub reported: Vec<f64>,
    /// What all the stores hold between them, of each product that has a limit.
    pub stocks: Vec<(Product, f64)>,
    pub local: LocalTransmission,
}

/// Brings what some stores hold to a total. More goes to the first of them, and less comes out of each in proportion.
#[doc(hidden)]
pub fn restock(stores: &mut [&mut Stock], total: f64) {
    let held: f64 = stores.iter().map(|store| store.left()).sum();
    if total < held {
        for store in stores.iter_mut() {
            store.receive((store.left() * total / held).floor() - store.left());
        }
    }
    let held: f64 = stores.iter().map(|store| store.left()).sum();
    stores[0].receive(total - held);
}
