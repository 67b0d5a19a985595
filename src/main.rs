//! The `sicanon` command.

fn main() -> std::process::ExitCode {
    sicanon::cli::main(std::env::args_os()).into()
}
