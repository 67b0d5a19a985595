//! Files as people and instruments save them, from bytes to SI. All are invented.
//!
//! Expected values follow from the definitions: 1 ft = 0.3048 m, 1 nmi = 1852 m, g_n = 9.80665 m/s²,
//! 0 °C = 273.15 K, 1 Å = 1e-10 m, 1 erg = 1e-7 J.

use rust_xlsxwriter::{Format, Workbook};

use crate::scratch::{Scratch, Table};

fn normalized(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Table {
    let scratch = Scratch::new();
    scratch.write(name, content).ok(&[&["normalize", name, "-o", "store"], flags].concat());
    scratch.ok(&["verify", "store", "--replay"]);
    scratch.table("store/data")
}

fn fixture(name: &str) -> Table {
    let path = format!("{}/fixtures/formats/{name}", env!("CARGO_MANIFEST_DIR"));
    normalized(name, std::fs::read(path).unwrap(), &["--strict"])
}

#[test]
fn a_campbell_logger_s_spreads_take_no_offset() {
    let table = fixture("toa5.dat");
    assert_eq!(table.numbers("AirT_Avg"), [Some(284.65), None]);
    assert_eq!(table.numbers("AirT_Dev"), [Some(0.25), None]);
}

#[test]
fn a_buoy_s_nines_are_missing_only_where_they_fill_the_column() {
    let table = fixture("ndbc.txt");
    assert_eq!(table.numbers("PRES"), [Some(99_900.0), None, Some(100_150.0)]);
    assert_eq!(table.numbers("WVHT"), [None, Some(1.25), None]);
    assert!(table.numbers("WDIR")[0].is_some());
    assert_eq!(table.texts("mm"), ["0", "10", "20"]);
}

#[test]
fn a_flight_log_s_symbols_mean_what_pilots_mean() {
    let table = fixture("garmin.csv");
    assert_eq!(table.numbers("WptDst"), [None, Some(3704.0)]);
    assert_eq!(table.numbers("LatAc")[0], Some(0.980665));
    assert_eq!(table.numbers("HAL")[0], Some(1852.0));
    assert_eq!(table.meta("BaroA", "unit"), "Pa");
}

#[test]
fn a_flux_keeps_its_random_error() {
    let table = fixture("eddypro.csv");
    assert_eq!(table.numbers("co2_flux"), [Some(-1.25e-5), None]);
    assert_eq!(table.meta("rand_err_co2_flux", "uncertainty_of"), "co2_flux");
    assert_eq!(table.numbers("T*")[0], Some(-0.025));
}

#[test]
fn the_other_formats_reach_si() {
    assert_eq!(fixture("biologic.mpt").numbers("<I>"), [Some(0.0025), Some(-0.0005)]);
    assert_eq!(fixture("erddap.csv").numbers("sea_water_temperature"), [Some(297.65), None]);
    assert_eq!(fixture("quantum-design.dat").numbers("Bridge 1 Resistivity"), [Some(0.0052), Some(0.005)]);
    assert_eq!(fixture("spectrum.ecsv").numbers("wavelength"), [Some(5e-7), Some(6.5e-7)]);
    assert_eq!(fixture("usgs.rdb").texts("site_no"), ["00000001", "00000001"]);
}

#[test]
fn an_erddap_unit_is_not_given_a_meaning_that_only_udunits_has() {
    let file = "latitude,air_pressure,water_temperature,inlet,salinity,fuel,age\n\
                degrees_north,mb,C,C,ppt,gal,year\n\
                34.5,1013,20,20,35,2,1\n";
    let table = normalized("buoy.csv", file, &[]);
    assert_eq!(table.numbers("air_pressure"), [Some(101_300.0)]);
    assert_eq!(table.numbers("water_temperature"), [Some(293.15)]);
    assert_eq!(table.numbers("age"), [Some(31_556_925.974_7)]);
    let unconverted = table.names().into_iter().filter(|name| !table.meta(name, "unconverted").is_empty());
    assert_eq!(unconverted.count(), 3);
}

#[test]
fn a_word_among_dates_is_pointed_out_wherever_it_stands() {
    for dates in ["pending\n25.08.1983\n", "25.08.1983\npending\n", "1983-08-25\n1983-08-26\npending\n"] {
        let scratch = Scratch::new();
        let rows: String = dates.lines().map(|date| format!("{date},1\n")).collect();
        let output =
            scratch.write("a.csv", format!("date,d (m)\n{rows}")).ok(&["normalize", "a.csv", "-o", "store"]);
        assert!(output.stderr.contains("`pending` is no date or time"), "{}", output.stderr);
    }
}

/// 1 January 2024 is day 45292 in Excel's documentation, and 15 March is 31 + 29 + 14 days later.
#[test]
fn day_numbers_are_pointed_out_and_become_dates_on_request() {
    let file = "date,timestamp,year,n\n45366,45366.6041666667,2024,45366\n45292,45292,2024,45292\n";
    let output = Scratch::new().write("a.csv", file).ok(&["normalize", "a.csv", "-o", "store"]);
    assert_eq!(output.stderr.matches("may be a spreadsheet's number").count(), 2, "{}", output.stderr);

    let table = normalized("a.csv", file, &["--date-format", "excel"]);
    assert_eq!(table.texts("date"), ["2024-03-15", "2024-01-01"]);
    assert_eq!(table.texts("timestamp"), ["2024-03-15T14:30:00", "2024-01-01T00:00:00"]);
    assert_eq!([table.texts("year"), table.texts("n")], [["2024", "2024"], ["45366", "45292"]]);
}

#[test]
fn a_point_that_may_group_thousands_is_not_guessed_among_decimal_commas() {
    let file = "T (K)\tmass (kg)\tn\n20,5\t1.500\t2.500\n21,25\t12\t7\n";
    let table = normalized("a.tsv", file, &[]);
    assert_eq!([table.texts("mass (kg)"), table.texts("n")], [["1.500", "12"], ["2.500", "7"]]);
    assert_eq!(
        normalized("a.tsv", file, &["--decimal", "comma"]).numbers("mass"),
        [Some(1500.0), Some(12.0)]
    );
    assert_eq!(normalized("a.tsv", file.replace(',', "."), &[]).numbers("mass"), [Some(1.5), Some(12.0)]);
}

#[test]
fn an_array_from_python_may_hold_a_bare_nan() {
    let table = normalized("a.json", r#"[{"d (ft)": NaN, "note": "NaN m"}, {"d (ft)": 10}]"#, &["--strict"]);
    assert_eq!(table.numbers("d"), [None, Some(3.048)]);
    assert_eq!(table.texts("note"), ["NaN m", "null"]);
}

#[test]
fn one_table_gives_the_same_values_however_it_is_saved() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["T (°C)", "RH (%)"]).unwrap().write(1, 0, 20.5).unwrap();
    sheet.write_with_format(1, 1, 0.07, &Format::new().set_num_format("0%")).unwrap();
    let files: [(&str, Vec<u8>); 6] = [
        ("a.csv", "T (°C),RH (%)\n20.5,7\n".into()),
        ("b.csv", b"Cellar\r\n\r\nT;RH\r\n\xb0C;%\r\n20,5;7\r\n".into()),
        ("c.txt", "# T (°C)  RH (%)\n    20.5       7\n".into()),
        ("d.jsonl", r#"{"T (°C)": 20.5, "RH (%)": 7}"#.into()),
        ("e.csv.zst", zstd::encode_all("T (°C)\tRH (%)\n20.5\t7".as_bytes(), 1).unwrap()),
        ("f.xlsx", book.save_to_buffer().unwrap()),
    ];
    for (name, content) in files {
        let table = normalized(name, content, &["--strict"]);
        assert_eq!(
            (table.numbers("T"), table.numbers("RH")),
            (vec![Some(293.65)], vec![Some(0.07)]),
            "{name}"
        );
    }
}

#[test]
fn strict_refuses_a_units_row_out_of_line_until_a_flag_settles_it() {
    let (scratch, file) = (Scratch::new(), "depth,span,n\nft,ft\n1,2,3\n");
    let refusal = scratch.write("t.csv", file).exits(1, &["normalize", "t.csv", "-o", "store", "--strict"]);
    assert!(refusal.stderr.contains("does not line up") && refusal.stderr.contains("--units-line 2"));
    assert_eq!(
        normalized("t.csv", file, &["--strict", "--units-line", "2"]).numbers("depth"),
        [Some(0.3048)]
    );
}

/// The example of `docs/formats.md`.
#[test]
fn a_user_s_own_format_is_read_and_replayed() {
    let docs = include_str!("../../docs/formats.md");
    let block = |kind: &str| docs.split(&format!("```{kind}\n")).nth(1).unwrap().split("```").next().unwrap();
    let scratch = Scratch::new();
    scratch.write("kiln.yaml", block("yaml")).write("a.log", block("text"));
    scratch.ok(&["normalize", "a.log", "--registry", "kiln.yaml", "--strict", "-o", "store"]);
    scratch.ok(&["verify", "store", "--replay"]);
    let table = scratch.table("store/data");
    assert_eq!(
        (table.numbers("hearth"), table.numbers("draught")),
        (vec![Some(1173.15), None], vec![Some(250.0), Some(300.0)])
    );

    scratch.write("kiln.yaml", "format: kiln\nknown_by: ['(']\n");
    let said = scratch.exits(1, &["inspect", "a.log", "--registry", "kiln.yaml"]).stderr;
    assert!(said.contains("kiln.yaml: this is not a sound format"), "{said}");
}

#[test]
fn a_remark_s_mark_within_a_quoted_cell_leaves_its_row_in() {
    let scratch = Scratch::new();
    let rows = String::from_iter((1..9).map(|row| format!("{row},ok,{row}.5\n")));
    let log =
        format!("KILN LOG\nid,note,L (m)\n{rows}9,\"door open\nNOTE checked\",9.5\nNOTE 5,5,5\n10,ok,10.5\n");
    scratch
        .write("kiln.yaml", "format: kiln\nknown_by: [KILN LOG]\nremarks: 'NOTE|EVENT'\n")
        .write("a.csv", &log);
    scratch.ok(&["normalize", "a.csv", "--registry", "kiln.yaml", "-o", "store"]);
    assert_eq!(
        scratch.table("store/data").numbers("L"),
        Vec::from_iter((1..=10).map(|row| Some(f64::from(row) + 0.5)))
    );
}

#[test]
fn inspect_shows_the_role_of_each_line() {
    let scratch = Scratch::new();
    let shown =
        scratch.write("a.csv", "Kiln 2\nt,x\ns,mm\n1,2\n3,4\nMean,3\n").ok(&["inspect", "a.csv"]).stdout;
    assert!(shown.contains("    remark   1\n    names    2\n    units    3\n    summary  6\n"), "{shown}");
}
