//! How a stored aggregate was made, read back from its own file.

use arrow_array::{ArrayRef, RecordBatch, new_null_array};
use arrow_schema::{DataType, Schema};
use serde::Deserialize;

use super::aggregates::DEFINITION;
use super::joins::in_ticks;
use crate::Result;
use crate::engine::combine::{Bin, Key, group};
use crate::numeric::parse_exact;
use crate::plan::pipeline::Rounding;
use crate::uncertainty::Method;

#[derive(Deserialize)]
pub(crate) struct StoredDefinition {
    by: Vec<StoredKey>,
    pub values: Vec<String>,
    /// As a pipeline spells it.
    pub method: String,
    /// Whether the method leaves out rows without an uncertainty.
    #[serde(skip)]
    pub needs_uncertainties: bool,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum StoredKey {
    Whole(String),
    Binned { column: String, bin: String, round: Rounding },
}

impl StoredDefinition {
    pub(crate) fn of(aggregate: &Schema) -> Option<Self> {
        let definition: Self =
            serde_json::from_str(aggregate.fields().first()?.metadata().get(DEFINITION)?).ok()?;
        let method: Method = serde_json::from_value(definition.method.clone().into()).ok()?;
        Some(Self { needs_uncertainties: method.is_weighted(), ..definition })
    }

    /// The aggregate's first columns are its keys.
    pub(crate) fn key_count(&self) -> usize {
        self.by.len()
    }

    /// The keys of the groups that some rows of the table fall into, and the rows of each.
    pub(crate) fn groups_in(&self, rows: &RecordBatch) -> Result<(Vec<ArrayRef>, Vec<Vec<u32>>)> {
        let cells = |name: &str| {
            let found = rows.column_by_name(name).filter(|cells| !cells.data_type().is_null());
            found.cloned().unwrap_or_else(|| new_null_array(&DataType::Float64, rows.num_rows()))
        };
        let key = |key: &StoredKey| match key {
            StoredKey::Whole(column) => Ok(Key { column: cells(column), bin: None }),
            StoredKey::Binned { column, bin, round } => {
                let column = cells(column);
                let width = in_ticks(&parse_exact(bin)?, column.data_type());
                Ok(Key { column, bin: Some(Bin { width, rounding: *round }) })
            }
        };
        group(&self.by.iter().map(key).collect::<Result<Vec<_>>>()?, rows.num_rows())
    }
}
