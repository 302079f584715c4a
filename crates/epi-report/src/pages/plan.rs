//! The report of a plan.

use epi_study::{Plan, PlanPoint};

use super::short_key;
use crate::About;
use crate::chart::{Axis, Colour, Panel};
use crate::page::Page;
use crate::words::{self, number, percent, with_interval};

pub(crate) fn page(about: &About, plan: &Plan) -> Page {
    let mut page = Page::new(format!("How much is enough? {}", about.name));
    let describe = |point: &PlanPoint| {
        plan.levers
            .iter()
            .zip(&point.values)
            .map(|(lever, value)| format!("{} = {}", lever.key, words::value(value)))
            .collect::<Vec<_>>()
            .join(" with ")
    };
    let goal = format!(
        "the goal {}{}",
        plan.goal.text,
        if plan.random { format!(" with a chance of {}", percent(plan.confidence)) } else { String::new() }
    );
    let mut sentences = Vec::new();
    if let Some(answer) = &plan.answer {
        sentences.push(format!(
            "The {} that meets {goal} is {}.",
            if plan.lower_is_stronger { "most" } else { "least" },
            describe(answer)
        ));
        sentences.extend(plan.random.then(|| {
            format!(
                "In {} fresh runs, which played no part in the search, it met the goal in {}.",
                answer.runs,
                with_interval(answer.chance, percent)
            )
        }));
        let lowest = plan
            .levers
            .iter()
            .zip(&answer.values)
            .all(|(lever, value)| lever.range.map(|range| range[0]) == value.as_f64());
        sentences.extend(
            (lowest && !plan.lower_is_stronger)
                .then(|| "That is the bottom of the range, so less may be enough.".to_owned()),
        );
    } else {
        sentences.push(format!("Nothing in the range is enough to meet {goal}."));
        let best = plan
            .tried
            .iter()
            .max_by(|a, b| a.chance.value.total_cmp(&b.chance.value))
            .filter(|best| best.chance.value > 0.0);
        sentences.extend(best.map(|best| {
            format!("The best tried was {}, which met it in {}.", describe(best), with_interval(best.chance, percent))
        }));
    }
    let row = |point: &PlanPoint| {
        vec![
            describe(point),
            with_interval(point.chance, percent),
            number(point.runs as f64),
            if point.fresh { "fresh runs" } else { "search" }.to_owned(),
        ]
    };
    let header = ["Levers", "Chance of meeting the goal", "Runs", "From"];
    page.answer(sentences);
    if !plan.frontier.is_empty() {
        page.table(&header, plan.frontier.iter().map(row));
    }
    let value = |point: &PlanPoint, lever: usize| point.values[lever].as_f64().unwrap_or(f64::NAN);
    let axis = |lever: usize| {
        plan.levers[lever]
            .range
            .map_or_else(Axis::default, |[low, high]| Axis::between(short_key(&plan.levers[lever].key), low, high))
    };
    let mut panel =
        Panel::new("Chance of meeting the goal", axis(0), Axis::between("Chance, with its 95% interval", 0.0, 1.0));
    if plan.levers.len() == 2 {
        panel = Panel::new("The frontier between the two levers", axis(0), axis(1));
        panel.line("Just enough", Colour::INK, plan.frontier.iter().map(|point| (value(point, 0), value(point, 1))));
        for point in &plan.tried {
            let (label, colour) = if point.chance.value >= plan.confidence { ("Enough", 0) } else { ("Not enough", 1) };
            panel.dots(label, Colour::series(colour), 3.0, [(value(point, 0), value(point, 1))]);
        }
    } else {
        panel.dashed(
            "Required",
            Colour::GREY,
            plan.levers[0].range.into_iter().flatten().map(|x| (x, plan.confidence)),
        );
        for point in &plan.tried {
            let (x, (label, colour)) = (
                value(point, 0),
                if point.fresh { ("Fresh runs", Colour::series(1)) } else { ("Search", Colour::series(0)) },
            );
            panel.hairline(colour, [(x, point.chance.low), (x, point.chance.high)]).dots(
                label,
                colour,
                3.0,
                [(x, point.chance.value)],
            );
        }
    }
    page.heading("The search")
        .text("It assumes that a stronger response never does worse, and spends its runs where the answer is close.");
    page.charts([panel]).table(&header, plan.tried.iter().map(row));
    page
}
