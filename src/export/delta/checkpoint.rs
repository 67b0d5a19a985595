//! The state of the log in one Parquet file, so that a reader need not go through every commit.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use serde_json::{Value, json};

use crate::Result;
use crate::storage::Place;

pub(super) const FOLDER: &str = "_delta_log";

fn schema() -> Schema {
    use DataType::{Boolean, Int32, Int64, Utf8};
    let plain = |name: &str, data_type: DataType| Field::new(name, data_type, true);
    let group = |name: &str, fields: Vec<Field>| Field::new_struct(name, fields, true);
    let texts = |name: &str| Field::new_list(name, plain("element", Utf8), true);
    let map = |name: &str| {
        Field::new_map(name, "key_value", Field::new("key", Utf8, false), plain("value", Utf8), false, true)
    };
    let file = || {
        vec![plain("path", Utf8), map("partitionValues"), plain("size", Int64), plain("dataChange", Boolean)]
    };
    Schema::new(vec![
        group("txn", vec![plain("appId", Utf8), plain("version", Int64), plain("lastUpdated", Int64)]),
        group(
            "add",
            [file(), vec![plain("modificationTime", Int64), plain("stats", Utf8), map("tags")]].concat(),
        ),
        group(
            "remove",
            [file(), vec![plain("deletionTimestamp", Int64), plain("extendedFileMetadata", Boolean)]]
                .concat(),
        ),
        group(
            "metaData",
            vec![
                plain("id", Utf8),
                plain("name", Utf8),
                plain("description", Utf8),
                group("format", vec![plain("provider", Utf8), map("options")]),
                plain("schemaString", Utf8),
                texts("partitionColumns"),
                map("configuration"),
                plain("createdTime", Int64),
            ],
        ),
        group(
            "protocol",
            vec![
                plain("minReaderVersion", Int32),
                plain("minWriterVersion", Int32),
                texts("readerFeatures"),
                texts("writerFeatures"),
            ],
        ),
    ])
}

pub(super) fn write(place: &Place, version: u64, actions: &[Value]) -> Result<()> {
    let schema = Arc::new(schema());
    let mut decoder = arrow_json::ReaderBuilder::new(schema.clone()).build_decoder()?;
    decoder.serialize(actions)?;
    let mut file = ArrowWriter::try_new_with_options(
        Vec::new(),
        schema,
        ArrowWriterOptions::new().with_skip_arrow_metadata(true),
    )?;
    decoder.flush()?.iter().try_for_each(|batch| file.write(batch))?;
    place.write(&format!("{FOLDER}/{version:020}.checkpoint.parquet"), file.into_inner()?.into())?;
    place.write(
        &format!("{FOLDER}/_last_checkpoint"),
        json!({"version": version, "size": actions.len()}).to_string().into(),
    )
}
