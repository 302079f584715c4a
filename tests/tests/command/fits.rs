//! Fits to surveillance data as it really comes, and runs that go on from them.

use epi_tests::root;
use serde_json::Value;

use crate::manual::copy;
use crate::*;

const VARY: &str = "--vary disease.r0=1..4 --ahead 28 --runs 4000 --particles 100 --format csv --out out";

fn case(name: &str) -> Folder {
    let folder = Folder::with(&[]);
    copy(&root().join("tests/fixtures/surveillance").join(name), &folder, ".");
    folder
}

fn parts(estimate: &Value) -> [f64; 3] {
    ["q05", "median", "q95"].map(|part| estimate[part].as_f64().unwrap())
}

fn codes(summary: &Value) -> Vec<&str> {
    summary["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|warning| warning["code"].as_str().unwrap())
        .collect()
}

/// The data were made with an R0 of 2, and `truth` is what came in the next 28 days.
#[track_caller]
fn finds_the_truth(name: &str, file_and_flags: &str, truth: f64) -> Value {
    let folder = case(name);
    folder.succeed(&format!("fit s.toml --cases {file_and_flags} {VARY}"));
    let summary = folder.summary("out");
    let [low, r0, high] = parts(&summary["fit"]["disease.r0"]);
    assert!(
        low < 2.0 && 2.0 < high && (r0 - 2.0).abs() < 0.15,
        "{file_and_flags}: R0 is {r0}"
    );
    let [low, median, high] = parts(&summary["today"]["first_four_weeks"]);
    assert!(
        low < truth && truth < high && (median / truth - 1.0).abs() < 0.2,
        "{file_and_flags}: {median} ({low} to {high})"
    );
    assert!(!codes(&summary).contains(&"misfit"), "{file_and_flags}");
    summary
}

#[test]
fn incomplete_last_days_are_not_taken_for_a_fall() {
    assert_eq!(
        codes(&finds_the_truth(
            "latest-days-incomplete",
            "recent-incomplete.csv",
            47_683.0
        )),
        ["data"]
    );
    finds_the_truth(
        "latest-days-incomplete",
        "recent-incomplete.csv --report-delay 5",
        47_683.0,
    );
}

#[test]
fn unknown_days_are_not_taken_for_none() {
    finds_the_truth("unknown-days", "na.csv", 47_683.0);
    assert_eq!(
        codes(&finds_the_truth("unknown-days", "rows-removed.csv", 47_683.0)),
        ["data"]
    );
}

#[test]
fn weekend_batches_are_spread_over_their_days() {
    finds_the_truth("weekend-batches", "batched.csv", 40_879.0);
}

#[test]
fn a_first_total_covers_all_the_days_before_it() {
    finds_the_truth("total-starts-midway", "totals.csv", 32_342.0);

    let folder = case("total-starts-midway");
    let printed = folder.succeed(&format!("fit s.toml --cases totals.csv --start 0..30 {VARY}"));
    assert!(parts(&folder.summary("out")["fit"]["start"])[2] <= 30.0 && printed.contains("pressed against an end"));
}

#[test]
fn a_row_in_the_wrong_year_is_named() {
    case("one-wrong-year").refuse(&format!("fit s.toml --cases typo.csv {VARY}"), &["row 102", "354 days"]);
    finds_the_truth("one-wrong-year", "right.csv", 2_800.0);
}

#[test]
fn deaths_can_be_fitted_however_rare() {
    finds_the_truth("deaths", "deaths.csv --series deaths", 1_051.0);
    finds_the_truth(
        "deaths",
        "both.csv --series deaths --set disease.fatality=0.3",
        11_321.0,
    );
}

fn column(folder: &Folder, table: &str, name: &str) -> Vec<f64> {
    let text = folder.read(table);
    let position = text
        .lines()
        .next()
        .unwrap()
        .split(',')
        .position(|heading| heading == name)
        .unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split(',').nth(position).unwrap().parse().unwrap())
        .collect()
}

#[test]
fn every_run_of_today_starts_where_the_data_end() {
    let folder = case("runs-ignore-the-data");
    folder.succeed("fit s.toml --cases cases.csv --reporting 1 --out out");
    folder.succeed("run out/today.toml --set run.days=28 --format csv --out next");
    // The last week had 55 cases, and the outbreak was growing.
    let cases = column(&folder, "next/outcomes.csv", "cases");
    let [least, median] = epi_core::statistics::quantiles(&cases, [0.0, 0.5]);
    assert!(least > 0.0 && median > 4.0 * 55.0, "{cases:?}");
    assert_eq!(folder.summary("next")["outcomes"]["ended_day"]["runs"], 0);

    folder.succeed("run out/fitted.toml --replicates 8 --out again");
    assert!(codes(&folder.summary("again")).contains(&"starts_again"));
}

fn day_40() -> Folder {
    let folder = Folder::with(&[]);
    copy(&root().join("scenarios/examples/day-40"), &folder, ".");
    folder
}

#[test]
fn the_response_is_not_counted_twice() {
    let folder = day_40();
    folder.succeed("fit scenario.toml --cases cases.csv --reporting 1 --out out");
    folder.succeed("run out/today.toml --set run.days=28 --out next");
    let projected = parts(&folder.summary("out")["today"]["first_four_weeks"])[1];
    let run = folder.summary("next")["outcomes"]["cases"]["median"].as_f64().unwrap();
    // The logarithm of a run's cases has a standard deviation near 1, so the median of 200 has an error near 0.09.
    assert!((run / projected).ln().abs() < 0.27, "{run} against {projected}");
}

#[test]
fn a_fit_is_the_same_on_any_number_of_threads() {
    let folder = day_40();
    for threads in [1, 3] {
        folder.succeed(&format!(
            "fit scenario.toml --cases cases.csv --runs 2000 --threads {threads} --out {threads}"
        ));
    }
    assert!(folder.files("1") == folder.files("3"));
}

#[test]
fn the_projection_has_the_hubverses_quantiles_by_date() {
    let folder = day_40();
    folder.succeed("fit scenario.toml --cases cases.csv --runs 2000 --ahead 56 --format csv --out out");
    assert!(
        folder
            .read("out/projection.csv")
            .starts_with("week,first_date,quantile,cases\n1,2027-04-10,0.01,")
    );
    let cases = column(&folder, "out/projection.csv", "cases");
    assert!(cases.len() == 8 * 23 && cases.chunks(23).all(|week| week.is_sorted()));
}

#[test]
fn calendar_weeks_are_the_same_projection_cut_on_another_day() {
    let scenario = "format = 3\npopulation.size = 50_000_000\nintroduction.cases = 30\nrun.step = 1\n\
        disease = { r0 = 1.5, stages = [{ name = 'ill', days = { exponential = 5 }, infectiousness = 1, symptomatic = true }] }";
    // Cases double each week, up to Friday 30 April.
    let mut cases = "date,new cases\n".to_owned();
    for day in 1..=30 {
        cases += &format!("2027-04-{day:02},{:.0}\n", 20.0 * (f64::from(day) / 7.0).exp2());
    }
    let folder = Folder::with(&[("s.toml", scenario), ("cases.csv", &cases)]);
    let fit = "fit s.toml --cases cases.csv --runs 2000 --ahead 21 --pull 0 --format csv --out out";
    // With a response, the projection comes from the engine and not from the filter.
    for keys in ["", "--set response.beds.capacity=10"] {
        folder.succeed(&format!("{fit} {keys} --week-ends Friday"));
        let usual = folder.read("out/projection.csv");
        assert_eq!(folder.read("out/calendar_projection.csv"), usual);

        folder.succeed(&format!("{fit} {keys} --week-ends monday"));
        assert_eq!(folder.read("out/projection.csv"), usual);
        assert_eq!(folder.summary("out")["today"]["calendar_weeks_from"], "2027-05-04");
        let weeks = column(&folder, "out/projection.csv", "cases");
        let later = column(&folder, "out/calendar_projection.csv", "cases");
        assert_eq!(later.len(), 2 * 23);
        let days_later = 7.0 * (later[11] / weeks[11]).ln() / (weeks[23 + 11] / weeks[11]).ln();
        assert!((days_later - 3.0).abs() < 0.5, "{keys}: {days_later}");
    }
    folder.refuse(&format!("{fit} --week-ends saterday"), &["--week-ends", "saturday"]);
    folder.refuse(
        "fit s.toml --cases cases.csv --ahead 7 --week-ends monday",
        &["--ahead", "14"],
    );
}
