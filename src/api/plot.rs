//! Figures.

use std::path::{Path, PathBuf};

use super::export::save;
use super::table::Snapshot;
use crate::export::plot::{Drawn, draw};
use crate::pipeline::Method;
use crate::run::Exported;
use crate::settings::PlotOptions;
use crate::store::Reader;
use crate::yaml::unknown;
use crate::{Digest, Error, Notice, Result};

/// A plot.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Figure {
    /// The picture. It needs no style sheet, script or font file.
    pub svg: String,
    /// The rows that it shows.
    pub rows: u64,
    /// The notes and warnings, such as of rows that it leaves out.
    pub notices: Vec<Notice>,
    store: PathBuf,
    head: Digest,
}

/// Draws one column of a store against another. With no rows to draw, the figure says so.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (log, store) = (folder.path().join("log.csv"), folder.path().join("store"));
/// # std::fs::write(&log, "T [degC],R [mOhm]\n20,10.0\n40,10.8\n60,11.6\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// let mut options = sicanon::PlotOptions::default();
/// (options.x, options.y, options.fit) = (Some("T".into()), Some("R".into()), Some(1));
///
/// let figure = sicanon::plot(&store, &options)?;
/// figure.save(folder.path().join("resistance.svg"))?;
///
/// assert_eq!(figure.rows, 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plot(store: &Path, options: &PlotOptions) -> Result<Figure> {
    let snapshot = Snapshot::open(store, &options.view)?;
    let Drawn { svg, rows, notices } = draw(snapshot.store(), options)?;
    Ok(Figure { svg, rows, notices, store: store.to_owned(), head: snapshot.store().head() })
}

impl PlotOptions {
    /// These, over those of the plot that the store's pipeline has under `name`.
    pub fn over_declared(&self, store: &Path, name: &str) -> Result<Self> {
        let reader = Reader::open(store)?;
        let no_pipeline =
            || Error::usage(format!("there is no plot `{name}`, since the store has no pipeline"));
        let run = reader.run(reader.state().table.pipeline_run.ok_or_else(no_pipeline)?)?;
        let plots = Method::of(&reader, &run)?.pipeline.plots;
        let missing = || {
            unknown(
                format!("the store's pipeline has no plot `{name}`"),
                name,
                plots.iter().map(|(own, _)| &**own),
            )
        };
        let mut declared = plots.iter().find(|(own, _)| own == name).ok_or_else(missing)?.1.options.clone();
        declared.view = declared.view.within(&crate::export::pipeline_folder(&reader, &run));
        Ok(self.clone().over(declared))
    }
}

impl Figure {
    /// Writes the SVG to a file or an `s3://` URL.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Exported> {
        let path = path.as_ref();
        if path.extension().is_some_and(|ending| {
            ["png", "pdf", "jpg", "jpeg", "eps"].iter().any(|it| ending.eq_ignore_ascii_case(it))
        }) {
            return Err(Error::usage(format!("a plot is SVG, which the name {} would hide", path.display()))
                .with_help("end it in .svg; Inkscape or rsvg-convert makes other formats of that"));
        }
        save(&self.svg, path, &self.store)?;
        Ok(Exported {
            rows: self.rows,
            notices: self.notices.clone(),
            ..Exported::of(path, "svg", self.head)
        })
    }
}
