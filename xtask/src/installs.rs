//! `cargo xtask installs`: each way of installing must run a whole country to its report, from an empty folder.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::root;

/// What turns the starter's city into a country.
const GERMANY: &[&str] = &[
    "--set",
    "population.country=DEU",
    "--set",
    "population.size=false",
    "--set",
    "travel.network=regions",
];

#[derive(Debug, Clone, Copy, ValueEnum)]
pub(crate) enum InstallMethod {
    /// `cargo install --git`, from the last commit
    CargoGit,
    /// The crates that `cargo package --workspace` builds
    Crates,
    /// `pip install` of the wheel
    Wheel,
    /// `pip install` from a git URL, from the last commit
    PipGit,
}

/// The ways share the workspace's target folder, which saves building the libraries again for each.
fn run(folder: &Path, program: impl AsRef<std::ffi::OsStr>, arguments: &[&str]) -> Result<()> {
    let mut command = Command::new(program);
    let status = command
        .args(arguments)
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", root().join("target"))
        .status();
    ensure!(
        status
            .with_context(|| format!("{command:?} cannot be started"))?
            .success(),
        "{command:?} failed"
    );
    Ok(())
}

pub(crate) fn check(methods: &[InstallMethod]) -> Result<()> {
    for &method in if methods.is_empty() {
        InstallMethod::value_variants()
    } else {
        methods
    } {
        let home = tempfile::tempdir()?;
        let empty = tempfile::tempdir()?;
        let epi = install(method, home.path())?;
        run(empty.path(), &epi, &["init"])?;
        run(
            empty.path(),
            &epi,
            &[&["run", "scenario.toml", "--replicates", "2"], GERMANY].concat(),
        )?;
        let report = std::fs::read_to_string(empty.path().join("results/scenario/report.html"))?;
        ensure!(
            report.contains("<svg") && report.contains("Berlin"),
            "{method:?}: the report has no charts, or no regions"
        );
        ensure!(
            app_address(&epi, empty.path())?.starts_with("http://127.0.0.1:"),
            "{method:?}: the app did not start"
        );
        println!("{method:?}: installed, ran a whole country to its report, and started the app");
    }
    Ok(())
}

fn app_address(epi: &Path, folder: &Path) -> Result<String> {
    let mut app = Command::new(epi)
        .args(["app", "--no-open"])
        .current_dir(folder)
        .stdout(Stdio::piped())
        .spawn()?;
    let first_line = app
        .stdout
        .take()
        .and_then(|output| BufReader::new(output).lines().next());
    app.kill()?;
    app.wait()?;
    Ok(first_line.transpose()?.unwrap_or_default())
}

fn install(method: InstallMethod, home: &Path) -> Result<PathBuf> {
    let url = format!("file://{}", root().display());
    let cargo = env!("CARGO");
    let pip = home.join("bin/pip");
    if matches!(method, InstallMethod::Wheel | InstallMethod::PipGit) {
        run(home, "python3", &["-m", "venv", "."])?;
    }
    match method {
        InstallMethod::CargoGit => run(
            home,
            cargo,
            &[
                "install", "--quiet", "--locked", "--root", ".", "--git", &url, "epi-cli",
            ],
        )?,
        InstallMethod::Crates => {
            let unpublished = ["xtask", "epi-tests", "epi-python", "epi-released", "epi-wasm"]
                .map(|name| ["--exclude", name])
                .concat();
            run(
                root(),
                cargo,
                &[
                    &["package", "--quiet", "--workspace", "--no-verify", "--allow-dirty"],
                    &unpublished[..],
                ]
                .concat(),
            )?;
            unpack_crates(home)?;
            run(
                home,
                cargo,
                // What is in doubt is whether the packages are whole, which needs no optimising.
                &[
                    "install",
                    "--quiet",
                    "--debug",
                    "--root",
                    ".",
                    "--path",
                    concat!("epi-cli-", env!("CARGO_PKG_VERSION")),
                ],
            )?;
        }
        InstallMethod::Wheel => {
            run(
                home,
                &pip,
                &["wheel", "--quiet", "--no-deps", &root().to_string_lossy()],
            )?;
            let wheel = std::fs::read_dir(home)?
                .flatten()
                .map(|entry| entry.file_name().to_string_lossy().into_owned())
                .find(|name| name.ends_with(".whl"));
            run(
                home,
                &pip,
                &[
                    "install",
                    "--quiet",
                    &wheel
                        .filter(|name| name.contains("abi3"))
                        .context("no abi3 wheel was built")?,
                ],
            )?;
        }
        InstallMethod::PipGit => run(home, &pip, &["install", "--quiet", &format!("git+{url}")])?,
    }
    Ok(home.join("bin/epi"))
}

/// Unpacks the packaged crates as a workspace in which they stand in for the registry's.
fn unpack_crates(home: &Path) -> Result<()> {
    let suffix = concat!("-", env!("CARGO_PKG_VERSION"), ".crate");
    let mut patches = String::new();
    for archive in std::fs::read_dir(root().join("target/package"))?.flatten() {
        if let Some(name) = archive.file_name().to_string_lossy().strip_suffix(suffix) {
            run(home, "tar", &["xzmf", &archive.path().to_string_lossy()])?;
            for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
                let packaged = std::fs::read(home.join(format!("{name}-{}/{licence}", env!("CARGO_PKG_VERSION"))));
                ensure!(
                    packaged.ok() == Some(std::fs::read(root().join(licence))?),
                    "{name} lacks {licence}"
                );
            }
            patches += &format!("{name} = {{ path = \"{name}-{}\" }}\n", env!("CARGO_PKG_VERSION"));
        }
    }
    std::fs::write(
        home.join("Cargo.toml"),
        format!(
            "[workspace]\nresolver = \"3\"\nmembers = [\"epi-*\"]\n\n[profile.dev]\ndebug = false\n\n[patch.crates-io]\n{patches}"
        ),
    )?;
    std::fs::copy(root().join("Cargo.lock"), home.join("Cargo.lock"))?;
    Ok(())
}
