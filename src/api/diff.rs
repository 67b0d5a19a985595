//! Two stores, runs or bundles, compared.

use std::path::Path;

use crate::Result;
use crate::audit::Past;
use crate::base::Temporary;
use crate::bundle::unpacked_store;
use crate::export::{Difference, compare};
use crate::read::InputFile;
use crate::settings::DiffOptions;
use crate::store::{Area, Reader};

/// Compares two stores row by row, in their units and against their uncertainties.
///
/// Each is a store or a bundle. With `@N` after its name, it is taken as it was after run `N`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = |name: &str| folder.path().join(name);
/// for depth in ["10", "11"] {
///     std::fs::write(path("log.csv"), format!("depth [m],depth_u [m]\n{depth},0.1\n"))?;
///     sicanon::Normalizer::new().reread(true).files([path("log.csv")], path("store"))?;
/// }
///
/// let found = sicanon::diff(&path("store@1"), &path("store"), &Default::default())?;
///
/// let depth = &found.tables[0].columns[0];
/// assert_eq!((depth.significant, depth.largest[0].difference), (1, Some(1.0)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn diff(first: &Path, second: &Path, options: &DiffOptions) -> Result<Difference> {
    let (first, second) = (Side::open(first, options)?, Side::open(second, options)?);
    compare([first.store(), second.store()], options)
}

struct Side {
    present: Reader,
    past: Option<Past>,
    _unpacked: Option<Temporary>,
}

impl Side {
    fn open(given: &Path, options: &DiffOptions) -> Result<Self> {
        let numbered = given.to_str().filter(|_| !given.exists()).and_then(|text| text.rsplit_once('@'));
        let numbered = numbered.and_then(|(path, run)| Some((Path::new(path), Some(run.parse().ok()?))));
        let (path, run) = numbered.unwrap_or((given, None));
        let file = InputFile::at("", path);
        let bundle = file.exists().unwrap_or(false).then(|| unpacked_store(file.local()?)).transpose()?;
        let present = Reader::open(bundle.as_ref().map_or(path, |(_, store)| store))?;
        let area = options.table.clone().map(Area::Aggregate);
        let past = run.map(|run| Past::after(run, &present, area.as_ref(), None)).transpose()?;
        Ok(Self { present, past, _unpacked: bundle.map(|(folder, _)| folder) })
    }

    fn store(&self) -> &Reader {
        self.past.as_ref().map_or(&self.present, |past| &past.store)
    }
}
