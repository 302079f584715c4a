//! Whom a sample of the people meet, in the form that R0 is worked out from.

use std::collections::BTreeMap;

use epi_core::random::Address;

use crate::contacts::{Contacts, Hours, Layer, Mixing, Places};

const MOST_SAMPLED_IN_PLACES: u32 = 4000;
const SAMPLED_OF_STAFF: usize = 50;
const MOST_SAMPLED_IN_GRAPHS: u32 = 200_000;

/// The bits of a weight, and how many people someone meets with it.
pub(super) type Tie = (u64, u32);

pub(crate) struct Survey {
    /// By group, the share of a case's spread that could reach hospital staff. It is all that the disease has a say in.
    pub on_the_ward: Vec<f64>,
    /// Whether nobody meets anyone twice.
    pub(super) all_anyone: bool,
    /// The distinct ties in order, each with its layer.
    pub(super) ties: Vec<(usize, Tie)>,
    /// People alike: their group, their ties, and how many of them there are.
    pub(super) profiles: Vec<(usize, Vec<usize>, f64)>,
    /// By layer, source group and target group: the share of contacts.
    pub(super) mixes: Vec<f64>,
}

impl Survey {
    pub(crate) fn new(contacts: &Contacts, on_the_ward: Vec<f64>) -> Self {
        let people = &contacts.people;
        let groups = contacts.people.groups();
        let has = |holds: fn(&Mixing) -> bool| contacts.layers.iter().any(|layer| holds(&layer.mixing));
        let most = if has(|mixing| matches!(mixing, Mixing::Neighbours(_))) {
            MOST_SAMPLED_IN_GRAPHS
        } else {
            MOST_SAMPLED_IN_PLACES
        };
        let mut stream = Address::default().stream(0);
        let all_anyone = !has(|mixing| !matches!(mixing, Mixing::Anyone(_) | Mixing::Staff(_)));
        let mut sample: Vec<u32> = (0..people.size().min(most))
            .map(|index| (u64::from(index) * u64::from(people.size()) / u64::from(people.size().min(most))) as u32)
            .collect();
        if all_anyone {
            sample = (0..groups)
                .filter(|&group| people.group_size(group) > 0)
                .map(|group| people.anyone_in(group, &mut stream))
                .collect();
        }
        // Health workers are too few to be sure of a place in the sample.
        for layer in contacts.layers.iter().filter(|_| !all_anyone) {
            let Mixing::Staff(staff) = &layer.mixing else { continue };
            for &(group, _) in staff.groups.iter().filter(|(group, _)| people.group_size(*group) > 0) {
                sample.extend((0..SAMPLED_OF_STAFF).map(|_| people.anyone_in(group, &mut stream)));
            }
        }
        let mut tie_numbers = BTreeMap::new();
        let mut profiles = BTreeMap::new();
        let mut mixes = vec![0.0; contacts.layers.len() * groups * groups];
        for person in sample {
            let group = people.group(person);
            let mut ties = Vec::new();
            for (position, layer) in contacts.layers.iter().enumerate() {
                let seats = layer.seats(person, people);
                let mut total = layer.total_weight(&seats);
                if layer.mixing.is_ward() {
                    total *= on_the_ward[group];
                }
                if total <= 0.0 {
                    continue;
                }
                let mix = &mut mixes[(position * groups + group) * groups..][..groups];
                match &layer.mixing {
                    Mixing::Anyone(totals) => {
                        for (to, weight) in mix.iter_mut().enumerate() {
                            *weight = totals.get(group, to) - if to > 0 { totals.get(group, to - 1) } else { 0.0 };
                        }
                    }
                    Mixing::Staff(staff) => staff.groups.iter().for_each(|&(to, share)| mix[to] = share),
                    _ => mix[people.group(layer.pick(person, &seats, people, &mut stream))] += total,
                }
                for (weight, count) in ties_in(contacts, layer, person, &seats, total) {
                    let next = tie_numbers.len();
                    ties.push(
                        *tie_numbers
                            .entry((position, (rounded(weight, layer).to_bits(), count)))
                            .or_insert(next),
                    );
                }
            }
            ties.sort_unstable();
            *profiles.entry((group, ties)).or_insert(0.0) += 1.0;
        }
        for mix in mixes.chunks_mut(groups) {
            let total = mix.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            for share in mix.iter_mut() {
                *share /= total;
            }
        }
        let mut positions = vec![0; tie_numbers.len()];
        for (position, &number) in tie_numbers.values().enumerate() {
            positions[number] = position;
        }
        let in_order = |ties: Vec<usize>| ties.into_iter().map(|number| positions[number]).collect();
        Self {
            on_the_ward,
            all_anyone,
            ties: tie_numbers.into_keys().collect(),
            profiles: profiles
                .into_iter()
                .map(|((group, ties), count)| (group, in_order(ties), count))
                .collect(),
            mixes,
        }
    }
}

/// The weights of someone's contacts in a layer, each with how many people have it.
fn ties_in(
    contacts: &Contacts,
    layer: &Layer,
    person: u32,
    seats: &std::ops::Range<u32>,
    total: f64,
) -> Vec<(f64, u32)> {
    match (&layer.mixing, &contacts.daytime) {
        (mixing, _) if mixing.is_among_strangers() => vec![(total, 0)],
        (Mixing::Neighbours(graph), _) => graph
            .weights(seats)
            .into_iter()
            .map(|(weight, count)| (weight * layer.weight, count))
            .collect(),
        (_, Some(daytime)) if layer.hours == Hours::Home && daytime.places.of(person) == Places::NONE => {
            let others = seats.len() as f64 - 1.0;
            let also_home = seats
                .clone()
                .filter(|&other| daytime.places.of(other) == Places::NONE)
                .count() as f64
                - 1.0;
            vec![(
                layer.weight * (1.0 + (contacts.concentration(Hours::Home) - 1.0) * also_home / others),
                others as u32,
            )]
        }
        _ => vec![(total / (seats.len() as f64 - 1.0), seats.len() as u32 - 1)],
    }
}

/// Keeps nine bits of an edge's weight, so that a weighted graph has few distinct ties.
fn rounded(weight: f64, layer: &Layer) -> f64 {
    match layer.mixing {
        Mixing::Neighbours(_) if weight != layer.weight => f64::from_bits((weight.to_bits() + (1 << 42)) >> 43 << 43),
        _ => weight,
    }
}
