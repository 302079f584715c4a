//! Everything that tells one state from another in the common model.

use crate::flows::Counts;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Health {
    /// Uninfected, and taking a drug that keeps them so.
    Shielded,
    #[default]
    Susceptible,
    /// In one link of the disease's chain.
    Infected(usize),
    /// Cannot be infected, and has never had symptoms.
    Immune,
    Recovered,
    Dead,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trace {
    #[default]
    Unknown,
    /// Will be named once the case who infected them is diagnosed.
    Traceable,
    Listed,
    Monitored,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Dose {
    Willing,
    Declining,
    AwaitingSecond,
    /// Has had all their doses, or will be offered none.
    #[default]
    Done,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Care {
    #[default]
    NotNeeded,
    Waiting,
    Admitted,
}

/// What tracing and diagnosis know of someone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Class {
    pub trace: Trace,
    /// Ticks so far towards coming forward, for a case who will.
    pub own_ticks: Option<u8>,
    /// Ticks so far towards being diagnosed by monitoring.
    pub watched_ticks: u8,
    pub diagnosed: bool,
}

/// The order of the fields is the order of the states: by compartment, then by class.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Person {
    pub health: Health,
    pub class: Class,
    pub dose: Dose,
    /// Whole days since infection, where the chain is too coarse to tell. -1 is 0 from the coming midnight.
    pub days_infected: Option<i8>,
    pub spared: bool,
    pub treated: bool,
    pub care: Care,
}

impl Person {
    pub(super) fn undosed(self) -> bool {
        matches!(self.dose, Dose::Willing | Dose::Declining)
    }
}

/// One of the things that can become of someone.
#[derive(Debug, Clone)]
pub(super) struct Fate {
    pub person: Person,
    /// By group.
    pub share: Vec<f64>,
    /// It applies only while the response is (or is not) under way.
    pub responding: Option<bool>,
    pub counts: Counts,
}

impl Fate {
    pub(super) fn with(mut self, change: impl FnOnce(&mut Person)) -> Self {
        change(&mut self.person);
        self
    }

    pub(super) fn counted(mut self, measure: usize) -> Self {
        self.counts |= 1 << measure;
        self
    }

    pub(super) fn part(&self, share: impl Fn(usize) -> f64) -> Self {
        let share = self.share.iter().enumerate().map(|(group, whole)| whole * share(group)).collect();
        Self { share, ..*self }
    }
}
