//! Ages and contact matrices of 150 countries.

const AGES: &str = include_str!("../countries/ages.csv");
const CONTACTS: &[u8] = include_bytes!("../countries/contacts.f32");
const BANDS: usize = AGE_BANDS.len();

/// The age bands of every bundled country.
pub const AGE_BANDS: [&str; 16] = [
    "0-4", "5-9", "10-14", "15-19", "20-24", "25-29", "30-34", "35-39", "40-44", "45-49", "50-54", "55-59", "60-64",
    "65-69", "70-74", "75+",
];

/// The settings that contacts are split into. The source calls the last one "other".
pub const CONTACT_SETTINGS: [&str; 4] = ["home", "work", "school", "community"];

/// Credit for the ages, then for the contacts.
pub const COUNTRY_CREDITS: [&str; 2] = [
    "United Nations, World Population Prospects 2019, figures for 2020 (CC BY 3.0 IGO)",
    "Prem, Cook and Jit 2017, PLoS Computational Biology 13(9):e1005697 (CC BY)",
];

const OTHER_NAMES: [(&str, &str); 16] = [
    ("Korea", "KOR"),
    ("Republic of Korea", "KOR"),
    ("United States of America", "USA"),
    ("US", "USA"),
    ("UK", "GBR"),
    ("Great Britain", "GBR"),
    ("Czech Republic", "CZE"),
    ("Russian Federation", "RUS"),
    ("Türkiye", "TUR"),
    ("Hong Kong", "HKG"),
    ("Republic of the Congo", "COG"),
    ("Cabo Verde", "CPV"),
    ("Saint Lucia", "LCA"),
    ("East Timor", "TLS"),
    ("Lao PDR", "LAO"),
    ("UAE", "ARE"),
];

/// One bundled country.
#[derive(Debug, Clone, Copy)]
pub struct Country {
    /// Its ISO 3166 three-letter code.
    pub code: &'static str,
    /// Its English name.
    pub name: &'static str,
    row: usize,
    sizes: &'static str,
}

impl Country {
    /// People in each of the [`AGE_BANDS`].
    pub fn ages(&self) -> Vec<u64> {
        self.sizes.split(',').map(|size| size.parse().expect("the bundled ages are whole numbers")).collect()
    }

    /// For each of the [`CONTACT_SETTINGS`], row by row: the daily contacts that one person in the row's band has
    /// with people in the column's band.
    pub fn contacts(&self) -> Vec<Vec<f64>> {
        let matrices = CONTACTS.chunks(BANDS * BANDS * 4).skip(self.row * CONTACT_SETTINGS.len());
        let decode = |bytes: &[u8]| bytes.as_chunks().0.iter().map(|&cell| f32::from_le_bytes(cell).into()).collect();
        matrices.take(CONTACT_SETTINGS.len()).map(decode).collect()
    }
}

/// Every bundled country, in order of ISO code.
pub fn countries() -> impl Iterator<Item = Country> {
    AGES.lines().skip(1).enumerate().filter_map(|(row, line)| {
        let mut fields = line.splitn(3, ',');
        Some(Country { code: fields.next()?, name: fields.next()?, sizes: fields.next()?, row })
    })
}

/// Finds a country by ISO code or name, whatever its letter case, accents and punctuation.
pub fn find_country(query: &str) -> Option<Country> {
    let query = plain_letters(query);
    let alias = OTHER_NAMES.iter().find(|(name, _)| plain_letters(name) == query).map(|&(_, code)| code);
    countries().find(|country| {
        alias == Some(country.code) || country.code.eq_ignore_ascii_case(&query) || plain_letters(country.name) == query
    })
}

fn plain_letters(name: &str) -> String {
    let unaccented = |letter| match letter {
        'ã' => 'a',
        'é' => 'e',
        'í' => 'i',
        'ü' => 'u',
        other => other,
    };
    name.to_lowercase().replace('&', "and").chars().map(unaccented).filter(|letter| letter.is_alphabetic()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_country_is_whole_and_found_by_code_and_name() {
        assert_eq!(countries().count(), 150);
        assert_eq!(CONTACTS.len(), 150 * 4 * BANDS * BANDS * 4);
        for country in countries() {
            assert_eq!(country.ages().len(), BANDS);
            assert!(country.contacts().concat().iter().all(|&contacts| (0.0..100.0).contains(&contacts)));
            assert_eq!(find_country(&country.code.to_lowercase()).unwrap().name, country.name);
            assert_eq!(find_country(&country.name.to_uppercase()).unwrap().code, country.code);
        }
    }

    #[test]
    fn everyday_names_are_found() {
        for (name, code) in OTHER_NAMES.into_iter().chain([("Viet Nam", "VNM"), ("Sao Tome and Principe", "STP")]) {
            assert_eq!(find_country(name).unwrap().code, code);
        }
        assert!(find_country("Atlantis").is_none());
    }
}
