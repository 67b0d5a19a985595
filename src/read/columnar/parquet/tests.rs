use arrow_array::{ArrayRef, Float64Array, RecordBatch};
use parquet::basic::Encoding;
use parquet::file::metadata::{ParquetMetaDataReader, ParquetMetaDataWriter};

use super::*;
use crate::read::columnar::tests::{as_parquet, decode, join, read_all, sample};

/// Enough for two slices and a short third, and for several blocks in a column.
const ROWS: usize = 270_000;
const SLICED: Limits = Limits { whole_rows: 1, ..LIMITS };

fn table(bytes: &[u8], limits: Limits) -> ParquetTable {
    ParquetTable::within(Stored::open(&Input::Bytes(bytes.to_vec().into()), "sample").unwrap(), limits)
        .unwrap()
}

#[test]
fn a_large_row_group_is_read_in_slices_from_memory_or_from_disk() {
    let batch = sample(ROWS);
    let bytes = as_parquet(&batch, ROWS);
    for limits in [SLICED, Limits { in_memory: 0, ..SLICED }] {
        let table = table(&bytes, limits);
        assert_eq!(table.piece_rows(), [131_072, 131_072, 7_856]);
        assert!(read_all(&table).unwrap() == (batch.columns().to_vec(), Digest::of(&bytes)));

        let mut pass = table.pass().unwrap();
        let pieces: Vec<_> = std::iter::from_fn(|| pass.next_piece().unwrap()).collect();
        let mut backwards: Vec<_> = pieces.into_iter().rev().map(|piece| decode(piece, 3).unwrap()).collect();
        backwards.reverse();
        assert!(join(&backwards) == batch.columns());

        assert!(read_all(&table.part(1..2)).unwrap().0 == batch.slice(131_072, 131_072).columns());
    }
}

#[test]
fn the_next_row_group_is_read_ahead_but_not_past_the_end_of_a_range() {
    let batch = sample(2 * ROWS);
    let bytes = as_parquet(&batch, ROWS);
    let table = table(&bytes, SLICED);
    assert!(read_all(&table).unwrap() == (batch.columns().to_vec(), Digest::of(&bytes)));

    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    assert_eq!(pool.install(|| read_all(&table)).unwrap().1, Digest::of(&bytes));

    let mut pass = table.pass().unwrap();
    let positions = [(); 3].map(|()| pass.next_piece().map(|_| pass.position()).unwrap());
    assert!(positions[0] < positions[2] && positions[2] < bytes.len() as u64, "{positions:?}");

    let parts = [0..3, 3..5];
    let digests = parts.clone().map(|pieces| read_all(&table.part(pieces)).unwrap().1);
    assert_eq!(table.digests(&parts).unwrap().1, digests);
}

#[test]
fn a_damaged_slice_says_so_each_time_it_is_asked() {
    let mut bytes = as_parquet(&sample(100), 100);
    bytes[4..20].fill(0xff);
    let Some(Piece::Sliced(slice)) = table(&bytes, SLICED).pass().unwrap().next_piece().unwrap() else {
        panic!("the limits call for slices")
    };
    for _ in 0..2 {
        assert!(slice.decode(0).unwrap_err().to_string().ends_with("a page header is wrong"));
    }
    assert_eq!(&slice.decode(1).unwrap(), sample(100).column(1));
}

#[test]
fn a_range_of_pieces_gives_their_rows_alone() {
    let batch = sample(45);
    let part = table(&as_parquet(&batch, 10), LIMITS).part(3..9);
    assert_eq!(part.piece_rows(), [10, 5]);
    assert_eq!(read_all(&part).unwrap().0, batch.slice(30, 15).columns());
}

#[test]
fn row_groups_come_in_the_order_of_the_footer_wherever_they_are_stored() {
    let batch = sample(20);
    let mut bytes = as_parquet(&batch, 10);
    let mut stored = Stored::open(&Input::Bytes(bytes.clone().into()), "sample").unwrap();
    let footer = ParquetMetaDataReader::decode_metadata(&stored.read_footer(b"PAR1").unwrap()).unwrap();
    let swapped = footer
        .row_groups()
        .iter()
        .rev()
        .zip(0..)
        .map(|(group, ordinal)| group.clone().into_builder().set_ordinal(ordinal).build().unwrap());
    let footer = footer.clone().into_builder().set_row_groups(swapped.collect()).build();
    bytes.truncate(stored.body_size() as usize);
    ParquetMetaDataWriter::new(&mut bytes, &footer).finish().unwrap();

    let expected = join(&[batch.slice(10, 10).columns().to_vec(), batch.slice(0, 10).columns().to_vec()]);
    assert_eq!(read_all(&table(&bytes, LIMITS)).unwrap(), (expected, Digest::of(&bytes)));
}

#[test]
fn a_page_must_match_its_checksum() {
    // The check value of CRC-32 in Greg Cook's catalogue of CRC algorithms.
    let (body, checksum) = (b"123456789", Some(0xcbf4_3926));
    let kind = PageKind::DataV2 {
        nulls: 1,
        rows: 2,
        definitions_size: 3,
        repetitions_size: 0,
        is_compressed: false,
    };
    let header =
        PageHeader { kind, values: 2, encoding: Encoding::PLAIN, plain_size: 9, stored_size: 9, checksum };
    let page = |body: &[u8]| Page::split(&[&header.to_bytes(), body].concat().into());
    assert_eq!(page(body).unwrap()[0].header, header);
    assert!(page(b"123456780").err().unwrap().to_string().ends_with("a page does not match its checksum"));
}

#[test]
fn a_converted_dictionary_gives_the_converted_rows() {
    let converted = |values: &[Option<f64>]| {
        let column: ArrayRef = Arc::new(Float64Array::from(values.to_vec()));
        let bytes = as_parquet(&RecordBatch::try_from_iter([("x", column)]).unwrap(), values.len());
        let Some(Piece::Encoded(group)) = table(&bytes, LIMITS).pass().unwrap().next_piece().unwrap() else {
            panic!("a small row group is one piece")
        };
        group.decode_converted(0, |entries| Some(entries.iter().map(|it| it + 0.5).collect())).unwrap()
    };
    let patterns: [fn(usize) -> bool; 3] = [|_| true, |row| row % 7 > 1, |row| !(3..30_000).contains(&row)];
    for has_value in patterns {
        let values = Vec::from_iter((0..50_000).map(|row| has_value(row).then_some((row * 31 % 977) as f64)));
        let (found, nulls) = converted(&values).unwrap();
        assert!(found.iter().map(|it| (!it.is_nan()).then_some(it - 0.5)).eq(values.iter().copied()));
        assert_eq!(nulls as usize, values.iter().filter(|value| value.is_none()).count());
    }
    // Its dictionary overflows, and the later pages hold values.
    assert_eq!(converted(&Vec::from_iter((0..ROWS).map(|row| Some(row as f64)))), None);
}
