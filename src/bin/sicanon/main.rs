//! The `sicanon` command.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::keep_freed_memory();
    sicanon::silence_decoder_panics();
    sicanon::cli::main(std::env::args_os()).into()
}
