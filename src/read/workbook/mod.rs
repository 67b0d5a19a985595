//! Excel and OpenDocument workbooks. A sheet gives the same cells as the same table in text.

mod binary_styles;
mod book;
mod choice;
mod excel;
mod looks;
mod ods;
mod package;
mod sheet;

use std::fmt::Display;
use std::io::{BufReader, Cursor};
use std::sync::Arc;

use bytes::Bytes;
use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use self::binary_styles::BinaryStyles;
use self::book::Book;
pub(super) use self::package::Package;
use super::buffered_table::BufferedTable;
use super::source::{Fingerprint, Source};
use super::stack::{Member, Stack};
use super::{Layout, ReadOptions, Table};
use crate::base::catch_panic;
use crate::reading::{Container, Form, Part};
use crate::{Error, Result};

pub(super) const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) fn recognizes(first_bytes: &[u8]) -> bool {
    first_bytes.starts_with(ZIP) || first_bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn open(source: &Source, options: &ReadOptions) -> Result<Box<dyn Table>> {
    let (bytes, read) = source.whole()?;
    if bytes.starts_with(ZIP) {
        let package = Package::new(Cursor::new(bytes.clone())).map_err(damaged)?;
        if format_of(&package).is_none() {
            return super::archive::open(package, read, source, options);
        }
    }
    let wanted = Wanted { sheet: options.sheet.as_deref(), as_shown: options.format_1.is_none() };
    let (format, Book { text, sheets, .. }) = load(bytes, wanted)?;
    let text = Arc::new(text);
    let (chosen, others) = choice::tables(&sheets, &text, options)?;
    let mut members = Vec::new();
    for table in chosen {
        let mut layout = table.layout;
        let texts = text_columns(&sheets, &text);
        layout.columns.iter_mut().for_each(|column| column.is_text |= texts.contains(&&*column.header));
        if layout.format.is_empty() {
            layout.format = format.into();
        }
        let batches = sheet::batches(table.sheet, &text, &layout.structure, wanted.as_shown)?;
        let name = table.sheet.name.clone();
        members.push(Member { name, table: Arc::new(BufferedTable::new(layout, batches, read)) });
    }
    Ok(Box::new(Stack::new(Container::Workbook, members, others, read)))
}

/// Our own exports list their columns of text on their last sheet, each after these words.
pub(crate) const TEXT_COLUMN: &str = "Column of text:";

fn text_columns<'a>(sheets: &[book::Sheet], text: &'a str) -> Vec<&'a str> {
    let cells = sheets.last().filter(|_| sheets.len() == 2).into_iter().flat_map(|sheet| &sheet.cells);
    let cells = cells.map(|cell| &text[cell.span.start as usize..cell.span.end as usize]);
    let is_ours = cells.clone().next().is_some_and(|first| first.starts_with("Exported by sicanon "));
    let pairs = cells.clone().zip(cells.skip(1)).take_while(|_| is_ours);
    pairs.filter(|(label, _)| *label == TEXT_COLUMN).map(|(_, header)| header).collect()
}

/// `parts` are the sheets, each with its own structure.
pub(super) fn open_as(source: &Source, parts: &[Part]) -> Result<Stack> {
    let (bytes, read): (Bytes, Fingerprint) = source.whole()?;
    let sheet = parts.first().filter(|_| parts.len() == 1).map(|part| part.name.as_str());
    let (_, Book { text, sheets, .. }) = load(bytes, Wanted { sheet, as_shown: true })?;
    let text = Arc::new(text);
    let member = |Part { name, structure }: &Part| {
        let sheet =
            sheets.iter().find(|sheet| sheet.name == *name && matches!(structure.form, Form::Sheet { .. }));
        let sheet = sheet.ok_or_else(|| Error::store(format!("it has no sheet {name:?}")))?;
        let table = BufferedTable::new(
            Layout::recorded(structure)?,
            sheet::batches(sheet, &text, structure, true)?,
            read,
        );
        Ok(Member { name: name.clone(), table: Arc::new(table) })
    };
    Ok(Stack::new(Container::Workbook, parts.iter().map(member).collect::<Result<_>>()?, None, read))
}

fn load(bytes: Bytes, wanted: Wanted) -> Result<(&'static str, Book)> {
    let (format, mut book) = catch_panic(|| read_book(bytes, wanted)).map_err(damaged)??;
    book.sheets.iter_mut().for_each(book::Sheet::tidy);
    Ok((format, book))
}

#[derive(Clone, Copy)]
struct Wanted<'a> {
    /// The one that the user asks for, if any; others need not be read.
    sheet: Option<&'a str>,
    /// False to replay a ledger of format 1, whose release took cells as stored, but for percentages.
    as_shown: bool,
}

impl Wanted<'_> {
    fn is_last_of(self, book: &Book) -> bool {
        let is_named = |wanted| book.sheets.last().is_some_and(|sheet| choice::is_named(sheet, wanted));
        self.sheet.is_none_or(|wanted| is_named(wanted) || wanted.parse() == Ok(book.sheets.len()))
    }
}

/// `None` for an archive that is no workbook.
fn format_of(package: &Package) -> Option<&'static str> {
    let holds =
        |ending: &str| package.file_names().flatten().any(|name| name.to_ascii_lowercase().ends_with(ending));
    let formats = [("workbook.bin", "xlsb"), ("workbook.xml", "xlsx"), ("content.xml", "ods")];
    formats.into_iter().find(|(part, _)| holds(part)).map(|(_, format)| format)
}

fn read_book(bytes: Bytes, wanted: Wanted) -> Result<(&'static str, Book)> {
    if bytes.starts_with(COMPOUND_FILE) {
        let styles = wanted.as_shown.then(|| BinaryStyles::of_xls(&bytes));
        let mut book =
            excel::read_binary(bytes, styles.iter().flatten().next().unwrap_or(&Default::default()), wanted)?;
        book.sheets.iter_mut().for_each(|sheet| sheet.hides_styles = matches!(styles, Some(None)));
        return Ok(("xls", book));
    }
    let mut package = Package::new(Cursor::new(bytes.clone())).map_err(damaged)?;
    let traits = package::survey(&mut package, bytes.len() as u64)?;
    let format = format_of(&package).ok_or_else(|| damaged("it has no sheets"))?;
    let book = match format {
        "xlsb" if wanted.as_shown => excel::read_binary(bytes, &BinaryStyles::of_xlsb(&mut package), wanted),
        "xlsb" => excel::read_binary(bytes, &BinaryStyles::default(), wanted),
        "xlsx" if traits.has_lettering && wanted.as_shown => {
            excel::read_xlsx(package::with_marked_runs(&mut package)?, traits, wanted)
        }
        "xlsx" => excel::read_xlsx(bytes, traits, wanted),
        _ => ods::read(BufReader::new(package.by_name("content.xml").map_err(damaged)?), wanted),
    };
    Ok((format, book?))
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn damaged(cause: impl Display) -> Error {
    Error::data(format!("the workbook or archive is damaged, encrypted or cut short: {cause}"))
        .with_help("open it in the program that wrote it, and save it again without a password")
}
