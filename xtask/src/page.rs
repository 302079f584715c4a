//! The app as one HTML file, with the engines inside it as WebAssembly.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::root;

const TARGET: &str = "wasm32-unknown-unknown";

/// The folder of another toolchain to build with, where the usual one cannot be given the target.
fn other_toolchain() -> Option<PathBuf> {
    std::env::var_os("EPI_BROWSER_TOOLCHAIN")
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from)
}

fn tool(name: &str) -> PathBuf {
    other_toolchain().map_or_else(|| name.into(), |folder| folder.join("bin").join(name))
}

fn compile() -> Result<PathBuf> {
    let asked = Command::new(tool("rustc"))
        .args(["--print", "target-libdir", "--target", TARGET])
        .output()
        .context("running rustc")?;
    ensure!(
        Path::new(String::from_utf8_lossy(&asked.stdout).trim()).exists(),
        "Rust cannot build for the browser here yet\n  fix: rustup target add {TARGET}\n  or set EPI_BROWSER_TOOLCHAIN to a toolchain's folder, such as the one that .ci/browser-toolchain installs and prints"
    );
    let folder = root().join("target/browser");
    let mut cargo = Command::new(tool("cargo"));
    cargo
        .args([
            "build",
            "--locked",
            "--profile",
            "page",
            "--package",
            "epi-wasm",
            "--target",
            TARGET,
            "--target-dir",
        ])
        .arg(&folder);
    // The file is for handing on, so it must not hold the folders that it was built in.
    let folders = [
        Some(root().to_owned()),
        std::env::var_os("CARGO_HOME")
            .map(PathBuf::from)
            .or(std::env::home_dir()),
    ];
    let mut flags: Vec<String> = folders
        .into_iter()
        .flatten()
        .map(|folder| format!("--remap-path-prefix={}=", folder.display()))
        .collect();
    flags.extend(["-Ctarget-feature=+simd128", "-Clink-arg=-zstack-size=8388608"].map(str::to_owned));
    cargo
        .env("RUSTC", tool("rustc"))
        .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
        .current_dir(root());
    if other_toolchain().is_some() {
        cargo.env("CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER", "cc");
    }
    ensure!(cargo.status()?.success(), "the engines did not build for the browser");
    Ok(folder.join(TARGET).join("page/epi_wasm.wasm"))
}

pub(crate) fn page(out: &Path) -> Result<()> {
    let mut bindings = wasm_bindgen_cli_support::Bindgen::new();
    bindings
        .input_path(compile()?)
        .no_modules(true)?
        .remove_name_section(true)
        .remove_producers_section(true)
        .typescript(false);
    let mut bound = bindings.omit_default_module_path(true).generate_output()?;
    let mut zipped = GzEncoder::new(Vec::new(), Compression::default());
    zipped.write_all(&bound.wasm_mut().emit_wasm())?;
    let licences = crate::notices::licences(&["epi-wasm"], TARGET)?;
    let page = epi_app::page_with_notices(epi_app::Engines::Inside(bound.js(), &zipped.finish()?), &licences);
    out.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    std::fs::write(out, &page).with_context(|| format!("writing {}", out.display()))?;
    println!("{} ({:.1} MB)", out.display(), page.len() as f64 / 1e6);
    Ok(())
}
