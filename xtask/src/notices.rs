//! The licences of the code that a download holds.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::root;

/// What Cargo prints for the workspace.
fn ask_cargo(arguments: &[&str]) -> Result<String> {
    let output = Command::new(env!("CARGO"))
        .args(arguments)
        .arg("--locked")
        .current_dir(root())
        .output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// The name and version of each crate that some of ours link, with all their features.
fn linked(packages: &[&str], target: &str) -> Result<BTreeSet<String>> {
    let mut crates = BTreeSet::new();
    for package in packages {
        let edges = ["--edges", "normal,no-proc-macro", "--prefix", "none", "--all-features"];
        let tree = ask_cargo(&[&["tree", "--package", package, "--target", target], &edges[..]].concat())?;
        for line in tree.lines() {
            crates.insert(Vec::from_iter(line.split(' ').take(2)).join(" "));
        }
    }
    Ok(crates)
}

/// The texts that a crate asks to have passed on. Where it offers a choice, we take the MIT licence.
fn texts_in(folder: &Path, licence: &str) -> Result<Vec<String>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder)?.flatten() {
        let name = entry.file_name().to_string_lossy().to_uppercase();
        let is_notice = ["LICEN", "COPYING", "COPYRIGHT", "NOTICE"]
            .iter()
            .any(|start| name.starts_with(start));
        if is_notice && entry.path().is_file() {
            files.insert(name, entry.path());
        }
    }
    if !licence.contains(" AND ") && files.keys().any(|name| name.contains("MIT")) {
        files.retain(|name, _| !name.contains("APACHE"));
    }
    let read = |path| Ok(String::from_utf8_lossy(&fs::read(path)?).trim().replace("\r\n", "\n"));
    files.into_values().map(read).collect()
}

/// Our own licence, and then each text once, under the names of the crates that have it.
pub(crate) fn licences(packages: &[&str], target: &str) -> Result<String> {
    let linked = linked(packages, target)?;
    let mut arguments = vec!["metadata", "--format-version", "1", "--all-features"];
    arguments.extend(["--filter-platform", target]);
    let metadata: Value = serde_json::from_str(&ask_cargo(&arguments)?)?;
    let mut users: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().context("Cargo listed no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !linked.contains(&name) {
            continue;
        }
        let folder = Path::new(field("manifest_path"))
            .parent()
            .context("a crate has no folder")?;
        let mut texts = texts_in(folder, field("license"))?;
        if texts.is_empty() {
            ensure!(!field("license").is_empty(), "{name} states no licence");
            texts.push(format!(
                "The package has no text of its licence. Its source is at {}",
                field("repository")
            ));
        }
        for text in texts {
            users
                .entry(text)
                .or_default()
                .push(format!("{name} ({})", field("license")));
        }
    }
    let own = fs::read_to_string(root().join("LICENSE-MIT"))?;
    let mut notices = format!("# Licences\n\n## epi (MIT OR Apache-2.0)\n\n{own}");
    let mut sections = Vec::from_iter(users.into_iter().map(|(text, names)| (names.join(", "), text)));
    sections.sort();
    for (names, text) in sections {
        write!(notices, "\n## {names}\n\n{text}\n")?;
    }
    Ok(notices)
}

/// For the command and the Python package, as they are built on this machine.
pub(crate) fn write(out: &Path) -> Result<()> {
    let version = Command::new(env!("CARGO")).arg("-vV").output()?.stdout;
    let version = String::from_utf8(version)?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: "));
    let notices = licences(&["epi-cli", "epi-python"], host.context("Cargo named no host")?)?;
    fs::write(out, notices).with_context(|| format!("writing {}", out.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_linked_crates_are_named_with_their_texts_and_no_others() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("notices");
        write(&file).unwrap();
        let notices = fs::read_to_string(file).unwrap();
        for name in [
            "pyo3 v",
            "parquet v",
            "resvg v",
            "Permission is hereby granted",
            "Apache Arrow",
        ] {
            assert!(notices.contains(name), "{name}");
        }
        assert!(!notices.contains("polars v"));
    }
}
