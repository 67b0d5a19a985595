//! Parquet sources, our own outputs among them.

use std::fs::File;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, Decimal128Array, Float32Array, Float64Array, Int16Array, RecordBatch, StringArray,
};
use parquet::arrow::ArrowWriter;
use parquet::file::properties::WriterProperties;

use super::normalize;
use crate::scratch::Scratch;

fn save(scratch: &Scratch, name: &str, batch: &RecordBatch, dictionary: bool) {
    let properties =
        WriterProperties::builder().set_dictionary_enabled(dictionary).set_max_row_group_row_count(Some(500));
    let file = File::create(scratch.path(name)).unwrap();
    let mut writer = ArrowWriter::try_new(file, batch.schema(), Some(properties.build())).unwrap();
    writer.write(batch).unwrap();
    writer.close().unwrap();
}

#[test]
fn every_numeric_type_stands_for_the_number_that_was_meant() {
    let scratch = Scratch::new();
    let decimals = Decimal128Array::from(vec![Some(1234), None]).with_precision_and_scale(9, 2).unwrap();
    let columns: [(&str, ArrayRef); 5] = [
        ("a [km]", Arc::new(Float32Array::from(vec![0.1, f32::NAN]))),
        ("b [km]", Arc::new(Int16Array::from(vec![7, -99]))),
        ("c [km]", Arc::new(decimals)),
        ("d [km]", Arc::new(StringArray::from(vec!["1.5", "2 mi"]))),
        ("e [m]", Arc::new(Float64Array::from(vec![1.0, f64::INFINITY]))),
    ];
    save(&scratch, "in.parquet", &RecordBatch::try_from_iter(columns).unwrap(), true);
    scratch.ok(&["normalize", "in.parquet", "-o", "store", "--missing", "b=-99"]);
    let table = scratch.table("store/data");
    assert_eq!(table.numbers("a"), [Some(100.0), None]);
    assert_eq!(table.numbers("b"), [Some(7000.0), None]);
    assert_eq!(table.numbers("c"), [Some(12_340.0), None]);
    assert_eq!(table.numbers("d"), [Some(1500.0), Some(3218.688)]);
    assert_eq!(table.numbers("e"), [Some(1.0), None]);
    assert_eq!(scratch.table("store/rejects").texts("text"), ["inf"]);
}

#[test]
fn neither_dictionaries_nor_threads_change_a_result() {
    let scratch = Scratch::new();
    let column = |value: fn(i32) -> f64| -> ArrayRef {
        Arc::new((0..2000).map(|row| (row % 11 != 0).then(|| value(row))).collect::<Float64Array>())
    };
    let columns = [
        ("T [degF]", column(|row| if row == 1234 { -500.0 } else { f64::from(row % 90) / 4.0 })),
        ("T_u", column(|row| if row == 7 { -1.0 } else { f64::from(row % 9) / 10.0 })),
        ("U [V]", column(|row| f64::from(row % 13) / 7.0)),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    save(&scratch, "coded.parquet", &batch, true);
    save(&scratch, "plain.parquet", &batch, false);
    for (source, store, threads) in
        [("coded.parquet", "one", "1"), ("coded.parquet", "many", "8"), ("plain.parquet", "plain", "2")]
    {
        scratch.ok(&["normalize", source, "-o", store, "--threads", threads]);
        assert_eq!(scratch.table(&format!("{store}/rejects")).texts("row"), ["8", "1235"]);
    }
    let bytes = |folder| std::fs::read(&scratch.parts(folder)[0]).unwrap();
    assert_eq!(bytes("one/data"), bytes("many/data"));
    assert_eq!(scratch.table("one/data").0, scratch.table("plain/data").0);
    assert_eq!(scratch.table("one/data").numbers("T")[38], Some(260.65));
}

#[test]
fn normalizing_an_output_changes_no_value() {
    let first = normalize(
        "charge (C),ΔT (°F),p (psig),T (°F),T_u,x (ton),turbidity (NTU),latitude (deg),value,unit\n\
         1,-9,3,68,0.9,4,5,47.5,2,mg/L\n",
        &[],
    );
    first.scratch.ok(&["normalize", "store/data", "-o", "again"]);
    let again = first.scratch.table("again/data");
    assert_eq!(again.names(), first.table.names());
    assert_eq!(again.0.columns(), first.table.0.columns());
    for name in again.names() {
        for key in ["unit", "quantity", "uncertainty_of", "unconverted", "scale", "unit_column"] {
            assert_eq!(again.meta(&name, key), first.table.meta(&name, key), "{key} of {name}");
        }
    }
}
