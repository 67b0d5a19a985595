//! The flags that every command shares for reading units.

use std::path::PathBuf;

use crate::Result;
use crate::engine::read_extension;
use crate::units::{Dialect, Extension, Registry};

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
