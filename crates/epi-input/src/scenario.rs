//! A scenario file, with what it extends and the tables that it names.

use std::path::{Path, PathBuf};

use epi_core::scenario::{Item, Node};
use epi_core::{Document, InputError, Origin, Scenario};

use crate::{files, readers};

const MOST_EXTENDED: usize = 32;

/// A `KEY=VALUE`, and how errors should name it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Override {
    assignment: String,
    label: String,
}

impl Override {
    /// An override whose value is written as in TOML.
    pub fn new(assignment: impl Into<String>, label: impl Into<String>) -> Self {
        Self { assignment: assignment.into(), label: label.into() }
    }
}

/// Reads a TOML or JSON scenario, applies the overrides in order, and validates it.
pub fn load(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Scenario, InputError> {
    finish(open(path.as_ref(), &mut Vec::new())?, overrides)
}

/// The same for text, as if it had been read from `path`.
pub fn load_text(text: &str, path: impl AsRef<Path>, overrides: &[Override]) -> Result<Scenario, InputError> {
    finish(parse(text, path.as_ref(), &mut Vec::new())?, overrides)
}

/// A scenario that is already loaded, with more overrides.
pub fn change(scenario: &Scenario, overrides: &[Override]) -> Result<Scenario, InputError> {
    finish(scenario.document().clone(), overrides)
}

fn finish(mut document: Document, overrides: &[Override]) -> Result<Scenario, InputError> {
    overrides.iter().try_for_each(|change| document.assign(&change.assignment, &change.label))?;
    readers::read_tables(&mut document)?;
    document.validate()
}

fn open(path: &Path, chain: &mut Vec<PathBuf>) -> Result<Document, InputError> {
    let bytes = files::read(path, files::MOST_SCENARIO_BYTES)?;
    let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if chain.contains(&identity) || chain.len() > MOST_EXTENDED {
        let names: Vec<_> = chain
            .iter()
            .chain([&identity])
            .map(|path| path.file_name().unwrap_or_default().to_string_lossy())
            .collect();
        let fault = if chain.contains(&identity) {
            "in a circle".to_owned()
        } else {
            format!("beyond the limit of {MOST_EXTENDED} files")
        };
        return Err(InputError::new(
            format!("scenarios extend each other {fault}: {}", names.join(" extends ")),
            "remove one `extends`",
        ));
    }
    chain.push(identity);
    parse(&files::decode(&bytes, None, &path.to_string_lossy())?.0, path, chain)
}

fn parse(text: &str, path: &Path, chain: &mut Vec<PathBuf>) -> Result<Document, InputError> {
    let name = path.to_string_lossy();
    let mut document = if text.trim_start().starts_with('{') {
        Document::from_json(text, &name)
    } else {
        Document::from_toml(text, &name)
    }?;
    document.take("$schema");
    let Some(extends) = document.take("extends") else { return Ok(document) };
    let located =
        |error: InputError| if error.origin.is_some() { error } else { error.for_key("extends").at(&extends.origin) };
    let Item::Text(base) = &extends.item else {
        return Err(located(InputError::new("this is not a file name", "write extends = \"base.toml\"")));
    };
    Ok(document.over(open(&beside(&extends, base), chain).map_err(located)?))
}

/// A path as written in `node`: relative to the file that it was written in, or else to the working folder.
pub(crate) fn beside(node: &Node, written: &str) -> PathBuf {
    let folder = match &node.origin {
        Origin::Line(file, _) | Origin::File(file) => Path::new(&**file).parent().unwrap_or(Path::new("")),
        _ => Path::new(""),
    };
    let as_written = folder.join(written);
    if as_written.exists() { as_written } else { folder.join(written.replace('\\', "/")) }
}
