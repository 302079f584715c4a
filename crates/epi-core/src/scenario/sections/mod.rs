//! Every scenario key, declared once. A doc comment is the key's meaning in the schema and the reference page.

mod by_setting;
mod changes;
mod cohort;
mod contacts;
mod disease;
mod model;
mod past;
mod population;
mod products;
mod resources;
mod response;
mod run;
mod situation;
mod table;
mod tracing;
mod travel;

pub use by_setting::*;
pub use changes::*;
pub use cohort::*;
pub use contacts::*;
pub use disease::*;
pub use model::*;
pub use past::*;
pub use population::*;
pub use products::*;
pub use resources::*;
pub use response::*;
pub use run::*;
pub use situation::*;
pub use table::*;
pub use tracing::*;
pub use travel::*;

use crate::keys::section;

/// The newest scenario format. Every earlier one is read too.
pub const FORMAT: i64 = 3;

section! {
    /// A scenario: who lives there, the disease, how it arrives, and the response.
    pub struct Sections {
        /// Which presets, country data and defaults are meant. 3 is the newest, and 1 and 2 keep theirs. The keys are the same.
        format: u32 ["Format of the file", Neither, Fixed, Untimed, Omitted; EveryModel]
            { "minimum" = 1, "maximum" = 3, "level" = "basic" },
        /// A title for reports.
        name: Option<String> ["Title", Neither, Fixed, Untimed, Stated; EveryModel]
            { "level" = "basic" },
        /// Another scenario to start from. Sections merge key by key, and `false` removes a key or a section.
        extends: Option<String> ["Scenario to start from", Neither, Fixed, Untimed, Omitted]
            { "form" = "a file name", "level" = "basic" },
        /// Inputs that are drawn afresh for each replicate, so that results carry their uncertainty.
        uncertain: Vec<Uncertain>
            ["Uncertain inputs", Neither, Fixed, Untimed, Stated; EveryModel, NeverDrawn]
            { "default" = [], "maxItems" = 100 },
        /// How the scenario is run.
        run: Run ["The runs", Outbreak, Fixed, Untimed, Listed; NeverDrawn]
            { "default" = {}, "level" = "basic" },
        /// Who lives there and who meets whom.
        population: PopulationSection ["Where", Outbreak, Fixed, Untimed, Stated; AtStart]
            { "default" = {}, "level" = "basic" },
        /// The disease. It is required unless a model is written out.
        disease: Option<Disease> ["The disease", Outbreak, Fixed, Untimed, Stated]
            { "level" = "basic" },
        /// How the disease arrives. It is required unless there is a situation.
        introduction: Introduction ["How it arrives", Outbreak, Fixed, Untimed, Stated; AtStart]
            { "level" = "basic" },
        /// An outbreak that is already under way. `epi fit` writes one in `today.toml`.
        situation: Option<Situation> ["Where it stands", Outbreak, Fixed, Untimed, Stated],
        /// What is done about it. Each lever is optional.
        response: Response ["The response", Response, Fixed, Untimed, Stated]
            { "default" = {}, "level" = "basic" },
        /// What one worker does in a day.
        staff: Option<Staff> ["Staff", Accounting, Fixed, Untimed, Listed; EveryModel],
        /// Prices, which have no defaults. What has no price is left out of the cost, and the report says so. What is held
        /// ready is paid for whether or not it is used: that is the scenario's limit, or else the most that a run needed.
        costs: Option<Costs> ["Costs", Accounting, Fixed, Untimed, Listed; EveryModel],
        /// A model of your own, as states and flows, in place of the disease and the response.
        model: Option<WrittenModel> ["Model of your own", Outbreak, Fixed, Untimed, Stated]
            { "engines" = ["compartment"] },
        /// A cohort model, which counts fractional people by day in stage, in one evenly mixed group. Stages must last
        /// whole days. Give exactly one of the two.
        cohort: Option<Cohort> ["Cohort model", Outbreak, Fixed, Untimed, Stated]
            { "engines" = ["compartment", "metapop"] },
        /// Places joined by travel. Each has the population's mix of groups. `population.size` rescales them all.
        travel: Option<Travel> ["Places and travel", Outbreak, Fixed, Untimed, Stated]
            { "engines" = ["metapop", "network"], "level" = "basic" },
        /// The contact network. Without this, a population with ages lives in households, and any other mixes evenly.
        network: Option<Network> ["The contact network", Outbreak, Fixed, Untimed, Listed]
            { "engines" = ["network"] },
        /// The synthetic town. Without this, a population with ages gets the defaults, and any other mixes evenly.
        town: Option<Town> ["The town", Outbreak, Fixed, Untimed, Listed] { "engines" = ["agent"] },
    }
}
