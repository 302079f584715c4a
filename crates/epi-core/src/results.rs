//! The results of one replicate, in a shape that is the same for every engine.

use serde::{Deserialize, Serialize};

use crate::Scenario;

/// The positions of the measures that every [`Layout`] starts with.
pub mod measure {
    /// New infections, the first ones included.
    pub const INFECTIONS: usize = 0;
    /// People whose symptoms begin.
    pub const CASES: usize = 1;
    /// Deaths.
    pub const DEATHS: usize = 2;
    /// Doses of vaccine given.
    pub const DOSES: usize = 3;
    /// How many of the measures above there are. They are also counted for each group.
    pub const BY_GROUP: usize = 4;
    /// Doses given to traced contacts.
    pub const RING_DOSES: usize = 4;
    /// Doses that left the store and reached nobody.
    pub const WASTED_DOSES: usize = 5;
    /// Courses of the antiviral started.
    pub const COURSES: usize = 6;
    /// Cases diagnosed.
    pub const DIAGNOSES: usize = 7;
    /// Contacts visited.
    pub const VISITS: usize = 8;
    /// People who are infected.
    pub const INFECTED: usize = 9;
    /// Beds in use.
    pub const BEDS: usize = 10;
    /// Patients waiting for a bed.
    pub const UNMET_BEDS: usize = 11;
    /// Contacts waiting for a visit.
    pub const BACKLOG: usize = 12;
    /// Doses in stock.
    pub const DOSES_LEFT: usize = 13;
    /// Courses in stock.
    pub const COURSES_LEFT: usize = 14;
    /// Second doses given, which are among the doses.
    pub const SECOND_DOSES: usize = 15;
}

/// How a measure adds up over time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MeasureKind {
    /// Events during each day. Its outcome is the total.
    Daily,
    /// People at the end of each day. Its outcome is the peak.
    Level,
    /// What is in store at the end of each day. Its outcome is the last value.
    Stock,
}

/// One column of the daily series.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measure {
    /// The column's name.
    pub name: String,
    /// How it adds up.
    pub kind: MeasureKind,
    /// False when it belongs to a lever that the scenario lacks.
    pub reported: bool,
    /// Whether it is also totalled for each group.
    pub by_group: bool,
}

impl Measure {
    fn outcome_name(&self) -> String {
        if self.kind == MeasureKind::Level { format!("peak_{}", self.name) } else { self.name.clone() }
    }
}

/// The shape of an engine's results.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// The names of the places.
    pub places: Vec<String>,
    /// The names of the groups.
    pub groups: Vec<String>,
    /// The settings in which infections are told apart, each with a measure `infections_SETTING`.
    pub settings: Vec<String>,
    /// The number of days, counted from day 0.
    pub days: usize,
    /// The measures, starting with those in [`measure`].
    pub measures: Vec<Measure>,
    /// True when runs differ by chance; false when every run is the same.
    pub random: bool,
    /// True when people are whole; false when they are fractional.
    pub whole: bool,
    /// An outbreak that ends with at most this many infections was contained.
    pub containment_limit: f64,
}

/// The outcomes that do not come from one measure.
const OTHER_OUTCOMES: [&str; 6] =
    ["unmet_bed_days", "places_reached", "detected_day", "ended_day", "contained", "capped"];

impl Layout {
    /// The layout of one place, with the measures that the scenario's levers call for.
    pub fn new(scenario: &Scenario, whole: bool) -> Self {
        use MeasureKind::{Daily, Level, Stock};
        let response = &scenario.response;
        let (vaccine, antiviral) = (response.vaccine.as_ref(), response.antiviral.as_ref());
        let measures = [
            ("infections", Daily, true),
            ("cases", Daily, true),
            ("deaths", Daily, true),
            ("doses", Daily, true),
            ("ring_doses", Daily, vaccine.is_some() && response.tracing.is_some()),
            ("wasted_doses", Daily, vaccine.is_some_and(|vaccine| vaccine.wastage.get() > 0.0)),
            ("courses", Daily, antiviral.is_some()),
            ("diagnoses", Daily, response.diagnoses()),
            ("visits", Daily, response.tracing.is_some()),
            ("infected", Level, true),
            ("beds", Level, response.beds.is_some()),
            ("unmet_beds", Level, response.beds.is_some()),
            ("backlog", Level, response.tracing.is_some()),
            ("doses_left", Stock, vaccine.is_some_and(|vaccine| vaccine.opening_stock(true).left().is_finite())),
            ("courses_left", Stock, antiviral.is_some_and(|drug| drug.opening_stock(true).left().is_finite())),
            ("second_doses", Daily, vaccine.is_some_and(|vaccine| vaccine.second_dose.is_some())),
        ];
        let usual_limit = scenario.introduction.total() as f64 + (scenario.people().size() as f64 / 100.0).floor();
        Self {
            places: vec!["all".to_owned()],
            groups: scenario.people().groups().iter().map(|group| group.name.clone()).collect(),
            settings: Vec::new(),
            days: scenario.run.days,
            measures: (measures.into_iter().enumerate())
                .map(|(position, (name, kind, reported))| Measure {
                    name: name.to_owned(),
                    kind,
                    reported,
                    by_group: position < measure::BY_GROUP,
                })
                .collect(),
            random: whole,
            whole,
            containment_limit: scenario.run.containment_limit.map_or(usual_limit, |limit| limit as f64),
        }
    }

    /// Reports a measure, adding it if it is new, and returns its position.
    /// Returns `None` if the name is taken by a column of another kind.
    pub fn report(&mut self, name: &str, kind: MeasureKind) -> Option<usize> {
        if let Some(position) = self.position(name) {
            self.measures[position].reported = true;
            return (self.measures[position].kind == kind).then_some(position);
        }
        let labels = ["replicate", "day", "place", "group", "reached_day"];
        if OTHER_OUTCOMES.contains(&name) || labels.contains(&name) || name.starts_with("peak_") {
            return None;
        }
        self.measures.push(Measure { name: name.to_owned(), kind, reported: true, by_group: false });
        Some(self.measures.len() - 1)
    }

    /// The position of a measure.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.measures.iter().position(|measure| measure.name == name)
    }

    /// The measures that are reported, with their positions.
    pub fn reported(&self) -> impl Iterator<Item = (usize, &Measure)> {
        self.measures.iter().enumerate().filter(|(_, measure)| measure.reported)
    }

    /// The names of the outcomes of a replicate.
    pub fn outcome_names(&self) -> Vec<String> {
        let applies = |name: &&str| match *name {
            "unmet_bed_days" => self.measures[measure::UNMET_BEDS].reported,
            "places_reached" => self.places.len() > 1,
            _ => true,
        };
        let others = OTHER_OUTCOMES.into_iter().filter(applies).map(str::to_owned);
        self.reported().map(|(_, measure)| measure.outcome_name()).chain(others).collect()
    }
}

/// What happened in one place.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlaceResult {
    days: usize,
    /// By measure. A column stays empty until something is recorded in it, so a quiet place costs almost nothing.
    columns: Vec<Vec<f64>>,
    /// By measure, then group; empty for a measure that is not totalled by group.
    groups: Vec<Vec<f64>>,
    /// The day on which someone infected was first here.
    pub reached_day: Option<usize>,
    /// The day on which the outbreak was detected here.
    pub detected_day: Option<usize>,
}

impl PlaceResult {
    /// A place where nothing has happened.
    pub fn new(layout: &Layout) -> Self {
        Self {
            days: layout.days,
            columns: vec![Vec::new(); layout.measures.len()],
            groups: layout
                .measures
                .iter()
                .map(|measure| vec![0.0; if measure.by_group { layout.groups.len() } else { 0 }])
                .collect(),
            reached_day: None,
            detected_day: None,
        }
    }

    /// Adds to a measure on one day.
    #[inline]
    pub fn add(&mut self, measure: usize, day: usize, amount: f64) {
        if amount != 0.0 {
            let column = &mut self.columns[measure];
            if column.is_empty() {
                open_column(column, self.days);
            }
            column[day] += amount;
        }
    }

    /// Adds to a daily measure on one day, and to a group's total if the measure is counted by group.
    #[inline]
    pub fn count(&mut self, measure: usize, day: usize, group: usize, people: f64) {
        self.add(measure, day, people);
        self.add_to_group(measure, group, people);
    }

    /// Adds to a group's total alone, if the measure is counted by group.
    #[inline]
    pub fn add_to_group(&mut self, measure: usize, group: usize, people: f64) {
        if let Some(total) = self.groups[measure].get_mut(group) {
            *total += people;
        }
    }

    /// A measure on one day.
    #[inline]
    pub fn value(&self, measure: usize, day: usize) -> f64 {
        self.columns[measure].get(day).copied().unwrap_or(0.0)
    }

    /// A measure summed over all days.
    pub fn total(&self, measure: usize) -> f64 {
        self.columns[measure].iter().fold(0.0, |total, value| total + value)
    }

    /// A group's total of a measure that is counted by group.
    pub fn group_total(&self, group: usize, measure: usize) -> f64 {
        self.groups[measure][group]
    }
}

#[cold]
fn open_column(column: &mut Vec<f64>, days: usize) {
    column.resize(days, 0.0);
}

/// The results of one replicate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Replicate {
    /// Each place, in the order of [`Layout::places`].
    pub places: Vec<PlaceResult>,
    /// The day on which the last infection ended, or `None` while anyone is infected.
    pub ended_day: Option<usize>,
    /// True when the run was stopped at `run.stop_at_infections`, so its totals are lower bounds.
    pub capped: bool,
    /// Every infection, in order of time, when `run.line_list` asks for them.
    pub line_list: Vec<Infection>,
}

/// One row of a line list. Times are in days from the start of day 0.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Infection {
    /// Who was infected.
    pub person: u32,
    /// Their position among [`Layout::groups`].
    pub group: usize,
    /// Who infected them, and the position among [`Layout::settings`] of where. Nobody, for an introduced case.
    pub source: Option<(u32, usize)>,
    /// When they were infected.
    pub infected: f64,
    /// When their symptoms began.
    pub onset: Option<f64>,
    /// When they were diagnosed.
    pub diagnosed: Option<f64>,
    /// When a tracer first visited them.
    pub traced: Option<f64>,
    /// When they had their first dose.
    pub dosed: Option<f64>,
}

impl Replicate {
    /// A replicate that ran to the end.
    pub fn new(places: Vec<PlaceResult>, ended_day: Option<usize>) -> Self {
        Self { places, ended_day, capped: false, line_list: Vec::new() }
    }

    /// A measure by day, summed over places.
    pub fn series(&self, measure: usize) -> Vec<f64> {
        let mut series = vec![0.0; self.places.first().map_or(0, |place| place.days)];
        for place in &self.places {
            series.iter_mut().zip(&place.columns[measure]).for_each(|(total, value)| *total += value);
        }
        series
    }

    /// A measure summed over days and places.
    pub fn total(&self, measure: usize) -> f64 {
        self.places.iter().map(|place| place.total(measure)).sum()
    }

    /// One of [`Layout::outcome_names`]. It is `None` for a day that never came, and for an unknown name.
    pub fn outcome(&self, layout: &Layout, name: &str) -> Option<f64> {
        let flag = |holds: bool| Some(f64::from(u8::from(holds)));
        match name {
            "unmet_bed_days" => Some(self.total(measure::UNMET_BEDS)),
            "places_reached" => Some(self.places.iter().filter(|place| place.reached_day.is_some()).count() as f64),
            "detected_day" => self.places.iter().filter_map(|place| place.detected_day).min().map(|day| day as f64),
            "ended_day" => self.ended_day.map(|day| day as f64),
            "contained" => {
                flag(self.ended_day.is_some() && self.total(measure::INFECTIONS) <= layout.containment_limit)
            }
            "capped" => flag(self.capped),
            _ => {
                let position = layout.position(name.strip_prefix("peak_").unwrap_or(name))?;
                match (layout.measures[position].kind, name.starts_with("peak_")) {
                    (MeasureKind::Daily, false) => Some(self.total(position)),
                    (MeasureKind::Stock, false) => self.series(position).pop(),
                    (_, true) => Some(self.series(position).into_iter().fold(0.0, f64::max)),
                    (MeasureKind::Level, false) => None,
                }
            }
        }
    }
}
