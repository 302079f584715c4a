//! The flows as differential equations, integrated by Dormand and Prince's adaptive method.

use std::cell::RefCell;

use epi_core::InputError;
use ode_solvers::{DVector, Dopri5, OutputType, System};

use super::outbreak::Outbreak;
use crate::flows::{Flows, Phase};

const RELATIVE_TOLERANCE: f64 = 1e-6;
/// In people.
const ABSOLUTE_TOLERANCE: f64 = 1e-4;

/// The unknowns are the people in each state and group, then the running count of each measure in `counted`.
pub(super) struct Equations<'a> {
    pub flows: &'a Flows,
    pub phase: &'a Phase,
    pub counted: &'a [usize],
    /// The rows of values, then room for two more.
    pub values: RefCell<Vec<f64>>,
}

impl System<f64, DVector<f64>> for &Equations<'_> {
    fn system(&self, now: f64, unknowns: &DVector<f64>, change: &mut DVector<f64>) {
        self.derivative(now, unknowns.as_slice(), change.as_mut_slice());
    }
}

impl Equations<'_> {
    pub(super) fn derivative(&self, now: f64, unknowns: &[f64], change: &mut [f64]) {
        let (flows, groups) = (self.flows, self.flows.groups);
        let mut rows = self.values.borrow_mut();
        let rows_end = rows.len() - 2 * groups;
        let (values, spare) = rows.split_at_mut(rows_end);
        let (leaving, moving) = spare.split_at_mut(groups);
        let people = |state: usize| &unknowns[state * groups..][..groups];
        flows.program.evaluate(values, groups, &self.phase.matrices, now, |state| Some(people(state)));
        let row = |row: usize| &values[row * groups..][..groups];
        change.fill(0.0);
        let mut add = |target: usize, amounts: &[f64], sign: f64| {
            change[target * groups..][..groups]
                .iter_mut()
                .zip(amounts)
                .for_each(|(change, amount)| *change += sign * amount);
        };
        for (from, state) in flows.states.iter().enumerate() {
            if state.routes.is_empty() || people(from).iter().all(|&count| count == 0.0) {
                continue;
            }
            for (exit, route) in flows.compartments[state.compartment].exits.iter().zip(&state.routes) {
                for ((leaving, people), rate) in leaving.iter_mut().zip(people(from)).zip(row(exit.rate)) {
                    *leaving = people * rate * exit.scale;
                }
                add(from, leaving, -1.0);
                for branch in route {
                    for ((moving, leaving), share) in moving.iter_mut().zip(&*leaving).zip(row(branch.share)) {
                        *moving = leaving * share;
                    }
                    add(branch.to, moving, 1.0);
                    for (slot, _) in
                        self.counted.iter().enumerate().filter(|&(_, measure)| branch.counts >> measure & 1 == 1)
                    {
                        add(flows.states.len() + slot, moving, 1.0);
                    }
                }
            }
        }
    }

    /// The times that the solver stopped at, from `start` to `end`, and the unknowns at each.
    pub(super) fn integrate(
        &self,
        start: f64,
        end: f64,
        unknowns: Vec<f64>,
    ) -> Result<(Vec<f64>, Vec<DVector<f64>>), InputError> {
        let (span, initial) = (end - start, DVector::from_vec(unknowns));
        let (safety, memory, least_growth, most_growth, most_steps) = (0.9, 0.04, 0.2, 10.0, 200_000);
        let mut solver = Dopri5::from_param(
            self,
            start,
            end,
            span,
            initial,
            RELATIVE_TOLERANCE,
            ABSOLUTE_TOLERANCE,
            safety,
            memory,
            least_growth,
            most_growth,
            span,
            span.min(1.0),
            most_steps,
            u32::MAX,
            OutputType::Sparse,
        );
        solver.integrate().map_err(|error| {
            let cause = format!("the equations could not be solved from day {start}: {error}");
            InputError::new(cause, "look for a rate that is huge or not a number, or use method = \"leap\"")
                .for_key("run.method")
        })?;
        Ok((solver.x_out().clone(), solver.y_out().clone()))
    }
}

impl<'a> Outbreak<'a> {
    pub(super) fn equations(&self) -> (Equations<'a>, Vec<f64>) {
        let solver = self.solver;
        let groups = solver.flows.groups;
        let values = RefCell::new([self.values.as_slice(), &vec![0.0; 2 * groups]].concat());
        let unknowns = [self.census.counts.as_slice(), &vec![0.0; solver.counted.len() * groups]].concat();
        (
            Equations {
                flows: &solver.flows,
                phase: &solver.flows.phases[self.phase],
                counted: &solver.counted,
                values,
            },
            unknowns,
        )
    }

    pub(super) fn integrate(&mut self, start: f64, end: f64) -> Result<(), InputError> {
        let (equations, unknowns) = self.equations();
        let (_, path) = equations.integrate(start, end, unknowns)?;
        let Some(last) = path.last() else { return Ok(()) };
        let (counts, events) = last.as_slice().split_at(self.census.counts.len());
        self.census.replace_counts(counts);
        for (&measure, events) in self.solver.counted.iter().zip(events.chunks(self.solver.flows.groups)) {
            events
                .iter()
                .enumerate()
                .for_each(|(group, &people)| self.tally.count(1 << measure, group, people.max(0.0)));
        }
        self.busy = true;
        Ok(())
    }
}
