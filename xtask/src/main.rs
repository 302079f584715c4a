//! The project's chores: `cargo xtask --help` lists them.

mod bench;
mod installs;
mod notices;
mod page;
mod recorded;
mod reproduce;
mod validate;
mod verdict;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
enum Task {
    /// Draw the figures and tables of the published studies, and set our values beside theirs
    Reproduce {
        /// PAPER or PAPER:ITEM, such as ko2024 or porco2004:fig3 [default: everything]
        selection: Vec<String>,
        /// Use at least as many runs as the papers did
        #[arg(long)]
        full: bool,
        /// Record these verdicts in xtask/verdicts, instead of failing where one is worse
        #[arg(long, conflicts_with_all = ["selection", "full"])]
        record: bool,
        /// The folder to write [default: target/reproduction]
        #[arg(long)]
        out: Option<PathBuf>,
    },
    /// Search the ways to read the Okayama model's text, for one that gives its results
    Readings,
    /// Set the presets beside what was observed, and the engines beside theory
    Validate {
        /// Record these verdicts in xtask/verdicts, instead of failing where one is worse
        #[arg(long)]
        record: bool,
        /// The folder to write [default: target/validation]
        #[arg(long)]
        out: Option<PathBuf>,
    },
    /// Time our own workloads, or with --peers time us beside other simulators
    Bench {
        /// Only these parts, or with --peers only these peers
        only: Vec<String>,
        /// Install the peers under target/, and run both sides in turn
        #[arg(long)]
        peers: bool,
        /// Print the peers' timings and ours as JSON
        #[arg(long, requires = "peers")]
        json: bool,
    },
    #[command(hide = true)]
    Measure {
        scenario: String,
        threads: usize,
        changes: Vec<String>,
    },
    /// Install epi in each way, and run a whole country to its report from an empty folder
    Installs {
        /// Only these ways
        ways: Vec<installs::InstallMethod>,
    },
    /// Build the app as one HTML file that needs no server
    Page {
        /// The file to write [default: target/epi.html]
        #[arg(long)]
        out: Option<PathBuf>,
    },
    /// Write the licences of the crates that the command and the Python package hold
    Notices {
        /// The file to write
        out: PathBuf,
    },
    /// Write docs/scenario-reference.md from the code
    Reference,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("xtask is in the workspace")
}

fn run(task: Task) -> Result<()> {
    match task {
        Task::Reproduce {
            selection,
            full,
            record,
            out,
        } => reproduce::run(
            &selection,
            full,
            record,
            &out.unwrap_or_else(|| root().join("target/reproduction")),
        ),
        Task::Readings => reproduce::readings::run(),
        Task::Validate { record, out } => {
            validate::run(record, &out.unwrap_or_else(|| root().join("target/validation")))
        }
        Task::Bench {
            only,
            peers: true,
            json,
        } => bench::peers::run(&only, json),
        Task::Bench { only, .. } => bench::run(&only),
        Task::Measure {
            scenario,
            threads,
            changes,
        } => bench::process::run_and_print_cost(&scenario, threads, &changes),
        Task::Installs { ways } => installs::check(&ways),
        Task::Page { out } => page::page(&out.unwrap_or_else(|| root().join("target/epi.html"))),
        Task::Notices { out } => notices::write(&out),
        Task::Reference => Ok(std::fs::write(
            root().join("docs/scenario-reference.md"),
            epi_core::scenario::reference_page(),
        )?),
    }
}

fn main() -> ExitCode {
    let Err(error) = run(Task::parse()) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error:#}");
    if error.is::<epi_core::InputError>() {
        ExitCode::from(2)
    } else {
        ExitCode::FAILURE
    }
}
