//! Public data built into `epi`. `SOURCES.md` credits every file and says how it was derived.

mod countries;
mod presets;

pub use countries::{AGE_BANDS, CONTACT_SETTINGS, COUNTRY_CREDITS, Country, countries, find_country};
pub use presets::{PRESETS, Preset};
