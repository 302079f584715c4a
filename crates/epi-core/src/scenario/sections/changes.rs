//! `[[response.changes]]`.

use std::collections::BTreeMap;

use crate::keys::{choice, row};

row! {
    /// A change to the response, which takes hold at the start of a day. Give it one day, date or trigger. Triggers
    /// count the cases that `response.triggers_count` says, up to the end of the day before.
    pub struct Change {
        /// The day.
        day: Option<usize> ["Day", Day] { "unit" = "day", "level" = "basic", "stronger" = "lower" },
        /// In place of `day`.
        date: Option<String> ["Date", Date] { "form" = "a date", "level" = "basic" },
        /// Once there have been this many cases.
        after_cases: Option<u64> ["After cases", Untimed]
            { "minimum" = 1, "unit" = "cases", "level" = "basic", "stronger" = "lower" },
        /// Once the last seven days have had more than this many cases.
        weekly_cases_above: Option<u64> ["Weekly cases above", Untimed]
            { "unit" = "cases", "stronger" = "lower" },
        /// Once the last seven days have had fewer than this many, after some earlier seven had at least as many.
        weekly_cases_below: Option<u64> ["Weekly cases below", Untimed]
            { "minimum" = 1, "unit" = "cases", "level" = "basic" },
        /// Once this many days have passed since the last case.
        after_quiet_days: Option<usize> ["After quiet days", Duration]
            { "minimum" = 1, "unit" = "days" },
        /// Its trigger counts only once the change before it in the list has been made.
        waits: bool ["Waits for the change before", Untimed] { "default" = false },
        /// It is made again each time that its trigger is met afresh.
        repeats: bool ["Repeats", Untimed] { "default" = false },
        /// With several places, whose cases the trigger counts. The default is `national`.
        scope: Option<ChangeScope> ["Whose cases count", Untimed] { "engines" = ["metapop", "network"] },
        /// It is made only in these places. Staff and beds that it sets are still totals for all places, of which each
        /// takes its share.
        places: Option<Vec<String>> ["Only in these places", Untimed]
            { "engines" = ["metapop", "network"], "minItems" = 1 },
        /// Keys of the response with their new values, as `{ "distancing.reduction" = 0.5 }`. It can bring in a lever
        /// that needs no stock. `false` lifts a lever, or removes a limit.
        set: BTreeMap<String, serde_json::Value> ["What changes", Untimed]
            { "form" = "keys of the response", "level" = "basic" },
    }
}

choice! {
    /// Whose cases a change counts.
    pub enum ChangeScope {
        /// Those of all places together.
        National,
        /// Each place counts its own, and makes the change for itself.
        EachPlace,
    }
}

impl Change {
    /// Whether it can be made in one place and not in another.
    #[doc(hidden)]
    pub fn is_local(&self) -> bool {
        self.scope == Some(ChangeScope::EachPlace) || self.places.is_some()
    }

    /// Whether it can come after an outbreak has begun to fall, and let it rise again.
    #[doc(hidden)]
    pub fn follows_a_fall(&self) -> bool {
        self.weekly_cases_below.is_some() || self.after_quiet_days.is_some()
    }
}
