//! The `epi` command, built beside the tests: Cargo offers a test only the binaries of its own package.

fn main() -> std::process::ExitCode {
    epi_cli::main(std::env::args_os()).into()
}
