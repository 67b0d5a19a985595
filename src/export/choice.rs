//! From what the user asks for to a view: the table, its rows, the registry and the profile.

use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use arrow_buffer::BooleanBufferBuilder;

use super::display_plan::Wishes;
use super::profile::Profile;
use super::view::View;
use crate::base::{counted, phrase, setting};
use crate::ops::meeting;
use crate::pipeline::extensions;
use crate::read::load_registry;
use crate::settings::{ProfileOptions, ViewOptions};
use crate::store::{Area, Reader, StoredTable};
use crate::units::Registry;
use crate::{Error, Result};

/// The largest profile file, in bytes.
const LONGEST: u64 = 1 << 20;

/// With the user's own units that the newest file of a store was made with.
pub(crate) fn registry_of(store: &Reader) -> Result<Registry> {
    let newest = store.state().files().map(|file| file.run).max();
    Registry::load(&newest.map(|run| extensions(&store.run(run)?)).transpose()?.unwrap_or_default())
}

/// Where a run's pipeline was, provided that the store has not moved away from it.
pub(crate) fn pipeline_folder(store: &Reader, run: &crate::store::RecordedRun) -> std::path::PathBuf {
    let root = crate::read::root_of(store.folder(), None).unwrap_or_default();
    root.join(run.started.settings["folder"].as_str().unwrap_or_default())
}

impl ProfileOptions {
    pub(crate) fn load(&self, registry: &Registry) -> Result<Option<Profile>> {
        let Some(name) = &self.profile else {
            let idle = [("alternative_units", self.alternative_units), ("unrounded", self.unrounded)]
                .into_iter()
                .find(|it| it.1);
            return idle.map_or(Ok(None), |(name, _)| {
                Err(Error::usage(phrase!("{} needs {}", setting(name), setting("profile"))))
            });
        };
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

    /// A whole table under this profile.
    pub(crate) fn view(&self, store: &Reader, area: &Area) -> Result<View> {
        ViewOptions { display: self.clone(), ..ViewOptions::default() }
            .show(store, StoredTable::open(store, area)?)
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

impl ViewOptions {
    pub(crate) fn area(&self) -> Area {
        match &self.table {
            Some(name) => Area::Aggregate(name.clone()),
            None if self.rejects => Area::Rejects,
            None => Area::Data,
        }
    }

    /// `store` is as it was after the run that is asked for.
    pub(crate) fn open(&self, store: &Reader) -> Result<View> {
        let table = StoredTable::open(store, &self.area())?;
        self.show(store, if self.rejects { table.or_empty(crate::convert::rejects::schema()) } else { table })
    }

    pub(super) fn show(&self, store: &Reader, table: StoredTable) -> Result<View> {
        if self.table.is_some() && self.rejects {
            return Err(Error::usage(phrase!(
                "{} and {} name two tables",
                setting("table"),
                setting("rejects")
            )));
        }
        if self.source_files && self.area() != Area::Data {
            return Err(Error::usage(phrase!("{} is for the main table only", setting("source_files"))));
        }
        let registry =
            if self.registry.is_empty() { registry_of(store)? } else { load_registry(&self.registry, &[])? };
        let wishes = Wishes {
            profile: self.display.load(&registry)?,
            units: self.unit.clone(),
            columns: self.column.clone(),
            precision: self.precision,
            dialect: self.dialect.unwrap_or_default(),
            ambient: self.ambient.clone(),
            reference: self.reference.clone(),
        };
        let table = if self.source_files { table.with_source_files()? } else { table };
        View::new(self.chosen_rows(table, &registry)?, &wishes, registry)
    }

    fn chosen_rows(&self, table: StoredTable, registry: &Registry) -> Result<StoredTable> {
        let numbers = self.row.as_deref().map(ranges).transpose()?;
        if numbers.is_none() && self.r#where.is_none() {
            return Ok(table);
        }
        let (mut kept, mut met) = (BooleanBufferBuilder::new(0), 0);
        let mut add = |meets: bool| {
            met += u64::from(meets);
            kept.append(
                meets && numbers.as_ref().is_none_or(|all| all.iter().any(|range| range.contains(&met))),
            );
        };
        match &self.r#where {
            Some(condition) => {
                meeting(condition, &table, registry, add).map_err(|error| match error.kind() {
                    crate::ErrorKind::Pipeline | crate::ErrorKind::Unit => {
                        Error::usage(phrase!("in {}, {}", setting("where"), error.to_string()))
                            .with_any_help(error.remedy())
                    }
                    _ => error,
                })?
            }
            None => (0..table.rows()).for_each(|_| add(true)),
        }
        match numbers.iter().flatten().find(|range| *range.start() > met) {
            Some(range) => {
                Err(Error::usage(format!("there is no row {} among {}", range.start(), counted(met, "row"))))
            }
            None => Ok(table.keeping(kept.finish())),
        }
    }
}

fn ranges(text: &str) -> Result<Vec<RangeInclusive<u64>>> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
            .filter(|it| *it.start() > 0 && !it.is_empty())
    };
    let wrong = || {
        Error::usage(phrase!(
            "{} takes rows from 1, as in `1-10,15`, and not {}",
            setting("row"),
            format!("{text:?}")
        ))
    };
    text.split(',').map(range).collect::<Option<_>>().ok_or_else(wrong)
}
