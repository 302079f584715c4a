//! The Okayama individual-based model.

mod inputs;
pub(crate) mod readings;
mod trials;

use anyhow::Result;
use epi_core::Scenario;
use epi_core::statistics::Estimate;
use epi_report::chart::{Colour, Panel};

use self::trials::{METRICS, TOWNS, TrialMeans, eradication_range};
use super::drawing::add_line_with_band;
use super::ledger::Tolerance;
use super::paper::Paper;
use super::reproduction::Reproduction;
use super::runs::{Changes, set};

const TITLES: [&str; 10] = [
    "Isolation alone",
    "Traced in 24 hours",
    "Traced in 48 hours",
    "Traced in 72 hours",
    "Traced, isolated a day later",
    "Traced, isolated 2 days later",
    "Campaign in 1 district of 5",
    "Campaign in 1 district of 10",
    "As 7, with lower coverage",
    "Traced, and a campaign",
];
const UNDESCRIBED: &str = "The paper never describes its contact process or its tracing in full.";

pub(super) const PAPER: Paper = Paper {
    id: "okayama",
    title: "The Okayama model: traced against mass vaccination in a town",
    question: "In a town of 10,000, does it help more to vaccinate traced contacts or to vaccinate district by district?",
    answer: "Traced vaccination cuts deaths about tenfold, a campaign that stops after one district helps little, and isolating patients a day later costs more than tracing a day later.",
    figures: 4,
    tables: 9,
    fitted: &[
        [
            "How unequal workplaces are: 2.6",
            "The infections and deaths of scenario 1",
        ],
        [
            "The days until tracing takes hold: 18, where 5 are printed",
            "The infections and deaths of scenario 2",
        ],
    ],
    errata: &[
        "This paper cannot be reproduced from its text. A search of its readings, all together, found none that does better than ours on the scenarios that the search did not see.",
        "The contact process is never described. The published spread needs one mixing group of over a thousand people, which we get from very unequal workplaces.",
        "Certain eradication under tracing needs each search to have its own chance of success. With the printed five days, that reading gives far too few infections; those rows are marked reading=printed.",
        "The published doses show mass vaccination stopping after one district. At the stated pace it would cover the town in hours and beat tracing easily.",
        "The paper says that low coverage prolongs a campaign, but not how. We read coverage as the share of a district that is reached in a day, and that delay adds few infections.",
        "One row of Table 2 adds up to 120%, and we rescale it. The ages are Japan's in 2005, since none were found for the city.",
    ],
};

pub(super) fn run(reproduction: &mut Reproduction) -> Result<()> {
    let first = reproduction.scenario("scenario1")?;
    inputs::printed_inputs(reproduction, &first)?;
    inputs::town(reproduction, &first)?;
    if !reproduction.wants(&["fig4", "table9", "text"]) {
        return Ok(());
    }
    let count = reproduction.runs(300, 1000);
    let fewer = reproduction.runs(100, 1000);
    let mut means = Vec::new();
    let mut panels = Vec::new();
    for (number, title) in (1..).zip(TITLES) {
        let scenario = reproduction.scenario(&format!("scenario{number}"))?;
        let case = format!("scenario={number}");
        let is_on_file = reproduction.published(["table9", &case, "deaths"]).is_some();
        // Scenario 6's outbreaks are the slowest to run.
        let (outcomes, days) = check_row(
            reproduction,
            &scenario,
            Vec::new(),
            &case,
            if number == 6 { fewer } else { count },
        )?;
        if scenario.response.tracing.is_some() && is_on_file {
            check_row(
                reproduction,
                &scenario,
                set("response.tracing.starts_after", 5),
                &format!("scenario={number};reading=printed"),
                count / 6,
            )?;
        }
        let mut panel = Panel::new(&format!("{number}. {title}"), "Day", "New infections a day");
        add_line_with_band(&mut panel, "", Colour::series(0), &days);
        panels.push(panel);
        means.push(outcomes);
    }
    let holds = Tolerance::Holds(
        "traced beats mass vaccination, which beats the baseline",
        (0..2).all(|metric| means[1][metric] < means[6][metric] && means[6][metric] < means[0][metric]),
    );
    reproduction.check(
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
            reproduction.check(
                key,
                100.0 * means[scenario - 1][metric] / means[reference - 1][metric],
                Tolerance::Untested("it follows from Table 9, which is checked"),
                "",
            );
        }
    }
    reproduction.results(
        "table9",
        &format!(
            "Means of {} trials in {TOWNS} towns, or of {} for scenario 6, with 95% intervals.",
            TOWNS * count,
            TOWNS * fewer
        ),
    )?;
    reproduction.figure("fig4", "New infections come in waves, a generation apart. Tracing ends them after the second; a campaign in one district only lowers them. Lines are means, with 95% intervals.", 3, &panels)
}

/// Checks one row of Table 9, and gives its means and its daily incidence.
fn check_row(
    reproduction: &mut Reproduction,
    scenario: &Scenario,
    changes: Changes,
    case: &str,
    count: u64,
) -> Result<([f64; 3], Vec<Estimate>)> {
    let TrialMeans {
        means,
        eradicated_percent,
        by_day,
    } = TrialMeans::run(scenario, &changes, count)?;
    let why = if changes.is_empty() {
        UNDESCRIBED
    } else {
        "With the printed start, tracing stops outbreaks far sooner than the paper reports."
    };
    for (metric, mean) in METRICS.into_iter().zip(means) {
        reproduction.check(["table9", case, metric], mean, Tolerance::PublishedRange, why);
    }
    let key = ["table9", case, "eradicated_percent"];
    let [low, high] = eradication_range(reproduction.published(key).unwrap_or(0.0));
    reproduction.check(key, eradicated_percent, Tolerance::Between(low, high), why);
    Ok((means.map(|mean| mean.value), by_day))
}
