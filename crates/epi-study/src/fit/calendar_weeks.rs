//! A projection in weeks that end on a chosen day of the week, as forecast hubs ask for.

use epi_core::message::{Fix, Message, message};
use epi_core::statistics::FORECAST_LEVELS;
use epi_core::{Calendar, CaseSeries, InputError, suggest};
use serde::{Deserialize, Serialize};

use super::findings::FitSettings;

const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// The whole calendar weeks that fall within a projection.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CalendarWeeks {
    /// The days between the data and the first of them.
    pub gap: usize,
    /// For each, the [`FORECAST_LEVELS`] of its count as it would be reported.
    pub weeks: Vec<[f64; 23]>,
    /// The same for each of the outlook's places.
    pub by_place: Vec<Vec<[f64; 23]>>,
}

impl CalendarWeeks {
    /// For the report, whose own weeks start where the data end, which is on day 0 of `today`.
    pub(super) fn note(&self, today: Calendar) -> Message {
        let medians = self
            .weeks
            .iter()
            .map(|week| format!("{:.0}", week[FORECAST_LEVELS.len() / 2]));
        message!(
            "A forecast hub is given the calendar weeks from {}, and not the weeks shown here. Their medians are {}.",
            today.in_words(self.gap as f64),
            Vec::from_iter(medians).join(", ")
        )
    }
}

/// Some weeks in a row, after the data.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weeks {
    /// The days before the first of them.
    pub gap: usize,
    pub count: usize,
}

impl Weeks {
    /// Those that start where the data end.
    pub(super) fn ahead(settings: &FitSettings) -> Self {
        Self {
            gap: 0,
            count: settings.ahead.div_ceil(7),
        }
    }

    /// The calendar weeks within those, if any are asked for.
    pub(super) fn of_calendar(settings: &FitSettings, data: &CaseSeries) -> Result<Option<Self>, InputError> {
        let Some(name) = &settings.week_ends else {
            return Ok(None);
        };
        let name = name.to_lowercase();
        let last_day = WEEKDAYS.iter().position(|weekday| *weekday == name).ok_or_else(|| {
            let cause = format!("\"{name}\" is not a day of the week");
            InputError::new(cause, suggest(&name, WEEKDAYS)).for_option("week-ends")
        })?;
        let calendar = Calendar::starting(data.first_date.as_deref()).ok_or_else(|| {
            InputError::new("the cases have no dates", "give them dates, or leave this out").for_option("week-ends")
        })?;
        let gap = (last_day + 8 - calendar.weekday(data.days() as f64)) % 7;
        let count = (7 * Self::ahead(settings).count).saturating_sub(gap) / 7;
        if count == 0 {
            let remedy = message!("project at least 14 days ahead").with_fix(Fix::option("ahead", 14));
            let error = InputError::new("no whole calendar week falls within the projection", remedy);
            return Err(error.for_option("ahead"));
        }
        Ok(Some(Self { gap, count }))
    }
}
