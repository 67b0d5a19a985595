//! astropy's ECSV 1.0: CSV under a YAML header that gives each column's type, unit and metadata.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use super::HEAD_KEY;
use super::csv::{push_line, write_rows};
use super::spelling::{Reader, spell, unreadable};
use crate::export::destination::unwritten;
use crate::export::{Column, View};
use crate::reading::key;
use crate::write::{numpy_type, yaml_string};
use crate::{Notice, Result};

pub(crate) fn write_ecsv(view: &View, sink: &mut dyn Write) -> Result<Vec<Notice>> {
    let mut lines = vec!["%ECSV 1.0".to_owned(), "---".into(), "delimiter: ','".into(), "datatype:".into()];
    lines.extend(view.columns().map(|column| format!("- {}", entry(column, view))));
    lines.push(format!("meta: {{{HEAD_KEY}: \"{}\"}}", view.table().head()));
    lines.push("schema: astropy-2.0".into());
    let mut top: String = lines.iter().map(|line| format!("# {line}\n")).collect();
    push_line(&mut top, view.columns().map(|column| column.name().to_owned()));
    sink.write_all(top.as_bytes()).map_err(unwritten)?;
    let breaks = Vec::from_iter(view.columns().map(|_| AtomicBool::new(false)));
    write_rows(view, sink, &|place, text| {
        breaks[place].fetch_or(text.contains(LINE_ENDS), Ordering::Relaxed);
        text
    })?;
    let broken = view.columns().zip(breaks).filter(|(_, has_breaks)| has_breaks.load(Ordering::Relaxed)).map(
        |(column, _)| {
            Notice::warning(
                "its text has line breaks, and astropy drops a cell's lines that are blank or start with `#`",
            )
            .in_column(column.name())
            .with_help("a Parquet export keeps them")
        },
    );
    Ok(broken.chain(unreadable(view, Reader::Astropy)).collect())
}

fn entry(column: &Column, view: &View) -> String {
    let spelling = column.unit.as_ref().map(|unit| spell(unit, Reader::Astropy, view.registry()));
    let mut metadata = column.shown_metadata(spelling);
    let member = |(key, text): (String, String)| format!("{key}: {}", yaml_string(&text));
    let mut members = vec![member(("name".into(), column.name().into()))];
    members.extend(metadata.remove_entry(key::UNIT).map(member));
    members.push(format!("datatype: {}", numpy_type(column.data_type())));
    members.extend(metadata.remove_entry("description").map(member));
    let rest: Vec<String> =
        metadata.into_iter().map(|(key, text)| member((yaml_string(&key), text))).collect();
    members.extend((!rest.is_empty()).then(|| format!("meta: {{{}}}", rest.join(", "))));
    format!("{{{}}}", members.join(", "))
}

/// All at which Python's `splitlines` splits.
const LINE_ENDS: [char; 10] =
    ['\n', '\r', '\x0b', '\x0c', '\x1c', '\x1d', '\x1e', '\u{85}', '\u{2028}', '\u{2029}'];
