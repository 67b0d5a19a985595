//! The values that keep rows apart. They stand in the log as text, and never in a path.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, StringArray, UInt32Array};
use arrow_cast::cast;
use arrow_schema::{DataType, Schema};
use arrow_select::take::take_record_batch;

use crate::base::{phrase, setting};
use crate::export::display_plan::find;
use crate::{Error, Notice, Result};

pub(super) type Partition = Vec<Option<String>>;

/// Each with how much of `-12-31` it leaves out of a date.
const PERIODS: [(&str, usize); 3] = [("year", 6), ("month", 3), ("day", 0)];

pub(super) struct Key {
    /// Among the shown columns.
    pub column: usize,
    pub period: Option<(&'static str, usize)>,
}

pub(super) struct Partitioning {
    pub keys: Vec<Key>,
    has_empty_text: AtomicBool,
}

impl Partitioning {
    pub(super) fn parse(texts: &[String], schema: &Schema) -> Result<Self> {
        let key = |text: &String| {
            let called = |period: (&'static str, usize)| {
                Some((
                    text.trim().strip_prefix(period.0)?.strip_prefix('(')?.strip_suffix(')')?,
                    Some(period),
                ))
            };
            let (name, period) = PERIODS
                .into_iter()
                .find_map(called)
                .filter(|_| schema.index_of(text).is_err())
                .unwrap_or((text, None));
            let column = find(schema, name.trim(), "partition_by")?;
            let (name, data_type) = (schema.field(column).name(), schema.field(column).data_type());
            let is_label = data_type.is_string() || data_type.is_integer() && *data_type != DataType::UInt64;
            let help = match (data_type, period) {
                (DataType::Date32 | DataType::Null, _) | (DataType::Timestamp(..), Some(_)) | (DataType::Boolean, None) => return Ok(Key { column, period }),
                (_, None) if is_label => return Ok(Key { column, period }),
                (DataType::Timestamp(..), None) => format!("give `month({name})`, `year({name})` or `day({name})`"),
                _ => "a partition is of text, whole numbers, truth values or dates, or the year, month or day of a time".to_owned(),
            };
            Err(Error::usage(phrase!(
                "{} cannot take {}",
                setting("partition_by"),
                format!("`{text}`, of the type {data_type}")
            ))
            .with_help(help))
        };
        let keys: Vec<Key> = texts.iter().map(key).collect::<Result<_>>()?;
        let distinct = std::collections::BTreeSet::from_iter(keys.iter().map(|key| (key.column, key.period)));
        if distinct.len() < keys.len()
            || keys.iter().filter(|key| key.period.is_none()).count() == schema.fields().len()
        {
            return Err(Error::usage(phrase!(
                "{} must name each column once, and leave one for the files",
                setting("partition_by")
            )));
        }
        Ok(Self { keys, has_empty_text: AtomicBool::new(false) })
    }

    /// The rows of `held` by the keys that they have in `shown`.
    pub(super) fn split(
        &self,
        shown: &RecordBatch,
        held: &RecordBatch,
    ) -> Result<Vec<(Partition, RecordBatch)>> {
        if self.keys.is_empty() {
            return Ok(vec![(Vec::new(), held.clone())]);
        }
        let texts =
            self.keys.iter().map(|key| key.texts(shown.column(key.column))).collect::<Result<Vec<_>>>()?;
        let (mut cells, mut key) = (Vec::from_iter(texts.iter().map(|texts| texts.iter())), Vec::new());
        let mut groups: BTreeMap<Vec<Option<&str>>, Vec<u32>> = BTreeMap::new();
        for row in 0..held.num_rows() as u32 {
            key.clear();
            key.extend(cells.iter_mut().map(|cells| cells.next().flatten()));
            if key.contains(&Some("")) {
                self.has_empty_text.store(true, Ordering::Relaxed);
                key.iter_mut().for_each(|cell| _ = cell.take_if(|text| text.is_empty()));
            }
            match groups.get_mut(&key) {
                Some(rows) => rows.push(row),
                None => _ = groups.insert(key.clone(), vec![row]),
            }
        }
        let owned = |key: Vec<Option<&str>>| key.into_iter().map(|cell| cell.map(str::to_owned)).collect();
        groups
            .into_iter()
            .map(|(key, rows)| Ok((owned(key), take_record_batch(held, &UInt32Array::from(rows))?)))
            .collect()
    }

    pub(super) fn notices(&self) -> impl Iterator<Item = Notice> {
        let warning = || {
            Notice::warning(
                "Delta cannot tell an empty partition value from a null, so some empty texts are null there",
            )
        };
        self.has_empty_text.load(Ordering::Relaxed).then(warning).into_iter()
    }
}

impl Key {
    /// The periods of a time with a zone are those of UTC.
    fn texts(&self, cells: &ArrayRef) -> Result<StringArray> {
        let Some((_, cut)) = self.period else {
            return Ok(cast(cells, &DataType::Utf8)?.as_string().clone());
        };
        let plain = match cells.data_type() {
            DataType::Timestamp(unit, Some(_)) => {
                cast(&cast(cells, &DataType::Int64)?, &DataType::Timestamp(*unit, None))?
            }
            _ => cells.clone(),
        };
        let dates = cast(&cast(&plain, &DataType::Date32)?, &DataType::Utf8)?;
        Ok(dates
            .as_string::<i32>()
            .iter()
            .map(|date| date.map(|date| &date[..date.len().saturating_sub(cut)]))
            .collect())
    }
}
