//! Excel's formats, through calamine.

use std::collections::BTreeSet;
use std::io::Cursor;

use bytes::Bytes;
use calamine::{DataRef, Reader, SheetType, SheetVisible, Sheets, Xlsx};

use super::book::{Book, Value};
use super::{Wanted, damaged};
use crate::Result;

pub(super) fn read_xlsx(bytes: Bytes, wanted: Wanted) -> Result<Book> {
    let (mut workbook, mut book) = (Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, Book::default());
    for sheet in workbook.sheets_metadata().to_vec() {
        book.add_sheet(&sheet.name, sheet.visible == SheetVisible::Visible);
        if sheet.typ == SheetType::WorkSheet && wanted.is_last_of(&book) {
            let blanks = add_values(&mut workbook, &sheet.name, &mut book)?;
            add_uncalculated(&mut workbook, &sheet.name, &blanks, &mut book)?;
            for area in workbook.merge_cells_by_sheet_name(&sheet.name).map_err(damaged)? {
                book.add_merged(area.start.0, area.start.1 as usize..area.end.1 as usize + 1);
            }
        }
    }
    Ok(book)
}

/// Returns the places of cells that are written out but have no value.
fn add_values(
    workbook: &mut Xlsx<Cursor<Bytes>>,
    sheet: &str,
    book: &mut Book,
) -> Result<BTreeSet<(u32, u32)>> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let percentages: Vec<bool> =
        formats.map(|format| format.is_some_and(|format| is_percentage(&format.format_code))).collect();
    let mut blanks = BTreeSet::new();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        if matches!(cell.get_value(), DataRef::Empty) {
            blanks.insert(cell.get_position());
        }
        add(book, cell.get_position(), cell.get_value(), percentages.get(style) == Some(&true))?;
    }
    Ok(blanks)
}

/// A formula that was never calculated is given as its text, lest it pass for an empty cell.
fn add_uncalculated(
    workbook: &mut Xlsx<Cursor<Bytes>>,
    sheet: &str,
    blanks: &BTreeSet<(u32, u32)>,
    book: &mut Book,
) -> Result<()> {
    if blanks.is_empty() {
        return Ok(());
    }
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    while let Some(cell) = cells.next_formula().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if !cell.get_value().is_empty() && blanks.contains(&(row, column)) {
            book.add(row, column, &Value::Text(&format!("={}", cell.get_value())))?;
        }
    }
    Ok(())
}

/// `.xls` and `.xlsb`.
pub(super) fn read_binary(bytes: Bytes, wanted: Wanted) -> Result<Book> {
    let mut workbook: Sheets<_> =
        calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut book = Book::default();
    book.hides_percentages = true;
    for sheet in workbook.sheets_metadata().to_vec() {
        book.add_sheet(&sheet.name, sheet.visible == SheetVisible::Visible);
        if sheet.typ == SheetType::WorkSheet && wanted.is_last_of(&book) {
            let range = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                add(&mut book, (top + row as u32, left + column as u32), &borrowed(value), false)?;
            }
        }
    }
    Ok(book)
}

fn borrowed(value: &calamine::Data) -> DataRef<'_> {
    use calamine::Data;
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(serial) => DataRef::DateTime(*serial),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

fn add(book: &mut Book, (row, column): (u32, u32), value: &DataRef, is_percentage: bool) -> Result<()> {
    let number = if is_percentage { Value::Percentage } else { Value::Number };
    let value = match value {
        DataRef::Empty => return Ok(()),
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(float) => number(*float),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Value::Text(text),
        DataRef::SharedString(text) => Value::Text(text),
        DataRef::Bool(truth) => Value::Text(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => Value::Text(&error.to_string()),
        // A time of day is stored as a date on day zero.
        DataRef::DateTime(serial) => match serial.is_duration() || serial.as_f64() < 1.0 {
            true => serial.as_duration().map(Value::Duration),
            false => serial.as_datetime().map(Value::Instant),
        }
        .unwrap_or(Value::Number(serial.as_f64())),
    };
    book.add(row, column, &value)
}

/// Whether a number format multiplies by 100. A quoted or escaped `%` is only a label.
fn is_percentage(format: &str) -> bool {
    let mut unquoted = format.split('"').step_by(2);
    unquoted.any(|part| part.match_indices('%').any(|(at, _)| !part[..at].ends_with(['\\', '_', '*'])))
}
