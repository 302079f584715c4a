//! The vaccines, the campaigns that give them, and `[response.antiviral]`.

use std::collections::BTreeMap;

use super::Tabular;
use crate::keys::{choice, row, section};
use crate::scarcity::Stock;
use crate::units::Money;
use crate::{Days, Efficacy, EfficacyRow, Factor, Probability, Rate};

section! {
    /// The vaccine and its stock. Against infection, it protects fully or not at all.
    pub struct Vaccine {
        /// Cited defaults, which any other key overrides: `vaccinia`, `mva-bn` or `lc16m8`, or a trade name.
        preset: Option<String> ["Which vaccine", Response, Fixed, Untimed, Stated]
            { "level" = "basic" },
        /// The chance that a dose takes. It multiplies every effect.
        take: Probability ["Share of doses that take", Response, Fixed, Untimed, Stated; Efficacy]
            { "default" = 1, "phrase" = "# of doses taking" },
        /// The chance that a dose that takes protects someone who is not infected.
        before_exposure: Probability
            ["Protection by a dose before exposure", Response, Fixed, Untimed, Stated]
            { "default" = 1 },
        /// The effect of a dose that takes, by days since infection. After the last row it has none.
        after_infection: Vec<EfficacyRow>
            ["Effect of a dose after infection", Response, Fixed, Untimed, WhereDiffers]
            { "default" = [] },
        /// The time from a dose to its protection. Until then it does only what it would just after infection.
        protects_after: Days
            ["Days until a dose protects", Response, Fixed, Duration, WhereDiffers]
            { "default" = 0, "stronger" = "lower" },
        /// The share of deaths averted in those who are infected after a first dose that took.
        prevents_death: Probability
            ["Deaths averted among the vaccinated", Response, Fixed, Untimed, WhereDiffers]
            { "default" = 0 },
        /// The chance that someone's first dose ever kills them.
        death_risk: Probability
            ["Risk of death from a first dose", Response, Fixed, Untimed, WhereDiffers; Severity]
            { "default" = 0, "maximum" = 0.01, "stronger" = "lower" },
        /// The chance that it injures them seriously.
        injury_risk: Probability
            ["Risk of injury from a first dose", Response, Fixed, Untimed, WhereDiffers; Severity]
            { "default" = 0, "stronger" = "lower" },
        /// In place of `death_risk`, for a second dose and for those who were vaccinated long ago.
        repeat_death_risk: Option<Probability>
            ["Risk of death from a repeat dose", Response, Fixed, Untimed, WhereDiffers; Severity]
            { "maximum" = 0.01, "stronger" = "lower" },
        /// In place of `injury_risk`, for the same.
        repeat_injury_risk: Option<Probability>
            ["Risk of injury from a repeat dose", Response, Fixed, Untimed, WhereDiffers; Severity]
            { "stronger" = "lower" },
        /// The share who cannot safely take it. A campaign offers them another vaccine or passes them over. Of two
        /// vaccines, the smaller share is part of the larger.
        contraindicated: Probability
            ["Share who cannot take the vaccine", Response, Fixed, Untimed, WhereDiffers]
            { "default" = 0, "stronger" = "lower" },
        /// Multiplies its risks for a contact who cannot safely take it, and whom a ring gives it all the same.
        contraindicated_risk: Option<Factor>
            ["Rise in risk for those who should not take it", Response, Fixed, Untimed, WhereDiffers; Severity]
            { "minimum" = 1, "maximum" = 100, "stronger" = "lower" },
        /// Doses in store on day 0. With neither stock nor deliveries there is no limit.
        stock: Option<u64> ["Doses in store", Response, Fixed, Untimed, Stated; AtStart, Stock]
            { "unit" = "doses", "level" = "basic", "phrase" = "# doses in store",
              "usual" = [0, 1_000_000], "priced_by" = "costs.dose_held" },
        /// Doses that arrive later.
        deliveries: Tabular<Delivery>
            ["Deliveries of vaccine", Response, Fixed, Untimed, Stated; AtStart, Deliveries]
            { "default" = [], "level" = "basic" },
        /// The share of doses taken from the store that reach nobody.
        wastage: Probability ["Share of doses wasted", Response, CanChange, Untimed, WhereDiffers]
            { "default" = 0, "maximum" = 0.99, "stronger" = "lower" },
        /// A second dose, from the same stock. It is given before any first dose, and takes no one's daily capacity.
        second_dose: Option<SecondDose> ["Second dose", Response, Fixed, Untimed, WhereDiffers],
        /// Splitting each full dose into several. Stock, deliveries, prices and needs are still counted in full doses.
        split: Option<Split> ["Fractional doses", Response, Fixed, Untimed, Stated],
        /// In place of `costs.dose`, for this vaccine.
        price: Option<Money> ["Price of a dose used", Accounting, Fixed, Untimed, Listed],
        /// In place of `costs.dose_held`, for this vaccine.
        price_held: Option<Money> ["Price of a dose held ready", Accounting, Fixed, Untimed, Listed],
        /// The relative weights of the forms of disease in people infected after a dose that took.
        breakthrough_forms: BTreeMap<String, Factor>
            ["Forms of disease among the vaccinated", Response, Fixed, Untimed, WhereDiffers]
            { "default" = {}, "engines" = ["network", "agent"] },
        /// Health workers are vaccinated as the response starts, before anyone else.
        health_workers: bool
            ["Vaccination of health workers first", Response, Fixed, Untimed, WhereDiffers]
            { "default" = false, "engines" = ["agent"] },
        /// Patients are given a dose when they are diagnosed, though it does them no good.
        patients: bool ["Vaccination of patients", Response, Fixed, Untimed, WhereDiffers]
            { "default" = false, "engines" = ["network", "agent"] },
    }
}

section! {
    /// A second dose.
    pub struct SecondDose {
        /// The time from the first dose.
        after_days: Days ["Days between doses", Response, Fixed, Duration, WhereDiffers]
            { "minimum" = 1, "stronger" = "lower" },
        /// The chance of being protected after both doses, which is at least that after one.
        protects: Probability
            ["Protection after both doses", Response, Fixed, Untimed, WhereDiffers],
        /// Each first dose sets its second aside. Without this, first doses can empty the store before any second is due.
        reserve: Option<bool> ["Second doses set aside", Response, Fixed, Untimed, Stated],
    }
}

section! {
    /// Splitting each full dose into fractional ones.
    pub struct Split {
        /// The people whom one full dose serves.
        into: u32 ["People served by one full dose", Response, Fixed, Untimed, Stated]
            { "minimum" = 1, "maximum" = 20, "phrase" = "each dose split into #" },
        /// What a fractional dose does, as a share of what a full one would. Its risks are taken to be the same.
        effect: Probability ["Effect of a fractional dose", Response, Fixed, Untimed, Stated]
            { "phrase" = "a fractional dose doing # as much" },
    }
}

section! {
    /// Vaccination that was finished before the outbreak, with doses that do not come from the stock. Its harm and its
    /// cost fall whether or not an outbreak comes. Those who had it are not vaccinated again.
    pub struct Beforehand {
        /// The groups or ranges of ages who are offered it, such as `health workers`.
        groups: Vec<String> ["Groups vaccinated beforehand", Response, Fixed, Untimed, Stated]
            { "minItems" = 1 },
        /// The share of them who are willing.
        uptake: Probability ["Share willing to be vaccinated beforehand", Response, Fixed, Untimed, Stated]
            { "default" = 1, "phrase" = "# willing to be vaccinated beforehand" },
        /// Each has the first of these that they may have. The default is all the vaccines, as they are listed.
        vaccines: Option<Vec<String>> ["Vaccines given beforehand", Response, Fixed, Untimed, Stated]
            { "minItems" = 1 },
    }
}

row! {
    /// An addition to a stock.
    pub struct Delivery {
        /// The day, at whose start it arrives.
        day: Days ["Day", Day] { "level" = "basic", "stronger" = "lower" },
        /// In place of `day`. What comes before `run.start_date` is in store on day 0.
        date: Option<String> ["Date", Date] { "form" = "a date", "level" = "basic" },
        /// How many doses, or courses of a drug.
        doses: u64 ["Doses", Untimed] { "level" = "basic" },
    }
}

/// Each unit that is stocked serves `each` people.
fn opening_stock(stock: Option<u64>, deliveries: &Tabular<Delivery>, each: f64, wastage: f64, whole: bool) -> Stock {
    let deliveries = deliveries
        .rows()
        .unwrap_or_default()
        .iter()
        .map(|row| (row.day.get(), row.doses as f64 * each));
    Stock::new(
        stock.map(|stock| stock as f64 * each),
        deliveries.collect(),
        wastage,
        whole,
    )
}

impl Vaccine {
    /// The chance that a second dose protects someone whom the first did not.
    pub fn second_dose_protects(&self) -> f64 {
        let first = self.efficacy().before_exposure();
        self.second_dose
            .as_ref()
            .filter(|_| first < 1.0)
            .map_or(0.0, |second| (second.protects.get() - first) / (1.0 - first))
    }

    /// The chance that a dose protects someone who is not infected, during the wait for its full effect.
    pub fn protects_at_once(&self) -> f64 {
        let efficacy = self.efficacy();
        match self.protects_after.get() {
            0.0 => efficacy.before_exposure(),
            _ => efficacy.before_exposure().min(efficacy.after_infection(0.0).aborted),
        }
    }

    /// What a dose does.
    pub fn efficacy(&self) -> Efficacy<'_> {
        Efficacy {
            take: self.take.get(),
            before_exposure: self.before_exposure.get(),
            after_infection: &self.after_infection,
            after_symptoms: &[],
        }
    }

    /// The ledger on day 0, for an engine whose people are `whole` or fractional.
    pub fn opening_stock(&self, whole: bool) -> Stock {
        opening_stock(
            self.stock,
            &self.deliveries,
            self.people_per_dose(),
            self.wastage.get(),
            whole,
        )
    }

    /// The people whom one full dose serves. The ledger counts what each of them gets.
    #[doc(hidden)]
    pub fn people_per_dose(&self) -> f64 {
        self.split.as_ref().map_or(1.0, |split| split.into.into())
    }

    /// The doses in a whole course.
    #[doc(hidden)]
    pub fn doses_in_course(&self) -> f64 {
        if self.second_dose.is_some() { 2.0 } else { 1.0 }
    }

    /// Whether each first dose sets its second aside.
    #[doc(hidden)]
    #[inline]
    pub fn reserves(&self) -> bool {
        self.second_dose
            .as_ref()
            .is_some_and(|second| second.reserve == Some(true))
    }

    /// What a first dose takes from the free stock.
    #[doc(hidden)]
    #[inline]
    pub fn doses_to_start(&self) -> f64 {
        if self.reserves() { 2.0 } else { 1.0 }
    }

    /// The chance that a whole course protects someone who is not infected.
    #[doc(hidden)]
    pub fn course_protects(&self) -> f64 {
        let first = self.efficacy().before_exposure();
        first + (1.0 - first) * self.second_dose_protects()
    }
}

section! {
    /// A mass vaccination campaign. Of `day` and `after_cases`, the first to be met starts it. Without either it
    /// starts with the rest of the response, and it never starts before that.
    pub struct Mass {
        /// Doses given each day.
        doses_per_day: Option<Rate>
            ["Campaign doses a day", Response, ZeroLifts, Untimed, Stated; DailyCapacity]
            { "level" = "basic", "phrase" = "# campaign doses a day", "usual" = [0, 100_000],
              "priced_by" = "costs.vaccinator_held" },
        /// In place of `doses_per_day`: the vaccinators, who each give `staff.doses_per_vaccinator`.
        vaccinators: Option<u64> ["Vaccinators", Response, ZeroLifts, Untimed, Stated]
            { "level" = "basic", "unit" = "people", "phrase" = "# vaccinators", "usual" = [0, 4_000],
              "instead_of" = "doses_per_day", "priced_by" = "costs.vaccinator_held" },
        /// The same, for each 100,000 people.
        vaccinators_per_100000: Option<Factor>
            ["Vaccinators for each 100,000 people", Response, ZeroLifts, Untimed, Stated]
            { "maximum" = 100_000, "phrase" = "# vaccinators for each 100,000 people", "instead_of" = "doses_per_day",
              "priced_by" = "costs.vaccinator_held" },
        /// In place of `doses_per_day`: doses for each of the town's health workers.
        doses_per_worker: Option<Rate>
            ["Doses a day by each health worker", Response, ZeroLifts, Untimed, Stated]
            { "engines" = ["agent"], "instead_of" = "doses_per_day" },
        /// Which districts are vaccinated.
        districts: Districts
            ["Districts that the campaign covers", Response, Fixed, Untimed, Stated]
            { "default" = "all", "engines" = ["network", "agent"] },
        /// With several places, whose cases start it, and where. The default is `each_place`.
        scope: Option<CampaignScope> ["Where the campaign starts", Response, CanChange, Untimed, Stated]
            { "engines" = ["metapop", "network"] },
        /// It covers only these places, which share its pace by population.
        places: Option<Vec<String>> ["Places that the campaign covers", Response, CanChange, Untimed, Stated]
            { "engines" = ["metapop", "network"], "minItems" = 1 },
        /// Start once there are this many cases, as `response.triggers_count` counts them.
        after_cases: Option<u64>
            ["Cases before the campaign starts", Response, CanChange, Untimed, Stated; AtStart, StartsCampaign]
            { "minimum" = 1, "unit" = "cases", "level" = "basic", "stronger" = "lower",
              "phrase" = "a campaign after # cases", "usual" = [1, 1_000] },
        /// Start at the start of this day.
        day: Option<Days>
            ["Day the campaign starts", Response, CanChange, Day, Stated; StartsCampaign]
            { "level" = "basic", "stronger" = "lower", "phrase" = "a campaign from day #" },
        /// Stop at the start of this day.
        until_day: Option<Days> ["Day the campaign ends", Response, CanChange, EndDay, Stated],
        /// The share who are willing. The others still accept a dose if they are traced.
        uptake: Probability
            ["Share willing to be vaccinated", Response, CanChange, Untimed, Stated]
            { "default" = 1, "level" = "basic", "phrase" = "# willing to be vaccinated" },
        /// Groups or ranges of ages to serve first, in order. Everyone else follows together.
        priority: Vec<String> ["Ages served first", Response, CanChange, Untimed, Stated]
            { "default" = [], "level" = "basic" },
        /// The groups or ranges of ages that it is for. Nobody else is offered a dose.
        only: Option<Vec<String>> ["Groups that the campaign is for", Response, CanChange, Untimed, Stated]
            { "minItems" = 1 },
        /// Each person is offered the first of these that they may have and that is in store. The default is all the
        /// vaccines, as they are listed.
        vaccines: Option<Vec<String>> ["Vaccines of the campaign", Response, CanChange, Untimed, Stated]
            { "minItems" = 1 },
    }
}

choice! {
    /// Whose cases start a campaign among several places, and where.
    pub enum CampaignScope {
        /// Each place counts its own cases, and starts its own campaign.
        EachPlace,
        /// Cases are counted in all places together, and all start at once.
        National,
        /// Cases are counted in all places together, and a place starts only once it has a case of its own.
        Affected,
    }
}

choice! {
    /// Which districts a mass campaign covers.
    pub enum Districts {
        /// The whole town at once.
        All,
        /// Each district in turn, from when a case is diagnosed in it.
        Affected,
        /// Only the district of the first case to be diagnosed.
        First,
    }
}

section! {
    /// An antiviral drug and its stock.
    pub struct Antiviral {
        /// Cited defaults, which any other key overrides: `tecovirimat`.
        preset: Option<String> ["Which drug", Response, Fixed, Untimed, WhereDiffers]
            { "level" = "basic" },
        /// Courses in store on day 0. With neither courses nor deliveries there is no limit.
        courses: Option<u64>
            ["Drug courses in store", Response, Fixed, Untimed, Stated; AtStart, Stock]
            { "unit" = "courses", "level" = "basic", "phrase" = "# drug courses in store",
              "usual" = [0, 20_000], "priced_by" = "costs.course_held" },
        /// Courses that arrive later.
        deliveries: Tabular<Delivery>
            ["Deliveries of the drug", Response, Fixed, Untimed, Stated; AtStart, Deliveries]
            { "default" = [] },
        /// Also offer it to traced contacts, after the cases.
        for_contacts: bool ["Drug for traced contacts", Response, Fixed, Untimed, WhereDiffers]
            { "default" = false },
        /// The chance that it shields someone uninfected while they take it.
        before_exposure: Probability
            ["Protection by the drug before exposure", Response, Fixed, Untimed, WhereDiffers]
            { "default" = 0 },
        /// How long a course shields someone uninfected.
        course_days: Days
            ["Days that a drug course protects", Response, Fixed, Duration, WhereDiffers]
            { "default" = 14, "minimum" = 1 },
        /// Its effect before symptoms, by days since infection.
        after_infection: Vec<EfficacyRow>
            ["Effect of the drug before symptoms", Response, Fixed, Untimed, WhereDiffers]
            { "default" = [] },
        /// Its effect on a case, by days since first symptoms. After the last row it averts no deaths.
        after_symptoms: Vec<EfficacyRow>
            ["Effect of the drug after symptoms", Response, Fixed, Untimed, WhereDiffers]
            { "default" = [] },
        /// Multiplies the infectiousness of those treated.
        infectiousness: Probability
            ["Infectiousness of those treated", Response, Fixed, Untimed, WhereDiffers]
            { "default" = 1, "stronger" = "lower" },
    }
}

impl Antiviral {
    /// What a course does.
    pub fn efficacy(&self) -> Efficacy<'_> {
        Efficacy {
            take: 1.0,
            before_exposure: self.before_exposure.get(),
            after_infection: &self.after_infection,
            after_symptoms: &self.after_symptoms,
        }
    }

    /// The ledger on day 0, for an engine whose people are `whole` or fractional.
    pub fn opening_stock(&self, whole: bool) -> Stock {
        opening_stock(self.courses, &self.deliveries, 1.0, 0.0, whole)
    }
}
