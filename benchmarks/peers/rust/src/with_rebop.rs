//! Workload A with 10,000 people in a band, as a model built at run time.

use std::hint::black_box;

use rebop::gillespie::{Gillespie, Rate};

const BANDS: usize = 16;
const SIZE: isize = 10_000;

/// Species are susceptible, exposed, infectious and removed, band by band. Infection is one sparse reaction for
/// each pair of bands, since rebop does not export the type of its expressions.
pub fn run(seed: u64) -> f64 {
    let mut model = Gillespie::new_with_seed([SIZE - 100, 100, 0, 0].repeat(BANDS), true, seed);
    let moves_on = |from: usize| {
        (0..4 * BANDS)
            .map(|species| isize::from(species == from + 1) - isize::from(species == from))
            .collect::<Vec<_>>()
    };
    for band in 0..BANDS {
        let hazard = |other: usize| 0.03 * (0.4 + 3.0 * 0.5_f64.powi(band.abs_diff(other) as i32)) / SIZE as f64;
        for other in 0..BANDS {
            model.add_reaction(
                Rate::lma_sparse(hazard(other), [(4 * band as u32, 1), (4 * other as u32 + 2, 1)]),
                moves_on(4 * band),
            );
        }
        for (from, days) in [(4 * band + 1, 12.0), (4 * band + 2, 7.0)] {
            model.add_reaction(Rate::lma_sparse(1.0 / days, [(from as u32, 1)]), moves_on(from));
        }
    }
    let mut susceptible = Vec::new();
    for day in 1..=365 {
        model.advance_until(day.into());
        susceptible.push((0..BANDS).map(|band| model.get_species(4 * band)).sum::<isize>());
    }
    1.0 - black_box(susceptible)[364] as f64 / (SIZE as f64 * BANDS as f64)
}
