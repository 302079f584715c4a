//! The `epi` command.

fn main() -> std::process::ExitCode {
    epi_cli::main(std::env::args_os()).into()
}
