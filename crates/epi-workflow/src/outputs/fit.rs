//! The tables and scenarios of a fit, and its part of `summary.json`.

use anyhow::Result;
use epi_core::statistics::{Estimate, FORECAST_LEVELS};
use epi_core::{Calendar, Scenario};
use epi_results::{Cell, Kind, TableWriter};
use epi_study::{Backtest, Fit, Outlook, PlaceOutlook, Since};
use serde_json::{Map, Value, json};

use super::needs;
use super::row::{Row, Tables};

fn in_summary(estimate: Estimate) -> Value {
    json!({ "median": estimate.value, "q05": estimate.low, "q95": estimate.high })
}

pub(super) fn scenarios(scenario: &Scenario, fit: &Fit) -> Result<Vec<(&'static str, String)>> {
    let mut draws = scenario.resolved()["uncertain"].as_array().cloned().unwrap_or_default();
    draws.retain(|draw| fit.varied().iter().all(|input| draw["key"] != input.key));
    for input in fit.varied() {
        draws.push(json!({ "key": input.key, "values": input.draws }));
    }
    let fitted = scenario.with([("uncertain", Value::from(draws)), ("run.fitted", true.into())])?;
    let opening = "# Day 0 is the first day after the data, and runs count only what happens from then on.\n\
                   # For an option, write a file that starts with extends = \"PATH/today.toml\" and changes the response.\n\
                   # Under [response] is the plan from day 0, with what is then in store. Under [situation] is what the fit found.\n";
    let mut files = vec![("fitted.toml", fitted.to_toml())];
    if let Some(today) = &fit.today {
        files.push(("today.toml", format!("{opening}{today}")));
    }
    Ok(files)
}

impl Tables<'_> {
    pub(super) fn fit(&self, fit: &Fit) -> Result<Value> {
        let mut posterior = Vec::new();
        for draw in 0..fit.inputs[0].draws.len() {
            let mut row = Row::default().with("draw", draw);
            for input in &fit.inputs {
                row = row.with(&input.key, input.draws[draw]);
            }
            posterior.push(row);
        }
        self.write("posterior", &posterior)?;

        let mut stretches = Vec::new();
        for (stretch, &fitted) in fit.stretches.iter().zip(&fit.fitted) {
            let is_seen = stretch.first_day < fit.data.days();
            let row = Row::default()
                .with("first_day", stretch.first_day)
                .with("days", stretch.days)
                .with("seen", is_seen.then_some(stretch.cases))
                .with_estimate("fitted", fitted);
            stretches.push(row);
        }
        self.write("fit", &stretches)?;

        let mut inputs = Map::new();
        for input in &fit.inputs {
            let mut summary = in_summary(input.estimate);
            summary["poorly_informed"] = input.poorly_informed.into();
            inputs.insert(input.key.clone(), summary);
        }
        let backtest = fit
            .backtest
            .as_ref()
            .filter(|backtest| !backtest.projections.is_empty());
        Ok(json!({
            "fit": inputs,
            "runs": fit.settings.runs,
            "effective_particles": fit.effective_particles,
            "today": fit.outlook.as_ref().map(|outlook| self.outlook(fit, outlook)).transpose()?,
            "since": fit.since.as_ref().map(|since| self.since(since)),
            "backtest": backtest.map(|backtest| self.backtest(backtest)).transpose()?,
        }))
    }

    fn outlook(&self, fit: &Fit, outlook: &Outlook) -> Result<Value> {
        let today = self.calendar.map(|calendar| calendar.from_day(fit.data.days() as f64));
        let by_place = outlook.places.iter().map(|place| &place.weeks[..]);
        self.projections("projection", today, &outlook.weeks, outlook.places.iter().zip(by_place))?;
        let mut by_day = Vec::new();
        for &(day, r) in &outlook.r_by_day {
            by_day.push(Row::default().with("day", day).with_estimate("r", r));
        }
        self.write("r", &by_day)?;
        let mut summary = json!({
            "date": today,
            "series": fit.settings.series,
            "r": in_summary(outlook.r),
            "chance_growing": outlook.chance_growing,
            "incubating": in_summary(outlook.incubating),
            "ill": in_summary(outlook.ill),
            "first_four_weeks": in_summary(outlook.first_weeks),
            "drift": fit.settings.drift,
            "pull": fit.varied().is_empty().then_some(fit.settings.pull),
            "reported": fit.data.total(),
            "awaited": outlook.awaited.map(in_summary),
            "too_few": outlook.too_few,
        });
        if let Some(calendar) = &outlook.calendar_weeks {
            let first = today.map(|today| today.from_day(calendar.gap as f64));
            let by_place = outlook.places.iter().zip(calendar.by_place.iter().map(Vec::as_slice));
            self.projections("calendar_projection", first, &calendar.weeks, by_place)?;
            summary["calendar_weeks_from"] = json!(first);
        }
        if let Some(so_far) = &outlook.response {
            summary["response"] = json!({
                "began_day": so_far.began,
                "can_show": so_far.can_show,
                "chance_weaker": so_far.chance_weaker,
                "chance_stronger_disease": so_far.chance_stronger_disease,
                "r0": in_summary(so_far.r0),
            });
        }
        if let Some(needs) = &outlook.needs {
            summary["needs"] = needs::summary(needs)["needs"].take();
        }
        for place in &outlook.places {
            summary["places"][&place.name] = json!({
                "reported": place.cases,
                "first_four_weeks": in_summary(place.first_weeks),
                "chance_of_cases": place.chance_of_cases,
            });
        }
        Ok(summary)
    }

    /// A table of the whole outbreak's weeks, and one of each place's if there are any.
    fn projections<'p>(
        &self,
        name: &str,
        first: Option<Calendar>,
        in_all: &[[f64; 23]],
        places: impl ExactSizeIterator<Item = (&'p PlaceOutlook, &'p [[f64; 23]])>,
    ) -> Result<()> {
        self.projection(name, first, [(None, in_all)])?;
        if places.len() == 0 {
            return Ok(());
        }
        let places = places.map(|(place, weeks)| (Some(place.name.as_str()), weeks));
        self.projection(&format!("{name}_by_place"), first, places)
    }

    /// A row for each week and quantile, of each place. The places have names, or there is one with none.
    fn projection<'p>(
        &self,
        name: &str,
        today: Option<Calendar>,
        places: impl IntoIterator<Item = (Option<&'p str>, &'p [[f64; 23]])>,
    ) -> Result<()> {
        let mut places = places.into_iter().peekable();
        let has_names = places.peek().is_some_and(|(name, _)| name.is_some());
        let columns = [
            ("place", Kind::Text),
            ("week", Kind::Whole),
            ("first_date", Kind::Date),
            ("quantile", Kind::Number),
            ("cases", Kind::Number),
        ];
        let columns = columns.into_iter().skip(usize::from(!has_names));
        let mut table = TableWriter::with_dates(self.store, name, columns, None)?;
        for (place, weeks) in places {
            for (week, counts) in (0..).map(f64::from).zip(weeks) {
                let date = Cell::Number(today.map(|today| today.days_since(Calendar::EPOCH) + 7.0 * week));
                for (level, &count) in FORECAST_LEVELS.into_iter().zip(counts) {
                    let cells = [(week + 1.0).into(), date, level.into(), count.into()];
                    table.push(place.map(Cell::Text).into_iter().chain(cells))?;
                }
            }
        }
        table.finish()
    }

    fn since(&self, since: &Since) -> Value {
        let date = |day: usize| self.calendar.map(|calendar| calendar.from_day(day as f64));
        let weeks = since.weeks.iter().map(|week| {
            json!({
                "first_day": week.first_day,
                "first_date": date(week.first_day),
                "projected": in_summary(week.projected),
                "seen": week.seen,
            })
        });
        json!({
            "date": date(since.day),
            "new_cases": since.new_cases,
            "new_places": since.new_places,
            "r": in_summary(since.r),
            "weeks": Vec::from_iter(weeks),
        })
    }

    fn backtest(&self, backtest: &Backtest) -> Result<Value> {
        let mut rows = Vec::new();
        for scored in &backtest.projections {
            let row = Row::default()
                .with("days_of_data", scored.origin)
                .with("ahead", scored.ahead)
                .with("first_day", scored.period.first_day)
                .with("seen", scored.period.cases)
                .with("score", scored.score)
                .with("flat_score", scored.flat_score)
                .with_estimate("projected", scored.projected);
            rows.push(row);
        }
        self.write("backtest", &rows)?;
        Ok(json!({ "projections": rows.len(), "ratio": backtest.ratio(), "coverage": backtest.coverage() }))
    }
}
