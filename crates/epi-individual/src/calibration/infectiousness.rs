//! How much a case spreads over their whole course, and how that differs from case to case.

use epi_core::Sampler;
use epi_core::random::Address;

use crate::natural_history::NaturalHistory;

const KEPT: usize = 64;

/// Equally likely values, and their mean. Unless they are to be `sampled`, the mean stands for them all.
pub(super) fn totals(natural_history: &NaturalHistory, sampled: bool) -> (Vec<f64>, f64) {
    // Superspreaders are rare, so it takes more draws to see enough of them.
    let drawn_for_each: usize = if natural_history.dispersion.is_some() { 512 } else { 64 };
    let of_form = |form: &crate::natural_history::Form| {
        form.infectiousness
            * form
                .days
                .iter()
                .zip(&natural_history.infectiousness)
                .map(|(days, weight)| days.mean() * weight)
                .sum::<f64>()
    };
    let mean: f64 = natural_history
        .forms
        .iter()
        .zip(&natural_history.usual_forms.0)
        .map(|(form, share)| share * of_form(form))
        .sum();
    if !sampled || mean == 0.0 {
        return (vec![mean], mean);
    }
    if let Some(shape) = natural_history.gamma_shape {
        return (gamma_slices(shape).iter().map(|slice| slice * mean).collect(), mean);
    }
    let mut stream = Address::default().stream(1);
    let samplers: Vec<Vec<Sampler>> = (natural_history.forms.iter())
        .map(|form| form.days.iter().map(Sampler::new).collect())
        .collect();
    let draw = |index: usize| {
        let form = natural_history
            .usual_forms
            .pick((index as f64 + 0.5) / (KEPT * drawn_for_each) as f64)
            .unwrap_or(0);
        let infectious = samplers[form]
            .iter()
            .zip(&natural_history.infectiousness)
            .filter(|(_, weight)| **weight > 0.0);
        let total = natural_history.forms[form].infectiousness
            * infectious
                .map(|(days, weight)| days.sample(&mut stream) * weight)
                .sum::<f64>();
        total
            * natural_history
                .dispersion
                .as_ref()
                .map_or(1.0, |dispersion| dispersion.sample(&mut stream))
    };
    let mut drawn: Vec<f64> = (0..KEPT * drawn_for_each).map(draw).collect();
    // None is negative, so their bits are in the same order, and are quicker to compare.
    drawn.sort_unstable_by_key(|total| total.to_bits());
    let scale = mean * KEPT as f64 / drawn.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    (
        drawn
            .chunks(drawn_for_each)
            .map(|part| part.iter().sum::<f64>() * scale)
            .collect(),
        mean,
    )
}

/// The mean of each equally likely slice of a gamma distribution whose own mean is 1.
fn gamma_slices(shape: f64) -> [f64; KEPT] {
    const CELLS: usize = 2048;
    // The density is summed in even steps of the logarithm, and what lies below the first step is as good as zero.
    let reach = 8.0 / shape.sqrt();
    let lowest = (1.0 - reach).max(1e-9).ln();
    let step = ((1.0 + reach + 30.0 / shape).ln() - lowest) / CELLS as f64;
    let density = |log: f64| (shape * (log - log.exp() + 1.0)).exp();
    let mut cells = vec![(0.0, density(lowest) / shape)];
    for cell in 0..CELLS {
        let log = lowest + (cell as f64 + 0.5) * step;
        cells.push((log.exp(), density(log) * step));
    }
    let each = cells.iter().map(|(_, weight)| weight).sum::<f64>() / KEPT as f64;
    let mut slices = [0.0; KEPT];
    let mut slice = 0;
    let mut room = each;
    for (value, mut weight) in cells {
        while weight > room && slice + 1 < KEPT {
            slices[slice] += value * room;
            weight -= room;
            slice += 1;
            room = each;
        }
        slices[slice] += value * weight;
        room -= weight;
    }
    let mean = slices.iter().sum::<f64>() / KEPT as f64;
    slices.map(|sum| sum / mean)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slices_give_a_gamma_distributions_chance_of_infecting_a_contact() {
        for shape in [0.1, 0.2, 0.45, 1.0, 7.0, 300.0, 5000.0] {
            let slices = gamma_slices(shape);
            for exposure in [0.01_f64, 0.3, 2.0, 10.0] {
                let ours = slices.iter().map(|total| -(-exposure * total).exp_m1()).sum::<f64>() / KEPT as f64;
                let exact = 1.0 - (1.0 + exposure / shape).powf(-shape);
                // A slice's mean hides the spread within it, which matters only in the last of 64.
                assert!(
                    (ours / exact - 1.0).abs() < 0.005,
                    "{shape} {exposure}: {ours}, {exact}"
                );
            }
        }
    }
}
