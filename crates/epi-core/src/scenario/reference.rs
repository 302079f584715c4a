//! The scenario reference, written from the schema.

use std::fmt::Write;

use serde_json::Value;

use super::schema::{self, choices, describe, join};
use super::text;

const INTRODUCTION: &str = "# Scenario reference

`cargo xtask reference` writes this page from the code. `epi schema` prints the same as a JSON Schema, for editors.

A scenario is TOML, or the same as JSON. It needs `format`, a population, a disease and an introduction. A key that an
engine cannot honour is refused, unless it has its default value.

A **duration** is a number of days, or one of `{ exponential = 2.3 }`, `{ gamma = { mean = 12, sd = 2 } }`,
`{ uniform = [2, 4] }`, `{ daily = { 2 = 0.5, 3 = 0.5 } }` (whole days, by weight) and `{ histogram = { 7 = 1, 8 = 3 } }`
(the same, spread over each day). A **table** can be written out as rows, or read from a file as [files.md](files.md)
describes. With `--set`, a list's item is reached by position or name: `disease.stages.fever.days=2`.

";

/// Every scenario key as Markdown tables.
pub fn reference_page() -> String {
    let mut page = INTRODUCTION.to_owned();
    write_section(&mut page, "", schema::root(), &mut Vec::new());
    page
}

/// The fixed keys of a section, or of the rows of a list.
fn fixed_keys(schema: &Value) -> Option<&Value> {
    let rows = schema::item(schema).filter(|item| schema::is_section(item));
    rows.or(Some(schema).filter(|schema| schema::is_section(schema)))
}

fn write_section<'a>(page: &mut String, name: &str, section: &'a Value, written: &mut Vec<(&'a Value, String)>) {
    let heading = if name.is_empty() { "Top level".to_owned() } else { format!("`{name}`") };
    let _ =
        writeln!(page, "## {heading}\n\n{}{}\n", section["description"].as_str().unwrap_or_default(), engines(section));
    if let Some((_, first)) = written.iter().find(|(keys, _)| **keys == section["properties"]) {
        let _ = writeln!(page, "The keys are those of `{first}`.\n");
        return;
    }
    written.push((&section["properties"], name.to_owned()));
    let keys = || section["properties"].as_object().into_iter().flatten();
    if keys().any(|(_, key)| !schema::is_section(key)) {
        page.push_str("| Key | Takes | Default | Meaning |\n|---|---|---|---|\n");
        for (key_name, key) in keys().filter(|(_, key)| !schema::is_section(key)) {
            let required = section["required"].as_array().is_some_and(|all| all.iter().any(|other| other == key_name));
            let absent = if required { "required" } else { "" };
            let default = key.get("default").map_or(absent.to_owned(), |value| format!("`{}`", text::inline(value)));
            let takes = if key["form"] == "duration" { "a duration".to_owned() } else { describe(key) };
            let mut meaning = key["description"].as_str().unwrap_or_default().to_owned();
            for choice in choices(key).filter(|choice| choice.get("const").is_some() && !std::ptr::eq(*choice, key)) {
                let _ = write!(
                    meaning,
                    "<br>`{}`: {}",
                    choice["const"],
                    choice["description"].as_str().unwrap_or_default()
                );
            }
            let _ = writeln!(page, "| `{key_name}` | {takes} | {default} | {meaning}{} |", engines(key));
        }
        page.push('\n');
    }
    for (key_name, key) in keys() {
        if let Some(inner) = fixed_keys(key) {
            let suffix = if schema::is_section(key) { "" } else { "[]" };
            write_section(page, &format!("{}{suffix}", join(name, key_name)), inner, written);
        }
    }
}

fn engines(schema: &Value) -> String {
    let names = schema["engines"].as_array().map(|names| names.iter().filter_map(Value::as_str).collect::<Vec<_>>());
    names.map_or(String::new(), |names| format!(" *Engines: {}.*", names.join(", ")))
}
