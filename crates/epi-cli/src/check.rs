//! What `epi check` prints.

use std::fmt::Write;

use anyhow::Result;
use epi_core::message::Reader;
use epi_core::{CaseSeries, Fact, Scenario};
use epi_input::CaseData;
use jiff::Span;
use jiff::civil::Date;

use crate::terminal::print;

pub(crate) fn check(scenario: &Scenario, cases: Option<&CaseData>, json: bool) -> Result<()> {
    let mut described = epi_workflow::describe(scenario)?;
    if let Some(cases) = cases {
        described["cases"] = epi_workflow::describe_case_data(cases, Reader::Terminal);
    }
    if json {
        print(&format!("{described:#}\n"));
        return Ok(());
    }
    let groups: Vec<String> = scenario
        .people()
        .groups()
        .iter()
        .map(|group| format!("{} {}", group.name, group.size))
        .collect();
    let r0 = described["r0"]
        .as_f64()
        .map_or("not defined for a written-out model".to_owned(), |r0| {
            format!("{r0:.3}")
        });
    let mut text = format!(
        "The scenario can be run.\nEngine: {}, {} runs of {} days\n",
        scenario.run.engine.name(),
        described["replicates"],
        scenario.run.days
    );
    writeln!(
        text,
        "Population: {}\nGroups: {}\nR0: {r0}",
        scenario.people().size(),
        groups.join(", ")
    )?;
    for fact in ["facts", "files"]
        .into_iter()
        .filter_map(|list| described[list].as_array())
        .flatten()
    {
        writeln!(
            text,
            "{}: {}",
            fact["subject"].as_str().unwrap_or_default(),
            fact["text"].as_str().unwrap_or_default()
        )?;
    }
    for doubt in described["doubts"].as_array().into_iter().flatten() {
        writeln!(text, "Warning: {}", doubt["text"].as_str().unwrap_or_default())?;
    }
    if let Some(cases) = cases {
        write_cases(&mut text, &cases.series, &cases.reading)?;
    }
    print(&text);
    Ok(())
}

fn write_cases(text: &mut String, cases: &CaseSeries, reading: &Fact) -> std::fmt::Result {
    writeln!(text, "\n{}: {}\n\nFrom        Days  {0}", reading.subject, reading.text)?;
    let first_date = cases.first_date.as_ref().and_then(|date| date.parse::<Date>().ok());
    for (position, period) in cases.periods.iter().enumerate() {
        let from = match first_date {
            Some(first) => first
                .saturating_add(Span::new().days(period.first_day as i64))
                .to_string(),
            None => format!("day {}", period.first_day),
        };
        let count = cases
            .known(position)
            .map_or("unknown".to_owned(), |count| count.to_string());
        let earlier = if position == 0 && cases.opens_part_way {
            ", with all before"
        } else {
            ""
        };
        writeln!(text, "{from:<10}  {:>4}  {count}{earlier}", period.days)?;
    }
    let undated = if cases.undated > 0 {
        format!(", and {} undated", cases.undated)
    } else {
        String::new()
    };
    writeln!(
        text,
        "In all: {} {} in {} days{undated}",
        cases.total(),
        reading.subject.to_lowercase(),
        cases.days()
    )?;
    for doubt in &cases.doubts {
        writeln!(text, "Warning: {doubt}")?;
    }
    Ok(())
}
