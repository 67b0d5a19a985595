//! What a column learns from the columns, and a file from the files, beside it.

use crate::scratch::Scratch;

fn said(table: &str, flags: &[&str]) -> (Scratch, String) {
    let scratch = Scratch::new();
    let said =
        scratch.write("a.csv", table).ok(&[&["normalize", "a.csv", "-o", "store"], flags].concat()).stderr;
    scratch.ok(&["verify", "store", "--replay"]);
    (scratch, said)
}

#[test]
fn other_columns_show_the_decimal_mark() {
    let numbers = |table| said(table, &["--strict"]).0.table("store/data").numbers("U");
    assert_eq!(numbers("h [m]\tU [V]\n0,25\t12,750\n"), [Some(12.75)]);
    assert_eq!(numbers("h [m],U [V]\n0.25,\"12,750\"\n"), [Some(12_750.0)]);
}

#[test]
fn what_could_be_misread_is_a_warning() {
    for (table, flags, warning) in [
        (
            "T [K];L [m]\n20.5;1.25\n21.5;1.5\n20,5;1,250\n",
            &[][..],
            "the comma in `1,250` may be a decimal mark",
        ),
        ("t (s);T (K)\n0;80.125.331\n0,5;8.013.127\n", &[], "all grouped as millions"),
        ("lap,Split [mm:ss:00]\n1,00:00:42\n", &[], "minutes, seconds and hundredths"),
        ("lap,Pace (s)\n1,02:10:25\n2,02:11:75\n", &[], "minutes, seconds and hundredths"),
        ("at,tz\n2031-05-01 10:00,EST\n2031-06-01 10:00,EDT\n", &[], "which was not applied to \"at\""),
        ("at,tz\n2031-05-01 10:00,UTC\n", &["--timezone", "+01:00"], "but \"at\" was read in +01:00"),
        ("mass (kg),mass_unit\n2,lb\n", &[], "gives the unit `lb`, but \"mass\" was read in `kg`"),
        ("low,high,note,limit unit\n1,2,a,mg/L\n", &[], "not plain which column has them"),
        ("id,rating\na,65W\nb,95W\nc,35W\n", &[], "may be their unit"),
        ("1 4.5\n2 -9999.9\n3 4.75\n", &["--unit", "column_2=m"], "column \"column_2\""),
    ] {
        let (_, said) = said(table, flags);
        assert!(
            said.lines().any(|line| line.starts_with("warning") && line.contains(warning)),
            "{table}: {said}"
        );
    }
}

#[test]
fn a_clock_s_fields_follow_the_column_s_name() {
    let table = "Elapsed,Time,at,Dec (deg)\n00:01:00,00:00:00,10:00:00,-90:00:00\n00:02:30,100:00:30,11:00:00,45:00:00\n";
    let table = said(table, &["--strict"]).0.table("store/data");
    assert_eq!(
        (table.numbers("Elapsed"), table.numbers("Time")),
        (vec![Some(60.0), Some(150.0)], vec![Some(0.0), Some(360_030.0)])
    );
    assert!(table.column("at").data_type().is_temporal());
    assert!((table.numbers("Dec")[0].unwrap() + std::f64::consts::FRAC_PI_2).abs() < 1e-11);
}

#[test]
fn an_ecsv_header_is_obeyed_to_the_letter() {
    let header = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: v, datatype: string}\n# - {name: n, unit: Mmol}\n# - {name: d, unit: mpc}\n# - {name: t, unit: yr}\n";
    let table = said(&format!("{header}v n d t\n1.10 1 1 1\n"), &["--strict"]).0.table("store/data");
    assert_eq!((table.texts("v"), table.numbers("n")), (vec!["1.10".to_owned()], vec![Some(1e6)]));
    assert_eq!(table.numbers("d"), [Some(3.085_677_581_49e13)]);
    assert_eq!(table.numbers("t"), [Some(365.25 * 86_400.0)]);
}

#[test]
fn a_folder_s_tables_are_found_by_content_and_the_rest_are_named() {
    let scratch = Scratch::new();
    let table = "t (s)\tF (kN)\n0\t1\n1\t2\n";
    scratch
        .write("in/a.052", table)
        .write("in/b", table.replace("\t2", "\t3"))
        .write("in/b.bak", table)
        .write("in/README", "Rig 2");
    scratch
        .write("in/plot.py", "import sys\n\nprint(sys.argv, 2)\n")
        .write("in/photo.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02");
    let said = scratch.ok(&["normalize", "in", "-o", "store"]).stderr;
    assert_eq!(scratch.table("store/data").numbers("F"), [1e3, 2e3, 1e3, 3e3].map(Some));
    assert!(said.contains(r#"3 files, left unread: "in/b.bak", "in/photo.png", "in/plot.py""#), "{said}");
}

#[cfg(unix)]
#[test]
fn a_glob_ends_in_a_circle_of_links() {
    let scratch = Scratch::new();
    scratch.write("in/deep/a.csv", "L [ft]\n10\n");
    ["in/x", "in/y"]
        .into_iter()
        .for_each(|link| std::os::unix::fs::symlink(".", scratch.path(link)).unwrap());
    scratch.ok(&["normalize", "in/**/*.csv", "-o", "store"]);
    assert_eq!(scratch.table("store/data").numbers("L"), [Some(3.048)]);
}

#[test]
fn no_name_starts_with_the_comma_that_parts_the_cells() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "x [m],y [s]\n1,10 +3/-1\n2,20 +1/-2\n").ok(&[
        "normalize",
        "a.csv",
        "-o",
        "store",
    ]);
    assert_eq!(scratch.table("store/data").numbers("x"), [1.0, 2.0].map(Some));
}

#[test]
fn a_line_of_units_may_end_in_a_spreadsheet_s_commas() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "Length units,mm,\nx,y,\n1,100,\n2,101,\n3,102,\n").ok(&[
        "normalize",
        "a.csv",
        "-o",
        "store",
    ]);
    assert_eq!(scratch.table("store/data").numbers("y"), [0.1, 0.101, 0.102].map(Some));
}
