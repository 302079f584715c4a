//! R0 on the contacts at hand, and the hazard that gives it.
//!
//! R0 is the factor by which one generation of cases exceeds the last, early in an outbreak. A case's type is their
//! group and the layer that they were infected in. Within a circle, cases compete for the same people, so its whole
//! local outbreak is credited to the first case, each generation discounted by R0 (Reed and Frost's chain).
//! Triangles in a graph are not allowed for.

mod circle;
mod infectiousness;
mod root;
mod survey;

use self::circle::{Escape, LARGEST_EXACT};
use self::root::solve;
pub(crate) use self::survey::Survey;
use self::survey::Tie;
use crate::contacts::{Contacts, Mixing};
use crate::natural_history::NaturalHistory;

/// A hazard at which any contact is as good as certain to be infected.
const HUGE_HAZARD: f64 = 1e9;

pub(crate) struct Calibration<'a> {
    contacts: &'a Contacts,
    survey: &'a Survey,
    /// Equally likely values of a case's infectiousness summed over the course, and their mean.
    totals: Vec<f64>,
    mean_total: f64,
    has_superspreaders: bool,
}

impl<'a> Calibration<'a> {
    pub(crate) fn new(contacts: &'a Contacts, survey: &'a Survey, natural_history: &NaturalHistory) -> Self {
        let (totals, mean_total) = infectiousness::totals(natural_history, !survey.all_anyone);
        Self {
            contacts,
            survey,
            totals,
            mean_total,
            has_superspreaders: natural_history.dispersion.is_some(),
        }
    }

    /// The chance of infecting one contact.
    fn chance(&self, hazard: f64) -> f64 {
        self.totals.iter().map(|total| -(-hazard * total).exp_m1()).sum::<f64>() / self.totals.len() as f64
    }

    /// For ties that differ only in their count: how exposed each leaves someone, the discounted cases that they cause
    /// through it, and by how many fewer if it is the layer that they were infected in.
    fn worths(&self, ties: &[(usize, Tie)], hazard: f64, r0: f64) -> Vec<[f64; 3]> {
        let (layer, (weight, _)) = ties[0];
        let mixing = &self.contacts.layers[layer].mixing;
        let hazard = hazard * f64::from_bits(weight);
        if mixing.is_among_strangers() {
            return vec![[1.0, hazard * self.mean_total / r0, 0.0]; ties.len()];
        }
        let chance = self.chance(hazard);
        let counts = ties.iter().map(|(_, (_, count))| *count as usize);
        let mut exact = Vec::new();
        if let (Mixing::Circles { .. }, Some(most)) =
            (mixing, counts.clone().filter(|&count| count <= LARGEST_EXACT).max())
        {
            exact = circle::by_chance(
                Escape {
                    one: 1.0 - chance,
                    two: 1.0 - self.chance(2.0 * hazard),
                },
                most,
                r0,
            );
        }
        let worth = |count: usize| {
            let exposure = count as f64 * chance;
            if let Mixing::Neighbours(_) = mixing {
                return [exposure, exposure / r0, exposure * chance / r0];
            }
            let by_means = |first: f64| circle::by_means(first, chance, count as f64, r0);
            let cases = match (exact.get(count), mixing) {
                (Some(&cases), _) => cases,
                // Most first cases start nothing in a large circle, and a superspreader soon fills it.
                (None, Mixing::Circles { .. }) if self.has_superspreaders => {
                    self.totals
                        .iter()
                        .map(|total| by_means(-(-hazard * total).exp_m1()))
                        .sum::<f64>()
                        / self.totals.len() as f64
                }
                (None, _) => by_means(chance),
            };
            [exposure, cases, exposure * cases]
        };
        counts.map(worth).collect()
    }

    /// Above 1 when this hazard gives more than this R0.
    fn excess(&self, hazard: f64, r0: f64) -> f64 {
        let layers = self.contacts.layers.len();
        let groups = self.contacts.people.groups();
        let worths: Vec<[f64; 3]> = self
            .survey
            .ties
            .chunk_by(|a, b| (a.0, a.1.0) == (b.0, b.1.0))
            .flat_map(|ties| self.worths(ties, hazard, r0))
            .collect();
        // By layer of infection and group: the exposure, and the cases caused in each layer.
        let mut exposure = vec![0.0; layers * groups];
        let mut caused = vec![0.0; layers * groups * layers];
        for (group, ties, count) in &self.survey.profiles {
            let mut by_layer = [[0.0; 3]; crate::contacts::MOST_LAYERS];
            for &tie in ties.iter() {
                for (sum, part) in by_layer[self.survey.ties[tie].0].iter_mut().zip(worths[tie]) {
                    *sum += part;
                }
            }
            for (from, [exposed, _, fewer]) in by_layer.into_iter().enumerate().filter(|(_, worth)| worth[0] > 0.0) {
                let row = &mut caused[(from * groups + group) * layers..][..layers];
                for (caused, worth) in row.iter_mut().zip(by_layer) {
                    *caused += count * exposed * worth[1];
                }
                row[from] -= count * fewer;
                exposure[from * groups + group] += count * exposed;
            }
        }
        // Power iteration. Averaging with the last step makes it settle where layers take turns.
        let mut cases = vec![1.0; layers * groups];
        let mut growth = 0.0;
        for _ in 0..2000 {
            let mut spread = vec![0.0; layers * groups];
            let mut next = vec![0.0; layers * groups];
            for (kind, cases) in cases.iter().enumerate().filter(|(kind, _)| exposure[*kind] > 0.0) {
                for to in 0..layers {
                    spread[to * groups + kind % groups] += cases * caused[kind * layers + to].max(0.0) / exposure[kind]
                }
            }
            for (kind, spread) in spread.iter().enumerate() {
                let shares = &self.survey.mixes[kind * groups..][..groups];
                for (next, share) in next[kind / groups * groups..][..groups].iter_mut().zip(shares) {
                    *next += spread * share;
                }
            }
            let before = cases.iter().sum::<f64>();
            let after = next.iter().sum::<f64>();
            if after <= 0.0 || (after / before - std::mem::replace(&mut growth, after / before)).abs() < 1e-11 * growth
            {
                return after / before;
            }
            for (cases, next) in cases.iter_mut().zip(next) {
                *cases = *cases / before + 3.0 * next / after;
            }
        }
        growth
    }

    /// The R0 that a hazard gives.
    pub(crate) fn r0(&self, hazard: f64) -> f64 {
        solve(|r0| -self.excess(hazard, r0).max(1e-300).ln(), 1e-3..1e15).unwrap_or(0.0)
    }

    /// The hazard that gives an R0, or else the highest R0 that any hazard could give.
    pub(crate) fn hazard(&self, r0: f64) -> Result<f64, f64> {
        if r0 == 0.0 {
            return Ok(0.0);
        }
        solve(|hazard| self.excess(hazard, r0).max(1e-300).ln(), 1e-15..HUGE_HAZARD).ok_or_else(|| self.r0(HUGE_HAZARD))
    }
}
