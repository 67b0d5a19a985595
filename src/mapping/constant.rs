//! A value without a unit that a pipeline states.

use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};

use super::spec::ColumnType;
use crate::cell::{Survey, TextCells, read_plain};
use crate::reading::{CellOptions, DecimalMark, PlainType};
use crate::settings::Settings;
use crate::{Error, Result};

/// One cell, read as a file's would be.
pub(super) fn plain_constant(
    wanted: ColumnType,
    text: &str,
    settings: &Settings,
    date_format: Option<&String>,
) -> Result<ArrayRef> {
    if wanted == ColumnType::Text {
        return Ok(Arc::new(StringArray::from(vec![text])));
    }
    let options = CellOptions {
        decimal: Some(DecimalMark::Point),
        timezone: settings.cells.timezone.clone(),
        date_format: date_format.cloned(),
        ..CellOptions::default()
    };
    let cells: TextCells = [text].into_iter().collect();
    let survey = Survey::of(&cells, &options);
    // In a name, `007` is seven and `20250131` a date, if the column is of that type.
    let (found, _) = match wanted {
        ColumnType::Number | ColumnType::Integer
            if survey.numbers == 1 && text.bytes().all(|byte| byte.is_ascii_digit()) =>
        {
            (PlainType::Integer { mark: DecimalMark::Point }, None)
        }
        ColumnType::Date | ColumnType::Time | ColumnType::Timestamp => survey.calendar_type(&options),
        _ => survey.plain_type(&options),
    };
    match (wanted, found) {
        (ColumnType::Integer | ColumnType::Number, PlainType::Integer { .. })
        | (ColumnType::Number, PlainType::Float { .. })
        | (ColumnType::Boolean, PlainType::Boolean)
        | (ColumnType::Date, PlainType::Date { .. })
        | (ColumnType::Time, PlainType::Time { .. })
        | (ColumnType::Timestamp, PlainType::Timestamp { .. }) => {
            Ok(read_plain(&cells, 0, &found, &options).0)
        }
        _ => Err(Error::pipeline(format!("the constant `{text}` is not of its column's type"))
            .with_help("write numbers with a decimal point, and times as in `2024-03-31T14:30:00`")),
    }
}
