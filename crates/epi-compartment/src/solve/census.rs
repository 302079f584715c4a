//! How many people are in each state and group, with the totals that let empty ones be skipped.

use crate::flows::Flows;

#[derive(Debug, Clone, Default)]
pub(super) struct Census {
    groups: usize,
    /// By state, then group.
    pub counts: Vec<f64>,
    pub by_state: Vec<f64>,
    /// By compartment, then group.
    pub by_cell: Vec<f64>,
    pub by_compartment: Vec<f64>,
}

#[inline(always)]
pub(super) fn add_to_row(rows: &mut [f64], row: usize, amounts: &[f64]) {
    rows[row * amounts.len()..][..amounts.len()].iter_mut().zip(amounts).for_each(|(cell, amount)| *cell += amount);
}

impl Census {
    pub(super) fn new(flows: &Flows) -> Self {
        let (states, compartments, groups) = (flows.states.len(), flows.compartments.len(), flows.groups);
        Self {
            groups,
            counts: vec![0.0; states * groups],
            by_state: vec![0.0; states],
            by_cell: vec![0.0; compartments * groups],
            by_compartment: vec![0.0; compartments],
        }
    }

    #[inline]
    pub(super) fn get(&self, state: usize, group: usize) -> f64 {
        self.counts[state * self.groups + group]
    }

    /// A state's people by group, unless it is empty.
    #[inline]
    pub(super) fn occupied(&self, state: usize) -> Option<&[f64]> {
        (self.by_state[state] > 0.0).then(|| &self.counts[state * self.groups..][..self.groups])
    }

    #[inline]
    pub(super) fn add(&mut self, state: usize, compartment: usize, group: usize, people: f64) {
        self.counts[state * self.groups + group] += people;
        self.by_state[state] += people;
        self.by_cell[compartment * self.groups + group] += people;
        self.by_compartment[compartment] += people;
    }

    /// Adds people to every group of a state. `total` is their sum.
    #[inline(always)]
    pub(super) fn add_row(&mut self, state: usize, compartment: usize, people: &[f64], total: f64) {
        if total != 0.0 {
            add_to_row(&mut self.counts, state, people);
            add_to_row(&mut self.by_cell, compartment, people);
            self.by_state[state] += total;
            self.by_compartment[compartment] += total;
        }
    }

    /// Moves one compartment's people from `other` into this census.
    #[inline]
    pub(super) fn absorb(&mut self, other: &mut Self, flows: &Flows, compartment: usize) {
        let take = |into: &mut [f64], from: &mut [f64], row: usize| {
            let cells = row * self.groups..(row + 1) * self.groups;
            into[cells.clone()].iter_mut().zip(&mut from[cells]).for_each(|(into, from)| *into += std::mem::take(from));
        };
        for state in flows.compartments[compartment].states.clone() {
            if other.by_state[state] != 0.0 {
                self.by_state[state] += std::mem::take(&mut other.by_state[state]);
                take(&mut self.counts, &mut other.counts, state);
            }
        }
        take(&mut self.by_cell, &mut other.by_cell, compartment);
        self.by_compartment[compartment] += std::mem::take(&mut other.by_compartment[compartment]);
    }

    /// Takes a solver's counts. Those that it left just below zero are raised to it, at the expense of the rest.
    pub(super) fn replace_counts(&mut self, counts: &[f64]) {
        let (people, positive) =
            counts.iter().fold((0.0, 0.0), |(all, positive), count| (all + count, positive + count.max(0.0)));
        let scale = if positive > 0.0 { people / positive } else { 0.0 };
        self.counts.iter_mut().zip(counts).for_each(|(own, count)| *own = scale * count.max(0.0));
    }

    /// Works the totals out afresh, since sums of fractional people drift. Traces too small to matter are dropped,
    /// before they become subnormal numbers, which are slow.
    pub(super) fn recount(&mut self, flows: &Flows) {
        self.by_cell.fill(0.0);
        self.by_compartment.fill(0.0);
        for ((state, counts), total) in
            flows.states.iter().zip(self.counts.chunks_mut(self.groups)).zip(&mut self.by_state)
        {
            let cells = &mut self.by_cell[state.compartment * self.groups..][..self.groups];
            for (count, cell) in counts.iter_mut().zip(cells) {
                *count = if *count > 1e-30 { *count } else { 0.0 };
                *cell += *count;
            }
            *total = counts.iter().sum();
            self.by_compartment[state.compartment] += *total;
        }
    }
}
