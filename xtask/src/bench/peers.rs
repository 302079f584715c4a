//! Us beside other simulators, in turn and on one thread.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::{load, time_runs};
use crate::root;

/// The peer, its Python package unless it is in Rust, our workload and changes, our repeats, and the ratio aimed at.
type Pairing = (&'static str, Option<&'static str>, &'static str, &'static [&'static str], u64, f64);

const PAIRINGS: [Pairing; 7] = [
    ("ode_memilio", Some("memilio"), "a", &["run.method=ode"], 201, 5.0),
    ("leap_epydemix", Some("epydemix"), "a", &[], 51, 100.0),
    ("exact_rebop", None, "a", &["run.method=exact", "population.size=160000"], 9, 1.0),
    ("network_epiworld", Some("epiworldpy"), "b", &[], 21, 20.0),
    ("network_eon", Some("EoN"), "b", &[], 21, 100.0),
    ("agents_covasim", Some("covasim"), "c", &[], 11, 50.0),
    ("agents_ixa", None, "d", &[], 5, 3.0),
];

/// A shared machine changes speed from minute to minute, so each pair is timed this often and the median ratio kept.
const ROUNDS: usize = 3;

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("{} cannot be started", command.get_program().display()))?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr).lines().last().unwrap_or("it failed")
    );
    Ok(String::from_utf8(output.stdout)?)
}

fn time_peer(peer: &str, package: Option<&str>) -> Result<Value> {
    let (sources, installed): (PathBuf, PathBuf) = (root().join("benchmarks/peers"), root().join("target/peers"));
    let printed = if let Some(package) = package {
        let python = installed.join("python/bin/python");
        if !python.exists() {
            output(Command::new("python3").args(["-m", "venv"]).arg(installed.join("python")))?;
        }
        let pins = std::fs::read_to_string(sources.join("requirements.txt"))?;
        output(
            Command::new(&python)
                .args(["-m", "pip", "install", "--quiet"])
                .args(pins.lines().filter(|pin| pin.starts_with(package))),
        )?;
        output(Command::new(&python).arg(sources.join("peers.py")).arg(peer).current_dir(&installed))?
    } else {
        let mut cargo = Command::new(env!("CARGO"));
        output(
            cargo
                .args(["run", "--quiet", "--release", "--locked", "--target-dir"])
                .arg(installed.join("rust"))
                .arg(peer)
                .current_dir(sources.join("rust")),
        )?
    };
    Ok(serde_json::from_str(printed.lines().last().context("it printed nothing")?)?)
}

pub(crate) fn run(only: &[String], as_json: bool) -> Result<()> {
    ensure!(
        only.iter().all(|name| PAIRINGS.iter().any(|pairing| pairing.0 == name)),
        "the peers are: {}",
        PAIRINGS.map(|pairing| pairing.0).join(", ")
    );
    let mut rows = Vec::new();
    for (peer, package, workload, changes, repeats, aim) in
        PAIRINGS.into_iter().filter(|pairing| only.is_empty() || only.iter().any(|name| name == pairing.0))
    {
        let scenario = load(&format!("benchmarks/workloads/{workload}"), changes)?;
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let theirs = time_peer(peer, package).inspect_err(|error| eprintln!("{peer} is missing: {error:#}"));
            let missing = theirs.is_err();
            // Covasim and ixa build their people within the time, so we do too.
            rounds.push((theirs.unwrap_or_default(), time_runs(&scenario, repeats, peer.starts_with("agents"))?));
            if missing {
                rounds.drain(..rounds.len() - 1);
                break;
            }
        }
        let ratio = |(theirs, ours): &(Value, (f64, f64))| theirs["seconds"].as_f64().unwrap_or(0.0) / ours.0;
        rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let (lowest, highest) = (ratio(&rounds[0]), ratio(&rounds[rounds.len() - 1]));
        let (theirs, (seconds, attack_rate)) = rounds.swap_remove(rounds.len() / 2);
        if let Some((their_seconds, their_rate)) = theirs["seconds"].as_f64().zip(theirs["attack_rate"].as_f64()) {
            let line = format!(
                "{peer}: {:.1} times as fast ({lowest:.1} to {highest:.1}; aim {aim}); {their_seconds:.5} s against our {seconds:.5} s; attack rates {their_rate:.4} and {attack_rate:.4}",
                their_seconds / seconds
            );
            if as_json { eprintln!("{line}") } else { println!("{line}") }
        }
        rows.push(json!({ "peer": peer, "peer_seconds": theirs["seconds"], "our_seconds": seconds, "peer_attack_rate": theirs["attack_rate"], "our_attack_rate": attack_rate }));
    }
    if as_json {
        println!("{:#}", Value::from(rows));
    }
    Ok(())
}
