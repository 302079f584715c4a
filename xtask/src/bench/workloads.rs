//! Our own speed, scaling and memory.

use std::fmt::Write;

use anyhow::Result;
use epi_core::random::Address;

use super::process::measure;
use super::{load, time_runs};

const CITY: &str = "benchmarks/workloads/city-2";
const FIRST_CITY: &str = "benchmarks/workloads/city";
const PORCO: &str = "scenarios/porco2004/baseline";

/// A scenario of so many places, with 33 routes out of each.
fn many_places(count: usize) -> Result<(tempfile::TempDir, String)> {
    let folder = tempfile::tempdir()?;
    let mut stream = Address::default().stream(0);
    let mut places = "place,size\n".to_owned();
    let mut routes = "from,to,passengers\n".to_owned();
    for place in 0..count {
        writeln!(places, "p{place},{}", 20_000 + stream.below(160_000))?;
        for step in 1..=33 {
            writeln!(routes, "p{place},p{},10", (place + step * (count / 34)) % count)?;
        }
    }
    let scenario = "format = 1\nrun = { engine = 'metapop', step = 1, longest_chain = 8 }\ntravel = { places = 'places.csv', routes = 'routes.csv' }\n\
        disease = { preset = 'smallpox' }\nintroduction = { cases = 100, place = 'p0' }";
    for (name, text) in [
        ("places.csv", &places[..]),
        ("routes.csv", &routes),
        ("s.toml", scenario),
    ] {
        std::fs::write(folder.path().join(name), text)?;
    }
    let path = folder.path().join("s").display().to_string();
    Ok((folder, path))
}

pub(super) fn runs() -> Result<()> {
    let (_folder, places) = many_places(3000)?;
    for (name, path, changes, repeats) in [
        ("A, as an ODE", "benchmarks/workloads/a", &["run.method=ode"][..], 50),
        ("A, by leaps", "benchmarks/workloads/a", &[], 50),
        (
            "A, exact, 10,000 a band",
            "benchmarks/workloads/a",
            &["run.method=exact", "population.size=160000"],
            7,
        ),
        ("B", "benchmarks/workloads/b", &[], 15),
        ("C, without building the town", "benchmarks/workloads/c", &[], 9),
        ("D", "benchmarks/workloads/d", &[], 5),
        ("E, without building the town", "benchmarks/workloads/e", &[], 9),
        ("The city example on counts, as format 1", FIRST_CITY, &[], 201),
        ("Ko, baseline", "scenarios/ko2024/baseline", &[], 30),
        ("Ohkusa, ring", "scenarios/ohkusa2005/ring", &[], 50),
        ("Finin, one city", "scenarios/finin2013/intervention1", &[], 30),
        (
            "Finin, 50 cities for three years",
            "scenarios/finin2013/network",
            &[],
            5,
        ),
        (
            "Porco, Fig. 3A, stopping at 500",
            PORCO,
            &["run.stop_at_infections=500"],
            501,
        ),
        ("Okayama, scenario 1", "scenarios/okayama/scenario1", &[], 501),
        ("3,000 places, 99,000 routes, a year, all reached", &places, &[], 1),
        ("The same, with the outbreak dying out", &places, &["disease.r0=0.5"], 5),
    ] {
        println!(
            "{name}: {:.3} ms",
            1000.0 * time_runs(&load(path, changes)?, repeats, false)?.0
        );
    }
    for (name, path, changes) in [
        ("The city example", CITY, &[][..]),
        ("1,000 runs of Ko", "scenarios/ko2024/baseline", &[]),
        ("1,000 trials of Okayama", "scenarios/okayama/scenario1", &[]),
    ] {
        println!(
            "{name}, to its report on two threads: {:.2} s",
            measure(path, 2, changes)?.0
        );
    }
    Ok(())
}

pub(super) fn scaling() -> Result<()> {
    let ratio = |name: &str, small: f64, large: f64| {
        println!("{name}: {:.2} times ({small:.5} s, {large:.5} s)", large / small)
    };
    for (name, path, sizes) in [
        (
            "Ten times the people, B",
            "benchmarks/workloads/b",
            [100_000, 1_000_000],
        ),
        (
            "Ten times the people, D",
            "benchmarks/workloads/d",
            [100_000, 1_000_000],
        ),
    ] {
        let [small, large] = sizes.map(|size| time_runs(&load(path, &[&format!("population.size={size}")])?, 5, false));
        ratio(name, small?.0, large?.0);
    }
    let [small, large] = [10_000, 10_000_000].map(|size| {
        time_runs(
            &load(
                PORCO,
                &[&format!("population.size={size}"), "response.tracing.visits_per_day=60"],
            )?,
            501,
            false,
        )
    });
    ratio(
        "A contained outbreak among a thousand times the people",
        small?.0,
        large?.0,
    );
    let [small, large] =
        [300, 3000].map(|count| many_places(count).and_then(|(_folder, path)| time_runs(&load(&path, &[])?, 3, false)));
    ratio("Ten times the places", small?.0, large?.0);
    let [small, large] = ["run.replicates=200", "run.replicates=2000"].map(|count| measure(CITY, 2, &[count]));
    ratio("Ten times the replicates", small?.0, large?.0);
    // Short turns, so that a change in the machine's speed falls on both sides alike.
    let mut seconds = [0.0; 2];
    for turn in 0..10 {
        seconds[turn % 2] += measure("scenarios/ko2024/baseline", 1 + turn % 2, &["run.replicates=400"])?.0;
    }
    ratio("One thread against two", seconds[1], seconds[0]);
    Ok(())
}

pub(super) fn memory() -> Result<()> {
    let [few, many] = ["run.replicates=100", "run.replicates=10000"]
        .map(|count| measure(CITY, 2, &["run.engine=agent", "population.size=10000", count]));
    let few = few?.1;
    let many = many?.1;
    println!(
        "A town of 10,000: {few:.1} MB for 100 replicates and {many:.1} MB for 10,000, which is {:.2} times",
        many / few
    );
    let everyone = ["run.engine=agent", "run.replicates=2", "population.size=false"];
    let vaccinated = [
        "response.mass={ after_cases = 1, doses_per_day = 1000000 }",
        "response.vaccine.stock=false",
    ];
    let too_late = [
        "response={ detection = { after_cases = false, day = 400 }, beds = false }",
        "population.size=5000000",
    ];
    for (name, changes) in [
        ("contained", &[][..]),
        ("with everyone vaccinated", &vaccinated),
        ("with a response that comes too late", &too_late),
        ("with no response", &["response=false"]),
    ] {
        let changes = [&everyone[..], changes].concat();
        let millions = load(CITY, &changes)?.people().size() as f64 / 1e6;
        let (seconds, megabytes) = measure(CITY, 2, &changes)?;
        println!(
            "{millions:.1} million Koreans on two threads, {name}: {seconds:.1} s, {megabytes:.0} MB, {:.0} bytes a person",
            megabytes / millions
        );
    }
    Ok(())
}

pub(super) fn reading() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut stream = Address::default().stream(0);
    for rows in [1_000_000, 10_000_000] {
        let mut text = "from,to\n".to_owned();
        for _ in 0..rows {
            writeln!(text, "{},{}", stream.below(rows / 5), stream.below(rows / 5))?;
        }
        std::fs::write(folder.path().join("edges.csv"), text)?;
        let scenario = "format = 1\nrun = { engine = 'network', days = 1, replicates = 1 }\nnetwork.edges = 'edges.csv'\ndisease = { preset = 'smallpox' }\nintroduction.cases = 1";
        std::fs::write(folder.path().join("s.toml"), scenario)?;
        let (seconds, megabytes) = measure(&folder.path().join("s").display().to_string(), 1, &[])?;
        println!("An edge list of {rows} rows: {seconds:.2} s, {megabytes:.0} MB");
    }
    Ok(())
}

/// The starter to its report, with and without the draws from its ranges and the checks of its answer.
pub(super) fn starter() -> Result<()> {
    let mut before = None;
    for (name, changes) in [
        (
            "with no draws and no checks",
            &["uncertain=false", "run.checks=false"][..],
        ),
        ("with its draws", &["run.checks=false"]),
        ("with its draws and its checks", &[]),
    ] {
        let seconds = measure("scenarios/examples/city", 2, changes)?.0;
        let ratio = before
            .replace(seconds)
            .map(|before| format!(", which is {:.2} times the last", seconds / before));
        println!("The starter {name}: {seconds:.2} s{}", ratio.unwrap_or_default());
    }
    Ok(())
}

/// A large outbreak with a response that is too weak to stop it, beside the same with none.
pub(super) fn response() -> Result<()> {
    let weak = [
        "response.isolation.effect=0.1",
        "response.tracing.quarantine=0",
        "response.tracing.visits_per_day=100",
        "response.mass.doses_per_day=50",
    ];
    let unchecked = load("benchmarks/workloads/c", &[])?;
    let with_response = load("benchmarks/workloads/e", &weak)?;
    for _ in 0..3 {
        let (without, attack_without) = time_runs(&unchecked, 9, false)?;
        let (with, attack_with) = time_runs(&with_response, 9, false)?;
        println!(
            "{:.2} times the time, with attack rates of {attack_with:.2} and {attack_without:.2}",
            with / without
        );
    }
    Ok(())
}
