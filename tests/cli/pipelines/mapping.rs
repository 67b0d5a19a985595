//! Many sources onto one table, once and night after night.

use super::*;

#[test]
fn sources_are_renamed_inverted_filled_and_stacked() {
    let pipeline = "
columns:
  id: {type: text}
  n: {type: integer}
  T: {quantity: temperature}
  sigma: {unit: S/cm}
sources:
  - {name: a, path: a.csv}
  - name: b
    path: b.csv
    columns:
      id: {constant: 007}
      T: {constant: 68 degF}
      sigma: {from: rho, unit: mohm*cm, reciprocal: true}";
    let files = [
        ("a.csv", "id,n,T (C),sigma (S/cm),junk (ton)\n01,3,25,10,1\n"),
        ("b.csv", "rho,rho_u\n3,0.3\n<2,\n"),
    ];
    let scratch = folder(pipeline, &files);
    assert!(!run(&scratch).stderr.contains("junk"));
    let table = scratch.table("store/data");
    assert_eq!(table.names(), ["source", "id", "n", "T", "sigma", "sigma_u", "sigma_qualifier"]);
    assert_eq!(table.texts("source"), ["a", "b", "b"]);
    assert_eq!(table.texts("id"), ["01", "007", "007"]);
    assert_eq!(table.texts("n"), ["3", "null", "null"]);
    assert_eq!(table.numbers("T"), [Some(298.15), Some(293.15), Some(293.15)]);
    assert_eq!(table.numbers("sigma"), [Some(1000.0), Some(33333.3333333), Some(50000.0)]);
    assert_near(table.numbers("sigma_u"), &[NULL, 1e4 / 3.0, NULL]);
    assert_eq!(table.texts("sigma_qualifier"), ["null", "null", ">"]);
    assert_eq!(
        (table.meta("sigma", "unit"), table.meta("sigma_u", "uncertainty_of")),
        ("S/m".into(), "sigma".into())
    );
}

#[test]
fn a_declaration_settles_what_a_header_leaves_open_and_overrides_only_what_it_names() {
    let pipeline = |mapping: &str| {
        format!(
            "columns: {{m: {{unit: kg}}}}\nsources: [{{name: a, path: a.csv, columns: {{m: {mapping}}}}}]"
        )
    };
    for (mapping, header, expected) in
        [("{unit: t}", "m (ton)", 2000.0), ("{unit: g, overrides: kg}", "m (kg)", 0.002)]
    {
        let scratch = folder(&pipeline(mapping), &[("a.csv", &format!("{header}\n2\n"))]);
        run(&scratch);
        assert_eq!(scratch.table("store/data").numbers("m"), [Some(expected)]);
    }
    assert_says(&refusal(&pipeline("{unit: g, overrides: kg}"), &[("a.csv", "m (lb)\n2\n")]), &["says `lb`"]);
}

#[test]
fn implausible_and_misfit_cells_are_rejected_or_fail_a_strict_run() {
    let pipeline = "
columns:
  T: {quantity: temperature, range: [32 degF, 100 degC]}
  n: {type: integer}
  x: {unit: m}
sources: [{name: a, path: a.csv, columns: {x: {unit_column: in}}}]";
    let files = [("a.csv", "T (°C),n,x,in\n0,1,12,in\n100,2.5,1,km\n100.1,3,5,kg\n")];
    assert_says(&refusal(pipeline, &files), &["row 2", "2.5"]);
    let scratch = folder(&format!("strict: false{pipeline}"), &files);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!(table.numbers("T"), [Some(273.15), Some(373.15), None]);
    assert_eq!(table.numbers("x"), [Some(0.3048), Some(1000.0), None]);
    let rejects = scratch.table("store/rejects");
    assert_eq!(rejects.texts("row"), ["2", "3", "3"]);
    assert_eq!(rejects.texts("column"), ["n", "x", "T"]);
    assert_eq!(rejects.texts("text"), ["2.5", "5", "100.1"]);
    assert_says(&rejects.texts("reason")[2], &["373.25 K is above"]);
}

#[test]
fn a_garbled_time_is_one_rejected_cell() {
    let pipeline = "
columns: {t: {type: timestamp}, d: {type: date}}
sources: [{name: a, path: a.csv}]";
    let table = "t,d\n2025-01-0#,20250101\n2025-01-02 03:04,\nNA,20250230\n2025-02-30 00:00,20250104\n17,x\n";
    assert_says(&refusal(pipeline, &[("a.csv", table)]), &["row 1", "2025-01-0#", "no date or time"]);
    let scratch = folder(&format!("strict: false{pipeline}"), &[("a.csv", table)]);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!(table.texts("t"), ["null", "2025-01-02T03:04:00", "null", "null", "null"]);
    assert_eq!(table.texts("d"), ["2025-01-01", "null", "null", "2025-01-04", "null"]);
    let rejected = scratch.table("store/rejects").texts("text");
    assert_eq!(rejected, ["2025-01-0#", "20250230", "2025-02-30 00:00", "17", "x"]);
    scratch.ok(&["verify", "store", "--replay"]);

    let ambiguous = [("a.csv", "t,d\n01/02/2025 03:04,\n?!,\n")];
    assert_says(
        &refusal(&format!("strict: false{pipeline}"), &ambiguous),
        &["`01/02/2025 03:04` is ambiguous", "date_format"],
    );
    let month_first = [("a.csv", "t,d\n,01/12/2025\n,01/13/2025\n")];
    assert_says(
        &refusal(&format!("strict: false\ndate_format: '%d/%m/%Y'{pipeline}"), &month_first),
        &["date_format"],
    );
}

#[test]
fn the_last_row_of_a_large_file_settles_what_its_first_piece_leaves_open() {
    let pipeline = "
columns: {d: {type: date}, x: {unit: m}}
sources: [{name: a, path: a.csv}]";
    let rows = format!("01/02/2025,\"1,500\",{}\n", "a".repeat(1000)).repeat(9000);
    let scratch = folder(pipeline, &[("a.csv", &format!("d,x (km),note\n{rows}13/02/2025,\"2,5\",b\n"))]);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!((table.texts("d")[0].as_str(), table.numbers("x")[0]), ("2025-02-01", Some(1500.0)));
}

#[test]
fn scales_gauge_pressures_and_pure_numbers_stay_what_they_are() {
    let pipeline = "
ambient: 1 bar
columns:
  pH: {unit: pH, uncertainty: {absolute: 0.02}}
  gauge: {quantity: gauge pressure}
  absolute: {quantity: absolute pressure}
  zT: {unit: 1}
sources: [{name: a, path: a.csv, columns: {gauge: p, absolute: q}}]";
    let scratch = folder(pipeline, &[("a.csv", "pH,p (barg),q (barg),zT\n7.25,2,2,1.5\n")]);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!(
        ["pH", "pH_u", "gauge", "absolute", "zT"].map(|name| table.numbers(name)[0]),
        [7.25, 0.02, 2e5, 3e5, 1.5].map(Some)
    );
    assert_eq!(table.meta("pH", "scale"), "pH");
}

#[test]
fn an_uncertainty_takes_the_same_way_to_si_as_its_value() {
    let pipeline = "columns: {w: {unit: rad/s}}\nsources: [{name: a, path: a.csv}]";
    let scratch = folder(pipeline, &[("a.csv", "w (rpm),w_u (rpm)\n60,6\n")]);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_near(table.numbers("w"), &[std::f64::consts::TAU]);
    assert_near(table.numbers("w_u"), &[std::f64::consts::TAU / 10.0]);
    scratch.ok(&["normalize", "a.csv", "-o", "inferred", "--quantity", "w=angular velocity"]);
    assert_eq!(scratch.table("inferred/data").numbers("w_u"), table.numbers("w_u"));
}

#[test]
fn concentrations_on_different_bases_do_not_merge() {
    let pipeline = "columns: {c: {unit: mg/L}}\nsources: [{name: a, path: '*.csv'}]";
    let files = [("a.csv", "c (mg/L as N)\n1\n"), ("b.csv", "c (mg/L as NO3)\n4\n")];
    assert_says(&refusal(pipeline, &files), &["b.csv", "`as NO3`", "`as N`"]);
    let scratch = folder(pipeline, &files[..1]);
    run(&scratch);
    assert_eq!(scratch.table("store/data").meta("c", "basis"), "as N");
}

#[test]
fn one_file_may_be_two_sources() {
    let pipeline = "
columns: {T: {unit: K}}
sources:
  - {name: in, path: a.csv, columns: {T: inlet}}
  - {name: out, path: a.csv, columns: {T: outlet}}";
    let scratch = folder(pipeline, &[("a.csv", "inlet (K),outlet (K)\n300,310\n")]);
    run(&scratch);
    assert_eq!(scratch.table("store/data").numbers("T"), [Some(300.0), Some(310.0)]);
}

#[test]
fn only_new_files_are_converted_each_by_its_own_header() {
    let pipeline = "keep_going: true\ncolumns: {d: {unit: m}}\nsources: [{name: a, path: in/*.csv}]";
    let scratch = folder(pipeline, &[("in/1.csv", "d (km)\n1\n")]);
    run(&scratch);
    scratch.write("p.yaml", format!("# a comment changes nothing\n{pipeline}"));
    scratch.write("in/2.csv", "d (ft)\n1000\n").write("in/3.csv", "d (kg)\n1\n");
    let summary = scratch.exits(1, &[&RUN[..], &["--json"]].concat()).json();
    let statuses: Vec<&str> =
        summary["sources"].as_array().unwrap().iter().map(|one| one["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["skipped", "read", "failed"]);
    std::fs::remove_dir_all(scratch.path("in")).unwrap();
    assert_says(&run(&scratch).stderr, &["matches no file"]);
    assert_eq!(scratch.table("store/data").numbers("d"), [Some(1000.0), Some(304.8)]);
}
