//! A store's table as a file, a Delta table or a bundle.

use std::io::Write;
use std::path::Path;

use super::table::Snapshot;
use crate::base::{phrase, setting};
use crate::bundle::Bundle;
use crate::export::{self, Destination, Paper, delta, unwritten};
use crate::run::Exported;
use crate::settings::{ExportOptions, Format};
use crate::store::{Area, Reader, StoredTable};
use crate::{Error, Notice, Result};

/// Writes a store's table to `path`, which may be an `s3://` URL. A file appears whole or not at all.
///
/// Fails if an option is for another format, or if `path` is one of the store's files or inputs.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (log, store, csv) = (folder.path().join("log.csv"), folder.path().join("store"), folder.path().join("out.csv"));
/// # std::fs::write(&log, "depth [ft]\n10\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// let mut options = sicanon::ExportOptions::default();
/// options.no_comment = true;
/// options.view.unit.push(("depth".into(), "cm".into()));
///
/// sicanon::export(&store, &csv, &options)?;
///
/// assert_eq!(std::fs::read_to_string(csv)?.lines().collect::<Vec<_>>(), ["depth [cm]", "304.8"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn export(store: &Path, path: &Path, options: &ExportOptions) -> Result<Exported> {
    let format = options.format_of(path)?;
    let snapshot = Snapshot::open(store, &options.view)?;
    let (store, name) = (snapshot.store(), serde_json::json!(format));
    let blank = Exported::of(path, name.as_str().unwrap_or_default(), store.head());
    if format == Format::Delta {
        let delta::Delivered { rows, version, is_new, notices } = delta::export(store, path, options)?;
        return Ok(Exported { rows, version: Some(version), is_unchanged: !is_new, notices, ..blank });
    }
    let destination = Destination::open(path, Some(&snapshot.present))?;
    let written = destination.fill(|sink| match format {
        Format::Bundle => write_bundle(store, options, sink),
        _ => write_table(format, store, options, sink),
    })?;
    let (rows, notices) = written.unwrap_or_default();
    Ok(Exported { rows, notices, ..blank })
}

/// Writes a page or a figure, though not over one of the store's files or inputs.
pub(super) fn save(text: &str, path: &Path, store: &Path) -> Result<()> {
    let destination = Destination::open(path, Reader::open(store).ok().as_ref())?;
    destination.fill(|sink| sink.write_all(text.as_bytes()).map_err(unwritten)).map(drop)
}

/// Gives the number of rows, and what there is to say.
fn write_table(
    format: Format,
    store: &Reader,
    options: &ExportOptions,
    sink: &mut (dyn Write + Send),
) -> Result<(u64, Vec<Notice>)> {
    let view = options.view.open(store)?;
    if view.columns().len() == 0 {
        return Err(export::no_such_rows());
    }
    let paper = Paper {
        caption: options.caption.as_deref(),
        label: options.label.as_deref(),
        titles: &options.column_title,
        is_chosen: !options.view.column.is_empty(),
        digits: options.view.precision.and_then(|precision| precision.to_string().parse().ok()),
    };
    let notices = match format {
        Format::Csv => export::write_csv(&view, !options.no_comment, sink)?,
        Format::Xlsx => export::write_xlsx(&view, store.run(store.runs())?.end_time, sink)?,
        Format::Ecsv => export::write_ecsv(&view, sink)?,
        Format::Latex => export::write_latex(&view, &paper, options.standalone, sink).map(|()| Vec::new())?,
        Format::Markdown => export::write_markdown(&view, &paper, sink).map(|()| Vec::new())?,
        _ => export::write_parquet(&view, options.compression.unwrap_or_default(), sink)?,
    };
    Ok((view.table().rows(), notices.into_iter().chain(view.notices()).collect()))
}

fn write_bundle(
    store: &Reader,
    options: &ExportOptions,
    sink: &mut (dyn Write + Send),
) -> Result<(u64, Vec<Notice>)> {
    let license = options.license.clone().ok_or_else(|| {
        Error::usage("a bundle needs a license")
            .with_help(phrase!("give {} its SPDX identifier, such as CC-BY-4.0", setting("license")))
    })?;
    let (display, root) = (&options.view.display, options.view.root.clone());
    let aggregates = StoredTable::aggregates(store).into_iter().map(|name| Area::Aggregate(name.to_owned()));
    let areas = [Area::Data].into_iter().chain(aggregates).filter(|_| display.profile.is_some());
    let views = areas.map(|area| Ok((display.view(store, &area)?, area))).collect::<Result<_>>()?;
    let notices = Bundle { license, has_inputs: !options.no_inputs, root, views }.write(store, sink)?;
    let data = store.state().files().filter(|file| file.area == Area::Data);
    Ok((data.map(|file| file.rows).sum(), notices))
}
