//! What was read, and what the engine made of it.

use epi_core::message::Reader;
use epi_core::{CaseSeries, Fact, InputError, Scenario};
use serde_json::{Value, json};

use crate::report::warnings_for;

/// Builds the scenario's engine, so that every check is made, and describes the result.
pub fn describe(scenario: &Scenario) -> Result<Value, InputError> {
    describe_for(scenario, Reader::Terminal)
}

/// The same, in the words of one reader.
#[doc(hidden)]
pub fn describe_for(scenario: &Scenario, reader: Reader) -> Result<Value, InputError> {
    crate::memory::check_memory(scenario)?;
    let engine = epi_study::prepare(scenario)?;
    let people = scenario.people();
    let groups: Value = people
        .groups()
        .iter()
        .map(|group| json!({ "name": group.name, "size": group.size }))
        .collect();
    let places: Value = scenario
        .places()
        .rows
        .iter()
        .map(|row| json!({ "name": row.name, "size": row.size }))
        .collect();
    let name = |place: usize| &scenario.places().rows[place].name;
    let commuting: Value = epi_core::regional::commuters(scenario.places())
        .into_iter()
        .map(|(home, work, people)| json!({ "home": name(home), "work": name(work), "people": people }))
        .collect();
    let contacts = people.contacts(|_| 1.0);
    let contact_rows: Vec<&[f64]> = (0..contacts.size()).map(|row| contacts.row(row)).collect();
    Ok(json!({
        "name": scenario.name,
        "engine": scenario.run.engine.name(),
        "population": { "size": people.size(), "groups": groups, "contacts": contact_rows },
        "places": places,
        "commuting": commuting,
        "r0": engine.r0(),
        "days": scenario.run.days,
        "replicates": engine.layout().replicates(scenario.run.replicates),
        "outcomes": engine.layout().outcome_names(),
        "facts": facts_for(&[engine.facts(), scenario.assumptions()].concat(), reader),
        "notice": scenario.format_notice(),
        "files": facts_for(scenario.readings(), reader),
        "doubts": warnings_for(&epi_study::Review::new(scenario, &*engine).warnings(), reader),
        "warnings": scenario.warnings().iter().map(|warning| warning.worded(reader).to_string()).collect::<Vec<_>>(),
    }))
}

fn facts_for(facts: &[Fact], reader: Reader) -> Value {
    facts
        .iter()
        .map(|fact| json!({ "subject": fact.subject, "text": fact.worded(reader) }))
        .collect()
}

/// Case data, period by period, with `reading` to say how its file was read. Unknown cases are null.
pub fn describe_cases(cases: &CaseSeries, reading: &Fact) -> Value {
    describe_cases_for(cases, reading, Reader::Terminal)
}

/// The same, in the words of one reader.
#[doc(hidden)]
pub fn describe_cases_for(cases: &CaseSeries, reading: &Fact, reader: Reader) -> Value {
    let doubts: Vec<String> = cases
        .doubt_messages()
        .iter()
        .map(|doubt| doubt.worded(reader))
        .collect();
    let mut periods = Vec::new();
    for (position, period) in cases.periods.iter().enumerate() {
        let count = cases.known(position).map(|count| count as u64);
        periods.push(json!({ "first_day": period.first_day, "days": period.days, "cases": count }));
    }
    json!({
        "total": cases.total() as u64,
        "first_date": cases.first_date,
        "periods": periods,
        "opens_part_way": cases.opens_part_way,
        "undated": cases.undated,
        "read": reading.worded(reader),
        "doubts": doubts,
    })
}

/// The same, with what a line list says of each case.
#[doc(hidden)]
pub fn describe_case_data(cases: &epi_input::CaseData, reader: Reader) -> Value {
    let describe = |record: &epi_input::CaseRecord| {
        json!({
            "onset": record.onset,
            "report": record.report,
            "outcome_date": record.outcome_date,
            "died": record.died,
            "place": record.place,
            "age": record.age,
        })
    };
    let mut described = describe_cases_for(&cases.series, &cases.reading, reader);
    if !cases.records.is_empty() {
        described["records"] = cases.records.iter().map(describe).collect();
    }
    described
}
