//! The steps of tables, one by one. `tests/python/test_table_model.py` tries random chains of them.

use super::*;

fn table(columns: &str, steps: &str, file: &str) -> (Table, String) {
    let (scratch, said) = on_one_file(columns, &format!("tables: {{t: {{steps: [{steps}]}}}}"), file);
    (made(&scratch, "t"), said)
}

const XY: &str = "g: {type: text}, x: {unit: s}, y: {unit: m, uncertainty: {absolute: 0.1 m}}";

#[test]
fn each_reducer_gives_its_definition() {
    let values = "n: count(y), rows: count(), total: sum(y), low: min(y), mid: median(y), sd: std(y), a: first(y), \
        z: last(y), at: 'at_max(x, y)', least: 'at_min(x, y)', area: 'integral(y, x)', span: max(y) - low";
    let file = "g,x (s),y (m)\nA,3,2\nA,0,1\nA,1,6\nA,4,3\nA,5,\nB,1,\n";
    let (table, said) = table(XY, &format!("{{aggregate: {{by: [g], values: {{{values}}}}}}}"), file);
    assert_eq!([table.texts("n"), table.texts("rows")], [["4", "0"], ["5", "1"]]);
    let (sd, root) = ((14.0f64 / 3.0).sqrt(), f64::sqrt);
    for (name, value, u) in [
        ("total", 12.0, 0.2),
        ("mid", 2.5, root(0.005)),
        ("sd", sd, 0.1 / root(3.0)),
        ("a", 2.0, 0.1),
        ("z", 3.0, 0.1),
        ("area", 3.5 + 8.0 + 2.5, 0.1 * root(5.0)),
        ("span", 5.0, root(0.02)),
    ] {
        assert_near(
            [table.numbers(name), table.numbers(&format!("{name}_u"))].concat(),
            &[value, NULL, u, NULL],
        );
    }
    assert_near([table.numbers("at"), table.numbers("least")].concat(), &[1.0, NULL, 0.0, NULL]);
    assert_says(&said, &["null in 1 group of the table `t`, where no row has a value"]);
}

#[test]
fn directions_are_averaged_on_the_circle() {
    let steps = "{aggregate: {by: [g], values: {on: circular_mean(wd), off: mean(wd)}}}";
    let columns =
        "g: {type: text}, wd: {quantity: wind direction, uncertainty: {absolute: 0.01 rad, shared: true}}";
    let (table, said) = table(columns, steps, "g,wd (deg)\nA,350\nA,30\nB,0\nB,180\nC,350\nC,340\n");
    assert_near(table.numbers("on"), &[10f64.to_radians(), NULL, 345f64.to_radians()]);
    assert_near(table.numbers("on_u"), &[0.01, NULL, 0.01]);
    assert_says(&said, &["directions cancel", "not its `circular_mean`"]);
}

#[test]
fn a_limit_counts_as_what_is_chosen() {
    for (limits, mean, warns) in [
        ("", 4.0, true),
        ("limits: drop,", 4.0, false),
        ("limits: zero,", 2.0, true),
        ("limits: half,", 2.5, true),
        ("limits: limit,", 5.0, false),
    ] {
        let (table, said) =
            table("c: {unit: m}", &format!("{{aggregate: {{{limits} values: [c]}}}}"), "c (m)\n4\n<2\n>9\n");
        assert_near(table.numbers("c"), &[mean]);
        assert_eq!(said.contains("with a limit"), warns, "{limits}");
    }
}

#[test]
fn equal_repeats_give_no_uncertainty() {
    for more in ["aggregate: {t: {values: [z]}}", "aggregate: {t: {values: [z], scatter: true}}"] {
        let (scratch, said) = on_one_file("z: {unit: 1}", more, "z\n0.8\n0.8\n0.8\n");
        assert_eq!(made(&scratch, "t").numbers("z_u"), [None]);
        assert_says(&said, &["all values are equal", "duplicates"]);
    }
}

#[test]
fn calendar_bins_start_at_midnight_in_the_zone() {
    let file = "t,z\n2026-03-28T23:30Z,1\n2026-03-29T22:30Z,2\n2026-03-31T22:30Z,4\n";
    for (period, starts) in [
        ("day", "2026-03-28T23:00:00Z 2026-03-29T22:00:00Z 2026-03-31T22:00:00Z"),
        ("week", "2026-03-22T23:00:00Z 2026-03-29T22:00:00Z"),
        ("month", "2026-02-28T23:00:00Z 2026-03-31T22:00:00Z"),
        ("year", "2025-12-31T23:00:00Z"),
    ] {
        let by = format!("by: [{{column: t, bin: calendar {period}}}]");
        let more = format!(
            "timezone: Europe/Berlin\naggregate: {{a: {{{by}, values: [z]}}, b: {{{by}, values: {{z: sum(z)}}}}}}"
        );
        let (scratch, _) = on_one_file("t: {type: timestamp}, z: {unit: 1}", &more, file);
        assert_eq!(["a", "b"].map(|name| made(&scratch, name).texts("t").join(" ")), [starts; 2]);
    }
}

#[test]
fn a_series_looks_back_within_its_group() {
    let steps = "{series: {by: g, along: x, derive: {v: (y - previous(y)) / (x - previous(x)), rise: y - first(y), s: cumulative(y)}}}";
    let (table, said) = table(XY, steps, "g,x (s),y (m)\nB,0,5\nA,4,7\nA,0,1\nA,,9\nA,2,\nA,6,7\n");
    assert_eq!(table.texts("g").concat(), "AAAAAB");
    assert_near(table.numbers("v"), &[NULL, NULL, NULL, 0.0, NULL, NULL]);
    assert_near(table.numbers("rise_u"), &[0.0, NULL, 0.02f64.sqrt(), 0.02f64.sqrt(), NULL, 0.0]);
    assert_near(table.numbers("s"), &[0.0, NULL, 16.0, 30.0, NULL, 0.0]);
    assert_near(table.numbers("s_u"), &[0.0, NULL, 0.08f64.sqrt(), 0.14f64.sqrt(), NULL, 0.0]);
    assert_says(&said, &["the axis has no value in 1 row"]);
}

#[test]
fn resampling_stays_within_each_column_and_bridges_no_long_gap() {
    let file = "g,x (s),y (m)\nA,0.25,1\nA,0.25,3\nA,0.45,4\nA,0.9,0\nA,1,1\n";
    let (table, said) = table(XY, "{resample: {by: g, along: x, every: 0.1 s, within: 0.2 s}}", file);
    assert_eq!(table.numbers("x"), [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0].map(Some));
    assert_near(table.numbers("y"), &[2.5, 3.5, NULL, NULL, NULL, NULL, 0.0, 1.0]);
    assert_near(table.numbers("y_u")[..1].to_vec(), &[0.1 * (0.75f64 * 0.75 / 2.0 + 0.25 * 0.25).sqrt()]);
    assert_says(&said, &["repeated in 1 row"]);
    let pipeline = of_one_file(XY, "tables: {t: {steps: [{resample: {along: x, every: 1 ns}}]}}");
    assert_says(&refusal(&pipeline, &[("a.csv", file)]), &["the table `t`", "would make 7.5e8 rows"]);
}

#[test]
fn a_weighted_fit_and_the_fits_that_have_no_answer() {
    let file = "g,x (s),y (m)\nA,-1,1\nA,0,2\nA,1,3.1\nB,1,1\nB,1,2\nC,0,0\nC,1,9\nC,2,0\n";
    let (table, said) = table(XY, "{fit: {by: g, y: y, x: x}}", file);
    assert_near(table.numbers("c1")[..2].to_vec(), &[1.05, NULL]);
    assert_near(
        [table.numbers("c0_u")[0], table.numbers("c1_u")[0]].into(),
        &[0.1 / 3f64.sqrt(), 0.1 / 2f64.sqrt()],
    );
    assert_eq!(
        (table.meta("c1", "unit"), table.texts("dof")),
        ("m/s".into(), ["1", "0", "1"].map(String::from).into())
    );
    assert_says(
        &said,
        &[
            "null in 1 group, with fewer distinct values",
            "in 1 group of the table `t`, the points lie much farther",
        ],
    );
}

#[test]
fn flags_follow_qartod_and_leave_the_rows_in_their_order() {
    let tests = "{fail: [0 m, 50 m], suspect: [null, 20 m], spike: 5 m, flat: {for: 2 s, within: 0.1 m}}";
    let rows = [
        (9, "60"),
        (0, "10"),
        (1, "10.1"),
        (2, "10"),
        (3, "10.2"),
        (4, "2"),
        (5, "10"),
        (6, ""),
        (7, "21"),
        (8, "20"),
    ];
    let file: String = rows.iter().map(|(x, y)| format!("A,{x},{y}\n")).collect();
    let (table, _) = table(
        XY,
        &format!("{{flag: {{along: x, columns: {{y: {tests}}}}}}}"),
        &format!("g,x (s),y (m)\n{file}"),
    );
    assert_eq!(table.texts("y_qc").concat(), "4113131933");
}

#[test]
fn unique_sort_and_select() {
    let steps =
        "{unique: {by: [x], keep: last}}, {sort: [{column: g, descending: true}]}, {select: [y, y_u, g]}";
    let (table, said) = table(XY, steps, "g,x (min),y (m)\nA,1,1\n,3,2\nB,2,3\nB,1,4\nA,4,5\n");
    assert_eq!(table.names(), ["y", "y_u", "g"]);
    assert_near(table.numbers("y"), &[3.0, 4.0, 5.0, 2.0]);
    assert_says(&said, &["`unique` in the table `t` leaves out 1 row"]);
}

#[test]
fn a_key_that_multiplies_rows_is_an_error_or_keeps_its_errors() {
    let columns = "columns: {k: {type: text}, a: {unit: m, uncertainty: {absolute: 1 m}}, b: {unit: m}}";
    let pipeline = |duplicates: &str| {
        let steps = format!("[{{join: {{with: r, by: k{duplicates}}}}}, {{aggregate: {{values: [a, b]}}}}]");
        format!(
            "{columns}\nsources: [{{name: l, path: l.csv}}, {{name: r, path: r.csv}}]\ntables: {{t: {{from: l, steps: {steps}}}}}"
        )
    };
    let files = [("l.csv", "k,a (m)\nx,1\n"), ("r.csv", "k,b (m)\nx,1\nx,2\nz,6\n")];
    assert_says(
        &refusal(&pipeline(""), &files),
        &["row 1 matches both row 1 of `r` and row 2 of `r`", "k = x"],
    );
    let table = made(&replayed(&pipeline(", duplicates: all"), &files).0, "t");
    assert_near([table.numbers("a_u"), table.numbers("b")].concat(), &[1.0, 3.0]);
}

#[test]
fn a_correlation_that_was_given_up_gives_null_and_a_warning() {
    let more = "tables:\n  means: {steps: [{aggregate: {by: [g], values: {m: mean(y)}}}]}\n  \
        all: {from: means, steps: [{aggregate: {values: [m]}}]}\n  \
        t: {steps: [{join: {with: means, by: g}}, {derive: {d: y - m}}, {unique: {by: g}}]}";
    let rows: String =
        (0..104).map(|row| format!("{},{row},{row}\n", if row < 4 { "A" } else { "B" })).collect();
    let (scratch, said) = on_one_file(XY, more, &format!("g,x (s),y (m)\n{rows}"));
    assert_near(made(&scratch, "t").numbers("d_u"), &[0.1 * 0.75f64.sqrt(), NULL]);
    assert_near(made(&scratch, "all").numbers("m_u"), &[0.05 * 0.26f64.sqrt()]);
    assert_says(&said, &["column \"d\"", "null in 100 rows, since it needs a correlation"]);
}

#[test]
fn what_is_wrong_is_told_with_its_line_before_any_data_is_read() {
    let more = "tables:\n  a2: {from: b}\n  b: {steps: [{join: {with: a2, by: g}}]}\n  c:\n    steps:\n      - sort: g\n";
    let said = refusal(&of_one_file(XY, &more.replace("sort: g", "sort: [q]")), &[]);
    assert_says(
        &said,
        &[
            "line 4: the tables form a circle: `a2` needs `b` needs `a2`",
            "line 8: the table has no column `q`",
        ],
    );
    for (step, phrase) in [
        ("derive: {z: x + y}", "mixes dimensions"),
        ("derive: {y: 2 * y}", "the name `y` is taken"),
        ("aggregate: {values: {z: y}}", "has a value in each row of a group"),
        ("resample: {along: x, every: 2 m}", "does not convert"),
        ("series: {along: g, derive: {z: 1}}", "no distance"),
        ("fit: {y: y, x: g}", "is no number"),
        ("flag: {columns: {y: {spike: 1 m}}}", "need `along`"),
        ("{select: g, sort: [g]}", "a step has one key"),
    ] {
        let pipeline = of_one_file(XY, &format!("tables:\n  t:\n    steps:\n      - {step}"));
        assert_says(&refusal(&pipeline, &[]), &["line 6", phrase]);
    }
}

#[test]
fn tables_follow_the_nights_and_are_explained_down_to_their_cells() {
    let tables = "tables:\n  grid: {steps: [{resample: {along: x, every: 1 s}}]}\n  \
        top: {from: grid, steps: [{aggregate: {values: {z: last(y)}}}]}";
    let pipeline = format!("columns: {{{XY}}}\nsources: [{{name: a, path: in}}]\n{tables}");
    let (scratch, _) = replayed(&pipeline, &[("in/1.csv", "g,x (s),y (cm)\nA,0,100\nA,1.5,400\n")]);
    assert_near(made(&scratch, "top").numbers("z"), &[3.0]);
    scratch.write("in/2.csv", "g,x (s),y (m)\nA,3.5,8\n").ok(&RUN);
    assert_near(made(&scratch, "top").numbers("z"), &[7.0]);

    let cell = scratch
        .ok(&["explain", "store", "--aggregate", "top", "--column", "z", "--row", "1", "--json"])
        .json();
    let (steps, cells) =
        (cell["trail"]["steps"].as_array().unwrap(), cell["trail"]["cells"].as_array().unwrap());
    assert_eq!(
        Vec::from_iter(steps.iter().map(|step| format!("{} {}", step["step"], step["rows_out"]))),
        ["\"resample\" 4", "\"aggregate\" 1"]
    );
    let of_y = cells.iter().filter(|it| it["cell"]["column"] == "y");
    let of_y = of_y.map(|it| {
        format!("{} {} {}", it["cell"]["origin"]["source"], it["cell"]["origin"]["text"], it["sensitivity"])
    });
    assert_eq!(Vec::from_iter(of_y), ["\"in/2.csv\" \"8\" 0.75", "\"in/1.csv\" \"400\" 0.25"]);

    scratch.ok(&["withdraw", "store", "in/2.csv", "--reason", "a test"]);
    assert_near(made(&scratch, "top").numbers("z"), &[3.0]);
    scratch.ok(&["verify", "store", "--replay"]);
    scratch.write("p.yaml", pipeline.replace("every: 1 s", "every: 0.5 s")).ok(&RUN);
    assert_near(made(&scratch, "top").numbers("z"), &[4.0]);

    scratch.write("p.yaml", &pipeline);
    std::fs::write(&scratch.parts("store/data")[0], "changed").unwrap();
    assert_says(&scratch.exits(1, &RUN).stderr, &["the file was changed"]);
}

#[cfg(unix)]
#[test]
fn past_the_memory_limit_the_bytes_are_the_same_and_a_missing_folder_is_named() {
    let rows = |columns: &str, step: usize| {
        let rows = (0..3000).map(|row| format!("k{},{},{}\n", row % 7, row * step % 3001, row % 13));
        format!("g,x (s),{columns}\n{}", rows.collect::<String>())
    };
    let columns = format!("columns: {{{XY}, z: {{unit: m, uncertainty: {{relative: 1 %}}}}}}");
    let simple = "aggregate: {m: {by: [{column: x, bin: 9 s}], values: [y]}}";
    for more in [
        simple.to_owned(),
        format!("join: [{{left: l, right: r, by: g, interpolate: {{column: x}}}}]\n{simple}"),
    ] {
        let sources = "sources: [{name: l, path: l.csv}, {name: r, path: r.csv}]";
        let scratch = folder(
            &format!("{columns}\n{sources}\n{more}"),
            &[("l.csv", &rows("y (m)", 17)), ("r.csv", &rows("z (m)", 29))],
        );
        scratch.ok(&RUN);
        let cramped = ["run", "p.yaml", "-o", "cramped", "--memory", "20kB"];
        let failed = scratch.command(&cramped).env("TMPDIR", scratch.path("none")).output().unwrap();
        assert_says(&String::from_utf8_lossy(&failed.stderr), &["past the memory limit", "TMPDIR"]);
        scratch.ok(&cramped);
        for area in ["data", "aggregates"] {
            let [one, other] = ["store", "cramped"].map(|store| scratch.table(&format!("{store}/{area}")).0);
            assert_eq!(one, other);
        }
    }
}
