//! `[run]` and `[introduction]`.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::Days;
use crate::keys::{row, section};

section! {
    /// How the scenario is run.
    pub struct Run {
        /// The kind of model.
        engine: EngineKind ["Kind of model", Outbreak, Fixed, Untimed, Stated; EveryModel]
            { "default" = "compartment", "level" = "basic" },
        /// How many days to simulate. Day 0 is the first.
        days: usize ["Days simulated", Outbreak, Fixed, Duration, Listed; EveryModel, SetsSize]
            { "default" = 365, "minimum" = 1, "maximum" = 36_500, "unit" = "days",
              "level" = "basic", "phrase" = "# days simulated", "usual" = [30, 730] },
        /// The date of day 0. With it, changes, deliveries and imports can be given by date, and results have dates.
        start_date: Option<String>
            ["Date of the first day", Neither, Fixed, Date, Listed; EveryModel]
            { "form" = "a date", "level" = "basic" },
        /// How many random outbreaks to simulate. A model with no chance in it is run once.
        replicates: u64
            ["Outbreaks simulated", Neither, Fixed, Untimed, Listed; EveryModel, SetByStudy]
            { "default" = 200, "minimum" = 1, "maximum" = 10_000_000, "level" = "basic",
              "phrase" = "# runs" },
        /// The same seed gives the same results.
        seed: u64 ["Random seed", Neither, Fixed, Untimed, Listed; EveryModel, SetByStudy]
            { "default" = 1, "maximum" = 9_223_372_036_854_775_807_i64 },
        /// `false` leaves out the further runs that test an answer's assumptions and find what a limit hides.
        checks: Option<bool> ["Check what the answer rests on", Neither, Fixed, Untimed, Omitted; EveryModel, SetByStudy],
        /// How counts of people are advanced.
        method: Method ["Numerical method", Outbreak, Fixed, Untimed, Listed]
            { "default" = "leap", "engines" = ["compartment", "metapop"] },
        /// A day is cut into equal steps no longer than this, for leaps and Euler. With every method, the response is
        /// reviewed at each step, but at most eight times a day.
        step: Days ["Length of a time step", Outbreak, Fixed, Duration, Listed]
            { "default" = 0.25, "minimum" = 0.001, "maximum" = 1,
              "engines" = ["compartment", "metapop"] },
        /// Leap with Poisson draws of rate x people x step, as many papers do. Results then depend on the step.
        first_order: bool ["First-order leaps", Outbreak, Fixed, Untimed, Listed]
            { "default" = false, "engines" = ["compartment", "metapop"] },
        /// The most links in the chain that stands for a stage. More keep a narrow spread better, and are slower.
        longest_chain: usize ["Most Erlang stages in a stage", Outbreak, Fixed, Untimed, Listed]
            { "default" = 40, "minimum" = 1, "maximum" = 1000,
              "engines" = ["compartment", "metapop"] },
        /// An outbreak counts as contained if it ends with at most this many infections. The default is the
        /// introduced cases plus 1% of the population, or of the two small groups of `groups-at-risk`.
        containment_limit: Option<u64>
            ["Most infections that count as contained", Neither, Fixed, Untimed, Listed; EveryModel]
            { "unit" = "infections" },
        /// Stop a run once infections pass this number, and label it `capped`. Where over 2 million individuals are made
        /// as they are reached, the default is 1,000,000, or 50,000 with `tracing.others_per_case`.
        stop_at_infections: Option<u64>
            ["Limit on infections in a run", Neither, Fixed, Untimed, Listed]
            { "unit" = "infections" },
        /// Marks a fit's `fitted.toml`, whose runs warn that they start again from the introduction.
        fitted: bool
            ["Written by a fit", Neither, Fixed, Untimed, Listed; EveryModel, FirstDayOnly]
            { "default" = false },
        /// Record who infected whom.
        line_list: bool ["Record of who infected whom", Neither, Fixed, Untimed, Listed]
            { "default" = false, "engines" = ["network", "agent"] },
    }
}

/// A kind of model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EngineKind {
    /// Counts of people, by group.
    Compartment,
    /// Places that count their people, joined by travel.
    Metapop,
    /// Individuals on a contact network.
    Network,
    /// Individuals in a synthetic town, by the hour.
    Agent,
}

impl EngineKind {
    /// Every engine.
    pub const ALL: &'static [Self] = &[Self::Compartment, Self::Metapop, Self::Network, Self::Agent];

    /// The name that a scenario uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Compartment => "compartment",
            Self::Metapop => "metapop",
            Self::Network => "network",
            Self::Agent => "agent",
        }
    }
}

/// One value for each engine. [`EngineKind`] can gain choices without breaking users' code, so our own crates choose
/// through this, which does not compile until an engine that is added has been handled.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct ByEngine<T> {
    pub compartment: T,
    pub metapop: T,
    pub network: T,
    pub agent: T,
}

impl<T> ByEngine<T> {
    pub fn pick(self, engine: EngineKind) -> T {
        match engine {
            EngineKind::Compartment => self.compartment,
            EngineKind::Metapop => self.metapop,
            EngineKind::Network => self.network,
            EngineKind::Agent => self.agent,
        }
    }
}

/// A way to advance counts of people.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Whole people, moved by binomial draws at each step.
    Leap,
    /// Fractional people and no chance, by an adaptive ODE solver.
    Ode,
    /// Fractional people and no chance, in steps of fixed length.
    Euler,
    /// Whole people, one event at a time. Its cost grows with the number of events.
    Exact,
}

section! {
    /// How the disease arrives.
    pub struct Introduction {
        /// People infected on day 0.
        cases: u64 ["First cases", Outbreak, Fixed, Untimed, Stated; FirstDayOnly]
            { "default" = 0, "unit" = "people", "level" = "basic", "phrase" = "# first cases",
              "usual" = [1, 500] },
        /// People infected from outside on later days.
        imports: Vec<Import> ["Later arrivals", Outbreak, Fixed, Untimed, Listed]
            { "default" = [] },
        /// The group or range of ages that they belong to. Without it they come from everyone.
        group: Option<String> ["Group of the first cases", Outbreak, Fixed, Untimed, Listed],
        /// They are known contacts, who join the tracers' list as they are infected.
        listed: bool
            ["First cases known as contacts", Response, Fixed, Untimed, Listed; FirstDayOnly]
            { "default" = false },
        /// The place where they live, or `"anywhere"` to draw it by population for each run. It is required when there are
        /// several, except in a country's regions, where the default is anywhere.
        place: Option<String> ["Place of the first cases", Outbreak, Fixed, Untimed, Listed]
            { "engines" = ["metapop", "network"], "level" = "basic" },
        /// They share the school or workplace of someone picked at random.
        together: bool
            ["First cases in one school or workplace", Outbreak, Fixed, Untimed, Listed; FirstDayOnly]
            { "default" = false, "engines" = ["agent"] },
    }
}

row! {
    /// Residents who are infected from outside.
    pub struct Import {
        /// The day, at whose start they are infected.
        day: usize ["Day", Day] { "unit" = "day" },
        /// In place of `day`.
        date: Option<String> ["Date", Date] { "form" = "a date" },
        /// How many.
        cases: u64 ["Cases", Untimed] { "unit" = "people" },
    }
}

row! {
    /// An input that is not known exactly.
    pub struct Uncertain {
        /// The key, such as `disease.r0`.
        key: String ["Input", Untimed],
        /// It is drawn evenly between these two numbers.
        between: Option<[f64; 2]> ["Range", Untimed],
        /// In place of `between`: it is one of these. Lists of the same length are drawn from together.
        values: Option<Vec<f64>> ["Possible values", Untimed] { "minItems" = 1 },
        /// Its `values` are drawn on their own, whatever other lists are as long.
        independent: bool ["Drawn on its own", Untimed] { "default" = false },
    }
}

impl Introduction {
    /// Everyone who is infected from outside.
    pub fn total(&self) -> u64 {
        self.imports
            .iter()
            .fold(self.cases, |total, import| total.saturating_add(import.cases))
    }

    /// Each day with arrivals and their number, in order.
    pub fn arrivals(&self) -> Vec<(usize, u64)> {
        let imports = self.imports.iter().map(|import| (import.day, import.cases));
        let mut arrivals: Vec<_> = imports
            .chain([(0, self.cases)])
            .filter(|&(_, cases)| cases > 0)
            .collect();
        arrivals.sort_unstable();
        arrivals
    }
}
