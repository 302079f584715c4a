//! One event at a time, by Gillespie's direct method.

use std::hint::select_unpredictable;

use epi_core::InputError;
use epi_core::random::{Address, Purpose, Stream};
use pulp::{Arch, Simd, WithSimd};

use super::draws::{Dispatch, Draws};
use super::outbreak::Outbreak;
use crate::flows::{Fork, add_scaled};

/// Sums are made in this many parts, which need not wait for each other.
const LANES: usize = 4;

#[inline(always)]
fn sum(values: &[f64]) -> f64 {
    let (blocks, rest) = values.as_chunks::<LANES>();
    let mut parts = [0.0; LANES];
    for block in blocks.iter() {
        add_scaled(&mut parts, block, 1.0);
    }
    rest.iter()
        .fold((parts[0] + parts[2]) + (parts[1] + parts[3]), |sum, value| sum + value)
}

/// A few values that have just been written one by one are slow to read together.
#[inline(always)]
fn sum_of_few_or_many(values: &[f64]) -> f64 {
    if values.len() < 4 * LANES {
        values.iter().sum()
    } else {
        sum(values)
    }
}

/// Sets or adds each group's rate times its people. As arguments, the rows are known not to overlap.
#[inline]
fn add_flows(row: &mut [f64], is_first: bool, scale: f64, rates: &[f64], people: &[f64]) {
    for (sum, (rate, people)) in row.iter_mut().zip(rates.iter().zip(people)) {
        *sum = if is_first { 0.0 } else { *sum } + scale * rate * people;
    }
}

/// The weight in which a point below their total falls. Counting is faster than stopping at it, which cannot be foreseen.
#[inline(always)]
fn locate(weights: &[f64], point: f64) -> usize {
    let mut total = 0.0;
    let mut before = 0.0;
    let mut first = 0;
    for block in weights.as_chunks::<LANES>().0 {
        total += (block[0] + block[1]) + (block[2] + block[3]);
        before = select_unpredictable(total <= point, total, before);
        first += LANES * usize::from(total <= point);
    }
    let mut passed = first;
    for weight in weights[first..].iter().take(LANES) {
        before += weight;
        passed += usize::from(before <= point);
    }
    // Rounding can leave the point just outside.
    if weights.get(passed).is_some_and(|&weight| weight > 0.0) {
        passed
    } else {
        weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0)
    }
}

/// The events of one step, to be run with wider vector instructions where the processor has them.
struct Events<'a, 'b> {
    outbreak: &'a mut Outbreak<'b>,
    span: [f64; 2],
    step: Address,
}

impl WithSimd for Events<'_, '_> {
    type Output = Result<(), InputError>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let Self { outbreak, span, step } = self;
        // Loops of a known length are unrolled, so the 16 bundled ages have their own copy.
        match outbreak.solver.flows.groups {
            16 => outbreak.run_events_in(16, span, step),
            groups => outbreak.run_events_in(groups, span, step),
        }
    }
}

impl Outbreak<'_> {
    pub(super) fn run_events(&mut self, start: f64, end: f64, step: Address) -> Result<(), InputError> {
        Arch::new().dispatch(Events {
            outbreak: self,
            span: [start, end],
            step,
        })
    }

    #[inline(always)]
    fn run_events_in(&mut self, groups: usize, [mut now, end]: [f64; 2], step: Address) -> Result<(), InputError> {
        let solver = self.solver;
        let flows = &solver.flows;
        let matrices = &solver.flows.phases[self.place.phase].matrices;
        let forces = solver
            .forces
            .get(self.place.conditions.of_spread())
            .and_then(Option::as_ref);
        let mut disease = step.purpose(Purpose::Transmission).stream(0);
        let mut members = step.purpose(Purpose::Response).stream(0);
        let mut branches = Draws::new(true, step.purpose(Purpose::Response), 1);
        // By compartment, and for those whose rates are not even by group too.
        let mut propensities = vec![0.0; flows.compartments.len()];
        let by_group = &mut vec![0.0; flows.compartments.len() * groups][..];
        for (position, propensity) in propensities.iter_mut().enumerate() {
            *propensity = self.propensity(groups, position, by_group);
        }
        loop {
            let total = sum_of_few_or_many(&propensities);
            if total <= 0.0 {
                return Ok(());
            }
            self.place.busy = true;
            now += disease.exponential() / total;
            if now >= end {
                return Ok(());
            }
            let position = disease.weighted(total, propensities.iter().copied());
            let group = if solver.even_rates[self.place.phase][position].is_some() {
                let cells = &self.place.census.by_cell[position * groups..][..groups];
                locate(cells, disease.uniform() * self.place.census.by_compartment[position])
            } else {
                locate(
                    &by_group[position * groups..][..groups],
                    disease.uniform() * propensities[position],
                )
            };

            let compartment = &flows.compartments[position];
            let (state, exit) = if compartment.states.len() == 1 && compartment.exits.len() == 1 {
                (compartment.states.start, 0)
            } else {
                self.choose_state_and_exit(position, group, &mut disease, &mut members)
            };

            let route = &flows.states[state].routes[exit];
            self.place.census.add(state, position, group, -1.0);
            let mut dispatch = Dispatch {
                flows,
                values: &self.place.values,
                tally: &mut self.place.tally,
            };
            dispatch.send(route, group, 1.0, &mut branches, &mut self.place.census);

            if solver.read_states[state] || route.iter().any(|branch| solver.read_states[branch.to]) {
                match (forces, &route[..]) {
                    (Some(forces), [only]) => {
                        forces.follow(&mut self.place.values, groups, matrices, group, [state, only.to])
                    }
                    _ => self.evaluate(now)?,
                }
                for &position in &solver.varying {
                    propensities[position] = self.propensity(groups, position, by_group);
                }
            }
            propensities[position] = self.propensity(groups, position, by_group);
            for position in route.iter().map(|branch| flows.states[branch.to].compartment) {
                propensities[position] = self.propensity(groups, position, by_group);
            }
        }
    }

    /// It stands apart because its closures would hide from the compiler that the number of groups is known.
    #[inline(never)]
    fn choose_state_and_exit(
        &self,
        position: usize,
        group: usize,
        disease: &mut Stream,
        members: &mut Stream,
    ) -> (usize, usize) {
        let flows = &self.solver.flows;
        let groups = flows.groups;
        let compartment = &flows.compartments[position];
        let rate = || flows.leaving_rate(compartment, &self.place.values, group);
        let exits = compartment
            .exits
            .iter()
            .map(|exit| exit.scale * self.place.values[exit.rate * groups + group]);
        let exit = match compartment.fork {
            Some(Fork { first_exit, share }) if disease.chance(share) => {
                first_exit + members.weighted(share * rate(), exits.skip(first_exit))
            }
            Some(Fork { first_exit, share }) => members.weighted((1.0 - share) * rate(), exits.take(first_exit)),
            None if compartment.exits.len() > 1 => members.weighted(rate(), exits),
            None => 0,
        };
        let mut state = compartment.states.start;
        if compartment.states.len() > 1 {
            let people = compartment
                .states
                .clone()
                .map(|state| self.place.census.get(state, group));
            state += members.weighted(self.place.census.by_cell[position * groups + group], people);
        }
        (state, exit)
    }

    #[inline(always)]
    fn propensity(&self, groups: usize, position: usize, by_group: &mut [f64]) -> f64 {
        if let Some(rate) = self.solver.even_rates[self.place.phase][position] {
            return rate * self.place.census.by_compartment[position];
        }
        let row = &mut by_group[position * groups..][..groups];
        let cells = &self.place.census.by_cell[position * groups..][..groups];
        for (index, exit) in self.solver.flows.compartments[position].exits.iter().enumerate() {
            let rates = &self.place.values[exit.rate * groups..][..groups];
            add_flows(row, index == 0, exit.scale, rates, cells);
        }
        sum(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_falls_where_a_plain_search_finds_it() {
        let stream = &mut Address::new(1, 0).stream(0);
        for count in 1..=19 {
            let weights: Vec<f64> = (0..count)
                .map(|position| (stream.below(3) + usize::from(position == 0)) as f64)
                .collect();
            let owners = weights
                .iter()
                .enumerate()
                .flat_map(|(position, &weight)| vec![position; weight as usize]);
            for (point, owner) in owners.enumerate() {
                assert_eq!(locate(&weights, point as f64), owner);
            }
            assert!(weights[locate(&weights, sum(&weights))] > 0.0);
        }
    }
}
