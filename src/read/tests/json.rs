use super::{assert_tables, read, refusal};
use crate::read::Cells;

#[test]
fn keys_are_columns_in_order_of_appearance() {
    assert_tables(&[
        ("{\"b\":1,\"a\":\"x\"}\n{\"a\":null,\"late\":true}", "b|a|late / 1|x| / ||true"),
        (r#"{"T":{"value":1.10,"unit":"\u00b0C"},"tags":[1, 2]}"#, "T.value|T.unit|tags / 1.10|°C|[1, 2]"),
        (
            r#"{"id":40000000000000000001,"x":NaN,"note":"a \"NaN\""}"#,
            "id|x|note / 40000000000000000001|NaN|a \"NaN\"",
        ),
        ("# run 4\n{\"a\":1},\n// paused\n{\"a\":2},\n", "a / 1 / 2"),
        ("[\n {\"a\": 1},\n {\"a\": 2, \"b\": 3}\n]\n", "a|b / 1| / 2|3"),
    ]);
}

#[test]
fn numbers_are_told_from_text_and_nothing_is_lost() {
    let found = read("{\"x\":1.234}\r\n\r\n{\"x\":\"1.234\",\"x\":5}\r\n");
    let Cells::Text(cells) = &found.batches[0].columns[0] else { panic!("typed") };
    assert_eq!(cells.stored_as_number, [true, false]);
    assert_eq!(found.lines(), [1, 3]);
    assert_eq!(found.batches[0].surplus, [(1, "\"x\": 5".to_owned())]);
}

#[test]
fn a_broken_line_is_named() {
    assert!(refusal("{\"x\":1}\n{\"x\":", "{}").starts_with("table, line 2: `{\"x\":` is not a JSON object"));
}
