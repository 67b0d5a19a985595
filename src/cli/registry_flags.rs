//! The flags that every command shares for reading units.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::units::{Dialect, Extension, LONGEST_EXTENSION, Registry};
use crate::{Error, Result};

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading units")]
pub(super) struct RegistryFlags {
    /// A YAML file of your own units and header words; may be repeated
    #[arg(long = "registry", value_name = "FILE")]
    pub(super) registries: Vec<PathBuf>,
    /// The notation that units are written in
    #[arg(long, value_enum, default_value = "everyday")]
    pub(super) dialect: Dialect,
    /// The pressure that makes a gauge pressure absolute, such as '101325 Pa'
    #[arg(long, value_name = "PRESSURE")]
    pub(super) ambient: Option<String>,
    /// What a bare dB is relative to, such as '20 uPa'
    #[arg(long, value_name = "QUANTITY")]
    pub(super) reference: Option<String>,
}

impl RegistryFlags {
    pub(super) fn load(&self) -> Result<Registry> {
        Registry::load(&self.extensions()?)
    }

    pub(super) fn extensions(&self) -> Result<Vec<Extension>> {
        self.registries.iter().map(|path| read_extension(path)).collect()
    }
}

/// The extension is named without its folders, since the name enters the ledger.
pub(crate) fn read_extension(path: &Path) -> Result<Extension> {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
    let mut bytes = Vec::new();
    // One byte past the limit is enough for the registry to refuse it.
    let read =
        File::open(path).and_then(|file| file.take(LONGEST_EXTENSION as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Error::io("read", path, cause))?;
    match String::from_utf8(bytes) {
        Ok(text) => Ok(Extension { name, text }),
        Err(_) => Err(Error::unit("a registry file must be UTF-8 text").in_file(name)),
    }
}
