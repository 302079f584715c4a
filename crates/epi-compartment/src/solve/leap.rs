//! Steps of fixed length: binomial leaps, first-order leaps and Euler's method.

use epi_core::random::{Address, Purpose};

use super::census::Census;
use super::draws::{Dispatch, Draws, Picking};
use super::outbreak::Outbreak;
use crate::flows::Compartment;

/// The chances of leaving within a step, for someone there at its start and for someone who arrives during it.
/// Letting arrivals leave again is what keeps every mean stay, and so R0, the same at any step.
#[inline]
pub(super) fn chances(hazard: f64, first_order: bool) -> [f64; 2] {
    if first_order || hazard == 0.0 {
        return [hazard, 0.0];
    }
    if hazard < 0.01 {
        let arrival = hazard * (1.0 / 2.0 - hazard * (1.0 / 6.0 - hazard * (1.0 / 24.0 - hazard / 120.0)));
        return [hazard * (1.0 - arrival), arrival];
    }
    let present = -(-hazard).exp_m1();
    [present, 1.0 - present / hazard]
}

impl Outbreak<'_> {
    pub(super) fn leap(&mut self, length: f64, step: Address) {
        let solver = self.solver;
        let (flows, groups) = (&solver.flows, solver.flows.groups);
        let (disease, response) = (step.purpose(Purpose::Transmission), step.purpose(Purpose::Response));
        let mut dispatch = Dispatch { flows, values: &self.values, tally: &mut self.tally };
        for &position in &flows.order {
            let compartment = &flows.compartments[position];
            let occupied = self.census.by_compartment[position] > 0.0 || self.arrived.by_compartment[position] > 0.0;
            if !occupied || compartment.exits.is_empty() {
                continue;
            }
            let known = solver.chances[self.phase][position].as_ref().filter(|_| length == solver.step);
            for group in 0..groups {
                let cell = position * groups + group;
                let people = [self.census.by_cell[cell], self.arrived.by_cell[cell]];
                if people[0] <= 0.0 && (people[1] <= 0.0 || solver.first_order) {
                    continue;
                }
                let rate = || flows.leaving_rate(compartment, &self.values, group);
                let chance = known.map_or_else(|| chances(rate() * length, solver.first_order), |known| known[group]);
                if chance[0] == 0.0 {
                    continue;
                }
                self.busy = true;
                let subject = compartment.key << 16 | (group as u64) << 2;
                let mut draws = Draws::new(solver.whole, disease, subject);
                // With one state and nothing drawn for classes, it does not matter who had only just arrived.
                let alike =
                    compartment.classes.is_empty() || (compartment.states.len() == 1 && compartment.exits.len() == 1);
                let leaving = if solver.first_order {
                    [draws.poisson(people[0], chance[0]), 0.0]
                } else if let Some(total) = draws.together(people, chance) {
                    let share = || people[1] * chance[1] / (people[0] * chance[0] + people[1] * chance[1]);
                    let arrivals = if alike { 0.0 } else { response.stream(subject + 2).binomial(total, share()) };
                    let arrivals = arrivals.max(total - people[0]).min(people[1]);
                    [total - arrivals, arrivals]
                } else {
                    [draws.binomial(people[0], chance[0]), draws.binomial(people[1], chance[1])]
                };
                if leaving[0] + leaving[1] <= 0.0 {
                    continue;
                }
                if alike {
                    let state = compartment.states.start;
                    self.census.add(state, position, group, -leaving[0]);
                    if leaving[1] > 0.0 {
                        self.arrived.add(state, position, group, -leaving[1]);
                    }
                    let mut exits = Exits {
                        leaving: leaving[0] + leaving[1],
                        rate: if compartment.exits.len() > 1 { rate() } else { 0.0 },
                    };
                    for (index, route) in flows.states[state].routes.iter().enumerate() {
                        let people = exits.take(compartment, index, group, &dispatch, &mut draws);
                        if people > 0.0 {
                            dispatch.send(route, group, people, &mut draws, &mut self.arrived);
                        }
                        if exits.leaving <= 0.0 {
                            break;
                        }
                    }
                    continue;
                }
                let mut leavers = Leavers {
                    compartment,
                    position,
                    group,
                    class_draws: Draws::new(solver.whole, response, subject),
                    state_draws: Draws::new(solver.whole, response, subject + 1),
                    exit_draws: draws,
                    rate: if compartment.exits.len() > 1 { rate() } else { 0.0 },
                };
                leavers.send(leaving[1], None, &mut self.arrived, &mut dispatch);
                leavers.send(leaving[0], Some(&mut self.census), &mut self.arrived, &mut dispatch);
            }
        }
        self.settle_arrivals();
    }
}

/// The leavers who have yet to be given an exit, and the rate of the exits that remain.
struct Exits {
    leaving: f64,
    rate: f64,
}

impl Exits {
    #[inline(always)]
    fn take(
        &mut self,
        compartment: &Compartment,
        index: usize,
        group: usize,
        dispatch: &Dispatch<'_>,
        draws: &mut Draws,
    ) -> f64 {
        let (exit, mut people) = (compartment.exits[index], self.leaving);
        if index + 1 < compartment.exits.len() && people > 0.0 {
            let rate = exit.scale * dispatch.values[exit.rate * dispatch.flows.groups + group];
            if rate < self.rate * (1.0 - 1e-12) {
                people = draws.binomial(people, rate / self.rate);
            }
            self.rate -= rate;
        }
        self.leaving -= people;
        people
    }
}

/// Those who leave one compartment in one group.
struct Leavers<'a> {
    compartment: &'a Compartment,
    position: usize,
    group: usize,
    rate: f64,
    exit_draws: Draws,
    class_draws: Draws,
    state_draws: Draws,
}

impl Leavers<'_> {
    /// Takes `leaving` people from `present`, or from `arrived` without it, and adds them to `arrived`.
    #[inline]
    fn send(
        &mut self,
        leaving: f64,
        mut present: Option<&mut Census>,
        arrived: &mut Census,
        dispatch: &mut Dispatch<'_>,
    ) {
        let (flows, group, mut exits) = (dispatch.flows, self.group, Exits { leaving, rate: self.rate });
        for index in 0..self.compartment.exits.len() {
            let wanted = exits.take(self.compartment, index, group, dispatch, &mut self.exit_draws);
            if wanted <= 0.0 {
                continue;
            }
            let crowd = present.as_deref().unwrap_or(arrived).by_cell[self.position * flows.groups + group];
            let mut classes = Picking { crowd, wanted };
            for class in &self.compartment.classes {
                let source = present.as_deref().unwrap_or(arrived);
                let crowd = class.clone().map(|state| source.get(state, group)).sum();
                let mut states = Picking { crowd, wanted: classes.from(crowd, &mut self.class_draws) };
                for state in class.clone() {
                    if states.wanted <= 0.0 {
                        break;
                    }
                    let source = present.as_deref_mut().unwrap_or(arrived);
                    let people = states.from(source.get(state, group), &mut self.state_draws);
                    if people > 0.0 {
                        source.add(state, self.position, group, -people);
                        dispatch.send(
                            &flows.states[state].routes[index],
                            group,
                            people,
                            &mut self.state_draws,
                            arrived,
                        );
                    }
                }
                if classes.wanted <= 0.0 {
                    break;
                }
            }
        }
    }
}
