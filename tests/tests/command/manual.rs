//! The promises of the manual and of the workspace's layout.

use std::process::Command;

use epi_tests::root;

use crate::*;

fn copy(from: &std::path::Path, folder: &Folder, to: &str) {
    for entry in std::fs::read_dir(from).unwrap().flatten() {
        let name = format!("{to}/{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            copy(&entry.path(), folder, &name)
        } else {
            folder.write(&name, std::fs::read(entry.path()).unwrap())
        }
    }
}

#[test]
fn the_guides_commands_run() {
    let folder = Folder::with(&[]);
    copy(&root().join("scenarios/examples"), &folder, ".");
    let guide = std::fs::read_to_string(root().join("docs/guide.md")).unwrap().replace("\\\n", " ");
    let commands: Vec<&str> = guide.lines().filter_map(|line| line.strip_prefix("epi ")).collect();
    assert!(commands.len() >= 10);
    commands.into_iter().for_each(|line| _ = folder.succeed(&line.replace('"', "")));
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
    assert!(written.replace("\r\n", "\n") == epi_core::scenario::reference_page(), "run `cargo xtask reference`");
}

#[test]
fn format_1_scenarios_and_results_still_open() {
    let folder = Folder::with(&[]);
    copy(&root().join("tests/fixtures/format-1"), &folder, ".");
    for name in folder.files("results").into_keys() {
        let results = epi_analysis::Results::open(folder.path(&format!("results/{name}"))).unwrap();
        let tables = results.summary()["files"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|file| file.as_str()?.strip_suffix(".csv").or(file.as_str()?.strip_suffix(".parquet")));
        tables.for_each(|table| assert!(results.table(table).unwrap().collect().unwrap().height() > 0));
        folder.succeed(&format!("report results/{name}"));
        folder.succeed(&format!("check results/{name}/scenario.toml"));
    }
    folder
        .files("scenarios")
        .into_keys()
        .for_each(|name| _ = folder.succeed(&format!("run scenarios/{name} --replicates 1 --out out")));
    folder.write("out/summary.json", folder.read("out/summary.json").replace("\"format\": 1", "\"format\": 2"));
    folder.refuse("report out", &["format 2", "newer epi"]);
}

#[test]
fn no_engine_depends_on_polars_clap_plotting_or_another_engine() {
    let engines = ["epi-compartment", "epi-metapop", "epi-network", "epi-agent"];
    for engine in engines {
        let tree = Command::new(env!("CARGO"))
            .args(["tree", "--offline", "--edges", "normal", "--prefix", "none", "--package", engine])
            .current_dir(root())
            .output()
            .unwrap();
        let tree = String::from_utf8(tree.stdout).unwrap();
        let others = engines
            .into_iter()
            .filter(|&other| other != engine && (engine, other) != ("epi-metapop", "epi-compartment"));
        assert!(tree.contains("epi-core"));
        others
            .chain(["polars", "clap", "plotters", "rayon"])
            .for_each(|banned| assert!(!tree.lines().any(|line| line.starts_with(banned)), "{engine} needs {banned}"));
    }
}
