//! Several places at the command line: their needs, the round trip of our advice, and bad tables.

use crate::*;

const PLACES: &str = "place,population,latitude,longitude\nCapital,2400000,47.0,12.0\nHarbour,900000,45.6,10.2\n\
    Highlands,150000,48.6,13.6\nLakes,420000,48.1,10.0\n";
const REGIONS: &str = "format = 3\nrun = { engine = 'network', replicates = 150 }\npopulation.country = 'AUT'\n\
    travel = { places = 'places.csv', commuting = 'gravity' }\ndisease.preset = 'smallpox'\n\
    introduction = { cases = 5, place = 'Highlands' }\n\
    response = { preset = 'rings-then-everyone', tracing.tracers_per_100000 = false, beds = {} }";

fn regions() -> Folder {
    Folder::with(&[("s.toml", REGIONS), ("places.csv", PLACES)])
}

#[test]
fn what_we_say_to_hold_in_each_place_is_enough() {
    let folder = regions();
    for keys in [
        "",
        "--set introduction.place=anywhere",
        "--engine metapop --replicates 60 --days 150 --set run.longest_chain=8 --set run.step=0.5",
    ] {
        let printed = folder.succeed(&format!("run s.toml {keys} --set run.checks=false -o advice"));
        assert!(
            printed.contains("to be shared by all places") && printed.contains("in each"),
            "{printed}"
        );
        let needs = &folder.summary("advice")["needs_by_place"];
        assert!(needs["Highlands"]["tracers"]["if_it_starts_there"]["p90"].as_f64() > Some(0.0));
        assert!(needs["Capital"]["doses"]["p95"].is_number());

        let infections = ["advice/scenario.toml", "advice/ready.toml"].map(|file| {
            folder.succeed(&format!("run {file} --seed 7 --format csv -o fresh"));
            let results = epi_results::Folder::open(folder.path("fresh")).unwrap();
            results.reader("outcomes").unwrap().numbers("infections").unwrap()
        });
        let pairs = infections[0].iter().zip(&infections[1]);
        let as_good = pairs
            .filter(|(unlimited, ready)| **ready <= 1.1 * **unlimited + 1.0)
            .count();
        assert!(as_good as f64 >= 0.85 * infections[0].len() as f64, "{keys}: {as_good}");
    }
}

#[test]
fn a_table_of_commuters_is_read_and_a_bad_one_is_named() {
    let folder = regions();
    let check = "check s.toml --set travel.commuting=flows.csv";
    folder.write(
        "flows.csv",
        "Residence,Workplace,Commuters\nLakes,Capital,2500\nLakes,Lakes,99000\n",
    );
    let checked: serde_json::Value = serde_json::from_str(&folder.succeed(&format!("{check} --json"))).unwrap();
    assert_eq!(
        checked["commuting"],
        serde_json::json!([{ "home": "Lakes", "work": "Capital", "people": 2500.0 }])
    );
    for (row, named) in [
        ("Lakes,Capitol,10", "Capitol"),
        ("Lakes,Capital,-10", "flows.csv"),
        ("Lakes,Capital,many", "flows.csv"),
        ("Highlands,Capital,150001", "commute from Highlands"),
    ] {
        folder.write("flows.csv", format!("home,work,people\nHarbour,Capital,70\n{row}\n"));
        folder.refuse(check, &[named]);
    }
}

#[test]
fn routes_that_look_like_commuting_are_warned_of() {
    let folder = regions();
    let routes = "--engine metapop --set travel.commuting=none --set travel.routes=[{from='Lakes',to='Capital',passengers=90000}]";
    let printed = folder.succeed(&format!("run s.toml {routes} --days 5 --replicates 2 -o out"));
    assert!(
        printed.contains("21% of the people of Lakes") && printed.contains("never return"),
        "{printed}"
    );
}

#[test]
fn the_brief_says_whose_cases_start_a_campaign() {
    let folder = regions();
    for (scope, words) in [
        ("each_place", "50 known cases of its own"),
        ("national", "50 known cases in all"),
    ] {
        folder.succeed(&format!(
            "run s.toml --set response.mass.scope={scope} --replicates 2 -o out"
        ));
        assert!(folder.read("out/report.html").contains(words), "{scope}");
    }
}

/// Every file but the report, which quotes the command that made it.
fn tables(folder: &Folder, results: &str) -> std::collections::BTreeMap<String, Vec<u8>> {
    let mut files = folder.files(results);
    files.retain(|name, _| !name.starts_with("report."));
    files
}

#[test]
fn threads_shards_and_resuming_give_the_same_bytes_for_regions_and_after_a_fit() {
    let folder = Folder::with(&[]);
    crate::manual::copy(&epi_tests::root().join("scenarios/examples/live"), &folder, ".");
    let fit = "fit scenario.toml --cases line-list.csv --runs 1000 --particles 20 --ahead 14";
    folder.succeed(&format!("{fit} --threads 1 --out fit"));
    folder.succeed(&format!("{fit} --threads 3 --resume --out again"));
    assert!(tables(&folder, "fit") == tables(&folder, "again"));

    for scenario in ["scenario.toml", "fit/today.toml"] {
        let line = format!("run {scenario} --replicates 9 --days 50 --set run.checks=false");
        folder.succeed(&format!("{line} --threads 1 --out whole"));
        for shard in 1..=2 {
            folder.succeed(&format!("{line} --threads 3 --shard {shard}/2 --out shards/{shard}"));
        }
        folder.write("shards/slurm-1.out", "a log");
        folder.refuse("merge shard/* --out merged", &["no folder matches"]);
        folder.succeed("merge shards/* --out merged");
        assert!(tables(&folder, "merged") == tables(&folder, "whole"), "{scenario}");

        let first = folder.files("shards/1");
        folder.write("resumed.unfinished/lock", "");
        folder.write(
            "resumed.unfinished/journal",
            &first["shard.bin"][..first["shard.bin"].len() - 200],
        );
        folder.succeed(&format!("{line} --shard 1/2 --resume --out resumed"));
        assert!(folder.files("resumed") == first, "{scenario}");
        std::fs::remove_dir_all(folder.path("resumed")).unwrap();
    }
}
