//! A live outbreak: from each day's data to the runs that start today.

use epi_tests::root;
use serde_json::Value;

use crate::manual::copy;
use crate::*;

const QUICK: &str = "--runs 4000 --particles 60 --format csv";
const AS_IT_GOES: &str = "--reporting 1 --pull 0 --ahead 28";
/// Keys that make the Utrecht scenarios quick to run.
const COARSE: &str = "--set run.step=1 --set run.longest_chain=8";

/// One of the folders of invented data.
struct Case {
    folder: Folder,
    printed: String,
    summary: Value,
}

impl Case {
    fn open(name: &str) -> Self {
        let folder = Folder::with(&[]);
        copy(&root().join("tests/fixtures/live").join(name), &folder, ".");
        Self {
            folder,
            printed: String::new(),
            summary: Value::Null,
        }
    }

    fn fit(mut self, line: &str) -> Self {
        self.printed = self.folder.succeed(&format!("fit {line} {QUICK} --out fit"));
        self.summary = self.folder.summary("fit");
        self
    }

    /// The median and the 90% range of one of the figures for today.
    fn today(&self, name: &str) -> [f64; 3] {
        ["q05", "median", "q95"].map(|part| self.summary["today"][name][part].as_f64().unwrap())
    }

    #[track_caller]
    fn holds(&self, name: &str, truth: f64) {
        let [low, _, high] = self.today(name);
        assert!(
            low <= truth && truth <= high,
            "{name}: {truth} is outside {low} to {high}"
        );
    }

    #[track_caller]
    fn says(&self, text: &str) {
        assert!(self.printed.contains(text), "{text:?} is not in:\n{}", self.printed);
    }

    /// The summary of some runs of `today.toml`.
    fn run(&self, flags: &str) -> Value {
        let line = format!("run fit/today.toml --replicates 60 --set run.checks=false --out run {flags}");
        self.folder.succeed(line.trim_end());
        self.folder.summary("run")
    }
}

fn outcome(summary: &Value, name: &str, part: &str) -> f64 {
    summary["outcomes"][name][part].as_f64().unwrap()
}

#[test]
fn a_fit_to_a_scenarios_own_data_finds_its_future() {
    let case = Case::open("after-the-response").fit("s.toml --cases cases-run0-day45.csv --reporting 1");
    case.holds("first_four_weeks", 98.0);
    case.says("is shrinking");
    case.says("the data cannot yet say whether it works");
    let run = case.run("");
    assert!(
        (30.0..60.0).contains(&outcome(&run, "deaths", "median")),
        "41 more died"
    );

    // The two outbreaks on the network had 995 and 648 more cases.
    for (file, to_come) in [("network-cases0.csv", 995.0), ("network-cases1.csv", 648.0)] {
        let case = Case::open("after-the-response").fit(&format!("network.toml --cases {file} --reporting 1"));
        let run = case.run("");
        assert!(
            (outcome(&run, "cases", "q025")..outcome(&run, "cases", "q975")).contains(&to_come),
            "{file}"
        );
        assert!(outcome(&run, "cases", "median") < 3.0 * to_come, "{file}");
    }
}

#[test]
fn with_inputs_to_vary_the_headline_the_table_and_the_runs_agree() {
    let line = "s.toml --cases cases-run0-day45.csv --reporting 1 --vary disease.r0=3..7 --set run.step=1";
    let folder = Case::open("after-the-response").folder;
    let printed = folder.succeed(&format!("fit {line} --runs 600 --particles 60 --out fit"));
    let case = Case {
        summary: folder.summary("fit"),
        printed,
        folder,
    };
    assert!(case.today("r")[1] < 1.0, "{}", case.printed);
    case.holds("first_four_weeks", 98.0);
    let ratio = outcome(&case.run("--days 28"), "cases", "median") / case.today("first_four_weeks")[1];
    assert!((0.8..1.25).contains(&ratio), "{ratio}");
}

#[test]
fn spread_that_goes_on_is_put_down_to_the_response_or_the_disease_and_the_doubt_is_passed_on() {
    let case = Case::open("after-the-response");
    let truth = "--set response.isolation.effect=0.3 --set response.tracing.found=0.2 --days 70 --replicates 1";
    case.folder
        .succeed(&format!("run s.toml {truth} --format csv --out truth"));
    let case =
        case.fit("s.toml --cases truth/series.csv --read columns.date=date --read columns.cases=cases --reporting 1");
    let response = &case.summary["today"]["response"];
    assert!(response["chance_weaker"].as_f64() > Some(0.5), "{response}");
    assert!(response["r0"]["median"].as_f64() < Some(7.5), "{response}");
    case.says("is growing");
    case.says("The chance that the response does less than stated");
    let warnings = case.run("--days 7")["warnings"].to_string();
    assert!(
        warnings.contains("The fit that this starts from has a doubt. There is more spread"),
        "{warnings}"
    );
}

#[test]
fn those_who_refused_are_not_vaccinated_after_all() {
    let case = Case::open("uptake-applied-twice").fit(&format!("s.toml --cases cases.csv --start 0 {AS_IT_GOES}"));
    assert_eq!(outcome(&case.run("--days 60"), "doses", "mean"), 0.0);
}

#[test]
fn second_doses_that_are_owed_are_given_from_the_store() {
    let case = Case::open("second-doses-owed").fit(&format!("s.toml --cases cases.csv --start 0 {AS_IT_GOES}"));
    assert!(case.folder.read("fit/today.toml").contains("\nstock = 170000\n"));
    // A few of the 30,000 fall ill first.
    assert!((29_500.0..=30_000.0).contains(&outcome(&case.run("--days 60"), "doses", "mean")));
}

#[test]
fn the_doses_that_were_given_beat_those_that_were_planned() {
    let case = Case::open("second-doses-owed");
    case.folder.write(
        "doses.csv",
        "date,doses\n2026-04-13,3000\n2026-04-14,0\n2026-04-20,1500\n",
    );
    let case = case.fit(&format!(
        "s.toml --cases cases.csv --doses doses.csv --start 0 {AS_IT_GOES}"
    ));
    assert!(case.folder.read("fit/today.toml").contains("\nstock = 195500\n"));
    assert!((4400.0..=4500.0).contains(&outcome(&case.run("--days 60"), "second_doses", "mean")));

    case.folder.write("doses.csv", "date,doses\n2026-04-13,150000\n");
    let case = case.fit(&format!(
        "s.toml --cases cases.csv --doses doses.csv --start 0 {AS_IT_GOES}"
    ));
    case.says("Of the 150,000 doses that were given, the scenario can account for only");
}

#[test]
fn imports_are_not_taken_for_local_spread() {
    for (files, r, cases) in [
        ("s.toml --cases cases.csv", 0.5, 557.0),
        ("rising.toml --cases rising.csv", 0.4, 258.0),
    ] {
        let case = Case::open("imports-counted-twice").fit(&format!("{files} --start 0 {AS_IT_GOES}"));
        case.holds("r", r);
        assert!((case.today("r")[1] - r).abs() < 0.15, "{files}");
        assert!((case.today("first_four_weeks")[1] / cases - 1.0).abs() < 0.2, "{files}");
    }
    // The file's own column is enough.
    let line = "rising.toml --cases rising.csv --start 0 --set introduction.imports=[] --set introduction.cases=1";
    let case = Case::open("imports-counted-twice").fit(&format!("{line} {AS_IT_GOES}"));
    assert!(case.today("r")[2] < 1.0);
}

#[test]
fn more_testing_is_not_taken_for_more_spread() {
    let line = "s.toml --cases cases.csv --pull 0 --ahead 28";
    Case::open("testing-rises").fit(line).says("\"tests\" ends at");
    let case = Case::open("testing-rises").fit(&format!("{line} --reporting 0.4 --reporting-from 2026-05-01=1"));
    case.holds("r", 1.0);
    case.holds("first_four_weeks", 1120.0);
    assert!((case.today("r")[1] - 1.0).abs() < 0.2);
}

#[test]
fn zeros_at_the_end_are_doubted() {
    for (file, zeros) in [("two.csv", 2), ("three.csv", 3)] {
        let case = Case::open("zeros-at-the-end").fit(&format!("s.toml --cases {file} --pull 0 --ahead 28"));
        case.says(&format!("The last {zeros} counts are 0"));
        case.holds("r", 2.0);
        case.holds("first_four_weeks", 59_826.0);
    }
}

#[test]
fn a_line_list_gives_its_own_date_and_delay_and_each_day_follows_on_the_last() {
    let case = Case::open("report-dates").fit(&format!("s.toml --cases day3.csv {COARSE}"));
    assert_eq!(case.summary["today"]["date"], "2027-04-19");
    case.says("by the dates of 65 cases");
    case.says("The data name 3 places");
    assert!(case.today("awaited")[0] > 0.0);
    case.holds("first_four_weeks", 198.0);

    // The list of two days before is this one as it then stood.
    let earlier = |line: &str, out: &str| {
        case.folder
            .succeed(&format!("fit s.toml --cases {line} {COARSE} {QUICK} --out {out}"));
        case.folder.summary(out)["today"].clone()
    };
    let today = earlier("day1.csv", "first");
    assert_eq!(today, earlier("day3.csv --as-of 2027-04-16", "cut"));
    let case = case.fit(&format!("s.toml --cases day3.csv --since first {COARSE}"));
    assert_eq!(case.summary["since"]["new_cases"], 118.0 - 98.0);
    case.says("the reports are not yet all in for any of its weeks");
    case.folder.refuse(
        "fit s.toml --cases day1.csv --since fit",
        &["--since", "go on for 2 days after these"],
    );
}

#[test]
fn an_earlier_projection_is_set_beside_what_came() {
    let case = Case::open("testing-rises");
    let line = "s.toml --cases cases.csv --reporting 1";
    case.folder
        .succeed(&format!("fit {line} --as-of 2026-04-12 {QUICK} --out earlier"));
    let case = case.fit(&format!("{line} --as-of 2026-04-27 --since earlier"));
    let text = case.folder.read("cases.csv");
    let week = text.lines().skip_while(|line| !line.starts_with("2026-04-13")).take(7);
    let seen: f64 = week
        .map(|line| line.split(',').nth(1).unwrap().parse::<f64>().unwrap())
        .sum();
    let weeks = case.summary["since"]["weeks"].as_array().unwrap();
    assert!(weeks.len() == 2 && weeks[0]["seen"] == seen, "{weeks:?}");
    case.says(&format!("13 Apr to 19 Apr had {seen}, within the range of"));
}

#[test]
fn no_campaign_is_started_by_cases_that_nobody_knew_of() {
    let case = Case::open("report-dates").fit(&format!("campaign.toml --cases day3.csv --ahead 7 {COARSE}"));
    let today = epi_core::Scenario::from_toml(&case.folder.read("fit/today.toml")).unwrap();
    assert_eq!(today.response.mass.as_ref().unwrap().after_cases, Some(140));
    // Of 300,000, only the contacts of 118 cases have had any.
    assert!(today.response.vaccine.as_ref().unwrap().stock > Some(290_000));
}

#[test]
fn one_case_shows_no_trend() {
    let case = Case::open("one-case").fit("s.toml --cases cases.csv");
    case.says("too few cases to show a trend");
    assert!(case.summary["today"]["response"]["r0"]["q95"].as_f64() < Some(7.0));
}

#[test]
fn wrong_dates_are_named() {
    Case::open("start-date-typo").folder.refuse(
        "fit s.toml --cases cases.csv",
        &["line 5", "run.start_date", "3660 days before"],
    );
    let case = Case::open("report-dates");
    let refuse = |flags: &str, expected: &[&str]| case.folder.refuse(&format!("fit s.toml --cases {flags}"), expected);
    refuse(
        "day3.csv --as-of 2027-03-01",
        &["--as-of", "before the data, which begin on 2027-03-09"],
    );
    refuse("day3.csv --as-of 2027-03-20", &["--as-of", "no case was known"]);
    refuse("day3.csv --as-of 18/04/2027", &["--as-of", "is not a date"]);
    refuse(
        "day3.csv --reporting-from 2027-04-01=3",
        &["--reporting-from", "not a share"],
    );
    let list = case.folder.read("day3.csv");
    case.folder
        .write("late.csv", list.replace("C148,2027-04-15,2027", "C148,2027-04-15,2028"));
    refuse("late.csv", &["one case was reported on 2028-04-18"]);

    case.folder.write(
        "early.csv",
        list.replace("C148,2027-04-15,2027-04-18", "C148,2027-04-15,2027-04-08"),
    );
    let case = case.fit(&format!("s.toml --cases early.csv --ahead 7 {COARSE}"));
    case.says("row 119: this case was reported before its onset");
    assert_eq!(case.summary["today"]["reported"], 118.0);
}

#[test]
fn runs_start_where_the_cases_are_so_a_local_campaign_can_be_weighed() {
    let case = Case::open("report-dates");
    let regions = "format = 3\nrun = { engine = 'network', start_date = 2027-03-01, days = 60 }\npopulation.country = 'NLD'\n\
                   travel.network = 'regions'\ndisease.preset = 'smallpox'\nintroduction.cases = 15\n\
                   response = { detection.day = 33, isolation = { delay = 3, effect = 0.8 }, vaccine.preset = 'vaccinia' }";
    case.folder.write("regions.toml", regions);
    let list = case.folder.read("day3.csv");
    case.folder.write(
        "day3.csv",
        list.replacen("Utrecht", "Utrect", 2).replacen("Utrecht", "UTRECHT", 1),
    );
    let case = case.fit("regions.toml --cases day3.csv --ahead 28");
    case.says("places that the scenario does not have: \"Utrect\" (2, perhaps \"Utrecht\")");
    assert_eq!(case.summary["today"]["reported"], 118.0);
    let places = case.summary["today"]["places"].as_object().unwrap();
    let next = |place: &str| places[place]["first_four_weeks"]["median"].as_f64().unwrap();
    assert!(next("Utrecht") > 2.0 * next("Noord-Holland") && next("Noord-Holland") > next("Groningen"));
    let spared = places.values().filter(|place| place["reported"] == 0.0);
    assert!(
        spared.clone().count() == places.len() - 3 && spared.into_iter().any(|place| place["chance_of_cases"] != 0.0)
    );
    let table = case.folder.read("fit/projection_by_place.csv");
    assert!(table.starts_with("place,week,first_date,quantile,cases\n"));
    assert_eq!(table.lines().count(), 1 + places.len() * 4 * 23);

    let infections = |place: &str| {
        let campaign = format!("--set response.mass.doses_per_day=200000 --set response.mass.places=['{place}']");
        outcome(&case.run(&campaign), "infections", "median")
    };
    assert!(infections("Utrecht") < 0.5 * infections("Groningen"));
}

#[test]
fn measures_in_one_place_go_on_until_an_option_says_otherwise() {
    let case = Case::open("second-doses-owed");
    let places = "extends = 's.toml'\nrun.engine = 'network'\nintroduction.place = 'A'\n\
                  travel.places = [{ name = 'A', size = 50_000 }, { name = 'B', size = 50_000 }]\n\
                  response.vaccine.second_dose = false\nresponse.mass = false\n\
                  response.changes = [{ day = 50, places = ['B'], set = { 'mass.doses_per_day' = 200 } }]";
    case.folder.write("places.toml", places);
    let case = case.fit(&format!("places.toml --cases cases.csv --start 0 {AS_IT_GOES}"));
    let doses = |option: &str| {
        case.folder
            .write("option.toml", format!("extends = 'fit/today.toml'\n{option}"));
        let printed = case
            .folder
            .succeed("run option.toml --days 10 --replicates 2 --out option");
        (outcome(&case.folder.summary("option"), "doses", "mean"), printed)
    };
    // B has its half of the pace.
    let (as_now, printed) = doses("");
    assert!(
        (as_now - 1000.0).abs() < 2.0 && printed.contains("already in force go on in B"),
        "{as_now} {printed}"
    );
    assert_eq!(
        doses("response.changes = [{ day = 5, set = { 'distancing.reduction' = 0.1 } }]").0,
        as_now
    );
    assert!((doses("response.mass.doses_per_day = 50").0 - 500.0).abs() < 3.0);
    assert_eq!(doses("response.mass = false").0, 0.0);
    assert_eq!(doses("response.preset = 'none'").0, 0.0);
}
