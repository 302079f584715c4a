//! Every scenario key, declared once. A doc comment is the key's meaning in the schema and the reference page.

/// Declares a key's choices, which a scenario spells in snake case.
macro_rules! choice {
    ($(#[doc = $doc:tt])* pub enum $name:ident { $($(#[doc = $choice_doc:tt])* $choice:ident,)* }) => {
        $(#[doc = $doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $choice_doc])* $choice,)*
        }
    };
}

mod cohort;
mod contacts;
mod disease;
mod model;
mod population;
mod response;
mod run;
mod table;
mod travel;

pub use cohort::*;
pub use contacts::*;
pub use disease::*;
pub use model::*;
pub use population::*;
pub use response::*;
pub use run::*;
pub use table::*;
pub use travel::*;

/// Declares a table of keys. Braces after a key's type add to its schema: `default`, `minimum`, `maximum`, `unit`,
/// and the `engines` that can honour it when not all can.
macro_rules! section {
    ($(#[doc = $doc:tt])* pub struct $name:ident {
        $($(#[doc = $key_doc:tt])* $key:ident: $kind:ty $({ $($schema:tt)* })?,)*
    }) => {
        $(#[doc = $doc])*
        #[derive(Debug, Clone, PartialEq, serde::Deserialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $key_doc])* $(#[schemars(extend($($schema)*))])? pub $key: $kind,)*
        }
    };
}
pub(crate) use section;

section! {
    /// A scenario: who lives there, the disease, how it arrives, and the response.
    pub struct Sections {
        /// The version of the scenario format.
        format: u32 { "minimum" = 1, "maximum" = 1 },
        /// A title for reports.
        name: Option<String>,
        /// Another scenario to start from. Sections merge key by key, and `false` removes a key or a section.
        extends: Option<String> { "form" = "a file name" },
        /// Inputs that are drawn afresh for each replicate, so that results carry their uncertainty.
        uncertain: Vec<Uncertain> { "default" = [], "maxItems" = 100 },
        /// How the scenario is run.
        run: Run { "default" = {} },
        /// Who lives there and who meets whom.
        population: PopulationSection { "default" = {} },
        /// The disease. It is required unless a model is written out.
        disease: Option<Disease>,
        /// How the disease arrives.
        introduction: Introduction,
        /// What is done about it. Each lever is optional.
        response: Response { "default" = {} },
        /// A model of your own, as states and flows, in place of the disease and the response.
        model: Option<WrittenModel> { "engines" = ["compartment"] },
        /// A cohort model, which counts fractional people by day in stage, in one evenly mixed group. Stages must last
        /// whole days. Give exactly one of the two.
        cohort: Option<Cohort> { "engines" = ["compartment", "metapop"] },
        /// Places joined by travel. Each has the population's mix of groups. `population.size` rescales them all.
        travel: Option<Travel> { "engines" = ["metapop"] },
        /// The contact network. Without this, a population with ages lives in households, and any other mixes evenly.
        network: Option<Network> { "engines" = ["network"] },
        /// The synthetic town. Without this, a population with ages gets the defaults, and any other mixes evenly.
        town: Option<Town> { "engines" = ["agent"] },
    }
}
