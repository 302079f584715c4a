//! The report of a comparison.

use epi_core::statistics::Estimate;
use epi_study::{Comparison, PolicyResult};

use super::ranked_bars;
use crate::chart::{Colour, Panel, by_day};
use crate::page::Page;
use crate::words::{number, percent, with_interval};

fn harm(comparison: &Comparison, policy: &PolicyResult) -> Estimate {
    if comparison.harm == "deaths" { policy.deaths } else { policy.infections }
}

/// The best of some policies on one engine, unless the runs cannot tell, and a sentence that says so.
fn verdict<'a>(comparison: &Comparison, policies: &'a [PolicyResult]) -> (Option<&'a str>, String) {
    let contenders: Vec<&PolicyResult> = policies.iter().filter(|policy| !policy.clearly_worse).collect();
    let [best] = contenders[..] else {
        let names: Vec<String> = contenders.iter().map(|policy| format!("\"{}\"", policy.name)).collect();
        let identical = contenders
            .windows(2)
            .all(|pair| pair[0].infections == pair[1].infections && pair[0].deaths == pair[1].deaths);
        let advice = if identical { "they gave the same infections and deaths" } else { "more replicates might" };
        return (
            None,
            format!("These runs cannot tell {} apart on {}: {advice}.", names.join(" and "), comparison.harm),
        );
    };
    let others = policies
        .iter()
        .filter(|policy| policy.clearly_worse)
        .map(|policy| harm(comparison, policy).value)
        .fold(f64::INFINITY, f64::min);
    let sentence = format!(
        "\"{}\" is best, with {} {} on average against {} for the next best. It does least harm in {} of outbreaks.",
        best.name,
        number(harm(comparison, best).value),
        comparison.harm,
        number(others),
        percent(best.share_best)
    );
    (Some(&best.name), sentence)
}

fn across_engines(comparison: &Comparison, engines: &[&[PolicyResult]]) -> Vec<String> {
    let mut sentences = Vec::new();
    for position in 0..engines[0].len() {
        let mut results: Vec<&PolicyResult> = engines.iter().map(|policies| &policies[position]).collect();
        results.sort_by(|a, b| a.infections.value.total_cmp(&b.infections.value));
        let (least, most) = (results[0], results[results.len() - 1]);
        let agree =
            most.infections.low <= least.infections.high || most.infections.value <= 1.1 * least.infections.value;
        let finding = if agree {
            "the engines agree on the size of the outbreak, to within 10% or the sampling error"
        } else {
            "the size of the outbreak depends on the kind of model"
        };
        sentences.push(format!(
            "For \"{}\", {finding}: from {} infections ({}) to {} ({}).",
            least.name,
            number(least.infections.value),
            least.engine,
            number(most.infections.value),
            most.engine
        ));
        let likely = |wanted: bool| {
            results
                .iter()
                .filter(|result| (result.contained.value >= 0.5) == wanted)
                .map(|result| result.engine.as_str())
                .collect::<Vec<_>>()
                .join(", ")
        };
        sentences.push(match (likely(true), likely(false)) {
            (_, no) if no.is_empty() => "On every engine it is more likely than not to be contained.".to_owned(),
            (yes, _) if yes.is_empty() => "On no engine is it likely to be contained.".to_owned(),
            (yes, no) => format!("Containment depends on the kind of model: it is likely on {yes}, and not on {no}."),
        });
    }
    if engines[0].len() > 1 {
        let verdicts: Vec<_> = engines.iter().map(|policies| verdict(comparison, policies)).collect();
        let winners: Vec<&str> = verdicts.iter().filter_map(|verdict| verdict.0).collect();
        let consistent = winners.windows(2).all(|pair| pair[0] == pair[1]);
        sentences.push(
            if consistent {
                "No two engines disagree on which policy is best."
            } else {
                "Which policy is best depends on the kind of model."
            }
            .to_owned(),
        );
        sentences.extend(
            engines.iter().zip(verdicts).map(|(policies, verdict)| format!("On {}: {}", policies[0].engine, verdict.1)),
        );
    }
    sentences
}

pub(crate) fn page(comparison: &Comparison) -> Page {
    let all = &comparison.policies;
    let engines: Vec<&[PolicyResult]> = all.chunk_by(|_, next| next.averted.is_some()).collect();
    let label = |policy: &PolicyResult| match (engines.len(), engines[0].len()) {
        (1, _) => policy.name.clone(),
        (_, 1) => policy.engine.clone(),
        _ => format!("{}: {}", policy.engine, policy.name),
    };
    let mut page =
        Page::new(if engines[0].len() > 1 { "Which policy is better?" } else { "Does the kind of model matter?" });
    page.answer(match engines[..] {
        [[only]] => vec![format!("Only the {} engine can run this scenario.", only.engine)],
        [policies] => vec![verdict(comparison, policies).1],
        _ => across_engines(comparison, &engines),
    });
    comparison
        .left_out
        .iter()
        .for_each(|(engine, reason)| _ = page.warning(format!("The {engine} engine was left out ({reason}).")));
    if comparison.capped {
        page.warning("Some runs were stopped early at run.stop_at_infections, so totals and differences are too low.");
    }
    let row = |policy: &PolicyResult| {
        let means = [policy.infections, policy.deaths, policy.doses].map(|estimate| number(estimate.value));
        [label(policy)]
            .into_iter()
            .chain(means)
            .chain([percent(policy.contained.value), percent(policy.chance_best)])
            .take(if engines[0].len() > 1 { 6 } else { 5 })
            .collect()
    };
    page.table(
        &["Policy", "Infections", "Deaths", "Doses", "Contained", "Chance it is best"]
            [..if engines[0].len() > 1 { 6 } else { 5 }],
        all.iter().map(row),
    );
    let averted = |policy: &PolicyResult| {
        let averted = policy.averted.as_ref()?;
        Some(vec![
            label(policy),
            with_interval(averted.infections, number),
            with_interval(averted.deaths, number),
            averted.doses_per_death.map_or("-".to_owned(), number),
        ])
    };
    if engines[0].len() > 1 {
        page.table(
            &["Against the first", "Infections averted", "Deaths averted", "Doses for each death averted"],
            all.iter().filter_map(averted),
        );
    }
    let bars = |title: &str, of: fn(&PolicyResult) -> Estimate| {
        let bars: Vec<_> = all
            .iter()
            .enumerate()
            .map(|(position, policy)| (label(policy), of(policy), Colour::series(position)))
            .collect();
        ranked_bars(title, format!("{title}: mean and 95% interval").as_str(), &bars)
    };
    let mut curves = Panel::new("Infections over time", "Day", "Mean infections a day");
    for (position, policy) in all.iter().enumerate() {
        let draw = if position < 7 { Panel::line } else { Panel::dashed };
        draw(&mut curves, &label(policy), Colour::series(position), by_day(policy.daily_infections.iter().copied()));
    }
    page.heading("Side by side").text(format!(
        "Each policy met the same {} random outbreaks. Intervals are 95%, and show the sampling error of a mean.",
        comparison.replicates
    ));
    page.charts([
        curves,
        bars("Infections", |policy| policy.infections),
        bars("Deaths", |policy| policy.deaths),
        bars("Doses", |policy| policy.doses),
    ]);
    page
}
