//! What an engine must be able to do with one outbreak.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::retracing::{Given, Resumption};
use super::revision::Revision;
use crate::random::Address;
use crate::{InputError, LogEntry, Replicate};

/// The whole state of one outbreak on one engine, between two days.
#[doc(hidden)]
pub trait Simulation: Send {
    /// Takes up a revised response at the start of a day. `number` counts the run's changes from 1.
    /// If it fails, nothing has changed.
    fn revise(&mut self, revision: &Arc<Revision>, day: usize, number: usize) -> Result<(), InputError>;

    /// The same for one place alone, or with `None` for only what holds among the places, such as limits on travel.
    /// Only a simulation of several places is asked.
    fn revise_in(
        &mut self,
        _place: Option<usize>,
        revision: &Arc<Revision>,
        day: usize,
        number: usize,
    ) -> Result<(), InputError> {
        self.revise(revision, day, number)
    }

    /// One place's cases since day 0, and those of them who have been diagnosed.
    fn cases_in(&self, _place: usize) -> [f64; 2] {
        [self.cases(), self.diagnoses()]
    }

    /// Runs through the next day, and logs what the response did.
    fn advance(&mut self, day: usize, log: &mut Vec<LogEntry>) -> Result<(), InputError>;

    /// Runs through the next day with each place's infections given. Says how many there would have been in all, on
    /// average, had the disease been left to spread as its scenario says.
    fn retrace(&mut self, day: usize, given: &[Given], log: &mut Vec<LogEntry>) -> Result<f64, InputError>;

    /// Ends the retracing, at the start of a day. Its response has just been revised, and it is about to be redrawn.
    fn resume(&mut self, day: usize, resumption: &Resumption);

    /// The response will stay as it is to the end, so what is kept only for a later change can be dropped. It must alter no
    /// result.
    fn expect_no_change(&mut self) {}

    /// The cases since day 0, in all places.
    fn cases(&self) -> f64;

    /// Those of them who have been diagnosed.
    fn diagnoses(&self) -> f64;

    /// Whether it has passed `run.stop_at_infections`.
    fn is_capped(&self) -> bool;

    /// From the start of a day, takes its draws from another address, and multiplies transmission by these daily factors.
    fn redraw(&mut self, address: Address, day: usize, transmission: Vec<f64>);

    /// A copy that shares nothing that can change.
    fn copy(&self) -> Box<dyn Simulation>;

    /// What has happened so far.
    fn results_so_far(&self) -> Replicate;

    /// What happened, once the last day has been run. The simulation is spent.
    fn finish(&mut self, extent: Extent<'_>) -> Result<Replicate, InputError>;
}

/// How far a replicate is to be run.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Extent<'a> {
    /// Whether the infected are followed past the last day, for `deaths_to_come`.
    pub past_last_day: bool,
    /// A switch that abandons the run. It is looked at before each day.
    pub stop: Option<&'a AtomicBool>,
}

impl Extent<'_> {
    /// Until the fate of everyone infected is known.
    pub const WHOLE: Self = Self {
        past_last_day: true,
        stop: None,
    };
    /// To the end of the last day.
    pub const TO_LAST_DAY: Self = Self {
        past_last_day: false,
        stop: None,
    };

    /// Fails once the run has been told to stop.
    #[inline]
    pub fn check(self) -> Result<(), InputError> {
        match self.stop {
            Some(stop) if stop.load(Ordering::Relaxed) => Err(InputError::new("the run was stopped", "run it again")),
            _ => Ok(()),
        }
    }
}
