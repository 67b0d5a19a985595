//! `sicanon._native`: carries arguments and results between Python and `sicanon::binding`, and decides nothing.

mod attend;
mod cluster;
mod convert;
mod errors;
mod import;
mod rows;
mod runs;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::Write;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::cluster::{FixedPlan, fix_plan, perform};
    #[pymodule_export]
    use crate::convert::{Converter, in_base_units};
    #[pymodule_export]
    use crate::rows::Rows;
    #[pymodule_export]
    use crate::runs::{Outcome, call, forecast, normalize_files, normalize_frame, read, run, view};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        sicanon::silence_decoder_panics();
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        let code = py.detach(|| sicanon::cli::main(arguments));
        // Only a Rust program does this by itself when it ends.
        let _ = std::io::stdout().flush();
        code
    }
}
