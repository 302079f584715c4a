//! Public data built into `epi`. `SOURCES.md` credits every file and says how it was derived.

mod air_travel;
mod countries;
mod presets;

pub use air_travel::{US_AIR_CREDIT, us_air_routes, us_metros};
pub use countries::{AGE_BANDS, CONTACT_SETTINGS, COUNTRY_CREDITS, Country, countries, find_country};
pub use presets::{PRESETS, Preset};
