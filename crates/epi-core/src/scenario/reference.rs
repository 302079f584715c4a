//! The scenario reference, written from the schema.

use std::fmt::Write;

use serde_json::Value;

use super::key_facts::{KeyFacts, MidRun, keys_where};
use super::schema::{self, choices, describe, join, keys_of};
use super::text;

const INTRODUCTION: &str = "# Scenario reference

`cargo xtask reference` writes this page from the code. `epi schema` prints the same as a JSON Schema, for editors.

A scenario is TOML, or the same as JSON. It needs `format = 3`, a population, a disease and an introduction. A key that an
engine cannot honour is refused, unless it has its default value.

A **duration** is a number of days, or one of `{ exponential = 2.3 }`, `{ gamma = { mean = 12, sd = 2 } }`,
`{ uniform = [2, 4] }`, `{ daily = { 2 = 0.5, 3 = 0.5 } }` (whole days, by weight) and `{ histogram = { 7 = 1, 8 = 3 } }`
(the same, spread over each day). A **table** can be written out as rows, or read from a file as [files.md](files.md)
describes. With `--set`, a list's item is reached by position or name: `disease.stages.fever.days=2`.

A key that is marked *Can change in mid-run* can be given a new value by a row of `response.changes`. Every other key holds
for the whole run.

";

/// Every scenario key as Markdown tables: the basic ones, then the advanced.
pub fn reference_page() -> String {
    let mut sections = Vec::new();
    gather(String::new(), schema::root(), true, &mut sections);
    let mut page = INTRODUCTION.to_owned();
    page.push_str("## Basic keys\n\nThese are enough for most plans.\n\n");
    for section in sections.iter().filter(|section| section.basic) {
        section.write(&mut page, &sections, true);
    }
    page.push_str("## Advanced keys\n\nThese are for modellers, and for reproducing published studies.\n\n");
    for section in &sections {
        section.write(&mut page, &sections, false);
    }
    page
}

/// A table with fixed keys, or the rows of a list.
struct Section<'a> {
    name: String,
    schema: &'a Value,
    /// Whether it is basic, as are all the sections that it is in.
    basic: bool,
}

fn gather<'a>(name: String, schema: &'a Value, basic: bool, sections: &mut Vec<Section<'a>>) {
    sections.push(Section {
        name: name.clone(),
        schema,
        basic,
    });
    if sections[..sections.len() - 1]
        .iter()
        .any(|other| other.schema["properties"] == schema["properties"])
    {
        return;
    }
    for (key_name, key) in keys_of(schema) {
        let name = join(&name, key_name);
        let basic = basic && key["level"] == "basic";
        if schema::is_section(key) {
            gather(name, key, basic, sections);
        } else if schema::holds_named_sections(key) {
            gather(format!("{name}.NAME"), &key["additionalProperties"], basic, sections);
        } else if let Some(row) = schema::item(key).filter(|row| schema::is_section(row)) {
            gather(format!("{name}[]"), row, basic, sections);
        }
    }
}

impl Section<'_> {
    /// Writes its basic keys, or else the others.
    fn write(&self, page: &mut String, all: &[Self], basic: bool) {
        let wanted = |key: &Value| !schema::is_section(key) && basic == (self.basic && key["level"] == "basic");
        let rows: String = keys_of(self.schema)
            .filter(|(_, key)| wanted(key))
            .map(|(name, key)| self.row(name, key))
            .collect();
        let introduced_here = basic == self.basic;
        if rows.is_empty() && !introduced_here {
            return;
        }
        let heading = if self.name.is_empty() {
            "Top level".to_owned()
        } else {
            format!("`{}`", self.name)
        };
        let _ = writeln!(page, "### {heading}\n");
        if introduced_here {
            let _ = writeln!(
                page,
                "{}{}{}\n",
                description(self.schema),
                self.as_a_lever(),
                engines(self.schema)
            );
        }
        let first = all
            .iter()
            .find(|other| other.schema["properties"] == self.schema["properties"]);
        if let Some(first) = first.filter(|first| first.name != self.name) {
            let _ = writeln!(page, "The keys are those of `{}`.\n", first.name);
        } else if !rows.is_empty() {
            let _ = writeln!(page, "| Key | Takes | Default | Meaning |\n|---|---|---|---|\n{rows}");
        }
    }

    /// What a change of response can do to the section as a whole.
    fn as_a_lever(&self) -> &'static str {
        let can_be_added = KeyFacts::of(&self.name).is_some_and(|facts| facts.can_change());
        let can_be_lifted = !keys_where(&self.name, |facts| facts.mid_run == MidRun::ZeroLifts).is_empty();
        match (can_be_added, can_be_lifted) {
            (true, true) => " *A change can bring it in or lift it.*",
            (true, false) => " *A change can bring it in.*",
            (false, _) => "",
        }
    }

    fn row(&self, name: &str, key: &Value) -> String {
        let required = self.schema["required"]
            .as_array()
            .is_some_and(|all| all.iter().any(|other| other == name));
        let default = match key.get("default") {
            Some(value) => format!("`{}`", text::inline(value)),
            None if required => "required".to_owned(),
            None => String::new(),
        };
        let takes = if key["form"] == "duration" {
            "a duration".to_owned()
        } else {
            describe(key)
        };
        let mut meaning = description(key).to_owned();
        for choice in choices(key).filter(|choice| choice.get("const").is_some() && !std::ptr::eq(*choice, key)) {
            let _ = write!(meaning, "<br>`{}`: {}", choice["const"], description(choice));
        }
        if KeyFacts::of(&join(&self.name, name)).is_some_and(|facts| facts.can_change()) {
            meaning.push_str(" *Can change in mid-run.*");
        }
        format!("| `{name}` | {takes} | {default} | {meaning}{} |\n", engines(key))
    }
}

fn description(schema: &Value) -> &str {
    schema["description"].as_str().unwrap_or_default()
}

fn engines(schema: &Value) -> String {
    let names = schema["engines"]
        .as_array()
        .map(|names| names.iter().filter_map(Value::as_str).collect::<Vec<_>>());
    names.map_or(String::new(), |names| format!(" *Engines: {}.*", names.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_planners_keys_come_before_a_papers() {
        let page = reference_page();
        let (basic, advanced) = page.split_once("## Advanced keys").unwrap();
        let basic_keys = basic.lines().filter(|line| line.starts_with("| `")).count();
        assert!(
            basic_keys <= 65,
            "{basic_keys} keys are too many for a newcomer to read"
        );
        assert!(basic.contains("| `visits_per_day` |") && basic.contains("| `r0` |"));
        for key in ["found_afresh", "shielding", "first_order"] {
            assert!(!basic.contains(key) && advanced.contains(&format!("| `{key}` |")));
        }
    }

    #[test]
    fn it_says_which_keys_can_change_in_mid_run() {
        let page = reference_page();
        let row = |key: &str| {
            page.lines()
                .find(|line| line.starts_with(&format!("| `{key}` |")))
                .unwrap()
        };
        assert!(row("wastage").contains("Can change in mid-run"));
        assert!(!row("stock").contains("Can change in mid-run"));
    }
}
