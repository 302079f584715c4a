//! Cited defaults for diseases, vaccines and drugs.

/// A named set of values for one section of a scenario.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Preset {
    /// The section that it fills in, such as `response.vaccine`.
    pub section: &'static str,
    /// The name that a scenario gives as `preset`.
    pub name: &'static str,
    /// TOML with two tables, `values` and `sources`, that have the same keys.
    pub toml: &'static str,
}

/// Every preset.
pub const PRESETS: &[Preset] = &[
    Preset { section: "disease", name: "smallpox", toml: include_str!("../presets/smallpox.toml") },
    Preset { section: "response.vaccine", name: "vaccinia", toml: include_str!("../presets/vaccinia.toml") },
    Preset { section: "disease", name: "mpox", toml: include_str!("../presets/mpox.toml") },
    Preset { section: "response.vaccine", name: "mva-bn", toml: include_str!("../presets/mva-bn.toml") },
    Preset { section: "response.antiviral", name: "tecovirimat", toml: include_str!("../presets/tecovirimat.toml") },
];
