//! The flags that choose a display profile.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::api::extensions;
use crate::export::{Profile, View, Wishes};
use crate::store::{Area, Reader, StoredTable};
use crate::units::Registry;
use crate::{Error, Result};

/// The largest profile file, in bytes.
const LONGEST: u64 = 1 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Display")]
pub(super) struct ProfileFlags {
    /// The units and digits to show: si, icao, hydrogen, or a YAML file of your own
    #[arg(long, value_name = "NAME|FILE")]
    profile: Option<String>,
    /// Use the profile's alternative units: under icao, ft, NM, kt and ft/min
    #[arg(long, requires = "profile")]
    alternative_units: bool,
    /// Use the profile's units, but keep all digits
    #[arg(long, requires = "profile")]
    unrounded: bool,
}

/// With the user's own units that the newest file of a store was made with.
pub(super) fn registry_of(store: &Reader) -> Result<Registry> {
    let newest = store.state().files().map(|file| file.run).max();
    Registry::load(&newest.map(|run| extensions(&store.run(run)?)).transpose()?.unwrap_or_default())
}

impl ProfileFlags {
    pub(super) fn is_given(&self) -> bool {
        self.profile.is_some()
    }

    pub(super) fn view(&self, store: &Reader, area: &Area) -> Result<View> {
        let registry = registry_of(store)?;
        let wishes = Wishes { profile: self.load(&registry)?, ..Wishes::default() };
        View::new(StoredTable::open(store, area)?, &wishes, registry)
    }

    pub(super) fn load(&self, registry: &Registry) -> Result<Option<Profile>> {
        let Some(name) = &self.profile else { return Ok(None) };
        let is_built_in = Profile::built_in_names().any(|known| known == name);
        let mut profile = match name.contains(['.', '/', '\\']) || (!is_built_in && Path::new(name).is_file())
        {
            true => read(Path::new(name), registry)?,
            false => Profile::built_in(name, registry)?,
        };
        if self.alternative_units {
            profile = profile.with_alternatives()?;
        }
        Ok(Some(if self.unrounded { profile.without_rounding() } else { profile }))
    }
}

fn read(path: &Path, registry: &Registry) -> Result<Profile> {
    let mut yaml = String::new();
    let read = File::open(path).and_then(|file| file.take(LONGEST + 1).read_to_string(&mut yaml));
    let profile = match read.map_err(|cause| Error::io("read", path, cause))? as u64 {
        ..=LONGEST => Profile::parse(&yaml, registry),
        _ => Err(Error::unit(format!("a profile is limited to {LONGEST} bytes"))),
    };
    profile.map_err(|error| error.in_file(path.display().to_string()))
}
