//! An Excel workbook. Text is written as text, never as a formula, and what does not fit is an error.

use std::io::Write;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Timelike, Utc};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::spelling::Reader;
use super::{HEAD_KEY, headers, provenance};
use crate::base::catch_panic;
use crate::export::destination::unwritten;
use crate::export::{Cell, View};
use crate::read::TEXT_COLUMN;
use crate::{Error, Notice, Result};

/// A worksheet's limits, less the row of headers.
const MOST_ROWS: u64 = (1 << 20) - 1;
const MOST_COLUMNS: usize = 1 << 14;
const LONGEST_TEXT: usize = (1 << 15) - 1;
/// The digits of a whole number that Excel keeps.
const MOST_DIGITS: usize = 15;
const MOST_DECIMALS: usize = 30;
/// Excel has no dates before 1900, and miscounts those early in that year.
const YEARS: std::ops::RangeInclusive<i32> = 1901..=9999;
const WIDTHS: (usize, usize) = (12, 60);
const ROOMIER: &str = "export it as CSV or Parquet, which have no such limit";

/// `created` is the time that the workbook states.
pub(crate) fn write_xlsx(
    view: &View,
    created: DateTime<Utc>,
    sink: &mut (dyn Write + Send),
) -> Result<Vec<Notice>> {
    // The library panics when it cannot write the temporary file that it keeps the rows in.
    catch_panic(|| write(view, created, sink)).unwrap_or_else(|reason| {
        let error = Error::io("write to", &std::env::temp_dir(), std::io::Error::other(reason));
        Err(error.with_help("a workbook is put together there; make room, or name another folder in TMPDIR"))
    })
}

fn write(view: &View, created: DateTime<Utc>, sink: &mut (dyn Write + Send)) -> Result<Vec<Notice>> {
    check_size(view.table().rows(), view.columns().len())?;
    let (headers, notices) = headers::with_units(view, Reader::Person)?;
    let mut workbook = Workbook::new();
    let properties = DocProperties::new()
        .set_creation_datetime(&ExcelDateTime::from_timestamp(created.timestamp()).map_err(unwritten)?)
        .set_comment(provenance(view))
        .set_custom_property(HEAD_KEY, view.table().head().to_string());
    workbook.set_properties(&properties);

    let sheet = workbook.add_worksheet_with_constant_memory().map_err(unwritten)?;
    write_headers(sheet, view, &headers).map_err(refusal)?;
    let formats = Formats::new();
    for rows in view.rows() {
        let rows = rows?;
        let columns = view.cells(&rows)?;
        for row in 0..rows.count {
            let line = rows.first + row as u64 + 1;
            for (cells, place) in columns.iter().zip(0..) {
                let written = formats.write(sheet, (line as u32, place), cells.get(row)?);
                written.map_err(|cause| refusal(cause).at_row(line).in_column(cells.column.name()))?;
            }
        }
    }
    let about = workbook.add_worksheet().set_name("About");
    let about = about.and_then(|sheet| sheet.write_string(0, 0, provenance(view))).map_err(unwritten)?;
    // A time or a long number may be a text cell too, so the cells alone do not tell.
    let texts = headers
        .iter()
        .zip(view.columns())
        .filter(|(_, column)| column.data_type().is_string() && column.foreign_unit().is_none());
    for ((header, _), row) in texts.zip(2..) {
        about
            .write_string(row, 0, TEXT_COLUMN)
            .and_then(|sheet| sheet.write_string(row, 1, header))
            .map_err(unwritten)?;
    }
    workbook.save_to_writer(sink).map_err(unwritten)?;
    Ok(notices)
}

fn check_size(rows: u64, columns: usize) -> Result<()> {
    let message = if rows > MOST_ROWS {
        format!("the table has {rows} rows, and a worksheet holds {MOST_ROWS} under its headers")
    } else if columns > MOST_COLUMNS {
        format!("the table has {columns} columns, and a worksheet holds {MOST_COLUMNS}")
    } else {
        return Ok(());
    };
    Err(Error::data(message).with_help(ROOMIER))
}

fn refusal(cause: XlsxError) -> Error {
    match cause {
        XlsxError::MaxStringLengthExceeded => {
            Error::data(format!("a worksheet's cell holds {LONGEST_TEXT} characters, and this text has more"))
                .with_help(ROOMIER)
        }
        cause => unwritten(cause),
    }
}

fn write_headers(sheet: &mut Worksheet, view: &View, headers: &[String]) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    sheet.set_name("Data")?.set_freeze_panes(1, 0)?;
    for ((header, column), place) in headers.iter().zip(view.columns()).zip(0..) {
        // A date that is too wide for its column shows as `####`.
        let narrowest = if column.data_type().is_numeric() { WIDTHS.0 } else { 2 * WIDTHS.0 };
        sheet.set_column_width(place, (header.width() + 2).clamp(narrowest, WIDTHS.1) as u32)?;
        sheet.write_string_with_format(0, place, header, &bold)?;
    }
    Ok(())
}

struct Formats {
    /// By the number of decimals.
    decimals: Vec<Format>,
    date: Format,
    time: Format,
}

impl Formats {
    fn new() -> Self {
        let format = |code: &str| Format::new().set_num_format(code);
        let decimals = |count| format(format!("0.{}", "0".repeat(count)).trim_end_matches('.'));
        Self {
            decimals: (0..=MOST_DECIMALS).map(decimals).collect(),
            date: format("yyyy-mm-dd"),
            time: format("yyyy-mm-dd hh:mm:ss"),
        }
    }

    /// What Excel has no exact number or date for is text.
    fn write(&self, sheet: &mut Worksheet, (row, column): (u32, u16), cell: Cell) -> Result<(), XlsxError> {
        let (number, format) = match &cell {
            Cell::Null => return Ok(()),
            Cell::Truth(truth) => return sheet.write_boolean(row, column, *truth).map(drop),
            Cell::Float(number) => (Some(*number).filter(|number| number.is_finite()), None),
            Cell::Rounded(decimal) => {
                (Some(decimal.to_f64()), self.decimals.get(decimal.place().min(0).unsigned_abs() as usize))
            }
            Cell::Exact(digits) => {
                let fits = digits.bytes().filter(u8::is_ascii_digit).count() <= MOST_DIGITS;
                (digits.parse().ok().filter(|number: &f64| fits && number.is_finite()), None)
            }
            Cell::Moment(text) => {
                (serial(text), Some(if text.contains('T') { &self.time } else { &self.date }))
            }
            Cell::Text(_) => (None, None),
        };
        match (number, format) {
            (Some(number), Some(format)) => sheet.write_number_with_format(row, column, number, format),
            (Some(number), None) => sheet.write_number(row, column, number),
            (None, _) => sheet.write_string(row, column, cell.into_text()),
        }
        .map(drop)
    }
}

/// Excel's number for a date, or for a time in whole seconds and without a zone.
fn serial(iso: &str) -> Option<f64> {
    let moment: NaiveDateTime = iso.parse().or_else(|_| iso.parse::<NaiveDate>().map(Into::into)).ok()?;
    let since = moment - NaiveDateTime::from(NaiveDate::from_ymd_opt(1899, 12, 30)?);
    (YEARS.contains(&moment.year()) && moment.nanosecond() == 0)
        .then(|| since.num_seconds() as f64 / 86_400.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Excel's specifications give 1,048,576 rows by 16,384 columns.
    #[test]
    fn a_table_past_a_worksheets_limits_is_refused() {
        assert!(check_size(1_048_575, 16_384).is_ok());
        assert!(check_size(1_048_576, 1).unwrap_err().to_string().contains("1048576 rows"));
        assert!(check_size(1, 16_385).unwrap_err().to_string().contains("16385 columns"));
    }

    /// Microsoft's page on DATEVALUE gives 39448 for the first day of 2008.
    #[test]
    fn only_what_excel_can_hold_becomes_a_date() {
        assert_eq!(serial("2008-01-01"), Some(39_448.0));
        assert_eq!(serial("2008-01-01T12:00:00"), Some(39_448.5));
        for text in ["1850-01-01", "2008-01-01T12:00:00Z", "2008-01-01T12:00:00.000001", "12:00:00"] {
            assert_eq!(serial(text), None, "{text}");
        }
    }
}
