//! Days as dates.

use jiff::Span;
use jiff::civil::{Date, date};
use serde::{Deserialize, Serialize};

/// The date of a day 0.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Calendar(Date);

impl Calendar {
    /// Days counted from 1970, as Parquet counts them.
    pub const EPOCH: Self = Self(date(1970, 1, 1));

    /// From a date such as `2027-03-01`, if there is one.
    pub fn starting(date: Option<&str>) -> Option<Self> {
        date?.parse().ok().map(Self)
    }

    /// The calendar whose day 0 is one of this one's days.
    #[must_use]
    pub fn from_day(self, day: f64) -> Self {
        Self(
            Span::new()
                .try_days(day.floor() as i64)
                .map_or(self.0, |days| self.0.saturating_add(days)),
        )
    }

    /// The day of another calendar on which this one starts.
    pub fn days_since(self, other: Self) -> f64 {
        (self.0 - other.0).get_days().into()
    }

    /// The day of the week of a day, from 0 for Monday.
    pub fn weekday(self, day: f64) -> usize {
        self.from_day(day).0.weekday().to_monday_zero_offset() as usize
    }

    /// A day as `2027-03-01`.
    pub fn date(self, day: f64) -> String {
        self.from_day(day).0.to_string()
    }

    /// A day as `1 March 2027`.
    pub fn in_words(self, day: f64) -> String {
        self.from_day(day).0.strftime("%-d %B %Y").to_string()
    }

    /// A day as `1 Mar`.
    pub fn briefly(self, day: f64) -> String {
        self.from_day(day).0.strftime("%-d %b").to_string()
    }

    /// The year, month and day of the month of a day.
    pub fn parts(self, day: f64) -> (i16, i8, i8) {
        let date = self.from_day(day).0;
        (date.year(), date.month(), date.day())
    }
}

impl From<Calendar> for String {
    fn from(calendar: Calendar) -> Self {
        calendar.0.to_string()
    }
}

impl TryFrom<String> for Calendar {
    type Error = jiff::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}
