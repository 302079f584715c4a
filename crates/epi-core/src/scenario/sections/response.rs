//! `[response]`: the levers.

use std::collections::BTreeMap;

use super::{
    Antiviral, Beforehand, BySetting, Change, Disease, Mass, MobileStaff, Stockpile, Tracing, TravelRestriction,
    Vaccine,
};
use crate::keys::{choice, section};
use crate::scarcity::{ByProduct, Product, Stock};
use crate::{Days, Duration, Factor, InputError, Probability, Rate};

section! {
    /// What is done about the outbreak.
    pub struct Response {
        /// A ready response, which any other key overrides: none, rings, rings-then-district, rings-then-everyone or
        /// everyone. `false` takes one of its keys or levers away.
        preset: Option<String> ["Ready response", Response, Fixed, Untimed, Stated]
            { "level" = "basic" },
        /// Draws the ready response's assumptions from their ranges, afresh for each run. Its staff and triggers stay.
        uncertain: Option<bool> ["Draw the response from its ranges", Response, Fixed, Untimed, Omitted]
            { "level" = "basic" },
        /// Which cases start the campaign and the changes. In format 3 the default is the known ones, if any are diagnosed.
        triggers_count: Option<CountedCases> ["Cases that triggers count", Response, Fixed, Untimed, Stated],
        /// When the response starts. Without this or `isolation.first_delay`, it starts on day 0.
        detection: Option<Detection>
            ["Detection", Response, Fixed, Untimed, Stated; AtStart, Detects]
            { "level" = "basic" },
        /// Diagnosing and isolating cases. Without this, cases are diagnosed at first symptoms and not isolated.
        isolation: Option<Isolation> ["Isolation", Response, CanChange, Untimed, Stated]
            { "level" = "basic" },
        /// Reducing everyone's contacts.
        distancing: Option<Distancing> ["Distancing", Response, CanChange, Untimed, Stated]
            { "level" = "basic" },
        /// Visiting the contacts of diagnosed cases. They are monitored, and vaccinated if there is vaccine.
        tracing: Option<Tracing> ["Contact tracing", Response, CanChange, Untimed, Stated]
            { "level" = "basic" },
        /// The vaccine and its stock, which tracing and the mass campaign share. Contacts are served first.
        vaccine: Option<Vaccine> ["Vaccine", Response, Fixed, Untimed, Stated]
            { "level" = "basic" },
        /// In place of `vaccine`: up to four, each under a name of your own, as in `[response.vaccines.live]`.
        vaccines: Option<BTreeMap<String, Vaccine>> ["Vaccines", Response, Fixed, Untimed, Stated]
            { "instead_of" = "vaccine" },
        /// Vaccination that was finished before the outbreak, with doses that do not come from the stock. Its harm and
        /// its cost fall whether or not an outbreak comes. Those who had it are not vaccinated again.
        beforehand: Option<Beforehand> ["Vaccination beforehand", Response, Fixed, Untimed, Stated],
        /// Vaccinating everyone who is willing, has had no dose and shows no symptoms.
        mass: Option<Mass> ["Mass campaign", Response, CanChange, Untimed, Stated]
            { "level" = "basic", "subject" = "The mass campaign" },
        /// A drug, offered to cases when they are diagnosed.
        antiviral: Option<Antiviral> ["Antiviral drug", Response, Fixed, Untimed, Stated],
        /// Hospital beds, which are in use from day 0. Patients who find none wait for one.
        beds: Option<Beds> ["Hospital beds", Response, Fixed, Untimed, WhereDiffers; Severity]
            { "level" = "basic" },
        /// What the ill do of their own accord.
        behaviour: Option<Behaviour> ["What the ill do", Response, Fixed, Untimed, WhereDiffers]
            { "engines" = ["agent"] },
        /// Closing schools or workplaces. Those who would attend stay at home.
        closures: Option<Closures> ["Closures", Response, CanChange, Untimed, Stated]
            { "engines" = ["agent"], "subject" = "Closing schools or workplaces" },
        /// Cutting travel.
        travel_restriction: Option<TravelRestriction>
            ["Limits on travel", Response, CanChange, Untimed, Stated]
            { "engines" = ["metapop", "network"] },
        /// How the stocks of vaccine and drug reach the places. Without this they are shared by population, at once.
        stockpile: Option<Stockpile> ["National stockpile", Response, Fixed, Untimed, WhereDiffers]
            { "engines" = ["metapop", "network"] },
        /// Staff who can move between places.
        mobile_staff: Option<MobileStaff> ["Mobile staff", Response, Fixed, Untimed, Stated]
            { "engines" = ["metapop", "network"] },
        /// How the response changes as time goes on.
        changes: Vec<Change> ["Changes over time", Response, Fixed, Untimed, Stated; AtStart]
            { "default" = [], "maxItems" = 100, "level" = "basic" },
    }
}

choice! {
    /// Which cases a trigger counts.
    pub enum CountedCases {
        /// Those who have been diagnosed.
        KnownCases,
        /// Everyone who has had symptoms.
        AllCases,
    }
}

impl Response {
    /// Refuses a table by setting that names one that the model does not have.
    pub fn check_settings(&self, settings: &[&str]) -> Result<(), InputError> {
        if let Some(distancing) = &self.distancing {
            distancing.reduction.check("response.distancing.reduction", settings)?;
        }
        if let Some(tracing) = &self.tracing {
            tracing.found.check("response.tracing.found", settings)?;
            tracing.delay.check("response.tracing.delay", settings)?;
        }
        Ok(())
    }

    /// Its one vaccine, or its named ones in the order of their names. A vaccine's number is its position here.
    #[doc(hidden)]
    pub fn all_vaccines(&self) -> impl Iterator<Item = &Vaccine> + Clone {
        self.vaccine
            .iter()
            .chain(self.vaccines.iter().flat_map(BTreeMap::values))
    }

    /// The names of its vaccines, by number. `response.vaccine` has none.
    #[doc(hidden)]
    pub fn vaccine_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.vaccines.iter().flat_map(BTreeMap::keys).map(String::as_str)
    }

    /// Whether it has any vaccine.
    #[doc(hidden)]
    #[inline]
    pub fn has_vaccine(&self) -> bool {
        self.vaccine.is_some() || self.vaccines.is_some()
    }

    /// The vaccine that a product is, if it is one.
    #[doc(hidden)]
    pub fn vaccine_of(&self, product: Product) -> Option<&Vaccine> {
        self.all_vaccines().nth(product.vaccine()?)
    }

    /// The products that have a ledger, which one vaccine and the drug always do.
    #[doc(hidden)]
    #[inline]
    pub fn products(&self) -> &'static [Product] {
        Product::with_vaccines(self.vaccines.as_ref().map_or(1, BTreeMap::len))
    }

    /// The name that a product has under `response.vaccines`.
    #[doc(hidden)]
    pub fn name_of(&self, product: Product) -> Option<&str> {
        self.vaccine_names().nth(product.vaccine()?)
    }

    /// A product in words, as in "no mva vaccine".
    #[doc(hidden)]
    pub fn noun_of(&self, product: Product) -> String {
        match (product, self.name_of(product)) {
            (Product::Antiviral, _) => "drug".to_owned(),
            (_, Some(name)) => format!("{name} vaccine"),
            (_, None) => "vaccine".to_owned(),
        }
    }

    /// The section that holds a product's keys.
    #[doc(hidden)]
    pub fn section_of(&self, product: Product) -> String {
        match (product, self.name_of(product)) {
            (Product::Antiviral, _) => "response.antiviral".to_owned(),
            (_, Some(name)) => format!("response.vaccines.{name}"),
            (_, None) => "response.vaccine".to_owned(),
        }
    }

    /// A product's ledger on day 0, if the response has it, for an engine whose people are `whole` or fractional.
    #[doc(hidden)]
    pub fn opening_stock(&self, product: Product, whole: bool) -> Option<Stock> {
        match product {
            Product::Vaccine(_) => self.vaccine_of(product).map(|vaccine| vaccine.opening_stock(whole)),
            Product::Antiviral => self.antiviral.as_ref().map(|drug| drug.opening_stock(whole)),
        }
    }

    /// Its own product that is the same as one of `other`'s: by name, or by preset if only one of the two names its vaccines.
    pub(crate) fn product_like(&self, product: Product, other: &Self) -> Option<Product> {
        let Some(theirs) = other.vaccine_of(product) else {
            return self.antiviral.as_ref().map(|_| product);
        };
        if self.vaccines.is_some() || other.vaccines.is_none() {
            let mut own = (0..self.all_vaccines().count()).map(Product::Vaccine);
            return own.find(|&own| self.name_of(own) == other.name_of(product));
        }
        let mut alike = other.all_vaccines().map(|vaccine| &vaccine.preset);
        let first = alike.position(|preset| Some(preset) == self.vaccine.as_ref().map(|own| &own.preset));
        (self.vaccine.as_ref()?.preset == theirs.preset && first == product.vaccine()).then_some(Product::Vaccine(0))
    }

    /// Every ledger on day 0. A product that the response lacks is never asked for, and has no limit.
    #[doc(hidden)]
    pub fn opening_stocks(&self, whole: bool) -> ByProduct<Stock> {
        let unlimited = || Stock::new(None, Vec::new(), 0.0, whole);
        ByProduct::from_fn(self.products(), |product| {
            self.opening_stock(product, whole).unwrap_or_else(unlimited)
        })
    }

    pub(crate) fn is_limited(&self, product: Product) -> bool {
        self.opening_stock(product, true)
            .is_some_and(|stock| stock.left().is_finite())
    }

    /// Whether it has vaccine, and none without a limit.
    pub(crate) fn limits_all_vaccines(&self) -> bool {
        let count = self.all_vaccines().count();
        count > 0 && (0..count).all(|number| self.is_limited(Product::Vaccine(number)))
    }

    /// Whether any lever can change what becomes of someone who is already infected.
    #[doc(hidden)]
    pub fn changes_fates(&self) -> bool {
        self.has_vaccine() || self.antiviral.is_some() || self.beds.is_some()
    }

    /// Whether nothing at all is done, or looked out for.
    pub fn is_empty(&self) -> bool {
        matches!(
            self,
            Self {
                detection: None, isolation: None, distancing: None, tracing: None, vaccine: None, mass: None,
                antiviral: None, beds: None, behaviour: None, closures: None, travel_restriction: None, stockpile: None,
                mobile_staff: None, vaccines: None, beforehand: None, changes, preset: _, uncertain: _, triggers_count: _,
            } if changes.is_empty()
        )
    }

    /// The delay by which the first case is recognised, if that is what detects the outbreak.
    pub fn first_delay(&self) -> Option<&Duration> {
        self.isolation.as_ref()?.first_delay.as_ref()
    }

    /// The chance that a case is recognised before any alert, if that is what detects the outbreak.
    #[doc(hidden)]
    pub fn chance_recognised(&self) -> Option<f64> {
        self.detection.as_ref()?.recognised.map(f64::from)
    }

    /// The time that it takes to recognise a case before any alert, if a case can be.
    #[doc(hidden)]
    pub fn delay_to_recognition(&self) -> Option<&Duration> {
        let usual = self
            .isolation
            .as_ref()
            .map_or(&Duration::INSTANT, |isolation| &isolation.delay);
        self.first_delay().or(self.chance_recognised().map(|_| usual))
    }

    /// Whether its triggers count only the cases that have been diagnosed.
    #[doc(hidden)]
    pub fn counts_known_cases(&self) -> bool {
        self.triggers_count == Some(CountedCases::KnownCases)
    }

    /// Whether the response waits for the outbreak to be detected, and is not there from day 0.
    pub fn awaits_detection(&self) -> bool {
        self.detection.is_some() || self.first_delay().is_some()
    }

    /// The stage from whose start the delay to diagnosis runs.
    pub fn recognisable_from(&self, disease: &Disease) -> Option<usize> {
        let named = self
            .isolation
            .as_ref()
            .and_then(|isolation| isolation.from_stage.as_deref());
        named.map_or(disease.distinctive_stage().or(disease.onset()), |name| {
            disease.stage_called(name)
        })
    }

    /// Whether any lever needs cases to be diagnosed.
    pub fn diagnoses(&self) -> bool {
        self.isolation.is_some()
            || self.tracing.is_some()
            || self.antiviral.is_some()
            || self.behaviour.is_some()
            || self.chance_recognised().is_some()
    }
}

section! {
    /// When the response starts. Of several triggers, the first to be met counts.
    pub struct Detection {
        /// The chance that a case is recognised before any alert, once they have reached the stage that shows the disease
        /// and have waited the usual time to diagnosis. Everyone who is overdue is diagnosed as the response starts.
        recognised: Option<Probability> ["Chance that a first case is recognised", Response, Fixed, Untimed, Stated]
            { "level" = "basic", "phrase" = "# of cases recognised before the alert" },
        /// Detected once this many people have had symptoms, whether or not anyone could tell.
        after_cases: Option<u64> ["Cases before it is detected", Response, Fixed, Untimed, Stated]
            { "minimum" = 1, "unit" = "cases", "level" = "basic", "stronger" = "lower",
              "phrase" = "detection after # cases", "usual" = [1, 100] },
        /// Detected once this many cases have been diagnosed. Diagnosis and isolation then go on from day 0.
        after_diagnoses: Option<u64>
            ["Diagnoses before it is detected", Response, Fixed, Untimed, Stated]
            { "minimum" = 1, "unit" = "cases", "engines" = ["network", "agent"],
              "stronger" = "lower" },
        /// Detected at the start of this day.
        day: Option<Days> ["Day of detection", Response, Fixed, Day, Stated]
            { "level" = "basic", "stronger" = "lower", "phrase" = "detection on day #",
              "usual" = [0, 90] },
        /// The time from detection to the start of the response.
        delay: Days ["Days from detection to response", Response, Fixed, Duration, Stated]
            { "default" = 0, "level" = "basic", "stronger" = "lower",
              "phrase" = "# days from detection to response", "usual" = [0, 30] },
    }
}

impl Detection {
    pub(crate) fn has_trigger(&self) -> bool {
        self.recognised.is_some() || self.after_cases.is_some() || self.after_diagnoses.is_some() || self.day.is_some()
    }
}

section! {
    /// Diagnosing and isolating cases.
    pub struct Isolation {
        /// The time to diagnosis, from first symptoms or from the start of the response if that is later.
        delay: Duration ["Days to diagnosis", Response, CanChange, Duration, Stated]
            { "default" = 0, "level" = "basic", "stronger" = "lower",
              "phrase" = "# days to diagnosis", "usual" = [0, 10] },
        /// The stage from whose start `delay` runs, in place of the disease's own distinctive stage or its first
        /// symptoms. `rash` also finds "early rash".
        from_stage: Option<String>
            ["Stage at which it can be recognised", Response, CanChange, Untimed, Stated],
        /// In place of `delay` until the first case is recognised. That case detects the outbreak, unless
        /// `response.detection` has already; the usual delay then runs from the start of the response.
        first_delay: Option<Duration>
            ["Days to diagnose the first case", Response, Fixed, Duration, Stated; Detects]
            { "level" = "basic", "stronger" = "lower",
              "phrase" = "# days to diagnose the first case", "usual" = [0, 30] },
        /// The share of cases who come forward. The others are diagnosed only if they are traced.
        share: Probability
            ["Share of cases who come forward", Response, CanChange, Untimed, Stated; Efficacy]
            { "default" = 1, "level" = "basic", "phrase" = "# of cases coming forward" },
        /// The share of a case's transmission that isolation prevents. The rest reaches their usual contacts.
        effect: Probability
            ["Spread that isolation prevents", Response, ZeroLifts, Untimed, Stated; Efficacy]
            { "default" = 1, "level" = "basic", "phrase" = "isolation preventing # of spread" },
        /// Places in isolation, each held from diagnosis to the end of the illness. Leave it out to see how many
        /// would be needed.
        places: Option<u64> ["Places in isolation", Response, CanChange, Untimed, Stated]
            { "unit" = "places", "level" = "basic", "phrase" = "# places in isolation",
              "usual" = [0, 2_000], "priced_by" = "costs.isolation_place_held" },
        /// In place of `effect`, for a case who finds no place free and so stays at home throughout. The default,
        /// which is an assumption, is half of `effect`.
        effect_without: Option<Probability>
            ["Spread prevented when isolation is full", Response, ZeroLifts, Untimed, WhereDiffers],
        /// In place of `delay`: the rate of diagnosis in each stage, by name.
        rates: BTreeMap<String, Rate>
            ["Rate of diagnosis in each stage", Response, Fixed, Untimed, WhereDiffers]
            { "default" = {}, "engines" = ["network", "agent"] },
        /// Multiplies the speed of diagnosis once the first case has been diagnosed.
        awareness: Factor
            ["Speed-up of diagnosis after the first case", Response, Fixed, Untimed, WhereDiffers]
            { "default" = 1, "minimum" = 1, "engines" = ["network", "agent"] },
    }
}

impl Isolation {
    /// The share of a diagnosed case's transmission that still happens.
    pub fn leak(&self, has_place: bool) -> f64 {
        match has_place {
            true => 1.0 - self.effect.get(),
            false => 1.0 - self.effect_without.map_or(self.effect.get() / 2.0, f64::from),
        }
    }
}

section! {
    /// What the ill do of their own accord. Those who neither go to hospital nor stay at home carry on.
    pub struct Behaviour {
        /// The time from first symptoms to the choice.
        after_days: Days
            ["Days before the ill seek care or stay at home", Response, CanChange, Duration, WhereDiffers]
            { "default" = 0, "stronger" = "lower" },
        /// The share who go to hospital, where they are diagnosed: one number, or one for each form of disease.
        hospital: BySetting<Probability>
            ["Share of the ill who go to hospital", Response, CanChange, Untimed, WhereDiffers]
            { "default" = 0 },
        /// The share who stay at home: one number, or one for each form of disease.
        home: BySetting<Probability>
            ["Share of the ill who stay at home", Response, CanChange, Untimed, WhereDiffers]
            { "default" = 0 },
    }
}

section! {
    /// Closing schools or workplaces.
    pub struct Closures {
        /// The share of schools that close.
        schools: Probability ["Share of schools closed", Response, ZeroLifts, Untimed, Stated]
            { "default" = 0, "level" = "basic", "phrase" = "# of schools closed" },
        /// The share of workplaces that close. Hospitals stay open.
        workplaces: Probability
            ["Share of workplaces closed", Response, ZeroLifts, Untimed, Stated]
            { "default" = 0, "level" = "basic", "phrase" = "# of workplaces closed" },
        /// They reopen at the start of this day.
        until_day: Option<Days> ["Day of reopening", Response, CanChange, EndDay, Stated]
            { "level" = "basic" },
    }
}

section! {
    /// Reducing everyone's contacts.
    pub struct Distancing {
        /// The share of contacts that no longer happen. A table by setting leaves the other settings alone.
        reduction: BySetting<Probability> ["Cut in contacts", Response, ZeroLifts, Untimed, Stated; Efficacy]
            { "level" = "basic", "phrase" = "contacts cut by #" },
        /// Distancing ends at the start of this day.
        until_day: Option<Days> ["Day distancing ends", Response, CanChange, EndDay, Stated]
            { "level" = "basic", "phrase" = "distancing until day #" },
    }
}

section! {
    /// Hospital beds for severe cases. A bed does not isolate; `response.isolation` does.
    pub struct Beds {
        /// The number of beds. Leave it out to see how many would be needed.
        capacity: Option<u64> ["Number of beds", Response, CanChange, Untimed, Stated]
            { "unit" = "beds", "level" = "basic", "phrase" = "# beds", "usual" = [0, 2_000],
              "priced_by" = "costs.bed_held" },
        /// Multiplies the fatality of a patient who never gets a bed. One who waits bears the same share of the rise as
        /// of their illness they waited.
        fatality_without: Factor
            ["Rise in fatality without a bed", Response, Fixed, Untimed, WhereDiffers]
            { "default" = 1, "stronger" = "lower" },
    }
}
