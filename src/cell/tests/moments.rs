//! Dates and times. The forms of 25 August 1983 are those of ICAO Annex 5 and ISO 8601.

use super::{kept_as_text, printed_as, survey, typed};
use crate::reading::CellOptions;

fn formatted(format: &str) -> CellOptions {
    CellOptions { date_format: Some(format.to_owned()), ..CellOptions::default() }
}

fn zoned(zone: &str) -> CellOptions {
    CellOptions { timezone: Some(zone.to_owned()), ..CellOptions::default() }
}

#[track_caller]
fn assert_each_is(expected: &str, texts: &[&str]) {
    for text in texts {
        assert_eq!(typed(&[text], &CellOptions::default()), [expected], "{text}");
    }
}

#[track_caller]
fn assert_warns(texts: &[&str], options: &CellOptions, wanted: &str) {
    let warning = kept_as_text(texts, options).unwrap_or_default();
    assert!(warning.contains(wanted), "{texts:?}: {warning}");
}

#[test]
fn dates_are_read_in_the_common_forms() {
    assert_each_is("1983-08-25", &["1983-08-25", "1983 08 25", "1983/8/25", "1983.08.25", "1983. 8. 25."]);
    assert_each_is("1983-08-25", &["25.08.1983", "25/8/1983", "08/25/1983", "25-08-1983", "25. 8. 1983"]);
    assert_each_is(
        "1983-08-25",
        &["25 Aug 1983", "25AUG1983", "Aug. 25, 1983", "Thursday, August 25th, 1983"],
    );
    assert_each_is("1983-08-25", &["1983-Aug-25", "25 août 1983", "25 de agosto de 1983", "1983年8月25日"]);
}

#[test]
fn times_are_read_in_the_common_forms() {
    assert_each_is("15:20:18", &["T152018", "T15:20:18", "T1520.3", "T15:20,3", "15:20:18", "3:20:18 PM"]);
    assert_each_is("15:20:16.800", &["T15.338", "15:20:16,8"]);
    assert_each_is("00:05:00", &["12:05 a.m.", "00:05"]);
    assert_eq!(typed(&["9:30", "10:00"], &CellOptions::default()), ["09:30:00", "10:00:00"]);
}

#[test]
fn dates_and_times_may_be_joined() {
    assert_each_is("1983-08-25T15:20:18", &["19830825T152018", "1983-08-25 15:20:18", "1983 08 25 T1520.3"]);
    assert_each_is("1983-08-25T15:20:18", &["8/25/1983, 3:20:18\u{202f}PM", "Thu Aug 25 15:20:18 1983"]);
    assert_each_is(
        "1983-08-25T15:20:18",
        &["25AUG1983:15:20:18", "19830825 152018", "1983-08-25T15:20:18.0000000000"],
    );
    assert_each_is("1983-08-25T15:20:18.123456789", &["1983-08-25T15:20:18.123456789"]);
    assert_each_is("1983-08-26T00:00:00", &["1983-08-25 24:00:00"]);
    assert_eq!(
        typed(&["1983-08-24 23:00", "1983-08-25"], &CellOptions::default()),
        ["1983-08-24T23:00:00", "1983-08-25T00:00:00"]
    );
}

#[test]
fn an_offset_gives_utc() {
    let utc = "1983-08-25T20:20:18Z";
    assert_each_is(utc, &["1983-08-25T15:20:18-05:00", "1983-08-25T15:20:18−05", "19830825T2020.3Z"]);
    assert_each_is(
        utc,
        &["1983-08-26 01:50:18 +0530", "Thu, 25 Aug 1983 20:20:18 GMT", "25.08.1983 22:20:18 UTC+2"],
    );
    assert_each_is(utc, &["1983-08-25T22:20:18+02:00[Europe/Paris]", "1983-08-25 20:20:18 +0000 UTC"]);
}

#[test]
fn a_declared_zone_places_times_that_have_no_offset() {
    let texts = ["2024-01-15 12:00:00", "2024-07-15 12:00", "2024-07-15T12:00:00Z", "2024-07-16"];
    assert_eq!(
        typed(&texts, &zoned("europe/berlin")),
        ["2024-01-15T11:00:00Z", "2024-07-15T10:00:00Z", "2024-07-15T12:00:00Z", "2024-07-15T22:00:00Z"]
    );
    assert_eq!(typed(&["2024-01-15 12:00"], &zoned("-03:30")), ["2024-01-15T15:30:00Z"]);
    assert_eq!(typed(&["2024-01-15"], &zoned("Asia/Tokyo")), ["2024-01-15"]);
    assert_warns(&texts, &CellOptions::default(), "--timezone");
}

/// In the European Union, clocks change at 01:00 UTC on the last Sundays of March and October.
#[test]
fn a_fold_or_a_gap_is_never_guessed() {
    let berlin = zoned("Europe/Berlin");
    assert_eq!(
        typed(&["2024-10-27 01:30:00", "2024-10-27 02:30:00"], &berlin),
        ["2024-10-26T23:30:00Z", "∅"]
    );
    assert_eq!(typed(&["31.03.2024 02:30"], &berlin), ["∅"]);
}

#[test]
fn the_order_of_day_and_month_is_never_guessed() {
    let options = CellOptions::default();
    assert_warns(&["03/04/2024", "05/06/2024"], &options, "--date-format %d/%m/%Y");
    assert_warns(&["11.10.2023 07:16:28"], &options, "--date-format %m.%d.%Y");
    assert_warns(&["13/04/2024", "04/13/2024"], &options, "with the month first");
    assert_eq!(typed(&["03/04/2024", "13/04/2024"], &options), ["2024-04-03", "2024-04-13"]);
    assert_eq!(typed(&["03/04/2024", "04/13/2024"], &options), ["2024-03-04", "2024-04-13"]);
    assert_eq!(typed(&["04/04/2024"], &options), ["2024-04-04"]);
}

#[test]
fn what_no_timestamp_holds_stays_text_with_its_reason() {
    let options = CellOptions::default();
    assert_warns(&["25/08/83"], &options, "two-digit year");
    assert_warns(&["2023-02-28", "2023-02-29"], &options, "`2023-02-29` is not a date");
    assert_warns(&["2016-12-31T23:59:60Z"], &options, "leap second");
    assert_warns(&["2024-01-15 12:00 CST"], &options, "abbreviation");
    assert_warns(&["1500-01-01T00:00:00.000000001"], &options, "nanoseconds");
    assert_warns(&["2024-01-15", "12:00"], &options, "some have none");
}

#[test]
fn codes_that_look_like_moments_stay_text_without_a_word() {
    for text in [
        "T10",
        "T1001",
        "19830825_0001",
        "1:10",
        "15:20.3",
        "1.2.10",
        "1234-56-78",
        "12:00Z",
        "2024-01-15 15.20",
        "May",
    ] {
        assert_eq!(kept_as_text(&[text], &CellOptions::default()), None);
    }
}

#[test]
fn digits_alone_are_a_date_only_by_name_or_format() {
    let options = CellOptions::default();
    let by_name = |texts| printed_as(texts, survey(texts, &options).calendar_type(&options).0, &options);
    assert_eq!(typed(&["19830825"], &options), ["19830825"]);
    assert_eq!(by_name(&["19830825"]), ["1983-08-25"]);
    assert_eq!(by_name(&["198308251520"]), ["1983-08-25T15:20:00"]);
    assert_eq!(by_name(&["08", "12"]), ["8", "12"]);
    assert_eq!(typed(&["830825", "050101"], &formatted("%y%m%d")), ["1983-08-25", "2005-01-01"]);
    assert_eq!(typed(&["2024111"], &formatted("%Y%m%d")), ["2024111"]);
}

#[test]
fn a_format_reads_its_own_cells_and_settles_the_order_of_others() {
    assert_eq!(typed(&["03/04/2024"], &formatted("%d/%m/%Y")), ["2024-04-03"]);
    assert_eq!(typed(&["03.04.2024 10:00"], &formatted("%m/%d/%Y")), ["2024-03-04T10:00:00"]);
    assert_eq!(
        typed(&["3/4/69", "3/4/68 1:00 PM"], &formatted("%m/%d/%y")),
        ["1969-03-04T00:00:00", "2068-03-04T13:00:00"]
    );
    assert_eq!(typed(&["2024-03-04"], &formatted("%d/%m/%Y")), ["2024-03-04"]);
    assert_eq!(typed(&["2024-03-04", "2024-03-04"], &formatted("%Y-%d-%m")), ["2024-04-03", "2024-04-03"]);
    assert_eq!(typed(&["2024 060 13"], &formatted("%Y %j %H")), ["2024-02-29T13:00:00"]);
    assert_eq!(
        typed(&["4|3|2024 1.2.3.25Z"], &formatted("%d|%m|%Y %H.%M.%S.%f%z")),
        ["2024-03-04T01:02:03.250Z"]
    );
    assert_warns(&["03/04/2024", "04/13/2024"], &formatted("%d/%m/%Y"), "`04/13/2024` is not a date");
    assert_warns(&["03/04/24"], &formatted("%d/%m/%Y"), "two-digit year");
}

#[test]
fn unusable_settings_are_refused() {
    for format in ["", "dd/mm/yyyy", "%Q", "%d/%m", "%I:%M", "%s", "%F %T %Z", "%T,%f"] {
        assert!(formatted(format).check().is_err(), "{format}");
    }
    let error = zoned("Europe/Berln").check().unwrap_err();
    assert_eq!(error.to_string(), "`Europe/Berln` is not a time zone");
    assert_eq!(error.help(), Some("give a name such as `Europe/Berlin`, or an offset such as `+02:00`"));
}
