//! The `sicanon` command.

/// Planning a small file is mostly small allocations, which this serves in half the time of glibc's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sicanon::silence_decoder_panics();
    sicanon::cli::main(std::env::args_os()).into()
}
