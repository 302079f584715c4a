//! Public data built into `epi`. `SOURCES.md` credits every file and says how it was derived.

mod air_travel;
mod areas;
mod countries;
mod health;
mod households;
mod old_vaccination;
mod outlines;
mod presets;
mod table;

#[doc(hidden)]
pub use air_travel::{US_AIR_CREDIT, us_air_routes, us_metros};
#[doc(hidden)]
pub use areas::areas;
pub use areas::{Area, AreaKind, find_areas};
#[doc(hidden)]
pub use countries::{AGE_BANDS, CONTACT_SETTINGS, COUNTRY_CREDITS, countries, find_country};
pub use countries::{Country, countries_in, find_country_in};
#[doc(hidden)]
pub use health::{CAPACITY_CREDIT, Provision};
#[doc(hidden)]
pub use households::{HOUSEHOLD_CREDIT, Households};
#[doc(hidden)]
pub use old_vaccination::{OLD_VACCINATION_CREDIT, OldVaccination};
#[doc(hidden)]
pub use outlines::{outlines, region_outlines};
#[doc(hidden)]
pub use presets::{PRESETS, RESPONSES};
pub use presets::{Preset, presets_in};
#[doc(hidden)]
pub use table::plain_letters;

/// The credits and terms of every file, as Markdown.
#[doc(hidden)]
pub const SOURCES: &str = include_str!("../SOURCES.md");
