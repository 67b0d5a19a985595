//! What is refused before any row is converted, and the pipelines that `inspect` writes.

use super::*;

#[test]
fn faults_of_the_pipeline_and_of_its_sources_come_together_with_their_lines() {
    let pipeline = "\
columns:
  T: {quantity: temperature}
  d: {unit: m}
sources:
  - name: a
    path: a.csv
    columns:
      T: Tmep
      d: {unit: ft}
derive:
  x: T + d
";
    assert_eq!(
        refusal(pipeline, &[("a.csv", "Temp (K),d (m)\n1,2\n")]),
        "\
error: p.yaml: 3 errors
  line 8: a.csv: it has no column `Tmep`
    help: did you mean `Temp`?
  line 9: a.csv, column \"d (m)\": the pipeline declares `ft`, but the file says `m`
    help: leave `unit` out to follow the file; if the file is wrong, add `overrides: m`
  line 11: column \"x\": `T + d` mixes dimensions: `T` is of the dimension temperature (K), but `d` is of the dimension length (m)
"
    );
}

#[test]
fn kinds_that_share_a_dimension_do_not_merge() {
    for (column, header, says) in [
        ("{quantity: absolute pressure}", "x (psig)", "ambient"),
        ("{unit: Pa}", "x (psig)", "ambient"),
        ("{quantity: absolute pressure}", "gauge pressure (bar)", "ambient"),
        ("{unit: Gy}", "x (mSv)", "Sv"),
        ("{unit: Bq}", "x (Hz)", "Hz"),
        ("{quantity: temperature}", "x (delta_degC)", "difference"),
        ("{quantity: electrical conductivity}", "x (ohm cm)", "ohm"),
        ("{unit: m}", "x", "no unit"),
        ("{unit: '%'}", "x", "no unit"),
        ("{type: number}", "x (kg)", "would drop"),
    ] {
        let pipeline = format!(
            "columns: {{x: {column}}}\nsources: [{{name: a, path: a.csv, columns: {{x: {{position: 2}}}}}}]"
        );
        assert_says(&refusal(&pipeline, &[("a.csv", &format!("id,{header}\nk,30\n"))]), &[says]);
    }
}

#[test]
fn a_column_that_no_source_has_and_a_glob_that_matches_nothing_are_errors() {
    let pipeline = "columns: {d: {unit: m}, width: {unit: m}}\nsources: [{name: a, path: '*.csv'}]";
    assert_says(&refusal(pipeline, &[("a.csv", "d (m)\n1\n")]), &["no source has a column `width`"]);
    assert_says(&refusal(pipeline, &[]), &["`*.csv` matches no file"]);
}

#[test]
fn times_with_and_without_a_zone_do_not_mix() {
    let pipeline = "columns: {t: {type: timestamp}}\nsources: [{name: a, path: '*.csv'}]";
    let files = [("a.csv", "t,n\n2025-01-01T00:00:00Z,1\n"), ("b.csv", "t,n\n2025-01-01 00:00,1\n")];
    assert_says(&refusal(pipeline, &files), &["b.csv", "timezone"]);
}

#[test]
fn a_written_pipeline_runs_and_gives_what_normalize_gives() {
    let table = "source,when,Temp (°C),Temp_u,load (ton),\"odd: {name} #1\",pH,c (mg/L)\n\
                 x,2025-01-02 03:04,20.5,0.1,3,null,7.1,<0.5\ny,2025-01-02 03:05,21.5,0.2,4,b,7.2,2\n";
    let scratch = folder("", &[("in/a.csv", table)]);
    scratch.ok(&["inspect", "in/a.csv", "--write-pipeline", "out/a.yaml"]);
    assert_says(
        &std::fs::read_to_string(scratch.path("out/a.yaml")).unwrap(),
        &["DOUBT: not converted", "../in/a.csv"],
    );
    scratch.ok(&["run", "out/a.yaml", "-o", "store"]);
    scratch.ok(&["normalize", "in/a.csv", "-o", "inferred"]);
    let (written, inferred) = (scratch.table("store/data"), scratch.table("inferred/data"));
    for name in ["when", "Temp", "Temp_u", "load (ton)", "odd: {name} #1", "pH", "c", "c_qualifier"] {
        assert_eq!(written.texts(name), inferred.texts(name), "{name}");
    }
    assert_eq!(written.texts("source_column"), ["x", "y"]);
    scratch.exits(2, &["inspect", "in/a.csv", "--write-pipeline", "out/a.yaml"]);
}

#[test]
fn the_published_schema_is_current() {
    let published = include_str!("../../../pipelines/pipeline.schema.json");
    let printed = Scratch::new().ok(&["run", "--schema"]).stdout;
    assert!(printed == published, "run `sicanon run --schema > pipelines/pipeline.schema.json`");
}
