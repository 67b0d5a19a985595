//! What lets a stranger check a bundle with nothing but Python: a script, and the ledger as text.

use std::io::Write;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::{Value, json};

use crate::export::unwritten;
use crate::ops::cast;
use crate::store::Reader;
use crate::{Error, Result};

pub(super) const SCRIPT: &str = include_str!("../../tools/verify_ledger.py");

/// A JSON list for each event, with its cells in the order in which they are hashed.
pub(super) fn write_ledger(store: &Reader, sink: &mut dyn Write) -> Result<()> {
    for ledger in (1..=store.runs()).map(|run| store.locate_run(run)) {
        let path = ledger.local()?;
        let file = std::fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?;
        for batch in ParquetRecordBatchReaderBuilder::try_new(file)?.build()? {
            let batch = batch?;
            let mut rows = vec![Vec::new(); batch.num_rows()];
            for column in batch.columns() {
                let cells: Vec<Value> = match column.as_string_opt::<i32>() {
                    Some(texts) => texts.iter().map(|text| json!(text)).collect(),
                    None => cast(column, &DataType::Int64)?
                        .as_primitive::<Int64Type>()
                        .iter()
                        .map(|it| json!(it))
                        .collect(),
                };
                rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
            }
            rows.into_iter()
                .try_for_each(|row| writeln!(sink, "{}", Value::Array(row)))
                .map_err(unwritten)?;
        }
    }
    Ok(())
}
