//! How a fit is run, and what it finds.

use epi_core::message::Message;
use epi_core::statistics::Estimate;
use epi_core::{Calendar, CaseSeries, Period, Warning};
use serde::{Deserialize, Serialize};

use super::calendar_weeks::CalendarWeeks;
use super::since::{EarlierFit, Since};
use crate::Needs;

/// How a fit is run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FitSettings {
    /// The range of the share of cases that are reported.
    pub reporting: [f64; 2],
    /// The range of the days from the introduction to the first day of the data.
    pub start: [f64; 2],
    /// Keeps to that range even if it is the default one, which is otherwise widened where the data need it.
    pub start_is_given: bool,
    /// The daily series that the data count, such as `cases` or `diagnoses`.
    pub series: String,
    /// How many particles are kept, and how many states `today.toml` has.
    pub particles: usize,
    /// How many runs to spend.
    pub runs: usize,
    /// How many days to project past the data.
    pub ahead: usize,
    /// The mean days that a report takes to arrive, which leaves the last days incomplete. Without it, a delay is
    /// allowed for only where daily data clearly show one.
    pub report_delay: Option<f64>,
    /// How far the logarithm of R wanders in a week, as a standard deviation.
    pub drift: f64,
    /// The share of the way to 1 that R is drawn each week, on average. It is for a fit with no inputs to vary.
    pub pull: f64,
    /// Also score the projections that would have been made in earlier weeks.
    pub backtest: bool,
    /// The last date on which reports are included, as `2027-04-18`. Without it, that of the last report or count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_of: Option<String>,
    /// Each date from which another share of the cases is reported, with that share.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reporting_from: Vec<(String, f64)>,
    /// The first doses that campaigns really gave, by date. They take the place of the scenario's campaign so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doses: Option<CaseSeries>,
    /// An earlier fit of the same outbreak, to say what has changed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<EarlierFit>,
    /// Also project the calendar weeks that end on this day of the week, such as `saturday`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub week_ends: Option<String>,
}

impl Default for FitSettings {
    fn default() -> Self {
        Self {
            reporting: [0.5, 1.0],
            start: [0.0, 30.0],
            start_is_given: false,
            series: "cases".to_owned(),
            particles: 200,
            runs: 12_000,
            ahead: 60,
            report_delay: None,
            drift: 0.15,
            pull: 0.2,
            backtest: false,
            as_of: None,
            reporting_from: Vec::new(),
            doses: None,
            since: None,
            week_ends: None,
        }
    }
}

/// What the data say of one input.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FittedInput {
    /// The scenario key, or `reporting` or `start`.
    pub key: String,
    /// The range allowed.
    pub range: [f64; 2],
    /// The median, with its 90% interval.
    pub estimate: Estimate,
    /// True when the posterior is nearly as wide as the range.
    pub poorly_informed: bool,
    /// Equally likely values, which go with the other inputs' at the same position.
    pub draws: Vec<f64>,
}

/// A scenario fitted to cases.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// How it was run.
    pub settings: FitSettings,
    /// The data.
    pub data: CaseSeries,
    /// The varied keys, then the reported share and the start.
    pub inputs: Vec<FittedInput>,
    /// Stretches of the data and then of the projection, with the cases seen in each, which is 0 in the projection.
    pub stretches: Vec<Period>,
    /// The median reported cases in each stretch, with their 90% range.
    pub fitted: Vec<Estimate>,
    /// The largest distance kept after each generation.
    pub tolerances: Vec<f64>,
    /// How many equally weighted particles the weighted ones are worth.
    pub effective_particles: f64,
    /// The doubts.
    #[serde(default)]
    pub warnings: Vec<Warning>,
    /// Where the outbreak stands. A cohort or written-out model has none.
    #[serde(default)]
    pub outlook: Option<Outlook>,
    /// How earlier projections fared, if that was asked for.
    #[serde(default)]
    pub backtest: Option<Backtest>,
    /// What has changed since an earlier fit, if one was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub since: Option<Since>,
    /// What was made of the data and of the response so far.
    #[serde(default)]
    pub notes: Vec<String>,
    /// What those were worded from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) typed_notes: Vec<Message>,
    /// By day of the data, the share of its reports that have arrived. It is 0 for an unknown day.
    #[serde(default)]
    pub arrived: Vec<f64>,
    /// The scenario that starts where the data end, as TOML.
    #[serde(skip)]
    pub today: Option<String>,
}

impl Fit {
    pub(super) fn add_note(&mut self, note: Message) {
        self.notes.push(note.for_terminal());
        self.typed_notes.push(note);
    }

    /// The notes, as data.
    #[doc(hidden)]
    pub fn note_messages(&self) -> Vec<Message> {
        self.notes
            .iter()
            .map(|text| Message::behind(text, &self.typed_notes))
            .collect()
    }

    /// The scenario keys among the inputs.
    pub fn varied(&self) -> &[FittedInput] {
        &self.inputs[..self.inputs.len().saturating_sub(2)]
    }

    /// The dates of the data's days, if they have any.
    #[doc(hidden)]
    pub fn calendar(&self) -> Option<Calendar> {
        Calendar::starting(self.data.first_date.as_deref())
    }

    /// How many stretches of the data lie within the fitted outbreaks' 90% range, and how many there are.
    pub fn stretches_held(&self) -> (usize, usize) {
        let seen = || {
            self.stretches
                .iter()
                .zip(&self.fitted)
                .filter(|(stretch, _)| stretch.first_day < self.data.days())
        };
        (
            seen()
                .filter(|(stretch, fitted)| (fitted.low..=fitted.high).contains(&stretch.cases))
                .count(),
            seen().count(),
        )
    }
}

/// Where an outbreak stands on the first day after its data, and the weeks from then. Intervals are 90%.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outlook {
    /// The people whom each case now infects, with everything that is being done.
    pub r: Estimate,
    /// The chance that this is above 1.
    pub chance_growing: f64,
    /// People who are infected and have no symptoms yet.
    pub incubating: Estimate,
    /// People who are ill, reported or not.
    pub ill: Estimate,
    /// R on each day of the data, from the first that has a case.
    pub r_by_day: Vec<(usize, Estimate)>,
    /// The mean days from infection to being counted. The data say little of R in as many last days.
    pub lag: f64,
    /// For each week ahead, the [`FORECAST_LEVELS`](epi_core::statistics::FORECAST_LEVELS) of its count as it would be reported.
    pub weeks: Vec<[f64; 23]>,
    /// The first four of those weeks together, or all if there are fewer.
    pub first_weeks: Estimate,
    /// The ends of the range that holds half of their futures.
    #[serde(default)]
    pub first_weeks_quartiles: Option<[f64; 2]>,
    /// Cases that have begun and will be reported, but have not been yet. There is none if no report is awaited.
    #[serde(default)]
    pub awaited: Option<Estimate>,
    /// True when there are too few cases to show a trend, so that R is no more than what was assumed.
    #[serde(default)]
    pub too_few: bool,
    /// What the data say of the scenario's response, if it has one that acts on spread.
    #[serde(default)]
    pub response: Option<ResponseSoFar>,
    /// Each place, if the scenario has several and the data say where the cases are.
    #[serde(default)]
    pub places: Vec<PlaceOutlook>,
    /// The country whose regions those are, if they are bundled ones.
    #[doc(hidden)]
    #[serde(default)]
    pub regions_of: Option<String>,
    /// What the weeks ahead will take, if the scenario has a response.
    #[serde(default)]
    pub needs: Option<Needs>,
    /// The projection by calendar week, if [`FitSettings::week_ends`] asks for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calendar_weeks: Option<CalendarWeeks>,
}

/// What the data say of a response.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ResponseSoFar {
    /// The day of the data on which it began, which is negative if that was before them. There is none if it has not.
    pub began: Option<f64>,
    /// Whether it began long enough ago for the data to show what it does. Until then the scenario's word is taken.
    pub can_show: bool,
    /// The chance that it does less than the scenario's ranges allow.
    pub chance_weaker: f64,
    /// The chance that the disease spreads more than they allow.
    pub chance_stronger_disease: f64,
    /// The people whom each case would infect with no response and nobody immune.
    pub r0: Estimate,
}

/// Where the outbreak stands in one place.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlaceOutlook {
    /// Its name.
    pub name: String,
    /// Its people, and its longitude and latitude if they are known.
    #[doc(hidden)]
    pub site: (u64, Option<(f64, f64)>),
    /// Its cases in the data.
    pub cases: f64,
    /// The chance that it reports any in the first four weeks ahead, or in all if there are fewer.
    pub chance_of_cases: f64,
    /// As [`Outlook::weeks`].
    pub weeks: Vec<[f64; 23]>,
    /// As [`Outlook::first_weeks`].
    pub first_weeks: Estimate,
}

impl Outlook {
    /// The median of a week's count, with its interval. The first week is 0.
    pub fn week(&self, week: usize) -> Estimate {
        Estimate {
            value: self.weeks[week][11],
            low: self.weeks[week][2],
            high: self.weeks[week][20],
        }
    }
}

/// One projection from an earlier day, beside what came.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scored {
    /// The days of data that it had.
    pub origin: usize,
    /// How many periods ahead it looked, from 1.
    pub ahead: usize,
    /// The period, and what was seen in it.
    pub period: Period,
    /// The median, with its 90% interval.
    pub projected: Estimate,
    /// The weighted interval score of log(1 + count). Lower is better.
    pub score: f64,
    /// The same for a flat line.
    pub flat_score: f64,
}

/// How projections from earlier weeks fared.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Backtest {
    /// Each of them.
    pub projections: Vec<Scored>,
}

impl Backtest {
    /// Their total score over a flat line's. Below 1 is better than that line.
    pub fn ratio(&self) -> f64 {
        let total = |score: fn(&Scored) -> f64| self.projections.iter().map(score).sum::<f64>();
        total(|scored| scored.score) / total(|scored| scored.flat_score).max(1e-9)
    }

    /// The share of them whose 90% range held what came.
    pub fn coverage(&self) -> f64 {
        let holds = |scored: &&Scored| (scored.projected.low..=scored.projected.high).contains(&scored.period.cases);
        self.projections.iter().filter(holds).count() as f64 / self.projections.len() as f64
    }

    /// Those that looked so many periods ahead.
    #[must_use]
    pub fn ahead(&self, periods: usize) -> Self {
        self.projections
            .iter()
            .filter(|scored| scored.ahead == periods)
            .cloned()
            .collect()
    }
}

impl FromIterator<Scored> for Backtest {
    fn from_iter<I: IntoIterator<Item = Scored>>(projections: I) -> Self {
        Self {
            projections: projections.into_iter().collect(),
        }
    }
}
