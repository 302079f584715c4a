//! The promises of the manual and of the workspace's layout.

use std::process::Command;

use epi_tests::root;
use serde_json::{Value, json};

use crate::*;

pub(crate) fn copy(from: &std::path::Path, folder: &Folder, to: &str) {
    for entry in std::fs::read_dir(from).unwrap().flatten() {
        let name = format!("{to}/{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            copy(&entry.path(), folder, &name)
        } else {
            folder.write(&name, std::fs::read(entry.path()).unwrap())
        }
    }
}

/// The guide, after all its commands have been run.
struct Guide {
    folder: Folder,
    /// Its text on one line.
    text: String,
    /// Each command that wrote results, with their summary.
    summaries: Vec<(String, Value)>,
}

impl Guide {
    fn follow() -> Self {
        let folder = Folder::with(&[]);
        copy(&root().join("scenarios/examples"), &folder, ".");
        let page = std::fs::read_to_string(root().join("docs/guide.md")).unwrap();
        let page = page.replace("\\\n", " ");
        let mut summaries = Vec::new();
        for command in page.lines().filter_map(|line| line.strip_prefix("epi ")) {
            let printed = folder.succeed(&command.replace('"', ""));
            if let Some(results) = printed.lines().find_map(|line| line.strip_prefix("Results: ")) {
                summaries.push((command.to_owned(), folder.summary(results)));
            }
        }
        let words: Vec<&str> = page.split_whitespace().collect();
        Self {
            folder,
            text: words.join(" "),
            summaries,
        }
    }

    #[track_caller]
    fn summary(&self, start_of_command: &str) -> &Value {
        let found = self
            .summaries
            .iter()
            .find(|(command, _)| command.starts_with(start_of_command));
        &found.expect("the guide has that command").1
    }

    /// The number that the guide gives in place of the `#`.
    #[track_caller]
    fn quotes(&self, phrase: &str) -> f64 {
        let (before, after) = phrase.split_once('#').unwrap();
        for rest in self.text.split(before).skip(1) {
            let figure = rest
                .split_once(after)
                .map(|(figure, _)| figure.replace(',', "").parse());
            if let Some(Ok(figure)) = figure {
                return figure;
            }
        }
        panic!("the guide no longer says \"{phrase}\"");
    }

    /// A figure that the guide rounds may be out by a tenth.
    #[track_caller]
    fn rounds(&self, phrase: &str, result: &Value) {
        let quoted = self.quotes(phrase);
        let gap = (number(result) - quoted).abs();
        assert!(
            gap <= 0.1 * quoted,
            "\"{phrase}\": the guide has {quoted}, and the result is {result}"
        );
    }

    #[track_caller]
    fn says(&self, phrase: &str, holds: bool) {
        assert!(self.text.contains(phrase), "the guide no longer says \"{phrase}\"");
        assert!(holds, "it is no longer true that \"{phrase}\"");
    }
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().expect("it is a number")
}

/// The row of a study's table that has all these cells.
#[track_caller]
fn row<'a>(table: &'a Value, cells: &[(&str, Value)]) -> &'a Value {
    let mut rows = table.as_array().unwrap().iter();
    let found = rows.find(|row| cells.iter().all(|(column, cell)| row[column] == *cell));
    found.expect("the table has that row")
}

/// The two values of a sweep between which the first policy gives way to the second, as it must do only once.
#[track_caller]
fn crossing(sweep: &Value, policies: [&str; 2]) -> [f64; 2] {
    let [crossing] = sweep["boundary"].as_array().unwrap().as_slice() else {
        panic!("there is not one boundary: {}", sweep["boundary"]);
    };
    assert_eq!([&crossing["better_below"], &crossing["better_above"]], policies);
    [number(&crossing["low"]), number(&crossing["high"])]
}

fn check_the_town(guide: &Guide) {
    const RINGS: &str = "Ring vaccination";
    const MASS: &str = "Mass vaccination";

    let comparison = guide.summary("compare ring.toml mass.toml --replicates");
    guide.says("Rings are best here", comparison["best"] == RINGS);
    guide.rounds("with about # deaths against", &comparison["compare"][0]["deaths"]);
    guide.rounds("deaths against #.", &comparison["compare"][1]["deaths"]);
    guide.says(
        "the campaign would win if nearly everyone were willing",
        comparison["overturned_by"][0]["key"] == "response.mass.uptake",
    );

    let sweep = guide.summary("sweep ring.toml mass.toml");
    guide.says("Between an R0 of 7 and 9", crossing(sweep, [RINGS, MASS]) == [7.0, 9.0]);
    for policy in [RINGS, MASS] {
        let at_9 = row(&sweep["sweep"], &[("policy", json!(policy)), ("disease.r0", json!(9))]);
        guide.says(
            "neither policy contains the outbreak",
            number(&at_9["infections"]) > 10_000.0,
        );
    }

    let engines = &guide.summary("compare ring.toml mass.toml --engines")["compare"];
    let on_counts = row(engines, &[("engine", json!("compartment")), ("policy", json!(RINGS))]);
    guide.says("on `compartment` the campaign wins", on_counts["clearly_worse"] == true);

    let plan = &guide.summary("plan ring.toml")["plan"];
    guide.rounds("here about # tracers", &plan["response.tracing.tracers"]);

    let scarce = guide.summary("compare young-first.toml");
    guide.says(
        "Vaccinating the young first is best",
        scarce["best"] == "The young first",
    );
    let warnings = scarce["warnings"].as_array().unwrap();
    let stock_outs = warnings.iter().filter(|warning| warning["code"] == "stock_out");
    guide.says("both runs warn that the vaccine ran out", stock_outs.count() == 2);
}

fn check_britain(guide: &Guide) {
    const RINGS: &str = "Rings alone";
    const EVERYONE: &str = "Rings, and everyone";

    let sweep = guide.summary("sweep britain/");
    let point = |policy: &str, cases: u32| {
        row(
            &sweep["sweep"],
            &[("policy", json!(policy)), ("introduction.cases", json!(cases))],
        )
    };
    let deaths = |policy: &str, cases: u32| {
        number(&point(policy, cases)["deaths"]) + number(&point(policy, cases)["vaccine_deaths"])
    };
    guide.rounds("costs about # lives", &point(EVERYONE, 100)["vaccine_deaths"]);
    guide.rounds(
        "lives and # serious injuries",
        &point(EVERYONE, 100)["vaccine_injuries"],
    );
    guide.rounds("rings alone cost about # lives", &point(RINGS, 100)["deaths"]);
    guide.says(
        "nearly always end the outbreak, with fewer deaths than a campaign would cause",
        number(&point(RINGS, 1)["contained"]) > 0.9 && number(&point(EVERYONE, 1)["vaccine_deaths"]) > deaths(RINGS, 1),
    );
    for cases in [1, 10, 100] {
        guide.says(
            "about as well as the better of the other two at every size",
            deaths("Everyone if rings fail", cases) < 1.1 * deaths(RINGS, cases).min(deaths(EVERYONE, cases)),
        );
    }
}

fn check_vaccines(guide: &Guide) {
    let needs = &guide.summary("run stockpile/")["needs"];
    let millions = |name: &str| json!(number(&needs[name]["ready"]) / 1e6);
    guide.rounds("needs about # million doses of live", &millions("doses_live"));
    guide.rounds("vaccine and # million of MVA", &millions("doses_mva"));
    guide.says(
        "which most outbreaks never set off",
        number(&needs["doses"]["p50"]) < 100_000.0,
    );

    let beforehand = guide.summary("compare stockpile/");
    let balance = &beforehand["break_even"][0];
    guide.rounds("saves about # lives if", &balance["deaths_averted"]["value"]);
    let one_in = 1.0 / number(&balance["chance"]);
    guide.rounds("likely than about 1 in #, in the years", &json!(one_in));

    let scarce = guide.summary("compare mpox/");
    let protected = |policy: usize| &scarce["compare"][policy]["people_protected"];
    guide.rounds("two doses protects about # people", protected(0));
    guide.rounds("one dose protects #, since", protected(1));
    guide.says(
        "Splitting each dose into five does best",
        scarce["best"] == "Two fractional doses",
    );
}

fn check_day_40(guide: &Guide) {
    let mut cases = 0.0;
    for line in guide.folder.read("day-40/cases.csv").lines().skip(1) {
        cases += line.split_once(',').unwrap().1.parse::<f64>().unwrap();
    }
    assert_eq!(cases, guide.quotes("has the # cases of an invented outbreak"));
    let next_weeks = guide.summary("run results/day-40/today.toml");
    guide.says("runs start on 10 April", next_weeks["start_date"] == "2027-04-10");

    let options = guide.summary("compare results/day-40/today.toml")["compare"]
        .as_array()
        .unwrap();
    let as_now = &options[0];
    let share_short = number(&as_now["needs"]["tracers"]["share_short"]);
    guide.says("lets the tracers be overwhelmed in most runs", share_short > 0.5);
    for option in &options[1..] {
        let share_averted = number(&option["deaths_averted"]) / number(&as_now["deaths"]);
        guide.says("either option averts most of those deaths", share_averted > 0.5);
    }
}

#[test]
fn the_guides_commands_run_and_give_what_it_says() {
    let guide = Guide::follow();
    assert!(guide.summaries.len() >= 10);
    check_the_town(&guide);
    check_britain(&guide);
    check_vaccines(&guide);
    check_day_40(&guide);
}

#[test]
fn the_city_runs_unchanged_on_every_engine() {
    let folder = Folder::with(&[]);
    copy(&root().join("scenarios/examples"), &folder, ".");
    folder.succeed("compare city.toml --engines all --replicates 4 --out out");
    assert_eq!(folder.summary("out")["compare"].as_array().unwrap().len(), 4);
}

#[test]
fn the_scenario_reference_is_up_to_date() {
    let written = std::fs::read_to_string(root().join("docs/scenario-reference.md")).unwrap();
    assert!(
        written.replace("\r\n", "\n") == epi_core::scenario::reference_page(),
        "run `cargo xtask reference`"
    );
}

#[test]
fn no_engine_depends_on_polars_clap_plotting_or_another_engine() {
    let engines = ["epi-compartment", "epi-metapop", "epi-network", "epi-agent"];
    for engine in engines {
        let tree = dependencies(engine);
        let others = engines
            .into_iter()
            .filter(|&other| other != engine && (engine, other) != ("epi-metapop", "epi-compartment"));

        for banned in others.chain(["polars", "clap", "plotters", "rayon"]) {
            assert!(
                !tree.iter().any(|name| name.starts_with(banned)),
                "{engine} needs {banned}"
            );
        }
    }
}

#[test]
fn nothing_that_simulates_or_reports_depends_on_polars() {
    for package in [
        "epi-cli",
        "epi-python",
        "epi-input",
        "epi-results",
        "epi-report",
        "xtask",
    ] {
        assert!(
            !dependencies(package).iter().any(|name| name.contains("polars")),
            "{package}"
        );
    }
    assert!(dependencies("epi-workflow").contains(&"polars".to_owned()));
}

fn dependencies(package: &str) -> Vec<String> {
    let arguments = [
        "tree",
        "--offline",
        "--edges",
        "normal",
        "--prefix",
        "none",
        "--package",
        package,
    ];
    let tree = Command::new(env!("CARGO"))
        .args(arguments)
        .current_dir(root())
        .output()
        .unwrap()
        .stdout;
    let tree = String::from_utf8(tree).unwrap();
    let names: Vec<String> = tree
        .lines()
        .filter_map(|line| line.split(' ').next())
        .map(str::to_owned)
        .collect();
    assert!(names.contains(&"epi-core".to_owned()));
    names
}
