//! Every command and flag.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};
use epi_workflow::{FitQuestion, PlanQuestion, SensitivityQuestion, SweepQuestion};

/// Plan the response to a smallpox-like outbreak. Start with `epi app`; or `epi init`, then `epi run scenario.toml`.
#[derive(Parser)]
#[command(name = "epi", version)]
pub(crate) enum Command {
    /// Open the planner's app in a browser. It is served to this machine alone
    App {
        /// A scenario or a saved plan to start from
        scenario: Option<PathBuf>,
        /// The port [default: any that is free]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
        /// Only print the address
        #[arg(long)]
        no_open: bool,
    },
    /// Write a commented scenario to start from
    Init {
        /// The file to write
        #[arg(default_value = "scenario.toml")]
        file: PathBuf,
        /// A bundled country, by ISO code or name
        #[arg(long, default_value = "KOR")]
        country: String,
    },
    /// Show what was read from a scenario and its files, without running it
    Check {
        /// The scenario, in TOML or JSON
        scenario: PathBuf,
        /// Also show what is read from this file of cases, period by period
        #[arg(long, value_name = "FILE")]
        cases: Option<PathBuf>,
        /// How to read that file, such as dates=day_first or columns.cases=Confirmed
        #[arg(long, value_name = "KEY=VALUE", requires = "cases")]
        read: Vec<String>,
        /// What to read from it, such as deaths [default: cases]
        #[arg(long, requires = "cases")]
        series: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        changes: ChangeFlags,
    },
    /// Simulate a scenario and write its results and report
    Run {
        /// The scenario, in TOML or JSON
        scenario: PathBuf,
        #[command(flatten)]
        job: JobFlags,
    },
    /// Which policy is better? Runs each on the same random outbreaks
    Compare {
        /// The scenarios. The first is the baseline, and gives the seed and replicates
        #[arg(required = true)]
        scenarios: Vec<PathBuf>,
        /// Run them on each of these engines, or on `all` that can
        #[arg(long, value_delimiter = ',', conflicts_with = "engine")]
        engines: Vec<String>,
        #[command(flatten)]
        job: JobFlags,
    },
    /// Run one or more scenarios over a grid of values
    Sweep {
        /// The scenarios. With two, the boundary where the better one changes is found
        #[arg(required = true)]
        scenarios: Vec<PathBuf>,
        /// KEY=LOW..HIGH or KEY=A,B,C. Several make a grid
        #[arg(long, required = true)]
        vary: Vec<String>,
        /// How many values a range is cut into
        #[arg(long, default_value_t = SweepQuestion::default().points)]
        points: usize,
        #[command(flatten)]
        job: JobFlags,
    },
    /// What matters most? Rank correlations and Sobol indices. Each sample has 2 runs unless --replicates says otherwise
    Sensitivity {
        /// The scenario
        scenario: PathBuf,
        /// KEY=LOW..HIGH. Without any, the scenario's uncertain ranges are used
        #[arg(long)]
        vary: Vec<String>,
        /// The points of the Latin hypercube
        #[arg(long, default_value_t = SensitivityQuestion::default().samples)]
        samples: usize,
        /// The outcomes to explain
        #[arg(long = "outcome", value_delimiter = ',', default_values_t = SensitivityQuestion::default().outcomes)]
        outcomes: Vec<String>,
        /// Find only the rank correlations, which takes far fewer runs
        #[arg(long)]
        no_sobol: bool,
        #[command(flatten)]
        job: JobFlags,
    },
    /// How much is enough? The least of a response lever that meets a goal
    Plan {
        /// The scenario
        scenario: PathBuf,
        /// KEY=LOW..HIGH, for a key under `response.`. Give two for the frontier between them
        #[arg(long, required = true)]
        vary: Vec<String>,
        /// A limit such as "infections<500", or "contained"
        #[arg(long)]
        goal: String,
        /// The chance with which the goal must be met
        #[arg(long, default_value_t = PlanQuestion::default().confidence)]
        confidence: f64,
        /// Find the mix of up to four levers that meets the goal at the least mean cost, by the scenario's prices
        #[arg(long)]
        cheapest: bool,
        #[command(flatten)]
        job: JobFlags,
    },
    /// Where are we now? Fit to the cases so far, project them, and write today.toml to weigh options from
    Fit {
        /// The scenario
        scenario: PathBuf,
        #[command(flatten)]
        fit: Box<FitFlags>,
        #[command(flatten)]
        job: JobFlags,
    },
    /// Join the shards of a run or study
    Merge {
        /// The shards' folders, in any order, or a pattern such as shards/*
        #[arg(required = true)]
        folders: Vec<PathBuf>,
        /// The results folder
        #[arg(long, short)]
        out: PathBuf,
        /// Open the report in the browser
        #[arg(long)]
        open: bool,
    },
    /// Draw a results folder's report again
    Report {
        /// The results folder
        folder: PathBuf,
        /// Open it in the browser
        #[arg(long)]
        open: bool,
    },
    /// Save a report's charts and its tables as a workbook, or a run in the hubverse's format
    Export(ExportFlags),
    /// Print the JSON Schema of a scenario, for editors
    Schema,
    /// List the bundled countries, or one country's regions and cities
    Countries {
        /// A country, by ISO code or name
        country: Option<String>,
    },
    /// List the presets for diseases, vaccines and drugs, with their sources
    Presets {
        /// Only this one, by its name or a trade name
        name: Option<String>,
    },
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct ChangeFlags {
    /// compartment, metapop, network or agent
    #[arg(long)]
    pub engine: Option<String>,
    /// Override a key, such as disease.r0=3
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// How many days to simulate
    #[arg(long, value_name = "N")]
    pub days: Option<u64>,
    /// How many random outbreaks to simulate
    #[arg(long, value_name = "N")]
    pub replicates: Option<u64>,
    /// The same seed gives the same results
    #[arg(long)]
    pub seed: Option<u64>,
    /// From a plan that the app saved, take this policy. A comparison takes several [default: those that were selected there]
    #[arg(long, value_name = "NAME")]
    pub policy: Vec<String>,
}

#[derive(Args)]
pub(crate) struct JobFlags {
    #[command(flatten)]
    pub changes: ChangeFlags,
    /// Threads to use [default: one for each core]
    #[arg(long)]
    pub threads: Option<usize>,
    /// Run only part I of N, for `epi merge` to join
    #[arg(long, value_name = "I/N")]
    pub shard: Option<String>,
    /// Carry on from the runs that an interrupted command finished
    #[arg(long)]
    pub resume: bool,
    /// How tables are stored
    #[arg(long, default_value = "parquet")]
    pub format: TableFormat,
    /// The results folder [default: results/SCENARIO, with a number if that answers another question]
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Open the report in the browser
    #[arg(long, conflicts_with = "shard")]
    pub open: bool,
}

#[derive(Args)]
pub(crate) struct ExportFlags {
    /// The results folder. With no flags, its charts are saved in every form, and its tables as a workbook
    pub folder: PathBuf,
    /// Each chart as SVG
    #[arg(long)]
    pub svg: bool,
    /// Each chart as PNG
    #[arg(long)]
    pub png: bool,
    /// Each chart's values as CSV, or a hub's table as CSV in place of Parquet
    #[arg(long)]
    pub csv: bool,
    /// The tables as one workbook
    #[arg(long)]
    pub xlsx: bool,
    /// The hubverse's model-output format: a run's days in one file, or with a folder as --out, its weeks in a hub
    #[arg(long, conflicts_with_all = ["svg", "png", "xlsx"])]
    pub hubverse: bool,
    /// For --hubverse: the date of day 0, such as 2026-01-31 [default: run.start_date]
    #[arg(long, requires = "hubverse")]
    pub origin_date: Option<String>,
    /// For a hub: the model's name there [default: epi-run, or epi-fit]
    #[arg(long, requires = "hubverse", value_name = "TEAM-MODEL")]
    pub model: Option<String>,
    /// A folder, or an .xlsx file [default: FOLDER-export]. For --hubverse, a hub's folder, or a .csv or .parquet file [default: hubverse.csv in the folder]
    #[arg(long, short)]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct FitFlags {
    /// Daily or weekly counts, running totals, or a line list
    #[arg(long, value_name = "FILE")]
    pub cases: PathBuf,
    /// How to read that file, such as dates=day_first or columns.cases=Confirmed
    #[arg(long, value_name = "KEY=VALUE")]
    pub read: Vec<String>,
    /// KEY=LOW..HIGH, an input to estimate. Without any, R is followed from day to day
    #[arg(long)]
    pub vary: Vec<String>,
    /// The share of cases that are reported: a range, or one number
    #[arg(long, default_value_t = as_range(FitQuestion::default().reporting))]
    pub reporting: String,
    /// From this date, another share of cases is reported, as when testing widens. It can be given several times
    #[arg(long, value_name = "DATE=SHARE")]
    pub reporting_from: Vec<String>,
    /// The last date on which reports are included [default: that of the last report or count]
    #[arg(long, value_name = "DATE")]
    pub as_of: Option<String>,
    /// The results of an earlier fit. The report then says what has changed, and how that projection fared
    #[arg(long, value_name = "EARLIER_FIT")]
    pub since: Option<PathBuf>,
    /// The first doses that campaigns really gave, by date, in place of the scenario's campaign so far
    #[arg(long, value_name = "FILE")]
    pub doses: Option<PathBuf>,
    /// The days from the introduction to the first day of the data: a range, or one number [default: 0..30, or wider if need be]
    #[arg(long)]
    pub start: Option<String>,
    /// The daily series that the data count, such as diagnoses
    #[arg(long, default_value_t = FitQuestion::default().series)]
    pub series: String,
    /// How many of the closest runs are kept, and how many states today.toml has
    #[arg(long, default_value_t = FitQuestion::default().particles)]
    pub particles: usize,
    /// How many runs to spend
    #[arg(long, default_value_t = FitQuestion::default().runs)]
    pub runs: usize,
    /// How many days to project past the data
    #[arg(long, default_value_t = FitQuestion::default().ahead)]
    pub ahead: usize,
    /// Also project the calendar weeks that end on this day, such as saturday. A hubverse export then has those weeks
    #[arg(long, value_name = "WEEKDAY")]
    pub week_ends: Option<String>,
    /// The mean days that a report takes to arrive, if the last days are incomplete
    #[arg(long, value_name = "DAYS")]
    pub report_delay: Option<f64>,
    /// How far the logarithm of R wanders in a week
    #[arg(long, default_value_t = FitQuestion::default().drift)]
    pub drift: f64,
    /// Mean reversion: how far R moves towards 1 each week, as a share, while people react. 0 assumes that they do not
    #[arg(long, default_value_t = FitQuestion::default().pull, conflicts_with = "vary")]
    pub pull: f64,
    /// Also show how projections from earlier weeks would have fared, beside a flat line
    #[arg(long, conflicts_with = "vary")]
    pub backtest: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum TableFormat {
    Parquet,
    Csv,
}

fn as_range([low, high]: [f64; 2]) -> String {
    format!("{low}..{high}")
}
