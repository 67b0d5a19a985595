//! A store's tables in a display profile's units, for the plots.

use std::fs::File;

use crate::base::Temporary;
use crate::export::{Profile, View, Wishes, write_parquet};
use crate::store::{Located, StoredTable};
use crate::units::Registry;
use crate::{Error, Result};

pub(super) struct Profiled {
    wishes: Wishes,
    registry: Registry,
    folder: Temporary,
}

impl Profiled {
    pub(super) fn new((profile, registry): (Profile, Registry)) -> Result<Self> {
        let folder = Temporary::folder()?;
        Ok(Self { wishes: Wishes { profile: Some(profile), ..Wishes::default() }, registry, folder })
    }

    pub(super) fn name(&self) -> &str {
        self.wishes.profile.as_ref().map_or("", Profile::name)
    }

    /// It lasts as long as `self`. With `by_file`, its rows can still be told apart by their files.
    pub(super) fn table(&self, table: &StoredTable, by_file: bool) -> Result<StoredTable> {
        let exported = |(source, part): (Option<String>, StoredTable)| {
            let unwritable = |cause| Error::io("write to", self.folder.path(), cause);
            let kept = tempfile::NamedTempFile::new_in(self.folder.path()).and_then(|file| Ok(file.keep()?));
            let ((mut file, path), rows): ((File, _), _) = (kept.map_err(unwritable)?, part.rows());
            write_parquet(
                &View::new(part, &self.wishes, self.registry.clone())?,
                Default::default(),
                &mut file,
            )?;
            Ok(Located::scratch(path, source, rows))
        };
        let parts =
            if by_file || table.rows() == 0 { table.by_source() } else { vec![(None, table.clone())] };
        StoredTable::of_located(parts.into_iter().map(exported).collect::<Result<_>>()?)
    }
}
