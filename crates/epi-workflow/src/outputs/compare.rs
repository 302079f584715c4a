//! The tables of a comparison, and its part of `summary.json`.

use anyhow::Result;
use epi_study::{Comparison, PolicyResult, Verdict};
use serde_json::{Map, Value, json};

use super::needs;
use super::row::{Row, Tables};

fn labels(policy: &PolicyResult) -> Row {
    Row::default()
        .with("policy", &policy.name)
        .with("engine", &policy.engine)
}

/// Where the policies are not comparable, the figures that would rank them are left empty.
fn figures(policy: &PolicyResult, are_comparable: bool) -> Row {
    let averted = policy.averted.as_ref();
    let for_ranking = averted.filter(|_| are_comparable);
    let coverage = policy.needs.coverage.unwrap_or_default();
    labels(policy)
        .with("chance_best", are_comparable.then_some(policy.chance_best))
        .with("share_best", are_comparable.then_some(policy.share_best))
        .with("clearly_worse", policy.clearly_worse)
        .with(
            "doses_per_death_averted",
            for_ranking.and_then(|averted| averted.doses_per_death),
        )
        .with_estimate("infections", policy.infections)
        .with_estimate("deaths", policy.deaths)
        .with_estimate("doses", policy.doses)
        .with_estimate("contained", policy.contained)
        .with_estimate("infections_averted", averted.map(|averted| averted.infections))
        .with_estimate("deaths_averted", averted.map(|averted| averted.deaths))
        .with_estimate("eventual_deaths", policy.eventual_deaths)
        .with_estimate(
            "eventual_deaths_averted",
            averted.and_then(|averted| averted.eventual_deaths),
        )
        .with_estimate("vaccine_deaths", policy.vaccine_deaths)
        .with_estimate("vaccine_injuries", policy.vaccine_injuries)
        .with_estimate("all_deaths", policy.all_deaths)
        .with_estimate("all_deaths_averted", averted.and_then(|averted| averted.all_deaths))
        .with("unfinished", policy.unfinished)
        .with("beaten_on_both", policy.beaten_on_both_by.is_some())
        .with_estimate("cost", policy.cost)
        .with_estimate("life_years_lost", policy.life_years_lost)
        .with_estimate("extra_cost", for_ranking.and_then(|averted| averted.extra_cost))
        .with_estimate("life_years_saved", for_ranking.and_then(|averted| averted.life_years))
        .with_estimate(
            "cost_per_death_averted",
            for_ranking.and_then(|averted| averted.cost_per_death),
        )
        .with("people_protected", coverage.protected)
        .with("first_doses", coverage.first_doses)
        .with("second_doses", coverage.second_doses)
        .with("waiting_for_first", coverage.waiting_for_first)
        .with("waiting_for_second", coverage.waiting_for_second)
        .with("passed_over", coverage.passed_over)
}

/// Why there is a winner or none, as one word for programs. One policy by itself has no verdict.
fn verdict(comparison: &Comparison) -> Option<&'static str> {
    if comparison.best_if_outbreak.is_some() {
        return Some("best_if_outbreak");
    }
    if comparison.best.is_some() {
        return Some("best");
    }
    let verdicts = &comparison.verdicts;
    let mut winners = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Best(_)));
    let first = winners.next();
    if winners.any(|other| Some(other) != first) {
        return Some("engines_differ");
    }
    // An engine that names no winner does not contradict one that does. The gravest reason is the one to act on.
    let reasons = [
        (Verdict::Unlike, "unlike_scenarios"),
        (Verdict::Capped, "capped"),
        (Verdict::Unfinished, "unfinished"),
        (Verdict::TooFewRuns, "too_few_runs"),
        (Verdict::AboutEqual, "about_equal"),
    ];
    let reason = reasons.into_iter().find(|(reason, _)| verdicts.contains(reason));
    reason.map(|(_, word)| word)
}

impl Tables<'_> {
    pub(super) fn compare(&self, comparison: &Comparison) -> Result<Value> {
        let policies = &comparison.policies;
        self.write_outcomes(&policies.iter().map(labels).collect::<Vec<_>>(), &comparison.runs)?;
        let are_comparable = !comparison.capped && !comparison.verdicts.contains(&Verdict::Unlike);
        let table: Vec<Row> = policies.iter().map(|policy| figures(policy, are_comparable)).collect();
        self.write("compare", &table)?;
        self.daily_series(comparison)?;

        let mut rows = Vec::new();
        for (mut row, policy) in table.into_iter().zip(policies) {
            let needs = needs::summary(&policy.needs);
            for name in ["needs", "chances", "futures", "vaccination", "beforehand"] {
                row = row.with(name, &needs[name]);
            }
            rows.push(row);
        }
        let left_out: Map<_, _> = comparison
            .left_out
            .iter()
            .map(|(engine, why)| (engine.clone(), json!(why)))
            .collect();
        Ok(json!({
            "replicates": comparison.replicates,
            "harm": comparison.harm,
            "verdict": verdict(comparison),
            "best": comparison.best,
            "best_if_outbreak": comparison.best_if_outbreak,
            "break_even": comparison.break_even,
            "best_without_pull": comparison.without_pull.as_ref().and_then(|again| again.best.as_ref()),
            "compare": rows,
            "engines_left_out": left_out,
        }))
    }

    /// Each policy's mean on each day, with the range that holds 95% of runs.
    fn daily_series(&self, comparison: &Comparison) -> Result<()> {
        let mut names: Vec<&str> = Vec::new();
        for curve in comparison.policies.iter().flat_map(|policy| &policy.curves) {
            if !names.contains(&curve.name.as_str()) {
                names.push(&curve.name);
            }
        }
        let mut rows = Vec::new();
        for policy in &comparison.policies {
            for day in 0..policy.daily_infections.len() {
                let mut row = labels(policy).with("day", day);
                for name in &names {
                    let curve = policy.curves.iter().find(|curve| curve.name == *name);
                    row = row.with_estimate(name, curve.map(|curve| curve.days[day]));
                }
                rows.push(row);
            }
        }
        self.write("series", &rows)
    }
}
