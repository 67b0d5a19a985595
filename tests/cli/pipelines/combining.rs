//! Joins and aggregates.

use super::*;
use crate::scratch::Table;

const JOINED: &str = "
columns:
  id: {type: text}
  T: {quantity: temperature}
  m: {unit: kg}
  V: {unit: L}
sources: [{name: a, path: a*.csv}, {name: b, path: b.csv}]
derive: {density: m / V}
join:
  - {left: a, right: b, by: [id], nearest: {column: T, within: 2 K}";

fn aggregate(scratch: &Scratch, name: &str) -> Table {
    Table::read(&scratch.path(&format!("store/aggregates/{name}.parquet")))
}

#[test]
fn a_join_fills_keeps_the_unmatched_and_follows_a_change_on_either_side() {
    let left = [("a1.csv", "id,T (K),m (kg)\nx,323,2\nx,500,3\n"), ("a2.csv", "id,T (K),m (kg)\nz,300,4\n")];
    let scratch = folder(&format!("{JOINED}}}"), &left);
    scratch.write("b.csv", "id,T (°C),V (L)\ny,50,1\nx,50,4\n");
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!(table.texts("source"), ["a", "a", "a", "b"]);
    assert_eq!(table.texts("b_row"), ["2", "null", "null", "1"]);
    assert_near(table.numbers("T"), &[323.0, 500.0, 300.0, 323.15]);
    assert_near(table.numbers("density"), &[500.0, NULL, NULL, NULL]);

    let before = scratch.parts("store/data");
    run(&scratch);
    assert_eq!(scratch.parts("store/data"), before);
    scratch.write("b.csv", "id,T (°C),V (L)\nz,27,8\n");
    run(&scratch);
    assert_near(scratch.table("store/data").numbers("density"), &[NULL, NULL, 500.0]);
}

#[test]
fn a_duplicate_key_multiplies_rows_only_when_asked() {
    let files = [("a.csv", "id,T (K),m (kg)\nx,300,2\n"), ("b.csv", "id,T (K),V (L)\nx,301,1\nx,301,2\n")];
    assert_says(
        &refusal(&format!("{JOINED}}}"), &files),
        &["a.csv row 1 matches both b.csv row 1 and b.csv row 2"],
    );
    for (choice, expected) in [("first", [2000.0, NULL]), ("last", [1000.0, NULL]), ("all", [2000.0, 1000.0])]
    {
        let scratch = folder(&format!("{JOINED}, duplicates: {choice}}}"), &files);
        run(&scratch);
        assert_near(scratch.table("store/data").numbers("density"), &expected);
    }
}

#[test]
fn a_partners_shared_error_survives_a_join_a_formula_and_the_store() {
    let pipeline = "
columns: {id: {type: integer}, m: {unit: kg, uncertainty: exact}, V: {unit: m^3, uncertainty: {relative: 10 %, shared: true}}}
sources: [{name: a, path: a.csv}, {name: b, path: b.csv}]
join: [{left: a, right: b, by: id}]
derive: {density: m / V}
aggregate: {all: {values: [density, V], method: mean}}";
    let scratch =
        folder(pipeline, &[("a.csv", "id,m (kg)\n1,2\n2,4\n"), ("b.csv", "id,V (m^3)\n1,1\n2,2\n3,3\n")]);
    run(&scratch);
    let all = aggregate(&scratch, "all");
    assert_eq!(
        ["density", "density_u", "V", "V_u"].map(|name| all.numbers(name)[0]),
        [2.0, 0.2, 2.0, 0.2].map(Some)
    );
}

#[test]
fn an_aggregate_takes_in_earlier_runs_counts_what_it_leaves_out_and_follows_its_definition() {
    let pipeline = "
columns: {t: {type: timestamp}, x: {unit: m}}
sources: [{name: a, path: '*.csv'}]
aggregate:
  daily: {by: [{column: t, bin: 1 day, round: down}], values: x, method: weighted}";
    let scratch = folder(
        pipeline,
        &[("1.csv", "t,x (m),x_u\n2025-01-02 23:00,1,1\n2025-01-01 05:00,<7,1\n2025-01-02 01:00,9,\n")],
    );
    run(&scratch);
    std::fs::remove_file(scratch.path("1.csv")).unwrap();
    scratch.write("2.csv", "t,x (m),x_u\n2025-01-02 12:00,6,2\n");
    assert_says(&run(&scratch).stderr, &["1 row with a limit", "1 row whose uncertainty is unknown"]);
    let daily = aggregate(&scratch, "daily");
    assert_eq!(daily.names(), ["t", "x", "x_u", "x_n", "x_birge"]);
    assert_eq!(daily.texts("t"), ["2025-01-01T00:00:00", "2025-01-02T00:00:00"]);
    assert_near(daily.numbers("x"), &[NULL, 2.0]);
    assert_eq!(daily.texts("x_n"), ["0", "2"]);

    assert!(!run(&scratch).stderr.contains("leaves out"));
    scratch.write("p.yaml", pipeline.replace("weighted", "mean"));
    run(&scratch);
    assert_near(aggregate(&scratch, "daily").numbers("x"), &[NULL, 16.0 / 3.0]);
    scratch.write("p.yaml", pipeline.replace("daily", "renamed"));
    run(&scratch);
    assert_eq!(scratch.parts("store/aggregates"), [scratch.path("store/aggregates/renamed.parquet")]);
}

#[test]
fn threads_change_no_byte() {
    let pipeline = "
columns: {k: {type: integer}, g: {type: text}, x: {unit: m, uncertainty: {relative: 1 %}}, y: {unit: s, uncertainty: exact}}
sources: [{name: a, path: a.csv}, {name: b, path: b.csv}]
join: [{left: a, right: b, by: k}]
derive: {v: x / y}
aggregate: {all: {by: [g], values: v, method: dersimonian-laird}}";
    // The padding makes the file long enough to be cut into pieces.
    let padding = "p".repeat(400);
    let left: String =
        (0..30_000).map(|row| format!("{},g{},{},{padding}\n", row % 997, row % 7, 1 + row % 1013)).collect();
    let right: String = (0..1000).map(|row| format!("{row},{}\n", 1 + row)).collect();
    let scratch = folder(
        pipeline,
        &[("a.csv", &format!("k,g,x (ft),pad\n{left}")), ("b.csv", &format!("k,y [s]\n{right}"))],
    );
    let bytes = |threads: &str| -> Vec<Vec<u8>> {
        scratch.ok(&["run", "p.yaml", "-o", threads, "--threads", threads]);
        let parts =
            ["data", "aggregates"].into_iter().flat_map(|area| scratch.parts(&format!("{threads}/{area}")));
        parts.map(|part| std::fs::read(part).unwrap()).collect()
    };
    assert!(bytes("1") == bytes("8"));
    assert_near(
        scratch.table("8/data").numbers("v")[29_999..30_000].to_vec(),
        &[f64::from(1 + 29_999 % 1013) * 0.3048 / f64::from(1 + 29_999 % 997)],
    );
}

#[test]
fn rows_far_into_a_piece_keep_their_partners_and_their_numbers() {
    let pipeline = "
strict: false
columns: {k: {type: integer}, x: {unit: m, range: [0 m, 100 km]}, y: {unit: s}}
sources: [{name: a, path: a.csv}, {name: b, path: b.csv}]
join: [{left: a, right: b, by: k, duplicates: all}]
derive: {v: x / y}";
    let x = |row: u32| if row == 40_000 { "-1.50".to_owned() } else { row.to_string() };
    let left: String = (1..=70_000).map(|row| format!("{row},{}\n", x(row))).collect();
    let files = [("a.csv", &*format!("k,x [m]\n{left}")), ("b.csv", "k,y [s]\n5,1\n5,2\n69000,4\n69999,0\n")];
    let scratch = folder(pipeline, &files);
    run(&scratch);
    let speeds = scratch.table("store/data").numbers("v");
    let known: Vec<_> =
        speeds.iter().enumerate().filter_map(|(place, speed)| Some((place, (*speed)?))).collect();
    assert_eq!((speeds.len(), known), (70_001, vec![(4, 5.0), (5, 2.5), (69_000, 17_250.0)]));
    let rejects = scratch.table("store/rejects");
    assert_eq!(rejects.texts("row"), ["40000", "69999"]);
    assert_eq!(rejects.texts("text")[0], "-1.50");
}
