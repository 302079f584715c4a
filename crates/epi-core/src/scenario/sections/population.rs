//! `[population]`.

use std::collections::BTreeMap;

use super::Tabular;
use crate::keys::{row, section};
use crate::{ByGroup, Factor, Probability, Rate};

section! {
    /// Who lives there and who meets whom.
    pub struct PopulationSection {
        /// A ready population, which any other key overrides: `groups-at-risk`, for mpox as it spread in 2022.
        preset: Option<String> ["Ready population", Population, Fixed, Untimed, Stated],
        /// A bundled country, by ISO code or name. It supplies the ages and contacts that are not given.
        country: Option<String> ["Country", Population, Fixed, Untimed, Stated; SetsSize]
            { "level" = "basic" },
        /// A state or province, by name, in place of `size`. `epi countries COUNTRY` lists them.
        region: Option<String> ["Region", Population, Fixed, Untimed, Stated; SetsSize]
            { "level" = "basic" },
        /// A city, by name, in place of `size`.
        city: Option<String> ["City", Population, Fixed, Untimed, Stated; SetsSize]
            { "level" = "basic" },
        /// The number of people. It rescales the groups, and on its own makes one evenly mixed group.
        size: Option<u64> ["Number of people", Population, Fixed, Untimed, Stated; SetsSize]
            { "minimum" = 1, "maximum" = 20_000_000_000_u64, "unit" = "people", "level" = "basic",
              "phrase" = "# people" },
        /// The groups and their sizes. With no contacts, they mix in proportion to size.
        ages: Option<Tabular<GroupRow>> ["Ages", Population, Fixed, Untimed, Listed]
            { "level" = "basic" },
        /// The contact matrix. A row holds the daily contacts of one person in the row's group.
        contacts: Option<Tabular<ContactRow>>
            ["Contacts between groups", Population, Fixed, Untimed, Listed],
        /// A contact matrix for each setting, such as home, work, school and community.
        contacts_by_setting: BTreeMap<String, Tabular<ContactRow>>
            ["Contacts in each setting", Population, Fixed, Untimed, Listed]
            { "default" = {} },
        /// The people in a district, which a campaign can cover by itself. Classes, and half of all teams at work, then
        /// come from one district. In format 3 the default is 25,000, which is an assumption.
        district_size: Option<u64> ["People in a district", Outbreak, Fixed, Untimed, Listed]
            { "minimum" = 100, "unit" = "people", "engines" = ["network", "agent"] },
        /// Sets health workers apart as the group `health workers`, whom patients expose. `true` takes the country's doctors,
        /// nurses and midwives, and a number is their share of everyone. The agent engine has `town.health_workers`.
        health_workers: Option<HealthWorkers> ["Health workers", Outbreak, Fixed, Untimed, Stated]
            { "engines" = ["compartment", "metapop", "network"] },
        /// The share who cannot be infected. They look like anyone else, so they still use doses.
        immune: ByGroup<Probability> ["Share immune", Outbreak, Fixed, Untimed, Listed]
            { "default" = 0, "phrase" = "# immune" },
        /// The share who were vaccinated against smallpox long ago. From format 2 the default is the country's, by age.
        /// 0 turns it off.
        old_vaccination: Option<ByGroup<Probability>>
            ["Share vaccinated long ago", Outbreak, Fixed, Untimed, Listed],
        /// Vaccination long ago, in more detail, in place of `old_vaccination`. Each person has at most one of these histories.
        histories: Vec<History> ["Histories of vaccination", Outbreak, Fixed, Untimed, Listed]
            { "default" = [], "maxItems" = 15, "engines" = ["network", "agent"] },
    }
}

/// How many health workers there are.
#[derive(Debug, Clone, Copy, PartialEq, serde::Deserialize, schemars::JsonSchema)]
#[serde(untagged)]
#[schemars(description = "")]
#[non_exhaustive]
pub enum HealthWorkers {
    /// Whether there are as many as the country has.
    Bundled(bool),
    /// Their share of everyone.
    Share(#[schemars(extend("maximum" = 0.2))] Probability),
}

row! {
    /// A history of old vaccination.
    pub struct History {
        /// Its name.
        name: String ["Name", Untimed],
        /// The ages that can have it, such as `45+`. Without this, anyone can.
        ages: Option<String> ["Ages", Untimed],
        /// The share of them who do.
        share: Probability ["Share who have it", Untimed] { "default" = 1 },
        /// The share of those who are still fully immune.
        immune: Probability ["Share still immune", Untimed] { "default" = 0 },
        /// The relative weights of the forms of disease among the rest, in place of the usual shares.
        forms: BTreeMap<String, Factor> ["Forms of disease", Untimed] { "default" = {} },
        /// In place of `response.vaccine.before_exposure`, for them.
        before_exposure: Option<Probability> ["Protection by a new dose", Untimed],
    }
}

row! {
    /// One group.
    pub struct GroupRow {
        /// Its name. Ages are written `0-4` or `75+`.
        name: String ["Name", Untimed] { "level" = "basic" },
        /// How many people it has.
        size: u64 ["Size", Untimed]
            { "maximum" = 20_000_000_000_u64, "unit" = "people", "level" = "basic" },
    }
}

row! {
    /// One row of a contact matrix.
    pub struct ContactRow {
        /// The group of the person whose contacts these are.
        group: String ["Group", Untimed],
        /// That person's daily contacts with each group. A group left out is not met.
        meets: BTreeMap<String, Rate> ["Daily contacts", Untimed],
    }
}
