//! The Parquet library's reader is the judge of what is written, and decoding that of the shortcuts.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::*;
use arrow_cast::cast;
use arrow_schema::{DataType, Field, IntervalUnit, Schema, TimeUnit};
use arrow_select::concat::concat_batches;
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::basic::{ColumnOrder, Encoding};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaDataReader};
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder, WriterVersion};
use parquet::file::statistics::Statistics;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::Digest;
use crate::read::columnar::{self, ASTROPY_KEY, OUR_KEY, PANDAS_KEY, SPARK_KEY};
use crate::read::{Input, Piece, Table};

const COMPRESSIONS: [Compression; 3] = [Compression::Snappy, Compression::Zstd, Compression::None];

fn encoder(data_type: &DataType, compression: Compression) -> Encoder {
    Encoder::new(Arc::new(Schema::new(vec![Field::new("x", data_type.clone(), true)])), compression).unwrap()
}

fn file_of(encoder: &Encoder, chunk: Chunk) -> Bytes {
    let (rows, mut writer) = (chunk.rows, encoder.start(Vec::new()).unwrap());
    writer.append(vec![chunk]).unwrap();
    let written = writer.finish().unwrap();
    assert_eq!((written.rows, written.size), (rows, written.sink.len() as u64));
    assert_eq!(written.sha256, Digest::of(&written.sink));
    written.sink.into()
}

fn read_back(file: &Bytes) -> ArrayRef {
    let builder = ParquetRecordBatchReaderBuilder::try_new(file.clone()).unwrap();
    let schema = builder.schema().clone();
    let batches: Vec<_> = builder.build().unwrap().map(Result::unwrap).collect();
    concat_batches(&schema, &batches).unwrap().column(0).clone()
}

fn metadata(file: &Bytes) -> ColumnChunkMetaData {
    ParquetMetaDataReader::new().parse_and_finish(file).unwrap().row_group(0).column(0).clone()
}

fn round_trip(array: ArrayRef, compression: Compression) -> Bytes {
    let encoder = encoder(array.data_type(), compression);
    let chunk = encoder.encode(0, &array).unwrap();
    assert_eq!(chunk.nulls(), array.logical_null_count() as u64);
    let file = file_of(&encoder, chunk);
    assert!(read_back(&file).eq(&array), "{} does not read back", array.data_type());
    file
}

/// Runs of integers of up to 64 bits, with gaps.
fn runs() -> impl Strategy<Value = Vec<Option<i64>>> {
    (0..64_u32, prop_oneof![Just(2_usize), Just(70)]).prop_flat_map(|(shift, longest)| {
        let value = proptest::option::weighted(0.9, any::<i64>().prop_map(move |value| value >> shift));
        let runs = proptest::collection::vec((value, 1..longest), 0..400);
        runs.prop_map(|runs| runs.into_iter().flat_map(|(value, length)| vec![value; length]).collect())
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_column_reads_back_bit_for_bit(values in runs(), skipped in 0..9_usize, codec in 0..3_usize) {
        let integers = Int64Array::from(values);
        let arrays: [ArrayRef; 3] = [
            Arc::new(integers.unary::<_, Float64Type>(|bits| f64::from_bits(bits as u64))),
            cast(&integers, &DataType::Utf8).unwrap(),
            Arc::new(integers),
        ];
        for array in arrays {
            let skipped = skipped.min(array.len());
            round_trip(array.slice(skipped, array.len() - skipped), COMPRESSIONS[codec]);
        }
    }
}

#[test]
fn the_encoding_suits_the_values_over_many_pages() {
    let rows = || (0..300_000_i64).map(|row| (!(30_000..70_000).contains(&row)).then_some(row));
    let doubles =
        |distinct| Arc::new(Float64Array::from_iter(rows().map(|row| Some((row? % distinct) as f64))));
    let times = TimestampMicrosecondArray::from_iter(rows().map(|row| Some(row? * 1_000_000)));
    for (array, encoding) in [
        (doubles(5_000) as ArrayRef, Encoding::RLE_DICTIONARY),
        (doubles(i64::MAX), Encoding::PLAIN),
        (Arc::new(times.with_timezone("UTC")), Encoding::DELTA_BINARY_PACKED),
    ] {
        let encodings = metadata(&round_trip(array, Compression::None)).encodings().collect::<Vec<_>>();
        assert!(encodings.contains(&encoding), "{encodings:?}");
        assert_eq!(encodings.contains(&Encoding::RLE_DICTIONARY), encoding == Encoding::RLE_DICTIONARY);
    }
}

/// Bits that do not compress.
fn noise(row: i64) -> i64 {
    row.hash().cast_signed().hash().cast_signed()
}

#[test]
fn slices_give_the_bytes_of_their_whole_however_it_is_encoded() {
    let kinds: [fn(i64) -> Option<f64>; 5] = [
        |_| Some(0.5),
        |row| Some((noise(row) % 900) as f64),
        |row| Some(row as f64),
        |row| Some(f64::from_bits(noise(row) as u64 >> 2)),
        |row| (row != 70_000).then_some(row as f64),
    ];
    for value in kinds {
        let whole: ArrayRef = Arc::new(Float64Array::from_iter((0..150_000).map(value)));
        let cuts = [0, 0, 1, 33_000, 33_000, 75_010, 140_000, 150_000];
        let slices = Vec::from_iter(cuts.windows(2).map(|ends| whole.slice(ends[0], ends[1] - ends[0])));
        let encoder = encoder(&DataType::Float64, Compression::Snappy);
        let file = file_of(&encoder, encoder.encode_slices(0, &slices).unwrap());
        assert!(file == round_trip(whole, Compression::Snappy));
    }
}

#[test]
fn doubles_that_do_not_compress_read_back_from_every_codec() {
    let has_value = |row: &i64| row % 1000 != 7 && !(130_000..270_000).contains(row);
    let value = |row: i64| f64::from_bits(noise(row).cast_unsigned() >> 2);
    let gapped = Float64Array::from_iter((0..300_000).map(|row| Some(row).filter(has_value).map(value)));
    let full = Float64Array::from_iter_values((0..150_000).map(value)).slice(3, 140_000);
    for compression in COMPRESSIONS {
        round_trip(Arc::new(gapped.clone()), compression);
        round_trip(Arc::new(full.clone()), compression);
    }
}

#[test]
fn picked_texts_are_written_as_their_column_would_be() {
    let encoder = encoder(&DataType::Utf8, Compression::Snappy);
    let indices = UInt32Array::from_iter_values((0..400).map(|row| row % 4));
    for texts in [[Some("kg"); 4], [Some("m"), None, Some("kg"), Some("m")], [None; 4]] {
        let texts = StringArray::from(texts.to_vec());
        let picked = file_of(&encoder, encoder.encode_picked(0, &texts, &indices).unwrap());
        assert_eq!(picked, round_trip(take(&texts, &indices, None).unwrap(), Compression::Snappy));
    }
}

#[test]
fn every_type_reads_back() {
    let numbers = Int32Array::from(vec![Some(7), None, Some(7), Some(0)]);
    for data_type in [
        DataType::Boolean,
        DataType::UInt8,
        DataType::UInt64,
        DataType::Float16,
        DataType::Float32,
        DataType::Decimal128(20, 3),
        DataType::Date32,
        DataType::Time32(TimeUnit::Millisecond),
        DataType::Duration(TimeUnit::Second),
        DataType::LargeUtf8,
        DataType::Utf8View,
        DataType::Binary,
        DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8)),
        DataType::new_list(DataType::Int32, true),
    ] {
        round_trip(cast(&numbers, &data_type).unwrap(), Compression::Snappy);
        round_trip(new_null_array(&data_type, 3), Compression::Zstd);
    }
    let pair = vec![("a", Arc::new(numbers) as ArrayRef), ("b", new_null_array(&DataType::Float64, 4))];
    round_trip(Arc::new(StructArray::try_from(pair).unwrap()), Compression::Snappy);
    round_trip(Arc::new(NullArray::new(3)), Compression::Snappy);
}

#[test]
fn what_does_not_fit_is_an_error() {
    let months = new_null_array(&DataType::Interval(IntervalUnit::MonthDayNano), 1);
    assert!(encoder(&DataType::Float64, Compression::None).encode(0, &months).is_err());
    let schema = Arc::new(Schema::new(vec![Field::new("x", DataType::Float64, false)]));
    let encoder = Encoder::new(schema, Compression::None).unwrap();
    assert!(encoder.encode(0, &new_null_array(&DataType::Float64, 1)).is_err());
    assert!(encoder.start(Vec::new()).unwrap().append(Vec::new()).is_err());
}

fn bounds(file: &Bytes) -> Option<[u64; 2]> {
    let Some(Statistics::Double(bounds)) = metadata(file).statistics().cloned() else {
        panic!("no statistics")
    };
    Some([bounds.min_opt()?.to_bits(), bounds.max_opt()?.to_bits()])
}

#[test]
fn bounds_follow_the_rules_that_all_readers_know() {
    let file = |values: &[f64]| round_trip(Arc::new(Float64Array::from(values.to_vec())), Compression::None);
    assert_eq!(bounds(&file(&[0.0, 2.0])), Some([-0.0, 2.0].map(f64::to_bits)));
    assert_eq!(bounds(&file(&[-3.0, -0.0])), Some([-3.0, 0.0].map(f64::to_bits)));
    assert_eq!(bounds(&file(&[1.0, f64::NAN])), None);
    let footer = ParquetMetaDataReader::new().parse_and_finish(&file(&[1.0])).unwrap();
    assert!(matches!(footer.file_metadata().column_order(0), ColumnOrder::TYPE_DEFINED_ORDER(_)));
}

#[test]
fn each_footer_key_alone_gives_the_unit_back() {
    let field = Field::new("Δ \"x\": \u{85}#", DataType::Float64, true).with_metadata([("unit", "W/(m*K)")]);
    let encoder = Encoder::new(Arc::new(Schema::new(vec![field.clone()])), Compression::None).unwrap();
    let file = Bytes::from(encoder.start(Vec::new()).unwrap().finish().unwrap().sink);
    let stored = ParquetRecordBatchReaderBuilder::try_new(file).unwrap().schema().clone();
    assert_eq!(stored.field(0), &field);
    for key in [OUR_KEY, ASTROPY_KEY, SPARK_KEY, PANDAS_KEY] {
        let bare = Schema::new(vec![Field::new(field.name(), DataType::Float64, true)]);
        let schema = Arc::new(bare.with_metadata([(key, &stored.metadata()[key])]));
        let table = columnar::Frame::new(schema, Vec::new()).unwrap();
        assert_eq!(table.layout().columns[0].unit.as_ref().unwrap().text, "W/(m*K)", "{key}");
    }
}

/// The only row group of a file that the library wrote.
fn stored(array: ArrayRef, compression: Compression, properties: WriterPropertiesBuilder) -> RowGroup {
    let batch = RecordBatch::try_from_iter_with_nullable([("before", array, true)]).unwrap();
    let properties = properties
        .set_compression(compression.with_level().unwrap())
        .set_write_page_header_statistics(true)
        .set_write_batch_size(50)
        .set_data_page_row_count_limit(100);
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties.build())).unwrap();
    writer.write(&batch).unwrap();
    let table = columnar::open(&Input::Bytes(writer.into_inner().unwrap().into()), "sample", None).unwrap();
    match table.pass().unwrap().next_piece().unwrap() {
        Some(Piece::Encoded(group)) => group,
        _ => panic!("a small row group stays encoded"),
    }
}

/// 0 to 99 over and over, with gaps.
fn readings(data_type: &DataType) -> ArrayRef {
    cast(&Int32Array::from_iter((0..500).map(|row| (row % 7 != 3).then_some(row % 100))), data_type).unwrap()
}

/// It reverses the order, so stale bounds would show.
fn count_down(array: &ArrayRef) -> Float64Array {
    cast(array, &DataType::Int32).unwrap().as_primitive::<Int32Type>().unary(|value| 10.5 - f64::from(value))
}

#[test]
fn the_shortcuts_give_the_values_of_decoding() {
    let versions = [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0];
    for (compression, version) in
        COMPRESSIONS.into_iter().flat_map(|codec| versions.map(|version| (codec, version)))
    {
        for data_type in
            [DataType::Float64, DataType::Float32, DataType::Int64, DataType::UInt8, DataType::UInt32]
        {
            let group = stored(
                readings(&data_type),
                compression,
                WriterProperties::builder().set_writer_version(version),
            );
            let decoded = group.decode(0).unwrap();

            let same = encoder(&data_type, compression);
            let copied = same.copy(0, &group, 0).unwrap().unwrap();
            assert_eq!(copied.nulls(), decoded.null_count() as u64);
            assert_eq!(&read_back(&file_of(&same, copied)), &decoded);

            let doubles = encoder(&DataType::Float64, compression);
            let mut convert = |values: &ArrayRef| {
                assert_eq!((values.data_type(), values.len()), (&data_type, 100));
                Some(count_down(values).values().to_vec())
            };
            let file =
                file_of(&doubles, doubles.map_dictionary(0, &group, 0, &mut convert).unwrap().unwrap());
            assert_eq!(read_back(&file).as_primitive::<Float64Type>(), &count_down(&decoded));
            assert_eq!(bounds(&file), Some([-88.5, 10.5].map(f64::to_bits)));
        }
    }
}

#[test]
fn a_counter_is_left_to_be_written_as_differences_and_noise_is_copied() {
    let is_copied = |value: fn(i64) -> i64| {
        let values = Arc::new(Int64Array::from_iter((0..5000).map(|row| (row != 9).then(|| value(row)))));
        let group = stored(values, Compression::Snappy, WriterProperties::builder());
        encoder(&DataType::Int64, Compression::Snappy).copy(0, &group, 0).unwrap().is_some()
    };
    assert!(!is_copied(|row| 1_000_000 + 60 * row));
    assert!(is_copied(noise));
}

#[test]
fn the_shortcuts_decline_what_they_cannot_do_exactly() {
    let doubles = encoder(&DataType::Float64, Compression::Snappy);
    let group = |data_type, compression, properties| stored(readings(&data_type), compression, properties);
    let maps = |group: &RowGroup| {
        let mut convert = |values: &ArrayRef| Some(vec![1.0; values.len()]);
        doubles.map_dictionary(0, group, 0, &mut convert).unwrap().is_some()
    };
    let usual = WriterProperties::builder;

    let other_codec = group(DataType::Float64, Compression::Zstd, usual());
    assert!(!maps(&other_codec) && doubles.copy(0, &other_codec, 0).unwrap().is_none());
    assert!(!maps(&group(
        DataType::Float64,
        Compression::Snappy,
        usual().set_dictionary_page_size_limit(100)
    )));
    assert!(!maps(&group(DataType::Decimal128(9, 2), Compression::Snappy, usual())));

    let integers = group(DataType::Int64, Compression::Snappy, usual());
    assert!(doubles.map_dictionary(0, &integers, 0, &mut |_| None).unwrap().is_none());
    for other in [DataType::Float64, DataType::UInt64, DataType::Duration(TimeUnit::Second)] {
        assert!(encoder(&other, Compression::Snappy).copy(0, &integers, 0).unwrap().is_none());
    }
}
