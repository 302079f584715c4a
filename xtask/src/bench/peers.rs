//! Us beside other simulators, and beside loops written for one model, in turn and on one thread.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::{load, time_runs};
use crate::root;

/// The peer, its Python package unless it is in Rust, our workload and changes, and our repeats.
type PeerWorkload = (
    &'static str,
    Option<&'static str>,
    &'static str,
    &'static [&'static str],
    u64,
);

const EXACT: &[&str] = &["run.method=exact", "population.size=160000"];

const PEER_WORKLOADS: [PeerWorkload; 15] = [
    ("country_covasim", Some("covasim"), "f", &[], 21),
    ("country_covasim_rescaled", Some("covasim"), "f", &[], 21),
    ("ode_memilio", Some("memilio"), "a", &["run.method=ode"], 201),
    ("leap_epydemix", Some("epydemix"), "a", &[], 51),
    ("exact_rebop", None, "a", EXACT, 9),
    ("exact_rebop_tuned", None, "a", EXACT, 9),
    ("exact_rebop_compiled", None, "a", EXACT, 9),
    ("network_epiworld", Some("epiworldpy"), "b", &[], 21),
    ("network_eon", Some("EoN"), "b", &[], 21),
    ("agents_covasim", Some("covasim"), "c", &[], 11),
    ("agents_ixa", None, "d", &[], 5),
    ("response_covasim", Some("covasim"), "e", &[], 11),
    ("exact_loop", None, "a", EXACT, 9),
    ("network_loop", None, "b", &[], 21),
    ("agents_loop", None, "d", &[], 5),
];

/// A shared machine changes speed from minute to minute, so each pair is timed this often and the median ratio kept.
const ROUNDS: usize = 3;

fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("{} cannot be started", command.get_program().display()))?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
            .lines()
            .last()
            .unwrap_or("it failed")
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// Installs a peer under `target`, and gives the command that times it.
fn install(peer: &str, package: Option<&str>) -> Result<Command> {
    let sources: PathBuf = root().join("benchmarks/peers");
    let installed: PathBuf = root().join("target/peers");
    let mut command;
    if let Some(package) = package {
        let python = installed.join("python/bin/python");
        if !python.exists() {
            output(
                Command::new("python3")
                    .args(["-m", "venv"])
                    .arg(installed.join("python")),
            )?;
        }
        let pins = std::fs::read_to_string(sources.join("requirements.txt"))?;
        let pins = pins.lines().filter(|pin| pin.starts_with(package));
        output(
            Command::new(&python)
                .args(["-m", "pip", "install", "--quiet"])
                .args(pins),
        )?;
        command = Command::new(python);
        command.arg(sources.join("peers.py"));
    } else {
        let build = ["build", "--quiet", "--release", "--locked", "--target-dir"];
        output(
            Command::new(env!("CARGO"))
                .args(build)
                .arg(installed.join("rust"))
                .current_dir(sources.join("rust")),
        )?;
        command = Command::new(installed.join("rust/release/epi-peers"));
    }
    command.arg(peer).current_dir(installed);
    Ok(command)
}

fn time_peer(command: &mut Command) -> Result<Value> {
    Ok(serde_json::from_str(
        output(command)?.lines().last().context("it printed nothing")?,
    )?)
}

pub(crate) fn run(only: &[String], as_json: bool) -> Result<()> {
    ensure!(
        only.iter()
            .all(|name| PEER_WORKLOADS.iter().any(|pairing| pairing.0 == name)),
        "the peers are: {}",
        PEER_WORKLOADS.map(|pairing| pairing.0).join(", ")
    );
    let chosen = PEER_WORKLOADS
        .into_iter()
        .filter(|pairing| only.is_empty() || only.iter().any(|name| name == pairing.0));
    let installed: Vec<_> = chosen.map(|pairing| (pairing, install(pairing.0, pairing.1))).collect();
    let mut rows = Vec::new();
    for ((peer, _, workload, changes, repeats), command) in installed {
        let scenario = load(&format!("benchmarks/workloads/{workload}"), changes)?;
        let missing = |error: anyhow::Error| eprintln!("{peer} is missing: {error:#}");
        let mut command = command.map_err(missing).ok();
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let theirs = command
                .as_mut()
                .and_then(|command| time_peer(command).map_err(missing).ok());
            // Covasim and ixa build their people within the time, so we do too.
            let ours = time_runs(&scenario, repeats, ["c", "d", "e", "f"].contains(&workload))?;
            let Some(theirs) = theirs else {
                rounds = vec![(Value::Null, ours)];
                break;
            };
            rounds.push((theirs, ours));
        }
        let ratio = |(theirs, ours): &(Value, (f64, f64))| theirs["seconds"].as_f64().unwrap_or(0.0) / ours.0;
        rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let lowest = ratio(&rounds[0]);
        let highest = ratio(&rounds[rounds.len() - 1]);
        let (theirs, (seconds, attack_rate)) = rounds.swap_remove(rounds.len() / 2);
        if let Some((their_seconds, their_rate)) = theirs["seconds"].as_f64().zip(theirs["attack_rate"].as_f64()) {
            let line = format!(
                "{peer}: {:.2} times as fast ({lowest:.2} to {highest:.2}); {their_seconds:.5} s against our {seconds:.5} s; attack rates {their_rate:.6} and {attack_rate:.6}",
                their_seconds / seconds
            );
            if as_json {
                eprintln!("{line}")
            } else {
                println!("{line}")
            }
        }
        rows.push(json!({ "peer": peer, "peer_seconds": theirs["seconds"], "our_seconds": seconds, "peer_attack_rate": theirs["attack_rate"], "our_attack_rate": attack_rate }));
    }
    if as_json {
        println!("{:#}", Value::from(rows));
    }
    Ok(())
}
