//! `export`. The tables are invented; `tests/python/test_exports.py` has other programs read the files.

use std::fs;

use crate::scratch::{Scratch, Table};

const FLIGHT: &str = "\
id,day,T (°F),T_u (°F),p (psig),x (Δ°F),v (knot),y (deg),q (coulomb),load (ton),ok,note
1,2024-01-02,68,0.9,30,9,21,47.51,3,2.5,true,\"a, \"\"b\"\" #1\"
2,2024-01-03,0,1.8,0,-1,120,-0.5,4,3.5,false,naïve
3,,,,14.7,,,,,,,
";

pub fn store_of(table: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.csv", table).ok(&["normalize", "a.csv", "-o", "store"]);
    scratch
}

fn exported(scratch: &Scratch, format: &str, flags: &[&str]) -> String {
    scratch.ok(&[&["export", "store", "-o", "-", "--format", format], flags].concat()).stdout
}

fn head(scratch: &Scratch) -> String {
    scratch.ok(&["verify", "store", "--json"]).json()["head"].as_str().unwrap().to_owned()
}

#[test]
fn every_format_reads_back_with_the_same_values_and_kinds() {
    let scratch = Scratch::new();
    scratch.write("a.csv", FLIGHT).ok(&["normalize", "a.csv", "-o", "store", "--quantity", "y=latitude"]);
    let stored = scratch.table("store/data");
    let other_units = ["--profile", "icao", "--unit", "v=kt", "--unit", "T=degF", "--unit", "x=degF"];
    for (flags, set) in [(&[][..], "si"), (&other_units, "other")] {
        for format in ["csv", "ecsv", "xlsx", "parquet"] {
            let (file, store) = (format!("{set}.{format}"), format!("{set}-{format}"));
            let said = scratch.ok(&[&["export", "store", "-o", &file], flags].concat()).stderr;
            assert_eq!(
                said.lines().filter(|line| !line.contains("imperial.enable()")).count(),
                if flags.is_empty() { 0 } else { 2 },
                "only `q` has no rule: {said}"
            );
            scratch.ok(&["normalize", &file, "-o", &store]);
            let back = scratch.table(&format!("{store}/data"));
            assert_eq!(back.0.columns(), stored.0.columns(), "{file}");
            let names = back.names();
            assert_eq!(back.meta(&names[3], "uncertainty_of"), "T", "{file}");
            assert_eq!(back.meta(&names[4], "quantity"), "gauge pressure", "{file}");
            assert_eq!(back.meta(&names[5], "quantity"), "temperature difference", "{file}");
            assert_eq!(back.meta(&names[7], "unit"), "degree", "{file}");
        }
    }
}

#[test]
fn a_csv_names_its_head_and_its_units() {
    let scratch = store_of("depth (ft),p (barg),n\n10,2,7\n");
    let table = "depth [m],p (gauge pressure) [Pa],n\n3.048,200000.0,7\n";
    let text = exported(&scratch, "csv", &[]);
    let (comment, rest) = text.split_once('\n').unwrap();
    assert!(comment.starts_with("# ") && comment.ends_with(&head(&scratch)), "{comment}");
    assert_eq!(rest, table);
    assert_eq!(exported(&scratch, "csv", &["--no-comment"]), table);
    assert!(exported(&scratch, "csv", &["--profile", "hydrogen"]).ends_with("[bar],n\n3.048,2.00,7\n"));
}

#[test]
fn an_aggregate_is_exported_in_the_units_asked_for() {
    let pipeline = "
columns: {site: {type: text}, x: {unit: m}}
sources: [{name: a, path: a.csv}]
aggregate: {means: {by: [site], values: x, method: weighted}}";
    let scratch = Scratch::new();
    scratch.write("a.csv", "site,x (m),x_u\nb,1,3\nb,26,4\n").write("p.yaml", pipeline);
    scratch.ok(&["run", "p.yaml", "-o", "store"]);
    scratch.ok(&["export", "store", "-o", "means.parquet", "--aggregate", "means", "--unit", "x=cm"]);
    // Weights of 1/9 and 1/16 give 10 m ± 12/5 m.
    let means = Table::read(&scratch.path("means.parquet"));
    assert_eq!([means.numbers("x"), means.numbers("x_u")], [[Some(1000.0)], [Some(240.0)]]);
    assert_eq!([means.meta("x", "unit"), means.meta("x_u", "unit")], ["cm", "cm"]);
    assert_eq!(means.texts("x_n"), ["2"]);
    assert!(
        scratch.exits(2, &["export", "store", "-o", "x.csv", "--aggregate", "mean"]).stderr.contains("means")
    );
}

#[test]
fn a_header_that_would_be_misread_is_warned_of() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "size (in),n\n3,1\n").ok(&["normalize", "a.csv", "-o", "store", "--keep", "size"]);
    assert!(scratch.ok(&["export", "store", "-o", "a.xlsx"]).stderr.contains("would not be read back"));
}

#[test]
fn files_with_other_columns_become_one_table() {
    let scratch = store_of("a (m),b (m)\n1,2\n");
    scratch.write("b.csv", "c (s),a (km)\n3,4\n").ok(&["normalize", "b.csv", "-o", "store"]);
    assert_eq!(
        exported(&scratch, "csv", &["--no-comment", "--source-files"]),
        "source_file,a [m],b [m],c [s]\na.csv,1.0,2.0,\nb.csv,4000.0,,3.0\n"
    );
    scratch.ok(&["export", "store", "-o", "all.parquet", "--column", "c", "--column", "a"]);
    let table = Table::read(&scratch.path("all.parquet"));
    assert_eq!((table.names(), table.numbers("c")), (vec!["c".into(), "a".into()], vec![None, Some(3.0)]));
}

#[test]
fn many_rows_stay_in_order_and_give_the_same_bytes_on_any_threads() {
    let numbers: Vec<String> = (0..70_000).map(|number| number.to_string()).collect();
    let scratch = store_of(&format!("n\n{}\n", numbers.join("\n")));
    assert!(exported(&scratch, "csv", &[]).lines().skip(2).eq(&numbers));
    let bytes = |threads| {
        let mut command = scratch.command(&["export", "store", "-o", "-", "--format", "parquet"]);
        command.env("RAYON_NUM_THREADS", threads).output().unwrap().stdout
    };
    assert!(bytes("1") == bytes("8"));
}

#[test]
fn no_cell_or_header_of_a_csv_is_a_formula() {
    let scratch = store_of("@name,x (m)\n=1+1,-1\n-2+3,2\n\"a,=1\",3\n");
    let done = scratch.ok(&["export", "store", "-o", "-", "--format", "csv", "--no-comment"]);
    assert_eq!(done.stdout, "'@name,x [m]\n'=1+1,-1.0\n'-2+3,2.0\n\"a,=1\",3.0\n");
    assert!(done.stderr.contains("(3 in all)"), "{}", done.stderr);
}

#[test]
fn guarded_text_reads_back_as_it_was() {
    let scratch = store_of("@name,x (m)\n=1+1,1\n'=2,2\n'-5,3\n");
    scratch.ok(&["export", "store", "-o", "out.csv"]);
    scratch.ok(&["normalize", "out.csv", "-o", "back"]);
    assert_eq!(scratch.table("back/data").texts("@name"), ["=1+1", "'=2", "'-5"]);
}

#[test]
fn latex_rounds_value_and_uncertainty_together_and_holds_no_command() {
    let scratch = store_of("a_b,m (kg),m_u (kg)\n\\input{x},100.021472,0.000352\n[1],2.5,\n");
    let text = exported(&scratch, "latex", &[]);
    for part in [
        &head(&scratch),
        r"\begin{longtable}{l S[table-format=3.5(2)]}",
        "{a\\_b} & {m} \\\\\n{} & {\\unit{kg}} \\\\",
        r"{\textbackslash{}input\{x\}} & 100.02147(35) \\",
        r"{[1]} & 2.5 \\",
    ] {
        assert!(text.contains(part), "no {part} in\n{text}");
    }
    assert!(exported(&scratch, "latex", &["--standalone"]).ends_with("\\end{document}\n"));
}

#[test]
fn a_changed_or_missing_data_file_is_refused_and_nothing_is_written() {
    let (scratch, other) = (store_of("x (m)\n1\n"), store_of("x (m)\n2\n"));
    scratch.write("out.csv", "earlier");
    let part = &scratch.parts("store/data")[0];
    let refuses = |words: &str| {
        for command in [&["export", "store", "-o", "out.csv"][..], &["show", "store"]] {
            let said = scratch.exits(1, command).stderr;
            assert!(said.contains(words), "{said}");
        }
        assert_eq!(fs::read_to_string(scratch.path("out.csv")).unwrap(), "earlier");
        assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 3);
    };
    fs::remove_file(part).unwrap();
    refuses("the file is missing");
    fs::write(part, "no Parquet").unwrap();
    refuses("the file was changed");
    fs::write(part, fs::read(&other.parts("store/data")[0]).unwrap()).unwrap();
    refuses("the file was changed");
}

#[test]
fn what_a_worksheet_cannot_hold_is_an_error() {
    let scratch = store_of(&format!("n,note\n1,{}\n", "x".repeat(32_768)));
    let said = scratch.exits(1, &["export", "store", "-o", "a.xlsx"]).stderr;
    assert!(said.contains("row 1, column \"note\"") && said.contains("32767 characters"), "{said}");
    assert!(!scratch.path("a.xlsx").exists());
}

#[test]
fn wrong_usage_is_refused() {
    let scratch = store_of("x (m)\n1\n");
    for (flags, words) in [
        (&["-o", "table.txt"][..], "does not tell the format"),
        (&["-o", "table.csv", "--standalone"], "for LaTeX only"),
        (&["-o", "absent/table.csv"], "cannot write"),
        (&["-o", "store/data/table.parquet"], "the store's own files"),
    ] {
        let said = scratch.exits(2, &[&["export", "store"], flags].concat()).stderr;
        assert!(said.contains(words), "{said}");
    }
    scratch.ok(&["verify", "store"]);
}
