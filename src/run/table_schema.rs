//! Keeps one type and one unit under each column name, across all the data files of a store.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, Field, Schema};

use crate::base::{phrase, setting};
use crate::cell::{exceeds_a_double, may_exceed_a_double, widen, wider};
use crate::header::Clues;
use crate::reading::key;
use crate::settings::Compression;
use crate::store::{Area, Located, NewFile, Parts, Stager, StoredColumn};
use crate::units::Registry;
use crate::{Error, Result};

/// The columns of a table, over the files that it has admitted.
#[derive(Default)]
pub(crate) struct TableSchema(BTreeMap<String, Merged>);

#[derive(Clone)]
struct Merged {
    data_type: DataType,
    unit: Option<String>,
    quantity: Option<String>,
    /// The source that gave the column its unit.
    source: String,
    /// The store has it as dates or times.
    holds_times: bool,
}

/// A file of rows, staged or stored.
pub(crate) struct DataFile<'a> {
    pub source: &'a str,
    pub area: Area,
    pub part: u32,
    pub columns: &'a [StoredColumn],
    pub located: Located,
}

fn type_of(column: &StoredColumn) -> Result<DataType> {
    let unknown = |cause| {
        Error::store("its type is not known to this version").caused_by(cause).in_column(&column.name)
    };
    column.data_type.parse().map_err(unknown)
}

impl TableSchema {
    /// Adds a file's columns, or none of them.
    pub(crate) fn admit(
        &mut self,
        source: &str,
        columns: &[StoredColumn],
        registry: &Registry,
    ) -> Result<()> {
        let mut changed = Vec::new();
        for column in columns {
            let (unit, quantity) = (column.unit.clone(), column.quantity.clone());
            let new = Merged {
                data_type: type_of(column)?,
                unit,
                quantity,
                source: source.to_owned(),
                holds_times: false,
            };
            let merged = match self.0.get(&column.name) {
                Some(known) => known
                    .merge(new, registry)
                    .map_err(|error| error.in_column(&column.name).in_file(source))?,
                None => new,
            };
            changed.push((column.name.clone(), merged));
        }
        self.0.extend(changed);
        Ok(())
    }

    /// From now on, no file turns a column of dates or times into text.
    pub(super) fn hold_times(&mut self) {
        self.0.values_mut().for_each(|merged| merged.holds_times = merged.data_type.is_temporal());
    }

    /// Makes text of a column that mixes fractions with integers too long for a double.
    pub(super) fn spare_long_integers(&mut self, file: &DataFile) -> Result<()> {
        for (index, column) in file.columns.iter().enumerate() {
            let Some(merged) = self.0.get_mut(&column.name) else { continue };
            if merged.data_type != DataType::Float64 || !may_exceed_a_double(&type_of(column)?) {
                continue;
            }
            for batch in file.located.batches(None) {
                match (exceeds_a_double(batch?.column(index))?, &merged.unit) {
                    (false, _) => {}
                    (true, None) => merged.data_type = DataType::Utf8,
                    (true, Some(_)) => {
                        let error = Error::data(
                            "its integers are too long for the doubles that other sources have there",
                        );
                        return Err(error.in_column(&column.name).in_file(file.source).with_help(OWN_STORE));
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn fits(&self, columns: &[StoredColumn]) -> bool {
        columns.iter().all(|column| {
            self.0.get(&column.name).is_none_or(|merged| {
                merged.unit == column.unit && merged.data_type.to_string() == column.data_type
            })
        })
    }

    /// Stages a copy of the file with the table's types and unit spellings.
    pub(crate) fn rewrite(
        &self,
        file: &DataFile,
        stager: &dyn Stager,
        compression: Compression,
    ) -> Result<Option<NewFile>> {
        let schema = Arc::new(Schema::new(
            file.located.schema()?.fields().iter().map(|field| self.field(field)).collect::<Vec<_>>(),
        ));
        let mut parts =
            Parts::new(stager, file.area.clone(), Some(file.source), schema.clone(), compression)?.unsplit();
        for batch in file.located.batches(None) {
            let batch = batch?;
            let columns = batch.columns().iter().zip(schema.fields()).map(|(array, field)| {
                widen(array, field.data_type()).map_err(|error| error.in_column(field.name()))
            });
            parts.append_batch(&RecordBatch::try_new(schema.clone(), columns.collect::<Result<_>>()?)?)?;
        }
        Ok(parts.finish()?.pop().map(|new| NewFile { part: file.part, ..new }))
    }

    fn field(&self, field: &Field) -> Field {
        let mut field = field.clone();
        if let Some(merged) = self.0.get(field.name()) {
            field.set_data_type(merged.data_type.clone());
            if let Some(unit) = &merged.unit {
                field.metadata_mut().insert(key::UNIT.to_owned(), unit.clone());
            }
        }
        field
    }
}

const OWN_STORE: &str = "rename the column, or give this source a store of its own";

impl Merged {
    fn merge(&self, new: Self, registry: &Registry) -> Result<Self> {
        // A column without a single value agrees with any.
        match (&self.data_type, &new.data_type) {
            (_, DataType::Null) => return Ok(self.clone()),
            (DataType::Null, _) => return Ok(new),
            _ => {}
        }
        if !self.has_the_kind_of(&new, registry) {
            let message =
                format!("it is {}, but in {} it is {}", new.described(), self.source, self.described());
            let help = if self.unit.is_some() && new.unit.is_none() {
                phrase!("declare its unit with {}, or rename it", setting("unit"))
            } else {
                OWN_STORE.into()
            };
            return Err(Error::unit(message).with_help(help));
        }
        let data_type = wider(&self.data_type, &new.data_type).ok_or_else(|| {
            let message =
                format!("its type is {}, but in {} it is {}", new.data_type, self.source, self.data_type);
            Error::data(message).with_help(OWN_STORE)
        })?;
        if self.holds_times && !data_type.is_temporal() {
            let message = format!(
                "its type is {}, but the store has {} there, as in {}",
                new.data_type, self.data_type, self.source
            );
            let (date_format, timezone) = (setting("date_format"), setting("timezone"));
            let help = phrase!(
                "say how to read its times with {} or {}, so that those of the store stay times",
                date_format,
                timezone
            );
            return Err(Error::data(message).with_help(help));
        }
        Ok(Self { data_type, quantity: self.quantity.clone().or(new.quantity), ..self.clone() })
    }

    fn has_the_kind_of(&self, other: &Self, registry: &Registry) -> bool {
        let read = |unit: &Option<String>| {
            Clues { literal: true, ..Clues::default() }
                .resolve(registry, unit.as_deref()?, "")
                .ok()?
                .into_choice()
        };
        let respells = || match (read(&self.unit), read(&other.unit)) {
            (Some(one), Some(other)) => one.merges_with(&other, registry),
            _ => false,
        };
        (self.unit == other.unit || respells())
            && registry.may_merge(self.quantity.as_deref(), other.quantity.as_deref())
    }

    fn described(&self) -> String {
        match (&self.unit, &self.quantity) {
            (Some(unit), Some(quantity)) => format!("in `{unit}` ({quantity})"),
            (Some(unit), None) => format!("in `{unit}`"),
            (None, _) => "without a unit".to_owned(),
        }
    }
}
