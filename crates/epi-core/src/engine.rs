//! What every engine offers.

use crate::{InputError, Layout, Replicate};

/// A scenario made ready to run. It is shared between threads, each of which takes its own [`Runner`].
pub trait Engine: Send + Sync {
    /// The shape of the results.
    fn layout(&self) -> &Layout;

    /// Working memory for running replicates one after another.
    fn runner(&self) -> Box<dyn Runner + '_>;

    /// Infections caused by a typical case with nobody immune and no response, where the model defines it.
    fn r0(&self) -> Option<f64>;

    /// What the engine made of the scenario, for a person to check.
    fn facts(&self) -> Vec<Fact>;

    /// Runs one replicate. For many, a [`Runner`] is faster.
    fn run(&self, seed: u64, replicate: u64) -> Result<Replicate, InputError> {
        self.runner().run(seed, replicate)
    }
}

/// Runs replicates, reusing its memory.
pub trait Runner: Send {
    /// Runs one replicate. The result depends on the scenario, `seed` and `replicate`, and on nothing else.
    fn run(&mut self, seed: u64, replicate: u64) -> Result<Replicate, InputError>;
}

/// One line of a description.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Fact {
    /// What it is about.
    pub subject: String,
    /// What holds.
    pub text: String,
}

impl Fact {
    /// A fact about `subject`.
    pub fn new(subject: impl Into<String>, text: impl Into<String>) -> Self {
        Self { subject: subject.into(), text: text.into() }
    }
}
