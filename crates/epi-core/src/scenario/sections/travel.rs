//! `[travel]`, and the levers that need several places.

use std::collections::BTreeMap;

use super::Tabular;
use crate::keys::{choice, row, section};
use crate::{Days, Factor, Probability, Rate};

section! {
    /// Places joined by travel. Each has the population's mix of groups. `population.size` rescales them all.
    pub struct Travel {
        /// A bundled network, in place of `places` and `routes`.
        network: Option<BundledNetwork>
            ["Bundled travel network", Outbreak, Fixed, Untimed, Listed]
            { "level" = "basic" },
        /// The places.
        places: Option<Tabular<PlaceRow>> ["Places", Outbreak, Fixed, Untimed, Listed]
            { "level" = "basic" },
        /// The daily passengers, one row for each direction. On `metapop` they stay where they arrive. For people who
        /// come home each day, use `commuting`.
        routes: Option<Tabular<RouteRow>> ["Routes", Outbreak, Fixed, Untimed, Listed],
        /// Those who live in one place and work in another: a table, `"gravity"` to estimate them from the places' sizes
        /// and positions, or `"none"`. A country's regions have `"gravity"` by default.
        commuting: Option<Tabular<CommuterRow>> ["Commuting", Outbreak, Fixed, Untimed, Listed],
        /// The days a year that each person spends on longer journeys among the places. With `commuting = "gravity"`
        /// the default is 5, which is an assumption.
        days_away: Option<Days> ["Days a year on longer journeys", Outbreak, Fixed, Duration, Listed]
            { "maximum" = 100 },
        /// How long a passenger on a route stays before going home. The default is 4, which is an assumption.
        stay: Option<Days> ["Days that a passenger stays", Outbreak, Fixed, Duration, Listed]
            { "maximum" = 365, "engines" = ["network"] },
        /// The ages of some places. The others have the population's.
        ages: Option<Vec<PlaceAges>> ["Ages of each place", Outbreak, Fixed, Untimed, Listed],
        /// Whether one alert starts the response everywhere. In format 3 it does, unless `alert_after_cases` is given.
        alert: Option<Alert> ["Where an alert holds", Response, Fixed, Untimed, Stated; AtStart],
        /// Capacities of some places, by name. The rest share what is left of the response's, by population.
        capacities: Vec<CapacityRow> ["Capacities of each place", Response, Fixed, Untimed, WhereDiffers]
            { "default" = [] },
        /// Once any place has detected the outbreak, this many further cases make another detect it.
        alert_after_cases: u64
            ["Cases before an alerted place detects it", Response, Fixed, Untimed, WhereDiffers; AtStart]
            { "default" = 1, "minimum" = 1, "unit" = "cases" },
    }
}

choice! {
    /// A bundled network.
    pub enum BundledNetwork {
        /// The 50 largest metropolitan areas of the United States, with the air passengers of early 2010.
        UsAir,
        /// The regions of `population.country`, with their shares of its people in about 2010.
        Regions,
    }
}

choice! {
    /// Where the detection of an outbreak starts the response.
    pub enum Alert {
        /// Cases are counted in all places together, and the first alert holds everywhere.
        National,
        /// Each place waits until it has detected cases of its own.
        EachPlace,
    }
}

row! {
    /// Those who live in one place and work in another.
    pub struct CommuterRow {
        /// Where they live.
        home: String ["Home", Untimed],
        /// Where they work.
        work: String ["Work", Untimed],
        /// How many.
        people: Factor ["Commuters", Untimed],
    }
}

row! {
    /// One place's own ages.
    pub struct PlaceAges {
        /// The place.
        name: String ["Place", Untimed],
        /// The people or the share in each group or range of ages, such as `{ "0-19" = 30, "20+" = 70 }`.
        sizes: BTreeMap<String, Factor> ["People of each age", Untimed],
    }
}

row! {
    /// One place.
    pub struct PlaceRow {
        /// Its name.
        name: String ["Name", Untimed] { "level" = "basic" },
        /// How many people live there.
        size: u64 ["Size", Untimed]
            { "minimum" = 1, "maximum" = 20_000_000_000_u64, "unit" = "people", "level" = "basic" },
        /// For the map.
        latitude: Option<f64> ["Latitude", Untimed]
            { "minimum" = -90, "maximum" = 90, "unit" = "degrees" },
        /// For the map.
        longitude: Option<f64> ["Longitude", Untimed]
            { "minimum" = -180, "maximum" = 360, "unit" = "degrees" },
    }
}

row! {
    /// Travel in one direction.
    pub struct RouteRow {
        /// Where they leave from.
        from: String ["From", Untimed] { "level" = "basic" },
        /// Where they go.
        to: String ["To", Untimed] { "level" = "basic" },
        /// How many.
        passengers: Rate ["Passengers", Untimed] { "level" = "basic" },
    }
}

row! {
    /// One place's own capacities.
    pub struct CapacityRow {
        /// The place.
        name: String ["Place", Untimed],
        /// Contacts visited each day.
        visits_per_day: Option<Rate> ["Contacts visited a day", Untimed; DailyCapacity],
        /// Doses given each day in a mass campaign.
        doses_per_day: Option<Rate> ["Campaign doses a day", Untimed; DailyCapacity],
        /// Hospital beds.
        beds: Option<u64> ["Beds", Untimed],
        /// Places in isolation.
        isolation_places: Option<u64> ["Places in isolation", Untimed],
        /// In place of `visits_per_day`.
        tracers: Option<u64> ["Tracers", Untimed],
        /// In place of `doses_per_day`.
        vaccinators: Option<u64> ["Vaccinators", Untimed],
        /// The doses that it holds on day 0, out of `response.vaccine.stock`.
        doses: Option<u64> ["Doses held there", Untimed],
        /// The courses that it holds on day 0, out of `response.antiviral.courses`.
        courses: Option<u64> ["Drug courses held there", Untimed],
    }
}

choice! {
    /// Whether someone in a stage travels.
    pub enum Travels {
        /// As usual.
        Always,
        /// Until their place has detected the outbreak.
        UntilDetected,
        /// Not at all.
        Never,
    }
}

section! {
    /// Cutting travel.
    pub struct TravelRestriction {
        /// The share of journeys that no longer happen.
        reduction: Probability ["Cut in travel", Response, ZeroLifts, Untimed, Stated]
            { "level" = "basic", "phrase" = "travel cut by #" },
        /// Start on this day. Without it, start with the response to the first detection.
        day: Option<Days> ["Day travel is cut", Response, CanChange, Day, Stated]
            { "level" = "basic", "stronger" = "lower" },
        /// Which routes are cut.
        routes: RestrictedRoutes ["Routes that are cut", Response, CanChange, Untimed, WhereDiffers]
            { "default" = "all" },
    }
}

choice! {
    /// Which routes are cut.
    pub enum RestrictedRoutes {
        /// Every route.
        All,
        /// Those to or from a place that has detected the outbreak.
        Affected,
    }
}

section! {
    /// How the stocks of vaccine and drug reach the places. Without this they are shared by population, at once.
    pub struct Stockpile {
        /// Who gets what.
        share_by: ShareBy ["Shared by", Response, CanChange, Untimed, WhereDiffers]
            { "default" = "population", "level" = "basic" },
        /// The time from the decision to send something to its arrival.
        delay: Days ["Days for stock to arrive", Response, CanChange, Duration, WhereDiffers]
            { "default" = 0, "level" = "basic", "stronger" = "lower",
              "phrase" = "# days for stock to arrive", "usual" = [0, 14] },
    }
}

choice! {
    /// How a stockpile is shared.
    pub enum ShareBy {
        /// Every place gets its share by population, sent when the outbreak is first detected anywhere.
        Population,
        /// Places that have detected the outbreak are topped up each day, with a shortage shared by their infected.
        Need,
        /// Every place draws on the one store, and holds nothing of its own. With a delay, it opens that long after
        /// the first alert.
        Pool,
    }
}

section! {
    /// Tracers and vaccinators who are sent where the work is. Without this, all stay where they are posted.
    pub struct MobileStaff {
        /// The share of every place's staff who are held back for that.
        share: Probability ["Share of staff who can move", Response, Fixed, Untimed, Stated]
            { "phrase" = "# of staff sent where needed" },
        /// The time from the work appearing to their starting on it, in whole days.
        delay: Days ["Days for staff to arrive", Response, Fixed, Duration, Stated]
            { "default" = 2, "maximum" = 365, "stronger" = "lower", "phrase" = "# days for staff to arrive" },
    }
}
