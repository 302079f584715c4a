//! The Okayama individual-based model.

use anyhow::{Context, Result};
use epi_agent::AgentEngine;
use epi_core::statistics::Estimate;
use epi_core::{Duration, Scenario, Spread};
use epi_report::chart::{Axis, Colour, Panel};
use epi_report::words::{number, percent};
use epi_study::{Experiment, Variant, Workbench};

use super::Paper;
use super::drawing::{banded, stages};
use super::ledger::Tolerance;
use super::sheet::{Changes, Sheet, set};

const TOWNS: u64 = 5;
const METRICS: [&str; 3] = ["infections", "deaths", "doses"];
const UNDESCRIBED: &str = "The paper never describes its contact process or its tracing in full.";

pub(super) const PAPER: Paper = Paper {
    id: "okayama",
    title: "The Okayama model: traced against mass vaccination in a town",
    question: "In a town of 10,000, does it help more to vaccinate traced contacts or to vaccinate district by district?",
    answer: "Traced vaccination cuts deaths about tenfold, a campaign that stops after one district helps little, and isolating patients a day later costs more than tracing a day later.",
    figures: 4,
    tables: 9,
    fitted: &[
        ["How unequal workplaces are: 2.6", "The infections and deaths of scenario 1"],
        ["The days until tracing takes hold: 18, where 5 are printed", "The infections and deaths of scenario 2"],
    ],
    errata: &[
        "The contact process is never described. The published spread needs one mixing group of over a thousand people, which we get from very unequal workplaces.",
        "Certain eradication under tracing needs each search to have its own chance of success. With the printed five days, that reading gives far too few infections; those rows are marked reading=printed.",
        "The published doses show mass vaccination stopping after one district. At the stated pace it would cover the town in hours and beat tracing easily.",
        "One row of Table 2 adds up to 120%, and we rescale it. The ages are Japan's in 2005, since none were found for the city.",
    ],
    run,
};

fn run(sheet: &mut Sheet) -> Result<()> {
    let first = sheet.scenario("scenario1")?;
    inputs(sheet, &first)?;
    town(sheet, &first)?;
    if !sheet.wants(&["fig4", "table9", "text"]) {
        return Ok(());
    }
    let (count, mut means, mut panels) = (sheet.runs(300, 1000), Vec::new(), Vec::new());
    for number in 1..=10 {
        let scenario = sheet.scenario(&format!("scenario{number}"))?;
        let (outcomes, days) = trials(sheet, &scenario, Vec::new(), &format!("scenario={number}"), count)?;
        if scenario.response.tracing.is_some()
            && sheet.published(["table9", &format!("scenario={number}"), "deaths"]).is_some()
        {
            trials(
                sheet,
                &scenario,
                set("response.tracing.starts_after", 5),
                &format!("scenario={number};reading=printed"),
                count / 6,
            )?;
        }
        let mut panel = Panel::new(&format!("Scenario {number}"), "Day", "New infections a day");
        banded(&mut panel, "", Colour::series(0), &days);
        panels.push(panel);
        means.push(outcomes);
    }
    let holds = Tolerance::Holds(
        "traced beats mass vaccination, which beats the baseline",
        (0..2).all(|metric| means[1][metric] < means[6][metric] && means[6][metric] < means[0][metric]),
    );
    sheet.check(
        ["table9", "scenario=2,7,1", "deaths_ratio_traced_to_mass"],
        means[1][1] / means[6][1],
        holds,
        UNDESCRIBED,
    );
    for (scenario, reference) in [(2, 1), (7, 1), (3, 2), (7, 8), (5, 2), (4, 2), (6, 2), (9, 7)] {
        for metric in 0..2 {
            let key = [
                "text",
                &format!("scenario={scenario};reference={reference}"),
                &format!("{}_percent_of_reference", METRICS[metric]),
            ];
            sheet.check(
                key,
                100.0 * means[scenario - 1][metric] / means[reference - 1][metric],
                Tolerance::Untested("it follows from Table 9, which is checked"),
                "",
            );
        }
    }
    sheet.results("table9", &format!("Means of {} trials, in {TOWNS} towns, with 95% intervals.", TOWNS * count))?;
    sheet.figure("fig4", "Mean incidence in each scenario, with its 95% limits.", 3, &panels)
}

/// Checks one row of Table 9, and gives its means and its daily incidence.
fn trials(
    sheet: &mut Sheet,
    scenario: &Scenario,
    changes: Changes,
    case: &str,
    count: u64,
) -> Result<([f64; 3], Vec<Estimate>)> {
    let base = std::sync::Arc::new(scenario.clone());
    let town = |town: u64| {
        let mut variant = Variant::new(&base, [changes.clone(), set("town.seed", town + 1)].concat());
        variant.first_replicate = town * count;
        variant
    };
    let (experiment, mut trials) =
        (Experiment::new((0..TOWNS).map(town).collect(), count, scenario.run.seed), Vec::new());
    experiment
        .keeping(&[&METRICS[..], &["ended_day"]].concat(), &["infections"])
        .for_each(&mut Workbench::default(), |_, trial| trials.push(trial))?;
    let means = [0, 1, 2]
        .map(|metric| Estimate::of_mean(&trials.iter().filter_map(|trial| trial.outcomes[metric]).collect::<Vec<_>>()));
    let why = if changes.is_empty() {
        UNDESCRIBED
    } else {
        "With the printed start, tracing stops outbreaks far sooner than the paper reports."
    };
    METRICS
        .into_iter()
        .zip(means)
        .for_each(|(metric, mean)| sheet.check(["table9", case, metric], mean, Tolerance::PublishedRange, why));
    // The published share is of 100 trials, so it is given the interval that 100 trials have.
    let key = ["table9", case, "eradicated_percent"];
    let theirs = Estimate::of_share(sheet.published(key).unwrap_or(0.0), 100.0);
    let ours = 100.0 * trials.iter().filter(|trial| trial.outcomes[3].is_some()).count() as f64 / trials.len() as f64;
    sheet.check(key, ours, Tolerance::Between(100.0 * theirs.low, 100.0 * theirs.high), why);
    let days = (0..scenario.run.days)
        .map(|day| Estimate::of_mean(&trials.iter().map(|trial| trial.curves[0][day]).collect::<Vec<_>>()));
    Ok((means.map(|mean| mean.value), days.collect()))
}

fn inputs(sheet: &mut Sheet, scenario: &Scenario) -> Result<()> {
    let disease = scenario.require_disease()?;
    let mut incubation = Panel::new("Incubation", "Days", "Share of cases");
    let own =
        disease.forms.iter().filter_map(|form| Some((form.name.as_str(), form.days.get(&disease.stages[0].name)?)));
    for (position, (label, days)) in
        [("ordinary and modified", &disease.stages[0].days)].into_iter().chain(own).enumerate()
    {
        if let Duration::Random(Spread::Daily(table)) = days {
            table.iter().for_each(|(day, share)| {
                _ = incubation.bar(label, Colour::series(position), (day + 0.4 * position as f64 - 0.2, *share), 0.38)
            });
        }
    }
    sheet.figure(
        "fig1",
        "The incubation periods of the loaded model, which match the printed ranges and means.",
        1,
        &[incubation],
    )?;
    sheet.figure("fig2", "The stages of the loaded model.", 1, &[stages("States", scenario, Some(0))])?;
    let mut pyramid = Vec::new();
    for (column, sex) in ["male", "female"].into_iter().enumerate() {
        let one_sex = format!(
            "population.ages={{ file = {:?}, columns = {{ size = \"{sex}\" }} }}",
            crate::root().join("data/population/japan_2005_age_sex.csv")
        );
        let people = epi_input::load(
            crate::root().join("scenarios/okayama/scenario1.toml"),
            &[epi_input::Override::new(one_sex, sex)],
        )?
        .people()
        .clone();
        let mut panel = Panel::new(
            &format!("({}) {sex}", ["a", "b"][column]),
            Axis::of_names("Age", people.groups().iter().map(|group| &group.name)),
            "Share of that sex",
        );
        (0..).zip(people.sizes()).for_each(|(x, size)| {
            _ = panel.bar("", Colour::series(column), (f64::from(x), size / people.size() as f64), 0.8)
        });
        pyramid.push(panel);
    }
    sheet.figure("fig3", "The ages that the town is built from.", 2, &pyramid)?;
    let stage = |stage: &epi_core::scenario::Stage| {
        let hazards = disease.forms.iter().map(|form| {
            number(disease.hazard.map_or(0.0, f64::from) * stage.infectiousness.get() * form.infectiousness.get())
        });
        [stage.name.clone(), stage.days.to_string()].into_iter().chain(hazards).collect()
    };
    let header: Vec<&str> =
        ["stage", "length"].into_iter().chain(disease.forms.iter().map(|form| form.name.as_str())).collect();
    sheet.table(
        "table1",
        "The daily hazard to one contact, by stage and form.",
        &header,
        disease.stages.iter().map(stage),
    )?;
    sheet.settings("table2", "What vaccination does.", scenario, &["response.vaccine"])?;
    sheet.settings("table3", "What is left of old vaccination.", scenario, &["population.histories"])?;
    sheet.settings("table7", "The force of infection in each setting.", scenario, &["town.weights"])?;
    sheet.settings("table8", "What patients do.", scenario, &["response.behaviour", "response.isolation"])
}

/// Tables 4 to 6, counted in the town that was built.
fn town(sheet: &mut Sheet, scenario: &Scenario) -> Result<()> {
    let census = AgentEngine::new(scenario)?.census().context("the scenario has no town")?;
    let share = |part: u32, whole: u32| percent(f64::from(part) / f64::from(whole));
    let people: u32 = census.ages.iter().sum();
    let roles = [("workers", &census.workplaces), ("students", &census.schools), ("health workers", &census.hospitals)]
        .map(|(role, places)| (role, places.iter().sum::<u32>()));
    let others = ("non-workers", people - roles.iter().map(|role| role.1).sum::<u32>());
    let rows = roles
        .into_iter()
        .chain([others])
        .zip(["68%", "10%", "2%", "20%"])
        .map(|((role, count), printed)| vec![role.to_owned(), share(count, people), printed.to_owned()]);
    sheet.table("table4", "Roles in the town that was built.", &["role", "built", "printed"], rows)?;
    let households = (1..).zip(&census.household_sizes).zip(["35%", "20%", "45%"]);
    let rows = households.map(|((size, &count), printed): ((u32, _), _)| {
        vec![size.to_string(), share(count, census.household_sizes.iter().sum()), printed.to_owned()]
    });
    sheet.table("table5", "Its households.", &["people", "built", "printed"], rows)?;
    let settings = [
        ("schools", &census.schools, "25"),
        ("workplaces", &census.workplaces, "450"),
        ("hospitals", &census.hospitals, "1"),
    ];
    let row = |(name, places, printed): (&str, &Vec<u32>, &str)| {
        vec![
            name.to_owned(),
            places.len().to_string(),
            printed.to_owned(),
            places.iter().max().map_or(String::new(), u32::to_string),
        ]
    };
    sheet.table("table6", "Its settings.", &["setting", "built", "printed", "largest"], settings.map(row))
}
